//! Why a sentence has no parse.

use serde::Serialize;

use crate::budget::Meter;
use crate::{ErrorKind, Result};

/// What keeps a sentence from a parse.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Why {
    /// The words that the grammar lacks.
    pub unknown: Vec<Unknown>,
    /// The fewest pieces that do parse, from left to right. It is empty for the Lambek calculus,
    /// and where finding them would cost more than the budget or 64 MiB.
    pub pieces: Vec<Piece>,
    /// The Lambek calculus: what stands in the way of a proof, where every word is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// A word with no entry.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Unknown {
    /// Its position, from 0.
    pub position: usize,
    /// The word.
    pub word: String,
    /// Up to three listed words that are spelt nearly alike, the nearest first.
    pub suggestions: Vec<String>,
}

/// The words `start..end`, which hold together.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Piece {
    /// The first word.
    pub start: usize,
    /// One past the last word.
    pub end: usize,
    /// The types that are left over, or the nonterminal; `?` where there is none.
    pub leftover: String,
    /// Pregroups: the type of each word.
    pub types: Vec<String>,
    /// Pregroups: the links, by positions within the piece.
    pub links: Vec<(usize, usize)>,
}

impl Why {
    const MEMORY: usize = 64 << 20;
    /// Each look for near spellings reads the whole vocabulary.
    const MOST_LOOKS: usize = 20;

    /// `unknown` are positions in `words`. The sentence is rejected whatever `pieces` costs.
    pub(crate) fn new<'v, V: Iterator<Item = &'v str>>(
        words: &[String],
        unknown: impl Iterator<Item = usize>,
        vocabulary: impl Fn() -> V,
        pieces: impl FnOnce(&Meter) -> Result<Vec<Piece>>,
        meter: &Meter,
    ) -> Result<Self> {
        let unknown = unknown.enumerate().map(|(index, position)| {
            let suggestions = if index < Self::MOST_LOOKS { near(&words[position], vocabulary()) } else { Vec::new() };
            Unknown { position, word: words[position].clone(), suggestions }
        });
        let pieces = match pieces(&meter.with_at_most(Self::MEMORY)) {
            Err(error) if error.kind() == ErrorKind::Limit => Vec::new(),
            pieces => pieces?,
        };
        Ok(Self { unknown: unknown.collect(), pieces, reason: None })
    }
}

fn near<'v>(word: &str, vocabulary: impl Iterator<Item = &'v str>) -> Vec<String> {
    let (lower, length) = (word.to_lowercase(), word.chars().count());
    let allowed = match length {
        3..=5 => 1,
        6..=64 => 2,
        _ => 0,
    };
    let distance = |known: &str| match known.to_lowercase() {
        known if allowed == 0 => usize::from(known != lower),
        known => strsim::osa_distance(&lower, &known),
    };
    let candidates = vocabulary.filter(|&known| known != word && known.chars().count().abs_diff(length) <= allowed);
    let mut found: Vec<_> = candidates.map(|known| (distance(known), known)).filter(|pair| pair.0 <= allowed).collect();
    found.sort_unstable();
    found.into_iter().take(3).map(|(_, known)| known.to_owned()).collect()
}
