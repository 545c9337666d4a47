//! Where each variable is read and written, and what is assumed where the diagram does not say.
//!
//! A variable that some node declares as its output is written by such nodes alone. Any other may be set by each task or
//! event that brings data, on a way to where it is read.

use super::data::Effects;
use super::graph::{Condition, Graph, Node, NodeId, Trigger};
use super::remarks::{Approximation, Remarks};
use crate::base::graph::reachable;
use crate::base::ids::IndexVec;
use crate::base::source::Diagnostic;
use crate::base::text::few;
use crate::frontend::expression::{Variable, names};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::Name;
use crate::model::Type;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// A warning names at most so many variables, or writers of one.
const MOST_NAMED: usize = 4;

/// A moment in a run, for finding what comes before another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Moment {
    Before(NodeId),
    After(NodeId),
}

#[derive(Default)]
struct Use {
    reads: Vec<Moment>,
    /// The nodes that declare it as their output.
    writers: Vec<NodeId>,
}

pub struct Uses<'a> {
    graph: &'a Graph,
    by_name: BTreeMap<String, Use>,
}

/// The variables of the conditions that are asked once the node has occurred.
fn tested<'a>(graph: &'a Graph, node: &'a Node) -> impl Iterator<Item = &'a Name> {
    let loops = node.activity().and_then(|it| it.repeats.as_ref()).map(|it| &it.condition);
    let conditions = node.outgoing.iter().map(|&flow| &graph.flows[flow].condition).chain(loops);
    conditions.filter_map(|it| if let Condition::When(expr) = it { Some(expr) } else { None }).flat_map(names)
}

impl<'a> Uses<'a> {
    pub fn new(graph: &'a Graph, effects: &IndexVec<NodeId, Effects>) -> Self {
        let mut by_name: BTreeMap<String, Use> = BTreeMap::new();
        for (id, node) in graph.nodes.iter_enumerated() {
            let outputs = node.data.outputs.iter().flatten().filter_map(|it| it.value.as_ref()).flat_map(names);
            let inputs = node.data.inputs.iter().filter_map(|it| it.value.as_ref()).flat_map(names);
            let before = inputs.chain(node.data.decisions.iter().flat_map(|it| &it.reads));
            let after = tested(graph, node).chain(outputs).map(|name| (name, Moment::After(id)));
            for (name, moment) in after.chain(before.map(|name| (name, Moment::Before(id)))) {
                by_name.entry(name.text.clone()).or_default().reads.push(moment);
            }
            for name in effects[id].steps.iter().chain([&effects[id].on_start]).flat_map(|it| &it.writes) {
                by_name.entry(name.text.clone()).or_default().writers.push(id);
            }
        }
        Self { graph, by_name }
    }

    /// Each node with a variable that it is assumed to write. A warning says what is assumed.
    pub fn assume<'v>(&self, variables: &'v [Variable], remarks: &mut Remarks) -> Vec<(NodeId, &'v Name)> {
        let (mut assumed, mut open, unused) = (Vec::new(), Vec::new(), Use::default());
        let mut advice = None;
        for Variable { name, ty, is_declared } in variables {
            let Use { reads, writers } = self.by_name.get(&name.text).unwrap_or(&unused);
            // Where all that is declared is such as a first value, a task may well be meant to set the others.
            let is_open = writers.iter().all(|&writer| self.computes(writer, name));
            let others = if is_open { self.possible_writers(reads) } else { Vec::new() };
            let others = others.into_iter().filter(|node| !writers.contains(node)).collect_vec();
            let writing = match (&writers[..], &others[..]) {
                ([], []) => Some("keeps the value that it starts with".to_owned()),
                ([], _) if *is_declared => Some(format!("may be set to any allowed value by {}", self.list(&others))),
                ([], _) => Some(format!("may be set to any value by {}", self.list(&others))),
                (_, []) => None,
                _ => Some(format!("is set only by {}, and not by {}", self.list(writers), self.list(&others))),
            };
            advice = advice.or((!others.is_empty()).then_some(name));
            assumed.extend(others.into_iter().filter(|_| writers.is_empty()).map(|node| (node, name)));
            let typing = (!is_declared && (writing.is_some() || *ty == Type::Rat)).then_some(match ty {
                Type::Bool => "is taken for a Boolean",
                Type::Int | Type::Rat => "is taken for a number, whole or not",
                Type::String | Type::Enum(_) => "is taken for a string",
            });
            let facts = typing.map(str::to_owned).into_iter().chain(writing).join(", and ");
            open.extend((!facts.is_empty()).then_some((name, facts)));
        }
        remarks.diagnostics.extend(warning(&open, advice));
        assumed
    }

    /// Whether the node gives the variable a value that a mapping or a script says.
    fn computes(&self, node: NodeId, name: &Name) -> bool {
        self.graph.nodes[node].data.outputs.iter().flatten().any(|it| it.target.text == name.text && it.value.is_some())
    }

    fn list(&self, nodes: &[NodeId]) -> String {
        few(nodes.iter().map(|&node| show(&self.graph.element(node).name)).unique(), MOST_NAMED, "and")
    }

    /// The tasks and events that come before one of the moments, and have not said all that they write.
    fn possible_writers(&self, moments: &[Moment]) -> Vec<NodeId> {
        let graph = self.graph;
        let earlier = |moment| match moment {
            Moment::After(id) => {
                let inside = graph.nodes[id].inner().into_iter().flat_map(|scope| &graph.scopes[scope].nodes);
                inside.map(|&node| Moment::After(node)).chain([Moment::Before(id)]).collect_vec()
            }
            Moment::Before(id) => {
                let (node, mut all) = (&graph.nodes[id], graph.predecessors(id));
                all.extend(node.activity().is_some_and(|it| it.repeats.is_some()).then_some(id));
                all.extend(graph.scopes[node.scope].nodes.iter().filter(|_| node.is_event_subprocess()));
                all.into_iter().map(Moment::After).chain(graph.scopes[node.scope].host.map(Moment::Before)).collect()
            }
        };
        let may_write = |&id: &NodeId| {
            let node = &graph.nodes[id];
            let is_first = node.is_start() && graph.started_by(id).is_none() && node.inbox.flows.is_empty();
            let brings_values =
                node.data.brings_values || matches!(node.trigger(), Some(Trigger::Message | Trigger::Signal(_)));
            let is_task = node.activity().is_some_and(|it| it.inner.is_none());
            !node.data.is_complete && (is_task || brings_values && !is_first)
        };
        let passed = reachable(moments.iter().copied(), earlier);
        let passed = passed.filter_map(|moment| if let Moment::After(id) = moment { Some(id) } else { None });
        passed.filter(may_write).sorted().collect()
    }

    /// Says where an engine has two variables of one name, and ddsac has one.
    pub fn warn_of_scopes(&self, remarks: &mut Remarks) {
        let graph = self.graph;
        let has_scope = |(_, node): &(NodeId, &Node)| !node.data.inputs.is_empty() || node.data.passed.is_some();
        for (id, node) in graph.nodes.iter_enumerated().filter(has_scope) {
            let inside: FxHashSet<_> = node.inner().into_iter().flat_map(|scope| graph.within(scope)).collect();
            let is_shared = |(name, Use { reads, writers }): &(&String, &Use)| {
                let is_this = |other: &Name| other.text == **name;
                let readers = reads.iter().map(|&(Moment::Before(it) | Moment::After(it))| it);
                let is_outside = |other: NodeId| other != id && !inside.contains(&other);
                let is_read_outside = readers.clone().any(is_outside) || tested(graph, node).any(is_this);
                let is_output = node.data.outputs.iter().flatten().any(|it| is_this(&it.target));
                let is_local = node.data.inputs.iter().any(|it| is_this(&it.target)) && !is_output;
                let mut users = readers.chain(writers.iter().copied());
                let is_kept_apart = node.data.passed.as_ref().is_some_and(|passed| !passed.iter().any(is_this))
                    && users.clone().any(|it| inside.contains(&it));
                is_local && is_read_outside || is_kept_apart && (is_read_outside || users.any(is_outside))
            };
            let shared = few(self.by_name.iter().filter(is_shared).map(|(name, _)| show(name)), MOST_NAMED, "and");
            if !shared.is_empty() {
                let how = format!("has its own {shared} in an engine, but here shares that with what is around it");
                remarks.approximate(Approximation::Scope, graph.element(id), &how, "give the inner one another name");
            }
        }
    }
}

/// `advice` is a variable that more elements may write than declare it.
fn warning(open: &[(&Name, String)], advice: Option<&Name>) -> Option<Diagnostic> {
    let all = few(open.iter().map(|(name, _)| show(&name.text)), MOST_NAMED, "and");
    let warning = Diagnostic::warning("assumed-variables", format!("the diagram does not say all about {all}"));
    let mut warning = warning.at(open.first()?.0.span);
    warning.help.extend(open.iter().map(|(name, facts)| format!("{} {facts}", show(&name.text))));
    warning.help.extend(advice.map(|name| {
        format!("to say more, put `ddsac writes: {}` in the documentation of each element that sets it", name.text)
    }));
    Some(warning)
}
