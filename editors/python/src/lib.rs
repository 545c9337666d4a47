//! `ddsac._native`, on which the Python package is built. `ddsac/_native.pyi` has its types.

mod errors;
mod load;
mod log;
mod report;
mod run;
mod worker;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    use crate::{load::Loader, load::Model, report::Report};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| ddsac::run_command_line_with(arguments))
    }

    /// No input is known to cause a panic, so the tests ask for one.
    #[cfg(debug_assertions)]
    #[pyfunction]
    #[expect(clippy::panic)]
    fn _panic(py: Python<'_>, message: &str) -> PyResult<()> {
        crate::worker::interruptible(py, |_| panic!("{message}"))
    }
}
