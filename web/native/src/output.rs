//! The answer on its way to the host, which keeps all of it.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::Serialize;
use underlink::{Budget, Result};

use crate::host;

/// What a byte of JSON is taken to cost once it is text and then objects.
const BYTES_A_BYTE: usize = 12;

pub struct Output {
    buffer: BufWriter<host::Answer>,
    kept: Arc<AtomicUsize>,
}

impl Output {
    pub fn new() -> Self {
        Self { buffer: BufWriter::with_capacity(1 << 16, host::Answer), kept: Arc::default() }
    }

    /// The same budget, which also pays for what is written.
    pub fn charge_to(&self, budget: Budget) -> Budget {
        budget.counting(self.kept.clone())
    }

    /// Writes a line of JSON.
    pub fn line(&mut self, value: &impl Serialize) -> Result<()> {
        serde_json::to_writer(&mut *self, value).map_err(io::Error::from)?;
        Ok(self.write_all(b"\n")?)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let kept = self.kept.load(Ordering::Relaxed).saturating_add(bytes.len().saturating_mul(BYTES_A_BYTE));
        self.kept.store(kept, Ordering::Relaxed);
        self.buffer.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.buffer.flush()
    }
}
