//! The items of pregroup parsing, and their rules as a system for the agenda.
//!
//! With S, T suffixes, P a prefix of a later column, and ε the empty affix:
//!
//! ```text
//!                       ⊢ Span(ε, ε)     of neighbouring columns
//! Span(S, P)            ⊢ Arc(xS, Py)    if x contracts with y
//! Arc(S, P)             ⊢ Span(S, P)
//! Below(T, S) Arc(S, P) ⊢ Span(T, P)
//! Span(T, P)            ⊢ Below(T, S)    if PS is an entry; Below(T, ε) is the next column's Span(T, ε)
//! ```
//!
//! A span is built from its last outermost link, so each parse has one derivation.

pub(crate) mod trace;

use std::hash::{Hash, Hasher};

use super::Step;
use super::columns::{Column, Columns, NONE};
use super::trie::Affix;
use crate::deduction::{Deduction, Inferences, ItemId};
use underlink_core::__private::Grouped;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    /// The suffix in `slot`, the columns between, and `prefix` contract to 1.
    Span { slot: u32, prefix: u32 },
    /// A span whose two ends are linked to each other.
    Arc { suffix: u32, prefix: u32 },
    /// A span, and then an entry that leaves just `suffix` to link rightward.
    Below { slot: u32, suffix: u32 },
}

/// As one number, which is quicker than field by field.
impl Hash for Item {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let (Self::Span { slot: a, prefix: b }
        | Self::Arc { suffix: a, prefix: b }
        | Self::Below { slot: a, suffix: b }) = *self;
        state.write_u64(u64::from(a) << 32 | u64::from(b));
    }
}

impl Columns<'_> {
    #[inline]
    pub fn goal(&self) -> Item {
        Item::Span { slot: 0, prefix: self.prefixes.len() as u32 - 1 }
    }
}

/// The [`Deduction`] of one pregroup sentence, from [`Sentence::deduction`](super::Sentence::deduction). It has ranks,
/// places, and estimates unless a link weighs more than 1.
pub struct System<'a> {
    columns: Columns<'a>,
    /// `None` if there is no bound, since a link weighs more than 1 or an entry leaps.
    bounds: Option<Bounds>,
    /// By prefix: the entries that begin with it, and where each leads.
    entries: Grouped<(Step, Onward)>,
    /// The rank of the `Arc`s of each prefix, which is just under that of its `Span`s; and of each suffix's `Below`s.
    prefix_ranks: Vec<u32>,
    suffix_ranks: Vec<u32>,
}

/// The summed best log weights of the columns on one side of an item's end.
struct Bounds {
    /// Up to each slot's column, and each suffix's.
    to_slot: Vec<f64>,
    to_suffix: Vec<f64>,
    /// From each prefix's column.
    from_prefix: Vec<f64>,
    total: f64,
}

impl Bounds {
    fn new(columns: &Columns<'_>) -> Self {
        let best = columns.all.iter().map(|column| columns.best_weight(column).ln());
        let before: Vec<f64> = best.scan(0.0, |sum, best| Some(std::mem::replace(sum, *sum + best))).collect();
        let total = before[before.len() - 1];
        let through = |suffix: &Affix| before.get(suffix.column as usize + 1).map_or(total, |&sum| sum);
        let to_suffix: Vec<f64> = columns.suffixes.iter().map(through).collect();
        let to_slot = columns.suffix_in.iter().map(|&suffix| to_suffix.get(suffix as usize).map_or(0.0, |&sum| sum));
        let from_prefix = columns.prefixes.iter().map(|prefix| total - before[prefix.column as usize]).collect();
        Self { to_slot: to_slot.collect(), to_suffix, from_prefix, total }
    }
}

#[derive(Clone, Copy)]
enum Onward {
    Suffix(u32),
    /// The empty one of the next column.
    Prefix(u32),
}

impl<'a> System<'a> {
    pub(super) fn new(columns: Columns<'a>) -> Self {
        let is_bounded = !columns.sentence.link_weights.has_gain() && columns.sentence.leaps.is_empty();
        let bounds = is_bounded.then(|| Bounds::new(&columns));
        let mut onward: Vec<_> = (0..columns.suffixes.len() as u32).map(Onward::Suffix).collect();
        columns.boundaries().for_each(|(suffix, prefix)| onward[suffix as usize] = Onward::Prefix(prefix));
        let splits = columns.splits.iter();
        let entries = splits.map(|split| (split.prefix, (columns.entry_step(split), onward[split.suffix as usize])));
        let entries = Grouped::new(columns.prefixes.len(), entries);
        let (mut prefix_ranks, mut suffix_ranks) = (Vec::new(), Vec::new());
        for Column { prefixes, suffixes, .. } in &columns.all {
            prefix_ranks.extend(prefixes.clone().map(|prefix| 2 * prefix + suffixes.start));
            suffix_ranks.extend(suffixes.clone().map(|suffix| 2 * prefixes.end + suffix));
        }
        Self { columns, bounds, entries, prefix_ranks, suffix_ranks }
    }
}

/// The finished items that meet at one suffix: each `Below` by its slot, and each `Arc` by its prefix.
#[derive(Default)]
pub struct Meeting {
    belows: Vec<(u32, ItemId)>,
    arcs: Vec<(u32, ItemId)>,
}

impl Deduction for System<'_> {
    type Item = Item;
    type Rule = Step;
    type Index = Vec<Meeting>;

    fn axioms(&self, out: &mut Inferences<Self>) {
        let slots = self.columns.boundaries().map(|(suffix, prefix)| (self.columns.slot_of[suffix as usize], prefix));
        let spans = [(0, 0)].into_iter().chain(slots).filter(|&(slot, _)| slot != NONE);
        out.derive_each(Step::JOIN, spans.map(|(slot, prefix)| (Item::Span { slot, prefix }, [])));
    }

    fn infer(&self, item: &Item, id: ItemId, index: &mut Self::Index, out: &mut Inferences<Self>) {
        let columns = &self.columns;
        let Columns { prefixes, suffixes, .. } = columns;
        if index.is_empty() {
            index.resize_with(suffixes.len(), Meeting::default);
        }
        match *item {
            Item::Span { slot, prefix } => {
                for &(step, onward) in self.entries.get(prefix) {
                    let conclusion = match onward {
                        Onward::Prefix(prefix) => Item::Span { slot, prefix },
                        Onward::Suffix(suffix) => Item::Below { slot, suffix },
                    };
                    out.derive(conclusion, step, &[id]);
                }
                if slot == 0 || !prefixes[prefix as usize].has_children() {
                    return;
                }
                for suffix in suffixes.children(columns.suffix_in[slot as usize]) {
                    let partners = columns.alphabet.right_partners(suffixes[suffix as usize].simple);
                    for prefix in partners.iter().filter_map(|&partner| prefixes.child(prefix, partner)) {
                        out.derive(Item::Arc { suffix, prefix }, columns.link_step(suffix, prefix), &[id]);
                    }
                }
            }
            Item::Arc { suffix, prefix } => {
                let slot = columns.slot_of[suffix as usize];
                if slot != NONE {
                    out.derive(Item::Span { slot, prefix }, Step::JOIN, &[id]);
                }
                let meeting = &mut index[suffix as usize];
                meeting.arcs.push((prefix, id));
                let joined = meeting.belows.iter().map(|&(slot, below)| (Item::Span { slot, prefix }, [below, id]));
                out.derive_each(Step::JOIN, joined);
            }
            Item::Below { slot, suffix } => {
                let meeting = &mut index[suffix as usize];
                meeting.belows.push((slot, id));
                let joined = meeting.arcs.iter().map(|&(prefix, arc)| (Item::Span { slot, prefix }, [id, arc]));
                out.derive_each(Step::JOIN, joined);
            }
        }
    }

    #[inline]
    fn is_goal(&self, item: &Item) -> bool {
        *item == self.columns.goal()
    }

    /// By their right ends, in the order in which the sweep fills its rows.
    #[inline]
    fn rank(&self, item: &Item) -> Option<u64> {
        Some(u64::from(match *item {
            Item::Arc { prefix, .. } => self.prefix_ranks[prefix as usize],
            Item::Span { prefix, .. } => self.prefix_ranks[prefix as usize] + 1,
            Item::Below { suffix, .. } => self.suffix_ranks[suffix as usize],
        }))
    }

    /// By their left ends.
    #[inline]
    fn place(&self, item: &Item) -> Option<usize> {
        let (Item::Span { slot: left, .. } | Item::Below { slot: left, .. } | Item::Arc { suffix: left, .. }) = *item;
        Some(left as usize)
    }

    /// The best entries of the columns that the item does not cover.
    #[inline(always)]
    fn estimate(&self, item: &Item) -> Option<f64> {
        let Bounds { to_slot, to_suffix, from_prefix, total } = self.bounds.as_ref()?;
        Some(match *item {
            Item::Span { slot, prefix } => to_slot[slot as usize] + from_prefix[prefix as usize],
            Item::Arc { suffix, prefix } => to_suffix[suffix as usize] + from_prefix[prefix as usize],
            Item::Below { slot, suffix } => to_slot[slot as usize] + (total - to_suffix[suffix as usize]),
        })
    }
}
