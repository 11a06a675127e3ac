//! The sweep in the built-in semirings. Sums are in plain floats with a proof that nothing was lost, or else in wide ones,
//! or in vast ones if they are [not mild](is_mild).
//!
//! Each state has a *potential*, and the values between two states are divided by e^(the difference). That changes
//! all parses by one factor, and keeps long spans near 1.

use std::sync::Arc;

use super::tiles::LANES;
use super::{Chart, Node, Problem, Swept};
use crate::Result;
use crate::algebra::solving::{VastInside, are_mild, is_mild};
use crate::algebra::{Count, Counting, Inside, Laws, Monoid, Real, Recognition, Semiring, Tropical, Weight, Wide};
use crate::forest::Scored;
use crate::formalism::Meter;
use crate::lcfrs::cfg::{Factors, Lift, Weights};
use crate::lcfrs::input::END;
use crate::simd::vectorised;

/// If values lie within e^±this of 1 and factors within e^±`FACTOR`, no product of two values and a factor is lost.
const VALUE: f64 = 240.0;
const FACTOR: f64 = 200.0;
/// How often the potentials are corrected before wide numbers take over.
const TILTS: usize = 4;

/// [`Real`], with a score.
pub(in crate::lcfrs) struct Scaled;

impl Monoid for Scaled {
    type Value = f64;
    const DENSE: bool = true;

    #[inline(always)]
    fn zero(&self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn add(&self, sum: &mut f64, term: f64) {
        *sum += term;
    }

    fn laws(&self) -> Laws {
        Laws::DISTRIBUTIVE | Laws::COMMUTATIVE
    }

    fn score(&self, value: &f64) -> f64 {
        value.ln()
    }
}

impl Semiring for Scaled {
    #[inline(always)]
    fn one(&self) -> f64 {
        1.0
    }

    #[inline(always)]
    fn mul(&self, left: &f64, right: &f64) -> f64 {
        left * right
    }

    #[inline(always)]
    fn weight(&self, weight: Weight) -> f64 {
        weight.value()
    }
}

/// A chart of inside weights.
pub(in crate::lcfrs) enum Summed<'a> {
    Plain(Swept<'a, Scaled>),
    Wide(Swept<'a, Inside>),
    /// Differences of its logarithms mean nothing, so it gives no entropy, and samples only by [`Shares`](super::Shares).
    Vast(Chart<'a, VastInside>),
}

impl Summed<'_> {
    pub fn log_inside(&self) -> f64 {
        match self {
            Self::Plain(swept) => swept.score(Node::Goal),
            Self::Wide(swept) => swept.score(Node::Goal),
            Self::Vast(chart) => chart.total().ln(),
        }
    }
}

/// Whether every value is 0 or within e^±[`VALUE`] of 1.
#[inline(always)]
fn are_safe<'v>(values: impl IntoIterator<Item = &'v f64>) -> bool {
    let (least, most) = ((-VALUE).exp(), VALUE.exp());
    values.into_iter().fold(true, |all, &value| all & ((value == 0.0) | ((value >= least) & (value <= most))))
}

/// How fast the logarithms in a column's rows grow with the width, by the shortest span that has an unsafe value.
fn drift(end: usize, rows: &[f64]) -> f64 {
    let over = |start: usize| rows.iter().skip(start).step_by(end.next_multiple_of(LANES));
    let start = (0..end).rev().find(|&start| !are_safe(over(start))).unwrap_or(0);
    let logs = || over(start).filter(|value| value.is_normal()).map(|value| value.ln());
    let (least, most) = (logs().reduce(f64::min), logs().reduce(f64::max));
    least.zip(most).map_or(0.0, |(least, most)| (least + most) / 2.0 / (end - start) as f64)
}

impl<'a> Problem<'a> {
    pub fn recognition(self, meter: &Meter) -> Result<Chart<'a, Recognition>> {
        let factors = self.cfg.factors(&self.cfg.cached.recognition, self.weights, &Recognition, meter)?;
        Chart::new(self, &Recognition, factors, self.input.values(&Recognition, meter)?, meter)
    }

    pub fn best(self, meter: &Meter) -> Result<Swept<'a, Tropical>> {
        let semiring = const { &Tropical::new() };
        let factors = self.cfg.factors(&self.cfg.cached.tropical, self.weights, semiring, meter)?;
        let chart = Chart::new(self, semiring, factors, self.input.values(semiring, meter)?, meter)?;
        // If every turn of a cycle loses, the best edges never go round one.
        let is_free = |lift: &Lift| {
            let is_on_cycle = self.cfg.cycle_of(lift.head).is_some_and(|cycle| cycle.contains(&lift.child));
            is_on_cycle && (lift.sibling.is_some() || self.weights.of(lift.rule).ln() > -1e-3)
        };
        let may_tie = !self.cfg.cycles.is_empty() && self.cfg.lifts_of.all().iter().any(is_free);
        Ok(Swept { chart, potentials: Vec::new(), leaves: Vec::new(), may_tie })
    }

    pub fn count(self, meter: &Meter) -> Result<Count> {
        if !self.has_closures() && self.input.lattice.is_none() {
            let (ones, meter) = (Self { weights: Weights::Ones, ..self }, &meter.scope());
            let factors = self.cfg.factors(&self.cfg.cached.ones, ones.weights, &Real::new(), meter)?;
            let chart = Chart::new(ones, &Scaled, factors, vec![1.0; self.input.leaves.len()], meter)?;
            if let Some(count) = Count::from_float(chart.total()) {
                return Ok(count);
            }
        }
        let meter = &meter.scope();
        let factors = self.cfg.factors(&self.cfg.cached.counting, self.weights, &Counting, meter)?;
        let count = Chart::new(self, &Counting, factors, self.input.values(&Counting, meter)?, meter)?.total();
        meter.keep(&Counting, &count).map(|()| count)
    }

    fn wide_factors(self, meter: &Meter) -> Result<Arc<Factors<Wide>>> {
        self.cfg.factors(&self.cfg.cached.wide, self.weights, &Inside, meter)
    }

    pub fn summed(self, meter: &Meter) -> Result<Summed<'a>> {
        let leaves = self.input.values(&Inside, meter)?;
        let edges = || self.input.lattice.iter().flat_map(|lattice| lattice.edges().all()).map(|edge| edge.weight.ln());
        if are_mild(edges(), false)
            && self.fits_floats(meter)?
            && let Some(swept) = self.summed_plainly(&leaves, meter)?
        {
            return Ok(Summed::Plain(swept));
        }
        if are_mild(self.log_weights().chain(edges()), self.has_closures()) {
            let scratch = meter.scope();
            let chart = Chart::new(self, &Inside, self.wide_factors(meter)?, leaves, &scratch)?;
            if is_mild(chart.total().ln()) {
                meter.adopt(&scratch);
                return Ok(Summed::Wide(Swept { chart, potentials: Vec::new(), leaves: Vec::new(), may_tie: false }));
            }
        }
        let factors = Arc::new(Factors::new(self.cfg, self.weights, &VastInside, meter)?);
        Chart::new(self, &VastInside, factors, self.input.values(&VastInside, meter)?, meter).map(Summed::Vast)
    }

    fn log_weights(self) -> impl Iterator<Item = f64> {
        let rules = (0..self.rules.len() as u32).map(move |rule| self.weights.of(Some(rule)));
        rules.chain(self.weights.spans().iter().copied()).map(Weight::ln)
    }

    /// Whether some factors are sums over empty derivations or over cycles.
    fn has_closures(self) -> bool {
        !(self.cfg.empties.all().is_empty() && self.cfg.cycles.is_empty())
    }

    fn fits_floats(self, meter: &Meter) -> Result<bool> {
        let fits = |ln: f64| ln.abs() <= FACTOR || ln == f64::NEG_INFINITY;
        let cache = Some(&self.cfg.cached.fits_floats).filter(|_| matches!(self.weights, Weights::Own(_)));
        if let Some(&known) = cache.and_then(|cache| cache.get()) {
            return Ok(known);
        }
        let mut fit = self.log_weights().all(fits);
        if fit && self.has_closures() {
            let wide = self.wide_factors(meter)?;
            let lifts = self.cfg.lifts_from.all().iter().map(|lift| lift.factor(self.weights, &Inside, &wide.empty));
            let closure = wide.closure.operations().iter().map(|operation| &operation.factor);
            fit = wide.empty.iter().chain(closure).copied().chain(lifts).all(|factor| fits(factor.ln()));
        }
        Ok(cache.map_or(fit, |cache| *cache.get_or_init(|| fit)))
    }

    /// For each state, the log weight of the best way to read words up to it; −∞ if no word ends there.
    fn potentials(self, leaves: &[Wide]) -> Vec<f64> {
        let mut potentials = vec![f64::NEG_INFINITY; self.input.last as usize + 2];
        potentials[0] = 0.0;
        for (leaf, value) in self.input.leaves.iter().zip(leaves) {
            let lifts =
                (leaf.terminal != END).then(|| self.cfg.lifts_from.get(self.cfg.number[leaf.terminal as usize]));
            let lexical = lifts.into_iter().flatten().map(|lift| self.weights.of(lift.rule).ln()).reduce(f64::max);
            let reached =
                potentials[leaf.from as usize] + value.ln() + lexical.filter(|ln| ln.is_finite()).unwrap_or(0.0);
            potentials[leaf.to as usize] = potentials[leaf.to as usize].max(reached);
        }
        potentials
    }

    /// `None` if some value left the safe range, or a potential is so large that its differences are rounded.
    fn summed_plainly(self, leaves: &[Wide], meter: &Meter) -> Result<Option<Swept<'a, Scaled>>> {
        let factors = self.cfg.factors(&self.cfg.cached.real, self.weights, &Real::new(), meter)?;
        let mut potentials = self.potentials(leaves);
        if !potentials.iter().copied().all(is_mild) {
            return Ok(None);
        }
        for _ in 0..TILTS {
            let scaled = self.input.leaves.iter().zip(leaves).map(|(leaf, value)| {
                let (from, to) = (potentials[leaf.from as usize], potentials[leaf.to as usize]);
                let ln = value.ln() + (from - to);
                if from == f64::NEG_INFINITY { Some(0.0) } else { (ln.abs() <= VALUE).then(|| ln.exp()) }
            });
            let Some(scaled) = scaled.collect() else { break };
            let mut tilt = 0.0;
            let mut watch = |end: usize, rows: &[f64]| {
                let is_safe = vectorised::<Scaled, _>(
                    #[inline(always)]
                    || are_safe(rows),
                );
                tilt = if is_safe { 0.0 } else { drift(end, rows) };
                is_safe
            };
            let scratch = meter.scope();
            if let (chart, true) = Chart::watched(self, &Scaled, factors.clone(), scaled, &scratch, &mut watch)? {
                meter.adopt(&scratch);
                potentials.iter_mut().filter(|p| !p.is_finite()).for_each(|potential| *potential = 0.0);
                let leaves = leaves.iter().map(|value| value.ln()).collect();
                return Ok(Some(Swept { chart, potentials, leaves, may_tie: false }));
            }
            potentials.iter_mut().zip(0..).for_each(|(potential, state)| *potential += tilt * f64::from(state));
        }
        Ok(None)
    }
}
