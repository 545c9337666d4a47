//! Which diagrams are compared: those that the standard allows, with loose ends, and with one meaning.

use super::diagram::{Diagram, Flow, Guard, Kind, NodeId, Task, Trigger, Variable};

pub fn may_enter(kind: Kind) -> bool {
    let is_link = matches!(kind, Kind::Catch(Trigger::Link(_)));
    kind.is_activity()
        || kind.is_gateway()
        || matches!(kind, Kind::Catch(_) | Kind::Throw(_) | Kind::End(_)) && !is_link
}

pub fn may_leave(kind: Kind) -> bool {
    let passes = matches!(kind, Kind::Throw(trigger) if !matches!(trigger, Trigger::Link(_)));
    kind.is_activity() || kind.is_gateway() || kind.caught().is_some() || passes
}

pub fn may_send(kind: Kind) -> bool {
    matches!(kind, Kind::Task(_) | Kind::BlackBox) || kind.thrown() == Some(Trigger::Message)
}

pub fn may_receive(kind: Kind) -> bool {
    matches!(kind, Kind::Task(_) | Kind::BlackBox) && kind != Kind::Task(Task::Send)
        || kind.caught() == Some(Trigger::Message)
}

pub fn may_decide(kind: Kind) -> bool {
    kind.is_activity() || matches!(kind, Kind::Exclusive | Kind::Inclusive)
}

pub fn is_allowed(diagram: &Diagram) -> bool {
    !diagram.select(|kind| kind == Kind::Pool).is_empty()
        && (0..diagram.nodes.len()).all(|node| node_is_allowed(diagram, node))
        && diagram.flows.iter().all(|flow| flow_is_allowed(diagram, flow))
        && diagram.messages.iter().all(|&message| message_is_allowed(diagram, message))
        && [Variable::X, Variable::B].into_iter().all(|variable| stays_in_one_pool(diagram, variable))
}

fn node_is_allowed(diagram: &Diagram, node: NodeId) -> bool {
    let kind = diagram.kind(node);
    let starts: Vec<_> = diagram.starts(node).filter_map(|start| diagram.kind(start).caught()).collect();
    let has_content = diagram.children(node).any(|child| may_enter(diagram.kind(child)));
    let fits = match kind {
        Kind::Pool => has_content && are_distinct(diagram, diagram.starts(node)),
        Kind::Subprocess => has_content && matches!(starts[..], [] | [Trigger::None]),
        Kind::Callee => {
            let is_called = !diagram.select(|kind| kind == Kind::Call(node)).is_empty();
            is_called && has_content && matches!(starts[..], [] | [Trigger::None])
        }
        Kind::EventSubprocess => matches!(starts[..], [trigger] if trigger != Trigger::None),
        Kind::EventBased => {
            let targets = || diagram.outgoing(node).map(|flow| diagram.flows[flow].target);
            targets().count() > 1
                && targets().all(|target| may_race(diagram, target))
                && are_distinct(diagram, targets())
        }
        Kind::Throw(Trigger::Link(catch)) => diagram.nodes[catch].parent == diagram.nodes[node].parent,
        _ => true,
    };
    fits && diagram.outgoing(node).filter(|&flow| diagram.flows[flow].guard == Guard::Default).count() < 2
        && are_distinct(diagram, diagram.boundaries(node).into_iter())
        && are_distinct(diagram, diagram.handlers(node).into_iter())
}

/// Section 10.6.6 says what may follow an event-based gateway.
fn may_race(diagram: &Diagram, node: NodeId) -> bool {
    matches!(diagram.kind(node), Kind::Catch(_) | Kind::Task(Task::Receive { .. }))
        && diagram.incoming(node).count() == 1
        && diagram.boundaries(node).is_empty()
        && diagram.nodes[node].repeat.is_none()
}

/// Whether no two of these events compete for one signal, error or escalation.
fn are_distinct(diagram: &Diagram, events: impl Iterator<Item = NodeId>) -> bool {
    let named: Vec<_> = events
        .filter_map(|event| diagram.kind(event).caught())
        .filter(|trigger| matches!(trigger, Trigger::Signal(_) | Trigger::Error(_) | Trigger::Escalation(_)))
        .collect();
    named.iter().enumerate().all(|(index, trigger)| !named[..index].contains(trigger))
}

fn flow_is_allowed(diagram: &Diagram, flow: &Flow) -> bool {
    let (source, target) = (&diagram.nodes[flow.source], &diagram.nodes[flow.target]);
    source.parent == target.parent
        && may_leave(source.kind)
        && may_enter(target.kind)
        && (flow.guard == Guard::None || may_decide(source.kind))
}

fn message_is_allowed(diagram: &Diagram, (sender, receiver): (NodeId, NodeId)) -> bool {
    let processes = [sender, receiver].map(|node| diagram.process(node));
    may_send(diagram.kind(sender))
        && may_receive(diagram.kind(receiver))
        && processes[0] != processes[1]
        && processes.iter().all(|&process| diagram.kind(process) != Kind::Callee)
}

/// Whether a variable that is read has a writer, and belongs to one pool, so that its scope is not in question.
fn stays_in_one_pool(diagram: &Diagram, variable: Variable) -> bool {
    let readers = diagram.readers(variable);
    let Some(pool) = readers.first().map(|&reader| diagram.process(reader)) else { return true };
    let writers: Vec<_> =
        (0..diagram.nodes.len()).filter(|&node| diagram.nodes[node].writes.contains(&variable)).collect();
    diagram.kind(pool) == Kind::Pool
        && !writers.is_empty()
        && diagram.starts(pool).all(|start| writers.contains(&start))
        && readers.iter().chain(&writers).all(|&node| diagram.process(node) == pool)
}
