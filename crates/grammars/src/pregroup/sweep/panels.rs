//! The order in which a chart is filled once it has outgrown the caches.
//!
//! Column by column, each new row reads much of the chart from memory. But a slot's values depend only on its own
//! column's slots and later ones. So several columns are filled together, in *panels* of slots from right to left, and
//! each panel of the old rows is read from memory once for them all.

use std::ops::Range;

use super::chart::Chart;
use super::rows::{Band, Row, lanes, sum_block};
use crate::Result;
use crate::algebra::MMonoid;
use crate::formalism::Meter;
use crate::pregroup::Step;
use crate::pregroup::columns::{Columns, NONE};

/// The columns that are filled together.
const BATCH: usize = 20;
/// The least size of a panel's part of one row.
const PANEL_BYTES: usize = 1536;

/// The number of slots that lie before a column.
fn slots_before(columns: &Columns<'_>, index: usize) -> u32 {
    index.checked_sub(1).map_or(1, |previous| columns.all[previous].slots)
}

impl<A: MMonoid<Step>> Chart<'_, A> {
    /// Fills the columns from `first`, which is not the first of all. Their rows begin at slot 0. The algebra is dense.
    #[inline(always)]
    pub(super) fn fill_by_panels(&mut self, columns: &Columns<'_>, first: usize, meter: &Meter) -> Result<()> {
        let rows = |index: usize| columns.all[index].prefixes.len() + columns.all[index].suffixes.len() - 1;
        let cells = |index: usize| rows(index) * (slots_before(columns, index) as usize).next_multiple_of(lanes::<A>());
        let most = (first..columns.all.len()).map(cells).fold(0, usize::saturating_add);
        let bytes = most.saturating_mul(size_of::<A::Value>());
        meter.afford(bytes / 4)?;
        if meter.afford(bytes.saturating_add(bytes / 8)).is_ok() {
            meter.reserve(&mut self.cells, most)?;
        }
        // For each prefix of the batch, its arcs so far with the rows that they multiply.
        let mut arcs: Vec<Vec<(Row, A::Value)>> = Vec::new();
        for start in (first..columns.all.len()).step_by(BATCH) {
            let batch = start..columns.all.len().min(start + BATCH);
            batch.clone().try_for_each(|index| self.allocate_whole(columns, index, meter))?;
            let prefixes = columns.all[start].prefixes.start..columns.all[batch.end - 1].prefixes.end;
            arcs.iter_mut().for_each(Vec::clear);
            arcs.resize_with(arcs.len().max(prefixes.len()), Vec::new);
            let mut high = slots_before(columns, batch.end - 1);
            while high > 0 {
                // A panel holds whole columns.
                let wanted = high.saturating_sub((PANEL_BYTES / size_of::<A::Value>().max(1)).max(1) as u32);
                let before = columns.all.partition_point(|column| column.slots <= wanted);
                let low = before.checked_sub(1).map_or(0, |column| columns.all[column].slots);
                for index in batch.clone().filter(|&index| slots_before(columns, index) > low) {
                    let (column, panel) = (&columns.all[index], low..high.min(slots_before(columns, index)));
                    let (boundary, row) =
                        (columns.all[index - 1].suffixes.start, self.spans[column.prefixes.start as usize]);
                    self.enter_panel(columns, boundary, row, &panel);
                    if let Some(cell) =
                        columns.slot_before(index).filter(|slot| panel.contains(slot)).and_then(|slot| row.cell(slot))
                    {
                        self.cells[cell] = self.algebra.apply(&Step::JOIN, &[]);
                    }
                    for prefix in column.prefixes.clone().skip(1) {
                        let arcs = &mut arcs[(prefix - prefixes.start) as usize];
                        self.link_panel(columns, prefix, arcs, &panel);
                        meter.tick(arcs.len() * panel.len() / lanes::<A>())?;
                    }
                    for suffix in column.suffixes.clone().skip(1) {
                        self.enter_panel(columns, suffix, self.belows[suffix as usize], &panel);
                    }
                }
                high = low;
                meter.afford(arcs.iter().map(|arcs| arcs.capacity() * size_of::<(Row, A::Value)>()).sum())?;
            }
        }
        Ok(())
    }

    /// Appends a row of zeros.
    fn allocate(&mut self, band: Band, meter: &Meter) -> Result<Row> {
        let row = band.row::<A>(self.cells.len());
        meter.reserve(&mut self.cells, row.cells().len())?;
        self.cells.resize(self.cells.len() + row.cells().len(), self.algebra.zero());
        Ok(row)
    }

    /// Gives a column the rows that may hold anything.
    #[inline(always)]
    fn allocate_whole(&mut self, columns: &Columns<'_>, index: usize, meter: &Meter) -> Result<()> {
        let (column, slots) = (&columns.all[index], slots_before(columns, index));
        let band = |is_used: bool| if is_used { Band(0, slots) } else { Band::EMPTY };
        self.spans[column.prefixes.start as usize] = self.allocate(band(true), meter)?;
        for prefix in column.prefixes.clone().skip(1) {
            let is_used = !self.openers(columns, prefix).1.is_empty();
            self.spans[prefix as usize] = self.allocate(band(is_used), meter)?;
        }
        for suffix in column.suffixes.clone().skip(1) {
            let is_used = columns.splits_of(suffix).iter().any(|split| !self.spans[split.prefix as usize].is_empty());
            self.belows[suffix as usize] = self.allocate(band(is_used), meter)?;
        }
        Ok(())
    }

    /// One panel of the row of the entries that end in `suffix`.
    #[inline(always)]
    fn enter_panel(&mut self, columns: &Columns<'_>, suffix: u32, row: Row, panel: &Range<u32>) {
        let (algebra, (old, new)) = (self.algebra, self.cells.split_at_mut(row.cells().start));
        for split in columns.splits_of(suffix) {
            let (span, step) = (self.spans[split.prefix as usize], columns.entry_step(split));
            let slots = span.slots().start.max(panel.start)..span.slots().end.min(panel.end);
            let Some(cell) = span.cell(slots.start).filter(|_| !slots.is_empty()) else { continue };
            for (sum, value) in new[slots.start as usize..slots.end as usize].iter_mut().zip(&old[cell..]) {
                algebra.add(sum, algebra.apply(&step, &[value]));
            }
        }
    }

    /// One panel of the row of a prefix that is not empty.
    #[inline(always)]
    fn link_panel(&mut self, columns: &Columns<'_>, prefix: u32, arcs: &mut Vec<(Row, A::Value)>, panel: &Range<u32>) {
        let (algebra, row, links) = (self.algebra, self.spans[prefix as usize], columns.links_to(prefix));
        let (inner, openers) = self.openers(columns, prefix);
        if row.is_empty() {
            return;
        }
        let at = |slot: u32| openers.partition_point(|opener| opener.slot < slot);
        let (old, new) = self.cells.split_at_mut(row.cells().start);
        for opener in &openers[at(panel.start)..at(panel.end)] {
            let (Some(cell), step) = (inner.cell(opener.slot), links.from(opener.word)) else { continue };
            let (arc, below) = (algebra.apply(&step, &[&old[cell]]), self.belows[opener.suffix as usize]);
            if step.weight.is_zero() || algebra.is_zero(&arc) {
                continue;
            } else if opener.own_slot != NONE {
                algebra.add(&mut new[opener.own_slot as usize], algebra.apply(&Step::JOIN, &[&arc]));
            }
            arcs.extend((!below.is_empty()).then_some((below, arc)));
        }
        let width = lanes::<A>() as u32;
        for low in (panel.start / width * width..panel.end).step_by(lanes::<A>()) {
            let sums = sum_block(
                algebra,
                old,
                low,
                arcs,
                #[inline(always)]
                |arc, below| algebra.apply(&Step::JOIN, &[below, arc]),
            );
            let slots = low.max(panel.start) as usize..(low + width).min(panel.end) as usize;
            let terms = &sums.as_flattened()[slots.start - low as usize..];
            new[slots].iter_mut().zip(terms).for_each(|(sum, term)| algebra.add(sum, term.clone()));
        }
    }
}
