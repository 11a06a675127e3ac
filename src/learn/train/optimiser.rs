//! The steps that a member's weights take, and their average.

use super::adam::Adam;
use super::course::Course;
use crate::tagger::layer::{Layer, add};
use crate::tagger::lstm::INPUT;
use crate::tagger::model::Member;
use crate::tagger::network::{OUTPUT, TOP};

/// The learning rates of the network, of the embeddings, and of what labels share.
const RATE: f32 = 0.0036;
const EMBEDDING_RATE: f32 = 0.0025;
const TRAIT_RATE: f32 = 0.007;
/// The embeddings come after the layers.
const EMBEDDINGS: usize = OUTPUT + 1;

pub(super) struct Optimiser {
    /// For each layer, and then for the embeddings.
    pub gradients: Vec<Vec<f32>>,
    adams: Vec<Adam>,
    traits: Adam,
    /// The rows of the embeddings that have a gradient.
    touched: Vec<u32>,
    /// The sums of the weights that were remembered, and how often.
    sums: Vec<Vec<f32>>,
    remembered: f32,
}

fn weights(member: &Member) -> impl Iterator<Item = &[f32]> {
    member.network.layers.iter().map(Layer::weights).chain([&member.embeddings[..]])
}

impl Optimiser {
    pub fn new(member: &Member, course: &Course) -> Self {
        let zeros: Vec<_> = weights(member).map(|weights| vec![0.0; weights.len()]).collect();
        Self {
            adams: zeros.iter().map(|zeros| Adam::new(zeros.len())).collect(),
            traits: Adam::new(course.traits * TOP),
            touched: Vec::new(),
            gradients: zeros.clone(),
            sums: zeros,
            remembered: 0.0,
        }
    }

    /// Takes in the slopes by a sum of embeddings.
    pub fn add_input(&mut self, rows: &[u32], slopes: &[f32; INPUT]) {
        rows.iter().for_each(|&row| add(&mut self.gradients[EMBEDDINGS][row as usize * INPUT..], slopes));
        self.touched.extend(rows);
    }

    /// Moves the weights against the gradient, and clears that.
    pub fn step(&mut self, member: &mut Member, course: &Course) {
        let shared = self.trait_steps(course);
        for (index, layer) in member.network.layers.iter_mut().enumerate() {
            layer.change(|weights| {
                self.adams[index].step(0, weights, &mut self.gradients[index], RATE);
                if index == OUTPUT {
                    for (label, row) in course.labels.iter().zip(weights.chunks_mut(TOP)) {
                        label.traits.iter().for_each(|&own| add(row, &shared[own as usize * TOP..]));
                    }
                }
            });
        }
        self.touched.sort_unstable();
        self.touched.dedup();
        for start in self.touched.drain(..).map(|row| row as usize * INPUT) {
            let (row, gradient) = (&mut member.embeddings[start..][..INPUT], &mut self.gradients[EMBEDDINGS][start..]);
            self.adams[EMBEDDINGS].step(start, row, gradient, EMBEDDING_RATE);
        }
    }

    /// A label's row of the output layer is in effect its own plus one for each of its traits, so that
    /// rare labels learn from their kin. These are the steps of the traits' rows.
    fn trait_steps(&mut self, course: &Course) -> Vec<f32> {
        let [mut gradient, mut steps] = [(); 2].map(|()| vec![0.0; course.traits * TOP]);
        for (label, row) in course.labels.iter().zip(self.gradients[OUTPUT].chunks(TOP)) {
            label.traits.iter().for_each(|&own| add(&mut gradient[own as usize * TOP..], row));
        }
        self.traits.step(0, &mut steps, &mut gradient, TRAIT_RATE);
        steps
    }

    /// Takes the weights as they stand into the average.
    pub fn remember(&mut self, member: &Member) {
        self.sums.iter_mut().zip(weights(member)).for_each(|(sums, weights)| add(sums, weights));
        self.remembered += 1.0;
    }

    /// Gives the member its average weights, if any were remembered.
    pub fn finish(mut self, member: &mut Member) {
        if self.remembered > 0.0 {
            self.sums.iter_mut().flatten().for_each(|sum| *sum /= self.remembered);
            for (layer, means) in member.network.layers.iter_mut().zip(&self.sums) {
                layer.change(|weights| weights.copy_from_slice(means));
            }
            member.embeddings.copy_from_slice(&self.sums[EMBEDDINGS]);
        }
    }
}
