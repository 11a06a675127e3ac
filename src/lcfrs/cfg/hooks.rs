//! The binary productions, grouped for the hook trick (Eisner and Satta 1999).
//!
//! Productions with the same head and one child in common, the *anchor*, share a *hook*: the weighted sum of their
//! other children. A binarised treebank grammar has few anchors, and far fewer hooks than pairs of children.

use std::ops::Range;

use hashbrown::HashSet;

use super::{Binary, Lift};
use crate::grouped::Grouped;

#[derive(Debug)]
pub(in crate::lcfrs) struct Anchor {
    pub symbol: u32,
    pub is_right: bool,
    /// Whether its hooks meet it at many splits, and so are worth storing.
    pub is_stored: bool,
    /// In `Hooks::hooks`.
    pub hooks: Range<u32>,
}

#[derive(Debug)]
pub(in crate::lcfrs) struct Hook {
    pub head: u32,
    /// In `Hooks::children`.
    pub members: Range<u32>,
}

#[derive(Debug, Default)]
pub(in crate::lcfrs) struct Hooks {
    pub anchors: Vec<Anchor>,
    pub hooks: Vec<Hook>,
    /// The hooks that are stored come first, and are so many.
    pub stored: usize,
    /// Each member's child other than the anchor, and the place of its production in `Cfg::heads`.
    pub children: Vec<u32>,
    pub productions: Vec<u32>,
}

impl Hooks {
    /// `None` if hooks would save no work over pairs, or would take much more room than the symbols do.
    pub(super) fn new(binaries: &[Binary], lifts_from: &Grouped<Lift>, size: usize) -> Option<Self> {
        let is_wide = wide(binaries, lifts_from, size);
        let is_cubic = |binary: &Binary| is_wide[binary.left as usize] && is_wide[binary.right as usize];
        let distinct = |key: fn(&Binary) -> (u32, u32)| {
            binaries.iter().filter(|binary| is_cubic(binary)).map(key).collect::<HashSet<_>>().len()
        };
        let (on_left, on_right) = (distinct(|b| (b.head, b.left)), distinct(|b| (b.head, b.right)));
        let stored = on_left.min(on_right);
        if stored > 2 * size || stored >= distinct(|b| (b.left, b.right)) {
            return None;
        }
        let member = |binary: &Binary| {
            let is_right = match (is_wide[binary.left as usize], is_wide[binary.right as usize]) {
                (left, right) if left != right => left,
                _ => on_right <= on_left,
            };
            let (anchor, child) = if is_right { (binary.right, binary.left) } else { (binary.left, binary.right) };
            ((!is_cubic(binary), is_right, anchor), binary.head, child, binary.production)
        };
        let mut members: Vec<_> = binaries.iter().map(member).collect();
        members.sort_unstable();
        let mut all = Self { stored, ..Self::default() };
        for of_anchor in members.chunk_by(|a, b| a.0 == b.0) {
            let ((is_passing, is_right, symbol), first) = (of_anchor[0].0, all.hooks.len() as u32);
            let mut hooks: Vec<_> = of_anchor.chunk_by(|a, b| a.1 == b.1).collect();
            // The processor foresees the end of a loop that is as long as the last.
            hooks.sort_by_key(|members| members.len());
            for members in hooks {
                let start = all.children.len() as u32;
                all.children.extend(members.iter().map(|member| member.2));
                all.productions.extend(members.iter().map(|member| member.3));
                all.hooks.push(Hook { head: members[0].1, members: start..all.children.len() as u32 });
            }
            all.anchors.push(Anchor { symbol, is_right, is_stored: !is_passing, hooks: first..all.hooks.len() as u32 });
        }
        Some(all)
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
