//! Products of bytes on x86-64.
//!
//! A sentence has few rows, and the weights outgrow the second cache. So the weights are laid out once, in the order
//! in which they are read, the levels are read where they lie, and no tile has a row that is not needed. A *panel* of
//! outputs is finished for all rows before the next, which is fetched meanwhile.
//!
//! The loops are the same for every CPU, but for the size of a tile and the instructions that multiply a [`Line`] or two.

use std::arch::x86_64::*;

use archmage::{SimdToken, X64V3Token, X64V4xToken, arcane};
use pulp::bytemuck::{Pod, cast, cast_slice};

use crate::Result;

/// The outputs in a *strip*, and the most strips in a panel.
const LANES: usize = 16;
const WIDEST: usize = 4;

/// The levels of four inputs, which one instruction multiplies and sums.
type Quad = [u8; 4];

/// The weights from four inputs to the outputs of a strip. They fill a line of the cache.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([[i8; 4]; LANES]);

pub(crate) struct Weights {
    quads: usize,
    outputs: usize,
    /// By strip, and then by quad. Zeros fill the last pair of quads and the last panel.
    lines: Vec<Line>,
    /// The weights that are left out of the lines, and multiplied one by one.
    outliers: Vec<Outlier>,
}

struct Outlier {
    input: u32,
    output: u32,
    weight: i32,
}

/// Runs work that multiplies. These products stay on the caller's thread by themselves.
pub(crate) fn run<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    work()
}

impl Weights {
    /// `values` has a row for each output.
    pub fn new(values: &[i8], inputs: usize) -> Self {
        let weights = Self::whole(values, inputs);
        if X64V4xToken::summon().is_some() { weights } else { weights.without_outliers() }
    }

    fn whole(values: &[i8], inputs: usize) -> Self {
        let (quads, outputs) = (2 * inputs.div_ceil(8), values.len() / inputs);
        let mut lines = vec![Line([[0; 4]; LANES]); outputs.div_ceil(LANES).next_multiple_of(WIDEST) * quads];
        for (output, row) in values.chunks(inputs).enumerate() {
            let (strip, lane) = (&mut lines[output / LANES * quads..][..quads], output % LANES);
            let (whole, rest) = row.as_chunks();
            strip.iter_mut().zip(whole).for_each(|(line, four)| line.0[lane] = *four);
            if let Some(line) = strip.get_mut(whole.len()) {
                line.0[lane][..rest.len()].copy_from_slice(rest);
            }
        }
        Self { quads, outputs, lines, outliers: Vec::new() }
    }

    /// [`with_avx2`] sums four products in 16 bits: two neighbours in a line, and the same two in the next. That is
    /// exact if their weights of each sign come to at most 128. In a trained network about one such group in a
    /// thousand has more, and gives up its two in the second line.
    fn without_outliers(mut self) -> Self {
        const MOST: i16 = i16::MAX / u8::MAX as i16;
        // The sum of the weights of one sign is half that of the sizes, plus or minus half that of the weights.
        let is_heavy = |first: i16, second: i16| {
            let four = [first << 8 >> 8, first >> 8, second << 8 >> 8, second >> 8];
            four.iter().map(|weight| weight.abs()).sum::<i16>() + four.iter().sum::<i16>().abs() > 2 * MOST
        };
        for (index, [first, second]) in self.lines.as_chunks_mut().0.iter_mut().enumerate() {
            let [firsts, seconds]: [[i16; 2 * LANES]; 2] = [cast(first.0), cast(second.0)];
            if !(0..2 * LANES).fold(false, |any, group| any | is_heavy(firsts[group], seconds[group])) {
                continue;
            }
            let (strip, quad) = ((2 * index + 1) / self.quads, (2 * index + 1) % self.quads);
            for byte in (0..4 * LANES).filter(|byte| is_heavy(firsts[byte / 2], seconds[byte / 2])) {
                let (input, output) = ((4 * quad + byte % 4) as u32, (LANES * strip + byte / 4) as u32);
                let weight = std::mem::take(&mut second.0[byte / 4][byte % 4]).into();
                self.outliers.push(Outlier { input, output, weight });
            }
        }
        self
    }

    /// The length of a row of levels: the inputs, and some padding.
    pub fn depth(&self) -> usize {
        4 * self.quads
    }

    /// Writes a row of products for each row of levels.
    pub fn multiply(&self, levels: &[u8], products: &mut [i32]) {
        if let Some(token) = X64V4xToken::summon() {
            with_vnni(token, self, levels, products);
        } else if let Some(token) = X64V3Token::summon() {
            with_avx2(token, self, levels, products);
        } else {
            self.by_tiles::<_, 1, 1, 1>(levels, products, add_plainly, |_| {});
        }
    }

    /// A tile is at most `ROWS` rows by `STRIPS` strips, whose sums stay in registers. `S` holds those of one strip.
    /// `add` takes `STEP` quads at a time.
    #[inline(always)]
    fn by_tiles<S: Pod, const ROWS: usize, const STRIPS: usize, const STEP: usize>(
        &self,
        levels: &[u8],
        products: &mut [i32],
        add: impl Fn(S, &[Quad; STEP], &[Line; STEP]) -> S,
        prefetch: impl Fn(*const i8),
    ) {
        let (levels, quads, outputs) = (levels.as_chunks().0, self.quads, self.outputs);
        let rows = levels.len() / quads;
        // Tiles are of nearly equal height, since a low one waits for its loads.
        let tiles = rows.div_ceil(ROWS).max(1);
        let (height, higher) = (rows / tiles, rows % tiles);
        // Each tile fetches its share of the next panel, so that memory is busy all the time.
        let pace = size_of::<Line>().div_ceil(tiles);
        for (lines, first) in self.lines.chunks_exact(STRIPS * quads).zip((0..outputs).step_by(STRIPS * LANES)) {
            let ahead = lines.as_ptr_range().end.cast();
            let mut panel = Panel { lines, quads, first, outputs, ahead, pace, add: &add, prefetch: &prefetch };
            let mut row = 0;
            for height in (0..tiles).map(|tile| height + usize::from(tile < higher)) {
                let (levels, products) = (&levels[row * quads..], &mut products[row * outputs..]);
                match height {
                    1 => panel.tile::<S, 1, STRIPS, STEP>(levels, products),
                    2 if ROWS >= 2 => panel.tile::<S, 2, STRIPS, STEP>(levels, products),
                    3 if ROWS >= 3 => panel.tile::<S, 3, STRIPS, STEP>(levels, products),
                    4 if ROWS >= 4 => panel.tile::<S, 4, STRIPS, STEP>(levels, products),
                    5 if ROWS >= 5 => panel.tile::<S, 5, STRIPS, STEP>(levels, products),
                    6 if ROWS >= 6 => panel.tile::<S, 6, STRIPS, STEP>(levels, products),
                    _ => debug_assert_eq!(rows, 0),
                }
                row += height;
            }
        }
        for (levels, products) in levels.chunks(quads).zip(products.chunks_mut(outputs)) {
            for &Outlier { input, output, weight } in &self.outliers {
                products[output as usize] += weight * i32::from(levels.as_flattened()[input as usize]);
            }
        }
    }
}

struct Panel<'a, A, P> {
    lines: &'a [Line],
    quads: usize,
    /// Its first output, and the number of all.
    first: usize,
    outputs: usize,
    /// What to fetch next, and by how many bytes that moves for each line that is read. It may pass the end, where a
    /// prefetch does no harm.
    ahead: *const i8,
    pace: usize,
    add: A,
    prefetch: P,
}

impl<A, P: Fn(*const i8)> Panel<'_, A, P> {
    /// Multiplies the first `ROWS` rows.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "loops over constant ranges are surely unrolled")]
    fn tile<S: Pod, const ROWS: usize, const STRIPS: usize, const STEP: usize>(
        &mut self,
        levels: &[Quad],
        products: &mut [i32],
    ) where
        A: Fn(S, &[Quad; STEP], &[Line; STEP]) -> S,
    {
        let steps = self.quads / STEP;
        let rows = first_rows::<_, ROWS>(levels.as_chunks().0, steps);
        let strips = first_rows::<_, STRIPS>(self.lines.as_chunks().0, steps);
        let mut sums = [[S::zeroed(); STRIPS]; ROWS];
        for step in 0..steps {
            for strip in 0..STRIPS {
                for _ in 0..STEP {
                    (self.prefetch)(self.ahead);
                    self.ahead = self.ahead.wrapping_add(self.pace);
                }
                for row in 0..ROWS {
                    sums[row][strip] = (self.add)(sums[row][strip], &rows[row][step], &strips[strip][step]);
                }
            }
        }
        for row in 0..ROWS {
            let products = &mut products[row * self.outputs..][self.first..self.outputs];
            // A copy, since sums that are borrowed would leave their registers.
            let own = sums[row];
            let sums: &[i32] = cast_slice(&own);
            match products.get_mut(..STRIPS * LANES) {
                Some(whole) => whole.copy_from_slice(sums),
                None => products.copy_from_slice(&sums[..products.len()]),
            }
        }
    }
}

/// Slices whose length the compiler knows to be `width`, so that it checks no index in the inner loop.
#[inline(always)]
fn first_rows<T, const COUNT: usize>(values: &[T], width: usize) -> [&[T]; COUNT] {
    let mut rows = [&values[..width]; COUNT];
    for (index, row) in rows.iter_mut().enumerate() {
        *row = &values[index * width..][..width];
    }
    rows
}

/// A line is one register. A tile's 24 sums leave room for its 4 lines, and hide the latency of `vpdpbusd`.
#[arcane]
fn with_vnni(_token: X64V4xToken, weights: &Weights, levels: &[u8], products: &mut [i32]) {
    let add = |sums, &[quad]: &[Quad; 1], [line]: &[Line; 1]| {
        _mm512_dpbusd_epi32(sums, _mm512_set1_epi32(cast(quad)), cast(line.0))
    };
    weights.by_tiles::<__m512i, 6, WIDEST, 1>(levels, products, add, |at| _mm_prefetch::<_MM_HINT_T1>(at));
}

/// A line is two registers, of only 16. Widening a sum costs a multiplication, so two lines share one. The weights
/// must be [without outliers](Weights::without_outliers).
#[arcane]
fn with_avx2(_token: X64V3Token, weights: &Weights, levels: &[u8], products: &mut [i32]) {
    let add = |sums: [__m256i; 2], quads: &[Quad; 2], lines: &[Line; 2]| {
        let pairs = |line: usize, half: usize| {
            let halves: [__m256i; 2] = cast(lines[line].0);
            _mm256_maddubs_epi16(_mm256_set1_epi32(cast(quads[line])), halves[half])
        };
        let dot = |half| _mm256_madd_epi16(_mm256_add_epi16(pairs(0, half), pairs(1, half)), _mm256_set1_epi16(1));
        [_mm256_add_epi32(sums[0], dot(0)), _mm256_add_epi32(sums[1], dot(1))]
    };
    weights.by_tiles::<_, 3, 1, 2>(levels, products, add, |at| _mm_prefetch::<_MM_HINT_T1>(at));
}

#[inline(always)]
fn add_plainly(mut sums: [i32; LANES], [quad]: &[Quad; 1], [line]: &[Line; 1]) -> [i32; LANES] {
    for (sum, four) in sums.iter_mut().zip(&line.0) {
        *sum += quad.iter().zip(four).map(|(&level, &weight)| i32::from(level) * i32::from(weight)).sum::<i32>();
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(new: fn(&[i8], usize) -> Weights, kernel: impl Fn(&Weights, &[u8], &mut [i32])) {
        super::super::check(|values, inputs, levels, products| {
            let weights = new(values, inputs);
            kernel(&weights, &levels(weights.depth()), products);
        });
    }

    #[test]
    fn tiles_of_every_size_are_exact_on_any_cpu() {
        check(Weights::new, |weights, levels, products| {
            weights.by_tiles::<_, 1, 1, 1>(levels, products, add_plainly, |_| {})
        });
        check(Weights::new, |weights, levels, products| {
            weights.by_tiles::<_, 6, WIDEST, 1>(levels, products, add_plainly, |_| {})
        });
    }

    #[test]
    fn each_kernel_that_this_cpu_has_is_exact() {
        check(Weights::new, Weights::multiply);
        if let Some(token) = X64V3Token::summon() {
            let new = |values: &[i8], inputs| Weights::whole(values, inputs).without_outliers();
            check(new, |weights, levels, products| with_avx2(token, weights, levels, products));
        }
    }
}
