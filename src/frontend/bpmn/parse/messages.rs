//! Message flows, which join the nodes of different pools.

use super::Parser;
use super::file::{File, text_of};
use crate::frontend::bpmn::graph::{Kind, NodeId, Trigger};
use crate::frontend::xml::Element;
use crate::model::diagram::ElementKind;
use itertools::Itertools;

impl Parser<'_, '_> {
    pub(super) fn message_flows(&mut self, file: &File) {
        let nodes = self.graph.nodes.iter_enumerated().map(|(id, node)| (self.graph.elements[node.element].span, id));
        let copies = nodes.into_group_map();
        let at = |xml: Option<Element>| xml.and_then(|it| copies.get(&it.span())).map_or(&[][..], Vec::as_slice);
        let collaborations = || file.root.children_named("collaboration").flat_map(Element::children);
        for xml in collaborations().filter(|it| it.is("messageFlow")) {
            let flow = self.element(xml, ElementKind::MessageFlow, "message flow");
            let [source, target] = ["sourceRef", "targetRef"].map(|end| file.referred(xml, end));
            let (senders, receivers) = (at(source), at(target));
            if source.is_none() || target.is_none() {
                let help = "the end that is missing is taken for a pool that may always send and receive";
                self.remarks.loose(&self.graph.elements[flow], "is not connected at both ends", help);
            }
            let Some(&first) = receivers.first().filter(|_| senders != receivers) else { continue };
            if !self.can_receive(first) {
                let how = format!("leads to {}, which does not wait for messages", self.graph.element(first).phrase);
                let help = "it has no effect; lead it to a task, or to an event that catches a message";
                self.remarks.loose(&self.graph.elements[flow], &how, help);
                continue;
            }
            senders.iter().for_each(|&sender| self.graph.nodes[sender].receivers.push(first));
            for &receiver in receivers {
                let inbox = &mut self.graph.nodes[receiver].inbox;
                inbox.is_open |= senders.is_empty();
                inbox.flows.extend((!senders.is_empty()).then_some(flow));
            }
        }
        let pools = collaborations().filter_map(|it| file.referred(it, "processRef"));
        for task in pools.flat_map(Element::descendants).filter(|it| it.is("receiveTask")) {
            at(Some(task)).iter().for_each(|&node| self.mute(task, node));
        }
    }

    fn can_receive(&self, node: NodeId) -> bool {
        let node = &self.graph.nodes[node];
        matches!(node.kind, Kind::Activity(_)) || matches!(node.trigger(), Some(Trigger::Message | Trigger::None))
    }

    /// A receive task in a pool gets a message by a flow, or else by its name.
    fn mute(&mut self, xml: Element, node: NodeId) {
        let task = &mut self.graph.nodes[node];
        let is_named = text_of(xml, "messageRef").or_else(|| text_of(xml, "operationRef")).is_some();
        if !is_named && !task.is_start() && !task.inbox.is_open && task.inbox.flows.is_empty() {
            task.inbox.is_mute = true;
            let how = "has neither a message flow nor a message, so it never receives one";
            self.remarks.loose(self.graph.element(node), how, "draw a message flow to it, or name its message");
        }
    }
}
