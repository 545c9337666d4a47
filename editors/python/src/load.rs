//! Loading a model, and starting its searches.

use crate::report::{Answers, Report};
use crate::{errors, worker};
use ddsac::{Cancel, Options};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

#[derive(FromPyObject)]
enum Source {
    Content(String, PyBackedBytes),
    File(PathBuf),
}

#[pyclass(frozen, module = "ddsac._native")]
pub struct Loader(ddsac::Loader);

#[pymethods]
impl Loader {
    #[new]
    fn new(consts: Vec<(String, String)>, initial: Option<&str>, finals: Vec<String>) -> Self {
        let loader = consts.iter().fold(ddsac::Loader::new(), |loader, (name, value)| loader.constant(name, value));
        let loader = initial.into_iter().fold(loader, ddsac::Loader::initial);
        Self(finals.iter().fold(loader, |loader, entry| loader.final_entry(entry)))
    }

    fn with_claims(&self, witnesses: Vec<String>, properties: Vec<String>, invariants: Vec<String>) -> Self {
        let loader = witnesses.iter().fold(self.0.clone(), |loader, formula| loader.witness(formula));
        let loader = properties.iter().fold(loader, |loader, formula| loader.property(formula));
        Self(invariants.iter().fold(loader, |loader, condition| loader.invariant(condition)))
    }

    fn with_rules(&self, rules: Source) -> Self {
        Self(match rules {
            Source::Content(name, content) => self.0.clone().rules_bytes(&name, content),
            Source::File(path) => self.0.clone().rules_file(path),
        })
    }

    fn load(&self, py: Python<'_>, source: Source) -> PyResult<Model> {
        let loaded = worker::detached(py, || match &source {
            Source::Content(name, content) => self.0.load_bytes(name, content),
            Source::File(path) => self.0.load_file(path),
        })?;
        Ok(Model(Arc::new(loaded.map_err(errors::refused)?)))
    }
}

#[pyclass(frozen, module = "ddsac._native")]
pub struct Model(Arc<ddsac::Model>);

#[pymethods]
impl Model {
    fn claim_names(&self) -> Vec<&str> {
        self.0.claims().map(|claim| claim.name()).collect()
    }

    fn verify(&self, py: Python<'_>, names: Vec<String>, limits: Limits) -> PyResult<Report> {
        worker::interruptible(py, |cancel| {
            let options = limits.options(cancel)?;
            Report::new(&self.0, |model| {
                let chosen = model.claims().filter(|claim| names.iter().any(|name| name == claim.name()));
                let outcomes = chosen.take_while(|_| !cancel.is_cancelled()).map(|claim| claim.verify(&options));
                outcomes.collect::<Result<_, _>>().map(Answers::Claims)
            })
        })
    }

    fn sound(&self, py: Python<'_>, safe: bool, first: bool, limits: Limits) -> PyResult<Report> {
        worker::interruptible(py, |cancel| {
            let options = limits.options(cancel)?.safe(safe).first(first);
            Report::new(&self.0, |model| model.sound(&options).map(Answers::Soundness))
        })
    }
}

/// Seconds and bytes.
#[derive(FromPyObject)]
struct Limits(f64, usize);

impl Limits {
    fn options(&self, cancel: &Cancel) -> PyResult<Options> {
        let timeout = Duration::try_from_secs_f64(self.0).map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok(Options::new().timeout(timeout).max_memory(self.1).cancelled_by(cancel))
    }
}
