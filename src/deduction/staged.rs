//! Evaluation in the order of a system's [ranks](Deduction::rank), with no stored edge.
//!
//! A *stage* is all the items of one rank. When its turn comes, every inference from lower ranks has been added to their
//! values, so only unfinished items need a hash table, and that is small enough to stay in the cache.
//!
//! Items of one stage may derive each other. The first such inference starts the work again in a slower way, which holds
//! back a stage's inferences until the stage is solved.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use smallvec::{SmallVec, smallvec};

use super::{Deduction, Inferences, ItemId};
use crate::algebra::{MMonoid, Premise, Term, Weighted, operate, solve_equations};
use crate::budget::Meter;
use crate::forest::{Builder, Forest};
use crate::{Error, ErrorKind, Result};

/// What an item is taken to cost in the system's index.
const ITEM_OVERHEAD: usize = 16;

/// The items of one rank, with what is known of them so far.
struct Stage<I, T> {
    items: Vec<(I, T)>,
    places: HashTable<u32>,
}

impl<I: Clone + Eq + std::hash::Hash, T> Stage<I, T> {
    fn new() -> Self {
        Self { items: Vec::new(), places: HashTable::new() }
    }

    #[inline(always)]
    fn find(&self, item: &I, hash: u64) -> Option<usize> {
        self.places.find(hash, |&place| self.items[place as usize].0 == *item).map(|&place| place as usize)
    }

    #[inline]
    fn insert(&mut self, item: &I, hash: u64, known: T, hasher: &DefaultHashBuilder, meter: &Meter) -> Result<usize> {
        if self.items.len() == self.items.capacity() {
            // For the hash table.
            meter.charge(12 * self.items.len())?;
        }
        meter.push(&mut self.items, (item.clone(), known))?;
        let place = self.items.len() - 1;
        self.places.insert_unique(hash, place as u32, |&place| hasher.hash_one(&self.items[place as usize].0));
        Ok(place)
    }
}

/// The stages that are still to come.
struct Pending<'a, D: Deduction, T> {
    system: &'a D,
    meter: &'a Meter,
    hasher: DefaultHashBuilder,
    stages: Vec<Stage<D::Item, T>>,
    by_rank: BTreeMap<u64, usize>,
    /// Stages that are empty, and can be used again.
    spare: Vec<usize>,
    /// The ranks and stages that were met lately, by their ranks' last bits.
    recent: [Option<(u64, usize)>; 64],
    /// The rank in hand.
    rank: Option<u64>,
}

/// Where an inference's conclusion stands.
enum Place {
    /// In this stage.
    Later(usize),
    Tied,
    Unranked,
}

impl<'a, D: Deduction, T> Pending<'a, D, T> {
    fn new(system: &'a D, meter: &'a Meter) -> Self {
        let (stages, by_rank, spare, hasher) = Default::default();
        Self { system, meter, hasher, stages, by_rank, spare, recent: [None; 64], rank: None }
    }

    #[inline(always)]
    fn place(&mut self, item: &D::Item) -> Result<Place> {
        let Some(rank) = self.system.rank(item) else { return Ok(Place::Unranked) };
        match self.recent[rank as usize % 64] {
            Some((recent, stage)) if recent == rank => Ok(Place::Later(stage)),
            _ => self.open(rank),
        }
    }

    #[inline(never)]
    fn open(&mut self, rank: u64) -> Result<Place> {
        if Some(rank) == self.rank {
            return Ok(Place::Tied);
        } else if Some(rank) < self.rank {
            return Err(Error::input("the deduction system ranks a conclusion below one of its premises"));
        }
        self.meter.reserve(&mut self.stages, 1)?;
        let stage = *self.by_rank.entry(rank).or_insert_with(|| {
            self.spare.pop().unwrap_or_else(|| {
                self.stages.push(Stage::new());
                self.stages.len() - 1
            })
        });
        self.recent[rank as usize % 64] = Some((rank, stage));
        Ok(Place::Later(stage))
    }

    /// Puts the next stage in place of the one that is done.
    fn advance(&mut self, current: &mut Stage<D::Item, T>) -> bool {
        let Some((rank, stage)) = self.by_rank.pop_first() else { return false };
        current.items.clear();
        current.places.clear();
        std::mem::swap(current, &mut self.stages[stage]);
        self.spare.push(stage);
        (self.rank, self.recent[rank as usize % 64]) = (Some(rank), None);
        true
    }

    /// What is known of an item, which is `blank` if it is new.
    #[inline(always)]
    fn entry(&mut self, stage: usize, item: &D::Item, is_group: bool, blank: impl FnOnce() -> T) -> Result<&mut T> {
        let (hash, stage) = (self.hasher.hash_one(item), &mut self.stages[stage]);
        let place = match stage.find(item, hash) {
            Some(place) => place,
            None => {
                check_group(self.system, item, is_group)?;
                stage.insert(item, hash, blank(), &self.hasher, self.meter)?
            }
        };
        Ok(&mut stage.items[place].1)
    }
}

pub(super) fn check_group<D: Deduction>(system: &D, item: &D::Item, is_group: bool) -> Result<()> {
    if is_group && system.is_goal(item) {
        return Err(Error::input("the deduction system has a group as a goal"));
    }
    Ok(())
}

/// Why a run stopped before its end.
#[derive(Clone, Copy, PartialEq)]
enum Snag {
    Tie,
    /// Only a forest will do.
    Other,
}

/// The sum over all derivations, unless that needs a forest. The algebra must distribute.
pub(crate) fn sum<D: Deduction, A: MMonoid<D::Rule>>(
    system: &D,
    algebra: &A,
    meter: &Meter,
) -> Result<Option<A::Value>> {
    let run = |allows_ties| Summing::new(system, algebra, &meter.clone()).run(allows_ties);
    let outcome = match run(false) {
        Ok(Err(Snag::Tie)) if algebra.group(&[]).is_some() => run(true),
        outcome => outcome,
    };
    match outcome {
        // The cycle may be of no use to a goal.
        Err(error) if error.kind() == ErrorKind::Diverges => Ok(None),
        outcome => outcome.map(Result::ok),
    }
}

/// An inference that is held back.
type Held<T, R> = (T, Option<R>, SmallVec<[u32; 2]>);

struct Summing<'a, D: Deduction, A: MMonoid<D::Rule>> {
    algebra: &'a A,
    can_group: bool,
    pending: Pending<'a, D, A::Value>,
    /// Of the finished items.
    values: Vec<A::Value>,
    snag: Snag,
}

impl<'a, D: Deduction, A: MMonoid<D::Rule>> Summing<'a, D, A> {
    fn new(system: &'a D, algebra: &'a A, meter: &'a Meter) -> Self {
        let (pending, can_group) = (Pending::new(system, meter), algebra.group(&[]).is_some());
        Self { algebra, can_group, pending, values: Vec::new(), snag: Snag::Other }
    }

    /// Adds one inference from finished items, unless it meets a snag.
    #[inline(always)]
    fn add(&mut self, item: &D::Item, rule: Option<&D::Rule>, premises: &[u32]) -> Result<bool> {
        let (algebra, place) = (self.algebra, self.pending.place(item)?);
        let (Place::Later(stage), true) = (&place, rule.is_some() || self.can_group) else {
            self.snag = if matches!(place, Place::Tied) { Snag::Tie } else { Snag::Other };
            return Ok(false);
        };
        let of = |premise: u32| &self.values[premise as usize];
        let value = match *premises {
            [first, second] => operate(algebra, rule, &[of(first), of(second)]),
            [only] => operate(algebra, rule, &[of(only)]),
            _ => operate(algebra, rule, &premises.iter().map(|&premise| of(premise)).collect::<SmallVec<[_; 4]>>()),
        };
        algebra.add(self.pending.entry(*stage, item, rule.is_none(), || algebra.zero())?, value);
        Ok(true)
    }

    fn run(mut self, allows_ties: bool) -> Result<Result<A::Value, Snag>> {
        let (system, algebra, meter) = (self.pending.system, self.algebra, self.pending.meter);
        let (mut out, mut index, mut stage) = (Inferences::new(), D::Index::default(), Stage::new());
        let mut total = algebra.zero();
        system.axioms(&mut out);
        if !out.drain(0, |item, rule, premises| self.add(item, rule, premises))? {
            return Ok(Err(self.snag));
        }
        while self.pending.advance(&mut stage) {
            if allows_ties {
                if !self.finish_tied(&mut stage, &mut index, &mut out, &mut total)? {
                    return Ok(Err(Snag::Other));
                }
                continue;
            }
            for (item, value) in stage.items.drain(..) {
                if algebra.is_zero(&value) || is_useless(system, &item) {
                    continue;
                }
                if system.is_goal(&item) {
                    algebra.add(&mut total, value.clone());
                }
                meter.keep(algebra, &value)?;
                meter.charge(ITEM_OVERHEAD + system.heap_size(&item))?;
                meter.push(&mut self.values, value)?;
                system.infer(&item, ItemId(self.values.len() as u32 - 1), &mut index, &mut out);
                out.pay(meter)?;
                if !out.drain(
                    self.values.len(),
                    #[inline(always)]
                    |item, rule, premises| self.add(item, rule, premises),
                )? {
                    return Ok(Err(self.snag));
                }
            }
        }
        meter.keep(algebra, &total)?;
        Ok(Ok(total))
    }

    /// Finishes a stage whose items may derive each other, unless it meets an item with no rank.
    fn finish_tied(
        &mut self,
        stage: &mut Stage<D::Item, A::Value>,
        index: &mut D::Index,
        out: &mut Inferences<D>,
        total: &mut A::Value,
    ) -> Result<bool> {
        let (system, algebra, meter) = (self.pending.system, self.algebra, self.pending.meter);
        let (first, hasher) = (self.values.len(), self.pending.hasher.clone());
        let (mut tied, mut later) = (Vec::<Held<usize, D::Rule>>::new(), Vec::<Held<D::Item, D::Rule>>::new());
        let mut next = 0;
        while let Some((item, _)) = stage.items.get(next) {
            if !is_useless(system, item) {
                meter.charge(ITEM_OVERHEAD + system.heap_size(item))?;
                system.infer(item, ItemId((first + next) as u32), index, out);
            }
            next += 1;
            out.pay(meter)?;
            meter.afford(2 * size_of_val(later.as_slice()) + 8 * size_of_val(tied.as_slice()))?;
            out.drain(first + next, |item, rule, premises| {
                if system.rank(item) != self.pending.rank {
                    later.push((item.clone(), rule.cloned(), premises.into()));
                    return Ok(true);
                }
                check_group(system, item, rule.is_none())?;
                let hash = hasher.hash_one(item);
                let head = stage
                    .find(item, hash)
                    .map_or_else(|| stage.insert(item, hash, algebra.zero(), &hasher, meter), Ok)?;
                tied.push((head, rule.cloned(), premises.into()));
                Ok(true)
            })?;
        }
        let given = stage.items.iter().enumerate().filter(|(_, (_, value))| !algebra.is_zero(value));
        let given = given.map(|(head, (_, value))| Term {
            head,
            rule: None,
            premises: smallvec![Premise::Known(value.clone())],
        });
        let premise = |&id: &u32| match (id as usize).checked_sub(first) {
            Some(place) => Premise::Unknown(place),
            None => Premise::Known(self.values[id as usize].clone()),
        };
        let inferred = tied.iter().map(|(head, rule, premises)| Term {
            head: *head,
            rule: rule.as_ref(),
            premises: premises.iter().map(premise).collect(),
        });
        let values = solve_equations(algebra, stage.items.len(), &given.chain(inferred).collect::<Vec<_>>(), meter)?;
        let goals =
            stage.items.iter().zip(&values).filter(|((item, _), _)| system.is_goal(item) && !is_useless(system, item));
        goals.for_each(|(_, value)| algebra.add(total, value.clone()));
        meter.reserve(&mut self.values, values.len())?;
        self.values.extend(values);
        for (item, rule, premises) in &later {
            let is_zero = premises.iter().any(|&premise| algebra.is_zero(&self.values[premise as usize]));
            if !is_zero && !self.add(item, rule.as_ref(), premises)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[inline]
fn is_useless<D: Deduction>(system: &D, item: &D::Item) -> bool {
    system.estimate(item) == Some(f64::NEG_INFINITY)
}

/// An item's best inference so far.
struct Choice<R> {
    score: f64,
    rule: Option<R>,
    premises: SmallVec<[u32; 4]>,
}

/// A forest of one best derivation, unless the ranks do not serve.
///
/// With estimates, it first tries without the items that must lose much, and allows more until a goal loses less.
pub(super) fn best<D: Deduction>(system: &D, meter: &Meter) -> Result<Option<Forest<D::Rule>>> {
    let mut loss = 4.0;
    loop {
        match best_within(system, loss, &meter.clone())? {
            Search::Found(forest) => return Ok(Some(forest)),
            Search::Snagged => return Ok(None),
            Search::TooNarrow { kept } if kept < 0.3 && loss < 1000.0 => loss *= 1.6,
            Search::TooNarrow { .. } => loss = f64::INFINITY,
        }
    }
}

enum Search<R> {
    Found(Forest<R>),
    /// With the share of the items met that it kept.
    TooNarrow {
        kept: f64,
    },
    Snagged,
}

fn best_within<D: Deduction>(system: &D, loss: f64, meter: &Meter) -> Result<Search<D::Rule>> {
    let (mut pending, mut stage) = (Pending::<D, Choice<D::Rule>>::new(system, meter), Stage::new());
    let (mut out, mut index) = (Inferences::new(), D::Index::default());
    let (mut scores, mut choices) = (Vec::<f64>::new(), Vec::new());
    let (mut goal, mut dropped, mut most) = (None::<usize>, 0, f64::NEG_INFINITY);
    let relax = |pending: &mut Pending<D, Choice<D::Rule>>, out: &mut Inferences<D>, scores: &[f64]| {
        out.drain(
            scores.len(),
            #[inline(always)]
            |item, rule, premises| {
                let Place::Later(stage) = pending.place(item)? else { return Ok(false) };
                let score = premises
                    .iter()
                    .fold(rule.map_or(0.0, |rule| rule.weight().ln()), |sum, &p| sum + scores[p as usize]);
                let blank = || Choice { score: f64::NEG_INFINITY, rule: None, premises: SmallVec::new() };
                let best = pending.entry(stage, item, rule.is_none(), blank)?;
                if score > best.score {
                    *best = Choice { score, rule: rule.cloned(), premises: SmallVec::from_slice(premises) };
                }
                Ok(true)
            },
        )
    };
    system.axioms(&mut out);
    if !relax(&mut pending, &mut out, &scores)? {
        return Ok(Search::Snagged);
    }
    for (item, choice) in pending.stages.iter().flat_map(|stage| &stage.items) {
        most = most.max(system.estimate(item).map_or(f64::NEG_INFINITY, |bound| choice.score + bound));
    }
    let least = most - loss;
    while pending.advance(&mut stage) {
        for (item, Choice { score, rule, premises }) in stage.items.drain(..) {
            match system.estimate(&item) {
                Some(f64::NEG_INFINITY) => continue,
                Some(bound) if score + bound < least => {
                    dropped += 1;
                    continue;
                }
                _ => {}
            }
            if system.is_goal(&item) && goal.is_none_or(|goal| score > scores[goal]) {
                goal = Some(scores.len());
            }
            meter.charge(ITEM_OVERHEAD + system.heap_size(&item))?;
            meter.push(&mut scores, score)?;
            meter.push(&mut choices, (rule, premises))?;
            system.infer(&item, ItemId(scores.len() as u32 - 1), &mut index, &mut out);
            out.pay(meter)?;
            if !relax(&mut pending, &mut out, &scores)? {
                return Ok(Search::Snagged);
            }
        }
    }
    if dropped > 0 && goal.is_none_or(|goal| scores[goal] < least) {
        return Ok(Search::TooNarrow { kept: scores.len() as f64 / (scores.len() + dropped) as f64 });
    }
    let (mut builder, mut order, mut numbers) = (Builder::new(), Vec::from_iter(goal), hashbrown::HashMap::new());
    for head in 0.. {
        let Some(&item) = order.get(head) else { break };
        let (rule, premises) = &choices[item];
        let number = |&premise: &u32| {
            *numbers.entry(premise).or_insert_with(|| {
                order.push(premise as usize);
                order.len() as u32 - 1
            })
        };
        builder.add(head as u32, rule.clone(), &premises.iter().map(number).collect::<Vec<_>>(), meter)?;
    }
    builder.finish(goal.map(|_| 0).as_slice(), meter).map(Search::Found)
}
