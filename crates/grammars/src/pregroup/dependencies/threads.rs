//! Follows links and overlinks from each variable to the word that fills it.
//!
//! A thread leaves a word by a slot, and comes to a wire that offers something:
//!
//! | the wire carries | the thread goes on |
//! | --- | --- |
//! | The word's result | To the head of its phrase: the last of its chain that has a word |
//! | A variable that is only passed on | Through that variable's slot. Of several such wires, all but the first *share* it |
//! | A link of the chain, as a filler lends itself to a gap | To that word |
//! | What the word governs or depends on, as a verb lends its subject | To that word, which is shared |
//!
//! A thread stops where it comes back to its own word, so "very" finds "big" and not the noun. An arc to a shared word
//! is no part of the tree.

use smallvec::SmallVec;

use super::Overlinks;
use super::overlinks::{Frame, OWN, Variable};
use crate::pregroup::Parse;
use crate::{Error, Result};

/// A word, and a place in its type.
type Wire = (usize, usize);

/// An arc that some word's overlinks ask for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Claim<'a> {
    pub head: usize,
    pub dependent: usize,
    pub relation: &'a str,
    pub rank: Rank,
    /// The word whose overlinks these are.
    pub claimant: usize,
}

/// A word takes its head from the first claim of the lowest rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Plain,
    /// That of a gap on its filler.
    Gap,
    /// A filler's own on its clause, in case its gap makes none.
    Fallback,
    /// No part of the tree.
    Further,
}

/// What a variable stands for.
#[derive(Clone, Default)]
struct Filler {
    word: Option<usize>,
    is_extracted: bool,
    shared: SmallVec<[usize; 2]>,
}

/// A variable of a word that is still to be followed.
#[derive(Clone, Copy)]
struct Lead {
    word: usize,
    variable: Variable,
    is_shared: bool,
    is_extracted: bool,
}

pub(super) struct Threads<'a> {
    frames: Vec<&'a Frame>,
    /// Where each word's wires begin, when all lie end to end.
    starts: Vec<usize>,
    partners: Vec<Option<Wire>>,
    /// For each wire, the last search that left by it. Overlinks may go round in a circle.
    seen: Vec<usize>,
    search: usize,
}

impl<'a> Threads<'a> {
    pub fn new(parse: &Parse, overlinks: &'a [Overlinks]) -> Result<Self> {
        let frames: Vec<&Frame> = overlinks.iter().map(|own| &*own.0).collect();
        let (mut starts, mut wires) = (Vec::new(), Vec::new());
        for (word, frame) in frames.iter().enumerate() {
            starts.push(wires.len());
            wires.extend((0..frame.variables.len()).map(|place| (word, place)));
        }
        let mut partners = vec![None; wires.len()];
        for &(left, right) in &parse.links {
            if left.max(right) >= wires.len() {
                return Err(Error::input("a link of the parse lies outside its types"));
            }
            (partners[left], partners[right]) = (Some(wires[right]), Some(wires[left]));
        }
        Ok(Self { frames, starts, partners, seen: vec![0; wires.len()], search: 0 })
    }

    /// The word that heads the sentence, if it has a result; and the claims of all words.
    pub fn claims(mut self) -> (Option<usize>, Vec<Claim<'a>>) {
        let mut claims = Vec::new();
        (0..self.frames.len()).for_each(|word| self.claim(word, &mut claims));
        let is_free = |word: usize, wire: usize| self.partners[self.starts[word] + wire].is_none();
        let top = (0..self.frames.len()).find(|&word| self.frames[word].result.is_some_and(|at| is_free(word, at)));
        let root = top.and_then(|word| {
            let leads = self.frames[word].chain.iter().map(|&variable| Lead::to(word, variable)).collect();
            self.follow(leads, None).word
        });
        (root, claims)
    }

    fn claim(&mut self, word: usize, claims: &mut Vec<Claim<'a>>) {
        let frame = self.frames[word];
        for arc in &frame.arcs {
            let [head, dependent] = [arc.head, arc.dependent].map(|variable| self.filler(word, variable));
            let is_filler = frame.chain.contains(&arc.dependent) && frame.is_lent(arc.dependent);
            let rank = match () {
                () if arc.is_further() => Rank::Further,
                () if is_filler => Rank::Fallback,
                () if dependent.is_extracted => Rank::Gap,
                () => Rank::Plain,
            };
            for (head, is_own_head) in head.words() {
                for (dependent, is_own) in dependent.words().filter(|&(other, _)| other != head) {
                    let rank = if is_own_head && is_own { rank } else { Rank::Further };
                    claims.push(Claim { head, dependent, relation: &arc.relation, rank, claimant: word });
                }
            }
        }
    }

    /// Where a link of the word's chain has no word of its own, the one before stands in, as a stranded preposition does.
    fn filler(&mut self, word: usize, variable: Variable) -> Filler {
        let chain = &self.frames[word].chain;
        let before = &chain[..chain.iter().position(|&link| link == variable).unwrap_or(0)];
        let mut filler = self.follow([Lead::to(word, variable)].into_iter().collect(), Some(word));
        if filler.word.is_none() && !before.is_empty() {
            filler.word = self.follow(before.iter().map(|&link| Lead::to(word, link)).collect(), Some(word)).word;
        }
        filler
    }

    /// Tries the last lead first, and falls back on the others.
    fn follow(&mut self, mut leads: SmallVec<[Lead; 16]>, asker: Option<usize>) -> Filler {
        let mut filler = Filler::default();
        self.search += 1;
        while let Some(lead) = leads.pop() {
            if lead.variable == OWN && !lead.is_shared {
                return Filler { word: Some(lead.word), is_extracted: lead.is_extracted, ..filler };
            } else if lead.variable == OWN {
                filler.shared.push(lead.word);
                leads.retain(|other| !other.is_shared);
            } else if let Some(slot) = self.frames[lead.word].slot(lead.variable) {
                let position = self.starts[lead.word] + slot;
                let is_new = std::mem::replace(&mut self.seen[position], self.search) != self.search;
                if let Some(wire) = self.partners[position].filter(|&(word, _)| is_new && Some(word) != asker) {
                    self.arrive(wire, lead, &mut leads);
                }
            }
        }
        filler
    }

    fn arrive(&self, (word, wire): Wire, lead: Lead, leads: &mut SmallVec<[Lead; 16]>) {
        let (frame, lead) = (self.frames[word], Lead { word, ..lead });
        if Some(wire) == frame.result {
            return leads.extend(frame.chain.iter().map(|&variable| Lead { variable, ..lead }));
        }
        let variable = frame.variables[wire];
        let is_filler = frame.chain[..frame.chain.len() - 1].contains(&variable);
        let has_arc = frame.arcs.iter().any(|arc| [arc.head, arc.dependent].contains(&variable));
        let is_first = frame.wires(variable).find(|&wire| !frame.asks(wire)) == Some(wire);
        let is_shared = lead.is_shared || !(is_filler || (is_first && !has_arc));
        leads.push(Lead { word, variable, is_shared, is_extracted: lead.is_extracted || is_filler });
    }
}

impl Lead {
    fn to(word: usize, variable: Variable) -> Self {
        Self { word, variable, is_shared: false, is_extracted: false }
    }
}

impl Filler {
    /// Each word, and whether it is not shared.
    fn words(&self) -> impl Iterator<Item = (usize, bool)> {
        self.word.map(|word| (word, true)).into_iter().chain(self.shared.iter().map(|&word| (word, false)))
    }
}
