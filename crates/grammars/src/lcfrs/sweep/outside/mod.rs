//! Expected counts from the sweep, by running it backwards: outside weights are its derivatives.
//!
//! The [forward pass's guard](super::sums) covers this one too. An item's outside weight over the total is its expected
//! number over its inside weight, which lies within e^±240 of 1. So its product with a factor and a value cannot
//! overflow, and an underflow changes an expected number by under e^-60. What flows to an absent item is discarded.

mod hooked;
mod slopes;

pub(in crate::lcfrs) use slopes::Rates;

use super::tiles::{LANES, TILE, add_tile, any, for_tiles, lift_row, tile, times};
use super::{Chart, Problem, Summed};
use crate::algebra::solving::{Closure, Number, Operation, VastInside};
use crate::algebra::{Inside, Real, Semiring, Weighted};
use crate::formalism::Meter;
use crate::lcfrs::cfg::{Completes, Lift};
use crate::{Error, Result};
use underlink_core::__private::span;

/// Which expectations to compute.
#[derive(Clone, Copy)]
pub(in crate::lcfrs) struct Wanted {
    pub rules: bool,
    pub items: bool,
}

/// How often each part occurs in a parse, on average.
#[derive(Default)]
pub(in crate::lcfrs) struct Expectations {
    /// A rule may be listed several times.
    pub rules: Vec<(u32, f64)>,
    /// By width and then by symbol: a nonterminal or group with its start and end.
    pub items: Vec<(u32, u32, u32, f64)>,
    /// By the edges of a lattice.
    pub edges: Vec<f64>,
    /// By the leaves of the input.
    leaves: Vec<f64>,
}

impl Problem<'_> {
    /// The expected log weight of a parse, from the expectations of its rules.
    pub fn mean_log_weight(&self, found: &Expectations) -> f64 {
        let edges = self.input.lattice.iter().flat_map(|lattice| lattice.edges().all()).zip(&found.edges);
        let rules = found.rules.iter().map(|&(rule, count)| count * self.weights.of(Some(rule)).ln());
        rules.chain(edges.map(|(edge, count)| count * edge.weight.ln())).sum()
    }

    /// Shares the expected number of each leaf among the edges of the lattice that read it.
    fn spread_leaves<S: Semiring<Value: Number>>(
        &self,
        semiring: &S,
        mut found: Expectations,
        meter: &Meter,
    ) -> Result<Expectations> {
        let Some(lattice) = &self.input.lattice else { return Ok(found) };
        let (values, mut edges) = (self.input.values(semiring, meter)?, vec![0.0; lattice.edges().all().len()]);
        for leaf in (0..values.len()).rev() {
            let uses = found.leaves[leaf];
            self.input.reads(leaf as u32, |step, rest| {
                let Some((edge, weight)) = step.and_then(|step| Some((step.rule.edge?, step.weight()))) else {
                    return;
                };
                let mass = rest.into_iter().fold(semiring.weight(weight), |mass, rest| mass * values[rest as usize]);
                let count = uses * (mass / values[leaf]).float();
                edges[edge as usize] += count;
                rest.into_iter().for_each(|rest| found.leaves[rest as usize] += count);
            });
        }
        Ok(Expectations { edges, ..found })
    }
}

impl Summed<'_> {
    /// The sum must be finite and not zero.
    pub fn expectations(&self, wanted: Wanted, meter: &Meter) -> Result<Expectations> {
        match self {
            Self::Plain(swept) => {
                let found = pulp::Arch::new().dispatch(Backward::new(&swept.chart, wanted, meter)?)?;
                swept.chart.problem.spread_leaves(&Inside, found, meter)
            }
            Self::Wide(swept) => {
                swept.chart.problem.spread_leaves(&Inside, Backward::new(&swept.chart, wanted, meter)?.run()?, meter)
            }
            Self::Vast(chart) => {
                chart.problem.spread_leaves(&VastInside, Backward::new(chart, wanted, meter)?.run()?, meter)
            }
        }
    }
}

struct Backward<'c, 'a, S: Semiring> {
    chart: &'c Chart<'a, S>,
    wanted: Wanted,
    meter: &'c Meter,
    /// As the chart's cells, over the total. A spare tile follows, which takes what flows to absent rows.
    outside: Vec<S::Value>,
    /// The same for the stored hooks.
    hooked: Vec<Vec<S::Value>>,
    /// For each symbol, the start of its row of the width in hand, or 0.
    rows: Vec<u32>,
    /// The expected uses of each binary production, over its factor.
    slopes: Vec<S::Value>,
    leaves: Vec<f64>,
    /// A state, a symbol that is empty there as a sibling or as the whole input, and its expected number.
    empties: Vec<(u32, u32, f64)>,
    found: Expectations,
}

impl<S: Semiring<Value: Number>> pulp::WithSimd for Backward<'_, '_, S> {
    type Output = Result<Expectations>;

    #[inline(always)]
    fn with_simd<I: pulp::Simd>(self, _: I) -> Self::Output {
        self.run()
    }
}

impl<'c, 'a, S: Semiring<Value: Number>> Backward<'c, 'a, S> {
    fn new(chart: &'c Chart<'a, S>, wanted: Wanted, meter: &'c Meter) -> Result<Self> {
        meter.charge(size_of_val(chart.cells.as_slice()))?;
        chart.hooked.iter().try_for_each(|hooked| meter.charge(size_of_val(hooked.cells.as_slice())))?;
        let zeros = |length| vec![chart.semiring.zero(); length];
        Ok(Self {
            chart,
            wanted,
            meter,
            outside: zeros(chart.cells.len() + TILE),
            hooked: chart.hooked.iter().map(|hooked| zeros(hooked.cells.len())).collect(),
            rows: vec![0; chart.problem.cfg.size],
            slopes: zeros(if wanted.rules { chart.factors.binary.len() } else { 0 }),
            leaves: vec![0.0; chart.leaves.len()],
            empties: Vec::new(),
            found: Expectations::default(),
        })
    }

    #[inline(always)]
    fn run(mut self) -> Result<Expectations> {
        let chart = self.chart;
        self.seed();
        for (width, layer) in chart.layers.iter().enumerate().skip(1).rev() {
            layer.rows.iter().for_each(|&(symbol, start)| self.rows[symbol as usize] = start);
            if let Some(hooks) = chart.hooks(chart.present.len()).filter(|_| width <= chart.hooked.len()) {
                self.open_hooks(hooks, width);
            }
            for operation in layer.stages.iter().rev().flat_map(|&s| chart.factors.closure.stage(s).iter().rev()) {
                let ends = (self.rows[operation.from as usize] as usize, self.rows[operation.to as usize] as usize);
                if ends.0 != 0 && ends.1 != 0 {
                    lift_row(chart.semiring, &mut self.outside, ends, chart.row_length(width), &operation.factor);
                }
            }
            self.settle(width)?;
            if !chart.factors.spans.is_empty() {
                for &(symbol, row) in &layer.rows {
                    chart.weigh_row(symbol, width, &mut self.outside[row as usize..]);
                }
            }
            self.read_leaves(width)?;
            match chart.hooks(layer.present) {
                Some(hooks) => self.split_hooks(hooks, width)?,
                None => for_tiles!(S::DENSE, chart.starts(width), |first, L| self.split::<L>(width, first)?),
            }
            layer.rows.iter().for_each(|&(symbol, _)| self.rows[symbol as usize] = 0);
        }
        self.finish()
    }

    fn seed(&mut self) {
        let (chart, total) = (self.chart, self.chart.total());
        for (leaf, state) in chart.problem.input.ends() {
            let slope = chart.leaves[leaf as usize] / total;
            for start in chart.problem.starts().filter(|&start| !chart.semiring.is_zero(chart.value(start, 0, state))) {
                let share = (slope * *chart.value(start, 0, state)).float();
                self.leaves[leaf as usize] += share;
                match state {
                    0 => self.empties.push((0, start, share)),
                    _ => self.outside[chart.row(start, state)] = slope,
                }
            }
        }
    }

    fn count_rule(&mut self, rule: Completes, count: f64) -> Result<()> {
        match rule {
            Some(rule) if self.wanted.rules && count != 0.0 => self.meter.push(&mut self.found.rules, (rule, count)),
            _ => Ok(()),
        }
    }

    /// The expected uses of a lift over one span, given its child's inside weight. Its sibling's are noted.
    fn lifted(&mut self, lift: &Lift, child: S::Value, start: usize, width: usize) -> Result<f64> {
        let (chart, head) = (self.chart, self.rows[lift.head as usize] as usize);
        if head == 0 || chart.semiring.is_zero(&child) {
            return Ok(0.0);
        }
        let factor = chart.factors.of_lift(lift, chart.problem.weights, chart.semiring);
        let count = (self.outside[head + start] * factor * child).float();
        if let Some((sibling, is_first)) = lift.sibling.filter(|_| count != 0.0) {
            let state = if is_first { start } else { start + width };
            self.meter.push(&mut self.empties, (state as u32, sibling, count))?;
        }
        Ok(count)
    }

    /// With the outside weights of one width complete, counts its items and the lifts between them.
    #[inline(always)]
    fn settle(&mut self, width: usize) -> Result<()> {
        let (chart, cfg, starts) = (self.chart, self.chart.problem.cfg, self.chart.starts(width));
        for &(_, row) in &chart.layers[width].rows {
            // What flowed to an item that does not exist is of no use, and might overflow further down.
            let cells = row as usize..row as usize + chart.row_length(width);
            for (outside, inside) in self.outside[cells.clone()].iter_mut().zip(&chart.cells[cells]) {
                *outside = if chart.semiring.is_zero(inside) { *inside } else { *outside };
            }
        }
        for &(symbol, row) in chart.layers[width].rows.iter().filter(|row| !cfg.is_terminal(row.0)) {
            let inside = &chart.cells[row as usize..][..starts];
            if self.wanted.items {
                self.meter.reserve(&mut self.found.items, starts)?;
                let counts = inside.iter().zip(&self.outside[row as usize..]).map(|(&i, &o)| (i * o).float());
                let items = counts.zip(0..).filter(|&(count, _)| count != 0.0);
                self.found.items.extend(items.map(|(count, start)| (symbol, start, start + width as u32, count)));
            }
            for lift in cfg.lifts_from.get(symbol) {
                if self.wanted.rules || lift.sibling.is_some() {
                    let counts =
                        inside.iter().enumerate().map(|(start, &child)| self.lifted(lift, child, start, width));
                    let count = counts.sum::<Result<f64>>()?;
                    self.count_rule(lift.rule, count)?;
                }
            }
        }
        Ok(())
    }

    fn read_leaves(&mut self, width: usize) -> Result<()> {
        let (chart, Problem { cfg, input, .. }) = (self.chart, self.chart.problem);
        for &index in chart.leaves_by_width.get(width as u32) {
            let (leaf, value) = (&input.leaves[index as usize], chart.leaves[index as usize]);
            let terminal = cfg.number[leaf.terminal as usize];
            if let Some(&row) = self.rows.get(terminal as usize).filter(|&&row| row != 0) {
                self.leaves[index as usize] += (self.outside[(row + leaf.from) as usize] * value).float();
            }
            for lift in cfg.lifts_from.get(terminal) {
                let count = self.lifted(lift, value, leaf.from as usize, width)?;
                self.leaves[index as usize] += count;
                self.count_rule(lift.rule, count)?;
            }
        }
        Ok(())
    }

    /// Passes the outside weights of a tile's heads down to the children of their binary productions.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn split<const L: usize>(&mut self, width: usize, first: usize) -> Result<()> {
        let Self { chart, outside, rows, slopes, wanted, meter, .. } = self;
        let (cfg, semiring, mask) = (chart.problem.cfg, chart.semiring, chart.mask(width, first + L));
        for &owner in &chart.present[..chart.layers[width].present] {
            let pairs = cfg.pairs.get(owner);
            meter.tick(3 * pairs.len() * width)?;
            for pair in pairs {
                let Some(sums) = chart.pair::<L>(pair, width, first, &mask).filter(|sums| any(semiring, sums)) else {
                    continue;
                };
                let mut slope = [semiring.zero(); L];
                let factors = span(&chart.factors.binary, &pair.productions);
                for ((&head, &factor), at) in
                    span(&cfg.heads, &pair.productions).iter().zip(factors).zip(pair.productions.clone())
                {
                    // A head that is absent has the row of zeros, which is never written.
                    let above = tile::<L, _>(outside, rows[head as usize] as usize + first);
                    for lane in 0..L {
                        slope[lane] = slope[lane] + above[lane] * factor;
                    }
                    if wanted.rules {
                        slopes[at as usize] = slopes[at as usize] + dot(semiring, above, &sums);
                    }
                }
                for (split, left, right) in chart.splits(pair.left, pair.right, width) {
                    if left != 0 && right != 0 {
                        let (left, right) = (left + first, right + first + split);
                        for (own, other) in [(left, right), (right, left)] {
                            add_tile::<L, S>(
                                semiring,
                                outside,
                                own,
                                times(semiring, &slope, tile(&chart.cells, other)),
                            );
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Expectations> {
        let (chart, cfg) = (self.chart, self.chart.problem.cfg);
        for (at, slope) in std::mem::take(&mut self.slopes).into_iter().enumerate() {
            self.count_rule(cfg.rules[at], (slope * chart.factors.binary[at]).float())?;
        }
        if !self.empties.is_empty() {
            self.spread_empties()?;
        }
        Ok(Expectations { leaves: self.leaves, ..self.found })
    }

    /// An empty symbol expands by each of its productions with a probability that is the same at every state.
    fn spread_empties(&mut self) -> Result<()> {
        /// On a nonlinear cycle, inside weights are too rough to tell more expected turns from ∞.
        const MOST_TURNS: f64 = 1e6;
        let (chart, real) = (self.chart, Real::<f64>::new());
        let (Problem { cfg, weights, .. }, sums) = (chart.problem, &chart.factors.empty);
        let mut productions = Vec::new();
        for (own, head) in cfg.empties.groups().zip(0..) {
            for empty in own.iter().filter(|_| !chart.semiring.is_zero(&sums[head as usize])) {
                let weight = weights.value(chart.semiring, empty.rule);
                let mass = empty.premises.iter().fold(weight, |mass, &premise| mass * sums[premise as usize]);
                productions.push((head, empty, (mass / sums[head as usize]).float()));
            }
        }
        let entries = productions
            .iter()
            .flat_map(|&(from, empty, factor)| empty.premises.iter().map(move |&to| Operation { to, from, factor }));
        let closure = Closure::new(&real, cfg.nonterminals, entries.collect(), self.meter)?;
        let is_nonlinear = productions.iter().any(|&(head, empty, _)| {
            cfg.cycle_of(head).is_some_and(|cycle| empty.premises.iter().filter(|p| cycle.contains(p)).count() > 1)
        });
        let mut empties = std::mem::take(&mut self.empties);
        // A number that underflowed has nothing to spread, and no ratio to tell its turns by.
        empties.retain(|&(_, _, count)| count != 0.0);
        empties.sort_by_key(|empty| empty.0);
        for own in empties.chunk_by(|a, b| a.0 == b.0) {
            self.meter.tick(cfg.nonterminals + closure.operations().len())?;
            let (state, mut counts) = (own[0].0, vec![0.0; cfg.nonterminals]);
            own.iter().for_each(|&(_, symbol, count)| counts[symbol as usize] += count);
            let given: f64 = counts.iter().sum();
            closure.solve(&real, &mut counts);
            let turns = counts.iter().sum::<f64>() / given;
            if !turns.is_finite() || (is_nonlinear && turns > MOST_TURNS) {
                return Err(Error::diverges("a cycle is critical, so the expected size of a derivation is infinite"));
            }
            for &(head, empty, probability) in &productions {
                self.count_rule(empty.rule, counts[head as usize] * probability)?;
            }
            for (count, symbol) in counts.into_iter().zip(0..).filter(|&(count, _)| count != 0.0 && self.wanted.items) {
                self.meter.push(&mut self.found.items, (symbol, state, state, count))?;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn dot<const L: usize, S: Semiring<Value: Number>>(
    semiring: &S,
    left: &[S::Value; L],
    right: &[S::Value; L],
) -> S::Value {
    let mut parts = [semiring.zero(); LANES];
    for lane in 0..L {
        parts[lane % LANES] = parts[lane % LANES] + left[lane] * right[lane];
    }
    (parts[0] + parts[2]) + (parts[1] + parts[3])
}
