//! Products of matrices. Sums run in one order whatever the width of the machine's vectors.

use pulp::Simd;

/// The columns in a panel: twice the widest vector.
const PANEL: usize = 32;

/// A view of a matrix that is stored row by row, or of its transpose.
#[derive(Clone, Copy)]
pub(crate) struct Matrix<'a> {
    values: &'a [f32],
    /// Rows and columns.
    shape: [usize; 2],
    strides: [usize; 2],
}

impl<'a> Matrix<'a> {
    pub fn new(values: &'a [f32], columns: usize) -> Self {
        Self { values, shape: [values.len() / columns, columns], strides: [columns, 1] }
    }

    pub fn of<const N: usize>(rows: &'a [[f32; N]]) -> Self {
        Self::new(rows.as_flattened(), N)
    }

    /// The first `count` columns alone.
    pub fn first_columns(self, count: usize) -> Self {
        Self { shape: [self.shape[0], count], ..self }
    }

    pub fn rows(self) -> usize {
        self.shape[0]
    }

    pub fn transposed(self) -> Self {
        Self { shape: [self.shape[1], self.shape[0]], strides: [self.strides[1], self.strides[0]], ..self }
    }

    /// Adds `self × right` to `out`, whose rows are as long as the [`padded`] ones of `right`.
    pub fn multiply(self, right: &Panels, out: &mut [f32]) {
        if right.rows > 0 {
            pulp::Arch::new().dispatch(Product(self, right, out));
        }
    }
}

/// A number of columns, made up to whole panels.
pub(crate) fn padded(columns: usize) -> usize {
    columns.next_multiple_of(PANEL)
}

/// The right side of a product, in panels of [`PANEL`] columns, so that it is read in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Panels {
    rows: usize,
    values: Vec<f32>,
}

impl From<Matrix<'_>> for Panels {
    fn from(matrix: Matrix) -> Self {
        let [rows, columns] = matrix.shape;
        let mut values = vec![0.0; rows * padded(columns)];
        for (panel, first) in values.chunks_exact_mut(rows.max(1) * PANEL).zip((0..).step_by(PANEL)) {
            let width = PANEL.min(columns - first);
            for (row, out) in panel.chunks_exact_mut(PANEL).enumerate() {
                let from = &matrix.values[row * matrix.strides[0] + first * matrix.strides[1]..];
                match matrix.strides[1] {
                    1 => out[..width].copy_from_slice(&from[..width]),
                    stride => (0..width).for_each(|column| out[column] = from[column * stride]),
                }
            }
        }
        Self { rows, values }
    }
}

struct Product<'a>(Matrix<'a>, &'a Panels, &'a mut [f32]);

impl Product<'_> {
    /// Adds the product's `R` rows from `first` on. `scratch` has room for as many rows of the left side.
    #[inline(always)]
    fn band<S: Simd, const R: usize>(&mut self, simd: S, first: usize, scratch: &mut [f32]) {
        let Self(left, right, out) = self;
        let columns = &mut scratch.as_chunks_mut::<R>().0[..right.rows];
        for (k, column) in columns.iter_mut().enumerate() {
            *column = std::array::from_fn(|row| left.values[(first + row) * left.strides[0] + k * left.strides[1]]);
        }
        let (vectors, width) = (PANEL * size_of::<f32>() / size_of::<S::f32s>(), right.values.len() / right.rows);
        for (index, panel) in right.values.chunks_exact(right.rows * PANEL).enumerate() {
            for start in (0..vectors).step_by(2) {
                let mut sums = [[simd.splat_f32s(0.0); 2]; R];
                for (column, row) in columns.iter().zip(S::as_simd_f32s(panel).0.chunks_exact(vectors)) {
                    for (&x, sums) in column.iter().zip(&mut sums) {
                        let x = simd.splat_f32s(x);
                        sums[0] = simd.add_f32s(sums[0], simd.mul_f32s(x, row[start]));
                        sums[1] = simd.add_f32s(sums[1], simd.mul_f32s(x, row[start + 1]));
                    }
                }
                for (row, sums) in sums.into_iter().enumerate() {
                    let out = S::as_mut_simd_f32s(&mut out[(first + row) * width + index * PANEL..][..PANEL]).0;
                    out[start] = simd.add_f32s(out[start], sums[0]);
                    out[start + 1] = simd.add_f32s(out[start + 1], sums[1]);
                }
            }
        }
    }
}

impl pulp::WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (rows, scratch) = (self.0.shape[0], &mut vec![0.0; 4 * self.1.rows]);
        for first in (0..rows).step_by(4) {
            match rows - first {
                1 => self.band::<S, 1>(simd, first, scratch),
                2 => self.band::<S, 2>(simd, first, scratch),
                3 => self.band::<S, 3>(simd, first, scratch),
                _ => self.band::<S, 4>(simd, first, scratch),
            }
        }
    }
}
