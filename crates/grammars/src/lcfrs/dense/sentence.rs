//! One sentence's scores as a problem for the sweep, and the sweep's answers as arrays and trees.

use super::masks::Unmasked;
use super::{DenseMarginals, DensePcfg, DenseScores, DenseTree};
use crate::forest::Scored;
use crate::formalism::{Listing, Meter};
use crate::lcfrs::cfg::{Given, Weights};
use crate::lcfrs::sweep::{Expectations, Problem, Rates, Shares, Summed, Wanted};
use crate::lcfrs::{Sentence, Step};
use crate::{Budget, Error, Result, Transition, Weight, WordLattice};

/// The scores of one sentence under a [`DensePcfg`].
///
/// ```
/// # use underlink_core::{Budget, Error, formalism::Listing};
/// # use underlink_grammars::lcfrs::{DensePcfg, DenseScores};
/// let (grammar, budget) = (DensePcfg::new(1, 1)?, Budget::default());
/// let scores = DenseScores { terms: &[0.0; 3], rules: &[0.0; 4], roots: &[0.0] };
/// let mut spans = [0.0; 3 * 3];
/// spans[1] = 2.0; // A reward for the bracket from word 0 to word 1.
/// let trees = grammar.sentence(scores, Some(&spans), &budget)?.trees(Listing::Best(5), &budget)?;
/// assert_eq!(trees.len(), 2);
/// assert_eq!(trees[0], (2.0, vec![(0, 3, 0), (0, 2, 0), (0, 1, 1), (1, 2, 1), (2, 3, 1)]));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DenseSentence<'a> {
    pcfg: &'a DensePcfg,
    /// A lattice, whose arcs are the terms in their order.
    sentence: Sentence,
    /// The roots follow the rules.
    given: Given,
    unmasked: Option<Box<Unmasked<'a>>>,
}

impl DensePcfg {
    /// The number of words, if the scores have the right sizes.
    fn words(&self, scores: DenseScores<'_>, spans: Option<&[f64]>) -> Result<usize> {
        let words = scores.terms.len() / self.preterminals;
        let lengths = [scores.terms.len(), scores.roots.len(), scores.rules.len() + scores.roots.len()];
        if lengths != [words * self.preterminals, self.nonterminals, self.grammar.rules().len()] {
            return Err(Error::input("the scores do not have the sizes of the grammar"));
        } else if spans.is_some_and(|spans| spans.len() != self.spans(words)) {
            return Err(Error::input("the scores of spans must be words × words × nonterminals"));
        }
        Ok(words)
    }

    fn spans(&self, words: usize) -> usize {
        words.saturating_mul(words).saturating_mul(self.nonterminals)
    }
}

impl<'a> DenseSentence<'a> {
    pub(super) fn new(
        pcfg: &'a DensePcfg,
        scores: DenseScores<'_>,
        spans: Option<&[f64]>,
        budget: &Budget,
    ) -> Result<Self> {
        let &DensePcfg { nonterminals, preterminals, ref grammar } = pcfg;
        let words = pcfg.words(scores, spans)?;
        let names: Vec<String> = (0..preterminals).map(|at| (nonterminals + at).to_string()).collect();
        let arcs = scores.terms.iter().enumerate().map(|(at, &ln)| {
            let word = at / preterminals;
            Ok(Transition::new(word, word + 1, &names[at % preterminals], Weight::from_ln(ln)?))
        });
        let lattice = WordLattice::new(0, arcs.collect::<Result<_>>()?, [(words, Weight::ONE)])?;

        let of_span = |(at, &ln): (usize, &f64)| {
            let (first, last) = (at / nonterminals / words, at / nonterminals % words);
            if first < last { Weight::from_ln(ln) } else { Ok(Weight::ZERO) }
        };
        let (cfg, labels) = (grammar.cfg().ok_or_else(not_context_free)?, grammar.tables.labels());
        let label = |&symbol: &u32| labels[symbol as usize].as_ref()?.parse().ok();
        let given = Given {
            rules: scores.rules.iter().chain(scores.roots).map(|&ln| Weight::from_ln(ln)).collect::<Result<_>>()?,
            spans: spans.unwrap_or_default().iter().enumerate().map(of_span).collect::<Result<_>>()?,
            words,
            labels: nonterminals,
            rules_a_label: scores.rules.len() / nonterminals,
            label_of: cfg.original[..cfg.nonterminals].iter().map(label).collect(),
        };
        let unmasked = Unmasked::new(pcfg, scores, spans, budget)?.map(Box::new);
        Ok(Self { pcfg, sentence: grammar.lattice(&lattice, budget)?, given, unmasked })
    }

    /// The log of the summed weight of all trees.
    pub fn log_partition(&self, budget: &Budget) -> Result<f64> {
        Ok(self.summed(&budget.start())?.1.log_inside())
    }

    /// The log partition, with the expected count of every rule and labelled span.
    pub fn marginals(&self, budget: &Budget) -> Result<DenseMarginals> {
        let meter = &budget.start();
        let (own, summed) = self.summed(meter)?;
        own.tally(summed.log_inside(), || summed.expectations(Wanted { rules: true, items: Some(0.0) }, meter), meter)
    }

    /// The log partition, with the derivative of each marginal as every score grows at its own rate. That is the Hessian
    /// of the log partition, times the rates. The rate of a score of −∞ is not read.
    pub fn marginal_slopes(
        &self,
        rates: DenseScores<'_>,
        span_rates: Option<&[f64]>,
        budget: &Budget,
    ) -> Result<DenseMarginals> {
        if self.pcfg.words(rates, span_rates)? != self.given.words {
            return Err(Error::input("the rates do not have the sizes of the scores"));
        }
        let meter = &budget.start();
        let (own, summed) = self.summed(meter)?;
        let mut rates = Rates {
            rules: [rates.rules, rates.roots].concat(),
            spans: span_rates.unwrap_or_default().to_vec(),
            arcs: rates.terms.to_vec(),
        };
        let arcs = own.sentence.input.lattice.iter().flat_map(|lattice| lattice.arcs()).map(|arc| &arc.weight);
        let of_spans = own.given.spans.iter().zip(&mut rates.spans);
        let weighed = own.given.rules.iter().zip(&mut rates.rules).chain(of_spans).chain(arcs.zip(&mut rates.arcs));
        weighed.filter(|(weight, _)| weight.is_zero()).for_each(|(_, rate)| *rate = 0.0);
        own.tally(summed.log_inside(), || summed.slopes(rates, meter), meter)
    }

    /// The best trees, best first, or independent samples. There are none with no parse.
    pub fn trees(&self, listing: Listing, budget: &Budget) -> Result<Vec<DenseTree>> {
        let meter = &budget.start();
        let (own, derivations) = match listing {
            Listing::Sample { .. } => match self.summed(meter)? {
                (own, Summed::Plain(swept)) => (own, swept.list(listing, meter.scope())),
                (own, Summed::Wide(swept)) => (own, swept.list(listing, meter.scope())),
                (own, Summed::Vast(chart)) => {
                    let draws = Shares(chart).list(listing, meter.scope()).take(listing.most());
                    return kept(draws.map(|draw| Ok(own.tree(draw?.rules().flat_map(|rule| &rule.0)))), meter);
                }
            },
            _ => (self, self.problem(meter)?.best(meter)?.list(listing, meter.scope())),
        };
        kept(derivations.take(listing.most()).map(|derivation| Ok(own.tree(derivation?.rules()))), meter)
    }

    fn problem(&self, meter: &Meter) -> Result<Problem<'_>> {
        meter.charge((2 * self.given.rules.len() + self.given.spans.len()) * size_of::<Weight>())?;
        let problem = self.sentence.problem().ok_or_else(not_context_free)?;
        Ok(Problem { weights: Weights::Given(&self.given), ..problem })
    }

    /// The inside weights, and the sentence that they are of: the one without masks, if that will do.
    fn summed(&self, meter: &Meter) -> Result<(&Self, Summed<'_>)> {
        if let Some(Unmasked { sentence, enough }) = self.unmasked.as_deref() {
            let scratch = meter.scope();
            let summed = sentence.problem(&scratch)?.summed(&scratch)?;
            if summed.log_inside() > *enough {
                meter.adopt(&scratch);
                return Ok((sentence, summed));
            }
        }
        Ok((self, self.problem(meter)?.summed(meter)?))
    }

    /// Lays out what `expect` finds, unless there is no tree.
    fn tally(
        &self,
        log_partition: f64,
        expect: impl FnOnce() -> Result<Expectations>,
        meter: &Meter,
    ) -> Result<DenseMarginals> {
        let size = self.pcfg.spans(self.given.words);
        meter.charge(size.saturating_mul(size_of::<f64>()))?;
        let found = if log_partition.is_finite() { expect()? } else { Expectations::default() };
        let (mut rules, mut spans) = (vec![0.0; self.given.rules.len()], vec![0.0; size]);
        found.rules.iter().for_each(|&(rule, count)| rules[rule as usize] += count);
        for &(symbol, start, end, count) in &found.items {
            if let Some(place) = self.given.place(symbol, start as usize, end as usize) {
                spans[place] = count;
            }
        }
        let terms = self.sentence.arcs(found.edges.into_iter().enumerate());
        let roots = rules.split_off(rules.len() - self.pcfg.nonterminals);
        Ok(DenseMarginals { log_partition, terms, rules, roots, spans })
    }

    fn tree<'s>(&self, steps: impl Iterator<Item = &'s Step<'s>>) -> DenseTree {
        let (mut log_weight, mut nodes) = (0.0, Vec::new());
        for step in steps {
            let (start, end) = (step.bounds[0] as usize, step.bounds[1] as usize);
            if let Some(arc) = self.sentence.input.edge(step).and_then(|edge| edge.arc) {
                log_weight += step.rule.weight.ln();
                nodes.push((start, end, self.pcfg.nonterminals + arc as usize % self.pcfg.preterminals));
            } else if !step.is_of_path() {
                let rule = self.pcfg.grammar.index_of(step.rule);
                log_weight += self.given.rules[rule].ln() + self.given.of_span(rule, start, end).ln();
                nodes.extend(self.given.head(rule).map(|head| (start, end, head)));
            }
        }
        (log_weight, nodes)
    }
}

/// All the trees, within the budget.
fn kept(trees: impl Iterator<Item = Result<DenseTree>>, meter: &Meter) -> Result<Vec<DenseTree>> {
    let keep = |tree: DenseTree| {
        meter.check()?;
        meter.charge(size_of::<DenseTree>() + size_of_val(tree.1.as_slice()))?;
        Ok(tree)
    };
    trees.map(|tree| keep(tree?)).collect()
}

fn not_context_free() -> Error {
    Error::input("the grammar is not context-free")
}
