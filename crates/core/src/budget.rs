//! Limits on the memory and time that one sentence may take.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use crate::algebra::Monoid;
use crate::{Error, ErrorKind, Resource, Result};

/// The memory and time that one sentence may take. Past either, the answer is an error of kind
/// [`ErrorKind::Limit`].
///
/// The default is 1 GiB and no time limit. Memory counts the engines' own tables, and what an
/// algebra says that its values [hold on the heap](crate::algebra::Monoid::heap_size).
#[derive(Clone, Debug)]
pub struct Budget {
    memory: usize,
    timeout: Option<Duration>,
    stop: Option<Arc<AtomicBool>>,
    kept: Option<Arc<AtomicUsize>>,
    /// The part of the timeout that is gone before the work starts.
    spent: Duration,
    clock: fn() -> Duration,
}

fn system_clock() -> Duration {
    static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
    ORIGIN.elapsed()
}

impl Default for Budget {
    fn default() -> Self {
        Self { memory: 1 << 30, timeout: None, stop: None, kept: None, spent: Duration::ZERO, clock: system_clock }
    }
}

impl Budget {
    /// Allows this many bytes.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Allows this long, from the question to the last parse that is taken from its answer.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Measures the timeout by `now`, which gives the time since any fixed moment. A timeout needs this where the
    /// standard library has no clock, as on `wasm32-unknown-unknown`.
    ///
    /// ```
    /// # use underlink_core::{Budget, Resource};
    /// use std::sync::atomic::{AtomicU64, Ordering};
    /// use std::time::Duration;
    ///
    /// static HOURS: AtomicU64 = AtomicU64::new(0);
    /// let now = || Duration::from_secs(3600 * HOURS.load(Ordering::Relaxed));
    /// let meter = Budget::default().timeout(Duration::from_secs(5000)).clock(now).start();
    /// HOURS.store(1, Ordering::Relaxed);
    /// assert!(meter.check().is_ok());
    /// HOURS.store(2, Ordering::Relaxed);
    /// assert_eq!(meter.check().unwrap_err().exhausted(), Some(Resource::Time));
    /// ```
    #[must_use]
    pub fn clock(self, now: fn() -> Duration) -> Self {
        Self { clock: now, ..self }
    }

    /// Ends the work with [`ErrorKind::Interrupted`] once another thread sets `flag`.
    #[must_use]
    pub fn stop_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: Some(flag), ..self }
    }

    /// Also counts the bytes that the caller says it keeps, such as the parses that it has taken so far.
    /// The count is read as often as the clock is.
    #[must_use]
    pub fn counting(self, kept: Arc<AtomicUsize>) -> Self {
        Self { kept: Some(kept), ..self }
    }

    /// The bytes that it allows.
    pub fn memory_limit(&self) -> usize {
        self.memory
    }

    /// The same budget, with this much more of its time gone.
    #[must_use]
    pub fn after(self, spent: Duration) -> Self {
        Self { spent: self.spent.saturating_add(spent), ..self }
    }

    /// Starts the clock, for an engine of your own.
    pub fn start(&self) -> Meter {
        let left = self.timeout.map(|timeout| timeout.saturating_sub(self.spent));
        Meter {
            deadline: left.and_then(|left| (self.clock)().checked_add(left)),
            budget: self.clone(),
            used: Cell::new(0),
            // So that the first tick looks at the stop flag, however short the sentence.
            work: Cell::new(Meter::STRIDE),
        }
    }
}

/// A running [`Budget`]. An engine tells it what it allocates and how much it works, and passes on the error.
///
/// Memory is never given back. Work whose memory is freed when it ends gets a [`scope`](Self::scope).
#[derive(Debug)]
pub struct Meter {
    budget: Budget,
    /// By the budget's clock.
    deadline: Option<Duration>,
    used: Cell<usize>,
    work: Cell<usize>,
}

impl Meter {
    /// Units of work between two looks at the clock.
    const STRIDE: usize = 1 << 14;

    /// A meter with the same deadline, which counts on from the memory used so far. This one is not charged for it.
    #[must_use]
    pub fn scope(&self) -> Self {
        Self { budget: self.budget.clone(), deadline: self.deadline, used: self.used.clone(), work: self.work.clone() }
    }

    /// Counts memory that stays in use.
    #[inline]
    pub fn charge(&self, bytes: usize) -> Result<()> {
        self.used.set(self.used.get().saturating_add(bytes));
        self.afford(0)
    }

    /// Counts what a value holds on the heap, and the time that it took to make.
    #[inline(always)]
    pub fn keep<A: Monoid + ?Sized>(&self, algebra: &A, value: &A::Value) -> Result<()> {
        match algebra.heap_size(value) {
            0 => Ok(()),
            usize::MAX => Err(Error::limit("a value, such as a count, is too large to compute")),
            bytes => self.charge(bytes).and_then(|()| self.tick(bytes)),
        }
    }

    /// Fails if `bytes` more would not fit.
    #[inline]
    pub fn afford(&self, bytes: usize) -> Result<()> {
        if self.used.get().saturating_add(bytes) <= self.budget.memory { Ok(()) } else { Err(self.exhausted()) }
    }

    /// Counts what a scope counted, since that stays in use after all.
    pub fn adopt(&self, scope: &Self) {
        self.used.set(scope.used.get());
    }

    /// The time that has gone, if there is a timeout.
    pub fn elapsed(&self) -> Duration {
        let left = self.deadline.map(|deadline| deadline.saturating_sub((self.budget.clock)()));
        self.budget.timeout.zip(left).map_or(Duration::ZERO, |(timeout, left)| timeout.saturating_sub(left))
    }

    /// The bytes counted so far.
    pub(crate) fn used(&self) -> usize {
        self.used.get()
    }

    /// The budget that it was started from.
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// A meter with the same deadline that has at most `bytes` of memory.
    pub fn with_at_most(&self, bytes: usize) -> Self {
        Self { budget: self.budget.clone().memory(self.budget.memory.min(bytes)), used: Cell::new(0), ..self.scope() }
    }

    /// The error for work that needs more memory.
    #[cold]
    pub fn exhausted(&self) -> Error {
        let (size, unit) = match self.budget.memory {
            bytes if bytes >= 1 << 20 => (bytes >> 20, "MiB"),
            bytes => (bytes, "bytes"),
        };
        Error::out_of(Resource::Memory, format!("this needs more than the memory budget of {size} {unit}"))
    }

    /// Makes room for `more` elements, and counts the room.
    #[inline]
    pub fn reserve<T>(&self, vec: &mut Vec<T>, more: usize) -> Result<()> {
        if vec.capacity() - vec.len() >= more { Ok(()) } else { self.grow(vec, more) }
    }

    #[cold]
    fn grow<T>(&self, vec: &mut Vec<T>, more: usize) -> Result<()> {
        let (size, Self { budget: Budget { memory, .. }, used, .. }) = (size_of::<T>().max(1), self);
        // While it moves, the old table and the new one are both there. That may pass the budget by a little.
        let in_passing = memory.saturating_add(memory / 6).saturating_sub(used.get()) / size;
        let spare = (memory.saturating_sub(used.get()) / size / 2).min(in_passing.saturating_sub(vec.len()));
        let more = more.max(vec.len().min(spare)).max(vec.len() / 16).max(16);
        if vec.len().saturating_add(more) > in_passing {
            return Err(self.exhausted());
        }
        // Tables index each other with `u32`.
        if vec.len().saturating_add(more) >= u32::MAX as usize {
            return Err(Error::limit("a table needs more than 2^32 elements"));
        }
        self.charge((vec.len() + more - vec.capacity()).saturating_mul(size_of::<T>()))?;
        vec.try_reserve_exact(more).map_err(|_| Error::limit("the system has no more memory"))
    }

    /// Appends an element, and counts the room.
    #[inline]
    pub fn push<T>(&self, vec: &mut Vec<T>, element: T) -> Result<()> {
        self.reserve(vec, 1)?;
        vec.push(element);
        Ok(())
    }

    /// Counts about `work` steps, and now and then looks at the clock and the stop flag.
    #[inline]
    pub fn tick(&self, work: usize) -> Result<()> {
        self.work.set(self.work.get() + work);
        if self.work.get() < Self::STRIDE { Ok(()) } else { self.check() }
    }

    /// Looks at the clock and the stop flag now.
    #[cold]
    pub fn check(&self) -> Result<()> {
        self.work.set(0);
        if self.budget.stop.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
        }
        if let Some(kept @ 1..) = self.budget.kept.as_ref().map(|kept| kept.load(Ordering::Relaxed)) {
            self.afford(kept)?;
        }
        match (self.deadline, self.budget.timeout) {
            (Some(deadline), Some(timeout)) if (self.budget.clock)() > deadline => {
                Err(Error::out_of(Resource::Time, format!("this needs more than the time budget of {timeout:?}")))
            }
            _ => Ok(()),
        }
    }
}
