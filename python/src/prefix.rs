//! A parser state that is advanced by one word.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::answer::json;
use crate::error::Outcome;

#[pyclass(frozen)]
pub struct Prefix(pub underlink::Prefix);

#[pymethods]
impl Prefix {
    #[getter]
    fn length(&self) -> usize {
        self.0.words()
    }

    #[getter]
    fn log_prefix(&self) -> f64 {
        self.0.log_prefix()
    }

    #[getter]
    fn log_inside(&self) -> f64 {
        self.0.log_inside()
    }

    #[getter]
    fn log_unknown(&self) -> f64 {
        self.0.log_unknown()
    }

    /// As JSON.
    #[getter]
    fn why(&self) -> Option<String> {
        self.0.why().as_ref().map(json)
    }

    fn next(&self, k: Option<usize>) -> Vec<(&str, f64)> {
        self.0.next().into_iter().take(k.unwrap_or(usize::MAX)).collect()
    }

    fn vocabulary(&self) -> Vec<&str> {
        self.0.vocabulary().collect()
    }

    /// As the machine's doubles.
    fn log_weights<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        let doubles: Vec<_> = self.0.log_weights().into_iter().map(f64::to_ne_bytes).collect();
        PyBytes::new(py, doubles.as_flattened())
    }

    fn log_next(&self, word: &str) -> f64 {
        self.0.log_next(word)
    }

    fn advance(&self, py: Python<'_>, word: &str) -> Outcome<Self> {
        Ok(Self(py.detach(|| self.0.advance(word))?))
    }
}
