//! Python's sentences as Rust's, so that workers need no interpreter.

use std::io::Write;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use underlink::format::{Record, is_lattice, read_lattice};
use underlink::learn::Observation;
use underlink::{Budget, Error, Sentence, Warning, WordLattice};

use crate::error::bad_input;

pub enum Source {
    Text(String),
    Tokens(Vec<String>),
    /// A line of JSON.
    Tagged(String),
    /// A dict, as a line of JSON that the user never saw.
    Record(String),
    Sequent(String),
    Lattice(WordLattice),
    /// All strings of up to so many words.
    AllWords(usize),
    Bad(Error),
}

/// The keys of a tagged sentence or lattice that the parser reads.
const KEYS: [&str; 11] =
    ["words", "types", "target", "order", "intra_word", "link_weights", "log", "overlinks", "arcs", "final", "start"];

fn write_list<'py>(
    items: impl Iterator<Item = PyResult<Bound<'py, PyAny>>>,
    out: &mut Vec<u8>,
    depth: usize,
) -> PyResult<()> {
    out.push(b'[');
    for (index, item) in items.enumerate() {
        if index > 0 {
            out.push(b',');
        }
        write_json(&item?, out, depth + 1)?;
    }
    out.push(b']');
    Ok(())
}

/// Unlike the `json` module, this takes NumPy's numbers and −∞, and is quick with floats.
fn write_json(value: &Bound<'_, PyAny>, out: &mut Vec<u8>, depth: usize) -> PyResult<()> {
    let float = |out: &mut Vec<u8>| match value.extract::<f64>()? {
        f64::NEG_INFINITY => Ok(out.write_all(b"-1e999")?),
        number if number.is_finite() => Ok(serde_json::to_writer(out, &number).map_err(std::io::Error::from)?),
        number => Err(PyValueError::new_err(format!("{number} is no weight"))),
    };
    if depth > 4 {
        Err(PyValueError::new_err("the lists of a tagged sentence are nested too deeply"))
    } else if let Ok(text) = value.cast::<PyString>() {
        Ok(serde_json::to_writer(out, text.to_str()?).map_err(std::io::Error::from)?)
    } else if value.is_exact_instance_of::<PyFloat>() {
        float(out)
    } else if let Ok(items) = value.cast::<PyList>() {
        write_list(items.iter().map(Ok), out, depth)
    } else if value.is_none() {
        Ok(out.write_all(b"null")?)
    } else if value.is_instance_of::<PyBool>() {
        Ok(write!(out, "{}", value.is_truthy()?)?)
    } else if let Ok(pairs) = value.cast::<PyDict>() {
        write_list(pairs.items().iter().map(Ok), out, depth)
    } else if !value.is_instance_of::<PyTuple>() && value.hasattr("l")? {
        // A type of DisCoPy or lambeq, which prints as we read it.
        write_json(value.str()?.as_any(), out, depth)
    } else if let Ok(items) = value.try_iter() {
        write_list(items, out, depth)
    } else if value.is_instance_of::<PyInt>() || value.extract::<i64>().is_ok() {
        Ok(write!(out, "{value}")?)
    } else {
        float(out)
    }
}

pub fn tagged_line(record: &Bound<'_, PyDict>) -> PyResult<String> {
    let mut out = Vec::with_capacity(4096);
    out.push(b'{');
    for key in &KEYS[if record.contains("types")? { 0..8 } else { 0..KEYS.len() }] {
        if let Some(value) = record.get_item(key)? {
            write!(out, "{}\"{key}\":", if out.len() > 1 { "," } else { "" })?;
            write_json(&value, &mut out, 0)?;
        }
    }
    out.push(b'}');
    out.shrink_to_fit();
    Ok(String::from_utf8(out)?)
}

impl Source {
    /// A value that is no sentence is kept as its error, so that a batch goes on.
    pub fn new(value: &Bound<'_, PyAny>) -> PyResult<Self> {
        let py = value.py();
        let source = if value.is_instance_of::<PyString>() {
            value.extract().map(Self::Text)
        } else if let Ok(record) = value.cast::<PyDict>() {
            let is_lattice = record.contains("arcs")? && !record.contains("types")?;
            let lattice = |line: &str| read_lattice(line).map_err(|error| Error::new(error.kind(), error.cause()));
            tagged_line(record).map(|line| if is_lattice { Self::lattice(lattice(&line)) } else { Self::Record(line) })
        } else if let Some(most) = value.getattr_opt("most_generated_words")? {
            most.extract().map(Self::AllWords)
        } else if let Some(record) = value.getattr_opt("record_of_parse")? {
            record.extract().map(Self::Record)
        } else if let Some(sequent) = value.getattr_opt("sequent")? {
            sequent.extract().map(Self::Sequent)
        } else {
            let expected = |_| PyTypeError::new_err("a sentence is a string, a list of words, a dict or a Sequent");
            value.extract().map(Self::Tokens).map_err(expected)
        };
        match source {
            Err(error) if error.is_instance_of::<PyTypeError>(py) || error.is_instance_of::<PyValueError>(py) => {
                Ok(Self::Bad(bad_input(error.value(py))))
            }
            other => other,
        }
    }

    /// A sentence of a file, which may be a tagged sentence if there is no grammar.
    pub fn line(record: &Record, may_be_tagged: bool) -> Self {
        let text = record.text.as_str();
        if let Some(words) = record.words() {
            Self::Tokens(words.to_vec())
        } else if record.is_text() {
            Self::Text(text.into())
        } else if is_lattice(text) {
            Self::lattice(read_lattice(text))
        } else if may_be_tagged && text.trim_start().starts_with('{') {
            Self::Tagged(text.into())
        } else {
            Self::Text(text.into())
        }
    }

    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn lattice(read: underlink::Result<WordLattice>) -> Self {
        read.map_or_else(Self::Bad, Self::Lattice)
    }

    pub fn observation(self, tokenized: bool) -> underlink::Result<Observation> {
        match self {
            Self::Text(text) => Ok(Observation::text(&text, tokenized)),
            Self::Tokens(words) => Ok(Observation::words(words)),
            Self::Lattice(lattice) => Ok(Observation::lattice(lattice)),
            Self::Tagged(line) | Self::Record(line) => {
                Observation::from_json(&line, tokenized).map_err(|error| Error::new(error.kind(), error.cause()))
            }
            Self::Sequent(_) | Self::AllWords(_) => Err(bad_input("weights are not learnt from sequents")),
            Self::Bad(error) => Err(error),
        }
    }

    /// Doubts that text is one sentence.
    pub fn warnings(&self, sentence: Option<&Sentence>, budget: &Budget) -> Vec<Warning> {
        if let Self::Text(text) = self { Record::new(text).warnings(sentence, budget) } else { Vec::new() }
    }
}
