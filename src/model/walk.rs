//! The operands of expressions, for the passes that treat most operators alike.

use super::{Formula, FormulaKind, StateId, Symbol, SymbolKind, Term, TermKind, VarRef};
use crate::base::source::Span;

impl Formula {
    /// The operands that are formulas, from left to right. A comparison has none.
    pub fn operands(&self) -> Vec<&Formula> {
        use FormulaKind as F;
        match &*self.kind {
            F::Const(_) | F::Var(_) | F::Compare(..) | F::Same(..) | F::State(_) => Vec::new(),
            F::Action(_) | F::Silent(_) | F::Last => Vec::new(),
            F::Not(p) | F::Next(p) | F::WeakNext(p) | F::After(_, p) | F::WeakAfter(_, p) => vec![p],
            F::Eventually(p) | F::Always(p) => vec![p],
            F::And(parts) | F::Or(parts) => parts.iter().collect(),
            F::Implies(p, q) | F::Iff(p, q) | F::Until(p, q) | F::Release(p, q) | F::WeakUntil(p, q) => vec![p, q],
            F::If(condition, then, otherwise) => vec![condition, then, otherwise],
        }
    }

    /// Its own operator, on other operands.
    pub fn map_operands(&self, mut map: impl FnMut(&Formula) -> Formula) -> FormulaKind {
        use FormulaKind as F;
        let mut kind = (*self.kind).clone();
        let operands = match &mut kind {
            F::Const(_) | F::Var(_) | F::Compare(..) | F::Same(..) | F::State(_) => Vec::new(),
            F::Action(_) | F::Silent(_) | F::Last => Vec::new(),
            F::Not(p) | F::Next(p) | F::WeakNext(p) | F::After(_, p) | F::WeakAfter(_, p) => vec![p],
            F::Eventually(p) | F::Always(p) => vec![p],
            F::And(parts) | F::Or(parts) => parts.iter_mut().collect(),
            F::Implies(p, q) | F::Iff(p, q) | F::Until(p, q) | F::Release(p, q) | F::WeakUntil(p, q) => vec![p, q],
            F::If(condition, then, otherwise) => vec![condition, then, otherwise],
        };
        operands.into_iter().for_each(|operand| *operand = map(operand));
        kind
    }

    /// Whether its own operator reads the operands at other positions.
    pub fn is_temporal_operator(&self) -> bool {
        use FormulaKind as F;
        matches!(*self.kind, F::Next(_) | F::WeakNext(_) | F::After(..) | F::WeakAfter(..))
            || matches!(*self.kind, F::Eventually(_) | F::Always(_) | F::Until(..) | F::Release(..) | F::WeakUntil(..))
    }
}

/// A node of any of the three sorts.
#[derive(Clone, Copy)]
pub enum AnyNode<'a> {
    Formula(&'a Formula),
    Term(&'a Term),
    Symbol(&'a Symbol),
}

impl<'a> AnyNode<'a> {
    pub fn span(self) -> Span {
        match self {
            Self::Formula(it) => it.span,
            Self::Term(it) => it.span,
            Self::Symbol(it) => it.span,
        }
    }

    pub fn var(self) -> Option<VarRef> {
        match self {
            Self::Formula(it) if let FormulaKind::Var(var) = *it.kind => Some(var),
            Self::Term(it) if let TermKind::Var(var) = *it.kind => Some(var),
            Self::Symbol(it) if let SymbolKind::Var(var) = *it.kind => Some(var),
            _ => None,
        }
    }

    pub fn is_if(self) -> bool {
        match self {
            Self::Formula(it) => matches!(*it.kind, FormulaKind::If(..)),
            Self::Term(it) => matches!(*it.kind, TermKind::If(..)),
            Self::Symbol(it) => matches!(*it.kind, SymbolKind::If(..)),
        }
    }

    /// The operands, from left to right.
    pub fn children(self) -> Vec<Self> {
        match self {
            Self::Formula(formula) => match &*formula.kind {
                FormulaKind::Compare(a, _, b) => vec![Self::Term(a), Self::Term(b)],
                FormulaKind::Same(a, b) => vec![Self::Symbol(a), Self::Symbol(b)],
                _ => formula.operands().into_iter().map(Self::Formula).collect(),
            },
            Self::Term(term) => match &*term.kind {
                TermKind::Const(_) | TermKind::Var(_) | TermKind::Tokens(_) => Vec::new(),
                TermKind::Sum(all) => all.iter().map(Self::Term).collect(),
                TermKind::Scale(_, a) | TermKind::Remainder(a, _) | TermKind::Floor(a) | TermKind::Ceil(a) => {
                    vec![Self::Term(a)]
                }
                TermKind::If(c, a, b) => vec![Self::Formula(c), Self::Term(a), Self::Term(b)],
            },
            Self::Symbol(symbol) => match &*symbol.kind {
                SymbolKind::Const(_) | SymbolKind::Var(_) => Vec::new(),
                SymbolKind::If(c, a, b) => vec![Self::Formula(c), Self::Symbol(a), Self::Symbol(b)],
            },
        }
    }

    /// This node and all below it. What is shared comes as often as it is used.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(node.children())))
    }

    /// The states in its `tokens(…)`, with repeats.
    pub fn counted_states(self) -> impl Iterator<Item = StateId> {
        self.descendants().filter_map(|node| match node {
            Self::Term(term) if let TermKind::Tokens(state) = *term.kind => Some(state),
            _ => None,
        })
    }

    /// The variables in it, with repeats.
    pub fn vars(self) -> impl Iterator<Item = VarRef> {
        self.descendants().filter_map(Self::var)
    }
}
