//! How the expectations change with the log weights: both passes again, in [numbers that carry a derivative](crate::dual).
//!
//! Where the sum was in plain floats, so is this, with the same potentials and so the same values. Rates are scaled to at
//! most 1, so a derivative is at most its value times the size of a parse, and the guard leaves room for that.

use std::sync::Arc;

use super::{Backward, Expectations, Wanted};
use crate::Result;
use crate::algebra::Semiring;
use crate::algebra::solving::{Closed, Number};
use crate::dual::{Dual, Expectation, Tangent, Tangents};
use crate::formalism::Meter;
use crate::lcfrs::cfg::{Completes, Factors};
use crate::lcfrs::sweep::{Chart, Summed};

/// How fast each log weight grows.
pub(in crate::lcfrs) struct Rates {
    pub rules: Vec<f64>,
    /// Laid out as the weights of spans, or empty.
    pub spans: Vec<f64>,
    /// By the arcs of the lattice.
    pub arcs: Vec<f64>,
}

impl Summed<'_> {
    /// The derivative of each expectation. The sum must be finite and not zero. The grammar must have no empty rule and
    /// no cycle, and the input must be a lattice in which each leaf is one edge.
    pub fn slopes(&self, mut rates: Rates, meter: &Meter) -> Result<Expectations> {
        let all = [&mut rates.rules, &mut rates.spans, &mut rates.arcs];
        let sizes = all.iter().flat_map(|own| own.iter()).map(|rate| rate.abs());
        let unit = sizes.filter(|size| size.is_finite()).fold(f64::MIN_POSITIVE, f64::max);
        all.into_iter().flatten().for_each(|rate| *rate /= unit);
        let mut found = match self {
            Self::Plain(swept) => slopes(&swept.chart, &Tangents, |x, rate| Tangent(x, x * rate), &rates, meter),
            Self::Wide(swept) => slopes(&swept.chart, &Expectation(*swept.chart.semiring), Dual, &rates, meter),
            Self::Vast(chart) => slopes(chart, &Expectation(*chart.semiring), Dual, &rates, meter),
        }?;
        let (rules, items) = (found.rules.iter_mut().map(|rule| &mut rule.1), found.items.iter_mut());
        rules.chain(items.map(|item| &mut item.3)).chain(&mut found.edges).for_each(|slope| *slope *= unit);
        Ok(found)
    }
}

/// `growing` makes a value of `semiring` from one of the chart `sums`, and the rate of its logarithm.
fn slopes<B: Semiring<Value: Copy>, S: Closed<Value: Number>>(
    sums: &Chart<'_, B>,
    semiring: &S,
    growing: impl Fn(B::Value, f64) -> S::Value,
    rates: &Rates,
    meter: &Meter,
) -> Result<Expectations> {
    let (problem, cfg) = (sums.problem, sums.problem.cfg);
    let of_rule = |rule: Completes| {
        growing(problem.weights.value(sums.semiring, rule), rule.map_or(0.0, |rule| rates.rules[rule as usize]))
    };
    meter.charge((cfg.hooks.rules.len() + rates.spans.len() + sums.leaves.len()) * size_of::<S::Value>())?;
    let mut factors = Factors::of_values(cfg, of_rule, semiring, meter)?;
    factors.lifts = cfg.lifts_from.all().iter().map(|lift| (lift.rule, of_rule(lift.rule))).collect();
    let of_span = |place: usize| sums.factors.spans.get(place).copied().unwrap_or_else(|| sums.semiring.one());
    let places = 0..sums.factors.spans.len().max(rates.spans.len());
    factors.spans = places.map(|at| growing(of_span(at), rates.spans.get(at).copied().unwrap_or(0.0))).collect();

    let edges = problem.input.lattice.as_ref().map_or(&[][..], |lattice| lattice.edges().all());
    let mut edge_of_leaf = Vec::new();
    for leaf in 0..sums.leaves.len() as u32 {
        problem.input.reads(leaf, |step, _| edge_of_leaf.extend(step.and_then(|step| step.rule.edge)));
    }
    let rate = |edge: u32| edges[edge as usize].arc.map_or(0.0, |arc| rates.arcs[arc as usize]);
    let leaves = sums.leaves.iter().zip(&edge_of_leaf).map(|(&value, &edge)| growing(value, rate(edge)));
    let chart = Chart::new(problem, semiring, Arc::new(factors), leaves.collect(), meter)?;
    let backward = Backward::new(&chart, Wanted { rules: true, items: Some(0.0) }, meter)?;
    let mut found = backward.run()?;

    found.edges = vec![0.0; edges.len()];
    edge_of_leaf.iter().zip(&found.leaves).for_each(|(&edge, &slope)| found.edges[edge as usize] = slope);
    Ok(found)
}
