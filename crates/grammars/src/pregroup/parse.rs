//! One parse.

use std::ops::Range;
use std::sync::Arc;

use super::step::Kind;
use super::{Dependencies, Origin, Sentence, Step, Type};
use crate::algebra::Derivation;
use crate::{Budget, Error, Path, Result};

/// One type for each word, and the links that reduce them to a target.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parse {
    /// The natural logarithm of the product of the weights of its entries, links and target.
    pub log_weight: f64,
    /// The type of each word.
    pub types: Vec<Type>,
    /// Pairs of positions in the types laid end to end, sorted by right end, so that inner links
    /// come first.
    pub links: Vec<(usize, usize)>,
    /// The target that the unlinked types are below.
    pub target: Type,
    /// If it is a parse of a word lattice, its path, whose words have the `types`.
    pub path: Option<Path>,
    /// Under a dictionary with schemas, the words that have the `types`: a phrase is one, and a silent word has its name.
    /// It is empty otherwise.
    pub words: Vec<String>,
    /// Where each of those words came from.
    pub sources: Vec<Source>,
    /// Who does what to whom, if the [`Query`](crate::Query) asked for that or for distinct parses.
    pub dependencies: Option<Arc<Dependencies>>,
    /// The entry of each word of the glued sentence, if there is one.
    pub(crate) choices: Vec<usize>,
}

/// Where a word of a [`Parse`] stands in the text, and where its entry stands in the dictionary.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The written words that it covers, which are none for a silent word.
    pub span: Range<usize>,
    /// Up to eight ways in which the file gives the entry. Its weight is the sum over all of them.
    pub origins: Vec<Origin>,
}

impl Parse {
    /// One of weight 1, with nothing but its wires.
    pub(crate) fn new(types: Vec<Type>, links: Vec<(usize, usize)>, target: Type) -> Self {
        let (words, sources, choices) = Default::default();
        Self { log_weight: 0.0, types, links, target, path: None, words, sources, dependencies: None, choices }
    }

    /// The word that each position lies in.
    pub fn word_at(&self) -> Vec<usize> {
        word_at(&self.types)
    }

    /// The two words that each link joins, sorted.
    pub fn word_links(&self) -> Vec<(usize, usize)> {
        let word = self.word_at();
        let mut links: Vec<_> = self.links.iter().map(|&(i, j)| (word[i], word[j])).collect();
        links.sort_unstable();
        links
    }

    /// The word with the last unlinked simple type, unless all are linked.
    pub fn root(&self) -> Option<usize> {
        let mut free: Vec<_> = self.word_at().into_iter().map(Some).collect();
        self.links.iter().for_each(|&(i, j)| (free[i], free[j]) = (None, None));
        free.into_iter().flatten().next_back()
    }
}

pub(super) fn word_at(types: &[Type]) -> Vec<usize> {
    types.iter().enumerate().flat_map(|(word, ty)| ty.simples().iter().map(move |_| word)).collect()
}

/// Each word's entry; the target, and the number of simple types; and the links.
type Replayed = (Vec<usize>, (Option<usize>, usize), Vec<(usize, usize)>);

/// Reads steps from left to right with a stack. Each comes with the number of simple types that it
/// leaves unlinked between those that it closes and opens.
pub(super) fn replay(steps: impl IntoIterator<Item = (Step, usize)>) -> Option<Replayed> {
    let matters = |(step, skips): &(Step, usize)| step.kind != Kind::Join || step.closes + step.opens > 0 || *skips > 0;
    let mut steps: Vec<_> =
        steps.into_iter().filter(|(step, _)| !matches!(step.kind, Kind::Link(..))).filter(matters).collect();
    steps.sort_by_key(|(step, _)| step.column);
    let (mut entries, mut target) = (Vec::with_capacity(steps.len()), None);
    let (mut links, mut open, mut position) = (Vec::new(), Vec::new(), 0);
    for (step, skips) in steps {
        match step.kind {
            Kind::Entry(_, entry) => entries.push(entry as usize),
            Kind::Target(index) => {
                target = Some(index as usize);
                continue;
            }
            Kind::Link(..) | Kind::Join => {}
        }
        for _ in 0..step.closes {
            links.push((open.pop()?, position));
            position += 1;
        }
        position += skips;
        open.extend(position..position + step.opens as usize);
        position += step.opens as usize;
    }
    Some((entries, (target, position), links))
}

impl Sentence {
    /// The parse that a derivation of this sentence stands for.
    pub fn parse_of(&self, derivation: &Derivation<Step>) -> Result<Parse> {
        if let Some(spelt) = self.spelt() {
            let glued = spelt.glued(&Budget::default().start())?;
            return Ok(glued.unglue(&spelt, glued.sentence.parse_of(derivation)?).0);
        }
        let foreign = || Error::input("the derivation is not of this sentence");
        let (mut entries, (target, position), links) =
            replay(derivation.rules().map(|&step| (step, 0))).ok_or_else(foreign)?;
        if !self.leaps.is_empty() {
            entries = self.leaps.iter().map(Vec::len).collect();
            for step in derivation.rules() {
                if let Kind::Entry(word, entry) = step.kind {
                    *entries.get_mut(word as usize).ok_or_else(foreign)? = entry as usize;
                }
            }
        }
        let lengths = entries.iter().zip(&self.entries).map(|(&entry, all)| Some(all.get(entry)?.ty.simples().len()));
        let fits = entries.len() == self.words.len() && lengths.sum::<Option<usize>>() == Some(position);
        let target = target.filter(|&target| fits && target < self.targets.len()).ok_or_else(foreign)?;
        Ok(self.assemble(&entries, target, links))
    }

    /// Sums in one order, so that every engine gives a parse the same weight to the last bit.
    pub(super) fn assemble(&self, entries: &[usize], target: usize, links: Vec<(usize, usize)>) -> Parse {
        let chosen = || entries.iter().zip(&self.entries).map(|(&entry, all)| &all[entry]);
        let types: Vec<Type> = chosen().map(|entry| entry.ty.clone()).collect();
        let target = &self.targets[target];
        let mut log_weight = chosen().fold(0.0, |sum, entry| sum + entry.weight.ln()) + target.weight.ln();
        if !self.link_weights.is_empty() {
            let word = word_at(&types);
            log_weight += links.iter().map(|&(i, j)| self.link_weight(word[i], word[j]).ln()).sum::<f64>();
        }
        let choices = if self.keeps_choices { entries.to_vec() } else { Vec::new() };
        Parse { log_weight, choices, ..Parse::new(types, links, target.ty.clone()) }
    }
}
