//! Typed expressions: formulas (`bool`), terms (numbers) and symbols (strings and enum values).

use super::{ActionId, StateId, Value, VarId};
use crate::base::num::{Int, Rat};
use crate::base::source::Span;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// An expression and the text that it came from. Cloning shares it; comparing ignores the text.
///
/// The root of an expanded def has the span of the call, and arguments keep their own spans.
#[derive(Debug, Clone, derive_more::PartialEq, derive_more::Eq)]
pub struct Node<K> {
    pub kind: Arc<K>,
    #[eq(skip)]
    pub span: Span,
    #[eq(skip)]
    pub notation: Notation,
}

/// How the text under a node's span relates to the node.
#[derive(Debug, Clone)]
pub enum Notation {
    /// The text is the node's own operator, name or literal.
    Plain,
    /// The text stands for the node: a def, a constant, a chain of comparisons, `in`, or a `!=` that became `!(a == b)`.
    Shorthand,
    /// The text is a call of a template or pattern of the standard library, or a def that stands for one.
    Template(Arc<Call>),
}

/// A call of a def whose arguments are all formulas.
#[derive(Debug)]
pub struct Call {
    pub name: String,
    pub arguments: Vec<Formula>,
    pub span: Span,
}

pub type Formula = Node<FormulaKind>;
pub type Term = Node<TermKind>;
pub type Symbol = Node<SymbolKind>;

impl<K> Node<K> {
    pub fn new(kind: K, span: Span) -> Self {
        Self { kind: Arc::new(kind), span, notation: Notation::Plain }
    }

    /// Whether its author wrote it as one thing that stands for another.
    pub fn is_shorthand(&self) -> bool {
        !matches!(self.notation, Notation::Plain)
    }
}

/// For an expression that has no text.
impl<K> From<K> for Node<K> {
    fn from(kind: K) -> Self {
        Self::new(kind, Span::nowhere())
    }
}

impl Formula {
    /// A comparison of a variable with a count.
    pub fn bound(var: VarId, comparison: Comparison, count: u64) -> Self {
        let value = TermKind::Var(VarRef { var, primed: false });
        FormulaKind::Compare(value.into(), comparison, TermKind::Const(count.into()).into()).into()
    }

    /// That the formula has this truth value.
    pub fn is(self, truth: bool) -> Self {
        if truth { self } else { FormulaKind::Not(self).into() }
    }
}

impl<K: Hash> Hash for Node<K> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.kind.hash(state);
    }
}

/// `x`, or `x'` when primed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarRef {
    pub var: VarId,
    pub primed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// A chain of comparisons is an `And`, `e in {…}` an `Or`, and `==` on `bool` an `Iff`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum FormulaKind {
    Const(bool),
    /// A `bool` variable.
    Var(VarRef),
    Compare(Term, Comparison, Term),
    /// Two strings, or two values of one enum, are equal.
    Same(Symbol, Symbol),
    Not(Formula),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Formula, Formula),
    Iff(Formula, Formula),
    If(Formula, Formula, Formula),
    /// The state has a token.
    State(StateId),
    /// An action's bare name: `<a> true`.
    Action(ActionId),
    /// The next step is one of these, which are all the silent actions.
    Silent(Arc<[ActionId]>),
    Last,
    Next(Formula),
    WeakNext(Formula),
    /// `<a> p`
    After(ActionId, Formula),
    /// `[a] p`
    WeakAfter(ActionId, Formula),
    Eventually(Formula),
    Always(Formula),
    Until(Formula, Formula),
    Release(Formula, Formula),
    WeakUntil(Formula, Formula),
}

/// A linear expression. `a - b` is a `Sum` with `Scale(-1, b)`, and `a / 4` is `Scale(1/4, a)`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum TermKind {
    Const(Rat),
    Var(VarRef),
    /// The number of tokens on a state. The engine gets a [`Counted`](super::Counted) model, which has none.
    Tokens(StateId),
    Sum(Vec<Term>),
    Scale(Rat, Term),
    /// The remainder, never negative, of an `int` by a positive constant.
    Remainder(Term, Int),
    Floor(Term),
    Ceil(Term),
    /// In a claim, the condition may be any formula.
    If(Formula, Term, Term),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    /// A string or an enum value.
    Const(Value),
    Var(VarRef),
    If(Formula, Symbol, Symbol),
}
