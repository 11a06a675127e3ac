//! Weighted deduction: say what follows from what, and the [`Agenda`] computes under any algebra.
//!
//! ```
//! # use underlink_core as underlink;
//! use underlink::Weight;
//! use underlink::algebra::Counting;
//! use underlink::deduction::{Agenda, Deduction, Inferences, ItemId};
//!
//! /// The ways to climb a staircase by one or two steps at a time.
//! struct Stairs(u32);
//!
//! impl Deduction for Stairs {
//!     type Item = u32;
//!     type Rule = Weight;
//!     type Index = ();
//!
//!     fn axioms(&self, out: &mut Inferences<Self>) {
//!         out.derive(0, Weight::ONE, &[]);
//!     }
//!
//!     fn infer(&self, &height: &u32, id: ItemId, _: &mut (), out: &mut Inferences<Self>) {
//!         for next in height + 1..=self.0.min(height + 2) {
//!             out.derive(next, Weight::ONE, &[id]);
//!         }
//!     }
//!
//!     fn is_goal(&self, &height: &u32) -> bool {
//!         height == self.0
//!     }
//!
//!     fn rank(&self, &height: &u32) -> Option<u64> {
//!         Some(height.into())
//!     }
//! }
//!
//! let ways = Agenda::default().evaluate(&Stairs(10), &Counting)?.value;
//! assert_eq!(ways.to_u64(), Some(89));
//! # Ok::<(), underlink::Error>(())
//! ```

mod agenda;
mod best_first;
mod chart;
mod check;
mod deduced;
mod inferences;
mod items;
mod join;
mod report;
mod staged;
pub(crate) mod trace;

use std::hash::Hash;

pub use agenda::{Agenda, Outcome, Select};
pub use check::{Flaw, check_deduction};
pub use deduced::Deduced;
pub use inferences::{Inferences, ItemId};
pub use items::Items;
pub use join::Join;
pub use report::Report;

use crate::algebra::Weighted;

/// A deduction system for one input: items, and the rules that derive them from each other.
///
/// Each way to derive an item must be reported exactly once, or counts and sums are wrong. A [`Join`] sees to that for
/// a rule with two premises, and [`check_deduction`] tests it, along with ranks and estimates.
pub trait Deduction: Sized {
    /// What is proved.
    type Item: Clone + Eq + Hash;
    /// All that an algebra or a derivation sees of one inference, since neither sees items. An inference of weight 0 is
    /// absent.
    type Rule: Clone + Weighted;
    /// Where the system files finished items so as to find partners for later ones: a [`Join`] for each rule
    /// with two premises, or `()` if there is none.
    type Index: Default;

    /// Reports the inferences that have no premise.
    fn axioms(&self, out: &mut Inferences<Self>);

    /// Files a newly finished item in `index`, and reports each inference whose premises are this
    /// item and items that were finished before it. It is called once for an item in each run, and a query may take
    /// several runs.
    ///
    /// `id` must be among the premises of each inference: there are no side conditions.
    fn infer(&self, item: &Self::Item, id: ItemId, index: &mut Self::Index, out: &mut Inferences<Self>);

    /// Whether a derivation of `item` is a derivation of the whole input.
    fn is_goal(&self, item: &Self::Item) -> bool;

    /// An upper bound on the log weight of all that must be added to `item` to reach a goal.
    ///
    /// With a bound for every item, the agenda finds best derivations best-first, and the tighter
    /// the bound, the sooner (A*). `Some(0.0)` will do if no rule weighs more than 1. A bound of −∞
    /// drops the item under every algebra, and ∞ or NaN is no bound.
    fn estimate(&self, _item: &Self::Item) -> Option<f64> {
        None
    }

    /// The item's place in an order in which no conclusion comes before its premises, such as the width of its span.
    ///
    /// With a rank for every item, the agenda sums values and finds a best derivation with no stored forest. It is
    /// quickest if every conclusion ranks strictly above its premises, and if few items have the same rank.
    fn rank(&self, _item: &Self::Item) -> Option<u64> {
        None
    }

    /// A number that tells the item from the others of its [rank](Self::rank), such as the start of its span.
    ///
    /// Where those numbers lie close together, the agenda finds an item with no hashing. Two items may share one, which
    /// only costs time.
    fn place(&self, _item: &Self::Item) -> Option<usize> {
        None
    }

    /// The bytes that `item` holds on the heap, to be counted against the budget.
    fn heap_size(&self, _item: &Self::Item) -> usize {
        0
    }
}
