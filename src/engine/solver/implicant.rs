//! The bits and constraints that make a formula true in one solution, and so in all that share them.

use super::affine::{Affine, Constraint, NumberId, Relation};
use super::circuit::{Circuit, Gate, Lit, Number};
use super::valuation::Valuation;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Implicant<'a> {
    pub(super) circuit: &'a mut Circuit,
    pub(super) solution: &'a mut Valuation,
    pub bits: Vec<Lit>,
    /// Over variables and floors. Each `if` has given way to its branch.
    pub constraints: Vec<Constraint>,
    /// The floors in those, inner ones first, each with its argument.
    pub(super) floors: Vec<(NumberId, Affine)>,
    seen: FxHashSet<Lit>,
    resolved: FxHashMap<NumberId, Affine>,
}

impl<'a> Implicant<'a> {
    pub fn new(circuit: &'a mut Circuit, solution: &'a mut Valuation) -> Self {
        let (bits, constraints, floors, seen, resolved) = Default::default();
        Self { circuit, solution, bits, constraints, floors, seen, resolved }
    }

    /// Adds a formula that the solution satisfies. Of a disjunction it takes a part that it has already, if it can.
    pub fn add(&mut self, formula: Lit) {
        if !self.seen.insert(formula) {
            return;
        }
        self.circuit.work += 3;
        match self.circuit.gate(formula.gate()).clone() {
            Gate::Bit(_) => self.bits.push(formula),
            Gate::And(parts) if formula.is_positive() => parts.iter().for_each(|&part| self.add(part)),
            Gate::And(parts) => {
                let mut best = None;
                for part in parts.iter().map(|&part| !part) {
                    let cost = match self.circuit.gate(part.gate()) {
                        _ if self.seen.contains(&part) => 0,
                        Gate::Bit(_) if part.is_positive() => 1,
                        Gate::Bit(_) => 3,
                        _ => 2,
                    };
                    if best.is_none_or(|(least, _)| cost < least) && self.solution.holds(self.circuit, part) {
                        best = Some((cost, part));
                    }
                }
                let Some((_, part)) = best else { unreachable!("a solution does not satisfy its formula") };
                self.add(part);
            }
            Gate::Iff(left, right) => [left, right].into_iter().for_each(|side| _ = self.add_as_it_is(side)),
            Gate::Atom(atom) => {
                let (sum, relation) = (self.resolve(&atom.sum), atom.relation);
                let is_negative = !formula.is_positive() && self.solution.sum(self.circuit, &sum).is_negative();
                self.push(match relation {
                    _ if formula.is_positive() => Constraint { sum, relation },
                    Relation::Equal if is_negative => Constraint { sum, relation: Relation::Below },
                    _ => Constraint { sum: sum.negated(), relation: relation.opposite() },
                });
            }
        }
    }

    fn add_as_it_is(&mut self, formula: Lit) -> bool {
        let truth = self.solution.holds(self.circuit, formula);
        self.add(formula.is(truth));
        truth
    }

    pub(super) fn push(&mut self, constraint: Constraint) {
        self.circuit.work += 4 + 2 * constraint.sum.terms.len();
        self.constraints.extend(self.circuit.tightened(&constraint));
    }

    /// The sum without its `if`s, whose conditions are added.
    pub fn resolve(&mut self, sum: &Affine) -> Affine {
        let mut resolved = sum.clone();
        for (number, weight) in &sum.terms {
            if !self.resolved.contains_key(number) {
                let value = match self.circuit.number(*number).clone() {
                    Number::Variable(_) => continue,
                    Number::If(condition, branches) => {
                        let branch = usize::from(!self.add_as_it_is(condition));
                        self.resolve(&branches[branch])
                    }
                    Number::Floor(argument) => {
                        let argument = self.resolve(&argument);
                        self.floors.push((*number, argument));
                        Affine::from(*number)
                    }
                };
                self.resolved.insert(*number, value);
            }
            resolved = resolved.plus(weight, &self.resolved[number].minus(&Affine::from(*number)));
        }
        resolved
    }

    /// Adds what makes a number the floor of its argument.
    pub(super) fn define_floor(&mut self, floor: NumberId, argument: &Affine) {
        Constraint::of_floor(floor, argument).into_iter().for_each(|bound| self.push(bound));
    }

    /// The constraints, with those that define the floors.
    pub fn into_constraints(mut self) -> Vec<Constraint> {
        std::mem::take(&mut self.floors).iter().for_each(|(floor, argument)| self.define_floor(*floor, argument));
        self.constraints
    }
}
