//! Decision tables, for the page.

use super::model::OBJECT_BYTES;
use crate::analysis::decisions::{Cause, Fault, Flaw};
use crate::base::budget::{Budget, Stop};
use crate::model::decision::{Policy, Table};
use crate::model::{Configuration, Formula, Model, Trace, replay};
use crate::report::explain::decision;
use crate::report::graph::guard_text;
use crate::report::text::{safe, shorten};
use itertools::Itertools;
use serde_json::{Value as Json, json};

/// Of a longer table, only the first rules and those at fault are listed.
const MOST_RULES: usize = 50;
const LONGEST_RULE: usize = 400;
const MOST_PRINTED_BYTES: usize = 20_000;

/// Each table of the decisions.
pub fn all(model: &Model, budget: &Budget) -> Result<Json, Stop> {
    let Some(diagram) = model.diagram.as_ref().filter(|diagram| !diagram.has_process) else { return Ok(json!([])) };
    let tables = diagram.tables.iter().unique_by(|table| table.span);
    tables.map(|table| describe(model, (table, &diagram.elements[table.element].name), &[], None, budget)).collect()
}

/// The table that has the fault, and which of its rules match at the end of the fault's run.
pub fn at_fault(model: &Model, fault: &Fault, budget: &Budget) -> Result<Json, Stop> {
    let (faulty, named): (&[usize], &[usize]) = match &fault.flaw {
        Flaw::Gap(_) => (&[], &[]),
        Flaw::Overlap(pair) => (pair, &[]),
        Flaw::Dead(rule, Cause::Beaten(by)) => (std::slice::from_ref(rule), by),
        Flaw::Dead(rule, _) => (std::slice::from_ref(rule), &[]),
    };
    let (end, wanted) = (fault.run.as_ref().map(Trace::end), [faulty, named].concat());
    let mut table = describe(model, decision::table(model, fault), &wanted, end, budget)?;
    table["faulty"] = faulty.iter().map(|at| at + 1).collect();
    Ok(table)
}

fn describe(
    model: &Model,
    (table, name): (&Table<Formula>, &str),
    wanted: &[usize],
    input: Option<&Configuration>,
    budget: &Budget,
) -> Result<Json, Stop> {
    let mut rules = Vec::new();
    for (at, rule) in table.rules.iter().enumerate().filter(|(at, _)| *at < MOST_RULES || wanted.contains(at)) {
        let text = shorten(&safe(&guard_text(model, &rule.matches, MOST_PRINTED_BYTES, budget)?), LONGEST_RULE);
        budget.fill(OBJECT_BYTES + text.len())?;
        let matches = input.map(|at| replay::guard_holds(&rule.matches, at, &at.values));
        let matches = matches.filter(|&matches| rule.is_exact || !matches);
        rules.push(json!({"number": at + 1, "text": text, "isExact": rule.is_exact, "matches": matches}));
    }
    let policy = match table.policy {
        Policy::Unique => "at most one rule may match",
        Policy::Any => "rules that match must agree",
        Policy::First => "the first rule that matches counts",
        Policy::Priority => "the rule with the highest output counts",
        Policy::Collect => "every rule that matches counts",
    };
    let unlisted = table.rules.len() - rules.len();
    Ok(json!({"name": safe(name), "policy": policy, "rules": rules, "unlisted": unlisted, "faulty": []}))
}
