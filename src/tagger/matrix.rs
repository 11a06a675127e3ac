//! Products of vectors with a matrix of weights.
//!
//! A matrix has a row for each input, and a last one for the bias. It is stored in panels of
//! [`PANEL`] columns, each row by row, so that a product reads memory in order. Sums run in one
//! order whatever the width of the machine's vectors.

use pulp::Simd;

/// A multiple of the widest vector.
pub(super) const PANEL: usize = 32;

/// Adds to `outs` the products of `inputs` with the rows of `matrix` from `first` on.
#[inline(always)]
pub(super) fn multiply<S: Simd, const R: usize>(
    simd: S,
    inputs: [&[f32]; R],
    matrix: &[f32],
    first: usize,
    outs: [&mut [f32]; R],
) {
    let (rows, width) = (matrix.len() / outs[0].len(), PANEL * size_of::<f32>() / size_of::<S::f32s>());
    for (index, panel) in matrix.chunks_exact(rows * PANEL).enumerate() {
        let panel = S::as_simd_f32s(&panel[first * PANEL..][..inputs[0].len() * PANEL]).0;
        for start in (0..width).step_by(4) {
            let vectors = width.min(4);
            let mut sums = [[simd.splat_f32s(0.0); 4]; R];
            for (k, row) in panel.chunks_exact(width).enumerate() {
                for r in 0..R {
                    let x = simd.splat_f32s(inputs[r][k]);
                    for v in 0..vectors {
                        sums[r][v] = simd.add_f32s(sums[r][v], simd.mul_f32s(x, row[start + v]));
                    }
                }
            }
            for r in 0..R {
                let out = &mut S::as_mut_simd_f32s(outs[r]).0[index * width + start..][..vectors];
                for v in 0..vectors {
                    out[v] = simd.add_f32s(out[v], sums[r][v]);
                }
            }
        }
    }
}

/// For each input, the product of its first `depth` elements with `matrix`, plus the bias.
#[inline(always)]
pub(super) fn multiply_all<S: Simd, const N: usize>(
    simd: S,
    inputs: &[[f32; N]],
    depth: usize,
    matrix: &[f32],
    width: usize,
) -> Vec<Vec<f32>> {
    let panels = matrix.chunks_exact(matrix.len() / width * PANEL);
    let bias: Vec<&[f32]> = panels.map(|panel| &panel[panel.len() - PANEL..]).collect();
    let mut outs = vec![bias.concat(); inputs.len()];
    for (inputs, outs) in inputs.chunks(3).zip(outs.chunks_mut(3)) {
        let input = |index: usize| &inputs[index][..depth];
        match outs {
            [a, b, c] => multiply(simd, [input(0), input(1), input(2)], matrix, 0, [a, b, c]),
            [a, b] => multiply(simd, [input(0), input(1)], matrix, 0, [a, b]),
            [a] => multiply(simd, [input(0)], matrix, 0, [a]),
            _ => {}
        }
    }
    outs
}

/// Adds the slope of `input × matrix` by the matrix to `gradient`, and returns that by the input.
#[inline(always)]
pub(super) fn multiply_back<S: Simd, const N: usize>(
    simd: S,
    input: &[f32; N],
    matrix: &[f32],
    slope: &[f32],
    gradient: &mut [f32],
) -> [f32; N] {
    let width = PANEL * size_of::<f32>() / size_of::<S::f32s>();
    let (matrix, slope, gradient) =
        (S::as_simd_f32s(matrix).0, S::as_simd_f32s(slope).0, S::as_mut_simd_f32s(gradient).0);
    let mut sums = [[0.0; PANEL]; N];
    let panels = matrix.chunks_exact(N * width).zip(gradient.chunks_exact_mut(N * width));
    for ((panel, gradient), slope) in panels.zip(slope.chunks_exact(width)) {
        // An input that was dropped out has no slope.
        for k in (0..N).filter(|&k| input[k] != 0.0) {
            let (x, sums) = (simd.splat_f32s(input[k]), S::as_mut_simd_f32s(&mut sums[k]).0);
            let (row, gradient) = (&panel[k * width..][..width], &mut gradient[k * width..][..width]);
            for v in 0..width {
                gradient[v] = simd.add_f32s(gradient[v], simd.mul_f32s(x, slope[v]));
                sums[v] = simd.add_f32s(sums[v], simd.mul_f32s(row[v], slope[v]));
            }
        }
    }
    let mut back = [0.0; N];
    for (back, sums) in back.iter_mut().zip(&sums) {
        *back = (0..8).map(|i| (sums[i] + sums[i + 8]) + (sums[i + 16] + sums[i + 24])).sum();
    }
    back
}
