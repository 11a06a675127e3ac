//! Activation functions. `exp` is a polynomial, so that it vectorises and every machine gives the same bits.

use super::matrix::padded;

#[inline(always)]
fn exp(x: f32) -> f32 {
    const ROUND: f32 = 12_582_912.0;
    let t = x.clamp(-80.0, 80.0) * std::f32::consts::LOG2_E;
    let shifted = t + ROUND;
    let r = (t - (shifted - ROUND)) * std::f32::consts::LN_2;
    let series = 1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * (1.0 / 24.0 + r * (1.0 / 120.0)))));
    series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23)
}

#[inline(always)]
pub(crate) fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + exp(-x))
}

#[inline(always)]
pub(crate) fn tanh(x: f32) -> f32 {
    2.0 * sigmoid(2.0 * x) - 1.0
}

/// Combines values in a fixed order that vectorises.
#[inline(always)]
fn reduce(values: &[f32], start: f32, combine: impl Fn(f32, f32) -> f32) -> f32 {
    let (chunks, rest) = values.as_chunks::<16>();
    let lanes = chunks.iter().fold([start; 16], |lanes, chunk| std::array::from_fn(|i| combine(lanes[i], chunk[i])));
    lanes.iter().chain(rest).fold(start, |all, &x| combine(all, x))
}

/// Turns the first `labels` of each row from logits into probabilities.
pub(crate) fn softmax(rows: &mut [f32], labels: usize) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for row in rows.chunks_exact_mut(padded(labels)) {
                // Padding is as unlikely as can be, and then impossible.
                row[labels..].fill(f32::MIN);
                let most = reduce(row, f32::MIN, |most, x| if x > most { x } else { most });
                row.iter_mut().for_each(|x| *x = exp(*x - most));
                row[labels..].fill(0.0);
                let scale = 1.0 / reduce(row, 0.0, |sum, x| sum + x);
                row.iter_mut().for_each(|x| *x *= scale);
            }
        },
    );
}
