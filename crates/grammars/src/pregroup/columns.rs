//! A sentence compiled for the charts.
//!
//! A word's type splits into a prefix that links leftward and a suffix that links rightward. Each
//! word is a *column* with a trie of its prefixes and a trie of its suffixes, which grows leftward.
//! The target's right adjoint is a last word, so that a parse links everything.
//!
//! No link stays inside a column. A word that may link to itself is therefore spread over one
//! column for each simple type: its entry `x y z` becomes `x g | g.r y g | g.r z`, where the *glue*
//! `g` is the entry's own and holds the columns to one choice.
//!
//! Where entries [leap](super::glue) over words, a column has a trie of suffixes for each column that can come next.

use std::ops::Range;

use super::alphabet::{Alphabet, Numbering};
use super::link_weights::LinksTo;
use super::step::Kind;
use super::trie::{Affix, Tries};
use super::{Entry, Sentence, Step};
use crate::formalism::Meter;
use crate::{Result, Weight};
use underlink_core::__private::span;

pub(super) const NONE: u32 = u32::MAX;

type Keep<'a> = &'a dyn Fn(u32, u32) -> bool;

pub(super) struct Columns<'a> {
    pub sentence: &'a Sentence,
    pub alphabet: Alphabet,
    /// With an empty one at the end.
    pub all: Vec<Column>,
    pub choices: Vec<Choice>,
    pub prefixes: Tries,
    pub suffixes: Tries,
    pub splits: Vec<Split>,
    /// For each suffix, the splits that end in it.
    splits_of: Vec<Range<u32>>,
    /// Suffixes that can grow have a *slot*, their place in a row of the chart. Slot 0 stands for
    /// the start of the sentence.
    pub slot_of: Vec<u32>,
    pub suffix_in: Vec<u32>,
    /// For each simple type, the suffixes that begin with a left partner of it, by `Opener::slot`.
    openers: Vec<Vec<Opener>>,
    /// For each prefix, how many of its last simple type's openers come before its column.
    openers_before: Vec<u32>,
    /// If entries leap: each empty suffix, and the column that comes after it.
    leaps: Vec<(u32, u32)>,
    simples: Vec<u32>,
    glue: Vec<bool>,
}

pub(super) struct Column {
    /// `NONE` for the target.
    pub word: u32,
    pub choices: Range<u32>,
    /// In each trie the empty affix comes first, and a parent before its children.
    pub prefixes: Range<u32>,
    pub suffixes: Range<u32>,
    pub splits: Range<u32>,
    /// The number of slots up to its end.
    pub slots: u32,
}

/// An entry, or one column's piece of it.
pub(super) struct Choice {
    pub kind: Kind,
    pub weight: Weight,
    simples: Range<u32>,
}

/// A choice as one prefix and one suffix.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub prefix: u32,
    pub suffix: u32,
    pub choice: u32,
    closes: u32,
    opens: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Opener {
    /// The slot of the suffix's parent.
    pub slot: u32,
    pub suffix: u32,
    /// The slot of the suffix itself, or `NONE`.
    pub own_slot: u32,
    pub word: u32,
}

/// The links that end one prefix.
pub(super) struct Links<'a> {
    weights: LinksTo<'a>,
    /// `NONE` where they join no two words.
    right: u32,
}

impl Links<'_> {
    #[inline(always)]
    pub fn from(&self, left: u32) -> Step {
        self.weighing(left, self.weights.from(left))
    }

    #[inline(always)]
    pub fn weighing(&self, left: u32, weight: Weight) -> Step {
        let kind = if self.right == NONE { Kind::Join } else { Kind::Link(left, self.right) };
        Step { kind, weight, ..Step::JOIN }
    }

    #[inline]
    pub fn are_weighted(&self) -> bool {
        !self.weights.is_empty()
    }
}

/// The columns and their choices, before the tries are built.
#[derive(Default)]
struct Layout<'a> {
    numbering: Numbering<'a>,
    columns: Vec<Column>,
    choices: Vec<Choice>,
    simples: Vec<u32>,
    glue: Vec<u32>,
}

impl<'a> Layout<'a> {
    fn choice(&mut self, kind: Kind, weight: Weight) {
        let start = self.choices.last().map_or(0, |choice| choice.simples.end);
        self.choices.push(Choice { kind, weight, simples: start..self.simples.len() as u32 });
    }

    fn column(&mut self, word: u32) {
        let choices = self.columns.last().map_or(0, |column| column.choices.end)..self.choices.len() as u32;
        self.columns.push(Column { word, choices, prefixes: 0..0, suffixes: 0..0, splits: 0..0, slots: 0 });
    }

    fn word(&mut self, word: u32, entries: &'a [Entry], keep: Keep<'_>) {
        let column = self.columns.len() as u32;
        for (entry, index) in entries.iter().zip(0..).filter(|&(_, index)| keep(word, index)) {
            for simple in entry.ty.simples() {
                self.simples.push(self.numbering.simple(simple, column));
            }
            self.choice(Kind::Entry(word, index), entry.weight);
        }
        self.column(word);
    }

    fn spread(&mut self, word: u32, entries: &'a [Entry], width: usize) {
        for place in 0..width {
            let column = self.columns.len() as u32;
            for (entry, index) in entries.iter().zip(0..) {
                // No real name is empty. One entry needs no glue.
                let mut glue = |z, wanted: bool| {
                    let number = (wanted && entries.len() > 1).then(|| self.numbering.number("", z, column));
                    self.glue.extend(number);
                    number
                };
                let (left, right) = (glue(3 * index + 1, place > 0), glue(3 * index, place + 1 < width));
                let own = entry.ty.simples().get(place).map(|simple| self.numbering.simple(simple, column));
                self.simples.extend([left, own, right].into_iter().flatten());
                match place {
                    0 => self.choice(Kind::Entry(word, index as u32), entry.weight),
                    _ => self.choice(Kind::Join, Weight::ONE),
                }
            }
            self.column(word);
        }
    }
}

impl<'a> Columns<'a> {
    /// A rough cost of one simple type in all the tables.
    const BYTES_A_SIMPLE: usize = 128;

    pub fn new(sentence: &'a Sentence, meter: &Meter) -> Result<Self> {
        Self::build(sentence, false, &|_, _| true, meter)
    }

    /// With the entries that `keep` takes, by word and index. A word that may link to itself keeps all.
    pub fn only(sentence: &'a Sentence, keep: Keep<'_>, meter: &Meter) -> Result<Self> {
        Self::build(sentence, false, keep, meter)
    }

    /// The tries also hold the affixes of entries that cannot be linked in full.
    pub fn with_leftovers(sentence: &'a Sentence, meter: &Meter) -> Result<Self> {
        Self::build(sentence, true, &|_, _| true, meter)
    }

    fn build(sentence: &'a Sentence, leftovers: bool, keep: Keep<'_>, meter: &Meter) -> Result<Self> {
        let mut layout = Layout::default();
        for (entries, word) in sentence.entries.iter().zip(0..) {
            let lengths = || entries.iter().map(|entry| entry.ty.simples().len());
            meter.tick(entries.len())?;
            if sentence.intra_word && entries.iter().any(|entry| may_link_inside(sentence, entry)) {
                let width = lengths().max().unwrap_or(0);
                meter.charge(3 * width * entries.len() * Self::BYTES_A_SIMPLE)?;
                layout.spread(word, entries, width);
            } else {
                meter.charge((entries.len() + lengths().sum::<usize>()) * Self::BYTES_A_SIMPLE)?;
                layout.word(word, entries, keep);
            }
        }
        for (target, index) in sentence.targets.iter().zip(0..) {
            layout.simples.extend(layout.numbering.target(target.ty.simples(), layout.columns.len() as u32));
            layout.choice(Kind::Target(index), target.weight);
        }
        layout.column(NONE);
        layout.column(NONE);

        let alphabet = layout.numbering.finish(&sentence.order);
        let mut glue = vec![false; alphabet.len()];
        layout.glue.iter().for_each(|&number| glue[number as usize] = true);
        let room = layout.simples.len();
        let mut columns = Self {
            sentence,
            openers: vec![Vec::new(); alphabet.len()],
            openers_before: Vec::with_capacity(room),
            leaps: Vec::new(),
            all: layout.columns,
            choices: layout.choices,
            prefixes: Tries::new(room, alphabet.len()),
            suffixes: Tries::new(room, alphabet.len()),
            alphabet,
            splits: Vec::with_capacity(room),
            splits_of: Vec::with_capacity(room),
            slot_of: Vec::with_capacity(room),
            suffix_in: vec![NONE],
            simples: layout.simples,
            glue,
        };
        let mut splits = Vec::new();
        for column in 0..columns.all.len() as u32 {
            meter.tick(64 + 8 * columns.all[column as usize].choices.len())?;
            columns.build_tries(column, leftovers, &mut splits);
            columns.index(column, &splits, meter)?;
        }
        Ok(columns)
    }

    fn build_tries(&mut self, column: u32, leftovers: bool, splits: &mut Vec<Split>) {
        let (no_prefix, first_suffix) = (self.prefixes.plant(column), self.suffixes.plant(column));
        let (mut no_suffix, mut next) = (first_suffix, column + 1);
        splits.clear();
        for choice in self.all[column as usize].choices.clone() {
            match self.column_after(column, choice) {
                None => continue,
                Some(own) if own != next => {
                    (no_suffix, next) = (self.suffixes.plant(column), own);
                    self.leaps.push((no_suffix, next));
                }
                Some(_) => {}
            }
            let simples = span(&self.simples, &self.choices[choice as usize].simples);
            // A simple type with no partner on one side must link to the other.
            let (mut earliest, mut latest) = (0, simples.len());
            for (k, &x) in simples.iter().enumerate() {
                earliest = if self.alphabet.partner_after(x, column) { earliest } else { k + 1 };
                latest = latest.min(if self.alphabet.partner_before(x, column) { latest } else { k });
            }
            if earliest > latest && !leftovers {
                continue;
            }
            let (start, real) = (splits.len(), |x: u32| u32::from(!self.glue[x as usize]));
            let (mut prefix, mut closes, mut suffix, mut opens) = (no_prefix, 0, no_suffix, 0);
            for k in 0..=latest {
                if k > 0 {
                    (prefix, closes) = (self.prefixes.extend(prefix, simples[k - 1]), closes + real(simples[k - 1]));
                }
                if k >= earliest {
                    splits.push(Split { prefix, suffix, choice, closes, opens });
                }
            }
            for k in (earliest..simples.len()).rev() {
                (suffix, opens) = (self.suffixes.extend(suffix, simples[k]), opens + real(simples[k]));
                if let Some(split) = splits.get_mut(start + k - earliest) {
                    (split.suffix, split.opens) = (suffix, opens);
                }
            }
        }
        let column = &mut self.all[column as usize];
        column.prefixes = no_prefix..self.prefixes.len() as u32;
        column.suffixes = first_suffix..self.suffixes.len() as u32;
    }

    /// `None` for the entry of a word that is leapt over.
    #[inline]
    fn column_after(&self, column: u32, choice: u32) -> Option<u32> {
        let Column { word, choices, .. } = &self.all[column as usize];
        let Some(leaps) = self.sentence.leaps.get(*word as usize) else { return Some(column + 1) };
        let (to, following) = (*leaps.get((choice - choices.start) as usize)?, self.all[column as usize + 1].word);
        let is_next = following == *word || following == to;
        Some(if is_next { column + 1 } else { self.all.partition_point(|column| column.word < to) as u32 })
    }

    /// Sorts the column's splits by suffix, by counting, and lists its slots and openers.
    fn index(&mut self, column: u32, unsorted: &[Split], meter: &Meter) -> Result<()> {
        let Column { prefixes, suffixes, word, .. } = &self.all[column as usize];
        let so_far = |prefix: &Affix| self.openers.get(prefix.simple as usize).map_or(0, |all| all.len() as u32);
        self.openers_before.extend(span(&self.prefixes, prefixes).iter().map(so_far));
        let first = self.splits.len() as u32;
        self.splits_of.resize(suffixes.end as usize, 0..0);
        unsorted.iter().for_each(|split| self.splits_of[split.suffix as usize].end += 1);
        let (mut next, first_slot) = (first, self.suffix_in.len());
        for suffix in suffixes.clone() {
            let range = &mut self.splits_of[suffix as usize];
            (*range, next) = (next..next, next + range.end);
            let grows = self.suffixes[suffix as usize].has_children();
            self.slot_of.push(if grows { self.suffix_in.len() as u32 } else { NONE });
            self.suffix_in.extend(grows.then_some(suffix));
        }
        self.splits.extend_from_slice(unsorted);
        for split in unsorted {
            let end = &mut self.splits_of[split.suffix as usize].end;
            self.splits[*end as usize] = *split;
            *end += 1;
        }
        for (&parent, slot) in self.suffix_in[first_slot..].iter().zip(first_slot as u32..) {
            for suffix in self.suffixes.children(parent) {
                let opener = Opener { slot, suffix, own_slot: self.slot_of[suffix as usize], word: *word };
                for &partner in self.alphabet.right_partners(self.suffixes[suffix as usize].simple) {
                    meter.push(&mut self.openers[partner as usize], opener)?;
                }
            }
        }
        let column = &mut self.all[column as usize];
        (column.splits, column.slots) = (first..next, self.suffix_in.len() as u32);
        Ok(())
    }

    pub fn simples_of(&self, choice: u32) -> &[u32] {
        span(&self.simples, &self.choices[choice as usize].simples)
    }

    pub fn is_glue(&self, simple: u32) -> bool {
        self.glue[simple as usize]
    }

    #[inline]
    pub fn splits_of(&self, suffix: u32) -> &[Split] {
        span(&self.splits, &self.splits_of[suffix as usize])
    }

    /// The suffixes of earlier columns that can link to the last simple type of `prefix`, by `Opener::slot`.
    #[inline]
    pub fn openers_of(&self, prefix: u32) -> &[Opener] {
        &self.openers[self.prefixes[prefix as usize].simple as usize][..self.openers_before[prefix as usize] as usize]
    }

    /// Each empty suffix, with the empty prefix that comes after it.
    pub fn boundaries(&self) -> impl Iterator<Item = (u32, u32)> {
        let neighbours = self.all.windows(2).map(|pair| (pair[0].suffixes.start, pair[1].prefixes.start));
        neighbours.chain(self.leaps.iter().map(|&(suffix, column)| (suffix, self.all[column as usize].prefixes.start)))
    }

    /// The number of slots up to the end of a suffix's column.
    #[inline]
    pub fn slots_through(&self, suffix: u32) -> u32 {
        self.all[self.suffixes[suffix as usize].column as usize].slots
    }

    /// The first suffix of the column that `slot` is in.
    #[inline]
    pub fn first_suffix_near(&self, slot: u32) -> u32 {
        let suffix = self.suffixes.get(self.suffix_in[slot as usize] as usize);
        suffix.map_or(0, |suffix| self.all[suffix.column as usize].suffixes.start)
    }

    /// The slot of the empty suffix just before `column`, if it has one.
    #[inline]
    pub fn slot_before(&self, column: usize) -> Option<u32> {
        let slot = column.checked_sub(1).map_or(0, |c| self.slot_of[self.all[c].suffixes.start as usize]);
        (slot != NONE).then_some(slot)
    }

    #[inline]
    pub fn entry_step(&self, split: &Split) -> Step {
        let Choice { kind, weight, .. } = self.choices[split.choice as usize];
        Step {
            kind,
            weight,
            closes: split.closes,
            opens: split.opens,
            column: self.prefixes[split.prefix as usize].column,
        }
    }

    #[inline(always)]
    pub fn links_to(&self, prefix: u32) -> Links<'_> {
        let Affix { simple, column, .. } = self.prefixes[prefix as usize];
        let right = if self.glue[simple as usize] { NONE } else { self.all[column as usize].word };
        let weights = if right == NONE { LinksTo::NONE } else { self.sentence.link_weights.to(right as usize) };
        Links { weights, right }
    }

    /// The link from the first simple type of `suffix` to the last of `prefix`.
    #[inline]
    pub fn link_step(&self, suffix: u32, prefix: u32) -> Step {
        self.links_to(prefix).from(self.all[self.suffixes[suffix as usize].column as usize].word)
    }

    /// The greatest weight in a column, or 1 if it is empty.
    pub fn best_weight(&self, column: &Column) -> Weight {
        let weights = span(&self.choices, &column.choices).iter().map(|choice| choice.weight);
        weights.max_by(|a, b| a.compare(*b)).unwrap_or(Weight::ONE)
    }
}

/// Never false where a link inside the entry is possible.
pub(super) fn may_link_inside(sentence: &Sentence, entry: &Entry) -> bool {
    // The innermost such link joins neighbours.
    entry.ty.simples().windows(2).any(|pair| sentence.order.contracts(&pair[0], &pair[1]))
}
