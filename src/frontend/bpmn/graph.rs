//! The processes of a diagram as nodes and flows, with each called process in the place of its call.

use crate::base::graph::reachable;
use crate::base::ids::{IndexVec, define_id};
use crate::frontend::dmn::Evaluation;
use crate::frontend::expression::{Declaration, Unreadable};
use crate::frontend::syntax::tree::{Expr, Name};
use crate::model::diagram::{Element, ElementId};

define_id!(NodeId);
define_id!(FlowId);
define_id!(ScopeId);

#[derive(Default)]
pub struct Graph {
    /// A process that is called twice has its nodes twice, and its elements once.
    pub elements: IndexVec<ElementId, Element>,
    pub scopes: IndexVec<ScopeId, Scope>,
    pub nodes: IndexVec<NodeId, Node>,
    pub flows: IndexVec<FlowId, Flow>,
}

/// A process, or what a subprocess or a call activity runs.
pub struct Scope {
    pub element: ElementId,
    pub host: Option<NodeId>,
    pub nodes: Vec<NodeId>,
}

pub struct Node {
    pub element: ElementId,
    pub scope: ScopeId,
    pub kind: Kind,
    pub incoming: Vec<FlowId>,
    /// In the order of the file, which is that in which their conditions are tried.
    pub outgoing: Vec<FlowId>,
    pub boundaries: Vec<NodeId>,
    /// The targets of its message flows.
    pub receivers: Vec<NodeId>,
    pub inbox: Inbox,
    pub data: Data,
}

/// Where the messages of a node come from.
#[derive(Default)]
pub struct Inbox {
    /// The message flows from other nodes.
    pub flows: Vec<ElementId>,
    /// Whether one comes from a pool as a whole, or from a timer or a condition in the place of a message.
    pub is_open: bool,
    /// Whether no message can come, although there is no flow that says so.
    pub is_mute: bool,
}

pub enum Kind {
    Start(Catch),
    Catch(Catch),
    Boundary(NodeId, Catch),
    Throw { result: Throw, is_end: bool },
    Activity(Activity),
    Gateway(Gateway),
}

pub struct Catch {
    pub trigger: Trigger,
    pub interrupts: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Trigger {
    None,
    Message,
    /// A timer or a condition, which may occur at any time.
    Anytime {
        repeats: bool,
    },
    Signal(String),
    Link(String),
    Fault(Fault),
    Compensation,
}

pub enum Throw {
    /// It may send messages, as any node may.
    Nothing,
    Signal(String),
    Link(String),
    Fault(Fault),
    Compensation,
    Terminate,
}

/// What is thrown outwards, to the nearest scope that catches it.
#[derive(Clone, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    /// One without a code matches all.
    pub code: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FaultKind {
    Error,
    Escalation,
    Cancel,
}

#[derive(Default)]
pub struct Activity {
    /// None for a task, and for what is taken as one because its inside is not known.
    pub inner: Option<ScopeId>,
    pub is_receive_task: bool,
    pub is_event_subprocess: bool,
    pub is_for_compensation: bool,
    pub repeats: Option<Loop>,
}

pub struct Loop {
    pub tests_before: bool,
    pub condition: Condition,
    pub most: Option<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gateway {
    Exclusive,
    Parallel,
    Inclusive,
    EventBased,
}

pub struct Flow {
    pub element: ElementId,
    pub source: NodeId,
    pub target: NodeId,
    pub condition: Condition,
    pub is_labelled: bool,
}

#[derive(Clone)]
pub enum Condition {
    None,
    /// It is empty, or prose, or cannot be read, so it may be true or false.
    Free,
    When(Expr),
    Default,
}

/// What a node says of the variables.
#[derive(Default)]
pub struct Data {
    /// Made as an activity starts.
    pub inputs: Vec<Assignment>,
    pub decisions: Vec<Evaluation>,
    /// Each lot is made in one step, after the decisions.
    pub outputs: Vec<Vec<Assignment>>,
    /// Whether it writes nothing but what is listed here.
    pub is_complete: bool,
    /// Whether it is an event that a change of the variables comes with: a condition, or the fault of a task.
    pub brings_values: bool,
    /// For a call that keeps the variables of the two processes apart, those that it passes.
    pub passed: Option<Vec<Name>>,
}

#[derive(Clone)]
pub struct Assignment {
    pub target: Name,
    /// None for any value.
    pub value: Option<Expr>,
    /// Why it has no value, if one is written there.
    pub unread: Option<Unreadable>,
    /// What a form allows.
    pub field: Option<Declaration>,
}

impl Assignment {
    pub fn any(target: Name) -> Self {
        Self { target, value: None, unread: None, field: None }
    }

    pub fn of(target: Name, value: Option<Result<Expr, Unreadable>>) -> Self {
        match value {
            Some(Ok(value)) => Self { value: Some(value), ..Self::any(target) },
            value => Self { unread: value.and_then(Result::err), ..Self::any(target) },
        }
    }
}

impl Throw {
    pub fn compensates(&self) -> bool {
        matches!(self, Throw::Compensation | Throw::Fault(Fault { kind: FaultKind::Cancel, .. }))
    }

    /// Whether it ends its scope, even if nothing catches it.
    pub fn is_final(&self) -> bool {
        matches!(self, Throw::Terminate | Throw::Fault(Fault { kind: FaultKind::Error | FaultKind::Cancel, .. }))
    }
}

impl Node {
    pub fn activity(&self) -> Option<&Activity> {
        if let Kind::Activity(activity) = &self.kind { Some(activity) } else { None }
    }

    pub fn catch(&self) -> Option<&Catch> {
        if let Kind::Start(it) | Kind::Catch(it) | Kind::Boundary(_, it) = &self.kind { Some(it) } else { None }
    }

    pub fn trigger(&self) -> Option<&Trigger> {
        self.catch().map(|catch| &catch.trigger)
    }

    pub fn inner(&self) -> Option<ScopeId> {
        self.activity()?.inner
    }

    pub fn is_start(&self) -> bool {
        matches!(self.kind, Kind::Start(_))
    }

    pub fn is_event_subprocess(&self) -> bool {
        self.activity().is_some_and(|it| it.is_event_subprocess)
    }

    pub fn is_for_compensation(&self) -> bool {
        self.activity().is_some_and(|it| it.is_for_compensation)
    }

    /// Whether it goes on only with a message from another node.
    pub fn waits_for_message(&self) -> bool {
        self.inbox.is_mute || !self.inbox.flows.is_empty() && !self.inbox.is_open
    }

    /// Whether only a sequence flow can bring it a token, and it has none.
    pub fn is_loose(&self) -> bool {
        let is_triggered = matches!(self.kind, Kind::Start(_) | Kind::Boundary(..))
            || matches!(self.trigger(), Some(Trigger::Link(_)))
            || self.is_event_subprocess()
            || self.is_for_compensation();
        self.incoming.is_empty() && !is_triggered
    }
}

impl Graph {
    pub fn element(&self, node: NodeId) -> &Element {
        &self.elements[self.nodes[node].element]
    }

    pub fn nodes_in(&self, scope: ScopeId) -> impl Iterator<Item = (NodeId, &Node)> + Clone {
        self.scopes[scope].nodes.iter().map(|&id| (id, &self.nodes[id]))
    }

    /// The scope and those around it, from the inside out.
    pub fn around(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| Some(self.nodes[self.scopes[scope].host?].scope))
    }

    /// The nodes of the scope and of those inside it.
    pub fn within(&self, scope: ScopeId) -> impl Iterator<Item = NodeId> {
        let inside = |node: NodeId| self.nodes[node].inner().into_iter().flat_map(|it| self.scopes[it].nodes.clone());
        reachable(self.scopes[scope].nodes.clone(), inside)
    }

    /// In a scope without start events, the nodes that get a token when it starts.
    pub fn implicit_starts(&self, scope: ScopeId) -> Vec<NodeId> {
        let has_start = self.nodes_in(scope).any(|(_, node)| node.is_start());
        let starts =
            |node: &Node| !has_start && node.is_loose() && !matches!(node.kind, Kind::Throw { is_end: true, .. });
        self.nodes_in(scope).filter(|(_, node)| starts(node)).map(|(id, _)| id).collect()
    }

    /// The event subprocess that a start event belongs to.
    pub fn started_by(&self, start: NodeId) -> Option<NodeId> {
        let host = self.scopes[self.nodes[start].scope].host?;
        (self.nodes[start].is_start() && self.nodes[host].is_event_subprocess()).then_some(host)
    }

    /// The catching end of a link that the node throws.
    pub fn link_target(&self, node: NodeId) -> Option<NodeId> {
        let Kind::Throw { result: Throw::Link(name), .. } = &self.nodes[node].kind else { return None };
        let is_target = |other: &Node| matches!(other.trigger(), Some(Trigger::Link(it)) if it == name);
        self.nodes_in(self.nodes[node].scope).find(|(_, other)| is_target(other)).map(|(id, _)| id)
    }

    /// The nodes of its scope that a token can get to next.
    pub fn successors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let targets = self.nodes[node].outgoing.iter().map(|&flow| self.flows[flow].target);
        targets.chain(self.nodes[node].boundaries.iter().copied()).chain(self.link_target(node))
    }

    /// The nodes of its scope that a token can come from.
    pub fn predecessors(&self, id: NodeId) -> Vec<NodeId> {
        let node = &self.nodes[id];
        let mut all = Vec::from_iter(node.incoming.iter().map(|&flow| self.flows[flow].source));
        match &node.kind {
            Kind::Boundary(host, _) => all.push(*host),
            Kind::Catch(Catch { trigger: Trigger::Link(_), .. }) => {
                all.extend(self.scopes[node.scope].nodes.iter().filter(|&&it| self.link_target(it) == Some(id)));
            }
            _ => {}
        }
        all
    }

    /// The event that catches the fault of a node: in the nearest scope that has one, an event subprocess before a boundary
    /// event, and one with the code before one without.
    pub fn catcher(&self, thrower: NodeId, fault: &Fault) -> Option<NodeId> {
        let best = |candidates: Vec<NodeId>| {
            let rank = |event: NodeId| match self.nodes[event].trigger()? {
                Trigger::Fault(it) if it == fault => Some((0, event)),
                Trigger::Fault(it) if it.kind == fault.kind && (it.code.is_none() || fault.code.is_none()) => {
                    Some((1, event))
                }
                _ => None,
            };
            candidates.into_iter().filter_map(rank).min().map(|(_, event)| event)
        };
        // The event subprocess that it has come out of, and whether that has ended the rest of the scope.
        let mut left: Option<(NodeId, bool)> = None;
        for scope in self.around(self.nodes[thrower].scope) {
            let is_listening =
                |&start: &NodeId| left.is_none_or(|(own, ends)| !ends && self.started_by(start) != Some(own));
            if let Some(found) = best(self.event_starts(scope).filter(is_listening).collect()) {
                return Some(found);
            }
            let host = self.scopes[scope].host?;
            if let Some(found) = best(self.nodes[host].boundaries.clone()) {
                return Some(found);
            }
            let interrupts =
                self.nodes_in(scope).any(|(_, it)| it.is_start() && it.catch().is_some_and(|it| it.interrupts));
            left = self.nodes[host].is_event_subprocess().then_some((host, interrupts));
        }
        None
    }

    /// The start events of the scope's event subprocesses.
    pub fn event_starts(&self, scope: ScopeId) -> impl Iterator<Item = NodeId> {
        let inner =
            self.nodes_in(scope).filter(|(_, node)| node.is_event_subprocess()).filter_map(|(_, it)| it.inner());
        inner.flat_map(|inner| self.nodes_in(inner)).filter(|(_, node)| node.is_start()).map(|(id, _)| id)
    }
}
