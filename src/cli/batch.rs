//! Answers lines on all cores, in input order and in constant memory.
//!
//! Each worker takes the next line and writes its record to a buffer. A finished record waits in a
//! bounded queue for its turn. A record that outgrows the buffer waits for its turn and then
//! streams. (rayon's ordered collections would hold a whole batch, and cannot stream one record.)

use std::collections::BTreeMap;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::value::{RawValue, to_raw_value};

use super::input::{Input, Origin};
use super::options::QueryOptions;
use super::{Run, Status, tell, warn};
use crate::format::{self, LatticeRecord, Lattices};
use crate::report::{Heading, Id};
use crate::{Budget, Error, ErrorKind, Grammar, Result, Sentence, Warning, WarningKind};

/// The bytes of one record that are buffered before it streams.
const RECORD: usize = 1 << 16;
/// The bytes of finished records that may wait.
const WAITING: usize = 16 << 20;
const MOST_THREADS: usize = 1024;

/// A line as a sentence, and its own id if it has one.
pub type Read = (Option<Box<RawValue>>, Result<Sentence>);

/// What is known of a record once it is written.
struct Outcome {
    accepted: Result<bool>,
    warnings: Vec<Warning>,
}

struct Output {
    out: BufWriter<Stdout>,
    /// The record whose turn it is.
    turn: usize,
    waiting: BTreeMap<usize, (Vec<u8>, Outcome)>,
    waiting_bytes: usize,
    status: Status,
    warned: Vec<WarningKind>,
    failure: Option<io::Error>,
}

struct Printer {
    output: Mutex<Output>,
    moved: Condvar,
    stop: Arc<AtomicBool>,
    progress: ProgressBar,
    flushes: bool,
    check: bool,
}

impl Printer {
    /// Locks the output once `ready` holds, or the run has stopped.
    fn when(&self, ready: impl Fn(&Output) -> bool) -> MutexGuard<'_, Output> {
        let output = self.output.lock().unwrap_or_else(PoisonError::into_inner);
        let waits = |output: &mut Output| !ready(output) && !self.stop.load(Ordering::Relaxed);
        self.moved.wait_while(output, waits).unwrap_or_else(PoisonError::into_inner)
    }

    fn emit(&self, output: &mut Output, bytes: &[u8]) {
        if output.failure.is_none() {
            let written = output.out.write_all(bytes);
            output.failure = written.and_then(|()| if self.flushes { output.out.flush() } else { Ok(()) }).err();
            self.stop.fetch_or(output.failure.is_some(), Ordering::Relaxed);
        }
    }

    fn finish(&self, index: usize, bytes: Vec<u8>, outcome: Outcome) {
        const OVERHEAD: usize = 256;
        let output = &mut *self.when(|output| output.turn == index || output.waiting_bytes < WAITING);
        output.waiting_bytes += bytes.capacity() + OVERHEAD;
        output.waiting.insert(index, (bytes, outcome));
        while let Some((bytes, outcome)) = output.waiting.remove(&output.turn) {
            self.emit(output, &bytes);
            output.waiting_bytes -= bytes.capacity() + OVERHEAD;
            output.turn += 1;
            self.progress.inc(1);
            for warning in &outcome.warnings {
                if !output.warned.contains(&warning.kind()) {
                    output.warned.push(warning.kind());
                    self.progress.suspend(|| warn(warning));
                }
            }
            match outcome.accepted {
                Ok(false) if self.check => output.status = output.status.max(Status::Rejected),
                Err(error) if output.failure.is_none() => {
                    self.progress.suspend(|| tell(format_args!("error: {error}")));
                    output.status = Status::Failed;
                }
                _ => {}
            }
        }
        self.moved.notify_all();
    }
}

struct Record<'a> {
    printer: &'a Printer,
    index: usize,
    bytes: Vec<u8>,
    /// Whether some of it is out already.
    has_streamed: bool,
}

impl Record<'_> {
    /// Makes way for a record of its failure. What is out cannot be taken back, so its line is ended.
    fn abandon(&mut self) {
        self.bytes.clear();
        self.bytes.extend(self.has_streamed.then_some(b'\n'));
    }
}

/// What `work` gives, or if it panics an [`Internal`](ErrorKind::Internal) error, so that the rest of a batch goes on.
pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T> {
    // The sentences of a batch share only grammars, whose caches are set whole or not at all.
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
        let cause = format!("this is a bug in Underlink, and not in the input: {}", text.unwrap_or("a panic"));
        Error::new(ErrorKind::Internal, cause)
    })
}

impl Write for Record<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.extend_from_slice(bytes);
        if self.bytes.len() >= RECORD {
            self.printer.emit(&mut self.printer.when(|output| output.turn == self.index), &self.bytes);
            self.bytes.clear();
            self.has_streamed = true;
            if self.printer.stop.load(Ordering::Relaxed) {
                return Err(io::ErrorKind::BrokenPipe.into());
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A running count on standard error, unless the answers themselves show progress.
fn progress(typed: bool) -> ProgressBar {
    if typed || io::stdout().is_terminal() || !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{spinner} {human_pos} sentences in {elapsed}");
    ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
}

/// Answers every line of `input`, which `read` turns into a sentence.
pub fn run(input: Input, options: &QueryOptions, read: impl Fn(&format::Record, &Budget) -> Read + Sync) -> Run {
    let (lines, origin) = input.lines();
    let items = lines.map(|line| line.map(|line| (line, ())));
    answer_all(items, &origin, options, |line, (), budget| read(line, budget))
}

/// Answers every lattice of a file.
pub fn run_lattices(lattices: Lattices, origin: &Origin, options: &QueryOptions, grammar: &Grammar) -> Run {
    let item = |LatticeRecord { line, key, lattice, warnings, .. }| {
        Ok((format::Record { noticed: warnings, ..format::Record::raw(line, String::new()) }, (key, lattice)))
    };
    answer_all(lattices.map(item), origin, options, |_, (key, lattice), budget| {
        let id = key.and_then(|key| to_raw_value(&key).ok());
        (id, lattice.and_then(|lattice| grammar.lattice_within(&lattice, budget)))
    })
}

/// Each line comes with what else `read` needs.
fn answer_all<T>(
    lines: impl Iterator<Item = Result<(format::Record, T)>> + Send,
    origin: &Origin,
    options: &QueryOptions,
    read: impl Fn(&format::Record, T, &Budget) -> Read + Sync,
) -> Run {
    options.check_format()?;
    let (query, stop) = (options.query(), Arc::new(AtomicBool::new(false)));
    let budget = query.limits().clone().stop_on(stop.clone());
    let query = query.budget(budget);
    let out = BufWriter::with_capacity(RECORD, io::stdout());
    let output = Output {
        out,
        turn: 0,
        waiting: BTreeMap::new(),
        waiting_bytes: 0,
        status: Status::Complete,
        warned: Vec::new(),
        failure: None,
    };
    let printer = Printer {
        output: Mutex::new(output),
        moved: Condvar::new(),
        stop,
        progress: progress(origin.typed),
        flushes: origin.interactive || io::stdout().is_terminal(),
        check: options.check,
    };
    let (opening, closing) = options.format.frame();
    printer.emit(&mut printer.when(|_| true), opening.as_bytes());
    let answer = |record: &mut Record, line: Result<(format::Record, T)>| {
        let ((id, sentence), line) = match line {
            Ok((line, rest)) => {
                (catch_panic(|| read(&line, rest, query.limits())).unwrap_or_else(|bug| (None, Err(bug))), line)
            }
            Err(error) => ((None, Err(error.clone())), format::Record::raw(error.line().unwrap_or(0), String::new())),
        };
        let id = id.as_deref().or(line.id.as_deref());
        let id = id.map_or(Id::Line(if origin.is_prose { record.index + 1 } else { line.line }), Id::Given);
        let place = |error: Error| line.place(error).in_file(origin.name());
        let warnings = catch_panic(|| origin.warnings_for(&line, sentence.as_ref().ok(), &query));
        let (warnings, query) = (warnings.unwrap_or_default(), query.clone().for_sentence(record.index));
        let report = options.report(record.index);
        let write = |record: &mut Record, sentence: Result<Sentence>| {
            let heading = Heading { id, warnings: &warnings, shows_offsets: origin.shows_offsets };
            line.write(record, &report, heading, sentence.map_err(place).as_ref(), &query, &place)
        };
        let written = catch_panic(|| write(record, sentence)).unwrap_or_else(|bug| {
            record.abandon();
            write(record, Err(bug))
        });
        Outcome { accepted: written.unwrap_or_else(|error| Err(error.into())), warnings }
    };
    let most = lines.size_hint().1.unwrap_or(MOST_THREADS).min(MOST_THREADS);
    let lines = Mutex::new(lines.fuse().enumerate());
    let work = || {
        while !printer.stop.load(Ordering::Relaxed) {
            let Some((index, line)) = lines.lock().unwrap_or_else(PoisonError::into_inner).next() else { break };
            let mut record = Record { printer: &printer, index, bytes: Vec::with_capacity(512), has_streamed: false };
            let outcome = answer(&mut record, line);
            printer.finish(index, record.bytes, outcome);
        }
    };
    let threads = options.threads.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    thread::scope(|scope| {
        for _ in 1..threads.min(most) {
            // With fewer threads than were asked for, the output is the same.
            let _ = thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, work);
        }
        work();
    });
    printer.emit(&mut printer.when(|_| true), closing.as_bytes());
    printer.progress.finish_and_clear();
    let mut output = printer.output.into_inner().unwrap_or_else(PoisonError::into_inner);
    output.failure.map_or_else(|| output.out.flush(), Err)?;
    Ok(output.status)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_an_internal_error_with_its_message() {
        let error = catch_panic(|| Vec::<u8>::new().remove(3)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Internal);
        assert!(error.cause().contains("index"));
    }
}
