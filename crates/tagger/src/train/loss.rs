//! The loss of a sentence, which has two parts.
//!
//! One is each word's cross-entropy on its type and on its parent. The other is that of the right parses among all the
//! parses of the tagger's own lattice, a conditional random field whose gradient is the chart's marginals. It spends
//! the weights on the choices that the grammar does not settle.

use super::dataset::{Dataset, Labelled, ROOT};
use crate::inference::floats::softmax;
use crate::inference::matrix::{add_to, columns, product, rows};
use crate::inference::outputs::{Layout, Parents, beam, log_softmax, log_sum};
use crate::pregroup::{Entry, Sentence};
use crate::{Budget, ErrorKind, Marginals, Query, Result, Weight};

/// What a link's score counts beside a type's. Many pairs of words have two or three links.
pub(super) const LINK_SCALE: f32 = 0.5;
/// What the corpus's own categories count.
const AUXILIARY: f32 = 0.5;
/// How many types a word has in the lattice, and how many nats below its best.
const BEAM: (usize, f32) = (5, 7.0);
/// Wrong choices get this much for nothing, so that right ones must win clearly (Gimpel and Smith 2010).
const TYPE_MARGIN: f32 = 1.0;
const LINK_MARGIN: f32 = 0.5;

/// Turns logits into the slopes of the cross-entropy by them, and returns that.
pub(super) fn cross_entropy(logits: &mut [f32], right: usize) -> f64 {
    softmax(logits, logits.len(), 1.0);
    let chance = logits[right];
    logits[right] -= 1.0;
    -f64::from(chance.max(f32::MIN_POSITIVE)).ln()
}

/// Subnormal numbers are slow.
pub(super) fn flush(slopes: &mut [f32]) {
    slopes.iter_mut().for_each(|slope| *slope = if slope.abs() < 1e-9 { 0.0 } else { *slope });
}

/// Turns the logits of categories into the slopes of their loss, and returns that.
pub(super) fn category_loss(batch: &[Labelled], logits: &mut [f32], categories: usize) -> f64 {
    let words = batch.iter().flat_map(|sentence| &sentence.words);
    let mut loss = 0.0;
    for (row, word) in logits.chunks_mut(categories).zip(words) {
        match word.category {
            Some(category) => loss += cross_entropy(row, category),
            None => row.fill(0.0),
        }
    }
    logits.iter_mut().for_each(|slope| *slope *= AUXILIARY);
    flush(logits);
    f64::from(AUXILIARY) * loss
}

/// The first part of the loss, and the slopes of both by the outputs.
pub(super) fn sentence_loss(
    dataset: &Dataset,
    layout: &Layout,
    sentence: &Labelled,
    outputs: &[f32],
    with_chart: bool,
) -> Result<(f64, Vec<f32>)> {
    let (count, parents) = (sentence.words.len(), layout.parents(outputs));
    let (mut by_output, mut by_parent) = (vec![0.0; outputs.len()], vec![vec![0.0; parents.of(0).len()]; count]);
    let mut loss = 0.0;
    for (at, word) in sentence.words.iter().enumerate() {
        let types = &mut by_output[at * layout.width..][layout.types.clone()];
        types.copy_from_slice(&outputs[at * layout.width..][layout.types.clone()]);
        loss += cross_entropy(types, word.ty);
        if let Some(target) = sentence.target.filter(|_| !word.parents.is_empty()) {
            let right = || word.parents.iter().map(|&parent| if parent == ROOT { count + target } else { parent });
            let logs = parents.of(at);
            let total = log_sum(&right().map(|parent| logs[parent]).collect::<Vec<_>>());
            by_parent[at] = logs.iter().map(|log| log.exp()).collect();
            right().for_each(|parent| by_parent[at][parent] -= (logs[parent] - total).exp());
            loss -= f64::from(total);
        }
    }
    if let Some(target) = sentence.target.filter(|_| with_chart) {
        Field::new(dataset, layout, sentence, outputs, &parents).add_slopes(target, &mut by_output, &mut by_parent)?;
    }
    by_parent.iter_mut().for_each(|row| flush(row));
    add_parent_slopes(layout, outputs, &by_parent, &mut by_output);
    flush(&mut by_output);
    Ok((loss, by_output))
}

/// Undoes [`Layout::parents`].
pub(super) fn add_parent_slopes(layout: &Layout, outputs: &[f32], by_parent: &[Vec<f32>], by_output: &mut [f32]) {
    let (count, size) = (by_parent.len(), layout.key.len());
    let scaled: Vec<_> = by_parent.iter().flat_map(|row| &row[..count]).map(|slope| slope * layout.scale()).collect();
    let [queries, keys] = [&layout.query, &layout.key].map(|part| columns(outputs, layout.width, part.clone()));
    let by_product = rows(&scaled, count);
    let (by_query, by_key) = (product(by_product, keys), product(by_product.transposed(), queries));
    for (word, row) in by_output.chunks_mut(layout.width).enumerate() {
        add_to(&mut row[layout.query.clone()], &by_query[word * size..]);
        add_to(&mut row[layout.key.clone()], &by_key[word * size..]);
        add_to(&mut row[layout.roots.clone()], &by_parent[word][count..]);
        (0..count).for_each(|parent| row[layout.distance(word, parent)] += by_parent[word][parent]);
    }
}

/// The conditional random field of one sentence.
struct Field<'a> {
    dataset: &'a Dataset,
    layout: &'a Layout,
    sentence: &'a Labelled,
    parents: &'a Parents,
    /// For each word, the types in the lattice with their log weights. The right one comes first.
    offered: Vec<Vec<(usize, f32)>>,
}

impl<'a> Field<'a> {
    fn new(
        dataset: &'a Dataset,
        layout: &'a Layout,
        sentence: &'a Labelled,
        outputs: &[f32],
        parents: &'a Parents,
    ) -> Self {
        let offered = sentence.words.iter().zip(outputs.chunks(layout.width)).map(|(word, row)| {
            let mut logs = row[layout.types.clone()].to_vec();
            log_softmax(&mut logs);
            let wrong =
                beam(&logs, BEAM).into_iter().filter(|&ty| ty != word.ty).map(|ty| (ty, logs[ty] + TYPE_MARGIN));
            [(word.ty, logs[word.ty])].into_iter().chain(wrong).collect()
        });
        Self { dataset, layout, sentence, parents, offered: offered.collect() }
    }

    /// Over the right parses if `only` is their target, and otherwise over all. A lattice that is too large has none.
    fn marginals(&self, only: Option<usize>) -> Result<Option<Marginals>> {
        let (words, mut lattice) = (&self.sentence.words, Sentence::new());
        let weight = |log: f32| Weight::from_score(log.into());
        for (right, offered) in self.offered.iter().enumerate() {
            let offered = &offered[..only.map_or(offered.len(), |_| 1)];
            lattice.push("", offered.iter().map(|&(ty, log)| Entry::new(self.dataset.types[ty].clone(), weight(log))));
            for left in 0..right {
                let is_right = words[left].parents.contains(&right) || words[right].parents.contains(&left);
                let margin = if is_right { 0.0 } else { only.map_or(LINK_MARGIN, |_| f32::NEG_INFINITY) };
                lattice.set_link_weight(left, right, weight(LINK_SCALE * self.parents.link(left, right).0 + margin))?;
            }
        }
        let targets = self.dataset.targets.iter().zip(self.parents.targets()).enumerate();
        let targets = targets.filter(|(at, _)| only.is_none_or(|only| only == *at));
        lattice.set_targets(targets.map(|(_, (ty, log))| Entry::new(ty.clone(), weight(log))));
        match lattice.parse(&Query::new().best(0).marginals().budget(Budget::default().memory(64 << 20))) {
            Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
            answer => Ok(answer?.marginals),
        }
    }

    fn add_slopes(&self, target: usize, by_output: &mut [f32], by_parent: &mut [Vec<f32>]) -> Result<()> {
        let (Some(right), Some(all)) = (self.marginals(Some(target))?, self.marginals(None)?) else { return Ok(()) };
        for (marginals, sign) in [(all, 1.0), (right, -1.0)] {
            for ((shares, offered), row) in
                marginals.types.iter().zip(&self.offered).zip(by_output.chunks_mut(self.layout.width))
            {
                shares.iter().zip(offered).for_each(|((_, share), (ty, _))| row[*ty] += sign * *share as f32);
            }
            for (left, right, uses) in marginals.links {
                let ((_, (child, parent)), slope) = (self.parents.link(left, right), sign * LINK_SCALE * uses as f32);
                by_parent[child][parent] += slope;
                by_parent[child][self.parents.best[child]] -= slope;
            }
        }
        Ok(())
    }
}
