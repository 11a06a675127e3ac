//! A bidirectional LSTM.

use super::floats::{sigmoid, tanh};
use super::layer::Affine;
use super::matrix::add_to;
use crate::Result;
use crate::formalism::Meter;

/// Input, forget, output and candidate.
pub(crate) const GATES: usize = 4;

/// One time step. `gates` go in as sums and come out squashed, and `memory` goes in as the last step's.
#[inline]
pub(crate) fn step(gates: &mut [f32], memory: &mut [f32], state: &mut [f32]) {
    let width = state.len();
    let (switches, candidates) = gates.split_at_mut(3 * width);
    sigmoid(switches);
    tanh(candidates);
    let (input, forget, output) = (&switches[..width], &switches[width..2 * width], &switches[2 * width..]);
    for (((memory, input), forget), candidate) in memory.iter_mut().zip(input).zip(forget).zip(candidates) {
        *memory = forget * *memory + input * *candidate;
    }
    state.copy_from_slice(memory);
    tanh(state);
    state.iter_mut().zip(output).for_each(|(state, output)| *state *= output);
}

pub(super) struct BiLstm<L> {
    width: usize,
    /// Forwards and backwards, the layers that lead to the gates from the input and from the last state.
    directions: [(L, L); 2],
}

impl<L: Affine> BiLstm<L> {
    /// `layer` reads a layer with so many inputs and outputs.
    pub fn read(inputs: usize, width: usize, mut layer: impl FnMut(usize, usize) -> Result<L>) -> Result<Self> {
        let mut direction = || Ok::<_, crate::Error>((layer(inputs, GATES * width)?, layer(width, GATES * width)?));
        Ok(Self { width, directions: [direction()?, direction()?] })
    }

    /// For each of `words` rows of inputs, the forward state and then the backward one.
    pub fn apply(&self, words: usize, inputs: &[f32], meter: &Meter) -> Result<Vec<f32>> {
        let width = self.width;
        let mut states = vec![0.0; words * 2 * width];
        for (direction, (from_input, from_state)) in self.directions.iter().enumerate() {
            let (mut all, mut memory, mut state) = (from_input.apply(inputs), vec![0.0; width], vec![0.0; width]);
            for time in 0..words {
                meter.tick(width)?;
                let word = if direction == 0 { time } else { words - 1 - time };
                let gates = &mut all[word * GATES * width..][..GATES * width];
                if time > 0 {
                    add_to(gates, &from_state.apply(&state));
                }
                step(gates, &mut memory, &mut state);
                states[(2 * word + direction) * width..][..width].copy_from_slice(&state);
            }
        }
        Ok(states)
    }
}
