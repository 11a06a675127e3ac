//! The rows of a bundle's hooks. They are summed when their anchor first turns up beside them, and so most never are.

use super::Chart;
use super::tiles::{LANES, TILE, add_tile, dot, for_tiles, lanes, sum_of_tiles, tile};
use crate::Result;
use crate::algebra::Semiring;
use crate::formalism::Meter;
use crate::lcfrs::cfg::Bundle;
use crate::simd::vectorised;
use underlink_core::__private::span;

/// Of the hooks that have a member in one column.
pub(super) struct HookRows<V> {
    /// The places of a column's rows that these rows cover. Narrow members leave out all but the last few.
    pub first: usize,
    pub length: usize,
    /// As the bundle is, unless there is no row.
    pub is_full: bool,
    /// In `Hooks::all`.
    pub hooks: Vec<u32>,
    pub heads: Vec<u32>,
    pub cells: Vec<V>,
}

impl<V: Clone> HookRows<V> {
    pub fn new<S: Semiring<Value = V>>(
        chart: &Chart<'_, S>,
        bundle: &Bundle,
        end: usize,
        meter: &Meter,
    ) -> Result<Self> {
        let (all, column) = (&chart.problem.cfg.hooks, &chart.columns[end]);
        let (first, length) = match (bundle.has_wide_members, chart.longest_word) {
            (true, _) => (0, column.length),
            (false, 1) => (end - 1, 1),
            (false, longest) => {
                let first = end.saturating_sub(longest) / lanes::<S>() * lanes::<S>();
                (first, column.length - first)
            }
        };
        let members = |hook: u32| span(&all.members, &all.all[hook as usize].members);
        let (mut hooks, mut work) = (Vec::with_capacity(bundle.hooks.len()), 0);
        for hook in bundle.hooks.clone() {
            work += members(hook).len();
            if members(hook).iter().any(|&member| column.row(member) != 0) {
                hooks.push(hook);
            }
        }
        meter.tick(work * length.div_ceil(lanes::<S>()))?;
        meter.afford(hooks.len() * length * size_of::<V>())?;
        let heads = hooks.iter().map(|&hook| all.all[hook as usize].head).collect();
        let (cells, is_full) = (vec![chart.semiring.zero(); hooks.len() * length], bundle.is_full && !hooks.is_empty());
        let mut rows = Self { first, length, is_full, cells, hooks, heads };
        vectorised::<S, _>(
            #[inline(always)]
            || for_tiles!(S::DENSE, length, |offset, L| rows.sum_tiles::<L, S>(chart, end, offset)),
        );
        Ok(rows)
    }

    #[inline(always)]
    fn sum_tiles<const L: usize, S: Semiring<Value = V>>(&mut self, chart: &Chart<'_, S>, end: usize, offset: usize) {
        let (semiring, all, column) = (chart.semiring, &chart.problem.cfg.hooks, &chart.columns[end]);
        let (starts, values) = (column.rows.as_slice(), &column.cells[self.first + offset..]);
        let of = |member: &u32| tile::<L, _>(values, starts[*member as usize] as usize);
        let rows =
            self.cells.chunks_exact_mut(self.length).map(|row| &mut row[offset..offset + L].as_chunks_mut().0[0]);
        if S::DENSE && self.is_full {
            // The members' tiles are gathered once for all the hooks.
            let members = &all.all[self.hooks[0] as usize].members;
            let tiles: Vec<[V; L]> = span(&all.members, members).iter().map(of).cloned().collect();
            for (row, factors) in rows.zip(chart.factors.binary[members.start as usize..].chunks_exact(tiles.len())) {
                match L {
                    1 => row[0] = dot(semiring, tiles.as_flattened(), factors),
                    _ => *row = sum_of_tiles(semiring, tiles.iter().zip(factors)),
                }
            }
            return;
        }
        for (row, &hook) in rows.zip(&self.hooks) {
            let members = &all.all[hook as usize].members;
            let tiles = span(&all.members, members).iter().map(of);
            *row = sum_of_tiles(semiring, tiles.zip(span(&chart.factors.binary, members)));
        }
    }

    /// Adds each hook times `anchor` to its head, whose row in `cells` begins at the same place of `heads`.
    pub fn add_to<S: Semiring<Value = V>>(&self, semiring: &S, cells: &mut [V], heads: &[u32], anchor: &V) {
        vectorised::<S, _>(
            #[inline(always)]
            || {
                let anchor = anchor.clone();
                for_tiles!(S::DENSE, self.length, |offset, L| {
                    let cells = &mut cells[self.first + offset..];
                    for (&head, row) in heads.iter().zip(self.cells.chunks_exact(self.length)) {
                        add_tile::<L, S>(semiring, (cells, head as usize), tile(row, offset), &anchor);
                    }
                });
            },
        );
    }

    pub fn heap_size<S: Semiring<Value = V>>(&self, semiring: &S) -> usize {
        let own =
            2 * size_of::<Self>() + 2 * self.hooks.capacity() * size_of::<u32>() + size_of_val(self.cells.as_slice());
        self.cells.iter().map(|value| semiring.heap_size(value)).fold(own, usize::saturating_add)
    }
}
