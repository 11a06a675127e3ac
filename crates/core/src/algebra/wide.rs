//! A float whose exponent does not run out.

use std::ops::{Add, AddAssign, Div, Mul, Range};

use super::Weight;

/// A number in [0, ∞] with the precision of `f64` and practically no bound on its exponent.
///
/// Sums and products cost a few instructions, where logarithms would cost an `exp` each. The exponent is itself a
/// float, so a number beyond about e<sup>±10<sup>18</sup></sup> keeps only its logarithm, and not its digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide {
    /// In [2^-256, 2^256), or 0, or ∞.
    digits: f64,
    /// A whole number: the power of 2^512. It is −∞ for 0 and ∞ for ∞.
    scale: f64,
}

#[inline]
const fn two_to(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

const USUAL: Range<f64> = two_to(-256)..two_to(256);
const LN_STEP: f64 = 512.0 * std::f64::consts::LN_2;

impl Wide {
    /// 0.
    pub const ZERO: Self = Self { digits: 0.0, scale: f64::NEG_INFINITY };
    /// 1.
    pub const ONE: Self = Self { digits: 1.0, scale: 0.0 };
    /// The value of a sum that diverges.
    pub const INFINITY: Self = Self { digits: f64::INFINITY, scale: f64::INFINITY };

    /// From a float ≥ 0. A negative one, or NaN, gives 0.
    #[inline]
    pub fn new(value: f64) -> Self {
        Self::normal(value, 0.0)
    }

    #[inline(always)]
    fn normal(digits: f64, scale: f64) -> Self {
        if USUAL.contains(&digits) { Self { digits, scale } } else { Self::shift(digits, scale) }
    }

    #[inline(never)]
    fn shift(digits: f64, scale: f64) -> Self {
        if digits == f64::INFINITY {
            Self::INFINITY
        } else if digits >= 1.0 {
            Self::normal(digits * two_to(-512), scale + 1.0)
        } else if digits > 0.0 {
            Self::normal(digits * two_to(512), scale - 1.0)
        } else {
            // Also 0 × ∞, which is 0: no derivation uses the divergent part.
            Self::ZERO
        }
    }

    #[inline(never)]
    fn of_unusual(weight: Weight) -> Self {
        if weight.value().is_normal() || weight.is_zero() {
            return Self::new(weight.value());
        }
        let scale = (weight.ln() / LN_STEP).round();
        Self::normal((weight.ln() - scale * LN_STEP).clamp(-LN_STEP, LN_STEP).exp(), scale)
    }

    #[inline(never)]
    fn add_across_scales(self, other: Self) -> Self {
        let (large, small) = if self.scale > other.scale { (self, other) } else { (other, self) };
        if large.scale - small.scale > 1.0 {
            return large;
        }
        Self::normal(large.digits + small.digits * two_to(-512), large.scale)
    }

    /// The natural logarithm.
    pub fn ln(self) -> f64 {
        self.digits.ln() + self.scale * LN_STEP
    }

    /// The nearest `f64`, which may be 0 or ∞.
    pub fn to_f64(self) -> f64 {
        let half = 2f64.powi(256 * self.scale.clamp(-3.0, 3.0) as i32);
        self.digits * half * half
    }
}

impl From<Weight> for Wide {
    #[inline(always)]
    fn from(weight: Weight) -> Self {
        if USUAL.contains(&weight.value()) {
            Self { digits: weight.value(), scale: 0.0 }
        } else {
            Self::of_unusual(weight)
        }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.scale == other.scale {
            Self::normal(self.digits + other.digits, self.scale)
        } else {
            self.add_across_scales(other)
        }
    }
}

impl AddAssign for Wide {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::normal(self.digits * other.digits, self.scale + other.scale)
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self::normal(self.digits / other.digits, self.scale - other.scale)
    }
}
