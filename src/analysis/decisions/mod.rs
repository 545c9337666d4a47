//! The faults of decision tables: gaps, overlaps that the hit policy forbids, and rules that never fire.
//!
//! One incremental solver holds the rules of a table, and answers a few questions for each rule. The engine is asked for a
//! run only where that solver has found an input, so a table without faults costs no search at all.

mod extent;
mod search;
mod solving;

pub use extent::Extent;

use crate::base::budget::{Budget, Stop};
use crate::model::decision::{Policy, Table};
use crate::model::diagram::{Diagram, ElementId};
use crate::model::{AnyNode, Configuration, Formula, Model, Trace, Value, VarId, replay};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use search::Search;

#[derive(Debug, Clone)]
pub struct Fault {
    /// Its place among the diagram's tables.
    pub table: usize,
    pub flaw: Flaw,
    /// The values that show it, of the variables that the rules read. A rule that matches nothing has none.
    pub input: Vec<(VarId, Value)>,
    /// It ends before the table, with that input. The driver replays it.
    pub run: Option<Trace>,
}

/// Rules are given by their places in the table, from 0.
#[derive(Debug, Clone)]
pub enum Flaw {
    /// No rule matches. With a condition under which that is so, if there is a short one.
    Gap(Option<Extent>),
    /// The earlier rule comes first.
    Overlap([usize; 2]),
    Dead(usize, Cause),
}

/// Why a rule never fires.
#[derive(Debug, Clone)]
pub enum Cause {
    /// No values match its entries.
    Entries,
    /// Only values do that are not allowed, or that no required decision gives.
    Context,
    /// Wherever it matches, one of these does too and beats it. None of them can be left out.
    Beaten(Vec<usize>),
}

/// Adds the faults of the model's tables, or just the `first`. Those that are added before a stop are true.
pub fn find_faults(model: &Model, first: bool, faults: &mut Vec<Fault>, budget: &Budget) -> Result<(), Stop> {
    let mut judged = FxHashSet::default();
    for (at, table) in model.diagram.iter().flat_map(|diagram| &diagram.tables).enumerate() {
        let mut search = Search::new(model, (at, table), first, faults, budget)?;
        search.gap()?;
        search.overlaps()?;
        // Whether a rule is dead does not depend on the task that evaluates its table.
        if judged.insert(table.span) {
            search.dead_rules()?;
        }
    }
    Ok(())
}

/// The variables that the rules read.
fn inputs(table: &Table<Formula>) -> Vec<VarId> {
    let conditions = table.rules.iter().map(|rule| &rule.matches).chain(table.agreements.iter().map(|it| &it.1));
    conditions.flat_map(|it| AnyNode::Formula(it).vars()).map(|it| it.var).sorted().dedup().collect()
}

fn holds(condition: &Formula, at: &Configuration) -> bool {
    replay::guard_holds(condition, at, &at.values)
}

/// When two rules may match together, which is `Err` with the answer if that does not depend on the input.
fn tolerance(table: &Table<Formula>, rules: [usize; 2]) -> Result<usize, bool> {
    let [a, b] = rules.map(|at| table.rules[at].result);
    match table.policy {
        Policy::Unique => Err(false),
        Policy::Any if a != b => table.agreements.binary_search_by_key(&[a.min(b), a.max(b)], |it| it.0).or(Err(false)),
        _ => Err(true),
    }
}

/// Whether both rules match, against the hit policy.
fn clash(table: &Table<Formula>, rules: [usize; 2], at: &Configuration) -> bool {
    let matches = |&rule: &usize| table.rules[rule].is_exact && holds(&table.rules[rule].matches, at);
    rules.iter().all(matches) && !tolerance(table, rules).map_or_else(|it| it, |it| holds(&table.agreements[it].1, at))
}

impl Fault {
    pub fn kind(&self) -> &'static str {
        match self.flaw {
            Flaw::Gap(_) => "gap",
            Flaw::Overlap(_) => "overlap",
            Flaw::Dead(..) => "dead-rule",
        }
    }

    /// The task that evaluates the table, or else its decision.
    pub fn element(&self, diagram: &Diagram) -> ElementId {
        let table = &diagram.tables[self.table];
        table.task.unwrap_or(table.element)
    }

    /// What is wrong with it, if the end of its run does not show the fault.
    pub fn refutation(&self, model: &Model) -> Option<&'static str> {
        let (table, end) = (&model.diagram.as_ref()?.tables[self.table], self.run.as_ref()?.end());
        let matches = |rule: usize| holds(&table.rules[rule].matches, end);
        let is_shown = match &self.flaw {
            Flaw::Gap(extent) => {
                !(0..table.rules.len()).any(matches) && extent.iter().all(|it| holds(&it.condition, end))
            }
            Flaw::Overlap(rules) => clash(table, *rules, end),
            Flaw::Dead(rule, Cause::Beaten(by)) => {
                matches(*rule) && by.iter().any(|&it| matches(it) && table.rules[it].beats(&table.rules[*rule]))
            }
            Flaw::Dead(..) => false,
        };
        if end.marking.tokens(table.place) == 0 {
            return Some("it does not end before the table");
        }
        (!is_shown).then_some("its input does not show the fault")
    }
}
