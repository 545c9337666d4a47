//! Steps in a row, each with its own copy of the variables, and their solutions as runs of the model.

use super::System;
use super::build::counter;
use super::definitions::extract;
use super::vocabulary::{Form, Word};
use crate::base::budget::{Budget, Stop};
use crate::engine::arith::Fraction;
use crate::engine::solver::{Circuit, Expr, Lit, Outcome, Solver, Substitution, Support, Valuation};
use crate::model::{self, Configuration, Model, Run, TransitionId, Type, Value, VarId, other_strings};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// The variables of one position and of the step from it, as they are in the solver.
#[derive(Clone)]
struct Position {
    names: Substitution,
    /// For those of the new names that the step defines.
    definitions: Substitution,
}

impl Default for Position {
    fn default() -> Self {
        Self { names: Substitution::renaming(), definitions: Substitution::default() }
    }
}

impl Position {
    fn of(&mut self, circuit: &mut Circuit, expr: &Expr) -> Expr {
        let renamed = self.names.expr(circuit, expr);
        self.definitions.expr(circuit, &renamed)
    }
}

pub struct Unrolling {
    pub system: System,
    solver: Solver,
    /// For each position, the copy of its state and of the step from it.
    positions: Vec<Position>,
    /// The same for the step that starts the run, if it has a start.
    start: Option<Position>,
    is_anywhere: bool,
    bytes: usize,
}

impl Unrolling {
    /// One position, which is the first of a run.
    pub fn from_start(system: System, budget: &Budget) -> Result<Self, Stop> {
        let mut unrolling = Self {
            system,
            solver: Solver::default(),
            positions: Vec::new(),
            start: None,
            is_anywhere: false,
            bytes: 0,
        };
        let mut start = Position::default();
        unrolling.take_step(&mut start, Some(0), budget)?;
        Ok(Self { start: Some(start), ..unrolling })
    }

    /// One position, with any state of which all that is known holds.
    pub fn from_anywhere(system: System) -> Self {
        let mut unrolling =
            Self { system, solver: Solver::default(), positions: Vec::new(), start: None, is_anywhere: true, bytes: 0 };
        unrolling.add_position(Position::default());
        unrolling
    }

    pub fn bytes(&self) -> usize {
        self.system.bytes() + self.solver.bytes() + self.bytes
    }

    pub fn steps(&self) -> usize {
        self.positions.len() - 1
    }

    /// Rules out that the next step is one of these transitions, which are sorted.
    pub fn bar(&mut self, transitions: &[TransitionId]) {
        let (last, steps) = (self.steps(), self.system.shape.steps.iter());
        for step in steps.filter(|step| step.transition.is_some_and(|id| transitions.binary_search(&id).is_ok())) {
            self.positions[last].names.set(step.selector.variable(), Expr::Bit(Lit::FALSE));
        }
    }

    /// Asks for one more step: this one, or else any. If it is stopped, nothing has been asked.
    pub fn extend(&mut self, step: Option<usize>, budget: &Budget) -> Result<(), Stop> {
        let last = self.steps();
        let mut position = self.positions[last].clone();
        self.take_step(&mut position, step, budget)?;
        self.positions[last] = position;
        Ok(())
    }

    fn take_step(&mut self, from: &mut Position, only: Option<usize>, budget: &Budget) -> Result<(), Stop> {
        let System { circuit, shape, .. } = &mut self.system;
        let mut possible = Vec::new();
        for (index, step) in shape.steps.iter().enumerate() {
            let is_here = |at: usize| from.names.lit(circuit, shape.locations[at].is_here) != Lit::FALSE;
            if only.map_or_else(|| step.from.is_some_and(is_here), |only| only == index) {
                possible.push(step);
            } else {
                from.names.set(step.selector.variable(), Expr::Bit(Lit::FALSE));
            }
        }
        // Where the step is known, its updates need no variables of their own. Nor do inputs that it fixes.
        let mut open = FxHashSet::default();
        let owed: FxHashSet<_> = shape.obligations.iter().map(|&slot| shape.slots[slot].next).collect();
        if let [step] = possible[..] {
            from.names.set(step.selector.variable(), Expr::Bit(Lit::TRUE));
            let inputs =
                shape.vocabulary.meanings.keys().filter(|&it| !self.is_anywhere && !shape.slot_of.contains_key(it));
            let data = shape.slots.iter().map(|slot| slot.next).filter(|&next| !owed.contains(&next));
            for variable in data.chain(inputs.copied().sorted()) {
                let copy = from.names.expr(circuit, &variable.into());
                open.extend(Support::of(circuit, &copy).variables);
            }
        }
        let relation = [shape.relation, shape.inputs].map(|formula| from.names.lit(circuit, formula));
        let mut relation = circuit.and(relation);
        // A run from the start need not owe what nothing hands on.
        for next in shape.obligations.iter().map(|&slot| shape.slots[slot].bit(true)).filter(|_| !self.is_anywhere) {
            if !from.names.has(next) {
                from.names.set(next.variable(), Expr::Bit(Lit::FALSE));
            }
        }
        if !open.is_empty() {
            let (definitions, rest) = extract(circuit, relation, &|variable| open.contains(&variable), budget)?;
            definitions.into_iter().for_each(|(variable, value)| from.definitions.set(variable, value));
            relation = rest;
        }
        budget.spend(std::mem::take(&mut circuit.work))?;
        budget.room_for(circuit.bytes() / 2)?;
        self.solver.assert(circuit, relation);
        let mut next = Position::default();
        for slot in &shape.slots {
            let value = match from.of(circuit, &slot.next.into()) {
                Expr::Bit(bit) => Expr::Bit(self.solver.fixed(bit).map_or(bit, Lit::constant)),
                number => number,
            };
            next.names.set(slot.now, value);
        }
        self.bytes += from.names.bytes() + from.definitions.bytes();
        self.add_position(next);
        Ok(())
    }

    fn add_position(&mut self, position: Position) {
        self.positions.push(position);
        // From a start, what is known follows from the steps.
        if self.is_anywhere {
            self.system.known.clone().into_iter().for_each(|formula| self.require(self.steps(), formula));
        }
    }

    /// Asks that a formula on the state, or on the step from it, hold at a position.
    pub fn require(&mut self, position: usize, formula: Lit) {
        let Position { names, definitions } = &mut self.positions[position];
        let copy = names.lit(&mut self.system.circuit, formula);
        let copy = definitions.lit(&mut self.system.circuit, copy);
        self.solver.assert(&mut self.system.circuit, copy);
    }

    /// Whether a run can end at the last position. `None` if there cannot even be so many steps.
    pub fn can_end(&mut self, budget: &Budget) -> Result<Option<bool>, Stop> {
        let (last, System { circuit, shape, .. }) = (self.steps(), &mut self.system);
        let end = [shape.end, shape.inputs].map(|formula| self.positions[last].names.lit(circuit, formula));
        Ok(match self.solver.solve(circuit, &end, budget)? {
            Outcome::Satisfiable => Some(true),
            Outcome::Core(core) => (!core.is_empty()).then_some(false),
        })
    }

    /// The run from a start that `can_end` has just found. The solver has chosen the steps and what those leave open;
    /// every value is then computed from the updates, also those that the solver has never heard of.
    pub fn run(&mut self, model: &Model, budget: &Budget) -> Result<Run, Stop> {
        let System { circuit, shape, .. } = &mut self.system;
        let (mut solution, mut strings) = (self.solver.solution(circuit), IndexSet::new());
        let mut state: Vec<Expr> =
            shape.slots.iter().map(|slot| Valuation::default().expr(circuit, &slot.now.into())).collect();
        let (mut run, mut marking, mut taken) = (None::<Run>, model.initial.clone(), None);
        let count = self.positions.len();
        for (index, copy) in self.start.iter_mut().chain(&mut self.positions).enumerate() {
            budget.spend(8 * state.len() + std::mem::take(&mut circuit.work))?;
            let mut chosen = |variable: Expr| {
                let copy = copy.of(circuit, &variable);
                solution.expr(circuit, &copy)
            };
            let mut values = Valuation::default();
            for slot in shape.vocabulary.words.iter().flat_map(|word| word.form.slots()) {
                let now = shape
                    .slot_of
                    .get(&slot.now)
                    .map_or_else(|| chosen(slot.now.into()), |id| state[id.index()].clone());
                values.set(slot.now, now);
                values.set(slot.next, chosen(slot.next.into()));
            }
            let step = shape
                .steps
                .iter()
                .find(|step| index < count && chosen(Expr::Bit(step.selector)) == Expr::Bit(Lit::TRUE));
            if index > 0 {
                let mut value = |word: &Word| {
                    let number = match &word.form {
                        Form::Number(slot) => values.sum(circuit, &slot.number(false)),
                        Form::Values(all) => all
                            .iter()
                            .find(|(_, slot)| values.holds(circuit, slot.bit(false)))
                            .unwrap_or(&all[0])
                            .0
                            .clone(),
                        form => i32::from(values.holds(circuit, form.slots()[0].bit(false))).into(),
                    };
                    to_value(word.var.ty, number, &shape.vocabulary.strings, &mut strings)
                };
                let values =
                    (0..counter(model, 0.into()).index()).map(|var| value(&shape.vocabulary.words[VarId::new(var)]));
                let after = Configuration { marking: marking.clone(), values: values.collect() };
                budget.room_for(index * after.size())?;
                match (&mut run, taken) {
                    (Some(run), Some(transition)) => run.steps.push(model::Step { transition, after }),
                    _ => run = Some(Run { start: after, steps: Vec::new() }),
                }
            }
            let Some(step) = step else { break };
            step.updates.iter().for_each(|(slot, value)| state[slot.index()] = values.expr(circuit, value));
            taken = step.transition;
            marking = taken.and_then(|id| model.transitions[id].fire(&marking)).unwrap_or(marking);
        }
        Ok(run.unwrap_or_else(|| unreachable!("a run has no start")))
    }
}

/// The value that a number stands for. Codes that are no constant's get other strings, in the order of `others`.
fn to_value(
    ty: Type,
    number: Fraction,
    named: &IndexSet<std::sync::Arc<str>>,
    others: &mut IndexSet<Fraction>,
) -> Value {
    let index = usize::try_from(number.to_rat().floor()).ok();
    match (ty, index.and_then(|index| named.get_index(index))) {
        (Type::Int | Type::Rat, _) => Value::Number(number.to_rat()),
        (Type::Bool, _) => Value::Bool(!number.is_zero()),
        (Type::Enum(id), _) => Value::Enum(id, index.unwrap_or_default()),
        (Type::String, Some(text)) => Value::String(text.clone()),
        (Type::String, None) => Value::String(
            other_strings(|text| named.contains(text)).nth(others.insert_full(number).0).unwrap_or_default(),
        ),
    }
}
