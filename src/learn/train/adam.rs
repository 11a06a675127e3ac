//! The Adam optimiser (Kingma and Ba), on any part of a vector of weights.

pub(super) struct Adam {
    mean: Vec<f32>,
    square: Vec<f32>,
}

impl Adam {
    pub fn new(size: usize) -> Self {
        Self { mean: vec![0.0; size], square: vec![0.0; size] }
    }

    /// Moves `weights`, which are those from `start` on, against their gradient, and clears that.
    pub fn step(&mut self, start: usize, weights: &mut [f32], gradient: &mut [f32], rate: f32) {
        /// Keeps the moments from becoming subnormal, which is slow.
        const FLOOR: f32 = 1e-20;
        let moments = self.mean[start..].iter_mut().zip(&mut self.square[start..]);
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for ((weight, slope), (mean, square)) in weights.iter_mut().zip(gradient).zip(moments) {
                    let slope = std::mem::take(slope);
                    *mean = 0.9 * *mean + 0.1 * slope + FLOOR;
                    *square = 0.99 * *square + 0.01 * slope * slope + FLOOR;
                    *weight -= rate * *mean / (square.sqrt() + 1e-4);
                }
            },
        );
    }
}
