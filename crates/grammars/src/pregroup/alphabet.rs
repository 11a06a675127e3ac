//! The simple types of one sentence as integers, and which of them can link.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{Order, Simple};

/// Numbers simple types as they are met, word by word.
#[derive(Default)]
pub(super) struct Numbering<'a> {
    numbers: HashMap<(&'a str, i32), u32>,
    letters: Vec<Letter<'a>>,
    /// Likely numbers, by first byte and `z`. Most sentences need no hashing beyond this.
    guesses: [[u32; 8]; 32],
}

struct Letter<'a> {
    base: &'a str,
    z: i32,
    first_word: u32,
    last_word: u32,
}

/// What is known of each numbered simple type.
pub(super) struct Alphabet(Vec<Partners>);

#[derive(Clone)]
struct Partners {
    z: i32,
    /// The types that it contracts with on its right.
    right: SmallVec<[u32; 2]>,
    /// The first word that has a left partner for it.
    earliest: u32,
    /// One past the last word that has a right partner for it.
    latest: u32,
}

impl<'a> Numbering<'a> {
    /// Words must come in order.
    #[inline(always)]
    pub fn number(&mut self, base: &'a str, z: i32, word: u32) -> u32 {
        let (initial, adjoint) = (usize::from(base.bytes().next().unwrap_or(0) % 32), (z & 7) as usize);
        let is_it = |letter: &Letter| {
            letter.z == z
                && letter.base.len() == base.len()
                && letter.base.bytes().zip(base.bytes()).all(|(a, b)| a == b)
        };
        if !self.letters.get(self.guesses[initial][adjoint] as usize).is_some_and(is_it) {
            self.guesses[initial][adjoint] = self.look_up(base, z, word);
        }
        let number = self.guesses[initial][adjoint];
        self.letters[number as usize].last_word = word;
        number
    }

    #[inline(never)]
    fn look_up(&mut self, base: &'a str, z: i32, word: u32) -> u32 {
        *self.numbers.entry((base, z)).or_insert_with(|| {
            self.letters.push(Letter { base, z, first_word: word, last_word: word });
            self.letters.len() as u32 - 1
        })
    }

    #[inline(always)]
    pub fn simple(&mut self, simple: &'a Simple, word: u32) -> u32 {
        self.number(&simple.base, simple.z, word)
    }

    /// The right adjoint of a target, which stands as one more word.
    pub fn target(&mut self, target: &'a [Simple], word: u32) -> impl Iterator<Item = u32> {
        target.iter().rev().map(move |simple| self.number(&simple.base, simple.z + 1, word))
    }

    pub fn finish(self, order: &Order) -> Alphabet {
        let blank = |letter: &Letter| Partners { z: letter.z, right: SmallVec::new(), earliest: u32::MAX, latest: 0 };
        let mut all: Vec<Partners> = self.letters.iter().map(blank).collect();
        for (x, left) in self.letters.iter().enumerate() {
            for &y in order.partners(left.base, left.z).filter_map(|base| self.numbers.get(&(base, left.z + 1))) {
                all[x].right.push(y);
                all[x].latest = all[x].latest.max(self.letters[y as usize].last_word + 1);
                all[y as usize].earliest = all[y as usize].earliest.min(left.first_word);
            }
        }
        Alphabet(all)
    }
}

impl Alphabet {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn z(&self, x: u32) -> i32 {
        self.0[x as usize].z
    }

    #[inline]
    pub fn right_partners(&self, x: u32) -> &[u32] {
        &self.0[x as usize].right
    }

    #[inline]
    pub fn contracts(&self, x: u32, y: u32) -> bool {
        self.right_partners(x).contains(&y)
    }

    /// Whether a word before `word` has a left partner for `x`.
    #[inline]
    pub fn partner_before(&self, x: u32, word: u32) -> bool {
        self.0[x as usize].earliest < word
    }

    /// Whether a word after `word` has a right partner for `x`.
    #[inline]
    pub fn partner_after(&self, x: u32, word: u32) -> bool {
        self.0[x as usize].latest > word + 1
    }
}
