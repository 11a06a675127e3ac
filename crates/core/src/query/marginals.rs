//! Posterior probabilities, by word, link and span.

use std::ops::Range;

/// How likely each part of a parse is, over all parses in proportion to their weights.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Marginals {
    /// Pregroups and Lambek: for each word, all its types in the order of its entries.
    pub types: Vec<Vec<(String, f64)>>,
    /// Pregroups and Lambek: words `i ≤ j` and the expected number of links between them, sorted.
    pub links: Vec<(usize, usize, f64)>,
    /// CFG and LCFRS: a label, the words that it covers, and its expected number, sorted.
    pub spans: Vec<(String, Vec<Range<usize>>, f64)>,
    /// Word lattices: the probability of each arc. States then stand in place of the positions of words: `links` joins
    /// those where two words begin, and `types` has a row for each arc.
    pub arcs: Vec<f64>,
    /// Pregroups: each silent word that can occur, as the word that it stands before, its name, a type and its probability.
    /// It has no part in `links`. A phrase is among the `types` of its first word.
    pub silent: Vec<(usize, String, String, f64)>,
    /// A formalism of your own: each rule by its name, with its expected number of uses, sorted.
    pub rules: Vec<(String, f64)>,
}

impl Marginals {
    /// `types` and `arcs` stay whole, since they are known by their places.
    pub(crate) fn drop_under(&mut self, least: f64) {
        self.links.retain(|link| link.2 >= least);
        self.spans.retain(|span| span.2 >= least);
        self.silent.retain(|word| word.3 >= least);
        self.rules.retain(|rule| rule.1 >= least);
    }

    /// Sorts the links, adds up repeated ones, and drops those that never occur.
    pub fn merge_links(&mut self) {
        self.links.retain(|link| link.2 != 0.0);
        self.links.sort_by_key(|link| (link.0, link.1));
        self.links.dedup_by(|next, kept| {
            let same = (next.0, next.1) == (kept.0, kept.1);
            kept.2 += if same { next.2 } else { 0.0 };
            same
        });
    }
}
