//! A run on a diagram, for the page. Elements go by the numbers that the drawing gives them.

use super::model::OBJECT_BYTES;
use crate::base::budget::{Budget, Stop};
use crate::base::num::{Int, Rat};
use crate::model::diagram::{Diagram, ElementId};
use crate::model::{Configuration, Model, StateId, Trace, Value, VarId};
use crate::report::explain::diagram;
use crate::report::graph::Numbers;
use crate::report::text::safe;
use itertools::Itertools;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

pub struct Tokens<'a> {
    model: &'a Model,
    diagram: &'a Diagram,
    numbers: Numbers<'a>,
    /// The variables that count messages, each with the flows that those may have taken.
    mailboxes: Vec<(VarId, &'a [ElementId])>,
}

/// The kept positions that a row stands for: that after its own step, and those after the hidden steps that follow.
pub fn passage(trace: &Trace, row: usize) -> RangeInclusive<usize> {
    (1..=row).rfind(|&at| !trace.is_hidden(at)).unwrap_or(1)..=row
}

impl<'a> Tokens<'a> {
    pub fn new(model: &'a Model) -> Option<Self> {
        let diagram = model.diagram.as_ref()?;
        let counters = diagram.counters.iter().filter(|counter| !counter.flows.is_empty());
        let mailboxes = counters.filter_map(|it| Some((model.vars.position(|var| var.name == it.name)?, &*it.flows)));
        Some(Self { model, diagram, numbers: Numbers::new(diagram), mailboxes: mailboxes.collect() })
    }

    /// The keys of a `Position` that differ for a diagram.
    pub fn describe(&self, trace: &Trace, row: usize, budget: &Budget) -> Result<[(&'static str, Json); 3], Stop> {
        let one_move = |position: usize| {
            let via = trace.kept.steps[position - 1].transition;
            let (step, after) = (&self.model.transitions[via], trace.kept.at(position));
            budget.fill(OBJECT_BYTES + 4 * after.size())?;
            let put = step.to.iter().filter(|&(state, _)| step.effect_on(state) > 0).filter_map(|it| self.place(it.0));
            let sent = self.mailboxes.iter().filter(|it| count(after, it.0) > count(trace.before(position), it.0));
            let entered = put.chain(sent.map(|(_, flows)| self.route(flows, trace, position))).collect_vec();
            let element = self.diagram.moves.get(via).map(|it| self.numbers.of(it.element));
            Ok(json!({"element": element, "entered": entered, "tokens": self.drawn(trace, position)}))
        };
        let names = diagram::tokens(self.model, &trace.kept.at(row).marking);
        Ok([
            ("tokens", self.drawn(trace, row)),
            ("whereabouts", safe(&names.join(", ")).into()),
            ("moves", passage(trace, row).map(one_move).collect::<Result<_, Stop>>()?),
        ])
    }

    fn place(&self, state: StateId) -> Option<usize> {
        self.diagram.places.get(state).filter(|place| !place.is_flag).map(|place| self.numbers.of(place.element))
    }

    /// Of the flows that share a counter, the one from the sender that has moved last.
    fn route(&self, flows: &[ElementId], trace: &Trace, position: usize) -> usize {
        let lines = || self.diagram.planes.iter().flat_map(|plane| &plane.lines);
        let span = |element: ElementId| self.diagram.elements[element].span;
        let sender = |flow: ElementId| Some(lines().find(|line| line.span == span(flow))?.ends?[0]);
        let senders = flows.iter().filter(|_| flows.len() > 1).map(|&flow| (flow, sender(flow))).collect_vec();
        let mut moves =
            trace.kept.steps[..position].iter().rev().filter_map(|it| self.diagram.moves.get(it.transition));
        let latest = moves.find_map(|moved| senders.iter().find(|it| it.1 == Some(span(moved.element))));
        self.numbers.of(latest.map_or(flows[0], |it| it.0))
    }

    /// Each element that has tokens or messages, and how many.
    fn drawn(&self, trace: &Trace, position: usize) -> Json {
        let at = trace.kept.at(position);
        let tokens = at.marking.iter().filter_map(|(state, tokens)| Some((self.place(state)?, Int::from(tokens))));
        let waiting = self.mailboxes.iter().filter(|it| count(at, it.0) > Int::ZERO);
        let messages = waiting.map(|&(var, flows)| (self.route(flows, trace, position), count(at, var)));
        let mut totals: BTreeMap<usize, Int> = BTreeMap::new();
        tokens.chain(messages).for_each(|(element, more)| *totals.entry(element).or_default() += more);
        totals.into_iter().map(|(element, total)| json!([element, total.to_string()])).collect()
    }
}

fn count(at: &Configuration, var: VarId) -> Int {
    match &at.values[var] {
        Value::Number(number) => Rat::floor(number),
        _ => Int::ZERO,
    }
}
