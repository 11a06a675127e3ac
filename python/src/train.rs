//! Corpora, and training a tagger on them.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::OnceLock;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use underlink::Budget;
use underlink::format::Lines;
use underlink::tagger::{Example, Training, read_corpus};

use crate::answer::json;
use crate::error::Outcome;
use crate::grammar::Grammar;
use crate::source::tagged_line;
use crate::work;

/// The sentences of paths and of tagged dicts.
pub fn examples(corpora: &Bound<'_, PyAny>) -> Outcome<Vec<Example>> {
    let mut examples = Vec::new();
    for (corpus, number) in corpora.try_iter()?.zip(1..) {
        let corpus = corpus?;
        let (lines, name) = match corpus.cast::<PyDict>() {
            Ok(record) => (Lines::new(Cursor::new(tagged_line(record)?))?, format!("<sentence {number}>")),
            Err(_) => {
                let path: PathBuf = corpus.extract()?;
                (Lines::open(&path)?, path.display().to_string())
            }
        };
        for example in read_corpus(lines) {
            corpora.py().check_signals()?;
            examples.push(example.map_err(|error| error.in_file(&name))?);
        }
    }
    Ok(examples)
}

/// As a list in JSON.
#[pyfunction]
pub fn convert(corpora: &Bound<'_, PyAny>, repair: bool) -> Outcome<String> {
    Ok(json(&examples(corpora)?.iter().map(|example| example.tagged(repair)).collect::<Vec<_>>()))
}

#[pyfunction]
pub fn train(
    corpora: &Bound<'_, PyAny>,
    epochs: Option<usize>,
    seed: u64,
    progress: Option<Py<PyAny>>,
) -> Outcome<Grammar> {
    let (examples, failure) = (examples(corpora)?, OnceLock::new());
    let report = |epoch, loss| {
        if let Some(progress) = progress.as_ref().filter(|_| failure.get().is_none()) {
            Python::attach(|py| progress.call1(py, (epoch, loss)).map_err(|error| failure.set(error)).ok());
        }
    };
    let training = epochs.into_iter().fold(Training::default().seed(seed), Training::epochs);
    let model = work::once(corpora.py(), &Budget::default(), |budget| {
        training.clone().budget(budget.clone()).train(&examples, report)
    })?;
    failure.into_inner().map_or(Ok(Grammar(underlink::Grammar::Model(model))), |error| Err(error.into()))
}
