//! The JSON of `replay`. It is one line, which is written case by case.

use super::{Object, finish, start, without_nulls};
use crate::base::source::{Diagnostic, Sources};
use crate::driver::replay::{Deviation, Fitness, Judgement, Vocabulary};
use crate::report::replay::{Example, Summary, size};
use serde::Serialize;
use serde_json::{Value, json};

/// How many of the commonest deviations and variants the summary lists, unless all are asked for.
const MOST_LISTED: usize = 100;

#[derive(Serialize)]
struct WireCase<'a> {
    id: &'a str,
    /// `null` if that is not known.
    fits: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deviation: Option<WireDeviation<'a>>,
    claims: Pairs<'a, &'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    never_activated: Vec<&'a str>,
    /// Why a claim is unknown.
    #[serde(skip_serializing_if = "Pairs::is_empty")]
    reasons: Pairs<'a, &'a str>,
}

struct Pairs<'a, T>(Vec<(&'a str, T)>);

impl<T> Pairs<'_, T> {
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<T: Serialize> Serialize for Pairs<'_, T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

#[derive(Serialize)]
pub(super) struct WireDeviation<'a> {
    event: usize,
    activity: Option<&'a str>,
    kind: &'static str,
    reason: String,
    possible: Vec<&'a str>,
}

impl<'a> WireDeviation<'a> {
    pub(super) fn new(
        vocabulary: &'a Vocabulary,
        deviation: &Deviation,
        activity: Option<&'a str>,
        reason: String,
    ) -> Self {
        let possible =
            deviation.possible.activities.iter().map(|&it| vocabulary.activities[it].name.as_str()).collect();
        Self { event: deviation.event, activity, kind: deviation.cause.kind(activity.is_none()), reason, possible }
    }
}

/// All that comes before the first case.
pub fn opening(file: &str, log: &str) -> String {
    let mut text = start(file).with(&json!({"log": log})).line();
    text.truncate(text.len() - "}\n".len());
    text + ",\"cases\":["
}

/// For a case that the summary does not have yet.
pub fn case(summary: &Summary, example: &Example) -> String {
    let (fitness, vocabulary) = (&example.outcome.fitness, &summary.replay.own.vocabulary);
    let judged = || summary.replay.claims().map(|claim| claim.name.as_str()).zip(&example.outcome.judgements);
    let reason = if let Fitness::Unknown(reason) = fitness { Some(reason.as_str()) } else { None };
    let deviation = |it: &Deviation| {
        WireDeviation::new(vocabulary, it, example.activity(it.event), summary.reason(example).unwrap_or_default())
    };
    let reasons = judged()
        .filter_map(|(name, it)| if let Judgement::Unknown(why) = it { Some((name, why.as_str())) } else { None });
    let case = WireCase {
        id: &example.case.id,
        fits: reason.is_none().then_some(*fitness == Fitness::Fits),
        reason,
        deviation: fitness.deviation().map(deviation),
        claims: Pairs(judged().map(|(name, judgement)| (name, judgement.verdict())).collect()),
        never_activated: summary.never_activated(example).collect(),
        reasons: Pairs(reasons.collect()),
    };
    format!("{}{}", if summary.cases > 0 { "," } else { "" }, Object::of(&case).line().trim_end())
}

/// All that comes after the last case. After an error there is no summary.
pub fn closing(summary: Option<&Summary>, all: bool, sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    let rest = finish(Object::of(&json!({"summary": summary.map(|it| wire_summary(it, all))})), sources, diagnostics);
    format!("],{}", &rest[1..])
}

fn wire_summary(summary: &Summary, all: bool) -> Value {
    let most = if all { usize::MAX } else { MOST_LISTED };
    let deviations = summary
        .deviations()
        .take(most)
        .map(|(reason, it)| json!({"reason": reason, "cases": it.cases, "first": it.first.case.id}));
    let variants = summary.variants(most.min(summary.variant_count()));
    let variants =
        variants.map(|(activities, it)| json!({"activities": activities, "cases": it.cases, "fit": it.fitting}));
    let claims = summary.replay.claims().zip(&summary.claims).map(|(claim, count)| {
        without_nulls(json!({
            "name": claim.name,
            "kind": claim.kind.keyword(),
            "expected": claim.expects_failure.then_some("fails"),
            "keep": count.kept,
            "break": size(&count.broken),
            "never_activate": count.never_activated,
            "unknown": size(&count.unknown),
        }))
    });
    without_nulls(json!({
        "cases": summary.cases,
        "events": summary.events,
        "fit": summary.fitting,
        "deviate": summary.deviating,
        "unknown": size(&summary.unknown),
        "interrupted": summary.is_interrupted.then_some(true),
        "note": summary.replay.model().caveat(),
        "deviations": Value::from_iter(deviations),
        "variant_count": summary.variant_count(),
        "variants": Value::from_iter(variants),
        "claims": Value::from_iter(claims),
        "left_out": Value::from_iter(summary.replay.left_out.iter().map(|(claim, _)| claim.name.as_str())),
    }))
}
