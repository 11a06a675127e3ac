//! What a deduction system reports.

use super::Deduction;
use super::report::Work;
use crate::Result;
use crate::algebra::{Weight, Weighted};
use crate::budget::Meter;

/// A finished item, as a premise. It means something only in the run that gave it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ItemId(pub(super) u32);

/// Where a [`Deduction`] reports its inferences.
pub struct Inferences<D: Deduction> {
    batches: Vec<Batch<D::Rule>>,
    conclusions: Vec<D::Item>,
    premises: Vec<u32>,
    /// Costly tries since the last item was finished, which the budget must pay for even if they fail.
    pub(super) tries: usize,
    work: Work,
}

/// Some inferences by one rule.
struct Batch<R> {
    rule: Option<R>,
    arity: usize,
    length: usize,
}

impl<D: Deduction> Inferences<D> {
    pub(super) fn new() -> Self {
        Self { batches: Vec::new(), conclusions: Vec::new(), premises: Vec::new(), tries: 0, work: Work::NONE }
    }

    /// Reports that `rule` derives `conclusion` from `premises`.
    #[inline(always)]
    pub fn derive(&mut self, conclusion: D::Item, rule: D::Rule, premises: &[ItemId]) {
        if self.admits(rule.weight()) {
            self.push(conclusion, Some(rule), premises);
        }
    }

    /// Reports that `rule` derives each of several conclusions from its premises. This is quicker than
    /// [`derive`](Self::derive) in a loop.
    #[inline]
    pub fn derive_each<const N: usize>(
        &mut self,
        rule: D::Rule,
        each: impl IntoIterator<Item = (D::Item, [ItemId; N])>,
    ) {
        let (before, each) = (self.conclusions.len(), each.into_iter());
        if !self.admits(rule.weight()) {
            return;
        }
        self.premises.reserve(N * each.size_hint().0);
        self.conclusions.extend(each.map(|(conclusion, premises)| {
            self.premises.extend_from_slice(&premises.map(|id| id.0));
            conclusion
        }));
        if self.conclusions.len() > before {
            self.batches.push(Batch { rule: Some(rule), arity: N, length: self.conclusions.len() - before });
        }
    }

    /// Reports that `group` stands for `premises`, some of those of a long rule. This binarises a
    /// rule unseen: derivations and operations get the members in the group's place.
    ///
    /// A group is never a goal, is concluded in no other way, and does not contain itself.
    #[inline]
    pub fn group(&mut self, group: D::Item, premises: &[ItemId]) {
        self.push(group, None, premises);
    }

    /// Counts costly tries, which may have reported nothing, against the budget: 32 bytes each, so that a search that
    /// mostly fails still ends.
    #[inline]
    pub fn count_tries(&mut self, tries: usize) {
        self.tries += tries;
    }

    /// Whether a rule of this weight is present. It notes the extremes, which seldom change.
    #[inline(always)]
    fn admits(&mut self, weight: Weight) -> bool {
        if weight.ln() < self.work.lightest.ln() {
            if weight.is_zero() {
                return false;
            }
            self.work.lightest = weight;
        } else if weight.ln() > self.work.heaviest.ln() {
            self.work.heaviest = weight;
        }
        true
    }

    #[inline(always)]
    fn push(&mut self, conclusion: D::Item, rule: Option<D::Rule>, premises: &[ItemId]) {
        match self.batches.last_mut() {
            Some(last) if rule.is_none() && last.rule.is_none() && last.arity == premises.len() => last.length += 1,
            _ => self.batches.push(Batch { rule, arity: premises.len(), length: 1 }),
        }
        self.conclusions.push(conclusion);
        self.premises.extend(premises.iter().map(|id| id.0));
    }

    /// The axioms, with their room counted.
    pub(super) fn of_axioms(system: &D, meter: &Meter) -> Result<Self> {
        let mut out = Self::new();
        system.axioms(&mut out);
        out.work.inferences = out.len();
        meter.charge(
            out.batches.capacity() * size_of::<Batch<D::Rule>>() + out.conclusions.capacity() * size_of::<D::Item>(),
        )?;
        Ok(out)
    }

    /// What the run has done so far, with the memory that `meter` has counted.
    pub(super) fn work(&self, meter: &Meter) -> Work {
        Work { memory: meter.used(), ..self.work }
    }

    pub(super) fn len(&self) -> usize {
        self.conclusions.len()
    }

    /// Hands out what was reported, until `take` says to stop. The flag is whether it went to the end.
    /// `finished` is the number of items that may be premises.
    #[inline(always)]
    pub(super) fn drain(
        &mut self,
        finished: usize,
        mut take: impl FnMut(&D::Item, Option<&D::Rule>, &[u32]) -> Result<bool>,
    ) -> Result<bool> {
        self.drain_with(
            &mut (),
            finished,
            #[inline(always)]
            |(), item, rule, premises| take(item, rule, premises),
            |(), _, _, _| 0,
        )
    }

    /// The same, for a taker that is quicker at runs. After each inference from two premises, `take_run` is shown those
    /// that follow it by the same rule, and says how many it took.
    #[inline(always)]
    pub(super) fn drain_with<S>(
        &mut self,
        taker: &mut S,
        finished: usize,
        mut take: impl FnMut(&mut S, &D::Item, Option<&D::Rule>, &[u32]) -> Result<bool>,
        take_run: impl Fn(&mut S, &[D::Item], &D::Rule, &[[u32; 2]]) -> usize,
    ) -> Result<bool> {
        let finished = u32::try_from(finished).unwrap_or(u32::MAX);
        if self.premises.iter().fold(false, |any, &premise| any | (premise >= finished)) {
            return Err(crate::Error::input("the deduction system used an item from another run"));
        }
        let (mut conclusions, mut premises) = (self.conclusions.as_slice(), self.premises.as_slice());
        for Batch { rule, arity, length } in &self.batches {
            let mut left;
            (left, conclusions) = conclusions.split_at(*length);
            while let [conclusion, rest @ ..] = left {
                let own;
                (own, premises) = premises.split_at(*arity);
                if !take(taker, conclusion, rule.as_ref(), own)? {
                    return Ok(false);
                }
                left = rest;
                if let (Some(rule), 2, [_, ..]) = (rule, arity, left) {
                    let taken = take_run(taker, left, rule, premises.as_chunks().0);
                    (left, premises) = (&left[taken..], &premises[2 * taken..]);
                }
            }
        }
        self.batches.clear();
        self.conclusions.clear();
        self.premises.clear();
        Ok(true)
    }

    /// Counts the work of one finished item.
    #[inline]
    pub(super) fn pay(&mut self, meter: &Meter) -> Result<()> {
        const BYTES_A_TRY: usize = 32;
        let tries = std::mem::take(&mut self.tries);
        self.work.items += 1;
        self.work.inferences += self.len();
        meter.charge(BYTES_A_TRY * tries)?;
        meter.tick(64 + 16 * (tries + self.len()))
    }
}
