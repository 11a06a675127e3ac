//! The log weights of several spans of one width, side by side.
//!
//! All of it is inlined, so that it is compiled for the vector instructions of its caller.

use underlink_core::__private::Grouped;

use super::{EXACT, IMPOSSIBLE};

pub(super) const LANES: usize = 16;

/// For spans that begin at so many states in a row.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const NONE: Self = Self([IMPOSSIBLE; LANES]);

    /// Zero in the first `count` lanes. Adding it rules out the others.
    #[inline(always)]
    pub fn first(count: usize) -> Self {
        let mut lanes = Self::NONE;
        lanes.0[..count.min(LANES)].fill(0.0);
        lanes
    }

    #[inline(always)]
    pub fn only(lane: usize, score: f32) -> Self {
        let mut lanes = Self::NONE;
        lanes.0[lane] = score;
        lanes
    }

    #[inline(always)]
    pub fn load(values: &[f32], at: usize) -> Self {
        let mut lanes = Self::NONE;
        lanes.0.copy_from_slice(&values[at..at + LANES]);
        lanes
    }

    /// Raises `values` from `at` on to these.
    #[inline(always)]
    pub fn raise(self, values: &mut [f32], at: usize) {
        let best = self.max(Self::load(values, at));
        values[at..at + LANES].copy_from_slice(&best.0);
    }

    #[inline(always)]
    pub fn plus(mut self, other: Self) -> Self {
        for lane in 0..LANES {
            self.0[lane] += other.0[lane];
        }
        self
    }

    #[inline(always)]
    pub fn shifted(self, score: f32) -> Self {
        self.plus(Self([score; LANES]))
    }

    /// No score is positive or NaN, so the greater has the lesser bits. That takes one instruction, where `f32::max`
    /// takes three, and a comparison becomes a masked store, which is slow on some CPUs.
    #[inline(always)]
    pub fn max(mut self, other: Self) -> Self {
        for lane in 0..LANES {
            self.0[lane] = f32::from_bits(self.0[lane].to_bits().min(other.0[lane].to_bits()));
        }
        self
    }

    /// Whether it is greater in some lane.
    #[inline(always)]
    pub fn beats(self, other: Self) -> bool {
        let mut any = false;
        for lane in 0..LANES {
            any |= self.0[lane] > other.0[lane];
        }
        any
    }

    /// Whether no lane can have been rounded.
    #[inline(always)]
    pub fn is_exact(self) -> bool {
        let mut all = true;
        for lane in 0..LANES {
            all &= (self.0[lane] > -EXACT) | (self.0[lane] == IMPOSSIBLE);
        }
        all
    }
}

/// Lanes for each symbol, of which most are impossible.
pub(super) struct Scores {
    lanes: Vec<Lanes>,
    /// As bits: the symbols that are possible, and those whose unary rules are still to be followed.
    possible: Vec<u64>,
    pending: Vec<u64>,
}

impl Scores {
    pub fn new(size: usize) -> Self {
        let bits = vec![0; size.div_ceil(64)];
        Self { lanes: vec![Lanes::NONE; size], possible: bits.clone(), pending: bits }
    }

    #[inline(always)]
    pub fn get(&self, symbol: u32) -> Lanes {
        self.lanes[symbol as usize]
    }

    /// It has no branch, since whether a score is better cannot be foretold.
    #[inline(always)]
    pub fn raise(&mut self, symbol: u32, lanes: Lanes) {
        let own = &mut self.lanes[symbol as usize];
        self.pending[symbol as usize / 64] |= u64::from(lanes.beats(*own)) << (symbol % 64);
        *own = lanes.max(*own);
    }

    /// Follows unary rules to symbols that are `wanted`. None gains, so this ends. It passes over the symbols in the
    /// direction in which the rules lead, so that only a cycle takes another pass.
    #[inline(always)]
    pub fn close(&mut self, rules: &Grouped<(u32, f32)>, is_upward: bool, wanted: impl Fn(u32) -> bool) {
        let words = self.pending.len();
        while self.pending.iter().any(|&bits| bits != 0) {
            for word in (0..words).map(|word| if is_upward { word } else { words - 1 - word }) {
                let mut ahead = u64::MAX;
                while let bits @ 1.. = self.pending[word] & ahead {
                    let bit = if is_upward { bits.trailing_zeros() } else { bits.ilog2() };
                    ahead = if is_upward { !1 << bit } else { (1 << bit) - 1 };
                    self.pending[word] ^= 1 << bit;
                    self.possible[word] |= 1 << bit;
                    let symbol = 64 * word as u32 + bit;
                    let lanes = self.get(symbol);
                    for &(next, share) in rules.get(symbol) {
                        if wanted(next) {
                            self.raise(next, lanes.shifted(share));
                        }
                    }
                }
            }
        }
    }

    /// Once it is closed, takes out each symbol that is possible.
    #[inline(always)]
    pub fn drain(&mut self) -> impl Iterator<Item = (u32, Lanes)> {
        let mut word = 0;
        std::iter::from_fn(move || {
            while *self.possible.get(word)? == 0 {
                word += 1;
            }
            let symbol = 64 * word + self.possible[word].trailing_zeros() as usize;
            self.possible[word] &= self.possible[word] - 1;
            Some((symbol as u32, std::mem::replace(&mut self.lanes[symbol], Lanes::NONE)))
        })
    }
}
