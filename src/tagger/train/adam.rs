//! The Adam optimiser (Kingma and Ba), on any part of a vector of weights.

use std::ops::Range;

pub(super) struct Adam {
    /// Add to this between steps.
    pub gradient: Vec<f32>,
    mean: Vec<f32>,
    square: Vec<f32>,
}

impl Adam {
    pub fn new(size: usize) -> Self {
        Self { gradient: vec![0.0; size], mean: vec![0.0; size], square: vec![0.0; size] }
    }

    /// Moves `weights[part]` against the gradient, and clears that.
    pub fn step(&mut self, weights: &mut [f32], part: Range<usize>, rate: f32) {
        /// Keeps the moments from becoming subnormal, which is slow.
        const FLOOR: f32 = 1e-20;
        let moments = self.mean[part.clone()].iter_mut().zip(&mut self.square[part.clone()]);
        for ((weight, slope), (mean, square)) in
            weights[part.clone()].iter_mut().zip(&mut self.gradient[part]).zip(moments)
        {
            let slope = std::mem::take(slope);
            *mean = 0.9 * *mean + 0.1 * slope + FLOOR;
            *square = 0.99 * *square + 0.01 * slope * slope + FLOOR;
            *weight -= rate * *mean / (square.sqrt() + 1e-4);
        }
    }
}
