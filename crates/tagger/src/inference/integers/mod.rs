//! Exact products of unsigned and signed bytes, which are most of a network's work.
//!
//! x86-64 has a kernel of our own. Elsewhere `rten-gemm` does it, since stable Rust lacks Arm's dot products.

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(not(target_arch = "x86_64"))]
pub(super) use portable::{Weights, run};
#[cfg(target_arch = "x86_64")]
pub(super) use x86::{Weights, run};

/// Holds a kernel against the plain product, on shapes that leave every kind of remainder, and on the extremes at
/// which sums could saturate. It gets the weights, the number of inputs, and a way to get rows of levels of any width.
#[cfg(test)]
fn check(multiply: impl Fn(&[i8], usize, &dyn Fn(usize) -> Vec<u8>, &mut [i32])) {
    use rand::{RngExt, SeedableRng};

    use super::bytes::LARGEST_WEIGHT;

    let mut random = rand_pcg::Pcg64::seed_from_u64(0);
    let shapes = [(1, 1), (3, 16), (70, 19), (64, 64), (129, 150), (384, 65)];
    for ((inputs, outputs), rows) in shapes.into_iter().flat_map(|shape| (1..=14).map(move |rows| (shape, rows))) {
        let mut weights: Vec<i8> =
            (0..outputs * inputs).map(|_| random.random_range(-LARGEST_WEIGHT..=LARGEST_WEIGHT)).collect();
        let mut levels: Vec<u8> = (0..rows * inputs).map(|_| random.random()).collect();
        if rows > 2 {
            weights[..inputs].fill(if rows % 2 == 0 { LARGEST_WEIGHT } else { -LARGEST_WEIGHT });
            levels[..inputs].fill(u8::MAX);
        }
        let dot = |row: &[u8], column: &[i8]| row.iter().zip(column).map(|(&a, &b)| i32::from(a) * i32::from(b)).sum();
        let plain: Vec<i32> =
            levels.chunks(inputs).flat_map(|row| weights.chunks(inputs).map(move |column| dot(row, column))).collect();
        let padded = |depth| levels.chunks(inputs).flat_map(|row| [row, &vec![0; depth - inputs]].concat()).collect();
        let mut products = vec![0; plain.len()];
        multiply(&weights, inputs, &padded, &mut products);
        assert_eq!(products, plain, "{rows} rows, {inputs} inputs, {outputs} outputs");
    }
}
