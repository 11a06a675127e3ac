//! Lazy iteration. A thread owns the sentence, and keeps a few parses ahead of the reader.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use underlink::{Budget, Query, Result, Sentence};

use crate::answer::Picture;
use crate::error::Outcome;
use crate::work::{receive, worker};

#[pyclass(frozen)]
pub struct Parses {
    found: Mutex<Receiver<Result<Picture>>>,
    stop: Arc<AtomicBool>,
}

impl Parses {
    pub fn new(sentence: Sentence, query: Query, budget: Budget) -> PyResult<Self> {
        let ((sender, found), stop) = (mpsc::sync_channel(16), Arc::new(AtomicBool::new(false)));
        let query = query.budget(budget.stop_on(stop.clone()));
        worker().spawn(move || {
            let words: Arc<[String]> = sentence.words().into();
            let list = |query: &Query| {
                for parse in sentence.parse(query)?.parses {
                    if sender.send(Ok(Picture::of(&words, parse?))).is_err() {
                        break;
                    }
                }
                Ok(())
            };
            list(&query).map_err(|error| sender.send(Err(error)).ok())
        })?;
        Ok(Self { found: Mutex::new(found), stop })
    }
}

impl Drop for Parses {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}

#[pymethods]
impl Parses {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> Outcome<Option<Picture>> {
        Ok(py.detach(|| receive(&self.found.lock().unwrap_or_else(PoisonError::into_inner)))?.transpose()?)
    }
}
