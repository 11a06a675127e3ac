//! The items met so far, and the edges between them.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{Deduction, Inference, Inferences, ItemId};
use crate::budget::Meter;
use crate::forest::Builder;
use crate::{Error, Result};

/// What an item is taken to cost in the hash table and in the system's index.
const ITEM_OVERHEAD: usize = 64;

pub(super) struct Chart<'a, D: Deduction> {
    pub system: &'a D,
    pub meter: &'a Meter,
    /// Each item with its estimate.
    pub items: Vec<(D::Item, Option<f64>)>,
    pub edges: Builder<D::Rule>,
    /// The goals among the finished items.
    pub goals: Vec<u32>,
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
    index: D::Index,
}

impl<'a, D: Deduction> Chart<'a, D> {
    /// An empty chart, and the axioms.
    pub fn new(system: &'a D, meter: &'a Meter) -> (Self, Inferences<D>) {
        let mut out = Inferences { found: Vec::new(), tries: 0 };
        system.axioms(&mut out);
        let chart = Self {
            system,
            meter,
            items: Vec::new(),
            edges: Builder::new(),
            goals: Vec::new(),
            numbers: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            index: D::Index::default(),
        };
        (chart, out)
    }

    /// The number of an inference's conclusion, unless that leads to no goal.
    #[inline]
    pub fn number(&mut self, inference: &Inference<D>) -> Result<Option<u32>> {
        self.meter.tick(16)?;
        if inference.premises.iter().any(|&premise| premise as usize >= self.items.len()) {
            return Err(Error::input("the deduction system used an item from another run"));
        }
        let item = &inference.conclusion;
        let hash = self.hasher.hash_one(item);
        if let Some(&number) = self.numbers.find(hash, |&n| self.items[n as usize].0 == *item) {
            return Ok(Some(number));
        }
        let estimate = self.system.estimate(item);
        if estimate == Some(f64::NEG_INFINITY) {
            return Ok(None);
        }
        if inference.rule.is_none() && self.system.is_goal(item) {
            return Err(Error::input("the deduction system has a group as a goal"));
        }
        let number = self.items.len() as u32;
        self.meter.charge(ITEM_OVERHEAD + self.system.heap_size(item))?;
        self.meter.push(&mut self.items, (item.clone(), estimate.filter(|bound| !bound.is_nan())))?;
        self.numbers.insert_unique(hash, number, |&n| self.hasher.hash_one(&self.items[n as usize].0));
        Ok(Some(number))
    }

    /// Finishes an item, and reports what follows from it.
    #[inline]
    pub fn finish(&mut self, number: u32, out: &mut Inferences<D>) -> Result<()> {
        let item = &self.items[number as usize].0;
        if self.system.is_goal(item) {
            self.goals.push(number);
        }
        self.system.infer(item, ItemId(number), &mut self.index, out);
        // Otherwise a search that mostly fails would run for hours before it filled its memory.
        const BYTES_A_TRY: usize = 32;
        let tries = std::mem::take(&mut out.tries);
        self.meter.charge(BYTES_A_TRY * tries)?;
        self.meter.tick(256 + 16 * tries)
    }
}
