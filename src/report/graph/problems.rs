//! Colours a graph of the model where it is unsound.

use super::elements::node_id;
use super::{Field, Graph, Mark, Numbers, Role};
use crate::analysis::soundness::Problem;
use crate::driver::Soundness;
use crate::model::{Model, StateId, TransitionId};
use crate::report::terminal::sound::{caveat, message};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// Problems that the caption has room for.
const MOST_NOTES: usize = 6;

/// Highlights the states and transitions, or the elements, that have a part in a problem, and lists the problems in the caption.
pub fn mark_problems(graph: &mut Graph, model: &Model, found: &Soundness) {
    let state = |state: StateId| format!("state-{}", state.index());
    let transition = |via: &TransitionId| format!("transition-{}", via.index());
    let mut words: FxHashMap<String, IndexSet<&str>> = FxHashMap::default();
    let numbers = model.diagram.as_deref().map(Numbers::new);
    for problem in &found.problems {
        let (ids, blocked): (Vec<_>, &[_]) = match problem {
            Problem::Unbounded { .. } => (problem.growing(model).into_iter().map(state).collect(), &[]),
            Problem::Reached(it) => (it.marking.iter().map(|(marked, _)| state(marked)).collect(), &it.blocked),
            Problem::Unsafe { state: doubled, .. } => (vec![state(*doubled)], &[]),
            Problem::Dead(via, _) => (vec![transition(via)], &[]),
            Problem::Mishap(_) | Problem::Table(_) => (Vec::new(), &[]),
        };
        let mark = Mark::of(model, problem);
        let elements = mark.elements.iter().filter_map(|&element| Some(node_id(numbers.as_ref()?.of(element))));
        let marks = ids.into_iter().chain(elements).map(|id| (id, problem.kind()));
        for (id, word) in marks.chain(blocked.iter().map(|via| (transition(via), "blocked"))) {
            words.entry(id).or_default().insert(word);
        }
        graph.marks.push(mark);
    }
    let nodes = graph.nodes.iter_mut().map(|node| (&node.id, &mut node.fields, &mut node.on_path));
    let edges = graph.edges.iter_mut().map(|edge| (&edge.id, &mut edge.fields, &mut edge.on_path));
    for (id, fields, highlighted) in nodes.chain(edges) {
        if let Some(words) = words.remove(id) {
            fields.push(Field::new(Role::Problem, Vec::from_iter(words).join(", ")));
            *highlighted = true;
        }
    }
    graph.notes.push(match &found.unfinished {
        None => format!("The model is {}.", found.verdict()),
        Some(reason) => format!("There may be problems that are not shown: {reason}."),
    });
    graph.notes.extend(caveat(model).map(|caveat| format!("Note: {caveat}.")));
    let listed = found.problems.iter().take(MOST_NOTES);
    graph.notes.extend(listed.map(|problem| format!("{}: {}", problem.kind(), message(model, problem))));
    graph.notes.extend((found.problems.len() > MOST_NOTES).then(|| "…".into()));
}
