//! What verification found.

use super::Proof;
use crate::model::Run;
use crate::source::Diagnostic;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Fails,
    /// Why there is no answer, and what was covered.
    Unknown(String),
}

#[derive(Debug, Clone)]
pub struct Outcome {
    pub verdict: Verdict,
    /// A shortest run, already replayed: there when a witness holds, or a property or invariant fails.
    pub run: Option<Run>,
    /// What backs the verdict where there is no run.
    pub proof: Proof,
    /// Reasons why the verdict may mislead.
    pub warnings: Vec<Diagnostic>,
}
