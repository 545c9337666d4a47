//! The page of simulated runs, each to step through.

use super::finding::Finding;
use super::run;
use crate::base::budget::Budget;
use crate::base::source::Sources;
use crate::base::text::{count, few};
use crate::driver::simulate::{Ending, Remarks};
use crate::model::Model;
use crate::report::explain::account::Account;
use crate::report::explain::notes::Notes;
use crate::report::explain::parts::quote;
use crate::report::explain::simulation::Told;
use crate::report::terminal::simulation::{by_outcome, coverage};
use crate::report::text::{ColorMode, safe};

pub const MOST_RUNS: usize = 50;
const MOST_NAMES: usize = 12;

/// `reason` says why there are fewer runs than were asked for.
pub fn findings(runs: &[Told], reason: Option<&str>, sources: &Sources, budget: &Budget) -> Vec<Finding> {
    let shown = runs.iter().take(MOST_RUNS).map(|&told| run(told, sources, budget));
    shown.chain(closing(runs.len() as u64, reason)).collect()
}

/// One run, with what the claims come to on it.
pub fn run(told: Told, sources: &Sources, budget: &Budget) -> Finding {
    let claims = by_outcome(told)
        .map(|(title, names)| format!("{title} {}", few(names.iter().map(|it| quote(it)), MOST_NAMES, "and")));
    let claims = Vec::from_iter(claims).join("; ");
    let doc = if claims.is_empty() { claims } else { format!("It {claims}.") };
    let plain = Finding::plain(verdict(told), &format!("run {}", told.number), &told.finding());
    with_run(Finding { doc, ..plain }, told, told.notes(), sources, budget)
}

/// What comes before the runs of a covering set.
pub fn covering(model: &Model, remarks: &Remarks) -> Option<Finding> {
    let covered = remarks.coverage.as_ref()?;
    let text = coverage(model, remarks.runs, covered, ColorMode::Plain);
    let mut lines = text.lines().map(str::trim);
    let (_mark, headline) = lines.next()?.split_once(' ')?;
    let verdict = if covered.unknown.is_empty() { "holds" } else { "unknown" };
    Some(Finding { doc: Vec::from_iter(lines).join("; "), ..Finding::plain(verdict, "the covering set", headline) })
}

/// What comes after the runs, given how many there are in all.
pub fn closing(runs: u64, reason: Option<&str>) -> impl Iterator<Item = Finding> {
    let more = runs.checked_sub(MOST_RUNS as u64).filter(|&more| more > 0);
    let more = more.map(|more| Finding::plain("none", &count(more, "more run"), "left off this page"));
    more.into_iter().chain(reason.map(|reason| Finding::plain("none", "the simulation", reason)))
}

pub(super) fn verdict(told: Told) -> &'static str {
    match told.run.ending {
        Ending::Stuck => "fails",
        Ending::StepLimit | Ending::Incomplete(_) if told.standing() == "holds" => "none",
        _ => told.standing(),
    }
}

pub(super) fn with_run(finding: Finding, told: Told, notes: Notes, sources: &Sources, budget: &Budget) -> Finding {
    let model = told.simulation.model();
    let finding = Finding { caveat: model.caveat().map(safe), ..finding };
    match run::describe(model, sources, &Account::with_notes(model, &told.run.trace, notes), budget) {
        Ok(run) => Finding { run: Some(run), size: budget.memory(), ..finding },
        Err(stop) => finding.without_run(stop),
    }
}
