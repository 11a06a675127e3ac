//! The chart, and how it is filled. A *row* holds one symbol's values over all spans of one width, by their starts.

use std::ops::Range;
use std::sync::Arc;

use super::Problem;
use super::fresh::Fresh;
use super::tiles::{LANES, TILE, for_tiles, lanes, lift_row, tile};
use crate::Result;
use crate::algebra::Semiring;
use crate::algebra::solving::Schedule;
use crate::formalism::Meter;
use crate::lcfrs::cfg::{Factors, Hooks, Pair, Weights};
use crate::lcfrs::input::END;
use underlink_core::__private::Grouped;

/// Where a symbol's rows are: their least and greatest widths, and its place in `Chart::rows`. All are 0 if it has none.
type Extent = [u32; 3];

/// What was done at one width.
#[derive(Default)]
pub(super) struct Layer {
    /// Each symbol with the start of its row in the cells.
    pub rows: Vec<(u32, u32)>,
    /// The stages of the closure that were run.
    pub stages: Vec<u32>,
    /// The number of symbols that were present before it.
    pub present: usize,
}

/// What the hooks need of one width.
pub(super) struct Hooked<V> {
    /// For each symbol, the start of its row, or 0.
    pub rows: Vec<u32>,
    /// The rows of the stored hooks, one after another.
    pub cells: Vec<V>,
}

pub(in crate::lcfrs) struct Chart<'a, S: Semiring> {
    pub(super) problem: Problem<'a>,
    pub(super) semiring: &'a S,
    pub(super) factors: Arc<Factors<S::Value>>,
    pub(super) leaves: Vec<S::Value>,
    pub(super) leaves_by_width: Grouped<u32>,
    /// They begin with a row of zeros, which stands for every row that is absent.
    pub(super) cells: Vec<S::Value>,
    /// By width.
    pub(super) layers: Vec<Layer>,
    /// The symbols that have rows, in the order in which they got them.
    pub(super) present: Vec<u32>,
    pub(super) affordable_hooks: Option<&'a Hooks>,
    /// By width from 1, as far as hooks needed them.
    pub(super) hooked: Vec<Hooked<S::Value>>,
    extents: Vec<Extent>,
    /// For each of those and then each width, the start of a row.
    rows: Vec<u32>,
}

/// The filling of one width, compiled once for each instruction set and chosen at run time.
struct Fill<'c, 'a, S: Semiring>(&'c Chart<'a, S>, usize, &'c mut Fresh<S::Value>, &'c Meter);

impl<S: Semiring> pulp::WithSimd for Fill<'_, '_, S> {
    type Output = Result<Vec<u32>>;

    #[inline(always)]
    fn with_simd<I: pulp::Simd>(self, _: I) -> Self::Output {
        self.0.fill(self.1, self.2, self.3)
    }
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

    /// Shows `watch` each width with its values, and stops if that says no. The flag is whether it went to the end.
    pub fn watched(
        problem: Problem<'a>,
        semiring: &'a S,
        factors: Arc<Factors<S::Value>>,
        leaves: Vec<S::Value>,
        meter: &Meter,
        watch: &mut dyn FnMut(usize, &[S::Value]) -> bool,
    ) -> Result<(Self, bool)> {
        let (last, size) = (problem.input.last as usize, problem.cfg.size);
        meter.charge(last * 128)?;
        let words = problem.input.leaves.iter().zip(0..).filter(|(leaf, _)| leaf.terminal != END);
        let mut chart = Self {
            problem,
            semiring,
            factors,
            leaves,
            leaves_by_width: Grouped::new(last + 1, words.map(|(leaf, index)| (leaf.to - leaf.from, index))),
            cells: vec![semiring.zero(); (last + 2 * TILE).next_multiple_of(TILE)],
            layers: vec![Layer::default()],
            present: Vec::new(),
            affordable_hooks: if S::DENSE { problem.affordable_hooks::<S::Value>(meter) } else { None },
            hooked: Vec::new(),
            extents: vec![[0; 3]; size],
            rows: vec![0; last + 1],
        };
        let mut fresh = Fresh { cells: Vec::new(), starts: vec![0; size], symbols: Vec::new(), length: 0 };
        for width in 1..=last {
            fresh.length = chart.row_length(width);
            fresh.cells.clear();
            fresh.cells.resize(LANES, semiring.zero());
            if let Some(hooks) = chart.hooks(chart.present.len()) {
                chart.join_hooks(hooks, width, &mut fresh, meter)?;
            }
            let stages = match S::DENSE {
                true => pulp::Arch::new().dispatch(Fill(&chart, width, &mut fresh, meter))?,
                false => chart.fill(width, &mut fresh, meter)?,
            };
            if !watch(width, &fresh.cells) {
                return Ok((chart, false));
            }
            chart.keep(width, &mut fresh, stages, meter)?;
        }
        Ok((chart, true))
    }

    /// The number of spans of this width.
    #[inline(always)]
    pub(super) fn starts(&self, width: usize) -> usize {
        self.problem.input.last as usize + 1 - width
    }

    #[inline(always)]
    pub(super) fn row_length(&self, width: usize) -> usize {
        self.starts(width).next_multiple_of(if S::DENSE { LANES } else { 1 })
    }

    /// Returns the stages of the closure that it ran.
    #[inline(always)]
    fn fill(&self, width: usize, fresh: &mut Fresh<S::Value>, meter: &Meter) -> Result<Vec<u32>> {
        self.read_leaves(width, fresh);
        if self.hooks(self.present.len()).is_none() {
            for_tiles!(S::DENSE, self.starts(width), |first, L| self.join::<L>(width, first, fresh, meter)?);
        }
        self.weigh_spans(width, fresh);
        let stages = self.close(fresh);
        fresh.sift(self.semiring);
        Ok(stages)
    }

    fn read_leaves(&self, width: usize, fresh: &mut Fresh<S::Value>) {
        let (Problem { cfg, input, weights, .. }, semiring) = (self.problem, self.semiring);
        for &index in self.leaves_by_width.get(width as u32) {
            let (leaf, value) = (&input.leaves[index as usize], &self.leaves[index as usize]);
            if semiring.is_zero(value) {
                continue;
            }
            let mut add = |symbol: u32, term: S::Value| {
                let cell = fresh.row(symbol, &semiring.zero()) + leaf.from as usize;
                semiring.add(&mut fresh.cells[cell], term);
            };
            let terminal = cfg.number[leaf.terminal as usize];
            if (terminal as usize) < cfg.size {
                add(terminal, value.clone());
            }
            for lift in cfg.lifts_from.get(terminal) {
                add(lift.head, semiring.mul(value, &self.factors.of_lift(lift, weights, semiring)));
            }
        }
    }

    /// Multiplies each span by its own weight, where spans have weights.
    fn weigh_spans(&self, width: usize, fresh: &mut Fresh<S::Value>) {
        if self.factors.spans.is_empty() {
            return;
        }
        // A copy stays behind the rows, so that a guard sees the values from before too.
        fresh.cells.extend_from_within(..);
        for &symbol in &fresh.symbols {
            self.weigh_row(symbol, width, &mut fresh.cells[fresh.starts[symbol as usize] as usize..]);
        }
    }

    /// Multiplies a row of inside or outside weights by the weights of its spans.
    pub(super) fn weigh_row(&self, symbol: u32, width: usize, row: &mut [S::Value]) {
        let Weights::Given(given) = self.problem.weights else { return };
        for (start, value) in row[..self.starts(width)].iter_mut().enumerate() {
            let Some(factor) = given.place(symbol, start, start + width).and_then(|at| self.factors.spans.get(at))
            else {
                return;
            };
            *value = self.semiring.mul(value, factor);
        }
    }

    /// The widths below `width` at which a symbol may have rows.
    #[inline(always)]
    pub(super) fn widths(&self, symbol: u32, width: usize) -> Range<usize> {
        let [least, most, _] = self.extents[symbol as usize].map(|number| number as usize);
        least.max(1)..width.min(most + 1)
    }

    /// The widths of the left child at which both children of `pair` may have rows, and where those rows begin.
    #[inline(always)]
    pub(super) fn splits(
        &self,
        left: u32,
        right: u32,
        width: usize,
    ) -> impl Iterator<Item = (usize, usize, usize)> + Clone {
        let [a_least, a_most, left] = self.extents[left as usize].map(|number| number as usize);
        let [b_least, b_most, right] = self.extents[right as usize].map(|number| number as usize);
        let (least, most) =
            (a_least.max(width.saturating_sub(b_most)).max(1), a_most.min(width.saturating_sub(b_least.max(1))));
        let (lefts, rights) = match least <= most {
            true => {
                (&self.rows[left + least..left + most + 1], &self.rows[right + width - most..right + width - least + 1])
            }
            false => (&[][..], &[][..]),
        };
        let both = lefts.iter().zip(rights.iter().rev()).enumerate();
        both.map(move |(k, (&left, &right))| (least + k, left as usize, right as usize))
    }

    /// For the starts from `first`, the sum over splits of the pair's product, unless it has no split.
    ///
    /// A right child's row is read past its end for starts that have no span of this width. `mask` clears those.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn pair<const L: usize>(
        &self,
        pair: &Pair,
        width: usize,
        first: usize,
        mask: &[S::Value; LANES],
    ) -> Option<[S::Value; L]> {
        let (semiring, cells, splits) =
            (self.semiring, self.cells.as_slice(), self.splits(pair.left, pair.right, width));
        if splits.size_hint().0 == 0 {
            return None;
        }
        let mut sums = lanes::<L, S>(semiring, |_| semiring.zero());
        for (split, left, right) in splits {
            let (left, right) = (tile::<L, _>(cells, left + first), tile::<L, _>(cells, right + first + split));
            for lane in 0..L {
                if S::DENSE || !(semiring.is_zero(&left[lane]) || semiring.is_zero(&right[lane])) {
                    semiring.add(&mut sums[lane], semiring.mul(&left[lane], &right[lane]));
                }
            }
        }
        Some(self.masked(&sums, mask))
    }

    /// It is a new array, so that `values` needs no address and can stay in registers.
    #[inline(always)]
    pub(super) fn masked<const L: usize>(&self, values: &[S::Value; L], mask: &[S::Value; LANES]) -> [S::Value; L] {
        lanes(
            self.semiring,
            #[inline(always)]
            |lane| match (lane + LANES).checked_sub(L) {
                Some(place) if S::DENSE => self.semiring.mul(&values[lane], &mask[place]),
                _ => values[lane].clone(),
            },
        )
    }

    /// For the last lanes of a tile that ends before the start `end`: one where there is a span, and else zero.
    #[inline(always)]
    pub(super) fn mask(&self, width: usize, end: usize) -> [S::Value; LANES] {
        let (semiring, starts) = (self.semiring, self.starts(width));
        lanes(semiring, |lane| if end + lane < starts + LANES { semiring.one() } else { semiring.zero() })
    }

    /// Applies the lifts.
    #[inline(always)]
    fn close(&self, fresh: &mut Fresh<S::Value>) -> Vec<u32> {
        let (semiring, closure) = (self.semiring, &self.factors.closure);
        let (mut schedule, mut stages, mut touched) = (Schedule::default(), Vec::new(), 0);
        loop {
            fresh.symbols[touched..].iter().for_each(|&symbol| closure.touch(symbol, &mut schedule));
            touched = fresh.symbols.len();
            let Some(stage) = schedule.next_stage() else { return stages };
            stages.push(stage);
            for operation in closure.stage(stage) {
                let from = fresh.starts[operation.from as usize] as usize;
                if from != 0 {
                    let to = fresh.row(operation.to, &semiring.zero());
                    lift_row(semiring, &mut fresh.cells, (to, from), fresh.length, &operation.factor);
                }
            }
        }
    }

    /// Moves the open rows into the chart.
    fn keep(&mut self, width: usize, fresh: &mut Fresh<S::Value>, stages: Vec<u32>, meter: &Meter) -> Result<()> {
        let (semiring, stride, before) = (self.semiring, self.problem.input.last as usize + 1, self.cells.len());
        let mut layer = Layer { rows: Vec::with_capacity(fresh.symbols.len()), stages, present: self.present.len() };
        meter.charge(size_of_val(fresh.symbols.as_slice()) * 2 + size_of::<Layer>())?;
        // From here on, widths have much the same symbols. One large allocation spares many copies.
        let needed = fresh.symbols.len() * fresh.length + TILE;
        let foreseen = needed * (self.starts(width) + 2 * LANES) / 2;
        let is_full = self.cells.capacity() - self.cells.len() < needed;
        let grows_once =
            width >= 4 && is_full && meter.afford(foreseen.saturating_mul(size_of::<S::Value>()) / 3 * 4).is_ok();
        meter.reserve(&mut self.cells, needed + if grows_once { foreseen } else { 0 })?;
        meter.afford(size_of_val(fresh.cells.as_slice()))?;
        for symbol in fresh.symbols.drain(..) {
            let start = std::mem::take(&mut fresh.starts[symbol as usize]) as usize;
            let row = &mut fresh.cells[start..start + fresh.length];
            let (extent, start) = (&mut self.extents[symbol as usize], self.cells.len() as u32);
            if extent[0] == 0 {
                *extent = [width as u32, 0, self.rows.len() as u32];
                self.present.push(symbol);
                meter.reserve(&mut self.rows, stride)?;
                self.rows.resize(self.rows.len() + stride, 0);
            }
            (extent[1], self.rows[extent[2] as usize + width]) = (width as u32, start);
            layer.rows.push((symbol, start));
            if S::DENSE {
                self.cells.extend_from_slice(row);
            } else {
                row.iter().try_for_each(|value| meter.keep(semiring, value))?;
                self.cells.extend(row.iter_mut().map(|value| std::mem::replace(value, semiring.zero())));
            }
        }
        self.layers.push(layer);
        // A chart that is on course for several times its budget is refused now, and not after minutes of cubic work.
        let bytes = |cells: usize| cells.saturating_mul(size_of::<S::Value>());
        if width > TILE && bytes(self.cells.len()) > meter.budget().memory_limit() / 128 {
            meter.afford(bytes(self.cells.len() - before).saturating_mul(self.starts(width)) / 4)?;
        }
        self.cells.resize(self.cells.len() + if S::DENSE { TILE } else { 0 }, semiring.zero());
        Ok(())
    }

    /// Where a row begins, or 0 if it is absent.
    #[inline(always)]
    pub(super) fn row(&self, symbol: u32, width: u32) -> usize {
        self.rows[(self.extents[symbol as usize][2] + width) as usize] as usize
    }

    /// The value of a symbol over a span, which may be empty.
    #[inline]
    pub(super) fn value(&self, symbol: u32, start: u32, end: u32) -> &S::Value {
        match self.factors.empty.get(symbol as usize) {
            Some(empty) if start == end => empty,
            _ => &self.cells[self.row(symbol, end - start) + start as usize],
        }
    }

    /// Each symbol that is not zero over some words, with their start and end, by width and then by symbol.
    pub fn items(&self) -> impl Iterator<Item = (u32, usize, usize)> {
        self.layers.iter().enumerate().flat_map(move |(width, layer)| {
            layer.rows.iter().flat_map(move |&(symbol, row)| {
                let starts = (0..self.starts(width))
                    .filter(move |start| !self.semiring.is_zero(&self.cells[row as usize + start]));
                starts.map(move |start| (symbol, start, start + width))
            })
        })
    }

    /// The sum over all parses.
    pub fn total(&self) -> S::Value {
        let (semiring, mut total) = (self.semiring, self.semiring.zero());
        for (leaf, state) in self.problem.input.ends() {
            for start in self.problem.starts().filter(|&start| !semiring.is_zero(self.value(start, 0, state))) {
                semiring.add(&mut total, semiring.mul(self.value(start, 0, state), &self.leaves[leaf as usize]));
            }
        }
        total
    }
}
