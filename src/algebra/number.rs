//! What plain and wide floats have in common.

use std::ops::{Add, Div, Mul};

use super::{Weight, Wide};

/// The values of a sum semiring.
pub(crate) trait Number: Copy + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    fn of(weight: Weight) -> Self;
    fn float(self) -> f64;
}

impl Number for f64 {
    #[inline]
    fn of(weight: Weight) -> Self {
        weight.value()
    }

    #[inline]
    fn float(self) -> f64 {
        self
    }
}

impl Number for Wide {
    fn of(weight: Weight) -> Self {
        weight.into()
    }

    fn float(self) -> f64 {
        self.to_f64()
    }
}
