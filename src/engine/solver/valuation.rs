//! Values for the variables of a circuit, and what follows from them for its gates.

use super::affine::{Affine, NumberId};
use super::circuit::{Circuit, Expr, Gate, GateId, Lit, Number, Variable};
use crate::engine::arith::Fraction;
use rustc_hash::FxHashMap;

/// A variable that has not been set is false, or 0.
#[derive(Debug, Clone, Default)]
pub struct Valuation {
    gates: FxHashMap<GateId, bool>,
    numbers: FxHashMap<NumberId, Fraction>,
}

impl Valuation {
    pub fn new(bits: FxHashMap<GateId, bool>, numbers: FxHashMap<NumberId, Fraction>) -> Self {
        Self { gates: bits, numbers }
    }

    /// Gives a variable a constant. This must come before anything that depends on it is evaluated.
    pub fn set(&mut self, variable: Variable, constant: Expr) {
        match (variable, constant) {
            (Variable::Bit(gate), Expr::Bit(lit)) => _ = self.gates.insert(gate, lit == Lit::TRUE),
            (Variable::Number(number), Expr::Number(sum)) => _ = self.numbers.insert(number, sum.constant),
            _ => unreachable!("a bit has a number for its value"),
        }
    }

    /// The value as a constant.
    pub fn expr(&mut self, circuit: &mut Circuit, expr: &Expr) -> Expr {
        match expr {
            Expr::Bit(lit) => Expr::Bit(Lit::constant(self.holds(circuit, *lit))),
            Expr::Number(sum) => Expr::Number(self.sum(circuit, sum).into()),
        }
    }

    pub fn holds(&mut self, circuit: &mut Circuit, lit: Lit) -> bool {
        circuit.work += 1;
        if let Some(&truth) = self.gates.get(&lit.gate()) {
            return truth == lit.is_positive();
        }
        let truth = match circuit.gate(lit.gate()).clone() {
            Gate::Bit(_) => false,
            Gate::Atom(atom) => atom.relation.admits(&self.sum(circuit, &atom.sum)),
            Gate::And(parts) => parts.iter().all(|&part| self.holds(circuit, part)),
            Gate::Iff(left, right) => self.holds(circuit, left) == self.holds(circuit, right),
        };
        circuit.work += 2;
        self.gates.insert(lit.gate(), truth);
        truth == lit.is_positive()
    }

    pub fn all_hold(&mut self, circuit: &mut Circuit, lits: &[Lit]) -> bool {
        lits.iter().all(|&lit| self.holds(circuit, lit))
    }

    pub fn sum(&mut self, circuit: &mut Circuit, sum: &Affine) -> Fraction {
        let add = |total, (number, weight): &(NumberId, Fraction)| &total + &(weight * &self.number(circuit, *number));
        let total = sum.terms.iter().fold(sum.constant.clone(), add);
        circuit.work += sum.terms.len() * (2 + total.extra_work());
        total
    }

    pub fn number(&mut self, circuit: &mut Circuit, number: NumberId) -> Fraction {
        if let Some(value) = self.numbers.get(&number) {
            return value.clone();
        }
        let value = match circuit.number(number).clone() {
            Number::Variable(_) => Fraction::ZERO,
            Number::If(condition, branches) => {
                let branch = usize::from(!self.holds(circuit, condition));
                self.sum(circuit, &branches[branch])
            }
            Number::Floor(sum) => self.sum(circuit, &sum).floor(),
        };
        self.numbers.insert(number, value.clone());
        value
    }
}
