//! The text of `replay`.

use super::table::table;
use crate::base::budget::Budget;
use crate::base::text::{count, grouped};
use crate::driver::InternalError;
use crate::driver::replay::{Alignment, Fitness, Judgement};
use crate::model::{Claim, ClaimKind};
use crate::report::Reporter;
use crate::report::explain::account::Account;
use crate::report::explain::alignment::annotated;
use crate::report::replay::{ClaimCount, Example, Summary, size};
use crate::report::text::{BAD, ColorMode, FAINT, STRONG, UNSURE, cut_short, looks, safe, shorten};
use itertools::Itertools;
use std::sync::Arc;

/// How many deviations and variants are listed, unless all are asked for.
const MOST_LISTED: usize = 5;
const LONGEST_VARIANT: usize = 200;
const LONGEST_ID: usize = 60;

/// `793 of 1,000 cases fit; 207 deviate`
pub fn headline(summary: &Summary) -> String {
    let verb =
        |number: usize, one: &str, many: &str| format!("{} {}", grouped(number), if number == 1 { one } else { many });
    let fit = match (summary.fitting, summary.cases) {
        (1, 1) => "the case fits".to_owned(),
        (fitting, cases) if fitting == cases && cases > 0 => format!("all {} fit", count(cases, "case")),
        (fitting, cases) => {
            format!("{} of {} {}", grouped(fitting), count(cases, "case"), if fitting == 1 { "fits" } else { "fit" })
        }
    };
    let deviating = (summary.deviating > 0).then(|| verb(summary.deviating, "deviates", "deviate"));
    let unknown = summary.unknown.as_ref().map(|it| verb(it.cases, "is unknown", "are unknown"));
    let stopped = summary.is_interrupted.then(|| "interrupted before the end of the log".to_owned());
    [fit].into_iter().chain(deviating).chain(unknown).chain(stopped).join("; ")
}

/// Of the fit alone.
pub fn standing(summary: &Summary) -> &'static str {
    match summary.deviating {
        0 if summary.unknown.is_some() || summary.is_interrupted => "unknown",
        0 => "holds",
        _ => "fails",
    }
}

/// `case A17, event 3`
pub fn place(example: &Example, event: Option<usize>) -> String {
    let case = format!("case {}", shorten(&safe(&example.case.id), LONGEST_ID));
    match event.map(|event| (event, example.activity(event))) {
        Some((event, Some(_))) => format!("{case}, event {event}"),
        Some((_, None)) if let Some(last) = example.case.events.last() => {
            format!("{case}, after `{}`", shorten(&safe(&last.activity), LONGEST_ID))
        }
        _ => case,
    }
}

/// Runs of one activity are counted: `a, 3 × b`.
pub fn variant(activities: &[&str]) -> String {
    let run = |(times, name): (usize, &&str)| if times > 1 { format!("{times} × {}", safe(name)) } else { safe(name) };
    if activities.is_empty() {
        "(no events)".into()
    } else {
        shorten(&activities.iter().dedup_with_count().map(run).join(", "), LONGEST_VARIANT)
    }
}

pub fn summary(summary: &Summary, all: bool, color: ColorMode) -> String {
    let (mark, style) = looks(standing(summary));
    let sizes = format!("({}, {})", count(summary.events, "event"), count(summary.variant_count(), "variant"));
    let mut text =
        format!("{} {} {}\n", color.paint(style.bold(), mark), headline(summary), color.paint(FAINT, &sizes));
    text.extend(summary.replay.model().caveat().map(|caveat| format!("  {}\n", safe(caveat))));
    let most = if all { usize::MAX } else { MOST_LISTED };
    let layout = Layout { color, width: grouped(summary.cases).len().max("cases".len()) };
    text += &layout.deviations(summary, most);
    text += &layout.variants(summary, most.min(summary.variant_count()));
    text + &layout.claims(summary)
}

struct Layout {
    color: ColorMode,
    /// Of a column of counts.
    width: usize,
}

impl Layout {
    fn header(&self, counts: &[&str], last: &str) -> String {
        let width = self.width;
        format!(
            "\n{}\n",
            self.color.paint(FAINT, &format!("  {}{last}", counts.iter().map(|it| format!("{it:>width$}  ")).join("")))
        )
    }

    fn count(&self, number: usize) -> String {
        format!("{:>1$}  ", grouped(number), self.width)
    }

    /// A line under a row that has so many counts.
    fn remark(&self, counts: usize, text: &str) -> String {
        format!("{}{}\n", " ".repeat(2 + counts * (self.width + 2)), self.color.paint(FAINT, text))
    }

    fn deviations(&self, summary: &Summary, most: usize) -> String {
        let mut text =
            if summary.cases > summary.fitting { self.header(&["cases"], "deviation") } else { String::new() };
        let mut groups = summary.deviations();
        for (kind, group) in groups.by_ref().take(most) {
            let (place, reason) = (
                place(&group.first, group.first.outcome.fitness.deviation().map(|it| it.event)),
                summary.reason(&group.first),
            );
            text += &format!("  {}{kind}\n", self.count(group.cases));
            let reason = reason.unwrap_or_default();
            text += &self.remark(
                1,
                &match reason.strip_prefix(kind) {
                    Some(values) => format!("as in {place}{}", values.replacen("which is", "where that is", 1)),
                    None => format!("as in {place}: {reason}"),
                },
            );
        }
        if let kinds @ 1.. = groups.len() {
            text += &format!(
                "  {}{}; `--all` lists them\n",
                self.count(groups.map(|(_, it)| it.cases).sum()),
                count(kinds, "more kind")
            );
        }
        if let Some(group) = &summary.unknown {
            text += &format!("  {}{}\n", self.count(group.cases), self.color.paint(UNSURE, "unknown"));
            text += &self.remark(
                1,
                &format!(
                    "as in {}: {}",
                    place(&group.first, None),
                    safe(&summary.reason(&group.first).unwrap_or_default())
                ),
            );
        }
        text
    }

    fn variants(&self, summary: &Summary, most: usize) -> String {
        let mut text = if most > 0 { self.header(&["cases", "fit"], "variant") } else { String::new() };
        let (mut cases, mut fitting) = (summary.cases, summary.fitting);
        for (activities, it) in summary.variants(most) {
            (cases, fitting) = (cases - it.cases, fitting - it.fitting);
            text += &format!("  {}{}{}\n", self.count(it.cases), self.count(it.fitting), variant(&activities));
        }
        let more = summary.variant_count() - most;
        text.extend(
            (more > 0)
                .then(|| format!("  {}{}{}\n", self.count(cases), self.count(fitting), count(more, "more variant"))),
        );
        text
    }

    fn claims(&self, summary: &Summary) -> String {
        if summary.claims.is_empty() {
            return String::new();
        }
        let has_unknown = summary.claims.iter().any(|count| count.unknown.is_some());
        let titles = &["keep", "break", "never activate", "unknown"][..3 + usize::from(has_unknown)];
        let mut text = self.header(titles, "claim");
        let indent = " ".repeat(4 + titles.iter().map(|title| title.len().max(self.width) + 2).sum::<usize>());
        for (claim, count) in summary.replay.claims().zip(&summary.claims) {
            let numbers = [count.kept, size(&count.broken), count.never_activated, size(&count.unknown)];
            let cells = titles
                .iter()
                .zip(numbers)
                .map(|(title, it)| format!("{:>1$}  ", grouped(it), title.len().max(self.width)))
                .join("");
            let (mark, style) =
                if count.standing(claim) == "none" { ("·", FAINT) } else { looks(count.standing(claim)) };
            let name = self.color.paint(STRONG, &safe(&claim.name));
            text += &format!("  {cells}{} {} {name}\n", self.color.paint(style.bold(), mark), claim.kind.keyword());
            text.extend(
                examples(summary, claim, count).map(|it| format!("{indent}{}\n", self.color.paint(FAINT, &it))),
            );
        }
        text
    }
}

/// The first case that breaks a claim, and the first that leaves it open.
pub fn examples<'a>(
    summary: &'a Summary,
    claim: &'a Claim,
    count: &'a ClaimCount,
) -> impl Iterator<Item = String> + 'a {
    let at = summary.replay.claims().position(|other| std::ptr::eq(other, claim));
    let groups = count.broken.iter().filter(|_| claim.kind != ClaimKind::Witness).chain(&count.unknown);
    groups.filter_map(move |group| match &group.first.outcome.judgements[at?] {
        Judgement::Fails(event) => Some(format!(
            "broken in {}{}",
            place(&group.first, Some(*event)),
            if claim.expects_failure { ", as expected" } else { "" }
        )),
        Judgement::Unknown(reason) => Some(format!("unknown in {}: {}", place(&group.first, None), safe(reason))),
        _ => None,
    })
}

/// The cases that were asked for by name. `budgets` gives the budget for the run of one.
pub fn named_cases<'b>(
    on: Reporter,
    summary: &Summary,
    budgets: &dyn Fn() -> Budget<'b>,
) -> Result<String, InternalError> {
    let mut replayer = summary.replay.replayer();
    let text = |example: &Arc<Example>| {
        let budget = budgets();
        let alignment = replayer.align(&example.case, &example.outcome.fitness, &budget)?;
        Ok(case(on, summary, example, alignment, &budget.grace()))
    };
    summary.named.iter().map(text).collect()
}

/// One case, with the run of the model that goes with it.
fn case(on: Reporter, summary: &Summary, example: &Example, alignment: Option<Alignment>, budget: &Budget) -> String {
    let (fitness, color) = (&example.outcome.fitness, on.color);
    let (standing, finding) = match fitness {
        Fitness::Fits => ("holds", "fits".to_owned()),
        Fitness::Deviates(it) if let Some(event) = example.case.events.get(it.event - 1) => {
            let (events, line) = (example.case.events.len(), grouped(event.line));
            ("fails", format!("deviates at event {} of {events}, on line {line} of the log", it.event))
        }
        Fitness::Deviates(_) => ("fails", format!("deviates after {}", count(example.case.events.len(), "event"))),
        Fitness::Unknown(_) => ("unknown", "is unknown".to_owned()),
    };
    let (mark, style) = looks(standing);
    let mut text = format!("\n{} {} {finding}", color.paint(style.bold(), mark), place(example, None));
    let Some(alignment) = alignment else {
        return text + &summary.reason(example).map_or(String::new(), |reason| format!(": {}", safe(&reason))) + "\n";
    };
    let (trace, notes) = annotated(summary, example, alignment, None);
    text += "\n\n";
    text + &table(on, &Account::with_notes(on.model, &trace, notes), BAD, budget)
        .unwrap_or_else(|stop| format!("  {}\n", cut_short(stop)))
}
