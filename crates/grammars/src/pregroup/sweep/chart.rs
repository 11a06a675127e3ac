//! The items of [`agenda`](crate::pregroup::agenda), filled left to right in flat arrays with no hashing.
//!
//! All `Span`s of one prefix are a row, indexed by slot, and so are all `Below`s of one suffix. A
//! row is a sum of earlier rows, each times one value, which vectorises. No edge is stored.

use super::rows::{Band, Row, append_sum, lanes};
use crate::Result;
use crate::algebra::{MMonoid, Monoid, Weight};
use crate::formalism::Meter;
use crate::pregroup::Step;
use crate::pregroup::columns::{Column, Columns, NONE, Opener, Split};
use crate::simd::vectorised;
use underlink_core::__private::span;

pub(in crate::pregroup) struct Chart<'m, A: Monoid> {
    pub algebra: &'m A,
    pub cells: Vec<A::Value>,
    /// By prefix.
    pub spans: Vec<Row>,
    /// By suffix.
    pub belows: Vec<Row>,
}

/// A chart of more bytes is filled by [panels](super::panels).
const CACHE: usize = 8 << 20;

/// What one row is the sum of.
struct Terms<V> {
    /// The spans before some entries: with their factors if the algebra has those, and else with their steps.
    weighed: Vec<(Row, V)>,
    entries: Vec<(Row, Step)>,
    /// The links that end a prefix: rows times a value, and values in single slots. These two only grow, and their
    /// first elements are in use.
    rows: Vec<(Row, V)>,
    slots: Vec<(u32, V)>,
}

/// Its `rows` and `slots`.
type Lists<'t, V> = (&'t mut [(Row, V)], &'t mut [(u32, V)]);

impl<'m, A: MMonoid<Step>> Chart<'m, A> {
    /// The algebra must distribute.
    pub fn new(columns: &Columns<'_>, algebra: &'m A, meter: &Meter) -> Result<Self> {
        let (spans, belows) =
            (vec![Row::default(); columns.prefixes.len()], vec![Row::default(); columns.suffixes.len()]);
        let mut chart = Self { algebra, cells: Vec::new(), spans, belows };
        chart.make_room(columns, meter)?;
        chart.fill(columns, meter)?;
        Ok(chart)
    }

    /// Reserves all that a small chart can need, so that its rows stay on cache lines.
    fn make_room(&mut self, columns: &Columns<'_>, meter: &Meter) -> Result<()> {
        const LINE: usize = 64;
        let rows = |column: &Column| column.prefixes.len() + column.suffixes.len();
        let cells = |column: &Column| rows(column).saturating_mul(column.slots as usize + lanes::<A>());
        let most = columns.all.iter().map(cells).fold(LINE, usize::saturating_add);
        if A::DENSE && most.saturating_mul(size_of::<A::Value>()) < (meter.budget().memory_limit() / 8).min(32 << 20) {
            meter.reserve(&mut self.cells, most)?;
            self.cells.resize(self.cells.as_ptr().align_offset(LINE) % LINE, self.algebra.zero());
        }
        Ok(())
    }

    fn fill(&mut self, columns: &Columns<'_>, meter: &Meter) -> Result<()> {
        let terms = &mut Terms { weighed: Vec::new(), entries: Vec::new(), rows: Vec::new(), slots: Vec::new() };
        for (index, column) in columns.all.iter().enumerate() {
            let before = self.cells.len();
            self.spans[column.prefixes.start as usize] = self.begin(columns, index, terms, meter)?;
            for prefix in column.prefixes.clone().skip(1) {
                self.spans[prefix as usize] = self.link(columns, prefix, terms, meter)?;
            }
            for suffix in column.suffixes.clone().skip(1) {
                self.belows[suffix as usize] = self.enter(columns, columns.splits_of(suffix), None, terms, meter)?;
            }
            // Rows only grow as a rule, so a chart that is on course for many times its budget is
            // refused now, and not after minutes of cubic work.
            let bytes = |cells: usize| cells.saturating_mul(size_of::<A::Value>());
            if bytes(self.cells.len()) > meter.budget().memory_limit() / 128 {
                meter.afford(bytes(self.cells.len() - before).saturating_mul(columns.all.len() - index) / 4)?;
            }
            if !A::DENSE {
                self.cells[before..].iter().try_for_each(|value| meter.keep(self.algebra, value))?;
            } else if bytes(self.cells.len()) > CACHE && self.is_mostly_full(column) {
                return vectorised::<A, _>(
                    #[inline(always)]
                    || self.fill_by_panels(columns, index + 1, meter),
                );
            }
        }
        Ok(())
    }

    /// Whether a column has several rows, which reach back over most of the sentence.
    fn is_mostly_full(&self, column: &Column) -> bool {
        let rows = || span(&self.spans, &column.prefixes).iter().filter(|row| !row.is_empty());
        rows().count() > 2 && rows().all(|row| row.slots().start < column.slots / 4)
    }

    /// The row of a column's empty prefix: the entries that end the column before, and the axiom.
    fn begin(
        &mut self,
        columns: &Columns<'_>,
        index: usize,
        terms: &mut Terms<A::Value>,
        meter: &Meter,
    ) -> Result<Row> {
        let splits =
            index.checked_sub(1).map_or(&[][..], |before| columns.splits_of(columns.all[before].suffixes.start));
        let axiom = columns.slot_before(index);
        let row = self.enter(columns, splits, axiom, terms, meter)?;
        if let Some(cell) = axiom.and_then(|slot| row.cell(slot)) {
            self.cells[cell] = self.algebra.apply(&Step::JOIN, &[]);
        }
        Ok(row)
    }

    /// The row of some entries that end in one suffix, with room for the slot `axiom`.
    fn enter(
        &mut self,
        columns: &Columns<'_>,
        splits: &[Split],
        axiom: Option<u32>,
        Terms { weighed, entries, .. }: &mut Terms<A::Value>,
        meter: &Meter,
    ) -> Result<Row> {
        let algebra = self.algebra;
        weighed.clear();
        entries.clear();
        for split in splits {
            let (span, step) = (self.spans[split.prefix as usize], columns.entry_step(split));
            match algebra.factor(step.weight) {
                _ if span.is_empty() => {}
                Some(factor) => weighed.push((span, factor)),
                None => entries.push((span, step)),
            }
        }
        if algebra.factor(Weight::ONE).is_some() {
            return self.append_products(Band::of(weighed, axiom.into_iter()), weighed, meter);
        }
        let row = self.reserve(Band::of(entries, axiom.into_iter()), entries.len(), meter)?;
        append_sum(algebra, &mut self.cells, row, entries, |step, span| algebra.apply(step, &[span]));
        Ok(row)
    }

    /// The next row, which is to be the sum of so many `terms`.
    #[inline(always)]
    fn reserve(&mut self, band: Band, terms: usize, meter: &Meter) -> Result<Row> {
        let row = band.row::<A>(self.cells.len());
        meter.reserve(&mut self.cells, row.cells().len())?;
        meter.tick(terms * row.cells().len() / lanes::<A>())?;
        Ok(row)
    }

    /// Appends the sum of some rows, each times a value.
    #[inline(always)]
    fn append_products(&mut self, band: Band, terms: &[(Row, A::Value)], meter: &Meter) -> Result<Row> {
        let (algebra, row) = (self.algebra, self.reserve(band, terms.len(), meter)?);
        let cells = &mut self.cells;
        vectorised::<A, _>(
            #[inline(always)]
            || {
                append_sum(
                    algebra,
                    cells,
                    row,
                    terms,
                    #[inline(always)]
                    |factor, value| algebra.apply(&Step::JOIN, &[value, factor]),
                )
            },
        );
        Ok(row)
    }

    /// The row of a prefix that is not empty.
    fn link(&mut self, columns: &Columns<'_>, prefix: u32, terms: &mut Terms<A::Value>, meter: &Meter) -> Result<Row> {
        let (algebra, (inner, openers)) = (self.algebra, self.openers(columns, prefix));
        if terms.rows.len() < openers.len() {
            terms.rows.resize(openers.len(), (Row::default(), algebra.zero()));
            terms.slots.resize(openers.len(), (0, algebra.zero()));
        }
        let (links, lists) = (columns.links_to(prefix), (terms.rows.as_mut_slice(), terms.slots.as_mut_slice()));
        let (rows, slots) = match links.are_weighted() {
            true => self.gather(inner, openers, |left| links.from(left), lists),
            false => self.gather(inner, openers, |left| links.weighing(left, Weight::ONE), lists),
        };
        let (rows, slots) = (&terms.rows[..rows], &terms.slots[..slots]);
        // No term reaches beyond the last opener's column. As a rule one begins at slot 0 and one lies near that end.
        let end = openers.last().map_or(0, |last| columns.slots_through(last.suffix));
        let is_full = rows.first().is_some_and(|(first, _)| first.slots().start == 0)
            && slots.last().is_some_and(|(last, _)| last + lanes::<A>() as u32 >= end);
        let band = if is_full { Band(0, end) } else { Band::of(rows, slots.iter().map(|(slot, _)| *slot)) };
        meter.tick(openers.len())?;
        let row = self.append_products(band, rows, meter)?;
        let (new, low) = (&mut self.cells[row.cells()], row.slots().start);
        for (slot, arc) in slots {
            algebra.add(&mut new[(slot - low) as usize], algebra.apply(&Step::JOIN, &[arc]));
        }
        Ok(row)
    }

    /// Lists the arcs around the spans in `inner`, and returns the lengths of the two lists. It is a function of its
    /// own, so that it has all the registers.
    #[inline(never)]
    fn gather(
        &self,
        inner: Row,
        openers: &[Opener],
        link_from: impl Fn(u32) -> Step,
        (rows, slots): Lists<'_, A::Value>,
    ) -> (usize, usize) {
        let (algebra, belows, spans) = (self.algebra, self.belows.as_slice(), &self.cells[inner.cells()]);
        let (mut row_count, mut slot_count) = (0, 0);
        for opener in openers {
            let (span, step) = (&spans[(opener.slot - inner.slots().start) as usize], link_from(opener.word));
            if step.weight.is_zero() || (!A::DENSE && algebra.is_zero(span)) {
                continue;
            }
            // Whether an arc is zero cannot be foreseen, so each is written and only some are kept.
            let (arc, below) = (algebra.apply(&step, &[span]), belows[opener.suffix as usize]);
            let counts = !algebra.is_zero(&arc);
            (slots[slot_count], rows[row_count]) = ((opener.own_slot, arc.clone()), (below, arc));
            row_count += usize::from(counts & !below.is_empty());
            slot_count += usize::from(counts & (opener.own_slot != NONE));
        }
        (row_count, slot_count)
    }
}

impl<A: Monoid> Chart<'_, A> {
    /// The row of the parent of `prefix`, and the suffixes that might link to `prefix` around it.
    #[inline(always)]
    pub fn openers<'l>(&self, columns: &'l Columns<'_>, prefix: u32) -> (Row, &'l [Opener]) {
        let (inner, all) = (self.spans[columns.prefixes[prefix as usize].parent as usize], columns.openers_of(prefix));
        let (band, at) = (inner.slots(), |slot: u32| all.partition_point(|opener| opener.slot < slot));
        // As a rule the band covers them all.
        let first = if band.start == 0 { 0 } else { at(band.start) };
        let end = if all.last().is_some_and(|last| last.slot < band.end) { all.len() } else { at(band.end) };
        (inner, &all[first..end])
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
