//! Puts values in for variables, and branches for `if`s.

use super::{Formula, StateId, Symbol, SymbolKind, Term, TermKind, Value, VarRef};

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
