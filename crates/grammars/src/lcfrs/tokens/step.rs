//! One byte's change to a sum of stacks: Earley's parser with forward weights, whose origins are frames.
//!
//! ```text
//! X · K   ⊢  K                 if X can be empty                     return
//! K       ⊢  Y · K′            for each exit of K                    return
//! A · K   ⊢  X · (Y · K)       for a corner A → X Y                  predict
//! b · K   ⊢  K                 if the range b has the byte           scan
//! ```
//!
//! Only what can begin with the byte is followed. All the stacks that want one symbol become one frame, so a step is
//! polynomial. A frame that would only lead to one other is that other, so right recursion takes no room.
//!
//! It exists beside [`Prefix`](crate::lcfrs::Prefix) because a step touches only the symbols that the byte concerns, and
//! because its states can be compared. It loses on a large ambiguous grammar, where dense arrays are faster.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::spelling::{NOTHING, Spelling};
use super::stack::{Fingerprint, Frame, Kind, Place, Wait, normalise};
use crate::Result;
use crate::algebra::{Inside, Wide};
use crate::formalism::Meter;

/// Values by a key, the least first.
struct Queue<K, V> {
    keys: BinaryHeap<Reverse<(K, u32)>>,
    values: Vec<Option<V>>,
}

impl<K: Ord + Copy, V> Queue<K, V> {
    fn new() -> Self {
        Self { keys: BinaryHeap::new(), values: Vec::new() }
    }

    fn push(&mut self, key: K, value: V) {
        if self.keys.is_empty() {
            self.values.clear();
        }
        self.keys.push(Reverse((key, self.values.len() as u32)));
        self.values.push(Some(value));
    }

    fn least(&self) -> Option<K> {
        self.keys.peek().map(|least| least.0.0)
    }

    /// The next value, if it has this key.
    fn pop(&mut self, key: K) -> Option<V> {
        self.least().filter(|&least| least == key)?;
        self.values[self.keys.pop()?.0.1 as usize].take()
    }

    fn bytes(&self) -> usize {
        self.keys.capacity() * size_of::<(K, u32)>() + self.values.capacity() * size_of::<V>()
    }
}

/// Makes steps, and keeps its buffers between them. After an error it is of no more use.
pub(super) struct Stepper<'a> {
    spelling: &'a Spelling,
    /// The byte in hand.
    byte: u8,
    /// The places that are reached with no byte, from the highest frame down.
    returns: Queue<Reverse<(usize, Fingerprint)>, (Place, Wide)>,
    /// By component: a symbol that has the byte as its first, and what follows it.
    predictions: Queue<u32, (u32, Wait)>,
    /// What follows the byte.
    scanned: Vec<Wait>,
    entered_hole: Option<Place>,
    /// The bytes of all the frames that it has made.
    pub made: usize,
}

impl<'a> Stepper<'a> {
    /// A frame with at most so many exits is copied where it would only be led to, so that such frames form no chain.
    const FEW_EXITS: usize = 8;

    pub fn new(spelling: &'a Spelling) -> Self {
        let (returns, predictions) = (Queue::new(), Queue::new());
        Self { spelling, byte: 0, returns, predictions, scanned: Vec::new(), entered_hole: None, made: 0 }
    }

    pub fn read(&mut self, waits: &[Wait], bytes: &[u8], meter: &Meter) -> Result<Vec<Wait>> {
        let Some((&first, rest)) = bytes.split_first() else { return Ok(waits.to_vec()) };
        let waits = self.step(waits, first, meter)?;
        rest.iter().try_fold(waits, |waits, &byte| self.step(&waits, byte, meter))
    }

    /// What is left after `byte`, in an order that depends on nothing else. It is empty if the byte cannot come next.
    pub fn step(&mut self, waits: &[Wait], byte: u8, meter: &Meter) -> Result<Vec<Wait>> {
        self.byte = byte;
        meter.tick(waits.len())?;
        waits.iter().for_each(|wait| self.offer(wait, Wide::ONE));
        while let Some(key) = self.returns.least() {
            let Some((Place { frame, member }, weight)) = self.returns.pop(key) else { break };
            let mut found: SmallVec<[Wide; 4]> = smallvec![Wide::ZERO; frame.masses.len()];
            found[member as usize] = weight;
            while let Some((place, weight)) = self.returns.pop(key) {
                found[place.member as usize] += weight;
            }
            self.resume(&frame, &mut found, meter)?;
            meter.afford(frame.bytes + self.returns.bytes() + 2 * self.predictions.bytes())?;
        }
        while let Some(component) = self.predictions.least() {
            self.predict(component, meter)?;
        }
        let mut scanned = std::mem::take(&mut self.scanned);
        scanned.sort_by_key(|wait| (wait.wanted, wait.then.key()));
        scanned.dedup_by(|later, earlier| earlier.absorb(later));
        Ok(scanned)
    }

    #[inline]
    fn offer(&mut self, Wait { wanted, weight, then }: &Wait, factor: Wide) {
        let symbol = &self.spelling.symbols[*wanted as usize];
        if symbol.first.has(self.byte) {
            self.begin(*wanted, Wait { wanted: NOTHING, weight: *weight * factor, then: then.clone() });
        }
        if symbol.empty != Wide::ZERO && then.frame.first.has(self.byte) {
            let key = Reverse((then.frame.height, then.frame.fingerprint));
            self.returns.push(key, (then.clone(), *weight * factor * symbol.empty));
        }
    }

    /// Notes that `symbol` begins with the byte, and that `rest` follows it.
    #[inline]
    fn begin(&mut self, symbol: u32, rest: Wait) {
        let own = &self.spelling.symbols[symbol as usize];
        match own.recursion.is_none() && self.spelling.corners.range(symbol).is_empty() {
            true => self.scanned.push(rest),
            false => self.predictions.push(own.component, (symbol, rest)),
        }
    }

    /// Goes on after the members of a frame, which were `found` with these weights.
    fn resume(&mut self, frame: &Arc<Frame>, found: &mut [Wide], meter: &Meter) -> Result<()> {
        let Spelling { symbols, recursions, alphabet, .. } = self.spelling;
        if frame.kind != Kind::Known {
            let then = self.entered_hole.get_or_insert_with(|| Frame::bare(Kind::EnteredHole, *alphabet)).clone();
            self.scanned.push(Wait { wanted: NOTHING, weight: found[0], then });
        }
        if let Some(recursion) = frame.recursion.map(|recursion| &recursions[recursion as usize]) {
            meter.tick(recursion.corners.all().len() + recursion.lifts.operations().len())?;
            recursion.lifts.solve(&Inside, found);
            for (corners, &weight) in recursion.corners.groups().zip(&*found).filter(|(_, w)| **w != Wide::ZERO) {
                for corner in corners {
                    if symbols[corner.sibling as usize].first.has(self.byte) {
                        let then = Place { frame: frame.clone(), member: symbols[corner.head as usize].member };
                        self.begin(corner.sibling, Wait { wanted: NOTHING, weight: weight * corner.factor, then });
                    }
                }
            }
        }
        for (member, exit) in frame.exits.iter().filter(|(member, _)| found[*member as usize] != Wide::ZERO) {
            self.offer(exit, found[*member as usize]);
        }
        meter.tick(16 * frame.exits.len())
    }

    /// Gathers all that follows the symbols of a component, and begins their corners.
    fn predict(&mut self, component: u32, meter: &Meter) -> Result<()> {
        let Spelling { symbols, corners, recursions, .. } = self.spelling;
        let Some((symbol, rest)) = self.predictions.pop(component) else { return Ok(()) };
        let recursion = symbols[symbol as usize].recursion;
        let is_lone = recursion.is_none() && self.predictions.least() != Some(component);
        let (scale, Place { frame, member: offset }) = if is_lone && rest.wanted == NOTHING {
            (rest.weight, rest.then)
        } else {
            let all = [(symbol, rest)].into_iter().chain(std::iter::from_fn(|| self.predictions.pop(component)));
            let exits = all.map(|(symbol, rest)| (symbols[symbol as usize].member, rest)).collect();
            self.gather(recursion, exits, meter)?
        };
        let members = recursion.map_or(std::slice::from_ref(&symbol), |own| &recursions[own as usize].members);
        for (&head, member) in members.iter().zip(offset..) {
            meter.tick(4 * corners.range(head).len())?;
            for corner in corners.get(head) {
                if symbols[corner.child as usize].first.has(self.byte) {
                    let then = Place { frame: frame.clone(), member };
                    self.begin(corner.child, Wait { wanted: corner.sibling, weight: scale * corner.factor, then });
                }
            }
        }
        Ok(())
    }

    /// The sum of these exits, as a weight and the place of the first member.
    fn gather(&mut self, recursion: Option<u32>, mut exits: Vec<(u32, Wait)>, meter: &Meter) -> Result<(Wide, Place)> {
        let is_small = |frame: &Frame| frame.recursion.is_none() && (1..=Self::FEW_EXITS).contains(&frame.exits.len());
        let is_link =
            |exits: &[(u32, Wait)]| recursion.is_none() && matches!(exits, [(_, Wait { wanted: NOTHING, .. })]);
        merge(&mut exits);
        if exits.len() > 1 {
            let links = exits.extract_if(.., |(_, exit)| exit.wanted == NOTHING && is_small(&exit.then.frame));
            for (member, link) in links.collect::<SmallVec<[_; 2]>>() {
                exits.extend(link.then.frame.exits.iter().map(|(_, exit)| (member, exit.times(link.weight))));
            }
            merge(&mut exits);
        }
        if is_link(&exits) {
            let (_, link) = exits.swap_remove(0);
            return Ok((link.weight, link.then));
        }
        let (scale, frame) = self.frame(recursion, exits, meter)?;
        Ok((scale, Place { frame, member: 0 }))
    }

    /// The frame with these exits, and the factor that was taken out of their weights.
    pub fn frame(
        &mut self,
        recursion: Option<u32>,
        mut exits: Vec<(u32, Wait)>,
        meter: &Meter,
    ) -> Result<(Wide, Arc<Frame>)> {
        merge(&mut exits);
        exits.shrink_to_fit();
        let scale = normalise(exits.iter_mut().map(|(_, exit)| exit));
        let (inner, mut frame) = (recursion.map(|own| &self.spelling.recursions[own as usize]), Frame::default());
        frame.fingerprint = frame.fingerprint.with_numbers([recursion.unwrap_or(u32::MAX), 0, 0, 1]);
        frame.masses = smallvec![Wide::ZERO; inner.map_or(1, |inner| inner.members.len())];
        for (member, exit) in &exits {
            let (wanted, below) = (&self.spelling.symbols[exit.wanted as usize], &exit.then.frame);
            frame.fingerprint = frame.fingerprint.with_wait(*member, exit);
            frame.masses[*member as usize] += self.spelling.mass([exit]);
            frame.first =
                frame.first | if wanted.empty == Wide::ZERO { wanted.first } else { wanted.first | below.first };
            (frame.height, frame.bytes) = (frame.height.max(below.height + 1), frame.bytes.max(below.bytes));
        }
        if let Some(inner) = inner {
            meter.tick(inner.masses.operations().len())?;
            inner.masses.solve(&Inside, &mut frame.masses);
            frame.first = frame.first | inner.first;
        }
        let own = size_of::<Frame>() + 32 + size_of_val(&exits[..]) + size_of_val(&frame.masses[..]);
        (frame.exits, frame.recursion, frame.bytes, self.made) = (exits, recursion, frame.bytes + own, self.made + own);
        // The other half is for the caches.
        meter.afford(2 * frame.bytes)?;
        Ok((scale, Arc::new(frame)))
    }
}

/// Sorts exits, and adds up those that differ only in weight.
fn merge(exits: &mut Vec<(u32, Wait)>) {
    exits.sort_by_key(|(member, exit)| (*member, exit.wanted, exit.then.key()));
    exits.dedup_by(|later, earlier| later.0 == earlier.0 && earlier.1.absorb(&later.1));
}
