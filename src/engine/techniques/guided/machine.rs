//! A system whose slots are bits and integers, in machine words. What it computes is a guess: numbers that grow too large
//! are cut off, and a step that may choose a number tries only the least and a large one.

use crate::base::budget::{Budget, Stop};
use crate::engine::arith::Fraction;
use crate::engine::solver::{Affine, Circuit, Expr, Gate, Lit, Relation, Sort, Support, Variable};
use crate::engine::system::{Shape, System};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// How far above its least value a large number is.
const MANY: i64 = 64;
/// A condition with more gates than this, shared ones counted each time, is not taken on.
const MOST_GATES: usize = 4_000;

/// The slots that are not 0, in order, with their values.
pub type State = Box<[(u32, i32)]>;

pub struct Successor {
    pub step: usize,
    pub state: State,
    /// From the end.
    pub distance: i64,
}

struct Sum {
    terms: Vec<(usize, i64)>,
    constant: i64,
}

enum Condition {
    AtMostZero(Sum),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

enum Update {
    Number(Sum),
    Bit(Condition),
    /// A few values, and many.
    Choice([i64; 2]),
}

struct Rule {
    guard: Condition,
    updates: Vec<(usize, Update)>,
}

pub struct Machine {
    /// By the steps of the system.
    rules: Vec<Rule>,
    /// For each slot, steps that need it to be positive; and last, the others. Each but the start is in one list.
    waiting: Vec<Vec<usize>>,
    end: Condition,
    /// The gates of that.
    end_size: usize,
    /// All 0 between calls.
    values: Vec<i64>,
}

impl Sum {
    fn value(&self, values: &[i64]) -> i64 {
        self.terms.iter().fold(self.constant, |total, &(slot, weight)| total.saturating_add(weight * values[slot]))
    }
}

impl Condition {
    /// By how much the values miss it.
    fn distance(&self, values: &[i64]) -> i64 {
        match self {
            Condition::AtMostZero(sum) => sum.value(values).max(0),
            Condition::All(parts) => parts.iter().fold(0, |total, part| total.saturating_add(part.distance(values))),
            Condition::Any(parts) => parts.iter().map(|part| part.distance(values)).min().unwrap_or(i64::MAX),
        }
    }

    /// Slots that it needs to be positive.
    fn needs(&self) -> Vec<usize> {
        match self {
            Condition::AtMostZero(Sum { terms, constant: 1.. }) if matches!(terms[..], [(_, ..0)]) => vec![terms[0].0],
            Condition::All(parts) => parts.iter().flat_map(Self::needs).collect(),
            _ => Vec::new(),
        }
    }
}

struct Compiler<'a> {
    circuit: &'a mut Circuit,
    shape: &'a Shape,
    gates: usize,
}

fn word(number: &Fraction) -> Option<i64> {
    i32::try_from(number.to_rat().floor()).ok().filter(|_| number.is_whole()).map(i64::from)
}

impl Compiler<'_> {
    fn sum(&self, sum: &Affine) -> Option<Sum> {
        let term = |(number, weight): &(_, Fraction)| {
            let slot = self
                .shape
                .slot_of
                .get(&Variable::Number(*number))
                .filter(|_| self.circuit.sort(*number) == Sort::Int)?;
            Some((slot.index(), word(weight)?))
        };
        Some(Sum { terms: sum.terms.iter().map(term).collect::<Option<_>>()?, constant: word(&sum.constant)? })
    }

    fn condition(&mut self, lit: Lit) -> Option<Condition> {
        self.gates = Some(self.gates + 1).filter(|&gates| gates <= MOST_GATES)?;
        let truth = lit.is_positive();
        let (all, parts) = match self.circuit.gate(lit.gate()).clone() {
            Gate::Bit(_) => {
                let terms = vec![(self.shape.slot_of.get(&lit.variable())?.index(), if truth { -1 } else { 1 })];
                return Some(Condition::AtMostZero(Sum { terms, constant: truth.into() }));
            }
            Gate::Atom(atom) if atom.relation == Relation::Equal => {
                (truth, self.circuit.halves(&atom.sum).map(|half| half.is(truth)).into())
            }
            Gate::Atom(_) => return self.sum(&self.circuit.constraint(lit)?.sum).map(Condition::AtMostZero),
            Gate::And(parts) => (truth, parts.iter().map(|part| part.is(truth)).collect()),
            Gate::Iff(left, right) => (true, vec![self.circuit.choose(left, right.is(truth), !right.is(truth))]),
        };
        let parts = parts.into_iter().map(|part| self.condition(part)).collect::<Option<_>>()?;
        Some(if all { Condition::All(parts) } else { Condition::Any(parts) })
    }

    fn rule(&mut self, step: usize) -> Option<Rule> {
        let (step, mut tests, mut ranges) =
            (&self.shape.steps[step], Vec::new(), FxHashMap::<_, [Option<i64>; 2]>::default());
        self.gates = 0;
        for conjunct in self.circuit.conjuncts(step.guard) {
            match Support::of(self.circuit, &Expr::Bit(conjunct)).variables[..] {
                [chosen @ Variable::Number(_)] if !self.shape.slot_of.contains_key(&chosen) => {
                    let sum = self.circuit.constraint(conjunct)?.sum;
                    let ([least, most], end) = (ranges.entry(chosen).or_default(), word(&sum.constant)?);
                    if sum.terms[0].1.is_negative() {
                        *least = Some(end).max(*least)
                    } else {
                        *most = Some(most.map_or(-end, |it| it.min(-end)))
                    }
                }
                _ => tests.push(self.condition(conjunct)?),
            }
        }
        let mut updates = Vec::new();
        for (slot, value) in
            step.updates.iter().filter(|(slot, _)| self.shape.locations[step.to].live.contains(slot.index()))
        {
            let next = self.shape.slots[*slot].next;
            let update = match value {
                Expr::Number(_) if *value == next.into() => {
                    let [least, most] = ranges.get(&next).copied().unwrap_or_default();
                    let few = least.or(most.map(|most| most.min(0))).unwrap_or(0);
                    Update::Choice([few, most.unwrap_or(few + MANY)])
                }
                Expr::Number(sum) => Update::Number(self.sum(sum)?),
                Expr::Bit(lit) => Update::Bit(self.condition(*lit)?),
            };
            updates.push((slot.index(), update));
        }
        Some(Rule { guard: Condition::All(tests), updates })
    }
}

impl Machine {
    /// `None` if the system has anything else, or a claim that asks something of each step.
    pub fn new(System { circuit, shape, .. }: &mut System, budget: &Budget) -> Result<Option<Self>, Stop> {
        let (mut compiler, mut rules) = (Compiler { circuit, shape, gates: 0 }, Vec::new());
        let Some(end) = compiler.condition(shape.end).filter(|_| !shape.has_duties()) else { return Ok(None) };
        let end_size = compiler.gates;
        for step in 0..shape.steps.len() {
            let Some(rule) = compiler.rule(step) else { return Ok(None) };
            budget.spend(std::mem::take(&mut compiler.circuit.work))?;
            budget.fill(80 * (compiler.gates + rule.updates.len()))?;
            rules.push(rule);
        }
        let (uses, mut waiting) =
            (rules.iter().flat_map(|rule| rule.guard.needs()).counts(), vec![Vec::new(); shape.slots.len() + 1]);
        for (step, rule) in rules.iter().enumerate().skip(1) {
            waiting[rule.guard.needs().into_iter().min_by_key(|slot| uses[slot]).unwrap_or(shape.slots.len())]
                .push(step);
        }
        Ok(Some(Self { rules, waiting, end, end_size, values: vec![0; shape.slots.len()] }))
    }

    /// Where the steps from a state lead, or else the start.
    pub fn successors(&mut self, state: Option<&State>, budget: &Budget) -> Result<Vec<Successor>, Stop> {
        let Self { rules, waiting, end, end_size, values } = self;
        let before = state.map_or(&[][..], |state| state);
        let lists = before.iter().map(|&(slot, _)| slot as usize).chain([values.len()]);
        let steps: Vec<usize> =
            if state.is_some() { lists.flat_map(|list| &waiting[list]).copied().collect() } else { vec![0] };
        before.iter().for_each(|&(slot, value)| values[slot as usize] = value.into());
        let (mut successors, mut work) = (Vec::new(), 4 * steps.len());
        for (step, rule) in steps.into_iter().map(|step| (step, &rules[step])) {
            let has_choice = || rule.updates.iter().any(|(_, update)| matches!(update, Update::Choice(_)));
            let ways = if rule.guard.distance(values) > 0 { 0 } else { 1 + usize::from(has_choice()) };
            for way in (0..ways).rev() {
                let value = |update: &Update| match update {
                    Update::Number(sum) => sum.value(values).clamp(i32::MIN.into(), i32::MAX.into()),
                    Update::Bit(condition) => (condition.distance(values) == 0).into(),
                    Update::Choice(choices) => choices[way].clamp(i32::MIN.into(), i32::MAX.into()),
                };
                let mut changes: Vec<(usize, i64)> =
                    rule.updates.iter().map(|(slot, update)| (*slot, value(update))).collect();
                changes.iter_mut().for_each(|(slot, value)| std::mem::swap(&mut values[*slot], value));
                let slots =
                    before.iter().map(|&(slot, _)| slot as usize).merge(changes.iter().map(|&(slot, _)| slot)).dedup();
                let after = slots.filter(|&slot| values[slot] != 0).map(|slot| (slot as u32, values[slot] as i32));
                successors.push(Successor { step, state: after.collect(), distance: end.distance(values) });
                changes.iter().for_each(|&(slot, old)| values[slot] = old);
                work += 8 + before.len() + 2 * changes.len() + *end_size;
            }
        }
        before.iter().for_each(|&(slot, _)| values[slot as usize] = 0);
        budget.spend(work).map(|()| successors)
    }
}
