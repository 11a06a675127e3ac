//! Work on other threads, while the caller's lets go of the interpreter and listens for Ctrl-C.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use underlink::Budget;

/// As much as the command line's threads have.
const STACK: usize = 8 << 20;

pub fn worker() -> thread::Builder {
    thread::Builder::new().stack_size(STACK)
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
    let pool = ThreadPoolBuilder::new().num_threads(threads.max(1)).stack_size(STACK).build();
    let (pool, stop) = (pool.map_err(|error| PyOSError::new_err(error.to_string()))?, Arc::new(AtomicBool::new(false)));
    let budget = budget.clone().stop_on(stop.clone());
    let one = |index| (!stop.load(Ordering::Relaxed)).then(|| work(index, &budget));
    let values = py.detach(|| {
        let (sender, done) = mpsc::channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send((0..count).into_par_iter().with_max_len(1).map(one).collect()));
            receive::<Option<Vec<T>>>(&done).inspect_err(|_| stop.store(true, Ordering::Relaxed))
        })
    })?;
    Ok(values.flatten().unwrap_or_default())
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
