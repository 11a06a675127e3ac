//! A filled chart as a hypergraph. Its edges are found again on demand, from the goal down.

use std::borrow::Borrow;

use super::chart::Chart;
use super::rows::Row;
use crate::Result;
use crate::algebra::{MMonoid, Monoid};
use crate::forest::{Hypergraph, Scored};
use crate::formalism::Meter;
use crate::pregroup::Step;
use crate::pregroup::agenda::Item;
use crate::pregroup::columns::{Columns, NONE, Opener};

/// A chart with its columns, owned or borrowed, as the hypergraph of its items that are not zero.
pub(in crate::pregroup) struct Swept<'a, L, A: Monoid> {
    columns: L,
    pub chart: Chart<'a, A>,
}

impl<'a, L: Borrow<Columns<'a>>, A: MMonoid<Step>> Swept<'a, L, A> {
    pub fn new(columns: L, algebra: &'a A, meter: &Meter) -> Result<Self> {
        let chart = Chart::new(columns.borrow(), algebra, meter)?;
        Ok(Self { columns, chart })
    }

    /// Visits the edges into `Span(slot, prefix)` whose last link has values under and below it that are `wanted`, which
    /// none may be that is zero. The prefix is not empty.
    #[inline]
    pub fn joins(
        &self,
        (slot, prefix): (u32, u32),
        wanted: impl Fn(&A::Value, Option<&A::Value>) -> bool,
        mut visit: impl FnMut(Option<&Step>, &[Item]),
    ) {
        let (columns, chart, zero) = (self.columns.borrow(), &self.chart, self.chart.algebra.zero());
        let ((inner, openers), links) = (chart.openers(columns, prefix), columns.links_to(prefix));
        let at = |row: Row, slot| row.cell(slot).map_or(&zero, |cell| &chart.cells[cell]);
        // A link lies to the right of the slot that it leaves uncovered.
        let leftmost = columns.first_suffix_near(slot);
        let first = openers.partition_point(|opener| opener.suffix < leftmost);
        for &Opener { slot: parent, suffix, own_slot, word } in &openers[first..] {
            let below = (own_slot != slot).then(|| at(chart.belows[suffix as usize], slot));
            if wanted(at(inner, parent), below) && !links.from(word).weight.is_zero() {
                let premises = [Item::Below { slot, suffix }, Item::Arc { suffix, prefix }];
                visit(Some(&Step::JOIN), &premises[usize::from(below.is_none())..]);
            }
        }
    }

    /// The one edge into an `Arc`.
    #[inline]
    fn inside_arc(&self, suffix: u32, prefix: u32) -> (Step, u32, u32) {
        let columns = self.columns.borrow();
        let slot = columns.slot_of[columns.suffixes[suffix as usize].parent as usize];
        (columns.link_step(suffix, prefix), slot, columns.prefixes[prefix as usize].parent)
    }
}

impl<'a, L: Borrow<Columns<'a>>, A: MMonoid<Step>> Hypergraph for Swept<'a, L, A> {
    type Node = Item;
    type Rule = Step;

    fn goal(&self) -> Option<Item> {
        self.chart.total().map(|_| self.columns.borrow().goal())
    }

    fn edges(&self, item: Item, mut visit: impl FnMut(Option<&Step>, &[Item])) {
        let (columns, chart) = (self.columns.borrow(), &self.chart);
        let (slot, suffix) = match item {
            Item::Below { slot, suffix } => (slot, suffix),
            Item::Arc { suffix, prefix } => {
                let (step, slot, prefix) = self.inside_arc(suffix, prefix);
                return visit(Some(&step), &[Item::Span { slot, prefix }]);
            }
            Item::Span { slot, prefix } if columns.prefixes[prefix as usize].parent == NONE => {
                let column = columns.prefixes[prefix as usize].column as usize;
                if columns.slot_before(column) == Some(slot) {
                    return visit(Some(&Step::JOIN), &[]);
                }
                (slot, columns.all[column - 1].suffixes.start)
            }
            Item::Span { slot, prefix } => {
                let exists = |value: &A::Value| !chart.algebra.is_zero(value);
                return self.joins((slot, prefix), |inner, below| exists(inner) && below.is_none_or(exists), visit);
            }
        };
        for split in columns.splits_of(suffix) {
            if chart.get(chart.spans[split.prefix as usize], slot).is_some() {
                visit(Some(&columns.entry_step(split)), &[Item::Span { slot, prefix: split.prefix }]);
            }
        }
    }
}

/// For an algebra whose `score` is a log weight.
impl<'a, L: Borrow<Columns<'a>>, A: MMonoid<Step>> Scored for Swept<'a, L, A> {
    #[inline]
    fn score(&self, item: Item) -> f64 {
        let chart = &self.chart;
        let at = |row, slot| chart.get(row, slot).map_or(f64::NEG_INFINITY, |value| chart.algebra.score(value));
        match item {
            Item::Span { slot, prefix } => at(chart.spans[prefix as usize], slot),
            Item::Below { slot, suffix } => at(chart.belows[suffix as usize], slot),
            Item::Arc { suffix, prefix } => {
                let (step, slot, prefix) = self.inside_arc(suffix, prefix);
                let arc = chart.get(chart.spans[prefix as usize], slot).map(|span| chart.algebra.apply(&step, &[span]));
                arc.map_or(f64::NEG_INFINITY, |arc| chart.algebra.score(&arc))
            }
        }
    }

    #[inline]
    fn rule_score(&self, step: &Step) -> f64 {
        step.weight.ln()
    }
}
