//! A one-layer bidirectional LSTM over summed feature embeddings, and its gradient.
//!
//! Sums run in a fixed order and `exp` is a polynomial, so every instruction set gives the same bits.

use std::ops::Range;

use pulp::Simd;

use super::matrix::{PANEL, multiply, multiply_all, multiply_back};

/// The width of an embedding, and of the state in each direction. Both are part of the model format.
pub(super) const INPUT: usize = 64;
const STATE: usize = 64;
const GATES: usize = 4 * STATE;
/// What a cell reads: the embedding, its last state, and 1.
const CELL: usize = INPUT + STATE + 1;
/// What the output layer reads: the embedding, both states, and 1.
pub(super) const TOP: usize = INPUT + 2 * STATE + 1;

/// The weights but for the embeddings: three matrices, each with one row for each of its inputs.
#[derive(Clone, Debug)]
pub(super) struct Network {
    pub labels: usize,
    pub weights: Vec<f32>,
}

/// One step of one direction, kept for the gradient.
#[derive(Clone)]
struct Step {
    read: [f32; CELL],
    /// Input, forget, output and candidate.
    gates: [[f32; STATE]; 4],
    memory: [f32; STATE],
    squashed: [f32; STATE],
}

/// A pass over one sentence.
pub(super) struct Pass {
    /// By direction, in the order of reading.
    steps: [Vec<Step>; 2],
    tops: Vec<[f32; TOP]>,
    /// For each word, a probability for each label, and padding.
    pub probabilities: Vec<Vec<f32>>,
}

#[inline(always)]
fn exp(x: f32) -> f32 {
    const ROUND: f32 = 12_582_912.0;
    let t = x.clamp(-80.0, 80.0) * std::f32::consts::LOG2_E;
    let shifted = t + ROUND;
    let r = (t - (shifted - ROUND)) * std::f32::consts::LN_2;
    let series = 1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * (1.0 / 24.0 + r * (1.0 / 120.0)))));
    series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23)
}

#[inline(always)]
fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + exp(-x))
}

#[inline(always)]
fn tanh(x: f32) -> f32 {
    2.0 * sigmoid(2.0 * x) - 1.0
}

/// Turns logits into probabilities.
#[inline(always)]
fn softmax(values: &mut [f32]) {
    let most = values.iter().fold(f32::MIN, |most, &x| if x > most { x } else { most });
    values.iter_mut().for_each(|x| *x = exp(*x - most));
    let scale = 1.0 / values.iter().sum::<f32>();
    values.iter_mut().for_each(|x| *x *= scale);
}

struct Forward<'a>(&'a Network, &'a [[f32; INPUT]], &'a [[f32; TOP]]);

impl pulp::WithSimd for Forward<'_> {
    type Output = Pass;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Pass {
        let Self(network, inputs, masks) = self;
        let (n, mut steps) = (inputs.len(), [Vec::new(), Vec::new()]);
        let mut tops = vec![[1.0; TOP]; n];
        for (direction, steps) in steps.iter_mut().enumerate() {
            let mut step =
                Step { read: [0.0; CELL], gates: [[0.0; STATE]; 4], memory: [0.0; STATE], squashed: [0.0; STATE] };
            step.read[CELL - 1] = 1.0;
            steps.reserve(n);
            let matrix = &network.weights[network.matrix(direction)];
            let from_inputs = multiply_all(simd, inputs, INPUT, matrix, GATES);
            for time in 0..n {
                let word = if direction == 0 { time } else { n - 1 - time };
                step.read[..INPUT].copy_from_slice(&inputs[word]);
                step.gates.as_flattened_mut().copy_from_slice(&from_inputs[word]);
                if time > 0 {
                    multiply(simd, [&step.read[INPUT..CELL - 1]], matrix, INPUT, [step.gates.as_flattened_mut()]);
                }
                step.gates[..3].as_flattened_mut().iter_mut().for_each(|gate| *gate = sigmoid(*gate));
                step.gates[3].iter_mut().for_each(|gate| *gate = tanh(*gate));
                let state = &mut tops[word][INPUT + direction * STATE..][..STATE];
                for (i, state) in state.iter_mut().enumerate() {
                    step.memory[i] = step.gates[1][i] * step.memory[i] + step.gates[0][i] * step.gates[3][i];
                    step.squashed[i] = tanh(step.memory[i]);
                    *state = step.gates[2][i] * step.squashed[i];
                }
                steps.push(step.clone());
                step.read[INPUT..CELL - 1].copy_from_slice(state);
            }
        }
        for (word, top) in tops.iter_mut().enumerate() {
            top[..INPUT].copy_from_slice(&inputs[word]);
            top.iter_mut().zip(masks.get(word).into_iter().flatten()).for_each(|(x, mask)| *x *= mask);
        }
        let mut probabilities =
            multiply_all(simd, &tops, TOP - 1, &network.weights[network.matrix(2)], network.width());
        for out in &mut probabilities {
            let (out, padding) = out.split_at_mut(network.labels);
            padding.fill(0.0);
            softmax(out);
        }
        Pass { steps, tops, probabilities }
    }
}

struct Backward<'a>(&'a Network, &'a Pass, &'a [[f32; TOP]], &'a [Vec<f32>], &'a mut [f32]);

impl pulp::WithSimd for Backward<'_> {
    type Output = Vec<[f32; INPUT]>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(network, pass, masks, slopes, gradient) = self;
        let n = slopes.len();
        let (mut tops, mut inputs) = (Vec::with_capacity(n), vec![[0.0; INPUT]; n]);
        for word in 0..n {
            let mut top = multiply_back(
                simd,
                &pass.tops[word],
                &network.weights[network.matrix(2)],
                &slopes[word],
                &mut gradient[network.matrix(2)],
            );
            top.iter_mut().zip(&masks[word]).for_each(|(slope, mask)| *slope *= mask);
            inputs[word].copy_from_slice(&top[..INPUT]);
            tops.push(top);
        }
        for (direction, steps) in pass.steps.iter().enumerate() {
            let (mut read, mut memory, mut gates) = ([0.0; CELL], [0.0; STATE], [[0.0; STATE]; 4]);
            for (time, step) in steps.iter().enumerate().rev() {
                let word = if direction == 0 { time } else { n - 1 - time };
                let before = time.checked_sub(1).map_or([0.0; STATE], |time| steps[time].memory);
                for i in 0..STATE {
                    let [input, forget, output, candidate] =
                        [step.gates[0][i], step.gates[1][i], step.gates[2][i], step.gates[3][i]];
                    let state = read[INPUT + i] + tops[word][INPUT + direction * STATE + i];
                    memory[i] += state * output * (1.0 - step.squashed[i] * step.squashed[i]);
                    gates[0][i] = memory[i] * candidate * input * (1.0 - input);
                    gates[1][i] = memory[i] * before[i] * forget * (1.0 - forget);
                    gates[2][i] = state * step.squashed[i] * output * (1.0 - output);
                    gates[3][i] = memory[i] * input * (1.0 - candidate * candidate);
                    memory[i] *= forget;
                }
                let matrix = network.matrix(direction);
                read = multiply_back(
                    simd,
                    &step.read,
                    &network.weights[matrix.clone()],
                    gates.as_flattened(),
                    &mut gradient[matrix],
                );
                inputs[word].iter_mut().zip(&read).for_each(|(sum, slope)| *sum += slope);
            }
        }
        inputs
    }
}

impl Network {
    /// `uniform` draws from [−1, 1).
    pub fn random(labels: usize, mut uniform: impl FnMut() -> f32) -> Self {
        let mut network = Self { labels, weights: (0..Self::size(labels)).map(|_| 0.1 * uniform()).collect() };
        for direction in 0..2 {
            // Forget gates start open.
            let matrix = network.matrix(direction);
            let panels = network.weights[matrix].chunks_exact_mut(CELL * PANEL).skip(STATE / PANEL).take(STATE / PANEL);
            panels.for_each(|panel| panel[(CELL - 1) * PANEL..].fill(1.0));
        }
        network
    }

    /// The number of weights.
    pub fn size(labels: usize) -> usize {
        2 * CELL * GATES + TOP * labels.next_multiple_of(PANEL)
    }

    fn width(&self) -> usize {
        self.labels.next_multiple_of(PANEL)
    }

    /// Forward, backward, or output.
    fn matrix(&self, index: usize) -> Range<usize> {
        index * CELL * GATES..if index < 2 { (index + 1) * CELL * GATES } else { self.weights.len() }
    }

    /// `masks` multiply what the output layer reads, for dropout; they may be empty.
    pub fn forward(&self, inputs: &[[f32; INPUT]], masks: &[[f32; TOP]]) -> Pass {
        pulp::Arch::new().dispatch(Forward(self, inputs, masks))
    }

    /// Given the slopes of a loss by each word's logits, adds those by the weights to `gradient`
    /// and returns those by the inputs.
    pub fn backward(
        &self,
        pass: &Pass,
        masks: &[[f32; TOP]],
        slopes: &[Vec<f32>],
        gradient: &mut [f32],
    ) -> Vec<[f32; INPUT]> {
        pulp::Arch::new().dispatch(Backward(self, pass, masks, slopes, gradient))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_is_a_finite_difference() {
        let mut angle = 0f32;
        let mut uniform = || {
            angle += 1.0;
            (angle * angle).sin()
        };
        let network = Network::random(5, &mut uniform);
        let inputs: Vec<[f32; INPUT]> = (0..3).map(|_| std::array::from_fn(|_| uniform())).collect();
        let masks = vec![[1.0; TOP]; 3];
        let loss =
            |network: &Network| -network.forward(&inputs, &masks).probabilities.iter().map(|p| p[0].ln()).sum::<f32>();
        let pass = network.forward(&inputs, &masks);
        let mut slopes = pass.probabilities.clone();
        slopes.iter_mut().for_each(|slope| slope[0] -= 1.0);
        let mut gradient = vec![0.0; network.weights.len()];
        network.backward(&pass, &masks, &slopes, &mut gradient);
        for index in (0..gradient.len()).step_by(331) {
            let [up, down] = [0.02, -0.02].map(|step| {
                let mut network = network.clone();
                network.weights[index] += step;
                loss(&network)
            });
            assert!((gradient[index] - (up - down) / 0.04).abs() < 1e-3, "weight {index}");
        }
    }
}
