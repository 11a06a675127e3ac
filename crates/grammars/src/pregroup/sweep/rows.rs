//! Rows, which store only the band from their first slot in use to their last, and the sums of rows.

use std::ops::Range;

use crate::algebra::Monoid;

/// The values of the slots `low..high`, from `start` in the chart's cells.
#[derive(Clone, Copy, Default)]
pub(in crate::pregroup) struct Row {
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
    pub fn slots(self) -> Range<u32> {
        self.low..self.high
    }

    #[inline]
    pub fn cell(self, slot: u32) -> Option<usize> {
        let offset = slot.wrapping_sub(self.low);
        (offset < self.high - self.low).then(|| self.start as usize + offset as usize)
    }

    /// Where the band of `inner` lies within this row's.
    #[inline]
    pub fn part(self, inner: Self) -> Range<usize> {
        (inner.low - self.low) as usize..(inner.high - self.low) as usize
    }
}

/// The least band that covers some slots and rows.
pub(super) struct Band(pub u32, pub u32);

impl Band {
    pub const EMPTY: Self = Self(u32::MAX, 0);

    /// Of some rows, which are not empty, and some single slots.
    #[inline(always)]
    pub fn of<T>(rows: &[(Row, T)], slots: impl Iterator<Item = u32>) -> Self {
        let Self(mut low, mut high) = Self::EMPTY;
        for (row, _) in rows {
            (low, high) = (low.min(row.low), high.max(row.high));
        }
        for slot in slots {
            (low, high) = (low.min(slot), high.max(slot + 1));
        }
        Self(low, high)
    }

    /// The row that covers it with whole blocks, and begins at the cell `start`.
    #[inline(always)]
    pub fn row<A: Monoid>(self, start: usize) -> Row {
        let (Self(low, high), width) = (self, lanes::<A>() as u32);
        match low < high {
            true => Row { start: start as u32, low: low / width * width, high: high.next_multiple_of(width) },
            false => Row::default(),
        }
    }
}

/// The longest array that the compiler keeps in registers.
const RUN: usize = 32;

/// Bands begin and end at multiples of this, and rows are summed in blocks of this many slots.
#[inline(always)]
pub(in crate::pregroup) const fn lanes<A: Monoid>() -> usize {
    match (A::DENSE, size_of::<A::Value>()) {
        (true, 1 | 2) => 2 * RUN,
        (true, _) => RUN,
        (false, _) => 1,
    }
}

/// The sum of the rows of `terms` on the block from the slot `low`, as `f(term, value)` for each value. It stays in
/// registers while all the terms are added to it. Only its first [`lanes`] values count.
#[inline(always)]
pub(super) fn sum_block<A: Monoid, T: Clone>(
    algebra: &A,
    cells: &[A::Value],
    low: u32,
    terms: &[(Row, T)],
    f: impl Fn(&T, &A::Value) -> A::Value,
) -> [[A::Value; RUN]; 2] {
    let zeros = || std::array::from_fn::<_, RUN, _>(|_| algebra.zero());
    let (mut first, mut second) = (zeros(), zeros());
    for (earlier, term) in terms {
        let Some(cell) = earlier.cell(low) else { continue };
        let (block, term) = (&cells[cell..cell + lanes::<A>()], term.clone());
        add_run(algebra, &mut first, block, &term, &f);
        if lanes::<A>() > RUN {
            add_run(algebra, &mut second, &block[RUN..], &term, &f);
        }
    }
    [first, second]
}

/// In two halves, since a loop over a whole run is not unrolled, and would keep the sums in memory.
#[inline(always)]
fn add_run<A: Monoid, T>(
    algebra: &A,
    sums: &mut [A::Value; RUN],
    values: &[A::Value],
    term: &T,
    f: &impl Fn(&T, &A::Value) -> A::Value,
) {
    for lane in 0..RUN / 2 {
        algebra.add(&mut sums[lane], f(term, &values[lane]));
    }
    for lane in RUN / 2..RUN {
        algebra.add(&mut sums[lane], f(term, &values[lane]));
    }
}

/// Appends `row` to `cells`, as the sum of the rows of `terms`.
#[inline(always)]
pub(super) fn append_sum<A: Monoid, T: Clone>(
    algebra: &A,
    cells: &mut Vec<A::Value>,
    row: Row,
    mut terms: &[(Row, T)],
    f: impl Fn(&T, &A::Value) -> A::Value,
) {
    if !A::DENSE {
        cells.resize(cells.len() + row.cells().len(), algebra.zero());
        let (old, new) = cells.split_at_mut(row.start as usize);
        for (earlier, term) in terms {
            let pairs = new[row.part(*earlier)].iter_mut().zip(&old[earlier.cells()]);
            pairs
                .filter(|(_, value)| !algebra.is_zero(value))
                .for_each(|(sum, value)| algebra.add(sum, f(term, value)));
        }
        return;
    }
    for low in row.slots().step_by(lanes::<A>()) {
        // Earlier rows are shorter, as a rule.
        while let [(first, _), rest @ ..] = terms
            && first.high <= low
        {
            terms = rest;
        }
        let sums = sum_block(
            algebra,
            cells,
            low,
            terms,
            #[inline(always)]
            |term, value| f(term, value),
        );
        cells.extend_from_slice(&sums.as_flattened()[..lanes::<A>()]);
    }
}
