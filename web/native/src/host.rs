//! The functions that cross between WebAssembly and JavaScript. They pass only numbers, so no tool need make glue.
//!
//! Rust reads no memory by a pointer from the host: the host fills a vector between two calls. The `unsafe` here only
//! marks names that the linker must keep, and signatures that it cannot check.

use std::cell::RefCell;
use std::io::{self, Write};
use std::time::Duration;

use serde_json::json;
use underlink::{Error, ErrorKind, Resource};

use crate::request::{Grammars, serve};

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Milliseconds since a fixed moment.
    safe fn milliseconds() -> f64;
    /// Copies some bytes of the answer.
    safe fn answer(start: *const u8, length: usize);
    /// Copies an error in JSON, which takes the answer's place.
    safe fn fail(start: *const u8, length: usize);
}

thread_local! {
    static INPUT: RefCell<Vec<u8>> = RefCell::default();
    static GRAMMARS: RefCell<Grammars> = RefCell::default();
}

pub fn clock() -> Duration {
    Duration::try_from_secs_f64(milliseconds() / 1000.0).unwrap_or_default()
}

pub struct Answer;

impl Write for Answer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        answer(bytes.as_ptr(), bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn report(error: &Error) {
    let exhausted = error.exhausted().map(|resource| if resource == Resource::Time { "time" } else { "memory" });
    let (kind, line, column) = (error.kind().name(), error.line(), error.column());
    // With no place, it displays as its cause with hidden characters spelt out.
    let reason = Error::input(error.cause()).to_string();
    let text =
        json!({"kind": kind, "reason": reason, "line": line, "column": column, "exhausted": exhausted}).to_string();
    fail(text.as_ptr(), text.len());
}

/// Called once. A panic traps, so it first says why.
#[unsafe(no_mangle)]
extern "C" fn underlink_start() {
    std::panic::set_hook(Box::new(|panic| {
        report(&Error::new(ErrorKind::Internal, format!("this is a bug in Underlink, and not in the input: {panic}")));
    }));
}

/// Room for the host to write a request, and after it the bytes that go with it.
#[unsafe(no_mangle)]
extern "C" fn underlink_reserve(length: usize) -> *mut u8 {
    INPUT.set(vec![0; length]);
    INPUT.with_borrow_mut(Vec::as_mut_ptr)
}

/// Answers the request that fills the first `length` bytes of that room.
#[unsafe(no_mangle)]
extern "C" fn underlink_serve(length: usize) {
    let mut bytes = INPUT.take();
    let request: Vec<u8> = bytes.drain(..length).collect();
    if let Err(error) = GRAMMARS.with_borrow_mut(|grammars| serve(grammars, &request, bytes)) {
        report(&error);
    }
}
