//! The items of [`items`](super::items), filled left to right in flat arrays with no hashing.
//!
//! All `Span`s of one prefix are a row, indexed by slot, and so are all `Below`s of one suffix. A
//! row is a sum of earlier rows, each times one value, which vectorises. It stores only the band
//! from its first slot in use to its last. No edge is stored.

use std::ops::Range;

use super::Step;
use super::lattice::{Lattice, NONE, Opener};
use crate::Result;
use crate::algebra::{MMonoid, Monoid};
use crate::budget::Meter;

/// The values of the slots `low..high`, from `start` in the chart's cells.
#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    start: u32,
    low: u32,
    high: u32,
}

impl Row {
    #[inline]
    pub fn is_empty(self) -> bool {
        self.low == self.high
    }

    #[inline]
    pub fn cells(self) -> Range<usize> {
        self.start as usize..(self.start + self.high - self.low) as usize
    }

    #[inline]
    pub fn cell(self, slot: u32) -> Option<usize> {
        (self.low..self.high).contains(&slot).then(|| (self.start + slot - self.low) as usize)
    }

    /// Where the band of `inner` lies within this row's.
    #[inline]
    pub fn part(self, inner: Self) -> Range<usize> {
        (inner.low - self.low) as usize..(inner.high - self.low) as usize
    }
}

/// The least band that covers some slots and rows.
struct Band(u32, u32);

impl Band {
    const EMPTY: Self = Self(u32::MAX, 0);

    #[inline]
    fn slot(&mut self, slot: u32) {
        *self = Self(self.0.min(slot), self.1.max(slot + 1));
    }

    #[inline]
    fn row(&mut self, row: Row) {
        if !row.is_empty() {
            *self = Self(self.0.min(row.low), self.1.max(row.high));
        }
    }
}

pub(super) struct Chart<'m, A: Monoid> {
    pub algebra: &'m A,
    pub cells: Vec<A::Value>,
    /// By prefix.
    pub spans: Vec<Row>,
    /// By suffix.
    pub belows: Vec<Row>,
}

/// Bands begin and end at multiples of this, so that the vector loops have no remainder.
#[inline(always)]
pub(super) const fn lanes<A: Monoid>() -> usize {
    match (A::DENSE, size_of::<A::Value>()) {
        (true, 1) => 32,
        (true, 2 | 4) => 16,
        (true, _) => 8,
        (false, _) => 1,
    }
}

/// `sums[i] ⊕= f(row[i])`.
#[inline(always)]
pub(super) fn add_row<A: Monoid>(
    algebra: &A,
    sums: &mut [A::Value],
    row: &[A::Value],
    f: impl Fn(&A::Value) -> A::Value,
) {
    for (sums, row) in sums.chunks_exact_mut(lanes::<A>()).zip(row.chunks_exact(lanes::<A>())) {
        for (sum, value) in sums.iter_mut().zip(row) {
            if A::DENSE || !algebra.is_zero(value) {
                algebra.add(sum, f(value));
            }
        }
    }
}

/// The filling of a chart, compiled once for each instruction set and chosen at run time.
struct Fill<'a, 'm, A: Monoid>(&'a mut Chart<'m, A>, &'a Lattice<'a>, &'a Meter);

impl<A: MMonoid<Step>> pulp::WithSimd for Fill<'_, '_, A> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Result<()> {
        self.0.fill(self.1, self.2)
    }
}

impl<'m, A: MMonoid<Step>> Chart<'m, A> {
    /// The algebra must distribute.
    pub fn new(lattice: &Lattice<'_>, algebra: &'m A, meter: &Meter) -> Result<Self> {
        let (spans, belows) =
            (vec![Row::default(); lattice.prefixes.len()], vec![Row::default(); lattice.suffixes.len()]);
        let mut chart = Self { algebra, cells: Vec::new(), spans, belows };
        if A::DENSE {
            pulp::Arch::new().dispatch(Fill(&mut chart, lattice, meter))?;
        } else {
            chart.fill(lattice, meter)?;
        }
        Ok(chart)
    }

    #[inline(always)]
    fn fill(&mut self, lattice: &Lattice<'_>, meter: &Meter) -> Result<()> {
        let mut arcs = Vec::new();
        for (index, column) in lattice.columns.iter().enumerate() {
            let before = self.cells.len();
            let boundary = index.checked_sub(1).map(|previous| lattice.columns[previous].suffixes.start);
            self.spans[column.prefixes.start as usize] =
                self.enter(lattice, boundary, lattice.slot_before(index), meter)?;
            for prefix in column.prefixes.clone().skip(1) {
                self.spans[prefix as usize] = self.link(lattice, prefix, &mut arcs, meter)?;
            }
            for suffix in column.suffixes.clone().skip(1) {
                self.belows[suffix as usize] = self.enter(lattice, Some(suffix), None, meter)?;
            }
            // Rows only grow as a rule, so a chart that is on course for many times its budget is
            // refused now, and not after minutes of cubic work.
            let bytes = |cells: usize| cells.saturating_mul(size_of::<A::Value>());
            if bytes(self.cells.len()) > meter.memory() / 128 {
                meter.afford(bytes(self.cells.len() - before).saturating_mul(lattice.columns.len() - index) / 4)?;
            }
        }
        Ok(())
    }

    /// Appends a row of zeros.
    #[inline(always)]
    fn allocate(&mut self, Band(low, high): Band, meter: &Meter) -> Result<Row> {
        if low >= high {
            return Ok(Row::default());
        }
        let lanes = lanes::<A>() as u32;
        let row = Row { start: self.cells.len() as u32, low: low / lanes * lanes, high: high.next_multiple_of(lanes) };
        meter.reserve(&mut self.cells, (row.high - row.low) as usize)?;
        self.cells.resize(row.cells().end, self.algebra.zero());
        Ok(row)
    }

    /// The row of the entries that end in `suffix`, with the axiom in the slot `start`.
    #[inline(always)]
    fn enter(&mut self, lattice: &Lattice<'_>, suffix: Option<u32>, start: Option<u32>, meter: &Meter) -> Result<Row> {
        let splits = suffix.map_or(&[][..], |suffix| lattice.splits_of(suffix));
        let mut band = Band::EMPTY;
        start.into_iter().for_each(|slot| band.slot(slot));
        splits.iter().for_each(|split| band.row(self.spans[split.prefix as usize]));
        let row = self.allocate(band, meter)?;
        meter.tick(splits.len() * row.cells().len() / lanes::<A>())?;
        let Self { algebra, cells, spans, .. } = self;
        let (old, new) = cells.split_at_mut(row.start as usize);
        for split in splits {
            let (span, step) = (spans[split.prefix as usize], lattice.entry_step(split));
            if !span.is_empty() {
                add_row(*algebra, &mut new[row.part(span)], &old[span.cells()], |value| algebra.apply(&step, &[value]));
            }
        }
        if let Some(slot) = start {
            new[(slot - row.low) as usize] = algebra.apply(&Step::JOIN, &[]);
        }
        Ok(row)
    }

    /// The row of a prefix that is not empty.
    #[inline(always)]
    fn link(
        &mut self,
        lattice: &Lattice<'_>,
        prefix: u32,
        arcs: &mut Vec<(u32, A::Value)>,
        meter: &Meter,
    ) -> Result<Row> {
        let mut band = Band::EMPTY;
        arcs.clear();
        let (inner, openers) = self.openers(lattice, prefix);
        for &Opener { slot, suffix } in openers {
            let span = &self.cells[(inner.start + slot - inner.low) as usize];
            if self.algebra.is_zero(span) {
                continue;
            }
            let step = lattice.link_step(suffix, prefix);
            if !step.weight.is_zero() {
                band.row(self.belows[suffix as usize]);
                if lattice.slot_of[suffix as usize] != NONE {
                    band.slot(lattice.slot_of[suffix as usize]);
                }
                arcs.push((suffix, self.algebra.apply(&step, &[span])));
            }
        }
        let row = self.allocate(band, meter)?;
        meter.tick(openers.len() + arcs.len() * row.cells().len() / lanes::<A>())?;
        let Self { algebra, cells, belows, .. } = self;
        let (old, new) = cells.split_at_mut(row.start as usize);
        for (suffix, arc) in arcs.iter().filter(|(_, arc)| A::DENSE || !algebra.is_zero(arc)) {
            let below = belows[*suffix as usize];
            if !below.is_empty() {
                add_row(*algebra, &mut new[row.part(below)], &old[below.cells()], |below| {
                    algebra.apply(&Step::JOIN, &[below, arc])
                });
            }
            let slot = lattice.slot_of[*suffix as usize];
            if slot != NONE {
                algebra.add(&mut new[(slot - row.low) as usize], algebra.apply(&Step::JOIN, &[arc]));
            }
        }
        Ok(row)
    }
}

impl<A: Monoid> Chart<'_, A> {
    /// The row of the parent of `prefix`, and the suffixes that might link to `prefix` around it.
    #[inline(always)]
    pub fn openers<'l>(&self, lattice: &'l Lattice<'_>, prefix: u32) -> (Row, &'l [Opener]) {
        let prefix = &lattice.prefixes[prefix as usize];
        let (inner, all) = (self.spans[prefix.parent as usize], &lattice.openers[prefix.simple as usize]);
        let at = |slot: u32| all.partition_point(|opener| opener.slot < slot);
        (inner, &all[if inner.low == 0 { 0 } else { at(inner.low) }..at(inner.high)])
    }

    /// The value in a slot, unless it is zero.
    #[inline]
    pub fn get(&self, row: Row, slot: u32) -> Option<&A::Value> {
        row.cell(slot).map(|cell| &self.cells[cell]).filter(|value| !self.algebra.is_zero(value))
    }

    /// The value of the whole sentence, unless it is zero.
    pub fn total(&self) -> Option<&A::Value> {
        self.get(self.spans[self.spans.len() - 1], 0)
    }
}
