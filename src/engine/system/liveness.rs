//! Which slots matter where, and the relation that leaves the others open (the cone of influence, for each location).

use super::Shape;
use crate::base::budget::{Budget, Stop};
use crate::engine::solver::{Circuit, Expr, Lit, Substitution, Support};
use fixedbitset::FixedBitSet;
use itertools::Itertools;

pub fn find_live_slots(circuit: &mut Circuit, shape: &mut Shape, budget: &Budget) -> Result<(), Stop> {
    let Shape { locations, steps, slot_of, slots, .. } = shape;
    let slots_of = |support: &Support| {
        let mut set = FixedBitSet::with_capacity(slots.len());
        set.extend(support.variables.iter().filter_map(|variable| slot_of.get(variable)).map(|slot| slot.index()));
        set
    };
    let mut always = Support::of(circuit, &Expr::Bit(shape.duties));
    let places: Vec<Lit> = locations.iter().map(|location| location.is_here).filter(|&it| it != Lit::TRUE).collect();
    places.iter().for_each(|&place| always.add(circuit, &Expr::Bit(place)));
    let ahead = slots.iter().positions(|slot| always.contains(slot.next)).collect_vec();
    let mut always = slots_of(&always);
    always.extend(ahead);
    always.extend(shape.obligations.iter().map(|slot| slot.index()));
    for location in locations.iter_mut() {
        budget.spend(places.len() + std::mem::take(&mut circuit.work))?;
        let mut here = Substitution::default();
        places.iter().for_each(|&it| here.set(it.variable(), Expr::Bit(Lit::constant(it == location.is_here))));
        location.end = here.lit(circuit, shape.end);
        location.live = &slots_of(&Support::of(circuit, &Expr::Bit(location.end))) | &always;
        budget.hold(slots.len() / 8)?;
    }
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for step in steps.iter().rev() {
            let Some(from) = step.from else { continue };
            budget.spend(slots.len() / 16 + std::mem::take(&mut circuit.work))?;
            let (mut kept, mut reads) = (locations[step.to].live.clone(), Support::of(circuit, &Expr::Bit(step.guard)));
            for (slot, value) in step.updates.iter().filter(|(slot, _)| locations[step.to].live.contains(slot.index()))
            {
                kept.remove(slot.index());
                reads.add(circuit, value);
            }
            kept.union_with(&slots_of(&reads));
            has_grown |= !kept.is_subset(&locations[from].live);
            locations[from].live.union_with(&kept);
        }
    }
    Ok(())
}

/// See [`Shape::relation`].
pub fn relation(circuit: &mut Circuit, shape: &Shape, budget: &Budget) -> Result<Lit, Stop> {
    let selectors: Vec<Lit> = shape.steps.iter().map(|step| step.selector).collect();
    let mut parts = vec![circuit.exactly_one(&selectors), circuit.or([shape.start(), shape.duties])];
    // For each slot, the steps after which it need not be as it was.
    let mut changers: Vec<Vec<Lit>> = vec![Vec::new(); shape.slots.len()];
    let mut is_live = FixedBitSet::with_capacity(shape.slots.len());
    shape.locations.iter().for_each(|location| is_live.union_with(&location.live));
    for step in &shape.steps {
        let (live, mut effects) = (&shape.locations[step.to].live, vec![step.guard]);
        for (slot, value) in step.updates.iter().filter(|(slot, _)| live.contains(slot.index())) {
            effects.push(circuit.equal(&shape.slots[*slot].next.into(), value));
            changers[slot.index()].push(step.selector);
        }
        let dead = is_live.difference(live).inspect(|&slot| changers[slot].push(step.selector)).count();
        let effects = circuit.and(effects);
        parts.extend(circuit.conjuncts(effects).into_iter().map(|effect| circuit.implies(step.selector, effect)));
        budget.spend(dead + std::mem::take(&mut circuit.work))?;
        budget.hold(4 * dead)?;
        budget.room_for(circuit.bytes())?;
    }
    for (slot, changers) in is_live.ones().map(|slot| (shape.slots[slot], &changers[slot])) {
        if changers.len() < selectors.len() {
            let stays = circuit.equal(&slot.next.into(), &slot.now.into());
            parts.push(circuit.or(changers.iter().copied().chain([stays])));
        }
    }
    Ok(circuit.and(parts))
}
