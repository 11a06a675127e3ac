//! The layers of a trained network.

use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix};
use rten_simd::SimdOp;
use rten_vecmath::{MinMax, Normalize, NormalizeOptions, Sum, SumSquareSub};

use super::bytes::{LARGEST_WEIGHT, Reader, damaged};
use super::matrix::{Packed, SHAPES, add_to, rows};
use crate::Result;

/// The bytes in the widest vector.
const VECTOR: usize = 64;

thread_local!(static BYTES: GemmExecutor<u8, i8, i32> = GemmExecutor::new());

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

/// Multiplies bytes, which is twice as fast as floats. Each row of inputs is rounded to 256 levels of its own.
pub(super) struct Quantised {
    inputs: usize,
    weights: PackedBMatrix<i8>,
    /// Those of a small layer, by output. A single row of inputs, as in an LSTM's step, is a third faster on these.
    /// Each row is padded with zeros to whole vectors, since what is left over is multiplied a byte at a time.
    unpacked: Option<Vec<i8>>,
    /// For each output: what a weight of 1 stands for, the sum of its weights, and its bias.
    scales: Vec<f32>,
    sums: Vec<f32>,
    biases: Vec<f32>,
}

impl Quantised {
    pub fn read(reader: &mut Reader<'_>, inputs: usize, outputs: usize) -> Result<Self> {
        const SMALL: usize = 1 << 18;
        let (Table { scales, values, .. }, biases) = (Table::read(reader, outputs, inputs)?, reader.floats(outputs)?);
        if values.iter().fold(0, |most, value| value.unsigned_abs().max(most)) > LARGEST_WEIGHT.unsigned_abs() {
            return Err(damaged("a weight is out of range"));
        }
        let sum = |row: &[i8]| row.iter().map(|&value| i32::from(value)).sum::<i32>() as f32;
        let sums = values.chunks(inputs).zip(&scales).map(|(row, scale)| sum(row) * scale).collect();
        let weights = BYTES.with(|gemm| gemm.prepack_b(rows(&values, inputs).transposed()));
        let padding = vec![0; inputs.next_multiple_of(VECTOR) - inputs];
        let padded = || values.chunks(inputs).flat_map(|row| [row, &padding]).collect::<Vec<_>>().concat();
        Ok(Self { inputs, weights, unpacked: (values.len() <= SMALL).then(padded), scales, sums, biases })
    }

    #[inline(always)]
    fn multiply(&self, inputs: &[f32]) -> Vec<f32> {
        /// Adding this leaves the nearest whole number in the low bits, which vectorises where a cast does not.
        const ROUND: f32 = 12_582_912.0;
        let (mut levels, mut ranges) = (vec![0; inputs.len()], Vec::new());
        for (row, levels) in inputs.chunks(self.inputs).zip(levels.chunks_mut(self.inputs)) {
            let (least, most) = MinMax::new(row).dispatch();
            let step = (most - least).max(1e-20) / 255.0;
            let levels_a_unit = step.recip();
            for (level, x) in levels.iter_mut().zip(row) {
                *level = ((x - least) * levels_a_unit + ROUND).to_bits() as u8;
            }
            ranges.push((least, step));
        }
        let width = self.biases.len();
        let (mut products, mut outputs) = (vec![0; ranges.len() * width], self.biases.repeat(ranges.len()));
        let (depth, right) = match &self.unpacked {
            Some(values) if ranges.len() == 1 => {
                let depth = self.inputs.next_multiple_of(VECTOR);
                levels.resize(depth, 0);
                (depth, GemmInputB::Unpacked(rows(values, depth).transposed()))
            }
            _ => (self.inputs, GemmInputB::Packed(&self.weights)),
        };
        let left = GemmInputA::Unpacked(rows(&levels, depth));
        BYTES.with(|gemm| gemm.gemm(&mut products, left, right, GemmOptions::default())).expect(SHAPES);
        for ((row, products), (least, step)) in outputs.chunks_mut(width).zip(products.chunks(width)).zip(ranges) {
            for (((output, &product), scale), sum) in row.iter_mut().zip(products).zip(&self.scales).zip(&self.sums) {
                *output += product as f32 * step * scale + least * sum;
            }
        }
        outputs
    }
}

impl Affine for Quantised {
    fn apply(&self, inputs: &[f32]) -> Vec<f32> {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || self.multiply(inputs),
        )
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
        for row in states.chunks_mut(self.gains.len()) {
            let mean = Sum::new(row).dispatch() / row.len() as f32;
            let variance = SumSquareSub::new(row, mean).dispatch() / row.len() as f32;
            let options = NormalizeOptions {
                pre_scale_bias: mean,
                scale: (variance + 1e-12).sqrt().recip(),
                element_scale: Some(&self.gains),
                bias: 0.0,
                element_bias: Some(&self.biases),
            };
            Normalize::new_mut(row, options).dispatch();
        }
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
        let (weights, given) = (numbers((inputs + 1) * outputs), numbers(7 * inputs));
        let mut writer = Writer::default();
        writer.layer(&weights[..inputs * outputs], &weights[inputs * outputs..]);
        let layer = Quantised::read(&mut Reader::new(&writer.0), inputs, outputs).unwrap();
        let rounded = layer.apply(&given);
        assert_eq!(given.chunks(inputs).flat_map(|row| layer.apply(row)).collect::<Vec<_>>(), rounded);
        let exact = Float::new(inputs, &weights).apply(&given);
        assert_eq!(rounded.len(), 7 * outputs);
        assert!(rounded.iter().zip(&exact).all(|(a, b)| (a - b).abs() < 0.15), "{rounded:?} {exact:?}");
    }
}
