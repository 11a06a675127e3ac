//! How well the dependencies of parses agree with a treebank's.

use super::Example;
use crate::pregroup::Dependencies;

/// Scores as in the CoNLL 2018 task: over all words, and with relations taken without their subtypes. All but the
/// first are shares of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DependencyScores {
    /// The number of trees.
    pub trees: usize,
    /// The words with the right head.
    pub uas: f64,
    /// The words with the right head and relation.
    pub las: f64,
    /// The LAS of the [round trip](Example::round_trip) from tree to parse to tree.
    pub las_ceiling: f64,
    /// The words with the right universal part of speech, if any were given one.
    pub class_accuracy: Option<f64>,
}

/// Counts of words, but for the trees.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Attachment {
    trees: usize,
    words: usize,
    attached: usize,
    labelled: usize,
    returned: usize,
    classed: Option<usize>,
}

/// The words whose head is right, and those whose relation is too.
fn right(wanted: &Dependencies, found: &Dependencies) -> (usize, usize) {
    let attached = (0..wanted.heads.len()).filter(|&word| found.heads.get(word) == Some(&wanted.heads[word]));
    let is_labelled =
        |&word: &usize| found.relations[word].split(':').next() == wanted.relations[word].split(':').next();
    (attached.clone().count(), attached.filter(is_labelled).count())
}

impl Attachment {
    /// With no parse, all words are wrong.
    pub fn add(&mut self, example: &Example, found: Option<&Dependencies>) {
        let Some(wanted) = example.treebank() else { return };
        let (attached, labelled) = found.map_or((0, 0), |found| right(&wanted, found));
        self.trees += 1;
        self.words += wanted.heads.len();
        self.attached += attached;
        self.labelled += labelled;
        self.returned += example.round_trip().map_or(0, |back| right(&wanted, &back).1);
        if let Some(found) = found.filter(|found| !found.classes.is_empty()) {
            *self.classed.get_or_insert(0) += found.classes.iter().zip(&wanted.classes).filter(|(a, b)| a == b).count();
        }
    }

    pub fn scores(&self) -> Option<DependencyScores> {
        let share = |words: usize| words as f64 / self.words.max(1) as f64;
        (self.trees > 0).then(|| DependencyScores {
            trees: self.trees,
            uas: share(self.attached),
            las: share(self.labelled),
            las_ceiling: share(self.returned),
            class_accuracy: self.classed.map(share),
        })
    }
}
