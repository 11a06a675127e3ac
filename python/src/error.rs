//! The library's errors as the exceptions of `underlink.errors`.

use pyo3::prelude::*;
use underlink::{Error, ErrorKind, Warning};

/// An exception, which `?` makes from the library's errors too.
pub struct Failure(PyErr);

pub type Outcome<T> = Result<T, Failure>;

pub fn bad_input(cause: impl ToString) -> Error {
    Error::new(ErrorKind::Input, cause.to_string())
}

pub fn unsupported(cause: &str) -> Error {
    Error::new(ErrorKind::Unsupported, cause)
}

pub fn exception<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let fields = (error.kind().name(), error.to_string(), error.cause(), error.file(), error.line(), error.column());
    py.import("underlink.errors")?.call_method1("_of_kind", fields)
}

/// The kind and message of each, for `underlink.errors._warn`.
pub fn doubts(warnings: &[Warning]) -> Vec<(&'static str, String)> {
    warnings.iter().map(|warning| (warning.kind().name(), warning.to_string())).collect()
}

/// Gives Python the first warning of each kind.
pub fn warn<'a>(py: Python<'_>, warnings: impl IntoIterator<Item = &'a Warning>) -> PyResult<()> {
    let mut seen = std::collections::HashSet::new();
    for warning in warnings.into_iter().filter(|warning| seen.insert(warning.kind())) {
        py.import("underlink.errors")?.call_method1("_warn", (warning.kind().name(), warning.to_string()))?;
    }
    Ok(())
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(Python::attach(|py| exception(py, &error).map_or_else(|failed| failed, PyErr::from_value)))
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}
