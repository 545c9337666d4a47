//! The value of an expression at one position of a run.
//!
//! What the expression needs of the next position may not be chosen yet. The evaluation then says what is missing, and the
//! caller tries each answer.

use super::steps::Step;
use super::tree::{Binary, Cell, Expr, Fold, Locals, Program, Type, Unary};
use by_address::ByAddress;
use std::collections::{BTreeMap, BTreeSet};

/// A part of a claim, with values for the names that are bound around it.
pub type Instance<'a> = (ByAddress<&'a Expr>, Locals);

/// The truth that some instances must have at a position.
pub type Obligations<'a> = BTreeMap<Instance<'a>, bool>;

/// The instances of past operators for which [`Position::remembers`] held at the position before.
pub type Memory<'a> = BTreeSet<Instance<'a>>;

#[derive(Debug)]
pub enum Missing<'a> {
    /// An index is outside its type.
    Cell,
    /// The value of this slot after the step.
    Value(usize),
    /// The truth of this at the next position.
    Truth(Instance<'a>),
}

#[derive(Clone, Copy)]
pub struct Position<'a, 'b> {
    pub program: &'a Program,
    pub now: &'b [i64],
    /// `None` at the last position.
    pub step: Option<&'b Step>,
    /// The slots whose values after the step are not chosen yet.
    pub open: &'b [usize],
    pub memory: &'b Memory<'a>,
    /// What is taken to be true or false at the next position.
    pub later: &'b Obligations<'a>,
}

impl<'a, 'b> Position<'a, 'b> {
    /// The only position of a run without steps.
    pub fn new(program: &'a Program, now: &'b [i64]) -> Self {
        let (memory, later) = (const { &Memory::new() }, const { &Obligations::new() });
        Self { program, now, step: None, open: &[], memory, later }
    }

    pub fn holds(&self, expr: &'a Expr, locals: Locals) -> Result<bool, Missing<'a>> {
        Ok(self.value(expr, locals)? != 0)
    }

    pub fn value(&self, expr: &'a Expr, locals: Locals) -> Result<i64, Missing<'a>> {
        Ok(match expr {
            Expr::Constant(_, value) => *value,
            Expr::Local(local) => locals[*local],
            Expr::Cell(cell) | Expr::Primed(cell) => {
                let value = self.slot(cell, locals).and_then(|slot| match (expr, self.step) {
                    (Expr::Primed(_), _) if self.open.contains(&slot) => Err(Missing::Value(slot)),
                    (Expr::Primed(_), Some(step)) => Ok(step.after[slot]),
                    _ => Ok(self.now[slot]),
                });
                match self.program.families[cell.family].ty {
                    None | Some(Type::Bool) => false_without_cell(value.map(|value| value > 0))?.into(),
                    Some(_) => value?,
                }
            }
            Expr::Tokens(cell) => self.now[self.slot(cell, locals)?],
            Expr::AnyState(family) => self.program.slots(*family).any(|slot| self.now[slot] > 0).into(),
            Expr::Action(action, pattern) => false_without_cell(self.matches(*action, pattern, locals))?.into(),
            Expr::Last => self.step.is_none().into(),
            Expr::Unary(operator, operand) => self.unary(expr, *operator, operand, locals)?.into(),
            Expr::Binary(left, operator, right) => self.binary(expr, (left, *operator, right), locals)?,
            Expr::If(parts) => self.value(&parts[if self.holds(&parts[0], locals)? { 1 } else { 2 }], locals)?,
            Expr::Fold { fold, binder, body, filter } => {
                let mut total = 0;
                for locals in self.program.bind(*binder, locals) {
                    if filter.as_ref().map_or(Ok(true), |filter| self.holds(filter, locals))? {
                        match (fold, self.value(body, locals)?) {
                            (Fold::Forall, 0) => return Ok(0),
                            (Fold::Exists, 1) => return Ok(1),
                            (_, value) => total += value,
                        }
                    }
                }
                if *fold == Fold::Forall { 1 } else { total }
            }
        })
    }

    pub fn slot(&self, cell: &'a Cell, locals: Locals) -> Result<usize, Missing<'a>> {
        let mut offset = 0;
        for index in &cell.indexes {
            let index = self.value(index, locals)?;
            if index < 1 || index > self.program.size {
                return Err(Missing::Cell);
            }
            offset = offset * self.program.size + index - 1;
        }
        Ok(self.program.slots(cell.family).start + offset as usize)
    }

    /// What a past operator must know of this position at the next. It is false before position 0.
    pub fn remembers(&self, (ByAddress(expr), locals): Instance<'a>) -> bool {
        match expr {
            Expr::Unary(Unary::Previously, operand) => self.holds(operand, locals).unwrap(),
            Expr::Unary(Unary::Historically, _) => !self.holds(expr, locals).unwrap(),
            _ => self.holds(expr, locals).unwrap(),
        }
    }

    fn matches(&self, action: usize, pattern: &'a [Option<Expr>], locals: Locals) -> Result<bool, Missing<'a>> {
        let Some(step) = self.step.filter(|step| step.action == action) else { return Ok(false) };
        for (given, &argument) in pattern.iter().zip(&step.arguments) {
            if given.as_ref().map_or(Ok(argument), |given| self.value(given, locals))? != argument {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The truth of a formula at the next position, or `at_end` if there is none.
    fn next(&self, expr: &'a Expr, locals: Locals, at_end: bool) -> Result<bool, Missing<'a>> {
        let instance = (ByAddress(expr), locals);
        if self.step.is_none() {
            Ok(at_end)
        } else {
            self.later.get(&instance).copied().ok_or(Missing::Truth(instance))
        }
    }

    fn unary(&self, whole: &'a Expr, operator: Unary, p: &'a Expr, locals: Locals) -> Result<bool, Missing<'a>> {
        let is_remembered = || self.memory.contains(&(ByAddress(whole), locals));
        Ok(match operator {
            Unary::Not => !self.holds(p, locals)?,
            Unary::Next => self.next(p, locals, false)?,
            Unary::WeakNext => self.next(p, locals, true)?,
            Unary::Finally => self.holds(p, locals)? || self.next(whole, locals, false)?,
            Unary::Globally => self.holds(p, locals)? && self.next(whole, locals, true)?,
            Unary::Previously => is_remembered(),
            Unary::Once => is_remembered() || self.holds(p, locals)?,
            Unary::Historically => !is_remembered() && self.holds(p, locals)?,
        })
    }

    fn binary(
        &self,
        whole: &'a Expr,
        (left, operator, right): (&'a Expr, Binary, &'a Expr),
        locals: Locals,
    ) -> Result<i64, Missing<'a>> {
        let (a, b) = (|| self.value(left, locals), || self.value(right, locals));
        let (p, q) = (|| self.holds(left, locals), || self.holds(right, locals));
        let compare = |test: fn(&i64, &i64) -> bool| false_without_cell(a().and_then(|a| Ok(test(&a, &b()?))));
        let truth = match operator {
            Binary::Add => return Ok(a()? + b()?),
            Binary::Subtract => return Ok(a()? - b()?),
            Binary::Remainder => return Ok(a()?.rem_euclid(b()?)),
            Binary::Equal => compare(i64::eq)?,
            Binary::Unequal => compare(i64::ne)?,
            Binary::Less => compare(i64::lt)?,
            Binary::AtMost => compare(i64::le)?,
            Binary::And => p()? && q()?,
            Binary::Or => p()? || q()?,
            Binary::Implies => !p()? || q()?,
            Binary::Iff => p()? == q()?,
            Binary::Until => q()? || p()? && self.next(whole, locals, false)?,
            Binary::WeakUntil => q()? || p()? && self.next(whole, locals, true)?,
            Binary::Release => q()? && (p()? || self.next(whole, locals, true)?),
            Binary::Since => q()? || p()? && self.memory.contains(&(ByAddress(whole), locals)),
            Binary::After => p()? && self.next(right, locals, false)?,
            Binary::WeakAfter => !p()? || self.next(right, locals, true)?,
        };
        Ok(truth.into())
    }
}

/// The comparison or the `bool` cell around an index that is outside its type is false.
fn false_without_cell(truth: Result<bool, Missing>) -> Result<bool, Missing> {
    if let Err(Missing::Cell) = truth { Ok(false) } else { truth }
}
