//! The network of [`inference::network`](crate::inference::network) in floats, with its gradient.

use std::ops::Range;

use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::adam::Parameters;
use super::dataset::{Dataset, Labelled};
use super::embeddings::{Embeddings, WIDTH};
use super::linear::{Dropout, Linear};
use super::loss::{LINK_SCALE, category_loss, sentence_loss};
use super::lstm::{self, Lstm, STATE};
use crate::Result;
use crate::formalism::Meter;
use crate::inference::bytes::Writer;
use crate::inference::file::Header;
use crate::inference::language::is_english;
use crate::inference::matrix::{add_to, side_by_side};
use crate::inference::outputs::{LabelLayout, Layout};
use crate::inference::{Model, network};

const LSTMS: usize = 2;
const HIDDEN: usize = 256;
const KEYS: usize = 64;
/// The chance that a value is dropped: of a word's embedding or states, and of the hidden layer.
const DROPOUT: f32 = 0.3;
const HIDDEN_DROPOUT: f32 = 0.25;
/// The length of the adversarial change to a sentence's embeddings, beside theirs.
const ADVERSITY: f32 = 0.1;
/// A corpus of more words has variety enough without that change, which doubles the time.
const LARGE_CORPUS: usize = 500_000;
/// Training leaves a model too sure. With its scores divided by this, the probability of a best parse is about its
/// chance of being right, on held-out English.
const TEMPERATURE: f32 = 1.3;
/// On held-out English, parses are a little better where links count so much more than in training.
const LINK_BOOST: f32 = 1.5;

pub(super) struct Network {
    layout: Layout,
    embeddings: Embeddings,
    lstms: Vec<[Lstm; 2]>,
    hidden: Linear,
    output: Linear,
    labels: Option<(LabelLayout, Linear)>,
    categories: Linear,
}

/// What the gradient needs of a pass over a batch.
struct Pass {
    of_embeddings: Dropout,
    lstms: Vec<([lstm::Pass; 2], Dropout)>,
    /// Each word's embedding and last states.
    tops: Vec<f32>,
    hidden: Vec<f32>,
    of_hidden: Dropout,
}

/// Moves a sentence's embeddings the way that raises its loss fastest (Miyato, Dai and Goodfellow 2017).
fn worsen(embeddings: &mut [f32], slopes: &[f32]) {
    let length = |vector: &[f32]| vector.iter().map(|x| x * x).sum::<f32>().sqrt();
    let step = ADVERSITY * length(embeddings) / (length(slopes) + 1e-12);
    embeddings.iter_mut().zip(slopes).for_each(|(value, slope)| *value += step * slope);
}

impl Network {
    pub fn new(dataset: &Dataset, random: &mut Pcg64, meter: &Meter) -> Result<Self> {
        /// The layers below the outputs, and the passes over a batch.
        const BYTES_BELOW: usize = 32 << 20;
        let layout = Layout::new(dataset.types.len(), KEYS, dataset.targets.len());
        let labels = dataset.labels.layout();
        let outputs = layout.width + dataset.categories + labels.as_ref().map_or(0, |own| own.heads.width);
        meter.charge(BYTES_BELOW + 2 * outputs * HIDDEN * Parameters::BYTES_A_WEIGHT)?;
        let inputs = |depth| if depth == 0 { WIDTH } else { 2 * STATE };
        Ok(Self {
            embeddings: Embeddings::new(dataset, random, meter)?,
            lstms: (0..LSTMS).map(|depth| [false, true].map(|back| Lstm::new(inputs(depth), back, random))).collect(),
            hidden: Linear::new(WIDTH + 2 * STATE, HIDDEN, random),
            output: Linear::new(HIDDEN, layout.width, random),
            labels: labels.map(|own| (own.clone(), Linear::new(HIDDEN, own.heads.width, random))),
            categories: Linear::new(HIDDEN, dataset.categories, random),
            layout,
        })
    }

    /// Reads a batch, longest sentence first, once as it is and, unless the corpus is large, once made harder.
    /// Returns the first loss.
    pub fn add_gradient(
        &mut self,
        dataset: &Dataset,
        batch: &[Labelled],
        with_chart: bool,
        random: &mut Pcg64,
    ) -> Result<f64> {
        let words = || batch.iter().flat_map(|sentence| &sentence.words);
        let features: Vec<_> = words().map(|word| self.embeddings.sample(&word.form, random)).collect();
        let mut embeddings = self.embeddings.forward(&features);
        let (loss, mut slopes) = self.learn(dataset, batch, embeddings.clone(), with_chart, random)?;
        if dataset.words() < LARGE_CORPUS {
            for words in ranges(batch) {
                let values = words.start * WIDTH..words.end * WIDTH;
                worsen(&mut embeddings[values.clone()], &slopes[values]);
            }
            add_to(&mut slopes, &self.learn(dataset, batch, embeddings, with_chart, random)?.1);
        }
        self.embeddings.backward(&features, &slopes);
        Ok(loss)
    }

    /// One pass forward and back. Returns the loss, and its slopes by the embeddings.
    fn learn(
        &mut self,
        dataset: &Dataset,
        batch: &[Labelled],
        embeddings: Vec<f32>,
        with_chart: bool,
        random: &mut Pcg64,
    ) -> Result<(f64, Vec<f32>)> {
        let (sentences, layout) = (ranges(batch), &self.layout);
        let pass = self.forward(embeddings, &sentences, random);
        let outputs = self.output.forward(&pass.hidden);
        let loss = |(sentence, words): (&Labelled, &Range<usize>)| {
            let own = &outputs[words.start * layout.width..words.end * layout.width];
            sentence_loss(dataset, layout, sentence, own, with_chart)
        };
        let (losses, by_output): (Vec<f64>, Vec<Vec<f32>>) =
            batch.par_iter().zip(&sentences).map(loss).collect::<Result<_>>()?;
        let mut by_category = self.categories.forward(&pass.hidden);
        let mut auxiliary = category_loss(batch, &mut by_category, dataset.categories);

        let mut by_hidden = self.output.backward(&pass.hidden, &by_output.concat());
        add_to(&mut by_hidden, &self.categories.backward(&pass.hidden, &by_category));
        if let Some((layout, layer)) = &mut self.labels {
            let (outputs, width) = (layer.forward(&pass.hidden), layout.heads.width);
            let loss = |(sentence, words): (&Labelled, &Range<usize>)| {
                dataset.labels.loss(layout, sentence, &outputs[words.start * width..words.end * width])
            };
            let (losses, slopes): (Vec<f64>, Vec<Vec<f32>>) = batch.par_iter().zip(&sentences).map(loss).collect();
            auxiliary += losses.iter().sum::<f64>();
            add_to(&mut by_hidden, &layer.backward(&pass.hidden, &slopes.concat()));
        }
        Ok((auxiliary + losses.iter().sum::<f64>(), self.backward(&pass, by_hidden)))
    }

    fn forward(&self, mut embeddings: Vec<f32>, sentences: &[Range<usize>], random: &mut Pcg64) -> Pass {
        let (count, of_embeddings) = (embeddings.len() / WIDTH, Dropout::new(&mut embeddings, DROPOUT, random));
        let (mut states, mut lstms) = (embeddings.clone(), Vec::new());
        for [forth, back] in &self.lstms {
            let (forth, back) = rayon::join(|| forth.forward(&states, sentences), || back.forward(&states, sentences));
            states = side_by_side(count, &[&forth.states(), &back.states()]);
            lstms.push(([forth, back], Dropout::new(&mut states, DROPOUT, random)));
        }
        let tops = side_by_side(count, &[&embeddings, &states]);
        let mut hidden = self.hidden.forward(&tops);
        hidden.iter_mut().for_each(|unit| *unit = unit.max(0.0));
        let of_hidden = Dropout::new(&mut hidden, HIDDEN_DROPOUT, random);
        Pass { of_embeddings, lstms, tops, hidden, of_hidden }
    }

    fn backward(&mut self, pass: &Pass, mut by_hidden: Vec<f32>) -> Vec<f32> {
        pass.of_hidden.apply(&mut by_hidden);
        by_hidden.iter_mut().zip(&pass.hidden).for_each(|(slope, &unit)| *slope *= f32::from(unit > 0.0));
        let by_top = self.hidden.backward(&pass.tops, &by_hidden);
        let tops = || by_top.chunks(WIDTH + 2 * STATE);
        let mut slopes = tops().map(|top| &top[WIDTH..]).collect::<Vec<_>>().concat();
        for ([forth, back], (passes, dropout)) in self.lstms.iter_mut().zip(&pass.lstms).rev() {
            dropout.apply(&mut slopes);
            let (mut below, other) = rayon::join(
                || forth.backward(&passes[0], |word| &slopes[2 * word * STATE..]),
                || back.backward(&passes[1], |word| &slopes[(2 * word + 1) * STATE..]),
            );
            add_to(&mut below, &other);
            slopes = below;
        }
        slopes.chunks_mut(WIDTH).zip(tops()).for_each(|(slopes, top)| add_to(slopes, top));
        pass.of_embeddings.apply(&mut slopes);
        slopes
    }

    /// In the order of the file, and then the layer that the file lacks.
    fn layers(&mut self) -> Vec<&mut Linear> {
        let recurrent = self.lstms.iter_mut().flatten().flat_map(|lstm| [&mut lstm.from_input, &mut lstm.from_state]);
        let labels = self.labels.iter_mut().map(|(_, layer)| layer);
        recurrent.chain([&mut self.hidden, &mut self.output]).chain(labels).chain([&mut self.categories]).collect()
    }

    /// Moves the weights against the gradient, and clears that.
    pub fn step(&mut self, rate: f32) {
        self.embeddings.step(2.0 * rate);
        self.layers().into_iter().for_each(|layer| layer.step(rate));
    }

    pub fn model(mut self, dataset: &Dataset) -> Result<Model> {
        let mut writer = Writer::default();
        self.embeddings.write(&mut writer);
        let mut layers = self.layers();
        layers.pop();
        layers.iter().for_each(|layer| layer.write(&mut writer));
        let network = network::Header {
            types: dataset.types.iter().map(ToString::to_string).collect(),
            roots: dataset.targets.iter().map(ToString::to_string).collect(),
            type_scale: 1.0 / TEMPERATURE,
            link_scale: LINK_BOOST * LINK_SCALE / TEMPERATURE,
            language: is_english(dataset.forms()).then(|| "en".into()),
            width: WIDTH,
            encoder: None,
            lstms: LSTMS,
            state: STATE,
            hidden: HIDDEN,
            keys: KEYS,
            dependencies: self.labels.is_some().then(|| dataset.labels.header(dataset.types.len())),
        };
        let targets = network.roots.iter().map(|root| (root.clone(), 0.0)).collect();
        Model::from_weights(&Header { targets, network }, &writer)
    }
}

/// Where each sentence's words lie, end to end.
fn ranges(batch: &[Labelled]) -> Vec<Range<usize>> {
    let next = |end: &mut usize, sentence: &Labelled| Some(std::mem::replace(end, *end + sentence.words.len())..*end);
    batch.iter().scan(0, next).collect()
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;
    use crate::Budget;
    use crate::corpus::read_corpus;
    use crate::text::Lines;
    use underlink_core::__private::random;

    #[test]
    fn the_gradient_is_a_finite_difference() {
        let text = "Ann|NP sees|(S\\NP)/NP old|N/N cats|N here|NP\\NP\n\n\
            1\tAnn\t_\tPROPN\t_\t_\t0\troot\t_\t_\n2\tLee\t_\tPROPN\t_\t_\t1\tflat\t_\t_\n\n\
            1\told\t_\tADJ\t_\t_\t2\tamod\t_\t_\n2\tcats\t_\tNOUN\t_\t_\t0\troot\t_\t_";
        let examples: Vec<_> = read_corpus(Lines::new(Cursor::new(text)).unwrap()).map(Result::unwrap).collect();
        let meter = Budget::default().start();
        let dataset = Dataset::new(&examples, &meter).unwrap();
        let mut network = Network::new(&dataset, &mut random(0, 0), &meter).unwrap();
        // No small step turns a hidden unit on or off.
        network.hidden.biases.weights = [2.0, -2.0].repeat(HIDDEN / 2);
        let embeddings: Vec<_> = (0..9 * WIDTH).map(|n| ((n * n) as f64).sin() as f32).collect();
        let learn = |network: &mut Network| {
            network.learn(&dataset, &dataset.sentences, embeddings.clone(), false, &mut random(1, 0)).unwrap().0
        };
        learn(&mut network);
        let gradients: Vec<_> = network.layers().iter().map(|layer| layer.matrix.gradient.clone()).collect();
        for (layer, gradient) in gradients.iter().enumerate() {
            // Along the gradient itself, so that every weight counts.
            let length = gradient.iter().map(|slope| slope * slope).sum::<f32>().sqrt();
            let [ahead, behind, _] = [0.01, -0.02, 0.01].map(|step| {
                let weights = network.layers().swap_remove(layer).matrix.weights.iter_mut();
                weights.zip(gradient).for_each(|(weight, slope)| *weight += step * slope / length);
                learn(&mut network)
            });
            let difference = (ahead - behind) as f32 / 0.02;
            assert!((difference / length - 1.0).abs() < 0.01, "layer {layer}: {length} is not {difference}");
        }
    }
}
