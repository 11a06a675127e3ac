//! Products of small matrices of floats, read where they lie.
//!
//! Attention takes 168 products a sentence, of about 15 by 32 by 15. A general routine spends longer on packing them
//! than on multiplying. Like the [functions of rows](super::floats), they give the same bits on every CPU.

use std::ops::Range;

use rten_simd::ops::NumOps;
use rten_simd::{Isa, Simd, SimdOp};

/// Some of the columns of a matrix that is stored by rows.
#[derive(Clone, Copy)]
pub(super) struct Strided<'a> {
    /// From the first of them on.
    values: &'a [f32],
    stride: usize,
    rows: usize,
    columns: usize,
}

impl<'a> Strided<'a> {
    /// There must be a row.
    pub fn new(values: &'a [f32], stride: usize, columns: Range<usize>) -> Self {
        Self { values: &values[columns.start..], stride, rows: values.len() / stride, columns: columns.len() }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &'a [f32] {
        &self.values[row * self.stride..][..self.columns]
    }

    /// Its columns, end to end.
    pub fn transposed(&self) -> Vec<f32> {
        let mut columns = vec![0.0; self.rows * self.columns];
        for row in 0..self.rows {
            columns.chunks_exact_mut(self.rows).zip(self.row(row)).for_each(|(column, &value)| column[row] = value);
        }
        columns
    }

    /// Writes `self × right` to rows of `out` that begin `stride` apart.
    pub fn multiply(self, right: Strided<'_>, out: &mut [f32], stride: usize) {
        Product { left: self, right, out, stride }.dispatch();
    }
}

struct Product<'a> {
    left: Strided<'a>,
    right: Strided<'a>,
    out: &'a mut [f32],
    stride: usize,
}

impl SimdOp for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn eval<I: Isa>(self, isa: I) {
        /// So many sums at once hide the latency of an addition.
        const ROWS: usize = 8;
        let (Self { left, right, out, stride }, ops) = (self, isa.f32());
        for top in (0..left.rows).step_by(ROWS) {
            // Rows past the last repeat it, and columns past the last are whatever lies there. Neither is stored.
            let mut rows = [left.row(top); ROWS];
            for (below, row) in rows.iter_mut().enumerate() {
                *row = left.row((top + below).min(left.rows - 1));
            }
            for first in (0..right.columns).step_by(ops.len()) {
                let mut sums = [ops.zero(); ROWS];
                for inner in 0..left.columns {
                    let rest = &right.values[inner * right.stride + first..];
                    let factors = if rest.len() >= ops.len() { ops.load(rest) } else { ops.load_pad(rest).0 };
                    for (sum, row) in sums.iter_mut().zip(rows) {
                        *sum = ops.add(*sum, ops.mul(ops.splat(row[inner]), factors));
                    }
                }
                for (row, sum) in (top..left.rows).zip(sums) {
                    let rest = &mut out[row * stride..][first..right.columns];
                    match rest.len() {
                        length if length < ops.len() => rest.copy_from_slice(&sum.to_array().as_ref()[..length]),
                        _ => ops.store(sum, rest),
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_is_the_plain_one_and_writes_nothing_else() {
        let numbers = |count: usize| (0..count).map(|n| (n * n % 23) as f32 - 11.0).collect::<Vec<_>>();
        for (rows, depth, columns) in [(1, 1, 1), (2, 32, 2), (8, 5, 16), (9, 9, 32), (19, 3, 37)] {
            let (a, b) = (numbers(rows * (depth + 3)), numbers(columns * (depth + 1)));
            let by_rows = Strided::new(&b, depth + 1, 1..depth + 1).transposed();
            let mut out = vec![0.5; rows * (columns + 2)];
            let right = Strided::new(&by_rows, columns, 0..columns);
            Strided::new(&a, depth + 3, 2..depth + 2).multiply(right, &mut out, columns + 2);
            for (row, found) in a.chunks(depth + 3).zip(out.chunks(columns + 2)) {
                let dot = |column: &[f32]| row[2..].iter().zip(&column[1..]).map(|(x, y)| x * y).sum::<f32>();
                assert_eq!(found, b.chunks(depth + 1).map(dot).chain([0.5; 2]).collect::<Vec<_>>());
            }
        }
    }
}
