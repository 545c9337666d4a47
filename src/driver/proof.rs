//! Certificates for the claims that are settled by showing that no run exists.

use super::{InternalError, Outcome};
use crate::budget::{Budget, Stop};
use crate::model::{Claim, Model};
use crate::search::{Invariant, Question};
use crate::smt::Certificate;
use crate::source::Diagnostic;

/// What to do about the proof that no run exists.
#[derive(Debug, Clone, Copy, Default)]
pub struct Proofs {
    /// Give its certificate.
    pub keep: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Proof {
    /// The certificate, if it was asked for and could be made.
    pub script: Option<String>,
    /// Where the caller has put the certificate.
    pub file: Option<String>,
}

impl Proofs {
    pub fn are_wanted(self) -> bool {
        self.keep
    }

    /// Adds the proof to the outcome of a claim. The verdict stands if the budget runs out on the way.
    pub(super) fn attach(
        self,
        outcome: &mut Outcome,
        (model, claim): (&Model, &Claim),
        invariant: Option<&Invariant>,
        budget: &Budget,
    ) -> Result<(), InternalError> {
        if !self.are_wanted() {
            return Ok(());
        }
        let invariant = invariant.ok_or_else(|| InternalError("the proof came without its invariant".into()))?;
        let subject = format!("{} `{}`", claim.kind.keyword(), claim.name);
        match Certificate::new(&subject, model, &Question::of(model, claim), invariant, budget) {
            Ok(certificate) => outcome.proof.script = Some(certificate.script()),
            Err(stop) => {
                outcome.warnings.push(stopped("no-certificate", format!("{subject} has no certificate"), stop))
            }
        }
        Ok(())
    }
}

fn stopped(code: &'static str, what: String, stop: Stop) -> Diagnostic {
    let warning = |cause: &str| Diagnostic::warning(code, format!("{what}: {cause}"));
    match stop {
        Stop::Timeout => warning("the time ran out").help("the verdict stands; allow more time with `--timeout`"),
        Stop::Interrupted => warning("interrupted"),
        Stop::Memory | Stop::Work => warning("it would be too large").help("the verdict stands"),
    }
}
