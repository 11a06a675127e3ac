//! Reading a grammar, and looking a sentence up in it.

use std::io::Cursor;

use serde::Deserialize;
use serde_json::{Value, json};
use underlink::format::{GrammarReader, Record, read_lattice};
use underlink::{Budget, Error, Grammar, Result, Sentence, Warning, WarningKind};
use underlink_grammars::__private::{FILE, read_discodop};

use crate::options::Options;

/// How to read the bytes that come with a request.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Source {
    format: Option<String>,
    /// Whether they were a string, and not a file that may be compressed or in another encoding.
    is_text: bool,
    lexicon: Option<String>,
}

impl Source {
    /// The grammar, and what JavaScript is told of it.
    pub fn load(&self, bytes: Vec<u8>, options: &Options) -> Result<(Grammar, Value)> {
        let (grammar, format, mut warnings) = self.read(bytes)?;
        let grammar = options.apply(&grammar)?.into_owned();
        if options.target.is_some() {
            let is_of_target = |warning: &Warning| warning.kind() == WarningKind::Target;
            warnings.retain(|warning| !is_of_target(warning));
            warnings.extend(grammar.warnings().into_iter().filter(is_of_target));
        }
        let with_line = |warning: &Warning| {
            let mut value = json!(warning);
            warning.line().into_iter().for_each(|line| value["line"] = line.into());
            value
        };
        let formalism = match grammar {
            Grammar::Lcfrs(_) => "lcfrs",
            Grammar::Lambek(_) => "lambek",
            _ => "pregroup",
        };
        let warnings: Vec<Value> = warnings.iter().map(with_line).collect();
        Ok((grammar, json!({"format": format, "formalism": formalism, "warnings": warnings})))
    }

    fn read(&self, bytes: Vec<u8>) -> Result<(Grammar, String, Vec<Warning>)> {
        if bytes.len() > FILE {
            return Err(Error::limit(format!("the grammar is larger than {} MiB", FILE >> 20)));
        }
        let reader = GrammarReader::default().format(self.format.as_deref());
        let loaded = match &self.lexicon {
            Some(lexicon) => {
                let rules = read_discodop(&String::from_utf8_lossy(&bytes), lexicon, "lexicon")?;
                return Ok((Grammar::Lcfrs(rules), "rules".into(), Vec::new()));
            }
            None if self.is_text => reader.read(String::from_utf8_lossy(&bytes))?,
            None => reader.stream(Cursor::new(bytes), "grammar")?,
        };
        Ok((loaded.grammar, loaded.format, loaded.warnings))
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Input {
    Text(String),
    Words(Vec<String>),
    /// In JSON.
    Lattice(String),
}

impl Input {
    pub fn look_up(&self, grammar: &Grammar, options: &Options, budget: &Budget) -> Result<Sentence> {
        match self {
            Self::Text(text) if options.tokenized && !grammar.reads_characters() => {
                grammar.tokenized_within(text.split_whitespace(), budget)
            }
            Self::Text(text) => grammar.sentence_within(text, budget),
            Self::Words(words) => grammar.tokenized_within(words, budget),
            Self::Lattice(json) => {
                // The caller gave an object, and has never seen its columns.
                let lattice = read_lattice(json).map_err(|error| Error::new(error.kind(), error.cause()))?;
                grammar.lattice_within(&lattice, budget)
            }
        }
    }

    pub fn record(&self) -> Record {
        match self {
            Self::Text(text) | Self::Lattice(text) => Record::new(text),
            Self::Words(_) => Record::default(),
        }
    }
}
