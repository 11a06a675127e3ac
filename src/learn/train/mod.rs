//! Training a model. The members of its committee learn apart, each on its own thread.

mod adam;
mod course;
mod dice;
mod loss;
mod optimiser;
mod pupil;
mod table;
mod variation;

use std::sync::Arc;
use std::thread;

use course::Course;
use dice::Dice;
use hashbrown::HashMap;
use pupil::Pupil;
use table::Table;

use crate::corpus::Example;
use crate::forest::random;
use crate::tagger::Model;
use crate::tagger::model::Tagger;
use crate::{Budget, Result};

const MEMBERS: u64 = 4;

/// How to train a [`Model`]. The same examples and settings give the same model.
#[derive(Clone, Debug)]
pub struct Training {
    epochs: usize,
    seed: u64,
    budget: Budget,
}

impl Default for Training {
    fn default() -> Self {
        Self { epochs: 24, seed: 0, budget: Budget::default() }
    }
}

impl Training {
    /// Sets the number of passes over the examples. The default is 24.
    #[must_use]
    pub fn epochs(self, epochs: usize) -> Self {
        Self { epochs, ..self }
    }

    /// Sets the seed of the initial weights, the order of examples, and dropout.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the budget of the whole training.
    #[must_use]
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Trains a model. After each epoch, `report` gets its number and the mean loss of a word.
    pub fn train(&self, examples: &[Example], mut report: impl FnMut(usize, f64)) -> Result<Model> {
        let (meter, course) = (self.budget.start(), Course::new(examples)?);
        let table = Table::new(&course);
        let pupils = (0..MEMBERS).map(|member| Pupil::new(&course, &table, Dice(random(self.seed, member)), &meter));
        let mut pupils = pupils.collect::<Result<Vec<_>>>()?;
        for epoch in 0..self.epochs {
            let loss = thread::scope(|scope| {
                let threads = pupils.iter_mut().map(|pupil| {
                    // Until a tagger is fair, its lattices are wide and teach nothing.
                    let (through_grammar, meter) = (epoch >= 2, meter.clone());
                    thread::Builder::new().spawn_scoped(scope, move || pupil.study(through_grammar, &meter))
                });
                let join = |thread: thread::ScopedJoinHandle<_>| {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                };
                threads.collect::<Result<Vec<_>, _>>()?.into_iter().map(join).sum::<Result<f64>>()
            })?;
            if epoch >= self.epochs / 2 {
                pupils.iter_mut().for_each(Pupil::remember);
            }
            report(epoch + 1, loss / MEMBERS as f64);
        }
        let (classes, members) = (course.classes(), pupils.into_iter().map(Pupil::finish).collect());
        let tagger = Arc::new(Tagger { labels: course.types, classes, rows: table.rows, members });
        // Rounded as in a file, so that saving a model does not change it.
        Model::from_bytes(&Model { tagger, targets: course.targets }.to_bytes())
    }
}

/// Numbers things in the order in which they are met.
pub(crate) fn number<K: std::hash::Hash + Eq>(numbers: &mut HashMap<K, u32>, key: K) -> u32 {
    let fresh = numbers.len() as u32;
    *numbers.entry(key).or_insert(fresh)
}
