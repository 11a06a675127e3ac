//! A chart of vast numbers, to draw samples from. Their logarithms have lost the digits that tell edges apart, so each
//! edge is scored by its share of its head, and every node scores 0.

use super::{Chart, Node};
use crate::algebra::solving::{Vast, VastInside};
use crate::forest::{Hypergraph, Scored};
use crate::lcfrs::Step;

pub(in crate::lcfrs) struct Shares<'a>(pub Chart<'a, VastInside>);

impl Shares<'_> {
    fn inside(&self, node: Node) -> Vast {
        match node {
            Node::Goal => self.0.total(),
            Node::Leaf(leaf) => self.0.leaves[leaf as usize],
            Node::Item(symbol, start, end) => *self.0.value(symbol, start, end),
        }
    }
}

impl<'a> Hypergraph for Shares<'a> {
    type Node = Node;
    /// With the logarithm of its share. A group has no step.
    type Rule = (Option<Step<'a>>, f64);

    fn goal(&self) -> Option<Node> {
        self.0.goal()
    }

    fn edges(&self, node: Node, mut visit: impl FnMut(Option<&Self::Rule>, &[Node])) {
        let whole = self.inside(node);
        self.0.edges(node, |step, premises| {
            let weights = step.into_iter().flat_map(|step| self.0.problem.weights_of(step)).map(Vast::from);
            let factors = weights.chain(premises.iter().map(|&premise| self.inside(premise)));
            let share = factors.reduce(|product, factor| product * factor).map_or(0.0, |part| (part / whole).ln());
            visit(Some(&(step.cloned(), share)), premises);
        });
    }
}

impl Scored for Shares<'_> {
    fn score(&self, _: Node) -> f64 {
        0.0
    }

    fn rule_score(&self, &(_, share): &Self::Rule) -> f64 {
        share
    }
}
