//! One member of the committee in training: Adam, with dropout and averaged weights.

use hashbrown::HashMap;

use super::Dice;
use super::adam::Adam;
use super::course::{Course, Lesson};
use crate::Result;
use crate::budget::Meter;
use crate::tagger::model::Member;
use crate::tagger::network::{INPUT, Network, TOP};

/// The sentences in one step.
const BATCH: usize = 12;
/// The learning rates of the network and of the embeddings.
const RATES: [f32; 2] = [0.003, 0.004];
/// The chances that a feature, a whole word, an input and an output of the network are dropped.
const FEATURE_DROPOUT: f32 = 0.25;
const WORD_DROPOUT: f32 = 0.02;
const INPUT_DROPOUT: f32 = 0.2;
const OUTPUT_DROPOUT: f32 = 0.25;

/// The features that have an embedding, which are those that occur twice.
pub(super) struct Table {
    pub rows: HashMap<u32, u32>,
    /// By row.
    counts: Vec<u32>,
}

impl Table {
    pub fn new(course: &Course) -> Self {
        let kept = course.counts().into_iter().filter(|(_, count)| *count > 1).zip(0..);
        let (rows, counts) = kept.map(|((hash, count), row)| ((hash, row), count)).unzip();
        Self { rows, counts }
    }
}

pub(super) struct Pupil<'a> {
    course: &'a Course,
    table: &'a Table,
    dice: Dice,
    member: Member,
    dense: Adam,
    sparse: Adam,
    touched: Vec<u32>,
    /// The sums of the embeddings and of the other weights at the ends of some epochs, and how many.
    sums: ([Vec<f32>; 2], f32),
}

impl<'a> Pupil<'a> {
    pub fn new(course: &'a Course, table: &'a Table, mut dice: Dice, meter: &Meter) -> Result<Self> {
        let size = table.counts.len() * INPUT;
        meter.charge(5 * size_of::<f32>() * (size + Network::size(course.labels.len())))?;
        let network = Network::random(course.labels.len(), || 2.0 * dice.uniform() - 1.0);
        let embeddings = (0..size).map(|_| 0.1 * dice.uniform() - 0.05).collect();
        let (dense, sparse, member) =
            (Adam::new(network.weights.len()), Adam::new(size), Member { embeddings, network });
        Ok(Self { course, table, dice, member, dense, sparse, touched: Vec::new(), sums: Default::default() })
    }

    /// One pass over the course in a random order. Returns the mean loss of a word.
    pub fn study(&mut self, through_grammar: bool, meter: &Meter) -> Result<f64> {
        let mut texts: Vec<_> = self.course.texts.iter().collect();
        texts.sort_by_cached_key(|_| self.dice.draw());
        let (mut loss, mut words) = (0.0, 0);
        for batch in texts.chunks(BATCH) {
            for text in batch {
                let lesson = self.course.lesson(text, through_grammar, &mut self.dice);
                meter.tick(1000 * lesson.words.len())?;
                words += lesson.words.len();
                self.add_gradient(&lesson, &mut loss)?;
            }
            self.step();
        }
        Ok(loss / words as f64)
    }

    /// Takes the weights as they stand into the average.
    pub fn remember(&mut self) {
        for (sum, weights) in self.sums.0.iter_mut().zip([&self.member.embeddings, &self.member.network.weights]) {
            sum.resize(weights.len(), 0.0);
            sum.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight);
        }
        self.sums.1 += 1.0;
    }

    pub fn finish(self) -> Member {
        let (mut member, (sums, count)) = (self.member, self.sums);
        if count > 0.0 {
            [member.embeddings, member.network.weights] = sums.map(|sum| sum.iter().map(|x| x / count).collect());
        }
        member
    }

    fn add_gradient(&mut self, lesson: &Lesson, loss: &mut f64) -> Result<()> {
        let Self { course, table, dice, member, .. } = self;
        let (mut rows, mut inputs, mut input_masks, mut masks) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for features in &lesson.words {
            // The rarer a feature, the more often it is hidden, to learn about unknown words.
            let kept = if dice.chance(WORD_DROPOUT) { 0.1 } else { 1.0 - FEATURE_DROPOUT };
            let shown = |&row: &u32| dice.chance(kept * (1.0 - 2.0 / (2.0 + table.counts[row as usize] as f32)));
            let own: Vec<u32> =
                features.iter().filter_map(|hash| table.rows.get(hash).copied()).filter(shown).collect();
            let (mut input, mask) = (member.embed(&own), dice.mask::<INPUT>(INPUT_DROPOUT));
            input.iter_mut().zip(&mask).for_each(|(x, mask)| *x *= mask);
            let mut top = dice.mask::<TOP>(OUTPUT_DROPOUT);
            top[TOP - 1] = 1.0;
            rows.push(own);
            inputs.push(input);
            input_masks.push(mask);
            masks.push(top);
        }
        let pass = member.network.forward(&inputs, &masks);
        let slopes = course.slopes(lesson, &pass.probabilities, loss)?;
        let back = member.network.backward(&pass, &masks, &slopes, &mut self.dense.gradient);
        for ((rows, slope), mask) in rows.into_iter().zip(back).zip(input_masks) {
            for &row in &rows {
                let gradient = self.sparse.gradient[row as usize * INPUT..].iter_mut();
                gradient.zip(slope.iter().zip(&mask)).for_each(|(sum, (slope, mask))| *sum += slope * mask);
            }
            self.touched.extend(rows);
        }
        Ok(())
    }

    fn step(&mut self) {
        let Member { embeddings, network } = &mut self.member;
        let all = 0..network.weights.len();
        self.dense.step(&mut network.weights, all, RATES[0]);
        self.touched.sort_unstable();
        self.touched.dedup();
        for row in self.touched.drain(..).map(|row| row as usize) {
            self.sparse.step(embeddings, row * INPUT..(row + 1) * INPUT, RATES[1]);
        }
    }
}
