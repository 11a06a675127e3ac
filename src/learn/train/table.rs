//! The features that have an embedding.

use hashbrown::HashMap;

use super::course::Course;
use super::dice::Dice;
use crate::tagger::features::Features;
use crate::tagger::lstm::INPUT;

/// How often a feature must occur.
const LEAST: u32 = 3;
/// A feature that occurs this often is hidden half the time, so that little rests on rare ones.
const RARE: f32 = 2.0;
/// The chances that any feature is hidden, and that nearly all of a word's are.
const FEATURE_DROPOUT: f32 = 0.2;
const WORD_DROPOUT: f32 = 0.04;

pub(super) struct Table {
    /// By hash.
    pub rows: HashMap<u32, u32>,
    /// By row, the chance that the feature is not hidden for being rare.
    trust: Vec<f32>,
}

impl Table {
    pub fn new(course: &Course) -> Self {
        let kept = course.counts().into_iter().filter(|(_, count)| *count >= LEAST).zip(0..);
        let (rows, trust) =
            kept.map(|((hash, count), row)| ((hash, row), count as f32 / (RARE + count as f32))).unzip();
        Self { rows, trust }
    }

    /// The rows of some of a word's features.
    pub fn sample(&self, features: &Features, dice: &mut Dice) -> Features {
        let kept = if dice.chance(WORD_DROPOUT) { 0.1 } else { 1.0 - FEATURE_DROPOUT };
        let rows = features.iter().filter_map(|hash| self.rows.get(hash).copied());
        rows.filter(|&row| dice.chance(kept * self.trust[row as usize])).collect()
    }

    /// Fits trained embeddings to a tagger that hides no feature.
    pub fn discount(&self, embeddings: &mut [f32]) {
        for (row, trust) in embeddings.chunks_mut(INPUT).zip(&self.trust) {
            row.iter_mut().for_each(|weight| *weight *= trust);
        }
    }
}
