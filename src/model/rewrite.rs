//! Replaces some terms of a formula, and keeps its spans and what it shares.

use super::formula::Node;
use super::{Call, Formula, FormulaKind, Notation, Symbol, SymbolKind, Term, TermKind};
use crate::base::stack::with_stack;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Rewrites formulas that outlive it.
pub struct Rewriter<R> {
    /// What takes the place of a term, if anything does.
    replace: R,
    formulas: FxHashMap<*const FormulaKind, Arc<FormulaKind>>,
    terms: FxHashMap<*const TermKind, Arc<TermKind>>,
}

impl<R: FnMut(&TermKind) -> Option<TermKind>> Rewriter<R> {
    pub fn new(replace: R) -> Self {
        Self { replace, formulas: FxHashMap::default(), terms: FxHashMap::default() }
    }

    pub fn formula(&mut self, formula: &Formula) -> Formula {
        let key = Arc::as_ptr(&formula.kind);
        if !self.formulas.contains_key(&key) {
            let kind = with_stack(|| match &*formula.kind {
                FormulaKind::Compare(a, how, b) => FormulaKind::Compare(self.term(a), *how, self.term(b)),
                FormulaKind::Same(a, b) => FormulaKind::Same(self.symbol(a), self.symbol(b)),
                _ => formula.map_operands(|operand| self.formula(operand)),
            });
            self.formulas.insert(key, kind.into());
        }
        let notation = match &formula.notation {
            Notation::Template(call) => {
                let arguments = call.arguments.iter().map(|argument| self.formula(argument)).collect();
                Notation::Template(Arc::new(Call { name: call.name.clone(), arguments, span: call.span }))
            }
            other => other.clone(),
        };
        Node { kind: Arc::clone(&self.formulas[&key]), span: formula.span, notation }
    }

    fn term(&mut self, term: &Term) -> Term {
        use TermKind as T;
        let key = Arc::as_ptr(&term.kind);
        if !self.terms.contains_key(&key) {
            let kind = with_stack(|| match &*term.kind {
                kind if let Some(other) = (self.replace)(kind) => other,
                kind @ (T::Const(_) | T::Var(_) | T::Tokens(_)) => kind.clone(),
                T::Sum(parts) => T::Sum(parts.iter().map(|part| self.term(part)).collect()),
                T::Scale(factor, inner) => T::Scale(factor.clone(), self.term(inner)),
                T::Remainder(inner, divisor) => T::Remainder(self.term(inner), divisor.clone()),
                T::Floor(inner) => T::Floor(self.term(inner)),
                T::Ceil(inner) => T::Ceil(self.term(inner)),
                T::If(test, a, b) => T::If(self.formula(test), self.term(a), self.term(b)),
            });
            self.terms.insert(key, kind.into());
        }
        Node { kind: Arc::clone(&self.terms[&key]), ..term.clone() }
    }

    fn symbol(&mut self, symbol: &Symbol) -> Symbol {
        let SymbolKind::If(test, a, b) = &*symbol.kind else { return symbol.clone() };
        Symbol::new(with_stack(|| SymbolKind::If(self.formula(test), self.symbol(a), self.symbol(b))), symbol.span)
    }
}
