//! A condition with the values of one position in place of its variables.

use crate::base::budget::{Budget, Stop};
use crate::model::print::Printer;
use crate::model::{
    Evaluator, Formula, FormulaKind, Model, Role, StateId, Substitution, Value, Var, VarId, VarRef, text_size,
};
use crate::report::terminal::table;
use crate::report::text::{safe, shorten};
use indexmap::IndexSet;

const LONGEST_FILLED: usize = 80;
/// A condition whose defs come to more text than this is not filled in.
const LONGEST_CONDITION_BYTES: usize = 100_000;

pub struct Filler<'a, 'b> {
    model: &'a Model,
    evaluator: &'b mut Evaluator<'a>,
    position: usize,
    /// The variables met so far, in order.
    read: IndexSet<VarRef>,
    /// Whether a condition was too long to fill in, so that it may read any variable.
    has_skipped: bool,
}

impl<'a, 'b> Filler<'a, 'b> {
    pub fn new(model: &'a Model, evaluator: &'b mut Evaluator<'a>, position: usize) -> Self {
        Self { model, evaluator, position, read: IndexSet::new(), has_skipped: false }
    }

    /// `50 == 45 + 4.9` for `due' == net(price) + shipping`. Of an `if`, `&&` or `||`, only what decides stays.
    pub fn fill(&mut self, formula: &Formula, budget: &Budget) -> Result<String, Stop> {
        let truth = self.evaluator.evaluate(formula, budget)?[self.position];
        let fits = |model, formula: &Formula| {
            let size = text_size(model, formula, LONGEST_CONDITION_BYTES);
            budget.spend(size.map_or(LONGEST_CONDITION_BYTES, |size| 4 * size)).map(|()| size.is_some())
        };
        if fits(self.model, formula)? {
            let filled = self.formula(formula);
            if fits(self.model, &filled)? {
                return Ok(shorten(&safe(&Printer::new(self.model).formula(&filled)), LONGEST_FILLED));
            }
        }
        self.has_skipped = true;
        Ok(truth.to_string())
    }

    /// `x = 1` or `x' = 2` for each variable filled in so far.
    pub fn equations(&self) -> Vec<String> {
        self.read.iter().map(|&var| self.equation(var)).collect()
    }

    /// The variables filled in so far.
    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.read.iter().map(|var| var.var)
    }

    pub fn may_have_read(&self, var: VarRef) -> bool {
        self.has_skipped || self.read.contains(&var)
    }

    pub fn equation(&self, var: VarRef) -> String {
        let (name, prime) = match &self.model.vars[var.var] {
            Var { role: Role::Parameter(name), .. } => (table::name(name), ""),
            declared => (table::name(&declared.name), if var.primed { "'" } else { "" }),
        };
        format!("{name}{prime} = {}", table::value(self.model, self.evaluator.value(var, self.position)))
    }

    /// The first of the parts that has the truth value which `settles` the whole, or else all of them.
    fn deciding(&mut self, parts: &[Formula], settles: bool) -> Vec<Formula> {
        match parts.iter().find(|part| self.evaluator.holds(part, self.position) == settles) {
            Some(part) => vec![self.formula(part)],
            None => parts.iter().map(|part| self.formula(part)).collect(),
        }
    }

    fn formula(&mut self, formula: &Formula) -> Formula {
        use FormulaKind as F;
        let kind = match &*formula.kind {
            F::Var(var) => F::Const(self.value(*var) == Some(Value::Bool(true))),
            F::Compare(left, comparison, right) => F::Compare(self.term(left), *comparison, self.term(right)),
            F::Same(left, right) => F::Same(self.symbol(left), self.symbol(right)),
            F::Not(p) => F::Not(self.formula(p)),
            F::And(parts) => F::And(self.deciding(parts, false)),
            F::Or(parts) => F::Or(self.deciding(parts, true)),
            F::Implies(p, q) => F::Implies(self.formula(p), self.formula(q)),
            F::Iff(p, q) => F::Iff(self.formula(p), self.formula(q)),
            F::If(test, p, q) if let Some(truth) = self.decide(test) => return self.formula(if truth { p } else { q }),
            _ => F::Const(self.evaluator.holds(formula, self.position)),
        };
        Formula::new(kind, formula.span)
    }
}

impl Substitution for Filler<'_, '_> {
    fn decide(&mut self, condition: &Formula) -> Option<bool> {
        // The variables of the condition are listed, though it is not shown.
        self.formula(condition);
        Some(self.evaluator.holds(condition, self.position))
    }

    fn tokens(&mut self, state: StateId) -> Option<u64> {
        Some(self.evaluator.tokens(state, self.position))
    }

    fn value(&mut self, var: VarRef) -> Option<Value> {
        self.read.insert(var);
        Some(self.evaluator.value(var, self.position).clone())
    }
}
