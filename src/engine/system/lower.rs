//! From formulas on the data to gates.
//!
//! A term with a few constant values is a list of them, each with the gate which says that it is the one, so that small
//! ranges and counts cost no arithmetic. Any other `if` is a number of the circuit.

use super::vocabulary::{Form, Vocabulary};
use crate::base::budget::{Budget, Stop};
use crate::engine::arith::Fraction;
use crate::engine::solver::{Affine, Circuit, Lit, Relation};
use crate::model::{Comparison, Formula, FormulaKind, Symbol, SymbolKind, Term, TermKind, VarRef};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A sum of two terms is not taken apart into more cases than this.
const MOST_CASES: usize = 64;

/// Values, each with the gate under which it is the one. Exactly one of those holds.
type Cases = Vec<(Lit, Affine)>;

/// Lowers formulas that outlive it, each shared part once.
pub struct Lowering<'a> {
    pub circuit: &'a mut Circuit,
    vocabulary: &'a Vocabulary,
    budget: &'a Budget<'a>,
    /// Not their gates: another formula may come to the same gate.
    equivalences: FxHashSet<*const FormulaKind>,
    formulas: FxHashMap<*const FormulaKind, Lit>,
    terms: FxHashMap<*const TermKind, Cases>,
}

fn is_constant(cases: &Cases) -> bool {
    cases.iter().all(|(_, value)| value.terms.is_empty())
}

impl<'a> Lowering<'a> {
    pub fn new(circuit: &'a mut Circuit, vocabulary: &'a Vocabulary, budget: &'a Budget) -> Self {
        let (equivalences, formulas, terms) = Default::default();
        Self { circuit, vocabulary, budget, equivalences, formulas, terms }
    }

    /// Whether an equation that has been lowered became an equivalence for each value.
    pub fn is_equivalence(&self, equation: &Formula) -> bool {
        self.equivalences.contains(&Arc::as_ptr(&equation.kind))
    }

    /// The formula has no state, action or temporal operator.
    pub fn formula(&mut self, formula: &'a Formula) -> Result<Lit, Stop> {
        use FormulaKind as F;
        if let Some(&lit) = self.formulas.get(&Arc::as_ptr(&formula.kind)) {
            return Ok(lit);
        }
        self.budget.spend(4 + std::mem::take(&mut self.circuit.work))?;
        self.budget.room_for(self.circuit.bytes())?;
        let lit = match &*formula.kind {
            F::Const(truth) => Lit::constant(*truth),
            F::Var(var) => match self.vocabulary.words[var.var].form {
                Form::Bit(slot) => slot.bit(var.primed),
                _ => Lit::TRUE,
            },
            F::Compare(left, comparison, right) => {
                let (mut left, mut right) = (self.term(left)?, self.term(right)?);
                if !is_constant(&left) || !is_constant(&right) || left.len() * right.len() > 4 * MOST_CASES {
                    (left, right) = (self.collapse(left), self.collapse(right));
                }
                match comparison {
                    Comparison::Eq => self.equal(formula, &left, &right),
                    Comparison::Ne => !self.equal(formula, &left, &right),
                    Comparison::Le => self.compare(&left, Relation::AtMost, &right),
                    Comparison::Lt => self.compare(&left, Relation::Below, &right),
                    Comparison::Ge => self.compare(&right, Relation::AtMost, &left),
                    Comparison::Gt => self.compare(&right, Relation::Below, &left),
                }
            }
            F::Same(left, right) => {
                let (left, right) = (self.symbol(left)?, self.symbol(right)?);
                self.equal(formula, &left, &right)
            }
            F::Not(inner) => !self.formula(inner)?,
            F::And(parts) | F::Or(parts) => {
                let parts: Vec<Lit> = parts.iter().map(|part| self.formula(part)).try_collect()?;
                if matches!(*formula.kind, F::And(_)) { self.circuit.and(parts) } else { self.circuit.or(parts) }
            }
            F::Implies(left, right) | F::Iff(left, right) => {
                let (left, right) = (self.formula(left)?, self.formula(right)?);
                if matches!(*formula.kind, F::Iff(..)) {
                    self.circuit.iff(left, right)
                } else {
                    self.circuit.implies(left, right)
                }
            }
            F::If(condition, then, otherwise) => {
                let (condition, then, otherwise) =
                    (self.formula(condition)?, self.formula(then)?, self.formula(otherwise)?);
                self.circuit.choose(condition, then, otherwise)
            }
            _ => unreachable!("a guard or condition speaks of more than the data"),
        };
        if Arc::strong_count(&formula.kind) > 1 {
            self.formulas.insert(Arc::as_ptr(&formula.kind), lit);
        }
        Ok(lit)
    }

    /// Between lists of constants it is an equivalence for each value, which can define the bits of either.
    fn equal(&mut self, equation: &Formula, left: &Cases, right: &Cases) -> Lit {
        if left.len() == 1 || right.len() == 1 || !is_constant(left) || !is_constant(right) {
            return self.compare(left, Relation::Equal, right);
        }
        let mut values: IndexMap<&Affine, [Lit; 2]> = IndexMap::new();
        for (side, cases) in [left, right].into_iter().enumerate() {
            cases.iter().for_each(|(when, value)| values.entry(value).or_insert([Lit::FALSE; 2])[side] = *when);
        }
        let parts: Vec<Lit> = values.into_values().map(|[left, right]| self.circuit.iff(left, right)).collect();
        self.equivalences.insert(Arc::as_ptr(&equation.kind));
        self.circuit.and(parts)
    }

    fn compare(&mut self, left: &Cases, relation: Relation, right: &Cases) -> Lit {
        let mut rows = Vec::new();
        for (when, value) in left {
            let compare = |(when, other): &(Lit, Affine)| (*when, self.circuit.compare(value.minus(other), relation));
            let row: Vec<(Lit, Lit)> = right.iter().map(compare).collect();
            rows.push((*when, self.any_case(row)));
        }
        self.any_case(rows)
    }

    /// Exactly one case applies, so it may be shorter to say that none does in which the formula fails.
    fn any_case(&mut self, cases: Vec<(Lit, Lit)>) -> Lit {
        let count = |truth| cases.iter().filter(|&&(_, then)| then == Lit::constant(truth)).count();
        let truth = count(true) <= count(false);
        let cases: Vec<Lit> = cases.into_iter().map(|(when, then)| self.circuit.and([when, then.is(truth)])).collect();
        self.circuit.or(cases).is(truth)
    }

    fn var(&self, VarRef { var, primed }: VarRef) -> Cases {
        match &self.vocabulary.words[var].form {
            Form::Number(slot) => vec![(Lit::TRUE, slot.number(primed))],
            Form::Values(values) => {
                values.iter().map(|(value, slot)| (slot.bit(primed), value.clone().into())).collect()
            }
            Form::Bit(slot) => vec![(slot.bit(primed), Fraction::ONE.into()), (!slot.bit(primed), Affine::default())],
            Form::Constant(_) => unreachable!("an obligation is taken for a number"),
        }
    }

    fn symbol(&mut self, symbol: &'a Symbol) -> Result<Cases, Stop> {
        Ok(match &*symbol.kind {
            SymbolKind::Const(value) => vec![(Lit::TRUE, self.vocabulary.number(value).into())],
            SymbolKind::Var(var) => self.var(*var),
            SymbolKind::If(condition, then, otherwise) => {
                let (condition, branches) = (self.formula(condition)?, [self.symbol(then)?, self.symbol(otherwise)?]);
                self.choice(condition, branches)
            }
        })
    }

    fn term(&mut self, term: &'a Term) -> Result<Cases, Stop> {
        if let Some(cases) = self.terms.get(&Arc::as_ptr(&term.kind)) {
            return Ok(cases.clone());
        }
        self.budget.spend(8 + std::mem::take(&mut self.circuit.work))?;
        let cases = match &*term.kind {
            TermKind::Const(value) => vec![(Lit::TRUE, Fraction::from(value.clone()).into())],
            TermKind::Var(var) => self.var(*var),
            TermKind::Tokens(_) => unreachable!("tokens have no counter"),
            TermKind::Sum(parts) => self.sum(parts)?,
            TermKind::Scale(factor, inner) => self.map(inner, |_, sum| sum.times(&factor.clone().into()))?,
            TermKind::Floor(inner) => self.map(inner, Circuit::floor)?,
            TermKind::Ceil(inner) => self.map(inner, |circuit, sum| circuit.floor(sum.negated()).negated())?,
            TermKind::Remainder(inner, divisor) => {
                let cases = self.map(inner, |circuit, sum| {
                    let quotient = circuit.floor(sum.times(&(&Fraction::ONE / &divisor.into())));
                    sum.plus(&-&Fraction::from(divisor), &quotient)
                })?;
                match &cases[..] {
                    // A parity is a bit, so that what is learned of it speaks of one number at a time.
                    [(_, parity)] if *divisor == 2.into() && !is_constant(&cases) => {
                        let is_even = self.circuit.compare(parity.clone(), Relation::AtMost);
                        vec![(is_even, Affine::default()), (!is_even, Fraction::ONE.into())]
                    }
                    _ => cases,
                }
            }
            TermKind::If(condition, then, otherwise) => {
                let (condition, branches) = (self.formula(condition)?, [self.term(then)?, self.term(otherwise)?]);
                if branches.iter().all(|cases| is_constant(cases) && cases.len() < MOST_CASES) {
                    self.choice(condition, branches)
                } else {
                    let [then, otherwise] = branches.map(|cases| self.number(cases));
                    vec![(Lit::TRUE, self.circuit.choose_number(condition, then, otherwise))]
                }
            }
        };
        if Arc::strong_count(&term.kind) > 1 {
            self.terms.insert(Arc::as_ptr(&term.kind), cases.clone());
        }
        Ok(cases)
    }

    fn sum(&mut self, parts: &'a [Term]) -> Result<Cases, Stop> {
        let parts: Vec<Cases> = parts.iter().map(|part| self.term(part)).try_collect()?;
        let mut total = vec![(Lit::TRUE, Affine::default())];
        for part in &parts {
            if !is_constant(part) || total.len() * part.len() > MOST_CASES {
                let sums: Vec<Affine> = parts.into_iter().map(|cases| self.number(cases)).collect();
                let constant = sums.iter().fold(Fraction::ZERO, |total, sum| &total + &sum.constant);
                return Ok(vec![(
                    Lit::TRUE,
                    Affine::new(sums.into_iter().flat_map(|sum| sum.terms).collect(), constant),
                )]);
            }
            let add = |((a, left), (b, right)): (&(Lit, Affine), &(Lit, Affine))| {
                (self.circuit.and([*a, *b]), left.plus(&Fraction::ONE, right))
            };
            let cases = total.iter().cartesian_product(part).map(add).collect();
            total = self.merge(cases);
        }
        Ok(total)
    }

    fn map(&mut self, term: &'a Term, change: impl Fn(&mut Circuit, Affine) -> Affine) -> Result<Cases, Stop> {
        let cases = self.term(term)?.into_iter().map(|(when, sum)| (when, change(self.circuit, sum))).collect();
        Ok(self.merge(cases))
    }

    fn choice(&mut self, condition: Lit, branches: [Cases; 2]) -> Cases {
        let mut cases = Vec::new();
        for (taken, branch) in [condition, !condition].into_iter().zip(branches) {
            cases.extend(branch.into_iter().map(|(when, value)| (self.circuit.and([taken, when]), value)));
        }
        self.merge(cases)
    }

    /// Joins the cases that have one value.
    fn merge(&mut self, cases: Cases) -> Cases {
        if cases.len() == 1 {
            return cases;
        }
        let mut by_value: IndexMap<Affine, Vec<Lit>> = IndexMap::new();
        cases.into_iter().for_each(|(when, value)| by_value.entry(value).or_default().push(when));
        by_value.into_iter().map(|(value, whens)| (self.circuit.or(whens), value)).collect()
    }

    /// The cases as nested `if`s.
    fn number(&mut self, mut cases: Cases) -> Affine {
        let last = cases.pop().map(|(_, value)| value).unwrap_or_default();
        cases.into_iter().rfold(last, |rest, (when, value)| self.circuit.choose_number(when, value, rest))
    }

    fn collapse(&mut self, cases: Cases) -> Cases {
        vec![(Lit::TRUE, self.number(cases))]
    }
}
