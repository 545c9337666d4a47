//! Turns primes and past operators into `bool` variables that the steps keep up to date, called monitors.
//!
//! A *step formula* has no future operator. It may name the next step and primed variables, so its truth at a position is
//! known once the step from there is, and that step can write it down:
//!
//! | In the claim | Becomes | Each step has |
//! |---|---|---|
//! | `previously(p)` | `m` | `m' == p` |
//! | `once(p)` | `m \|\| p` | `m' == (m \|\| p)` |
//! | `since(p, q)` | `q \|\| p && m` | `m' == (q \|\| p && m)` |
//! | a step formula `p` with primes | `last && p₀ \|\| X m` | `m' == p` |
//! | an invariant `p` | `m && p₀` | `m' == p` |
//!
//! Here `p₀` is `p` at a last position. In a guard, `p` is what is left of it for that transition, which is mostly nothing.

use crate::base::budget::{Budget, Stop};
use crate::base::stack::with_stack;
use crate::model::print::Printer;
use crate::model::{
    AnyNode, Comparison, Expression, Formula, FormulaKind, Model, Replace, Rewriter, TermKind, Transition, Type, Value,
    Var, VarId, VarRef, text_size,
};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// A monitor is named after its formula, unless that has more bytes than these.
const LONGEST_NAME: usize = 120;
/// What a node of a guard takes up, roughly.
const NODE_BYTES: usize = 96;

/// Adds the monitors to the model, and gives the formula on them.
pub fn add(model: &mut Model, formula: &Formula, is_invariant: bool, budget: &Budget) -> Result<Formula, Stop> {
    let mut past = Rewriter::new(Monitors { model, updates: IndexMap::new() });
    let formula = past.formula(formula);
    let mut monitors = past.replace;
    let (formula, at_end) = if is_invariant {
        (monitors.monitor(&formula, true), Some(on_step(&formula, None).0))
    } else {
        (monitors.without_primes(&formula, &mut FxHashMap::default(), budget)?, None)
    };
    let Monitors { model, updates } = monitors;
    let mut is_needed = false;
    for transition in &mut model.transitions {
        let (mut parts, mut writes) = (Vec::new(), Vec::new());
        for (&(_, is_of_invariant), &(var, ref update)) in &updates {
            let ((value, work), [now, next]) =
                (on_step(update, Some(transition)), [false, true].map(|primed| flag(var, primed)));
            budget.spend(4 * work)?;
            // An invariant is read at each position as if that were the last, and the first step that breaks it is enough.
            let is_idle = if is_of_invariant {
                value.truth() == Some(true) || Some(&value) == at_end.as_ref()
            } else {
                value == now
            };
            if !is_idle {
                budget.hold(NODE_BYTES * (3 + if value.truth().is_some() { 0 } else { work }))?;
                is_needed |= is_of_invariant;
                parts.push(Expression::Formula(next).equals(&Expression::Formula(value)));
                writes.push(var);
            }
        }
        if !parts.is_empty() {
            transition.guard = Some(Formula::junction(true, transition.guard.take().into_iter().chain(parts)));
            transition.writes.extend(writes);
        }
    }
    Ok(match at_end {
        Some(at_end) if is_needed => Formula::junction(true, [formula, at_end]),
        Some(at_end) => {
            model.vars.pop();
            at_end
        }
        None => formula,
    })
}

fn flag(var: VarId, primed: bool) -> Formula {
    FormulaKind::Var(VarRef { var, primed }).into()
}

struct Monitors<'a> {
    model: &'a mut Model,
    /// By the formula that each stands for, and whether that is a whole invariant: its variable, and the step formula that
    /// gives its next value.
    updates: IndexMap<(Formula, bool), (VarId, Formula)>,
}

impl Monitors<'_> {
    /// The monitor that says whether a formula held at the position before. That of an invariant starts as `true`, and others as `false`.
    fn monitor(&mut self, of: &Formula, is_of_invariant: bool) -> Formula {
        let Self { model, updates } = self;
        let (var, _) = updates.entry((of.clone(), is_of_invariant)).or_insert_with(|| {
            let text = text_size(model, of, LONGEST_NAME).map(|_| Printer::new(model).formula(of).replace('`', ""));
            let name = format!("before: {}", text.unwrap_or_else(|| format!("formula {}", model.vars.len())));
            let initial = Some(Value::Bool(is_of_invariant));
            (model.vars.push(Var { initial, ..Var::new(name, Type::Bool, of.span) }), of.clone())
        });
        flag(*var, false)
    }

    /// `since(p, q)`, whose monitor says whether it held at the position before.
    fn since(&mut self, whole: Formula, p: Formula, q: Formula) -> Formula {
        let before = self.monitor(&whole, false);
        let now = Formula::junction(false, [Formula::junction(true, [before, p]), q]);
        self.updates[&(whole, false)].1 = now.clone();
        now
    }

    fn without_primes(
        &mut self,
        formula: &Formula,
        done: &mut FxHashMap<usize, (Formula, Formula)>,
        budget: &Budget,
    ) -> Result<Formula, Stop> {
        let node = AnyNode::Formula(formula);
        if let Some((_, known)) = done.get(&node.address()) {
            return Ok(known.clone());
        }
        budget.spend(node.descendants().count())?;
        let has_future = |formula: &Formula| AnyNode::Formula(formula).formulas().any(Formula::is_future_operator);
        let result = if !formula.has_primes() {
            formula.clone()
        } else if !has_future(formula) {
            let (at_end, monitor) = (on_step(formula, None).0, self.monitor(formula, false));
            match at_end.truth() {
                Some(true) => FormulaKind::WeakNext(monitor).into(),
                _ => {
                    let ends = Formula::junction(true, [FormulaKind::Last.into(), at_end]);
                    Formula::junction(false, [ends, FormulaKind::Next(monitor).into()])
                }
            }
        } else {
            // In a comparison, the future is in the condition of an `if`, which is brought out.
            let lifted = formula.inner_condition(&mut |it| has_future(it)).map(|condition| formula.lifted(condition));
            let mut stop = Ok(());
            let kind = lifted.as_ref().unwrap_or(formula).map_operands(|operand| {
                let lowered = stop.and_then(|()| with_stack(|| self.without_primes(operand, done, budget)));
                lowered.map_err(|it| stop = Err(it)).unwrap_or_else(|()| operand.clone())
            });
            stop?;
            Formula::new(kind, formula.span)
        };
        // The formula is kept so that its address stays taken.
        done.insert(node.address(), (formula.clone(), result.clone()));
        Ok(result)
    }
}

impl Replace for Monitors<'_> {
    fn formula(&mut self, formula: Formula) -> Formula {
        use FormulaKind as F;
        let once =
            |monitors: &mut Self, p: Formula| monitors.since(F::Once(p.clone()).into(), F::Const(true).into(), p);
        match &*formula.kind {
            F::Previously(p) => self.monitor(p, false),
            F::Once(p) => once(self, p.clone()),
            F::Historically(p) => once(self, p.clone().is(false)).is(false),
            F::Since(p, q) => self.since(formula.clone(), p.clone(), q.clone()),
            _ => formula,
        }
    }
}

/// A step formula as a guard of the transition, or without one as a condition on a last position; and the work that took.
fn on_step(formula: &Formula, transition: Option<&Transition>) -> (Formula, usize) {
    let mut rewriter = Rewriter::new(OnStep(transition));
    (rewriter.formula(formula), rewriter.work())
}

struct OnStep<'a>(Option<&'a Transition>);

impl Replace for OnStep<'_> {
    const FOLDS: bool = true;

    fn var(&mut self, VarRef { var, primed }: VarRef) -> VarRef {
        VarRef { var, primed: primed && self.0.is_some_and(|step| step.writes.binary_search(&var).is_ok()) }
    }

    fn formula(&mut self, formula: Formula) -> Formula {
        use FormulaKind as F;
        Formula::from(match (&*formula.kind, self.0) {
            (F::Last, step) => F::Const(step.is_none()),
            (F::Action(action), step) => F::Const(step.is_some_and(|step| step.action == *action)),
            (F::Silent(actions), step) => F::Const(step.is_some_and(|step| actions.contains(&step.action))),
            (F::State(state), Some(step)) if step.needs().tokens(*state) > 0 => F::Const(true),
            (F::State(state), Some(_)) => {
                F::Compare(TermKind::Tokens(*state).into(), Comparison::Gt, TermKind::Const(0.into()).into())
            }
            _ => return formula,
        })
    }
}
