//! Walks over a circuit: what an expression depends on, and the expression with others in place of its variables.

use super::affine::{Affine, NumberId};
use super::circuit::{Circuit, Expr, Gate, GateId, Lit, Number, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

/// The variables and atoms below some expressions, each once.
#[derive(Default)]
pub struct Support {
    pub variables: Vec<Variable>,
    pub atoms: Vec<Lit>,
    seen: FxHashSet<Variable>,
}

impl Support {
    pub fn of(circuit: &mut Circuit, expr: &Expr) -> Self {
        let mut support = Self::default();
        support.add(circuit, expr);
        support
    }

    pub fn contains(&self, variable: Variable) -> bool {
        self.seen.contains(&variable)
    }

    pub fn add(&mut self, circuit: &mut Circuit, expr: &Expr) {
        let bit = |lit: &Lit| lit.variable();
        let mut open: Vec<Variable> = match expr {
            Expr::Bit(lit) => vec![bit(lit)],
            Expr::Number(sum) => sum.numbers().map(Variable::Number).collect(),
        };
        while let Some(part) = open.pop() {
            circuit.work += 2;
            match part {
                _ if !self.seen.insert(part) => {}
                Variable::Bit(gate) => match circuit.gate(gate) {
                    Gate::Bit(_) => self.variables.push(part),
                    Gate::Atom(atom) => {
                        self.atoms.push(gate.into());
                        open.extend(atom.sum.numbers().map(Variable::Number));
                    }
                    Gate::And(parts) => open.extend(parts.iter().rev().map(bit)),
                    Gate::Iff(left, right) => open.extend([right, left].map(bit)),
                },
                Variable::Number(number) => match circuit.number(number) {
                    Number::Variable(_) => self.variables.push(part),
                    Number::If(condition, branches) => {
                        open.push(bit(condition));
                        open.extend(branches.iter().flat_map(Affine::numbers).map(Variable::Number));
                    }
                    Number::Floor(sum) => open.extend(sum.numbers().map(Variable::Number)),
                },
            }
        }
    }
}

/// Replaces variables by expressions, all at once.
#[derive(Default, Clone)]
pub struct Substitution {
    gates: FxHashMap<GateId, Lit>,
    numbers: FxHashMap<NumberId, Affine>,
    /// Whether each variable without a replacement gets a new variable, and does not stay.
    renames: bool,
    /// In all its sums.
    terms: usize,
}

impl Substitution {
    /// One that makes a copy with new variables, but for those that are set.
    pub fn renaming() -> Self {
        Self { renames: true, ..Self::default() }
    }

    /// Must come before the substitution has met the variable.
    pub fn set(&mut self, variable: Variable, value: Expr) {
        match (variable, value) {
            (Variable::Bit(gate), Expr::Bit(lit)) => _ = self.gates.insert(gate, lit),
            (Variable::Number(number), Expr::Number(sum)) => {
                self.terms += sum.terms.len();
                self.numbers.insert(number, sum);
            }
            _ => unreachable!("a bit stands for a number"),
        }
    }

    /// Whether it has met the bit, or has it set.
    pub fn has(&self, bit: Lit) -> bool {
        self.gates.contains_key(&bit.gate())
    }

    pub fn bytes(&self) -> usize {
        24 * self.gates.len() + 120 * self.numbers.len() + 32 * self.terms
    }

    pub fn expr(&mut self, circuit: &mut Circuit, expr: &Expr) -> Expr {
        match expr {
            Expr::Bit(lit) => Expr::Bit(self.lit(circuit, *lit)),
            Expr::Number(sum) => Expr::Number(self.sum(circuit, sum)),
        }
    }

    pub fn lit(&mut self, circuit: &mut Circuit, lit: Lit) -> Lit {
        circuit.work += 1;
        if let Some(known) = self.gates.get(&lit.gate()) {
            return known.is(lit.is_positive());
        }
        let replaced = match circuit.gate(lit.gate()).clone() {
            Gate::Bit(_) if self.renames => circuit.new_bit(),
            Gate::Bit(_) => return lit,
            Gate::Atom(atom) => {
                let sum = self.sum(circuit, &atom.sum);
                if sum == atom.sum { lit.gate().into() } else { circuit.compare(sum, atom.relation) }
            }
            Gate::And(parts) => {
                let replaced = parts.iter().map(|&part| Some(self.lit(circuit, part)).filter(|&it| it != Lit::FALSE));
                replaced.collect::<Option<Vec<_>>>().map_or(Lit::FALSE, |parts| circuit.and(parts))
            }
            Gate::Iff(left, right) => {
                let (left, right) = (self.lit(circuit, left), self.lit(circuit, right));
                circuit.iff(left, right)
            }
        };
        self.gates.insert(lit.gate(), replaced);
        replaced.is(lit.is_positive())
    }

    pub fn sum(&mut self, circuit: &mut Circuit, sum: &Affine) -> Affine {
        let (mut terms, mut constant) = (Vec::with_capacity(sum.terms.len()), sum.constant.clone());
        for (number, factor) in &sum.terms {
            if !self.numbers.contains_key(number) {
                let value = self.number(circuit, *number);
                self.set(Variable::Number(*number), Expr::Number(value));
            }
            let value = &self.numbers[number];
            terms.extend(value.terms.iter().map(|(number, weight)| (*number, factor * weight)));
            constant = &constant + &(factor * &value.constant);
        }
        circuit.work += 4 + 2 * terms.len() + constant.extra_work();
        Affine::new(terms, constant)
    }

    fn number(&mut self, circuit: &mut Circuit, number: NumberId) -> Affine {
        match circuit.number(number).clone() {
            Number::Variable(_) if self.renames => circuit.new_number(circuit.sort(number)).into(),
            Number::Variable(_) => number.into(),
            Number::If(condition, branches) => {
                let condition = self.lit(circuit, condition);
                let (then, otherwise) = (self.sum(circuit, &branches[0]), self.sum(circuit, &branches[1]));
                circuit.choose_number(condition, then, otherwise)
            }
            Number::Floor(sum) => {
                let sum = self.sum(circuit, &sum);
                circuit.floor(sum)
            }
        }
    }
}
