//! The tagger of format 1: a committee of small recurrent networks, which scores no links. Models of this format are
//! read and run, and no longer trained.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::bytes::{Reader, damaged, read_types};
use super::features::features;
use super::floats::softmax;
use super::layer::{Affine, Float};
use super::lstm::BiLstm;
use super::matrix::{add_to, on_one_thread, side_by_side};
use super::words::Words;
use crate::formalism::Meter;
use crate::plumbing::Tagging;
use crate::pregroup::{Entry, Sentence, Type};
use crate::{ErrorKind, Result, Weight};

/// The width of an embedding, and of each direction's state.
const WIDTH: usize = 64;
/// What the upper layers read of a word: its embedding, and its two states.
const TOP: usize = 3 * WIDTH;
/// The class of a word that the corpus lacked.
const UNKNOWN: u32 = 0;

/// How many types a word may have, and how unlikely beside its best: first, and each time that gives no parse.
const BEAMS: [(usize, f32); 3] = [(8, 1e-3), (20, 1e-5), (48, 0.0)];

/// The other members are not asked if the first puts each word's best type this far ahead of the next.
/// The more have been asked, the less is needed.
const LEAD: f32 = 0.8;

#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    /// The type of each label. A label is a category of the corpus, and several may share a type.
    pub labels: Vec<String>,
    /// Types and log weights.
    pub targets: Vec<(String, f64)>,
    pub members: usize,
}

pub(super) struct Committee {
    types: Vec<Type>,
    /// For each label, its index in `types`.
    type_of: Vec<usize>,
    /// By the hash of a word, one more feature: its commonest part of speech.
    classes: HashMap<u32, u32>,
    /// For each feature's hash, its row in each member's embeddings.
    rows: HashMap<u32, u32>,
    members: Vec<Member>,
}

struct Member {
    embeddings: Vec<f32>,
    lstm: BiLstm<Float>,
    residual: Float,
    output: Float,
}

/// Weights are stored in blocks of 64: a scale, and then a signed byte each.
fn read_weights(reader: &mut Reader<'_>, count: usize) -> Result<Vec<f32>> {
    let mut weights = Vec::new();
    while weights.len() < count {
        let (scale, bytes) = (reader.floats(1)?[0], reader.take(64.min(count - weights.len()))?);
        weights.extend(bytes.iter().map(|&byte| f32::from(byte as i8) * scale));
    }
    Ok(weights)
}

/// How far the greatest probability is above the next.
fn lead(probabilities: &[f32]) -> f32 {
    let [first, second] =
        probabilities.iter().fold([0.0f32; 2], |[a, b], &p| if p > b { [a.max(p), a.min(p)] } else { [a, b] });
    first - second
}

impl Member {
    fn read(reader: &mut Reader<'_>, rows: usize, labels: usize) -> Result<Self> {
        let embeddings = read_weights(reader, rows * WIDTH)?;
        let mut layer = |inputs, outputs| Ok(Float::new(inputs, &read_weights(reader, (inputs + 1) * outputs)?));
        let lstm = BiLstm::read(WIDTH, WIDTH, &mut layer)?;
        Ok(Self { embeddings, lstm, residual: layer(TOP, TOP)?, output: layer(TOP, labels)? })
    }

    /// For each word's rows, the logit of each label.
    fn logits(&self, words: &[Vec<u32>], meter: &Meter) -> Result<Vec<f32>> {
        let mut inputs = vec![0.0; words.len() * WIDTH];
        for (sum, rows) in inputs.chunks_mut(WIDTH).zip(words) {
            rows.iter().for_each(|&row| add_to(sum, &self.embeddings[row as usize * WIDTH..]));
        }
        let mut tops = side_by_side(words.len(), &[&inputs, &self.lstm.apply(words.len(), &inputs, meter)?]);
        let hidden = self.residual.apply(&tops);
        tops.iter_mut().zip(hidden).for_each(|(top, unit)| *top += unit.max(0.0));
        Ok(self.output.apply(&tops))
    }
}

impl Committee {
    pub fn read(header: &Header, reader: &mut Reader<'_>) -> Result<Self> {
        let (mut types, mut indices) = (Vec::new(), HashMap::new());
        let index = |ty: Type| {
            *indices.entry(ty.clone()).or_insert_with(|| {
                types.push(ty);
                types.len() - 1
            })
        };
        let type_of: Vec<_> = read_types(&header.labels)?.into_iter().map(index).collect();
        let mut table =
            || (0..reader.number()?).map(|_| Ok((reader.number()?, reader.number()?))).collect::<Result<_>>();
        let (classes, rows): (HashMap<_, _>, HashMap<_, _>) = (table()?, table()?);
        if header.members == 0 || rows.values().any(|&row| row as usize >= rows.len()) {
            return Err(damaged("its sizes do not agree"));
        }
        let members = (0..header.members).map(|_| Member::read(reader, rows.len(), type_of.len()));
        Ok(Self { members: members.collect::<Result<_>>()?, types, type_of, classes, rows })
    }

    /// Whether it has an embedding for a feature's hash.
    pub fn has_feature(&self, hash: u32) -> bool {
        self.rows.contains_key(&hash)
    }

    fn rows_of(&self, word: &str) -> Vec<u32> {
        let mut all = features(word);
        all.push(self.classes.get(&all[0]).copied().unwrap_or(UNKNOWN));
        all.iter().filter_map(|hash| self.rows.get(hash).copied()).collect()
    }

    /// For each word, the mean probability of each type, over as many members as it takes.
    fn probabilities(&self, words: &[&str], meter: &Meter) -> Result<Vec<Vec<f32>>> {
        let rows: Vec<_> = words.iter().map(|word| self.rows_of(word)).collect();
        let (mut sums, mut asked) = (vec![vec![0.0; self.types.len()]; words.len()], 0.0);
        let others = (self.members.len() - 1).max(1) as f32;
        for member in &self.members {
            for (sums, labels) in sums.iter_mut().zip(member.logits(&rows, meter)?.chunks_mut(self.type_of.len())) {
                softmax(labels, labels.len(), 1.0);
                self.type_of.iter().zip(labels).for_each(|(&ty, p)| sums[ty] += *p);
            }
            let needed = LEAD * (1.0 - asked / others);
            asked += 1.0;
            if sums.iter().all(|sums| lead(sums) > needed * asked) {
                break;
            }
        }
        sums.iter_mut().flatten().for_each(|sum| *sum /= asked);
        Ok(sums)
    }

    /// The likeliest types, best first.
    fn entries(&self, by_type: &[f32], (most, ratio): (usize, f32)) -> Vec<Entry> {
        let floor = by_type.iter().fold(0.0, |best, &p| p.max(best)) * ratio;
        let mut kept: Vec<usize> = (0..by_type.len()).filter(|&ty| by_type[ty] > floor).collect();
        kept.sort_by(|&a, &b| by_type[b].total_cmp(&by_type[a]));
        let weight = |ty: usize| Weight::new(by_type[ty].into()).unwrap_or(Weight::ZERO);
        kept.into_iter().take(most).map(|ty| Entry::new(self.types[ty].clone(), weight(ty))).collect()
    }

    /// Where the likely types have no parse, the choice is widened, twice at most, unless the user has set it.
    pub fn tag(
        &self,
        words: &Words<'_>,
        targets: &[Entry],
        types_per_word: Option<usize>,
        meter: &Meter,
    ) -> Result<Sentence> {
        /// Bounds the work of looking for a parse.
        const MEMORY: usize = 48 << 20;
        let (seen, own_meter) = (words.seen(), meter.scope());
        meter.afford(seen.len() * size_of::<f32>() * (4 * TOP + 2 * self.type_of.len()))?;
        let by_word = on_one_thread(move || self.probabilities(&seen, &own_meter))?;
        let lattice = |beam| {
            let mut sentence = words.sentence(by_word.iter().map(|by_type| self.entries(by_type, beam)));
            sentence.set_targets(targets.to_vec());
            sentence
        };
        if let Some(types) = types_per_word {
            meter.afford(by_word.len() * types.min(self.types.len()) * size_of::<Entry>())?;
            return Ok(lattice((types, 0.0)));
        }
        for beam in BEAMS {
            let sentence = lattice(beam);
            match sentence.has_parse(&meter.with_at_most(MEMORY)) {
                Ok(false) => {}
                Err(error) if error.kind() != ErrorKind::Limit => return Err(error),
                _ => return Ok(sentence),
            }
        }
        Ok(lattice(BEAMS[0]))
    }
}
