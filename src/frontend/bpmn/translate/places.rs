//! The places of each flow, node and scope. They are all made before the first step, which may need those of a whole scope.

use crate::base::graph::reachable;
use crate::base::ids::IndexVec;
use crate::frontend::bpmn::data::Effects;
use crate::frontend::bpmn::graph::{FlowId, Gateway, Graph, Kind, Node, NodeId, ScopeId, Throw, Trigger};
use crate::frontend::bpmn::net::{Net, Place, PlaceId, Role};
use crate::model::diagram::ElementId;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Places<'a> {
    graph: &'a Graph,
    flows: IndexVec<FlowId, PlaceId>,
    nodes: IndexVec<NodeId, Vec<(Role, PlaceId)>>,
    scopes: IndexVec<ScopeId, Vec<(Role, PlaceId)>>,
    /// The copies of a called process share theirs.
    inboxes: FxHashMap<ElementId, PlaceId>,
    implicit_starts: FxHashSet<NodeId>,
}

/// The places that a node may need. Those that no step uses are dropped in the end.
fn roles(graph: &Graph, node: &Node, effects: &Effects) -> Vec<Role> {
    let mut roles = vec![Role::Triggered, Role::Choosing];
    match &node.kind {
        Kind::Start(_) if graph.scopes[node.scope].host.is_none() => roles.push(Role::Pending),
        Kind::Start(_) | Kind::Boundary(..) => roles.push(Role::Armed),
        Kind::Throw { result, is_end } => {
            roles.extend(is_end.then_some(Role::Reached));
            roles.extend(result.compensates().then_some(Role::Running));
        }
        Kind::Activity(activity) => {
            roles.push(if activity.inner.is_some() { Role::Open } else { Role::Running });
            roles.extend(activity.repeats.is_some().then_some(Role::Looping));
            roles.extend(effects.steps.iter().skip(activity.inner.is_none().into()).map(|_| Role::Completing));
        }
        Kind::Catch(catch) => roles.extend(matches!(catch.trigger, Trigger::Signal(_)).then_some(Role::Caught)),
        Kind::Gateway(_) => {}
    }
    roles
}

fn find(places: &[(Role, PlaceId)], role: Role) -> impl Iterator<Item = PlaceId> + Clone {
    places.iter().filter(move |it| it.0 == role).map(|it| it.1)
}

impl<'a> Places<'a> {
    pub fn new(graph: &'a Graph, effects: &IndexVec<NodeId, Effects>, net: &mut Net) -> Self {
        let mut place = |element, role| (role, net.places.push(Place { element, role }));
        let flows = graph.flows.iter().map(|flow| place(flow.element, Role::Flow).1).collect();
        let of_node = |(node, effects): (&Node, _)| {
            roles(graph, node, effects).into_iter().map(|role| place(node.element, role)).collect()
        };
        let nodes = graph.nodes.iter().zip(effects).map(of_node).collect();
        let of_scope = |scope: ScopeId| {
            let (element, starts) = (graph.scopes[scope].element, graph.nodes_in(scope).filter(|it| it.1.is_start()));
            let start = starts.map(|(_, start)| start).min_by_key(|start| start.waits_for_message());
            let mut places = Vec::from_iter(start.map(|start| place(start.element, Role::Ready)));
            if graph.event_starts(scope).next().is_some() {
                places.push(place(element, Role::Listening));
                places.extend(graph.scopes[scope].host.is_none().then(|| place(element, Role::Open)));
            }
            places
        };
        let scopes = graph.scopes.indices().map(of_scope).collect();
        let receivers = graph.nodes.iter().filter(|node| node.waits_for_message()).map(|node| node.element).unique();
        let inboxes = receivers.map(|element| (element, place(element, Role::Inbox).1)).collect();
        let implicit_starts = graph.scopes.indices().flat_map(|scope| graph.implicit_starts(scope)).collect();
        Self { graph, flows, nodes, scopes, inboxes, implicit_starts }
    }

    pub fn flow(&self, flow: FlowId) -> PlaceId {
        self.flows[flow]
    }

    pub fn all(&self, node: NodeId, role: Role) -> impl Iterator<Item = PlaceId> + Clone {
        find(&self.nodes[node], role)
    }

    /// The node's place for a role that its kind has.
    pub fn of(&self, node: NodeId, role: Role) -> PlaceId {
        self.all(node, role).next().unwrap_or_else(|| unreachable!("the node has no such place"))
    }

    /// The place that has a token while the activity is under way.
    pub fn active(&self, activity: NodeId) -> PlaceId {
        self.of(activity, if self.graph.nodes[activity].inner().is_some() { Role::Open } else { Role::Running })
    }

    pub fn of_scope(&self, scope: ScopeId, role: Role) -> Option<PlaceId> {
        match self.graph.scopes[scope].host {
            Some(host) if role == Role::Open => self.all(host, role).next(),
            _ => find(&self.scopes[scope], role).next(),
        }
    }

    /// Where a token that comes to the node is taken from. Behind an event-based gateway, it waits in the gateway.
    pub fn entries(&self, node: NodeId) -> Vec<PlaceId> {
        let entry = |&flow: &FlowId| match self.graph.flows[flow].source {
            gateway if self.is_race(flow) => self.of(gateway, Role::Choosing),
            _ => self.flows[flow],
        };
        match &self.graph.nodes[node].incoming[..] {
            [] => vec![self.of(node, Role::Triggered)],
            flows => flows.iter().map(entry).unique().collect(),
        }
    }

    /// Whether the flow leads from an event-based gateway to something that waits.
    pub fn is_race(&self, flow: FlowId) -> bool {
        let [source, target] =
            [self.graph.flows[flow].source, self.graph.flows[flow].target].map(|it| &self.graph.nodes[it]);
        matches!(source.kind, Kind::Gateway(Gateway::EventBased)) && !matches!(target.kind, Kind::Gateway(_))
    }

    pub fn is_implicit_start(&self, node: NodeId) -> bool {
        self.implicit_starts.contains(&node)
    }

    fn starts_process(&self, node: NodeId) -> Option<PlaceId> {
        self.all(node, Role::Pending).next()
    }

    /// Where the node takes a message from, if it waits for one. A subprocess starts without.
    pub fn inbox(&self, id: NodeId) -> Option<PlaceId> {
        let node = &self.graph.nodes[id];
        self.inboxes.get(&node.element).copied().filter(|_| !node.is_start() || self.graph.started_by(id).is_some())
    }

    /// Where its messages go. One for a node that may as well get it from outside is of no account.
    pub fn outboxes(&self, node: NodeId) -> Vec<PlaceId> {
        let receivers = self.graph.nodes[node].receivers.iter();
        let starts = receivers.clone().filter_map(|&it| self.starts_process(it)).unique();
        starts.chain(receivers.filter_map(|&it| self.inbox(it))).collect()
    }

    /// The places of the node whose tokens keep its scope from ending.
    pub fn tokens_of(&self, node: NodeId) -> impl Iterator<Item = PlaceId> {
        let is_token = |it: &&(Role, PlaceId)| !matches!(it.0, Role::Pending | Role::Armed | Role::Reached);
        let incoming = self.graph.nodes[node].incoming.iter().map(|&flow| self.flows[flow]);
        self.nodes[node].iter().filter(is_token).map(|it| it.1).chain(incoming)
    }

    /// The same for all nodes of the scope. A process that is only ready has not started.
    pub fn tokens_in(&self, scope: ScopeId) -> Vec<PlaceId> {
        let ready = self.of_scope(scope, Role::Ready).filter(|_| self.graph.scopes[scope].host.is_some());
        self.graph.scopes[scope].nodes.iter().flat_map(|&node| self.tokens_of(node)).chain(ready).collect()
    }

    /// All that is left empty when the scope is interrupted.
    pub fn inside(&self, scope: ScopeId) -> Vec<PlaceId> {
        let nested = self.graph.within(scope).filter_map(|node| self.graph.nodes[node].inner());
        let own = |scope| self.tokens_in(scope).into_iter().chain(self.of_scope(scope, Role::Listening));
        let armed = self.graph.within(scope).filter(|&node| !self.is_armed_outside(node, scope));
        nested.chain([scope]).flat_map(own).chain(armed.flat_map(|node| self.all(node, Role::Armed))).collect()
    }

    /// The start event of an event subprocess is armed by the scope around it, and stays so when the subprocess ends.
    fn is_armed_outside(&self, node: NodeId, scope: ScopeId) -> bool {
        self.graph.nodes[node].scope == scope && self.graph.nodes[node].is_start()
    }

    /// The nodes that only a token from this one gets to.
    pub fn branch(&self, event: NodeId) -> Vec<NodeId> {
        let graph = self.graph;
        let is_root = |&(id, node): &(NodeId, &Node)| {
            let is_entered =
                matches!(node.kind, Kind::Boundary(..)) || matches!(node.trigger(), Some(Trigger::Link(_)));
            node.is_start() || self.is_implicit_start(id) && !is_entered
        };
        let roots = graph.nodes_in(graph.nodes[event].scope).filter(is_root).map(|it| it.0);
        let others: FxHashSet<_> = reachable(roots, |node| graph.successors(node).filter(|&it| it != event)).collect();
        reachable([event], |node| graph.successors(node).filter(|it| !others.contains(it))).collect()
    }

    /// The place that counts the arrivals at an end event, unless the first leaves no token for a second.
    pub fn arrivals(&self, node: NodeId) -> Option<PlaceId> {
        let ends_all = matches!(self.graph.nodes[node].kind, Kind::Throw { result: Throw::Terminate, .. });
        self.all(node, Role::Reached).next().filter(|_| !ends_all)
    }
}
