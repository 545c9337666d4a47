//! Whether a model is sound, and its problems.

use super::{Model, Options, Report, Run, Verdict};
use crate::analysis::soundness;
use crate::base::stack::on_large_stack;
use crate::driver::{self, InternalError};
use crate::report::terminal::sound;
use std::fmt;

impl Model {
    /// Looks for the places where the process gets stuck, as `ddsac sound` does.
    ///
    /// ```
    /// let model = ddsac::Loader::new().load_file("examples/insurance.pnml")?;
    /// let soundness = model.sound(&ddsac::Options::new())?;
    /// assert_eq!(soundness.verdict(), ddsac::Verdict::Fails);
    /// assert!(soundness.problems().any(|problem| problem.kind() == "deadlock"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn sound(&self, options: &Options) -> Result<Soundness<'_>, InternalError> {
        let found = options.search(|budget| driver::soundness(&self.system, options.soundness, budget))?;
        Ok(Soundness { model: self, options: options.clone(), found })
    }
}

/// What the search for problems found. `Display` gives it as the command line does.
#[derive(derive_more::Debug)]
#[debug("Soundness {{ verdict: {:?}, problems: {:?}, .. }}", self.verdict(), Vec::from_iter(self.problems()))]
pub struct Soundness<'a> {
    pub(super) model: &'a Model,
    pub(super) options: Options,
    pub(super) found: driver::Soundness,
}

impl Soundness<'_> {
    /// [`Verdict::Holds`] if the model is sound, and [`Verdict::Fails`] if it has a problem.
    pub fn verdict(&self) -> Verdict {
        match (&self.found.problems[..], self.reason()) {
            ([], None) => Verdict::Holds,
            ([], Some(_)) => Verdict::Unknown,
            _ => Verdict::Fails,
        }
    }

    /// Why there may be more problems than were found, if there may be.
    pub fn reason(&self) -> Option<&str> {
        self.found.unfinished.as_deref()
    }

    /// What the verdict leaves out, on a net that gives no hint of its end, or what it may depend on in a diagram.
    pub fn note(&self) -> Option<&str> {
        sound::caveat(&self.model.system)
    }

    /// The problems, with those of one kind together.
    pub fn problems(&self) -> impl ExactSizeIterator<Item = Problem<'_>> {
        self.found.problems.iter().map(|problem| Problem { soundness: self, problem })
    }
}

impl fmt::Display for Soundness<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Report::of_soundness(self).fmt(f)
    }
}

/// Dropping the condition of a problem walks it.
impl Drop for Soundness<'_> {
    fn drop(&mut self) {
        let problems = std::mem::take(&mut self.found.problems);
        on_large_stack(|| drop(problems));
    }
}

/// One thing that makes a model unsound.
#[derive(Clone, Copy, derive_more::Debug)]
#[debug("Problem {{ kind: {:?}, .. }}", self.kind())]
pub struct Problem<'a> {
    pub(super) soundness: &'a Soundness<'a>,
    pub(super) problem: &'a soundness::Problem,
}

impl<'a> Problem<'a> {
    /// `unbounded`, `deadlock`, `livelock`, `improper-completion`, `unsafe` or `dead-action`, and for a decision table `gap`,
    /// `overlap` or `dead-rule`. Later releases may add kinds.
    pub fn kind(&self) -> &'a str {
        self.problem.kind()
    }

    /// What is wrong, in a sentence whose wording may change.
    pub fn message(&self) -> String {
        on_large_stack(|| sound::message(&self.soundness.model.system, self.problem))
    }

    /// In a diagram, the `id` of the element that it is at.
    pub fn element(&self) -> Option<&'a str> {
        let model = &self.soundness.model.system;
        Some(&model.diagram.as_ref()?.elements[self.problem.culprit(model)?].id)
    }

    /// The run that leads to it. A dead action has none.
    pub fn run(&self) -> Option<Run<'a>> {
        let is_shortest = self.problem.is_shortest() == Some(true);
        Some(Run { model: &self.soundness.model.system, trace: self.problem.run()?, is_shortest, bindings: &[] })
    }
}
