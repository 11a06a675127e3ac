//! Semirings, and how they become M-monoids.

use super::{Cycle, Laws, MMonoid, Monoid, Weight, Weighted};
use crate::Result;

/// A [`Monoid`] with an associative product that distributes over the sum.
///
/// As an [`MMonoid`], a rule multiplies its premises from left to right, and then its own
/// weight. To give rules values of your own, see [`Lift`].
pub trait Semiring: Monoid {
    /// The unit of the product.
    fn one(&self) -> Self::Value;

    /// `left ⊗ right`.
    fn mul(&self, left: &Self::Value, right: &Self::Value) -> Self::Value;

    /// The value of a weight other than 0 and 1. By default weights are ignored.
    fn weight(&self, _weight: Weight) -> Self::Value {
        self.one()
    }

    /// The least solution for items that derive each other; by default, by iteration.
    fn closure(&self, cycle: &Cycle<'_, Weight, Self::Value>) -> Result<Vec<Self::Value>> {
        cycle.iterate(self)
    }
}

#[inline(always)]
fn product<S: Semiring + ?Sized>(semiring: &S, factors: &[&S::Value]) -> S::Value {
    match factors {
        [] => semiring.one(),
        [only] => (*only).clone(),
        [first, second, rest @ ..] => {
            rest.iter().fold(semiring.mul(first, second), |left, right| semiring.mul(&left, right))
        }
    }
}

impl<R: Weighted, S: Semiring + ?Sized> MMonoid<R> for S {
    #[inline(always)]
    fn apply(&self, rule: &R, premises: &[&S::Value]) -> S::Value {
        let (weight, is_unary, premises) = (rule.weight(), premises.len() == 1, product(self, premises));
        if S::DENSE && is_unary {
            // The same, but a loop over many premises has no branch in it.
            let factor = match weight.ln() {
                0.0 => self.one(),
                f64::NEG_INFINITY => self.zero(),
                _ => self.weight(weight),
            };
            self.mul(&premises, &factor)
        } else if weight.ln() == 0.0 {
            premises
        } else if weight.is_zero() {
            self.zero()
        } else {
            self.mul(&premises, &self.weight(weight))
        }
    }

    #[inline]
    fn group(&self, premises: &[&S::Value]) -> Option<S::Value> {
        Some(product(self, premises))
    }

    fn distributes(&self) -> bool {
        true
    }

    fn solve(&self, cycle: &Cycle<'_, R, S::Value>) -> Result<Vec<S::Value>> {
        cycle.solve_weighted(|rule| (rule.weight(), None), |cycle| self.closure(cycle))
    }
}

/// `Lift(semiring, f)` gives each rule the value `f(rule)` in place of its weight.
///
/// ```
/// use underlink::algebra::{Lift, Tropical};
/// use underlink::pregroup::{Sentence, Step, StepKind};
///
/// let total_link_length = Lift(Tropical::new(), |step: &Step| match step.kind() {
///     StepKind::Link { left, right } => (right - left) as f64,
///     _ => 0.0,
/// });
/// let sentence: Sentence = "n | n.r s n.l | n".parse()?;
/// assert_eq!(sentence.evaluate(&total_link_length, &Default::default())?, 2.0);
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Lift<S, F>(pub S, pub F);

impl<S: Semiring, F> Monoid for Lift<S, F> {
    type Value = S::Value;
    const DENSE: bool = S::DENSE;

    fn zero(&self) -> S::Value {
        self.0.zero()
    }

    #[inline]
    fn add(&self, sum: &mut S::Value, term: S::Value) {
        self.0.add(sum, term);
    }

    fn is_zero(&self, value: &S::Value) -> bool {
        self.0.is_zero(value)
    }

    fn laws(&self) -> Laws {
        // The order laws speak of weights, which `F` replaces.
        (self.0.laws() | Laws::DISTRIBUTIVE) - Laws::INFERIOR - Laws::VITERBI
    }
}

impl<R, S: Semiring, F: Fn(&R) -> S::Value> MMonoid<R> for Lift<S, F> {
    #[inline]
    fn apply(&self, rule: &R, premises: &[&S::Value]) -> S::Value {
        self.0.mul(&product(&self.0, premises), &self.1(rule))
    }

    fn group(&self, premises: &[&S::Value]) -> Option<S::Value> {
        Some(product(&self.0, premises))
    }

    fn solve(&self, cycle: &Cycle<'_, R, S::Value>) -> Result<Vec<S::Value>> {
        cycle.solve_weighted(|rule| (Weight::ONE, Some(self.1(rule))), |cycle| self.0.closure(cycle))
    }
}
