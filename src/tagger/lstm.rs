//! One direction of an LSTM over a batch of sentences, and its gradient.

use std::ops::Range;

use super::activation::{sigmoid, tanh};
use super::layer::{Layer, add};
use super::matrix::Matrix;

/// The width of an embedding, and of the state. Both are part of the model format.
pub(crate) const INPUT: usize = 64;
pub(crate) const STATE: usize = 64;
/// Input, forget, output and candidate.
pub(crate) const GATES: usize = 4 * STATE;

type State = [f32; STATE];

/// The layers that lead to the gates: from the input, and from the last state.
pub(crate) struct Lstm<'a>(pub &'a Layer, pub &'a Layer);

/// A pass over a batch. It has a row for each word, in the order of reading: every sentence's first
/// word, then the second of those that have one, and so on.
pub(crate) struct Reading {
    /// Each row's place in the batch.
    pub words: Vec<usize>,
    pub states: Vec<State>,
    /// For each time step, its rows, and where the same sentences' rows begin in the step before.
    steps: Vec<(Range<usize>, Option<usize>)>,
    inputs: Vec<[f32; INPUT]>,
    gates: Vec<f32>,
    memories: Vec<State>,
}

impl Lstm<'_> {
    /// `sentences` are ranges of `inputs`, longest first.
    pub fn read(&self, inputs: &[[f32; INPUT]], sentences: &[Range<usize>], backwards: bool) -> Reading {
        let (mut words, mut steps, mut before) = (Vec::with_capacity(inputs.len()), Vec::new(), None);
        for time in 0..sentences.first().map_or(0, Range::len) {
            let (start, unfinished) = (words.len(), sentences.iter().take_while(|sentence| sentence.len() > time));
            words.extend(unfinished.map(|words| if backwards { words.end - 1 - time } else { words.start + time }));
            steps.push((start..words.len(), before.replace(start)));
        }
        let inputs: Vec<_> = words.iter().map(|&word| inputs[word]).collect();
        let (gates, states) = (self.0.apply(Matrix::of(&inputs)), vec![[0.0; STATE]; words.len()]);
        let mut reading = Reading { words, memories: states.clone(), states, steps, inputs, gates };
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || self.recur(&mut reading),
        );
        reading
    }

    #[inline(always)]
    fn recur(&self, reading: &mut Reading) {
        for (rows, before) in reading.steps.iter().cloned() {
            let all = &mut reading.gates[rows.start * GATES..rows.end * GATES];
            if let Some(before) = before {
                self.1.add_to(Matrix::of(&reading.states[before..][..rows.len()]), all);
            }
            for (sentence, (row, gates)) in rows.zip(all.as_chunks_mut::<GATES>().0).enumerate() {
                gates[..3 * STATE].iter_mut().for_each(|gate| *gate = sigmoid(*gate));
                gates[3 * STATE..].iter_mut().for_each(|gate| *gate = tanh(*gate));
                let mut memory = before.map_or([0.0; STATE], |before| reading.memories[before + sentence]);
                for (i, state) in reading.states[row].iter_mut().enumerate() {
                    let [input, forget, output, candidate] = four(gates, i);
                    memory[i] = forget * memory[i] + input * candidate;
                    *state = output * tanh(memory[i]);
                }
                reading.memories[row] = memory;
            }
        }
    }

    /// Given the slopes of a loss by each row's state, adds those by the weights to `gradients` and
    /// returns those by each row's input.
    pub fn backward(&self, reading: &Reading, mut states: Vec<State>, gradients: &mut [Vec<f32>]) -> Vec<f32> {
        let (reversed, count) = (self.1.reversed(), states.len());
        let (mut gates, mut memories) = (vec![[0.0; GATES]; count], vec![[0.0; STATE]; count]);
        let mut last_states = vec![[0.0; STATE]; count];
        for (rows, before) in reading.steps.iter().cloned().rev() {
            for (sentence, row) in rows.clone().enumerate() {
                let (mut memory, before) = (memories[row], before.map(|before| before + sentence));
                let last_memory = before.map_or([0.0; STATE], |before| reading.memories[before]);
                let (open, slopes) = (&reading.gates.as_chunks().0[row], &mut gates[row]);
                let (own, by_state) = (&reading.memories[row], &states[row]);
                pulp::Arch::new().dispatch(
                    #[inline(always)]
                    || {
                        for i in 0..STATE {
                            let ([input, forget, output, candidate], squashed) = (four(open, i), tanh(own[i]));
                            memory[i] += by_state[i] * output * (1.0 - squashed * squashed);
                            slopes[i] = memory[i] * candidate * input * (1.0 - input);
                            slopes[STATE + i] = memory[i] * last_memory[i] * forget * (1.0 - forget);
                            slopes[2 * STATE + i] = by_state[i] * squashed * output * (1.0 - output);
                            slopes[3 * STATE + i] = memory[i] * input * (1.0 - candidate * candidate);
                            memory[i] *= forget;
                        }
                    },
                );
                if let Some(before) = before {
                    add(&mut memories[before], &memory);
                    last_states[row] = reading.states[before];
                }
            }
            if let Some(before) = before {
                Matrix::of(&gates[rows.clone()]).multiply(&reversed, states[before..][..rows.len()].as_flattened_mut());
            }
        }
        let later = reading.steps.first().map_or(0, |(first, _)| first.end)..;
        self.1.add_gradient(Matrix::of(&last_states[later.clone()]), gates[later].as_flattened(), &mut gradients[1]);
        self.0.backward(Matrix::of(&reading.inputs), gates.as_flattened(), &mut gradients[0])
    }
}

/// The gates of one unit.
#[inline(always)]
fn four(gates: &[f32; GATES], unit: usize) -> [f32; 4] {
    [gates[unit], gates[STATE + unit], gates[2 * STATE + unit], gates[3 * STATE + unit]]
}
