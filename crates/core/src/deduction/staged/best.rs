//! A best derivation, stage by stage.
//!
//! Each item keeps its best score and the premises that gave it, and no rule: those are found again by a second run on
//! the few items of the best derivation.

use hashbrown::HashSet;

use super::{ITEM_OVERHEAD, Pending, Stage, Turn, is_useless};
use crate::Result;
use crate::algebra::Weighted;
use crate::budget::Meter;
use crate::deduction::agenda::saturate_within;
use crate::deduction::{Deduction, Inferences, ItemId};
use crate::forest::Forest;

const NONE: u32 = u32::MAX;

/// Up to two premises in one number, with `NONE` for those that are absent; or `NONE` and a place among the long lists.
type Premises = u64;

#[inline]
fn pack(first: u32, second: u32) -> Premises {
    u64::from(first) << 32 | u64::from(second)
}

/// Which of the two is better cannot be foreseen.
#[inline(always)]
fn keep_better(best: &mut (f64, Premises), offer: (f64, Premises)) {
    best.1 = std::hint::select_unpredictable(offer.0 > best.0, offer.1, best.1);
    best.0 = if offer.0 > best.0 { offer.0 } else { best.0 };
}

/// A forest that holds a best derivation, unless the ranks do not serve.
pub(in crate::deduction) fn best<D: Deduction>(system: &D, meter: &Meter) -> Result<Option<Forest<D::Rule>>> {
    let Some(items) = Search::new(system, &meter.scope()).run()? else { return Ok(None) };
    let (forest, _) = saturate_within(system, |item| items.contains(item), meter)?;
    // The second run misses an inference that follows from an item which is not among its premises.
    Ok((items.is_empty() || !forest.is_empty()).then_some(forest))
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
        let finished = self.scores.len();
        out.drain_with(
            self,
            finished,
            #[inline(always)]
            |this, item, rule, premises| this.relax_one(item, rule, premises),
            Self::relax_run,
        )
    }

    #[inline(always)]
    fn relax_one(&mut self, item: &D::Item, rule: Option<&D::Rule>, premises: &[u32]) -> Result<bool> {
        let Self { pending, scores, long, .. } = self;
        let Turn::Later(stage) = pending.turn(item)? else { return Ok(false) };
        let (own, of) = (rule.map_or(0.0, |rule| rule.weight().ln()), |premise: u32| scores[premise as usize]);
        let offer = match *premises {
            [first, second] => (own + of(first) + of(second), pack(first, second)),
            [only] => (own + of(only), pack(only, NONE)),
            [] => (own, pack(NONE, NONE)),
            _ => {
                pending.meter.charge(16 + size_of_val(premises))?;
                pending.meter.push(long, premises.into())?;
                (premises.iter().fold(own, |sum, &premise| sum + of(premise)), pack(NONE, long.len() as u32 - 1))
            }
        };
        pending.offer(stage, item, rule.is_none(), offer, keep_better).map(|()| true)
    }

    /// It is a function of its own, so that it has all the registers.
    #[inline(never)]
    fn relax_run(&mut self, items: &[D::Item], rule: &D::Rule, premises: &[[u32; 2]]) -> usize {
        let (own, scores) = (rule.weight().ln(), self.scores.as_slice());
        self.pending.offer_run(
            items,
            premises,
            #[inline(always)]
            |best, [first, second]| {
                keep_better(best, (own + scores[first as usize] + scores[second as usize], pack(first, second)));
            },
        )
    }

    /// The items of a best derivation, which are none if there is none.
    fn run(mut self) -> Result<Option<HashSet<D::Item>>> {
        let (system, meter) = (self.pending.system, self.pending.meter);
        let (mut out, mut index, mut stage) =
            (Inferences::of_axioms(system, meter)?, D::Index::default(), Stage::new());
        let mut goal = None::<usize>;
        if !self.relax(&mut out)? {
            return Ok(None);
        }
        while self.pending.advance(&mut stage) {
            for (item, (score, premises)) in stage.items.drain(..).filter(|(item, _)| !is_useless(system, item)) {
                if system.is_goal(&item) {
                    goal = goal.filter(|&goal| self.scores[goal] >= score).or(Some(self.scores.len()));
                }
                meter.charge(ITEM_OVERHEAD + system.heap_size(&item))?;
                meter.push(&mut self.scores, score)?;
                system.infer(&item, ItemId(self.finished.len() as u32), &mut index, &mut out);
                meter.push(&mut self.finished, (item, premises))?;
                out.pay(meter)?;
                if out.len() > 0 && !self.relax(&mut out)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(self.below(goal)))
    }

    fn below(&self, goal: Option<usize>) -> HashSet<D::Item> {
        let (mut items, mut waiting) = (HashSet::new(), Vec::from_iter(goal));
        while let Some((item, packed)) = waiting.pop().map(|next| &self.finished[next]) {
            let premises = match [(packed >> 32) as u32, *packed as u32] {
                _ if !items.insert(item.clone()) => continue,
                [NONE, list] if list != NONE => self.long[list as usize].to_vec(),
                few => few.to_vec(),
            };
            waiting.extend(premises.into_iter().filter(|&premise| premise != NONE).map(|premise| premise as usize));
        }
        items
    }
}
