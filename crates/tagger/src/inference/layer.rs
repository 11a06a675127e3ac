//! The layers of a trained network.

use pulp::bytemuck::{cast, cast_slice, cast_slice_mut};
use rten_simd::{Isa, SimdOp};

use super::bytes::{LARGEST_WEIGHT, Reader, damaged};
use super::floats::{Normalise, ROUND, least, most};
use super::integers::Weights;
use super::matrix::{Packed, add_to, rows};
use crate::Result;

/// A matrix and a bias.
pub(super) trait Affine {
    /// A row of outputs for each row of inputs.
    fn apply(&self, inputs: &[f32]) -> Vec<f32>;
}

pub(super) struct Float {
    inputs: usize,
    weights: Packed,
    biases: Vec<f32>,
}

impl Float {
    /// `weights` has a row for each output, and then each output's bias.
    pub fn new(inputs: usize, weights: &[f32]) -> Self {
        let (matrix, biases) = weights.split_at(weights.len() / (inputs + 1) * inputs);
        Self { inputs, weights: Packed::new(rows(matrix, inputs).transposed()), biases: biases.to_vec() }
    }
}

impl Affine for Float {
    fn apply(&self, inputs: &[f32]) -> Vec<f32> {
        let mut outputs = self.biases.repeat(inputs.len() / self.inputs);
        self.weights.add_product(rows(inputs, self.inputs), &mut outputs);
        outputs
    }
}

/// Multiplies bytes, which is faster than floats. Each row of inputs is rounded to 256 levels of its own.
pub(super) struct Quantised {
    inputs: usize,
    weights: Weights,
    /// For each output: what a weight of 1 stands for, the sum of its weights, and its bias.
    scales: Vec<f32>,
    sums: Vec<f32>,
    biases: Vec<f32>,
}

impl Quantised {
    pub fn read(reader: &mut Reader<'_>, inputs: usize, outputs: usize) -> Result<Self> {
        let scales = reader.floats(outputs)?;
        let values: &[i8] = cast_slice(reader.take(outputs.saturating_mul(inputs))?);
        let biases = reader.floats(outputs)?;
        if values.iter().fold(0, |most, value| value.unsigned_abs().max(most)) > LARGEST_WEIGHT.unsigned_abs() {
            return Err(damaged("a weight is out of range"));
        }
        let sum = |row: &[i8]| row.iter().map(|&value| i32::from(value)).sum::<i32>() as f32;
        let sums = values.chunks(inputs).zip(&scales).map(|(row, scale)| sum(row) * scale).collect();
        Ok(Self { inputs, weights: Weights::new(values, inputs), scales, sums, biases })
    }

    #[inline(always)]
    fn multiply(&self, isa: impl Isa, inputs: &[f32], outputs: &mut [f32]) {
        let (count, depth) = (inputs.len() / self.inputs, self.weights.depth());
        let (mut levels, mut ranges) = (vec![0; count * depth], Vec::with_capacity(count));
        for (row, levels) in inputs.chunks(self.inputs).zip(levels.chunks_mut(depth)) {
            let (least, most) = (least(isa, row), most(isa, row));
            let step = (most - least).max(1e-20) / 255.0;
            let levels_a_unit = step.recip();
            for (level, x) in levels.iter_mut().zip(row) {
                // This vectorises, where a cast would not.
                *level = ((x - least) * levels_a_unit + ROUND).to_bits() as u8;
            }
            ranges.push((least, step));
        }
        // Each product lies for a moment where its output will, which spares a buffer.
        self.weights.multiply(&levels, cast_slice_mut(outputs));
        for (row, (least, step)) in outputs.chunks_mut(self.biases.len()).zip(ranges) {
            for (((output, scale), sum), bias) in row.iter_mut().zip(&self.scales).zip(&self.sums).zip(&self.biases) {
                let product: i32 = cast(*output);
                *output = bias + (product as f32 * step * scale + least * sum);
            }
        }
    }
}

impl Affine for Quantised {
    fn apply(&self, inputs: &[f32]) -> Vec<f32> {
        /// The levels of so many rows stay in the cache.
        const ROWS: usize = 96;
        let width = self.biases.len();
        let mut outputs = vec![0.0; inputs.len() / self.inputs * width];
        for (inputs, outputs) in inputs.chunks(ROWS * self.inputs).zip(outputs.chunks_mut(ROWS * width)) {
            Multiply { layer: self, inputs, outputs }.dispatch();
        }
        outputs
    }
}

/// Has [`Quantised::multiply`] compiled for each kind of vector.
struct Multiply<'a> {
    layer: &'a Quantised,
    inputs: &'a [f32],
    outputs: &'a mut [f32],
}

impl SimdOp for Multiply<'_> {
    type Output = ();

    #[inline(always)]
    fn eval<I: Isa>(self, isa: I) {
        self.layer.multiply(isa, self.inputs, self.outputs);
    }
}

/// Rows of signed bytes, each with its scale.
pub(super) struct Table {
    width: usize,
    scales: Vec<f32>,
    values: Vec<i8>,
}

impl Table {
    pub fn read(reader: &mut Reader<'_>, rows: usize, width: usize) -> Result<Self> {
        let scales = reader.floats(rows)?;
        let values = reader.take(rows.saturating_mul(width))?.iter().map(|&byte| byte as i8).collect();
        Ok(Self { width, scales, values })
    }

    pub fn add_row(&self, row: usize, sums: &mut [f32]) {
        let (values, scale) = (&self.values[row * self.width..][..self.width], self.scales[row]);
        sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += f32::from(value) * scale);
    }
}

/// Layer normalisation.
pub(super) struct Norm {
    gains: Vec<f32>,
    biases: Vec<f32>,
}

impl Norm {
    pub fn read(reader: &mut Reader<'_>, width: usize) -> Result<Self> {
        Ok(Self { gains: reader.floats(width)?, biases: reader.floats(width)? })
    }

    /// Normalises each row of `states + change`, in place.
    pub fn apply(&self, states: &mut [f32], change: &[f32]) {
        add_to(states, change);
        Normalise { rows: states, gains: &self.gains, biases: &self.biases }.dispatch();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::bytes::Writer;

    #[test]
    fn bytes_multiply_nearly_as_floats_do() {
        let (inputs, outputs) = (70, 19);
        let numbers = |count: usize| (1..=count).map(|n| ((n * n) as f64).sin() as f32).collect::<Vec<_>>();
        let (weights, given) = (numbers((inputs + 1) * outputs), numbers(107 * inputs));
        let mut writer = Writer::default();
        writer.layer(&weights[..inputs * outputs], &weights[inputs * outputs..]);
        let layer = Quantised::read(&mut Reader::new(&writer.0), inputs, outputs).unwrap();
        let rounded = layer.apply(&given);
        assert_eq!(given.chunks(inputs).flat_map(|row| layer.apply(row)).collect::<Vec<_>>(), rounded);
        let exact = Float::new(inputs, &weights).apply(&given);
        assert_eq!(rounded.len(), 107 * outputs);
        assert!(rounded.iter().zip(&exact).all(|(a, b)| (a - b).abs() < 0.2), "{rounded:?} {exact:?}");
    }
}
