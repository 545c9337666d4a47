//! The facts that decide a claim, as sentences beside the rows of a run.

use super::parts::quote;
use super::reasons::{Call, Extent, Fact, Reasons, Subject};
use crate::base::num::Int;
use crate::base::source::Sources;
use crate::base::text::list;
use crate::model::{ActionId, FormulaKind, Model, Trace};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

const MOST_CLAUSES: usize = 6;
const MOST_SENTENCES: usize = 6;

/// Sentences by row. Row i shows step i and the configuration at position i.
pub type Notes = BTreeMap<usize, Vec<String>>;

#[derive(PartialEq, Eq)]
struct Clause {
    truth: bool,
    words: Words,
}

#[derive(PartialEq, Eq)]
enum Words {
    /// Conditions that hold, or do not, on this row.
    Conditions(Vec<String>),
    Other(String),
}

/// Words the `reasons` why a formula is `met`, or is not, on a run.
pub fn notes(model: &Model, sources: &Sources, reasons: &Reasons, met: bool, trace: &Trace) -> Notes {
    let writer = Writer { model, sources, trace };
    let rows = rows(&reasons.facts, trace.kept.steps.len());
    let mut first_happens = FxHashMap::default();
    let mut last_rows = FxHashMap::default();
    for (fact, &row) in reasons.facts.iter().zip(&rows) {
        if let Some((action, step)) = happening(fact) {
            let first = first_happens.entry((action, fact.call)).or_insert(step);
            *first = step.min(*first);
        }
        let last = last_rows.entry(fact.call).or_insert(row);
        *last = row.max(*last);
    }

    // Beside "`pay(1, _)` happens", that `pay` happens is no news.
    let facts = || reasons.facts.iter().zip(&rows);
    let matched: FxHashSet<_> = (facts().filter(|(fact, _)| is_pattern(fact)))
        .filter_map(|(fact, &row)| Some((happening(fact)?, row, fact.call)))
        .collect();
    let is_news = |&(fact, &row): &(&Fact, &usize)| {
        is_pattern(fact) || happening(fact).is_none_or(|step| !matched.contains(&(step, row, fact.call)))
    };

    let mut sentences: BTreeMap<(usize, Option<usize>), Vec<Clause>> = BTreeMap::new();
    for (fact, &row) in facts().filter(is_news) {
        let (action, step) = match fact.subject {
            Subject::Next(_) if is_pattern(fact) => (None, 0),
            Subject::Next(action) => (Some(action), fact.position + 1),
            Subject::Taken(action) => (Some(action), fact.position),
            Subject::Formula | Subject::Silent | Subject::End => (None, 0),
        };
        let again =
            action.and_then(|action| first_happens.get(&(action, fact.call))).is_some_and(|&first| first < step);
        // Unless `last` asks for it, the end of the run is something missing.
        let cut_short = fact.subject == Subject::End && !matches!(fact.part.kind(), FormulaKind::Last);
        let clause = Clause { truth: fact.truth != cut_short, words: writer.words(fact, row, again) };
        let clauses = sentences.entry((row, fact.call)).or_default();
        if !clauses.contains(&clause) {
            clauses.push(clause);
        }
    }

    let mut notes = Notes::new();
    for ((row, call), clauses) in sentences {
        let mut sentence = sentence(clauses, met);
        if let Some(index) = call.filter(|_| last_rows[&call] == row) {
            sentence += &writer.conclusion(&reasons.calls[index]);
        }
        let others = notes.entry(row).or_default();
        // Of "`a` happens" and "`a` happens, so …", the second is enough.
        let extends = |long: &str, short: &str| long.strip_prefix(short).is_some_and(|rest| !rest.starts_with(' '));
        if !others.iter().any(|other| extends(other, &sentence)) {
            others.retain(|other| !extends(&sentence, other));
            others.push(sentence);
        }
    }
    for sentences in notes.values_mut().filter(|sentences| sentences.len() > MOST_SENTENCES) {
        sentences.truncate(MOST_SENTENCES - 1);
        sentences.push("… and more".into());
    }
    notes
}

/// The row for each fact.
///
/// An action's name is read at the position before its step, one row above where the table shows it. It is noted
/// on the row of the step, unless a condition is read together with it: that sees the values before the step.
fn rows(facts: &[Fact], steps: usize) -> Vec<usize> {
    let whole_run = |fact: &Fact| fact.extent == Extent::Onwards && fact.position == 0;
    let places = |wanted: &dyn Fn(&Fact) -> bool| -> FxHashSet<_> {
        facts.iter().filter(|fact| !whole_run(fact) && wanted(fact)).map(|fact| (fact.position, fact.call)).collect()
    };
    // A condition with a prime is on the step too, and so takes those beside it along.
    let is_change =
        |fact: &Fact| (fact.subject, fact.extent) == (Subject::Formula, Extent::Here) && fact.part.formula.has_primes();
    let (with_condition, with_change) = (places(&|fact| fact.subject == Subject::Formula), places(&is_change));
    let with_step =
        places(&|fact| matches!(fact.subject, Subject::Next(_) | Subject::Silent) && fact.extent == Extent::Here);
    let row = |fact: &Fact| {
        let place = (fact.position, fact.call);
        let on_step = with_step.contains(&place) && (!with_condition.contains(&place) || with_change.contains(&place));
        match fact.subject {
            _ if whole_run(fact) => steps,
            Subject::Next(_) | Subject::Silent if on_step => steps.min(fact.position + 1),
            _ if is_change(fact) => steps.min(fact.position + 1),
            _ => fact.position,
        }
    };
    facts.iter().map(row).collect()
}

fn is_pattern(fact: &Fact) -> bool {
    matches!(fact.part.kind(), FormulaKind::Pattern(..))
}

/// The action and the number of its step, if the fact is that it happens.
fn happening(fact: &Fact) -> Option<(ActionId, usize)> {
    match (fact.subject, fact.truth, fact.extent) {
        (Subject::Next(action), true, Extent::Here) => Some((action, fact.position + 1)),
        (Subject::Taken(action), ..) => Some((action, fact.position)),
        _ => None,
    }
}

struct Writer<'a> {
    model: &'a Model,
    sources: &'a Sources,
    trace: &'a Trace,
}

impl Writer<'_> {
    fn words(&self, fact: &Fact, row: usize, again: bool) -> Words {
        let name = |action: ActionId| quote(&self.model.actions[action].name);
        let step = |position| self.trace.number(position);
        let again = if again { " again" } else { "" };
        Words::Other(match fact.subject {
            Subject::End => if fact.truth { "the run ends here" } else { "the run goes on" }.to_owned(),
            Subject::Taken(action) => format!("{} happens{again}", name(action)),
            Subject::Next(_) if is_pattern(fact) => {
                self.action(fact, &fact.part.quote(self.model, self.sources), row > fact.position, "")
            }
            Subject::Next(action) => self.action(fact, &name(action), row > fact.position, again),
            Subject::Silent => match (fact.extent, fact.truth, row > fact.position) {
                (Extent::Here, false, true) => "this step is visible".to_owned(),
                (Extent::Since(_) | Extent::Before(_), true, _) => self.action(fact, "silent", false, ""),
                (_, true, on_step) => self.action(fact, "a silent step", on_step, ""),
                (Extent::Here, false, _) => "no silent step comes next".to_owned(),
                (Extent::Onwards, false, _) if fact.position == 0 => "no step was silent".to_owned(),
                (Extent::Onwards, false, _) => "no silent step follows".to_owned(),
                (Extent::Since(from) | Extent::Before(from), false, _) => {
                    format!("no step has been silent since step {}", step(from))
                }
            },
            Subject::Formula => {
                let part = fact.part.quote(self.model, self.sources);
                match (fact.extent, fact.truth) {
                    (Extent::Here, _) => return Words::Conditions(vec![part]),
                    (Extent::Onwards, true) if fact.position == 0 => format!("{part} held throughout"),
                    (Extent::Onwards, false) if fact.position == 0 => format!("{part} never held"),
                    (Extent::Onwards, true) => format!("{part} holds from here on"),
                    (Extent::Onwards, false) => format!("{part} holds neither here nor later"),
                    (Extent::Since(0), true) => format!("{part} has held so far"),
                    (Extent::Since(0), false) => format!("{part} has not held yet"),
                    (Extent::Since(from), true) => format!("{part} has held from step {} to here", step(from)),
                    (Extent::Since(from), false) => format!("{part} has held nowhere from step {} to here", step(from)),
                    (Extent::Before(0), true) => format!("{part} always held before"),
                    (Extent::Before(0), false) => format!("{part} never held before"),
                    (Extent::Before(from), true) => format!("{part} held from step {} until now", step(from)),
                    (Extent::Before(from), false) => format!("{part} held nowhere from step {} until now", step(from)),
                }
            }
        })
    }

    /// A fact about the steps that leave its positions. With `on_step`, it stands one row below its position.
    fn action(&self, fact: &Fact, action: &str, on_step: bool, again: &str) -> String {
        let (at_end, step) = (fact.position == self.trace.kept.steps.len(), |position| self.trace.number(position));
        let every_step = |after: usize, to: Int| {
            let from = self.trace.number(after) + 1;
            if from == to { format!("step {to} is {action}") } else { format!("steps {from} to {to} are all {action}") }
        };
        match (fact.extent, fact.truth) {
            (Extent::Since(from), true) => every_step(from, self.trace.number(fact.position) + 1),
            (Extent::Before(from), true) => every_step(from, self.trace.number(fact.position)),
            (_, true) if on_step => format!("{action} happens{again}"),
            (_, true) => format!("{action} comes next"),
            (Extent::Onwards, false) if fact.position == 0 => format!("{action} never happened"),
            (Extent::Here | Extent::Onwards, false) if at_end => format!("the run ends with no {action} to follow"),
            (Extent::Here, false) if on_step => format!("this step is not {action}"),
            (Extent::Here, false) => format!("{action} does not come next"),
            (Extent::Onwards, false) if !again.is_empty() => format!("{action} never happens again"),
            (Extent::Onwards, false) => format!("{action} never follows"),
            (Extent::Since(0) | Extent::Before(0), false) if on_step => format!("no {action} came before"),
            (Extent::Since(0) | Extent::Before(0), false) => format!("{action} has not happened yet"),
            (Extent::Since(from) | Extent::Before(from), false) if on_step => {
                format!("no {action} came between step {} and this one", step(from))
            }
            (Extent::Since(from) | Extent::Before(from), false) => {
                format!("{action} has not happened since step {}", step(from))
            }
        }
    }

    fn conclusion(&self, call: &Call) -> String {
        let verb = if call.truth { "meets" } else { "breaks" };
        let step = self.trace.number(call.position);
        let from = if step.is_zero() { String::new() } else { format!(" as read from step {step}") };
        format!(", which {verb} {}{from}", call.part.quote(self.model, self.sources))
    }
}

/// Joins clauses. Where the formula is not `met`, a change from true to false or back is a "but".
fn sentence(mut clauses: Vec<Clause>, met: bool) -> String {
    let more = clauses.len() > MOST_CLAUSES;
    clauses.truncate(MOST_CLAUSES);
    clauses.dedup_by(|next, kept| match (&mut kept.words, &mut next.words) {
        (Words::Conditions(conditions), Words::Conditions(further)) if kept.truth == next.truth => {
            conditions.append(further);
            true
        }
        _ => false,
    });
    let mut sentence = String::new();
    let mut previous: Option<&Clause> = None;
    let contrasts = |a: &Clause, b: &Clause| a.truth != b.truth && !met;
    for (index, clause) in clauses.iter().enumerate() {
        if let Some(previous) = previous {
            let goes_on = clauses.get(index + 1).is_some_and(|next| !contrasts(clause, next));
            sentence += match (contrasts(previous, clause), goes_on) {
                (true, _) => ", but ",
                (false, true) => ", ",
                (false, false) => ", and ",
            };
        }
        sentence += &match &clause.words {
            Words::Other(words) => words.clone(),
            Words::Conditions(conditions) => {
                let after_holds = matches!(previous, Some(Clause { truth: true, words: Words::Conditions(_) }));
                let verb = match (clause.truth, conditions.len() == 1, after_holds) {
                    (true, true, _) => "holds",
                    (true, false, _) => "hold",
                    (false, true, true) => "does not",
                    (false, true, false) => "does not hold",
                    (false, false, true) => "do not",
                    (false, false, false) => "do not hold",
                };
                format!("{} {verb}", list(conditions))
            }
        };
        previous = Some(clause);
    }
    if more {
        sentence += " (and more)";
    }
    sentence
}
