//! Lazy best-first enumeration, by deviations from the best derivation (Lawler; Eppstein).
//!
//! A derivation is a choice of edge at each node, in preorder. Each edge has a *regret*: how much
//! worse it is than the node's best. The loss of a derivation is the sum of its regrets. Its
//! children each deviate once more, after its last deviation, and so are no better than it is.
//! Giving one out puts only its best child and its next sibling on the heap. So each derivation
//! costs time in its size and constant memory, nothing recurses, and cycles need no special care.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::iter::Take;
use std::ops::Range;

use hashbrown::HashMap;
use ordered_float::OrderedFloat;

use super::scored::{Choice, Scored, descend};
use crate::Result;
use crate::algebra::Derivation;
use crate::budget::Meter;

/// At the node that is `place`-th in preorder, take the `rank`-th best edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Deviation {
    regret: OrderedFloat<f64>,
    place: u32,
    rank: u32,
}

/// The edges to choose from at each place of a derivation.
type Places = Vec<Range<usize>>;

struct Candidate {
    parent: usize,
    deviation: Deviation,
    loss: f64,
}

pub(crate) struct Enumeration<G: Scored> {
    graph: G,
    meter: Meter,
    /// The most edges that are kept of one node.
    breadth: usize,
    /// The edges of the nodes that were visited, best first, with their regrets.
    edges: Vec<(OrderedFloat<f64>, Choice<G>)>,
    edges_of: HashMap<G::Node, Range<usize>>,
    /// The best derivation is candidate 0.
    candidates: Vec<Candidate>,
    heap: BinaryHeap<Reverse<(OrderedFloat<f64>, usize)>>,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    Fresh,
    /// This candidate was given out, and its successors are not yet on the heap.
    After(usize),
    Done,
}

impl<G: Scored> Enumeration<G> {
    pub fn new(graph: G, meter: Meter) -> Self {
        let none = Deviation { regret: 0.0.into(), place: 0, rank: 0 };
        Self {
            graph,
            meter,
            breadth: usize::MAX,
            edges: Vec::new(),
            edges_of: HashMap::new(),
            candidates: vec![Candidate { parent: 0, deviation: none, loss: 0.0 }],
            heap: BinaryHeap::new(),
            state: State::Fresh,
        }
    }

    /// Only the first `most`. None of them takes an edge that so many others of its node come before, so those are not kept.
    pub fn first(self, most: usize) -> Take<Self> {
        Self { breadth: most, ..self }.take(most)
    }

    fn expand(&mut self, goal: G::Node, mut candidate: usize) -> Result<(Derivation<G::Rule>, Places)> {
        let mut deviations = Vec::new();
        while candidate != 0 {
            deviations.push(self.candidates[candidate].deviation);
            candidate = self.candidates[candidate].parent;
        }
        let Self { graph, meter, breadth, edges, edges_of, .. } = self;
        let mut places = Vec::new();
        let derivation = descend::<G>(goal, meter, |node| {
            let range = match edges_of.get(&node) {
                Some(range) => range.clone(),
                None => {
                    let (start, mut ranked) = (edges.len(), ranked_edges(graph, node));
                    meter.tick(ranked.len())?;
                    ranked.truncate(*breadth);
                    meter.reserve(edges, ranked.len())?;
                    meter.charge(2 * size_of::<(G::Node, Range<usize>)>())?;
                    edges.extend(ranked);
                    edges_of.insert(node, start..edges.len());
                    start..edges.len()
                }
            };
            let rank = deviations.pop_if(|d| d.place as usize == places.len()).map_or(0, |d| d.rank as usize);
            places.push(range.clone());
            Ok(edges[range.start + rank].1.clone())
        })?;
        Ok((derivation, places))
    }

    /// Offers the least child of `parent` that comes after the deviation `after`.
    fn offer(&mut self, goal: G::Node, parent: usize, after: Option<Deviation>) -> Result<()> {
        let (_, places) = self.expand(goal, parent)?;
        let first = if parent == 0 { 0 } else { self.candidates[parent].deviation.place as usize + 1 };
        let least = places.into_iter().zip(0..).skip(first).filter_map(|(range, place)| {
            // All but the best edge, in order of regret.
            let others = &self.edges[range][1..];
            let passed = after.map_or(0, |after| match after.place.cmp(&place) {
                Ordering::Less => others.partition_point(|edge| edge.0 < after.regret),
                Ordering::Equal => after.rank as usize,
                Ordering::Greater => others.partition_point(|edge| edge.0 <= after.regret),
            });
            others.get(passed).map(|edge| Deviation { regret: edge.0, place, rank: passed as u32 + 1 })
        });
        if let Some(deviation) = least.min() {
            let loss = self.candidates[parent].loss + deviation.regret.0;
            self.heap.push(Reverse((loss.into(), self.candidates.len())));
            self.meter.charge(2 * size_of::<(f64, usize)>())?;
            self.meter.push(&mut self.candidates, Candidate { parent, deviation, loss })?;
        }
        Ok(())
    }

    fn advance(&mut self, goal: G::Node, last: usize) -> Result<Option<Derivation<G::Rule>>> {
        if last != 0 {
            let Candidate { parent, deviation, .. } = self.candidates[last];
            self.offer(goal, parent, Some(deviation))?;
        }
        self.offer(goal, last, None)?;
        let Some(Reverse((_, next))) = self.heap.pop() else { return Ok(None) };
        let (derivation, _) = self.expand(goal, next)?;
        self.state = State::After(next);
        Ok(Some(derivation))
    }
}

fn ranked_edges<G: Scored>(graph: &G, node: G::Node) -> Vec<(OrderedFloat<f64>, Choice<G>)> {
    let mut edges: Vec<(OrderedFloat<f64>, Choice<G>)> = Vec::new();
    graph.edges(node, |rule, premises| {
        edges.push(((0.0 - graph.edge_score(rule, premises)).into(), (rule.cloned(), premises.into())));
    });
    let fixed = graph.best_edge(node).map_or(0, |best| {
        edges[..=best].rotate_right(1);
        1
    });
    edges[fixed..].sort_by_key(|edge| edge.0);
    let least = edges[0].0;
    edges.iter_mut().for_each(|edge| edge.0 = (edge.0 - least).0.max(0.0).into());
    edges
}

impl<G: Scored> Iterator for Enumeration<G> {
    type Item = Result<Derivation<G::Rule>>;

    fn next(&mut self) -> Option<Self::Item> {
        let goal = self.graph.goal()?;
        match std::mem::replace(&mut self.state, State::Done) {
            State::Fresh => Some(self.graph.best_below(goal, &self.meter).inspect(|_| self.state = State::After(0))),
            State::After(last) => self.advance(goal, last).transpose(),
            State::Done => None,
        }
    }
}
