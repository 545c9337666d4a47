//! Puts values in for variables, and branches for `if`s.

use super::{AnyNode, Formula, FormulaKind, StateId, Symbol, SymbolKind, Term, TermKind, Value, VarRef};
use crate::base::num::Rat;

pub trait Substitution {
    /// The truth value of the condition of an `if`. Without one, the `if` stays.
    fn decide(&mut self, condition: &Formula) -> Option<bool>;

    fn value(&mut self, var: VarRef) -> Option<Value>;

    fn tokens(&mut self, _: StateId) -> Option<u64> {
        None
    }

    fn term(&mut self, term: &Term) -> Term {
        use TermKind as T;
        let kind = match &*term.kind {
            T::Var(var) if let Some(Value::Number(number)) = self.value(*var) => T::Const(number),
            T::Tokens(state) if let Some(tokens) = self.tokens(*state) => T::Const(tokens.into()),
            T::Const(_) | T::Var(_) | T::Tokens(_) => return term.clone(),
            T::Sum(parts) => T::Sum(parts.iter().map(|part| self.term(part)).collect()),
            T::Scale(factor, inner) => T::Scale(factor.clone(), self.term(inner)),
            T::Remainder(inner, divisor) => T::Remainder(self.term(inner), divisor.clone()),
            T::Floor(inner) => T::Floor(self.term(inner)),
            T::Ceil(inner) => T::Ceil(self.term(inner)),
            T::If(test, a, b) if let Some(truth) = self.decide(test) => return self.term(if truth { a } else { b }),
            T::If(test, a, b) => T::If(test.clone(), self.term(a), self.term(b)),
        };
        Term::new(kind, term.span)
    }

    fn symbol(&mut self, symbol: &Symbol) -> Symbol {
        use SymbolKind as S;
        let kind = match &*symbol.kind {
            S::Var(var) if let Some(value) = self.value(*var) => S::Const(value),
            S::Const(_) | S::Var(_) => return symbol.clone(),
            S::If(test, a, b) if let Some(truth) = self.decide(test) => return self.symbol(if truth { a } else { b }),
            S::If(test, a, b) => S::If(test.clone(), self.symbol(a), self.symbol(b)),
        };
        Symbol::new(kind, symbol.span)
    }
}

impl Formula {
    /// For a comparison, the first condition of an `if` in its terms that is `wanted`.
    pub fn inner_condition(&self, wanted: &mut impl FnMut(&Formula) -> bool) -> Option<&Formula> {
        fn find<'a>(node: AnyNode<'a>, wanted: &mut impl FnMut(&Formula) -> bool) -> Option<&'a Formula> {
            node.children().into_iter().find_map(|child| match child {
                AnyNode::Formula(condition) => wanted(condition).then_some(condition),
                _ => find(child, wanted),
            })
        }
        matches!(*self.kind, FormulaKind::Compare(..) | FormulaKind::Same(..))
            .then(|| find(AnyNode::Formula(self), wanted))?
    }

    /// A comparison as an `if` on one of its inner conditions: `(if c then 1 else 0) < x` is `if c then 1 < x else 0 < x`.
    pub fn lifted(&self, condition: &Formula) -> Formula {
        let [then, otherwise] = [true, false].map(|truth| {
            let mut assumed = Assumption { condition, truth };
            Formula::from(match &*self.kind {
                FormulaKind::Compare(a, how, b) => {
                    FormulaKind::Compare(gathered(assumed.term(a)), *how, gathered(assumed.term(b)))
                }
                FormulaKind::Same(a, b) => FormulaKind::Same(assumed.symbol(a), assumed.symbol(b)),
                other => other.clone(),
            })
        });
        Formula::new(FormulaKind::If(condition.clone(), then, otherwise), self.span)
    }
}

/// A sum with its constants added up. So the cases of a count that have come to one number are equal.
fn gathered(term: Term) -> Term {
    let TermKind::Sum(parts) = &*term.kind else { return term };
    let (mut constant, mut rest) = (Rat::ZERO, Vec::new());
    for part in parts.iter().cloned().map(gathered) {
        match &*part.kind {
            TermKind::Const(number) => constant += number,
            _ => rest.push(part),
        }
    }
    if rest.is_empty() || !constant.is_zero() {
        rest.push(TermKind::Const(constant).into());
    }
    if rest.len() == 1 { rest.remove(0) } else { Term::new(TermKind::Sum(rest), term.span) }
}

/// Replaces each `if` on one condition by one of its branches.
struct Assumption<'a> {
    condition: &'a Formula,
    truth: bool,
}

impl Substitution for Assumption<'_> {
    fn decide(&mut self, condition: &Formula) -> Option<bool> {
        (condition == self.condition).then_some(self.truth)
    }

    fn value(&mut self, _: VarRef) -> Option<Value> {
        None
    }
}
