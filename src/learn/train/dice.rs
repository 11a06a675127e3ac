//! The random choices of training.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;

pub(super) struct Dice(pub Pcg64);

impl Dice {
    pub fn draw(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A draw from [0, 1).
    pub fn uniform(&mut self) -> f32 {
        (self.draw() >> 40) as f32 / (1 << 24) as f32
    }

    /// A draw from between `-most` and `most`.
    pub fn within(&mut self, most: f32) -> f32 {
        most * (2.0 * self.uniform() - 1.0)
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get((self.draw() % items.len().max(1) as u64) as usize)
    }

    pub fn chance(&mut self, p: f32) -> bool {
        self.uniform() < p
    }

    /// Keeps one value in `scale`, multiplied by that, and makes the others zero.
    pub fn dropout(&mut self, values: &mut [f32], scale: f32) {
        let (mut bytes, kept) = (vec![0; values.len()], (256.0 / scale).round() as u8);
        self.0.fill_bytes(&mut bytes);
        values.iter_mut().zip(bytes).for_each(|(value, byte)| *value *= if byte < kept { scale } else { 0.0 });
    }
}
