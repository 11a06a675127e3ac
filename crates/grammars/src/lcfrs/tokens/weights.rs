//! The prefix weight that each token would give, by one walk of the trie.
//!
//! A node of the trie has a weighted sum of states, whose own weights are normalised. A sum of a few stacks is split into a
//! state for each. So where a text is ambiguous, as under a hidden Markov model, states still recur, though their shares do not.

use smallvec::SmallVec;

use super::automaton::{Automaton, DEAD, UNTRIED};
use super::spelling::Spelling;
use super::stack::{Wait, normalise};
use super::vocabulary::Trie;
use crate::Result;
use crate::algebra::Wide;
use crate::formalism::Meter;

/// The most stacks of a sum that is split.
const FEW_STACKS: usize = 8;
/// The most terms at a node. More are joined, since only within a state do stacks share their frames.
const MOST_TERMS: usize = 24;

/// A multiple of a state.
#[derive(Clone, Copy)]
struct Term {
    state: u32,
    weight: Wide,
    /// That of the state itself.
    mass: Wide,
}

type Sum = SmallVec<[Term; 1]>;

struct Walk<'a> {
    spelling: &'a Spelling,
    automaton: Automaton<'a>,
    /// What the arcs lead to, and the bytes that it takes.
    targets: Vec<Sum>,
    bytes: usize,
    /// The terms of each node on the path to the one in hand.
    path: Vec<Term>,
}

pub(super) fn log_weights(spelling: &Spelling, trie: &Trie, waits: &[Wait], meter: &Meter) -> Result<Vec<f64>> {
    let automaton = Automaton::new(spelling, meter);
    let mut walk = Walk { spelling, automaton, targets: Vec::new(), bytes: 0, path: Vec::new() };
    walk.path = walk.terms(waits.to_vec()).into_vec();
    // Where the terms of each depth begin in the path.
    let (mut weights, mut starts) = (vec![f64::NEG_INFINITY; trie.size], vec![0; trie.depth + 2]);
    let mut at = 0;
    while let Some(node) = trie.nodes.get(at as usize) {
        let depth = node.depth as usize;
        if depth > 0 {
            walk.path.truncate(starts[depth]);
            walk.descend(starts[depth - 1], node.byte)?;
        }
        let (terms, tokens) = (&walk.path[starts[depth]..], trie.tokens(at..at + 1));
        if !terms.is_empty() && !tokens.is_empty() {
            let ln = terms.iter().fold(Wide::ZERO, |sum, term| sum + term.weight * term.mass).ln();
            tokens.iter().for_each(|&token| weights[token as usize] = ln);
        }
        meter.tick(terms.len())?;
        (at, starts[depth + 1]) = (if terms.is_empty() { node.end } else { at + 1 }, walk.path.len());
    }
    Ok(weights)
}

impl Walk<'_> {
    /// Adds to the path what its terms from `start` on become after `byte`.
    #[inline]
    fn descend(&mut self, start: usize, byte: u8) -> Result<()> {
        let end = self.path.len();
        for from in start..end {
            let target = match self.automaton.arcs[self.automaton.arc(self.path[from].state, byte)] {
                UNTRIED => self.learn(from, byte)?,
                known => known,
            };
            for term in self.targets.get(target as usize).into_iter().flatten() {
                let weight = self.path[from].weight * term.weight;
                match self.path[end..].iter_mut().find(|other| other.state == term.state) {
                    Some(other) => other.weight += weight,
                    None => self.path.push(Term { weight, ..*term }),
                }
            }
        }
        if self.path.len() - end > MOST_TERMS {
            self.join(end);
        }
        Ok(())
    }

    /// Makes the arc from a term of the path, and returns its target.
    #[inline(never)]
    fn learn(&mut self, from: usize, byte: u8) -> Result<u32> {
        if self.automaton.make_room(self.bytes, self.path.iter_mut().map(|term| &mut term.state)) {
            (self.targets, self.bytes) = Default::default();
        }
        let (state, mut target) = (self.path[from].state, DEAD);
        let waits = self.automaton.step(state, byte)?;
        if !waits.is_empty() {
            let sum = self.terms(waits);
            (target, self.bytes) = (self.targets.len() as u32, self.bytes + (2 + sum.len()) * size_of::<Sum>());
            self.targets.push(sum);
        }
        let arc = self.automaton.arc(state, byte);
        self.automaton.arcs[arc] = target;
        Ok(target)
    }

    fn term(&mut self, mut waits: Vec<Wait>) -> Term {
        let weight = normalise(waits.iter_mut());
        Term { weight, mass: self.spelling.mass(&waits), state: self.automaton.state(waits) }
    }

    fn terms(&mut self, waits: Vec<Wait>) -> Sum {
        match waits.len() {
            ..=FEW_STACKS => waits.into_iter().map(|wait| self.term(vec![wait])).collect(),
            _ => [self.term(waits)].into(),
        }
    }

    /// Makes one term of those from `start` on.
    #[cold]
    fn join(&mut self, start: usize) {
        let mut waits = Vec::new();
        for term in self.path.drain(start..) {
            waits.extend(self.automaton.waits(term.state).iter().map(|wait| wait.times(term.weight)));
        }
        let term = self.term(waits);
        self.path.push(term);
    }
}
