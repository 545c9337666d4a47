//! One case of a replayed log.

use super::{InternalError, Replay, Verdict};
use crate::driver::replay::Fitness;
use crate::report::replay::{Example, Summary};
use crate::report::terminal;
use std::sync::Arc;

/// A case of a [`Replay`], and what became of it.
#[derive(Clone, Copy, derive_more::Debug)]
#[debug("Case {{ id: {:?}, fits: {:?}, .. }}", self.id(), self.fits())]
pub struct Case<'a> {
    pub(super) replay: &'a Replay<'a>,
    pub(super) example: &'a Arc<Example>,
    pub(super) reason: Option<&'a str>,
}

impl<'a> Case<'a> {
    /// What the log calls it.
    pub fn id(&self) -> &'a str {
        &self.example.case.id
    }

    /// Whether some complete run of the model has just its events, with their values.
    pub fn fits(&self) -> Verdict {
        match self.example.outcome.fitness {
            Fitness::Fits => Verdict::Holds,
            Fitness::Deviates(_) => Verdict::Fails,
            Fitness::Unknown(_) => Verdict::Unknown,
        }
    }

    /// The event at which it deviates, if it does. Events count from 1, and it is one past the last if the case stops early.
    pub fn deviation(&self) -> Option<usize> {
        self.example.outcome.fitness.deviation().map(|deviation| deviation.event)
    }

    /// Why it deviates, or why that is not known, in a sentence whose wording may change.
    pub fn reason(&self) -> Option<&'a str> {
        self.reason
    }

    /// The name of each claim that a case can settle, and its verdict on this one, whether or not that fits.
    pub fn claims(&self) -> impl ExactSizeIterator<Item = (&'a str, Verdict)> + use<'a> {
        let verdicts = self.example.outcome.judgements.iter().map(|judgement| Verdict::of(judgement.verdict()));
        self.replay.claims.iter().map(String::as_str).zip(verdicts)
    }

    /// The case with a run of the model that goes with it, as `--case` shows it. That run is searched for now.
    pub fn text(&self) -> Result<String, InternalError> {
        let Replay { model, options, .. } = self.replay;
        let text = self.alone(|summary| {
            options.writes(|budgets| terminal::replay::named_cases(model.reporter(), summary, budgets))
        })?;
        Ok(text.trim().to_owned())
    }

    /// The page that `--case` and `--html` write together, with the warnings on the whole log.
    pub fn html(&self) -> Result<String, InternalError> {
        self.alone(|summary| self.replay.page(summary))
    }

    fn alone<T>(&self, show: impl FnOnce(&Summary) -> T) -> T {
        self.replay.with_summary(|summary| {
            summary.add(self.example.clone(), true);
            show(summary)
        })
    }
}
