//! Local names, and what binds them in an expression: `forall`, `exists`, `sum` and `count`.
//!
//! The body is expanded once for each value of a finite type, and what the values decide is folded at once. Only an
//! outermost quantifier of a claim can do without that: it becomes a variable that starts at any value and never changes.

use super::expand::Expander;
use super::log::named;
use super::misplaced::Place;
use super::types::Domain;
use super::value::{Condition, Number, Shape, Value};
use crate::base::num::Rat;
use crate::base::source::{Diagnostic, Span};
use crate::base::stack::with_stack;
use crate::base::text::grouped;
use crate::frontend::syntax::tree::{Binder, Comprehension, Expr, Name, Quantifier};
use crate::model::{self, Bindings, Choice, FormulaKind, Notation, Role, TermKind, Var, VarId, VarRef};
use std::sync::Arc;

/// The most copies of one expression that the quantifiers and the parameters around it may make.
pub const MAX_COPIES: usize = 1_000_000;
/// An outermost quantifier over more values than these becomes a variable.
const MOST_OUTERMOST_COPIES: usize = 1_000;

/// A name that a quantifier, a parameter of an action or an index of a family binds.
pub struct Local {
    pub name: Arc<str>,
    pub choice: Choice,
    /// How many defs were being expanded when it was bound. It is out of sight in any further one.
    pub depth: usize,
}

impl Local {
    pub fn listed(name: &Name, value: model::Value, depth: usize) -> Self {
        Self { name: name.text.as_str().into(), choice: Choice::Listed(value), depth }
    }
}

/// What is done for each value of some binders.
type Body<'b, 'a> = &'b mut dyn FnMut(&mut Expander<'a>) -> Option<()>;

impl<'a> Expander<'a> {
    fn locals_in_sight(&self) -> impl DoubleEndedIterator<Item = &Local> {
        self.locals[self.locals.partition_point(|local| local.depth < self.calls.len())..].iter()
    }

    pub fn local(&self, name: &Name) -> Option<Value> {
        Some(match &self.locals_in_sight().rfind(|local| *local.name == name.text)?.choice {
            Choice::Listed(value) => {
                Value::from_constant(value.clone(), value.finite_type(), name.span).named_at(name.span, None)
            }
            &Choice::Chosen(var) => Value::from_variable(
                VarRef { var, primed: self.vars[var].role != Role::Bound },
                self.vars[var].ty,
                name.span,
            ),
        })
    }

    /// The local names in sight whose values are listed.
    pub fn listed_locals(&self) -> Bindings {
        let listed = |local: &Local| match &local.choice {
            Choice::Listed(value) => Some((Arc::clone(&local.name), value.clone())),
            Choice::Chosen(_) => None,
        };
        self.locals_in_sight().filter_map(listed).collect()
    }

    /// Does the work with what constants decide folded at once, primes and all.
    pub fn folding<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.folds, true);
        let result = work(self);
        self.folds = outer;
        result
    }

    pub fn quantified(
        &mut self,
        (quantifier, outermost): (Quantifier, Option<Quantifier>),
        binders: &[Binder],
        body: &Expr,
        span: Span,
    ) -> Option<Condition> {
        let (all, start, mut copies) = (quantifier == Quantifier::Forall, self.deferred.len(), Vec::new());
        let (outermost, mut settling) = (outermost.filter(|&it| it == quantifier), None);
        self.for_each_value(binders, Some(outermost.is_some()), &mut |this| {
            let before = this.deferred.len();
            this.outermost = outermost;
            let copy = this.condition(body)?;
            match copy.truth {
                Some(truth) if truth == all => {}
                Some(_) if this.deferred.len() == before => settling = Some(copy),
                _ => copies.push((copy, this.listed_locals())),
            }
            Some(())
        })?;
        if let Some(settling) = &settling {
            self.rule_out(start..self.deferred.len(), settling, !all);
        }
        if settling.is_some() || copies.is_empty() {
            return Some(Condition::constant(all == settling.is_none(), span));
        }
        let shape = Shape::above(copies.iter().map(|(copy, _)| copy.shape));
        let (parts, bindings): (_, Vec<_>) =
            copies.into_iter().map(|(copy, bindings)| (copy.formula, bindings)).unzip();
        let mut whole =
            Condition::new(if all { FormulaKind::And(parts) } else { FormulaKind::Or(parts) }, span, None, shape);
        whole.formula.notation = Notation::Copies(bindings.into());
        Some(whole)
    }

    /// `sum(body for …)` or `count(body for …)`.
    pub fn aggregate(&mut self, name: &Name, body: &Expr, over: &Comprehension, span: Span) -> Option<Number> {
        self.check_aggregate(name, &["sum", "count"])?;
        let whole = |number: u8| Number::from_constant(Rat::from(number), true, span);
        let mut parts = vec![whole(0)];
        self.for_each_value(&over.binders, None, &mut |this| {
            let filter = over.filter.as_ref().map_or(Some(None), |filter| this.condition(filter).map(Some))?;
            if filter.as_ref().is_some_and(|filter| filter.truth == Some(false)) {
                return Some(());
            }
            let (conditions, summand) = match name.text.as_str() {
                "count" => (filter.into_iter().chain([this.condition(body)?]).collect(), whole(1)),
                _ => (Vec::from_iter(filter), this.number(body)?),
            };
            let test = Value::from(Condition::all(conditions, body.span)).decided().as_condition()?;
            match test.truth {
                Some(truth) => parts.extend(truth.then_some(summand)),
                None => {
                    let shape = Shape::above([test.shape, summand.shape, Shape::LEAF]);
                    parts.push(Number::new(
                        TermKind::If(test.formula, summand.term, whole(0).term),
                        body.span,
                        summand.is_int,
                        shape,
                    ));
                }
            }
            Some(())
        })?;
        self.total(if parts.len() > 1 { parts.split_off(1) } else { parts }, span)
    }

    /// Reports a word before `(… for …)` that is none of those that may stand there.
    pub fn check_aggregate(&mut self, name: &Name, words: &[&str]) -> Option<()> {
        if words.contains(&name.text.as_str()) {
            return Some(());
        }
        let words = crate::base::text::few(words.iter().map(|word| named(word)), words.len(), "or");
        let error = Diagnostic::error("syntax", format!("`for` belongs in {words}, not in {}", named(&name.text)))
            .at(name.span);
        self.fail(error.help("for a condition on all or some values, write `forall i in Id: p` or `exists i in Id: p`"))
    }

    /// Runs the body for each value of the binders, up to its first error. `may_stay` is there for a quantifier, and says
    /// whether it may become a variable.
    pub fn for_each_value(&mut self, binders: &[Binder], may_stay: Option<bool>, body: Body<'_, 'a>) -> Option<()> {
        let Some((binder, rest)) = binders.split_first() else { return self.folding(body) };
        let domain = self.domain(&binder.ty)?;
        self.bind_each(&binder.names, (binder, &domain), may_stay, &mut |this| {
            this.for_each_value(rest, may_stay, body)
        })
    }

    fn bind_each(
        &mut self,
        names: &[Name],
        (binder, domain): (&Binder, &Domain),
        may_stay: Option<bool>,
        body: Body<'_, 'a>,
    ) -> Option<()> {
        let Some((name, rest)) = names.split_first() else { return body(self) };
        let stays =
            may_stay == Some(true) && !domain.is_empty() && domain.size.is_none_or(|size| size > MOST_OUTERMOST_COPIES);
        let (size, stayed) = match domain.size {
            _ if stays => (1, Some(Choice::Chosen(self.bound_variable(name, domain)))),
            _ if domain.is_empty() => (0, None),
            Some(size) => (size, None),
            None => return self.fail(self.unbounded(binder, may_stay.is_some())),
        };
        let outer = self.copies;
        if outer.saturating_mul(size) > MAX_COPIES {
            let message = format!("this would make more than {} copies of an expression", grouped(MAX_COPIES));
            let error = Diagnostic::error("too-large", message).at(binder.ty.span);
            return self.fail(
                error.help("the body of a quantifier or a sum is written out for each value, so use a smaller type"),
            );
        }
        self.copies *= size;
        let text: Arc<str> = name.text.as_str().into();
        let result = stayed.into_iter().chain(domain.values().map(Choice::Listed)).take(size).try_for_each(|choice| {
            self.locals.push(Local { name: Arc::clone(&text), choice, depth: self.calls.len() });
            let result = self
                .spend(1, name.span)
                .and_then(|()| with_stack(|| self.bind_each(rest, (binder, domain), may_stay, body)));
            self.locals.pop();
            result
        });
        self.copies = outer;
        result
    }

    fn unbounded(&self, binder: &Binder, is_quantifier: bool) -> Diagnostic {
        let error = self.not_finite(&binder.ty, if is_quantifier { "this quantifier" } else { "a sum" });
        match self.place {
            Place::Guard if is_quantifier => error.help("to let a step choose any value, give the action a parameter"),
            Place::Claim | Place::Invariant if is_quantifier => error.help(
                "any type will do for a `forall` around all of a `property` or an `invariant`, and for an `exists` around all of a `witness`",
            ),
            _ => error,
        }
    }

    /// The variable for a name that an outermost quantifier binds. The copies that an enclosing quantifier makes share it,
    /// since two quantifiers of one kind commute.
    fn bound_variable(&mut self, name: &Name, domain: &Domain) -> VarId {
        let key = (name.span, domain.clone());
        if let Some(&var) = self.bindings.get(&key) {
            return var;
        }
        let mut text = name.text.clone();
        while self.bindings.values().any(|&var| self.vars[var].name == text) {
            text.push('_');
        }
        let var = Var {
            min: domain.min.clone(),
            max: domain.max.clone(),
            role: Role::Bound,
            ..Var::new(text, domain.ty, name.span)
        };
        *self.bindings.entry(key).or_insert(self.vars.push(var))
    }
}
