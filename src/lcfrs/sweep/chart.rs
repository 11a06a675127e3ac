//! The chart, and how it is filled. A *row* holds one symbol's values over all spans of one width, by their starts.

use std::sync::Arc;

use super::Problem;
use crate::Result;
use crate::algebra::{Monoid, Schedule, Semiring};
use crate::budget::Meter;
use crate::forest::span;
use crate::grouped::Grouped;
use crate::lcfrs::cfg::{Factors, Pair};
use crate::lcfrs::input::END;

/// Rows of machine numbers are padded to a multiple of this.
pub(super) const LANES: usize = 4;
/// The most starts whose sums stay in registers at once.
pub(super) const TILE: usize = 16;

/// A symbol that has some row.
#[derive(Clone, Copy)]
pub(super) struct Present {
    pub symbol: u32,
    /// The least and the greatest width of its rows.
    least: u32,
    most: u32,
}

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
    /// The first stands for every symbol that is absent.
    pub(super) present: Vec<Present>,
    /// For each symbol, its place in `present`.
    places: Vec<u32>,
    /// By place and then width, the start of a row.
    rows: Vec<u32>,
}

/// The rows of the width that is being filled. They stay in the cache, and only those that are not zero are kept.
struct Fresh<V> {
    cells: Vec<V>,
    /// For each symbol, the start of its row, or 0.
    starts: Vec<u32>,
    symbols: Vec<u32>,
    length: usize,
}

impl<V: Clone> Fresh<V> {
    #[inline(always)]
    fn row(&mut self, symbol: u32, zero: &V) -> usize {
        if self.starts[symbol as usize] == 0 {
            self.open(symbol, zero);
        }
        self.starts[symbol as usize] as usize
    }

    #[inline(never)]
    fn open(&mut self, symbol: u32, zero: &V) {
        self.starts[symbol as usize] = self.cells.len() as u32;
        self.symbols.push(symbol);
        self.cells.resize(self.cells.len() + self.length, zero.clone());
    }
}

#[inline(always)]
pub(super) fn tile<const L: usize, V>(cells: &[V], start: usize) -> &[V; L] {
    &cells[start..start + L].as_chunks().0[0]
}

/// `cells[start..] ⊕= terms`
#[inline(always)]
pub(super) fn add_tile<const L: usize, S: Semiring>(
    semiring: &S,
    cells: &mut [S::Value],
    start: usize,
    terms: [S::Value; L],
) {
    let sums: &mut [S::Value; L] = &mut cells[start..start + L].as_chunks_mut().0[0];
    if S::DENSE {
        // All is read before any is written, so that it vectorises.
        let mut new = sums.clone();
        for lane in 0..L {
            semiring.add(&mut new[lane], terms[lane].clone());
        }
        *sums = new;
    } else {
        sums.iter_mut().zip(terms).for_each(|(sum, term)| semiring.add(sum, term));
    }
}

/// `[f(0), f(1), …]`. Unlike `std::array::from_fn`, this is always compiled for the caller's wide instructions.
#[inline(always)]
pub(super) fn lanes<const L: usize, S: Semiring>(semiring: &S, f: impl Fn(usize) -> S::Value) -> [S::Value; L] {
    let mut values: [S::Value; L] = std::array::from_fn(|_| semiring.zero());
    for (lane, value) in values.iter_mut().enumerate() {
        *value = f(lane);
    }
    values
}

#[inline(always)]
pub(super) fn any<A: Monoid>(algebra: &A, values: &[A::Value]) -> bool {
    let mut found = false;
    for value in values {
        found |= !algebra.is_zero(value);
    }
    found
}

/// Runs `$body` for each tile of `$starts` starts, with its first start and its length as a constant.
macro_rules! for_tiles {
    ($dense:expr, $starts:expr, |$first:ident, $length:ident| $body:expr) => {
        for $first in (0..$starts).step_by(if $dense { TILE } else { 1 }) {
            macro_rules! with {
                ($lanes:expr) => {{
                    const $length: usize = $lanes;
                    $body
                }};
            }
            if !$dense {
                with!(1)
            } else {
                match ($starts - $first).div_ceil(LANES) {
                    1 => with!(LANES),
                    2 => with!(2 * LANES),
                    3 => with!(3 * LANES),
                    _ => with!(TILE),
                }
            }
        }
    };
}
pub(super) use for_tiles;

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
        Self::watched(problem, semiring, factors, leaves, meter, |_, _| true).map(|(chart, _)| chart)
    }

    /// Shows `watch` each width with its values, and stops if that says no. The flag is whether it went to the end.
    pub fn watched(
        problem: Problem<'a>,
        semiring: &'a S,
        factors: Arc<Factors<S::Value>>,
        leaves: Vec<S::Value>,
        meter: &Meter,
        mut watch: impl FnMut(usize, &[S::Value]) -> bool,
    ) -> Result<(Self, bool)> {
        let (last, size) = (problem.input.last as usize, problem.cfg.size);
        let words = problem.input.leaves.iter().zip(0..).filter(|(leaf, _)| leaf.terminal != END);
        let mut chart = Self {
            problem,
            semiring,
            factors,
            leaves,
            leaves_by_width: Grouped::new(last + 1, words.map(|(leaf, index)| (leaf.to - leaf.from, index))),
            cells: vec![semiring.zero(); (last + 2 * TILE).next_multiple_of(TILE)],
            layers: vec![Layer::default()],
            present: vec![Present { symbol: 0, least: 1, most: 0 }],
            places: vec![0; size],
            rows: vec![0; last + 1],
        };
        let mut fresh = Fresh { cells: Vec::new(), starts: vec![0; size], symbols: Vec::new(), length: 0 };
        for width in 1..=last {
            fresh.length = chart.row_length(width);
            fresh.cells.clear();
            fresh.cells.resize(LANES, semiring.zero());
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
        for_tiles!(S::DENSE, self.starts(width), |first, L| self.join::<L>(width, first, fresh, meter)?);
        Ok(self.close(fresh))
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
                add(lift.head, semiring.mul(value, &lift.factor(weights, semiring, &self.factors.empty)));
            }
        }
    }

    /// The widths of the left child at which both children of `pair` may have rows, and where those rows begin.
    #[inline(always)]
    pub(super) fn splits(
        &self,
        left: u32,
        right: u32,
        width: usize,
    ) -> impl Iterator<Item = (usize, usize, usize)> + Clone {
        let stride = self.problem.input.last as usize + 1;
        let (left, right) = (self.places[left as usize] as usize, self.places[right as usize] as usize);
        let (a, b) = (self.present[left], self.present[right]);
        let least = (a.least as usize).max(width.saturating_sub(b.most as usize));
        let most = (a.most as usize).min(width.saturating_sub(b.least as usize));
        let (lefts, rights) = if least <= most {
            let rights = right * stride + width - most..right * stride + width - least + 1;
            (&self.rows[left * stride + least..left * stride + most + 1], &self.rows[rights])
        } else {
            (&[][..], &[][..])
        };
        let both = lefts.iter().zip(rights.iter().rev()).enumerate();
        both.map(move |(k, (&left, &right))| (least + k, left as usize, right as usize))
    }

    /// For the starts from `first`, the sum over splits of the pair's product, unless that is zero.
    ///
    /// A right child's row is read past its end for starts that have no span of this width. `mask` clears those.
    #[inline(always)]
    pub(super) fn pair<const L: usize>(
        &self,
        pair: &Pair,
        width: usize,
        first: usize,
        mask: &[S::Value; L],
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
        if S::DENSE {
            for lane in 0..L {
                sums[lane] = if semiring.is_zero(&mask[lane]) { semiring.zero() } else { sums[lane].clone() };
            }
        }
        if any(semiring, &sums) { Some(sums) } else { None }
    }

    #[inline(always)]
    pub(super) fn mask<const L: usize>(&self, width: usize, first: usize) -> [S::Value; L] {
        let (semiring, starts) = (self.semiring, self.starts(width));
        let mask = lanes(semiring, |lane| if first + lane < starts { semiring.one() } else { semiring.zero() });
        // Otherwise it is tested again lane by lane, in the inner loop.
        std::hint::black_box(mask)
    }

    /// Applies the binary productions.
    #[inline(always)]
    fn join<const L: usize>(
        &self,
        width: usize,
        first: usize,
        fresh: &mut Fresh<S::Value>,
        meter: &Meter,
    ) -> Result<()> {
        let (cfg, semiring, zero, mask) =
            (self.problem.cfg, self.semiring, self.semiring.zero(), self.mask::<L>(width, first));
        for owner in &self.present[1..] {
            let pairs = cfg.pairs.get(owner.symbol);
            meter.tick(pairs.len() * width)?;
            for pair in pairs {
                let Some(sums) = self.pair::<L>(pair, width, first, &mask) else { continue };
                let productions =
                    span(&cfg.heads, &pair.productions).iter().zip(span(&self.factors.binary, &pair.productions));
                for (&head, factor) in productions {
                    let (start, factor) = (fresh.row(head, &zero) + first, factor.clone());
                    add_tile::<L, S>(
                        semiring,
                        &mut fresh.cells,
                        start,
                        lanes(
                            semiring,
                            #[inline(always)]
                            |lane| semiring.mul(&sums[lane], &factor),
                        ),
                    );
                }
            }
        }
        Ok(())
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

    /// Moves the rows that are not zero into the chart.
    fn keep(&mut self, width: usize, fresh: &mut Fresh<S::Value>, stages: Vec<u32>, meter: &Meter) -> Result<()> {
        let (semiring, stride, before) = (self.semiring, self.problem.input.last as usize + 1, self.cells.len());
        let mut layer = Layer { rows: Vec::with_capacity(fresh.symbols.len()), stages, present: self.present.len() };
        meter.charge(size_of_val(fresh.symbols.as_slice()) * 2 + size_of::<Layer>())?;
        meter.reserve(&mut self.cells, fresh.cells.len() + TILE)?;
        meter.afford(size_of_val(fresh.cells.as_slice()))?;
        fresh.symbols.sort_unstable();
        for symbol in fresh.symbols.drain(..) {
            let start = std::mem::take(&mut fresh.starts[symbol as usize]) as usize;
            let row = &mut fresh.cells[start..start + fresh.length];
            if !any(semiring, row) {
                continue;
            }
            if self.places[symbol as usize] == 0 {
                self.places[symbol as usize] = self.present.len() as u32;
                self.present.push(Present { symbol, least: width as u32, most: 0 });
                meter.reserve(&mut self.rows, stride)?;
                self.rows.resize(self.rows.len() + stride, 0);
            }
            let (place, start) = (self.places[symbol as usize] as usize, self.cells.len() as u32);
            (self.present[place].most, self.rows[place * stride + width]) = (width as u32, start);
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
        if width > TILE && bytes(self.cells.len()) > meter.memory() / 128 {
            meter.afford(bytes(self.cells.len() - before).saturating_mul(self.starts(width)) / 4)?;
        }
        self.cells.resize(self.cells.len() + if S::DENSE { TILE } else { 0 }, semiring.zero());
        Ok(())
    }

    /// Where a row begins, or 0 if it is absent.
    #[inline(always)]
    pub(super) fn row(&self, symbol: u32, width: u32) -> usize {
        let stride = self.problem.input.last as usize + 1;
        self.rows[self.places[symbol as usize] as usize * stride + width as usize] as usize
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

/// One operation of a closure, on the rows that begin at `to` and `from`.
#[inline(always)]
pub(super) fn lift_row<S: Semiring>(
    semiring: &S,
    cells: &mut [S::Value],
    (to, from): (usize, usize),
    length: usize,
    factor: &S::Value,
) {
    if S::DENSE {
        for first in (0..length).step_by(LANES) {
            let values = tile::<LANES, _>(cells, from + first);
            let terms = lanes::<LANES, S>(
                semiring,
                #[inline(always)]
                |lane| semiring.mul(&values[lane], factor),
            );
            if to == from {
                cells[to + first..][..LANES].clone_from_slice(&terms)
            } else {
                add_tile(semiring, cells, to + first, terms)
            }
        }
        return;
    }
    for lane in 0..length {
        if !semiring.is_zero(&cells[from + lane]) {
            let term = semiring.mul(&cells[from + lane], factor);
            if to == from { cells[to + lane] = term } else { semiring.add(&mut cells[to + lane], term) }
        }
    }
}
