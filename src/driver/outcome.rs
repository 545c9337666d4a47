//! What verification found.

use super::Proof;
use crate::base::source::Diagnostic;
use crate::model::Trace;
use strum::IntoStaticStr;

#[derive(Debug, Clone, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Verdict {
    Holds,
    Fails,
    /// Why there is no answer, and what was covered.
    Unknown(String),
}

impl Verdict {
    pub fn reason(&self) -> Option<&str> {
        if let Verdict::Unknown(reason) = self { Some(reason) } else { None }
    }
}

#[derive(Debug, Clone)]
pub struct Outcome {
    pub verdict: Verdict,
    /// A run, already replayed: there when a witness holds, or a property or invariant fails.
    pub run: Option<Trace>,
    /// Whether it is known that no run with fewer steps decides the claim.
    pub shortest: bool,
    /// What backs the verdict where there is no run.
    pub proof: Proof,
    /// Reasons why the verdict may mislead.
    pub warnings: Vec<Diagnostic>,
}

impl Outcome {
    pub(super) fn new(verdict: Verdict, run: Option<Trace>, shortest: bool) -> Self {
        Self { verdict, run, shortest, proof: Proof::default(), warnings: Vec::new() }
    }

    pub fn unknown(reason: String) -> Self {
        Self::new(Verdict::Unknown(reason), None, false)
    }
}
