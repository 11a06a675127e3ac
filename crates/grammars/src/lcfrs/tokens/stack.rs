//! What is still to come after some bytes: a weighted sum of stacks, which share their frames.
//!
//! A frame says nothing of where it began, so stacks with equal futures are equal, and merge. Frames are compared by a
//! 128-bit fingerprint of all that lies below them, which takes the same time at any depth.

use std::sync::{Arc, LazyLock};

use smallvec::SmallVec;

use super::spelling::{Bytes, ENDING};
use crate::algebra::Wide;

/// A hash that is long enough to stand for what was hashed.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Fingerprint(u128);

impl Fingerprint {
    #[inline]
    fn with(self, value: u128) -> Self {
        const ODD: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;
        let stir = |bits: u128| (bits ^ bits >> 64).wrapping_mul(ODD);
        Self(stir(stir(stir(self.0.wrapping_add(ODD)) ^ value)))
    }

    #[inline]
    pub fn with_numbers(self, numbers: [u32; 4]) -> Self {
        self.with(numbers.into_iter().fold(0, |bits, number| bits << 32 | u128::from(number)))
    }

    /// With a wait, and the member that it follows.
    #[inline]
    pub fn with_wait(self, after: u32, Wait { wanted, weight, then }: &Wait) -> Self {
        let weight = match *weight {
            Wide::ONE => 0,
            Wide::INFINITY => 1,
            other => u128::from(other.to_f64().to_bits()) << 64 | u128::from(other.ln().to_bits()),
        };
        self.with_numbers([after, *wanted, then.member, 0]).with(weight).with(then.frame.fingerprint.0)
    }
}

/// A symbol that is wanted, and what follows it.
#[derive(Clone)]
pub(super) struct Wait {
    pub wanted: u32,
    pub weight: Wide,
    pub then: Place,
}

/// What follows one member of a frame's component.
#[derive(Clone)]
pub(super) struct Place {
    pub frame: Arc<Frame>,
    pub member: u32,
}

/// What follows the symbols of one component, where they were predicted together.
#[derive(Default)]
pub(super) struct Frame {
    /// By the member that they follow. What follows within a left-recursive component is in the grammar.
    pub exits: Vec<(u32, Wait)>,
    pub recursion: Option<u32>,
    /// For each member, the summed weight of all that can follow it.
    pub masses: SmallVec<[Wide; 1]>,
    /// The bytes that can come next, or more.
    pub first: Bytes,
    /// Above that of any frame that it leads to.
    pub height: usize,
    pub fingerprint: Fingerprint,
    /// With all the frames that it keeps alive on its longest path.
    pub bytes: usize,
    pub kind: Kind,
}

/// After a hole, any byte of `first` may or may not follow.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Known,
    /// It stands for the frames below a cut.
    Hole,
    /// A hole into which some byte has gone.
    EnteredHole,
}

/// A deep stack would overflow the machine's if each frame dropped the next.
impl Drop for Frame {
    fn drop(&mut self) {
        let mut orphans = std::mem::take(&mut self.exits);
        while let Some((_, wait)) = orphans.pop() {
            if let Some(mut frame) = Arc::into_inner(wait.then.frame) {
                orphans.append(&mut frame.exits);
            }
        }
    }
}

impl Frame {
    /// The place of a frame with no exit. Those of one kind must have the same `first` bytes.
    pub fn bare(kind: Kind, first: Bytes) -> Place {
        let mut frame = Self::default();
        frame.fingerprint = Fingerprint::default().with_numbers([kind as u32, 0, 0, u32::MAX]);
        (frame.masses, frame.first, frame.kind) = ([Wide::ONE].into(), first, kind);
        Place { frame: Arc::new(frame), member: 0 }
    }
}

impl Place {
    #[inline]
    pub fn mass(&self) -> Wide {
        self.frame.masses[self.member as usize]
    }

    /// Equal for equal places, and greater for those that can lead to others.
    #[inline]
    pub fn key(&self) -> (usize, Fingerprint, u32) {
        (self.frame.height, self.frame.fingerprint, self.member)
    }
}

impl Wait {
    /// The bottom of every stack.
    pub fn for_end(weight: Wide) -> Self {
        static AFTER: LazyLock<Place> = LazyLock::new(|| Frame::bare(Kind::Known, Bytes::default()));
        Self { wanted: ENDING, weight, then: AFTER.clone() }
    }

    pub fn times(&self, factor: Wide) -> Self {
        Self { weight: self.weight * factor, ..self.clone() }
    }

    /// Adds another to it, if they differ only in weight.
    #[inline]
    pub fn absorb(&mut self, other: &Self) -> bool {
        let is_same = self.wanted == other.wanted && self.then.key() == other.then.key();
        if is_same {
            self.weight += other.weight;
        }
        is_same
    }
}

/// Divides the weights by the first finite one, and returns it. So sums that differ by a factor become equal.
pub(super) fn normalise<'a>(waits: impl Iterator<Item = &'a mut Wait>) -> Wide {
    let mut scale = Wide::INFINITY;
    for wait in waits.filter(|wait| wait.weight != Wide::INFINITY) {
        scale = if scale == Wide::INFINITY { wait.weight } else { scale };
        wait.weight = wait.weight / scale;
    }
    scale
}
