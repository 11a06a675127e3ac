//! Overlinks that a dictionary or a tagged sentence states. They hold over a model's, and so do their arcs.

use std::sync::Arc;

use super::threads::Claim;
use super::{Labeller, Overlinks, Unlabelled};
use crate::pregroup::{Parse, Sentence, Type};
use crate::{Budget, Error, Result};

/// One word's, each for another type.
#[derive(Clone, Debug, Default)]
pub(in crate::pregroup) struct Stated(Vec<Overlinks>);

impl Stated {
    pub fn get(&self, ty: &Type) -> Option<&Overlinks> {
        self.0.iter().find(|own| own.ty() == ty)
    }

    pub fn set(&mut self, overlinks: Overlinks) {
        self.0.retain(|own| own.ty() != overlinks.ty());
        self.0.push(overlinks);
    }
}

impl Sentence {
    /// States the overlinks that a word has when it takes their type.
    pub fn set_overlinks(&mut self, word: usize, overlinks: Overlinks) -> Result<()> {
        if word >= self.words.len() {
            return Err(Error::input(format!("overlinks need a word below {}, not {word}", self.words.len())));
        }
        self.stated.resize_with(self.words.len(), Stated::default);
        self.stated[word].set(overlinks);
        self.note_overlinks();
        Ok(())
    }

    /// Makes it count as labelled.
    pub(in crate::pregroup) fn note_overlinks(&mut self) {
        self.labeller.get_or_insert_with(|| Arc::new(Unlabelled));
    }

    /// Those that are stated for each word of a parse.
    pub(super) fn stated_for(&self, parse: &Parse) -> Result<Vec<Option<Overlinks>>> {
        let listed = match self.spelt().filter(|_| self.labeller.is_some()) {
            Some(spelt) => spelt.glued(&Budget::default().start())?.overlinks(&spelt, parse),
            None => Vec::new(),
        };
        let stated = |(word, ty): (usize, &Type)| {
            let span = parse.sources.get(word).map_or(word..word + 1, |source| source.span.clone());
            let own = self.stated.get(span.start).filter(|_| span.len() == 1).and_then(|own| own.get(ty));
            own.or_else(|| listed.get(word)?.as_ref()).cloned()
        };
        Ok(parse.types.iter().enumerate().map(stated).collect())
    }
}

/// A labeller that has no say on the arcs that stated overlinks ask for.
#[derive(Debug)]
pub(super) struct Overruled<'a> {
    labeller: &'a dyn Labeller,
    /// Heads and dependents, sorted.
    settled: Vec<(usize, usize)>,
}

impl<'a> Overruled<'a> {
    pub fn new(labeller: &'a dyn Labeller, claims: &[Claim<'_>], is_stated: impl Fn(usize) -> bool) -> Self {
        let stated = claims.iter().filter(|claim| is_stated(claim.claimant));
        let mut settled = Vec::from_iter(stated.map(|claim| (claim.head, claim.dependent)));
        settled.sort_unstable();
        Self { labeller, settled }
    }

    fn is_open(&self, head: usize, dependent: usize) -> bool {
        self.settled.binary_search(&(head, dependent)).is_err()
    }
}

impl Labeller for Overruled<'_> {
    fn overlinks(&self, word: usize, ty: &Type) -> Option<Overlinks> {
        self.labeller.overlinks(word, ty)
    }

    fn relation(&self, head: usize, dependent: usize) -> Option<&str> {
        self.is_open(head, dependent).then(|| self.labeller.relation(head, dependent))?
    }

    fn attachment(&self, head: usize, dependent: usize) -> Option<f32> {
        self.labeller.attachment(head, dependent).map(|log| if self.is_open(head, dependent) { log } else { 0.0 })
    }

    fn class(&self, word: usize) -> Option<&str> {
        self.labeller.class(word)
    }
}
