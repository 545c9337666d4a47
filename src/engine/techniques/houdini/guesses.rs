//! What may hold at a location, given the states that have been met there.

use crate::engine::arith::Fraction;
use crate::engine::solver::{Affine, Circuit, Expr, Gate, Lit, Relation, Sort, Support, Valuation, Variable};
use crate::engine::system::{Shape, System};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// Up to so many numbers are each compared with each other.
const MOST_COMPARED: usize = 12;
/// No more of the model's atoms and the claim's conjuncts than these are guesses at one location.
const MOST_ATOMS: usize = 400;

/// Up to so many conditions of the claim may each imply each other.
const MOST_CONDITIONS: usize = 6;

pub struct Guesses {
    /// A basis of the sums that have been 0 in all those states, each with the literal that says so.
    equations: Vec<(Affine, Lit)>,
    formulas: Vec<Lit>,
}

impl Guesses {
    /// Those that hold in the first state.
    pub fn new(system: &mut System, location: usize, state: &mut Valuation) -> Self {
        let System { circuit, shape, .. } = system;
        let live = &shape.locations[location].live;
        let (mut formulas, mut numbers, mut equations) = (Vec::new(), Vec::new(), Vec::new());
        let places: FxHashSet<Lit> = shape.locations.iter().map(|location| location.is_here).collect();
        circuit.work += places.len() + shape.steps.len();
        for slot in live.ones().map(|slot| shape.slots[slot]) {
            match slot.now {
                Variable::Bit(gate) => formulas.extend(Some(Lit::from(gate)).filter(|&bit| !places.contains(&bit))),
                Variable::Number(number) if circuit.sort(number) != Sort::Code => {
                    let (value, zero) = (Affine::from(number), Affine::default());
                    let change = value.clone().shifted(&-&state.number(circuit, number));
                    equations.push((change.clone(), circuit.compare(change.clone(), Relation::Equal)));
                    formulas.extend(
                        [&change, &value]
                            .into_iter()
                            .flat_map(|it| [circuit.at_most(it, &zero), circuit.at_most(&zero, it)]),
                    );
                    formulas.push(circuit.at_most(&value, &Fraction::ONE.into()));
                    numbers.push(value);
                }
                Variable::Number(_) => {}
            }
        }
        for [a, b] in numbers.iter().filter(|_| numbers.len() <= MOST_COMPARED).array_combinations() {
            formulas.extend([circuit.at_most(a, b), circuit.at_most(b, a)]);
        }
        let mut support = Support::default();
        let near =
            shape.steps.iter().filter(|step| step.from == Some(location) || step.to == location).map(|step| step.guard);
        [shape.end].into_iter().chain(near).for_each(|formula| support.add(circuit, &Expr::Bit(formula)));
        let claimed = shape.conditions.iter().flat_map(|&condition| [condition, !condition]).chain([!shape.end]);
        let mut named: Vec<Lit> = claimed.flat_map(|formula| circuit.conjuncts(formula)).collect();
        for atom in support.atoms {
            match circuit.gate(atom.gate()).clone() {
                Gate::Atom(atom) if circuit.sort(atom.sum.terms[0].0) == Sort::Code => {}
                Gate::Atom(atom) if atom.relation == Relation::Equal => named.extend(circuit.halves(&atom.sum)),
                // A loop that goes on while `i < n` ends with `i <= n`.
                Gate::Atom(bound) => {
                    let around =
                        [Fraction::MINUS_ONE, Fraction::ZERO, Fraction::ONE].map(|by| bound.sum.clone().shifted(&by));
                    named.extend(around.map(|sum| circuit.compare(sum, bound.relation)));
                }
                _ => {}
            }
        }
        let is_live = |variable: &Variable| shape.slot_of.get(variable).is_some_and(|slot| live.contains(slot.index()));
        let named = named.into_iter().filter(|&it| Support::of(circuit, &Expr::Bit(it)).variables.iter().all(is_live));
        formulas.extend(named.take(MOST_ATOMS));
        let implications = implications(circuit, shape).into_iter();
        formulas.extend(implications.filter(|&it| Support::of(circuit, &Expr::Bit(it)).variables.iter().all(is_live)));
        let formulas = formulas.into_iter().map(|formula| formula.is(state.holds(circuit, formula)));
        Self { equations, formulas: formulas.filter(|&formula| formula != Lit::TRUE).unique().collect() }
    }

    pub fn all(&self) -> impl Iterator<Item = Lit> + '_ {
        self.equations.iter().map(|&(_, lit)| lit).chain(self.formulas.iter().copied())
    }

    /// All of them, but for the bounds that others on the same sum imply.
    pub fn conjunction(&self, circuit: &mut Circuit) -> Lit {
        let sum = |lit: &Lit| circuit.constraint(*lit).map(|it| it.sum.terms);
        let by_sum = self.formulas.iter().copied().into_group_map_by(sum);
        let is_implied = |weak: &Lit| {
            sum(weak).is_some() && by_sum[&sum(weak)].iter().any(|it| it != weak && circuit.entails(*it, *weak))
        };
        let needed = self.formulas.iter().copied().filter(|weak| !is_implied(weak));
        let needed: Vec<Lit> = self.equations.iter().map(|&(_, lit)| lit).chain(needed).collect();
        circuit.work += 40 * self.formulas.len();
        circuit.and(needed)
    }

    /// Keeps what holds in one more state.
    pub fn admit(&mut self, circuit: &mut Circuit, state: &mut Valuation) {
        self.formulas.retain(|&formula| state.holds(circuit, formula));
        let mut errors: Vec<Fraction> = self.equations.iter().map(|(sum, _)| state.sum(circuit, sum)).collect();
        let broken = errors.iter().positions(|error| !error.is_zero());
        let Some(shortest) = broken.min_by_key(|&at| self.equations[at].0.terms.len()) else { return };
        let ((pivot, _), error) = (self.equations.remove(shortest), errors.remove(shortest));
        for ((sum, lit), own) in self.equations.iter_mut().zip(errors).filter(|(_, own)| !own.is_zero()) {
            *sum = sum.plus(&-&(&own / &error), &pivot);
            *lit = circuit.compare(sum.clone(), Relation::Equal);
        }
    }
}

/// Where all markings share one location, guesses that hold only at some of them: that a condition of the claim implies
/// another, and that what a step makes true stays so while a token that it has put lies there.
fn implications(circuit: &mut Circuit, shape: &Shape) -> Vec<Lit> {
    if shape.locations.len() > 1 {
        return Vec::new();
    }
    let conditions = shape.conditions.iter().filter(|_| shape.conditions.len() <= MOST_CONDITIONS);
    let pairs = conditions.array_combinations().flat_map(|[&a, &b]| [[a, b], [a, !b], [!a, b], [!a, !b]]);
    let mut guesses: Vec<Lit> = pairs.map(|pair| circuit.or(pair)).collect();
    let mut unpriming = shape.unpriming();
    for step in shape.steps.iter().filter(|step| !step.tokens.is_empty()) {
        let (moves, writes): (Vec<_>, Vec<_>) = step.updates.iter().partition(|(slot, _)| step.tokens.contains(slot));
        let mut results = circuit.conjuncts(step.guard);
        results.extend(writes.into_iter().map(|(slot, value)| circuit.equal(&shape.slots[*slot].next.into(), value)));
        results.retain(|&it| {
            !Support::of(circuit, &Expr::Bit(it)).variables.iter().any(|it| shape.slot_of.contains_key(it))
        });
        let marked = moves.into_iter().filter(|(_, value)| *value == Expr::Bit(Lit::TRUE));
        for ((slot, _), &result) in marked.cartesian_product(&results).take(MOST_ATOMS) {
            let result = unpriming.lit(circuit, result);
            guesses.push(circuit.implies(shape.slots[*slot].bit(false), result));
        }
    }
    guesses
}
