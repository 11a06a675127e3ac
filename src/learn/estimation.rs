//! Weights from expected counts.
//!
//! Entries or rules fall into groups, each of which shares out a fixed total in proportion to the counts. A weight
//! stops at a floor, so that the grammar keeps its language. The old weights respect the floor too, and so the new ones
//! are no worse for the counts.

use std::hash::Hash;
use std::str::FromStr;

use hashbrown::HashMap;

use crate::__private::quote;
use crate::pregroup::{Dictionary, Entry, Listed, Type};
use crate::{Error, Result, Weight, lcfrs};

/// The floors of a group add up to at most this share of it.
const FLOOR: f64 = 1e-6;

/// Which weights of a pregroup dictionary sum to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Normalize {
    /// Each word's, which suits parsing. A silent word's keep the sum that they had
    #[default]
    Word,
    /// Each type's, which suits generation
    Type,
}

/// Reads `word` or `type`.
impl FromStr for Normalize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "word" => Ok(Self::Word),
            "type" => Ok(Self::Type),
            _ => Err(Error::input(format!("weights are normalised by word or by type, not by {}", quote(text)))),
        }
    }
}

/// How [`Em`](super::Em) turns expected counts into weights.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimation {
    pub(super) normalize: Option<Normalize>,
    pub(super) smoothing: f64,
}

/// An entry or rule.
struct Member {
    old: Weight,
    count: f64,
}

/// Entries that share a total.
#[derive(PartialEq, Eq, Hash)]
enum Group<'a> {
    Word(&'a Listed),
    Type(&'a Type),
}

impl Estimation {
    /// Only for a pregroup dictionary. Rules are always normalised by their left sides.
    #[must_use]
    pub fn normalize(self, normalize: Normalize) -> Self {
        Self { normalize: Some(normalize), ..self }
    }

    /// Adds this to every expected count. The default is 0.
    #[must_use]
    pub fn smoothing(self, smoothing: f64) -> Self {
        Self { smoothing, ..self }
    }

    pub(super) fn dictionary(self, old: &Dictionary, count: impl Fn(&Listed, &Type) -> f64) -> Result<Dictionary> {
        let entries = Vec::from_iter(entries(old));
        let members = entries.iter().map(|(word, entry)| {
            let group = match self.normalize.unwrap_or_default() {
                Normalize::Word => Group::Word(word),
                Normalize::Type => Group::Type(&entry.ty),
            };
            (group, Member { old: entry.weight, count: count(word, &entry.ty) })
        });
        // A silent word competes with an empty gap, whose weight is always 1, so its sum is the price of using it.
        let weights = self.weights(members, |group| matches!(group, Group::Word(Listed::Silent(_))))?;
        let mut new = Dictionary::new();
        old.words().for_each(|(word, _)| new.insert(word, []));
        for ((word, entry), weight) in entries.iter().zip(weights) {
            new.give(word, [Entry::new(entry.ty.clone(), weight)]);
            old.overlinks(word, &entry.ty).into_iter().for_each(|own| new.set_overlinks(word, own.clone()));
        }
        new.set_targets(old.targets().to_vec());
        new.set_order(old.order().clone());
        new.set_intra_word(old.intra_word());
        Ok(new)
    }

    pub(super) fn rules(self, old: &lcfrs::Grammar, counts: &[f64]) -> Result<lcfrs::Grammar> {
        let rules = old.rules().iter().zip(counts);
        let members = rules.map(|(rule, &count)| (rule.lhs(), Member { old: rule.weight(), count }));
        old.with_weights(&self.weights(members, |_| false)?)
    }

    /// The new weights, in the members' order.
    fn weights<G: Hash + Eq>(
        self,
        members: impl Iterator<Item = (G, Member)>,
        keeps_sum: impl Fn(&G) -> bool,
    ) -> Result<Vec<Weight>> {
        let (mut groups, mut weights) = (HashMap::<G, (Vec<usize>, Vec<Member>)>::new(), Vec::new());
        for (group, member) in members {
            let (places, members) = groups.entry(group).or_default();
            places.push(weights.len());
            members.push(member);
            weights.push(Weight::ZERO);
        }
        for (group, (places, members)) in groups {
            let total = if keeps_sum(&group) { sum(members.iter().map(|member| member.old)) } else { Weight::ONE };
            places.into_iter().zip(self.shares(&members)?).for_each(|(place, share)| weights[place] = share * total);
        }
        Ok(weights)
    }

    /// A group's shares of 1. With no count at all, they are the old ones.
    fn shares(self, group: &[Member]) -> Result<Vec<Weight>> {
        let (smoothing, floor) = (Weight::new(self.smoothing)?, Weight::new(FLOOR / group.len() as f64)?);
        let mass = |member: &Member| Ok(Weight::new(member.count.max(0.0))? + smoothing);
        let best = normalized(group.iter().map(mass).collect::<Result<_>>()?);
        let old = normalized(group.iter().map(|member| member.old).collect());
        if best.iter().all(|share| share.is_zero()) {
            return Ok(old);
        }
        let floors = old.iter().map(|&old| std::cmp::min_by(old, floor, |a, b| a.compare(*b)));
        let shares = Vec::from_iter(best.into_iter().zip(floors));
        let is_held = |(best, floor): &(Weight, Weight)| best.compare(*floor).is_lt();
        let held = sum(shares.iter().filter(|share| is_held(share)).map(|share| share.1));
        let free = sum(shares.iter().filter(|share| !is_held(share)).map(|share| share.0));
        let scale = if held.is_zero() { Weight::ONE } else { Weight::new(1.0 - held.value())?.over(free) };
        Ok(shares.iter().map(|share| if is_held(share) { share.1 } else { share.0 * scale }).collect())
    }
}

/// Every entry of a dictionary, with its word.
pub(super) fn entries(dictionary: &Dictionary) -> impl Iterator<Item = (Listed, &Entry)> {
    let written = dictionary.words().map(|(word, own)| (Listed::Word(word.into()), own));
    let silent = dictionary.silent_words().map(|(name, own)| (Listed::Silent(name.into()), own));
    let all = written.chain(silent).chain([(Listed::Unknown, dictionary.unknown())]);
    all.flat_map(|(word, own)| own.iter().map(move |entry| (word.clone(), entry)))
}

fn sum(weights: impl Iterator<Item = Weight>) -> Weight {
    weights.fold(Weight::ZERO, |sum, weight| sum + weight)
}

fn normalized(weights: Vec<Weight>) -> Vec<Weight> {
    let total = sum(weights.iter().copied());
    weights.into_iter().map(|weight| weight.over(total)).collect()
}
