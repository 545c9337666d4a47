//! Tasks, subprocesses and calls.
//!
//! A plain task is one step. Any other activity starts in a silent step, and completes in the one that has its label.

use super::Translator;
use crate::frontend::bpmn::graph::{Activity, Condition, Loop, NodeId};
use crate::frontend::bpmn::net::{Count, Counter, CounterId, PlaceId, Role, Step, Test};
use crate::frontend::expression::build;
use itertools::Itertools;

impl Translator<'_> {
    pub(super) fn activity(&mut self, id: NodeId, activity: &Activity) {
        let (node, effects) = (&self.graph.nodes[id], &self.effects[id]);
        let receives_first = activity.is_receive_task && node.incoming.iter().any(|&flow| self.places.is_race(flow));
        let asks = self.sends_first(id) && !node.receivers.is_empty();
        let has_steps =
            effects.steps.len() > 1 || !effects.on_start.writes.is_empty() || effects.steps[0].decision.is_some();
        let lasts = activity.inner.is_some() || activity.repeats.is_some() || !node.boundaries.is_empty();
        if activity.is_for_compensation || !(lasts || asks || has_steps) {
            let step = self.leaving(id, self.receiving(id, self.occurring(id)));
            return self.add(self.entering(id, &step));
        }
        let rounds = activity
            .repeats
            .as_ref()
            .and_then(|it| it.most)
            .map(|_| self.net.counters.push(Counter { element: node.element, noun: "rounds", flows: Vec::new() }));
        if !activity.is_event_subprocess {
            let mut enter =
                self.step(id).giving(self.armed_boundaries(id)).counting(rounds.map(|it| (it, Count::Set(0))));
            if activity.inner.is_some() || !node.boundaries.is_empty() || rounds.is_some() {
                enter = self.alone(id, enter);
            }
            enter = if receives_first { self.receiving(id, enter) } else { enter };
            enter = match &activity.repeats {
                Some(Loop { tests_before: true, .. }) => enter.giving([self.places.of(id, Role::Looping)]),
                _ => self.running(id, enter),
            };
            self.add(self.entering(id, &enter));
        }
        let mut complete = self.completion(id).counting(rounds.map(|it| (it, Count::Add(1))));
        complete = if receives_first { complete } else { self.receiving(id, complete) };
        complete = if self.sends_first(id) { complete } else { self.sending(id, complete) };
        match &activity.repeats {
            Some(repeats) => {
                self.add([complete.giving([self.places.of(id, Role::Looping)])]);
                self.repeat(id, repeats, rounds);
            }
            None => self.add([self.leaving(id, complete.clearing(self.armed_boundaries(id)))]),
        }
    }

    /// Whether its messages go out as it starts, as a request does that is answered before it completes.
    fn sends_first(&self, id: NodeId) -> bool {
        let node = &self.graph.nodes[id];
        (node.waits_for_message() || node.inbox.is_open) && node.activity().is_some_and(|it| !it.is_receive_task)
    }

    pub(super) fn armed_boundaries(&self, activity: NodeId) -> Vec<PlaceId> {
        self.graph.nodes[activity].boundaries.iter().filter_map(|&event| self.armed(event)).collect()
    }

    /// The step, which waits while an instance of the activity is under way.
    pub(super) fn alone(&self, activity: NodeId, step: Step) -> Step {
        let roles = [Role::Running, Role::Open, Role::Completing, Role::Looping];
        step.testing(Test::Idle(roles.into_iter().flat_map(|role| self.places.all(activity, role)).collect()))
    }

    /// The step, by which the activity or one round of it starts.
    pub(super) fn running(&self, id: NodeId, step: Step) -> Step {
        let step = step.with_effect(&self.effects[id].on_start).giving([self.places.active(id)]);
        let step = if self.sends_first(id) { self.sending(id, step) } else { step };
        match self.graph.nodes[id].inner() {
            // A subprocess is not dead if it starts, even where it is always left by an event.
            Some(scope) => self.beginning(scope, Step { activates: Some(self.graph.nodes[id].element), ..step }),
            None => step,
        }
    }

    /// Adds the silent steps by which the activity evaluates its decisions and mappings, and gives the last, visible one.
    fn completion(&mut self, id: NodeId) -> Step {
        let places = self.places.all(id, Role::Running).chain(self.places.all(id, Role::Completing)).collect_vec();
        let mut steps = Vec::new();
        for (at, effect) in self.effects[id].steps.iter().enumerate() {
            steps.push(self.step(id).with_effect(effect).taking([places[at]]).giving(places.get(at + 1).copied()));
            if let Some(decision) = &effect.decision
                && let Some(mut table) = decision.table.clone()
            {
                table.task = Some(self.graph.nodes[id].element);
                self.net.tables.push((decision.element.clone(), table, places[at]));
            }
        }
        let last = steps.pop().unwrap_or_else(|| self.step(id));
        self.add(steps);
        let node = &self.graph.nodes[id];
        Step { activates: node.inner().is_none().then_some(node.element), ..last.visible() }
    }

    fn repeat(&mut self, id: NodeId, Loop { condition, most, .. }: &Loop, rounds: Option<CounterId>) {
        let condition = if let Condition::When(condition) = condition { Some(condition) } else { None };
        let (limit, looping) = (rounds.zip(*most), self.step(id).taking([self.places.of(id, Role::Looping)]));
        let again = looping.clone().when(condition.cloned()).counting(limit.map(|(it, most)| (it, Count::Below(most))));
        let leave = self.leaving(id, looping.clearing(self.armed_boundaries(id)));
        let at_limit = limit.filter(|_| condition.is_some()).map(|(it, most)| (it, Count::AtLeast(most)));
        self.add(at_limit.map(|count| leave.clone().counting([count])));
        self.add([self.running(id, again), leave.when(condition.cloned().map(build::not))]);
    }
}
