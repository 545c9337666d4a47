//! A model as a state machine if it always has one token, and otherwise as a Petri net, unless it is a diagram.

use super::{Edge, Field, Graph, Node, NodeId, Role, Shape, breadth_first, elements};
use crate::analysis::graphs::{Cut, Size};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IndexVec;
use crate::export::declarations;
use crate::frontend::check::writes_to_list;
use crate::model::print::Printer;
use crate::model::{FinalEntry, Finals, Formula, Marking, Model, State, StateId, TransitionId, text_size};

/// Variables whose declarations the caption has room for.
const MOST_DECLARATIONS: usize = 8;
/// A guard whose defs come to more text than this is not written out.
const LONGEST_GUARD_BYTES: usize = 4 << 20;
/// What an edge takes up besides its text, roughly.
const EDGE_BYTES: usize = 128;

/// `name` stands in for a model without a title. Unless `with_guards`, a transition shows only its action.
pub fn model(model: &Model, name: &str, size: Size, with_guards: bool, budget: &Budget) -> Graph {
    let title = model.name.as_deref().unwrap_or(name).into();
    let (nodes, edges, marks) = Default::default();
    let mut graph = Graph { kind: "model", title, claim: None, notes: Vec::new(), nodes, edges, cut: None, marks };
    if let Some(diagram) = &model.diagram {
        elements::add(&mut graph, model, diagram, budget);
        return cut(graph, size);
    }
    let is_machine = only(&model.initial).is_some()
        && model.transitions.iter().all(|transition| only(&transition.from).and(only(&transition.to)).is_some());
    let state = |(id, state): (StateId, &State)| Node {
        id: format!("state-{}", id.index()),
        shape: if is_machine { Shape::State } else { Shape::Place },
        fields: vec![Field::new(Role::Name, &state.name)],
        tokens: model.initial.tokens(id),
        initial: model.initial.tokens(id) > 0,
        is_final: match &model.finals {
            Finals::Entries(entries) if !is_machine => entries.iter().any(|entry| entry.most(id) > 0),
            finals => finals.contains(&Marking::from_iter([(id, 1)])),
        },
        ..Node::default()
    };
    graph.notes = notes(model);
    graph.nodes = model.states.iter_enumerated().map(state).collect();
    let edge = |id, from, to, fields| Edge { id, from, to, fields, on_path: false, by_cutoff: false, origin: None };
    let node_of = |state: StateId| NodeId::new(state.index());
    for (index, transition) in model.transitions.iter().enumerate() {
        let Ok(fields) =
            fields(model, index.into(), with_guards, budget).map_err(|stop| graph.cut = Some(Cut::Stopped(stop)))
        else {
            break;
        };
        let id = format!("transition-{index}");
        if let Some((from, to)) = only(&transition.from).zip(only(&transition.to)).filter(|_| is_machine) {
            graph.edges.push(edge(id, node_of(from), node_of(to), fields));
            continue;
        }
        let node = graph.nodes.push(Node { id, shape: Shape::Transition, fields, ..Node::default() });
        let weight = |count: u64| Vec::from_iter((count > 1).then(|| Field::new(Role::Weight, count.to_string())));
        for (state, count) in transition.from.iter() {
            graph.edges.push(edge(format!("take-{index}-{}", state.index()), node_of(state), node, weight(count)));
        }
        for (state, count) in transition.to.iter() {
            graph.edges.push(edge(format!("put-{index}-{}", state.index()), node, node_of(state), weight(count)));
        }
    }
    cut(graph, size)
}

/// The state of a marking that has one token.
fn only(marking: &Marking) -> Option<StateId> {
    marking.iter().next().filter(|&(_, count)| count == 1 && marking.iter().len() == 1).map(|(state, _)| state)
}

fn fields(model: &Model, via: TransitionId, with_guards: bool, budget: &Budget) -> Result<Vec<Field>, Stop> {
    let (printer, transition) = (Printer::new(model), &model.transitions[via]);
    let mut fields = vec![Field::new(Role::Action, printer.instance(via))];
    fields.extend(model.actions[transition.action].is_silent.then(|| Field::new(Role::Silent, "silent")));
    let cleared = printer.states(&transition.clears);
    fields.extend((!cleared.is_empty()).then(|| Field::after("clears", Role::Clears, cleared)));
    if with_guards {
        let written = printer.vars(writes_to_list(transition));
        fields.extend((!written.is_empty()).then(|| Field::after("writes", Role::Writes, written)));
        if let Some(guard) = &transition.guard {
            fields.push(Field::new(Role::Guard, guard_text(model, guard, LONGEST_GUARD_BYTES, budget)?));
        }
    }
    let edges = transition.from.iter().len() + transition.to.iter().len();
    budget.fill(EDGE_BYTES * edges + fields.iter().map(|field| field.text.len()).sum::<usize>())?;
    Ok(fields)
}

/// The guard as text, or a remark in its place if that would have more than about `most` bytes.
pub fn guard_text(model: &Model, guard: &Formula, most: usize, budget: &Budget) -> Result<String, Stop> {
    let size = text_size(model, guard, most);
    budget.spend(size.unwrap_or(most))?;
    Ok(size.map_or_else(|| "(too long to show)".into(), |_| Printer::new(model).formula(guard)))
}

fn notes(model: &Model) -> Vec<String> {
    let mut notes = declarations::vars(model);
    if notes.len() > MOST_DECLARATIONS {
        notes.truncate(MOST_DECLARATIONS - 1);
        notes.push("…".into());
    }
    let is_one_token = |entry: &FinalEntry| matches!(entry, FinalEntry::Exactly(tokens) if only(tokens).is_some());
    // Double borders say it all where each final marking is one token.
    if !matches!(&model.finals, Finals::Entries(entries) if entries.iter().all(is_one_token)) {
        notes.push(format!("final {}", declarations::finals(model).join(", ")));
    }
    notes
}

/// Keeps the nodes that are nearest to the initial ones.
fn cut(mut graph: Graph, size: Size) -> Graph {
    let all = Vec::from_iter(0..graph.nodes.len());
    let initial: Vec<_> = all.iter().copied().filter(|&node| graph.nodes[node].initial).collect();
    let order = breadth_first(graph.edges.iter().map(|edge| (edge.from.index(), edge.to.index())), &initial, &all);
    let mut kept = vec![false; all.len()];
    order.into_iter().take(size.nodes).for_each(|node| kept[node] = true);
    graph.cut = graph.cut.or((graph.nodes.len() > size.nodes).then_some(Cut::Nodes(size.nodes)));
    let nodes = std::mem::take(&mut graph.nodes).into_iter().zip(kept);
    let moved: IndexVec<NodeId, _> = nodes.map(|(node, kept)| kept.then(|| graph.nodes.push(node))).collect();
    for edge in std::mem::take(&mut graph.edges) {
        match (moved[edge.from], moved[edge.to]) {
            (Some(from), Some(to)) if graph.edges.len() < size.edges() => graph.edges.push(Edge { from, to, ..edge }),
            (from, to) => {
                graph.cut.get_or_insert(Cut::Edges(size.edges()));
                from.into_iter().chain(to).for_each(|node| graph.nodes[node].unfinished = true);
            }
        }
    }
    graph
}
