//! The positions of a run as Python's values.

use crate::errors;
use ddsac::{Number, Position, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

/// The fields of `ddsac.Position`, as a tuple.
pub fn position<'py>(py: Python<'py>, position: Position<'_>) -> PyResult<Bound<'py, PyAny>> {
    py.check_signals()?;
    let (step, tokens) = (number(py, &position.step())?, position.states().into_py_dict(py)?);
    let (arguments, values) = (named(py, position.arguments())?, named(py, position.values())?);
    (step, position.action(), arguments, position.is_silent(), tokens, values).into_bound_py_any(py)
}

/// An `int` if it is whole, and otherwise a `Fraction`.
pub fn number<'py>(py: Python<'py>, number: &Number) -> PyResult<Bound<'py, PyAny>> {
    match number.to_i64() {
        Some(whole) => whole.into_bound_py_any(py),
        None => py.import("ddsac._run")?.call_method1("parse_number", (number.to_string(),)),
    }
}

fn named<'a, 'py>(py: Python<'py>, all: impl Iterator<Item = (&'a str, Value<'a>)>) -> PyResult<Bound<'py, PyDict>> {
    let named = PyDict::new(py);
    for (name, value) in all {
        match value {
            Value::Number(exact) => named.set_item(name, number(py, &exact)?),
            Value::Bool(truth) => named.set_item(name, truth),
            Value::String(text) | Value::Enum(text) => named.set_item(name, text),
            other => Err(errors::internal(format!("Python has no form of the value {other:?}"))),
        }?;
    }
    Ok(named)
}
