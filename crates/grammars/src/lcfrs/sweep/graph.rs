//! A filled chart as a hypergraph. Its edges are found again on demand, from the goal down.

use std::cell::Cell;

use smallvec::{SmallVec, smallvec};

use super::{Chart, Problem};
use crate::algebra::{Semiring, Weight};
use crate::forest::{Hypergraph, Scored};
use crate::lcfrs::Step;
use crate::lcfrs::cfg::{Completes, Lift, Weights};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::lcfrs) enum Node {
    Goal,
    Leaf(u32),
    /// A nonterminal or group, and the states where it begins and ends.
    Item(u32, u32, u32),
}

impl<'a> Problem<'a> {
    #[inline]
    pub fn step(&self, rule: Completes, start: u32, end: u32) -> Option<Step<'a>> {
        rule.map(|rule| Step { rule: &self.rules[rule as usize], bounds: smallvec![start, end] })
    }

    /// The weights of a step's rule and of its span.
    #[inline]
    pub fn weights_of(&self, step: &Step<'a>) -> [Weight; 2] {
        match self.weights {
            Weights::Given(given) if !step.is_of_path() => {
                let rule = step.rule.index_in(self.rules);
                [given.rules[rule], given.of_span(rule, step.bounds[0] as usize, step.bounds[1] as usize)]
            }
            _ => [step.rule.weight, Weight::ONE],
        }
    }

    /// The premises of a lift, with `child` in its place.
    #[inline]
    pub fn lifted<N>(
        lift: &Lift,
        child: N,
        start: u32,
        end: u32,
        empty: impl FnOnce(u32, u32) -> N,
    ) -> SmallVec<[N; 2]> {
        match lift.sibling {
            None => smallvec![child],
            Some((sibling, true)) => smallvec![empty(sibling, start), child],
            Some((sibling, false)) => smallvec![child, empty(sibling, end)],
        }
    }
}

/// A chart whose values are log weights to its semiring's `score`, once the states' potentials are added.
pub(in crate::lcfrs) struct Swept<'a, S: Semiring> {
    pub chart: Chart<'a, S>,
    /// The values between two states are too small by the factor e^(the later's − the earlier's). It may be empty.
    pub potentials: Vec<f64>,
    /// The log weight of each leaf, if there are potentials.
    pub leaves: Vec<f64>,
    /// Whether scores are best weights, and a turn of some cycle may cost nothing.
    pub may_tie: bool,
}

impl<'a, S: Semiring> Chart<'a, S> {
    #[inline]
    fn has(&self, symbol: u32, start: u32, end: u32) -> bool {
        !self.semiring.is_zero(self.value(symbol, start, end))
    }

    #[inline]
    fn node(&self, symbol: u32, start: u32, end: u32) -> Node {
        let Problem { cfg, input, .. } = self.problem;
        let leaf = cfg.is_terminal(symbol).then(|| input.find(cfg.original[symbol as usize], start, end)).flatten();
        leaf.map_or(Node::Item(symbol, start, end), Node::Leaf)
    }

    /// Visits the edges into an item over some words. Of the binary ones, it visits those whose factor and children's
    /// values are `wanted`, which none may be that has a child of zero, or whose hook and anchor do not `matter`.
    #[inline]
    fn edges_over_words(
        &self,
        (symbol, start, end): (u32, u32, u32),
        matter: impl Fn([&S::Value; 2]) -> bool,
        wanted: impl Fn([&S::Value; 3]) -> bool,
        mut visit: impl FnMut(Option<&Step<'a>>, &[Node]),
    ) {
        let Problem { cfg, input, rules, weights, .. } = self.problem;
        let Some(rule) = rules.first() else { return };
        let mut step = Step { rule, bounds: smallvec![start, end] };
        let mut visit = |rule: Completes, premises: &[Node]| {
            rule.inspect(|&rule| step.rule = &rules[rule as usize]);
            visit(rule.map(|_| &step), premises);
        };
        let empty = |symbol, at| Node::Item(symbol, at, at);
        if (end - start) as usize <= self.longest_word {
            for leaf in input.between(start, end).filter(|&leaf| !self.semiring.is_zero(&self.leaves[leaf])) {
                let lifts = cfg.lifts_from.get(cfg.number[input.leaves[leaf].terminal as usize]);
                for lift in lifts.iter().filter(|lift| lift.head == symbol) {
                    visit(lift.rule, &Problem::lifted(lift, Node::Leaf(leaf as u32), start, end, empty));
                }
            }
        }
        self.for_splits(cfg.binaries_of.get(symbol), (start, end), matter, |binary, middle, [left, right]| {
            if wanted([&self.factors.binary[binary.production as usize], left, right]) {
                visit(binary.rule, &[self.node(binary.left, start, middle), self.node(binary.right, middle, end)]);
            }
        });
        let exists = |lift: &&Lift| self.has(lift.child, start, end) && !weights.of(lift.rule).is_zero();
        for lift in cfg.lifts_of.get(symbol).iter().filter(exists) {
            visit(lift.rule, &Problem::lifted(lift, Node::Item(lift.child, start, end), start, end, empty));
        }
    }
}

impl<'a, S: Semiring> Hypergraph for Chart<'a, S> {
    type Node = Node;
    type Rule = Step<'a>;

    fn goal(&self) -> Option<Node> {
        (!self.semiring.is_zero(&self.total())).then_some(Node::Goal)
    }

    #[inline]
    fn edges(&self, node: Node, mut visit: impl FnMut(Option<&Step<'a>>, &[Node])) {
        let problem = self.problem;
        match node {
            Node::Goal => {
                let root = problem.input.root();
                for (leaf, state) in
                    problem.input.ends().filter(|&(leaf, _)| !self.semiring.is_zero(&self.leaves[leaf as usize]))
                {
                    for start in problem.starts().filter(|&start| self.has(start, 0, state)) {
                        let premises = [Node::Item(start, 0, state), Node::Leaf(leaf)];
                        visit(root.as_ref(), &premises[..if root.is_some() { 2 } else { 1 }]);
                    }
                }
            }
            Node::Leaf(leaf) => {
                problem.input.reads(leaf, |step, rest| visit(step.as_ref(), rest.map(Node::Leaf).as_slice()))
            }
            Node::Item(symbol, start, end) if start == end => {
                for empty in problem.cfg.empties.get(symbol) {
                    let premises: SmallVec<[_; 2]> =
                        empty.premises.iter().map(|&p| Node::Item(p, start, end)).collect();
                    visit(problem.step(empty.rule, start, end).as_ref(), &premises);
                }
            }
            Node::Item(symbol, start, end) => {
                let exists = |values: [&_; 3]| !values.into_iter().rev().any(|value| self.semiring.is_zero(value));
                self.edges_over_words((symbol, start, end), |[hook, _]| !self.semiring.is_zero(hook), exists, visit);
            }
        }
    }
}

impl<'a, S: Semiring> Hypergraph for Swept<'a, S> {
    type Node = Node;
    type Rule = Step<'a>;

    fn goal(&self) -> Option<Node> {
        self.chart.goal()
    }

    #[inline]
    fn edges(&self, node: Node, visit: impl FnMut(Option<&Step<'a>>, &[Node])) {
        self.chart.edges(node, visit);
    }
}

impl<'a, S: Semiring> Scored for Swept<'a, S> {
    #[inline]
    fn score(&self, node: Node) -> f64 {
        let (chart, input) = (&self.chart, self.chart.problem.input);
        let (score, from, to) = match node {
            Node::Item(symbol, start, end) => (chart.semiring.score(chart.value(symbol, start, end)), start, end),
            Node::Leaf(leaf) => {
                let own = self.leaves.get(leaf as usize).copied();
                return own.unwrap_or_else(|| chart.semiring.score(&chart.leaves[leaf as usize]));
            }
            Node::Goal => (chart.semiring.score(&chart.total()), 0, input.last + 1),
        };
        self.potentials.get(to as usize).map_or(score, |later| score + (later - self.potentials[from as usize]))
    }

    #[inline]
    fn rule_score(&self, step: &Step<'a>) -> f64 {
        let [rule, span] = self.chart.problem.weights_of(step);
        rule.ln() + span.ln()
    }

    #[inline]
    fn rising_edges(&self, node: Node, visit: impl FnMut(Option<&Step<'a>>, &[Node])) {
        let (semiring, best) = (self.chart.semiring, Cell::new(f64::NEG_INFINITY));
        // A hook was added up in another order, so it may be a little under its best edge.
        let may_rise = |[hook, anchor]: [&S::Value; 2]| {
            let (hook, anchor) = (semiring.score(hook), semiring.score(anchor));
            hook + anchor + 1e-9 * (1.0 + hook.abs() + anchor.abs()) >= best.get()
        };
        // It adds in the order of `edge_score`, so that both round alike.
        let rises = |[factor, left, right]: [&S::Value; 3]| {
            let score = semiring.score(factor) + semiring.score(left) + semiring.score(right);
            let is_higher = score > best.get();
            best.set(if is_higher { score } else { best.get() });
            is_higher
        };
        match node {
            Node::Item(symbol, start, end) if start < end => {
                self.chart.edges_over_words((symbol, start, end), may_rise, rises, visit)
            }
            _ => self.edges(node, visit),
        }
    }

    fn best_edge(&self, node: Node) -> Option<usize> {
        let Node::Item(symbol, start, end) = node else { return None };
        let cycle = self.chart.problem.cfg.cycle_of(symbol).filter(|_| self.may_tie)?;
        let is_on_cycle = |node| matches!(node, Node::Item(s, i, j) if (i, j) == (start, end) && cycle.contains(&s));
        Some(self.shortest_best_edge(node, is_on_cycle))
    }
}
