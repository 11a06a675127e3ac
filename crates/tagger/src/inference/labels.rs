//! What a network of format 3 says of each word beyond its type: its overlinks, its relation and its class.

use std::fmt;
use std::sync::Arc;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::bytes::damaged;
use super::outputs::{LabelLayout, Parents, argmax};
use crate::Result;
use crate::limits::{LABELS, LINKED_WORDS};
use crate::plumbing::Labeller;
use crate::pregroup::{Overlinks, Type};

/// Its part of the file's header.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    /// For each type, the overlinks that it may have, each with the kind whose score chooses it.
    pub overlinks: Vec<Vec<(String, usize)>>,
    pub kinds: usize,
    pub keys: usize,
    pub relations: Vec<String>,
    pub classes: Vec<String>,
}

/// The labels that a network tells apart.
#[derive(Debug)]
pub(super) struct Inventory {
    pub layout: LabelLayout,
    overlinks: HashMap<Type, Vec<(Overlinks, usize)>>,
    relations: Vec<String>,
    classes: Vec<String>,
}

impl Inventory {
    pub fn new(header: &Header, types: &[Type]) -> Result<Self> {
        let Header { kinds, keys, relations, classes, .. } = header.clone();
        let has_kinds = |own: &Vec<(String, usize)>| own.len() < 2 || own.iter().all(|(_, kind)| *kind < kinds);
        let fits = [kinds.max(1), keys, relations.len(), classes.len()].iter().all(|size| (1..=LABELS).contains(size));
        if !fits || header.overlinks.len() != types.len() || !header.overlinks.iter().all(has_kinds) {
            return Err(damaged("its labels have an impossible shape"));
        }
        let read = |(ty, own): (&Type, &Vec<(String, usize)>)| {
            let own = own.iter().map(|(text, kind)| Ok((Overlinks::read(ty, text).map_err(damaged)?, *kind)));
            Ok((ty.clone(), own.collect::<Result<_>>()?))
        };
        let overlinks = types.iter().zip(&header.overlinks).map(read).collect::<Result<_>>()?;
        Ok(Self {
            layout: LabelLayout::new(kinds, keys, relations.len(), classes.len()),
            overlinks,
            relations,
            classes,
        })
    }
}

/// The scores of one sentence.
pub(super) struct Labels {
    inventory: Arc<Inventory>,
    /// A row for each word that the network saw.
    outputs: Vec<f32>,
    heads: Option<Parents>,
    /// For each word of the sentence, its row.
    rows: Vec<Option<usize>>,
}

impl Labels {
    /// `places` are those in the sentence of the words that the network saw.
    pub fn new(inventory: Arc<Inventory>, outputs: Vec<f32>, places: &[usize]) -> Self {
        let mut rows = vec![None; places.last().map_or(0, |last| last + 1)];
        places.iter().enumerate().for_each(|(row, &place)| rows[place] = Some(row));
        let heads = (places.len() <= LINKED_WORDS).then(|| inventory.layout.heads.parents(&outputs));
        Self { inventory, outputs, heads, rows }
    }

    fn row_of(&self, word: usize) -> Option<usize> {
        *self.rows.get(word)?
    }

    fn outputs_of(&self, word: usize) -> Option<&[f32]> {
        self.outputs.chunks(self.inventory.layout.heads.width).nth(self.row_of(word)?)
    }
}

impl fmt::Debug for Labels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Labels").finish_non_exhaustive()
    }
}

impl Labeller for Labels {
    fn overlinks(&self, word: usize, ty: &Type) -> Option<Overlinks> {
        let kinds = &self.outputs_of(word)?[self.inventory.layout.kinds()];
        let best = self.inventory.overlinks.get(ty)?.iter().max_by(|a, b| kinds[a.1].total_cmp(&kinds[b.1]));
        best.map(|(overlinks, _)| overlinks.clone())
    }

    fn relation(&self, head: usize, dependent: usize) -> Option<&str> {
        let (of_head, own) = (self.outputs_of(head)?, self.outputs_of(dependent)?);
        let logits = self.inventory.layout.relation_logits(of_head, own, dependent < head);
        Some(&self.inventory.relations[argmax(&logits)])
    }

    fn attachment(&self, head: usize, dependent: usize) -> Option<f32> {
        Some(self.heads.as_ref()?.of(self.row_of(dependent)?)[self.row_of(head)?])
    }

    fn class(&self, word: usize) -> Option<&str> {
        let logits = self.outputs_of(word).map(|row| &row[self.inventory.layout.classes.clone()]);
        // A blank word is not seen.
        Some(logits.map_or("X", |logits| &self.inventory.classes[argmax(logits)]))
    }
}
