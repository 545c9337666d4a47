//! Where two values must have one type: comparisons, `in` and `if`; and the messages for types that do not fit.

use super::expand::Expander;
use super::log::named;
use super::misplaced::Place;
use super::value::{Condition, Ir, Number, Shape, Value};
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Expr, ExprKind};
use crate::model::{self, Comparison, FormulaKind, Symbol, SymbolKind, TermKind, Type, quote_name};
use itertools::Itertools;

/// A value and the expression that gave it.
type Operand<'e> = (&'e Value, &'e Expr);

impl Expander<'_> {
    pub fn chain(&mut self, first: &Expr, links: &[(Comparison, Expr)], span: Span) -> Option<Condition> {
        let exprs: Vec<&Expr> = [first].into_iter().chain(links.iter().map(|(_, expr)| expr)).collect();
        let values: Vec<_> = exprs.iter().map(|expr| self.expand(expr)).collect();
        let mut parts = Vec::new();
        for (index, (op, right)) in links.iter().enumerate() {
            let (Some(a), Some(b)) = (&values[index], &values[index + 1]) else { continue };
            let span = if links.len() == 1 { span } else { exprs[index].span.to(right.span) };
            // A misfit in the middle of a chain is one mistake, not one for each neighbour.
            let link = self.compare((a, exprs[index]), *op, (b, right), span)?;
            self.warn_of_constant_comparison(&link, Some((a, b)));
            parts.push(link);
        }
        let whole = (parts.len() == links.len()).then(|| Condition::all(parts, span))?;
        Some(if links.len() == 1 { whole } else { whole.shorthand() })
    }

    /// Each disjunct has the span of the whole, by which later passes can tell this from a written `||`.
    pub fn membership(&mut self, subject: &Expr, values: &[Expr], span: Span) -> Option<Condition> {
        let value = self.expand(subject);
        let members: Vec<_> = values.iter().map(|member| self.expand(member)).collect();
        let left = (value.as_ref()?, subject);
        let parts = members
            .iter()
            .zip(values)
            .map(|(member, expr)| self.compare(left, Comparison::Eq, (member.as_ref()?, expr), span));
        let parts: Vec<_> = parts.collect::<Option<_>>()?;
        // An empty list gives not `false`, which would lose a prime in the subject.
        let whole = if parts.is_empty() {
            self.compare(left, Comparison::Ne, left, span)?
        } else {
            Condition::any(parts, span)
        };
        self.warn_of_constant_comparison(&whole, None);
        Some(whole.shorthand())
    }

    fn compare(&mut self, left: Operand<'_>, op: Comparison, right: Operand<'_>, span: Span) -> Option<Condition> {
        let comparison = self.compare_values(left, op, right, span)?;
        match comparison.truth {
            Some(truth) if self.folds => Some(Condition::constant(truth, span)),
            _ => self.where_defined(comparison, &[left.0, right.0]),
        }
    }

    fn compare_values(
        &mut self,
        left: Operand<'_>,
        op: Comparison,
        right: Operand<'_>,
        span: Span,
    ) -> Option<Condition> {
        let (a, b) = (left.0, right.0);
        let shape = Shape::above([a.shape, b.shape]);
        let kind = match (&a.ir, &b.ir) {
            (Ir::Term(x), Ir::Term(y)) => {
                let truth = match (&*x.kind, &*y.kind) {
                    (TermKind::Const(x), TermKind::Const(y)) => Some(model::compare(x, op, y)),
                    _ => None,
                };
                return Some(Condition::new(FormulaKind::Compare(x.clone(), op, y.clone()), span, truth, shape));
            }
            (Ir::Formula(x, _), Ir::Formula(y, _)) => FormulaKind::Iff(x.clone(), y.clone()),
            (Ir::Symbol(x), Ir::Symbol(y)) if a.ty == b.ty => FormulaKind::Same(x.clone(), y.clone()),
            _ => {
                let message = format!("cannot compare {} with {}", self.describe(a.ty), self.describe(b.ty));
                return self.fail(self.disagreement(message, left, right));
            }
        };
        let equal = Condition::new(kind, span, a.constant().zip(b.constant()).map(|(a, b)| a == b), shape);
        match op {
            Comparison::Eq => Some(equal),
            Comparison::Ne => Some(equal.not(span).shorthand()),
            _ => {
                let message =
                    format!("only numbers have an order, but {} is {}", self.shown(left.1.span), self.describe(a.ty));
                self.fail(self.with_origin(type_error(message).at(span), left).help("use `==` or `!=`"))
            }
        }
    }

    pub fn choice(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr, span: Span) -> Option<Value> {
        let condition = self.condition(condition);
        let start = self.deferred.len();
        let a = self.expand(then);
        let middle = self.deferred.len();
        let b = self.expand(otherwise);
        if let Some(condition) = &condition {
            self.rule_out(middle..self.deferred.len(), condition, true);
            self.rule_out(start..middle, condition, false);
        }
        let (a, b) = a.zip(b)?;
        if !a.fits(b.ty) && !b.fits(a.ty) {
            let message = "the two branches of an `if` must have one type".to_owned();
            return self.fail(self.disagreement(message, (&a, then), (&b, otherwise)));
        }
        let ty = if a.fits(b.ty) { b.ty } else { a.ty };
        let Condition { formula: test, truth, shape } = condition?;
        if let Some(truth) = truth.filter(|_| self.folds) {
            return Some(Value { ty, ..if truth { a } else { b } });
        }
        let shape = Shape::above([shape, a.shape, b.shape]);
        let constant = truth.zip(a.constant().zip(b.constant())).map(|(truth, (a, b))| if truth { a } else { b });
        Some(match (a.ir, b.ir, constant) {
            (Ir::Formula(a, _), Ir::Formula(b, _), constant) => {
                let truth = constant.map(|constant| constant == model::Value::Bool(true));
                Condition::new(FormulaKind::If(test, a, b), span, truth, shape).into()
            }
            (_, _, Some(constant)) => Value::from_constant(constant, ty, span),
            (Ir::Term(a), Ir::Term(b), None) => {
                Number::new(TermKind::If(test, a, b), span, ty == Type::Int, shape).into()
            }
            (Ir::Symbol(a), Ir::Symbol(b), None) => {
                Value { ir: Ir::Symbol(Symbol::new(SymbolKind::If(test, a, b), span)), ty, shape }
            }
            _ => return None,
        })
    }

    pub fn describe(&self, ty: Type) -> String {
        match ty {
            Type::Int => "an `int`".to_owned(),
            Type::Rat => "a `rat`".to_owned(),
            Type::Bool => "a `bool`".to_owned(),
            Type::String => "a `string`".to_owned(),
            Type::Enum(id) => format!("a value of {}", named(&self.names.enums[id].name)),
        }
    }

    /// The error for a value that stands where `wanted`, of type `ty`, should.
    pub fn mismatch(&self, value: &Value, expr: &Expr, wanted: &str, ty: Type) -> Diagnostic {
        let source = if self.program.in_library(expr.span) { value.span() } else { expr.span };
        let message = format!("expected {wanted}, but {} is {}", self.shown(source), self.describe(value.ty));
        let error = self.with_origin(type_error(message).at(expr.span), (value, expr));
        match (value.ty, ty) {
            (Type::Int | Type::Rat, Type::Bool) if value.constant().is_none() => {
                let (open, close) = if matches!(expr.kind, ExprKind::If(..)) { ("(", ")") } else { ("", "") };
                let example = format!("{open}{}{close} > 0", self.sources.snippet(source));
                error.help(format!("compare it with something, as in {}", show(&example)))
            }
            (Type::Rat, Type::Int) => error.help("`floor(…)` and `ceil(…)` give an `int`"),
            _ => self.with_advice(error, (value, expr), ty),
        }
    }

    fn disagreement(&self, message: String, left: Operand<'_>, right: Operand<'_>) -> Diagnostic {
        let is = |(value, _): Operand<'_>| format!("this is {}", self.describe(value.ty));
        let error = type_error(message).label(right.1.span, is(right)).label(left.1.span, is(left));
        let error = self.with_origin(self.with_origin(error, right), left);
        if left.0.constant().is_some() && right.0.constant().is_none() {
            self.with_advice(error, left, right.0.ty)
        } else {
            self.with_advice(error, right, left.0.ty)
        }
    }

    /// Points at where the value's type comes from: the argument for a parameter, or a variable's declaration.
    fn with_origin(&self, error: Diagnostic, (value, expr): Operand<'_>) -> Diagnostic {
        if !expr.span.contains(value.span()) {
            return error.label(value.span(), format!("this argument is {}", self.describe(value.ty)));
        }
        match value.variable().map(|var| &self.vars[var]) {
            Some(var) => error.label(var.span, format!("{} is declared here", named(var.written_name()))),
            None => error,
        }
    }

    /// Says how to write a value of type `ty`, where the mix-up is a common one.
    fn with_advice(&self, error: Diagnostic, (value, expr): Operand<'_>, ty: Type) -> Diagnostic {
        match (value.ty, ty) {
            _ if self.program.in_library(expr.span) => error,
            (_, Type::Enum(id)) => match (&expr.kind, &self.names.enums[id].values) {
                (ExprKind::String(text), values) if values.contains(text) => error
                    .help(format!("an enum value has no quotes: write {}", named(text)))
                    .fix(expr.span, quote_name(text)),
                (_, values) => {
                    let shown = values
                        .iter()
                        .take(8)
                        .map(|value| named(value))
                        .chain(values.get(8).map(|_| "…".into()))
                        .join(", ");
                    error.help(format!("the values of {} are {shown}", named(&self.names.enums[id].name)))
                }
            },
            (Type::Int | Type::String, Type::Bool) if value.constant().is_some() => {
                error.help("a `bool` is `true` or `false`, without quotes")
            }
            // The guards of a net have no `if`.
            (Type::Bool, Type::Int | Type::Rat) if !(self.program.root().is_net && self.place == Place::Guard) => {
                error.help("to count a condition as a number, write `(if c then 1 else 0)`")
            }
            (_, Type::String) if value.constant().is_some() => error.help("a string is written in double quotes"),
            _ => error,
        }
    }
}

fn type_error(message: String) -> Diagnostic {
    Diagnostic::error("type-mismatch", message)
}
