//! What the cases of a log come to, counted as they go by. Every format shows this.

mod gather;
mod warnings;

use super::explain::deviation::Words;
use crate::driver::replay::{CaseOutcome, Deviation, Fitness, Judgement, Replay};
use crate::export::log::csv_row;
use crate::model::log::Case;
use crate::model::{Claim, ClaimKind};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::cmp::Reverse;
use std::sync::Arc;

/// A log with a wrong column for its activities has a kind of deviation for each case. Kinds beyond so many count as one.
const MOST_KINDS: usize = 2_000;
/// A variant keeps a case to show if it is among the first so many, or has come to be common while there is room.
const FIRST_EXAMPLES: usize = 500;
const COMMON_FROM: usize = 16;
const MOST_EXAMPLES: usize = 2_000;

pub struct Example {
    pub case: Case,
    pub outcome: CaseOutcome,
}

impl Example {
    pub fn activity(&self, event: usize) -> Option<&str> {
        self.case.events.get(event.checked_sub(1)?).map(|event| &*event.activity)
    }
}

/// Some cases, and the first of them.
pub struct Group {
    pub cases: usize,
    pub first: Arc<Example>,
}

#[derive(Default)]
pub struct Variant {
    pub cases: usize,
    pub fitting: usize,
    pub example: Option<Arc<Example>>,
}

#[derive(Default)]
pub struct ActivityCount {
    pub events: usize,
    /// The cases that deviate at an event of it.
    pub deviations: usize,
    /// The cases that stop early after one.
    pub early_ends: usize,
}

#[derive(Default)]
pub struct ClaimCount {
    pub kept: usize,
    pub never_activated: usize,
    pub broken: Option<Group>,
    pub unknown: Option<Group>,
}

impl ClaimCount {
    /// `holds` if no case breaks it, or for a witness if one satisfies it; `expected` for a failure that its author expects.
    pub fn standing(&self, claim: &Claim) -> &'static str {
        match (claim.kind, &self.broken, &self.unknown) {
            (ClaimKind::Witness, ..) => {
                if self.kept > 0 {
                    "holds"
                } else {
                    "none"
                }
            }
            (_, Some(_), _) => {
                if claim.expects_failure {
                    "expected"
                } else {
                    "fails"
                }
            }
            (_, None, Some(_)) => "unknown",
            (_, None, None) => "holds",
        }
    }
}

pub fn size(group: &Option<Group>) -> usize {
    group.as_ref().map_or(0, |group| group.cases)
}

pub struct Summary<'a> {
    pub replay: &'a Replay<'a>,
    pub cases: usize,
    pub events: usize,
    pub fitting: usize,
    pub deviating: usize,
    pub unknown: Option<Group>,
    /// By their reasons without values.
    deviations: IndexMap<String, Group, FxBuildHasher>,
    /// By the positions of their activities.
    variants: IndexMap<Box<[u32]>, Variant, FxBuildHasher>,
    examples: usize,
    pub activities: IndexMap<Arc<str>, ActivityCount, FxBuildHasher>,
    pub claims: Vec<ClaimCount>,
    /// For each field, whether some event has it and whether some case does; and whether some event has a time.
    has_field: Vec<[bool; 2]>,
    has_time: bool,
    /// The cases that were asked for by name.
    pub named: Vec<Arc<Example>>,
    /// Whether the replay was stopped before the end of the log.
    pub is_interrupted: bool,
}

impl<'a> Summary<'a> {
    pub fn new(replay: &'a Replay) -> Self {
        let (cases, events, fitting, deviating, unknown, deviations, variants, examples, activities, named) =
            Default::default();
        let (claims, has_field) =
            (replay.claims().map(|_| ClaimCount::default()).collect(), vec![[false; 2]; replay.fields.len()]);
        let (has_time, is_interrupted) = (false, false);
        Self {
            replay,
            cases,
            events,
            fitting,
            deviating,
            unknown,
            deviations,
            variants,
            examples,
            activities,
            claims,
            has_field,
            has_time,
            named,
            is_interrupted,
        }
    }

    pub fn words(&self) -> Words<'a> {
        Words { vocabulary: &self.replay.own.vocabulary, noun: "case", with_values: true }
    }

    /// Why the case deviates, or why that is not known.
    pub fn reason(&self, example: &Example) -> Option<String> {
        match &example.outcome.fitness {
            Fitness::Fits => None,
            Fitness::Deviates(deviation) => Some(self.words().reason(deviation, example.activity(deviation.event))),
            Fitness::Unknown(reason) => Some(reason.clone()),
        }
    }

    pub fn add(&mut self, example: Arc<Example>, is_named: bool) {
        let Example { case, outcome } = &*example;
        let join = |group: &mut Option<Group>| {
            group.get_or_insert_with(|| Group { cases: 0, first: example.clone() }).cases += 1
        };
        (self.cases, self.events) = (self.cases + 1, self.events + case.events.len());
        case.events.iter().flat_map(|event| &event.attributes).for_each(|(field, _)| self.has_field[*field][0] = true);
        case.attributes.iter().for_each(|(field, _)| self.has_field[*field][1] = true);
        self.has_time |= case.events.iter().any(|event| event.time.is_some());
        let activities: Box<[u32]> = case.events.iter().map(|event| self.count(&event.activity)).collect();
        match &outcome.fitness {
            Fitness::Fits => self.fitting += 1,
            Fitness::Unknown(_) => join(&mut self.unknown),
            Fitness::Deviates(deviation) => self.add_deviation(&example, deviation, &activities),
        }
        for (count, judgement) in self.claims.iter_mut().zip(&outcome.judgements) {
            match judgement {
                Judgement::Holds => count.kept += 1,
                Judgement::Vacuous => count.never_activated += 1,
                Judgement::Fails(_) => join(&mut count.broken),
                Judgement::Unknown(_) => join(&mut count.unknown),
            }
        }
        let variant = self.variants.entry(activities).or_default();
        (variant.cases, variant.fitting) =
            (variant.cases + 1, variant.fitting + usize::from(outcome.fitness == Fitness::Fits));
        let room = if variant.cases >= COMMON_FROM { MOST_EXAMPLES } else { FIRST_EXAMPLES };
        if variant.example.is_none() && self.examples < room {
            (variant.example, self.examples) = (Some(example.clone()), self.examples + 1);
        }
        self.named.extend(is_named.then_some(example));
    }

    /// Counts an event, and gives the position of its activity.
    fn count(&mut self, activity: &Arc<str>) -> u32 {
        let at = self.activities.get_index_of(activity);
        let at = at.unwrap_or_else(|| self.activities.insert_full(activity.clone(), ActivityCount::default()).0);
        self.activities[at].events += 1;
        u32::try_from(at).unwrap_or(u32::MAX)
    }

    fn add_deviation(&mut self, example: &Arc<Example>, deviation: &Deviation, activities: &[u32]) {
        self.deviating += 1;
        match (activities.get(deviation.event - 1), activities.last()) {
            (Some(&at), _) => self.activities[at as usize].deviations += 1,
            (None, Some(&last)) => self.activities[last as usize].early_ends += 1,
            (None, None) => {}
        }
        let mut kind =
            Words { with_values: false, ..self.words() }.reason(deviation, example.activity(deviation.event));
        if self.deviations.len() >= MOST_KINDS && !self.deviations.contains_key(&kind) {
            kind = "other deviations".into();
        }
        self.deviations.entry(kind).or_insert_with(|| Group { cases: 0, first: example.clone() }).cases += 1;
    }

    /// The commonest first.
    pub fn deviations(&self) -> impl ExactSizeIterator<Item = (&str, &Group)> {
        self.deviations
            .iter()
            .map(|(kind, group)| (kind.as_str(), group))
            .sorted_by_key(|(_, group)| Reverse(group.cases))
    }

    pub fn variant_count(&self) -> usize {
        self.variants.len()
    }

    /// So many of the commonest, each with its activities.
    pub fn variants(&self, most: usize) -> impl Iterator<Item = (Vec<&str>, &Variant)> {
        let commonest =
            self.variants.iter().enumerate().k_smallest_by_key(most, |(at, (_, it))| (Reverse(it.cases), *at));
        let name = |&at: &u32| self.activities.get_index(at as usize).map(|(name, _)| &**name);
        commonest.map(move |(_, (activities, variant))| (activities.iter().filter_map(name).collect(), variant))
    }

    /// `fails` if a case deviates or breaks a claim, else `unknown` if something is, else `holds`.
    pub fn standing(&self) -> &'static str {
        let standings =
            self.claims.iter().zip(self.replay.claims()).map(|(count, claim)| count.standing(claim)).collect_vec();
        match () {
            () if self.deviating > 0 || standings.contains(&"fails") => "fails",
            () if self.unknown.is_some() || self.is_interrupted || standings.contains(&"unknown") => "unknown",
            () => "holds",
        }
    }

    /// The names of the claims that a case keeps only because it never activates them.
    pub fn never_activated<'e>(&self, example: &'e Example) -> impl Iterator<Item = &'a str> + use<'a, 'e> {
        let judged = self.replay.claims().zip(&example.outcome.judgements);
        judged.filter(|(_, judgement)| **judgement == Judgement::Vacuous).map(|(claim, _)| claim.name.as_str())
    }

    pub fn csv_header(&self) -> String {
        let claims = self.replay.claims().map(|claim| claim.name.as_str());
        let last = (!self.claims.is_empty()).then_some("never activated");
        csv_row(["case", "fits", "event", "activity", "reason"].into_iter().chain(claims).chain(last))
    }

    pub fn csv_row(&self, example: &Example) -> String {
        let (fitness, event) = (&example.outcome.fitness, example.outcome.fitness.deviation().map(|it| it.event));
        let fits = if matches!(fitness, Fitness::Unknown(_)) { "unknown".into() } else { event.is_none().to_string() };
        let activity = event.and_then(|event| example.activity(event)).unwrap_or_default();
        let (event, reason) = (event.iter().join(""), self.reason(example).unwrap_or_default());
        let verdicts = example.outcome.judgements.iter().map(|judgement| -> &str { judgement.verdict() });
        let last = (!self.claims.is_empty()).then(|| self.never_activated(example).join("; "));
        csv_row([&example.case.id, &fits, &event, activity, &reason].into_iter().chain(verdicts).chain(last.as_deref()))
    }
}
