//! LCFRS parsing as a deduction system: an item is a symbol with a range for each component.
//!
//! It is the reference for the context-free engines, and the only one for fan-out above 1. It loses to them on every
//! context-free grammar, since it hashes each item.

pub(crate) mod trace;

use std::ops::Range;
use std::sync::Mutex;

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::binarise::{EMPTY, Production, Tables};
use super::estimate::Estimates;
use super::input::END;
use super::step::ranges;
use super::{Sentence, Step};
use crate::deduction::{Deduction, Inferences, ItemId};

/// The start and end of each component, in turn. They are short, since items are hashed.
type Bounds = SmallVec<[u16; 8]>;

/// The symbol of a whole parse of a lattice.
const ROOT: u32 = END - 1;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Item {
    symbol: u32,
    bounds: Bounds,
}

/// A start, an end and a label.
pub(super) type Constituent<'a> = (usize, usize, &'a str);

pub(super) struct System<'a, 'c> {
    pub sentence: &'a Sentence,
    pub tables: &'a Tables,
    /// Whether the best derivations are wanted and the estimates are tight, so that items should go best first.
    pub is_best_first: bool,
    pub estimates: Option<Estimates<'a>>,
    /// Where to note each continuous constituent, when looking for pieces and not for a parse.
    pub constituents: Option<&'c Mutex<Vec<Constituent<'a>>>>,
}

/// A symbol, and one of its boundaries with the position of that.
type Key = (u32, Option<(u16, u16)>);

#[derive(Default)]
pub(super) struct Index {
    items: HashMap<Key, Vec<(ItemId, Bounds)>>,
    /// Whether a symbol has any item: most have none, and this spares the hashing.
    seen: Vec<bool>,
    /// Of a lattice, by state: the start symbols up to there, and the end from there.
    wholes: HashMap<u16, Vec<ItemId>>,
    ends: HashMap<u16, ItemId>,
}

impl<'a> System<'a, '_> {
    /// The bounds of a production's conclusion, if the premises fit together.
    #[inline]
    fn compose(&self, production: &Production, premises: [&[u16]; 2]) -> Option<Bounds> {
        let (mut bounds, gap) = (Bounds::new(), self.least_gap(production));
        for piece in &self.tables.shapes[production.shape as usize].pieces {
            let (premise, at) = (premises[usize::from(piece.side)], 2 * usize::from(piece.component));
            let (start, end) = (premise[at], premise[at + 1]);
            match bounds.last_mut() {
                Some(last) if !piece.begins => (*last == start).then(|| *last = end)?,
                Some(last) if self.tables.ordered && usize::from(*last) + gap > start.into() => return None,
                _ => bounds.extend_from_slice(&[start, end]),
            }
        }
        let collide = |a: &Range<usize>, b: Range<usize>| a.start < b.end + gap && b.start < a.end + gap;
        let meets_earlier = |(i, a): (usize, Range<usize>)| ranges(&bounds).take(i).any(|b| collide(&a, b));
        (self.tables.ordered || !ranges(&bounds).enumerate().any(meets_earlier)).then_some(bounds)
    }

    /// How far apart the components of a production's conclusion must be. Those of a group may touch even where a
    /// nonterminal's may not, if what the rule puts between them can be empty.
    #[inline]
    fn least_gap(&self, production: &Production) -> usize {
        usize::from(self.sentence.grammar.gapped && (production.rule.is_some() || !self.tables.has_empty()))
    }

    #[inline]
    fn conclude(&self, production: &Production, premises: [&[u16]; 2], ids: &[ItemId], out: &mut Inferences<Self>) {
        let Some(bounds) = self.compose(production, premises) else { return };
        let item = Item { symbol: production.head, bounds };
        match production.rule {
            Some(rule) => {
                let step = Step {
                    rule: &self.tables.rules[rule as usize],
                    bounds: item.bounds.iter().map(|&at| at.into()).collect(),
                };
                if let (Some(found), &[start, end]) = (self.constituents, item.bounds.as_slice())
                    && start < end
                    && let Ok(mut found) = found.lock()
                {
                    found.push((start.into(), end.into(), step.rule.lhs()));
                }
                out.derive(item, step, ids);
            }
            None => out.group(item, ids),
        }
    }

    fn leaf_item(&self, leaf: u32) -> Item {
        let leaf = &self.sentence.input.leaves[leaf as usize];
        Item { symbol: leaf.terminal, bounds: smallvec![leaf.from as u16, leaf.to as u16] }
    }

    /// What follows from an item by the edges of a lattice.
    fn follow_path(&self, item: &Item, id: ItemId, index: &mut Index, out: &mut Inferences<Self>) {
        let (input, &[from, to]) = (&self.sentence.input, item.bounds.as_slice()) else { return };
        let Some(root) = input.root() else { return };
        if let Some(leaf) = input.find(item.symbol, from.into(), to.into()) {
            input.longer(leaf, |longer, step| out.derive(self.leaf_item(longer), step, &[id]));
        }
        let mut join =
            |whole, end| out.derive(Item { symbol: ROOT, bounds: Bounds::new() }, root.clone(), &[whole, end]);
        if item.symbol == END {
            index.ends.insert(from, id);
            index.wholes.get(&from).into_iter().flatten().for_each(|&whole| join(whole, id));
        } else if from == 0 && self.sentence.starts.contains(&item.symbol) {
            index.wholes.entry(to).or_default().push(id);
            index.ends.get(&to).into_iter().for_each(|&end| join(id, end));
        }
    }
}

impl<'a> Deduction for System<'a, '_> {
    type Item = Item;
    type Rule = Step<'a>;
    type Index = Index;

    /// Terminals and empty strings are groups of no premises, so no derivation shows them.
    fn axioms(&self, out: &mut Inferences<Self>) {
        let input = &self.sentence.input;
        if input.has_gap() && self.constituents.is_none() {
            return;
        }
        // Only a lattice's goal is derived from an end.
        let is_used = |&leaf: &u32| input.lattice.is_some() || input.leaves[leaf as usize].terminal != END;
        for leaf in (0..input.leaves.len() as u32).filter(is_used) {
            input.reads(leaf, |step, rest| match (step, rest) {
                (None, _) => out.group(self.leaf_item(leaf), &[]),
                (Some(step), None) => out.derive(self.leaf_item(leaf), step, &[]),
                (Some(_), Some(_)) => {}
            });
        }
        for at in (0..=input.last as u16).filter(|_| self.tables.has_empty()) {
            out.group(Item { symbol: EMPTY, bounds: smallvec![at, at] }, &[]);
        }
    }

    fn infer(&self, item: &Item, id: ItemId, index: &mut Index, out: &mut Inferences<Self>) {
        if self.sentence.input.lattice.is_some() {
            self.follow_path(item, id, index, out);
        }
        let (Some(uses), own) = (self.tables.symbols.get(item.symbol as usize), item.bounds.as_slice()) else { return };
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
        let Sentence { input, starts, .. } = self.sentence;
        let is_whole = || item.bounds[..] == [0, input.last as u16] && starts.contains(&item.symbol);
        if input.lattice.is_some() { item.symbol == ROOT } else { self.constituents.is_none() && is_whole() }
    }

    fn estimate(&self, item: &Item) -> Option<f64> {
        let estimates = self.estimates.as_ref();
        let bound = estimates.map_or(0.0, |estimates| estimates.outside(item.symbol, &item.bounds));
        let is_bound = self.tables.contracting && self.sentence.input.lattice.is_none();
        (is_bound || bound == f64::NEG_INFINITY).then_some(bound)
    }

    /// The words that it covers.
    fn rank(&self, item: &Item) -> Option<u64> {
        let width = if item.symbol == ROOT { usize::MAX } else { ranges(&item.bounds).map(|range| range.len()).sum() };
        (!self.is_best_first).then_some(width as u64)
    }

    fn heap_size(&self, item: &Item) -> usize {
        let keys = self.tables.symbols.get(item.symbol as usize).map_or(1, |uses| uses.keys.len());
        keys * (3 * size_of::<(ItemId, Bounds)>() + 2 * size_of::<(Key, Vec<()>)>())
    }
}
