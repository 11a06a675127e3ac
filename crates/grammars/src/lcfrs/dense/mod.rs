//! A PCFG with every binary rule, whose weights come anew with each sentence, as a neural model gives them.

use super::cfg::Weights;
use super::sweep::{Problem, Wanted};
use super::{Grammar, Rule, Sentence, Symbol};
use crate::forest::Scored;
use crate::formalism::{Listing, Meter};
use crate::{Budget, Error, Result, Transition, Weight, WordLattice};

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

/// A node of a tree: its first word, one past its last, and its symbol.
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

    /// Runs `ask` on the sweep's problem for these scores.
    fn solve<T>(
        &self,
        scores: DenseScores<'_>,
        budget: &Budget,
        ask: impl FnOnce(&Sentence, Problem<'_>, Meter) -> Result<T>,
    ) -> Result<T> {
        let (meter, words) = (budget.start(), scores.terms.len() / self.preterminals);
        let lengths = [scores.terms.len(), scores.roots.len(), scores.rules.len() + scores.roots.len()];
        if lengths != [words * self.preterminals, self.nonterminals, self.grammar.rules().len()] {
            return Err(Error::input("the scores do not have the sizes of the grammar"));
        }
        let weights =
            scores.rules.iter().chain(scores.roots).map(|&ln| Weight::from_ln(ln)).collect::<Result<Vec<_>>>()?;
        meter.charge(2 * size_of_val(weights.as_slice()))?;
        let names: Vec<String> = (0..self.preterminals).map(|at| (self.nonterminals + at).to_string()).collect();
        let arcs = scores.terms.iter().enumerate().map(|(at, &ln)| {
            let word = at / self.preterminals;
            Ok(Transition::new(word, word + 1, &names[at % self.preterminals], Weight::from_ln(ln)?))
        });
        let lattice = WordLattice::new(0, arcs.collect::<Result<_>>()?, [(words, Weight::ONE)])?;
        let sentence = self.grammar.lattice(&lattice, budget)?;
        let problem = sentence.problem().ok_or_else(|| Error::input("the grammar is not context-free"))?;
        ask(&sentence, Problem { weights: Weights::Given(&weights), ..problem }, meter)
    }

    /// The log of the summed weight of all trees.
    pub fn log_partition(&self, scores: DenseScores<'_>, budget: &Budget) -> Result<f64> {
        self.solve(scores, budget, |_, problem, meter| Ok(problem.summed(&meter)?.log_inside()))
    }

    /// The log weight of a best tree, and its nodes in preorder: each one's first word, one past its last, and its symbol.
    pub fn best(&self, scores: DenseScores<'_>, budget: &Budget) -> Result<Option<(f64, Vec<Span>)>> {
        self.solve(scores, budget, |sentence, problem, meter| {
            let Some(best) = problem.best(&meter)?.list(Listing::Best(1), meter).next().transpose()? else {
                return Ok(None);
            };
            let (mut log_weight, mut spans) = (0.0, Vec::new());
            for step in best.rules() {
                let (start, end) = (step.bounds[0] as usize, step.bounds[1] as usize);
                if let Some(arc) = sentence.input.edge(step).and_then(|edge| edge.arc) {
                    log_weight += scores.terms[arc as usize];
                    spans.push((start, end, self.nonterminals + arc as usize % self.preterminals));
                } else if !step.is_of_path() {
                    let rule = self.grammar.index_of(step.rule);
                    log_weight += problem.weights.of(Some(rule as u32)).ln();
                    spans.extend(
                        (rule < scores.rules.len())
                            .then(|| (start, end, rule / (scores.rules.len() / self.nonterminals))),
                    );
                }
            }
            Ok(Some((log_weight, spans)))
        })
    }

    /// The log partition, with the expected count of every rule and labelled span.
    pub fn marginals(&self, scores: DenseScores<'_>, budget: &Budget) -> Result<DenseMarginals> {
        self.solve(scores, budget, |sentence, problem, meter| {
            let (words, summed) = (scores.terms.len() / self.preterminals, problem.summed(&meter)?);
            meter.charge(words.saturating_mul(words).saturating_mul(8 * self.nonterminals))?;
            let (mut rules, mut spans) =
                (vec![0.0; self.grammar.rules().len()], vec![0.0; words * words * self.nonterminals]);
            let (log_partition, mut terms) = (summed.log_inside(), vec![0.0; scores.terms.len()]);
            if log_partition.is_finite() {
                let mut found = summed.expectations(Wanted { rules: true, items: true }, &meter)?;
                found.rules.drain(..).for_each(|(rule, count)| rules[rule as usize] += count);
                let marginals = sentence.tally_swept(problem, found, &meter)?;
                for (label, ranges, p) in marginals.spans {
                    let cell = (ranges[0].start * words + ranges[0].end - 1) * self.nonterminals;
                    label.parse().into_iter().for_each(|symbol: usize| spans[cell + symbol] = p);
                }
                terms = marginals.arcs;
            }
            Ok(DenseMarginals { log_partition, terms, roots: rules.split_off(scores.rules.len()), rules, spans })
        })
    }
}
