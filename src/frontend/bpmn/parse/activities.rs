//! Tasks and subprocesses, with their loop markers.

use super::Parser;
use super::file::{File, is_set, text_of};
use crate::frontend::bpmn::graph::{Activity, Condition, Kind, Loop, NodeId};
use crate::frontend::bpmn::remarks::Approximation;
use crate::frontend::syntax::tree::{Expr, ExprKind};
use crate::frontend::xml::Element;

impl Parser<'_, '_> {
    pub(super) fn activity(&mut self, file: &File, xml: Element, node: NodeId) -> Kind {
        let element = self.graph.element(node);
        if xml.is("adHocSubProcess") {
            let help = "draw the orders that are allowed, with gateways in an ordinary subprocess";
            self.remarks.refuse("ad-hoc subprocesses", element, help);
        }
        if ["startQuantity", "completionQuantity"]
            .iter()
            .any(|it| text_of(xml, it).is_some_and(|n| n != "1" && n != "0"))
        {
            self.remarks.refuse("activities that take or give several tokens", element, "set its quantities to 1");
        }
        let is_triggered = is_set(xml, "triggeredByEvent");
        let mut triggers = xml.children_named("startEvent").flat_map(Element::children);
        let compensates = is_triggered && triggers.any(|it| it.is("compensateEventDefinition"));
        let is_for_compensation = is_set(xml, "isForCompensation") || compensates;
        let is_event_subprocess = is_triggered && !is_for_compensation;
        if is_for_compensation && xml.children().any(|child| child.is("sequenceFlow")) {
            let (how, help) = ("is a compensation handler, so it is taken as a task", "its inside is not checked");
            self.remarks.approximate(Approximation::Compensation, element, how, help);
        }
        // The nodes inside ask what they are in.
        self.graph.nodes[node].kind = Kind::Activity(Activity { is_event_subprocess, ..Activity::default() });
        let inner = match () {
            _ if is_for_compensation || xml.name().to_ascii_lowercase().ends_with("task") => None,
            _ if xml.is("callActivity") => self.call(file, xml, node),
            _ => self.scope(file, xml, self.graph.nodes[node].element, Some(node)),
        };
        if is_event_subprocess && xml.children_named("startEvent").count() != 1 {
            let message = format!("{} does not have exactly one start event", self.graph.element(node).phrase);
            self.remarks.malformed(message, xml.span(), "that event says what triggers it");
        }
        let repeats = self.loop_marker(file, xml, node).filter(|_| !is_event_subprocess);
        let is_receive_task = xml.is("receiveTask");
        Kind::Activity(Activity { inner, is_receive_task, is_event_subprocess, is_for_compensation, repeats })
    }

    fn loop_marker(&mut self, file: &File, xml: Element, node: NodeId) -> Option<Loop> {
        if let Some(marker) = xml.children_named("standardLoopCharacteristics").next() {
            let condition = marker.children_named("loopCondition").next();
            let condition = condition.map_or(Condition::Free, |condition| self.condition(file, condition));
            // Some tools write 0 where the user gave no maximum.
            let most = text_of(marker, "loopMaximum").and_then(|most| most.parse().ok()).filter(|&most| most > 0);
            return Some(Loop { tests_before: is_set(marker, "testBefore"), condition, most });
        }
        let marker = xml.children_named("multiInstanceLoopCharacteristics").next()?;
        let cardinality = marker.children_named("loopCardinality").next().map(|it| it.content().value);
        let number = |text: String| text.trim_matches(['=', '$', '#', '{', '}', ' ']).parse::<u32>().ok();
        let most = cardinality.and_then(number).map(i64::from);
        let may_stop = marker.children_named("completionCondition").any(|it| !it.content().value.is_empty());
        let (how, condition) = match (most, may_stop) {
            (Some(most), false) => (most.to_string(), Condition::When(Expr::new(ExprKind::Bool(true), marker.span()))),
            (Some(most), true) => (format!("up to {most}"), Condition::Free),
            (None, _) => ("one or more".to_owned(), Condition::Free),
        };
        let how = format!("has multiple instances, which are taken as {how} in a row");
        let help = "instances that run side by side, and an empty collection, are not looked at";
        self.remarks.approximate(Approximation::MultiInstance, self.graph.element(node), &how, help);
        Some(Loop { tests_before: most == Some(0), condition, most })
    }
}
