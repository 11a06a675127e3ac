//! The best parse from a chart over a few entries, with a proof that no other entry could win.
//!
//! An entry's *loss* is how far its log weight lies below the best of its word, and a parse's is
//! the sum of its entries', its target's and its links'. No link may weigh more than 1.

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::graph::Swept;
use crate::algebra::{Monoid, Semiring, Tropical};
use crate::forest::{Hypergraph, Scored};
use crate::formalism::Meter;
use crate::pregroup::agenda::Item;
use crate::pregroup::columns::{Columns, NONE};
use crate::pregroup::step::Kind;
use crate::pregroup::{Parse, Sentence, Step};
use crate::{Result, Weight};

/// The least loss in whole units, rounded down. Four of these fit in the room of one `f64`.
struct Rough;

impl Rough {
    const UNITS_A_NAT: f64 = 512.0;

    fn units(log_weight: f64) -> u16 {
        (-log_weight * Self::UNITS_A_NAT) as u16
    }
}

impl Monoid for Rough {
    type Value = u16;
    const DENSE: bool = true;

    #[inline(always)]
    fn zero(&self) -> u16 {
        u16::MAX
    }

    #[inline(always)]
    fn add(&self, sum: &mut u16, term: u16) {
        *sum = term.min(*sum);
    }

    #[inline]
    fn score(&self, value: &u16) -> f64 {
        -f64::from(*value)
    }
}

impl Semiring for Rough {
    #[inline(always)]
    fn one(&self) -> u16 {
        0
    }

    #[inline(always)]
    fn mul(&self, left: &u16, right: &u16) -> u16 {
        left.saturating_add(*right)
    }

    #[inline(always)]
    fn weight(&self, weight: Weight) -> u16 {
        Self::units(weight.ln())
    }
}

impl Sentence {
    /// `None` says nothing about the sentence.
    pub(in crate::pregroup) fn best_by_shortlist(&self, meter: &Meter) -> Result<Option<Parse>> {
        /// A parse that loses less than this beats any with an entry that loses more.
        const LOSS: f64 = 5.0;
        /// Longer sentences seldom lose so little.
        const SHORT: usize = 12;
        if self.link_weights.has_gain() || self.entries.iter().all(|entries| entries.len() == 1) {
            return Ok(None);
        }
        if self.words.len() <= SHORT {
            let logs = |word: usize| self.entries[word].iter().map(|entry| entry.weight.ln());
            let bests: Vec<f64> = (0..self.words.len()).map(|word| logs(word).fold(f64::MIN, f64::max)).collect();
            let loss = |word: usize, entry: usize| bests[word] - self.entries[word][entry].weight.ln();
            if let Some(parse) = self.best_of(&|word, entry| loss(word as usize, entry as usize) < LOSS, LOSS, meter)? {
                return Ok(Some(parse));
            }
        }
        match self.contenders(&meter.scope())? {
            Some(entries) => self.best_of(&|word, entry| entries[word as usize].contains(&entry), f64::INFINITY, meter),
            None => Ok(None),
        }
    }

    /// The best parse with these entries, which must include each word's best if `most` is finite,
    /// unless it loses `most` or more.
    fn best_of(&self, keep: &dyn Fn(u32, u32) -> bool, most: f64, meter: &Meter) -> Result<Option<Parse>> {
        let meter = meter.scope();
        let mut columns = Columns::only(self, keep, &meter)?;
        columns.rescale();
        let swept = Swept::new(columns, const { &Tropical::<f64>::new() }, &meter)?;
        if swept.chart.total().is_none_or(|&loss| loss >= most) {
            return Ok(None);
        }
        swept.goal().map(|goal| self.parse_of(&swept.best_below(goal, &meter)?)).transpose()
    }

    /// For each word, entries that include those of every best parse.
    ///
    /// Rounding takes less than a unit from each column and each weighted link. So a best parse is roughly worse
    /// than the roughly best by no more units than there are of those, and the same holds of each of its steps.
    fn contenders(&self, meter: &Meter) -> Result<Option<Vec<SmallVec<[u32; 4]>>>> {
        let mut columns = Columns::new(self, meter)?;
        columns.rescale();
        let slack = (columns.all.len() + if self.link_weights.is_empty() { 0 } else { self.most_links() }) as f64;
        let swept = Swept::new(&columns, &Rough, meter)?;
        let Some(goal) = swept.goal().filter(|&goal| slack - swept.score(goal) < f64::from(u16::MAX)) else {
            return Ok(None);
        };
        let room = 8 * self.words.len();
        let (mut entries, mut seen, mut stack) =
            (vec![SmallVec::new(); self.words.len()], HashSet::with_capacity(room), vec![goal]);
        while let Some(item) = stack.pop() {
            meter.tick(columns.all.len())?;
            // Where so much is tied, the exact chart is quicker.
            if seen.len() > 10 * room {
                return Ok(None);
            }
            let least = swept.score(item) - slack;
            let visit = |step: Option<&Step>, premises: &[Item]| {
                let own = step.map_or(0, |step| Rough::units(step.weight.ln()));
                if premises.iter().map(|&premise| swept.score(premise)).sum::<f64>() - f64::from(own) >= least {
                    if let Some(Kind::Entry(word, entry)) = step.map(|step| step.kind)
                        && !entries[word as usize].contains(&entry)
                    {
                        entries[word as usize].push(entry);
                    }
                    stack.extend(premises.iter().filter(|&&premise| seen.insert(premise)));
                }
            };
            match item {
                Item::Span { slot, prefix } if columns.prefixes[prefix as usize].parent != NONE => {
                    let most = (-least as u16).min(u16::MAX - 1);
                    swept.joins((slot, prefix), |inner, below| Rough.mul(inner, below.unwrap_or(&0)) <= most, visit);
                }
                _ => swept.edges(item, visit),
            }
        }
        Ok(Some(entries))
    }
}
