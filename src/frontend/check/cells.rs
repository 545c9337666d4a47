//! Cells of families in expressions: `balance[i]`, `balance[i]'` and `trading[i]`.
//!
//! With constant indexes a cell is one variable. With others it is a *selection*: an `if` over the cells that they can name.
//! Where such an index may be outside its type, the comparison or the `bool` cell around it is joined with a check.

use super::expand::Expander;
use super::log::named;
use super::misplaced::Feature;
use super::scope::{Entity, Role};
use super::types::short;
use super::value::{Condition, Ir, Shape, Value};
use crate::base::num::{Int, Rat};
use crate::base::source::{Diagnostic, Span};
use crate::base::stack::with_stack;
use crate::base::text::count;
use crate::frontend::syntax::tree::{Expr, ExprKind, ItemKind, Name, Reference};
use crate::frontend::syntax::{Tok, form};
use crate::model::{
    self, AnyNode, Comparison, Expression, Family, Formula, FormulaKind, IndexType, Notation, StateId, Term, TermKind,
    VarId, VarRef,
};
use dashu_base::Signed;
use itertools::Itertools;
use std::sync::Arc;

/// A selection among more values than these halves them with `<=`, so that it stays shallow.
const LONGEST_CHAIN: usize = 128;

/// The indexes of a cell of a family of variables.
#[derive(Clone)]
pub struct Indexed {
    /// The family's first cell.
    pub first: VarId,
    pub family: Arc<Family>,
    pub indexes: Vec<Value>,
}

/// A cell in the expression that is being expanded.
#[derive(Clone)]
pub struct CellUse {
    pub at: Indexed,
    pub is_primed: bool,
    /// It is kept so that its address stays taken.
    pub value: Value,
    /// That the indexes are within their types, unless that is sure or is a part of the value.
    check: Option<Formula>,
}

/// The position of a constant among the values of an index type.
fn position(dimension: &IndexType, index: &model::Value) -> Option<usize> {
    match (index, &dimension.values[0]) {
        (model::Value::Number(number), model::Value::Number(min)) => {
            usize::try_from((number - min).floor()).ok().filter(|&at| at < dimension.values.len())
        }
        _ => dimension.values.iter().position(|value| value == index),
    }
}

/// How far the cell is from the first of its family, if all indexes are constant.
fn offset(family: &Family, indexes: &[Value]) -> Option<usize> {
    let mut dimensions = family.dimensions.iter().zip(indexes);
    dimensions.try_fold(0, |offset, (it, index)| Some(offset * it.values.len() + position(it, &index.constant()?)?))
}

impl Indexed {
    /// The variable, if all indexes are constant.
    pub fn var(&self) -> Option<VarId> {
        offset(&self.family, &self.indexes).map(|offset| self.first + offset)
    }

    /// The cells that it can name, each with the condition under which it does.
    pub fn candidates(&self) -> impl Iterator<Item = (VarId, Formula)> {
        let options =
            self.family.dimensions.iter().zip(&self.indexes).map(|(dimension, index)| match index.constant() {
                Some(constant) => Vec::from_iter(position(dimension, &constant).map(|at| (at, None))),
                None => dimension
                    .values
                    .iter()
                    .map(|it| Some(index.expression().equals(&it.clone().into())))
                    .enumerate()
                    .collect(),
            });
        options.multi_cartesian_product().map(|choice| {
            let sizes = self.family.dimensions.iter().map(|dimension| dimension.values.len());
            let offset = sizes.zip(&choice).fold(0, |offset, (size, (at, _))| offset * size + at);
            (self.first + offset, Formula::junction(true, choice.into_iter().filter_map(|(_, test)| test)))
        })
    }

    /// How many cells it can name.
    pub fn count(&self) -> usize {
        let varying = self.family.dimensions.iter().zip(&self.indexes).filter(|(_, index)| index.constant().is_none());
        varying.map(|(dimension, _)| dimension.values.len()).product()
    }

    /// The selection over the dimensions from `dimension` on, among the cells from `offset` times their number on.
    fn select(&self, dimension: usize, offset: usize, cell: &dyn Fn(VarId) -> Expression) -> Expression {
        let Some((ty, index)) = self.family.dimensions.get(dimension).zip(self.indexes.get(dimension)) else {
            return cell(self.first + offset);
        };
        let inner = |at: usize| self.select(dimension + 1, offset * ty.values.len() + at, cell);
        match index.constant().and_then(|constant| position(ty, &constant)) {
            Some(at) => inner(at),
            None => among(&index.expression(), &ty.values, 0..ty.values.len(), &inner),
        }
    }
}

/// The branch for the one of the values at these positions that the index has, or else for the last.
fn among(
    index: &Expression,
    values: &[model::Value],
    at: std::ops::Range<usize>,
    branch: &dyn Fn(usize) -> Expression,
) -> Expression {
    let middle = at.start + at.len() / 2;
    if let (Expression::Term(term), Expression::Term(bound), true) =
        (index, values[middle].clone().into(), at.len() > LONGEST_CHAIN)
    {
        let is_low = FormulaKind::Compare(term.clone(), Comparison::Lt, bound).into();
        return among(index, values, at.start..middle, branch)
            .or_else(is_low, among(index, values, middle..at.end, branch));
    }
    let last = branch(at.end - 1);
    (at.start..at.end - 1).rfold(last, |rest, at| branch(at).or_else(index.equals(&values[at].clone().into()), rest))
}

impl Expander<'_> {
    /// Starts on another guard or claim.
    pub fn forget_cells(&mut self) {
        (self.cells, self.has_partial_cells) = Default::default();
    }

    pub fn cell(&mut self, reference: &Reference, is_primed: bool, span: Span) -> Option<Value> {
        match self.family_named(&reference.name, if is_primed { Role::Variable } else { Role::Family }) {
            Some(Entity::Var(name)) => {
                self.admit(Feature::Variable(name), span)?;
                let first = self.first_vars[name]?;
                match self.indexed(first, reference)? {
                    Some(at) => self.selection(at, is_primed, span),
                    // The error is deferred, since the branch may yet be ruled out.
                    None => Some(Value::from_variable(VarRef { var: first, primed: false }, self.vars[first].ty, span)),
                }
            }
            Some(Entity::State(name)) if !is_primed => {
                self.admit(Feature::State(name), span)?;
                let state = self.state_cell(self.first_states[name]?, reference)?;
                Some(Condition::new(FormulaKind::State(state), span, None, Shape::LEAF).into())
            }
            Some(Entity::State(_)) => self.fail(Diagnostic::error("bad-argument", "a state cannot be primed").at(span)),
            _ => None,
        }
    }

    /// The variable or state that a name before an index stands for, also through a def's parameter.
    fn family_named(&mut self, name: &Name, role: Role) -> Option<Entity> {
        match self.argument(name) {
            _ if self.local(name).is_some() => None,
            Some(argument) if argument.family.is_some() => argument.family,
            Some(argument) => {
                self.bad_argument(&argument.value?, "a family's name", name.span, "the def gives it an index here")
            }
            None => self.entity(name, role),
        }
    }

    /// `Some(None)` if a constant index is outside its type.
    pub fn indexed(&mut self, first: VarId, reference: &Reference) -> Option<Option<Indexed>> {
        let (family, indexes) = self.indexes(self.vars[first].cell.clone(), self.vars[first].span, reference)?;
        Some(indexes.map(|indexes| Indexed { first, family, indexes }))
    }

    /// The state that a reference with indexes names. After a deferred error, that is any one.
    pub fn state_cell(&mut self, first: StateId, reference: &Reference) -> Option<StateId> {
        let (family, indexes) = self.indexes(self.states[first].cell.clone(), self.states[first].span, reference)?;
        let Some(indexes) = indexes else { return Some(first) };
        match indexes.iter().zip(&reference.indexes).find(|(index, _)| index.constant().is_none()) {
            Some((index, expr)) => self.varies(index, expr, "the index of a state"),
            None => offset(&family, &indexes).map(|offset| first + offset),
        }
    }

    /// The family of a first cell, and the indexes of a reference to it, unless a constant one is outside its type.
    fn indexes(
        &mut self,
        first: Option<model::Cell>,
        declared: Span,
        reference: &Reference,
    ) -> Option<(Arc<Family>, Option<Vec<Value>>)> {
        let family = match first {
            Some(cell) if cell.family.dimensions.len() == reference.indexes.len() => cell.family,
            other => return self.fail(self.wrong_indexes(reference, other.map(|cell| cell.family), declared)),
        };
        let (mut indexes, mut is_inside) = (Vec::new(), true);
        for (expr, dimension) in reference.indexes.iter().zip(&family.dimensions) {
            let (index, ty) = (self.folding(|this| this.expand(expr))?, dimension.values[0].finite_type());
            if index.ty != ty {
                let error = self.mismatch(&index, expr, &self.describe(ty), ty);
                return self.fail(error.label(declared, format!("this is indexed by `{}`", dimension.name)));
            }
            if let Some(model::Value::Number(number)) = index.constant().filter(|it| position(dimension, it).is_none())
            {
                let ends =
                    [&dimension.values[0], &dimension.values[dimension.values.len() - 1]].map(|end| self.spelled(end));
                let message = format!("{} has no cell with the index {}", named(&family.name), short(&number));
                let error = Diagnostic::error("bad-index", message).at(expr.span);
                let error = error.label(declared, format!("this index goes from {} to {}", ends[0], ends[1]));
                let help = "rule that value out with `&&`, `->` or `if`, or give the name a smaller range";
                let is_per_copy = !self.listed_locals().is_empty() && !matches!(expr.kind, ExprKind::Int(_));
                self.defer(if is_per_copy { error.help(help) } else { error });
                is_inside = false;
            }
            indexes.push(index);
        }
        Some((family, is_inside.then_some(indexes)))
    }

    /// The error for a name with too many indexes, or too few.
    pub fn wrong_indexes(&self, reference: &Reference, family: Option<Arc<Family>>, declared: Span) -> Diagnostic {
        let indexes = |number| {
            if number == 0 { "no index".to_owned() } else { count(number, "index").replace("indexs", "indexes") }
        };
        let (name, wanted) = (named(&reference.name.text), family.as_ref().map_or(0, |it| it.dimensions.len()));
        let error = Diagnostic::error("wrong-arity", format!("{name} takes {}", indexes(wanted)))
            .label(reference.span, format!("this gives it {}", indexes(reference.indexes.len())))
            .label(declared, "declared here");
        match (&reference.indexes[..], family) {
            ([guard], None) if self.is_in_place_of_guard(reference.span, guard) => {
                let after_name = Span { start: reference.name.span.end, ..reference.span };
                let start = after_name.start + self.sources.snippet(after_name).find('[').unwrap_or(0);
                Diagnostic::error("foreign-spelling", "a guard starts with `when`, and has no brackets")
                    .at(Span { start, ..after_name })
                    .help(form(Tok::Action))
                    .fix(after_name, format!(" when {}", self.sources.snippet(guard.span)))
            }
            ([], Some(family)) if wanted == 1 => {
                let (a, ty) = (model::quote_name(&family.name), &family.dimensions[0].name);
                error.help(format!("write `{a}[i]` for one cell, or go through all with `forall i in {ty}: …` or `sum({a}[i] for i in {ty})`"))
            }
            _ => error,
        }
    }

    /// Whether an index is meant as the guard, as in a state chart's `a -> b [x > 0]`.
    fn is_in_place_of_guard(&self, reference: Span, index: &Expr) -> bool {
        let may_be_condition = match &index.kind {
            ExprKind::Name(name) => self.local(name).is_none(),
            other => !matches!(other, ExprKind::Int(_)),
        };
        let ends_unguarded_action = |(kind, span): (&ItemKind, Span)| {
            matches!(kind, ItemKind::Action(action) if action.guard.is_none())
                && (span.file, span.end) == (reference.file, reference.end)
        };
        may_be_condition && self.items().any(ends_unguarded_action)
    }

    pub fn selection(&mut self, at: Indexed, is_primed: bool, span: Span) -> Option<Value> {
        let (ty, indexes) = (self.vars[at.first].ty, Shape::above(at.indexes.iter().map(|index| index.shape)));
        let (mut value, mut check) = match at.var() {
            Some(var) => (Value::from_variable(VarRef { var, primed: is_primed }, ty, span), None),
            None => {
                let size = at.count().saturating_mul(indexes.size + 3);
                self.grow(size, span)?;
                let cell = |var| Expression::var(VarRef { var, primed: is_primed }, ty).at(span);
                let shape = Shape { size, depth: indexes.depth + at.count().min(2 * LONGEST_CHAIN), ..indexes };
                (Value::from_expression(at.select(0, 0, &cell).at(span), ty, shape), self.in_range(&at, span))
            }
        };
        if let (Ir::Formula(formula, _), None) = (&mut value.ir, at.var()) {
            *formula = check.take().map_or(formula.clone(), |check| checked(check, formula.clone()));
            formula.notation = Notation::Shorthand;
        }
        self.has_partial_cells |= check.is_some();
        self.cells.insert(value.node().address(), CellUse { at, is_primed, value: value.clone(), check });
        Some(value)
    }

    /// That the indexes are within their types, unless the ranges of their variables see to that.
    fn in_range(&self, at: &Indexed, span: Span) -> Option<Formula> {
        let mut parts = Vec::new();
        for (dimension, index) in at.family.dimensions.iter().zip(&at.indexes) {
            parts.extend(self.defined(index.node()));
            if let (Ir::Term(term), [model::Value::Number(min), ..], [.., model::Value::Number(max)]) =
                (&index.ir, &dimension.values[..], &dimension.values[..])
            {
                let end = |end: &Rat| Term::from(TermKind::Const(end.clone()));
                let at_most = |a, b| Formula::from(FormulaKind::Compare(a, Comparison::Le, b));
                parts.extend(
                    self.end_of(term, false).is_none_or(|low| low < *min).then(|| at_most(end(min), term.clone())),
                );
                parts.extend(
                    self.end_of(term, true).is_none_or(|high| high > *max).then(|| at_most(term.clone(), end(max))),
                );
            }
        }
        (!parts.is_empty()).then(|| Formula { span, ..Formula::junction(true, parts) })
    }

    /// A bound on a term, from above if `upper`, that the declared ranges give.
    fn end_of(&self, term: &Term, upper: bool) -> Option<Rat> {
        with_stack(|| match &*term.kind {
            TermKind::Const(number) => Some(number.clone()),
            TermKind::Var(var) => if upper { &self.vars[var.var].max } else { &self.vars[var.var].min }.clone(),
            TermKind::Tokens(_) => (!upper).then_some(Rat::ZERO),
            TermKind::Sum(parts) => parts.iter().try_fold(Rat::ZERO, |sum, part| Some(sum + self.end_of(part, upper)?)),
            TermKind::Scale(factor, inner) => Some(factor * self.end_of(inner, upper != factor.is_negative())?),
            TermKind::Remainder(_, divisor) => Some(if upper { (divisor - Int::ONE).into() } else { Rat::ZERO }),
            TermKind::Floor(inner) => Some(self.end_of(inner, upper)?.floor().into()),
            TermKind::Ceil(inner) => Some(self.end_of(inner, upper)?.ceil().into()),
            TermKind::If(_, a, b) => {
                Some(if upper { Rat::max } else { Rat::min }(self.end_of(a, upper)?, self.end_of(b, upper)?))
            }
        })
    }

    /// That the indexes which a term or a symbol reads are within their types, unless that is sure.
    pub fn defined(&self, node: AnyNode) -> Option<Formula> {
        if !self.has_partial_cells || matches!(node, AnyNode::Formula(_)) {
            return None;
        }
        if let Some(cell) = self.cells.get(&node.address()) {
            return cell.check.clone();
        }
        let children = node.children();
        let checks: Vec<_> = children.iter().map(|&child| with_stack(|| self.defined(child))).collect();
        let span = checks.iter().flatten().next()?.span;
        let sure = |check: &Option<Formula>| check.clone().unwrap_or_else(|| FormulaKind::Const(true).into());
        let whole = match (&children[..], &checks[..]) {
            ([AnyNode::Formula(test), ..], [_, a, b]) => FormulaKind::If((*test).clone(), sure(a), sure(b)).into(),
            _ => Formula::junction(true, checks.into_iter().flatten().unique()),
        };
        Some(Formula { span, ..whole })
    }

    /// The condition, which is false where one of its operands has an index outside its type.
    pub fn where_defined(&mut self, condition: Condition, operands: &[&Value]) -> Option<Condition> {
        if !self.has_partial_cells {
            return Some(condition);
        }
        self.spend(condition.shape.size, condition.formula.span)?;
        let checks: Vec<Formula> =
            operands.iter().filter_map(|operand| self.defined(operand.node())).unique().collect();
        let Some(span) = checks.first().map(|check| check.span) else { return Some(condition) };
        let check = Formula { span, ..Formula::junction(true, checks) };
        let shape = Shape {
            size: condition.shape.size + AnyNode::Formula(&check).descendants().count(),
            ..Shape::above([condition.shape])
        };
        Some(Condition { formula: checked(check, condition.formula), truth: None, shape }.shorthand())
    }
}

fn checked(check: Formula, formula: Formula) -> Formula {
    let span = formula.span;
    Formula::new(FormulaKind::And(vec![Formula { notation: Notation::InRange, ..check }, formula]), span)
}
