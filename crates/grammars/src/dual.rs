//! Numbers that carry a derivative. Inside-outside in them gives the derivatives of the marginals (Li and Eisner 2009).

use std::ops::{Add, Div, Mul};

use crate::algebra::solving::{Closed, Number};
use crate::algebra::{Monoid, Semiring};

/// A weight, and the derivative of its logarithm. Unlike the weight's own derivative, that cannot underflow.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Dual<V>(pub V, pub f64);

impl<V: Number> Add for Dual<V> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        // Where the sum is 0, so are both shares.
        let sum = self.0 + other.0;
        Self(sum, self.1 * (self.0 / sum).float() + other.1 * (other.0 / sum).float())
    }
}

impl<V: Number> Mul for Dual<V> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0, self.1 + other.1)
    }
}

impl<V: Number> Div for Dual<V> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self(self.0 / other.0, self.1 - other.1)
    }
}

impl<V: Number> Number for Dual<V> {
    /// The derivative, so that the backward pass gives those of the marginals.
    fn float(self) -> f64 {
        self.0.float() * self.1
    }
}

/// Over a sum semiring in which 0 / 0 is 0.
pub(crate) struct Expectation<S>(pub S);

impl<S: Monoid<Value: Number>> Monoid for Expectation<S> {
    type Value = Dual<S::Value>;

    fn zero(&self) -> Self::Value {
        Dual(self.0.zero(), 0.0)
    }

    fn add(&self, sum: &mut Self::Value, term: Self::Value) {
        *sum = *sum + term;
    }

    fn is_zero(&self, value: &Self::Value) -> bool {
        self.0.is_zero(&value.0)
    }
}

impl<S: Semiring<Value: Number>> Semiring for Expectation<S> {
    fn one(&self) -> Self::Value {
        Dual(self.0.one(), 0.0)
    }

    fn mul(&self, left: &Self::Value, right: &Self::Value) -> Self::Value {
        *left * *right
    }
}

impl<S: Semiring<Value: Number>> Closed for Expectation<S> {}

/// A plain float, and its own derivative. It needs no division to add, but has no more range than a float.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Tangent(pub f64, pub f64);

impl Add for Tangent {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Mul for Tangent {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0, self.0 * other.1 + self.1 * other.0)
    }
}

impl Div for Tangent {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let ratio = self.0 / other.0;
        Self(ratio, (self.1 - ratio * other.1) / other.0)
    }
}

impl Number for Tangent {
    /// The derivative, as for [`Dual`].
    #[inline(always)]
    fn float(self) -> f64 {
        self.1
    }
}

/// [`Expectation`] in plain floats.
pub(crate) struct Tangents;

impl Monoid for Tangents {
    type Value = Tangent;
    const DENSE: bool = true;

    #[inline(always)]
    fn zero(&self) -> Tangent {
        Tangent(0.0, 0.0)
    }

    #[inline(always)]
    fn add(&self, sum: &mut Tangent, term: Tangent) {
        *sum = *sum + term;
    }

    #[inline(always)]
    fn is_zero(&self, value: &Tangent) -> bool {
        value.0 == 0.0
    }
}

impl Semiring for Tangents {
    #[inline(always)]
    fn one(&self) -> Tangent {
        Tangent(1.0, 0.0)
    }

    #[inline(always)]
    fn mul(&self, left: &Tangent, right: &Tangent) -> Tangent {
        *left * *right
    }
}

impl Closed for Tangents {}
