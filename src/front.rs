//! One grammar, sentence and parse type for every formalism, for programs that learn the formalism
//! from a file name.

use std::path::Path;

use crate::error::quote;
use crate::format::{extension, read_entries, read_text};
use crate::{Answer, Error, Query, Result, pregroup};

/// A grammar of any formalism.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Grammar {
    /// From a `.pg` file.
    Pregroup(pregroup::Dictionary),
}

/// A sentence with all that is needed to parse it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Sentence {
    /// Words with pregroup types.
    Pregroup(pregroup::Sentence),
}

/// A parse in any formalism.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Parse {
    /// Types and links.
    Pregroup(pregroup::Parse),
}

impl Grammar {
    /// Reads a file, whose extension names its format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read(&read_text(path)?, &extension(path)).map_err(|error| error.in_file(path.display()))
    }

    /// Reads a text in the format that has this extension, such as `"pg"`.
    pub fn read(text: &str, extension: &str) -> Result<Self> {
        match extension {
            "pg" => text.parse().map(Self::Pregroup),
            _ => Err(Error::input(format!("the extension {} names no grammar format; use .pg", quote(extension)))),
        }
    }

    /// Replaces the target, with alternatives and weights written as in a `.pg` file.
    pub fn set_target(&mut self, target: &str) -> Result<()> {
        match self {
            Self::Pregroup(dictionary) => dictionary.set_targets(read_entries(target, target)?),
        }
        Ok(())
    }

    /// Splits `text` into words and looks them up.
    pub fn sentence(&self, text: &str) -> Result<Sentence> {
        match self {
            Self::Pregroup(dictionary) => dictionary.sentence(text).map(Sentence::Pregroup),
        }
    }

    /// Looks words up exactly as they are.
    pub fn tokenized(&self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Sentence> {
        match self {
            Self::Pregroup(dictionary) => dictionary.tokenized(words).map(Sentence::Pregroup),
        }
    }
}

impl Sentence {
    /// The words.
    pub fn words(&self) -> &[String] {
        match self {
            Self::Pregroup(sentence) => sentence.words(),
        }
    }

    /// Answers `query`.
    pub fn parse(&self, query: &Query) -> Result<Answer<'_, Parse>> {
        Ok(match self {
            Self::Pregroup(sentence) => sentence.parse(query)?.map(|parse| Ok(Parse::Pregroup(parse))),
        })
    }
}

impl Parse {
    /// The natural logarithm of the weight.
    pub fn log_weight(&self) -> f64 {
        match self {
            Self::Pregroup(parse) => parse.log_weight,
        }
    }
}
