//! A PCFG with every binary rule, whose weights come anew with each sentence, as a neural model gives them.

mod masks;
mod sentence;

pub use sentence::DenseSentence;

use super::{Grammar, Rule, Symbol};
use crate::formalism::Listing;
use crate::{Budget, Error, Result};

/// The rules `A → B C`, where A is a nonterminal, and B and C are nonterminals or preterminals.
///
/// Symbols are numbered from 0, with the nonterminals first. A tree's root is a nonterminal, and each word has a
/// preterminal, so a sentence of fewer than two words has no parse.
#[derive(Clone, Debug)]
pub struct DensePcfg {
    nonterminals: usize,
    preterminals: usize,
    /// Its terminals are the preterminals, and a sentence is the lattice of them all.
    grammar: Grammar,
}

/// The log scores of one sentence, each array flat with its last index running fastest.
#[derive(Clone, Copy, Debug)]
pub struct DenseScores<'a> {
    /// Words × preterminals.
    pub terms: &'a [f64],
    /// Nonterminals × symbols × symbols.
    pub rules: &'a [f64],
    /// For each nonterminal.
    pub roots: &'a [f64],
}

/// The log partition and its derivatives, which are expected counts. With no parse they are all 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DenseMarginals {
    /// The log of the summed weight of all trees.
    pub log_partition: f64,
    /// Words × preterminals.
    pub terms: Vec<f64>,
    /// Nonterminals × symbols × symbols.
    pub rules: Vec<f64>,
    /// For each nonterminal.
    pub roots: Vec<f64>,
    /// First words × last words × nonterminals.
    pub spans: Vec<f64>,
}

/// The log weight of a tree, and its nodes in preorder: each one's first word, one past its last, and its symbol.
pub type DenseTree = (f64, Vec<(usize, usize, usize)>);
type Span = (usize, usize, usize);

impl DensePcfg {
    const MOST_RULES: usize = 4_000_000;

    /// A grammar of this size, which may have up to four million rules.
    pub fn new(nonterminals: usize, preterminals: usize) -> Result<Self> {
        let symbols = nonterminals.saturating_add(preterminals);
        if nonterminals == 0 || preterminals == 0 {
            return Err(Error::input("a dense PCFG needs a nonterminal and a preterminal"));
        } else if symbols.saturating_mul(symbols).saturating_mul(nonterminals) > Self::MOST_RULES {
            return Err(Error::limit(format!("a dense PCFG has more than {} rules", Self::MOST_RULES)));
        }
        let names: Vec<String> = (0..symbols).map(|symbol| symbol.to_string()).collect();
        let rule = |lhs: &str, children: &[usize]| {
            let mut premises = Vec::new();
            let symbol = |&child: &usize| {
                premises.extend((child < nonterminals).then_some(names[child].as_str()));
                if child < nonterminals { Symbol::Variable(premises.len() - 1, 0) } else { Symbol::word(&names[child]) }
            };
            let component = children.iter().map(symbol).collect();
            Rule::new(lhs, &premises, vec![component])
        };
        let binary = (0..nonterminals * symbols * symbols)
            .map(|at| rule(&names[at / symbols / symbols], &[at / symbols % symbols, at % symbols]));
        let rules = binary.chain((0..nonterminals).map(|root| rule("root", &[root]))).collect();
        Ok(Self { nonterminals, preterminals, grammar: Grammar::new(&["root"], rules)? })
    }

    /// A sentence with these scores, which can be asked more than the three methods below.
    ///
    /// `spans` is first words × last words × nonterminals, and a tree gains the score of each of its nodes. So −∞ forbids
    /// a labelled bracket. A nonterminal covers two words or more, and the scores of other spans are not read.
    pub fn sentence(
        &self,
        scores: DenseScores<'_>,
        spans: Option<&[f64]>,
        budget: &Budget,
    ) -> Result<DenseSentence<'_>> {
        DenseSentence::new(self, scores, spans, budget)
    }

    /// The log of the summed weight of all trees.
    pub fn log_partition(&self, scores: DenseScores<'_>, budget: &Budget) -> Result<f64> {
        self.sentence(scores, None, budget)?.log_partition(budget)
    }

    /// A best tree, as a [`DenseTree`].
    pub fn best(&self, scores: DenseScores<'_>, budget: &Budget) -> Result<Option<(f64, Vec<Span>)>> {
        Ok(self.sentence(scores, None, budget)?.trees(Listing::Best(1), budget)?.pop())
    }

    /// The log partition, with the expected count of every rule and labelled span.
    pub fn marginals(&self, scores: DenseScores<'_>, budget: &Budget) -> Result<DenseMarginals> {
        self.sentence(scores, None, budget)?.marginals(budget)
    }
}
