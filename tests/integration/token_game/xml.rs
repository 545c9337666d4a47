//! Writes a diagram as BPMN 2.0.

use super::diagram::{Diagram, Guard, Kind, NodeId, Task, Test, Trigger, Variable};
use std::cmp::Ordering;
use std::collections::BTreeSet;

pub fn write(diagram: &Diagram) -> String {
    let mut lines = vec![
        r#"<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" id="d" targetNamespace="urn:d">"#
            .to_owned(),
    ];
    lines.extend((0..diagram.nodes.len()).filter_map(|node| declaration(diagram, node)).collect::<BTreeSet<_>>());
    if diagram.has_collaboration() {
        lines.push(r#"<collaboration id="c">"#.to_owned());
        for pool in diagram.select(|kind| matches!(kind, Kind::Pool | Kind::BlackBox)) {
            let name = diagram.label(pool);
            lines.push(match diagram.kind(pool) {
                Kind::Pool => format!(r#"  <participant id="p{pool}" name="{name}" processRef="n{pool}"/>"#),
                _ => format!(r#"  <participant id="n{pool}" name="{name}"/>"#),
            });
        }
        for (index, (sender, receiver)) in diagram.messages.iter().enumerate() {
            lines.push(format!(r#"  <messageFlow id="m{index}" sourceRef="n{sender}" targetRef="n{receiver}"/>"#));
        }
        lines.push("</collaboration>".to_owned());
    }
    for process in diagram.select(|kind| matches!(kind, Kind::Pool | Kind::Callee)) {
        lines.extend(element(diagram, process));
    }
    lines.join("\n") + "\n</definitions>\n"
}

/// The root element to which a node refers.
fn declaration(diagram: &Diagram, node: NodeId) -> Option<String> {
    let kind = diagram.kind(node);
    if kind == Kind::Task(Task::Receive { message_ref: true }) {
        return Some(format!(r#"<message id="message{node}" name="message{node}"/>"#));
    }
    match kind.caught().or(kind.thrown())? {
        Trigger::Signal(name) => Some(format!(r#"<signal id="signal{name}" name="signal{name}"/>"#)),
        Trigger::Error(Some(code)) => Some(format!(r#"<error id="error{code}" errorCode="error{code}"/>"#)),
        Trigger::Escalation(Some(code)) => {
            Some(format!(r#"<escalation id="escalation{code}" escalationCode="escalation{code}"/>"#))
        }
        _ => None,
    }
}

fn element(diagram: &Diagram, node: NodeId) -> Vec<String> {
    let kind = diagram.kind(node);
    let (tag, mut attributes) = tag(kind, node);
    if let Some(flow) = diagram.outgoing(node).find(|&flow| diagram.flows[flow].guard == Guard::Default) {
        attributes += &format!(r#" default="f{flow}""#);
    }
    let head = format!(r#"<{tag} id="n{node}" name="{}"{attributes}>"#, diagram.label(node));
    let details = [
        documentation(diagram, node),
        kind.caught().or(kind.thrown()).and_then(definition),
        diagram.nodes[node].repeat.map(|repeat| {
            let text =
                repeat.condition.map(|test| format!("<loopCondition>{}</loopCondition>", condition(diagram, test)));
            let (before, text) = (repeat.test_before, text.unwrap_or_default());
            format!(r#"<standardLoopCharacteristics testBefore="{before}">{text}</standardLoopCharacteristics>"#)
        }),
    ];
    let head = head + &details.into_iter().flatten().collect::<String>();
    let children = diagram.children(node).flat_map(|child| element(diagram, child));
    let content: Vec<_> = children.chain(flows(diagram, node)).map(|line| format!("  {line}")).collect();
    if content.is_empty() {
        vec![format!("{head}</{tag}>")]
    } else {
        [vec![head], content, vec![format!("</{tag}>")]].concat()
    }
}

/// The name of a node's element, and the attributes that only its kind has.
fn tag(kind: Kind, node: NodeId) -> (&'static str, String) {
    let tag = match kind {
        Kind::Pool | Kind::Callee => "process",
        Kind::BlackBox => "participant",
        Kind::Task(Task::Plain) => "task",
        Kind::Task(Task::User) => "userTask",
        Kind::Task(Task::Service) => "serviceTask",
        Kind::Task(Task::Send) => "sendTask",
        Kind::Task(Task::Receive { .. }) => "receiveTask",
        Kind::Subprocess | Kind::EventSubprocess => "subProcess",
        Kind::Call(_) => "callActivity",
        Kind::Exclusive => "exclusiveGateway",
        Kind::Parallel => "parallelGateway",
        Kind::Inclusive => "inclusiveGateway",
        Kind::EventBased => "eventBasedGateway",
        Kind::Start { .. } => "startEvent",
        Kind::Boundary { .. } => "boundaryEvent",
        Kind::Catch(_) => "intermediateCatchEvent",
        Kind::Throw(_) => "intermediateThrowEvent",
        Kind::End(_) => "endEvent",
    };
    let attributes = match kind {
        Kind::Task(Task::Receive { message_ref: true }) => format!(r#" messageRef="message{node}""#),
        Kind::EventSubprocess => r#" triggeredByEvent="true""#.to_owned(),
        Kind::Call(callee) => format!(r#" calledElement="n{callee}""#),
        Kind::Start { interrupting: false, .. } => r#" isInterrupting="false""#.to_owned(),
        Kind::Boundary { host, interrupting, .. } => {
            format!(r#" attachedToRef="n{host}" cancelActivity="{interrupting}""#)
        }
        _ => String::new(),
    };
    (tag, attributes)
}

fn documentation(diagram: &Diagram, node: NodeId) -> Option<String> {
    let read = diagram.nodes[node].writes.iter().filter(|&&variable| !diagram.readers(variable).is_empty());
    let names: Vec<_> = read.map(|&variable| if variable == Variable::X { "x" } else { "b" }).collect();
    let list = match diagram.kind(node) {
        _ if !names.is_empty() => names.join(", "),
        Kind::Task(_) => "none".to_owned(),
        _ => return None,
    };
    Some(format!("<documentation>ddsac writes: {list}</documentation>"))
}

fn definition(trigger: Trigger) -> Option<String> {
    let named = |sort: &str, code: Option<u8>| {
        let reference = code.map(|code| format!(r#" {sort}Ref="{sort}{code}""#));
        format!("<{sort}EventDefinition{}/>", reference.unwrap_or_default())
    };
    Some(match trigger {
        Trigger::None => return None,
        Trigger::Message => named("message", None),
        Trigger::Terminate => named("terminate", None),
        Trigger::Signal(name) => named("signal", Some(name)),
        Trigger::Error(code) => named("error", code),
        Trigger::Escalation(code) => named("escalation", code),
        Trigger::Link(catch) => format!(r#"<linkEventDefinition name="link{catch}"/>"#),
        Trigger::Timer { cycle } => {
            let time = if cycle { "<timeCycle>R/PT1H</timeCycle>" } else { "<timeDuration>PT1H</timeDuration>" };
            format!("<timerEventDefinition>{time}</timerEventDefinition>")
        }
    })
}

fn flows(diagram: &Diagram, scope: NodeId) -> impl Iterator<Item = String> {
    let inside =
        diagram.flows.iter().enumerate().filter(move |(_, flow)| diagram.nodes[flow.source].parent == Some(scope));
    inside.map(|(index, flow)| {
        let head = format!(r#"<sequenceFlow id="f{index}" sourceRef="n{}" targetRef="n{}""#, flow.source, flow.target);
        let text = match flow.guard {
            Guard::None | Guard::Default => return head + "/>",
            Guard::Label => return head + r#" name="if need be"/>"#,
            Guard::Prose => "the customer has agreed".to_owned(),
            Guard::Test(test) => condition(diagram, test),
        };
        format!("{head}><conditionExpression>{text}</conditionExpression></sequenceFlow>")
    })
}

fn condition(diagram: &Diagram, test: Test) -> String {
    let text = match (test, diagram.juel) {
        (Test::X(Ordering::Less, true), _) => "x &lt; 1",
        (Test::X(Ordering::Less, false), _) => "x >= 1",
        (Test::X(Ordering::Greater, true), _) => "x > 1",
        (Test::X(Ordering::Greater, false), _) => "x &lt;= 1",
        (Test::X(Ordering::Equal, true), true) => "x == 1",
        (Test::X(Ordering::Equal, true), false) => "x = 1",
        (Test::X(Ordering::Equal, false), _) => "x != 1",
        (Test::B(true), _) => "b",
        (Test::B(false), true) => "!b",
        (Test::B(false), false) => "not(b)",
    };
    if diagram.juel { format!("${{{text}}}") } else { format!("={text}") }
}
