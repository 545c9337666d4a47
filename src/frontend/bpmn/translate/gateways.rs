//! Gateways, and the choice among the conditional flows that leave any node.

use super::Translator;
use crate::base::graph::reachable;
use crate::frontend::bpmn::graph::{Condition, FlowId, Gateway, Kind, NodeId};
use crate::frontend::bpmn::net::{PlaceId, Role, Split, Step, Test};
use crate::frontend::expression::build;
use crate::frontend::syntax::tree::Expr;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// An inclusive split or join has a step for each set of its flows, of which there may be so many.
const MOST_INCLUSIVE_FLOWS: usize = 12;

/// When a flow gets a token.
#[derive(Clone, Copy)]
enum Taken<'a> {
    Always,
    Freely,
    When(&'a Expr),
    Otherwise,
}

impl<'a> Taken<'a> {
    fn condition(self) -> Option<&'a Expr> {
        if let Taken::When(condition) = self { Some(condition) } else { None }
    }
}

impl<'a> Translator<'a> {
    pub(super) fn gateway(&mut self, id: NodeId, gateway: Gateway) {
        let (step, entries) = (self.sending(id, self.step(id)), self.places.entries(id));
        match gateway {
            Gateway::Exclusive => self.exclusive(id, &step, entries),
            Gateway::Parallel => self.add([self.leaving(id, step.taking(entries))]),
            Gateway::Inclusive => self.inclusive_join(id, &self.leaving(id, step), &entries),
            Gateway::EventBased => {
                let (node, waiting) = (&self.graph.nodes[id], self.places.of(id, Role::Choosing));
                self.add(self.entering(id, &step.giving((!node.outgoing.is_empty()).then_some(waiting))));
                for &flow in node.outgoing.iter().filter(|&&flow| !self.places.is_race(flow)) {
                    self.net.steps.push(Step::silent(node.element).taking([waiting]).giving([self.places.flow(flow)]));
                }
                self.net.waits.push((node.element, "one of its events"));
            }
        }
    }

    fn outgoing(&self, id: NodeId) -> Vec<(FlowId, Taken<'a>)> {
        let (graph, node) = (self.graph, &self.graph.nodes[id]);
        let is_formal = node.outgoing.iter().any(|&flow| matches!(graph.flows[flow].condition, Condition::When(_)));
        let taken = |flow: FlowId| match (&graph.flows[flow].condition, &node.kind) {
            (Condition::When(condition), _) => Taken::When(condition),
            (Condition::Default, _) => Taken::Otherwise,
            (Condition::None, Kind::Gateway(Gateway::Inclusive)) if is_formal && !graph.flows[flow].is_labelled => {
                Taken::Always
            }
            (Condition::Free, _) | (Condition::None, Kind::Gateway(Gateway::Exclusive | Gateway::Inclusive)) => {
                Taken::Freely
            }
            (Condition::None, _) => Taken::Always,
        };
        node.outgoing.iter().map(|&flow| (flow, taken(flow))).collect()
    }

    /// The first flow whose condition holds is taken, and else the default.
    fn exclusive(&mut self, id: NodeId, step: &Step, entries: Vec<PlaceId>) {
        let mut flows = self.outgoing(id);
        flows.sort_by_key(|(_, taken)| matches!(taken, Taken::Otherwise));
        let mut passed = step.clone();
        for &(flow, taken) in &flows {
            let step = passed.clone().when(taken.condition().cloned()).giving([self.places.flow(flow)]);
            self.add(self.entering(id, &step));
            passed = passed.when(taken.condition().cloned().map(build::not));
        }
        if flows.is_empty() {
            self.add(self.entering(id, step));
        }
        self.note_split(id, &flows, entries);
    }

    /// Notes that the conditions may all be false, if there is then no flow to take.
    fn note_split(&mut self, id: NodeId, flows: &[(FlowId, Taken)], places: Vec<PlaceId>) {
        let Some(conditions) = flows.iter().map(|it| it.1.condition()).collect::<Option<Vec<_>>>() else { return };
        let Some(first) = conditions.first() else { return };
        let stuck = build::and(conditions.iter().map(|&it| build::not(it.clone())).collect(), first.span);
        let (element, conditions) = (self.graph.nodes[id].element, conditions.iter().map(|it| it.span).collect());
        self.net.splits.push(Split { element, places, conditions, stuck });
    }

    /// Whether the node, once it has occurred, has to choose among its outgoing flows.
    fn chooses(&self, id: NodeId) -> bool {
        let is_own = matches!(self.graph.nodes[id].kind, Kind::Gateway(Gateway::Exclusive | Gateway::EventBased));
        !is_own
            && match &self.outgoing(id)[..] {
                [(_, Taken::Freely)] => false,
                flows => flows.iter().any(|(_, taken)| matches!(taken, Taken::Freely | Taken::When(_))),
            }
    }

    /// The step, which also passes the token on.
    pub(super) fn leaving(&self, id: NodeId, step: Step) -> Step {
        match self.chooses(id) {
            true => step.giving([self.places.of(id, Role::Choosing)]),
            false => step.giving(self.graph.nodes[id].outgoing.iter().map(|&flow| self.places.flow(flow))),
        }
    }

    /// Every flow whose condition holds is taken, and the default if none does.
    pub(super) fn choose_flows(&mut self, id: NodeId) {
        if !self.chooses(id) {
            return;
        }
        let (flows, choosing, places) = (self.outgoing(id), self.places.of(id, Role::Choosing), self.places);
        let with = |wanted: fn(&Taken) -> bool| flows.iter().filter(|it| wanted(&it.1)).copied().collect_vec();
        let (always, default) = (with(|it| matches!(it, Taken::Always)), with(|it| matches!(it, Taken::Otherwise)));
        let optional = with(|it| matches!(it, Taken::Freely | Taken::When(_)));
        if !self.has_few_flows(id, optional.len()) {
            return;
        }
        // At a gateway, a flow without a condition is one whose condition holds.
        let rules_out_default = !always.is_empty() && matches!(self.graph.nodes[id].kind, Kind::Gateway(_));
        for chosen in (0..optional.len()).powerset() {
            let default = default.iter().filter(|_| chosen.is_empty() && !rules_out_default);
            let taken = chosen.iter().map(|&at| &optional[at]).chain(&always).chain(default);
            let guards = optional.iter().enumerate().filter_map(|(at, (_, taken))| {
                taken.condition().cloned().map(|it| if chosen.contains(&at) { it } else { build::not(it) })
            });
            let step = self.step(id).taking([choosing]).when(guards).giving(taken.map(|it| places.flow(it.0)));
            self.add(Some(step).filter(|step| !step.gives.is_empty()));
        }
        self.note_split(id, &flows, vec![choosing]);
    }

    fn has_few_flows(&mut self, id: NodeId, flows: usize) -> bool {
        if flows > MOST_INCLUSIVE_FLOWS {
            let what = format!("inclusive splits and joins of more than {MOST_INCLUSIVE_FLOWS} flows");
            self.remarks.refuse(&what, self.graph.element(id), "spread the flows over several gateways");
        }
        flows <= MOST_INCLUSIVE_FLOWS
    }

    /// It takes a token from each flow that has one, once no token that could get to another flow is left, apart from
    /// tokens that could also get to one of those.
    fn inclusive_join(&mut self, id: NodeId, step: &Step, entries: &[PlaceId]) {
        let (graph, incoming) = (self.graph, &self.graph.nodes[id].incoming);
        if incoming.len() < 2 || !self.has_few_flows(id, incoming.len()) {
            return self.add(self.entering(id, step));
        }
        let upstream = |&flow: &FlowId| -> FxHashSet<PlaceId> {
            let is_other = |&node: &NodeId| node != id;
            let source = Some(graph.flows[flow].source).filter(is_other);
            let nodes = reachable(source, |node| graph.predecessors(node).into_iter().filter(is_other));
            nodes.flat_map(|node| self.places.tokens_of(node)).chain([self.places.flow(flow)]).collect()
        };
        let upstream = incoming.iter().map(upstream).collect_vec();
        let all = upstream.iter().flatten().copied().sorted().dedup().collect_vec();
        for arrived in (0..incoming.len()).powerset().skip(1) {
            let awaited = all.iter().copied().filter(|place| !arrived.iter().any(|&at| upstream[at].contains(place)));
            // Its own split comes first, since the flows that it takes may lead back.
            let awaited = Test::Empty(awaited.chain([self.places.of(id, Role::Choosing)]).collect());
            self.add([step.clone().taking(arrived.iter().map(|&at| entries[at])).testing(awaited)]);
        }
        self.net.waits.push((graph.nodes[id].element, "tokens that are still on a way to it"));
    }
}
