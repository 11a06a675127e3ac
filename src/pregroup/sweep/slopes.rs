//! How the marginals change with the log weights: inside-outside in the expectation semiring (Li and Eisner 2009).

use std::ops::{Add, Div, Mul};

use super::chart::Chart;
use super::outside::Backward;
use crate::algebra::{Lift, Monoid, Number, Semiring, Wide};
use crate::pregroup::columns::Columns;
use crate::pregroup::{Sentence, Step, StepKind};
use crate::{Budget, Marginals, Result};

/// A weight, and the derivative of its logarithm. Unlike the weight's own derivative, that cannot underflow.
#[derive(Clone, Copy, PartialEq)]
struct Dual(Wide, f64);

impl Add for Dual {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        match self.0 + other.0 {
            Wide::ZERO => self,
            sum => Self(sum, self.1 * (self.0 / sum).to_f64() + other.1 * (other.0 / sum).to_f64()),
        }
    }
}

impl Mul for Dual {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0, self.1 + other.1)
    }
}

impl Div for Dual {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self(self.0 / other.0, self.1 - other.1)
    }
}

impl Number for Dual {
    /// The derivative, so that the backward pass gives those of the marginals.
    fn float(self) -> f64 {
        self.0.to_f64() * self.1
    }
}

struct Expectation;

impl Monoid for Expectation {
    type Value = Dual;

    fn zero(&self) -> Dual {
        Dual(Wide::ZERO, 0.0)
    }

    fn add(&self, sum: &mut Dual, term: Dual) {
        *sum = *sum + term;
    }

    fn is_zero(&self, value: &Dual) -> bool {
        value.0 == Wide::ZERO
    }
}

impl Semiring for Expectation {
    fn one(&self) -> Dual {
        Dual(Wide::ONE, 0.0)
    }

    fn mul(&self, left: &Dual, right: &Dual) -> Dual {
        *left * *right
    }
}

impl Sentence {
    /// The derivative of each marginal, as the log weight of every entry, link and target grows at the rate that
    /// `direction` gives it. That is the Hessian of the log inside weight, times the direction. `None` with no parse.
    pub fn marginal_slopes(&self, direction: impl Fn(StepKind) -> f64, budget: &Budget) -> Result<Option<Marginals>> {
        let meter = budget.start();
        let rate = |kind| if kind == StepKind::Join { 0.0 } else { direction(kind) };
        let algebra = Lift(Expectation, |step: &Step| Dual(step.weight.into(), rate(step.kind())));
        let columns = Columns::new(self, &meter)?;
        let chart = Chart::new(&columns, &algebra, &meter)?;
        let steps = chart.total().map(|_| Backward(&chart, &columns, &meter).run()).transpose()?;
        Ok(steps.map(|steps| self.tally(steps.iter().map(|(step, slope)| (step, *slope)))))
    }
}
