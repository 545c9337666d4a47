//! Settles one claim at a time.

use super::{Outcome, Verdict};
use crate::budget::Progress;
use crate::model::{Claim, Model};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// What each claim may spend.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub timeout: Duration,
    /// Once this is set, every claim that is not yet settled is unknown.
    pub interrupt: &'a AtomicBool,
    /// Called many times a second during a search.
    pub on_progress: &'a dyn Fn(Progress),
}

/// A fault of ours, such as a run that does not replay.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InternalError(pub String);

/// Settles the claims of one model.
pub struct Verifier<'a> {
    model: &'a Model,
    limits: Limits<'a>,
}

impl<'a> Verifier<'a> {
    pub fn new(model: &'a Model, limits: Limits<'a>) -> Self {
        Self { model, limits }
    }

    pub fn verify(&mut self, _claim: &Claim) -> Result<Outcome, InternalError> {
        Ok(Outcome { verdict: Verdict::Unknown("there is no engine yet".into()), run: None, warnings: Vec::new() })
    }
}
