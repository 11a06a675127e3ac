//! A trained tagger, with the user's own settings.

use std::borrow::Cow;
use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use super::abbreviations::english_tokens;
use super::committee::Committee;
use super::features::features;
use super::language::unfamiliar;
use super::network::Network;
use super::words::Words;
use crate::limits::TAGGED_WORDS;
use crate::plumbing::{Tagging, compose, sets_targets, tokens};
use crate::pregroup::{Dictionary, Entry, Sentence};
use crate::{Budget, Error, Result, Warning};

/// A tagger, which gives any text weighted pregroup types and links. It is cheap to clone.
///
/// ```
/// # mod underlink { pub use {underlink_grammars::*, underlink_tagger::{self as tagger, corpus}}; }
/// # #[cfg(feature = "english")] {
/// let mut model = underlink::tagger::Model::english()?;
/// model.set_overrides("flies : n".parse()?)?;
///
/// let parse = model.sentence("Time flies like an arrow.")?.best()?.expect("it has a parse");
/// assert_eq!(parse.types[1].as_str(), "n");
/// # }
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    pub(super) stored: Arc<Stored>,
    targets: Vec<Entry>,
    overrides: Dictionary,
    types_per_word: Option<usize>,
}

/// A tagger with the bytes that it was read from, so that saving it changes nothing.
pub(super) struct Stored {
    pub tagger: Tagger,
    pub version: u32,
    pub header: Vec<u8>,
    pub weights: Cow<'static, [u8]>,
}

impl Stored {
    fn is_english_with_relations(&self) -> bool {
        let Tagger::Network(network) = &self.tagger else { return false };
        network.header.language.as_deref() == Some("en") && network.labels.is_some()
    }
}

pub(super) enum Tagger {
    Committee(Box<Committee>),
    Network(Box<Network>),
}

impl Tagger {
    fn knows(&self, word: &str) -> bool {
        match self {
            Self::Committee(committee) => committee.has_feature(features(word)[0]),
            Self::Network(network) => network.knows(word),
        }
    }

    /// That the words are plainly not what it learnt from. A network that knows its language has its own test.
    fn doubt(&self, words: &[&str]) -> Option<Warning> {
        match self {
            Self::Committee(committee) => unfamiliar(words, |hash| committee.has_feature(hash)),
            Self::Network(network) if network.header.language.is_some() || network.header.encoder.is_some() => None,
            Self::Network(network) => unfamiliar(words, |hash| network.has_feature(hash)),
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("targets", &self.targets).finish_non_exhaustive()
    }
}

impl Model {
    pub(super) fn new(stored: Stored, targets: Vec<Entry>) -> Self {
        Self { stored: Arc::new(stored), targets, overrides: Dictionary::new(), types_per_word: None }
    }

    /// The types that a sentence may reduce to.
    pub fn targets(&self) -> &[Entry] {
        &self.targets
    }

    /// Replaces the types that a sentence may reduce to.
    pub fn set_targets(&mut self, targets: impl IntoIterator<Item = Entry>) {
        self.targets = targets.into_iter().collect();
    }

    /// Gives the words that `dictionary` lists exactly its types, and leaves the rest to the model. A word is also
    /// looked up in lower case. The dictionary's order holds, and so do its targets if it sets any.
    pub fn set_overrides(&mut self, dictionary: Dictionary) -> Result<()> {
        if !dictionary.unknown().is_empty() {
            return Err(Error::input("overrides take no %unknown, since the model types all other words"));
        } else if crate::plumbing::regroups_words(&dictionary) {
            return Err(Error::input(
                "overrides take no phrase and no %silent, since the model types one word at a time",
            ));
        }
        if sets_targets(&dictionary) {
            self.targets = dictionary.targets().to_vec();
        }
        self.overrides = dictionary;
        Ok(())
    }

    /// Offers each word this many of its likeliest types, however unlikely they are. By default it gets a few that are
    /// near its best. Lists, counts and sums are over the types that are offered. The setting is not saved.
    pub fn set_types_per_word(&mut self, types: NonZeroUsize) {
        self.types_per_word = Some(types.get());
    }

    /// [Tokenises](crate::text::tokenize) one sentence of raw text, and tags it. The built-in models keep a few
    /// more abbreviations whole.
    pub fn sentence(&self, text: &str) -> Result<Sentence> {
        self.sentence_within(text, &Budget::default())
    }

    /// Gives each word its likely types, and each pair of words a weight for links. A blank word has the type `1`.
    pub fn tokenized(&self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Sentence> {
        self.tokenized_within(words, &Budget::default())
    }

    /// As [`sentence`](Self::sentence). The time that tagging takes also counts toward the timeout of a parse.
    pub fn sentence_within(&self, text: &str, budget: &Budget) -> Result<Sentence> {
        let split = if self.stored.is_english_with_relations() { english_tokens } else { tokens };
        self.tokenized_within(split(text, TAGGED_WORDS, &|word| self.overrides.entries(word).is_some()), budget)
    }

    /// As [`tokenized`](Self::tokenized). The time that tagging takes also counts toward the timeout of a parse.
    pub fn tokenized_within(
        &self,
        words: impl IntoIterator<Item = impl AsRef<str>>,
        budget: &Budget,
    ) -> Result<Sentence> {
        let meter = budget.start();
        let words = words.into_iter().take(TAGGED_WORDS + 1).map(|word| compose(word.as_ref()).into_owned());
        let words = Words::new(words.collect(), &self.overrides, |word| self.stored.tagger.knows(word))?;
        let mut sentence = match &self.stored.tagger {
            _ if words.places().is_empty() => {
                let mut sentence = words.sentence([]);
                sentence.set_targets(self.targets.clone());
                sentence
            }
            Tagger::Committee(committee) => committee.tag(&words, &self.targets, self.types_per_word, &meter)?,
            Tagger::Network(network) => network.tag(&words, &self.targets, self.types_per_word, &meter)?,
        };
        self.stored.tagger.doubt(&words.seen()).into_iter().for_each(|doubt| sentence.warn(doubt));
        sentence.set_time_spent(meter.elapsed());
        Ok(sentence)
    }
}
