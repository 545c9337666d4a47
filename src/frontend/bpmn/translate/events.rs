//! Intermediate, boundary and end events.
//!
//! A signal or a fault has its whole effect in the step that throws it: what is interrupted is gone, and each event that
//! catches it is triggered, and occurs in a later step.

use super::Translator;
use crate::frontend::bpmn::graph::{Catch, Graph, Kind, NodeId, Throw, Trigger};
use crate::frontend::bpmn::net::{PlaceId, Role, Step, Test};
use crate::frontend::bpmn::remarks::Approximation;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// A signal is thrown by a step for each set of the events that may wait for it, of which there may be so many.
const MOST_LISTENERS: usize = 10;

/// The events that catch the signal. A subprocess that is started by a flow or a call waits for none.
fn listeners<'a>(graph: &'a Graph, signal: &'a str) -> impl Iterator<Item = NodeId> {
    let is_entered = |id: NodeId| {
        graph.nodes[id].is_start()
            && graph.scopes[graph.nodes[id].scope].host.is_some()
            && graph.started_by(id).is_none()
    };
    let catches = move |&id: &NodeId| {
        matches!(graph.nodes[id].trigger(), Some(Trigger::Signal(name)) if name == signal && !name.is_empty())
            && !is_entered(id)
    };
    graph.nodes.indices().filter(catches)
}

pub fn thrown_at(graph: &Graph) -> FxHashSet<NodeId> {
    let targets = |node: NodeId| match &graph.nodes[node].kind {
        Kind::Throw { result: Throw::Signal(name), .. } => listeners(graph, name).collect(),
        Kind::Throw { result: Throw::Fault(fault), .. } => Vec::from_iter(graph.catcher(node, fault)),
        _ => Vec::new(),
    };
    graph.nodes.indices().flat_map(targets).collect()
}

impl Translator<'_> {
    /// The visible step of a node that has just one, with its messages and its data.
    pub(super) fn occurring(&self, id: NodeId) -> Step {
        let node = &self.graph.nodes[id];
        let activates = node.activity().filter(|it| !it.is_for_compensation).map(|_| node.element);
        let step = self.effects[id].steps.last().into_iter().fold(self.step(id).visible(), Step::with_effect);
        self.sending(id, Step { activates, ..step })
    }

    /// The flag of an event that does not interrupt, and occurs once at most while it is waited for.
    pub(super) fn armed(&self, event: NodeId) -> Option<PlaceId> {
        let Catch { trigger, interrupts } = self.graph.nodes[event].catch()?;
        let repeats = matches!(trigger, Trigger::Message | Trigger::Signal(_) | Trigger::Anytime { repeats: true });
        let is_once = !interrupts && !repeats && !self.thrown_at.contains(&event);
        self.places.all(event, Role::Armed).find(|_| is_once)
    }

    /// The step once for each way in which the event is waited for, with what it interrupts.
    pub(super) fn interruptions(&self, event: NodeId, catch: &Catch, step: &Step) -> Vec<Step> {
        let (graph, places) = (self.graph, self.places);
        let wait = |place, interrupted: Vec<PlaceId>| match catch.interrupts {
            true => step.clone().taking([place]).clearing(interrupted),
            false => step.clone().reading(place),
        };
        match (&graph.nodes[event].kind, graph.started_by(event)) {
            (&Kind::Boundary(host, _), _) => {
                let inside = graph.nodes[host].inner().into_iter().flat_map(|scope| places.inside(scope));
                let active = wait(places.active(host), inside.chain(self.armed_boundaries(host)).collect());
                // A subprocess is still under way while it waits for its message.
                let awaits_message = graph.nodes[host].inner().is_some() && graph.nodes[host].waits_for_message();
                let completing = places.all(host, Role::Completing).last().filter(|_| awaits_message);
                [active].into_iter().chain(completing.map(|place| wait(place, self.armed_boundaries(host)))).collect()
            }
            (_, Some(subprocess)) => {
                let scope = graph.nodes[subprocess].scope;
                Vec::from_iter(places.of_scope(scope, Role::Listening).map(|place| wait(place, places.inside(scope))))
            }
            _ => self.entering(event, step),
        }
    }

    /// Where a token says that the event has caught something.
    fn triggered(&self, event: NodeId) -> PlaceId {
        let own = self.places.all(event, Role::Pending).chain(self.places.all(event, Role::Caught)).next();
        own.unwrap_or_else(|| self.places.of(self.graph.started_by(event).unwrap_or(event), Role::Triggered))
    }

    pub(super) fn catch_event(&mut self, id: NodeId, catch: &Catch) {
        let (node, step) = (&self.graph.nodes[id], self.leaving(id, self.occurring(id)));
        if self.thrown_at.contains(&id) {
            self.net
                .waits
                .push((node.element, if matches!(catch.trigger, Trigger::Signal(_)) { "a signal" } else { "a fault" }));
            return self.add([step.taking([self.triggered(id)])]);
        }
        let mut step = self.receiving(id, step);
        match (&catch.trigger, self.armed(id)) {
            (Trigger::Compensation, _) if matches!(node.kind, Kind::Boundary(..)) => return,
            (Trigger::Link(_), _) if !node.incoming.is_empty() => self.add([step.clone().taking([self.triggered(id)])]),
            (_, Some(armed)) => step = step.taking([armed]),
            // Each time, it starts a branch that is an instance of its own.
            _ if !catch.interrupts && matches!(node.kind, Kind::Boundary(..)) => {
                let branch = self.places.branch(id);
                let tokens = branch.iter().flat_map(|&node| self.places.tokens_of(node));
                let outgoing = branch
                    .iter()
                    .flat_map(|&node| &self.graph.nodes[node].outgoing)
                    .map(|&flow| self.places.flow(flow));
                step = self.renewing(&branch, step).testing(Test::Idle(tokens.chain(outgoing).unique().collect()));
            }
            _ => {}
        }
        self.add(self.interruptions(id, catch, &step));
    }

    pub(super) fn throw_event(&mut self, id: NodeId, result: &Throw, is_end: bool) {
        let (graph, scope) = (self.graph, self.graph.nodes[id].scope);
        let step = self.occurring(id).giving(self.places.arrivals(id).filter(|_| is_end));
        let step = self.leaving(id, step);
        let steps = match result {
            Throw::Nothing | Throw::Compensation => vec![step],
            Throw::Terminate => vec![step.clearing(self.places.inside(scope))],
            Throw::Link(_) => vec![step.giving(graph.link_target(id).map(|target| self.triggered(target)))],
            Throw::Signal(name) => self.broadcast(id, name, step),
            Throw::Fault(fault) => match graph.catcher(id, fault) {
                Some(catcher) => self.catches(catcher).into_iter().map(|it| step.clone().together(it)).collect(),
                None if result.is_final() => {
                    vec![step.clearing(self.places.inside(graph.around(scope).last().unwrap_or(scope)))]
                }
                None => vec![step],
            },
        };
        let handlers = if result.compensates() { self.handlers(id) } else { Vec::new() };
        if handlers.is_empty() {
            return self.add(steps.iter().flat_map(|step| self.entering(id, step)).collect_vec());
        }
        let running = self.places.of(id, Role::Running);
        self.add(self.entering(id, &self.step(id).giving([running])));
        self.add(handlers.into_iter().map(|handler| self.occurring(handler).reading(running)).collect_vec());
        self.add(steps.into_iter().map(|step| step.taking([running])));
    }

    /// A signal from outside reaches all that wait for it at once, but each event here occurs by itself.
    pub(super) fn warn_of_shared_signals(&mut self) {
        let graph = self.graph;
        let signal = |id: NodeId| match graph.nodes[id].trigger()? {
            Trigger::Signal(name) if !name.is_empty() && !self.thrown_at.contains(&id) => Some((name, id)),
            _ => None,
        };
        let waiting = graph.nodes.indices().filter(|&id| !graph.nodes[id].is_start() || graph.started_by(id).is_some());
        let mut heard = FxHashSet::default();
        for (_, id) in waiting.filter_map(signal).filter(|(name, _)| !heard.insert(*name)).collect_vec() {
            let how = "shares a signal from outside with another event, and may get it without that";
            self.remarks.approximate(Approximation::Signal, graph.element(id), how, "draw what throws the signal");
        }
    }

    /// The activities that may compensate for those in the scope of the event.
    fn handlers(&self, event: NodeId) -> Vec<NodeId> {
        let (graph, scope) = (self.graph, self.graph.nodes[event].scope);
        let around = graph.scopes[scope].host.map(|host| &graph.nodes[host]).filter(|host| host.is_event_subprocess());
        let nodes = graph.within(around.map_or(scope, |host| host.scope));
        nodes.filter(|&node| graph.nodes[node].is_for_compensation()).sorted().collect()
    }

    /// What a throw does to an event, for each way in which that is waited for.
    fn catches(&self, event: NodeId) -> Vec<Step> {
        let step = self.step(event).giving([self.triggered(event)]);
        match self.graph.nodes[event].catch() {
            Some(catch) if self.places.all(event, Role::Pending).next().is_none() => {
                self.interruptions(event, catch, &step)
            }
            _ => vec![step],
        }
    }

    /// The step for each set of the events that wait for the signal.
    fn broadcast(&mut self, id: NodeId, signal: &str, step: Step) -> Vec<Step> {
        let catches = listeners(self.graph, signal).flat_map(|event| self.catches(event));
        let (starts, waiting): (Vec<_>, Vec<_>) = catches.partition(|it| it.inputs().next().is_none());
        if waiting.len() > MOST_LISTENERS {
            let what = format!("signals that more than {MOST_LISTENERS} events wait for");
            self.remarks.refuse(&what, self.graph.element(id), "use several signals, or fewer events");
            return Vec::new();
        }
        let hear = |steps: Vec<Step>, catch: Step| {
            let missed = |step: &Step| step.clone().testing(Test::Empty(catch.inputs().collect()));
            steps.iter().flat_map(|step| [missed(step), step.clone().together(catch.clone())]).collect()
        };
        waiting.into_iter().fold(vec![starts.into_iter().fold(step, Step::together)], hear)
    }
}
