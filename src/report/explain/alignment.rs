//! The run that shows a case, with what is to be said at its steps.

use super::notes::Notes;
use super::parts::quote;
use crate::driver::replay::{Alignment, Judgement};
use crate::model::Trace;
use crate::report::replay::{Example, Summary};

/// The most broken claims that are noted on a run.
const MOST_CLAIMS: usize = 8;

/// The notes are on the deviation and on the claims that the case breaks, or on `only` the claim at that position.
pub fn annotated(
    summary: &Summary,
    example: &Example,
    Alignment { run, events }: Alignment,
    only: Option<usize>,
) -> (Trace, Notes) {
    let (mut notes, end) = (Notes::new(), run.steps.len());
    let position = |event: usize| events.iter().position(|&it| it == Some(event - 1)).map(|step| step + 1);
    let judged = summary.replay.claims().zip(&example.outcome.judgements).enumerate();
    let broken = judged.filter(|(at, _)| only.is_none_or(|only| only == *at)).filter_map(|(_, (claim, judgement))| {
        let is_rule = claim.kind != crate::model::ClaimKind::Witness;
        if let (Judgement::Fails(event), true) = (judgement, is_rule) { Some((claim, *event)) } else { None }
    });
    for (claim, event) in broken.take(MOST_CLAIMS) {
        let (row, subject) = match (position(event), example.activity(event)) {
            (Some(row), _) => (row, "this event".to_owned()),
            (None, Some(activity)) => (end, format!("event {event}, {},", quote(activity))),
            (None, None) => (end, "the case as a whole".to_owned()),
        };
        notes.entry(row).or_default().push(format!("{subject} breaks {}", quote(&claim.name)));
    }
    if let Some((deviation, reason)) = example.outcome.fitness.deviation().zip(summary.reason(example)) {
        let is_noted = position(deviation.event).is_some() && only.is_none() && !notes.is_empty();
        let note = if example.activity(deviation.event).is_some() {
            format!("event {}: {reason}", deviation.event)
        } else {
            reason
        };
        notes.entry(position(deviation.event).unwrap_or(end)).or_default().extend((!is_noted).then_some(note));
    }
    let mut trace = Trace::from(run);
    summary.replay.model().hide_steps(&mut trace);
    (trace, notes)
}
