//! The automaton on its own. Each edge reads one position, and a run is accepted if its last position leads to `true`.

use super::labels::{self, junction};
use super::{Construction, Edge, Node, NodeId, Size};
use crate::base::budget::{Budget, Stop};
use crate::engine::automaton::{Automaton, AutomatonStateId, Sign, Way};
use crate::model::{Formula, FormulaKind, Question};
use indexmap::{IndexMap, IndexSet};

pub fn automaton(question: &Question, size: Size, budget: &Budget) -> Construction {
    Construction::build(|graph| fill(graph, question, size, budget))
}

fn fill(graph: &mut Construction, question: &Question, size: Size, budget: &Budget) -> Result<(), Stop> {
    let mut automaton = Automaton::new(question, Default::default(), budget)?;
    let node = |automaton: &Automaton, automaton_state: AutomatonStateId, number: usize| Node {
        automaton_state: Some(labels::automaton_state(automaton, automaton_state, number)),
        initial: number == 0,
        accepting: automaton.obligations(automaton_state).is_empty(),
        ..Node::default()
    };
    let mut automaton_states = IndexSet::from([automaton.start()]);
    graph.nodes.push(node(&automaton, automaton.start(), 0));
    while let Some(&automaton_state) = automaton_states.get_index(graph.next) {
        let from = NodeId::new(graph.next);
        let mut targets: IndexMap<AutomatonStateId, Vec<Formula>> = IndexMap::new();
        for way in automaton.ways(automaton_state, budget)? {
            let target = automaton.automaton_state(&Vec::from_iter(way.next.iter().copied()));
            targets.entry(target).or_default().push(label(&automaton, &way));
        }
        for (target, labels) in targets {
            if graph.admits(Some(from), !automaton_states.contains(&target), size) {
                let (number, new) = automaton_states.insert_full(target);
                if new {
                    graph.nodes.push(node(&automaton, target, number));
                }
                let condition = Some(junction(false, labels));
                let to = number.into();
                graph.edges.push(Edge { from, to, transition: None, condition, by_cutoff: false, on_path: false });
            }
        }
        graph.next += 1;
    }
    Ok(())
}

fn label(automaton: &Automaton, way: &Way) -> Formula {
    // A run that ends with something left to do is not accepted, so `!last` goes without saying.
    let told = way.literals.iter().filter(|&&literal| way.next.is_empty() || literal != (Sign::Last, false));
    let formula = |sign| match sign {
        Sign::Condition(condition) => automaton.condition(condition).clone(),
        Sign::State(state) => FormulaKind::State(state).into(),
        Sign::Action(action) => FormulaKind::Action(action).into(),
        Sign::Last => FormulaKind::Last.into(),
    };
    junction(true, told.map(|&(sign, truth)| formula(sign).is(truth)))
}
