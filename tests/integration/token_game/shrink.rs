//! Makes a failing diagram as small as it can be while it still fails.

use super::diagram::{Diagram, Guard, Kind, Task, Trigger};
use super::mutate::without;
use super::rules;

pub fn smallest(mut diagram: Diagram, fails: impl Fn(&Diagram) -> bool) -> Diagram {
    while let Some(smaller) = simpler(&diagram).into_iter().find(|it| rules::is_allowed(it) && fails(it)) {
        diagram = smaller;
    }
    diagram
}

fn simpler(diagram: &Diagram) -> Vec<Diagram> {
    let changed = |change: &dyn Fn(&mut Diagram)| {
        let mut copy = diagram.clone();
        change(&mut copy);
        copy
    };
    let mut all = Vec::new();
    for (id, node) in diagram.nodes.iter().enumerate() {
        all.push(without(diagram, id));
        if let Kind::Call(callee) = node.kind {
            all.push(without(diagram, callee));
        }
        for exit in diagram.outgoing(id) {
            let target = diagram.flows[exit].target;
            let bypass = |it: &mut Diagram| diagram.incoming(id).for_each(|flow| it.flows[flow].target = target);
            all.push(without(&changed(&bypass), id));
        }
        let plain = match node.kind {
            Kind::Task(_) | Kind::Catch(_) | Kind::Throw(_) => Kind::Task(Task::Plain),
            Kind::End(_) => Kind::End(Trigger::None),
            Kind::Start { .. } => Kind::Start { trigger: Trigger::None, interrupting: true },
            kind => kind,
        };
        if plain != node.kind && !matches!(node.kind, Kind::Catch(Trigger::Link(_))) {
            all.push(changed(&|it| it.nodes[id].kind = plain));
        }
        all.extend(node.repeat.map(|_| changed(&|it| it.nodes[id].repeat = None)));
        all.extend((0..node.writes.len()).map(|index| changed(&|it| _ = it.nodes[id].writes.remove(index))));
    }
    for (id, flow) in diagram.flows.iter().enumerate() {
        all.push(changed(&|it| _ = it.flows.remove(id)));
        if flow.guard != Guard::None {
            all.push(changed(&|it| it.flows[id].guard = Guard::None));
        }
    }
    all.extend((0..diagram.messages.len()).map(|id| changed(&|it| _ = it.messages.remove(id))));
    all
}
