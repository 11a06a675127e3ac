//! A corpus with its types, targets and categories numbered.

use std::collections::VecDeque;
use std::hash::Hash;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::labels::{Labels, Truth};
use crate::corpus::Example;
use crate::formalism::Meter;
use crate::limits::LABELS;
use crate::pregroup::{Parse, Type};
use crate::{Error, Result};

/// The parent of the word that gives a sentence its target.
pub(super) const ROOT: usize = usize::MAX;
/// Later categories share the last number. Only training predicts them, to learn faster.
const MOST_CATEGORIES: usize = 600;

#[derive(Clone)]
pub(super) struct Word {
    pub form: String,
    pub ty: usize,
    /// In a corpus of categories, its own; and in a treebank, what its tree says.
    pub category: Option<usize>,
    pub truth: Option<Truth>,
    /// The words through which a right parse joins it to the root. A corpus with no links leaves several open.
    pub parents: SmallVec<[usize; 2]>,
    pub is_article: bool,
}

#[derive(Clone)]
pub(super) struct Labelled {
    pub words: Vec<Word>,
    /// `None` if the corpus has no planar analysis.
    pub target: Option<usize>,
}

pub(super) struct Dataset {
    pub sentences: Vec<Labelled>,
    pub types: Vec<Type>,
    pub targets: Vec<Type>,
    pub categories: usize,
    pub labels: Labels,
    words: usize,
}

/// Numbers things in the order in which they are met.
pub(super) struct Numbering<T> {
    pub things: Vec<T>,
    numbers: HashMap<T, usize>,
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub fn new() -> Self {
        Self { things: Vec::new(), numbers: HashMap::new() }
    }

    pub fn number(&mut self, thing: &T) -> usize {
        *self.numbers.entry(thing.clone()).or_insert_with(|| {
            self.things.push(thing.clone());
            self.things.len() - 1
        })
    }
}

/// Gives each word its neighbours in `parse` that are no further from the root.
fn add_parents(parse: &Parse, words: &mut [Word]) {
    let Some(root) = parse.root() else { return };
    let links = parse.word_links();
    let neighbours = |word: usize| {
        links.iter().filter(move |&&(a, b)| a != b && (a == word || b == word)).map(move |(a, b)| a + b - word)
    };
    let (mut depths, mut queue) = (vec![usize::MAX; words.len()], VecDeque::from([(root, 0)]));
    while let Some((word, depth)) = queue.pop_front() {
        if depths[word] == usize::MAX {
            depths[word] = depth;
            queue.extend(neighbours(word).map(|other| (other, depth + 1)));
        }
    }
    for (at, word) in words.iter_mut().enumerate() {
        word.parents.extend(neighbours(at).filter(|&other| depths[other] <= depths[at]));
        word.parents.extend((at == root).then_some(ROOT));
        word.parents.sort_unstable();
        word.parents.dedup();
    }
}

impl Dataset {
    pub fn new(examples: &[Example], meter: &Meter) -> Result<Self> {
        let (mut types, mut targets, mut categories) = (Numbering::new(), Numbering::new(), Numbering::new());
        let (mut sentences, mut labels) = (Vec::new(), Labels::new());
        for example in examples {
            let own = example.analysis.as_ref().map_or(&example.types, |parse| &parse.types);
            // `conj` is no type for the parser.
            if own.is_empty() || own.iter().flat_map(Type::simples).any(|simple| simple.base() == "conj") {
                continue;
            }
            meter.charge(2 * own.len() * size_of::<Word>())?;
            meter.tick(100 * own.len())?;
            let tree = example.treebank();
            let word = |((form, category), ty): ((&String, &String), &Type)| Word {
                form: form.clone(),
                ty: types.number(ty),
                category: tree.is_none().then(|| categories.number(category).min(MOST_CATEGORIES - 1)),
                truth: None,
                parents: SmallVec::new(),
                is_article: ty.as_str() == "n n.l" && ["the", "a", "an"].iter().any(|a| a.eq_ignore_ascii_case(form)),
            };
            let mut words: Vec<_> = example.words.iter().zip(&example.categories).zip(own).map(word).collect();
            for (at, word) in words.iter_mut().enumerate() {
                word.truth = tree.as_ref().map(|tree| labels.truth(tree, at, word.ty));
            }
            example.readings()?.iter().for_each(|parse| add_parents(parse, &mut words));
            let target = example.analysis.as_ref().map(|parse| targets.number(&parse.target));
            sentences.push(Labelled { words, target });
        }
        if types.things.len().max(targets.things.len()) > LABELS {
            return Err(Error::limit(format!("the corpus has more than {LABELS} distinct types")));
        } else if labels.most() > LABELS {
            return Err(Error::limit(format!("the corpus has more than {LABELS} distinct relations or word classes")));
        } else if sentences.is_empty() {
            return Err(Error::input("the corpus has no sentence to learn from"));
        } else if targets.things.is_empty() {
            return Err(Error::input("no sentence of the corpus has a planar analysis"));
        }
        let (words, categories) =
            (sentences.iter().map(|s| s.words.len()).sum(), categories.things.len().clamp(1, MOST_CATEGORIES));
        Ok(Self { sentences, types: types.things, targets: targets.things, categories, labels, words })
    }

    pub fn words(&self) -> usize {
        self.words
    }

    pub fn forms(&self) -> impl Iterator<Item = &str> {
        self.sentences.iter().flat_map(|sentence| &sentence.words).map(|word| word.form.as_str())
    }
}
