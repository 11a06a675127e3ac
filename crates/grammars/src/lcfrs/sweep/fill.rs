//! The filling of the chart: column by column, and in each from the shortest span to the longest.

use std::sync::Arc;

use super::Problem;
use super::chart::{Chart, Column};
use super::hooked::{HookRows, Stored};
use crate::Result;
use crate::algebra::Semiring;
use crate::algebra::solving::Schedule;
use crate::formalism::Meter;
use crate::lcfrs::cfg::{Bundle, Factors};
use crate::lcfrs::input::END;
use underlink_core::__private::Grouped;

/// Is shown the number of a column and rows of it, and says whether to go on.
pub(super) type Watch<'w, V> = &'w mut dyn FnMut(usize, &[V]) -> bool;

struct Fill<'c, 'a, S: Semiring> {
    chart: &'c mut Chart<'a, S>,
    watch: Watch<'c, S::Value>,
    meter: &'c Meter,
    /// The bytes that stored hooks may still take. Beyond those, a hook is summed again whenever it is needed.
    room: usize,
}

impl<'a, S: Semiring> Chart<'a, S> {
    /// The semiring must commute. `leaves` has the value of each leaf of the input.
    pub fn new(
        problem: Problem<'a>,
        semiring: &'a S,
        factors: Arc<Factors<S::Value>>,
        leaves: Vec<S::Value>,
        meter: &Meter,
    ) -> Result<Self> {
        Self::watched(problem, semiring, factors, leaves, meter, &mut |_, _| true).map(|(chart, _)| chart)
    }

    /// The flag is whether `watch` let it go to the end.
    pub(super) fn watched(
        problem: Problem<'a>,
        semiring: &'a S,
        factors: Arc<Factors<S::Value>>,
        leaves: Vec<S::Value>,
        meter: &Meter,
        watch: Watch<'_, S::Value>,
    ) -> Result<(Self, bool)> {
        let states = problem.input.last as usize + 1;
        meter.charge(states * 256)?;
        let words = || problem.input.leaves.iter().zip(0..).filter(|(leaf, _)| leaf.terminal != END);
        let by_column = words().map(|(leaf, index)| {
            let (place, column) = problem.turned(leaf.from as usize, leaf.to as usize);
            (column as u32, (index, place as u32))
        });
        let mut chart = Self {
            problem,
            semiring,
            factors,
            leaves,
            words: Grouped::new(states, by_column),
            longest_word: words().map(|(leaf, _)| (leaf.to - leaf.from) as usize).max().unwrap_or(1),
            columns: vec![Column::new(semiring, 0, 0, Vec::new())],
            hooked: (0..states).map(|_| Stored::new()).collect(),
        };
        let room = meter.budget().memory_limit() / 8;
        let is_whole = Fill { chart: &mut chart, watch, meter, room }.run()?;
        Ok((chart, is_whole))
    }

    fn read_words(&self, end: usize, column: &mut Column<S::Value>) {
        let (Problem { cfg, input, weights, .. }, semiring) = (self.problem, self.semiring);
        for &(leaf, place) in self.words.get(end as u32) {
            let (terminal, value) = (input.leaves[leaf as usize].terminal, &self.leaves[leaf as usize]);
            if semiring.is_zero(value) {
                continue;
            }
            let mut add = |symbol: u32, term: S::Value| {
                let cell = column.open(symbol) + place as usize;
                semiring.add(&mut column.cells[cell], term);
            };
            let terminal = cfg.number[terminal as usize];
            if (terminal as usize) < cfg.size {
                add(terminal, value.clone());
            }
            for lift in cfg.lifts_from.get(terminal) {
                add(lift.head, semiring.mul(value, &self.factors.of_lift(lift, weights, semiring)));
            }
        }
    }

    /// Takes note of the symbols after the first `known`, and opens the rows that they lift to. True if they lift.
    fn admit(&self, column: &mut Column<S::Value>, known: usize) -> bool {
        let (cfg, closure) = (self.problem.cfg, &self.factors.closure);
        let lifts = column.symbols[known..].iter().any(|&symbol| !cfg.lifts_from.get(symbol).is_empty());
        if lifts {
            let (mut schedule, mut touched) = (Schedule::default(), 0);
            column.stages.clear();
            loop {
                column.symbols[touched..].iter().for_each(|&symbol| closure.touch(symbol, &mut schedule));
                touched = column.symbols.len();
                let Some(stage) = schedule.next_stage() else { break };
                column.stages.push(stage);
                closure.stage(stage).iter().for_each(|operation| _ = column.open(operation.to));
            }
        }
        let is_anchor = |symbol: &&u32| !cfg.hooks.bundles.get(**symbol).is_empty();
        column.anchors.extend(column.symbols[known..].iter().filter(is_anchor));
        lifts
    }
}

impl<S: Semiring> Fill<'_, '_, S> {
    fn run(mut self) -> Result<bool> {
        let (problem, mut buffer) = (self.chart.problem, Vec::new());
        for end in 1..=problem.input.last as usize {
            let (mut column, mut unweighed) =
                (Column::new(self.chart.semiring, end, problem.cfg.size, buffer), Vec::new());
            self.chart.read_words(end, &mut column);
            self.fill(end, &mut column, &mut unweighed)?;
            column.cells.truncate(column.used());
            if !((self.watch)(end, &column.cells) && (self.watch)(end, &unweighed)) {
                return Ok(false);
            }
            buffer = self.keep(column)?;
        }
        Ok(true)
    }

    /// A span is complete when its turn comes. Its anchors then add to all the longer spans at once.
    fn fill(&mut self, end: usize, column: &mut Column<S::Value>, unweighed: &mut Vec<S::Value>) -> Result<()> {
        let (semiring, hooks) = (self.chart.semiring, &self.chart.problem.cfg.hooks);
        let (mut lifts, mut known) = (Vec::new(), 0);
        for start in (0..end).rev() {
            if known < column.symbols.len() {
                self.meter.afford(size_of_val(column.cells.as_slice()))?;
                if self.chart.admit(column, known) {
                    lifts = self.chart.lifts(column);
                }
                known = column.symbols.len();
            }
            self.meter.tick(1 + lifts.len() + column.anchors.len())?;
            self.chart.weigh_spans((start, end), &column.symbols, &mut column.cells, unweighed);
            let cells = &mut column.cells[start..];
            lifts.iter().for_each(|lift| lift.run(semiring, cells));
            for place in 0..if start == 0 { 0 } else { column.anchors.len() } {
                let anchor = column.anchors[place];
                let value = &column.cells[column.row(anchor) + start];
                if !semiring.is_zero(value) {
                    let value = value.clone();
                    for bundle in hooks.bundles.get(anchor) {
                        self.join(bundle, start, (anchor, &value), column)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Joins a bundle's hooks that end at `middle` with their anchor, which starts there.
    fn join(
        &mut self,
        bundle: &Bundle,
        middle: usize,
        (anchor, value): (u32, &S::Value),
        column: &mut Column<S::Value>,
    ) -> Result<()> {
        let (chart, mut fresh) = (&mut *self.chart, None);
        let (hooks, stored) = (&chart.problem.cfg.hooks, &chart.hooked[middle]);
        let rows = match stored.place(bundle) {
            Some(place) => &stored.all[place],
            None => fresh.insert(HookRows::new(chart, bundle, middle, self.meter)?),
        };
        self.meter.tick(rows.cells.len() / 4)?;
        rows.add_to(chart.semiring, column, value);
        // A narrow anchor meets its hooks only once.
        if let Some(rows) = fresh.filter(|_| hooks.is_wide[anchor as usize])
            && let Some(room) = self.room.checked_sub(rows.heap_size(chart.semiring))
        {
            self.meter.charge(self.room - room)?;
            self.room = room;
            chart.hooked[middle].insert(bundle, rows, self.meter)?;
        }
        Ok(())
    }

    /// Moves a column into the chart, in no more room than it needs. Returns its buffer.
    fn keep(&mut self, mut column: Column<S::Value>) -> Result<Vec<S::Value>> {
        let (chart, meter) = (&mut *self.chart, self.meter);
        let numbers = column.rows.len() + 2 * column.symbols.len();
        let bytes = size_of_val(column.cells.as_slice()) + numbers * size_of::<u32>();
        meter.charge(bytes)?;
        meter.tick(numbers / 16)?;
        if !S::DENSE {
            column.cells.iter().try_for_each(|value| meter.keep(chart.semiring, value))?;
        }
        // Columns only grow as a rule, so a chart that is on course for several times its budget is refused now, and not
        // after minutes of cubic work.
        let (done, left) = (chart.columns.len(), chart.hooked.len() - chart.columns.len());
        if done > 24 && bytes.saturating_mul(done) > meter.budget().memory_limit() / 128 {
            meter.afford(bytes.saturating_mul(left) / 4)?;
        }
        let mut buffer = std::mem::take(&mut column.cells);
        column.cells.append(&mut buffer);
        chart.columns.push(column);
        Ok(buffer)
    }
}
