//! Weights that come with one sentence: of the rules, and perhaps of each labelled span.

use crate::Weight;

/// A *label* is the number of a nonterminal whose spans have weights. It has binary rules alone, and they come first
/// among the rules, label by label.
#[derive(Clone, Debug)]
pub(in crate::lcfrs) struct Given {
    pub rules: Vec<Weight>,
    /// First words × last words × labels, or empty.
    pub spans: Vec<Weight>,
    pub words: usize,
    pub labels: usize,
    pub rules_a_label: usize,
    /// By the nonterminals of the [`Cfg`](super::Cfg).
    pub label_of: Vec<Option<usize>>,
}

impl Given {
    /// Where a symbol over some words is among the spans, if it has a label.
    #[inline]
    pub fn place(&self, symbol: u32, start: usize, end: usize) -> Option<usize> {
        Some(self.first_place(start, end) + (*self.label_of.get(symbol as usize)?)?)
    }

    /// The label of a rule's head, if it has one.
    #[inline]
    pub fn head(&self, rule: usize) -> Option<usize> {
        Some(rule / self.rules_a_label).filter(|&label| label < self.labels)
    }

    /// The weight of the span that a rule builds over some words.
    #[inline]
    pub fn of_span(&self, rule: usize, start: usize, end: usize) -> Weight {
        let weight = self.head(rule).and_then(|label| self.spans.get(self.first_place(start, end) + label));
        weight.copied().unwrap_or(Weight::ONE)
    }

    #[inline]
    fn first_place(&self, start: usize, end: usize) -> usize {
        (start * self.words + end - 1) * self.labels
    }
}
