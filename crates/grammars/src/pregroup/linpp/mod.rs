//! Lazy parsing, MinPP and LinPP (Preller 2007; Rizzo, "LinPP: a Python-friendly algorithm for
//! Linear Pregroup Parsing"), on one type a word.
//!
//! All three read left to right and contract with the top of a stack. Where that fails, the last
//! two look back for a partner that was linked too eagerly, and free what it was linked to. Every
//! reduction that they find is one; that they find none proves nothing.
//!
//! It exists because most sentences with their best types reduce in linear time. It declines where words have several
//! entries or links have weights, unless the question is only whether there is a parse.

mod analysis;
mod bound;
mod proof;
mod reduction;
pub(crate) mod trace;

pub use analysis::{Analysis, Survey};
pub use bound::CriticalBound;
pub use reduction::Reduction;

use super::alphabet::{Alphabet, Numbering};
use super::{Sentence, Type};
use crate::Result;
use crate::formalism::Meter;

/// How many simple types LinPP looks back over. English gold sentences need at most 26.
const LOOK_BACK: usize = 64;

const FREE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::pregroup) enum Strategy {
    Lazy,
    MinPP,
    LinPP,
}

/// One type for each word and then the target's right adjoint, laid end to end.
pub(in crate::pregroup) struct Line {
    alphabet: Alphabet,
    simples: Vec<u32>,
    words: Vec<u32>,
    /// Where the target begins.
    end: usize,
    intra_word: bool,
}

/// The links that were found.
pub(in crate::pregroup) struct Linking {
    partner: Vec<u32>,
    stack: Vec<u32>,
    end: usize,
    /// The longest look back that succeeded.
    pub reach: usize,
}

impl Line {
    pub fn new<'a>(
        sentence: &Sentence,
        types: impl Iterator<Item = &'a Type> + Clone,
        target: &'a Type,
        meter: &Meter,
    ) -> Result<Self> {
        let length = types.clone().chain([target]).map(|ty| ty.simples().len()).sum::<usize>();
        meter.afford(length.saturating_mul(32))?;
        let (mut numbering, mut last) = (Numbering::default(), 0);
        let (mut simples, mut words) = (Vec::with_capacity(length), Vec::with_capacity(length));
        for ty in types {
            simples.extend(ty.simples().iter().map(|simple| numbering.simple(simple, last)));
            words.resize(simples.len(), last);
            last += 1;
        }
        let end = simples.len();
        simples.extend(numbering.target(target.simples(), last));
        words.resize(simples.len(), last);
        Ok(Self { alphabet: numbering.finish(&sentence.order), simples, words, end, intra_word: sentence.intra_word })
    }

    #[inline]
    fn links(&self, left: usize, right: usize) -> bool {
        self.alphabet.contracts(self.simples[left], self.simples[right])
            && (self.words[left] != self.words[right] || (self.intra_word && right < self.end))
    }

    /// Whether a position may have a partner before it, and after it. Never wrongly false.
    #[inline]
    fn sides(&self, at: usize) -> (bool, bool) {
        let (x, word) = (self.simples[at], self.words[at]);
        if self.intra_word && at < self.end {
            (self.alphabet.partner_before(x, word + 1), word == 0 || self.alphabet.partner_after(x, word - 1))
        } else {
            (self.alphabet.partner_before(x, word), self.alphabet.partner_after(x, word))
        }
    }

    /// Whether each position can link in one direction only. The line is then a string of
    /// brackets: it has at most one reduction, and lazy parsing finds it.
    pub fn is_forced(&self) -> bool {
        (0..self.simples.len()).all(|at| self.sides(at) != (true, true))
    }

    pub fn reduce(&self, strategy: Strategy, meter: &Meter) -> Result<Linking> {
        self.reduce_watched(strategy, meter, |_, _| {})
    }

    /// After each move, `watch` gets the number of simple types that have been read, and the links so far.
    fn reduce_watched(
        &self,
        strategy: Strategy,
        meter: &Meter,
        mut watch: impl FnMut(usize, &Linking),
    ) -> Result<Linking> {
        let mut linking =
            Linking { partner: vec![FREE; self.simples.len()], stack: Vec::new(), end: self.end, reach: 0 };
        let mut scratch = Scratch::default();
        let (mut at, length) = (0, self.simples.len());
        let is_right_adjoint = |at: usize| self.alphabet.z(self.simples[at]) > 0;
        let is_critical = if strategy == Strategy::MinPP { self.critical_types() } else { Vec::new() };
        while at < length {
            meter.tick(1)?;
            if let Some(top) = linking.stack.pop_if(|top| self.links(*top as usize, at)) {
                linking.link(top as usize, at);
                at += 1;
                watch(at, &linking);
                continue;
            }
            // The paper repairs fans of right adjoints, which are the critical types at complexity
            // 2. With double adjoints, so is any type that nothing further right can take.
            let (before, after) = self.sides(at);
            let (critical, limit) = match strategy {
                Strategy::Lazy => (0, 0),
                Strategy::MinPP => (self.fan_length(at, &is_critical), usize::MAX),
                Strategy::LinPP => (usize::from(before && (is_right_adjoint(at) || !after)), LOOK_BACK),
            };
            let fan = at..at + critical.max(1);
            meter.tick(limit.min(at))?;
            if critical == 0 || !self.repair(fan.clone(), limit, &mut linking, &mut scratch) {
                linking.stack.extend(fan.start as u32..fan.end as u32);
            }
            at = fan.end;
            watch(at, &linking);
        }
        Ok(linking)
    }

    /// For each letter, whether it is a right adjoint `c` with `a b → 1` and `b c → 1` for some letters `a` and `b`.
    fn critical_types(&self) -> Vec<bool> {
        let letters = 0..self.alphabet.len() as u32;
        let right_partners = |of: Vec<bool>| {
            let mut found = vec![false; of.len()];
            let partners = letters.clone().filter(|&x| of[x as usize]).flat_map(|x| self.alphabet.right_partners(x));
            partners.for_each(|&y| found[y as usize] = true);
            found
        };
        let critical = right_partners(right_partners(vec![true; letters.len()]));
        letters.map(|x| critical[x as usize] && self.alphabet.z(x) > 0).collect()
    }

    /// How many critical types stand in a row from `start`. One that contracts with the last begins another fan.
    fn fan_length(&self, start: usize, is_critical: &[bool]) -> usize {
        let belongs = |&at: &usize| is_critical[self.simples[at] as usize] && (at == start || !self.links(at - 1, at));
        (start..self.simples.len()).take_while(belongs).count()
    }

    /// Reads backwards from `fan`, contracting lazily, and takes those links if they close it
    /// within `limit` positions.
    fn repair(&self, fan: std::ops::Range<usize>, limit: usize, linking: &mut Linking, scratch: &mut Scratch) -> bool {
        let Scratch { open, links } = scratch;
        open.clear();
        links.clear();
        open.extend(fan.clone().rev());
        let floor = linking.stack.last().map_or(0, |&top| top as usize + 1).max(fan.start.saturating_sub(limit));
        for at in (floor..fan.start).rev() {
            match open.pop_if(|right| self.links(at, *right)) {
                Some(right) => links.push((at, right)),
                None => open.push(at),
            }
            if open.is_empty() {
                // What lay before `at` and was linked into the stretch is free again, outermost first.
                for inner in (at..fan.start).rev() {
                    let outer = linking.partner[inner];
                    if (outer as usize) < at {
                        linking.partner[outer as usize] = FREE;
                        linking.stack.push(outer);
                    }
                }
                links.iter().for_each(|&(left, right)| linking.link(left, right));
                linking.reach = linking.reach.max(fan.start - at);
                return true;
            }
        }
        false
    }
}

#[derive(Default)]
struct Scratch {
    open: Vec<usize>,
    links: Vec<(usize, usize)>,
}

impl Linking {
    fn link(&mut self, left: usize, right: usize) {
        (self.partner[left], self.partner[right]) = (right as u32, left as u32);
    }

    /// Whether the words reduced to the target.
    pub fn is_complete(&self) -> bool {
        self.stack.is_empty()
    }

    /// Whether no link between words takes this position.
    pub fn is_left_over(&self, at: usize) -> bool {
        self.partner[at] as usize >= self.end
    }

    /// The links between words, by right end.
    pub fn links(&self) -> Vec<(usize, usize)> {
        let pairs = self.partner[..self.end].iter().enumerate().map(|(right, &left)| (left as usize, right));
        pairs.filter(|(left, right)| left < right).collect()
    }
}
