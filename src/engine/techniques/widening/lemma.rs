//! An over-approximation as a lemma for the techniques on clauses.

use super::Reachable;
use crate::engine::automaton::Ltl;
use crate::engine::product::Product;
use crate::engine::system;
use crate::engine::techniques::Task;
use crate::model::{Comparison, Formula, FormulaKind};

/// An approximation with more atoms than these would cost the solver more than it spares.
const MOST_ATOMS: usize = 1_000;

/// Whether a lemma can say where the tokens are: all are counted, as in a lemma, or there is only one.
pub fn is_possible(task: Task) -> bool {
    let is_all = |counted: &[_]| counted.iter().copied().eq(task.model.states.indices());
    task.counters.map_or_else(|| system::is_sequential(task.model), |counters| is_all(&counters.counted))
}

/// If the automaton can wait at its start for ever, what it reaches there or with fewer obligations is all that the model
/// reaches, and no step leads out of it.
pub fn of(product: &Product, reachable: &Reachable) -> Option<Formula> {
    let (automaton, atoms) = (&product.automaton, &product.data.atoms);
    let waits = |&part| matches!(*automaton.ltl(part), Ltl::Until { meanwhile, .. } if automaton.truth(meanwhile) == Some(true));
    let is_small = atoms.atoms_in(reachable.values.values().copied()).len() <= MOST_ATOMS;
    let options = reachable.values.iter().map(|(&location, &values)| (&product.locations[location], values));
    let options = options.filter(|(location, _)| automaton.is_weaker(location.automaton_state, automaton.start())).map(
        |(location, values)| {
            let tokens = product.markings[location.marking].iter();
            let here =
                tokens.map(|(state, _)| Formula::bound(system::counter(product.model, state), Comparison::Ge, 1));
            FormulaKind::And(here.chain([atoms.formula(values, product.model)]).collect()).into()
        },
    );
    (is_small && automaton.obligations(automaton.start()).iter().all(waits))
        .then(|| FormulaKind::Or(options.collect()).into())
}
