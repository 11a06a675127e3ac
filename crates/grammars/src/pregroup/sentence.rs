//! Words with their weighted types: the input of every pregroup engine.

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use super::dependencies::{Labeller, Stated};
use super::dictionary::Vocabulary;
use super::link_weights::LinkWeights;
use super::spelt::Lookup;
use super::{Alternative, Distinct, Order, Type};
use crate::limits::check_words;
use crate::{Error, Result, Warning, Weight};

/// One type that a word, or a whole sentence, may have.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// The type.
    pub ty: Type,
    /// Its weight.
    pub weight: Weight,
}

impl Entry {
    /// An entry with this type and weight.
    pub fn new(ty: Type, weight: Weight) -> Self {
        Self { ty, weight }
    }
}

/// An entry of weight 1.
impl From<Type> for Entry {
    fn from(ty: Type) -> Self {
        Self::new(ty, Weight::ONE)
    }
}

impl Alternative for Entry {
    type Key = Type;

    fn key(&self) -> Type {
        self.ty.clone()
    }

    #[inline]
    fn repeats(&self, other: &Self) -> bool {
        self.ty == other.ty
    }

    fn weight_mut(&mut self) -> &mut Weight {
        &mut self.weight
    }
}

pub(super) fn distinct(entries: impl IntoIterator<Item = Entry>) -> Vec<Entry> {
    Distinct::from_iter(entries).into_vec()
}

/// A sequence of words, each with any number of weighted types, and what they should reduce to.
///
/// ```
/// # use underlink_grammars as underlink;
/// use underlink::Weight;
/// use underlink::pregroup::{Entry, Sentence};
///
/// let entry = |ty: &str, weight| Ok::<_, underlink::Error>(Entry::new(ty.parse()?, Weight::new(weight)?));
/// let mut sentence = Sentence::new();
/// sentence.push("time", [entry("n", 0.9)?, entry("n.r s n.l", 0.1)?]);
/// sentence.push("flies", [entry("n", 0.8)?, entry("n.r s", 0.2)?]);
///
/// let parse = sentence.best()?.expect("it reduces to s");
/// assert_eq!(parse.types[1].as_str(), "n.r s");
/// assert_eq!(parse.links, [(0, 1)]);
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sentence {
    pub(super) words: Vec<String>,
    pub(super) entries: Vec<Vec<Entry>>,
    pub(super) targets: Vec<Entry>,
    pub(super) order: Order,
    pub(super) intra_word: bool,
    pub(super) link_weights: LinkWeights,
    /// The words of the dictionary that it came from, for suggestions and cures.
    pub(super) vocabulary: Option<Arc<Vocabulary>>,
    /// Set under a dictionary with schemas.
    pub(super) lookup: Option<Box<Lookup>>,
    /// Whether its parses say which entries they chose, since a word may have one type twice.
    pub(super) keeps_choices: bool,
    /// If its entries [leap](super::glue): for each word and each entry but its last, the word that comes next.
    pub(super) leaps: Vec<Vec<u32>>,
    /// Whether a model weighed its links, so that a parse's weight means nothing but beside the others'.
    pub(crate) is_scored: bool,
    /// What is known of its words beyond their types.
    pub(crate) labeller: Option<Arc<dyn Labeller>>,
    /// The overlinks that are stated for each word. It is empty if none are.
    pub(super) stated: Vec<Stated>,
    /// On tagging it. This counts toward a timeout.
    pub(crate) time_spent: Duration,
    pub(crate) warnings: Vec<Warning>,
}

impl Default for Sentence {
    fn default() -> Self {
        Self {
            words: Vec::new(),
            entries: Vec::new(),
            targets: vec![Type::basic("s").into()],
            order: Order::default(),
            intra_word: false,
            link_weights: LinkWeights::default(),
            vocabulary: None,
            lookup: None,
            keeps_choices: false,
            leaps: Vec::new(),
            is_scored: false,
            labeller: None,
            stated: Vec::new(),
            time_spent: Duration::ZERO,
            warnings: Vec::new(),
        }
    }
}

impl Sentence {
    /// No words yet, and the target `s`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends a word. Entries of weight 0 are dropped, and the weights of a repeated type add.
    /// A word with no entry is unknown, and the sentence then has no parse.
    pub fn push(&mut self, word: impl Into<String>, entries: impl IntoIterator<Item = Entry>) {
        self.forget_glue();
        self.words.push(word.into());
        self.entries.push(distinct(entries));
    }

    /// Sets the types that the sentence may reduce to.
    pub fn set_targets(&mut self, targets: impl IntoIterator<Item = Entry>) {
        self.forget_glue();
        self.targets = distinct(targets);
    }

    /// Sets the order on basic types.
    pub fn set_order(&mut self, order: Order) {
        self.forget_glue();
        self.order = order;
    }

    /// Allows or forbids links inside one word's type. They are forbidden by default.
    pub fn set_intra_word(&mut self, allowed: bool) {
        self.forget_glue();
        self.intra_word = allowed;
    }

    /// Sets the factor on every link between the words `left < right`. A factor of 0 forbids them.
    pub fn set_link_weight(&mut self, left: usize, right: usize, weight: Weight) -> Result<()> {
        if left >= right || right >= self.words.len() {
            let n = self.words.len();
            return Err(Error::input(format!("a link weight needs words i < j < {n}, not {left} and {right}")));
        }
        self.forget_glue();
        self.link_weights.set(left, right, weight);
        Ok(())
    }

    /// The words.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// The entries of each word.
    pub fn entries(&self) -> &[Vec<Entry>] {
        &self.entries
    }

    /// The types that the sentence may reduce to.
    pub fn targets(&self) -> &[Entry] {
        &self.targets
    }

    /// The doubts that a model had in tagging it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// A sentence with no word, and the same targets, order and rule on links.
    pub(super) fn settings(&self) -> Self {
        Self {
            targets: self.targets.clone(),
            order: self.order.clone(),
            intra_word: self.intra_word,
            ..Self::default()
        }
    }

    /// No parse has more links between words.
    pub(super) fn most_links(&self) -> usize {
        self.entries.iter().filter_map(|all| all.iter().map(|entry| entry.ty.simples().len()).max()).sum::<usize>() / 2
    }

    /// Whether any pair of words was given a weight for its links.
    pub fn has_link_weights(&self) -> bool {
        !self.link_weights.is_empty()
    }

    #[inline]
    pub(super) fn link_weight(&self, left: usize, right: usize) -> Weight {
        self.link_weights.to(right).from(left as u32)
    }
}

/// Reads bare types with `|` between words. With no `|`, each simple type is a word. Words are
/// named by their types.
impl FromStr for Sentence {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut sentence = Self::new();
        let mut push = |ty: Type| sentence.push(ty.as_str(), [ty.clone().into()]);
        if text.contains('|') {
            let mut start = 0;
            check_words(text.split('|').count())?;
            for word in text.split('|') {
                push(word.parse().map_err(|error: Error| error.after(&text[..start]))?);
                start += word.len() + 1;
            }
        } else {
            text.parse::<Type>()?.simples().iter().for_each(|simple| push([simple.clone()].into_iter().collect()));
        }
        Ok(sentence)
    }
}
