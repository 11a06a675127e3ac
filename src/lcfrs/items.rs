//! LCFRS parsing as a deduction system: an item is a symbol with a range for each component.

use std::cell::RefCell;
use std::ops::Range;

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::binarise::{EMPTY, Production, Tables};
use super::estimate::Estimates;
use super::{Rule, Sentence};
use crate::algebra::{Weight, Weighted};
use crate::deduction::{Deduction, Inferences, ItemId};

/// The start and end of each component, in turn.
pub(super) type Bounds = SmallVec<[u16; 8]>;

/// One of the user's rules, applied at one place in a sentence: what an algebra sees.
#[derive(Clone, Debug)]
pub struct Step<'a> {
    pub(super) rule: &'a Rule,
    pub(super) bounds: Bounds,
}

impl<'a> Step<'a> {
    /// The rule.
    pub fn rule(&self) -> &'a Rule {
        self.rule
    }

    /// The words that each component of the left side covers.
    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        ranges(&self.bounds)
    }
}

pub(super) fn ranges(bounds: &[u16]) -> impl Iterator<Item = Range<usize>> {
    bounds.chunks_exact(2).map(|pair| pair[0].into()..pair[1].into())
}

impl Weighted for Step<'_> {
    #[inline]
    fn weight(&self) -> Weight {
        self.rule.weight
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Item {
    symbol: u32,
    bounds: Bounds,
}

/// A start, an end and a label.
pub(super) type Constituent<'a> = (usize, usize, &'a str);

pub(super) struct System<'a> {
    pub sentence: &'a Sentence,
    pub tables: &'a Tables,
    pub starts: Vec<u32>,
    pub estimates: Option<Estimates<'a>>,
    /// Where to note each continuous constituent, when looking for pieces and not for a parse.
    pub constituents: Option<&'a RefCell<Vec<Constituent<'a>>>>,
}

/// A symbol, and one of its boundaries with the position of that.
type Key = (u32, Option<(u16, u16)>);

#[derive(Default)]
pub(super) struct Index {
    items: HashMap<Key, Vec<(ItemId, Bounds)>>,
    /// Whether a symbol has any item: most have none, and this spares the hashing.
    seen: Vec<bool>,
}

impl<'a> System<'a> {
    /// The bounds of a production's conclusion, if the premises fit together.
    #[inline]
    fn compose(&self, production: &Production, premises: [&[u16]; 2]) -> Option<Bounds> {
        let mut bounds = Bounds::new();
        for piece in &self.tables.shapes[production.shape as usize].pieces {
            let (premise, at) = (premises[usize::from(piece.side)], 2 * usize::from(piece.component));
            let (start, end) = (premise[at], premise[at + 1]);
            match bounds.last_mut() {
                Some(last) if !piece.begins => (*last == start).then(|| *last = end)?,
                Some(last) if self.tables.ordered && *last + u16::from(self.sentence.grammar.gapped) > start => {
                    return None;
                }
                _ => bounds.extend_from_slice(&[start, end]),
            }
        }
        let overlaps =
            |(i, a): (usize, Range<usize>)| ranges(&bounds).take(i).any(|b| a.start < b.end && b.start < a.end);
        (self.tables.ordered || !ranges(&bounds).enumerate().any(overlaps)).then_some(bounds)
    }

    #[inline]
    fn conclude(&self, production: &Production, premises: [&[u16]; 2], ids: &[ItemId], out: &mut Inferences<Self>) {
        let Some(bounds) = self.compose(production, premises) else { return };
        let item = Item { symbol: production.head, bounds };
        match production.rule {
            Some(rule) => {
                let step = Step { rule: &self.tables.rules[rule as usize], bounds: Bounds::from_slice(&item.bounds) };
                if let (Some(found), &[start, end]) = (self.constituents, item.bounds.as_slice())
                    && start < end
                {
                    found.borrow_mut().push((start.into(), end.into(), step.rule.lhs()));
                }
                out.derive(item, step, ids);
            }
            None => out.group(item, ids),
        }
    }
}

impl<'a> Deduction for System<'a> {
    type Item = Item;
    type Rule = Step<'a>;
    type Index = Index;

    /// Terminals and empty strings are groups of no premises, so no derivation shows them.
    fn axioms(&self, out: &mut Inferences<Self>) {
        let terminals = &self.sentence.terminals;
        if terminals.contains(&None) && self.constituents.is_none() {
            return;
        }
        for (symbol, at) in terminals.iter().zip(0..).filter_map(|(symbol, at)| Some(((*symbol)?, at))) {
            out.group(Item { symbol, bounds: smallvec![at, at + 1] }, &[]);
        }
        for at in 0..=terminals.len() as u16 {
            out.group(Item { symbol: EMPTY, bounds: smallvec![at, at] }, &[]);
        }
    }

    fn infer(&self, item: &Item, id: ItemId, index: &mut Index, out: &mut Inferences<Self>) {
        let (uses, own) = (&self.tables.symbols[item.symbol as usize], item.bounds.as_slice());
        index.seen.resize(self.tables.symbols.len(), false);
        index.seen[item.symbol as usize] = true;
        for key in &uses.keys {
            let key = (item.symbol, key.map(|boundary| (boundary, own[usize::from(boundary)])));
            index.items.entry(key).or_default().push((id, Bounds::from_slice(own)));
        }
        for production in &uses.unary {
            self.conclude(production, [own, own], &[id], out);
        }
        for (side, productions) in uses.binary.iter().enumerate() {
            for production in productions.iter().filter(|p| index.seen[p.premises[1 - side] as usize]) {
                let anchor = self.tables.shapes[production.shape as usize].anchor;
                let key = (production.premises[1 - side], anchor.map(|a| (a[1 - side], own[usize::from(a[side])])));
                for (other, bounds) in index.items.get(&key).into_iter().flatten() {
                    if side == 0 {
                        self.conclude(production, [own, bounds], &[id, *other], out);
                    } else if *other != id {
                        // An empty item can be both premises, and was then met on the first side.
                        self.conclude(production, [bounds, own], &[*other, id], out);
                    }
                }
            }
        }
    }

    fn is_goal(&self, item: &Item) -> bool {
        item.bounds[..] == [0, self.sentence.words.len() as u16] && self.starts.contains(&item.symbol)
    }

    fn estimate(&self, item: &Item) -> Option<f64> {
        let bound = self.estimates.as_ref().map_or(0.0, |estimates| estimates.outside(item.symbol, &item.bounds));
        (self.tables.contracting || bound == f64::NEG_INFINITY).then_some(bound)
    }

    fn heap_size(&self, item: &Item) -> usize {
        self.tables.symbols[item.symbol as usize].keys.len() * 2 * size_of::<(ItemId, Bounds)>()
    }
}
