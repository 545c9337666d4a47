//! Rust's errors as the package's exceptions.

use pyo3::{PyErr, import_exception};
use std::any::Any;
use std::fmt::Display;

import_exception!(ddsac._errors, LoadError);
import_exception!(ddsac._errors, InternalError);

pub fn refused(error: ddsac::LoadError) -> PyErr {
    let errors = error.messages().iter().filter(|message| message.is_error());
    LoadError::new_err((error.to_string(), Vec::from_iter(errors.map(|message| message.code().to_owned()))))
}

pub fn failed(error: ddsac::Error) -> PyErr {
    match error {
        ddsac::Error::Input(error) => refused(error),
        other => internal(other),
    }
}

pub fn internal(fault: impl Display) -> PyErr {
    InternalError::new_err(format!(
        "{fault}\nthis is a fault in ddsac, not in your model; please report it with the model and the call"
    ))
}

/// PyO3's own exception for a panic would get past `except Exception`.
pub fn panicked(payload: Box<dyn Any + Send>) -> PyErr {
    let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    internal(text.unwrap_or("a panic"))
}
