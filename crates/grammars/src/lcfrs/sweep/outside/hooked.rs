//! The hooks, run backwards.

use std::ops::Range;

use super::Backward;
use crate::Result;
use crate::algebra::Semiring;
use crate::algebra::solving::Number;
use crate::lcfrs::cfg::Bundle;
use crate::lcfrs::sweep::hooked::HookRows;
use crate::lcfrs::sweep::tiles::{LANES, TILE, add_tile, dot, for_tiles, tile};
use crate::simd::vectorised;
use underlink_core::__private::span;

impl<S: Semiring<Value: Number>> Backward<'_, '_, S> {
    /// Passes the outside weights of the heads in the column `end` down to a bundle's hooks at `middle`. Returns what
    /// passes to their anchor, whose value is `anchor`.
    pub(super) fn split(
        &mut self,
        bundle: &Bundle,
        (middle, end): (usize, usize),
        anchor: S::Value,
        heads: &[S::Value],
    ) -> Result<S::Value> {
        let (chart, semiring, mut fresh) = (self.chart, self.chart.semiring, None);
        let (starts, stored) = (chart.columns[end].rows.as_slice(), &chart.hooked[middle]);
        let (rows, outside) = match stored.place(bundle) {
            Some(place) => (&stored.all[place], &mut self.hooked[middle][place]),
            None => {
                let rows = HookRows::new(chart, bundle, middle, self.meter)?;
                let zeros = vec![semiring.zero(); rows.cells.len()];
                let (rows, outside) = fresh.insert((rows, zeros));
                (&*rows, outside)
            }
        };
        self.meter.tick(rows.cells.len() / 2)?;
        let mut sum = semiring.zero();
        vectorised::<S, _>(
            #[inline(always)]
            || {
                for_tiles!(S::DENSE, rows.length, |offset, L| {
                    let (heads, mut parts) = (&heads[rows.first + offset..], [semiring.zero(); L]);
                    let hooks = rows.cells.chunks_exact(rows.length).zip(outside.chunks_exact_mut(rows.length));
                    for (hook, (inside, outside)) in rows.hooks.iter().zip(hooks) {
                        let (above, inside) =
                            (tile::<L, _>(heads, starts[hook.head as usize] as usize), tile::<L, _>(inside, offset));
                        add_tile(semiring, (outside, offset), above, &anchor);
                        (0..L).for_each(|lane| parts[lane] = parts[lane] + above[lane] * inside[lane]);
                    }
                    sum = parts.into_iter().fold(sum, |sum, part| sum + part);
                });
            },
        );
        if let Some((rows, outside)) = fresh {
            self.open(&rows, &outside, middle)?;
        }
        Ok(sum)
    }

    /// Passes the outside weights of some hooks that end at `end` down to their members.
    pub(super) fn open(&mut self, rows: &HookRows<S::Value>, outside: &[S::Value], end: usize) -> Result<()> {
        if rows.hooks.is_empty() {
            return Ok(());
        }
        let members = rows.hooks.iter().map(|hook| hook.members.len());
        self.meter.tick(members.sum::<usize>() * rows.length.div_ceil(2))?;
        vectorised::<S, _>(
            #[inline(always)]
            || for_tiles!(S::DENSE, rows.length, |offset, L| self.open_tiles::<L>(rows, outside, end, offset)),
        );
        Ok(())
    }

    /// What passes to a member that is absent lands in the first row, and is discarded.
    #[inline(always)]
    fn open_tiles<const L: usize>(&mut self, rows: &HookRows<S::Value>, above: &[S::Value], end: usize, offset: usize) {
        let Backward { chart, outside, slopes, .. } = self;
        let (semiring, hooks, column) = (chart.semiring, &chart.problem.cfg.hooks, &chart.columns[end]);
        let (below, first) = (outside[end].as_mut_slice(), rows.first + offset);
        let start = |member: &u32| column.row(*member) + first;
        let hooked = rows.hooks.iter().map(|hook| &hook.members);
        let hooked = hooked.zip(above.chunks_exact(rows.length).map(|row| *tile::<L, _>(row, offset)));
        if S::DENSE && rows.is_full {
            // As forwards, the members' tiles lie side by side meanwhile.
            let starts = span(&hooks.members, &rows.hooks[0].members).iter().map(start);
            let insides: Vec<_> = starts.clone().map(|start| *tile::<L, _>(&column.cells, start)).collect();
            let mut passed = vec![[semiring.zero(); L]; insides.len()];
            for (members, above) in hooked {
                for (sums, &factor) in passed.iter_mut().zip(span(&chart.factors.binary, members)) {
                    (0..L).for_each(|lane| sums[lane] = sums[lane] + above[lane] * factor);
                }
                add_slopes(semiring, slopes, members, &above, insides.iter());
            }
            return starts
                .zip(&passed)
                .for_each(|(start, sums)| add_tile(semiring, (below, start), sums, &semiring.one()));
        }
        for (members, above) in hooked {
            let starts = span(&hooks.members, members).iter().map(start);
            for (start, factor) in starts.clone().zip(span(&chart.factors.binary, members)) {
                add_tile(semiring, (below, start), &above, factor);
            }
            add_slopes(semiring, slopes, members, &above, starts.map(|start| tile(&column.cells, start)));
        }
    }
}

/// Adds to the slopes of one hook's productions, unless none are wanted.
#[inline(always)]
fn add_slopes<'v, const L: usize, S: Semiring<Value: Number + 'v>>(
    semiring: &S,
    slopes: &mut [S::Value],
    members: &Range<u32>,
    above: &[S::Value; L],
    insides: impl Iterator<Item = &'v [S::Value; L]>,
) {
    let Some(slopes) = slopes.get_mut(members.start as usize..members.end as usize) else { return };
    for (slope, inside) in slopes.iter_mut().zip(insides) {
        *slope = *slope + dot(semiring, above, inside);
    }
}
