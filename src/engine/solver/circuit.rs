//! Formulas over bits and numbers, as a graph in which equal parts are shared and constants are folded.

use super::affine::{Affine, Constraint, NumberId, Relation};
use crate::base::ids::{Interner, define_id};
use crate::engine::arith::Fraction;
use rustc_hash::FxHashSet;
use std::ops::Not;
use std::sync::Arc;

define_id!(GateId);

/// About the bytes of a gate or a number, with its place in the tables.
const GATE_BYTES: usize = 120;

/// A gate, or its negation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn constant(truth: bool) -> Self {
        Self::TRUE.is(truth)
    }

    pub fn gate(self) -> GateId {
        GateId::from_raw(self.0 / 2)
    }

    pub fn variable(self) -> Variable {
        Variable::Bit(self.gate())
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// That it has this truth value.
    pub fn is(self, truth: bool) -> Self {
        Self(self.0 ^ u32::from(!truth))
    }
}

impl From<GateId> for Lit {
    fn from(gate: GateId) -> Self {
        Self(2 * gate.raw())
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        self.is(false)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Gate {
    /// A variable.
    Bit(u32),
    /// Its coefficients are integers without a common factor, and the first is positive. Among integers it is not strict.
    Atom(Arc<Constraint>),
    /// Sorted. The conjunction of nothing is true.
    And(Arc<[Lit]>),
    Iff(Lit, Lit),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    Int,
    Rat,
    /// An integer that stands for a string. Only its equality with others means anything.
    Code,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Number {
    Variable(u32),
    If(Lit, Arc<[Affine; 2]>),
    Floor(Arc<Affine>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Variable {
    Bit(GateId),
    Number(NumberId),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Expr {
    Bit(Lit),
    Number(Affine),
}

impl From<Variable> for Expr {
    fn from(variable: Variable) -> Self {
        match variable {
            Variable::Bit(gate) => Expr::Bit(gate.into()),
            Variable::Number(number) => Expr::Number(number.into()),
        }
    }
}

#[derive(Clone)]
pub struct Circuit {
    gates: Interner<GateId, Gate>,
    numbers: Interner<NumberId, (Number, Sort)>,
    variables: u32,
    /// The gates and numbers so far, and the operands and terms in them.
    size: (usize, usize),
    /// Work that has not been taken to a budget yet.
    pub work: usize,
}

impl Default for Circuit {
    fn default() -> Self {
        let mut gates = Interner::default();
        gates.intern(Gate::And(Arc::new([])));
        Self { gates, numbers: Interner::default(), variables: 0, size: (1, 0), work: 0 }
    }
}

impl Circuit {
    pub fn gate(&self, gate: GateId) -> &Gate {
        &self.gates[gate]
    }

    pub fn number(&self, number: NumberId) -> &Number {
        &self.numbers[number].0
    }

    pub fn sort(&self, number: NumberId) -> Sort {
        self.numbers[number].1
    }

    pub fn bytes(&self) -> usize {
        GATE_BYTES * self.size.0 + size_of::<(NumberId, Fraction)>() * self.size.1
    }

    fn count(&mut self, is_new: bool, parts: usize) {
        self.work += 4 + parts;
        if is_new {
            self.size = (self.size.0 + 1, self.size.1 + parts);
        }
    }

    fn add_gate(&mut self, gate: Gate, parts: usize) -> Lit {
        let (gate, is_new) = self.gates.insert(gate);
        self.count(is_new, parts);
        gate.into()
    }

    fn add_number(&mut self, number: Number, sort: Sort, parts: usize) -> NumberId {
        let (number, is_new) = self.numbers.insert((number, sort));
        self.count(is_new, parts);
        number
    }

    pub fn new_bit(&mut self) -> Lit {
        self.variables += 1;
        self.add_gate(Gate::Bit(self.variables), 0)
    }

    pub fn new_number(&mut self, sort: Sort) -> NumberId {
        self.variables += 1;
        self.add_number(Number::Variable(self.variables), sort, 0)
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        let mut parts: Vec<Lit> = parts.into_iter().filter(|&part| part != Lit::TRUE).collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [Lit::FALSE, ..] => Lit::FALSE,
            [only] => only,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => self.add_gate(Gate::And(parts[..].into()), parts.len()),
        }
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(parts.into_iter().map(Lit::not))
    }

    pub fn implies(&mut self, premise: Lit, conclusion: Lit) -> Lit {
        self.or([!premise, conclusion])
    }

    pub fn iff(&mut self, left: Lit, right: Lit) -> Lit {
        let (low, high, same) = (left.min(right), left.max(right), left.is_positive() == right.is_positive());
        if low.gate() == high.gate() {
            Lit::constant(same)
        } else if low.gate() == Lit::TRUE.gate() {
            high.is(low == Lit::TRUE)
        } else {
            self.add_gate(Gate::Iff(low.gate().into(), high.gate().into()), 0).is(same)
        }
    }

    pub fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        let cases = [self.implies(condition, then), self.implies(!condition, otherwise)];
        self.and(cases)
    }

    /// Sinz's sequential encoding, whose size is linear.
    pub fn at_most_one(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        let (mut some, mut pairs) = (Lit::FALSE, Vec::new());
        for part in parts {
            pairs.push(!self.and([some, part]));
            some = self.or([some, part]);
        }
        self.and(pairs)
    }

    pub fn exactly_one(&mut self, parts: &[Lit]) -> Lit {
        let halves = [self.or(parts.iter().copied()), self.at_most_one(parts.iter().copied())];
        self.and(halves)
    }

    /// Whether the sum has no values but integers.
    pub fn is_whole(&self, sum: &Affine) -> bool {
        let is_whole = |(number, weight): &(NumberId, Fraction)| self.sort(*number) != Sort::Rat && weight.is_whole();
        sum.constant.is_whole() && sum.terms.iter().all(is_whole)
    }

    /// Whether every value of the sum is one that the number can have.
    pub fn fits(&self, number: NumberId, value: &Affine) -> bool {
        self.sort(number) == Sort::Rat || self.is_whole(value)
    }

    pub fn choose_number(&mut self, condition: Lit, then: Affine, otherwise: Affine) -> Affine {
        if condition == Lit::TRUE || then == otherwise {
            return then;
        }
        if !condition.is_positive() {
            return self.choose_number(!condition, otherwise, then);
        }
        let sort = if self.is_whole(&then) && self.is_whole(&otherwise) { Sort::Int } else { Sort::Rat };
        let parts = then.terms.len() + otherwise.terms.len();
        self.add_number(Number::If(condition, Arc::new([then, otherwise])), sort, parts).into()
    }

    /// What is whole in the sum comes out of the floor, so that there are few different ones.
    pub fn floor(&mut self, sum: Affine) -> Affine {
        let (mut whole, mut rest) = self.split(&sum);
        if rest.terms.is_empty() {
            return whole;
        }
        let mut sign = Fraction::ONE;
        if rest.numbers().all(|number| self.sort(number) != Sort::Rat) {
            // For multiples t of 1/d, floor(t) is -floor(1 - 1/d - t).
            let unit = rest.terms.iter().fold(Fraction::ONE, |unit, (_, weight)| unit.gcd(weight));
            rest.constant = &(&rest.constant / &unit).floor() * &unit;
            let (other_whole, other) = self.split(&rest.negated().shifted(&(&Fraction::ONE - &unit)));
            if other < rest {
                (whole, rest, sign) = (whole.minus(&other_whole), other, Fraction::MINUS_ONE);
            }
        }
        let parts = rest.terms.len();
        whole.plus(&sign, &self.add_number(Number::Floor(Arc::new(rest)), Sort::Int, parts).into())
    }

    /// A whole sum, and the rest: in that, the constant and the coefficients of integers are from 0 to below 1.
    fn split(&self, sum: &Affine) -> (Affine, Affine) {
        let integers = sum.terms.iter().filter(|(number, _)| self.sort(*number) != Sort::Rat);
        let whole =
            Affine::new(integers.map(|(number, weight)| (*number, weight.floor())).collect(), sum.constant.floor());
        let rest = sum.minus(&whole);
        (whole, rest)
    }

    /// A sum that is never greater, and has the arguments of the floors in their place.
    pub fn linear_bound_below(&self, sum: &Affine) -> Affine {
        let floor = |(number, weight): &(NumberId, Fraction)| match self.number(*number) {
            Number::Floor(argument) => Some((*number, weight.is_negative(), Affine::clone(argument))),
            _ => None,
        };
        // Outer floors come after those within them.
        let Some((number, is_negative, argument)) = sum.terms.iter().rev().find_map(floor) else { return sum.clone() };
        let unit =
            argument.terms.iter().fold(argument.constant.gcd(&Fraction::ONE), |unit, (_, weight)| unit.gcd(weight));
        let is_discrete = argument.numbers().all(|number| self.sort(number) != Sort::Rat);
        let loss = if is_discrete { &unit - &Fraction::ONE } else { Fraction::MINUS_ONE };
        self.linear_bound_below(&sum.with(number, &if is_negative { argument } else { argument.shifted(&loss) }))
    }

    /// The same constraint with integer coefficients that have no common factor, and rounded if its numbers are integers;
    /// or else its truth.
    pub fn tightened(&self, Constraint { sum, relation }: &Constraint) -> Result<Constraint, bool> {
        let content = sum.terms.iter().fold(Fraction::ZERO, |content, (_, weight)| content.gcd(weight));
        if content.is_zero() {
            return Err(relation.admits(&sum.constant));
        }
        let mut sum = if content == Fraction::ONE { sum.clone() } else { sum.times(&(&Fraction::ONE / &content)) };
        if sum.numbers().any(|number| self.sort(number) == Sort::Rat) {
            return Ok(Constraint { sum, relation: *relation });
        }
        sum.constant = match relation {
            Relation::Equal if sum.constant.is_whole() => return Ok(Constraint { sum, relation: *relation }),
            Relation::Equal => return Err(false),
            Relation::AtMost => sum.constant.ceil(),
            Relation::Below => &sum.constant.floor() + &Fraction::ONE,
        };
        Ok(Constraint { sum, relation: Relation::AtMost })
    }

    /// That the sum compares with 0 in this way.
    pub fn compare(&mut self, sum: Affine, relation: Relation) -> Lit {
        let constraint = match self.tightened(&Constraint { sum, relation }) {
            Ok(constraint) => constraint,
            Err(truth) => return Lit::constant(truth),
        };
        let parts = constraint.sum.terms.len();
        match constraint.relation {
            _ if constraint.sum.terms[0].1 > Fraction::ZERO => self.add_gate(Gate::Atom(constraint.into()), parts),
            Relation::Equal => self.compare(constraint.sum.negated(), Relation::Equal),
            relation => !self.compare(constraint.sum.negated(), relation.opposite()),
        }
    }

    pub fn at_most(&mut self, low: &Affine, high: &Affine) -> Lit {
        self.compare(low.minus(high), Relation::AtMost)
    }

    /// That the sum is at most 0, and that it is at least 0.
    pub fn halves(&mut self, sum: &Affine) -> [Lit; 2] {
        [sum.clone(), sum.negated()].map(|sum| self.compare(sum, Relation::AtMost))
    }

    pub fn equal(&mut self, left: &Expr, right: &Expr) -> Lit {
        match (left, right) {
            (Expr::Bit(left), Expr::Bit(right)) => self.iff(*left, *right),
            (Expr::Number(left), Expr::Number(right)) => self.compare(left.minus(right), Relation::Equal),
            _ => unreachable!("a bit is compared with a number"),
        }
    }

    /// What a literal says, if it is an atom or a negated inequality.
    pub fn constraint(&self, lit: Lit) -> Option<Constraint> {
        let Gate::Atom(atom) = self.gate(lit.gate()) else { return None };
        if lit.is_positive() {
            return Some(Constraint::clone(atom));
        }
        let negation = Constraint { sum: atom.sum.negated(), relation: atom.relation.opposite() };
        self.tightened(&negation).ok().filter(|_| atom.relation != Relation::Equal)
    }

    /// Whether one literal implies another, as the same one or as a tighter bound on the same sum.
    pub fn entails(&self, strong: Lit, weak: Lit) -> bool {
        strong == weak
            || strong.is_positive() == weak.is_positive()
                && matches!((self.gate(strong.gate()), self.gate(weak.gate())), (Gate::Atom(a), Gate::Atom(b))
                    if a.relation != Relation::Equal
                        && b.relation != Relation::Equal
                        && a.sum.terms == b.sum.terms
                        && ((&a.sum.constant, a.relation) > (&b.sum.constant, b.relation)) == strong.is_positive())
    }

    /// The parts of nested conjunctions, each once.
    pub fn conjuncts(&self, lit: Lit) -> Vec<Lit> {
        let (mut found, mut seen, mut open) = (Vec::new(), FxHashSet::default(), vec![lit]);
        while let Some(lit) = open.pop() {
            match self.gate(lit.gate()) {
                _ if !seen.insert(lit) => {}
                Gate::And(parts) if lit.is_positive() => open.extend(parts.iter().rev()),
                _ => found.push(lit),
            }
        }
        found
    }
}
