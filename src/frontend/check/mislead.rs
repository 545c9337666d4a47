//! Warnings for formulas that are right, but seldom mean what their author thinks.

use super::claims::System;
use super::expand::Expander;
use super::fixed_truth::is_free;
use super::log::{Log, named};
use super::misplaced::Place;
use super::scope::{Body, DefId};
use super::value::{Condition, Value};
use crate::base::ids::IndexVec;
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Binary, Expr, ExprKind, Prefix};
use crate::model::{ActionId, AnyNode, Formula, FormulaKind, Role, Transition, TransitionId, VarId, quote_name};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// `G a -> b` is `(G a) -> b`.
pub fn always_before_arrow(expr: &Expr, log: &mut Log) {
    if let ExprKind::Binary(left, Binary::Implies, arrow, _) = &expr.kind {
        // Follow the operands that end where the arrow starts.
        let mut last = Some(&**left);
        while let Some(operand) = last.filter(|operand| operand.span.end == left.span.end) {
            if let ExprKind::Prefix(Prefix::Always, _, inner) = &operand.kind {
                let (start, end) =
                    (Span { end: inner.span.start, ..inner.span }, Span { start: expr.span.end, ..expr.span });
                let warning = Diagnostic::warning("always-before-arrow", "this `G` ends before the `->`")
                    .label(operand.span, "`G` applies only to this")
                    .label(*arrow, "so this is read at one position only")
                    .help("write `G (a -> b)` for \"whenever a, then b\", or `(G a) -> b` to confirm what is written");
                log.report(warning.fix(start, "(").fix(end, ")"));
                break;
            }
            last = operand.children().last();
        }
    }
    expr.children().for_each(|child| always_before_arrow(child, log));
}

/// The variables that some transition of each action writes.
pub struct Writers(FxHashMap<ActionId, FxHashSet<VarId>>);

impl Writers {
    pub fn new(transitions: &IndexVec<TransitionId, Transition>) -> Self {
        let mut writes: FxHashMap<ActionId, FxHashSet<VarId>> = FxHashMap::default();
        for transition in transitions.iter().filter(|transition| !transition.writes.is_empty()) {
            writes.entry(transition.action).or_default().extend(&transition.writes);
        }
        Self(writes)
    }
}

/// The bare actions, the patterns and the variables that a formula reads at one position.
#[derive(Default)]
struct Position<'n> {
    actions: Vec<&'n Formula>,
    vars: FxHashMap<VarId, Span>,
    /// With a prime beside them, their author knows which values are which.
    has_primes: bool,
}

impl Expander<'_> {
    /// `WX total >= total` reads both sides after the step, and so says nothing.
    pub fn warn_of_constant_comparison(&mut self, comparison: &Condition, sides: Option<(&Value, &Value)>) {
        let span = comparison.formula.span;
        if self.program.in_library(span) {
            return;
        }
        let varies = sides.is_some_and(|(left, right)| is_free(left, right) || is_free(right, left));
        let fixed = if varies { None } else { self.fixed_truth(comparison) };
        let Some(fixed) = fixed.filter(|fixed| fixed.reads_variables) else {
            let is_part =
                |def: DefId| !matches!(self.names.definitions[def].body, Body::Def(body) if body.bare().span == span);
            if !self.locals.is_empty() || self.calls.last().is_some_and(|frame| is_part(frame.def)) {
                self.varying.insert(span);
            }
            return;
        };
        let mut warning =
            Diagnostic::warning("constant-comparison", format!("this comparison is always {}", fixed.truth))
                .label(span, "its variables cannot change that");
        let on_both_sides = sides.and_then(|(left, right)| {
            let right: FxHashSet<_> = right.node().vars().collect();
            left.node().vars().find(|var| right.contains(var))
        });
        if let Some(var) =
            on_both_sides.filter(|it| self.vars[it.var].role == Role::Declared && self.vars[it.var].cell.is_none())
        {
            let name = &self.vars[var.var].name;
            let (x, primed) = (named(name), show(&format!("{}'", quote_name(name))));
            warning = match self.place {
                Place::Guard => {
                    warning.help(format!("{x} is the value before the step, and {primed} the value after it"))
                }
                _ => {
                    warning.help(format!("both sides read {x} at the same position; {primed} is its value at the next"))
                }
            };
            if var.primed && self.place == Place::Guard && !self.program.in_net(span) {
                warning = warning.help(format!("to let the step give {x} any value, list it after `writes`"));
            }
        }
        self.defer(warning);
    }

    /// `G X p` fails at the last position, and so does `G (q && X p)`.
    pub fn warn_of_always_next(&mut self, inner: &Formula, operand: &Expr, span: Span) {
        let parts = if let FormulaKind::And(parts) = &*inner.kind { &parts[..] } else { std::slice::from_ref(inner) };
        let Some(next) = parts.iter().find(|part| matches!(*part.kind, FormulaKind::Next(_))) else { return };
        if self.place != Place::Claim || self.program.in_library(span) || self.program.in_library(next.span) {
            return;
        }
        let mut warning = Diagnostic::warning("always-next", "this is false on every run")
            .label(span, "`G` includes the last position, where `X` has no next one")
            .help("write `WX`, which also holds at the last position");
        let written = [operand.bare()].into_iter().chain(operand.bare().children().map(Expr::bare));
        for expr in written.filter(|expr| expr.span == next.span) {
            if let ExprKind::Prefix(Prefix::Next, operator, _) = expr.kind {
                warning = warning.fix(operator, if operator.range().len() == 1 { "WX" } else { " WX " });
            }
        }
        self.defer(warning);
    }

    /// In `G (pay -> day <= 30)`, `day` is the value before `pay`.
    pub fn warn_of_values_before_actions(&mut self, claim: &Formula, (transitions, writers): System) {
        let mut starts = vec![AnyNode::Formula(claim)];
        while let Some(start) = starts.pop() {
            let Position { actions, vars, has_primes } = self.position(start, &mut starts);
            for step in actions.into_iter().filter(|_| !has_primes && !vars.is_empty()).unique() {
                let (action, writes) = match &*step.kind {
                    FormulaKind::Pattern(action, given) => {
                        let matching =
                            transitions.iter().filter(|it| it.action == *action && it.open_arguments(given).is_some());
                        (*action, &matching.flat_map(|it| &it.writes).copied().collect())
                    }
                    FormulaKind::Action(action) if let Some(writes) = writers.0.get(action) => (*action, writes),
                    _ => continue,
                };
                let read = |var: &VarId| vars.get(var).filter(|_| writes.contains(var)).map(|&read| (read, *var));
                let first = if writes.len() < vars.len() {
                    writes.iter().filter_map(read).min()
                } else {
                    vars.keys().filter_map(read).min()
                };
                if let Some((read, var)) = first {
                    self.log.report(self.value_before_action(action, step, var, read, claim.span));
                }
            }
        }
    }

    /// What `start` reads at its own position. Operands that are read elsewhere go to `starts`, and so do those that
    /// only the standard library puts side by side.
    fn position<'n>(&self, start: AnyNode<'n>, starts: &mut Vec<AnyNode<'n>>) -> Position<'n> {
        use FormulaKind::*;
        let mut position = Position::default();
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if let Some(var) = node.var() {
                position.vars.entry(var.var).or_insert(node.span());
                position.has_primes |= var.primed;
            }
            let is_here = match node {
                AnyNode::Formula(formula) => match *formula.kind {
                    Action(_) | Pattern(..) => {
                        position.actions.push(formula);
                        continue;
                    }
                    _ if let Some(after) = after_pattern(formula) => {
                        starts.push(AnyNode::Formula(after));
                        continue;
                    }
                    _ if formula.is_temporal_operator() => false,
                    Compare(..) | Same(..) => true,
                    _ => !self.program.in_library(formula.span) && formula.span != Span::nowhere(),
                },
                AnyNode::Term(_) | AnyNode::Symbol(_) => true,
            };
            if is_here { &mut pending } else { &mut *starts }.extend(node.children().into_iter().rev());
        }
        position
    }

    fn value_before_action(&self, action: ActionId, step: &Formula, var: VarId, read: Span, claim: Span) -> Diagnostic {
        let (action, var, span) = (&self.names.actions[action].name, self.vars[var].written_name(), step.span);
        let a = if matches!(*step.kind, FormulaKind::Pattern(..)) {
            self.sources.snippet(span).to_owned()
        } else {
            quote_name(action)
        };
        let mut warning = Diagnostic::warning(
            "value-before-action",
            format!("{} is read before {} writes it", named(var), named(action)),
        )
        .label(read, "this is the value before the step")
        .label(span, "this holds just before the step")
        .help(format!("for the value after it, write {}", show(&format!("{}'", self.sources.snippet(read)))))
        .help(match self.place {
            Place::Invariant => {
                "to confirm the value before, put `// allow(value-before-action)` above the claim".to_owned()
            }
            _ => {
                format!("to confirm the value before, write {} in place of {}", show(&format!("<{a}> true")), show(&a))
            }
        });
        if !claim.contains(span) {
            warning = warning.label(claim, "in this claim");
        }
        if !claim.contains(read) {
            // The main label belongs in the claim, not in a def that others share.
            warning.labels.rotate_right(1);
        }
        if self.place == Place::Claim && claim.contains(span) && self.sources.snippet(span) == a {
            warning = warning.fix(span, format!("<{a}> true"));
        }
        warning
    }
}

/// If the formula is `<pay(e)> p` or `[pay(e)] p`, the part of it that is `<pay> p` or `[pay] p`.
fn after_pattern(formula: &Formula) -> Option<&Formula> {
    use FormulaKind::{After, WeakAfter};
    let [pattern, after] = formula.operands()[..] else { return None };
    (matches!(*after.kind, After(..) | WeakAfter(..))
        && formula.span.contains(after.span)
        && after.span.contains(pattern.span))
    .then_some(after)
}
