//! Simulated runs on the page: each to step through, with what the claims come to on it.

use super::finding::Finding;
use super::run;
use crate::base::budget::Budget;
use crate::base::source::Sources;
use crate::base::text::{count, few};
use crate::driver::replay::Judgement;
use crate::driver::simulate::{Ending, NoRun, Remarks};
use crate::model::{Claim, ClaimKind, Model};
use crate::report::explain::account::Account;
use crate::report::explain::notes::Notes;
use crate::report::explain::parts::quote;
use crate::report::explain::simulation::Told;
use crate::report::terminal::simulation::{by_outcome, coverage};
use crate::report::text::{ColorMode, safe};

const MOST_NAMES: usize = 12;

/// A run of `simulate`.
pub fn run(told: Told, sources: &Sources, budget: &Budget) -> Finding {
    let claims = by_outcome(told)
        .map(|(title, names)| format!("{title} {}", few(names.iter().map(|it| quote(it)), MOST_NAMES, "and")));
    let claims = Vec::from_iter(claims).join("; ");
    let doc = if claims.is_empty() { claims } else { format!("It {claims}.") };
    let plain = Finding::plain(verdict(told), &format!("run {}", told.number), &told.finding());
    with_run(Finding { doc, ..plain }, told, told.notes(), sources, budget)
}

/// What a covering set covers, and why there are no more runs.
pub fn remarks(model: &Model, remarks: &Remarks) -> Vec<Finding> {
    let covered = remarks.coverage.as_ref().map(|it| {
        let text = coverage(model, remarks.runs, it, ColorMode::Plain);
        let mut lines = text.lines().map(str::trim);
        let headline = lines.next().and_then(|line| line.split_once(' ')).map_or("", |(_mark, words)| words);
        let verdict = if it.unknown.is_empty() { "holds" } else { "unknown" };
        Finding { doc: Vec::from_iter(lines).join("; "), ..Finding::plain(verdict, "the covering set", headline) }
    });
    let end = match &remarks.end {
        Some(NoRun::Unsatisfiable) => Some(Finding::plain("fails", "no run", "satisfies the rules")),
        Some(NoRun::Unknown(reason)) => {
            let name = if remarks.runs > 0 { "no further run" } else { "no run" };
            Some(Finding::plain("unknown", name, &format!("was found: {reason}")))
        }
        _ => None,
    };
    covered.into_iter().chain(end).collect()
}

/// Says that the page has only the first of the runs that were asked for.
pub fn left_out(runs: u64) -> Finding {
    Finding::plain("none", &count(runs, "more run"), "left out here; the downloads have as many as you ask for")
}

/// A run that the user is making, and then each claim as far as it can be judged.
pub fn by_hand(told: Told, can_go_on: bool, sources: &Sources, budget: &Budget) -> Vec<Finding> {
    let (model, end) = (told.simulation.model(), told.run.trace.kept.steps.len());
    let steps = count(told.run.trace.length(), "step");
    // A rule of a Declare model is judged as if the run ended here, and a later step may yet satisfy it.
    let is_early = matches!(told.run.ending, Ending::Incomplete(_));
    let (mut notes, proviso) = (Notes::new(), if is_early { " if the run ends now" } else { "" });
    for (claim, step) in told.broken() {
        notes.entry(step.min(end)).or_default().push(format!("breaks {}{proviso}", quote(&claim.name)));
    }
    let is_broken = !is_early && told.standing() == "fails";
    let (verdict, summary) = match told.run.ending {
        Ending::Complete if can_go_on => (verdict(told), format!("{}, and could go on", told.finding())),
        Ending::Complete | Ending::Stuck => (verdict(told), told.finding()),
        _ => (if is_broken { "fails" } else { "none" }, format!("is not complete after {steps}")),
    };
    let is_complete = told.run.ending == Ending::Complete;
    let judged = |(claim, judgement): (&Claim, &Option<Judgement>)| {
        let (verdict, summary) = match (claim.kind, judgement) {
            (_, None) => ("none", "is judged once the run is complete".into()),
            (_, Some(Judgement::Unknown(reason))) => ("unknown", format!("is unknown: {reason}")),
            (_, Some(Judgement::Fails(_))) if is_early => ("unknown", "is broken if the run ends now".into()),
            (ClaimKind::Witness, Some(Judgement::Fails(_))) => ("none", "is not satisfied by this run".into()),
            (ClaimKind::Witness, Some(_)) => ("holds", "is satisfied by this run".into()),
            (_, Some(Judgement::Fails(_))) if claim.expects_failure => ("expected", "is broken, as expected".into()),
            (_, Some(Judgement::Fails(_))) => ("fails", "is broken by this run".into()),
            (_, Some(Judgement::Vacuous)) => ("holds", "is not activated by this run".into()),
            (_, Some(Judgement::Holds)) => {
                ("holds", if is_complete { "is kept by this run" } else { "is kept so far" }.to_owned())
            }
        };
        Finding { verdict, summary: safe(&summary), ..Finding::pending(model, sources, claim) }
    };
    let run = with_run(Finding::plain(verdict, "the run", &summary), told, notes, sources, budget);
    [run].into_iter().chain(told.simulation.claims.iter().zip(&told.run.judgements).map(judged)).collect()
}

fn verdict(told: Told) -> &'static str {
    match (&told.run.ending, told.standing()) {
        (Ending::Stuck, _) | (_, "fails") => "fails",
        (Ending::Complete, standing) => standing,
        _ => "none",
    }
}

fn with_run(finding: Finding, told: Told, notes: Notes, sources: &Sources, budget: &Budget) -> Finding {
    let model = told.simulation.model();
    let finding = Finding { caveat: model.caveat().map(safe), ..finding };
    match run::describe(model, sources, &Account::with_notes(model, &told.run.trace, notes), budget) {
        Ok(run) => Finding { run: Some(run), size: budget.memory(), ..finding },
        Err(stop) => finding.without_run(stop),
    }
}
