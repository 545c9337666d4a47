//! Types an expression and turns it into IR, within the limits on its size. `calls` expands its names and defs.

use super::calls::Frame;
use super::load::{Program, ROOT};
use super::log::{Log, named};
use super::misplaced::{Feature, Place};
use super::resolve::Resolved;
use super::scope::{DefId, Entity, Names, Role, Scope};
use super::value::{Condition, Number, Shape, Value};
use crate::base::ids::IndexVec;
use crate::base::source::{Diagnostic, Sources, Span};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Binary, Expr, ExprKind, Name, Prefix, canonical};
use crate::model::{self, ActionId, FormulaKind, Type, VarId};
use rustc_hash::FxHashSet;
use std::rc::Rc;
use std::sync::Arc;

/// The deepest expression, once defs are expanded.
pub const MAX_DEPTH: usize = 10_000;

/// The work that expansion may take in all: this much, and so much more for each byte of source.
const BASE_FUEL: usize = 2_000_000;
const FUEL_PER_BYTE: usize = 20;
/// The work on the cases of conditions in all: so many operators and operands, and one for each byte of source.
const BASE_CASE_NODES: usize = 100_000;
/// The operators and operands that defs may add, however large the source. These take up memory at once.
const MAX_ADDED_TO_EXPRESSION: usize = 1_000_000;
const MAX_ADDED_TO_MODEL: usize = 2_000_000;

pub struct Expander<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub names: &'a Names<'a>,
    pub resolved: &'a Resolved,
    pub log: &'a mut Log,
    pub constants: IndexVec<DefId, Option<(model::Value, Type)>>,
    pub var_types: IndexVec<VarId, Option<Type>>,
    pub place: Place,
    /// Messages that depend on where their part ends up: an argument that a def ignores stands nowhere, and a
    /// constant may rule out a branch. They wait until the whole expression is expanded.
    pub deferred: Vec<Rc<Diagnostic>>,
    /// The operators and operands that `fixed_truth` may still evaluate.
    pub case_nodes_left: usize,
    /// The comparisons within larger defs that this expression has expanded to something that is not constant.
    pub varying: FxHashSet<Span>,
    pub silent: Arc<[ActionId]>,
    /// The arguments that templates do not read at every position, each with its template.
    pub missed_arguments: Vec<(String, model::Formula)>,
    pub root_scope: Scope,
    /// Outermost first.
    pub calls: Vec<Frame>,
    /// The arguments that an error has pointed at.
    blamed: FxHashSet<Span>,
    depth: usize,
    /// The operators and operands that defs have added, and how many they may have added by the end of this expression.
    added: usize,
    most_added: usize,
    /// `None` once it has run out.
    fuel: Option<usize>,
}

impl<'a> Expander<'a> {
    pub fn new(
        program: &'a Program,
        sources: &'a Sources,
        names: &'a Names<'a>,
        resolved: &'a Resolved,
        log: &'a mut Log,
    ) -> Self {
        Self {
            program,
            sources,
            names,
            resolved,
            log,
            constants: names.definitions.iter().map(|_| None).collect(),
            var_types: names.vars.iter().map(|_| None).collect(),
            place: Place::Guard,
            root_scope: Scope::of(ROOT),
            deferred: Vec::new(),
            case_nodes_left: BASE_CASE_NODES + program.bytes,
            varying: FxHashSet::default(),
            silent: names.actions.indices().filter(|&id| names.actions[id].is_silent).collect(),
            missed_arguments: Vec::new(),
            calls: Vec::new(),
            blamed: FxHashSet::default(),
            depth: 0,
            added: 0,
            most_added: MAX_ADDED_TO_EXPRESSION,
            fuel: Some(BASE_FUEL + FUEL_PER_BYTE * program.bytes),
        }
    }

    /// Expands a whole expression: a guard, a claim or a constant.
    pub fn root(&mut self, expr: &Expr, scope: Scope, place: Place) -> Option<Value> {
        (self.place, self.root_scope) = (place, scope);
        self.most_added = MAX_ADDED_TO_MODEL.min(self.added + MAX_ADDED_TO_EXPRESSION);
        let value = self.expand(expr);
        let deferred = std::mem::take(&mut self.deferred);
        let (errors, mut warnings): (Vec<_>, Vec<_>) = deferred.into_iter().partition(|it| it.is_error());
        // A def that is applied to each of several variables may well compare one of them with itself.
        let varying = std::mem::take(&mut self.varying);
        warnings.retain(|warning| !varying.contains(&warning.labels[0].span));
        // Later passes walk the expression as a tree.
        let value = value.filter(|value| self.spend(value.shape.size, expr.span).is_some() && errors.is_empty());
        // After an error, a warning may be about what stands in for the faulty part.
        let messages = if value.is_some() { warnings } else { errors };
        messages.into_iter().for_each(|message| self.log.report(Rc::unwrap_or_clone(message)));
        value
    }

    pub fn root_condition(&mut self, expr: &Expr, scope: Scope, place: Place) -> Option<model::Formula> {
        let value = self.root(expr, scope, place)?;
        Some(self.as_condition(&value, expr)?.formula)
    }

    pub fn expand(&mut self, expr: &Expr) -> Option<Value> {
        if !self.calls.is_empty() {
            self.added += 1;
            self.spend(1, expr.span)?;
        }
        if self.depth > MAX_DEPTH {
            return self.too_deep(expr.span);
        }
        self.depth += 1;
        let value = stacker::maybe_grow(256 << 10, 16 << 20, || self.expand_kind(expr));
        self.depth -= 1;
        if value.as_ref()?.shape.depth > MAX_DEPTH { self.too_deep(expr.span) } else { value }
    }

    fn expand_kind(&mut self, expr: &Expr) -> Option<Value> {
        let span = expr.span;
        Some(match &expr.kind {
            ExprKind::Error => return None,
            ExprKind::Bool(truth) => Value::from_constant(model::Value::Bool(*truth), Type::Bool, span),
            ExprKind::Int(number) => self.folded(number.clone(), true, span)?.into(),
            ExprKind::Decimal(number) => self.folded(number.clone(), false, span)?.into(),
            ExprKind::String(text) => {
                self.spend(text.len() / 64, span)?;
                Value::from_constant(model::Value::String(canonical(text).into()), Type::String, span)
            }
            ExprKind::Last => {
                self.admit(Feature::Last, span)?;
                Condition::new(FormulaKind::Last, span, None, Shape::LEAF.temporal()).into()
            }
            ExprKind::Name(name) => self.name(name)?,
            ExprKind::Primed(name) => self.primed(name, span)?,
            ExprKind::Call(name, args) => self.call(name, args, span)?,
            ExprKind::Tokens(state) => self.tokens(&Expr::new(ExprKind::Name(state.clone()), state.span), span)?,
            ExprKind::Paren(inner) => self.expand(inner)?,
            ExprKind::Prefix(op, op_span, operand) => self.prefix(op, *op_span, operand, span)?,
            ExprKind::Binary(left, op, op_span, right) => self.binary(left, *op, *op_span, right, span)?,
            ExprKind::And(parts) => Condition::all(self.conditions(parts, false)?, span).into(),
            ExprKind::Or(parts) => Condition::any(self.conditions(parts, true)?, span).into(),
            ExprKind::Sum(first, rest) => self.sum(first, rest, span)?.into(),
            ExprKind::Compare(first, links) => self.chain(first, links, span)?.into(),
            ExprKind::In(subject, values) => self.membership(subject, values, span)?.into(),
            ExprKind::If(condition, then, otherwise) => self.choice(condition, then, otherwise, span)?,
        })
    }

    pub fn condition(&mut self, expr: &Expr) -> Option<Condition> {
        let value = self.expand(expr)?;
        self.as_condition(&value, expr)
    }

    /// The operands of `&&` or `||`, of which one with the truth value `settles` decides the whole.
    fn conditions(&mut self, parts: &[Expr], settles: bool) -> Option<Vec<Condition>> {
        // Beside unreadable text, an operand may be only half of a comparison.
        let is_unreadable = |index: usize| parts.get(index).is_some_and(|part| matches!(part.kind, ExprKind::Error));
        self.alternatives(&vec![settles; parts.len()], |this, index| {
            if is_unreadable(index.wrapping_sub(1)) || is_unreadable(index + 1) {
                this.expand(&parts[index])?.as_condition()
            } else {
                this.condition(&parts[index])
            }
        })
    }

    fn prefix(&mut self, op: &Prefix, op_span: Span, operand: &Expr, span: Span) -> Option<Value> {
        let wrap: Box<dyn Fn(model::Formula) -> FormulaKind> = match op {
            Prefix::Minus => return Some(self.negative(operand, span)?.into()),
            Prefix::Not => return Some(self.condition(operand)?.not(span).into()),
            Prefix::Next => Box::new(FormulaKind::Next),
            Prefix::WeakNext => Box::new(FormulaKind::WeakNext),
            Prefix::Eventually => Box::new(FormulaKind::Eventually),
            Prefix::Always => Box::new(FormulaKind::Always),
            Prefix::After(name) | Prefix::WeakAfter(name) => {
                let Some(action) = self.action(name) else { return self.condition(operand).and(None) };
                let kind = if matches!(op, Prefix::After(_)) { FormulaKind::After } else { FormulaKind::WeakAfter };
                Box::new(move |formula| kind(action, formula))
            }
        };
        let inner = self.temporal(op_span, |this| this.condition(operand))?;
        if matches!(op, Prefix::Always) {
            self.warn_of_always_next(&inner.formula, operand, span);
        }
        Some(Condition::new(wrap(inner.formula), span, None, Shape::above([inner.shape]).temporal()).into())
    }

    fn binary(&mut self, left: &Expr, op: Binary, op_span: Span, right: &Expr, span: Span) -> Option<Value> {
        let kind = match op {
            Binary::Times | Binary::Divide | Binary::Remainder => {
                return Some(self.product(left, op, right, span)?.into());
            }
            Binary::Iff => FormulaKind::Iff,
            Binary::Implies => FormulaKind::Implies,
            Binary::Until => FormulaKind::Until,
            Binary::Release => FormulaKind::Release,
            Binary::WeakUntil => FormulaKind::WeakUntil,
        };
        let operands = |this: &mut Self| this.condition(left).zip(this.condition(right));
        let is_temporal = !matches!(op, Binary::Iff | Binary::Implies);
        let (a, b) = match op {
            Binary::Implies => {
                let sides = self.alternatives(&[false, true], |this, index| this.condition([left, right][index]))?;
                <[Condition; 2]>::try_from(sides).ok()?.into()
            }
            Binary::Iff => operands(self)?,
            _ => self.temporal(op_span, operands)?,
        };
        let truth = a
            .truth
            .zip(b.truth)
            .filter(|_| !is_temporal)
            .map(|(a, b)| if op == Binary::Iff { a == b } else { !a || b });
        let shape = Shape::above([a.shape, b.shape]);
        Some(
            Condition::new(kind(a.formula, b.formula), span, truth, if is_temporal { shape.temporal() } else { shape })
                .into(),
        )
    }

    pub fn spend(&mut self, work: usize, span: Span) -> Option<()> {
        self.fuel = self.fuel?.checked_sub(work).filter(|_| self.added <= self.most_added);
        if self.fuel.is_none() {
            let error = Diagnostic::error("too-large", "the model grows too large once defs are expanded");
            let error = error.label(self.outermost(span), "the limit is reached here");
            self.log.report(error.help("a def that uses a parameter or another def twice doubles with each level"));
        }
        self.fuel.map(|_| ())
    }

    fn too_deep(&mut self, span: Span) -> Option<Value> {
        let message = format!("this is nested more than {MAX_DEPTH} levels deep once defs are expanded");
        self.log.report(Diagnostic::error("too-deep", message).at(self.outermost(span)));
        None
    }

    fn outermost(&self, span: Span) -> Span {
        self.calls.first().map_or(span, |frame| frame.call)
    }

    /// Adds the calls that led here, and makes sure that the main label is not inside the standard library.
    pub fn locate(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let innermost = self.calls.iter().rev().take(8).find(|frame| !self.program.in_library(frame.call));
        for &Frame { def, call, .. } in innermost.into_iter().chain(self.calls.first()) {
            // Where the main label will be on an argument, the call is plain to see.
            let main = diagnostic.labels.iter().find(|label| !self.program.in_library(label.span));
            if !main.is_some_and(|main| call.contains(main.span))
                && diagnostic.labels.iter().all(|label| label.span != call)
            {
                diagnostic =
                    diagnostic.label(call, format!("in this use of {}", named(&self.names.definitions[def].name.text)));
            }
        }
        if let Some(own @ 1..) = diagnostic.labels.iter().position(|label| !self.program.in_library(label.span)) {
            diagnostic.labels[..=own].rotate_right(1);
        }
        diagnostic.fixes.retain(|fix| !self.program.in_library(fix.span));
        diagnostic
    }

    pub fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        // An argument of the wrong type is one mistake, however often the def uses it.
        let in_call = |span: &Span| self.calls.first().is_some_and(|frame| frame.call.contains(*span));
        let argument = error.labels.iter().map(|label| label.span).find(in_call);
        if argument.is_none_or(|argument| self.blamed.insert(argument)) {
            self.log.report(self.locate(error));
        }
        None
    }

    pub fn defer(&mut self, diagnostic: Diagnostic) {
        self.deferred.push(Rc::new(self.locate(diagnostic)));
    }

    /// The text under `span`, for a message.
    pub fn shown(&self, span: Span) -> String {
        show(self.sources.snippet(span))
    }

    pub fn root_entity(&self, name: &Name, role: Role) -> Option<Entity> {
        self.names.entity(Scope::of(ROOT), name, role)
    }

    pub fn number(&mut self, expr: &Expr) -> Option<Number> {
        let value = self.expand(expr)?;
        value.as_number().or_else(|| self.fail(self.mismatch(&value, expr, "a number", Type::Rat)))
    }

    fn as_condition(&mut self, value: &Value, expr: &Expr) -> Option<Condition> {
        value.as_condition().or_else(|| self.fail(self.mismatch(value, expr, "a condition", Type::Bool)))
    }
}
