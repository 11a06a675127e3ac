//! Masks such as −10⁹, which models use in place of −∞. They would take a sum out of plain floats, and make it tens of
//! times slower. But where the trees with no mask outweigh the rest by more than a float can show, the rest may as well be
//! forbidden.

use super::{DensePcfg, DenseScores, DenseSentence};
use crate::{Budget, Result};

/// A finite score below this is a mask.
const MASK: f64 = -1e3;
/// A share of e^−this is 0 as a float.
const UNSEEN: f64 = 750.0;

/// A sentence with −∞ for each mask.
#[derive(Clone, Debug)]
pub(super) struct Unmasked<'a> {
    pub sentence: DenseSentence<'a>,
    /// If its log partition is above this, its sums are those of the sentence with masks.
    pub enough: f64,
}

impl<'a> Unmasked<'a> {
    /// `None` if there is no mask.
    pub fn new(
        pcfg: &'a DensePcfg,
        scores: DenseScores<'_>,
        spans: Option<&[f64]>,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let kinds = [scores.terms, scores.rules, scores.roots, spans.unwrap_or_default()];
        let masks = kinds.into_iter().flatten().copied().filter(|&score| score < MASK && score.is_finite());
        let Some(heaviest_mask) = masks.reduce(f64::max) else { return Ok(None) };

        // For each word, a tree has at most one score of each kind, and one choice of a label, a preterminal and a shape.
        let gain: f64 = kinds.iter().map(|kind| kind.iter().copied().fold(0.0, f64::max)).sum();
        let choices = (4 * pcfg.nonterminals * pcfg.preterminals) as f64;
        let words = (scores.terms.len() / pcfg.preterminals) as f64;
        // Halving the mask leaves room for the rounding of a large one.
        let enough = heaviest_mask / 2.0 + words * (gain + choices.ln()) + UNSEEN;

        let forbidding = |&score: &f64| if score < MASK { f64::NEG_INFINITY } else { score };
        let [terms, rules, roots, of_spans] = &kinds.map(|kind| Vec::from_iter(kind.iter().map(forbidding)));
        let sentence =
            DenseSentence::new(pcfg, DenseScores { terms, rules, roots }, spans.and(Some(of_spans)), budget)?;
        Ok(Some(Self { sentence, enough }))
    }
}
