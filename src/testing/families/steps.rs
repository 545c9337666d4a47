//! The configurations of a program, and the steps between them.

use super::evaluate::{Missing, Position};
use super::tree::{Binary, Expr, Locals, Marking, Program, locals};
use crate::testing::combinations;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

/// A value or a number of tokens for each slot.
pub type Configuration = Vec<i64>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Step {
    pub action: usize,
    pub arguments: Vec<i64>,
    pub after: Configuration,
}

pub struct Graph<'a> {
    pub program: &'a Program,
    /// The family and the indexes of each slot.
    cells: Vec<(usize, Vec<i64>)>,
    /// The tokens of each `final` entry.
    finals: Vec<Configuration>,
    known: FxHashMap<Configuration, Rc<[Step]>>,
}

impl<'a> Graph<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut graph = Self { program, cells: program.cells(), finals: Vec::new(), known: FxHashMap::default() };
        graph.finals = program.finals.iter().map(|marking| graph.tokens(marking, Locals::default())).collect();
        graph
    }

    pub fn initial(&self) -> Vec<Configuration> {
        let (program, tokens) = (self.program, self.tokens(&self.program.initial, Locals::default()));
        let options = |((family, indexes), tokens): (&(usize, Vec<i64>), i64)| match (
            program.families[*family].ty,
            &program.families[*family].initial,
        ) {
            (None, _) => vec![tokens],
            (Some(ty), None) => program.values(ty).collect(),
            (_, Some(value)) => vec![Position::new(program, &[]).value(value, locals(indexes)).unwrap()],
        };
        combinations(&Vec::from_iter(self.cells.iter().zip(tokens).map(options)))
    }

    /// The reachable configurations, or some more than `most` of them.
    pub fn reachable(&mut self, most: usize) -> IndexSet<Configuration> {
        let (mut seen, mut done) = (IndexSet::from_iter(self.initial()), 0);
        while done < seen.len() && seen.len() <= most {
            let steps = self.steps(&seen[done]);
            seen.extend(steps.iter().map(|step| step.after.clone()));
            done += 1;
        }
        seen
    }

    pub fn is_complete(&self, now: &[i64]) -> bool {
        let states = || (0..now.len()).filter(|&slot| self.program.families[self.cells[slot].0].ty.is_none());
        self.finals.is_empty() || self.finals.iter().any(|tokens| states().all(|slot| now[slot] == tokens[slot]))
    }

    pub fn steps(&mut self, now: &[i64]) -> Rc<[Step]> {
        if !self.known.contains_key(now) {
            let mut steps = Vec::new();
            for (at, action) in self.program.actions.iter().enumerate() {
                let values = Vec::from_iter(action.parameters.iter().map(|&ty| self.program.values(ty).collect()));
                combinations(&values).into_iter().for_each(|arguments| self.add_steps(now, at, arguments, &mut steps));
            }
            self.known.insert(now.to_vec(), steps.into());
        }
        Rc::clone(&self.known[now])
    }

    fn add_steps(&self, now: &[i64], at: usize, arguments: Vec<i64>, steps: &mut Vec<Step>) {
        let (action, locals, mut after) = (&self.program.actions[at], locals(&arguments), now.to_vec());
        if let Some((from, to)) = &action.edge {
            for ((tokens, taken), given) in after.iter_mut().zip(self.tokens(from, locals)).zip(self.tokens(to, locals))
            {
                if taken > 0 && *tokens < taken {
                    return;
                }
                *tokens += given - taken;
            }
        }
        let (before, mut written) = (Position::new(self.program, now), BTreeSet::new());
        for cell in &action.writes {
            if cell.indexes.is_empty() {
                written.extend(self.program.slots(cell.family));
            } else {
                written.extend(before.slot(cell, locals));
            }
        }
        add_primed(before, &action.guard, locals, &mut written);
        self.choose_values(now, Step { action: at, arguments, after }, &Vec::from_iter(written), steps);
    }

    /// Adds the step with each choice of values for the open slots that its guard allows.
    fn choose_values(&self, now: &[i64], mut step: Step, open: &[usize], steps: &mut Vec<Step>) {
        let position = Position { step: Some(&step), open, ..Position::new(self.program, now) };
        let slot = match (position.holds(&self.program.actions[step.action].guard, locals(&step.arguments)), open) {
            (Ok(false), _) => return,
            (Ok(true), []) => return steps.push(step),
            (Ok(true), &[slot, ..]) | (Err(Missing::Value(slot)), _) => slot,
            (Err(missing), _) => panic!("a guard needs {missing:?}"),
        };
        let rest = Vec::from_iter(open.iter().copied().filter(|&other| other != slot));
        for value in self.program.values(self.program.families[self.cells[slot].0].ty.unwrap()) {
            step.after[slot] = value;
            self.choose_values(now, step.clone(), &rest, steps);
        }
    }

    fn tokens(&self, marking: &'a Marking, locals: Locals) -> Configuration {
        let (constants, mut tokens) = (Position::new(self.program, &[]), vec![0; self.cells.len()]);
        let mut pending = Vec::from_iter(marking.iter().map(|part| (part, locals)));
        while let Some((part, locals)) = pending.pop() {
            match part {
                Expr::Cell(cell) => tokens[constants.slot(cell, locals).unwrap()] += 1,
                Expr::Fold { binder, body, filter, .. } => {
                    let passes = |it: &Locals| filter.as_ref().is_none_or(|test| constants.holds(test, *it).unwrap());
                    pending.extend(self.program.bind(*binder, locals).filter(passes).map(|it| (&**body, it)));
                }
                _ => panic!("{part:?} is no sum of states"),
            }
        }
        tokens
    }
}

/// Adds the slots that a guard primes, outside the branches that constants and local names rule out.
fn add_primed<'a>(before: Position<'a, '_>, expr: &'a Expr, locals: Locals, written: &mut BTreeSet<usize>) {
    let decided = |test: &'a Expr, locals| is_constant(test).then(|| before.holds(test, locals).unwrap());
    match expr {
        Expr::Primed(cell) => written.extend(before.slot(cell, locals)),
        Expr::Binary(test, Binary::Implies, _) if decided(test, locals) == Some(false) => {}
        Expr::If(parts) if let Some(truth) = decided(&parts[0], locals) => {
            add_primed(before, &parts[if truth { 1 } else { 2 }], locals, written);
        }
        Expr::Fold { binder, filter, .. } => {
            for locals in before.program.bind(*binder, locals) {
                if filter.as_ref().is_none_or(|filter| decided(filter, locals) != Some(false)) {
                    expr.operands().into_iter().for_each(|operand| add_primed(before, operand, locals, written));
                }
            }
        }
        _ => expr.operands().into_iter().for_each(|operand| add_primed(before, operand, locals, written)),
    }
}

fn is_constant(expr: &Expr) -> bool {
    !matches!(expr, Expr::Cell(_) | Expr::Primed(_) | Expr::Tokens(_)) && expr.operands().into_iter().all(is_constant)
}
