//! The numbers in a `.model` file, read and written.

use crate::limits::LABELS;
use crate::pregroup::Type;
use crate::{Error, Result};

/// The largest weight of a quantised layer. With seven bits, the sums of AVX2's byte products cannot saturate.
pub(crate) const LARGEST_WEIGHT: i8 = 63;

pub(super) fn damaged(what: impl std::fmt::Display) -> Error {
    Error::input(format!("the model is damaged: {what}"))
}

pub(super) fn read_types(texts: &[String]) -> Result<Vec<Type>> {
    if !(1..=LABELS).contains(&texts.len()) {
        return Err(damaged("it has no types, or too many"));
    }
    texts.iter().map(|text| text.parse().map_err(damaged)).collect()
}

/// What is left of a file. Numbers are little-endian.
pub(super) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.0.split_off(..length).ok_or_else(|| Error::input("the model is cut short"))
    }

    pub fn number(&mut self) -> Result<u32> {
        self.take(4).map(|bytes| u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))
    }

    /// A length, and as many bytes.
    pub fn sized(&mut self) -> Result<&'a [u8]> {
        self.number().and_then(|length| self.take(length as usize))
    }

    pub fn floats(&mut self, count: usize) -> Result<Vec<f32>> {
        /// Sums of weights with smaller scales cannot overflow.
        const LARGEST: f32 = 1e4;
        let bytes = self.take(count.saturating_mul(4))?.as_chunks().0;
        let floats: Vec<_> = bytes.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        if floats.iter().all(|x| x.abs() < LARGEST) { Ok(floats) } else { Err(damaged("a weight is out of range")) }
    }
}

/// The weights of a file of format 2 or 3.
#[derive(Default)]
pub(crate) struct Writer(pub Vec<u8>);

impl Writer {
    pub fn number(&mut self, number: u32) {
        self.0.extend(number.to_le_bytes());
    }

    fn floats(&mut self, floats: &[f32]) {
        floats.iter().for_each(|float| self.number(float.to_bits()));
    }

    fn rounded(&mut self, values: &[f32], width: usize, largest: i8) {
        let scale = |row: &[f32]| row.iter().fold(1e-12, |most: f32, x| most.max(x.abs())) / f32::from(largest);
        let scales: Vec<_> = values.chunks(width).map(scale).collect();
        self.floats(&scales);
        for (row, scale) in values.chunks(width).zip(scales) {
            self.0.extend(row.iter().map(|x| (x / scale).round() as i8 as u8));
        }
    }

    pub fn table(&mut self, values: &[f32], width: usize) {
        self.rounded(values, width, i8::MAX);
    }

    /// `weights` has a row for each output.
    pub fn layer(&mut self, weights: &[f32], biases: &[f32]) {
        self.rounded(weights, weights.len() / biases.len(), LARGEST_WEIGHT);
        self.floats(biases);
    }
}
