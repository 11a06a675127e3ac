//! Marginals from the sweep, by running it backwards: outside weights are its derivatives.
//!
//! In plain floats, the backward pass retraces just the products that the forward pass kept. What that dropped has no
//! share in a total that is [trusted](Scale::trusts). An outside weight that underflows is wrong by under 10^-323, and
//! reaches a marginal multiplied by a finite inside weight, so by under 10^-14. An overflow makes a marginal ∞ or NaN.

use super::chart::Chart;
use super::rows::{Row, lanes};
use super::sums::Scale;
use crate::Result;
use crate::algebra::solving::{Number, VastInside};
use crate::algebra::{Inside, MMonoid, Monoid, Real};
use crate::formalism::Meter;
use crate::pregroup::Step;
use crate::pregroup::columns::{Columns, Opener};
use crate::pregroup::step::Kind;
use crate::simd::vectorised;

pub(in crate::pregroup) struct Posteriors {
    pub log_inside: f64,
    /// `None` if the sum is not mild. Only a forest then gives it as a sum in which nothing cancels.
    pub entropy: Option<f64>,
    /// Steps with their expected numbers of uses.
    pub uses: Vec<(Step, f64)>,
}

impl Columns<'_> {
    /// After [`rescale`](Self::rescale); `None` with no parse.
    pub fn posteriors(&self, scale: Scale, meter: &Meter) -> Result<Option<Posteriors>> {
        let summary = |ln: f64, steps: Vec<(Step, f64)>| Posteriors {
            log_inside: ln + scale.shift,
            entropy: Some((ln - steps.iter().map(|(step, p)| p * step.weight.ln()).sum::<f64>()).max(0.0)),
            uses: steps,
        };
        {
            let meter = &meter.scope();
            let chart = Chart::new(self, const { &Real::<f64>::new() }, meter)?;
            let total = chart.total().map_or(0.0, |&total| total);
            if scale.trusts(total) {
                if total == 0.0 {
                    return Ok(None);
                }
                let steps = vectorised::<Real, _>(
                    #[inline(always)]
                    || Backward(&chart, self, meter).run(),
                )?;
                if steps.iter().all(|(_, p)| p.is_finite()) {
                    return Ok(Some(summary(total.ln(), steps)));
                }
            }
        }
        {
            let meter = &meter.scope();
            let chart = Chart::new(self, &Inside, meter)?;
            let Some(&total) = chart.total() else { return Ok(None) };
            if scale.is_mild(Some(total)) {
                return Ok(Some(summary(total.ln(), Backward(&chart, self, meter).run()?)));
            }
        }
        let meter = &meter.scope();
        let columns = Columns::new(self.sentence, meter)?;
        let chart = Chart::new(&columns, &VastInside, meter)?;
        let Some(total) = chart.total() else { return Ok(None) };
        Ok(Some(Posteriors { log_inside: total.ln(), entropy: None, uses: Backward(&chart, &columns, meter).run()? }))
    }
}

pub(super) struct Backward<'a, A: Monoid>(pub &'a Chart<'a, A>, pub &'a Columns<'a>, pub &'a Meter);

impl<A: MMonoid<Step, Value: Number>> Backward<'_, A> {
    /// Undoes `row += earlier × factor`: passes the row's outside weights on to `earlier`, and
    /// returns the outside weight of `factor`.
    #[inline(always)]
    fn undo(&self, outside: &mut [A::Value], row: Row, earlier: Row, factor: A::Value) -> A::Value {
        let algebra = self.0.algebra;
        if earlier.is_empty() {
            return algebra.zero();
        }
        let (before, own) = outside.split_at_mut(row.cells().start);
        let own = &own[row.part(earlier)];
        let mut sums = [algebra.zero(); 8];
        let step = lanes::<A>().min(8);
        let inside = self.0.cells[earlier.cells()].chunks_exact(step);
        for ((own, inside), outside) in
            own.chunks_exact(step).zip(inside).zip(before[earlier.cells()].chunks_exact_mut(step))
        {
            // All is read before any is written, so that it vectorises.
            let mut passed = [algebra.zero(); 8];
            for lane in 0..step {
                passed[lane] = outside[lane] + own[lane] * factor;
                sums[lane] = sums[lane] + own[lane] * inside[lane];
            }
            outside.copy_from_slice(&passed[..step]);
        }
        ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]))
    }

    /// Every entry, and every pair of columns that links, with its expected number of uses.
    #[inline(always)]
    pub fn run(&self) -> Result<Vec<(Step, f64)>> {
        let Self(chart, columns, meter) = *self;
        meter.charge(size_of_val(chart.cells.as_slice()))?;
        let mut outside = vec![chart.algebra.zero(); chart.cells.len()];
        if let Some(goal) = chart.spans[chart.spans.len() - 1].cell(0) {
            outside[goal] = chart.algebra.apply(&Step::JOIN, &[]) / chart.cells[goal];
        }
        let (mut steps, mut links) = (Vec::new(), vec![(Step::JOIN, 0.0); columns.all.len()]);
        for (index, column) in columns.all.iter().enumerate().rev().skip(1) {
            for suffix in column.suffixes.clone() {
                let is_empty = suffix == column.suffixes.start;
                let row = if is_empty {
                    chart.spans[columns.all[index + 1].prefixes.start as usize]
                } else {
                    chart.belows[suffix as usize]
                };
                for split in columns.splits_of(suffix) {
                    let step = columns.entry_step(split);
                    let weight = chart.algebra.apply(&step, &[]);
                    let slope = self.undo(&mut outside, row, chart.spans[split.prefix as usize], weight);
                    meter.push(&mut steps, (step, (slope * weight).float()))?;
                }
            }
            let mut leftmost = index;
            for prefix in column.prefixes.clone().skip(1).rev() {
                let (row, (inner, openers)) = (chart.spans[prefix as usize], chart.openers(columns, prefix));
                meter.tick(openers.len() * (1 + row.cells().len() / 8))?;
                let to_prefix = columns.links_to(prefix);
                for &Opener { slot, suffix, own_slot, word } in openers {
                    let (Some(cell), step) = (inner.cell(slot), to_prefix.from(word)) else { continue };
                    if chart.algebra.is_zero(&chart.cells[cell]) || step.weight.is_zero() {
                        continue;
                    }
                    let weight = chart.algebra.apply(&step, &[]);
                    let arc = chart.cells[cell] * weight;
                    if chart.algebra.is_zero(&arc) {
                        // It underflowed, so the row's band need not cover what lies below it.
                        continue;
                    }
                    let mut slope = self.undo(&mut outside, row, chart.belows[suffix as usize], arc);
                    if let Some(cell) = row.cell(own_slot) {
                        slope = slope + outside[cell];
                    }
                    outside[cell] = outside[cell] + slope * weight;
                    if step.kind != Kind::Join {
                        let left = columns.suffixes[suffix as usize].column as usize;
                        (links[left], leftmost) = ((step, links[left].1 + (slope * arc).float()), leftmost.min(left));
                    }
                }
            }
            for link in links[leftmost..index].iter_mut().filter(|link| link.1 != 0.0) {
                meter.push(&mut steps, std::mem::replace(link, (Step::JOIN, 0.0)))?;
            }
        }
        Ok(steps)
    }
}
