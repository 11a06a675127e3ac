//! How well a grammar or model does on a corpus.

use super::Example;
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
}

fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

/// Links by the words that they join, sorted.
fn word_links(parse: &Parse) -> Vec<(usize, usize)> {
    let word = parse.word_at();
    let mut links: Vec<_> = parse.links.iter().map(|&(i, j)| (word[i], word[j])).collect();
    links.sort_unstable();
    links
}

impl Evaluation {
    /// Parses the words of `example` with a model or a pregroup dictionary, and counts the result.
    pub fn test(&mut self, grammar: &Grammar, example: &Example, budget: &Budget) -> Result<()> {
        let Sentence::Pregroup(sentence) = grammar.tokenized(&example.words)? else {
            return Err(Error::unsupported("only a model or a pregroup dictionary can be evaluated"));
        };
        let parse = sentence
            .parse(&Query::new().budget(budget.clone()))
            .and_then(|mut answer| answer.parses.next().transpose());
        self.add(example, parse.as_ref().ok().and_then(Option::as_ref));
        parse.map(drop)
    }

    fn add(&mut self, example: &Example, parse: Option<&Parse>) {
        self.sentences += 1;
        self.parsed += usize::from(parse.is_some());
        let Some(gold) = &example.analysis else { return };
        let right = parse.map_or(0, |parse| parse.types.iter().zip(&gold.types).filter(|(a, b)| a == b).count());
        self.planar += 1;
        self.exact += usize::from(right == gold.types.len());
        self.words = [self.words[0] + right, self.words[1] + gold.types.len()];
        let (given, mut wanted) = (parse.map_or(Vec::new(), word_links), word_links(gold));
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

    /// The share of all sentences that have a parse.
    pub fn coverage(&self) -> f64 {
        share(self.parsed, self.sentences)
    }
}
