//! What Declare needs beyond the defs of `std.declare`: the templates that count, and silent steps.

use super::expand::Expander;
use super::log::named;
use super::misplaced::{Feature, Place};
use super::scope::Function;
use super::types::short;
use super::value::{Condition, Shape, Value};
use super::visible::VisibleRun;
use crate::base::ids::IndexVec;
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::{Expr, Name};
use crate::model::{AnyNode, Call, Formula, FormulaKind, Notation, Transition, TransitionId};
use std::sync::Arc;

/// The most occurrences that a template may count.
const MAX_COUNT: usize = 500;

impl Expander<'_> {
    /// `at_least(count, subject)`, `at_most` or `exactly`.
    pub fn counting(
        &mut self,
        name: &Name,
        function: Function,
        [count, subject]: [&Expr; 2],
        span: Span,
    ) -> Option<Value> {
        let count = self.occurrences(count);
        let (count, subject) = count.zip(self.temporal(Feature::Future, name.span, |this| this.condition(subject)))?;
        self.spend(2 * count * subject.shape.size, span)?;
        // The operators stand nowhere, so that a message never quotes one.
        let node = |kind, operands: &[&Condition]| {
            let shape = Shape::above(operands.iter().map(|operand| operand.shape)).future();
            Condition::new(kind, Span::nowhere(), None, shape)
        };
        let unary = |kind: fn(Formula) -> FormulaKind, p: Condition| node(kind(p.formula.clone()), &[&p]);
        let at_least = || {
            let more = |rest, _| {
                let parts = vec![subject.clone(), unary(FormulaKind::Next, rest)];
                unary(FormulaKind::Eventually, Condition::all(parts, Span::nowhere()))
            };
            (count > 0).then(|| (1..count).fold(unary(FormulaKind::Eventually, subject.clone()), more))
        };
        let at_most = || {
            let more = |rest, _| {
                let rest = unary(FormulaKind::WeakNext, rest);
                let rule =
                    node(FormulaKind::Implies(subject.formula.clone(), rest.formula.clone()), &[&subject, &rest]);
                unary(FormulaKind::Always, rule)
            };
            (0..count).fold(unary(FormulaKind::Always, unary(FormulaKind::Not, subject.clone())), more)
        };
        let parts = match function {
            Function::AtLeast => vec![at_least().unwrap_or_else(|| node(FormulaKind::Const(true), &[]))],
            Function::AtMost => vec![at_most()],
            _ => at_least().into_iter().chain([at_most()]).collect(),
        };
        // `at_most(0, a)` is `absence(a)`, which needs no activation.
        let name = if count == 0 { "absence" } else { &name.text }.to_owned();
        let call = Arc::new(Call { name, arguments: vec![subject.formula.clone()], span });
        let template = self.without_silent_steps(Condition::all(parts, Span::nowhere()), &call);
        Some(Value::from(template).named_at(span, Some(Notation::Template(call))))
    }

    fn occurrences(&mut self, count: &Expr) -> Option<usize> {
        let place = std::mem::replace(&mut self.place, Place::Constant("a number of occurrences"));
        let number = self.number(count);
        self.place = place;
        let number = number?;
        let small = number.constant().filter(|it| it.is_int()).and_then(|it| usize::try_from(it.numerator()).ok());
        small.filter(|&small| small <= MAX_COUNT).or_else(|| {
            let given = number.constant().map_or("not constant".into(), short);
            let message =
                format!("a number of occurrences must be whole and from 0 to {MAX_COUNT}, but this is {given}");
            self.fail(Diagnostic::error("bad-argument", message).at(count.span).help("count more in an `int` variable"))
        })
    }

    /// What a call of a template stands for, given its body.
    pub fn without_silent_steps(&mut self, body: Condition, call: &Call) -> Condition {
        // Anywhere else a template can only be a condition on one position.
        if self.silent.is_empty() || self.place != Place::Claim {
            return body;
        }
        let run = VisibleRun { silent: &self.silent, arguments: &call.arguments };
        let missed = call.arguments.iter().filter(|argument| run.may_miss(argument));
        self.missed_arguments.extend(missed.map(|argument| (call.name.clone(), argument.clone())));
        // Each operator gains at most three.
        let shape = Shape { depth: body.shape.depth + 3, ..body.shape }.future();
        Condition { formula: run.template(&body.formula), truth: body.truth, shape }
    }

    /// Warns of the arguments, in the latest claim, whose truth a silent step has a say in.
    pub fn warn_of_missed_arguments(&mut self, transitions: &IndexVec<TransitionId, Transition>) {
        for (template, argument) in std::mem::take(&mut self.missed_arguments) {
            let node = AnyNode::Formula(&argument);
            let is_noticed = |step: &&Transition| {
                let moves = |state| step.effect_on(state) != 0 || step.resets(state).is_some();
                node.vars().any(|var| step.writes.contains(&var.var))
                    || node.counted_states().any(moves)
                    || node.descendants().any(|part| match part {
                        AnyNode::Formula(it) => match &*it.kind {
                            FormulaKind::State(state) => step.effect_on(*state) < 0 || step.resets(*state).is_some(),
                            FormulaKind::Action(id) | FormulaKind::Pattern(id, _) | FormulaKind::After(id, _) => {
                                *id == step.action
                            }
                            FormulaKind::Silent(_) => true,
                            _ => false,
                        },
                        _ => false,
                    })
            };
            let mut silent = transitions.iter().filter(|step| self.names.actions[step.action].is_silent);
            let Some(step) = silent.find(is_noticed) else { continue };
            let (template, action) = (named(&template), named(&self.names.actions[step.action].name));
            self.log.report(
                Diagnostic::warning(
                    "silent-in-template",
                    format!("{template} does not see what holds before {action}"),
                )
                .label(argument.span, "this is read only before visible steps, and at the end")
                .label(step.span, "this step is silent")
                .help("a template of Declare leaves silent steps out; `F`, `G` and `std.patterns` see every position"),
            );
        }
    }
}
