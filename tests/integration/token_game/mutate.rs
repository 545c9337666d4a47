//! Small random changes to a diagram.

use super::diagram::{Diagram, Guard, Kind, NodeId, Trigger};
use super::generate::Builder;
use super::rules;

type Mutation = fn(&mut Builder) -> Option<()>;

pub fn once(builder: &mut Builder) {
    let mutations: [Mutation; 14] = [
        change_gateway,
        change_guard,
        change_end,
        add_flow,
        add_message,
        add_start,
        add_boundary,
        add_event_subprocess,
        add_loop,
        add_link,
        add_signal,
        move_flow,
        remove_flow,
        remove_event,
    ];
    let mutation = builder.pick(&mutations);
    attempt(builder, mutation);
}

/// Tries a mutation a few times, until it leaves a diagram that is allowed.
pub fn attempt(builder: &mut Builder, mutation: Mutation) -> bool {
    let before = builder.diagram.clone();
    (0..4).any(|_| {
        let worked = mutation(builder).is_some() && rules::is_allowed(&builder.diagram);
        if !worked {
            builder.diagram = before.clone();
        }
        worked
    })
}

fn any_node(builder: &mut Builder, wanted: impl Fn(Kind) -> bool) -> Option<NodeId> {
    builder.rng.choice(builder.diagram.select(wanted))
}

fn any_flow(builder: &mut Builder) -> Option<usize> {
    builder.rng.choice(0..builder.diagram.flows.len())
}

fn connect_to_sibling(builder: &mut Builder, source: NodeId) -> Option<()> {
    let siblings: Vec<_> = builder.diagram.children(builder.diagram.nodes[source].parent?).collect();
    builder.connect_any(&[source], &siblings)
}

fn change_gateway(builder: &mut Builder) -> Option<()> {
    let gateway = any_node(builder, Kind::is_gateway)?;
    builder.diagram.nodes[gateway].kind = builder.pick(&[Kind::Exclusive, Kind::Parallel, Kind::Inclusive]);
    if builder.diagram.kind(gateway) == Kind::Parallel {
        builder
            .diagram
            .flows
            .iter_mut()
            .filter(|flow| flow.source == gateway)
            .for_each(|flow| flow.guard = Guard::None);
    }
    Some(())
}

fn change_guard(builder: &mut Builder) -> Option<()> {
    let flow = any_flow(builder)?;
    builder.diagram.flows[flow].guard = builder.guard(builder.diagram.flows[flow].source);
    Some(())
}

fn change_end(builder: &mut Builder) -> Option<()> {
    let end = any_node(builder, |kind| matches!(kind, Kind::End(_)))?;
    builder.diagram.nodes[end].kind = Kind::End(builder.result());
    Some(())
}

fn add_flow(builder: &mut Builder) -> Option<()> {
    let source = any_node(builder, rules::may_leave)?;
    connect_to_sibling(builder, source)
}

/// Prefers a receiver that is drawn to wait for a message.
pub fn add_message(builder: &mut Builder) -> Option<()> {
    let event = any_node(builder, |kind| kind.caught() == Some(Trigger::Message)).filter(|_| builder.rng.bool());
    let message = (any_node(builder, rules::may_send)?, event.or_else(|| any_node(builder, rules::may_receive))?);
    (!builder.diagram.messages.contains(&message)).then(|| builder.diagram.messages.push(message))
}

fn add_start(builder: &mut Builder) -> Option<()> {
    let (pool, trigger) = (any_node(builder, |kind| kind == Kind::Pool)?, builder.awaited());
    let start = builder.add(Some(pool), Kind::Start { trigger, interrupting: true });
    connect_to_sibling(builder, start)
}

fn add_boundary(builder: &mut Builder) -> Option<()> {
    let host = any_node(builder, Kind::is_activity)?;
    let event = builder.boundary(host);
    connect_to_sibling(builder, event)
}

fn add_event_subprocess(builder: &mut Builder) -> Option<()> {
    let scope = any_node(builder, |kind| matches!(kind, Kind::Pool | Kind::Subprocess | Kind::Callee))?;
    builder.event_subprocess(scope);
    Some(())
}

fn add_loop(builder: &mut Builder) -> Option<()> {
    any_node(builder, Kind::is_activity).map(|activity| builder.repeat(activity))
}

/// Leads a random flow into a new node, and returns that node's scope and the flow's former target.
fn divert(builder: &mut Builder, kind: Kind) -> Option<(Option<NodeId>, NodeId)> {
    let flow = any_flow(builder)?;
    let target = builder.diagram.flows[flow].target;
    let scope = builder.diagram.nodes[target].parent;
    builder.diagram.flows[flow].target = builder.add(scope, kind);
    Some((scope, target))
}

fn add_link(builder: &mut Builder) -> Option<()> {
    let link = Trigger::Link(builder.diagram.nodes.len() + 1);
    let (scope, target) = divert(builder, Kind::Throw(link))?;
    let catch = builder.add(scope, Kind::Catch(link));
    builder.connect(catch, target, Guard::None);
    Some(())
}

fn add_signal(builder: &mut Builder) -> Option<()> {
    for kind in [Kind::Throw(Trigger::Signal(0)), Kind::Catch(Trigger::Signal(0))] {
        let (_, target) = divert(builder, kind)?;
        builder.connect(builder.diagram.nodes.len() - 1, target, Guard::None);
    }
    Some(())
}

fn move_flow(builder: &mut Builder) -> Option<()> {
    let flow = any_flow(builder)?;
    let source = builder.diagram.flows.remove(flow).source;
    connect_to_sibling(builder, source)
}

fn remove_flow(builder: &mut Builder) -> Option<()> {
    any_flow(builder).map(|flow| _ = builder.diagram.flows.remove(flow))
}

fn remove_event(builder: &mut Builder) -> Option<()> {
    let event = any_node(builder, |kind| matches!(kind, Kind::Start { .. } | Kind::End(_)))?;
    builder.diagram = without(&builder.diagram, event);
    Some(())
}

/// The node to which one of this kind refers.
fn referent(kind: &mut Kind) -> Option<&mut NodeId> {
    match kind {
        Kind::Call(node) | Kind::Boundary { host: node, .. } => Some(node),
        Kind::Throw(Trigger::Link(node)) | Kind::Catch(Trigger::Link(node)) => Some(node),
        _ => None,
    }
}

/// The diagram less a node, all that needs the node, and their flows.
pub fn without(diagram: &Diagram, node: NodeId) -> Diagram {
    let mut gone = vec![node];
    while let Some(next) = (0..diagram.nodes.len()).find(|other| {
        let needs = [diagram.nodes[*other].parent, referent(&mut diagram.kind(*other)).copied()];
        !gone.contains(other) && needs.iter().flatten().any(|needed| gone.contains(needed))
    }) {
        gone.push(next);
    }
    let stays = |node: &NodeId| !gone.contains(node);
    let mut rest = diagram.clone();
    rest.nodes = (0..diagram.nodes.len()).filter(stays).map(|node| diagram.nodes[node].clone()).collect();
    rest.flows.retain(|flow| stays(&flow.source) && stays(&flow.target));
    rest.messages.retain(|(sender, receiver)| stays(sender) && stays(receiver));
    let in_nodes = rest.nodes.iter_mut().flat_map(|node| node.parent.iter_mut().chain(referent(&mut node.kind)));
    let in_flows = rest.flows.iter_mut().flat_map(|flow| [&mut flow.source, &mut flow.target]);
    let in_messages = rest.messages.iter_mut().flat_map(|(sender, receiver)| [sender, receiver]);
    for id in in_nodes.chain(in_flows).chain(in_messages) {
        *id -= gone.iter().filter(|&other| other < id).count();
    }
    rest
}
