//! The network of formats 2 and 3: an embedder, bidirectional LSTMs, a hidden layer, and the
//! [outputs](super::outputs). Format 3 adds the [labels](super::labels).

use std::sync::Arc;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::bytes::{Reader, damaged, read_types};
use super::encoder::{self, Encoder};
use super::features::features;
use super::integers;
use super::labels::{self, Inventory};
use super::layer::{Affine, Quantised, Table};
use super::lstm::{BiLstm, GATES};
use super::matrix::side_by_side;
use super::outputs::Layout;
use crate::Result;
use crate::formalism::Meter;
use crate::pregroup::Type;

/// The header of the file, but for its targets.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    pub types: Vec<String>,
    /// The targets that the network tells apart.
    pub roots: Vec<String>,
    /// The factors on the logits of types and targets, and on the scores of links.
    pub type_scale: f32,
    pub link_scale: f32,
    pub language: Option<String>,
    /// Of a word's embedding.
    pub width: usize,
    /// With none, a word's embedding is the sum of its features'.
    pub encoder: Option<encoder::Shape>,
    pub lstms: usize,
    pub state: usize,
    pub hidden: usize,
    pub keys: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dependencies: Option<labels::Header>,
}

enum Embedder {
    /// The row of each feature's hash.
    Features(HashMap<u32, usize>, Table),
    Encoder(Box<Encoder>),
}

pub(super) struct Network {
    pub header: Header,
    pub types: Vec<Type>,
    pub roots: Vec<Type>,
    pub layout: Layout,
    embedder: Embedder,
    lstms: Vec<BiLstm<Quantised>>,
    hidden: Quantised,
    output: Quantised,
    pub labels: Option<(Arc<Inventory>, Quantised)>,
}

impl Network {
    pub fn read(header: Header, reader: &mut Reader<'_>) -> Result<Self> {
        let Header { width, state, hidden, keys, .. } = header;
        let sizes_fit = [width, state, hidden, keys, header.lstms].iter().all(|size| (1..=4096).contains(size));
        if !sizes_fit || ![header.type_scale, header.link_scale].iter().all(|scale| (0.0..100.0).contains(scale)) {
            return Err(damaged("its network has an impossible shape"));
        }
        let (types, roots) = (read_types(&header.types)?, read_types(&header.roots)?);
        let embedder = match header.encoder {
            Some(shape) => Embedder::Encoder(Box::new(Encoder::read(reader, shape, width)?)),
            None => {
                let count = reader.number()? as usize;
                let rows = (0..count).map(|row| Ok((reader.number()?, row))).collect::<Result<_>>()?;
                Embedder::Features(rows, Table::read(reader, count, width)?)
            }
        };
        let mut layer = |inputs, outputs| Quantised::read(reader, inputs, outputs);
        let lstm = |depth| BiLstm::read(if depth == 0 { width } else { 2 * state }, state, &mut layer);
        let lstms = (0..header.lstms).map(lstm).collect::<Result<_>>()?;
        let layout = Layout::new(types.len(), keys, roots.len());
        let (hidden, output) = (layer(width + 2 * state, hidden)?, layer(hidden, layout.width)?);
        let labels = header.dependencies.as_ref().map(|own| {
            let inventory = Inventory::new(own, &types)?;
            layer(header.hidden, inventory.layout.heads.width).map(|layer| (Arc::new(inventory), layer))
        });
        let labels = labels.transpose()?;
        Ok(Self { header, types, roots, layout, embedder, lstms, hidden, output, labels })
    }

    /// Whether the word has an embedding of its own.
    pub fn knows(&self, word: &str) -> bool {
        match &self.embedder {
            Embedder::Features(..) => self.has_feature(features(word)[0]),
            Embedder::Encoder(encoder) => encoder.knows(word),
        }
    }

    /// Whether it has an embedding for a feature's hash.
    pub fn has_feature(&self, hash: u32) -> bool {
        matches!(&self.embedder, Embedder::Features(rows, _) if rows.contains_key(&hash))
    }

    /// The most that one word takes while it passes through.
    pub fn bytes_a_word(&self) -> usize {
        let Header { width, state, hidden, .. } = self.header;
        let in_lstm = width + (4 + 2 * GATES) * state;
        let labels = self.labels.as_ref().map_or(0, |(inventory, _)| inventory.layout.heads.width);
        size_of::<f32>() * (width + in_lstm.max(2 * (hidden + self.layout.width + labels)))
    }

    /// A row of outputs for each word, and a row of labels. There must be a word.
    pub fn apply(&self, words: &[&str], meter: Meter) -> Result<(Vec<f32>, Vec<f32>)> {
        integers::run(move || {
            let embeddings = self.embed(words, &meter)?;
            let mut states: Option<Vec<f32>> = None;
            for lstm in &self.lstms {
                states = Some(lstm.apply(words.len(), states.as_ref().unwrap_or(&embeddings), &meter)?);
            }
            let both = side_by_side(words.len(), &[&embeddings, &states.unwrap_or_default()]);
            let mut hidden = self.hidden.apply(&both);
            drop((embeddings, both));
            hidden.iter_mut().for_each(|unit| *unit = unit.max(0.0));
            let outputs = self.output.apply(&hidden);
            let labels = self.labels.as_ref().map_or(Vec::new(), |(_, layer)| layer.apply(&hidden));
            let is_in_range = |scores: &[f32]| scores.iter().fold(true, |all, score| all & (score.abs() < 1e6));
            match is_in_range(&outputs) && is_in_range(&labels) {
                true => Ok((outputs, labels)),
                false => Err(damaged("its scores are out of range")),
            }
        })
    }

    fn embed(&self, words: &[&str], meter: &Meter) -> Result<Vec<f32>> {
        match &self.embedder {
            Embedder::Encoder(encoder) => encoder.apply(words, meter),
            Embedder::Features(rows, table) => {
                let mut sums = vec![0.0; words.len() * self.header.width];
                for (word, sum) in words.iter().zip(sums.chunks_mut(self.header.width)) {
                    features(word).iter().filter_map(|hash| rows.get(hash)).for_each(|&row| table.add_row(row, sum));
                }
                Ok(sums)
            }
        }
    }
}
