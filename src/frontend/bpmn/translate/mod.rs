//! The execution semantics of BPMN (chapter 13 of the standard), as a [`Net`].
//!
//! Each sequence flow is a place. A plain task or event is one step from an incoming flow to all outgoing ones, and what
//! takes longer has places of its own.

mod activities;
mod events;
mod gateways;
mod places;
mod scopes;

use super::data::{Effect, Effects};
use super::graph::{Graph, Kind, NodeId};
use super::net::{Net, Place, Role, Step};
use super::remarks::Remarks;
use crate::base::ids::IndexVec;
use places::Places;
use rustc_hash::FxHashSet;

struct Translator<'a> {
    graph: &'a Graph,
    effects: &'a IndexVec<NodeId, Effects>,
    places: &'a Places<'a>,
    /// The events that something in the diagram triggers by a signal or a fault. Others are triggered from outside.
    thrown_at: FxHashSet<NodeId>,
    net: Net,
    remarks: &'a mut Remarks,
}

/// `setup` gives values to the variables that may not start with any.
pub fn translate(graph: &Graph, effects: &IndexVec<NodeId, Effects>, setup: &Effect, remarks: &mut Remarks) -> Net {
    let mut net = Net::default();
    let places = &Places::new(graph, effects, &mut net);
    let mut translator = Translator { graph, effects, places, thrown_at: events::thrown_at(graph), net, remarks };
    for (scope, it) in graph.scopes.iter_enumerated() {
        if it.host.is_none() {
            translator.start_process(scope);
        }
        translator.warn_of_loose_nodes(scope);
        it.nodes.iter().for_each(|&node| translator.node(node));
    }
    translator.end_scopes();
    translator.warn_of_shared_signals();
    let mut net = translator.net;
    if let Some(first) = graph.scopes.first().filter(|_| !setup.writes.is_empty()) {
        let ready = net.places.push(Place { element: first.element, role: Role::Ready });
        let initial = std::mem::replace(&mut net.initial, vec![ready]);
        net.steps.insert(0, Step::silent(first.element).taking([ready]).giving(initial).with_effect(setup));
    }
    net
}

impl Translator<'_> {
    fn node(&mut self, node: NodeId) {
        match &self.graph.nodes[node].kind {
            Kind::Start(catch) => self.start_event(node, catch),
            Kind::Catch(catch) | Kind::Boundary(_, catch) => self.catch_event(node, catch),
            Kind::Throw { result, is_end } => self.throw_event(node, result, *is_end),
            Kind::Activity(activity) => self.activity(node, activity),
            Kind::Gateway(gateway) => self.gateway(node, *gateway),
        }
        let wait = match &self.graph.nodes[node] {
            it if it.is_start() => Some("the earlier instance of its process to end"),
            it => it.waits_for_message().then_some("a message"),
        };
        self.net.waits.extend(wait.map(|wait| (self.graph.nodes[node].element, wait)));
        self.choose_flows(node);
    }

    /// A silent step of the node that does nothing yet.
    fn step(&self, node: NodeId) -> Step {
        Step::silent(self.graph.nodes[node].element)
    }

    /// The step once for each way in which a token comes to the node.
    fn entering(&self, node: NodeId, step: &Step) -> Vec<Step> {
        self.places.entries(node).into_iter().map(|entry| step.clone().taking([entry])).collect()
    }

    fn sending(&self, node: NodeId, step: Step) -> Step {
        step.giving(self.places.outboxes(node))
    }

    fn receiving(&self, node: NodeId, step: Step) -> Step {
        step.taking(self.places.inbox(node))
    }

    fn add(&mut self, steps: impl IntoIterator<Item = Step>) {
        self.net.steps.extend(steps);
    }
}
