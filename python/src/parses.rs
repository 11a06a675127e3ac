//! Lazy iteration. A thread holds the answer, which borrows its sentence, and lists parses when it is asked for some.
//!
//! A forked child has none of its parent's threads, so it starts its own, which passes over the parses that were taken.
//! The thread never works ahead: a fork would then copy a grammar whose tables are half made, and locked for ever.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use underlink::format::Record;
use underlink::{Budget, Error, Query, Result, Sentence};

use crate::error::Outcome;
use crate::picture::{Listing, Picture};
use crate::work::{receive, worker};

/// Waking the thread costs more than a parse does, so a reader who has taken many is brought up to this many at once.
const BATCH: usize = 64;

/// What an iterator gives: a parse, an error, or its end.
type Next = Option<Result<Picture>>;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pyclass(frozen)]
pub struct Parses {
    sentence: Arc<Sentence>,
    /// Its text, if it came as text.
    text: Option<Record>,
    query: Query,
    budget: Budget,
    /// Adds advice to an error.
    advise: fn(Error) -> Error,
    /// It is locked only with the interpreter in hand, and so never during a fork.
    place: Mutex<Place>,
}

#[derive(Default)]
struct Place {
    taken: usize,
    is_over: bool,
    lister: Option<Arc<Lister>>,
}

/// The reader's end of a thread.
struct Lister {
    process: u32,
    stop: Arc<AtomicBool>,
    line: Mutex<Line>,
}

struct Line {
    wanted: Sender<usize>,
    found: Receiver<Vec<Next>>,
    ready: VecDeque<Next>,
    /// Ctrl-C leaves a request open.
    has_asked: bool,
}

impl Parses {
    pub fn new(
        sentence: Sentence,
        text: Option<Record>,
        query: Query,
        budget: Budget,
        advise: fn(Error) -> Error,
    ) -> Self {
        Self { sentence: Arc::new(sentence), text, query, budget, advise, place: Mutex::default() }
    }

    fn start(&self, taken: usize) -> PyResult<Lister> {
        let ((wanted, requests), (sender, found)) = (mpsc::channel(), mpsc::channel());
        let (sentence, stop) = (self.sentence.clone(), Arc::new(AtomicBool::new(false)));
        let query = self.query.clone().budget(self.budget.clone().stop_on(stop.clone()));
        let text = self.text.clone();
        worker().spawn(move || {
            let (log_inside, mut parses) = match sentence.parse(&query) {
                Ok(answer) => (answer.log_inside, answer.parses),
                Err(error) => return sender.send(vec![Some(Err(error))]),
            };
            let log_total = log_inside.or_else(|| sentence.log_total(&query));
            let listing = Arc::new(Listing { words: sentence.words().into(), text, index: 0, log_total });
            if let Some(error) = parses.by_ref().take(taken).find_map(Result::err) {
                return sender.send(vec![Some(Err(error))]);
            }
            let picture =
                |(parse, rank): (Result<_>, _)| Ok(Picture { listing: listing.clone(), parse: Arc::new(parse?), rank });
            let mut pictures = parses.zip(taken + 1..).map(picture);
            requests.iter().try_for_each(|count| sender.send((0..count).map(|_| pictures.next()).collect()))
        })?;
        let line = Line { wanted, found, ready: VecDeque::new(), has_asked: false };
        Ok(Lister { process: std::process::id(), stop, line: Mutex::new(line) })
    }
}

impl Place {
    /// Takes out the lister, if it is this process's. Another's is never touched, since its locks may be held.
    fn own_lister(&mut self) -> Option<Arc<Lister>> {
        std::mem::forget(self.lister.take_if(|lister| lister.process != std::process::id()));
        self.lister.take()
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        if let Some(lister) = self.own_lister() {
            lister.stop.store(true, Ordering::Relaxed);
        }
    }
}

impl Line {
    /// Asks for `batch` parses if none is ready. Call it detached from the interpreter.
    fn next(&mut self, batch: usize) -> PyResult<Next> {
        if self.ready.is_empty() {
            if !std::mem::replace(&mut self.has_asked, true) {
                // A thread that is gone may have left an error.
                let _ = self.wanted.send(batch);
            }
            self.ready = receive(&self.found)?.ok_or_else(|| PyRuntimeError::new_err("the work was lost"))?.into();
            self.has_asked = false;
        }
        Ok(self.ready.pop_front().flatten())
    }
}

#[pymethods]
impl Parses {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> Outcome<Option<Picture>> {
        let mut place = lock(&self.place);
        if place.is_over {
            return Ok(None);
        }
        let lister = place.own_lister().map_or_else(|| self.start(place.taken).map(Arc::new), Ok)?;
        let batch = (place.taken / 4).clamp(1, BATCH);
        place.lister = Some(lister.clone());
        drop(place);

        let next = py.detach(|| lock(&lister.line).next(batch))?;
        match &next {
            Some(Ok(_)) => lock(&self.place).taken += 1,
            _ => *lock(&self.place) = Place { taken: 0, is_over: true, lister: None },
        }
        Ok(next.transpose().map_err(self.advise)?)
    }
}
