//! Sequence flows, and what they show of the nodes at their ends.

use super::Parser;
use super::file::{File, is_set, label, text_of};
use crate::frontend::bpmn::graph::{Catch, Condition, Flow, Gateway, Kind, NodeId, Throw, Trigger};
use crate::frontend::syntax::show;
use crate::frontend::xml::Element;
use crate::model::diagram::ElementKind;
use rustc_hash::FxHashMap;

impl Parser<'_, '_> {
    /// Joins the nodes of one scope.
    pub(super) fn sequence_flows(&mut self, file: &File, scope: Element, nodes: &[(Element, NodeId)]) {
        let by_span: FxHashMap<_, _> = nodes.iter().map(|&(xml, node)| (xml.span(), node)).collect();
        let end = |xml, attribute| file.referred(xml, attribute).and_then(|it| Some((it, *by_span.get(&it.span())?)));
        for xml in scope.children_named("sequenceFlow") {
            match (end(xml, "sourceRef"), end(xml, "targetRef")) {
                (Some(source), Some((_, target))) => self.sequence_flow(file, xml, source, target),
                (None, _) => self.dangling(file, xml, "sourceRef", "source"),
                (_, None) => self.dangling(file, xml, "targetRef", "target"),
            }
        }
        for &(xml, node) in nodes {
            self.describe_by_neighbour(xml, node);
            self.instantiate(xml, node);
            if matches!(self.graph.nodes[node].kind, Kind::Throw { result: Throw::Link(_), .. })
                && self.graph.link_target(node).is_none()
            {
                let element = self.graph.element(node);
                let message = format!("{} throws a link that nothing catches", element.phrase);
                let help = "give a catching link event in the same process or subprocess the same name";
                self.remarks.malformed(message, element.span, help);
            }
        }
    }

    fn sequence_flow(&mut self, file: &File, xml: Element, (source_xml, source): (Element, NodeId), target: NodeId) {
        let [from, to] = [source, target].map(|node| &self.graph.nodes[node]);
        let fault = match (&from.kind, &to.kind) {
            (Kind::Throw { is_end: true, .. }, _) => Some(("leaves", source)),
            (_, Kind::Start(_) | Kind::Boundary(..)) => Some(("leads into", target)),
            _ if from.is_event_subprocess() => Some(("leaves", source)),
            _ if to.is_event_subprocess() => Some(("leads into", target)),
            _ => None,
        };
        if let Some((verb, node)) = fault {
            let message =
                format!("a sequence flow {verb} {}, which can have none there", self.graph.element(node).phrase);
            return self.remarks.malformed(message, xml.span(), "use an intermediate event, or remove the flow");
        }
        let has_conditions = !matches!(from.kind, Kind::Gateway(Gateway::Parallel | Gateway::EventBased));
        let element = self.element(xml, ElementKind::SequenceFlow { source: from.element, target: to.element }, "flow");
        let [from, to] = [source, target].map(|node| show(&self.graph.element(node).name));
        self.graph.elements[element].phrase = format!("the flow from {from} to {to}");
        let is_default = file.referred(source_xml, "default").is_some_and(|flow| flow.span() == xml.span());
        let condition = match xml.children_named("conditionExpression").next() {
            _ if !has_conditions => Condition::None,
            _ if is_default => Condition::Default,
            Some(condition) => self.condition(file, condition),
            None => Condition::None,
        };
        let flow =
            self.graph.flows.push(Flow { element, source, target, condition, is_labelled: label(xml).is_some() });
        self.graph.nodes[source].outgoing.push(flow);
        self.graph.nodes[target].incoming.push(flow);
    }

    pub(super) fn condition(&mut self, file: &File, xml: Element) -> Condition {
        match file.formal(xml) {
            Some(Ok(condition)) => return Condition::When(condition),
            Some(Err(unreadable)) => self.remarks.unread(unreadable, "this condition is a free choice"),
            None => {}
        }
        Condition::Free
    }

    fn dangling(&mut self, file: &File, xml: Element, attribute: &str, end: &str) {
        // Nodes are missing once the diagram is too large.
        if self.remarks.diagnostics.iter().any(|it| it.code == "too-large") {
            return;
        }
        let name = |xml: Element| show(&label(xml).or_else(|| text_of(xml, "id")).unwrap_or_default());
        let (fault, help) = match (file.referred(xml, attribute), text_of(xml, attribute)) {
            (Some(other), _) if super::classify(other).is_some() => (
                format!("has its {end} {} in another pool or subprocess", name(other)),
                "a sequence flow crosses no border; between pools, use a message flow",
            ),
            (Some(other), _) => (
                format!("has as its {end} the `{}` {}", other.name(), name(other)),
                "a sequence flow joins events, activities and gateways",
            ),
            (None, Some(id)) => {
                (format!("has the {end} {}, which is not in the file", show(&id)), "connect or remove it")
            }
            (None, None) => (format!("has no {end}"), "connect or remove it"),
        };
        self.remarks.malformed(format!("the sequence flow {} {fault}", name(xml)), xml.span(), help);
    }

    /// An id is hard to find on the drawing, so an element without a label is told by one that is next to it.
    fn describe_by_neighbour(&mut self, xml: Element, id: NodeId) {
        let graph = &self.graph;
        let (node, element) = (&graph.nodes[id], graph.element(id));
        let named = |other: NodeId| Some(graph.element(other)).filter(|it| it.name != it.id).map(|it| show(&it.name));
        let after = node.incoming.iter().find_map(|&flow| Some(("after", named(graph.flows[flow].source)?)));
        let before = node.outgoing.iter().find_map(|&flow| Some(("before", named(graph.flows[flow].target)?)));
        let neighbour = if node.incoming.len() > 1 { before.or(after) } else { after.or(before) };
        if let (Some((side, name)), None, Some((_, noun))) = (neighbour, label(xml), super::classify(xml)) {
            let (phrase, at) = (format!("the {noun} {} {side} {name}", show(&element.id)), node.element);
            self.graph.elements[at].phrase = phrase;
        }
    }

    /// A receive task or an event-based gateway that instantiates its process does what start events do.
    fn instantiate(&mut self, xml: Element, node: NodeId) {
        if !is_set(xml, "instantiate") || !self.graph.nodes[node].incoming.is_empty() {
            return;
        }
        let starts = match self.graph.nodes[node].kind {
            Kind::Gateway(_) => self.graph.successors(node).collect(),
            _ => vec![node],
        };
        let can_start = |&start: &NodeId| {
            let start = &self.graph.nodes[start];
            let waits = matches!(start.kind, Kind::Catch(_)) || start.activity().is_some_and(|it| it.is_receive_task);
            waits && start.incoming.len() <= 1 && start.boundaries.is_empty()
        };
        if !starts.iter().all(can_start) {
            let what = "instantiating elements that have boundary events, or that lead to more than a plain event";
            return self.remarks.refuse(what, self.graph.element(node), "begin with a start event for each trigger");
        }
        for start in starts.iter().copied() {
            let trigger = self.graph.nodes[start].trigger().cloned().unwrap_or(Trigger::Message);
            self.graph.nodes[start].kind = Kind::Start(Catch { trigger, interrupts: true });
        }
        if starts != [node] {
            let scope = self.graph.nodes[node].scope;
            self.graph.scopes[scope].nodes.retain(|&other| other != node);
        }
    }
}
