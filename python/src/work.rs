//! Work on other threads, while the caller's lets go of the interpreter and listens for Ctrl-C.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use underlink::Budget;

/// A thread with as much stack as the command line's.
pub fn worker() -> thread::Builder {
    thread::Builder::new().stack_size(8 << 20)
}

/// The next message, or `None` if the sender is gone. Call it detached from the interpreter.
pub fn receive<T>(messages: &Receiver<T>) -> PyResult<Option<T>> {
    loop {
        match messages.recv_timeout(Duration::from_millis(50)) {
            Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
            other => return Ok(other.ok()),
        }
    }
}

/// `work(index, budget)` for each index below `count`, on `threads` threads or else on all cores.
pub fn each<T: Send>(
    py: Python<'_>,
    count: usize,
    threads: Option<NonZeroUsize>,
    budget: &Budget,
    work: impl Fn(usize, &Budget) -> T + Sync,
) -> PyResult<Vec<T>> {
    const MOST_THREADS: usize = 1024;
    let threads = threads.or_else(|| thread::available_parallelism().ok());
    let threads = threads.map_or(1, NonZeroUsize::get).min(count).min(MOST_THREADS);
    let (stop, next, done) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0), Mutex::new(Vec::new()));
    let budget = budget.clone().stop_on(stop.clone());
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&at| at < count && !stop.load(Ordering::Relaxed));
    let run = || {
        let own: Vec<_> = std::iter::from_fn(take).map(|index| (index, work(index, &budget))).collect();
        done.lock().unwrap_or_else(PoisonError::into_inner).extend(own);
    };
    py.detach(|| {
        thread::scope(|scope| {
            // Nothing is sent: the channel closes when the last worker ends.
            let (alive, ended) = mpsc::channel::<()>();
            let started = (0..threads).try_for_each(|_| {
                let alive = alive.clone();
                worker().spawn_scoped(scope, move || (run(), alive).0).map(drop)
            });
            drop(alive);
            let waited = started.map_err(PyErr::from).and_then(|()| receive(&ended));
            waited.inspect_err(|_| stop.store(true, Ordering::Relaxed))
        })
    })?;
    let mut done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
    done.sort_unstable_by_key(|(index, _)| *index);
    Ok(done.into_iter().map(|(_, value)| value).collect())
}

/// One piece of work.
pub fn once<T: Send>(
    py: Python<'_>,
    budget: &Budget,
    work: impl Fn(&Budget) -> underlink::Result<T> + Sync,
) -> crate::error::Outcome<T> {
    let mut values = each(py, 1, Some(NonZeroUsize::MIN), budget, |_, budget| work(budget))?;
    Ok(values.pop().ok_or_else(|| PyRuntimeError::new_err("the work was lost"))??)
}
