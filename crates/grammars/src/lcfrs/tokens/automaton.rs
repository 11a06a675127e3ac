//! Steps, remembered for one walk of the vocabulary's trie.
//!
//! Equal sums of stacks are one state of an automaton, which is built as far as the walk needs it. Inside a string there are
//! a dozen states for 100,000 nodes, so a node costs one look-up.

use hashbrown::HashMap;

use super::spelling::Spelling;
use super::stack::{Fingerprint, Wait};
use super::step::Stepper;
use crate::Result;
use crate::formalism::Meter;

/// The value of an arc whose step is yet to be made.
pub(super) const UNTRIED: u32 = u32::MAX;
/// That of an arc whose byte cannot come next.
pub(super) const DEAD: u32 = u32::MAX - 1;

pub(super) struct Automaton<'a> {
    spelling: &'a Spelling,
    meter: &'a Meter,
    stepper: Stepper<'a>,
    /// A row for each state, with what the walk notes of each kind of byte. A state is the place of its row.
    pub arcs: Vec<u32>,
    states: Vec<Vec<Wait>>,
    known: HashMap<Fingerprint, u32>,
    /// What the states take, without their frames.
    bytes: usize,
}

impl<'a> Automaton<'a> {
    pub fn new(spelling: &'a Spelling, meter: &'a Meter) -> Self {
        let (arcs, states, known) = Default::default();
        Self { spelling, meter, stepper: Stepper::new(spelling), arcs, states, known, bytes: 0 }
    }

    fn width(&self) -> usize {
        usize::from(self.spelling.kinds[255]) + 1
    }

    /// Its place in `arcs`.
    #[inline]
    pub fn arc(&self, state: u32, byte: u8) -> usize {
        state as usize + usize::from(self.spelling.kinds[usize::from(byte)])
    }

    pub fn waits(&self, state: u32) -> &[Wait] {
        &self.states[state as usize / self.width()]
    }

    pub fn step(&mut self, state: u32, byte: u8) -> Result<Vec<Wait>> {
        let waits = &self.states[state as usize / self.width()];
        self.stepper.step(waits, byte, self.meter)
    }

    pub fn state(&mut self, waits: Vec<Wait>) -> u32 {
        let fingerprint = waits.iter().fold(Fingerprint::default(), |sum, wait| sum.with_wait(0, wait));
        let (fresh, width) = (self.arcs.len() as u32, self.width());
        let state = *self.known.entry(fingerprint).or_insert(fresh);
        if state == fresh {
            self.bytes += 128 + waits.capacity() * size_of::<Wait>() + 8 * width;
            self.arcs.resize(self.arcs.len() + width, UNTRIED);
            self.states.push(waits);
        }
        state
    }

    /// If it has outgrown its room, with `more` bytes of the walk's own, forgets all arcs, and all states but `kept`.
    /// Returns whether it did.
    pub fn make_room<'k>(&mut self, more: usize, kept: impl Iterator<Item = &'k mut u32>) -> bool {
        const MOST_BYTES: usize = 64 << 20;
        if self.bytes + self.stepper.made + more <= MOST_BYTES.min(self.meter.budget().memory_limit() / 8) {
            return false;
        }
        let (states, width) = (std::mem::take(&mut self.states), self.width());
        (self.arcs, self.known, self.bytes, self.stepper.made) = Default::default();
        kept.for_each(|state| *state = self.state(states[*state as usize / width].clone()));
        true
    }
}
