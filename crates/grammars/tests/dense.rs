//! A dense PCFG with scores on its spans, against a list of all its trees.

use std::collections::HashMap;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use underlink_core::formalism::Listing;
use underlink_core::{Budget, ErrorKind};
use underlink_grammars::lcfrs::{DenseMarginals, DensePcfg, DenseScores, DenseSentence};

const MASK: f64 = -1e20;

/// Terms, rules, roots and spans are laid end to end in `scores`.
struct Case {
    inner: usize,
    outer: usize,
    words: usize,
    scores: Vec<f64>,
}

#[derive(Clone)]
struct Tree {
    nodes: Vec<(usize, usize, usize)>,
    /// Places among the scores.
    parts: Vec<usize>,
}

impl Case {
    /// Scores within ±`spread`, of which one in five is `special`.
    fn new(random: &mut Xoshiro256PlusPlus, spread: f64, special: f64) -> Self {
        let (inner, outer) = (random.random_range(1..4), random.random_range(1..3));
        let words = random.random_range(0..[7, 6, 5][inner - 1]);
        let mut case = Self { inner, outer, words, scores: Vec::new() };
        let score = |_| if random.random_bool(0.2) { special } else { random.random_range(-spread..spread) };
        case.scores = (0..case.starts()[2] + words * words * inner).map(score).collect();
        case
    }

    /// Where the rules, roots and spans begin.
    fn starts(&self) -> [usize; 3] {
        let rules = self.words * self.outer;
        let roots = rules + self.inner * (self.inner + self.outer).pow(2);
        [rules, roots, roots + self.inner]
    }

    fn split<'a>(&self, all: &'a [f64]) -> (DenseScores<'a>, &'a [f64]) {
        let [rules, roots, spans] = self.starts();
        (DenseScores { terms: &all[..rules], rules: &all[rules..roots], roots: &all[roots..spans] }, &all[spans..])
    }

    fn sentence<'a>(&self, grammar: &'a DensePcfg) -> DenseSentence<'a> {
        let (scores, spans) = self.split(&self.scores);
        grammar.sentence(scores, Some(spans), &Budget::default()).unwrap()
    }

    fn subtrees(&self, start: usize, end: usize) -> Vec<Tree> {
        let (&Self { inner, outer, words, .. }, [rules, _, spans]) = (self, self.starts());
        if end == start + 1 {
            let word = |at| Tree { nodes: vec![(start, end, inner + at)], parts: vec![start * outer + at] };
            return (0..outer).map(word).collect();
        }
        let mut trees = Vec::new();
        for middle in start + 1..end {
            let rights = self.subtrees(middle, end);
            for left in self.subtrees(start, middle) {
                for (right, head) in rights.iter().flat_map(|right| (0..inner).map(move |head| (right, head))) {
                    let rule = (head * (inner + outer) + left.nodes[0].2) * (inner + outer) + right.nodes[0].2;
                    let own = [rules + rule, spans + (start * words + end - 1) * inner + head];
                    let nodes = [&[(start, end, head)], &left.nodes[..], &right.nodes].concat();
                    trees.push(Tree { nodes, parts: [&own[..], &left.parts, &right.parts].concat() });
                }
            }
        }
        trees
    }

    /// The log partition, and each tree that is not forbidden with its probability. Masks are counted apart.
    fn distribution(&self) -> (f64, Vec<(Tree, f64)>) {
        let mut trees = if self.words < 2 { Vec::new() } else { self.subtrees(0, self.words) };
        trees.iter_mut().for_each(|tree| tree.parts.push(self.starts()[1] + tree.nodes[0].2));
        trees.retain(|tree| sum(tree, &self.scores).is_finite());
        let masks = |tree: &Tree| tree.parts.iter().filter(|&&at| self.scores[at] == MASK).count();
        let fewest = trees.iter().map(masks).min().unwrap_or(0);
        let tame = Vec::from_iter(self.scores.iter().map(|&score| if score == MASK { 0.0 } else { score }));
        let ln = |tree: &Tree| if masks(tree) == fewest { sum(tree, &tame) } else { f64::NEG_INFINITY };
        let most = trees.iter().map(ln).fold(f64::NEG_INFINITY, f64::max);
        let total = most + trees.iter().map(|tree| (ln(tree) - most).exp()).sum::<f64>().ln();
        (total + fewest as f64 * MASK, trees.iter().map(|tree| (tree.clone(), (ln(tree) - total).exp())).collect())
    }
}

fn sum(tree: &Tree, scores: &[f64]) -> f64 {
    tree.parts.iter().map(|&at| scores[at]).sum()
}

#[track_caller]
fn assert_close(found: f64, truth: f64) {
    assert!(found == truth || (found - truth).abs() <= 1e-8 * (1.0 + truth.abs()), "{found} is not {truth}");
}

#[track_caller]
fn assert_all_close(found: DenseMarginals, truth: &[f64]) {
    let found = [found.terms, found.rules, found.roots, found.spans].concat();
    assert_eq!(found.len(), truth.len());
    found.iter().zip(truth).for_each(|(&found, &truth)| assert_close(found, truth));
}

/// Cases for plain floats, for the edge of their range, and for wide and vast numbers.
fn for_cases(each: usize, mut check: impl FnMut(&Case, &DenseSentence<'_>, &mut Xoshiro256PlusPlus)) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let forbidden = f64::NEG_INFINITY;
    for (spread, special) in
        [(2.0, 0.0), (2.0, forbidden), (2.0, -199.0), (199.0, 199.0), (3e3, forbidden), (2.0, MASK), (900.0, -2e4)]
    {
        for _ in 0..each {
            let case = Case::new(&mut random, spread, special);
            check(&case, &case.sentence(&DensePcfg::new(case.inner, case.outer).unwrap()), &mut random);
        }
    }
}

#[test]
fn marginals_and_their_slopes_are_those_of_the_trees() {
    let budget = Budget::default();
    for_cases(100, |case, sentence, random| {
        let (total, trees) = case.distribution();
        let rates = Vec::from_iter(case.scores.iter().map(|_| random.random_range(-3.0..3.0)));
        let mean: f64 = trees.iter().map(|(tree, p)| p * sum(tree, &rates)).sum();
        let (mut marginals, mut slopes) = (vec![0.0; rates.len()], vec![0.0; rates.len()]);
        for (tree, p) in &trees {
            let slope = p * (sum(tree, &rates) - mean);
            tree.parts.iter().for_each(|&at| (marginals[at], slopes[at]) = (marginals[at] + p, slopes[at] + slope));
        }
        assert_close(sentence.log_partition(&budget).unwrap(), total);
        assert_all_close(sentence.marginals(&budget).unwrap(), &marginals);
        let (rates, span_rates) = case.split(&rates);
        assert_all_close(sentence.marginal_slopes(rates, Some(span_rates), &budget).unwrap(), &slopes);
    });
}

#[test]
fn the_best_trees_come_once_each_and_in_order() {
    for_cases(40, |case, sentence, random| {
        let (_, trees) = case.distribution();
        let mut truths: HashMap<_, _> = trees.iter().map(|(tree, _)| (&tree.nodes, sum(tree, &case.scores))).collect();
        let mut sorted = Vec::from_iter(truths.values().copied());
        sorted.sort_by(|a, b| b.total_cmp(a));
        let k = random.random_range(0..40);
        let found = sentence.trees(Listing::Best(k), &Budget::default()).unwrap();
        assert_eq!(found.len(), k.min(trees.len()));
        for ((log_weight, nodes), truth) in found.iter().zip(sorted) {
            assert_close(*log_weight, truth);
            assert_close(*log_weight, truths.remove(nodes).unwrap());
        }
    });
}

#[test]
fn samples_follow_the_weights() {
    const DRAWS: usize = 2000;
    for_cases(30, |case, sentence, random| {
        let (_, trees) = case.distribution();
        let listing = Listing::Sample { draws: DRAWS, seed: random.random(), stream: 0 };
        let found = sentence.trees(listing, &Budget::default()).unwrap();
        assert_eq!(found.len(), if trees.is_empty() { 0 } else { DRAWS });
        let by_nodes: HashMap<_, _> = trees.iter().map(|(tree, p)| (&tree.nodes, (tree, *p))).collect();
        let mut excess = vec![0.0; case.scores.len()];
        for (log_weight, nodes) in &found {
            let (tree, p) = by_nodes[nodes];
            assert!(p > 0.0);
            assert_close(*log_weight, sum(tree, &case.scores));
            tree.parts.iter().for_each(|&at| excess[at] += 1.0 / DRAWS as f64);
        }
        trees.iter().for_each(|(tree, p)| tree.parts.iter().for_each(|&at| excess[at] -= p));
        assert!(excess.iter().all(|excess| excess.abs() < 0.08), "{excess:?}");
    });
}

#[test]
fn the_slopes_of_a_long_sentence_are_finite_differences() {
    const STEP: f64 = 1e-5;
    let (mut random, budget) = (Xoshiro256PlusPlus::seed_from_u64(2), Budget::default());
    let (grammar, mut case) = (DensePcfg::new(9, 5).unwrap(), Case { inner: 9, outer: 5, words: 31, scores: vec![] });
    let [.., spans] = case.starts();
    let mut numbers = || Vec::from_iter((0..spans + 31 * 31 * 9).map(|_| random.random_range(-2.0..2.0)));
    let (mut scores, rates) = (numbers(), numbers());
    scores[spans..].fill(0.0);
    let [before, after] = [-STEP, STEP].map(|step| {
        case.scores = scores.iter().zip(&rates).map(|(score, rate)| score + step * rate).collect();
        let found = case.sentence(&grammar).marginals(&budget).unwrap();
        [found.terms, found.rules, found.roots, found.spans].concat()
    });
    let (rates, span_rates) = case.split(&rates);
    let unscored = grammar.sentence(case.split(&scores).0, None, &budget).unwrap();
    let differences = Vec::from_iter(after.iter().zip(before).map(|(after, before)| (after - before) / (2.0 * STEP)));
    assert_all_close(unscored.marginal_slopes(rates, Some(span_rates), &budget).unwrap(), &differences);
}

#[test]
fn a_mask_that_a_reward_makes_up_for_still_counts() {
    let (grammar, budget) = (DensePcfg::new(1, 1).unwrap(), Budget::default());
    // Of the two trees, one has the rule `0 → 0 1` and the span of the first two words.
    let scores = DenseScores { terms: &[0.0; 3], rules: &[0.0, -1e9, 0.0, 0.0], roots: &[0.0] };
    let mut spans = [0.0; 9];
    spans[1] = 1e9;
    assert_close(grammar.sentence(scores, Some(&spans), &budget).unwrap().marginals(&budget).unwrap().spans[1], 0.5);
}

#[test]
fn bad_scores_and_endless_lists_are_refused() {
    let (grammar, budget) = (DensePcfg::new(1, 1).unwrap(), Budget::default().memory(1 << 20));
    let scores = DenseScores { terms: &[0.0; 2], rules: &[0.0; 4], roots: &[0.0] };
    for spans in [&[0.0; 3][..], &[0.0, f64::NAN, 0.0, 0.0], &[0.0, f64::INFINITY, 0.0, 0.0]] {
        assert_eq!(grammar.sentence(scores, Some(spans), &budget).unwrap_err().kind(), ErrorKind::Input);
    }
    let sentence = grammar.sentence(scores, Some(&[f64::NAN, 1.0, f64::NAN, f64::NAN]), &budget).unwrap();
    assert_close(sentence.log_partition(&budget).unwrap(), 1.0);
    let longer = DenseScores { terms: &[0.0; 3], ..scores };
    assert_eq!(sentence.marginal_slopes(longer, None, &budget).unwrap_err().kind(), ErrorKind::Input);
    let endless = Listing::Sample { draws: usize::MAX, seed: 0, stream: 0 };
    assert_eq!(sentence.trees(endless, &budget).unwrap_err().kind(), ErrorKind::Limit);
}
