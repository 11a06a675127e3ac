//! One sentence's scores as a problem for the sweep, and the sweep's answers as arrays and trees.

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
/// let trees = grammar.sentence(scores, Some(&spans))?.trees(Listing::Best(5), &budget)?;
/// assert_eq!(trees.len(), 2);
/// assert_eq!(trees[0], (2.0, vec![(0, 3, 0), (0, 2, 0), (0, 1, 1), (1, 2, 1), (2, 3, 1)]));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DenseSentence<'a> {
    pcfg: &'a DensePcfg,
    /// Its arcs are the terms, in their order.
    lattice: WordLattice,
    /// The roots follow the rules.
    given: Given,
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
    pub(super) fn new(pcfg: &'a DensePcfg, scores: DenseScores<'_>, spans: Option<&[f64]>) -> Result<Self> {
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
        Ok(Self { pcfg, lattice, given })
    }

    /// The log of the summed weight of all trees.
    pub fn log_partition(&self, budget: &Budget) -> Result<f64> {
        self.solve(budget, |_, problem, meter| Ok(problem.summed(meter)?.log_inside()))
    }

    /// The log partition, with the expected count of every rule and labelled span.
    pub fn marginals(&self, budget: &Budget) -> Result<DenseMarginals> {
        self.tally(budget, |summed, meter| summed.expectations(Wanted { rules: true, items: true }, meter))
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
        } else if let Some(spans) = span_rates.filter(|spans| spans.len() != self.given.spans.len()) {
            let given = Given { spans: vec![Weight::ONE; spans.len()], ..self.given.clone() };
            return Self { given, lattice: self.lattice.clone(), ..*self }.marginal_slopes(rates, span_rates, budget);
        }
        let unless_absent = |(weight, &rate): (&Weight, &f64)| if weight.is_zero() { 0.0 } else { rate };
        let of_spans = span_rates.unwrap_or_default().iter().chain(std::iter::repeat(&0.0));
        let of_arc = |arc: Option<u32>| arc.map_or(0.0, |arc| rates.terms[arc as usize]);
        let rates = Rates {
            rules: self.given.rules.iter().zip(rates.rules.iter().chain(rates.roots)).map(unless_absent).collect(),
            spans: self.given.spans.iter().zip(of_spans).map(unless_absent).collect(),
            edges: self.lattice.edges().all().iter().map(|edge| of_arc(edge.arc)).collect(),
        };
        self.tally(budget, |summed, meter| summed.slopes(rates, meter))
    }

    /// The best trees, best first, or independent samples. There are none with no parse.
    pub fn trees(&self, listing: Listing, budget: &Budget) -> Result<Vec<DenseTree>> {
        self.solve(budget, |_, problem, meter| {
            let derivations = match listing {
                Listing::Sample { .. } => match problem.summed(meter)? {
                    Summed::Plain(swept) => swept.list(listing, meter.scope()),
                    Summed::Wide(swept) => swept.list(listing, meter.scope()),
                    Summed::Vast(chart) => {
                        let draws = Shares(chart).list(listing, meter.scope());
                        let trees = draws.map(|draw| Ok(self.tree(problem, draw?.rules().flat_map(|rule| &rule.0))));
                        return kept(trees.take(listing.most()), meter);
                    }
                },
                _ => problem.best(meter)?.list(listing, meter.scope()),
            };
            let trees = derivations.map(|derivation| Ok(self.tree(problem, derivation?.rules())));
            kept(trees.take(listing.most()), meter)
        })
    }

    /// Runs `ask` on the sweep's problem for these scores.
    fn solve<T>(&self, budget: &Budget, ask: impl FnOnce(&Sentence, Problem<'_>, &Meter) -> Result<T>) -> Result<T> {
        let meter = budget.start();
        meter.charge((2 * self.given.rules.len() + self.given.spans.len()) * size_of::<Weight>())?;
        let sentence = self.pcfg.grammar.lattice(&self.lattice, budget)?;
        let problem = sentence.problem().ok_or_else(not_context_free)?;
        ask(&sentence, Problem { weights: Weights::Given(&self.given), ..problem }, &meter)
    }

    /// Lays out what `expect` finds in a sum that is not zero.
    fn tally(
        &self,
        budget: &Budget,
        expect: impl FnOnce(&Summed<'_>, &Meter) -> Result<Expectations>,
    ) -> Result<DenseMarginals> {
        self.solve(budget, |sentence, problem, meter| {
            let (summed, size) = (problem.summed(meter)?, self.pcfg.spans(self.given.words));
            meter.charge(size.saturating_mul(size_of::<f64>()))?;
            let log_partition = summed.log_inside();
            let found = if log_partition.is_finite() { expect(&summed, meter)? } else { Expectations::default() };
            let (mut rules, mut spans) = (vec![0.0; self.given.rules.len()], vec![0.0; size]);
            found.rules.iter().for_each(|&(rule, count)| rules[rule as usize] += count);
            for &(symbol, start, end, count) in &found.items {
                if let Some(place) = self.given.place(symbol, start as usize, end as usize) {
                    spans[place] = count;
                }
            }
            let terms = sentence.arcs(found.edges.into_iter().enumerate());
            let roots = rules.split_off(rules.len() - self.pcfg.nonterminals);
            Ok(DenseMarginals { log_partition, terms, rules, roots, spans })
        })
    }

    fn tree<'s, 'p: 's>(&self, problem: Problem<'p>, steps: impl Iterator<Item = &'s Step<'p>>) -> DenseTree {
        let (mut log_weight, mut nodes) = (0.0, Vec::new());
        for step in steps {
            log_weight += problem.weights_of(step).map(Weight::ln).iter().sum::<f64>();
            let preterminal = |arc: u32| self.pcfg.nonterminals + arc as usize % self.pcfg.preterminals;
            let symbol = match step.is_of_path() {
                true => problem.input.edge(step).and_then(|edge| edge.arc).map(preterminal),
                false => self.given.head(step.rule.index_in(problem.rules)),
            };
            nodes.extend(symbol.map(|symbol| (step.bounds[0] as usize, step.bounds[1] as usize, symbol)));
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
