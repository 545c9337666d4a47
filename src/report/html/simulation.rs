//! The page of simulated runs, each to step through.

use super::finding::Finding;
use super::run;
use crate::base::budget::Budget;
use crate::base::source::Sources;
use crate::base::text::count;
use crate::driver::simulate::Ending;
use crate::report::explain::account::Account;
use crate::report::explain::simulation::Told;
use crate::report::text::safe;

const MOST_RUNS: usize = 50;

/// `reason` says why there are fewer runs than were asked for.
pub fn findings(runs: &[Told], reason: Option<&str>, sources: &Sources, budget: &Budget) -> Vec<Finding> {
    let finding = |told: &Told| {
        let model = told.simulation.model();
        let verdict = match told.run.ending {
            Ending::Stuck => "fails",
            Ending::StepLimit | Ending::Incomplete(_) if told.standing() == "holds" => "none",
            _ => told.standing(),
        };
        let finding = Finding::plain(verdict, &format!("run {}", told.number), &told.finding());
        match run::describe(model, sources, &Account::with_notes(model, &told.run.trace, told.notes()), budget) {
            Ok(run) => Finding { run: Some(run), ..finding },
            Err(stop) => finding.without_run(stop),
        }
    };
    let more = runs.len().checked_sub(MOST_RUNS).filter(|&more| more > 0);
    let more = more.map(|more| Finding::plain("none", &count(more, "more run"), "left off this page"));
    let reason = reason.map(|reason| Finding::plain("none", "the simulation", &safe(reason)));
    runs.iter().take(MOST_RUNS).map(finding).chain(more).chain(reason).collect()
}
