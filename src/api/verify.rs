//! Claims, and what became of them.

use super::{Message, Model, Run, clock};
use crate::base::budget::{Budget, Stop};
use crate::base::stack::on_large_stack;
use crate::driver::{self, InternalError, Verifier};
use crate::model::{self, ClaimKind, LONGEST_LISTED, Step, Trace, replay};
use crate::report::{ColorMode, Detail, Reporter};
use std::fmt;
use std::time::Duration;

/// One claim of a [`Model`].
#[derive(Clone, Copy, derive_more::Debug)]
#[debug("Claim {{ name: {:?}, kind: {:?}, .. }}", self.name(), self.kind())]
pub struct Claim<'a> {
    pub(super) model: &'a Model,
    pub(super) claim: &'a model::Claim,
}

impl<'a> Claim<'a> {
    /// Its name, without backticks.
    pub fn name(&self) -> &'a str {
        &self.claim.name
    }

    /// Its keyword.
    pub fn kind(&self) -> ClaimKind {
        self.claim.kind
    }

    /// Whether it is marked `fails`, under a condition that holds if it has one.
    pub fn expects_failure(&self) -> bool {
        self.claim.expects_failure
    }

    /// Settles the claim as `ddsac verify` does. Out of time or memory, the verdict is [`Verdict::Unknown`].
    pub fn verify(&self, options: &Options) -> Result<Outcome<'a>, InternalError> {
        let (system, budget) = (&self.model.system, options.budget());
        let mut found = on_large_stack(|| Verifier::new(system).verify(self.claim, &budget))?;
        if let Some(trace) = &mut found.run
            && !trace.gaps.is_empty()
            && trace.length() <= LONGEST_LISTED.into()
            && let Ok(steps) = listed(system, trace, &budget.grace())
        {
            (trace.kept.steps, trace.gaps) = (steps, Vec::new());
        }
        found.warnings = self.model.sources.allowances.filter(found.warnings, Some(self.claim.span));
        Ok(Outcome {
            claim: *self,
            options: options.clone(),
            warnings: Message::all(&self.model.sources, &found.warnings),
            found,
        })
    }
}

fn listed(system: &model::Model, trace: &Trace, budget: &Budget) -> Result<Vec<Step>, Stop> {
    replay::every_step(system, trace).map(|step| budget.fill(step.after.size()).map(|()| step)).collect()
}

/// What one claim may spend on its search, and on the replay of its run.
#[derive(Debug, Clone)]
#[must_use]
pub struct Options {
    timeout: Duration,
    max_memory: usize,
}

impl Options {
    /// 60 seconds and 2 GiB, as on the command line.
    pub fn new() -> Self {
        Self { timeout: Duration::from_secs(60), max_memory: 2 << 30 }
    }

    /// Gives up after this long.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Gives up once the claim holds this many bytes.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
    }

    fn budget(&self) -> Budget<'static> {
        clock::budget(self.timeout, self.max_memory, &|_| Ok(()))
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

/// The answer to a claim.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// The claim is true.
    Holds,
    /// The claim is false.
    Fails,
    /// There is no answer, and [`Outcome::reason`] says why.
    Unknown,
}

/// A verdict and what backs it. `Display` gives it as the command line does, with the table of its run.
#[derive(derive_more::Debug)]
#[debug("Outcome {{ claim: {claim:?}, verdict: {:?}, .. }}", self.verdict())]
pub struct Outcome<'a> {
    claim: Claim<'a>,
    options: Options,
    found: driver::Outcome,
    warnings: Vec<Message>,
}

impl Outcome<'_> {
    /// Whether the claim holds.
    pub fn verdict(&self) -> Verdict {
        match self.found.verdict {
            driver::Verdict::Holds => Verdict::Holds,
            driver::Verdict::Fails => Verdict::Fails,
            driver::Verdict::Unknown(_) => Verdict::Unknown,
        }
    }

    /// Why the verdict is [`Verdict::Unknown`], if it is.
    pub fn reason(&self) -> Option<&str> {
        self.found.verdict.reason()
    }

    /// The run that decides the claim, where a witness holds, or a property or an invariant fails.
    pub fn run(&self) -> Option<Run<'_>> {
        Some(Run {
            model: &self.claim.model.system,
            trace: self.found.run.as_ref()?,
            is_shortest: self.found.shortest,
            bindings: &self.claim.claim.bindings,
        })
    }

    /// Reasons why the verdict may mislead, such as that no run completes.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }
}

impl fmt::Display for Outcome<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Claim { model, claim } = self.claim;
        let reporter = Reporter { model: &model.system, sources: &model.sources, color: ColorMode::Plain };
        let entry = || reporter.entry(claim, &self.found, Detail::Table, &self.options.budget());
        f.write_str(on_large_stack(entry).text.trim_end())
    }
}
