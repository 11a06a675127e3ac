//! Learning what a treebank says beyond types: each word's overlinks, head, relation and class.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::dataset::{Labelled, Numbering, ROOT};
use super::loss::{add_parent_slopes, cross_entropy, flush};
use crate::inference::labels::Header;
use crate::inference::matrix::add_to;
use crate::inference::outputs::LabelLayout;
use crate::pregroup::{Dependencies, Overlinks};

const KEYS: usize = 64;
/// What heads, relations and classes count beside types.
const AUXILIARY: f32 = 0.7;

/// What a tree says of a word.
#[derive(Clone, Copy)]
pub(super) struct Truth {
    /// [`ROOT`] if it has none.
    pub head: usize,
    relation: Option<usize>,
    class: usize,
    kind: usize,
}

/// What overlinks share with those of other types: their arcs, without the wires that only pass something on.
/// `english/training/batch.py` does the same.
fn kind(overlinks: &Overlinks) -> String {
    let text = overlinks.to_string();
    let (arcs, wires): (Vec<_>, Vec<_>) = text.split(' ').partition(|part| part.contains('('));
    let arcs = Vec::from_iter(arcs.iter().map(|arc| Vec::from_iter(arc.split_terminator(['(', ',', ')']))));
    let is_used = |name: &&str| *name == "_" || arcs.iter().any(|arc| arc[1..].contains(name));
    let mut names = Numbering::new();
    let wires = Vec::from_iter(["_"].into_iter().chain(wires).filter(is_used).map(|name| names.number(&name)));
    let ends = arcs.iter().map(|arc| {
        let relation = if matches!(arc[0], "flat" | "ref") { arc[0] } else { "" };
        (relation, names.number(&arc[1]), names.number(&arc[2]))
    });
    format!("{wires:?} {:?}", Vec::from_iter(ends))
}

/// The labels of a corpus's trees, numbered.
pub(super) struct Labels {
    relations: Numbering<String>,
    classes: Numbering<String>,
    kinds: Numbering<String>,
    /// The kind of each word's overlinks, and how many words have them.
    met: HashMap<Overlinks, (usize, usize)>,
    /// The kinds of each type.
    by_type: BTreeMap<usize, BTreeMap<usize, Overlinks>>,
}

impl Labels {
    pub fn new() -> Self {
        let [relations, classes, kinds] = [(); 3].map(|()| Numbering::new());
        Self { relations, classes, kinds, met: HashMap::new(), by_type: BTreeMap::new() }
    }

    /// Takes note of a word of a tree, whose type has the number `ty`.
    pub fn truth(&mut self, tree: &Dependencies, word: usize, ty: usize) -> Truth {
        let overlinks = &tree.overlinks[word];
        let met = self.met.entry(overlinks.clone()).or_insert_with(|| (self.kinds.number(&kind(overlinks)), 0));
        met.1 += 1;
        let (kind, count) = *met;
        // Of a type's overlinks of one kind, the commonest stands for all.
        let commonest = self.by_type.entry(ty).or_default().entry(kind).or_insert_with(|| overlinks.clone());
        if count > self.met[&*commonest].1 {
            *commonest = overlinks.clone();
        }
        let relation = tree.heads[word].map(|_| self.relations.number(&tree.relations[word]));
        Truth {
            head: tree.heads[word].unwrap_or(ROOT),
            relation,
            class: self.classes.number(&tree.classes[word]),
            kind,
        }
    }

    /// `None` if no tree had an arc.
    pub fn layout(&self) -> Option<LabelLayout> {
        let [kinds, relations, classes] = [&self.kinds, &self.relations, &self.classes].map(|all| all.things.len());
        (relations > 0).then(|| LabelLayout::new(kinds, KEYS, relations, classes))
    }

    /// The most that any kind of label has.
    pub fn most(&self) -> usize {
        [&self.kinds, &self.relations, &self.classes].iter().map(|all| all.things.len()).max().unwrap_or(0)
    }

    pub fn header(&self, types: usize) -> Header {
        let own =
            |ty| self.by_type.get(&ty).into_iter().flatten().map(|(&kind, own)| (own.to_string(), kind)).collect();
        Header {
            overlinks: (0..types).map(own).collect(),
            kinds: self.kinds.things.len(),
            keys: KEYS,
            relations: self.relations.things.clone(),
            classes: self.classes.things.clone(),
        }
    }

    /// The cross-entropy of a sentence's labels, and its slopes by the outputs.
    pub fn loss(&self, layout: &LabelLayout, sentence: &Labelled, outputs: &[f32]) -> (f64, Vec<f32>) {
        let (count, width) = (sentence.words.len(), layout.heads.width);
        let (mut loss, mut slopes) = (0.0, vec![0.0; outputs.len()]);
        if sentence.words.iter().all(|word| word.truth.is_none()) {
            return (loss, slopes);
        }
        let (row, heads) = (|word: usize| &outputs[word * width..][..width], layout.heads.parents(outputs));
        let mut by_head = vec![vec![0.0; count + 1]; count];
        for (at, word) in sentence.words.iter().enumerate() {
            let Some(Truth { head, relation, class, kind }) = word.truth else { continue };
            by_head[at].copy_from_slice(heads.of(at));
            loss += cross_entropy(&mut by_head[at], head.min(count));
            flush(&mut by_head[at]);

            let classes = &mut slopes[at * width..][layout.classes.clone()];
            classes.copy_from_slice(&row(at)[layout.classes.clone()]);
            loss += cross_entropy(classes, class);

            let kinds = Vec::from_iter(self.by_type[&word.ty].keys().copied());
            let mut logits = Vec::from_iter(kinds.iter().map(|&kind| row(at)[kind]));
            loss += cross_entropy(&mut logits, kinds.partition_point(|&other| other < kind));
            kinds.iter().zip(logits).for_each(|(kind, slope)| slopes[at * width + kind] = slope);

            if let Some(relation) = relation {
                let mut logits = layout.relation_logits(row(head), row(at), at < head);
                loss += cross_entropy(&mut logits, relation);
                add_to(&mut slopes[at * width..][layout.relations.clone()], &logits);
                add_to(&mut slopes[head * width..][layout.as_head(at < head)], &logits);
            }
        }
        add_parent_slopes(&layout.heads, outputs, &by_head, &mut slopes);
        slopes.iter_mut().for_each(|slope| *slope *= AUXILIARY);
        flush(&mut slopes);
        (f64::from(AUXILIARY) * loss, slopes)
    }
}
