//! Which flows a split takes, and when an inclusive gateway joins (BPMN 2.0.2, sections 13.3.1 and 13.4).

use super::diagram::{Diagram, FlowId, Guard, Kind, NodeId, Trigger};
use super::state::{Data, Instance, Token};

/// The sets of flows on which tokens may leave a node. There is none if the token is stuck.
pub fn exits(diagram: &Diagram, node: NodeId, data: Data) -> Vec<Vec<FlowId>> {
    let flows: Vec<_> = diagram.outgoing(node).collect();
    let guard = |flow: FlowId| diagram.flows[flow].guard;
    if flows.is_empty() {
        return vec![flows];
    }
    let default = flows.iter().copied().find(|&flow| guard(flow) == Guard::Default);
    let with = |wanted: &dyn Fn(Guard) -> bool| Vec::from_iter(flows.iter().copied().filter(|&it| wanted(guard(it))));
    let holds = |guard| matches!(guard, Guard::Test(test) if data.satisfies(test));
    match diagram.kind(node) {
        Kind::Exclusive => {
            let first = flows.iter().copied().find(|&flow| holds(guard(flow)));
            let mut free = with(&|guard| matches!(guard, Guard::None | Guard::Label | Guard::Prose));
            free.retain(|&flow| first.is_none_or(|first| flow < first));
            free.into_iter().chain(first.or(default)).map(|flow| vec![flow]).collect()
        }
        Kind::Inclusive => {
            let is_readable = flows.iter().any(|&flow| matches!(guard(flow), Guard::Test(_)));
            let sure = with(&|guard| holds(guard) || guard == Guard::None && is_readable);
            let free =
                with(&|guard| matches!(guard, Guard::Label | Guard::Prose) || guard == Guard::None && !is_readable);
            selections(sure, &free, default).filter(|taken| !taken.is_empty()).collect()
        }
        kind if kind.is_activity() => {
            let always = with(&|guard| matches!(guard, Guard::None | Guard::Label));
            let chosen = selections(with(&holds), &with(&|guard| guard == Guard::Prose), default);
            chosen.map(|taken| [taken, always.clone()].concat()).filter(|taken| !taken.is_empty()).collect()
        }
        _ => vec![flows],
    }
}

/// The sure flows with any of the free ones, and the default in place of none.
fn selections(
    sure: Vec<FlowId>,
    free: &[FlowId],
    default: Option<FlowId>,
) -> impl Iterator<Item = Vec<FlowId>> + use<> {
    let mut all = vec![sure];
    for &flow in free {
        all = all.into_iter().flat_map(|taken| [[&taken[..], &[flow]].concat(), taken]).collect();
    }
    all.into_iter().map(move |taken| if taken.is_empty() { Vec::from_iter(default) } else { taken })
}

/// Whether each token with a path to an empty incoming flow of the gateway also has a path to a full one.
///
/// A path may not visit the gateway. A running activity counts as a token.
pub fn may_join(diagram: &Diagram, scope: &Instance, gateway: NodeId) -> bool {
    let of_tokens = scope.tokens.iter().map(|&token| match token {
        Token::On(flow) => vec![flow],
        Token::Before(node) | Token::At(node) => onward(diagram, node),
        Token::Past(node) => diagram.outgoing(node).collect(),
    });
    of_tokens.chain(scope.children.iter().map(|child| onward(diagram, child.node))).all(|mut reached| {
        let mut next = 0;
        while let Some(&flow) = reached.get(next) {
            let target = diagram.flows[flow].target;
            for further in onward(diagram, target) {
                if target != gateway && !reached.contains(&further) {
                    reached.push(further);
                }
            }
            next += 1;
        }
        reached.retain(|&flow| diagram.flows[flow].target == gateway);
        reached.is_empty() || reached.iter().any(|&flow| scope.tokens.contains(&Token::On(flow)))
    })
}

/// The flows that a token at a node can get to next, also by a boundary event or a link.
fn onward(diagram: &Diagram, node: NodeId) -> Vec<FlowId> {
    let mut sources = diagram.boundaries(node);
    sources.push(if let Kind::Throw(Trigger::Link(catch)) = diagram.kind(node) { catch } else { node });
    sources.into_iter().flat_map(|source| diagram.outgoing(source)).collect()
}
