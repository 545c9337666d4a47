//! From the gates of a circuit to clauses, after Plaisted and Greenbaum: a gate's variable implies the gate, and its
//! negation the negation, each only if some formula needs that. So an equation that is not needed is never made to fail.

use super::Solver;
use super::affine::{Affine, Constraint, NumberId, Relation};
use super::circuit::{Circuit, Gate, Lit, Number, Sort};
use super::sat::Literal;
use crate::engine::arith::Delta;

/// The operands of nested disjunctions that may go into one clause. Beyond that, each shared part is better named once.
const MOST_INLINED: usize = 24;

pub enum Definition {
    Gate(Lit, Literal),
    Number(NumberId),
}

impl Solver {
    pub fn assert(&mut self, circuit: &mut Circuit, formula: Lit) {
        self.assert_unless(circuit, &[], formula);
    }

    /// Asserts that the formula or one of the `excuses` holds.
    pub fn assert_unless(&mut self, circuit: &mut Circuit, excuses: &[Lit], formula: Lit) {
        if !excuses.iter().any(|&excuse| self.is_known(excuse)) {
            let excuses: Vec<Literal> = excuses.iter().map(|&excuse| self.literal(circuit, excuse)).collect();
            for conjunct in circuit.conjuncts(formula) {
                self.require(circuit, &excuses, conjunct);
            }
            self.define_pending(circuit);
        }
    }

    /// Whether a formula is known to hold in every solution.
    pub(super) fn is_known(&self, formula: Lit) -> bool {
        self.gates.get(&formula.gate()).is_some_and(|&(var, sides)| {
            sides[usize::from(!formula.is_positive())]
                && self.sat.fixed(Literal::new(var, formula.is_positive())) == Some(true)
        })
    }

    /// Adds the clauses which say that the formula's outermost operator holds, or one of the `excuses`.
    fn require(&mut self, circuit: &mut Circuit, excuses: &[Literal], formula: Lit) {
        let truth = formula.is_positive();
        let mut add = |circuit: &mut Circuit, parts: &[Lit]| self.add_clause(circuit, excuses, parts);
        match circuit.gate(formula.gate()).clone() {
            Gate::And(parts) if truth => parts.iter().for_each(|&part| add(circuit, &[part])),
            Gate::And(parts) => add(circuit, &Vec::from_iter(parts.iter().map(|&part| !part))),
            Gate::Iff(left, right) => {
                add(circuit, &[!left, right.is(truth)]);
                add(circuit, &[left, !right.is(truth)]);
            }
            Gate::Atom(atom) if atom.relation == Relation::Equal => {
                let halves = circuit.halves(&atom.sum);
                if truth {
                    halves.iter().for_each(|&half| add(circuit, &[half]))
                } else {
                    add(circuit, &halves.map(|it| !it))
                }
            }
            Gate::Atom(_) | Gate::Bit(_) => add(circuit, &[formula]),
        }
    }

    fn add_clause(&mut self, circuit: &mut Circuit, excuses: &[Literal], parts: &[Lit]) {
        let (mut open, mut parts, mut room) = (parts.to_vec(), Vec::new(), MOST_INLINED);
        while let Some(part) = open.pop() {
            match circuit.gate(part.gate()) {
                _ if part == Lit::TRUE || self.is_known(part) => return,
                Gate::And(inner)
                    if !part.is_positive() && inner.len() <= room && !self.gates.contains_key(&part.gate()) =>
                {
                    room -= inner.len();
                    open.extend(inner.iter().map(|&part| !part));
                }
                _ => parts.push(part),
            }
        }
        circuit.work += 8 + 4 * parts.len();
        let clause: Vec<_> =
            parts.iter().map(|&part| self.literal(circuit, part)).chain(excuses.iter().copied()).collect();
        self.sat.add_clause(&clause);
    }

    /// A literal that implies the formula, once what is pending has been defined.
    pub(super) fn literal(&mut self, circuit: &Circuit, formula: Lit) -> Literal {
        let gate = formula.gate();
        let (var, mut sides) = match (self.gates.get(&gate), circuit.gate(gate)) {
            (Some(&known), _) => known,
            (_, Gate::Bit(_)) => {
                self.bits.push((gate, self.sat.vars()));
                (self.sat.add_var(), [true; 2])
            }
            (_, Gate::Atom(atom)) if atom.relation != Relation::Equal => (self.atom(circuit, atom), [true; 2]),
            _ => (self.sat.add_var(), [false; 2]),
        };
        let literal = Literal::new(var, formula.is_positive());
        if !std::mem::replace(&mut sides[usize::from(!formula.is_positive())], true) {
            self.pending.push(Definition::Gate(formula, literal));
        }
        self.gates.insert(gate, (var, sides));
        literal
    }

    fn atom(&mut self, circuit: &Circuit, Constraint { sum, relation }: &Constraint) -> usize {
        let terms = sum.terms.iter().map(|(number, weight)| (self.column(circuit, *number), weight.clone())).collect();
        let (column, fresh) = (self.sat.theory.column(terms), self.sat.vars());
        let bound = Delta { real: -&sum.constant, tiny: (-i32::from(*relation == Relation::Below)).into() };
        let var = self.sat.theory.at_most(column, bound, fresh, false);
        if var == fresh { self.sat.add_var() } else { var }
    }

    fn column(&mut self, circuit: &Circuit, number: NumberId) -> usize {
        *self.columns.entry(number).or_insert_with(|| {
            let column = self.sat.theory.add_variable(circuit.sort(number) != Sort::Rat);
            match circuit.number(number) {
                Number::Variable(_) => self.numbers.push((number, column)),
                _ => self.pending.push(Definition::Number(number)),
            }
            column
        })
    }

    pub(super) fn define_pending(&mut self, circuit: &mut Circuit) {
        while let Some(definition) = self.pending.pop() {
            match definition {
                Definition::Gate(formula, literal) => self.require(circuit, &[!literal], formula),
                Definition::Number(number) => self.define_number(circuit, number),
            }
        }
    }

    fn define_number(&mut self, circuit: &mut Circuit, number: NumberId) {
        let itself = Affine::from(number);
        match circuit.number(number).clone() {
            Number::Variable(_) => {}
            Number::If(condition, branches) => {
                for (excuse, branch) in [!condition, condition].into_iter().zip(branches.iter()) {
                    let (excuse, equal) =
                        (self.literal(circuit, excuse), circuit.compare(itself.minus(branch), Relation::Equal));
                    self.require(circuit, &[excuse], equal);
                }
            }
            Number::Floor(sum) => {
                for bound in Constraint::of_floor(number, &sum).map(|it| circuit.compare(it.sum, it.relation)) {
                    self.require(circuit, &[], bound);
                }
            }
        }
    }
}
