//! A solver for formulas over bits and linear arithmetic on integers and rationals: CDCL(T).
//!
//! It is exact, deterministic and incremental, and gives a solution or a core of the assumptions. It knows nothing of models.
//!
//! | File | Its job |
//! |---|---|
//! | `circuit`, `affine`, `walk`, `valuation` | Formulas, and their substitution and evaluation |
//! | `encoding` | From formulas to clauses |
//! | `sat` | The search |
//! | `theory`, `tableau`, `integers` | The arithmetic |
//! | `implicant`, `projection`, `farkas` | From one solution to many, and from one contradiction to many |

mod affine;
mod circuit;
mod encoding;
mod farkas;
mod implicant;
mod integers;
mod projection;
mod sat;
mod tableau;
#[cfg(test)]
mod tests;
mod theory;
mod valuation;
mod walk;

pub use affine::{Affine, Constraint, NumberId, Relation};
pub use circuit::{Circuit, Expr, Gate, GateId, Lit, Number, Sort, Variable};
pub use farkas::Separator;
pub use implicant::Implicant;
pub use valuation::Valuation;
pub use walk::{Substitution, Support};

use crate::base::budget::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};
use sat::{Literal, Sat};
use theory::Arithmetic;

/// Takes formulas of one circuit.
#[derive(Default)]
pub struct Solver {
    sat: Sat<Arithmetic>,
    /// For each gate that has clauses, its variable, and whether that implies the gate and its negation the negation.
    gates: FxHashMap<GateId, (usize, [bool; 2])>,
    /// The variables among those gates.
    bits: Vec<(GateId, usize)>,
    columns: FxHashMap<NumberId, usize>,
    /// The variables among those numbers.
    numbers: Vec<(NumberId, usize)>,
    /// The gates and numbers whose clauses are still to be added.
    pending: Vec<encoding::Definition>,
    /// The clause of the last query, which stays until the next so that its solution does.
    passing: Vec<Literal>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    /// [`Solver::solution`] has one.
    Satisfiable,
    /// Some of the assumptions that have no solution together, in their order.
    Core(Vec<Lit>),
}

impl Solver {
    pub fn bytes(&self) -> usize {
        self.sat.bytes() + self.sat.theory.bytes() + 48 * (self.gates.len() + self.columns.len())
    }

    /// Its variables and rows, which every query pays for, needed or not.
    pub fn size(&self) -> usize {
        self.sat.vars() + 8 * self.sat.theory.tableau.rows()
    }

    /// The value of a formula, if what has been asserted is known to force one.
    pub fn fixed(&self, formula: Lit) -> Option<bool> {
        [true, false].into_iter().find(|&truth| self.is_known(formula.is(truth)))
    }

    pub fn solve(&mut self, circuit: &mut Circuit, assumptions: &[Lit], budget: &Budget) -> Result<Outcome, Stop> {
        self.solve_with(circuit, &[Lit::TRUE], assumptions, budget)
    }

    /// Solves with one more clause, which is not kept.
    pub fn solve_with(
        &mut self,
        circuit: &mut Circuit,
        clause: &[Lit],
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        if !self.passing.is_empty() {
            self.sat.release(&std::mem::take(&mut self.passing));
        }
        let mut assumed = Vec::new();
        if !clause.contains(&Lit::TRUE) {
            assumed.push(Literal::new(self.sat.add_var(), true));
            let literals = clause.iter().map(|&lit| self.literal(circuit, lit));
            self.passing = [!assumed[0]].into_iter().chain(literals).collect();
            self.sat.add_clause(&self.passing);
        }
        let own = assumed.len();
        assumed.extend(assumptions.iter().map(|&lit| self.literal(circuit, lit)));
        self.define_pending(circuit);
        budget.spend(std::mem::take(&mut circuit.work))?;
        budget.room_for(self.bytes() / 8)?;
        self.sat.theory.integers.splits = 0;
        let Some(core) = self.sat.solve(&assumed, budget)? else { return Ok(Outcome::Satisfiable) };
        let core = FxHashSet::from_iter(core);
        let needed = assumptions.iter().zip(&assumed[own..]).filter(|(_, literal)| core.contains(literal));
        Ok(Outcome::Core(needed.map(|(&lit, _)| lit).collect()))
    }

    /// What the last query has found, if nothing has been asserted since.
    pub fn solution(&mut self, circuit: &mut Circuit) -> Valuation {
        let (tiny, sat) = (self.sat.theory.tableau.tiny(), &self.sat);
        circuit.work += self.bits.len() + 2 * self.numbers.len();
        let bits = self.bits.iter().map(|&(gate, var)| (gate, sat.trail.value(Literal::new(var, true)) == Some(true)));
        let numbers = self.numbers.iter().map(|&(number, column)| (number, sat.theory.value(column, &tiny)));
        Valuation::new(bits.collect(), numbers.collect())
    }
}
