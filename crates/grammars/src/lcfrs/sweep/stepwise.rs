//! The value of a sentence under an algebra that sees each rule at each place, or whose product does not commute.
//!
//! A chart of truth values says which items exist, and finds their edges again. So memory stays quadratic.

use smallvec::SmallVec;

use super::{Chart, Node};
use crate::Result;
use crate::algebra::solving::{Premise, Term, operate, solve_equations};
use crate::algebra::{MMonoid, Recognition};
use crate::forest::Hypergraph;
use crate::formalism::Meter;
use crate::lcfrs::Step;

struct Valuation<'c, 'a, A: MMonoid<Step<'a>>> {
    chart: &'c Chart<'a, Recognition>,
    algebra: &'c A,
    /// The chart's cells, then its leaves, then each nullable symbol at each state, and then the goal.
    values: Vec<A::Value>,
    /// The number of cells before each column, and in all.
    before: Vec<usize>,
    nullable: Vec<u32>,
}

impl<'a> Chart<'a, Recognition> {
    /// The algebra must distribute, and be able to group.
    pub fn evaluate<A: MMonoid<Step<'a>>>(&self, algebra: &A, meter: &Meter) -> Result<A::Value> {
        let (cfg, input) = (self.problem.cfg, self.problem.input);
        let nullable: Vec<u32> = (0..cfg.nonterminals as u32).filter(|&symbol| cfg.is_nullable(symbol)).collect();
        let (mut before, mut cells) = (vec![0], 0);
        for column in &self.columns {
            cells += column.cells.len();
            before.push(cells);
        }
        let size = cells + self.leaves.len() + nullable.len() * (input.last as usize + 1) + 1;
        meter.charge(size.saturating_mul(size_of::<A::Value>() + 1))?;
        let mut valuation = Valuation { chart: self, algebra, values: vec![algebra.zero(); size], before, nullable };
        let useful = valuation.useful(meter)?;
        for leaf in 0..self.leaves.len() as u32 {
            valuation.sum(Node::Leaf(leaf), meter)?;
        }
        for end in 0..=input.last {
            for start in (0..=end).rev() {
                let node = |symbol: u32| Node::Item(symbol, start, end);
                let mut wanted = if start == end { valuation.nullable.clone() } else { self.symbols_over(start, end) };
                wanted.retain(|&symbol| !cfg.is_terminal(symbol) && useful[valuation.cell(node(symbol))]);
                for members in wanted.chunk_by(|&a, b| cfg.cycle_of(a).is_some_and(|cycle| cycle.contains(b))) {
                    match cfg.cycle_of(members[0]) {
                        None => valuation.sum(node(members[0]), meter)?,
                        Some(_) => valuation.solve(&members.iter().map(|&s| node(s)).collect::<Vec<_>>(), meter)?,
                    }
                }
            }
        }
        valuation.sum(Node::Goal, meter)?;
        Ok(valuation.values.swap_remove(size - 1))
    }
}

impl<'a, A: MMonoid<Step<'a>>> Valuation<'_, 'a, A> {
    #[inline]
    fn cell(&self, node: Node) -> usize {
        let (chart, cells) = (self.chart, self.before[self.before.len() - 1]);
        match node {
            Node::Item(symbol, start, end) if start < end => {
                let (column, cell) = chart.cell(symbol, start, end);
                self.before[column] + cell
            }
            Node::Item(symbol, state, _) => {
                let place = state as usize * self.nullable.len() + self.nullable.partition_point(|&s| s < symbol);
                cells + chart.leaves.len() + place
            }
            Node::Leaf(leaf) => cells + leaf as usize,
            Node::Goal => self.values.len() - 1,
        }
    }

    /// Which cells take part in a parse. A cycle among the others must not make the answer diverge.
    fn useful(&self, meter: &Meter) -> Result<Vec<bool>> {
        let (mut useful, mut waiting) = (vec![false; self.values.len()], vec![Node::Goal]);
        while let Some(node) = waiting.pop() {
            let mut work = 0;
            self.chart.edges(node, |_, premises| {
                work += 4;
                waiting.extend(premises.iter().filter(|&&p| !std::mem::replace(&mut useful[self.cell(p)], true)));
            });
            meter.tick(work)?;
        }
        Ok(useful)
    }

    fn sum(&mut self, node: Node, meter: &Meter) -> Result<()> {
        let (algebra, mut sum, mut work) = (self.algebra, self.algebra.zero(), 0);
        self.chart.edges(node, |step, premises| {
            work += 4;
            let premises: SmallVec<[_; 2]> = premises.iter().map(|&premise| &self.values[self.cell(premise)]).collect();
            if !premises.iter().any(|value| algebra.is_zero(value)) {
                algebra.add(&mut sum, operate(algebra, step, &premises));
            }
        });
        meter.tick(work)?;
        meter.keep(algebra, &sum)?;
        let cell = self.cell(node);
        self.values[cell] = sum;
        Ok(())
    }

    fn solve(&mut self, nodes: &[Node], meter: &Meter) -> Result<()> {
        let mut edges = Vec::new();
        for (head, &node) in nodes.iter().enumerate() {
            self.chart.edges(node, |step, premises| {
                let premise = |premise: &Node| match nodes.iter().position(|node| node == premise) {
                    Some(unknown) => Premise::Unknown(unknown),
                    None => Premise::Known(self.values[self.cell(*premise)].clone()),
                };
                edges.push((head, step.cloned(), premises.iter().map(premise).collect::<SmallVec<_>>()));
            });
            meter.afford(4 * size_of_val(edges.as_slice()))?;
        }
        meter.tick(8 * edges.len())?;
        let terms = edges.iter_mut().map(|(head, step, premises)| Term {
            head: *head,
            rule: step.as_ref(),
            premises: std::mem::take(premises),
        });
        let values = solve_equations(self.algebra, nodes.len(), &terms.collect::<Vec<_>>(), meter)?;
        for (&node, value) in nodes.iter().zip(values) {
            let cell = self.cell(node);
            self.values[cell] = value;
        }
        Ok(())
    }
}
