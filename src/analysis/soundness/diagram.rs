//! Soundness of a diagram: no sequence flow holds two tokens, every run can end, no end event is reached twice, and every
//! activity can occur.
//!
//! The analysis of the net settles all but the third. This adds the problems that are no matter of markings, and keeps one
//! problem for each place in the diagram, of the many markings that may show it.

use super::analysis::Findings;
use super::problem::{Flaw, KINDS, Options, Problem, Reached};
use super::reach::{reach, simplified};
use crate::analysis::decisions;
use crate::base::budget::{Budget, Stop};
use crate::base::graph::reachable;
use crate::base::source::Span;
use crate::model::diagram::{Diagram, ElementId, End, Split};
use crate::model::{Comparison, Formula, FormulaKind, Marking, Model, State, StateId, Step, TermKind, Trace, replay};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// The work for making a condition shorter.
const SIMPLIFICATION_WORK: u64 = 1_000_000;

/// Something that a run does wrong at one element.
#[derive(Debug, Clone)]
pub struct Mishap {
    pub element: ElementId,
    /// Under which no flow leaves the element. Without one, the element is an end event that is reached twice.
    pub condition: Option<Formula>,
    pub run: Trace,
    pub shortest: bool,
}

impl Mishap {
    /// Whether the run ends as it is said to.
    pub(super) fn is_shown(&self, model: &Model) -> bool {
        let (Some(diagram), end) = (&model.diagram, self.run.end()) else { return false };
        let Some(condition) = &self.condition else {
            let is_arrival =
                |step: &&Step| diagram.moves.get(step.transition).is_some_and(|it| it.element == self.element);
            return self.run.kept.steps.iter().filter(is_arrival).count() > 1;
        };
        let holds = |formula| replay::guard_holds(formula, end, &end.values);
        let is_stuck = |split: &Split<Formula>| {
            split.element == self.element && split.places.iter().any(|&place| end.marking.tokens(place) > 0)
        };
        holds(condition) && diagram.splits.iter().any(|split| is_stuck(split) && holds(&split.stuck))
    }
}

struct Judge<'a> {
    model: &'a Model,
    diagram: &'a Diagram,
    options: Options,
    /// For each question, once the diagram is known to be unsound.
    extra_work: u64,
    findings: &'a mut Findings,
    budget: &'a Budget<'a>,
}

/// Turns the findings on the net of a diagram into those on the diagram.
pub fn judge(model: &Model, options: Options, extra_work: u64, findings: &mut Findings, budget: &Budget) {
    let Some(diagram) = &model.diagram else { return };
    let mut judge = Judge { model, diagram, options, extra_work, findings, budget };
    judge.growth();
    diagram.splits.iter().for_each(|split| judge.split(split));
    if !judge.findings.is_unbounded {
        diagram.ends.iter().for_each(|end| judge.end(end));
    }
    judge.tables();
    judge.tidy();
}

impl Judge<'_> {
    /// The answer, unless no more problems are wanted or it cannot be had.
    fn ask<T>(&mut self, question: impl FnOnce(&Budget) -> Result<T, Stop>) -> Option<T> {
        let (budget, is_unsound) = (self.budget, !self.findings.problems.is_empty());
        if is_unsound && self.options.first {
            return None;
        }
        let answer = match is_unsound || self.findings.is_unbounded {
            true => budget.within(self.extra_work, || question(budget)).and_then(|it| it.ok_or(Stop::Work)),
            false => question(budget),
        };
        answer.map_err(|stop| self.findings.unfinished.get_or_insert(stop)).ok()
    }

    /// Tokens that pile up are two on one flow, sooner or later.
    fn growth(&mut self) {
        let (model, diagram) = (self.model, self.diagram);
        let Some(Problem::Unbounded { .. }) = self.findings.problems.first() else { return };
        let unbounded = self.findings.problems.remove(0);
        self.findings.is_unbounded = true;
        if !self.findings.problems.is_empty() {
            return;
        }
        let mut flows = unbounded.growing(model).into_iter().filter(|&it| diagram.must_be_safe(it)).collect_vec();
        if flows.is_empty() {
            flows.extend(model.states.indices().filter(|&it| diagram.must_be_safe(it)));
        }
        let doubled = Formula::junction(false, flows.iter().map(|&flow| has_two_tokens(flow)));
        let Some((run, shortest)) = self.ask(|budget| reach(model, &doubled, budget)).flatten() else { return };
        let state = flows.into_iter().find(|&flow| run.end().marking.tokens(flow) > 1);
        self.findings.problems.extend(state.map(|state| Problem::Unsafe { state, run, shortest }));
    }

    /// An engine raises an incident here, so it is a problem even where an event or a new value could free the token.
    fn split(&mut self, Split { element, places, stuck, .. }: &Split<Formula>) {
        let model = self.model;
        let is_there = |marking: &Marking| places.iter().any(|&place| marking.tokens(place) > 0);
        let is_shown = |problem: &Problem| matches!(problem, Problem::Reached(it) if is_there(&it.marking) && it.flaw == Flaw::Deadlock);
        // Such a deadlock is this problem, and under `--first` it must not keep this from being asked.
        let (shown, others) = std::mem::take(&mut self.findings.problems).into_iter().partition(is_shown);
        self.findings.problems = others;
        let there = Formula::junction(false, places.iter().map(|&place| FormulaKind::State(place).into()));
        let found = self.ask(|budget| reach(model, &Formula::junction(true, [there, stuck.clone()]), budget));
        let Some((run, shortest)) = found.flatten() else { return self.findings.problems.extend::<Vec<_>>(shown) };
        let short = self.budget.within(SIMPLIFICATION_WORK, || simplified(model, stuck, self.budget));
        let condition = Some(short.ok().flatten().unwrap_or_else(|| stuck.clone()));
        self.findings.problems.push(Problem::Mishap(Mishap { element: *element, condition, run, shortest }));
    }

    /// Counts the arrivals on a state of its own.
    fn end(&mut self, End { element, reached_by, renewed_by }: &End) {
        let mut model = self.model.clone();
        let arrivals = model.states.push(State { name: String::new(), span: Span::nowhere(), cell: None });
        for &via in reached_by {
            let step = &mut model.transitions[via];
            step.to = step.to.iter().chain([(arrivals, 1)]).collect();
        }
        renewed_by.iter().for_each(|&via| model.transitions[via].clears.push(arrivals));
        let found = self.ask(|budget| reach(&model, &has_two_tokens(arrivals), budget));
        let Some((run, shortest)) = found.flatten() else { return };
        let run = run.without_state(arrivals);
        self.findings.problems.push(Problem::Mishap(Mishap { element: *element, condition: None, run, shortest }));
    }

    fn tables(&mut self) {
        if self.diagram.tables.is_empty() {
            return;
        }
        let (model, first, mut faults) = (self.model, self.options.first, Vec::new());
        self.ask(|budget| decisions::find_faults(model, first, &mut faults, budget));
        self.findings.problems.extend(faults.into_iter().map(Problem::Table));
    }

    /// Keeps the first problem of each kind at each element, and of livelocks the first in each loop.
    fn tidy(&mut self) {
        let (model, diagram) = (self.model, self.diagram);
        let (mut seen, mut circling) = (FxHashSet::default(), FxHashSet::default());
        self.findings.problems.retain(|problem| match problem {
            Problem::Reached(Reached { flaw: Flaw::Livelock, marking, .. }) => {
                let ahead = ahead(model, diagram, marking);
                let is_new = ahead.is_disjoint(&circling);
                circling.extend(ahead);
                is_new
            }
            Problem::Table(_) => true,
            _ => problem.culprit(model).is_none_or(|element| seen.insert((problem.kind(), element))),
        });
        self.findings.problems.sort_by_key(|problem| KINDS.iter().position(|&kind| kind == problem.kind()));
        self.findings.problems.truncate(if self.options.first { 1 } else { usize::MAX });
    }
}

fn has_two_tokens(state: StateId) -> Formula {
    FormulaKind::Compare(TermKind::Tokens(state).into(), Comparison::Ge, TermKind::Const(2.into()).into()).into()
}

/// The states that arcs lead to from the tokens.
fn ahead(model: &Model, diagram: &Diagram, marking: &Marking) -> FxHashSet<StateId> {
    let tokens = |marking: &Marking| {
        marking.iter().map(|(state, _)| state).filter(|&state| diagram.awaited(state).is_some()).collect_vec()
    };
    let next =
        |state| model.transitions.iter().filter(move |it| it.from.tokens(state) > 0).flat_map(|it| tokens(&it.to));
    reachable(tokens(marking), next).collect()
}

impl Problem {
    /// The element of a diagram that the problem is at.
    pub fn culprit(&self, model: &Model) -> Option<ElementId> {
        let diagram = model.diagram.as_ref()?;
        match self {
            Problem::Unbounded { .. } => None,
            Problem::Reached(Reached { flaw: Flaw::Livelock, marking, blocked, .. }) => {
                let moves = model.transitions.iter().filter(|step| step.is_enabled(marking));
                let moving = moves.flat_map(|step| step.from.iter()).filter_map(|(state, _)| diagram.awaited(state));
                let blocking = blocked.iter().filter_map(|&via| Some(diagram.moves.get(via)?.element));
                blocking.chain(moving).next()
            }
            Problem::Reached(reached) => diagram.waiting(&reached.marking).into_iter().next(),
            Problem::Unsafe { state, .. } => Some(diagram.places.get(*state)?.element),
            Problem::Dead(via, _) => diagram.moves.get(*via).map(|it| it.activates.unwrap_or(it.element)),
            Problem::Mishap(mishap) => Some(mishap.element),
            Problem::Table(fault) => Some(fault.element(diagram)),
        }
    }
}
