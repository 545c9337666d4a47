//! History constraints (Felli, Montali and Winkler, section 4): formulas for the values that the runs along a path end with.
//!
//! The variables fall into groups that share no conjunct of a guard or a condition. A history constraint is one formula
//! for each group, and equivalent formulas get one number.

use super::cutoff::Cutoff;
use super::worker::Worker;
use crate::base::budget::Budget;
use crate::base::graph::classes;
use crate::engine::smt::Halt;
use crate::engine::smt::expr::{Expr, Name, Node};
use crate::engine::smt::product::{Literal, Product};
use crate::model::{TransitionId, VarId};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

/// For each group, the number of a formula.
pub type History = Vec<usize>;

/// The position of the values that a step overwrites, and that are eliminated.
pub const OLD: usize = 2;
/// The numbers of the two formulas that every group starts with.
const FALSE: usize = 0;
const TRUE: usize = 1;

/// Something that constrains or changes the values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Event {
    Start,
    Holds(Literal),
    Step(TransitionId),
}

/// What an event does to one group.
#[derive(Default)]
struct Effect {
    conjuncts: Vec<Expr>,
    changed: Vec<Name>,
}

pub struct Histories<'a> {
    worker: &'a Worker,
    effects: FxHashMap<Event, IndexMap<usize, Effect>>,
    /// By group and number.
    formulas: Vec<Vec<Expr>>,
    cutoffs: Vec<Cutoff>,
    images: FxHashMap<(Event, usize, usize), usize>,
}

impl<'a> Histories<'a> {
    pub fn new(product: &mut Product, cutoffs: Vec<Cutoff>, worker: &'a Worker, budget: &Budget) -> Result<Self, Halt> {
        let mut events = vec![(Event::Start, product.encoding.initial(), Vec::new())];
        for id in product.encoding.model.transitions.indices() {
            events.push((Event::Step(id), product.encoding.step(id), product.encoding.changed(id)));
        }
        let conditions: Vec<_> = product.automaton.conditions().map(|(id, _)| id).collect();
        for literal in conditions.into_iter().flat_map(|id| [(id, false), (id, true)]) {
            events.push((Event::Holds(literal), product.encode(&[literal]), Vec::new()));
        }

        let encoding = &product.encoding;
        let vars =
            |conjunct: &Expr| conjunct.names().iter().filter_map(|name| encoding.var_of(name)).collect::<Vec<_>>();
        let meeting = events.iter().flat_map(|(_, formula, _)| conjuncts(formula, true)).map(|it| vars(&it));
        let together = classes(encoding.model.vars.len(), meeting.map(|vars| vars.into_iter().map(VarId::index)));
        // Conjuncts without variables have a group of their own.
        let mut groups = IndexSet::new();
        let mut group = |var: Option<&VarId>| groups.insert_full(var.map(|var| together[var.index()])).0;
        let mut effects: FxHashMap<Event, IndexMap<usize, Effect>> = FxHashMap::default();
        for (event, formula, changed) in events {
            let effects = effects.entry(event).or_default();
            for conjunct in conjuncts(&formula, true) {
                effects.entry(group(vars(&conjunct).first())).or_default().conjuncts.push(conjunct);
            }
            for var in &changed {
                effects.entry(group(Some(var))).or_default().changed.push(encoding.name(*var, 0));
            }
        }
        let count = groups.len();
        worker.call(budget, move |z3| {
            (0..count).try_for_each(|group| z3.classify(group, &Expr::truth(true)).map(drop))
        })?;
        let formulas = vec![vec![Expr::truth(false), Expr::truth(true)]; count];
        Ok(Self { worker, effects, formulas, cutoffs, images: FxHashMap::default() })
    }

    /// The constraint that any values satisfy.
    pub fn everything(&self) -> History {
        vec![TRUE; self.formulas.len()]
    }

    pub fn formula(&self, history: &History) -> Expr {
        Expr::all(history.iter().zip(&self.formulas).map(|(&number, formulas)| formulas[number].clone()))
    }

    /// The constraint after some events, unless no values satisfy it.
    pub fn update(
        &mut self,
        mut history: History,
        events: impl Iterator<Item = Event>,
        budget: &Budget,
    ) -> Result<Option<History>, Halt> {
        for event in events {
            budget.spend(8 + history.len())?;
            for (&group, effect) in &self.effects[&event] {
                let key = (event, group, history[group]);
                if !self.images.contains_key(&key) {
                    let (number, formula) = self.image(group, history[group], effect, budget)?;
                    if number == self.formulas[group].len() {
                        budget.hold(256 * formula.parts().len())?;
                        self.formulas[group].push(formula);
                    }
                    self.images.insert(key, number);
                }
                history[group] = self.images[&key];
                if history[group] == FALSE {
                    return Ok(None);
                }
            }
        }
        Ok(Some(history))
    }

    /// The paper's `update`: with the old values renamed, there are some that satisfy the formula and the guard.
    fn image(&self, group: usize, number: usize, effect: &Effect, budget: &Budget) -> Result<(usize, Expr), Halt> {
        let step = Expr::all(effect.conjuncts.iter().chain([&self.formulas[group][number]]).cloned());
        let step = step.moved(|name| if effect.changed.contains(name) { OLD } else { 0 });
        let cutoffs = self.cutoffs.clone();
        self.worker.call(budget, move |z3| {
            let mut formula = z3.eliminate(&step, OLD)?;
            for cutoff in &cutoffs {
                if let Some(cut) = cutoff.apply(&formula) {
                    formula = z3.eliminate(&cut, OLD)?;
                }
            }
            Ok((z3.classify(group, &formula)?, formula))
        })
    }
}

/// Formulas that all hold just where `formula` has the value `truth`.
fn conjuncts(formula: &Expr, truth: bool) -> Vec<Expr> {
    match formula.node() {
        Node::Apply(function, inner, _) if &**function == "not" => conjuncts(&inner[0], !truth),
        Node::Apply(function, parts, _) if &**function == if truth { "and" } else { "or" } => {
            parts.iter().flat_map(|part| conjuncts(part, truth)).collect()
        }
        Node::Truth(value) if *value == truth => Vec::new(),
        _ => vec![formula.clone().is(truth)],
    }
}
