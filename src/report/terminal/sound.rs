//! Soundness for people: each problem with its run, and its guards on the source.

use super::diagnostics;
use super::table::table;
use crate::analysis::soundness::{Cause, Flaw, Mishap, Problem, Reached};
use crate::base::budget::{Budget, Stop};
use crate::base::source::Label;
use crate::base::text::{count, list};
use crate::driver::Soundness;
use crate::model::print::Printer;
use crate::model::{FormulaKind, Model, Trace, Transition};
use crate::report::Reporter;
use crate::report::explain::account::Account;
use crate::report::explain::notes::Notes;
use crate::report::explain::parts::quote;
use crate::report::explain::{decision, diagram};
use crate::report::text::{BAD, STRONG, UNSURE, cut_short, looks, safe};
use codespan_reporting::term::termcolor::Color;
use itertools::Itertools;

/// Of each kind of problem, so many are shown with their runs, and so many more by a line each.
const MOST_IN_FULL: usize = 3;
const MOST_IN_BRIEF: usize = 10;

/// What the verdict leaves out on a net that gives no hint of its end, or may depend on in a diagram.
pub fn caveat(model: &Model) -> Option<&str> {
    let words =
        "with no final marking, every configuration without a step counts as a deadlock, and no livelock is looked for";
    model.lacks_final.then_some(words).or(model.caveat())
}

/// The verdict on a file, and under it the problems.
pub fn text(on: Reporter, file: &str, found: &Soundness, all: bool, budget: &Budget) -> String {
    let Reporter { model, color, .. } = on;
    let kinds: Vec<_> = found.problems.chunk_by(|one, next| one.kind() == next.kind()).collect();
    let (mark, style) = looks(found.verdict());
    let verdict = match (&found.unfinished, kinds.is_empty()) {
        (None, true) => "is sound".to_owned(),
        (Some(reason), true) => format!("is unknown: {}", safe(reason)),
        (_, false) => format!("is unsound: {}", list(kinds.iter().map(|kind| tally(model, kind)))),
    };
    let mut text = format!("{} {} {verdict}\n", color.paint(style.bold(), mark), color.paint(STRONG, &safe(file)));
    text.extend(caveat(model).map(|caveat| format!("  {}\n", safe(caveat))));
    if kinds.is_empty() {
        return text;
    }
    text.extend(found.unfinished.iter().map(|reason| format!("  there may be more problems: {}\n", safe(reason))));
    text.push('\n');
    let budget = &budget.grace();
    let listed = kinds.into_iter().try_for_each(|kind| {
        let heading = |problem| heading(on, problem);
        let (full, rest) = kind.split_at(if all { kind.len() } else { kind.len().min(MOST_IN_FULL) });
        for problem in full {
            text += &heading(problem);
            let details = details(on, problem, budget)?;
            text += &details;
            budget.fill(2 * details.len())?;
        }
        text.extend(rest.iter().take(MOST_IN_BRIEF).map(heading));
        match rest.len().checked_sub(MOST_IN_BRIEF) {
            _ if rest.is_empty() => {}
            Some(more @ 1..) => text += &format!("… and {more} more; `--all` shows each in full\n\n"),
            _ => text += "`--all` shows each in full\n\n",
        }
        Ok(())
    });
    text.extend(listed.err().map(|stop| format!("{}\n\n", color.paint(UNSURE, &cut_short(stop)))));
    text
}

/// One problem in full, without the verdict on its file.
pub fn problem(on: Reporter, problem: &Problem, budget: &Budget) -> String {
    heading(on, problem) + &details(on, problem, budget).unwrap_or_else(cut_short)
}

fn heading(on: Reporter, problem: &Problem) -> String {
    format!("{}: {}\n", on.color.paint(BAD.bold(), problem.kind()), safe(&message(on.model, problem)))
}

fn tally(model: &Model, kind: &[Problem]) -> String {
    match &kind[0] {
        Problem::Unsafe { .. } if model.diagram.is_some() => count(kind.len(), "unsafe flow"),
        Problem::Dead(_, Cause::Contradiction) => "no run satisfies all the rules".to_owned(),
        Problem::Unbounded { .. } => "unbounded".to_owned(),
        Problem::Unsafe { .. } => count(kind.len(), "unsafe state"),
        problem => count(kind.len(), &problem.kind().replace('-', " ")),
    }
}

/// The problem in one line.
pub fn message(model: &Model, problem: &Problem) -> String {
    let printer = Printer::new(model);
    match problem {
        Problem::Table(fault) => decision::message(model, fault),
        _ if let Some(message) = diagram::message(model, problem) => message,
        Problem::Mishap(_) => unreachable!("only a diagram has a mishap"),
        Problem::Unbounded { .. } => {
            let states = problem.growing(model).into_iter().map(|state| quote(&model.states[state].name));
            format!("{} can hold ever more tokens", list(states))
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
        Problem::Unsafe { state, run, .. } => {
            let tokens = run.kept.at(run.kept.steps.len()).marking.tokens(*state);
            format!("{} can hold {}", quote(&model.states[*state].name), count(tokens, "token"))
        }
        Problem::Dead(via, Cause::Rules) => {
            format!("no run that satisfies the rules has {}", quote(model.action_name(*via)))
        }
        Problem::Dead(via, Cause::Contradiction) => {
            format!("no run satisfies all the rules, so none has {}", quote(model.action_name(*via)))
        }
        Problem::Dead(via, _) => {
            let Transition { action, from, to, .. } = &model.transitions[*via];
            let (action, from, to) = (quote(&model.actions[*action].name), printer.marking(from), printer.marking(to));
            match &model.transitions[*via] {
                step if step.is_instance() => format!("no run takes {action}, with any arguments"),
                step if step.from.is_empty() && step.to.is_empty() => format!("no run takes {action}"),
                _ => format!("no run takes {action} from {from} to {to}"),
            }
        }
    }
}

/// The places in the source that have a part in the problem.
pub fn labels(model: &Model, problem: &Problem) -> Vec<Label> {
    let name = |transition: &Transition| quote(&model.actions[transition.action].name);
    let guard = |transition: &Transition| transition.guard.as_ref().map_or(transition.span, |guard| guard.span);
    let label = |span, message| Label { span, message };
    let labels: Vec<Label> = match problem {
        Problem::Table(fault) => decision::labels(model, fault),
        _ if let Some(labels) = diagram::labels(model, problem) => labels,
        Problem::Mishap(_) => unreachable!("only a diagram has a mishap"),
        Problem::Reached(Reached { flaw: Flaw::ImproperCompletion, .. }) => Vec::new(),
        Problem::Reached(Reached { flaw, marking, blocked, .. }) => {
            let blocked = blocked.iter().map(|&via| &model.transitions[via]);
            let blocked =
                blocked.map(|transition| label(guard(transition), format!("this blocks {}", name(transition))));
            let waits = |transition: &&Transition| {
                let has_some = transition.needs().iter().any(|(state, _)| marking.tokens(state) > 0);
                *flaw == Flaw::Deadlock && has_some && !transition.is_enabled(marking)
            };
            // One instance of an edge stands for all.
            let waiting =
                model.transitions.iter().filter(waits).dedup_by(|a, b| a.is_instance() && a.span == b.span).map(
                    |transition| {
                        let missing = Printer::new(model).marking(&transition.lacks(marking).collect());
                        label(transition.span, format!("{} waits for {missing}", name(transition)))
                    },
                );
            blocked.chain(waiting).collect()
        }
        Problem::Unsafe { state, run, .. } => {
            let taken = run.kept.steps.iter().rev().map(|step| &model.transitions[step.transition]);
            let adding = taken.filter(|transition| transition.effect_on(*state) > 0).take(2);
            adding
                .map(|it| label(it.span, format!("{} adds to {}", name(it), quote(&model.states[*state].name))))
                .collect()
        }
        Problem::Dead(_, Cause::Contradiction) => Vec::new(),
        Problem::Dead(via, cause) => {
            let transition = &model.transitions[*via];
            vec![match cause {
                Cause::Guard => label(guard(transition), "no values satisfy this".into()),
                Cause::Data
                    if model.states.is_empty() || transition.from.is_empty() && !transition.arguments.is_empty() =>
                {
                    label(guard(transition), "this is false in every reachable configuration".into())
                }
                Cause::Data => label(guard(transition), "this is false whenever the tokens are there".into()),
                Cause::Rules | Cause::Contradiction => {
                    label(transition.span, "every run with this breaks a rule".into())
                }
                Cause::Tokens => label(transition.span, "the tokens that this takes are never there".into()),
            }]
        }
        Problem::Unbounded { run, steps, .. } => {
            let growing = problem.growing(model);
            let adds = |it: &&Transition| growing.iter().any(|&state| it.effect_on(state) > 0);
            let round = run.kept.steps[run.kept.steps.len() - steps..].iter();
            let adding = round.map(|step| &model.transitions[step.transition]).filter(adds);
            adding.map(|transition| label(transition.span, format!("{} adds the tokens", name(transition)))).collect()
        }
    };
    labels.into_iter().unique().collect()
}

/// The run and the source, each followed by an empty line.
fn details(on: Reporter, problem: &Problem, budget: &Budget) -> Result<String, Stop> {
    let mut text = String::new();
    if let Some(trace) = problem.run() {
        let account = Account::with_notes(on.model, trace, notes(problem, trace));
        text += &format!("\n{}\n", table(on, &account, BAD, budget)?);
    }
    budget.spend(on.model.transitions.len())?;
    text.extend(source(on, problem));
    Ok(text)
}

pub fn notes(problem: &Problem, trace: &Trace) -> Notes {
    let end = trace.kept.steps.len();
    let mut notes = Notes::new();
    let mut note = |row: usize, words: &str| notes.entry(row).or_default().push(words.to_owned());
    match problem {
        Problem::Unbounded { steps, is_endless, .. } => {
            let again = if *is_endless { "can be repeated" } else { "other values allow any number of rounds" };
            note(end - steps, "the loop starts");
            note(end, &format!("it ends with more tokens, and {again}"));
        }
        Problem::Reached(Reached { flaw, .. }) => {
            let words = match flaw {
                Flaw::Deadlock => "no step is possible",
                Flaw::Livelock => "steps go on, but never to an end",
                Flaw::ImproperCompletion => "a final entry, and more",
            };
            note(end, words);
        }
        Problem::Unsafe { .. } => note(end, "one state has several tokens"),
        Problem::Mishap(Mishap { condition: Some(_), .. }) => note(end, "no condition holds"),
        Problem::Mishap(_) => note(end, "for the second time"),
        Problem::Table(fault) => note(end, &decision::note(fault)),
        Problem::Dead(..) => {}
    }
    if problem.is_shortest() == Some(false) {
        note(end, "a shorter run may exist");
    }
    notes
}

/// The [`labels`] on the source, if there are any.
pub fn source(Reporter { model, sources, color }: Reporter, problem: &Problem) -> Option<String> {
    let labels = labels(model, problem);
    (!labels.is_empty()).then(|| diagnostics::on_source(sources, &labels, |index| index == 0, Color::Cyan, color))
}
