//! Takes out of each guard what is known where its step starts, and turns the rest into updates as far as it defines them.
//!
//! A *fact* is a conjunct on the next values alone that every step into a location has. Translated programs have many:
//! they give names to their terms, and repeat the names' definitions in each step. Runs keep their length and all their
//! values, since a variable that drops out of the search still has its update.

use super::Shape;
use super::definitions::extract;
use super::raise::Raising;
use crate::base::budget::{Budget, Stop};
use crate::engine::solver::{Circuit, Expr, Lit, Substitution, Support, Variable};
use crate::model::Formula;
use rustc_hash::FxHashSet;

/// Gives for each location what is left of its facts once their definitions are used, and all of them as a formula.
pub fn simplify(circuit: &mut Circuit, shape: &mut Shape, budget: &Budget) -> Result<Vec<(Lit, Formula)>, Stop> {
    let next: FxHashSet<Variable> = shape.slots.iter().map(|slot| slot.next).collect();
    let mut common: Vec<Option<Vec<Lit>>> = vec![None; shape.locations.len()];
    for step in &shape.steps {
        budget.spend(std::mem::take(&mut circuit.work))?;
        let own = circuit.conjuncts(step.guard);
        circuit.work += 4 * own.len();
        let has: FxHashSet<Lit> = own.iter().copied().collect();
        common[step.to].get_or_insert(own).retain(|conjunct| has.contains(conjunct));
    }
    let mut unpriming = shape.unpriming();
    // The bits of locations and obligations keep their places in the guards.
    let places = shape.locations.iter().map(|location| location.is_here.variable());
    let control: FxHashSet<Variable> =
        places.chain(shape.obligations.iter().map(|&slot| shape.slots[slot].now)).collect();
    let is_data = |variable| shape.slot_of.contains_key(&variable) && !control.contains(&variable);
    let (mut lemmas, mut uses) = (Vec::new(), Vec::new());
    for (location, conjuncts) in shape.locations.iter().zip(common) {
        budget.spend(std::mem::take(&mut circuit.work))?;
        let mut facts = conjuncts.unwrap_or_default();
        facts.retain(|&fact| Support::of(circuit, &Expr::Bit(fact)).variables.iter().all(|it| next.contains(it)));
        facts.iter_mut().for_each(|fact| *fact = unpriming.lit(circuit, *fact));
        let all = circuit.and(facts.iter().copied());
        let (definitions, rest) = extract(circuit, all, &is_data, budget)?;
        let mut substitution = Substitution::default();
        definitions.into_iter().for_each(|(variable, value)| substitution.set(variable, value));
        uses.push((FxHashSet::from_iter(facts), substitution));
        if all != Lit::TRUE {
            let [all, rest] = [all, rest].map(|facts| circuit.implies(location.is_here, facts));
            lemmas.push((rest, Raising::new(circuit, &shape.vocabulary).formula(all)));
        }
    }
    for step in &mut shape.steps {
        budget.spend(std::mem::take(&mut circuit.work))?;
        budget.room_for(circuit.bytes())?;
        if let Some(from) = step.from.filter(|&from| !uses[from].0.is_empty()) {
            let (facts, substitution) = &mut uses[from];
            let news = circuit.conjuncts(step.guard).into_iter().filter(|conjunct| !facts.contains(conjunct));
            let news: Vec<Lit> = news.map(|conjunct| substitution.lit(circuit, conjunct)).collect();
            step.guard = circuit.and(news.into_iter().chain([shape.locations[from].is_here]));
        }
        let (definitions, guard) = extract(circuit, step.guard, &|variable| next.contains(&variable), budget)?;
        step.guard = guard;
        for (slot, value) in &mut step.updates {
            if let Some(defined) = definitions.get(&shape.slots[*slot].next) {
                *value = defined.clone();
            }
        }
    }
    Ok(lemmas)
}
