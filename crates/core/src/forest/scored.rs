//! Hypergraphs that are read from the goal down. A chart can be one without storing its edges.

use std::borrow::Borrow;
use std::hash::Hash;

use smallvec::SmallVec;

use super::{Component, Enumeration, Forest, Sampler};
use crate::algebra::{Derivation, Weighted, improves, unbounded};
use crate::budget::Meter;
use crate::query::Listing;
use crate::{Parses, Result};

/// A filled chart, as the items that have derivations and the ways to derive them. An edge with no rule only groups
/// its premises for the rule above.
pub trait Hypergraph {
    /// An item.
    type Node: Copy + Eq + Hash;
    /// What an algebra sees of an edge.
    type Rule: Clone;

    /// The root of every derivation, if there is one.
    fn goal(&self) -> Option<Self::Node>;

    /// Visits the edges into `node` whose premises all have derivations, always in one order.
    fn edges(&self, node: Self::Node, visit: impl FnMut(Option<&Self::Rule>, &[Self::Node]));
}

/// A hypergraph that knows a log weight for each node: the best one, or the sum.
///
/// That is enough to [list](Self::list) the k best derivations, or samples, with no stored edge.
pub trait Scored: Hypergraph + Sized {
    /// The log weight of a node.
    fn score(&self, node: Self::Node) -> f64;

    /// The log weight of a rule.
    fn rule_score(&self, rule: &Self::Rule) -> f64;

    /// Which edge is best, where ties on a cycle must be broken so that derivations end.
    fn best_edge(&self, _node: Self::Node) -> Option<usize> {
        None
    }

    /// A list that begins with each edge's share of the node's sum, if scores are too large for their differences to tell.
    fn shares(&self, _node: Self::Node) -> Option<&[f64]> {
        None
    }

    /// As `edges`, but it may leave out those that score no more than an earlier one.
    #[inline]
    fn rising_edges(&self, node: Self::Node, visit: impl FnMut(Option<&Self::Rule>, &[Self::Node])) {
        self.edges(node, visit);
    }

    /// The log weight of an edge with its premises.
    #[inline]
    fn edge_score(&self, rule: Option<&Self::Rule>, premises: &[Self::Node]) -> f64 {
        premises.iter().fold(rule.map_or(0.0, |rule| self.rule_score(rule)), |sum, &p| sum + self.score(p))
    }

    /// Samples without end if `listing` wants them, and the scores must then be sums. Or else the best derivations, as
    /// many as it wants but at least one, and the scores must be the best.
    fn list<'a>(self, listing: Listing, meter: Meter) -> Parses<'a, Derivation<Self::Rule>>
    where
        Self: Send + 'a,
        Self::Node: Send,
        Self::Rule: Send,
    {
        match listing {
            Listing::Sample { seed, stream, .. } => Parses::new(Sampler::new(self, seed, stream, meter)),
            Listing::Best(_) | Listing::All => Parses::new(Enumeration::new(self, meter).first(listing.most().max(1))),
        }
    }

    /// The best derivation of any node, where the scores are the best.
    fn best_below(&self, root: Self::Node, meter: &Meter) -> Result<Derivation<Self::Rule>> {
        best_below(self, root, meter)
    }

    /// A [`best_edge`](Self::best_edge) for a node on a cycle: of its best edges, one that leaves the cycle soonest.
    fn shortest_best_edge(&self, node: Self::Node, is_on_cycle: impl Fn(Self::Node) -> bool) -> usize {
        shortest_best_edge(self, node, is_on_cycle)
    }
}

/// One edge into a node.
pub(super) type Choice<G> = (Option<<G as Hypergraph>::Rule>, SmallVec<[<G as Hypergraph>::Node; 2]>);

/// The derivation below `root` that `choose` picks, node by node in preorder.
pub(super) fn descend<G: Hypergraph>(
    root: G::Node,
    meter: &Meter,
    mut choose: impl FnMut(G::Node) -> Result<Choice<G>>,
) -> Result<Derivation<G::Rule>> {
    let mut steps: Vec<(G::Rule, usize)> = Vec::new();
    let (mut stack, mut visited) = (vec![(root, usize::MAX)], 0);
    while let Some((node, mut parent)) = stack.pop() {
        visited += 1;
        meter.tick(8)?;
        meter.afford(visited * 4 * size_of::<(G::Rule, usize, G::Node)>())?;
        let (rule, premises) = choose(node)?;
        if let Some(rule) = rule {
            if let Some((_, arity)) = steps.get_mut(parent) {
                *arity += 1;
            }
            parent = steps.len();
            steps.push((rule, 0));
        }
        stack.extend(premises.into_iter().rev().map(|premise| (premise, parent)));
    }
    Ok(Derivation { steps })
}

/// The best derivation of a node: the first that an [`Enumeration`](super::Enumeration) gives.
fn best_below<G: Scored>(graph: &G, root: G::Node, meter: &Meter) -> Result<Derivation<G::Rule>> {
    descend::<G>(root, meter, |node| {
        let (forced, mut index) = (graph.best_edge(node), 0);
        let (mut best, mut choice) = (f64::NEG_INFINITY, (None, SmallVec::new()));
        let visit = |rule: Option<&G::Rule>, premises: &[G::Node]| {
            let score = if forced == Some(index) { f64::INFINITY } else { graph.edge_score(rule, premises) };
            if score > best || index == 0 {
                (best, choice) = (score, (rule.cloned(), premises.into()));
            }
            index += 1;
        };
        match forced {
            Some(_) => graph.edges(node, visit),
            None => graph.rising_edges(node, visit),
        }
        Ok(choice)
    })
}

/// A cycle of weight 1 is as good as none, and these choices never go round it.
fn shortest_best_edge<G: Scored>(graph: &G, node: G::Node, is_on_cycle: impl Fn(G::Node) -> bool) -> usize {
    // For each node that was reached, its best edges with their premises on the cycle, as places in `nodes`.
    let (mut nodes, mut edges) = (vec![node], Vec::<Vec<(usize, SmallVec<[usize; 2]>)>>::new());
    while let Some(&head) = nodes.get(edges.len()) {
        let (mut near, mut index, best) = (Vec::new(), 0, graph.score(head));
        graph.edges(head, |rule, premises| {
            if graph.edge_score(rule, premises) >= best - 1e-11 * (1.0 + best.abs()) {
                near.push((index, premises.iter().copied().filter(|&p| is_on_cycle(p)).collect::<SmallVec<[_; 2]>>()));
            }
            index += 1;
        });
        if let Some(exit) = near.iter().position(|edge| edge.1.is_empty()) {
            near = vec![near.swap_remove(exit)];
        }
        let mut place = |premise: G::Node| {
            nodes.iter().position(|&node| node == premise).unwrap_or_else(|| {
                nodes.push(premise);
                nodes.len() - 1
            })
        };
        edges.push(near.into_iter().map(|(index, own)| (index, own.into_iter().map(&mut place).collect())).collect());
    }
    let mut chosen = vec![None; nodes.len()];
    for _ in 0..nodes.len() {
        let is_ready = |edge: &&(usize, SmallVec<[usize; 2]>)| edge.1.iter().all(|&premise| chosen[premise].is_some());
        chosen = edges.iter().map(|own| own.iter().find(is_ready).map(|edge| edge.0)).collect();
        if let Some(index) = chosen[0] {
            return index;
        }
    }
    0
}

/// A forest, owned or borrowed, with a score for each node. One more node stands above its goals.
pub(crate) struct Weighed<F, R> {
    forest: F,
    scores: Vec<f64>,
    /// Empty unless the scores are best weights.
    best_edges: Vec<u32>,
    /// By edge, and then by goal. Empty unless they stand in for the scores.
    shares: Vec<f64>,
    rule_score: fn(&R) -> f64,
}

impl<R, F: Borrow<Forest<R>>> Weighed<F, R> {
    /// With every derivation as good as every other. The forest must have no cycle.
    pub(super) fn level(forest: F) -> Self {
        let scores = vec![0.0; forest.borrow().nodes() + 1];
        Self { forest, scores, best_edges: Vec::new(), shares: Vec::new(), rule_score: |_| 0.0 }
    }

    /// With the log inside weight of each node, or if the sum is not mild, the share of each edge.
    pub fn summed(forest: F, meter: &Meter) -> Result<Self>
    where
        R: Clone + Weighted,
    {
        let Some((inside, total)) = forest.borrow().mild_inside(meter)? else {
            let shares = forest.borrow().shares(meter)?;
            return Ok(Self { shares, ..Self::level(forest) });
        };
        let scores = inside.into_iter().chain([total]).map(|weight| weight.ln()).collect();
        Ok(Self { forest, scores, best_edges: Vec::new(), shares: Vec::new(), rule_score: |rule| rule.weight().ln() })
    }

    /// With the best log weight of each node.
    pub fn best(owner: F, meter: &Meter) -> Result<Self>
    where
        R: Weighted,
    {
        let forest = owner.borrow();
        let rule_score = |rule: &R| rule.weight().ln();
        let (mut scores, mut best_edges) = (vec![f64::NEG_INFINITY; forest.nodes()], vec![0; forest.nodes()]);
        let mut relax = |node: u32, better: fn(f64, f64) -> bool| -> Result<bool> {
            let mut changed = false;
            for ((rule, premises), index) in forest.incoming(node).zip(0..) {
                meter.tick(1)?;
                let score = premises.iter().fold(rule.map_or(0.0, rule_score), |sum, &p| sum + scores[p as usize]);
                if better(score, scores[node as usize]) {
                    (scores[node as usize], best_edges[node as usize], changed) = (score, index, true);
                }
            }
            Ok(changed)
        };
        'components: for component in forest.components() {
            match component {
                Component::Node(node) => drop(relax(node, |new, old| new > old)?),
                Component::Cycle(nodes) => {
                    for _ in 0..=nodes.len() {
                        let round = |changed, node| relax(node, improves).map(|now| changed | now);
                        if !nodes.clone().try_fold(false, round)? {
                            continue 'components;
                        }
                    }
                    return Err(unbounded());
                }
            }
        }
        scores.push(forest.goals().map(|goal| scores[goal]).fold(f64::NEG_INFINITY, f64::max));
        Ok(Self { forest: owner, scores, best_edges, shares: Vec::new(), rule_score })
    }
}

impl<R: Clone, F: Borrow<Forest<R>>> Hypergraph for Weighed<F, R> {
    type Node = u32;
    type Rule = R;

    fn goal(&self) -> Option<u32> {
        let forest = self.forest.borrow();
        (!forest.is_empty()).then_some(forest.nodes() as u32)
    }

    fn edges(&self, node: u32, mut visit: impl FnMut(Option<&R>, &[u32])) {
        let forest = self.forest.borrow();
        if node as usize == forest.nodes() {
            forest.goals.iter().for_each(|&goal| visit(None, &[goal]));
        } else {
            forest.incoming(node).for_each(|(rule, premises)| visit(rule, premises));
        }
    }
}

impl<R: Clone, F: Borrow<Forest<R>>> Scored for Weighed<F, R> {
    fn score(&self, node: u32) -> f64 {
        self.scores[node as usize]
    }

    fn rule_score(&self, rule: &R) -> f64 {
        (self.rule_score)(rule)
    }

    fn shares(&self, node: u32) -> Option<&[f64]> {
        let first = self.forest.borrow().first_edge[node as usize] as usize;
        self.shares.get(first..).filter(|shares| !shares.is_empty())
    }

    fn best_edge(&self, node: u32) -> Option<usize> {
        self.best_edges.get(node as usize).map(|&index| index as usize)
    }
}
