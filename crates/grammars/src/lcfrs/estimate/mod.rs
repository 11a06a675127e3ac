//! Admissible outside estimates, from a context-free approximation of the grammar.
//!
//! Each component of a symbol becomes a symbol of its own, and each production one rule for each
//! component, with an equal share of the log weight, rounded up. Every derivation then maps to a
//! context-free one of no less weight. With `in` and `out` the best inside and outside log weights
//! of that grammar on this sentence, an item with components `c` has
//!
//! ```text
//! outside ≤ min_c (in(c) + out(c)) − Σ_c in(c)
//! ```
//!
//! since its context, with the best insides of the other components, is a context for `c`. At
//! fan-out 1 the bound is exact, but for the rounding. Weights above 1 are taken as 1, and the bound
//! then says only which items are useless. So it does where a log weight is too low for an `f32` to
//! hold it exactly.

mod approximation;
mod chart;
mod lanes;

pub(super) use approximation::Approximation;
use chart::Chart;

use super::input::Input;
use super::step::ranges;
use crate::Result;
use crate::formalism::Meter;

const IMPOSSIBLE: f32 = f32::NEG_INFINITY;
/// The approximation's log weights are multiples of this, so their sums are exact while they are above `-EXACT`.
const UNIT: f32 = 1.0 / 512.0;
const EXACT: f32 = UNIT * (1 << f32::MANTISSA_DIGITS) as f32;

/// The approximation's best inside and outside log weights on one sentence.
pub(super) struct Estimates<'a> {
    grammar: &'a Approximation,
    chart: Chart,
    best: f64,
}

impl<'a> Estimates<'a> {
    /// These tables are cubic on every sentence. The agenda is not, on one that is long and plain.
    pub const LONGEST: usize = 250;

    pub fn new(grammar: &'a Approximation, input: &Input, starts: &[u32], meter: &Meter) -> Result<Self> {
        let starts = starts.iter().filter_map(|&start| grammar.components.get(start).first().copied());
        let goals: Vec<_> =
            starts.flat_map(|start| input.ends().map(move |(_, state)| (start, 0..state as usize))).collect();
        let chart = Chart::new(grammar, input, &goals, meter)?;
        let weight = |(start, span)| chart.get(start, span).map_or(f64::NEG_INFINITY, |(inside, _)| inside);
        let may_be_empty = input.ends().any(|(_, state)| state == 0);
        let best = if may_be_empty { 0.0 } else { goals.into_iter().map(weight).fold(f64::NEG_INFINITY, f64::max) };
        Ok(Self { grammar, chart, best })
    }

    /// The bound for an item.
    #[inline]
    pub fn outside(&self, symbol: u32, bounds: &[u16]) -> f64 {
        let bound = self.bound(symbol, bounds);
        if self.chart.is_exact || bound == f64::NEG_INFINITY { bound } else { 0.0 }
    }

    fn bound(&self, symbol: u32, bounds: &[u16]) -> f64 {
        let (mut whole, mut insides) = (self.best, 0.0);
        // In a lattice, a leaf may be of use only as a part of a longer one.
        if self.grammar.is_terminal.get(symbol as usize) != Some(&false) {
            return whole;
        }
        for (range, &symbol) in ranges(bounds).zip(self.grammar.components.get(symbol)) {
            if range.is_empty() {
                insides += f64::from(self.grammar.empty[symbol as usize]);
                continue;
            }
            let Some((inside, outside)) = self.chart.get(symbol, range) else { return f64::NEG_INFINITY };
            whole = whole.min(inside + outside);
            insides += inside;
        }
        whole - insides
    }
}
