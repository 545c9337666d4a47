//! The text of `simulate`.

use super::table::table;
use crate::base::budget::Budget;
use crate::base::text::{count, few, grouped};
use crate::driver::replay::Judgement;
use crate::driver::simulate::{Coverage, Ending};
use crate::model::{ActionId, ClaimKind, Model};
use crate::report::Reporter;
use crate::report::explain::account::Account;
use crate::report::explain::parts::quote;
use crate::report::explain::simulation::Told;
use crate::report::text::{BAD, ColorMode, FAINT, STRONG, cut_short, looks, safe};
use itertools::Itertools;

const MOST_NAMES: usize = 12;

/// A run's line, its table, and the claims by what they come to.
pub fn run(on: Reporter, told: Told, budget: &Budget) -> String {
    let color = on.color;
    let (mark, style) = match told.run.ending {
        Ending::Complete => looks(told.standing()),
        Ending::Stuck | Ending::Refused(_) => looks("fails"),
        _ if told.standing() == "fails" => looks("fails"),
        Ending::StepLimit | Ending::Incomplete(_) => ("·", FAINT),
    };
    let name = if told.script.is_empty() { format!("run {}", told.number) } else { "the run".to_owned() };
    let mut text = format!("{} {} {}\n\n", color.paint(style.bold(), mark), color.paint(STRONG, &name), told.finding());
    let account = Account::with_notes(on.model, &told.run.trace, told.notes());
    text += &table(on, &account, BAD, budget).unwrap_or_else(|stop| format!("  {}\n", cut_short(stop)));
    text.extend(told.judged().next().map(|_| '\n'));
    for (title, names) in by_outcome(told) {
        let label = color.paint(if title == "breaks" { BAD } else { FAINT }, &format!("{title}:"));
        text += &format!("  {label} {}\n", few(names, MOST_NAMES, "and"));
    }
    text
}

/// The names of the claims that are judged, under what the run does to them.
pub fn by_outcome(told: Told) -> impl Iterator<Item = (&'static str, Vec<String>)> {
    let titles = [
        "breaks",
        "breaks, as expected",
        "keeps",
        "never activates",
        "satisfies",
        "does not satisfy",
        "leaves unknown",
    ];
    let title = |kind, expects_failure: bool, judgement: &Judgement| match (kind == ClaimKind::Witness, judgement) {
        (false, Judgement::Fails(_)) => usize::from(expects_failure),
        (false, Judgement::Holds) => 2,
        (_, Judgement::Vacuous) => 3,
        (true, Judgement::Holds) => 4,
        (true, Judgement::Fails(_)) => 5,
        (_, Judgement::Unknown(_)) => 6,
    };
    let groups = told
        .judged()
        .map(|(claim, it)| (title(claim.kind, claim.expects_failure, it), safe(&claim.name)))
        .into_group_map();
    groups.into_iter().sorted().map(move |(title, names)| (titles[title], names))
}

/// `5 runs: 4 complete, 1 stuck`, given their [endings](Told::ending).
pub fn tally(endings: &[&str]) -> String {
    let kinds = [("complete", "complete"), ("stuck", "stuck"), ("step-limit", "cut short")];
    let parts = kinds.iter().map(|(kind, words)| (endings.iter().filter(|it| *it == kind).count(), words));
    let parts = parts.filter(|it| it.0 > 0).map(|(number, words)| format!("{} {words}", grouped(number))).join(", ");
    if endings.len() > 1 { format!("\n{}: {parts}\n", count(endings.len(), "run")) } else { String::new() }
}

pub fn coverage(model: &Model, runs: u64, Coverage { taken, dead, unknown }: &Coverage, color: ColorMode) -> String {
    let name = |&action: &ActionId| quote(&model.actions[action].name);
    let (mark, style) = looks(if unknown.is_empty() { "holds" } else { "unknown" });
    let actions = match dead.len() + unknown.len() {
        0 if taken.len() > 1 => format!("all {}", count(taken.len(), "action")),
        0 => count(taken.len(), "action"),
        others => format!("{} of {}", grouped(taken.len()), count(taken.len() + others, "action")),
    };
    let verb = if runs == 1 { "takes" } else { "take" };
    let mut text = format!("{} {} {verb} {actions}\n", color.paint(style.bold(), mark), count(runs, "complete run"));
    text.extend(
        (!dead.is_empty())
            .then(|| format!("  no complete run takes {}\n", few(dead.iter().map(name), usize::MAX, "or"))),
    );
    text.extend(
        unknown
            .iter()
            .map(|(action, reason)| format!("  whether one takes {} is unknown: {}\n", name(action), safe(reason))),
    );
    text
}
