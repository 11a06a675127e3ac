//! A parser state that is advanced by one token of a language model.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use underlink::tokens;

use crate::error::Outcome;

#[pyclass(frozen)]
pub struct Vocabulary(pub tokens::Vocabulary);

#[pymethods]
impl Vocabulary {
    #[new]
    fn new(py: Python<'_>, tokens: Vec<Option<PyBackedBytes>>, ends: Vec<u32>) -> Outcome<Self> {
        Ok(Self(py.detach(|| tokens::Vocabulary::new(tokens.iter().map(Option::as_deref), &ends))?))
    }

    /// The bytes of each token of a `tokenizer.json`.
    #[staticmethod]
    fn read(py: Python<'_>, text: &str) -> Outcome<Vec<Option<Vec<u8>>>> {
        let read = py.detach(|| tokens::Vocabulary::from_tokenizer_json(text, &[]))?;
        Ok((0..read.len() as u32).map(|token| read.bytes(token).map(Vec::from)).collect())
    }
}

#[pyclass(frozen)]
pub struct Matcher(pub tokens::Matcher);

/// An array of values that take `N` bytes each.
fn array<const N: usize>(
    py: Python<'_>,
    values: impl ExactSizeIterator<Item = [u8; N]>,
) -> Outcome<Bound<'_, PyByteArray>> {
    Ok(PyByteArray::new_with(py, N * values.len(), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        Ok(())
    })?)
}

/// For each byte, its eight bits as bytes.
static FLAGS: [[u8; 8]; 256] = {
    let (mut flags, mut at) = ([[0; 8]; 256], 0);
    while at < 8 * 256 {
        flags[at / 8][at % 8] = ((at / 8) >> (at % 8)) as u8 & 1;
        at += 1;
    }
    flags
};

#[pymethods]
impl Matcher {
    #[getter]
    fn is_complete(&self) -> bool {
        self.0.is_complete()
    }

    #[getter]
    fn log_prefix(&self) -> f64 {
        self.0.log_prefix()
    }

    #[getter]
    fn log_inside(&self) -> f64 {
        self.0.log_inside()
    }

    /// A byte for each token, and up to 31 more.
    fn allowed<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyByteArray>> {
        let flags = |word: u32| {
            let mut flags = [0; 32];
            flags.copy_from_slice(word.to_le_bytes().map(|byte| FLAGS[usize::from(byte)]).as_flattened());
            flags
        };
        array(py, py.detach(|| self.0.bitmask())?.into_iter().map(flags))
    }

    fn bitmask<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyByteArray>> {
        array(py, py.detach(|| self.0.bitmask())?.into_iter().map(u32::to_ne_bytes))
    }

    fn log_weights<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyByteArray>> {
        array(py, py.detach(|| self.0.log_weights())?.into_iter().map(f64::to_ne_bytes))
    }

    fn advance(&self, py: Python<'_>, token: u32) -> Outcome<Self> {
        Ok(Self(py.detach(|| self.0.advance(token))?))
    }

    fn read(&self, py: Python<'_>, bytes: &[u8]) -> Outcome<Self> {
        Ok(Self(py.detach(|| self.0.read(bytes))?))
    }
}
