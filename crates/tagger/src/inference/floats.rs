//! Functions of rows of floats, which give the same bits on every CPU.
//!
//! Each layer rounds its inputs to bytes, so a change in a last bit grows until it can change a parse. Therefore no
//! product is fused with a sum here, which not every CPU can do, and sums are taken in one order, whatever the width
//! of a vector.
//!
//! Closures are inlined by force, so that they are compiled for the vector instructions of their caller.

use std::f32::consts::{FRAC_1_SQRT_2, LOG2_E};

use rten_simd::functional::simd_map;
use rten_simd::ops::{FloatOps, IntOps, NumOps};
use rten_simd::{Isa, Simd, SimdOp, SimdUnaryOp};

/// Adding this leaves the nearest whole number in the low bits.
pub(super) const ROUND: f32 = 12_582_912.0;

/// The floats in the widest vector.
const LANES: usize = 16;

/// The factors begin with that of the highest power.
#[inline(always)]
fn polynomial<I: Isa, const N: usize>(isa: I, x: I::F32, factors: [f32; N]) -> I::F32 {
    let ops = isa.f32();
    let mut sum = ops.splat(factors[0]);
    for &factor in &factors[1..] {
        sum = ops.add(ops.mul(sum, x), ops.splat(factor));
    }
    sum
}

/// `2^k e^r`, with `k` whole and `r` so small that a short Taylor series will do.
#[inline(always)]
fn exp<I: Isa>(isa: I, x: I::F32) -> I::F32 {
    /// Further out nothing matters beside 1, and products could be subnormal, which is slow.
    const FURTHEST: f32 = 70.0;
    /// In two parts, of which the first has exact multiples.
    const LN_2: [f32; 2] = [355.0 / 512.0, -2.121_944_4e-4];
    let ops = isa.f32();
    let x = ops.clamp(x, ops.splat(-FURTHEST), ops.splat(FURTHEST));
    // The low bits hold `k` with the bias of a float's exponent.
    let offset = ops.splat(ROUND + 127.0);
    let biased = ops.add(ops.mul(x, ops.splat(LOG2_E)), offset);
    let k = ops.sub(biased, offset);
    let r = ops.sub(ops.sub(x, ops.mul(k, ops.splat(LN_2[0]))), ops.mul(k, ops.splat(LN_2[1])));
    let power = isa.i32().shift_left::<23>(biased.reinterpret_cast()).reinterpret_cast();
    ops.mul(power, polynomial(isa, r, [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0]))
}

/// `top / (1 + e^(slope x)) + shift`
struct Logistic {
    top: f32,
    slope: f32,
    shift: f32,
}

impl SimdUnaryOp<f32> for Logistic {
    #[inline(always)]
    fn eval<I: Isa>(&self, isa: I, x: I::F32) -> I::F32 {
        let ops = isa.f32();
        let below = ops.add(ops.one(), exp(isa, ops.mul(x, ops.splat(self.slope))));
        ops.add(ops.div(ops.splat(self.top), below), ops.splat(self.shift))
    }
}

pub(crate) fn sigmoid(values: &mut [f32]) {
    Logistic { top: 1.0, slope: -1.0, shift: 0.0 }.map_mut(values);
}

pub(crate) fn tanh(values: &mut [f32]) {
    Logistic { top: 2.0, slope: -2.0, shift: -1.0 }.map_mut(values);
}

/// `max(x, 0) − |x| erfc(|x| / √2) / 2`, where `erfc` is nearly a polynomial to the power of −16.
pub(super) fn gelu(values: &mut [f32]) {
    /// Abramowitz and Stegun's formula 7.1.28.
    const ROOT: [f32; 7] = [4.30638e-5, 2.765672e-4, 1.520143e-4, 9.270527e-3, 4.228201e-2, 7.052308e-2, 1.0];
    struct Gelu;
    impl SimdUnaryOp<f32> for Gelu {
        #[inline(always)]
        fn eval<I: Isa>(&self, isa: I, x: I::F32) -> I::F32 {
            let ops = isa.f32();
            let size = ops.min(ops.abs(x), ops.splat(8.0));
            let mut power = polynomial(isa, ops.mul(size, ops.splat(FRAC_1_SQRT_2)), ROOT);
            for _ in 0..4 {
                power = ops.mul(power, power);
            }
            ops.sub(ops.max(x, ops.zero()), ops.div(size, ops.add(power, power)))
        }
    }
    Gelu.map_mut(values);
}

/// Folds every sixteenth value into one lane by `step`, and then joins the lanes, half with half.
#[inline(always)]
fn fold<I: Isa>(
    isa: I,
    values: &[f32],
    start: f32,
    step: impl Fn(I::F32, I::F32) -> I::F32,
    join: impl Fn(f32, f32) -> f32,
) -> f32 {
    let (ops, (whole, rest), mut lanes) = (isa.f32(), values.as_chunks::<LANES>(), [start; LANES]);
    for first in (0..LANES).step_by(ops.len()) {
        let mut own = ops.splat(start);
        for chunk in whole {
            own = step(own, ops.load(&chunk[first..]));
        }
        if first < rest.len() {
            let (last, within) = ops.load_pad(&rest[first..]);
            own = ops.select(step(own, last), own, within);
        }
        ops.store(own, &mut lanes[first..]);
    }
    for half in [8, 4, 2, 1] {
        for lane in 0..half {
            lanes[lane] = join(lanes[lane], lanes[lane + half]);
        }
    }
    lanes[0]
}

#[inline(always)]
fn sum<I: Isa>(isa: I, values: &[f32], term: impl Fn(I::F32) -> I::F32) -> f32 {
    fold(
        isa,
        values,
        0.0,
        #[inline(always)]
        |sum, x| isa.f32().add(sum, term(x)),
        |a, b| a + b,
    )
}

#[inline(always)]
pub(super) fn least<I: Isa>(isa: I, values: &[f32]) -> f32 {
    fold(
        isa,
        values,
        f32::MAX,
        #[inline(always)]
        |a, b| isa.f32().min(a, b),
        |a, b| if a < b { a } else { b },
    )
}

#[inline(always)]
pub(super) fn most<I: Isa>(isa: I, values: &[f32]) -> f32 {
    fold(
        isa,
        values,
        f32::MIN,
        #[inline(always)]
        |a, b| isa.f32().max(a, b),
        |a, b| if a > b { a } else { b },
    )
}

/// Turns each row of logits, times a positive `scale`, into probabilities.
pub(crate) fn softmax(rows: &mut [f32], width: usize, scale: f32) {
    Softmax { rows, width, scale }.dispatch();
}

struct Softmax<'a> {
    rows: &'a mut [f32],
    width: usize,
    scale: f32,
}

impl SimdOp for Softmax<'_> {
    type Output = ();

    #[inline(always)]
    fn eval<I: Isa>(self, isa: I) {
        let (ops, scale) = (isa.f32(), isa.f32().splat(self.scale));
        for row in self.rows.chunks_exact_mut(self.width) {
            let most = ops.splat(most(isa, row));
            simd_map(
                ops,
                row,
                #[inline(always)]
                |x| exp(isa, ops.mul(ops.sub(x, most), scale)),
            );
        }
        for row in self.rows.chunks_exact_mut(self.width) {
            let share = ops.splat(sum(isa, row, |x| x).recip());
            simd_map(
                ops,
                row,
                #[inline(always)]
                |x| ops.mul(x, share),
            );
        }
    }
}

/// Layer normalisation of each row.
pub(super) struct Normalise<'a> {
    pub rows: &'a mut [f32],
    pub gains: &'a [f32],
    pub biases: &'a [f32],
}

impl SimdOp for Normalise<'_> {
    type Output = ();

    #[inline(always)]
    fn eval<I: Isa>(self, isa: I) {
        let (ops, width) = (isa.f32(), self.gains.len());
        for row in self.rows.chunks_exact_mut(width) {
            let mean = sum(isa, row, |x| x) / width as f32;
            let squares = sum(
                isa,
                row,
                #[inline(always)]
                |x| ops.mul(ops.sub(x, ops.splat(mean)), ops.sub(x, ops.splat(mean))),
            );
            let scale = (squares / width as f32 + 1e-12).sqrt().recip();
            for ((x, gain), bias) in row.iter_mut().zip(self.gains).zip(self.biases) {
                *x = (*x - mean) * scale * gain + bias;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rten_simd::isa::GenericIsa;

    use super::*;

    fn assert_near(function: fn(&mut [f32]), plain: impl Fn(f64) -> f64) {
        let given: Vec<f32> = (-2000..=2000).map(|n| n as f32 / 97.0).chain([-1e30, -100.0, 100.0, 1e30]).collect();
        let mut found = given.clone();
        function(&mut found);
        for (x, y) in given.into_iter().map(f64::from).zip(found) {
            assert!((f64::from(y) - plain(x)).abs() < 2e-6 * plain(x).abs().max(1.0), "{y} at {x}");
        }
    }

    #[test]
    fn activations_are_near_their_definitions() {
        assert_near(sigmoid, |x| (1.0 + (-x).exp()).recip());
        assert_near(tanh, f64::tanh);
        let density = |x: f64| (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt();
        let up_to = |end: f64| (0..2000).map(|n| density((f64::from(n) + 0.5) * end / 2e3) * end / 2e3).sum::<f64>();
        assert_near(gelu, |x| x * (0.5 + up_to(x.clamp(-9.0, 9.0))));
    }

    /// The generic vectors have four lanes, and x86-64 has eight or sixteen.
    #[test]
    fn rows_are_right_and_the_same_in_vectors_of_any_width() {
        for width in 1..70 {
            let given: Vec<f32> = (1..=3 * width).map(|n| 30.0 * ((n * n) as f32).sin()).collect();
            let (mut own, mut generic) = (given.clone(), given.clone());
            softmax(&mut own, width, 0.5);
            Softmax { rows: &mut generic, width, scale: 0.5 }.eval(GenericIsa::new());
            assert_eq!(own, generic);
            for (logits, found) in given.chunks(width).zip(own.chunks(width)) {
                let total: f32 = logits.iter().map(|x| (x / 2.0).exp()).sum();
                assert!(logits.iter().zip(found).all(|(x, p)| ((x / 2.0).exp() / total - p).abs() < 1e-5));
            }

            let (mut own, mut generic) = (given.clone(), given.clone());
            let (gains, biases) = (&vec![2.0; width], &vec![1.0; width]);
            Normalise { rows: &mut own, gains, biases }.dispatch();
            Normalise { rows: &mut generic, gains, biases }.eval(GenericIsa::new());
            assert_eq!(own, generic);
            for row in own.chunks(width).filter(|_| width > 1) {
                let moment = |power| row.iter().map(|x| (x - 1.0).powi(power)).sum::<f32>() / width as f32;
                assert!(moment(1).abs() < 1e-4 && (moment(2) - 4.0).abs() < 1e-4, "{row:?}");
            }
        }
    }
}
