//! Expected counts from the sweep, by running it backwards: outside weights are its derivatives.
//!
//! The [forward pass's guard](super::sums) covers this one too. An item's outside weight over the total is its expected
//! number over its inside weight, which lies within e^±240 of 1. So its product with a factor and a value cannot
//! overflow, and an underflow changes an expected number by under e^-60. What flows to an absent item is discarded.

mod hooked;
mod slopes;

pub(in crate::lcfrs) use slopes::Rates;

use super::{Chart, Problem, Summed};
use crate::algebra::solving::{Closure, Number, Operation, VastInside};
use crate::algebra::{Inside, Real, Semiring, Weighted};
use crate::formalism::Meter;
use crate::lcfrs::cfg::{Completes, Lift};
use crate::{Error, Result};

/// Which expectations to compute.
#[derive(Clone, Copy)]
pub(in crate::lcfrs) struct Wanted {
    pub rules: bool,
    /// The items whose expectation is at least this.
    pub items: Option<f64>,
}

/// How often each part occurs in a parse, on average.
#[derive(Default)]
pub(in crate::lcfrs) struct Expectations {
    /// A rule may be listed several times.
    pub rules: Vec<(u32, f64)>,
    /// A nonterminal or group with its start and end.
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
                swept.chart.problem.spread_leaves(&Inside, Backward::new(&swept.chart, wanted, meter)?.run()?, meter)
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
    /// As the cells of each column, over the total.
    outside: Vec<Vec<S::Value>>,
    /// The same for the stored hooks.
    hooked: Vec<Vec<Vec<S::Value>>>,
    /// The expected uses of each binary production, over its factor.
    slopes: Vec<S::Value>,
    leaves: Vec<f64>,
    /// A state, a symbol that is empty there as a sibling or as the whole input, and its expected number.
    empties: Vec<(u32, u32, f64)>,
    found: Expectations,
}

impl<'c, 'a, S: Semiring<Value: Number>> Backward<'c, 'a, S> {
    fn new(chart: &'c Chart<'a, S>, wanted: Wanted, meter: &'c Meter) -> Result<Self> {
        let hooks = chart.hooked.iter().flat_map(|stored| &stored.all).map(|rows| &rows.cells);
        let mut cells = chart.columns.iter().map(|column| &column.cells).chain(hooks);
        cells.try_for_each(|cells| meter.charge(size_of_val(cells.as_slice())))?;
        let zeros = |length| vec![chart.semiring.zero(); length];
        Ok(Self {
            chart,
            wanted,
            meter,
            outside: chart.columns.iter().map(|column| zeros(column.cells.len())).collect(),
            hooked: chart
                .hooked
                .iter()
                .map(|stored| stored.all.iter().map(|rows| zeros(rows.cells.len())).collect())
                .collect(),
            slopes: zeros(if wanted.rules { chart.factors.binary.len() } else { 0 }),
            leaves: vec![0.0; chart.leaves.len()],
            empties: Vec::new(),
            found: Expectations::default(),
        })
    }

    fn run(mut self) -> Result<Expectations> {
        let chart = self.chart;
        self.seed();
        for (end, column) in chart.columns.iter().enumerate().skip(1).rev() {
            for (rows, outside) in chart.hooked[end].all.iter().zip(std::mem::take(&mut self.hooked[end])) {
                self.open(rows, &outside, end)?;
            }
            let (mut outside, mut unweighed) = (std::mem::take(&mut self.outside[end]), Vec::new());
            // What flowed to an item that does not exist is of no use, and might overflow further down.
            for (outside, inside) in outside.iter_mut().zip(&column.cells) {
                *outside = if chart.semiring.is_zero(inside) { *inside } else { *outside };
            }
            self.unfill(end, &mut outside, &mut unweighed)?;
            self.count_items(end, if unweighed.is_empty() { &outside } else { &unweighed })?;
            self.count_words(end, &outside)?;
        }
        self.finish()
    }

    /// The filling of one column, step by step in reverse.
    fn unfill(&mut self, end: usize, outside: &mut [S::Value], unweighed: &mut Vec<S::Value>) -> Result<()> {
        let (chart, semiring, column) = (self.chart, self.chart.semiring, &self.chart.columns[end]);
        let lifts = chart.lifts(column);
        for start in 0..end {
            self.meter.tick(1 + lifts.len() + column.anchors.len())?;
            for &anchor in if start == 0 { &[][..] } else { &column.anchors } {
                let cell = column.row(anchor) + start;
                if !semiring.is_zero(&column.cells[cell]) {
                    for bundle in chart.problem.cfg.hooks.bundles.get(anchor) {
                        outside[cell] =
                            outside[cell] + self.split(bundle, (start, end), column.cells[cell], outside)?;
                    }
                }
            }
            for lift in lifts.iter().rev().filter(|lift| !semiring.is_zero(&column.cells[lift.from as usize + start])) {
                Operation { to: lift.from, from: lift.to, ..*lift }.run(semiring, &mut outside[start..]);
            }
            chart.weigh_spans((start, end), &column.symbols, outside, unweighed);
        }
        Ok(())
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
                    _ => {
                        let (column, cell) = chart.cell(start, 0, state);
                        self.outside[column][cell] = slope;
                    }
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

    /// The expected uses of a lift at one place of a column, given its child's inside weight. Its sibling's are noted.
    fn lifted(
        &mut self,
        lift: &Lift,
        child: S::Value,
        (place, end): (usize, usize),
        outside: &[S::Value],
    ) -> Result<f64> {
        let (chart, head) = (self.chart, self.chart.columns[end].row(lift.head));
        if head == 0 || chart.semiring.is_zero(&child) {
            return Ok(0.0);
        }
        let factor = chart.factors.of_lift(lift, chart.problem.weights, chart.semiring);
        let count = (outside[head + place] * factor * child).float();
        if let Some((sibling, is_first)) = lift.sibling.filter(|_| count != 0.0) {
            let (start, end) = chart.problem.turned(place, end);
            self.meter.push(&mut self.empties, (if is_first { start } else { end } as u32, sibling, count))?;
        }
        Ok(count)
    }

    /// With the outside weights of one column complete, counts its items and the lifts between them.
    fn count_items(&mut self, end: usize, outside: &[S::Value]) -> Result<()> {
        let (problem, column) = (self.chart.problem, &self.chart.columns[end]);
        for &symbol in column.symbols.iter().filter(|&&symbol| !problem.cfg.is_terminal(symbol)) {
            let inside = &column.cells[column.row(symbol)..][..end];
            if let Some(least) = self.wanted.items {
                self.meter.reserve(&mut self.found.items, end)?;
                let is_wanted = |count: f64| if least > 0.0 { count >= least } else { count != 0.0 };
                let counts = inside.iter().zip(&outside[column.row(symbol)..]).map(|(&i, &o)| (i * o).float());
                for (place, count) in counts.enumerate().filter(|&(_, count)| is_wanted(count)) {
                    let (start, end) = problem.turned(place, end);
                    self.found.items.push((symbol, start as u32, end as u32, count));
                }
            }
            for lift in problem.cfg.lifts_from.get(symbol) {
                if self.wanted.rules || lift.sibling.is_some() {
                    let counts = (0..end).map(|place| self.lifted(lift, inside[place], (place, end), outside));
                    let count = counts.sum::<Result<f64>>()?;
                    self.count_rule(lift.rule, count)?;
                }
            }
        }
        Ok(())
    }

    fn count_words(&mut self, end: usize, outside: &[S::Value]) -> Result<()> {
        let (chart, Problem { cfg, input, .. }) = (self.chart, self.chart.problem);
        for &(leaf, place) in chart.words.get(end as u32) {
            let (leaf, place) = (leaf as usize, place as usize);
            let (terminal, value) = (cfg.number[input.leaves[leaf].terminal as usize], chart.leaves[leaf]);
            if let Some(&row) = chart.columns[end].rows.get(terminal as usize).filter(|&&row| row != 0) {
                self.leaves[leaf] += (outside[row as usize + place] * value).float();
            }
            for lift in cfg.lifts_from.get(terminal) {
                let count = self.lifted(lift, value, (place, end), outside)?;
                self.leaves[leaf] += count;
                self.count_rule(lift.rule, count)?;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Expectations> {
        let (chart, cfg) = (self.chart, self.chart.problem.cfg);
        for (at, slope) in std::mem::take(&mut self.slopes).into_iter().enumerate() {
            self.count_rule(cfg.hooks.rules[at], (slope * chart.factors.binary[at]).float())?;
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
        let (mut empties, wants_items) = (std::mem::take(&mut self.empties), self.wanted.items.is_some());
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
            for (count, symbol) in counts.into_iter().zip(0..).filter(|&(count, _)| count != 0.0 && wants_items) {
                self.meter.push(&mut self.found.items, (symbol, state, state, count))?;
            }
        }
        Ok(())
    }
}
