//! What the steps of a system add to its numbers, as far as the bounds in their guards tell. A bit for a token counts as
//! a number too.

use crate::base::budget::{Budget, Stop};
use crate::engine::arith::Fraction;
use crate::engine::solver::{
    Affine, Circuit, Constraint, Expr, Lit, Number, NumberId, Relation, Sort, Valuation, Variable,
};
use crate::engine::system::{Step, System};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

/// An amount for some of the numbers.
pub type Vector = Vec<(NumberId, Fraction)>;

/// A step adds its `base`, and any multiples of its `rays` that are not negative.
#[derive(Default)]
pub struct Effect {
    pub base: Vector,
    pub rays: Vec<Vector>,
    /// The places that have a token before it, and those that have one after it.
    pub needs: Vec<NumberId>,
    pub marks: Vec<NumberId>,
}

impl Effect {
    /// The numbers that it may raise, or else those that it may lower.
    pub fn moves(&self, up: bool) -> impl Iterator<Item = NumberId> + '_ {
        let amounts = self.rays.iter().chain([&self.base]).flatten();
        amounts.filter(move |(_, amount)| !amount.is_zero() && amount.is_negative() != up).map(|&(number, _)| number)
    }
}

/// The least and the greatest value of some numbers.
type Bounds = FxHashMap<NumberId, [Option<Fraction>; 2]>;

#[derive(Default)]
pub struct Effects {
    /// What the first step adds to 0. Its base has every number.
    pub start: Effect,
    pub steps: Vec<Effect>,
    /// The integers that are never negative.
    pub places: IndexSet<NumberId>,
    /// What is known of single numbers.
    pub ranges: Vec<Constraint>,
    /// The bits for tokens, each with its number.
    bits: IndexMap<Lit, NumberId>,
}

impl Effects {
    pub fn new(system: &mut System, budget: &Budget) -> Result<Self, Stop> {
        let (mut effects, shape) = (Self::default(), system.shape.clone());
        for bit in shape.steps.iter().flat_map(|step| &step.tokens).map(|&slot| shape.slots[slot].bit(false)) {
            let count = system.circuit.choose_number(bit, Fraction::ONE.into(), Affine::default());
            if effects.bits.insert(bit, count.terms[0].0).is_none() {
                let ends = [count.negated(), count.shifted(&Fraction::MINUS_ONE)];
                effects.ranges.extend(ends.map(|sum| Constraint { sum, relation: Relation::AtMost }));
            }
        }
        let known = system
            .known
            .iter()
            .flat_map(|&formula| system.circuit.conjuncts(formula))
            .filter_map(|it| system.bound(it));
        let is_slot = |number| shape.slot_of.contains_key(&Variable::Number(number));
        effects.ranges.extend(known.filter(|it| it.sum.terms.len() == 1 && it.sum.numbers().all(is_slot)));
        let mut ranges = Bounds::default();
        effects.ranges.iter().for_each(|range| narrow(&mut ranges, range));
        let numbers = effects.ranges.iter().flat_map(|range| range.sum.numbers());
        let is_place = |number: &NumberId| {
            system.circuit.sort(*number) == Sort::Int
                && ranges[number][0].as_ref().is_some_and(|least| !least.is_negative())
        };
        effects.places = numbers.filter(is_place).collect();
        for step in &shape.steps {
            budget.spend(32 * (1 + step.updates.len()))?;
            budget.hold(200 + 100 * step.updates.len())?;
            let effect = effects.effect(system, step, &ranges);
            if step.from.is_some() { effects.steps.push(effect) } else { effects.start = effect }
        }
        Ok(effects)
    }

    fn effect(&self, system: &System, step: &Step, ranges: &Bounds) -> Effect {
        let (mut bounds, mut effect) = (Bounds::default(), Effect::default());
        for conjunct in system.circuit.conjuncts(step.guard) {
            let equation = system.circuit.constraint(conjunct).filter(|it| it.relation == Relation::Equal);
            equation.or_else(|| self.inequality(system, conjunct)).inspect(|it| narrow(&mut bounds, it));
        }
        let end =
            |number: NumberId, side: usize| [&bounds, ranges].iter().find_map(|it| it.get(&number)?[side].clone());
        let has_token = |least: Option<Fraction>| least.is_some_and(|least| least >= Fraction::ONE);
        effect.needs.extend(bounds.keys().filter(|&&it| self.places.contains(&it) && has_token(end(it, 0))));
        effect.needs.sort();
        effect.marks.clone_from(&effect.needs);
        let mut rays: IndexMap<NumberId, Vector> = IndexMap::new();
        for (slot, value) in &step.updates {
            let is_start = step.from.is_none();
            let (number, after, gain) = match (system.shape.slots[*slot].now, value) {
                (Variable::Number(number), _) if system.circuit.sort(number) == Sort::Code => continue,
                (Variable::Number(number), Expr::Number(after)) => {
                    (number, after.clone(), if is_start { after.clone() } else { after.minus(&number.into()) })
                }
                (Variable::Bit(gate), &Expr::Bit(after)) if let Some(&number) = self.bits.get(&Lit::from(gate)) => {
                    let tokens = Affine::from(Fraction::from(i32::from(after == Lit::TRUE)));
                    let gain = match () {
                        _ if is_start || after == Lit::TRUE => tokens.clone(),
                        _ if step.tokens.contains(slot) => Fraction::MINUS_ONE.into(),
                        _ => Affine::from(number).negated(),
                    };
                    (number, tokens, gain)
                }
                _ => continue,
            };
            let lowest = |sum, (number, weight): &(NumberId, Fraction)| {
                Some(&sum + &(weight * &end(*number, usize::from(weight.is_negative()))?))
            };
            effect.marks.retain(|&marked| marked != number);
            effect
                .marks
                .extend(has_token(after.terms.iter().try_fold(after.constant.clone(), lowest)).then_some(number));
            let mut base = gain.constant;
            for (other, weight) in gain.terms {
                base = &base + &(&weight * &end(other, 0).or(end(other, 1)).unwrap_or_default());
                rays.entry(other).or_default().push((number, weight));
            }
            effect.base.push((number, base));
        }
        for (number, ray) in rays {
            let back = ray.iter().map(|(number, weight)| (*number, -weight)).collect();
            effect.rays.extend(match (end(number, 0), end(number, 1)) {
                (Some(least), most) if most.as_ref() == Some(&least) => vec![],
                (Some(_), _) => vec![ray],
                (None, Some(_)) => vec![back],
                (None, None) => vec![ray, back],
            });
        }
        effect
    }

    /// What a literal says of the numbers, if it is an inequality or a bit for a token.
    pub fn inequality(&self, system: &System, lit: Lit) -> Option<Constraint> {
        let Some(&number) = self.bits.get(&Lit::from(lit.gate())) else { return system.bound(lit) };
        let sum =
            if lit.is_positive() { Affine::from(number).negated().shifted(&Fraction::ONE) } else { number.into() };
        Some(Constraint { sum, relation: Relation::AtMost })
    }

    pub fn has_token(&self, circuit: &mut Circuit, place: NumberId) -> Lit {
        match *circuit.number(place) {
            Number::If(bit, _) => bit,
            _ => circuit.at_most(&Fraction::ONE.into(), &place.into()),
        }
    }

    /// That every number has its value in the solution.
    pub fn point(&self, circuit: &mut Circuit, solution: &mut Valuation) -> Vec<Constraint> {
        let errors = self
            .start
            .base
            .iter()
            .map(|&(number, _)| Affine::from(number).shifted(&-&solution.number(circuit, number)));
        errors
            .flat_map(|error| [error.negated(), error])
            .map(|sum| Constraint { sum, relation: Relation::AtMost })
            .collect()
    }
}

/// Takes in a constraint if it is on one number. A strict bound counts as one that is not.
fn narrow(bounds: &mut Bounds, Constraint { sum, relation }: &Constraint) {
    let [(number, weight)] = &sum.terms[..] else { return };
    let ([least, most], end) = (bounds.entry(*number).or_default(), -&(&sum.constant / weight));
    if *relation == Relation::Equal || weight.is_negative() {
        *least = least.take().max(Some(end.clone()));
    }
    if *relation == Relation::Equal || !weight.is_negative() {
        *most = Some(most.take().map_or(end.clone(), |most| most.min(end)));
    }
}
