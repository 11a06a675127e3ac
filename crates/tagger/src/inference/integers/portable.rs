//! Products of bytes on any CPU, by `rten-gemm`.

use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix};

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use crate::inference::matrix::on_one_thread as run;
use crate::inference::matrix::{SHAPES, rows};

thread_local!(static BYTES: GemmExecutor<u8, i8, i32> = GemmExecutor::new());

pub(crate) struct Weights {
    depth: usize,
    packed: PackedBMatrix<i8>,
    /// Those of a small layer, by output. A single row of levels, as in an LSTM's step, is a third faster on these.
    unpacked: Option<Vec<i8>>,
}

impl Weights {
    /// `values` has a row for each output.
    pub fn new(values: &[i8], inputs: usize) -> Self {
        const SMALL: usize = 1 << 18;
        /// Rows are padded to whole vectors, since what is left over is multiplied a byte at a time.
        const VECTOR: usize = 16;
        let depth = inputs.next_multiple_of(VECTOR);
        let padding = vec![0; depth - inputs];
        let padded = values.chunks(inputs).flat_map(|row| [row, &padding]).collect::<Vec<_>>().concat();
        let packed = BYTES.with(|gemm| gemm.prepack_b(rows(&padded, depth).transposed()));
        Self { depth, packed, unpacked: (values.len() <= SMALL).then_some(padded) }
    }

    /// The length of a row of levels: the inputs, and some padding.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Writes a row of products for each row of levels.
    pub fn multiply(&self, levels: &[u8], products: &mut [i32]) {
        let right = match &self.unpacked {
            Some(values) if levels.len() == self.depth => GemmInputB::Unpacked(rows(values, self.depth).transposed()),
            _ => GemmInputB::Packed(&self.packed),
        };
        let left = GemmInputA::Unpacked(rows(levels, self.depth));
        BYTES.with(|gemm| gemm.gemm(products, left, right, GemmOptions::default())).expect(SHAPES);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_are_exact() {
        super::super::check(|values, inputs, levels, products| {
            let weights = Weights::new(values, inputs);
            weights.multiply(&levels(weights.depth()), products);
        });
    }
}
