//! The binary productions, grouped for the hook trick (Eisner and Satta 1999).
//!
//! Each production has an *anchor*, the child that the sweep meets last. Those with the same head and anchor share a
//! *hook*: the weighted sum of their other children, its *members*. A binarised treebank grammar has thousands of symbols
//! on one side of its rules and few on the other, so with its anchors on that side it has far fewer hooks than rules.

use std::ops::Range;

use hashbrown::HashSet;

use super::{Binary, Completes, Lift};
use underlink_core::__private::{Grouped, span};

/// Hooks with one anchor, whose members are all wide or all narrow.
#[derive(Clone, Debug)]
pub(in crate::lcfrs) struct Bundle {
    /// Among all the grammar's.
    pub number: u32,
    pub has_wide_members: bool,
    /// Whether there are several, all with the same members. Their factors are then a matrix, row by row.
    pub is_full: bool,
    /// In `Hooks::all`.
    pub hooks: Range<u32>,
}

#[derive(Clone, Debug)]
pub(in crate::lcfrs) struct Hook {
    pub head: u32,
    /// In `Hooks::members`.
    pub members: Range<u32>,
}

#[derive(Debug)]
pub(in crate::lcfrs) struct Hooks {
    /// Whether anchors are left children, so that the sweep goes from right to left.
    pub is_mirrored: bool,
    /// Whether each symbol can cover several words.
    pub is_wide: Vec<bool>,
    /// By anchor.
    pub bundles: Grouped<Bundle>,
    pub all: Vec<Hook>,
    /// For each binary production, its child other than the anchor, its rule, and its hook.
    pub members: Vec<u32>,
    pub rules: Vec<Completes>,
    hook_of: Vec<u32>,
}

impl Hooks {
    /// Sorts the productions by hook, and numbers them.
    pub(super) fn new(binaries: &mut [Binary], lifts_from: &Grouped<Lift>, size: usize) -> Self {
        let is_wide = wide(binaries, lifts_from, size);
        // Only productions with two wide children take cubic time.
        let cubic = || binaries.iter().filter(|binary| is_wide[binary.left as usize] && is_wide[binary.right as usize]);
        let count = |anchor: fn(&Binary) -> u32| HashSet::<_>::from_iter(cubic().map(|b| (b.head, anchor(b)))).len();
        let is_mirrored = count(|binary| binary.left) < count(|binary| binary.right);
        let bundle_of = |binary: &Binary| {
            let (member, anchor) = binary.member_and_anchor(is_mirrored);
            (anchor, is_wide[member as usize])
        };
        binaries.sort_by_key(|binary| (bundle_of(binary), binary.head, binary.left, binary.right));

        let (mut bundles, mut all, mut members, mut rules) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for bundle in binaries.chunk_by_mut(|a, b| bundle_of(a) == bundle_of(b)) {
            let ((anchor, has_wide_members), first_hook) = (bundle_of(&bundle[0]), all.len() as u32);
            let mut hooks: Vec<_> = bundle.chunk_by_mut(|a, b| a.head == b.head).collect();
            // The processor foresees the end of a loop that is as long as the last.
            hooks.sort_by_key(|productions| productions.len());
            for productions in hooks {
                let first = members.len() as u32;
                all.push(Hook { head: productions[0].head, members: first..first + productions.len() as u32 });
                for (binary, production) in productions.iter_mut().zip(first..) {
                    binary.production = production;
                    members.push(binary.member_and_anchor(is_mirrored).0);
                    rules.push(binary.rule);
                }
            }
            let (own, of) = (&all[first_hook as usize..], |hook: &Hook| span(&members, &hook.members));
            let is_full = own.len() > 1 && own.iter().all(|hook| of(hook) == of(&own[0]));
            let number = bundles.len() as u32;
            bundles.push((anchor, Bundle { number, has_wide_members, is_full, hooks: first_hook..all.len() as u32 }));
        }
        let hook_of =
            all.iter().zip(0..).flat_map(|(hook, number)| hook.members.clone().map(move |_| number)).collect();
        Self { is_mirrored, is_wide, bundles: Grouped::new(size, bundles), all, members, rules, hook_of }
    }

    /// The anchor, bundle and hook of a production. Those of one hook lie together among their head's.
    #[inline]
    pub fn of(&self, binary: &Binary) -> (u32, &Bundle, &Hook) {
        let (hook, anchor) = (self.hook_of[binary.production as usize], binary.member_and_anchor(self.is_mirrored).1);
        let bundles = self.bundles.get(anchor);
        (anchor, &bundles[usize::from(hook >= bundles[0].hooks.end)], &self.all[hook as usize])
    }
}

impl Binary {
    #[inline]
    pub fn member_and_anchor(&self, is_mirrored: bool) -> (u32, u32) {
        if is_mirrored { (self.right, self.left) } else { (self.left, self.right) }
    }
}

/// Which symbols can cover several words.
fn wide(binaries: &[Binary], lifts_from: &Grouped<Lift>, size: usize) -> Vec<bool> {
    let (mut is_wide, mut waiting) = (vec![false; size], Vec::from_iter(binaries.iter().map(|binary| binary.head)));
    while let Some(symbol) = waiting.pop() {
        if !std::mem::replace(&mut is_wide[symbol as usize], true) {
            waiting.extend(lifts_from.get(symbol).iter().map(|lift| lift.head));
        }
    }
    is_wide
}
