//! Looks for a shortest run that decides a claim, and checks a given one.
//!
//! A node is a configuration, what the past operators remember, and the truth that parts of the claim must have there. A step
//! guesses the truth of what these need of the next position, which becomes the obligations of the next node.

use super::evaluate::{Instance, Memory, Missing, Obligations, Position};
use super::steps::{Configuration, Graph, Step};
use super::tree::{Binary, Claim, Expr, Fold, Kind, Locals, Program, Type, Unary};
use by_address::ByAddress;
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashSet;
use std::rc::Rc;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Found {
    /// The number of steps in a shortest run.
    Run(usize),
    NoRun,
    /// The search ran out of evaluations.
    TooLarge,
}

/// A run decides a claim if it gives this formula this truth.
pub struct Goal {
    formula: Expr,
    truth: bool,
    must_complete: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Node<'a> {
    now: Configuration,
    memory: Memory<'a>,
    due: Obligations<'a>,
    /// The instances of past operators, for the values that the outermost quantifiers have in this node.
    past: ByAddress<Rc<Vec<Instance<'a>>>>,
}

impl Goal {
    pub fn of(Claim { kind, formula }: &Claim) -> Self {
        let formula = if *kind == Kind::Invariant { at_every_position(formula) } else { formula.clone() };
        Self { formula, truth: *kind == Kind::Witness, must_complete: *kind != Kind::Invariant }
    }

    /// A breadth-first search, which may evaluate so many obligations.
    pub fn search(&self, graph: &mut Graph, mut evaluations: usize) -> Found {
        let (mut layer, mut length) = (self.starts(graph.program, &graph.initial(), None), 0);
        let mut seen = FxHashSet::from_iter(layer.iter().cloned());
        while !layer.is_empty() {
            if layer.iter().any(|node| self.may_end(graph, node)) {
                return Found::Run(length);
            }
            for node in std::mem::take(&mut layer) {
                for step in graph.steps(&node.now).iter() {
                    let Some(successors) = node.successors(graph.program, step, &mut evaluations) else {
                        return Found::TooLarge;
                    };
                    layer.extend(successors.into_iter().filter(|next| seen.insert(next.clone())));
                }
            }
            length += 1;
        }
        Found::NoRun
    }

    /// Checks that this is a run and decides the claim, with this value for an outermost quantifier over `int`.
    pub fn replay(&self, graph: &mut Graph, start: Vec<i64>, steps: &[Step], bound: Option<i64>) -> Result<(), String> {
        if !graph.initial().contains(&start) {
            return Err("it does not start in an initial configuration".into());
        }
        let (mut nodes, mut now) = (self.starts(graph.program, std::slice::from_ref(&start), bound), &start);
        for (at, step) in steps.iter().enumerate() {
            if !graph.steps(now).contains(step) {
                return Err(format!("step {} is not possible", at + 1));
            }
            let mut unlimited = usize::MAX;
            nodes = nodes
                .iter()
                .flat_map(|node| node.successors(graph.program, step, &mut unlimited).unwrap())
                .unique()
                .collect();
            now = &step.after;
        }
        if nodes.iter().any(|node| self.may_end(graph, node)) {
            Ok(())
        } else {
            Err("it does not decide the claim".into())
        }
    }

    /// The nodes at position 0. One value of an outermost quantifier is enough for the goal, so each has its own nodes.
    fn starts<'a>(&'a self, program: &Program, initial: &[Configuration], bound: Option<i64>) -> Vec<Node<'a>> {
        let outermost = if self.truth { Fold::Exists } else { Fold::Forall };
        let (mut formula, mut choices) = (&self.formula, vec![Locals::default()]);
        while let Expr::Fold { fold, binder, body, .. } = formula
            && *fold == outermost
        {
            choices = match bound.filter(|_| binder.ty == Type::Int) {
                Some(value) => choices.into_iter().update(|locals| locals[binder.local] = value).collect(),
                None => choices.into_iter().flat_map(|locals| program.bind(*binder, locals)).collect(),
            };
            formula = body;
        }
        let choices = choices.into_iter().map(|locals| (locals, Rc::new(past_instances(program, formula, locals))));
        let node = |((locals, past), now): ((Locals, _), &Configuration)| {
            let due = [((ByAddress(formula), locals), self.truth)].into();
            Node { now: now.clone(), memory: Memory::new(), due, past: ByAddress(past) }
        };
        iproduct!(choices, initial).map(node).collect()
    }

    fn may_end(&self, graph: &Graph, node: &Node) -> bool {
        let end = Position { memory: &node.memory, ..Position::new(graph.program, &node.now) };
        (!self.must_complete || graph.is_complete(&node.now))
            && node.due.iter().all(|(&(ByAddress(expr), locals), &truth)| end.holds(expr, locals).unwrap() == truth)
    }
}

impl<'a> Node<'a> {
    /// `None` if the evaluations that are left do not suffice.
    fn successors(&self, program: &'a Program, step: &Step, evaluations: &mut usize) -> Option<Vec<Self>> {
        let here = Position { step: Some(step), memory: &self.memory, ..Position::new(program, &self.now) };
        let mut guesses = vec![Obligations::new()];
        for (&(ByAddress(expr), locals), &truth) in &self.due {
            let mut pending = std::mem::take(&mut guesses);
            while let Some(later) = pending.pop() {
                *evaluations = evaluations.checked_sub(1)?;
                match (Position { later: &later, ..here }).holds(expr, locals) {
                    Ok(found) => guesses.extend((found == truth).then_some(later)),
                    Err(Missing::Truth(instance)) => pending.extend([false, true].map(|guess| {
                        let mut later = later.clone();
                        later.insert(instance, guess);
                        later
                    })),
                    Err(missing) => panic!("a claim needs {missing:?}"),
                }
            }
        }
        let memory: Memory = self.past.iter().copied().filter(|&instance| here.remembers(instance)).collect();
        let node = |due| Node { now: step.after.clone(), memory: memory.clone(), due, past: self.past.clone() };
        Some(guesses.into_iter().map(node).collect())
    }
}

/// `G p`, with the outermost `forall` of `p` still outermost.
fn at_every_position(formula: &Expr) -> Expr {
    match formula {
        Expr::Fold { fold: Fold::Forall, binder, body, .. } => {
            at_every_position(body).over(Fold::Forall, *binder, None)
        }
        _ => formula.clone().under(Unary::Globally),
    }
}

fn past_instances<'a>(program: &Program, expr: &'a Expr, locals: Locals) -> Vec<Instance<'a>> {
    let inner = match expr {
        Expr::Fold { binder, .. } => program.bind(*binder, locals).collect(),
        _ => vec![locals],
    };
    let is_past = matches!(
        expr,
        Expr::Unary(Unary::Previously | Unary::Once | Unary::Historically, _) | Expr::Binary(_, Binary::Since, _)
    );
    let below =
        iproduct!(expr.operands(), inner).flat_map(|(operand, locals)| past_instances(program, operand, locals));
    below.chain(is_past.then_some((ByAddress(expr), locals))).collect()
}
