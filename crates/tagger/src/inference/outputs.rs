//! What a network's last layer says of each word, and the scores of links that follow from it.
//!
//! Each word chooses its *parent*: the word through which a parse joins it to the root, or else a target, if it is the
//! root. A link's score is how far the better of its two readings as a choice of parent lies below that word's best.

use std::ops::Range;

use super::strided::Strided;

/// The upper ends of the ranges of distance that have a score of their own, on each side.
const DISTANCES: [usize; 7] = [1, 2, 3, 4, 6, 9, 15];
const BUCKETS: usize = 2 * (DISTANCES.len() + 1);
/// The logit of a word as its own parent.
const IMPOSSIBLE: f32 = -1e4;
/// No link scores less, so that none is ruled out.
pub(crate) const WORST_LINK: f32 = -60.0;

/// The columns of a word's row of outputs.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub types: Range<usize>,
    pub query: Range<usize>,
    pub key: Range<usize>,
    pub distances: Range<usize>,
    pub roots: Range<usize>,
    /// Of the whole row.
    pub width: usize,
}

impl Layout {
    pub fn new(types: usize, keys: usize, roots: usize) -> Self {
        let mut width = 0;
        let [types, query, key, distances, roots] = [types, keys, keys, BUCKETS, roots].map(|size| {
            width += size;
            width - size..width
        });
        Self { types, query, key, distances, roots, width }
    }

    /// The column that scores the distance from a word to its parent.
    pub fn distance(&self, word: usize, parent: usize) -> usize {
        let bucket = DISTANCES.partition_point(|&most| most < word.abs_diff(parent));
        self.distances.start + bucket + if parent > word { BUCKETS / 2 } else { 0 }
    }

    /// The factor on the product of a query and a key.
    pub fn scale(&self) -> f32 {
        (self.key.len() as f32).sqrt().recip()
    }

    /// From the rows of one sentence.
    pub fn parents(&self, outputs: &[f32]) -> Parents {
        let (words, scale) = (outputs.len() / self.width, self.scale());
        let [queries, keys] = [&self.query, &self.key].map(|part| Strided::new(outputs, self.width, part.clone()));
        let (mut products, width) = (vec![0.0; words * words], words + self.roots.len());
        queries.multiply(Strided::new(&keys.transposed(), words, 0..words), &mut products, words);
        let mut logits = Vec::with_capacity(words * width);
        for (word, (row, products)) in outputs.chunks(self.width).zip(products.chunks(words)).enumerate() {
            let logit = |(parent, product): (usize, &f32)| match parent == word {
                true => IMPOSSIBLE,
                false => scale * product + row[self.distance(word, parent)],
            };
            logits.extend(products.iter().enumerate().map(logit));
            logits.extend(&row[self.roots.clone()]);
        }
        logits.chunks_mut(width).for_each(log_softmax);
        Parents { words, width, best: logits.chunks(width).map(argmax).collect(), logs: logits }
    }
}

/// The columns of a word's row of labels. It begins as a row of outputs does, with kinds of overlinks for types, and
/// a dependency tree's heads for parents.
#[derive(Clone, Debug)]
pub(crate) struct LabelLayout {
    /// Its width is that of the whole row.
    pub heads: Layout,
    /// The scores of a word's own relation. Twice as many follow: those of a dependent before it, and after it.
    pub relations: Range<usize>,
    pub classes: Range<usize>,
}

impl LabelLayout {
    pub fn new(kinds: usize, keys: usize, relations: usize, classes: usize) -> Self {
        let heads = Layout::new(kinds, keys, 1);
        let (start, width) = (heads.width, heads.width + 3 * relations + classes);
        Self { heads: Layout { width, ..heads }, relations: start..start + relations, classes: width - classes..width }
    }

    pub fn kinds(&self) -> Range<usize> {
        self.heads.types.clone()
    }

    /// The scores of the relation of a word's dependent on one side.
    pub fn as_head(&self, is_before: bool) -> Range<usize> {
        let start = self.relations.end + if is_before { 0 } else { self.relations.len() };
        start..start + self.relations.len()
    }

    /// From the rows of an arc's two words.
    pub fn relation_logits(&self, head: &[f32], dependent: &[f32], is_before: bool) -> Vec<f32> {
        dependent[self.relations.clone()].iter().zip(&head[self.as_head(is_before)]).map(|(a, b)| a + b).collect()
    }
}

/// For each word, the log probability of each parent: the words, and then the targets.
pub(crate) struct Parents {
    words: usize,
    width: usize,
    logs: Vec<f32>,
    pub best: Vec<usize>,
}

impl Parents {
    pub fn of(&self, word: usize) -> &[f32] {
        &self.logs[word * self.width..][..self.width]
    }

    /// The score of a link between two words, and which of them it takes for the child and for the parent.
    pub fn link(&self, a: usize, b: usize) -> (f32, (usize, usize)) {
        let reading = |child: usize, parent: usize| {
            let row = self.of(child);
            ((row[parent] - row[self.best[child]]).max(WORST_LINK), (child, parent))
        };
        let (first, second) = (reading(a, b), reading(b, a));
        if first.0 >= second.0 { first } else { second }
    }

    /// For each word, its log probability of being the root with this target.
    pub fn as_root(&self, target: usize) -> Vec<f32> {
        (0..self.words).map(|word| self.of(word)[self.words + target]).collect()
    }

    /// The log probability of each target.
    pub fn targets(&self) -> Vec<f32> {
        let mut logs: Vec<_> = (0..self.width - self.words).map(|target| log_sum(&self.as_root(target))).collect();
        log_softmax(&mut logs);
        logs
    }
}

pub(crate) fn argmax(values: &[f32]) -> usize {
    (0..values.len()).fold(0, |best, at| if values[at] > values[best] { at } else { best })
}

/// The logarithm of the sum of their exponentials.
pub(crate) fn log_sum(logs: &[f32]) -> f32 {
    /// Less than this is lost in the sum anyway.
    const NEGLIGIBLE: f32 = -17.0;
    let most = logs.iter().fold(f32::MIN, |most, &log| most.max(log));
    most + logs.iter().map(|log| log - most).filter(|&log| log > NEGLIGIBLE).map(f32::exp).sum::<f32>().ln()
}

pub(crate) fn log_softmax(logits: &mut [f32]) {
    let total = log_sum(logits);
    logits.iter_mut().for_each(|logit| *logit -= total);
}

/// The places of the greatest logarithms, best first: at most `most`, and none further than `depth` below the best.
pub(crate) fn beam(logs: &[f32], (most, depth): (usize, f32)) -> Vec<usize> {
    let floor = logs[argmax(logs)] - depth;
    let mut kept: Vec<usize> = (0..logs.len()).filter(|&at| logs[at] > floor).collect();
    kept.sort_by(|&a, &b| logs[b].total_cmp(&logs[a]));
    kept.truncate(most);
    kept
}
