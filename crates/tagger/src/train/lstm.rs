//! One direction of an LSTM over a batch of sentences, and its gradient.

use std::ops::Range;

use rand_pcg::Pcg64;

use super::linear::Linear;
use crate::inference::floats::tanh;
use crate::inference::lstm::step;
use crate::inference::matrix::{Packed, add_to, rows};

pub(super) const STATE: usize = 128;
const GATES: usize = crate::inference::lstm::GATES * STATE;

pub(super) struct Lstm {
    is_backward: bool,
    pub from_input: Linear,
    /// Its biases stay zero.
    pub from_state: Linear,
}

/// A pass over a batch. It has a row for each word, in the order of reading: every sentence's first word, then the
/// second of those that have one, and so on.
pub(super) struct Pass {
    /// Each row's place in the batch.
    words: Vec<usize>,
    /// For each time step, its rows, and where the same sentences' rows begin in the step before.
    steps: Vec<(Range<usize>, Option<usize>)>,
    inputs: Vec<f32>,
    gates: Vec<[f32; GATES]>,
    memories: Vec<[f32; STATE]>,
    states: Vec<[f32; STATE]>,
}

impl Pass {
    /// In the order of the batch.
    pub fn states(&self) -> Vec<f32> {
        scatter(self.states.as_flattened(), &self.words)
    }
}

/// Puts each row in its place.
fn scatter(values: &[f32], places: &[usize]) -> Vec<f32> {
    let (width, mut placed) = (values.len() / places.len(), vec![0.0; values.len()]);
    values.chunks(width).zip(places).for_each(|(row, place)| placed[place * width..][..width].copy_from_slice(row));
    placed
}

impl Lstm {
    pub fn new(inputs: usize, is_backward: bool, random: &mut Pcg64) -> Self {
        let mut from_input = Linear::new(inputs, GATES, random);
        // Forget gates start open.
        from_input.biases.weights[STATE..2 * STATE].fill(1.0);
        Self { is_backward, from_input, from_state: Linear::new(STATE, GATES, random) }
    }

    /// `sentences` are ranges of the rows of `inputs`, longest first.
    pub fn forward(&self, inputs: &[f32], sentences: &[Range<usize>]) -> Pass {
        let (mut words, mut steps, mut before) = (Vec::new(), Vec::new(), None);
        for time in 0..sentences[0].len() {
            let (start, unfinished) = (words.len(), sentences.iter().take_while(|sentence| sentence.len() > time));
            words.extend(unfinished.map(|all| if self.is_backward { all.end - 1 - time } else { all.start + time }));
            steps.push((start..words.len(), before.replace(start)));
        }
        let width = inputs.len() / words.len();
        let inputs = words.iter().map(|word| &inputs[word * width..][..width]).collect::<Vec<_>>().concat();
        let mut gates = self.from_input.forward(&inputs).as_chunks::<GATES>().0.to_vec();
        let (mut memories, mut states) = (vec![[0.0; STATE]; words.len()], vec![[0.0; STATE]; words.len()]);
        let recurrent = Packed::new(self.from_state.weights().transposed());
        for (now, before) in steps.iter().cloned() {
            if let Some(before) = before.map(|start| start..start + now.len()) {
                let last_states = rows(states[before.clone()].as_flattened(), STATE);
                recurrent.add_product(last_states, gates[now.clone()].as_flattened_mut());
                memories.copy_within(before, now.start);
            }
            now.for_each(|row| step(&mut gates[row], &mut memories[row], &mut states[row]));
        }
        Pass { words, steps, inputs, gates, memories, states }
    }

    /// `slopes` gives those of a loss by a word's state. Adds to the gradient, and returns the slopes by the inputs.
    pub fn backward<'a>(&mut self, pass: &Pass, slopes: impl Fn(usize) -> &'a [f32]) -> Vec<f32> {
        let (count, recurrent) = (pass.words.len(), Packed::new(self.from_state.weights()));
        let (mut by_state, mut by_memory) = (vec![[0.0; STATE]; count], vec![[0.0; STATE]; count]);
        let (mut by_gate, mut last_states) = (vec![[0.0; GATES]; count], vec![[0.0; STATE]; count]);
        let mut squashed = pass.memories.clone();
        tanh(squashed.as_flattened_mut());
        for (now, before) in pass.steps.iter().cloned().rev() {
            for (sentence, row) in now.clone().enumerate() {
                add_to(&mut by_state[row], slopes(pass.words[row]));
                let before = before.map(|start| start + sentence);
                let last_memory = before.map_or(&[0.0; STATE], |before| &pass.memories[before]);
                let mut memory = by_memory[row];
                by_gate[row] = undo_step(&pass.gates[row], last_memory, &squashed[row], &by_state[row], &mut memory);
                if let Some(before) = before {
                    (by_memory[before], last_states[row]) = (memory, pass.states[before]);
                }
            }
            if let Some(start) = before {
                let earlier = by_state[start..][..now.len()].as_flattened_mut();
                recurrent.add_product(rows(by_gate[now].as_flattened(), GATES), earlier);
            }
        }
        self.from_state.add_matrix_gradient(last_states.as_flattened(), by_gate.as_flattened());
        scatter(&self.from_input.backward(&pass.inputs, by_gate.as_flattened()), &pass.words)
    }
}

/// The slopes by the gates' sums. `by_memory` goes in as this step's, and comes out as the last step's.
fn undo_step(
    gates: &[f32; GATES],
    last_memory: &[f32; STATE],
    squashed_memory: &[f32; STATE],
    by_state: &[f32; STATE],
    by_memory: &mut [f32; STATE],
) -> [f32; GATES] {
    let mut slopes = [0.0; GATES];
    for (unit, memory) in by_memory.iter_mut().enumerate() {
        let [input, forget, output, candidate] = [0, 1, 2, 3].map(|gate| gates[gate * STATE + unit]);
        let squashed = squashed_memory[unit];
        *memory += by_state[unit] * output * (1.0 - squashed * squashed);
        slopes[unit] = *memory * candidate * input * (1.0 - input);
        slopes[STATE + unit] = *memory * last_memory[unit] * forget * (1.0 - forget);
        slopes[2 * STATE + unit] = by_state[unit] * squashed * output * (1.0 - output);
        slopes[3 * STATE + unit] = *memory * input * (1.0 - candidate * candidate);
        *memory *= forget;
    }
    slopes
}
