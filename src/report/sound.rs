//! Soundness for people: each problem with its run, and its guards on the source.

use super::diagnostics;
use super::excerpt::Locator;
use super::notes::Notes;
use super::parts::quote;
use super::reasons::Reasons;
use super::rows::Rows;
use super::table::table;
use super::text::{BAD, GOOD, Ink, STRONG, UNSURE, count, list, safe};
use crate::driver::Soundness;
use crate::export::expression::Printer;
use crate::model::{FormulaKind, Model, Transition};
use crate::search::sound::{Cause, Flaw, Problem, Reached};
use crate::source::{Diagnostic, Label};

/// Of each kind of problem, so many are shown with their runs, and so many more by a line each.
const MOST_IN_FULL: usize = 3;
const MOST_IN_BRIEF: usize = 10;

/// The verdict on a file, and under it the problems.
pub fn text(file: &str, locator: &mut Locator, (model, found): (&Model, &Soundness), all: bool, ink: Ink) -> String {
    let kinds: Vec<_> = found.problems.chunk_by(|one, next| one.kind() == next.kind()).collect();
    let tally: Vec<_> = kinds.iter().map(|kind| tally(kind)).collect();
    let (mark, style, verdict) = match (&found.unfinished, tally.is_empty()) {
        (None, true) => ("✓", GOOD, "is sound".to_owned()),
        (Some(reason), true) => ("?", UNSURE, format!("is unknown: {}", safe(reason))),
        (_, false) => ("✗", BAD, format!("is unsound: {}", list(&tally))),
    };
    let mut text = format!("{} {} {verdict}\n", ink.paint(style.bold(), mark), ink.paint(STRONG, &safe(file)));
    if kinds.is_empty() {
        return text;
    }
    text.extend(found.unfinished.iter().map(|reason| format!("  there may be more problems: {}\n", safe(reason))));
    text.push('\n');
    for kind in kinds {
        let heading = |problem: &Problem| {
            format!("{}: {}\n", ink.paint(BAD.bold(), problem.kind()), safe(&message(model, problem)))
        };
        let (full, rest) = kind.split_at(if all { kind.len() } else { kind.len().min(MOST_IN_FULL) });
        for problem in full {
            text += &heading(problem);
            text += &details(model, locator, problem, ink);
        }
        text.extend(rest.iter().take(MOST_IN_BRIEF).map(heading));
        match rest.len().checked_sub(MOST_IN_BRIEF) {
            _ if rest.is_empty() => {}
            Some(more @ 1..) => text += &format!("… and {more} more; `--all` shows each in full\n\n"),
            _ => text += "`--all` shows each in full\n\n",
        }
    }
    text
}

fn tally(kind: &[Problem]) -> String {
    match &kind[0] {
        Problem::Unbounded { .. } => "unbounded".to_owned(),
        problem => count(kind.len(), &problem.kind().replace('-', " ")),
    }
}

/// The problem in one line.
pub fn message(model: &Model, problem: &Problem) -> String {
    let printer = Printer::new(model);
    match problem {
        Problem::Unbounded { .. } => {
            let states: Vec<_> = problem.growing().into_iter().map(|state| quote(&model.states[state].name)).collect();
            format!("{} can hold ever more tokens", list(&states))
        }
        Problem::Reached(Reached { flaw, marking, condition, .. }) => {
            let states = printer.marking(marking);
            let when = match *condition.kind {
                FormulaKind::Const(true) => String::new(),
                _ => format!(" when {}", printer.formula(condition)),
            };
            match flaw {
                Flaw::Deadlock => format!("stuck in {states}{when}"),
                Flaw::Livelock => format!("no run ends from {states}{when}"),
                Flaw::ImproperCompletion => format!("tokens are left over in {states}"),
            }
        }
        Problem::Dead(via, _) => {
            let Transition { action, from, to, .. } = &model.transitions[*via];
            let (action, from, to) = (quote(&model.actions[*action].name), printer.marking(from), printer.marking(to));
            format!("no run takes {action} from {from} to {to}")
        }
    }
}

/// The places in the source that have a part in the problem.
pub fn labels(model: &Model, problem: &Problem) -> Vec<Label> {
    let name = |transition: &Transition| quote(&model.actions[transition.action].name);
    let guard = |transition: &Transition| transition.guard.as_ref().map_or(transition.span, |guard| guard.span);
    let label = |span, message| Label { span, message };
    let mut labels: Vec<Label> = match problem {
        Problem::Reached(Reached { flaw: Flaw::ImproperCompletion, .. }) => Vec::new(),
        Problem::Reached(Reached { flaw, marking, blocked, .. }) => {
            let blocked = blocked.iter().map(|&via| &model.transitions[via]);
            let blocked =
                blocked.map(|transition| label(guard(transition), format!("this blocks {}", name(transition))));
            let waits = |transition: &&Transition| {
                let has_some = transition.from.iter().any(|(state, _)| marking.tokens(state) > 0);
                *flaw == Flaw::Deadlock && has_some && !marking.covers(&transition.from)
            };
            let waiting = model.transitions.iter().filter(waits).map(|transition| {
                let short = |(state, count): (_, u64)| (state, count.saturating_sub(marking.tokens(state)));
                let missing = Printer::new(model).marking(&transition.from.iter().map(short).collect());
                label(transition.span, format!("{} waits for {missing}", name(transition)))
            });
            blocked.chain(waiting).collect()
        }
        Problem::Dead(via, cause) => {
            let transition = &model.transitions[*via];
            vec![match cause {
                Cause::Guard => label(guard(transition), "no values satisfy this".into()),
                Cause::Data => label(guard(transition), "this is false whenever the tokens are there".into()),
                Cause::Tokens => label(transition.span, "the tokens that this takes are never there".into()),
            }]
        }
        Problem::Unbounded { run, steps } => {
            let growing = problem.growing();
            let adds = |it: &&Transition| growing.iter().any(|&state| it.to.tokens(state) > it.from.tokens(state));
            let round = run.kept.steps[run.kept.steps.len() - steps..].iter();
            let adding = round.map(|step| &model.transitions[step.transition]).filter(adds);
            adding.map(|transition| label(transition.span, format!("{} adds the tokens", name(transition)))).collect()
        }
    };
    let mut seen = rustc_hash::FxHashSet::default();
    labels.retain(|label| seen.insert(label.clone()));
    labels
}

/// The run and the source, each followed by an empty line.
fn details(model: &Model, locator: &mut Locator, problem: &Problem, ink: Ink) -> String {
    let mut text = String::new();
    if let Some(trace) = problem.run() {
        let end = trace.kept.steps.len();
        let mut notes = Notes::new();
        let mut note = |row: usize, words: &str| notes.entry(row).or_default().push(words.to_owned());
        match problem {
            Problem::Unbounded { steps, .. } => {
                note(end - steps, "the loop starts");
                note(end, "it ends with more tokens, and can be repeated");
            }
            Problem::Reached(Reached { flaw, shortest, .. }) => {
                let words = match flaw {
                    Flaw::Deadlock => "no step is possible",
                    Flaw::Livelock => "steps go on, but never to an end",
                    Flaw::ImproperCompletion => "a final entry, and more",
                };
                note(end, words);
                if !shortest {
                    note(end, "a shorter run may exist");
                }
            }
            Problem::Dead(..) => {}
        }
        let rows = Rows::new(model, trace, &notes);
        text += &format!("\n{}\n", table(model, trace, &rows, &Reasons::default(), &notes, BAD, ink));
    }
    let marked = Diagnostic { labels: labels(model, problem), ..Diagnostic::error(problem.kind(), "") };
    if !marked.labels.is_empty() {
        // The heading takes the place of a diagnostic's first line.
        text.extend(diagnostics::full(locator, &marked, ink).split_once('\n').map(|(_, source)| source));
    }
    text
}
