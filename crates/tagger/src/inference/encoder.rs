//! A fine-tuned BERT, which gives each word the mean of its pieces' states.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::bytes::{Reader, damaged};
use super::floats::{gelu, softmax};
use super::layer::{Affine, Norm, Quantised, Table};
use super::pieces::{MOST_PIECES, Pieces, START, UNKNOWN, Vocabulary, casing};
use super::strided::Strided;
use crate::Result;
use crate::formalism::Meter;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Shape {
    layers: usize,
    heads: usize,
    /// The width of the feed-forward layers.
    inner: usize,
    /// The most pieces that are read at once.
    window: usize,
}

struct Block {
    /// Queries, keys and values.
    attention: Quantised,
    mix: Quantised,
    first_norm: Norm,
    expand: Quantised,
    contract: Quantised,
    second_norm: Norm,
}

pub(super) struct Encoder {
    shape: Shape,
    width: usize,
    vocabulary: Vocabulary,
    pieces: Table,
    positions: Table,
    /// Two rows for each casing: for a word's first piece, and for its others.
    casings: Table,
    norm: Norm,
    blocks: Vec<Block>,
}

impl Encoder {
    pub fn read(reader: &mut Reader<'_>, shape: Shape, width: usize) -> Result<Self> {
        let Shape { layers, heads, inner, window } = shape;
        let pieces: Vec<_> = str::from_utf8(reader.sized()?).map_err(damaged)?.split('\n').collect();
        let fits = heads > 0 && width.is_multiple_of(heads) && (1..=1 << 14).contains(&inner);
        if !fits || !(8 * MOST_PIECES..=1024).contains(&window) || pieces.len() <= UNKNOWN as usize {
            return Err(damaged("its encoder has an impossible shape"));
        }
        let block = |reader: &mut Reader<'_>| {
            Ok(Block {
                attention: Quantised::read(reader, width, 3 * width)?,
                mix: Quantised::read(reader, width, width)?,
                first_norm: Norm::read(reader, width)?,
                expand: Quantised::read(reader, width, inner)?,
                contract: Quantised::read(reader, inner, width)?,
                second_norm: Norm::read(reader, width)?,
            })
        };
        Ok(Self {
            shape,
            width,
            vocabulary: Vocabulary::new(&pieces),
            pieces: Table::read(reader, pieces.len(), width)?,
            positions: Table::read(reader, window, width)?,
            casings: Table::read(reader, 8, width)?,
            norm: Norm::read(reader, width)?,
            blocks: (0..layers).map(|_| block(reader)).collect::<Result<_>>()?,
        })
    }

    pub fn knows(&self, word: &str) -> bool {
        matches!(self.vocabulary.split(word)[..], [piece] if piece != UNKNOWN)
    }

    /// A row for each word. A sentence that is longer than the window is read in parts that overlap.
    pub fn apply(&self, words: &[&str], meter: &Meter) -> Result<Vec<f32>> {
        let pieces: Vec<Pieces> = words.iter().map(|word| self.vocabulary.split(word)).collect();
        let mut means = vec![0.0; words.len() * self.width];
        for (kept, read) in windows(&pieces, self.shape.window - 1) {
            let states = self.encode(&words[read.clone()], &pieces[read.clone()], meter)?;
            let mut states = states.chunks(self.width).skip(1);
            for word in read {
                let share = (pieces[word].len() as f32).recip();
                for state in states.by_ref().take(pieces[word].len()).filter(|_| kept.contains(&word)) {
                    means[word * self.width..].iter_mut().zip(state).for_each(|(mean, x)| *mean += share * x);
                }
            }
        }
        Ok(means)
    }

    /// The state of the start piece, and of each of these.
    fn encode(&self, words: &[&str], pieces: &[Pieces], meter: &Meter) -> Result<Vec<f32>> {
        let mut inputs = vec![(START, 0)];
        for (word, pieces) in words.iter().zip(pieces) {
            let first = 2 * casing(word);
            inputs.extend(pieces.iter().enumerate().map(|(at, &piece)| (piece, first + at.min(1))));
        }
        meter.afford(inputs.len() * size_of::<f32>() * (2 * self.shape.inner + 8 * self.width))?;
        let mut states = vec![0.0; inputs.len() * self.width];
        for (position, (state, &(piece, casing))) in states.chunks_mut(self.width).zip(&inputs).enumerate() {
            self.pieces.add_row(piece as usize, state);
            self.positions.add_row(position, state);
            self.casings.add_row(casing, state);
        }
        self.norm.apply(&mut states, &[]);
        for block in &self.blocks {
            meter.tick(states.len())?;
            let attended = self.attend(&block.attention.apply(&states));
            block.first_norm.apply(&mut states, &block.mix.apply(&attended));
            let mut inner = block.expand.apply(&states);
            gelu(&mut inner);
            block.second_norm.apply(&mut states, &block.contract.apply(&inner));
        }
        Ok(states)
    }

    fn attend(&self, projected: &[f32]) -> Vec<f32> {
        let (width, size) = (self.width, self.width / self.shape.heads);
        let (count, scale) = (projected.len() / (3 * width), (size as f32).sqrt().recip());
        let part = |first: usize, columns| Strided::new(projected, 3 * width, first..first + columns);
        let (mut attended, mut weights) = (vec![0.0; count * width], vec![0.0; count * count]);
        for (keys, start) in part(width, width).transposed().chunks(size * count).zip((0..width).step_by(size)) {
            let (queries, values) = (part(start, size), part(2 * width + start, size));
            queries.multiply(Strided::new(keys, count, 0..count), &mut weights, count);
            softmax(&mut weights, count, scale);
            Strided::new(&weights, count, 0..count).multiply(values, &mut attended[start..], width);
        }
        attended
    }
}

/// Ranges of words that cover a sentence, each within a wider one that has at most `room` pieces.
fn windows(pieces: &[Pieces], room: usize) -> Vec<(Range<usize>, Range<usize>)> {
    fn fitting<'a>(words: impl Iterator<Item = &'a Pieces>, room: usize) -> usize {
        words.scan(room, |left, word| left.checked_sub(word.len()).map(|rest| *left = rest)).count()
    }
    if fitting(pieces.iter(), room) == pieces.len() {
        return vec![(0..pieces.len(), 0..pieces.len())];
    }
    let (mut windows, mut start, context) = (Vec::new(), 0, room / 5);
    while start < pieces.len() {
        let end = start + fitting(pieces[start..].iter(), room - 2 * context);
        let (before, after) = (fitting(pieces[..start].iter().rev(), context), fitting(pieces[end..].iter(), context));
        windows.push((start..end, start - before..end + after));
        start = end;
    }
    windows
}
