//! Guards in the few words that Java, Python and ddsac all read alike.
//!
//! Negations are pushed into the comparisons, an `if` becomes its cases, and each comparison is multiplied until its
//! numbers are whole: `y' == (if b then x / 2 else 0)` is `(((b == true) && ((2 * y') == x)) || ((b == false) && (y' == 0)))`.

use super::limits::{self, refusal};
use super::{bare, prom, range};
use crate::base::num::{self, Int, Rat};
use crate::base::source::{Diagnostic, Span};
use crate::base::stack::with_stack;
use crate::base::sum::Sum;
use crate::model::print::operator;
use crate::model::{
    Comparison, Formula, FormulaKind, Model, Symbol, SymbolKind, Term, TermKind, Transition, Type, Value, VarId, VarRef,
};
use dashu_base::Signed;
use indexmap::{IndexMap, IndexSet};
use std::cell::RefCell;
use std::collections::BTreeSet;

/// Cases multiply, so a short guard may have no short form without `if`.
const MOST_CASES: usize = 4096;
const LONGEST: usize = 4 << 20;

pub struct Guard {
    pub text: Option<String>,
    pub reads: BTreeSet<VarId>,
}

/// The guard, with what the types of the written variables ask for and their PNML types do not.
pub fn guard(model: &Model, step: &Transition, diagnostics: &mut Vec<Diagnostic>) -> Guard {
    let span = step.guard.as_ref().map_or(step.span, |guard| guard.span);
    let mut writer = Writer {
        model,
        span,
        reads: BTreeSet::new(),
        operands: IndexMap::new(),
        rounding: None,
        warnings: RefCell::default(),
    };
    let text = writer.whole(step).unwrap_or_else(|error| {
        diagnostics.push(*error);
        None
    });
    diagnostics.extend(writer.rounding.map(|span| {
        Diagnostic::warning("rounding-in-pnml", "the guard keeps `floor`, which ProM and pm4py may not evaluate")
            .label(span, "this rounds a `rat`")
            .help("ddsac reads it back; for other tools, write the result to an `int` variable between two bounds")
    }));
    diagnostics.extend(writer.warnings.into_inner());
    Guard { text, reads: writer.reads }
}

type Written<T> = Result<T, Box<Diagnostic>>;
/// Values, each with the conditions under which it is the one, last first.
type Cases<T> = Vec<(Vec<String>, T)>;

fn denominator(sum: &Sum) -> Int {
    sum.numbers().fold(Int::ONE, |all, it| num::lcm(&all, &num::denominator(it)))
}

fn junction(all: bool, mut parts: Vec<String>) -> String {
    match parts.len() {
        0 => all.to_string(),
        1 => parts.remove(0),
        _ => format!("({})", parts.join(if all { " && " } else { " || " })),
    }
}

struct Writer<'a> {
    model: &'a Model,
    span: Span,
    reads: BTreeSet<VarId>,
    /// The text of each unknown of the sums, and whether it is a `rat`.
    operands: IndexMap<String, bool>,
    /// The first place where a `floor` had to stay.
    rounding: Option<Span>,
    /// Of what ProM would not read as we do.
    warnings: RefCell<IndexSet<Diagnostic>>,
}

impl Writer<'_> {
    fn whole(&mut self, step: &Transition) -> Written<Option<String>> {
        let mut parts = Vec::from_iter(step.guard.as_ref().map(|guard| self.formula(guard, true)).transpose()?);
        for &id in &step.writes {
            let (var, after) = (&self.model.vars[id], self.var(VarRef { var: id, primed: true }));
            if let Type::Enum(id) = var.ty {
                let values = (0..self.model.enums[id].values.len()).map(|at| self.quoted(&Value::Enum(id, at)));
                let options = values.map(|value| Ok(format!("({after} == {})", value?)));
                parts.push(junction(false, options.collect::<Written<_>>()?));
            }
            for (operator, end) in [">=", "<="].into_iter().zip(range(var)) {
                if let Some(constant) = end.filter(|end| num::decimal_places(end).is_none()) {
                    let value = self.operand(after.clone(), true);
                    parts.push(self.comparison(&value, operator, &Sum::constant(constant))?);
                }
            }
        }
        Ok((!parts.is_empty()).then(|| junction(true, parts)))
    }

    fn check(&self, fault: Option<Diagnostic>) -> Written<()> {
        fault.map_or(Ok(()), |fault| Err(fault.at(self.span).into()))
    }

    fn fits(&self, fits: bool) -> Written<()> {
        let help = "without `if` it has too many cases; split it over several actions";
        self.check((!fits).then(|| refusal("this guard in reasonable space").help(help)))
    }

    fn warn_of_prom(&self, what: &str, help: &str, span: Span) {
        self.warnings.borrow_mut().insert(prom::warning(what, help, span));
    }

    fn var(&mut self, var: VarRef) -> String {
        let declared = &self.model.vars[var.var];
        if !prom::is_identifier(&declared.name) {
            let help = "name it with letters, digits and `_`, and not `null`";
            self.warn_of_prom(&format!("the name `{}`", declared.name), help, declared.span);
        }
        self.reads.extend((!var.primed).then_some(var.var));
        format!("{}{}", self.model.vars[var.var].name, if var.primed { "'" } else { "" })
    }

    fn operand(&mut self, text: String, is_rat: bool) -> Sum {
        Sum::unknown(self.operands.insert_full(text, is_rat).0)
    }

    fn quoted(&self, value: &Value) -> Written<String> {
        let text = bare(self.model, value);
        self.check(limits::characters(&text))?;
        if prom::is_string(&text) {
            return Ok(format!("\"{text}\""));
        }
        self.warn_of_prom("a string with a quote, a line break or a lone backslash", "leave that out", self.span);
        Ok(format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'")))
    }

    /// That the formula has the value `truth`.
    fn formula(&mut self, formula: &Formula, truth: bool) -> Written<String> {
        let text = with_stack(|| self.formula_node(formula, truth))?;
        self.fits(text.len() <= LONGEST).map(|()| text)
    }

    fn formula_node(&mut self, formula: &Formula, truth: bool) -> Written<String> {
        use FormulaKind as F;
        Ok(match &*formula.kind {
            F::Const(value) => (*value == truth).to_string(),
            F::Var(var) => format!("({} == {truth})", self.var(*var)),
            F::Not(inner) => self.formula(inner, !truth)?,
            F::And(parts) | F::Or(parts) => {
                let parts = parts.iter().map(|part| self.formula(part, truth)).collect::<Written<_>>()?;
                junction(matches!(*formula.kind, F::And(_)) == truth, parts)
            }
            F::Implies(p, q) => junction(!truth, vec![self.formula(p, !truth)?, self.formula(q, truth)?]),
            F::Iff(p, q) => format!("({} {} {})", self.flag(p)?, operator(Comparison::Eq, truth), self.flag(q)?),
            F::If(condition, p, q) => {
                let branches =
                    [vec![(Vec::new(), self.formula(p, truth)?)], vec![(Vec::new(), self.formula(q, truth)?)]];
                any_case(self.choice(condition, branches)?)
            }
            F::Compare(a, comparison, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                any_case(self.pairs(&a, &b, |a, b| self.comparison(a, operator(*comparison, truth), b))?)
            }
            F::Same(a, b) => {
                let (a, b) = (self.symbol(a)?, self.symbol(b)?);
                any_case(self.pairs(&a, &b, |a, b| Ok(format!("({a} {} {b})", operator(Comparison::Eq, truth))))?)
            }
            _ => unreachable!("a guard speaks of more than variables"),
        })
    }

    /// A side of `==` on truth values.
    fn flag(&mut self, formula: &Formula) -> Written<String> {
        if let FormulaKind::Var(var) = *formula.kind { Ok(self.var(var)) } else { self.formula(formula, true) }
    }

    fn choice<T>(&mut self, condition: &Formula, branches: [Cases<T>; 2]) -> Written<Cases<T>> {
        let mut all = Vec::new();
        for (truth, mut cases) in [true, false].into_iter().zip(branches) {
            let condition = self.formula(condition, truth)?;
            let joints = " && ".len() * cases.iter().map(|(conditions, _)| conditions.len()).sum::<usize>();
            self.fits(cases.len() <= MOST_CASES && joints + cases.len() * condition.len() <= LONGEST)?;
            cases.iter_mut().for_each(|(conditions, _)| conditions.push(condition.clone()));
            all.append(&mut cases);
        }
        Ok(all)
    }

    fn pairs<T, U>(&self, a: &Cases<T>, b: &Cases<T>, with: impl Fn(&T, &T) -> Written<U>) -> Written<Cases<U>> {
        let length =
            |cases: &Cases<T>| cases.iter().flat_map(|(conditions, _)| conditions).map(String::len).sum::<usize>();
        self.fits(a.len() * b.len() <= MOST_CASES && length(a) * b.len() + length(b) * a.len() <= LONGEST)?;
        let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (a, b)));
        pairs.map(|((first, a), (second, b))| Ok(([&second[..], first].concat(), with(a, b)?))).collect()
    }

    fn symbol(&mut self, symbol: &Symbol) -> Written<Cases<String>> {
        with_stack(|| match &*symbol.kind {
            SymbolKind::Const(value) => Ok(vec![(Vec::new(), self.quoted(value)?)]),
            SymbolKind::Var(var) => Ok(vec![(Vec::new(), self.var(*var))]),
            SymbolKind::If(condition, a, b) => {
                let branches = [self.symbol(a)?, self.symbol(b)?];
                self.choice(condition, branches)
            }
        })
    }

    fn term(&mut self, term: &Term) -> Written<Cases<Sum>> {
        let only = |sum| Ok(vec![(Vec::new(), sum)]);
        with_stack(|| match &*term.kind {
            TermKind::Tokens(_) => unreachable!("counts of tokens have become arcs"),
            TermKind::Const(value) => only(Sum::constant(value.clone())),
            TermKind::Var(var) => {
                let text = self.var(*var);
                only(self.operand(text, self.model.vars[var.var].ty == Type::Rat))
            }
            TermKind::Sum(terms) => terms.iter().try_fold(only(Sum::default())?, |mut sums, term| {
                let next = self.term(term)?;
                let [(further, next)] = &next[..] else {
                    return self.pairs(&sums, &next, |a, b| Ok(a.clone().plus(&Rat::ONE, b)));
                };
                for (conditions, sum) in &mut sums {
                    conditions.splice(..0, further.iter().cloned());
                    *sum = std::mem::take(sum).plus(&Rat::ONE, next);
                }
                Ok(sums)
            }),
            TermKind::Scale(factor, inner) => self.each(inner, |_, sum| Ok(sum.times(factor))),
            TermKind::Remainder(inner, divisor) => self.each(inner, |this, sum| this.remainder(&sum, divisor)),
            TermKind::Floor(inner) => self.each(inner, |this, sum| this.floor(sum, term.span)),
            TermKind::Ceil(inner) => {
                self.each(inner, |this, sum| Ok(this.floor(sum.times(&Rat::NEG_ONE), term.span)?.times(&Rat::NEG_ONE)))
            }
            TermKind::If(condition, a, b) => {
                let branches = [self.term(a)?, self.term(b)?];
                self.choice(condition, branches)
            }
        })
    }

    fn each(&mut self, term: &Term, change: impl Fn(&mut Self, Sum) -> Written<Sum>) -> Written<Cases<Sum>> {
        self.term(term)?.into_iter().map(|(conditions, sum)| Ok((conditions, change(self, sum)?))).collect()
    }

    /// What is left of a sum of `int` operands after the multiples of `divisor`. Java's `%` alone may be negative.
    fn remainder(&mut self, sum: &Sum, divisor: &Int) -> Written<Sum> {
        let scale = denominator(sum);
        let (dividend, divisor) = (self.scaled(sum, &scale)?, self.number(&(divisor * &scale).into())?);
        self.warn_of_prom("`%`", "write the quotient to an `int` variable, and compare with that", self.span);
        let text = format!("((({dividend} % {divisor}) + {divisor}) % {divisor})");
        Ok(self.operand(text, false).times(&num::ratio(Int::ONE, scale)))
    }

    fn floor(&mut self, sum: Sum, span: Span) -> Written<Sum> {
        let scale = denominator(&sum);
        if sum.terms.keys().any(|&operand| self.operands[operand]) {
            self.rounding.get_or_insert(if self.span.contains(span) { span } else { self.span });
            let divided =
                if scale.is_one() { String::new() } else { format!(" / {}", self.number(&scale.clone().into())?) };
            return Ok(self.operand(format!("floor({}{divided})", self.scaled(&sum, &scale)?), false));
        }
        Ok(if scale.is_one() { sum } else { sum.clone().plus(&Rat::NEG_ONE, &self.remainder(&sum, &Int::ONE)?) })
    }

    fn comparison(&self, a: &Sum, operator: &str, b: &Sum) -> Written<String> {
        let scale = num::lcm(&denominator(a), &denominator(b));
        Ok(format!("({} {operator} {})", self.scaled(a, &scale)?, self.scaled(b, &scale)?))
    }

    fn number(&self, number: &Rat) -> Written<String> {
        if !prom::is_number(number) {
            self.warn_of_prom("a number above 2^53 exactly", "use smaller numbers", self.span);
        }
        self.check(limits::digits(number)).map(|()| number.to_string())
    }

    /// The sum times a number that makes all its numbers whole, as one operand.
    fn scaled(&self, sum: &Sum, scale: &Int) -> Written<String> {
        let Sum { terms, constant } = sum.times(&scale.clone().into());
        let terms = terms.iter().map(|(&at, factor)| (self.operands.keys().nth(at), factor)).chain([(None, &constant)]);
        let mut parts = Vec::new();
        for (operand, factor) in terms.filter(|(_, factor)| !factor.is_zero()) {
            let (sign, factor) = match (parts.is_empty(), factor.is_negative()) {
                (true, _) => ("", factor.clone()),
                (false, true) => (" - ", -factor),
                (false, false) => (" + ", factor.clone()),
            };
            parts.push(match operand {
                Some(operand) if factor.is_one() => format!("{sign}{operand}"),
                Some(operand) => format!("{sign}({} * {operand})", self.number(&factor)?),
                None => format!("{sign}{}", self.number(&factor)?),
            });
        }
        self.fits(parts.iter().map(String::len).sum::<usize>() <= LONGEST)?;
        Ok(match parts.len() {
            0 => "0".into(),
            1 => parts.remove(0),
            _ => format!("({})", parts.concat()),
        })
    }
}

fn any_case(cases: Cases<String>) -> String {
    let case = |(conditions, last): (Vec<String>, String)| {
        junction(true, conditions.into_iter().rev().chain([last]).collect())
    };
    junction(false, cases.into_iter().map(case).collect())
}
