//! The loss of a lesson, which has two parts.
//!
//! One is each word's cross-entropy on its label. The other is that of the sentence's types among all
//! the parses of the tagger's own lattice, whose gradient is the parser's marginals; it spends the
//! weights on the choices that the grammar does not settle.

use super::course::{Course, Lesson};
use crate::pregroup::Sentence;
use crate::tagger::model::likeliest;
use crate::{ErrorKind, Query, Result};

/// How much the second part counts beside the first.
const GRAMMAR: f32 = 5.0;
/// How many types a word has in the lattice, and how unlikely beside its best.
const WIDTH: (usize, f32) = (8, 1e-3);
/// A right type has this share of its weight, so that it must win by a margin (Gimpel and Smith 2010).
const HANDICAP: f32 = 0.2;

/// A word in the lattice.
struct Choice {
    /// The probability of every type.
    by_type: Vec<f32>,
    /// The types on offer, with the right one last.
    offered: Vec<usize>,
}

/// `probabilities` has a row for each word, and `slopes` begins as a copy, to end as the slopes of the
/// loss by the logits. Returns the first part of the loss.
pub(super) fn loss(course: &Course, lesson: &Lesson, probabilities: &[f32], slopes: &mut [f32]) -> Result<f64> {
    let (width, mut loss) = (probabilities.len() / lesson.words.len(), 0.0);
    for (slopes, &label) in slopes.chunks_mut(width).zip(&lesson.labels) {
        loss -= f64::from(slopes[label as usize]).ln();
        slopes[label as usize] -= 1.0;
    }
    if lesson.through_grammar {
        let rows = || probabilities.chunks(width);
        let lattice: Vec<_> = rows().zip(&lesson.labels).map(|(row, &label)| Choice::new(course, row, label)).collect();
        let marginals = marginals(course, &lattice)?;
        // The corpus contradicts itself. A sentence that the tagger cannot believe counts for less,
        // as in the generalised cross-entropy of Zhang and Sabuncu (2018).
        let belief = marginals.iter().filter_map(|shares| shares.last().copied()).fold(1.0, f32::min);
        let weight = GRAMMAR * belief.max(0.01).sqrt();
        for ((choice, shares), (slopes, row)) in lattice.iter().zip(marginals).zip(slopes.chunks_mut(width).zip(rows()))
        {
            let excess = choice.excess(shares);
            for ((slope, p), &ty) in slopes.iter_mut().zip(row).zip(&course.types.type_of) {
                *slope += weight * excess[ty as usize] * p;
            }
        }
    }
    // Subnormal numbers are slow.
    slopes.iter_mut().for_each(|slope| *slope = if slope.abs() < 1e-9 { 0.0 } else { *slope });
    Ok(loss)
}

impl Choice {
    fn new(course: &Course, probabilities: &[f32], label: u32) -> Self {
        let (mut by_type, right) = (vec![0.0; course.types.types.len()], course.types.type_of[label as usize] as usize);
        course.types.add_by_type(probabilities, &mut by_type);
        let wrong = likeliest(&by_type, WIDTH).into_iter().filter(|&ty| ty != right);
        Self { offered: wrong.chain([right]).collect(), by_type }
    }

    /// For every type, the slope of the second part by its probability.
    fn excess(&self, mut shares: Vec<f32>) -> Vec<f32> {
        shares.last_mut().into_iter().for_each(|right| *right -= 1.0);
        let mut excess = vec![0.0; self.by_type.len()];
        self.offered.iter().zip(shares).for_each(|(&ty, share)| excess[ty] = share / self.by_type[ty].max(1e-30));
        excess
    }
}

/// For each word, the marginal of each type on offer. A lattice that is too large, or has no parse, has none.
fn marginals(course: &Course, lattice: &[Choice]) -> Result<Vec<Vec<f32>>> {
    let mut sentence = Sentence::new();
    for Choice { by_type, offered } in lattice {
        let weight = |ty| by_type[ty] * if offered.last() == Some(&ty) { HANDICAP } else { 1.0 };
        sentence.push("", offered.iter().map(|&ty| course.types.entry(ty, weight(ty))));
    }
    sentence.set_targets(course.targets.clone());
    let marginals = match sentence.parse(&Query::new().best(0).marginals()) {
        Err(error) if error.kind() == ErrorKind::Limit => None,
        answer => answer?.marginals,
    };
    let words = marginals.into_iter().flat_map(|marginals| marginals.types);
    Ok(words.map(|types| types.into_iter().map(|(_, share)| share as f32).collect()).collect())
}
