//! Conditions on data and time as expressions on a model's variables.

use super::specification::{Attribute, Condition, Operand, Party, Test, Window};
use super::text;
use super::vocabulary::Vocabulary;
use crate::base::num::Rat;
use crate::base::source::{Diagnostic, Span};
use crate::frontend::expression::build;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Comparison, Expr, ExprKind, Name, Prefix, Sign};
use crate::model::Type;
use indexmap::IndexMap;
use itertools::Itertools;

/// Where the attributes and the time of an event are read.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// In the primed variables: the event is the next step.
    Next,
    /// In the variables as they are: the event is the step that has led here.
    Latest,
    Kept(&'a Kept),
}

/// The names under which a quantifier keeps the values of an event at another position.
#[derive(Clone, Default)]
pub struct Kept {
    /// By the key of each attribute. One that is not here is missing from the event.
    pub attributes: IndexMap<String, Name>,
    pub time: Option<Name>,
}

pub struct Reading<'a> {
    pub vocabulary: &'a Vocabulary<'a>,
    /// The party that is the next step, and where the other is read.
    pub next: Party,
    pub other: Event<'a>,
}

/// The value as one of a type that is no enum, if it can be.
pub fn constant(value: &Name, ty: Type) -> Option<Expr> {
    match ty {
        Type::Int | Type::Rat => Some(build::number(&text::number(&value.text)?, value.span)),
        Type::Bool => Some(build::truth(text::truth(&value.text)?, value.span)),
        Type::String | Type::Enum(_) => Some(Expr::new(ExprKind::String(value.text.clone()), value.span)),
    }
}

impl Reading<'_> {
    pub fn condition(&self, condition: &Condition) -> Result<Expr, Diagnostic> {
        let all = |parts: &[Condition]| parts.iter().map(|part| self.condition(part)).try_collect();
        Ok(match condition {
            Condition::Constant(truth, span) => build::truth(*truth, *span),
            Condition::Not(inner, span) => Expr::new(build::not(self.condition(inner)?).kind, *span),
            Condition::All(parts, span) => build::and(all(parts)?, *span),
            Condition::Any(parts, span) => build::or(all(parts)?, *span),
            Condition::Test(test) => self.test(test)?,
        })
    }

    /// That the two events are so far apart, whichever has the later time.
    pub fn window(&self, &Window { ref min, ref max, span }: &Window) -> Result<Expr, Diagnostic> {
        let (time, _) = self.vocabulary.time(span)?;
        let other = if let Event::Kept(Kept { time: Some(kept), .. }) = self.other { kept } else { &time };
        let (next, other) = (build::variable(&time, true), build::variable(other, false));
        let distance = Expr::new(ExprKind::Sum(Box::new(next), vec![(Sign::Minus, other)]), span);
        let between = |low: &Rat, high: &Rat| {
            let links = vec![(Comparison::Le, distance.clone()), (Comparison::Le, build::number(high, span))];
            Expr::new(ExprKind::Compare(Box::new(build::number(low, span)), links), span)
        };
        Ok(if min.is_zero() {
            between(&-max, max)
        } else {
            build::or(vec![between(min, max), between(&-max, &-min)], span)
        })
    }

    fn event(&self, attribute: &Attribute) -> Event<'_> {
        if attribute.party == self.next { Event::Next } else { self.other }
    }

    fn presence(&self, attribute: &Attribute) -> Expr {
        match self.event(attribute) {
            Event::Kept(kept) => build::truth(kept.attributes.contains_key(&attribute.key.text), attribute.key.span),
            event => self.vocabulary.presence(&attribute.key, matches!(event, Event::Next)),
        }
    }

    fn test(&self, test: &Test) -> Result<Expr, Diagnostic> {
        let Test { left, comparison, right, span } = test;
        let first = test.attributes().next().filter(|_| !test.is_numeric());
        let ty = first.map_or(Ok(Type::Rat), |first| self.vocabulary.attribute(&first.key).map(|var| var.ty))?;
        let is_foreign = |operand: &Operand| match (operand, ty) {
            (Operand::Value(value), Type::Enum(id)) => !self.vocabulary.enums[id].values.contains(&value.text),
            _ => false,
        };
        let compared = if is_foreign(left) || is_foreign(right) {
            build::truth(*comparison == Comparison::Ne, *span)
        } else {
            build::compare_at(self.operand(left, ty, test)?, *comparison, self.operand(right, ty, test)?, *span)
        };
        let attributes = test.attributes().unique_by(|attribute| (attribute.party, &attribute.key.text));
        Ok(build::and(attributes.map(|attribute| self.presence(attribute)).chain([compared]).collect(), *span))
    }

    fn operand(&self, operand: &Operand, ty: Type, test: &Test) -> Result<Expr, Diagnostic> {
        let inner = |operand| self.operand(operand, ty, test);
        let kind = match operand {
            Operand::Attribute(attribute) => return self.attribute(attribute, ty, test),
            Operand::Value(value) => return self.value(value, ty, test),
            Operand::Product(left, operator, right, span) => {
                ExprKind::Binary(Box::new(inner(left)?), *operator, *span, Box::new(inner(right)?))
            }
            Operand::Sum(parts, span) => match &parts[..] {
                [(Sign::Minus, only)] => ExprKind::Prefix(Prefix::Minus, *span, Box::new(inner(only)?)),
                _ => {
                    let rest = parts.iter().skip(1).map(|(sign, part)| inner(part).map(|part| (*sign, part)));
                    ExprKind::Sum(Box::new(inner(&parts[0].1)?), rest.try_collect()?)
                }
            },
        };
        Ok(Expr::new(kind, operand.span()))
    }

    fn attribute(&self, attribute: &Attribute, ty: Type, test: &Test) -> Result<Expr, Diagnostic> {
        let (Name { text: key, span }, var) = (&attribute.key, self.vocabulary.attribute(&attribute.key)?);
        if self.kind(var.ty) != self.kind(ty) {
            return Err(self
                .mismatch(key, *span, ty, test)
                .label(var.span, format!("its values are {}", self.kind(var.ty))));
        }
        Ok(match self.event(attribute) {
            Event::Kept(kept) if let Some(name) = kept.attributes.get(key) => {
                build::variable(&Name::new(&name.text, *span), false)
            }
            event => build::variable(&Name::new(&var.name, *span), matches!(event, Event::Next)),
        })
    }

    fn value(&self, value: &Name, ty: Type, test: &Test) -> Result<Expr, Diagnostic> {
        match ty {
            Type::Enum(_) => Ok(build::variable(value, false)),
            _ => constant(value, ty).ok_or_else(|| self.mismatch(&value.text, value.span, ty, test)),
        }
    }

    fn kind(&self, ty: Type) -> String {
        match ty {
            Type::Int | Type::Rat => "numbers".to_owned(),
            Type::Bool => "`true` and `false`".to_owned(),
            Type::String => "texts".to_owned(),
            Type::Enum(_) => format!("those of {}", show(self.vocabulary.type_name(ty))),
        }
    }

    fn mismatch(&self, text: &str, span: Span, ty: Type, test: &Test) -> Diagnostic {
        let message = format!("{} does not fit a comparison whose values are {}", show(text), self.kind(ty));
        let help = match test.is_numeric() {
            true => "only numbers have an order and can be computed with; compare other values with `is` or `in`",
            false => "compare an attribute with values of its own kind",
        };
        Diagnostic::error("type-mismatch", message).at(span).help(help)
    }
}
