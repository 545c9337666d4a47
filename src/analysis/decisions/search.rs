//! The questions about one table.

use super::extent::{extent, implicant};
use super::solving::Conditions;
use super::{Cause, Fault, Flaw, clash, inputs, tolerance};
use crate::analysis::soundness::reach;
use crate::base::budget::{Budget, Stop};
use crate::engine::solver::Lit;
use crate::model::decision::Table;
use crate::model::{Configuration, Formula, FormulaKind, Model, Trace};
use itertools::Itertools;
use std::borrow::Cow;

/// A rule's overlaps with so many earlier rules are reported.
const MOST_PARTNERS: usize = 5;

pub struct Search<'a> {
    /// For decisions on their own, without the steps from this table on.
    model: Cow<'a, Model>,
    has_process: bool,
    at: usize,
    table: &'a Table<Formula>,
    conditions: Conditions,
    first: bool,
    faults: &'a mut Vec<Fault>,
    budget: &'a Budget<'a>,
}

impl<'a> Search<'a> {
    pub fn new(
        whole: &'a Model,
        (at, table): (usize, &'a Table<Formula>),
        first: bool,
        faults: &'a mut Vec<Fault>,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let (mut model, has_process) = (Cow::Borrowed(whole), whole.diagram.iter().any(|it| it.has_process));
        if !has_process {
            let earlier = whole.transitions.iter().take_while(|step| step.from.tokens(table.place) == 0).count();
            model.to_mut().transitions.truncate(earlier);
        }
        let conditions = Conditions::new(whole, table, budget)?;
        Ok(Self { model, has_process, at, table, conditions, first, faults, budget })
    }

    fn is_done(&self) -> bool {
        self.first && !self.faults.is_empty()
    }

    fn report(&mut self, flaw: Flaw, values: Option<&Configuration>, run: Option<Trace>) {
        let values = run.as_ref().map(Trace::end).or(values);
        let input = values.map(|at| inputs(self.table).into_iter().map(|var| (var, at.values[var].clone())).collect());
        self.faults.push(Fault { table: self.at, flaw, input: input.unwrap_or_default(), run });
    }

    /// A run that brings an input to the table for which all of `all` and one of `any` hold. `condition` says the same.
    fn run(&mut self, all: &[Lit], any: &[Lit], condition: impl FnOnce() -> Formula) -> Result<Option<Trace>, Stop> {
        // A process may bring values that the table does not allow, and may change some between two decisions.
        let (context, table) = ((!self.has_process).then_some(self.conditions.context), self.table);
        let all = all.iter().copied().chain([self.conditions.is_informed]).chain(context).collect_vec();
        if self.is_done() || self.conditions.refute(&all, any, self.budget)?.is_some() {
            return Ok(None);
        }
        let parts = [condition(), table.is_informed.clone()].into_iter().chain(context.map(|_| table.context.clone()));
        let (condition, solution) = (Formula::junction(true, parts), self.conditions.solution());
        match self.reach_around(&condition, &solution, self.budget)? {
            None => self.reach(condition, self.budget),
            run => Ok(run),
        }
    }

    fn reach(&self, condition: Formula, budget: &Budget) -> Result<Option<Trace>, Stop> {
        let there = Formula::junction(true, [FormulaKind::State(self.table.place).into(), condition]);
        Ok(reach(&self.model, &there, budget)?.map(|(run, _)| run))
    }

    /// Asks only for inputs that satisfy the condition for the same reasons as the solution, which leaves no cases.
    fn reach_around(
        &self,
        condition: &Formula,
        solution: &Configuration,
        budget: &Budget,
    ) -> Result<Option<Trace>, Stop> {
        self.reach(Formula::junction(true, implicant(condition, solution)), budget)
    }

    pub fn gap(&mut self) -> Result<(), Stop> {
        if !self.table.needs_match {
            return Ok(());
        }
        let none = Formula::junction(true, self.table.rules.iter().map(|rule| rule.matches.clone().is(false)));
        let all = self.conditions.rules.iter().map(|&rule| !rule).collect_vec();
        if let Some(run) = self.run(&all, &[Lit::TRUE], || none.clone())? {
            let extent = extent(self.table, &mut self.conditions, run.end(), self.budget);
            self.report(Flaw::Gap(extent.clone().unwrap_or_default()), None, Some(run));
            extent?;
        }
        Ok(())
    }

    pub fn overlaps(&mut self) -> Result<(), Stop> {
        let table = self.table;
        let exact = table.rules.iter().positions(|rule| rule.is_exact).collect_vec();
        for (count, &later) in exact.iter().enumerate() {
            self.budget.spend(count)?;
            let mut open = exact[..count].iter().map(|&it| [it, later]).collect_vec();
            open.retain(|&pair| tolerance(table, pair) != Err(true));
            for _ in 0..MOST_PARTNERS.min(open.len()) {
                let Some(run) = self.overlap(later, &open)? else { break };
                let Some(found) = open.iter().position(|&pair| clash(table, pair, run.end())) else {
                    unreachable!("a run to an overlap shows none")
                };
                self.report(Flaw::Overlap(open.remove(found)), None, Some(run));
            }
        }
        Ok(())
    }

    /// A run to an input on which one of the pairs clashes. Each has the `later` rule second.
    fn overlap(&mut self, later: usize, pairs: &[[usize; 2]]) -> Result<Option<Trace>, Stop> {
        let (table, Conditions { circuit, rules, agreements, .. }) = (self.table, &mut self.conditions);
        let agreement = |pair: &[usize; 2]| tolerance(table, *pair).ok();
        let any = pairs
            .iter()
            .map(|pair| circuit.and(agreement(pair).map(|it| !agreements[it]).into_iter().chain([rules[pair[0]]])));
        let (any, all) = (any.collect_vec(), [rules[later]]);
        self.run(&all, &any, || {
            let partner = |pair: &[usize; 2]| {
                let differs = agreement(pair).map(|it| table.agreements[it].1.clone().is(false));
                Formula::junction(true, differs.into_iter().chain([table.rules[pair[0]].matches.clone()]))
            };
            Formula::junction(
                true,
                [table.rules[later].matches.clone(), Formula::junction(false, pairs.iter().map(partner))],
            )
        })
    }

    pub fn dead_rules(&mut self) -> Result<(), Stop> {
        for (at, rule) in self.table.rules.iter().enumerate() {
            let (matches, context) = (self.conditions.rules[at], self.conditions.context);
            let betters = self.table.rules.iter().positions(|other| other.beats(rule)).collect_vec();
            self.budget.spend(self.table.rules.len())?;
            if self.is_done() {
                break;
            }
            let Some(betters) = self.covering(at, betters)? else { continue };
            if self.conditions.refute(&[matches], &[Lit::TRUE], self.budget)?.is_some() {
                self.report(Flaw::Dead(at, Cause::Entries), None, None);
            } else if self.conditions.refute(&[matches, context], &[Lit::TRUE], self.budget)?.is_some() {
                self.report(Flaw::Dead(at, Cause::Context), None, None);
            } else {
                let solution = self.conditions.solution();
                let condition = Formula::junction(true, [rule.matches.clone(), self.table.context.clone()]);
                let betters = self.fewest(at, betters)?;
                // A process need not bring such an input, and the rule is dead all the same.
                let run = self.reach_around(&condition, &solution, self.budget);
                self.report(Flaw::Dead(at, Cause::Beaten(betters)), Some(&solution), run.clone().unwrap_or_default());
                run?;
            }
        }
        Ok(())
    }

    /// Some of the others, if one of them matches each possible input that the rule does.
    fn covering(&mut self, rule: usize, mut others: Vec<usize>) -> Result<Option<Vec<usize>>, Stop> {
        let Conditions { rules, context, .. } = &self.conditions;
        let all = [rules[rule], *context].into_iter().chain(others.iter().map(|&other| !rules[other])).collect_vec();
        let Some(core) = self.conditions.refute(&all, &[Lit::TRUE], self.budget)? else { return Ok(None) };
        others.retain(|&other| core.contains(&!self.conditions.rules[other]));
        Ok(Some(others))
    }

    /// Leaves out of a covering all that it can do without, later rules first.
    fn fewest(&mut self, rule: usize, mut covering: Vec<usize>) -> Result<Vec<usize>, Stop> {
        for other in covering.clone().into_iter().rev() {
            let rest = covering.iter().copied().filter(|&it| it != other).collect();
            covering = self.covering(rule, rest)?.unwrap_or(covering);
        }
        Ok(covering)
    }
}
