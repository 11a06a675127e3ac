use super::{Cycle, Laws, Monoid, Semiring, Weight, Wide, newton};
use crate::Result;

/// The summed weight of all derivations, as a [`Wide`], which neither underflows nor overflows.
///
/// Cycles are solved by Newton's method. A sum that diverges is [`Wide::INFINITY`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Inside;

impl Monoid for Inside {
    type Value = Wide;

    #[inline]
    fn zero(&self) -> Wide {
        Wide::ZERO
    }

    #[inline]
    fn add(&self, sum: &mut Wide, term: Wide) {
        *sum += term;
    }

    fn laws(&self) -> Laws {
        Laws::DISTRIBUTIVE | Laws::COMMUTATIVE
    }

    fn score(&self, value: &Wide) -> f64 {
        value.ln()
    }
}

impl Semiring for Inside {
    fn one(&self) -> Wide {
        Wide::ONE
    }

    #[inline]
    fn mul(&self, left: &Wide, right: &Wide) -> Wide {
        *left * *right
    }

    #[inline]
    fn weight(&self, weight: Weight) -> Wide {
        weight.into()
    }

    fn closure(&self, cycle: &Cycle<'_, Weight, Wide>) -> Result<Vec<Wide>> {
        newton::solve(cycle)
    }
}
