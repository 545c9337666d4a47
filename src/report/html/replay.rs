//! The page of `replay`: the counts on the model, and a case to step through for each deviation, claim and variant.

use super::address::Address;
use super::finding::Finding;
use super::{Section, run};
use crate::base::budget::Budget;
use crate::base::source::{Diagnostic, Sources};
use crate::base::text::{count, grouped};
use crate::driver::InternalError;
use crate::driver::replay::{Activity, Cause, Fitness, Replayer};
use crate::model::{ClaimKind, Model, TransitionId};
use crate::report::explain::account::Account;
use crate::report::explain::alignment::annotated;
use crate::report::explain::parts::{Part, quote};
use crate::report::graph::Numbers;
use crate::report::replay::{Example, Summary, size};
use crate::report::terminal::replay::{examples, headline, place, standing, variant};
use crate::report::text::{safe, safe_lines};
use itertools::Itertools;
use serde_json::{Value as Json, json};

const MOST_DEVIATIONS: usize = 25;
const MOST_VARIANTS: usize = 10;
const MOST_ACTIVITIES: usize = 200;

/// For the model of this name. `rules` has the text of a Declare file, if the replay has one.
pub fn section(
    name: &str,
    summary: &Summary,
    sources: &Sources,
    rules: &Sources,
    diagnostics: &[Diagnostic],
    budget: &Budget,
) -> Result<Section, InternalError> {
    let findings = findings(summary, sources, rules, &budget.half())?;
    Ok(Section::new(name, sources, diagnostics, Some(summary.replay.model()), &findings, budget))
}

fn findings(
    summary: &Summary,
    sources: &Sources,
    rules: &Sources,
    budget: &Budget,
) -> Result<Vec<Finding>, InternalError> {
    let (replay, model) = (summary.replay, summary.replay.model());
    let mut pages = Pages { summary, sources, replayer: replay.replayer(), budget };
    let sizes = format!("{}, {}", count(summary.events, "event"), count(summary.variant_count(), "variant"));
    let overview = Finding::plain(standing(summary), "the log", &format!("{} ({sizes})", headline(summary)));
    let mut findings = vec![Finding { counts: Some(counts(summary)), caveat: model.caveat().map(safe), ..overview }];
    for example in &summary.named {
        let (verdict, words) = (verdict(example), summary.reason(example).unwrap_or_else(|| "fits".into()));
        findings.push(pages.with_case(Finding::plain(verdict, &place(example, None), &words), example, None)?);
    }
    for (kind, group) in summary.deviations().take(MOST_DEVIATIONS) {
        let finding =
            Finding { address: Address::entry(kind), ..Finding::plain("problem", &count(group.cases, "case"), kind) };
        findings.push(pages.with_case(finding, &group.first, None)?);
    }
    let more = summary.deviations().len().saturating_sub(MOST_DEVIATIONS);
    findings.extend(
        (more > 0).then(|| {
            Finding::plain("none", &count(more, "more kind"), "of deviation; `--format csv` lists every case")
        }),
    );
    if let Some(group) = &summary.unknown {
        let words = format!(
            "unknown, as in {}: {}",
            place(&group.first, None),
            summary.reason(&group.first).unwrap_or_default()
        );
        findings.push(Finding::plain("unknown", &count(group.cases, "case"), &words));
    }
    let books = replay.declared.iter().map(|book| (book, rules)).chain([(&replay.own, sources)]);
    let claims =
        books.flat_map(|(book, sources)| book.claims.iter().map(move |claim| (claim, book.vocabulary.model, sources)));
    for (at, ((claim, model, sources), tally)) in claims.zip(&summary.claims).enumerate() {
        let numbers = [
            (tally.kept, "kept by"),
            (size(&tally.broken), "broken by"),
            (tally.never_activated, "never activated by"),
            (size(&tally.unknown), "unknown for"),
        ];
        let words = numbers
            .iter()
            .filter(|it| it.0 > 0)
            .map(|(number, words)| format!("{words} {}", grouped(*number)))
            .join(", ");
        let formula = safe(&Part::whole(claim.as_written()).text(model, sources));
        let doc = safe_lines(
            &[claim.doc.clone()]
                .into_iter()
                .chain(examples(summary, claim, tally).filter(|it| it.starts_with("unknown")))
                .filter(|it| !it.is_empty())
                .join("\n"),
        );
        let plain = Finding::plain(tally.standing(claim), &safe(&claim.name), &words);
        let finding =
            Finding { kind: claim.kind.keyword(), address: Address::claim(claim, &formula), formula, doc, ..plain };
        findings.push(match tally.broken.as_ref().filter(|_| claim.kind != ClaimKind::Witness) {
            Some(group) => pages.with_case(finding, &group.first, Some(at))?,
            None => finding,
        });
    }
    for (activities, it) in summary.variants(MOST_VARIANTS) {
        let (name, words) = (format!("variant of {}", count(it.cases, "case")), variant(&activities));
        let finding = Finding {
            address: Address::entry(&words),
            ..Finding::plain("none", &name, &format!("{} fit: {words}", grouped(it.fitting)))
        };
        findings.push(match &it.example {
            Some(example) => pages.with_case(finding, example, None)?,
            None => finding,
        });
    }
    Ok(findings)
}

fn verdict(example: &Example) -> &'static str {
    match example.outcome.fitness {
        Fitness::Fits => "holds",
        Fitness::Deviates(_) => "problem",
        Fitness::Unknown(_) => "unknown",
    }
}

/// What stands for the transitions in the drawing: themselves, or the elements of a diagram.
fn drawn(model: &Model, transitions: impl IntoIterator<Item = TransitionId>) -> Vec<usize> {
    let Some(diagram) = &model.diagram else { return transitions.into_iter().map(TransitionId::index).collect() };
    let numbers = Numbers::new(diagram);
    transitions.into_iter().filter_map(|via| Some(numbers.of(diagram.moves.get(via)?.element))).unique().collect()
}

/// For each activity of the model or the log, its events and the cases that deviate there.
fn counts(summary: &Summary) -> Json {
    let vocabulary = &summary.replay.own.vocabulary;
    let unused = vocabulary.visible().map(|(name, _)| name).filter(|name| !summary.activities.contains_key(*name));
    let logged = summary
        .activities
        .iter()
        .sorted_by_key(|(_, it)| std::cmp::Reverse((it.deviations + it.early_ends, it.events)));
    let row = |name: &str| {
        let (activity, count) =
            (vocabulary.activity(name).map(|it| &vocabulary.activities[it]), summary.activities.get(name));
        let [events, deviations, early_ends] = count.map_or([0; 3], |it| [it.events, it.deviations, it.early_ends]);
        let parts = activity.map(|it: &Activity| drawn(vocabulary.model, it.transitions.iter().copied()));
        json!({"activity": safe(name), "parts": parts, "events": events, "deviations": deviations, "earlyEnds": early_ends})
    };
    logged.map(|(name, _)| &**name).chain(unused).take(MOST_ACTIVITIES).map(row).collect()
}

struct Pages<'a> {
    summary: &'a Summary<'a>,
    sources: &'a Sources,
    replayer: Replayer<'a>,
    budget: &'a Budget<'a>,
}

impl Pages<'_> {
    /// The finding with a case to step through, on which `only` one claim is noted if that is given.
    fn with_case(
        &mut self,
        finding: Finding,
        example: &Example,
        only: Option<usize>,
    ) -> Result<Finding, InternalError> {
        let (vocabulary, fitness) = (&self.summary.replay.own.vocabulary, &example.outcome.fitness);
        let activities = example.case.events.iter().map(|event| &*event.activity).collect_vec();
        let mut lines = vec![format!("Case {}: {}.", quote(&example.case.id), variant(&activities))];
        let Some(alignment) = self.replayer.align(&example.case, fitness, &self.budget.half())? else {
            lines.extend(self.summary.reason(example).map(|reason| safe(&reason)));
            return Ok(Finding { doc: lines.join("\n"), ..finding });
        };
        let has_values = !vocabulary.model.declared_vars().is_empty();
        lines
            .extend(has_values.then(|| "Where the case has no value, the run shows one that the model allows.".into()));
        let blocked = match fitness.deviation().map(|it| (&it.cause, example.activity(it.event))) {
            Some((Cause::Guards(blocked), _)) => blocked.iter().map(|it| it.via).collect(),
            Some((_, Some(name))) if let Some(it) = vocabulary.activity(name) => {
                vocabulary.activities[it].transitions.clone()
            }
            _ => Vec::new(),
        };
        let (trace, notes) = annotated(self.summary, example, alignment, only);
        let account = Account::with_notes(vocabulary.model, &trace, notes);
        let doc = [finding.doc.clone()].into_iter().chain(lines).filter(|it| !it.is_empty()).join("\n");
        let finding = Finding { doc, blocked: drawn(vocabulary.model, blocked), ..finding };
        Ok(match run::describe(vocabulary.model, self.sources, &account, self.budget) {
            Ok(run) => Finding { run: Some(run), ..finding },
            Err(stop) => finding.without_run(stop),
        })
    }
}
