//! A template of Declare as it reads on the run without silent steps.
//!
//! That run has the positions at which a visible step comes next, and the last. Each operator of the template is made
//! to pass over the others, unless it does so as it stands. With actions for `a` and `b`:
//!
//! ```text
//! G (a -> F b)    stays as it is
//! G (a -> X b)    becomes    G (a -> X (silent U b))
//! ```
//!
//! The arguments are left alone, so an `X` in one still counts every step.

use crate::model::{ActionId, Formula, FormulaKind};
use std::sync::Arc;

/// What a formula is at a position where a silent step comes next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hidden {
    Always(bool),
    /// What it is at the next position of the visible run.
    Onward,
    Unknown,
}

/// A formula that is right at the positions of the visible run.
struct Part {
    formula: Formula,
    hidden: Hidden,
}

pub struct VisibleRun<'a> {
    /// At least one.
    pub silent: &'a Arc<[ActionId]>,
    pub arguments: &'a [Formula],
}

impl VisibleRun<'_> {
    pub fn template(&self, template: &Formula) -> Formula {
        self.onward(self.part(template))
    }

    /// Whether an argument can hold where a silent step comes next, and so go unseen.
    pub fn may_miss(&self, argument: &Formula) -> bool {
        self.hidden(argument) != Hidden::Always(false)
    }

    fn part(&self, formula: &Formula) -> Part {
        use FormulaKind as F;
        if self.arguments.iter().any(|argument| Arc::ptr_eq(&argument.kind, &formula.kind)) {
            return Part { formula: formula.clone(), hidden: self.hidden(formula) };
        }
        let (found, passed) = (|p| self.on_hidden(false, self.part(p)), |p| self.on_hidden(true, self.part(p)));
        let unless_onward = |p, truth| match self.part(p) {
            Part { formula, hidden: Hidden::Onward } => formula,
            part => self.on_hidden(truth, part),
        };
        let (kind, hidden) = match &*formula.kind {
            F::Next(p) => (F::Next(self.onward(self.part(p))), Hidden::Unknown),
            F::WeakNext(p) => (F::WeakNext(self.onward(self.part(p))), Hidden::Unknown),
            F::Eventually(p) => (F::Eventually(unless_onward(p, false)), Hidden::Onward),
            F::Always(p) => (F::Always(unless_onward(p, true)), Hidden::Onward),
            F::Until(p, q) => (F::Until(passed(p), found(q)), Hidden::Onward),
            F::WeakUntil(p, q) => (F::WeakUntil(passed(p), found(q)), Hidden::Onward),
            F::Release(p, q) => (F::Release(found(p), passed(q)), Hidden::Onward),
            F::After(..) | F::WeakAfter(..) => unreachable!("a template names a step"),
            _ => {
                let mut operands = Vec::new();
                let kind = formula.map_operands(|operand| {
                    let Part { formula, hidden } = self.part(operand);
                    operands.push(hidden);
                    formula
                });
                (kind, self.combined(formula, &operands))
            }
        };
        Part { formula: Formula { kind: kind.into(), ..formula.clone() }, hidden }
    }

    /// For a formula that is read as it is.
    fn hidden(&self, formula: &Formula) -> Hidden {
        use FormulaKind as F;
        match &*formula.kind {
            F::After(action, _) | F::WeakAfter(action, _) if !self.silent.contains(action) => {
                Hidden::Always(matches!(*formula.kind, F::WeakAfter(..)))
            }
            _ if formula.is_temporal_operator() => Hidden::Unknown,
            _ => self.combined(formula, &Vec::from_iter(formula.operands().into_iter().map(|it| self.hidden(it)))),
        }
    }

    /// For an operator that is not temporal, given its operands.
    fn combined(&self, formula: &Formula, operands: &[Hidden]) -> Hidden {
        use FormulaKind as F;
        let not = |hidden| if let Hidden::Always(truth) = hidden { Hidden::Always(!truth) } else { hidden };
        let junction = |neutral: bool, operands: &[Hidden]| match operands {
            _ if operands.contains(&Hidden::Always(!neutral)) => Hidden::Always(!neutral),
            _ if operands.iter().all(|&it| it == Hidden::Always(neutral)) => Hidden::Always(neutral),
            _ if operands.iter().all(|&it| it == Hidden::Onward) => Hidden::Onward,
            _ => Hidden::Unknown,
        };
        match (&*formula.kind, operands) {
            (F::Const(truth), _) => Hidden::Always(*truth),
            (F::Action(action) | F::Pattern(action, _), _) if !self.silent.contains(action) => Hidden::Always(false),
            (F::Last, _) => Hidden::Always(false),
            (F::Not(_), &[p]) => not(p),
            (F::And(_), _) => junction(true, operands),
            (F::Or(_), _) => junction(false, operands),
            (F::Implies(..), &[p, q]) => junction(false, &[not(p), q]),
            (F::Iff(..), [Hidden::Onward, Hidden::Onward]) => Hidden::Onward,
            _ => Hidden::Unknown,
        }
    }

    /// The part, with this truth value wherever a silent step comes next.
    fn on_hidden(&self, truth: bool, Part { formula, hidden }: Part) -> Formula {
        match truth {
            _ if hidden == Hidden::Always(truth) => formula,
            true => Formula::from(FormulaKind::Or(vec![formula, self.silent()])),
            false => Formula::from(FormulaKind::And(vec![formula, Formula::from(FormulaKind::Not(self.silent()))])),
        }
    }

    /// That the part holds at the next position of the visible run, which may be this one.
    fn onward(&self, part: Part) -> Formula {
        if part.hidden == Hidden::Onward {
            return part.formula;
        }
        Formula::from(FormulaKind::Until(self.silent(), self.on_hidden(false, part)))
    }

    fn silent(&self) -> Formula {
        Formula::from(FormulaKind::Silent(Arc::clone(self.silent)))
    }
}
