//! An expression of any type.

use super::{AnyNode, Comparison, Formula, FormulaKind, Symbol, SymbolKind, Term, TermKind, Type, Value, VarRef};
use crate::base::source::Span;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Expression {
    Formula(Formula),
    Term(Term),
    Symbol(Symbol),
}

impl From<Value> for Expression {
    fn from(value: Value) -> Self {
        match value {
            Value::Number(number) => Self::Term(TermKind::Const(number).into()),
            Value::Bool(truth) => Self::Formula(FormulaKind::Const(truth).into()),
            symbol => Self::Symbol(SymbolKind::Const(symbol).into()),
        }
    }
}

impl Expression {
    pub fn var(var: VarRef, ty: Type) -> Self {
        match ty {
            Type::Int | Type::Rat => Self::Term(TermKind::Var(var).into()),
            Type::Bool => Self::Formula(FormulaKind::Var(var).into()),
            Type::String | Type::Enum(_) => Self::Symbol(SymbolKind::Var(var).into()),
        }
    }

    pub fn node(&self) -> AnyNode<'_> {
        match self {
            Self::Formula(it) => AnyNode::Formula(it),
            Self::Term(it) => AnyNode::Term(it),
            Self::Symbol(it) => AnyNode::Symbol(it),
        }
    }

    /// The same, as what the text at `span` stands for.
    pub fn at(mut self, span: Span) -> Self {
        match &mut self {
            Self::Formula(it) => it.span = span,
            Self::Term(it) => it.span = span,
            Self::Symbol(it) => it.span = span,
        }
        self
    }

    pub fn constant(&self) -> Option<Value> {
        self.node().constant()
    }

    /// That it equals another of its type.
    pub fn equals(&self, other: &Self) -> Formula {
        match (self, other) {
            (Self::Formula(p), Self::Formula(q)) if let Some(truth) = q.truth() => p.clone().is(truth),
            (Self::Formula(p), Self::Formula(q)) => FormulaKind::Iff(p.clone(), q.clone()).into(),
            (Self::Term(a), Self::Term(b)) => FormulaKind::Compare(a.clone(), Comparison::Eq, b.clone()).into(),
            (Self::Symbol(a), Self::Symbol(b)) => FormulaKind::Same(a.clone(), b.clone()).into(),
            _ => unreachable!("values of two types are compared"),
        }
    }

    /// `if condition then self else otherwise`, for two of one type.
    pub fn or_else(self, condition: Formula, otherwise: Self) -> Self {
        match (self, otherwise) {
            (Self::Formula(p), Self::Formula(q)) => Self::Formula(FormulaKind::If(condition, p, q).into()),
            (Self::Term(a), Self::Term(b)) => Self::Term(TermKind::If(condition, a, b).into()),
            (Self::Symbol(a), Self::Symbol(b)) => Self::Symbol(SymbolKind::If(condition, a, b).into()),
            _ => unreachable!("the branches of an `if` have two types"),
        }
    }
}
