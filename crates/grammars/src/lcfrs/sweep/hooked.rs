//! The rows of a bundle's hooks. They are summed when their anchor first turns up beside them, and so most never are.

use super::chart::{Chart, Column};
use super::tiles::{LANES, TILE, add_tile, dot, for_tiles, lanes, sum_of_tiles, tile};
use crate::Result;
use crate::algebra::Semiring;
use crate::formalism::Meter;
use crate::lcfrs::cfg::{Bundle, Hook};
use crate::simd::vectorised;
use underlink_core::__private::span;

/// Of the hooks that have a member in one column.
pub(super) struct HookRows<V> {
    /// The places of a column's rows that these rows cover. Narrow members leave out all but the last few.
    pub first: usize,
    pub length: usize,
    /// As the bundle is.
    pub is_full: bool,
    pub hooks: Vec<Hook>,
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
        let own = span(&all.all, &bundle.hooks);
        let (starts, members) = (column.rows.as_slice(), all.members.as_slice());
        // Neither whether a hook has a member nor which it has can be foreseen, so there is no branch on those.
        let is_there =
            |hook: &Hook| span(members, &hook.members).iter().fold(0, |any, &m| any | starts[m as usize]) != 0;
        let (mut hooks, mut count) = (own.to_vec(), 0);
        if bundle.is_full {
            count = if is_there(&own[0]) { own.len() } else { 0 };
        } else {
            for hook in own {
                hooks[count] = hook.clone();
                count += usize::from(is_there(hook));
            }
        }
        hooks.truncate(count);
        hooks.shrink_to_fit();
        let work = own[own.len() - 1].members.end - own[0].members.start;
        meter.tick(work as usize * length.div_ceil(lanes::<S>()))?;
        meter.afford(hooks.len() * length * size_of::<V>())?;
        let (cells, is_full) = (vec![chart.semiring.zero(); hooks.len() * length], bundle.is_full);
        let mut rows = Self { first, length, is_full, cells, hooks };
        if count == 0 {
            return Ok(rows);
        }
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
            let members = &self.hooks[0].members;
            let tiles: Vec<[V; L]> = span(&all.members, members).iter().map(of).cloned().collect();
            for (row, factors) in rows.zip(chart.factors.binary[members.start as usize..].chunks_exact(tiles.len())) {
                match L {
                    1 => row[0] = dot(semiring, tiles.as_flattened(), factors),
                    _ => *row = sum_of_tiles(semiring, tiles.iter().zip(factors)),
                }
            }
            return;
        }
        for (row, Hook { members, .. }) in rows.zip(&self.hooks) {
            let tiles = span(&all.members, members).iter().map(of);
            *row = sum_of_tiles(semiring, tiles.zip(span(&chart.factors.binary, members)));
        }
    }

    /// Adds each hook times `anchor` to its head.
    #[inline]
    pub fn add_to<S: Semiring<Value = V>>(&self, semiring: &S, column: &mut Column<V>, anchor: &V) {
        if self.hooks.is_empty() {
            return;
        }
        column.spare(self.hooks.len(), semiring.zero());
        vectorised::<S, _>(
            #[inline(always)]
            || {
                let (anchor, (cells, mut open)) = (anchor.clone(), column.with_spares());
                for_tiles!(S::DENSE, self.length, |offset, L| {
                    let cells = &mut cells[self.first + offset..];
                    for (hook, row) in self.hooks.iter().zip(self.cells.chunks_exact(self.length)) {
                        add_tile::<L, S>(semiring, (cells, open(hook.head)), tile(row, offset), &anchor);
                    }
                });
            },
        );
    }

    pub fn heap_size<S: Semiring<Value = V>>(&self, semiring: &S) -> usize {
        let own =
            2 * size_of::<Self>() + self.hooks.capacity() * size_of::<Hook>() + size_of_val(self.cells.as_slice());
        self.cells.iter().map(|value| semiring.heap_size(value)).fold(own, usize::saturating_add)
    }
}

/// The rows that are kept of the hooks that end in one column.
pub(super) struct Stored<V> {
    /// By bundle, one more than its place in `all`, or 0. It ends after the last that has one.
    places: Vec<u32>,
    pub all: Vec<HookRows<V>>,
}

impl<V> Stored<V> {
    pub fn new() -> Self {
        Self { places: Vec::new(), all: Vec::new() }
    }

    /// In `all`.
    #[inline]
    pub fn place(&self, bundle: &Bundle) -> Option<usize> {
        (*self.places.get(bundle.number as usize)? as usize).checked_sub(1)
    }

    /// A hook's value at one place, if it is kept.
    #[inline]
    pub fn value(&self, bundle: &Bundle, hook: &Hook, place: usize) -> Option<&V> {
        let rows = &self.all[self.place(bundle)?];
        let row = rows.hooks.binary_search_by_key(&hook.members.start, |hook| hook.members.start).ok()?;
        rows.cells.get(row * rows.length + place.checked_sub(rows.first)?)
    }

    pub fn insert(&mut self, bundle: &Bundle, rows: HookRows<V>, meter: &Meter) -> Result<()> {
        let (number, length) = (bundle.number as usize, self.places.len());
        meter.reserve(&mut self.places, (number + 1).saturating_sub(length))?;
        self.places.resize(length.max(number + 1), 0);
        self.all.push(rows);
        self.places[number] = self.all.len() as u32;
        Ok(())
    }
}
