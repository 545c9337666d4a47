//! Runs of a given length as one formula, and the run in a model of it.

use super::solver::{Z3, undecided};
use crate::base::ids::IndexVec;
use crate::base::num::Rat;
use crate::engine::smt::Halt;
use crate::engine::smt::encode::Encoding;
use crate::engine::smt::expr::{Expr, Name, Node, Sort};
use crate::engine::smt::horn::Rule;
use crate::model::{Configuration, Run, Step, TransitionId, Type, Value, VarId, other_strings};
use indexmap::IndexSet;
use std::sync::Arc;
use z3::Solver;

pub struct Unrolling {
    vars: IndexVec<VarId, Name>,
    /// The variables that each transition changes.
    changed: IndexVec<TransitionId, Vec<VarId>>,
    solver: Solver,
    steps: usize,
}

/// The transitions of a run, and the values at each position.
pub struct Solution {
    transitions: Vec<TransitionId>,
    values: Vec<Vec<Expr>>,
}

/// The location at a position, or the transition that leaves it.
fn control(stem: &str, position: usize) -> Expr {
    Name { stem: stem.into(), position, sort: Sort::Int }.into()
}

const LOCATION: &str = "run.location";
const TRANSITION: &str = "run.transition";

impl Unrolling {
    /// What makes the runs without a step, in location 0. It is to be called on the worker's thread.
    pub fn starter(encoding: &mut Encoding) -> impl FnOnce(&mut Z3) -> Self + Send + use<> {
        let vars = encoding.model.vars.indices().map(|var| encoding.name(var, 0)).collect();
        let changed = encoding.model.transitions.indices().map(|id| encoding.changed(id)).collect();
        let start = Expr::all([encoding.initial(), control(LOCATION, 0).equals(Expr::int(0))]);
        move |z3| {
            let solver = super::solver::leave_ctrl_c(Solver::new());
            z3.assert(&solver, &start);
            Self { vars, changed, solver, steps: 0 }
        }
    }

    /// Adds a step by one of the rules.
    pub fn extend(&mut self, rules: &[&Rule], z3: &mut Z3) {
        let step = |rule: &&Rule| {
            let kept = self.vars.iter_enumerated().filter(|(var, _)| !self.changed[rule.transition].contains(var));
            let kept =
                kept.map(|(_, name)| Expr::from(Name { position: 1, ..name.clone() }).equals(name.clone().into()));
            let control = [(LOCATION, 0, rule.from), (LOCATION, 1, rule.to), (TRANSITION, 0, rule.transition.index())]
                .map(|(stem, position, value)| control(stem, position).equals(Expr::int(value)));
            Expr::all(control.into_iter().chain([rule.constraint.clone()]).chain(kept))
        };
        z3.assert(&self.solver, &Expr::any(rules.iter().map(step)).moved(|name| self.steps + name.position));
        self.steps += 1;
    }

    /// A run that stops in one of these locations, with values that satisfy its formula.
    pub fn solve(&self, ends: &[&(usize, Expr)], z3: &mut Z3) -> Result<Option<Solution>, Halt> {
        let end = |(at, end): &&(usize, Expr)| Expr::all([control(LOCATION, 0).equals(Expr::int(*at)), end.clone()]);
        self.solver.push();
        z3.assert(&self.solver, &Expr::any(ends.iter().map(end)).moved(|_| self.steps));
        let model = z3.model(&self.solver)?;
        self.solver.pop(1);
        let Some(model) = model else { return Ok(None) };
        let mut value = |name: Expr| {
            let value = model.eval(&z3.term(&name), true).ok_or(undecided("Z3 gave no value for a variable"))?;
            z3.read(&value)
        };
        let mut solution = Solution { transitions: Vec::new(), values: Vec::new() };
        for position in 0..=self.steps {
            let values = self.vars.iter().map(|name| value(Name { position, ..name.clone() }.into()));
            solution.values.push(values.collect::<Result<_, _>>()?);
        }
        for position in 0..self.steps {
            let index = index(&value(control(TRANSITION, position))?).ok_or(undecided("Z3 chose no transition"))?;
            solution.transitions.push(TransitionId::new(index));
        }
        Ok(Some(solution))
    }
}

fn index(number: &Expr) -> Option<usize> {
    let Node::Number(number, _) = number.node() else { return None };
    usize::try_from(number.floor()).ok()
}

impl Solution {
    /// Nothing here checks the run: that is the replay's work.
    pub fn run(&self, encoding: &Encoding) -> Run {
        let model = &encoding.model;
        let vars = &model.vars.raw[..model.vars.len() - encoding.counted.len()];
        let mut unnamed: IndexSet<Rat> = IndexSet::new();
        let mut value = |ty: Type, value: &Expr| match (ty, value.node()) {
            (_, Node::Truth(truth)) => Value::Bool(*truth),
            (Type::Enum(id), _) => Value::Enum(id, index(value).unwrap_or(usize::MAX)),
            (Type::String, Node::Number(code, _)) => {
                Value::String(match index(value).and_then(|code| encoding.strings.get_index(code)) {
                    Some(text) => Arc::clone(text),
                    None => other_strings(|text| encoding.strings.contains(text))
                        .nth(unnamed.insert_full(code.clone()).0)
                        .unwrap_or_default(),
                })
            }
            (_, Node::Number(number, _)) => Value::Number(number.clone()),
            _ => unreachable!("the value in a model is a constant"),
        };
        let mut values =
            |position: usize| vars.iter().zip(&self.values[position]).map(|(var, at)| value(var.ty, at)).collect();
        let mut run =
            Run { start: Configuration { marking: model.initial.clone(), values: values(0) }, steps: Vec::new() };
        for (position, &id) in self.transitions.iter().enumerate() {
            let (transition, before) = (&model.transitions[id], &run.at(position).marking);
            let marking = transition.fire(before).unwrap_or_default();
            run.steps.push(Step { transition: id, after: Configuration { marking, values: values(position + 1) } });
        }
        run
    }
}
