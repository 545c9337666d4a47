//! How an instance of a process or a subprocess starts, and how it ends once its last token is gone.

use super::Translator;
use crate::frontend::bpmn::graph::{Catch, NodeId, ScopeId, Trigger};
use crate::frontend::bpmn::net::{PlaceId, Role, Step, Test};
use itertools::Itertools;
use rustc_hash::FxHashSet;

impl Translator<'_> {
    /// A process runs once by itself, unless all its start events wait for something in the diagram.
    pub(super) fn start_process(&mut self, scope: ScopeId) {
        let mut starts = self.graph.nodes_in(scope).filter(|(_, node)| node.is_start());
        if starts.clone().next().is_none() || starts.any(|(id, _)| self.starts_by_itself(id)) {
            let first = self.beginning(scope, Step::silent(self.graph.scopes[scope].element));
            self.net.initial.extend(first.gives);
        }
    }

    fn starts_by_itself(&self, start: NodeId) -> bool {
        !self.graph.nodes[start].waits_for_message() && !self.thrown_at.contains(&start)
    }

    /// The step, which also starts an instance of the scope.
    pub(super) fn beginning(&self, scope: ScopeId, step: Step) -> Step {
        let starts = self.graph.implicit_starts(scope);
        match (self.places.of_scope(scope, Role::Ready), self.graph.scopes[scope].host) {
            (Some(ready), _) => step.giving([ready]),
            (None, _) if !starts.is_empty() => {
                let step = self.renewing(&self.graph.scopes[scope].nodes, self.opening(scope, step));
                step.giving(starts.into_iter().map(|node| self.places.of(node, Role::Triggered)))
            }
            (None, Some(host)) => self.ending_at_once(host, step),
            (None, None) => step,
        }
    }

    /// The step that starts a subprocess, if it puts no token inside.
    fn ending_at_once(&self, subprocess: NodeId, mut step: Step) -> Step {
        step.gives.retain(|&place| place != self.places.active(subprocess));
        step.giving([self.places.of(subprocess, Role::Completing)])
    }

    /// From this step on, the event subprocesses of the scope may start.
    fn opening(&self, scope: ScopeId, step: Step) -> Step {
        let open = self.places.of_scope(scope, Role::Open).filter(|_| self.graph.scopes[scope].host.is_none());
        let armed = self.graph.event_starts(scope).filter_map(|start| self.armed(start));
        step.giving(armed.chain(open).chain(self.places.of_scope(scope, Role::Listening)))
    }

    /// From this step on, the end events among the nodes have not been reached.
    pub(super) fn renewing(&self, nodes: &[NodeId], step: Step) -> Step {
        step.clearing(nodes.iter().filter_map(|&node| self.places.arrivals(node)))
    }

    pub(super) fn start_event(&mut self, node: NodeId, catch: &Catch) {
        let (scope, places) = (self.graph.nodes[node].scope, self.places);
        let is_process = self.graph.scopes[scope].host.is_none();
        let mut step = self.leaving(node, self.occurring(node));
        if !self.graph.nodes[node].outgoing.is_empty() {
            step = self.renewing(&self.graph.scopes[scope].nodes, self.opening(scope, step));
        }
        if is_process {
            step = step.testing(Test::Idle(places.tokens_in(scope)));
            if !self.graph.nodes[node].inbox.flows.is_empty() || self.thrown_at.contains(&node) {
                self.add([step.clone().taking([places.of(node, Role::Pending)])]);
            }
        }
        let step = step.taking(places.of_scope(scope, Role::Ready));
        match self.graph.started_by(node) {
            Some(subprocess) => self.trigger_subprocess(subprocess, node, catch, step),
            None => self.add((!is_process || self.starts_by_itself(node)).then_some(step)),
        }
    }

    /// The start event `occurs` in the step that triggers it, unless the subprocess maps inputs in between.
    fn trigger_subprocess(&mut self, subprocess: NodeId, start: NodeId, catch: &Catch, occurs: Step) {
        let step = self.step(subprocess);
        let triggers = match self.thrown_at.contains(&start) {
            true => vec![step.taking([self.places.of(subprocess, Role::Triggered)])],
            false => self.interruptions(start, catch, &self.receiving(start, step.taking(self.armed(start)))),
        };
        let triggers = triggers.into_iter().map(|step| self.running(subprocess, self.alone(subprocess, step)));
        let merged = |trigger: Step| match self.graph.nodes[start].outgoing.is_empty() {
            true => self.ending_at_once(subprocess, trigger.followed_by(&occurs)),
            false => trigger.followed_by(&occurs),
        };
        let steps = match self.effects[subprocess].on_start.writes.is_empty() {
            true => triggers.map(merged).collect_vec(),
            false => triggers.chain([occurs.clone()]).collect_vec(),
        };
        self.add(steps);
    }

    /// What the step does besides, if it is the one that ends the scope.
    fn closing(&self, scope: ScopeId, step: Step) -> Step {
        let host = self.graph.scopes[scope].host;
        step.clearing(self.places.inside(scope)).giving(host.map(|host| self.places.of(host, Role::Completing)))
    }

    /// Splits each step that may take the last token of a scope into one that does, and one that does not.
    pub(super) fn end_scopes(&mut self) {
        // Inner scopes come first, since the end of an outer one clears them without ending them.
        for scope in self.graph.scopes.indices().rev() {
            let Some(open) = self.places.of_scope(scope, Role::Open) else { continue };
            self.net.insides.push((open, self.places.inside(scope)));
            let tokens = self.places.tokens_in(scope);
            let set: FxHashSet<PlaceId> = tokens.iter().copied().collect();
            for step in std::mem::take(&mut self.net.steps) {
                let mut lost = step.takes.iter().chain(&step.clears);
                let is_interrupted = lost.clone().any(|&place| place == open);
                if is_interrupted
                    || !lost.any(|place| set.contains(place))
                    || step.outputs().any(|it| set.contains(&it))
                {
                    self.add([step]);
                    continue;
                }
                // A signal from inside cannot miss the boundary, which the last token would otherwise take with it.
                if step.tests.iter().any(|test| matches!(test, Test::Empty(places) if places.contains(&open))) {
                    continue;
                }
                let others = Vec::from_iter(tokens.iter().copied().filter(|place| !step.clears.contains(place)));
                let mut last = self.closing(scope, step.clone().taking([open])).testing(Test::Empty(others.clone()));
                last.clears.retain(|place| !set.contains(place) || step.clears.contains(place));
                last.reads.retain(|&place| place != open);
                self.add([last, step.testing(Test::Marked(others))]);
            }
        }
    }

    pub(super) fn warn_of_loose_nodes(&mut self, scope: ScopeId) {
        for (id, node) in self.graph.nodes_in(scope) {
            let is_unlinked =
                matches!(node.trigger(), Some(Trigger::Link(_))) && self.graph.predecessors(id).is_empty();
            if is_unlinked || node.is_loose() && !self.places.is_implicit_start(id) {
                let help = "connect it, or remove it";
                self.remarks.loose(
                    self.graph.element(id),
                    "has nothing that leads to it, so it never gets a token",
                    help,
                );
            }
        }
    }
}
