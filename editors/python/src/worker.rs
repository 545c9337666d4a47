//! Runs Rust while other Python threads go on.

use crate::errors;
use ddsac::Cancel;
use pyo3::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

const SIGNAL_POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Runs `work` without the GIL.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work))).map_err(errors::panicked)
}

/// Runs `work` on a thread of its own, since Python's signal handlers run only when the calling thread asks for them.
/// If one raises an exception, as that of Ctrl-C does, the work is cancelled and the exception passed on.
pub fn interruptible<T: Send>(py: Python<'_>, work: impl FnOnce(&Cancel) -> PyResult<T> + Send) -> PyResult<T> {
    let cancel = &Cancel::new();
    py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker = thread::Builder::new().name("ddsac".into()).spawn_scoped(scope, move || {
                let _running = running;
                work(cancel)
            })?;
            let mut signals = Ok(());
            while signals.is_ok() && ended.recv_timeout(SIGNAL_POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                // A daemon thread cannot attach once the interpreter is shutting down.
                signals = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
            }
            if signals.is_err() {
                cancel.cancel();
            }
            let result = worker.join();
            signals?;
            result.map_err(errors::panicked)?
        })
    })
}
