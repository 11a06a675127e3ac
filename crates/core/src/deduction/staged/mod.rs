//! Evaluation in the order of a system's [ranks](Deduction::rank), with no stored edge.
//!
//! A *stage* is all the items of one rank. When its turn comes, every inference from lower ranks has been added to their
//! values, so only unfinished items need a table, and that is small enough to stay in the cache.
//!
//! Items of one stage may derive each other. The first such inference starts the work again in a slower way, which holds
//! back a stage's inferences until the stage is solved.

mod best;
mod stage;
mod sum;

use std::collections::BTreeMap;

pub(super) use best::best;
use stage::Stage;
pub(super) use sum::sum;

use super::Deduction;
use crate::budget::Meter;
use crate::{Error, Result};

/// What an item is taken to cost in the system's index.
const ITEM_OVERHEAD: usize = 16;

/// The bounds on the size of a stage's table of places.
const LEAST_ROOM: usize = 16;
const MOST_ROOM: usize = 4096;
const RECENT: usize = 256;

/// The stages that are still to come.
struct Pending<'a, D: Deduction, T> {
    system: &'a D,
    meter: &'a Meter,
    stages: Vec<Stage<D::Item, T>>,
    by_rank: BTreeMap<u64, usize>,
    /// Stages that are empty, and can be used again.
    spare: Vec<usize>,
    /// The ranks and stages that were met lately, by their ranks' last bits.
    recent: [Option<(u64, usize)>; RECENT],
    /// The stage that had the last offer.
    last: usize,
    /// The rank in hand.
    rank: Option<u64>,
    /// A few times the items of the largest of the last stages.
    room: usize,
}

/// When an inference's conclusion is to be finished.
enum Turn {
    /// In this stage.
    Later(usize),
    Tied,
    Unranked,
}

impl<'a, D: Deduction, T> Pending<'a, D, T> {
    fn new(system: &'a D, meter: &'a Meter) -> Self {
        let (stages, by_rank, spare) = Default::default();
        Self { system, meter, stages, by_rank, spare, recent: [None; RECENT], last: 0, rank: None, room: LEAST_ROOM }
    }

    #[inline(always)]
    fn turn(&mut self, item: &D::Item) -> Result<Turn> {
        let Some(rank) = self.system.rank(item) else { return Ok(Turn::Unranked) };
        match self.recent[rank as usize % RECENT] {
            Some((recent, stage)) if recent == rank => Ok(Turn::Later(stage)),
            _ => self.open(rank),
        }
    }

    #[inline(never)]
    fn open(&mut self, rank: u64) -> Result<Turn> {
        if Some(rank) == self.rank {
            return Ok(Turn::Tied);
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
        self.recent[rank as usize % RECENT] = Some((rank, stage));
        Ok(Turn::Later(stage))
    }

    /// Puts the next stage in place of the one that is done.
    fn advance(&mut self, current: &mut Stage<D::Item, T>) -> bool {
        let Some((rank, stage)) = self.by_rank.pop_first() else { return false };
        current.clear();
        std::mem::swap(current, &mut self.stages[stage]);
        self.spare.push(stage);
        (self.rank, self.recent[rank as usize % RECENT]) = (Some(rank), None);
        self.room = (self.room - self.room / 64).max(3 * current.items.len()).min(MOST_ROOM);
        true
    }

    /// Makes `offer` what is known of a new item, or lets `merge` add it to what is.
    #[inline(always)]
    fn offer(
        &mut self,
        stage: usize,
        item: &D::Item,
        is_group: bool,
        offer: T,
        merge: impl FnOnce(&mut T, T),
    ) -> Result<()> {
        check_group(self.system, item, is_group)?;
        self.last = stage;
        let stage = &mut self.stages[stage];
        let index = stage.index(item, self.system.place(item), self.room, self.meter)?;
        match stage.items.get_mut(index) {
            Some((_, known)) => merge(known, offer),
            None => stage.push(item, offer, self.meter)?,
        }
        Ok(())
    }

    /// Takes inferences as long as their conclusions are already in the stage of the last offer, which spares asking for
    /// their ranks. Returns how many it took.
    #[inline(always)]
    fn offer_run(&mut self, items: &[D::Item], premises: &[[u32; 2]], merge: impl Fn(&mut T, [u32; 2])) -> usize {
        let system = self.system;
        let run = items.iter().zip(premises.iter().copied());
        self.stages[self.last].merge_run(run, |item| system.place(item), merge)
    }
}

#[inline(always)]
pub(super) fn check_group<D: Deduction>(system: &D, item: &D::Item, is_group: bool) -> Result<()> {
    if is_group && system.is_goal(item) {
        return Err(Error::input("the deduction system has a group as a goal"));
    }
    Ok(())
}

#[inline(always)]
pub(super) fn is_useless<D: Deduction>(system: &D, item: &D::Item) -> bool {
    system.estimate(item) == Some(f64::NEG_INFINITY)
}
