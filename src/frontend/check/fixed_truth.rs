//! Whether a condition has one truth value, whatever values of their types its variables have.
//!
//! The condition is evaluated once for each case. Every comparison becomes `sum < 0` or `sum <= 0`, and one that the
//! case has not settled splits it in two. A case knows an interval for each sum, up to a factor and a constant. So
//! `(if x >= 0 then x else -x) >= 0` has the cases `x >= 0` and `x < 0`, and is true in both.
//!
//! Nothing is inferred from one sum about another. Some cases may therefore be impossible, which can hide a fixed
//! truth value but never makes one up. Declared ranges are left out, since a guard or claim may well restate them.

use super::expand::Expander;
use super::value::{self, Condition, bits};
use crate::base::num::{Rat, denominator, gcd, lcm, ratio};
use crate::base::stack::with_stack;
use crate::base::sum::Sum;
use crate::model::{
    Comparison, Formula, FormulaKind, StateId, Symbol, SymbolKind, Term, TermKind, Type, Value, VarRef,
};
use dashu_base::Signed;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeMap;

/// The operators and operands that all cases of one condition may have together.
const MAX_NODES: usize = 10_000;
const MAX_COEFFICIENT_BITS: usize = 512;

pub struct Fixed {
    pub truth: bool,
    /// Whether constants leave some variable of the condition to be read.
    pub reads_variables: bool,
}

impl Expander<'_> {
    /// `None` if the truth value can vary, or if it takes too much work to tell.
    pub fn fixed_truth(&mut self, condition: &Condition) -> Option<Fixed> {
        if let Some(truth) = condition.truth {
            return Some(Fixed { truth, reads_variables: false });
        }
        let (mut choices, mut first, mut reads_variables) = (Vec::new(), None, false);
        for _ in 0..MAX_NODES / condition.shape.size {
            self.case_nodes_left = self.case_nodes_left.checked_sub(condition.shape.size)?;
            let mut case = Case { expander: self, choices: &mut choices, made: 0, known: Known::default() };
            let truth = case.formula(&condition.formula)?;
            if *first.get_or_insert(truth) != truth {
                return None;
            }
            reads_variables |= !case.known.unknowns.is_empty();
            let Some(open) = choices.iter().rposition(|&choice| !choice) else {
                return Some(Fixed { truth, reads_variables });
            };
            choices.truncate(open);
            choices.push(true);
        }
        None
    }
}

/// Whether `side` is a variable that can lie below, at and above `other`. Most comparisons have one, and need no cases.
pub fn is_free(side: &value::Value, other: &value::Value) -> bool {
    let is_plain = matches!(side.ty, Type::Int | Type::Rat) && other.fits(side.ty) && other.shape.size <= MAX_NODES;
    is_plain && side.node().var().is_some_and(|var| other.node().vars().all(|read| read != var))
}

/// Gives up on numbers that would make the check slow.
fn small(sum: Sum) -> Option<Sum> {
    let is_small = sum.numbers().all(|number| bits(number) <= MAX_COEFFICIENT_BITS);
    is_small.then_some(sum)
}

#[derive(PartialEq, Eq, Hash)]
enum Unknown<'f> {
    Var(VarRef),
    Tokens(StateId),
    Floor(Sum),
    /// A flag, a state or a temporal formula, which is true where this unknown is negative.
    Opaque(&'f Formula),
}

/// The gap just above a number, if the flag is set, or else just below it.
type Cut = (Rat, bool);

#[derive(Default)]
struct Known<'f> {
    /// Each with whether it is a whole number.
    unknowns: IndexMap<Unknown<'f>, bool, FxBuildHasher>,
    /// A string counts as its index here.
    strings: IndexSet<&'f Value, FxBuildHasher>,
    /// The lower and upper ends of sums whose coefficients are whole, coprime and start with a positive one.
    intervals: FxHashMap<BTreeMap<usize, Rat>, (Option<Cut>, Option<Cut>)>,
}

struct Case<'c, 'f> {
    expander: &'c Expander<'c>,
    /// The answer to each comparison that was open, in order. The case follows these, and then adds `false`.
    choices: &'c mut Vec<bool>,
    made: usize,
    known: Known<'f>,
}

impl<'f> Case<'_, 'f> {
    fn formula(&mut self, formula: &'f Formula) -> Option<bool> {
        with_stack(|| match &*formula.kind {
            FormulaKind::Const(truth) => Some(*truth),
            FormulaKind::Not(p) => Some(!self.formula(p)?),
            FormulaKind::And(parts) => parts.iter().try_fold(true, |all, part| Some(all && self.formula(part)?)),
            FormulaKind::Or(parts) => parts.iter().try_fold(false, |any, part| Some(any || self.formula(part)?)),
            FormulaKind::Implies(p, q) => Some(!self.formula(p)? || self.formula(q)?),
            FormulaKind::Iff(p, q) => Some(self.formula(p)? == self.formula(q)?),
            FormulaKind::If(condition, p, q) => {
                self.formula(condition).and_then(|c| self.formula(if c { p } else { q }))
            }
            FormulaKind::Compare(a, op, b) => {
                self.term(a).zip(self.term(b)).and_then(|(a, b)| self.compare(a, *op, &b))
            }
            FormulaKind::Same(a, b) => {
                self.symbol(a).zip(self.symbol(b)).and_then(|(a, b)| self.compare(a, Comparison::Eq, &b))
            }
            _ => {
                let opaque = self.unknown(Unknown::Opaque(formula), true);
                self.is_below(&opaque, false, None)
            }
        })
    }

    fn compare(&mut self, left: Sum, op: Comparison, right: &Sum) -> Option<bool> {
        let difference = left.plus(&Rat::NEG_ONE, right);
        let mut is_below = |or_zero| self.is_below(&difference, or_zero, None);
        Some(match op {
            Comparison::Lt => is_below(false)?,
            Comparison::Le => is_below(true)?,
            Comparison::Gt => !is_below(true)?,
            Comparison::Ge => !is_below(false)?,
            Comparison::Eq => !is_below(false)? && is_below(true)?,
            Comparison::Ne => is_below(false)? || !is_below(true)?,
        })
    }

    /// Whether `sum < 0`, or `sum <= 0`. If that is open, the answer is the `given` one, or else the next choice.
    fn is_below(&mut self, sum: &Sum, or_zero: bool, given: Option<bool>) -> Option<bool> {
        let Some(first) = sum.terms.values().next() else {
            return Some(sum.constant < Rat::ZERO || or_zero && sum.constant.is_zero());
        };
        if first.is_negative() {
            return Some(!self.is_below(&sum.times(&Rat::NEG_ONE), !or_zero, given.map(|given| !given))?);
        }
        let common = sum.terms.values().try_fold(first.clone(), |all, next| {
            let common = ratio(gcd(all.numerator(), next.numerator()), lcm(&denominator(&all), &denominator(next)));
            (bits(&common) <= MAX_COEFFICIENT_BITS).then_some(common)
        })?;
        let Sum { terms, constant } = sum.times(&(Rat::ONE / common));
        let cut = match (terms.keys().all(|&index| self.known.unknowns[index]), or_zero) {
            (true, true) => ((-constant).floor().into(), true),
            (true, false) => (Rat::from((-constant).ceil()) - Rat::ONE, true),
            (false, _) => (-constant, or_zero),
        };
        let (low, high) = self.known.intervals.entry(terms).or_default();
        if high.as_ref().is_some_and(|high| *high <= cut) {
            return Some(true);
        }
        if low.as_ref().is_some_and(|low| cut <= *low) {
            return Some(false);
        }
        let is_below = given.unwrap_or_else(|| {
            self.made += 1;
            self.choices.resize(self.choices.len().max(self.made), false);
            self.choices[self.made - 1]
        });
        *(if is_below { high } else { low }) = Some(cut);
        Some(is_below)
    }

    /// Notes that `0 <= sum < end`.
    fn confine(&mut self, sum: &Sum, end: usize) -> Option<()> {
        self.is_below(sum, false, Some(false))?;
        self.is_below(&Sum::constant(-Rat::from(end)).plus(&Rat::ONE, sum), false, Some(true)).map(drop)
    }

    fn unknown(&mut self, unknown: Unknown<'f>, is_whole: bool) -> Sum {
        Sum::unknown(self.known.unknowns.insert_full(unknown, is_whole).0)
    }

    fn var(&mut self, var: VarRef) -> Option<Sum> {
        let ty = self.expander.vars[var.var].ty;
        let sum = self.unknown(Unknown::Var(var), ty != Type::Rat);
        if let Type::Enum(id) = ty {
            self.confine(&sum, self.expander.names.enums[id].values.len())?;
        }
        Some(sum)
    }

    fn symbol(&mut self, symbol: &'f Symbol) -> Option<Sum> {
        with_stack(|| match &*symbol.kind {
            SymbolKind::Const(Value::Enum(_, position)) => Some(Sum::constant(*position)),
            SymbolKind::Const(string) => Some(Sum::constant(self.known.strings.insert_full(string).0)),
            SymbolKind::Var(var) => self.var(*var),
            SymbolKind::If(condition, a, b) => self.formula(condition).and_then(|c| self.symbol(if c { a } else { b })),
        })
    }

    fn term(&mut self, term: &'f Term) -> Option<Sum> {
        with_stack(|| {
            small(match &*term.kind {
                TermKind::Const(number) => Sum::constant(number.clone()),
                TermKind::Var(var) => self.var(*var)?,
                TermKind::Tokens(state) => {
                    let tokens = self.unknown(Unknown::Tokens(*state), true);
                    self.is_below(&tokens, false, Some(false)).map(|_| tokens)?
                }
                TermKind::Sum(parts) => {
                    parts.iter().try_fold(Sum::default(), |sum, it| small(sum.plus(&Rat::ONE, &self.term(it)?)))?
                }
                TermKind::Scale(factor, operand) => self.term(operand)?.times(factor),
                TermKind::Floor(operand) => self.floor_of(operand, &Rat::ONE)?.1,
                TermKind::Ceil(operand) => self.floor_of(operand, &Rat::NEG_ONE)?.1.times(&Rat::NEG_ONE),
                TermKind::Remainder(operand, modulus) => {
                    let (sum, quotient) = self.floor_of(operand, &ratio(1.into(), modulus.clone()))?;
                    sum.plus(&(-modulus).into(), &quotient)
                }
                TermKind::If(condition, a, b) => {
                    self.formula(condition).and_then(|c| self.term(if c { a } else { b }))?
                }
            })
        })
    }

    /// The operand, and `floor(factor * operand)`. Whole parts move out, so that `floor(x + 1)` is `floor(x) + 1`.
    fn floor_of(&mut self, operand: &'f Term, factor: &Rat) -> Option<(Sum, Sum)> {
        let operand = self.term(operand)?;
        let scaled = small(operand.times(factor))?;
        let whole_parts = scaled.terms.iter().filter(|(index, _)| self.known.unknowns[**index]);
        let terms = whole_parts.map(|(&index, coefficient)| (index, coefficient.floor().into())).collect();
        let mut floor = Sum { terms, constant: scaled.constant.floor().into() }.times(&Rat::ONE);
        let rest = scaled.plus(&Rat::NEG_ONE, &floor);
        if !rest.terms.is_empty() {
            let rest_floor = self.unknown(Unknown::Floor(rest.clone()), true);
            self.confine(&rest.plus(&Rat::NEG_ONE, &rest_floor), 1)?;
            floor = floor.plus(&Rat::ONE, &rest_floor);
        }
        Some((operand, floor))
    }
}
