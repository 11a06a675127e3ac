//! A context-free grammar over bytes, indexed by its left corners.
//!
//! A *corner* of a symbol is a way for it to begin: with a child that has the first byte, and then a sibling that may be
//! empty. A terminal is spelt with the separator before it, and the terminals that begin one symbol share a trie of new
//! symbols. So a class costs a few symbols, and a step does not grow with the lexicon.

use std::ops::{BitOr, RangeInclusive};

use hashbrown::HashMap;

use super::stack::Wait;
use crate::algebra::solving::{Closure, Operation};
use crate::algebra::{Inside, Wide};
use crate::formalism::Meter;
use crate::lcfrs::cfg::Weights;
use crate::lcfrs::{Grammar, Symbol as Written};
use crate::{Error, Result};
use underlink_core::__private::{Grouped, components};

/// The byte that stands for the end of a text. UTF-8 never has it.
pub(super) const END: u8 = 0xff;
/// The symbol of the empty string.
pub(super) const NOTHING: u32 = 0;
/// The symbol of [`END`].
pub(super) const ENDING: u32 = 1;

/// A set of bytes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Bytes([u64; 4]);

impl Bytes {
    pub fn of(range: RangeInclusive<u8>) -> Self {
        let mut words = [0; 4];
        range.for_each(|byte| words[usize::from(byte / 64)] |= 1 << (byte % 64));
        Self(words)
    }

    #[inline]
    pub fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }
}

impl BitOr for Bytes {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

/// A nonterminal, or else a range of bytes, which has no corners.
#[derive(Clone)]
pub(super) struct Symbol {
    /// The bytes that it can begin with.
    pub first: Bytes,
    /// The summed weight of its yields, and of the empty one.
    pub total: Wide,
    pub empty: Wide,
    /// The symbols that can begin each other are of one component, and their corners of no earlier one.
    pub component: u32,
    /// Its place in its component.
    pub member: u32,
    /// In `Spelling::recursions`, if it can begin itself.
    pub recursion: Option<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub head: u32,
    pub child: u32,
    pub sibling: u32,
    pub factor: Wide,
}

/// The corners that stay within one left-recursive component. All is indexed by its members.
pub(super) struct Recursion {
    pub members: Vec<u32>,
    /// By child.
    pub corners: Grouped<Corner>,
    /// The bytes that their siblings can begin with.
    pub first: Bytes,
    /// From the weights of members that are found to those of all that are then found too, as their siblings are empty.
    pub lifts: Closure<Wide>,
    /// From the mass of what follows the members outside the component to that of all that follows them.
    pub masses: Closure<Wide>,
}

pub(super) struct Spelling {
    pub symbols: Vec<Symbol>,
    pub starts: Vec<u32>,
    /// By head, those that leave its component.
    pub corners: Grouped<Corner>,
    pub recursions: Vec<Recursion>,
    /// Bytes that no range tells apart have one kind. Kinds are numbered from 0, in order.
    pub kinds: [u8; 256],
    /// The bytes that can follow a terminal, and all that are in some range.
    pub onward: Bytes,
    pub alphabet: Bytes,
}

/// A terminal as a row of ranges of bytes. A class may have several.
type Row = Vec<RangeInclusive<u8>>;

#[derive(Default)]
struct Speller {
    symbols: Vec<Symbol>,
    corners: Vec<Corner>,
    ranges: HashMap<RangeInclusive<u8>, u32>,
    /// What is left of a symbol's terminals after a range.
    rests: HashMap<(u32, u32), u32>,
}

impl Speller {
    fn symbol(&mut self, first: Bytes, total: Wide, empty: Wide) -> u32 {
        self.symbols.push(Symbol { first, total, empty, component: 0, member: 0, recursion: None });
        self.symbols.len() as u32 - 1
    }

    fn range(&mut self, range: &RangeInclusive<u8>) -> u32 {
        self.ranges.get(range).copied().unwrap_or_else(|| {
            let symbol = self.symbol(Bytes::of(range.clone()), Wide::new(range.len() as f64), Wide::ZERO);
            *self.ranges.entry(range.clone()).or_insert(symbol)
        })
    }

    /// Adds a corner whose child is a row of bytes.
    fn spell(&mut self, row: &Row, corner: Corner) {
        let ranges: Vec<u32> = row.iter().map(|range| self.range(range)).collect();
        let (mut head, mut path) = (corner.head, Vec::new());
        for &child in &ranges[..ranges.len() - 1] {
            head = self.rests.get(&(head, child)).copied().unwrap_or_else(|| {
                let sibling = self.symbol(Bytes::default(), Wide::ZERO, Wide::ZERO);
                self.corners.push(Corner { head, child, sibling, factor: Wide::ONE });
                *self.rests.entry((head, child)).or_insert(sibling)
            });
            path.push(head);
        }
        self.corners.push(Corner { head, child: ranges[ranges.len() - 1], ..corner });
        let mut total = corner.factor * self.symbols[corner.sibling as usize].total;
        for (&rest, &range) in path.iter().zip(&ranges[1..]).rev() {
            total = total * self.symbols[range as usize].total;
            self.symbols[rest as usize].total += total;
        }
    }
}

/// The rows of each terminal, by its symbol in the tables.
fn rows(grammar: &Grammar, separator: &str) -> Vec<Vec<Row>> {
    let (tables, mut rows) = (&grammar.tables, vec![Vec::new(); grammar.tables.symbols.len()]);
    let exactly = |text: &str| -> Row { text.bytes().map(|byte| byte..=byte).collect() };
    let separated = |row: Row| [exactly(separator), row].concat();
    if let Some(characters) = &tables.characters {
        for (symbol, class) in &characters.classes {
            rows[*symbol as usize] = class.spellings().into_iter().map(separated).collect();
        }
        return rows;
    }
    for symbol in grammar.rules().iter().flat_map(|rule| rule.components.iter().flatten()) {
        if let Written::Terminal(word) = symbol {
            rows[tables.terminals[&**word] as usize] = vec![separated(exactly(word))];
        }
    }
    rows
}

impl Spelling {
    /// With the separator, each terminal must have a byte.
    pub fn new(grammar: &Grammar, separator: &str, meter: &Meter) -> Result<Self> {
        const BYTES_A_SYMBOL: usize = 256;
        let refusal = || Error::unsupported("tokens are matched by context-free grammars and pregroup dictionaries");
        let (cfg, weights) = (grammar.cfg().ok_or_else(refusal)?, Weights::Own(grammar.rules()));
        let (factors, totals) = (cfg.factors(&cfg.cached.wide, weights, &Inside, meter)?, grammar.totals(meter)?);
        let (mut speller, rows) = (Speller::default(), rows(grammar, separator));
        speller.symbol(Bytes::default(), Wide::ONE, Wide::ONE);
        speller.range(&(END..=END));
        let own = |symbol: u32| symbol + ENDING + 1;
        for (symbol, &original) in cfg.original[..cfg.size].iter().enumerate() {
            let empty = factors.empty.get(symbol).copied().unwrap_or(Wide::ZERO);
            speller.symbol(Bytes::default(), totals[original as usize], empty);
        }

        // Each has its head, child and sibling as `cfg` numbers them.
        let binaries = cfg.binaries_of.all().iter();
        let binaries = binaries.map(|b| (b.head, b.left, Some(b.right), weights.value(&Inside, b.rule)));
        let lifts = cfg.lifts_from.all().iter().filter(|lift| lift.sibling.is_none_or(|(_, is_first)| is_first));
        let lifts = lifts.map(|lift| (lift.head, lift.child, None, lift.factor(weights, &Inside, &factors.empty)));
        let terminals = (cfg.nonterminals as u32..cfg.size as u32).map(|symbol| (symbol, symbol, None, Wide::ONE));
        for (head, child, sibling, factor) in binaries.chain(lifts).chain(terminals) {
            let corner = Corner { head: own(head), child: own(child), sibling: sibling.map_or(NOTHING, own), factor };
            if cfg.is_terminal(child) {
                rows[cfg.original[child as usize] as usize].iter().for_each(|row| speller.spell(row, corner));
            } else {
                speller.corners.push(corner);
            }
            meter.tick(64)?;
            meter.afford(BYTES_A_SYMBOL * speller.symbols.len() + 3 * size_of_val(&speller.corners[..]))?;
        }
        let first_bytes = rows.iter().flatten().map(|row| Bytes::of(row[0].clone()));
        let onward = first_bytes.fold(Bytes::of(END..=END), BitOr::bitor);
        let starts = grammar.start_symbols().iter().map(|&start| own(cfg.number[start as usize])).collect();
        Self::index(speller, starts, onward, meter)
    }

    fn index(speller: Speller, starts: Vec<u32>, onward: Bytes, meter: &Meter) -> Result<Self> {
        let Speller { mut symbols, corners, ranges, .. } = speller;
        let components = components(symbols.len(), corners.iter().map(|corner| (corner.head, corner.child)));
        let corners = Grouped::new(symbols.len(), corners.into_iter().map(|corner| (corner.head, corner)));
        let corners_of = |members: &'_ [u32]| Vec::from_iter(members.iter().flat_map(|&member| corners.get(member)));
        for (component, members) in components.groups().enumerate().rev() {
            let children = corners_of(members).into_iter().map(|corner| symbols[corner.child as usize].first);
            let first = children.fold(symbols[members[0] as usize].first, BitOr::bitor);
            for (&symbol, member) in members.iter().zip(0..) {
                let symbol = &mut symbols[symbol as usize];
                (symbol.first, symbol.component, symbol.member) = (first, component as u32, member);
            }
        }
        let (mut recursions, mut leaving) = (Vec::new(), Vec::new());
        for members in components.groups() {
            let (component, mut inner) = (symbols[members[0] as usize].component, Vec::new());
            for mut corner in corners_of(members).into_iter().copied() {
                // A sibling that is always empty would only pile up.
                let sibling = &symbols[corner.sibling as usize];
                if sibling.first == Bytes::default() {
                    (corner.sibling, corner.factor) = (NOTHING, corner.factor * sibling.empty);
                }
                match symbols[corner.child as usize].component == component {
                    true => inner.push(corner),
                    false => leaving.push((corner.head, corner)),
                }
            }
            if !inner.is_empty() {
                members.iter().for_each(|&member| symbols[member as usize].recursion = Some(recursions.len() as u32));
                recursions.push(Recursion::new(members, &inner, &symbols, meter)?);
            }
        }
        let mut kinds = [0; 256];
        for byte in 1..=u8::MAX {
            let is_cut = ranges.keys().any(|range| *range.start() == byte || *range.end() == byte - 1);
            kinds[usize::from(byte)] = kinds[usize::from(byte - 1)] + u8::from(is_cut);
        }
        let alphabet = ranges.into_keys().map(Bytes::of).fold(Bytes::default(), BitOr::bitor);
        Ok(Self { corners: Grouped::new(symbols.len(), leaving), symbols, starts, recursions, kinds, onward, alphabet })
    }

    /// The summed weight of all the ways to finish.
    pub fn mass<'a>(&self, waits: impl IntoIterator<Item = &'a Wait>) -> Wide {
        let mass = |wait: &Wait| wait.weight * self.symbols[wait.wanted as usize].total * wait.then.mass();
        waits.into_iter().fold(Wide::ZERO, |sum, wait| sum + mass(wait))
    }
}

impl Recursion {
    fn new(members: &[u32], corners: &[Corner], symbols: &[Symbol], meter: &Meter) -> Result<Self> {
        let (mut lifts, mut masses, mut first) = (Vec::new(), Vec::new(), Bytes::default());
        let member = |symbol: u32| symbols[symbol as usize].member;
        for corner in corners {
            let (head, child, sibling) = (member(corner.head), member(corner.child), &symbols[corner.sibling as usize]);
            lifts.push(Operation { to: head, from: child, factor: corner.factor * sibling.empty });
            masses.push(Operation { to: child, from: head, factor: corner.factor * sibling.total });
            first = first | sibling.first;
        }
        Ok(Self {
            members: members.to_vec(),
            corners: Grouped::new(members.len(), corners.iter().map(|corner| (member(corner.child), *corner))),
            first,
            lifts: Closure::new(&Inside, members.len(), lifts, meter)?,
            masses: Closure::new(&Inside, members.len(), masses, meter)?,
        })
    }
}
