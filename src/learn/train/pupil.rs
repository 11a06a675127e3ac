//! One member of the committee in training.

use std::cmp::Reverse;
use std::ops::Range;

use super::course::{Course, Lesson};
use super::dice::Dice;
use super::loss::loss;
use super::optimiser::Optimiser;
use super::table::Table;
use crate::Result;
use crate::budget::Meter;
use crate::tagger::layer::Layer;
use crate::tagger::lstm::INPUT;
use crate::tagger::model::Member;
use crate::tagger::network::{Network, OUTPUT};

/// The sentences in one step.
const BATCH: usize = 24;
/// One value of a layer in this many survives dropout.
const DROPOUT: f32 = 1.25;
/// The length of the adversarial change to a sentence's inputs, beside theirs.
const ADVERSITY: f32 = 0.07;
/// Training leaves a member too sure of itself. With its logits divided by this, the best parse's share of
/// the weight is about its chance of being right, on held-out English.
const TEMPERATURE: f32 = 2.0;

type Inputs = Vec<[f32; INPUT]>;

pub(super) struct Pupil<'a> {
    course: &'a Course,
    table: &'a Table,
    dice: Dice,
    member: Member,
    optimiser: Optimiser,
}

/// Moves a sentence's inputs the way that raises its loss fastest (Miyato, Dai and Goodfellow 2017).
fn worsen(inputs: &mut [f32], slopes: &[f32]) {
    let length = |vector: &[f32]| vector.iter().map(|x| x * x).sum::<f32>().sqrt();
    let step = ADVERSITY * length(inputs) / (length(slopes) + 1e-12);
    inputs.iter_mut().zip(slopes).for_each(|(input, slope)| *input += step * slope);
}

impl<'a> Pupil<'a> {
    pub fn new(course: &'a Course, table: &'a Table, mut dice: Dice, meter: &Meter) -> Result<Self> {
        let (labels, size) = (course.labels.len(), table.rows.len() * INPUT);
        meter.charge(6 * size_of::<f32>() * (size + Network::shapes(labels).map(Layer::size).iter().sum::<usize>()))?;
        let network = Network::new(labels, || dice.within(0.08));
        let member = Member { embeddings: (0..size).map(|_| dice.within(0.005)).collect(), network };
        Ok(Self { course, table, dice, optimiser: Optimiser::new(&member, course), member })
    }

    /// One pass over the course in a random order. Returns the mean loss of a word.
    pub fn study(&mut self, through_grammar: bool, meter: &Meter) -> Result<f64> {
        let course = self.course;
        let mut texts: Vec<_> = course.texts.iter().collect();
        texts.sort_by_cached_key(|_| self.dice.draw());
        let (mut total, mut words) = (0.0, 0);
        for batch in texts.chunks(BATCH) {
            let mut lessons: Vec<_> =
                batch.iter().map(|text| course.lesson(text, through_grammar, &mut self.dice)).collect();
            lessons.sort_by_key(|lesson| Reverse(lesson.words.len()));
            let length: usize = lessons.iter().map(|lesson| lesson.words.len()).sum();
            meter.tick(1000 * length)?;
            let (loss, slopes) = self.add_gradient(&lessons, None)?;
            self.add_gradient(&lessons, Some(slopes))?;
            self.optimiser.step(&mut self.member, course);
            (total, words) = (total + loss, words + length);
        }
        Ok(total / words as f64)
    }

    /// Reads lessons, longest first, and returns their loss and its slopes by the inputs. Given those of
    /// an earlier reading, it makes this one harder.
    fn add_gradient(&mut self, lessons: &[Lesson], earlier: Option<Inputs>) -> Result<(f64, Inputs)> {
        let Self { course, table, dice, member, optimiser } = self;
        let (mut rows, mut sentences) = (Vec::new(), Vec::<Range<usize>>::new());
        for lesson in lessons {
            sentences.push(rows.len()..rows.len() + lesson.words.len());
            rows.extend(lesson.words.iter().map(|features| table.sample(features, dice)));
        }
        let mut inputs: Inputs = rows.iter().map(|rows| member.embed(rows)).collect();
        if let Some(slopes) = earlier {
            for words in &sentences {
                worsen(inputs[words.clone()].as_flattened_mut(), slopes[words.clone()].as_flattened());
            }
        }
        let (network, width) = (&member.network, member.network.layers[OUTPUT].width());
        let pass = network.forward(inputs, &sentences, |values| dice.dropout(values, DROPOUT));
        let (mut slopes, mut total) = (pass.probabilities.clone(), 0.0);
        for (lesson, words) in lessons.iter().zip(sentences) {
            let own = words.start * width..words.end * width;
            total += loss(course, lesson, &pass.probabilities[own.clone()], &mut slopes[own])?;
        }
        let slopes = network.backward(&pass, &slopes, DROPOUT, &mut optimiser.gradients);
        rows.iter().zip(&slopes).for_each(|(rows, slopes)| optimiser.add_input(rows, slopes));
        Ok((total, slopes))
    }

    /// Takes the weights as they stand into the average, which is what the member ends with.
    pub fn remember(&mut self) {
        self.optimiser.remember(&self.member);
    }

    pub fn finish(mut self) -> Member {
        self.optimiser.finish(&mut self.member);
        self.table.discount(&mut self.member.embeddings);
        let output = &mut self.member.network.layers[OUTPUT];
        output.change(|weights| weights.iter_mut().for_each(|weight| *weight /= TEMPERATURE));
        self.member
    }
}
