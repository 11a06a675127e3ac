//! Training a model: hashed features of words, two bidirectional LSTMs, and scores of types, links and labels.

mod adam;
mod augment;
mod dataset;
mod embeddings;
mod labels;
mod linear;
mod loss;
mod lstm;
mod network;

use dataset::{Dataset, Labelled};
use network::Network;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;

use crate::corpus::Example;
use crate::formalism::Meter;
use crate::inference::Model;
use crate::inference::matrix::pool;
use crate::{Budget, Result};
use underlink_core::__private::random;

/// About how many words one step learns from.
const BATCH_WORDS: usize = 400;
/// The greatest learning rate. It rises for the first part of training, and then falls to zero.
const RATE: f32 = 0.005;
const WARM_UP: f32 = 0.03;
/// Until this share of training is over, lattices are wide and the chart teaches nothing.
const WITHOUT_CHART: f32 = 0.25;
/// The products are too small to keep more busy.
const MOST_THREADS: usize = 4;

/// How to train a [`Model`]. On one machine, the same examples and settings give the same model.
#[derive(Clone, Debug, Default)]
pub struct Training {
    epochs: Option<usize>,
    seed: u64,
    budget: Budget,
}

impl Training {
    /// Sets the number of passes over the examples. The default is 24, and up to 60 for a small corpus.
    #[must_use]
    pub fn epochs(self, epochs: usize) -> Self {
        Self { epochs: Some(epochs), ..self }
    }

    /// Sets the seed of the initial weights, the order of examples, and dropout.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the budget of the whole training.
    #[must_use]
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Trains a model. After each epoch, `report` gets its number and the mean loss of a word.
    pub fn train(&self, examples: &[Example], mut report: impl FnMut(usize, f64)) -> Result<Model> {
        /// A small corpus is read until about so many words have been.
        const ENOUGH_WORDS: usize = 2_000_000;
        let (meter, mut random) = (self.budget.start(), random(self.seed, 0));
        let dataset = Dataset::new(examples, &meter)?;
        let mut network = Network::new(&dataset, &mut random, &meter)?;
        let epochs = self.epochs.unwrap_or((ENOUGH_WORDS / dataset.words()).clamp(24, 60));
        let threads = pool(std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MOST_THREADS)))?;
        for epoch in 0..epochs {
            let (network, dataset, random, meter) = (&mut network, &dataset, &mut random, meter.scope());
            let progress = move |share: f32| (epoch as f32 + share) / epochs as f32;
            report(epoch + 1, threads.install(move || run_epoch(network, dataset, progress, random, &meter))?);
        }
        network.model(&dataset)
    }
}

/// Returns the mean loss of a word. `progress` turns a share of this epoch into a share of all training.
fn run_epoch(
    network: &mut Network,
    dataset: &Dataset,
    progress: impl Fn(f32) -> f32,
    random: &mut Pcg64,
    meter: &Meter,
) -> Result<f64> {
    let mut sentences: Vec<_> = dataset.sentences.iter().collect();
    sentences.shuffle(random);
    let size = (BATCH_WORDS * sentences.len()).div_ceil(dataset.words());
    let (steps, mut total) = (sentences.len().div_ceil(size), 0.0);
    for (step, batch) in sentences.chunks(size).enumerate() {
        meter.tick(1000 * BATCH_WORDS)?;
        let mut batch: Vec<Labelled> = batch.iter().map(|sentence| augment::vary(sentence, random)).collect();
        batch.sort_by_key(|sentence| std::cmp::Reverse(sentence.words.len()));
        let done = progress((step as f32 + 0.5) / steps as f32);
        total += network.add_gradient(dataset, &batch, done > WITHOUT_CHART, random)?;
        network.step(RATE * (done / WARM_UP).min((1.0 - done) / (1.0 - WARM_UP)));
    }
    Ok(total / dataset.words() as f64)
}
