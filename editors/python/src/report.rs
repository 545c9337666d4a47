//! A model kept together with its answers, so that text, pages and runs are made only when they are asked for.

use crate::{errors, run, worker};
use ddsac::{InternalError, Model, Outcome, Run, Soundness};
use pyo3::prelude::*;
use std::sync::Arc;

pub enum Answers<'a> {
    Claims(Vec<Outcome<'a>>),
    Soundness(Soundness<'a>),
}

self_cell::self_cell!(
    struct Answered {
        owner: Arc<Model>,
        #[covariant]
        dependent: Answers,
    }
);

#[pyclass(frozen, module = "ddsac._native")]
pub struct Report {
    answered: Arc<Answered>,
    /// The index of one claim or problem, or `None` for all.
    part: Option<usize>,
}

impl Report {
    pub fn new(
        model: &Arc<Model>,
        search: impl for<'a> FnOnce(&'a Model) -> Result<Answers<'a>, InternalError>,
    ) -> PyResult<Self> {
        let answered = Answered::try_new(Arc::clone(model), |model| search(model)).map_err(errors::internal)?;
        Ok(Self { answered: Arc::new(answered), part: None })
    }

    fn report(&self) -> ddsac::Report<'_> {
        let model = self.answered.borrow_owner();
        match (self.answered.borrow_dependent(), self.part) {
            (Answers::Claims(outcomes), None) => ddsac::Report::of_claims(model, outcomes),
            (Answers::Claims(outcomes), Some(index)) => ddsac::Report::of_claims(model, outcomes.get(index)),
            (Answers::Soundness(all), part) => part
                .and_then(|index| all.problems().nth(index))
                .map_or_else(|| ddsac::Report::of_soundness(all), ddsac::Report::of_problem),
        }
    }

    fn outcome(&self) -> Option<&Outcome<'_>> {
        match self.answered.borrow_dependent() {
            Answers::Claims(outcomes) => outcomes.get(self.part?),
            Answers::Soundness(_) => None,
        }
    }

    fn run(&self) -> Option<Run<'_>> {
        match self.answered.borrow_dependent() {
            Answers::Claims(_) => self.outcome()?.run(),
            Answers::Soundness(all) => all.problems().nth(self.part?)?.run(),
        }
    }
}

#[pymethods]
impl Report {
    fn part(&self, index: usize) -> Self {
        Self { answered: Arc::clone(&self.answered), part: Some(index) }
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        worker::detached(py, || self.report().json())
    }

    fn html(&self, py: Python<'_>) -> PyResult<String> {
        worker::detached(py, || self.report().html())
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        worker::detached(py, || self.report().to_string())
    }

    /// Each as the command line shows it.
    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        worker::detached(py, || self.report().warnings().iter().map(ToString::to_string).collect())
    }

    fn run_length<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.run().map(|run| run::number(py, &run.length())).transpose()
    }

    fn positions<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.run().iter().flat_map(Run::positions).map(|position| run::position(py, position)).collect()
    }
}
