//! Rules for unknown words, from those of the rarest known ones.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::{Grammar, Rule, Symbol, UNKNOWN};
use crate::{Error, Result, Weight};

impl Rule {
    /// The rule that lets `lhs` be any word which the grammar does not list.
    pub fn unknown(lhs: &str) -> Self {
        Self::new(lhs, &[], vec![vec![Symbol::unknown()]])
    }

    /// Its word, if that is all that it yields.
    pub(crate) fn only_word(&self) -> Option<&str> {
        match self.components.as_slice() {
            [component] => {
                if let [Symbol::Terminal(word)] = component.as_slice() {
                    Some(word)
                } else {
                    None
                }
            }
            _ => None,
        }
    }
}

impl Grammar {
    /// The same grammar, in which an unknown word may stand wherever the rarest words do.
    ///
    /// A treebank's words that were seen once are a fair sample of those that were never seen. They are taken to be the
    /// words with a single rule, whose weight is the least among the words of its nonterminal. Each nonterminal with at
    /// least two of them gets a rule for unknown words, with their summed weight. No other weight changes, so sentences
    /// of known words parse as before. Earlier rules for unknown words are replaced.
    pub fn with_unknown_words(&self) -> Result<Self> {
        if self.reads_characters() {
            return Err(Error::unsupported(
                "a grammar over characters has no unknown words; use a class such as [^a-z]",
            ));
        }
        let known = || self.rules().iter().filter(|rule| rule.only_word() != Some(UNKNOWN));
        let (mut uses, mut least) = (HashMap::<&str, usize>::new(), HashMap::<&str, f64>::new());
        for symbol in known().flat_map(|rule| rule.components.iter().flatten()) {
            if let Symbol::Terminal(word) = symbol {
                *uses.entry(word).or_default() += 1;
            }
        }
        for rule in known().filter(|rule| rule.only_word().is_some()) {
            let least = least.entry(rule.lhs()).or_insert(f64::INFINITY);
            *least = least.min(rule.weight.ln());
        }
        let mut rare = BTreeMap::<&str, (usize, Weight)>::new();
        for rule in known().filter(|rule| rule.only_word().is_some_and(|word| uses[word] == 1)) {
            if rule.weight.ln() <= least[rule.lhs()] + 0.01 {
                let (words, sum) = rare.entry(rule.lhs()).or_insert((0, Weight::ZERO));
                (*words, *sum) = (*words + 1, *sum + rule.weight);
            }
        }
        rare.retain(|_, (words, _)| *words > 1);
        if rare.is_empty() {
            return Err(Error::input(
                "no nonterminal has two rare words to learn from; give unknown words rules with %unknown",
            ));
        }
        let is_weighted = known().any(|rule| rule.weight != Weight::ONE);
        let new = rare
            .into_iter()
            .map(|(lhs, (_, sum))| Rule::unknown(lhs).weighted(if is_weighted { sum } else { Weight::ONE }));
        self.with_rules(known().cloned().chain(new).collect())
    }
}
