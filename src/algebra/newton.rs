//! Newton's method for sums over cycles (Etessami and Yannakakis; Esparza, Kiefer and
//! Luttenberger). From zero it rises to the least solution, in one step if the system is linear.

use smallvec::SmallVec;

use super::{Closure, Cycle, Inside, Operation, Real, Weight, Wide};
use crate::Result;
use crate::budget::Meter;

/// A cycle whose weight is this close to 1 counts as divergent: rounding cannot tell.
const SMALLEST_PIVOT: f64 = 1e-13;
/// The relative residual at which a solution is accepted.
const RESIDUAL: f64 = 4e-15;
/// At worst, on a critical system, a step gains one bit.
const STEPS: usize = 200;
/// A system with more unknowns is taken to be sparse.
const DENSE: usize = 100;

struct Monomial {
    head: usize,
    coefficient: f64,
    unknowns: SmallVec<[usize; 2]>,
}

/// The least solution, with ∞ where the sum diverges.
pub(super) fn solve(cycle: &Cycle<'_, Weight, Wide>) -> Result<Vec<Wide>> {
    // Each unknown is measured in units of a first lower bound, which keeps plain floats in range.
    let mut units = vec![Wide::ZERO; cycle.size];
    loop {
        let mut found = false;
        for (unit, bound) in cycle.step(&Inside, &units)?.into_iter().zip(&mut units) {
            if *bound == Wide::ZERO && unit != Wide::ZERO {
                (*bound, found) = (unit, true);
            }
        }
        if !found {
            break;
        }
    }
    // A bound that is far too low improves by iteration.
    for _ in 0..cycle.size.min(64) {
        units = cycle.step(&Inside, &units)?;
    }
    let solution = if units.contains(&Wide::INFINITY) { None } else { rise(&monomials(cycle, &units), cycle)? };
    let unknowns = units.iter().enumerate();
    Ok(unknowns.map(|(i, &unit)| unit * solution.as_ref().map_or(Wide::INFINITY, |x| Wide::new(x[i]))).collect())
}

fn monomials(cycle: &Cycle<'_, Weight, Wide>, units: &[Wide]) -> Vec<Monomial> {
    let terms = cycle.terms.iter().filter(|term| units[term.head] != Wide::ZERO);
    terms
        .map(|term| {
            let weight = term.rule.map_or(Wide::ONE, |&weight| weight.into());
            let value = term.premises.iter().fold(weight, |product, p| product * *p.value(units));
            let coefficient = (value / units[term.head]).to_f64();
            Monomial { head: term.head, coefficient, unknowns: term.unknowns().collect() }
        })
        .collect()
}

fn rise(system: &[Monomial], cycle: &Cycle<'_, Weight, Wide>) -> Result<Option<Vec<f64>>> {
    let mut x = vec![0.0; cycle.size];
    for _ in 0..STEPS {
        // Solve d = F′(x) d + F(x) − x.
        let mut slopes = Vec::new();
        let mut residual: Vec<f64> = x.iter().map(|x: &f64| -x).collect();
        for Monomial { head, coefficient, unknowns } in system {
            let without = |skip| unknowns.iter().enumerate().filter(move |(k, _)| *k != skip).map(|(_, &j)| x[j]);
            residual[*head] += coefficient * without(usize::MAX).product::<f64>();
            for (k, &from) in unknowns.iter().enumerate() {
                let factor = coefficient * without(k).product::<f64>();
                slopes.push(Operation { to: *head as u32, from: from as u32, factor });
            }
        }
        if residual.iter().zip(&x).all(|(r, x)| r.abs() <= RESIDUAL * x) {
            return Ok(Some(x));
        }
        if cycle.size > DENSE {
            let real = Real::new();
            Closure::new(&real, cycle.size, slopes, &cycle.meter.clone())?.solve(&real, &mut residual);
        } else if !eliminate(&slopes, &mut residual, cycle.meter)? {
            return Ok(None);
        }
        x.iter_mut().zip(&residual).for_each(|(x, d)| *x += d);
        if !x.iter().all(|x| x.is_finite()) {
            return Ok(None);
        }
        // Rounding in a long sum can keep the residual up when the steps have stopped.
        if residual.iter().zip(&x).all(|(d, x)| d.abs() <= 1e-12 * x) {
            break;
        }
    }
    Ok(Some(x))
}

/// Gaussian elimination in place. All pivots of I − J are positive just if the series ΣJᵏ converges.
fn eliminate(slopes: &[Operation<f64>], right: &mut [f64], meter: &Meter) -> Result<bool> {
    let n = right.len();
    let mut matrix = vec![0.0; n * n];
    (0..n).for_each(|i| matrix[i * n + i] = 1.0);
    slopes.iter().for_each(|slope| matrix[slope.to as usize * n + slope.from as usize] -= slope.factor);
    for i in 0..n {
        let (above, below) = matrix.split_at_mut((i + 1) * n);
        let pivot = &above[i * n + i..];
        if pivot[0].is_nan() || pivot[0] < SMALLEST_PIVOT {
            return Ok(false);
        }
        for (k, row) in below.chunks_exact_mut(n).enumerate().filter(|(_, row)| row[i] != 0.0) {
            let factor = row[i] / pivot[0];
            row[i..].iter_mut().zip(pivot).for_each(|(a, b)| *a -= factor * b);
            right[i + 1 + k] -= factor * right[i];
            meter.tick(n - i)?;
        }
    }
    for i in (0..n).rev() {
        let known: f64 = (i + 1..n).map(|j| matrix[i * n + j] * right[j]).sum();
        right[i] = (right[i] - known) / matrix[i * n + i];
    }
    Ok(true)
}
