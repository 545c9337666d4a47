//! A *trap* is a set of places that never loses its last token, and a *siphon* one that never gets a first.

use super::effects::Effects;
use crate::base::budget::{Budget, Stop};
use crate::engine::solver::{Circuit, Lit, NumberId, Valuation};
use rustc_hash::FxHashSet;

/// Removes the steps that need a token from the largest siphon which starts empty, and gives that siphon.
pub fn remove_dead_steps(effects: &mut Effects, budget: &Budget) -> Result<Vec<NumberId>, Stop> {
    let mut siphon: FxHashSet<NumberId> = effects.places.iter().copied().collect();
    let (mut waiting, mut taken) = (std::mem::take(&mut effects.steps), 1);
    effects.start.moves(true).for_each(|place| _ = siphon.remove(&place));
    while taken > 0 {
        budget.spend(4 * waiting.len())?;
        let before = effects.steps.len();
        effects.steps.extend(waiting.extract_if(.., |step| {
            let is_live = !step.needs.iter().any(|place| siphon.contains(place));
            step.moves(true).filter(|_| is_live).for_each(|place| _ = siphon.remove(&place));
            is_live
        }));
        taken = effects.steps.len() - before;
    }
    Ok(effects.places.iter().copied().filter(|place| siphon.contains(place)).collect())
}

/// That some place has a token, for the largest trap that is empty in the solution; unless it may start empty.
pub fn marked_trap(
    effects: &Effects,
    circuit: &mut Circuit,
    solution: &mut Valuation,
    budget: &Budget,
) -> Result<Option<Lit>, Stop> {
    let empty = effects.places.iter().copied().filter(|&place| solution.number(circuit, place).is_zero());
    let (mut trap, mut size): (FxHashSet<NumberId>, _) = (empty.collect(), usize::MAX);
    while trap.len() < std::mem::replace(&mut size, trap.len()) {
        budget.spend(8 * effects.steps.len())?;
        for step in &effects.steps {
            if !step.marks.iter().any(|place| trap.contains(place)) {
                step.moves(false).for_each(|place| _ = trap.remove(&place));
            }
        }
    }
    let tokens: Vec<Lit> =
        effects.places.iter().filter(|it| trap.contains(it)).map(|&it| effects.has_token(circuit, it)).collect();
    Ok(effects.start.marks.iter().any(|place| trap.contains(place)).then(|| circuit.or(tokens)))
}
