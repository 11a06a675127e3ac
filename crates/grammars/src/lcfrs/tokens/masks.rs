//! Which tokens a sum of stacks allows, remembered by its top.
//!
//! Most tokens are settled by the top few frames, whatever lies below. So the stacks are cut off just below their top, and
//! the trie is walked. That leaves some nodes in doubt, for which the cut is moved down, until none is left. Each such
//! *verdict* is remembered by the frames above its cut. A mask is the union of a few verdicts, at any depth of nesting.
//!
//! Frames are copied for a walk with every weight ∞. That is the Boolean semiring, in which more of them are equal.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::automaton::{Automaton, DEAD, UNTRIED};
use super::spelling::Spelling;
use super::stack::{Fingerprint, Frame, Kind, Place, Wait};
use super::step::Stepper;
use super::vocabulary::{Node, Trie};
use crate::Result;
use crate::algebra::Wide;
use crate::formalism::Meter;

/// What one cut settles, of the nodes that the cut before it left in doubt.
#[derive(Default)]
struct Verdict {
    /// The tokens that are allowed: many as bits, or else a few by their numbers.
    bits: Vec<u32>,
    tokens: Vec<u32>,
    doubts: Vec<Range<u32>>,
}

fn set(bits: &mut [u32], token: u32) {
    bits[token as usize / 32] |= 1 << (token % 32);
}

/// The value of an arc after which only the frames below the cut can tell.
const DOUBTFUL: u32 = DEAD - 1;

/// Makes the arc from the last state of a path, and returns where it leads.
#[inline(never)]
fn learn(automaton: &mut Automaton<'_>, path: &mut [u32], byte: u8) -> Result<u32> {
    automaton.make_room(0, path.iter_mut());
    let from = path[path.len() - 1];
    let (waits, arc) = (automaton.step(from, byte)?, automaton.arc(from, byte));
    let target = match waits.as_slice() {
        [] => DEAD,
        [only] if only.then.frame.kind == Kind::EnteredHole => DOUBTFUL,
        _ => automaton.state(waits),
    };
    automaton.arcs[arc] = target;
    Ok(target)
}

impl Verdict {
    /// Walks the `open` nodes, which are in order, and whose other ancestors are alive.
    fn new(spelling: &Spelling, trie: &Trie, waits: Vec<Wait>, open: &[Range<u32>], meter: &Meter) -> Result<Self> {
        let mut automaton = Automaton::new(spelling, meter);
        // The state at each depth above the node in hand.
        let (mut path, mut at) = (vec![automaton.state(waits); trie.depth + 1], 1);
        let (mut verdict, mut alive) = (Self::default(), Vec::new());
        for nodes in open {
            meter.tick(nodes.len() / 16)?;
            let mut alive_from = nodes.start;
            while at < nodes.end {
                let Node { byte, depth, end } = trie.nodes[at as usize];
                if end <= nodes.start {
                    at = end;
                    continue;
                }
                let state = match automaton.arcs[automaton.arc(path[depth as usize - 1], byte)] {
                    UNTRIED => learn(&mut automaton, &mut path[..depth as usize], byte)?,
                    known => known,
                };
                if state < DOUBTFUL {
                    (path[depth as usize], at) = (state, at + 1);
                    continue;
                }
                match verdict.doubts.last_mut() {
                    _ if state == DEAD => {}
                    Some(last) if last.end == at => last.end = end,
                    _ => verdict.doubts.push(at..end),
                }
                alive.extend((alive_from < at).then_some(alive_from..at));
                (alive_from, at) = (end, end);
            }
            alive.push(alive_from..nodes.end);
        }
        let tokens = alive.into_iter().map(|nodes| trie.tokens(nodes));
        if tokens.clone().map(<[u32]>::len).sum::<usize>() > trie.size / 64 {
            verdict.bits = vec![0; trie.size.div_ceil(32)];
            tokens.flatten().for_each(|&token| set(&mut verdict.bits, token));
        } else {
            verdict.tokens = tokens.flatten().copied().collect();
        }
        verdict.tokens.shrink_to_fit();
        verdict.doubts.shrink_to_fit();
        Ok(verdict)
    }

    /// With its share of the table.
    fn bytes(&self) -> usize {
        256 + size_of_val(&self.bits[..]) + size_of_val(&self.tokens[..]) + size_of_val(&self.doubts[..])
    }
}

/// The top of a sum of stacks.
struct Cut<'a> {
    waits: &'a [Wait],
    /// The frames that were met, the nearest to the top first, and the place of each among them.
    frames: Vec<&'a Frame>,
    places: HashMap<Fingerprint, u32>,
    /// How many of them are above the cut, and in how many layers.
    kept: usize,
    layers: usize,
    /// Of what is above the cut, without its weights.
    fingerprint: Fingerprint,
}

impl<'a> Cut<'a> {
    fn new(waits: &'a [Wait]) -> Self {
        let (frames, places) = (Vec::with_capacity(14), HashMap::with_capacity(14));
        let mut cut = Self { waits, frames, places, kept: 0, layers: 0, fingerprint: Fingerprint::default() };
        waits.iter().for_each(|wait| cut.note(0, wait));
        cut
    }

    fn note(&mut self, after: u32, Wait { wanted, then, .. }: &'a Wait) {
        let fresh = self.frames.len() as u32;
        let place = *self.places.entry(then.frame.fingerprint).or_insert(fresh);
        self.frames.extend((place == fresh).then_some(&*then.frame));
        self.fingerprint = self.fingerprint.with_numbers([after, *wanted, place, then.member]);
    }

    /// Moves it down by a layer, or by half as many as there are.
    fn lower(&mut self, meter: &Meter) -> Result<()> {
        for _ in 0..(self.layers / 2).max(1) {
            for frame in self.kept..self.frames.len() {
                let Frame { exits, recursion, .. } = self.frames[frame];
                meter.tick(8 * exits.len())?;
                self.fingerprint = self.fingerprint.with_numbers([u32::MAX, recursion.unwrap_or(u32::MAX), 0, 0]);
                exits.iter().for_each(|(after, exit)| self.note(*after, exit));
                self.kept += 1;
            }
            self.layers += 1;
        }
        Ok(())
    }

    /// The stacks with no weights, and a hole for all that is below the cut.
    fn copy(&self, spelling: &Spelling, meter: &Meter) -> Result<Vec<Wait>> {
        let (mut stepper, hole) = (Stepper::new(spelling), Frame::bare(Kind::Hole, spelling.onward));
        let copy = |wait: &Wait, copies: &[Option<Arc<Frame>>]| {
            let frame = copies[self.places[&wait.then.frame.fingerprint] as usize].clone();
            let then = frame.map_or_else(|| hole.clone(), |frame| Place { frame, member: wait.then.member });
            Wait { wanted: wait.wanted, weight: Wide::INFINITY, then }
        };
        let (mut order, mut copies) = (Vec::from_iter(0..self.kept), vec![None; self.frames.len()]);
        order.sort_by_key(|&place| self.frames[place].height);
        for place in order {
            let Frame { exits, recursion, .. } = self.frames[place];
            let exits = exits.iter().map(|(after, exit)| (*after, copy(exit, &copies))).collect();
            copies[place] = Some(stepper.frame(*recursion, exits, meter)?.1);
        }
        Ok(self.waits.iter().map(|wait| copy(wait, &copies)).collect())
    }
}

#[derive(Default)]
struct Verdicts {
    by_top: HashMap<Fingerprint, Arc<Verdict>>,
    bytes: usize,
}

/// The verdicts of one grammar and vocabulary. All are forgotten when they outgrow their room.
pub(super) struct Masks {
    verdicts: Mutex<Verdicts>,
    room: usize,
}

impl Masks {
    pub fn new(room: usize) -> Self {
        Self { verdicts: Mutex::default(), room }
    }

    fn verdicts(&self) -> MutexGuard<'_, Verdicts> {
        self.verdicts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn remember(&self, top: Fingerprint, verdict: Verdict) -> Arc<Verdict> {
        let (bytes, verdict, mut verdicts) = (verdict.bytes(), Arc::new(verdict), self.verdicts());
        if verdicts.bytes + bytes > self.room {
            *verdicts = Verdicts::default();
        }
        if bytes <= self.room {
            verdicts.bytes += bytes;
            verdicts.by_top.insert(top, verdict.clone());
        }
        verdict
    }

    /// A bit for each token.
    pub fn allowed(&self, spelling: &Spelling, trie: &Trie, waits: &[Wait], meter: &Meter) -> Result<Vec<u32>> {
        let (mut bits, mut cut) = (vec![0; trie.size.div_ceil(32)], Cut::new(waits));
        let (all, mut previous) = (0..trie.nodes.len() as u32, None::<Arc<Verdict>>);
        if waits.is_empty() {
            return Ok(bits);
        }
        loop {
            let known = self.verdicts().by_top.get(&cut.fingerprint).cloned();
            let open = previous.as_ref().map_or(std::slice::from_ref(&all), |previous| &previous.doubts);
            let verdict = match known {
                Some(verdict) => verdict,
                None => {
                    let top = cut.copy(spelling, meter)?;
                    self.remember(cut.fingerprint, Verdict::new(spelling, trie, top, open, meter)?)
                }
            };
            bits.iter_mut().zip(&verdict.bits).for_each(|(word, own)| *word |= own);
            verdict.tokens.iter().for_each(|&token| set(&mut bits, token));
            if verdict.doubts.is_empty() {
                return Ok(bits);
            }
            cut.lower(meter)?;
            previous = Some(verdict);
        }
    }
}
