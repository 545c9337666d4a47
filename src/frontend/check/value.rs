//! What an expression expands to: a typed piece of IR, and how large it is.

use crate::base::num::Rat;
use crate::base::source::Span;
use crate::model::{
    self, AnyNode, Expression, Formula, FormulaKind, Notation, Symbol, SymbolKind, Term, TermKind, Type, VarId, VarRef,
};
use dashu_base::BitTest;

#[derive(Clone)]
pub struct Value {
    pub ir: Ir,
    pub ty: Type,
    pub shape: Shape,
}

/// Terms and symbols without variables are folded to constants. Formulas stay as written, so that they can be shown.
#[derive(Clone)]
pub enum Ir {
    /// With its truth, if that depends on nothing.
    Formula(Formula, Option<bool>),
    Term(Term),
    Symbol(Symbol),
}

/// The measures of an expression as a tree, in which what is shared counts each time.
#[derive(Clone, Copy)]
pub struct Shape {
    pub size: usize,
    pub depth: usize,
    /// For a term, about the most bits that a coefficient has once products are multiplied out.
    pub bits: usize,
    /// Whether it speaks of steps or of other positions.
    pub is_temporal: bool,
    pub has_future: bool,
}

impl Shape {
    pub const LEAF: Shape = Shape { size: 1, depth: 0, bits: 0, is_temporal: false, has_future: false };

    pub fn above(children: impl IntoIterator<Item = Shape>) -> Shape {
        children.into_iter().fold(Shape::LEAF, |all, child| Shape {
            size: all.size.saturating_add(child.size),
            depth: all.depth.max(child.depth + 1),
            bits: all.bits.max(child.bits),
            is_temporal: all.is_temporal || child.is_temporal,
            has_future: all.has_future || child.has_future,
        })
    }

    pub fn temporal(self) -> Shape {
        Shape { is_temporal: true, ..self }
    }

    pub fn future(self) -> Shape {
        Shape { has_future: true, ..self.temporal() }
    }
}

/// A value that is known to be a formula.
#[derive(Clone)]
pub struct Condition {
    pub formula: Formula,
    pub truth: Option<bool>,
    pub shape: Shape,
}

impl Condition {
    pub fn new(kind: FormulaKind, span: Span, truth: Option<bool>, shape: Shape) -> Self {
        Self { formula: Formula::new(kind, span), truth, shape: Shape { bits: 0, ..shape } }
    }

    /// What the text at `span` comes to, once constants have decided it.
    pub fn constant(truth: bool, span: Span) -> Self {
        Self::new(FormulaKind::Const(truth), span, Some(truth), Shape::LEAF).shorthand()
    }

    pub fn not(self, span: Span) -> Self {
        Self::new(FormulaKind::Not(self.formula), span, self.truth.map(|truth| !truth), Shape::above([self.shape]))
    }

    pub fn shorthand(mut self) -> Self {
        self.formula.notation = Notation::Shorthand;
        self
    }

    pub fn all(parts: Vec<Condition>, span: Span) -> Self {
        Self::join(parts, span, FormulaKind::And, true)
    }

    pub fn any(parts: Vec<Condition>, span: Span) -> Self {
        Self::join(parts, span, FormulaKind::Or, false)
    }

    /// `true || x' > 0` has no known truth: folding it would lose the prime that makes the step write `x`.
    fn join(mut parts: Vec<Condition>, span: Span, kind: fn(Vec<Formula>) -> FormulaKind, neutral: bool) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let truth =
            parts.iter().try_fold(neutral, |all, part| Some(if part.truth? == neutral { all } else { !neutral }));
        let shape = Shape::above(parts.iter().map(|part| part.shape));
        Self::new(kind(parts.into_iter().map(|part| part.formula).collect()), span, truth, shape)
    }
}

/// A value that is known to be a term.
#[derive(Clone)]
pub struct Number {
    pub term: Term,
    pub is_int: bool,
    pub shape: Shape,
}

impl Number {
    pub fn new(kind: TermKind, span: Span, is_int: bool, shape: Shape) -> Self {
        Self { term: Term::new(kind, span), is_int, shape }
    }

    pub fn from_constant(number: Rat, is_int: bool, span: Span) -> Self {
        let shape = Shape { bits: bits(&number), ..Shape::LEAF };
        Self::new(TermKind::Const(number), span, is_int, shape)
    }

    pub fn constant(&self) -> Option<&Rat> {
        if let TermKind::Const(number) = &*self.term.kind { Some(number) } else { None }
    }
}

/// The base-2 logarithm of the larger of numerator and denominator, rounded down.
pub fn bits(number: &Rat) -> usize {
    number.numerator().bit_len().max(number.denominator().bit_len()) - 1
}

impl From<Condition> for Value {
    fn from(it: Condition) -> Self {
        Self { ir: Ir::Formula(it.formula, it.truth), ty: Type::Bool, shape: it.shape }
    }
}

impl From<Number> for Value {
    fn from(it: Number) -> Self {
        Self { ir: Ir::Term(it.term), ty: if it.is_int { Type::Int } else { Type::Rat }, shape: it.shape }
    }
}

impl Value {
    pub fn from_constant(value: model::Value, ty: Type, span: Span) -> Self {
        match value {
            model::Value::Number(number) => Number::from_constant(number, ty == Type::Int, span).into(),
            model::Value::Bool(truth) => {
                Condition::new(FormulaKind::Const(truth), span, Some(truth), Shape::LEAF).into()
            }
            symbol => Self { ir: Ir::Symbol(Symbol::new(SymbolKind::Const(symbol), span)), ty, shape: Shape::LEAF },
        }
    }

    pub fn from_variable(var: VarRef, ty: Type, span: Span) -> Self {
        Self::from_expression(Expression::var(var, ty).at(span), ty, Shape::LEAF)
    }

    /// For an expression that is not constant.
    pub fn from_expression(expression: Expression, ty: Type, shape: Shape) -> Self {
        let ir = match expression {
            Expression::Formula(formula) => Ir::Formula(formula, None),
            Expression::Term(term) => Ir::Term(term),
            Expression::Symbol(symbol) => Ir::Symbol(symbol),
        };
        Self { ir, ty, shape }
    }

    pub fn expression(&self) -> Expression {
        match &self.ir {
            Ir::Formula(formula, _) => Expression::Formula(formula.clone()),
            Ir::Term(term) => Expression::Term(term.clone()),
            Ir::Symbol(symbol) => Expression::Symbol(symbol.clone()),
        }
    }

    /// The value without the operands that constants rule out or that say nothing. Each operand has been through this.
    pub fn decided(self) -> Self {
        use FormulaKind as F;
        let Ir::Formula(formula, truth) = &self.ir else { return self };
        let left = match (&*formula.kind, *truth) {
            (F::Const(_), _) => return self,
            (_, Some(truth)) => F::Const(truth).into(),
            _ if matches!(formula.notation, Notation::Copies(_)) => return self,
            (F::And(parts) | F::Or(parts), _) if parts.iter().any(|part| part.truth().is_some()) => {
                let left = Formula::junction(matches!(*formula.kind, F::And(_)), parts.iter().cloned());
                let is_one = parts.iter().filter(|part| part.truth().is_none()).count() == 1;
                if is_one { left } else { Formula { kind: left.kind, ..formula.clone() } }
            }
            (F::Implies(p, q), _) if p.truth() == Some(false) || q.truth() == Some(true) => F::Const(true).into(),
            (F::Implies(p, q), _) if p.truth() == Some(true) => q.clone(),
            _ => return self,
        };
        match left.truth() {
            Some(truth) => Condition::constant(truth, formula.span).into(),
            None => Self { ir: Ir::Formula(left, None), ..self },
        }
    }

    pub fn node(&self) -> AnyNode<'_> {
        match &self.ir {
            Ir::Formula(formula, _) => AnyNode::Formula(formula),
            Ir::Term(term) => AnyNode::Term(term),
            Ir::Symbol(symbol) => AnyNode::Symbol(symbol),
        }
    }

    pub fn span(&self) -> Span {
        self.node().span()
    }

    /// The value as what the def or constant at `span` stands for.
    pub fn named_at(mut self, span: Span, template: Option<Notation>) -> Self {
        match &mut self.ir {
            Ir::Formula(formula, _) => {
                let inner = formula.is_shorthand().then(|| formula.notation.clone());
                (formula.span, formula.notation) = (span, template.or(inner).unwrap_or(Notation::Shorthand));
            }
            Ir::Term(term) => term.span = span,
            Ir::Symbol(symbol) => symbol.span = span,
        }
        self
    }

    pub fn constant(&self) -> Option<model::Value> {
        match &self.ir {
            Ir::Formula(_, truth) => truth.map(model::Value::Bool),
            Ir::Term(term) if let TermKind::Const(number) = &*term.kind => Some(model::Value::Number(number.clone())),
            Ir::Symbol(symbol) if let SymbolKind::Const(value) = &*symbol.kind => Some(value.clone()),
            _ => None,
        }
    }

    /// The variable, if this is one on its own and without a prime.
    pub fn variable(&self) -> Option<VarId> {
        self.node().var().filter(|var| !var.primed).map(|var| var.var)
    }

    pub fn as_condition(&self) -> Option<Condition> {
        let Ir::Formula(formula, truth) = &self.ir else { return None };
        Some(Condition { formula: formula.clone(), truth: *truth, shape: self.shape })
    }

    pub fn as_number(&self) -> Option<Number> {
        let Ir::Term(term) = &self.ir else { return None };
        Some(Number { term: term.clone(), is_int: self.ty == Type::Int, shape: self.shape })
    }

    /// Whether it may stand where a `ty` is wanted: an `int` converts to a `rat`.
    pub fn fits(&self, ty: Type) -> bool {
        self.ty == ty || (self.ty, ty) == (Type::Int, Type::Rat)
    }
}
