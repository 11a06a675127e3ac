//! A corpus as lessons.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::dice::Dice;
use super::number;
use super::variation::{Variations, main_verb};
use crate::corpus::Example;
use crate::limits::LABELS;
use crate::pregroup::{Entry, Type};
use crate::tagger::features::{Features, UNKNOWN, class, features};
use crate::tagger::model::Labels;
use crate::{Error, Result, Weight};

/// A category with its features, and one of the types that it is given.
pub(super) struct Label {
    pub ty: Type,
    /// In lower case.
    pub category: String,
    pub count: usize,
    class: u32,
    /// What it has in common with other labels, numbered.
    pub traits: [u32; 4],
}

/// A label's type, its class, its first simple type with whether it takes a `p`, and its last.
fn traits(ty: &Type, class: u32) -> [String; 4] {
    let (first, last, takes_p) = (ty.simples().first(), ty.simples().last(), ty.as_str().contains("p.l"));
    [format!("type {ty}"), format!("class {class}"), format!("first {first:?} {takes_p}"), format!("last {last:?}")]
}

/// Words with their labels, as the corpus has them.
pub(super) struct Text {
    pub words: Vec<(String, u32)>,
    /// The place of the verb, if the text is just a subject and a verb phrase.
    pub verb: Option<usize>,
    planar: bool,
}

/// One reading of a [`Text`].
pub(super) struct Lesson {
    /// The features of each word.
    pub words: Vec<Features>,
    pub labels: Vec<u32>,
    pub through_grammar: bool,
}

pub(super) struct Course {
    pub labels: Vec<Label>,
    /// How many the labels have in all.
    pub traits: usize,
    pub types: Labels,
    pub targets: Vec<Entry>,
    pub texts: Vec<Text>,
    /// By the hash of a word, how often it has each class.
    classes: HashMap<u32, BTreeMap<u32, u32>>,
    variations: Variations,
}

fn types_of(example: &Example) -> &[Type] {
    example.analysis.as_ref().map_or(&example.types, |parse| &parse.types)
}

/// The targets of the analyses, weighted by how often they occur beside the commonest.
fn targets(examples: &[Example]) -> Result<Vec<Entry>> {
    let mut counts = Vec::<(&Type, f64)>::new();
    for parse in examples.iter().filter_map(|example| example.analysis.as_ref()) {
        match counts.iter_mut().find(|(target, _)| **target == parse.target) {
            Some((_, count)) => *count += 1.0,
            None => counts.push((&parse.target, 1.0)),
        }
    }
    let most = counts.iter().map(|target| target.1).reduce(f64::max);
    let most = most.ok_or_else(|| Error::input("no sentence of the corpus has a planar analysis"))?;
    counts.into_iter().map(|(ty, count)| Ok(Entry::new(ty.clone(), Weight::new((count / most).sqrt())?))).collect()
}

impl Course {
    pub fn new(examples: &[Example]) -> Result<Self> {
        let (mut numbers, mut labels, mut texts) = (HashMap::new(), Vec::new(), Vec::new());
        let mut classes = HashMap::<u32, BTreeMap<u32, u32>>::new();
        let (mut counts, mut trait_numbers) = (HashMap::<_, usize>::new(), HashMap::new());
        let pairs = examples.iter().flat_map(|example| example.categories.iter().zip(types_of(example)));
        pairs.for_each(|pair| *counts.entry(pair).or_default() += 1);
        for example in examples {
            let own = types_of(example);
            // `conj` is no type for the parser.
            if own.is_empty() || own.iter().flat_map(Type::simples).any(|simple| simple.base() == "conj") {
                continue;
            }
            let mut words = Vec::new();
            for ((word, category), ty) in example.words.iter().zip(&example.categories).zip(own) {
                // The rare categories of a type share a label.
                let index = number(&mut numbers, ((counts[&(category, ty)] > 3).then_some(category), ty));
                if index as usize == labels.len() {
                    let class = class(category, ty);
                    let traits = traits(ty, class).map(|own| number(&mut trait_numbers, own));
                    labels.push(Label { ty: ty.clone(), category: category.to_lowercase(), count: 0, class, traits });
                }
                let (label, whole) = (&mut labels[index as usize], features(word)[0]);
                label.count += 1;
                *classes.entry(whole).or_default().entry(label.class).or_default() += 1;
                words.push((word.clone(), index));
            }
            texts.push(Text {
                words,
                verb: example.analysis.as_ref().and_then(main_verb),
                planar: example.analysis.is_some(),
            });
        }
        if labels.len() > LABELS {
            return Err(Error::limit(format!("the corpus has more than {LABELS} distinct categories")));
        } else if labels.is_empty() {
            return Err(Error::input("the corpus has no sentence to learn from"));
        }
        let variations = Variations::new(&labels, &texts);
        let types = Labels::new(labels.iter().map(|label| label.ty.clone()));
        Ok(Self { labels, traits: trait_numbers.len(), types, targets: targets(examples)?, texts, classes, variations })
    }

    /// The commonest class of a word. In a lesson its own occurrence is left out, so that a word
    /// which occurs once looks as an unknown one will.
    fn class(&self, word: u32, own: Option<u32>) -> u32 {
        let counts = self.classes.get(&word).into_iter().flatten();
        let others = counts.map(|(&class, &count)| (count - u32::from(Some(class) == own), class));
        others.max().filter(|(count, _)| *count > 0).map_or(UNKNOWN, |(_, class)| class)
    }

    /// The class of each known word.
    pub fn classes(&self) -> HashMap<u32, u32> {
        self.classes.keys().map(|&word| (word, self.class(word, None))).collect()
    }

    fn features(&self, word: &str, label: u32) -> Features {
        let mut all = features(word);
        all.push(self.class(all[0], Some(self.labels[label as usize].class)));
        all
    }

    /// How often each feature occurs.
    pub fn counts(&self) -> BTreeMap<u32, u32> {
        let (mut counts, words) = (BTreeMap::new(), self.texts.iter().flat_map(|text| &text.words));
        words
            .flat_map(|(word, label)| self.features(word, *label))
            .for_each(|hash| *counts.entry(hash).or_default() += 1);
        counts
    }

    /// The text, or now and then a variation on it.
    pub fn lesson(&self, text: &Text, through_grammar: bool, dice: &mut Dice) -> Lesson {
        let words = self.variations.vary(self, text, dice).into_iter();
        let (words, labels) = words.map(|(word, label)| (self.features(&word, label), label)).unzip();
        Lesson { words, labels, through_grammar: through_grammar && text.planar }
    }
}
