//! Knuth's generalisation of Dijkstra's algorithm, and A*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;
use smallvec::SmallVec;

use super::chart::Chart;
use super::{Deduction, Inferences};
use crate::Result;
use crate::algebra::{Laws, MMonoid, improves, operate};
use crate::budget::Meter;
use crate::forest::Forest;

/// A result, or the reason why best-first order cannot give it.
pub(super) type Run<T> = std::result::Result<T, &'static str>;

/// Which edges to keep for a forest.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    Nothing,
    Best,
    All,
}

pub(super) struct BestFirst<'a, D: Deduction, A: MMonoid<D::Rule>> {
    chart: Chart<'a, D>,
    out: Inferences<D>,
    algebra: &'a A,
    keep: Keep,
    /// Each item's value so far, and whether it is finished.
    values: Vec<(A::Value, bool)>,
    heap: BinaryHeap<(OrderedFloat<f64>, Reverse<u32>)>,
    finished: usize,
    /// The least priority at which an item was finished: no goal found later can pass it.
    bound: f64,
}

impl<'a, D: Deduction, A: MMonoid<D::Rule>> BestFirst<'a, D, A> {
    pub fn new(system: &'a D, algebra: &'a A, keep: Keep, meter: &'a Meter) -> Self {
        let (chart, out) = Chart::new(system, meter);
        let (values, heap) = (Vec::new(), BinaryHeap::new());
        Self { chart, out, algebra, keep, values, heap, finished: 0, bound: f64::INFINITY }
    }

    pub fn finished(&self) -> usize {
        self.finished
    }

    /// Finishes at least `items` more items and one goal, unless the agenda runs out. Returns the
    /// greatest priority that is left.
    pub fn run(&mut self, items: usize) -> Result<Run<f64>> {
        let enough = self.finished + items.max(1);
        loop {
            if let Err(reason) = self.relax()? {
                return Ok(Err(reason));
            }
            while self.heap.peek().is_some_and(|(_, Reverse(item))| self.values[*item as usize].1) {
                self.heap.pop();
            }
            let Some(&(priority, Reverse(item))) = self.heap.peek() else { return Ok(Ok(f64::NEG_INFINITY)) };
            // A goal with a loose estimate is finished early, and may yet be beaten.
            let mut goals = self.chart.goals.iter().map(|&goal| self.algebra.score(&self.values[goal as usize].0));
            if self.finished >= enough && goals.any(|score| !improves(priority.0, score)) {
                return Ok(Ok(priority.0));
            }
            self.values[item as usize].1 = true;
            self.finished += 1;
            self.bound = self.bound.min(priority.0);
            self.chart.finish(item, &mut self.out)?;
        }
    }

    /// Takes in the inferences that were reported.
    fn relax(&mut self) -> Result<Run<()>> {
        let Self { chart, algebra, values, .. } = self;
        let inferior = algebra.laws().contains(Laws::INFERIOR);
        for inference in self.out.found.drain(..) {
            let Some(head) = chart.number(&inference)? else { continue };
            if head as usize == values.len() {
                chart.meter.push(values, (algebra.zero(), false))?;
            }
            if inference.rule.is_none() && algebra.group(&[]).is_none() {
                return Ok(Err("the algebra needs all the premises of a long rule at once"));
            }
            let (item, estimate) = &chart.items[head as usize];
            let Some(estimate) = (if inferior { Some(0.0) } else { *estimate }) else {
                return Ok(Err("the deduction system has no estimate, so a rule may weigh more than 1"));
            };
            let premises: SmallVec<[_; 4]> = inference.premises.iter().map(|&p| &values[p as usize].0).collect();
            let value = operate(*algebra, inference.rule.as_ref(), &premises);
            drop(premises);
            if algebra.is_zero(&value) {
                continue;
            }
            let (old, finished) = &mut values[head as usize];
            let (score, old_score) = (algebra.score(&value), algebra.score(old));
            let better = !*finished && (algebra.is_zero(old) || score > old_score);
            let too_good = |bound: f64| improves(score, bound + 1e-9 * (1.0 + bound.abs()));
            if (*finished && too_good(old_score)) || (chart.system.is_goal(item) && too_good(self.bound)) {
                return Ok(Err("an inference improved on an item that was finished before it"));
            }
            if !*finished {
                algebra.add(old, value);
            }
            if better {
                chart.meter.charge(2 * size_of::<(f64, u32)>())?;
                self.heap.push(((score + estimate).into(), Reverse(head)));
            }
            if self.keep == Keep::All || (self.keep == Keep::Best && better) {
                chart.edges.add(head, inference.rule, &inference.premises, chart.meter)?;
            }
        }
        Ok(Ok(()))
    }

    /// The value of the best goal.
    pub fn best_value(&self) -> A::Value {
        let mut best = self.algebra.zero();
        self.chart.goals.iter().for_each(|&goal| self.algebra.add(&mut best, self.values[goal as usize].0.clone()));
        best
    }

    /// The derivations that use finished items and kept edges alone.
    pub fn forest(&self, meter: &Meter) -> Result<Forest<D::Rule>> {
        self.chart.edges.finish(&self.chart.goals, meter)
    }
}
