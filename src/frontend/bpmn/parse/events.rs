//! Events, with what they catch or throw.

use super::Parser;
use super::file::{File, is_set, is_unset, label, text_of};
use crate::frontend::bpmn::graph::{Catch, Fault, FaultKind, Kind, NodeId, Throw, Trigger};
use crate::frontend::bpmn::remarks::Approximation;
use crate::frontend::xml::Element;
use itertools::Itertools;

/// What an event definition says.
enum Definition {
    Of(Trigger),
    Terminate,
}

impl Parser<'_, '_> {
    /// `earlier` has the activities of the scope.
    pub(super) fn event(&mut self, file: &File, xml: Element, node: NodeId, earlier: &[(Element, NodeId)]) -> Kind {
        let referred = xml.children_named("eventDefinitionRef").filter_map(|it| file.get(&it.content().value));
        let own = xml.children().filter(|child| child.name().to_ascii_lowercase().ends_with("eventdefinition"));
        let mut definitions = own.chain(referred).map(|it| self.definition(file, xml, it, node)).collect_vec();
        let is_end = xml.is("endEvent");
        if is_end || xml.name().to_ascii_lowercase().ends_with("throwevent") {
            definitions.retain(|it| !matches!(it, Definition::Of(Trigger::Message)));
            return Kind::Throw { result: self.result(definitions, node, is_end), is_end };
        }
        let trigger = self.trigger(definitions, xml, node);
        // An error always interrupts.
        let interrupts = !is_unset(xml, "cancelActivity") && !is_unset(xml, "isInterrupting")
            || matches!(&trigger, Trigger::Fault(fault) if fault.kind != FaultKind::Escalation);
        let catch = Catch { trigger, interrupts };
        if xml.is("startEvent") {
            return Kind::Start(catch);
        } else if !xml.is("boundaryEvent") {
            return Kind::Catch(catch);
        }
        let attached = file.referred(xml, "attachedToRef").map(Element::span);
        let host = earlier.iter().find(|(other, _)| Some(other.span()) == attached).map(|&(_, host)| host);
        let can_host = |&host: &NodeId| self.graph.nodes[host].activity().is_some_and(|it| !it.is_event_subprocess);
        let Some(host) = host.filter(can_host) else {
            let message = format!("{} is attached to no activity", self.graph.element(node).phrase);
            self.remarks.malformed(message, xml.span(), "move it onto the border of a task or a subprocess");
            return Kind::Catch(catch);
        };
        if catch.trigger != Trigger::Compensation {
            self.graph.nodes[host].boundaries.push(node);
        }
        Kind::Boundary(host, catch)
    }

    fn definition(&mut self, file: &File, event: Element, xml: Element, node: NodeId) -> Definition {
        // What it refers to is told by its code, or else by its name or its id.
        let key = |reference: &str, code: &str| {
            let target = file.referred(xml, reference);
            target.and_then(|it| text_of(it, code).or_else(|| label(it))).or_else(|| text_of(xml, reference))
        };
        let fault = |kind, code| Trigger::Fault(Fault { kind, code });
        let (element, scope) = (self.graph.element(node), self.graph.nodes[node].scope);
        // When a process starts is no matter to its one instance.
        let host = self.graph.scopes[scope].host;
        let starts_process =
            event.is("startEvent") && host.is_none_or(|it| !self.graph.nodes[it].is_event_subprocess());
        let mut approximate = |approximation, how, help| {
            if !starts_process {
                self.remarks.approximate(approximation, element, how, help);
            }
        };
        Definition::Of(match xml.name().to_ascii_lowercase().trim_end_matches("eventdefinition") {
            "message" => Trigger::Message,
            "timer" => {
                approximate(
                    Approximation::Timer,
                    "is a timer, which may fire at any time",
                    "durations and dates are not compared",
                );
                let cycle = xml.children_named("timeCycle").map(|it| it.content().value).next();
                Trigger::Anytime {
                    repeats: cycle.is_some_and(|it| !it.trim_start_matches(['=', ' ', '"']).starts_with("R1/")),
                }
            }
            "conditional" => {
                let help = "its variables may be set from outside the process, so its condition is not read";
                approximate(
                    Approximation::Conditional,
                    "waits for a condition, which may become true at any time",
                    help,
                );
                Trigger::Anytime { repeats: true }
            }
            "signal" => Trigger::Signal(key("signalRef", "name").or_else(|| label(event)).unwrap_or_default()),
            "link" => Trigger::Link(label(xml).or_else(|| label(event)).unwrap_or_default()),
            "error" => fault(FaultKind::Error, key("errorRef", "errorCode")),
            "escalation" => fault(FaultKind::Escalation, key("escalationRef", "escalationCode")),
            "cancel" => fault(FaultKind::Cancel, None),
            "compensate" => Trigger::Compensation,
            "terminate" => return Definition::Terminate,
            _ => {
                self.remarks.refuse(
                    &format!("events with a `{}`", xml.name()),
                    element,
                    "use one of BPMN's own triggers",
                );
                Trigger::None
            }
        })
    }

    fn result(&mut self, mut definitions: Vec<Definition>, node: NodeId, is_end: bool) -> Throw {
        let element = self.graph.element(node);
        if definitions.len() > 1 {
            self.remarks.refuse("events with several results", element, "throw each in an event of its own");
        }
        let result = match definitions.pop() {
            Some(Definition::Terminate) => Throw::Terminate,
            Some(Definition::Of(Trigger::Signal(name))) => Throw::Signal(name),
            Some(Definition::Of(Trigger::Link(name))) => Throw::Link(name),
            Some(Definition::Of(Trigger::Fault(fault))) => Throw::Fault(fault),
            Some(Definition::Of(Trigger::Compensation)) => Throw::Compensation,
            None | Some(Definition::Of(Trigger::None | Trigger::Message | Trigger::Anytime { .. })) => Throw::Nothing,
        };
        if result.compensates() {
            let how = "compensates, so each handler in its scope may run any number of times";
            self.remarks.approximate(
                Approximation::Compensation,
                element,
                how,
                "which activities have completed is not kept",
            );
        }
        if !is_end && result.is_final() {
            let message = format!("{} throws what only an end event can", element.phrase);
            self.remarks.malformed(message, element.span, "make it an end event");
        }
        result
    }

    fn trigger(&mut self, definitions: Vec<Definition>, xml: Element, node: NodeId) -> Trigger {
        let is_outside = |it: &Definition| matches!(it, Definition::Of(Trigger::Message | Trigger::Anytime { .. }));
        let element = self.graph.element(node);
        match &definitions[..] {
            [] => Trigger::None,
            [Definition::Of(trigger)] => trigger.clone(),
            [Definition::Terminate] => {
                let message = format!("{} terminates, which only an end event can", element.phrase);
                self.remarks.malformed(message, element.span, "make it an end event");
                Trigger::None
            }
            several => {
                if is_set(xml, "parallelMultiple") || !several.iter().all(is_outside) {
                    let what = "events that wait for all of several triggers, or for one of several that are thrown";
                    self.remarks.refuse(
                        what,
                        element,
                        "use an event for each, after a parallel or event-based gateway",
                    );
                }
                let is_timed = several.iter().any(|it| matches!(it, Definition::Of(Trigger::Anytime { .. })));
                self.graph.nodes[node].inbox.is_open = is_timed;
                Trigger::Message
            }
        }
    }
}
