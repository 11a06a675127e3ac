//! How well a grammar or model does on a corpus.

use underlink_tagger::__private::Phrases;

use super::attachment::Attachment;
use super::{DependencyScores, Example};
use crate::pregroup::Parse;
use crate::{Budget, Error, Grammar, Query, Result, Sentence};

/// Counts over the sentences of a corpus. Accuracy is measured on those that have a planar
/// analysis; where one has no parse, all its words and links count as wrong.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// All sentences.
    pub sentences: usize,
    /// Those with a planar analysis.
    pub planar: usize,
    parsed: usize,
    exact: usize,
    /// Right, and all.
    words: [usize; 2],
    /// Right, given, and wanted.
    links: [usize; 3],
    phrases: Phrases,
    /// Right and all, of the dependency trees and of the long ones.
    trees: [[usize; 2]; 2],
    attachment: Attachment,
}

fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

/// How well the phrases of parses agree with those of dependency trees. `docs/training.md` defines them. All but the
/// first are shares of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PhraseScores {
    /// The number of trees.
    pub trees: usize,
    /// Of the parses' phrases, those that are right.
    pub precision: f64,
    /// Of the trees' phrases, those that are found.
    pub recall: f64,
    /// The harmonic mean of those two.
    pub f1: f64,
    /// The sentences with no phrase wrong or missed.
    pub sentences: f64,
    /// The same among sentences of ten words or more, punctuation aside.
    pub long_sentences: f64,
}

impl Evaluation {
    /// Parses the words of `example` with a model or a pregroup dictionary, and counts the result.
    pub fn test(&mut self, grammar: &Grammar, example: &Example, budget: &Budget) -> Result<()> {
        let Sentence::Pregroup(sentence) = grammar.tokenized_within(&example.words, budget)? else {
            return Err(Error::unsupported("only a model or a pregroup dictionary can be evaluated"));
        };
        let parse = sentence
            .parse(&Query::new().dependencies().budget(budget.clone()))
            .and_then(|mut answer| answer.parses.next().transpose());
        self.add(example, parse.as_ref().ok().and_then(Option::as_ref));
        parse.map(drop)
    }

    fn add(&mut self, example: &Example, parse: Option<&Parse>) {
        self.sentences += 1;
        self.parsed += usize::from(parse.is_some());
        if let Some((phrases, words)) = Phrases::compare(example, parse) {
            let is_long = words >= 10;
            for [right, all] in &mut self.trees[..=usize::from(is_long)] {
                (*right, *all) = (*right + usize::from(parse.is_some() && phrases.is_perfect()), *all + 1);
            }
            self.phrases.add(phrases);
        }
        // Silent words and phrases move a parse's words from the tree's places.
        let is_in_place = |parse: &&Parse| parse.sources.iter().all(|source| source.span.len() == 1);
        self.attachment.add(example, parse.filter(is_in_place).and_then(|parse| parse.dependencies.as_deref()));
        let Some(gold) = &example.analysis else { return };
        let right = parse.map_or(0, |parse| parse.types.iter().zip(&gold.types).filter(|(a, b)| a == b).count());
        self.planar += 1;
        self.exact += usize::from(right == gold.types.len());
        self.words = [self.words[0] + right, self.words[1] + gold.types.len()];
        let (given, mut wanted) = (parse.map_or(Vec::new(), Parse::word_links), gold.word_links());
        let right = given.iter().filter(|link| wanted.binary_search(link).map(|at| wanted.remove(at)).is_ok()).count();
        self.links = [self.links[0] + right, self.links[1] + given.len(), self.links[2] + gold.links.len()];
    }

    /// The share of words with the right type.
    pub fn word_accuracy(&self) -> f64 {
        share(self.words[0], self.words[1])
    }

    /// The share of sentences in which every word has the right type.
    pub fn exact_sentences(&self) -> f64 {
        share(self.exact, self.planar)
    }

    /// The F1 of links, each taken as the two words that it joins.
    pub fn link_f1(&self) -> f64 {
        share(2 * self.links[0], self.links[1] + self.links[2])
    }

    /// The scores against dependency trees, if the corpus had any.
    pub fn phrases(&self) -> Option<PhraseScores> {
        let (Phrases { given, right, wanted, found }, [all, long]) = (self.phrases, self.trees);
        let (precision, recall) = (1.0 - share(given - right, given), 1.0 - share(wanted - found, wanted));
        (all[1] > 0).then(|| PhraseScores {
            trees: all[1],
            precision,
            recall,
            f1: 2.0 * precision * recall / (precision + recall).max(f64::MIN_POSITIVE),
            sentences: share(all[0], all[1]),
            long_sentences: share(long[0], long[1]),
        })
    }

    /// The scores of heads, relations and word classes, if the corpus had dependency trees.
    pub fn dependencies(&self) -> Option<DependencyScores> {
        self.attachment.scores()
    }

    /// The share of all sentences that have a parse.
    pub fn coverage(&self) -> f64 {
        share(self.parsed, self.sentences)
    }
}
