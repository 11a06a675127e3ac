//! A bidirectional LSTM, a residual layer and a softmax over labels, with their gradient.

use std::ops::Range;

use super::activation::softmax;
use super::layer::{Layer, add};
use super::lstm::{GATES, INPUT, Lstm, Reading, STATE};
use super::matrix::Matrix;

/// What the upper layers read of a word: its embedding, and its state in each direction.
pub(crate) const TOP: usize = INPUT + 2 * STATE;
/// The places of the residual layer and of the output layer.
const HIDDEN: usize = 4;
pub(crate) const OUTPUT: usize = 5;

/// The weights but for the embeddings.
#[derive(Clone, Debug)]
pub(crate) struct Network {
    /// Two for each direction, and then the upper two.
    pub layers: Vec<Layer>,
}

/// A pass over a batch of sentences. Each vector has a row for each word.
pub(crate) struct Pass {
    inputs: Vec<[f32; INPUT]>,
    readings: [Reading; 2],
    tops: Vec<[f32; TOP]>,
    hidden: Vec<f32>,
    /// The tops plus the hidden units.
    sums: Vec<f32>,
    /// Of each label. The rows are padded.
    pub probabilities: Vec<f32>,
}

/// Where a direction's state is in a word's top.
fn state(direction: usize) -> Range<usize> {
    INPUT + direction * STATE..INPUT + (direction + 1) * STATE
}

impl Network {
    /// The inputs and outputs of each layer.
    pub fn shapes(labels: usize) -> [(usize, usize); 6] {
        [(INPUT, GATES), (STATE, GATES), (INPUT, GATES), (STATE, GATES), (TOP, TOP), (TOP, labels)]
    }

    /// An untrained network. `random` gives a small weight.
    pub fn new(labels: usize, mut random: impl FnMut() -> f32) -> Self {
        let layer = |shape| Layer::new(shape, (0..Layer::size(shape)).map(|_| random()).collect());
        let mut layers = Vec::from(Self::shapes(labels).map(layer));
        for direction in 0..2 {
            // Forget gates start open.
            layers[2 * direction].change(|weights| weights[INPUT * GATES + STATE..][..STATE].fill(1.0));
        }
        Self { layers }
    }

    fn lstm(&self, direction: usize) -> Lstm<'_> {
        Lstm(&self.layers[2 * direction], &self.layers[2 * direction + 1])
    }

    /// `sentences` are ranges of `inputs`, longest first. `dropout` may make some of a layer's values
    /// zero, and scale the rest alike.
    pub fn forward(
        &self,
        mut inputs: Vec<[f32; INPUT]>,
        sentences: &[Range<usize>],
        mut dropout: impl FnMut(&mut [f32]),
    ) -> Pass {
        dropout(inputs.as_flattened_mut());
        let readings = [0, 1].map(|direction| self.lstm(direction).read(&inputs, sentences, direction == 1));
        let mut tops = vec![[0.0; TOP]; inputs.len()];
        tops.iter_mut().zip(&inputs).for_each(|(top, input)| top[..INPUT].copy_from_slice(input));
        for (direction, reading) in readings.iter().enumerate() {
            for (&word, own) in reading.words.iter().zip(&reading.states) {
                tops[word][state(direction)].copy_from_slice(own);
            }
        }
        dropout(tops.as_flattened_mut());
        let mut hidden = self.layers[HIDDEN].apply(Matrix::of(&tops));
        hidden.iter_mut().for_each(|unit| *unit = unit.max(0.0));
        dropout(&mut hidden);
        let sums: Vec<_> = tops.as_flattened().iter().zip(&hidden).map(|(top, unit)| top + unit).collect();
        let mut probabilities = self.layers[OUTPUT].apply(Matrix::new(&sums, TOP));
        softmax(&mut probabilities, self.layers[OUTPUT].outputs);
        Pass { inputs, readings, tops, hidden, sums, probabilities }
    }

    /// Given the slopes of a loss by the logits, adds those by each layer's weights to `gradients` and
    /// returns those by the inputs. `scale` is that of the pass's dropout.
    pub fn backward(&self, pass: &Pass, slopes: &[f32], scale: f32, gradients: &mut [Vec<f32>]) -> Vec<[f32; INPUT]> {
        // A value that is zero was dropped or rectified.
        let mask = |slopes: &mut [f32], values: &[f32]| {
            slopes.iter_mut().zip(values).for_each(|(slope, &value)| *slope *= if value == 0.0 { 0.0 } else { scale });
        };
        let mut tops = self.layers[OUTPUT].backward(Matrix::new(&pass.sums, TOP), slopes, &mut gradients[OUTPUT]);
        let mut hidden = tops.clone();
        mask(&mut hidden, &pass.hidden);
        add(&mut tops, &self.layers[HIDDEN].backward(Matrix::of(&pass.tops), &hidden, &mut gradients[HIDDEN]));
        mask(&mut tops, pass.tops.as_flattened());
        let tops = tops.as_chunks::<TOP>().0;
        let mut inputs: Vec<[f32; INPUT]> = tops.iter().map(|top| std::array::from_fn(|i| top[i])).collect();
        for (direction, reading) in pass.readings.iter().enumerate() {
            let states = reading.words.iter().map(|&word| std::array::from_fn(|i| tops[word][state(direction)][i]));
            let back = self.lstm(direction).backward(reading, states.collect(), &mut gradients[2 * direction..]);
            reading.words.iter().zip(back.chunks(INPUT)).for_each(|(&word, slopes)| add(&mut inputs[word], slopes));
        }
        mask(inputs.as_flattened_mut(), pass.inputs.as_flattened());
        inputs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SENTENCES: [Range<usize>; 3] = [0..3, 3..5, 5..6];
    const SCALE: f32 = 1.25;

    fn example() -> (Network, Vec<[f32; INPUT]>) {
        let mut numbers = (1..).map(|n: u32| f64::from(n).powi(2).sin() as f32);
        let mut network = Network::new(5, || 0.1 * numbers.next().unwrap());
        // No small step turns a hidden unit on or off.
        let biases = [5.0, -5.0].repeat(TOP / 2);
        network.layers[HIDDEN].change(|weights| weights[TOP * TOP..].copy_from_slice(&biases));
        (network, (0..6).map(|_| std::array::from_fn(|_| numbers.next().unwrap())).collect())
    }

    fn pass(network: &Network, inputs: &[[f32; INPUT]]) -> Pass {
        network.forward(inputs.to_vec(), &SENTENCES, |values| {
            values.iter_mut().for_each(|value| *value *= SCALE);
            values.iter_mut().step_by(5).for_each(|value| *value = 0.0);
        })
    }

    /// The cross-entropy if the first label is always right.
    fn loss(network: &Network, inputs: &[[f32; INPUT]]) -> f32 {
        -pass(network, inputs).probabilities.chunks(network.layers[OUTPUT].width()).map(|row| row[0].ln()).sum::<f32>()
    }

    fn assert_slope(slope: f32, loss_after: impl Fn(f32) -> f32) {
        let difference = (loss_after(0.01) - loss_after(-0.01)) / 0.02;
        assert!((slope - difference).abs() < 1e-3, "{slope} is not {difference}");
    }

    #[test]
    fn a_sentence_reads_the_same_in_a_batch_as_alone() {
        let (network, inputs) = example();
        let batch = network.forward(inputs.clone(), &SENTENCES, |_| ());
        for words in SENTENCES {
            let whole = 0..words.len();
            assert_eq!(network.forward(inputs[words.clone()].to_vec(), &[whole], |_| ()).tops, batch.tops[words]);
        }
    }

    #[test]
    fn the_gradient_is_a_finite_difference() {
        let (network, inputs) = example();
        let pass = pass(&network, &inputs);
        let mut slopes = pass.probabilities.clone();
        slopes.chunks_mut(network.layers[OUTPUT].width()).for_each(|row| row[0] -= 1.0);
        let mut gradients: Vec<_> = network.layers.iter().map(|layer| vec![0.0; layer.weights().len()]).collect();
        let by_input = network.backward(&pass, &slopes, SCALE, &mut gradients);
        for (layer, gradient) in gradients.iter().enumerate() {
            for (index, &slope) in gradient.iter().enumerate().rev().step_by(gradient.len() / 150) {
                assert_slope(slope, |step| {
                    let mut network = network.clone();
                    network.layers[layer].change(|weights| weights[index] += step);
                    loss(&network, &inputs)
                });
            }
        }
        for (index, &slope) in by_input.as_flattened().iter().enumerate().step_by(7) {
            assert_slope(slope, |step| {
                let mut inputs = inputs.clone();
                inputs.as_flattened_mut()[index] += step;
                loss(&network, &inputs)
            });
        }
    }
}
