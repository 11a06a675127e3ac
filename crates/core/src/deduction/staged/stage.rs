//! The items of one rank, with what is known of them so far.

use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::Result;
use crate::budget::Meter;

const VACANT: u32 = u32::MAX;

pub(super) struct Stage<I, T> {
    pub items: Vec<(I, T)>,
    /// By the last bits of a [place](crate::deduction::Deduction::place), the first item that had them.
    placed: Vec<u32>,
    /// The other items.
    hashed: HashTable<u32>,
    hasher: DefaultHashBuilder,
    /// The item after the one that was last found by hashing. A system tends to meet its items in the same order again.
    guess: usize,
}

impl<I: Clone + Eq + Hash, T> Stage<I, T> {
    pub fn new() -> Self {
        let (items, placed, hashed, hasher) = Default::default();
        Self { items, placed, hashed, hasher, guess: 0 }
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.placed.clear();
        self.hashed.clear();
    }

    /// The item's index in `items`. If it is new that is their number, and it must be [pushed](Self::push) next.
    /// `room` is the least size of the table of places if there is none yet.
    #[inline(always)]
    pub fn index(&mut self, item: &I, place: Option<usize>, room: usize, meter: &Meter) -> Result<usize> {
        let is_it = |items: &[(I, T)], index: usize| items.get(index).is_some_and(|(own, _)| own == item);
        let Some(place) = place else {
            let index = if is_it(&self.items, self.guess) { self.guess } else { self.hash(item, meter)? };
            self.guess = index + 1;
            return Ok(index);
        };
        if self.placed.is_empty() {
            self.make_room(room, meter)?;
        }
        let mask = self.placed.len() - 1;
        let first = &mut self.placed[place & mask];
        if *first == VACANT {
            *first = self.items.len() as u32;
            return Ok(self.items.len());
        }
        let first = *first as usize;
        if is_it(&self.items, first) { Ok(first) } else { self.hash_seldom(item, meter) }
    }

    #[inline(always)]
    pub fn push(&mut self, item: &I, known: T, meter: &Meter) -> Result<()> {
        meter.reserve(&mut self.items, 1)?;
        // Unlike `push`, this copies the item straight to its place.
        self.items.extend(std::iter::once_with(|| (item.clone(), known)));
        Ok(())
    }

    /// Lets `merge` add to what is known of each item in turn, as long as it is found here at once. Returns how many were.
    #[inline(always)]
    pub fn merge_run<'r, P>(
        &mut self,
        run: impl Iterator<Item = (&'r I, P)>,
        place: impl Fn(&I) -> Option<usize>,
        merge: impl Fn(&mut T, P),
    ) -> usize
    where
        I: 'r,
    {
        let (items, placed, mut merged) = (self.items.as_mut_slice(), self.placed.as_slice(), 0);
        let (mask, mut guess) = (placed.len().wrapping_sub(1), self.guess);
        for (item, offer) in run {
            let index =
                place(item).map_or(guess, |place| placed.get(place & mask).map_or(usize::MAX, |&index| index as usize));
            let Some((_, known)) = items.get_mut(index).filter(|(own, _)| own == item) else { break };
            merge(known, offer);
            (merged, guess) = (merged + 1, index + 1);
        }
        self.guess = guess;
        merged
    }

    #[inline(never)]
    fn make_room(&mut self, room: usize, meter: &Meter) -> Result<()> {
        meter.reserve(&mut self.placed, room.next_power_of_two())?;
        self.placed.resize(room.next_power_of_two(), VACANT);
        Ok(())
    }

    #[inline(never)]
    fn hash_seldom(&mut self, item: &I, meter: &Meter) -> Result<usize> {
        self.hash(item, meter)
    }

    #[inline(always)]
    fn hash(&mut self, item: &I, meter: &Meter) -> Result<usize> {
        let Self { items, hashed, hasher, .. } = self;
        let hash = hasher.hash_one(item);
        if let Some(&index) = hashed.find(hash, |&index| items[index as usize].0 == *item) {
            return Ok(index as usize);
        }
        let capacity = hashed.capacity();
        hashed.insert_unique(hash, items.len() as u32, |&index| hasher.hash_one(&items[index as usize].0));
        meter.charge(12 * hashed.capacity().saturating_sub(capacity))?;
        Ok(items.len())
    }
}
