//! A best derivation, stage by stage.
//!
//! Each item keeps its best score and the premises that gave it, and no rule: those are found again by a second run on
//! the few items of the best derivation. With estimates, the search first goes without the items that must lose much,
//! and allows more loss until some goal loses less than it allowed.

use hashbrown::HashSet;

use super::{ITEM_OVERHEAD, Pending, Place, Stage};
use crate::Result;
use crate::algebra::Weighted;
use crate::budget::Meter;
use crate::deduction::agenda::saturate_within;
use crate::deduction::{Deduction, Inferences, ItemId};
use crate::forest::Forest;

const NONE: u32 = u32::MAX;

/// Up to two premises, with `NONE` for those that are absent; or `NONE` and then a place among the long lists.
type Premises = [u32; 2];

fn tuned(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

/// A forest that holds a best derivation, unless the ranks do not serve.
pub(in crate::deduction) fn best<D: Deduction>(system: &D, meter: &Meter) -> Result<Option<Forest<D::Rule>>> {
    let mut loss = tuned("L0", 4.0);
    loop {
        let outcome = Search::new(system, &meter.clone()).run(loss)?;
        loss = match outcome {
            Outcome::Found(items) => return saturate_within(system, |item| items.contains(item), meter).map(Some),
            Outcome::Snagged => return Ok(None),
            Outcome::AtMost(enough) => enough,
            Outcome::TooNarrow { kept } if kept < tuned("KEPT", 0.6) && loss < 1000.0 => loss * tuned("GROW", 1.6),
            Outcome::TooNarrow { .. } => f64::INFINITY,
        }
    }
}

enum Outcome<I> {
    /// The items of a best derivation.
    Found(HashSet<I>),
    /// A goal loses this much, and a better one may have been dropped.
    AtMost(f64),
    /// With the share of the items met that were kept.
    TooNarrow {
        kept: f64,
    },
    Snagged,
}

struct Search<'a, D: Deduction> {
    pending: Pending<'a, D, (f64, Premises)>,
    /// Of the finished items.
    scores: Vec<f64>,
    finished: Vec<(D::Item, Premises)>,
    long: Vec<Box<[u32]>>,
}

impl<'a, D: Deduction> Search<'a, D> {
    fn new(system: &'a D, meter: &'a Meter) -> Self {
        Self { pending: Pending::new(system, meter), scores: Vec::new(), finished: Vec::new(), long: Vec::new() }
    }

    /// Takes in what was reported, unless a conclusion does not rank above its premises.
    #[inline(never)]
    fn relax(&mut self, out: &mut Inferences<D>) -> Result<bool> {
        let Self { pending, scores, long, .. } = self;
        let meter = pending.meter;
        out.drain(
            scores.len(),
            #[inline(always)]
            |item, rule, premises| {
                let Place::Later(stage) = pending.place(item)? else { return Ok(false) };
                let (own, of) = (rule.map_or(0.0, |rule| rule.weight().ln()), |premise: u32| scores[premise as usize]);
                let offer = match *premises {
                    [first, second] => (own + of(first) + of(second), [first, second]),
                    [only] => (own + of(only), [only, NONE]),
                    [] => (own, [NONE; 2]),
                    _ => {
                        meter.charge(16 + size_of_val(premises))?;
                        meter.push(long, premises.into())?;
                        (premises.iter().fold(own, |sum, &premise| sum + of(premise)), [NONE, long.len() as u32 - 1])
                    }
                };
                let best = pending.entry(stage, item, rule.is_none(), || offer)?;
                *best = std::hint::select_unpredictable(offer.0 > best.0, offer, *best);
                Ok(true)
            },
        )
    }

    /// Goes without the items that must lose more than `loss` beside the most promising axiom.
    fn run(mut self, loss: f64) -> Result<Outcome<D::Item>> {
        let (system, meter) = (self.pending.system, self.pending.meter);
        let (mut out, mut index, mut stage) = (Inferences::new(), D::Index::default(), Stage::new());
        system.axioms(&mut out);
        if !self.relax(&mut out)? {
            return Ok(Outcome::Snagged);
        }
        let axioms = self.pending.stages.iter().flat_map(|stage| &stage.items);
        let most = axioms
            .filter_map(|(item, (score, _))| Some(score + system.estimate(item)?))
            .fold(f64::NEG_INFINITY, f64::max);
        let (least, mut goal, mut dropped) = (most - loss, None::<usize>, 0);
        while self.pending.advance(&mut stage) {
            for (item, (score, premises)) in stage.items.drain(..) {
                let bound = system.estimate(&item).map_or(f64::INFINITY, |outside| score + outside);
                if system.is_goal(&item) && bound > f64::NEG_INFINITY {
                    goal = goal.filter(|&goal| self.scores[goal] >= score).or(Some(self.scores.len()));
                } else if bound < least || bound == f64::NEG_INFINITY {
                    dropped += usize::from(bound > f64::NEG_INFINITY);
                    continue;
                }
                meter.charge(ITEM_OVERHEAD + system.heap_size(&item))?;
                meter.push(&mut self.scores, score)?;
                system.infer(&item, ItemId(self.finished.len() as u32), &mut index, &mut out);
                meter.push(&mut self.finished, (item, premises))?;
                out.pay(meter)?;
                if out.len() > 0 && !self.relax(&mut out)? {
                    return Ok(Outcome::Snagged);
                }
            }
        }
        Ok(match goal.map(|goal| self.scores[goal]) {
            Some(score) if dropped > 0 && score < least => {
                Outcome::AtMost(most - score + 1e-9 * (1.0 + score.abs() + most.abs()))
            }
            None if dropped > 0 => {
                Outcome::TooNarrow { kept: self.scores.len() as f64 / (self.scores.len() + dropped) as f64 }
            }
            _ => Outcome::Found(self.below(goal)),
        })
    }

    fn below(&self, goal: Option<usize>) -> HashSet<D::Item> {
        let (mut items, mut waiting) = (HashSet::new(), Vec::from_iter(goal));
        while let Some(next) = waiting.pop() {
            let premises = match &self.finished[next] {
                (item, _) if !items.insert(item.clone()) => continue,
                (_, [NONE, list]) if *list != NONE => &self.long[*list as usize][..],
                (_, few) => few,
            };
            waiting.extend(premises.iter().filter(|&&premise| premise != NONE).map(|&premise| premise as usize));
        }
        items
    }
}
