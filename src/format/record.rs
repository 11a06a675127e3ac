//! One sentence of the input, and doubts that it is one.

mod markup;

use std::ops::Range;
use std::path::Path;

use serde_json::value::RawValue;

use super::records::Block;
use crate::__private::quote;
use crate::plumbing::{Folds, Found, extension, into_prose, looks_like_openfst};
use crate::text::{offsets, split_sentences};
use crate::{Budget, Error, Query, Sentence, Warning, WarningKind};
use markup::markup;

/// A sentence as a file has it: text, a tagged sentence in JSON, or words in CoNLL-U.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Record {
    /// The line on which it begins, from 1.
    pub line: usize,
    /// The sentence.
    pub text: String,
    /// The other fields of its row in a table, by header, or by number where there is none.
    pub columns: Vec<(String, String)>,
    /// Doubts about the file that arose as this was read.
    pub(crate) noticed: Vec<Warning>,
    /// For the first of some lines that look like a table, a lattice or mere words, the doubt that they are sentences.
    pub(crate) layout_doubt: Option<Warning>,
    /// Whether it was given as one sentence of text, and so may be several, or none.
    pub(crate) is_unchecked: bool,
    /// If it was found in prose, where each of its chunks between spaces begins there.
    pub(crate) starts: Option<Vec<usize>>,
    /// Whether it is the string under a key of a JSON object, or the text of a block.
    pub(crate) is_field: bool,
    /// The `id` of that object, or the `sent_id` of that block.
    pub(crate) id: Option<Box<RawValue>>,
    /// Its lines of CoNLL-U.
    pub(crate) block: Option<Box<Block>>,
    pub(crate) folds: Folds,
}

impl Record {
    /// A sentence of text that comes from no file.
    pub fn new(text: impl Into<String>) -> Self {
        Self { is_unchecked: true, ..Self::raw(1, text.into()) }
    }

    pub(crate) fn raw(line: usize, text: String) -> Self {
        Self { line, text, ..Self::default() }
    }

    pub(crate) fn found(Found { line, text, starts }: Found) -> Self {
        Self { starts: Some(starts), ..Self::raw(line, text) }
    }

    /// Where each of its words stands, in code points: in [`text`](Self::text), or if that was found in prose, in the whole
    /// file or field. It is `None` if these are not its words, as for a tagged sentence.
    pub fn offsets(&self, words: &[String]) -> Option<Vec<Range<usize>>> {
        let mut spans = offsets(&self.text, words)?;
        self.starts.iter().for_each(|starts| into_prose(&self.text, starts, &mut spans));
        Some(spans)
    }

    /// Its words, if it is a sentence of CoNLL-U. They are to be [taken as they stand](crate::Grammar::tokenized).
    pub fn words(&self) -> Option<&[String]> {
        self.block.as_ref().map(|block| &block.words[..])
    }

    /// Whether it was taken out of a JSON object or CoNLL-U, and so is text whatever its file's name and its looks.
    pub fn is_text(&self) -> bool {
        self.is_field
    }

    /// Moves an error in [`text`](Self::text) to its place in the file.
    pub fn place(&self, error: Error) -> Error {
        self.folds.place(self.line, error)
    }

    /// Doubts that the input was read as it was meant: about its file, and that it looks like a table, a lattice,
    /// several sentences or the name of a file, or has markup.
    ///
    /// Those looks are no doubt if `sentence`, which a grammar made of it, is found within `budget` to have a parse.
    /// Give `None` for a model, which parses anything.
    pub fn warnings(&self, sentence: Option<&Sentence>, budget: &Budget) -> Vec<Warning> {
        let mut doubts = Vec::from_iter(self.layout_doubt.clone());
        if self.is_unchecked && !self.text.trim_start().starts_with('{') {
            doubts.extend(file_name(self.text.trim()).or_else(|| several_sentences(&self.text)));
        }
        if self.is_unchecked || self.starts.is_some() {
            doubts.extend(markup(&self.text));
        }
        let is_vouched_for = |sentence: &Sentence| {
            sentence.parse(&Query::new().best(0).budget(budget.clone())).is_ok_and(|answer| answer.accepted)
        };
        if !doubts.is_empty() && sentence.is_some_and(is_vouched_for) {
            doubts.clear();
        }
        [&self.noticed[..], &doubts].concat()
    }
}

/// The doubt that the first lines of a text are sentences. `column` is the likely one, if they look like a table.
pub(super) fn layout_doubt(sample: &[&str], column: Option<usize>) -> Option<Warning> {
    if looks_like_openfst(sample) {
        let cause = "this looks like a lattice in OpenFst's text, and was read as sentences";
        let advice = "with a grammar, give --openfst or name the file .fst";
        return Some(Warning::new(WarningKind::Lattice, format!("{cause}; {advice}")));
    }
    let column = column?;
    let cause = "this looks like a table, and every field was read as words; choose the sentences";
    Some(Warning::new(WarningKind::Table, format!("{cause}, as with --column {column}")))
}

fn file_name(text: &str) -> Option<Warning> {
    const LONGEST: usize = 1024;
    let is_word = !text.contains(char::is_whitespace);
    let has_extension = text.rsplit_once('.').is_some_and(|(_, last)| !last.is_empty() && !last.contains(' '));
    if text.len() > LONGEST || !(is_word || has_extension) {
        return None;
    }
    let (path, extension) = (Path::new(text), extension(Path::new(text)));
    let is_grammar = super::grammar::EXTENSIONS.contains(&extension.as_str());
    let is_usual = is_grammar || matches!(extension.as_str(), "txt" | "csv" | "tsv" | "json" | "jsonl" | "conllu");
    // Windows would ask the network about `//host/page.html`.
    let is_local = !text.get(..2).is_some_and(|start| start.chars().all(std::path::is_separator));
    ((is_word && is_usual && !text.contains("://")) || (is_local && path.is_file())).then(|| {
        let advice = if is_grammar { "to use a grammar, give --grammar" } else { "to read a file, give --input" };
        Warning::new(WarningKind::FileName, format!("{} was parsed as a sentence; {advice}", quote(text)))
    })
}

fn several_sentences(text: &str) -> Option<Warning> {
    const SAMPLE: usize = 2000;
    let stops = ['.', '!', '?', '。', '！', '？'];
    if !text.trim_end_matches(|c: char| !c.is_alphanumeric()).contains(stops) {
        return None;
    }
    let found = split_sentences(&text[..text.char_indices().nth(SAMPLE).map_or(text.len(), |(at, _)| at)]).ok()?;
    // Speech within a sentence, a heading and a trailing off are no reason to doubt.
    let is_clause =
        |part: &str| part.contains('。') || part.split(' ').filter(|w| w.contains(char::is_alphabetic)).count() > 1;
    let is_whole =
        |part: &str| part.ends_with(stops) && !part.ends_with("..") && part.matches('"').count().is_multiple_of(2);
    let is_pair = |pair: &[String]| is_whole(&pair[0]) && is_clause(&pair[0]) && is_clause(&pair[1]);
    (found.len() > 2 || found.windows(2).any(is_pair)).then(|| {
        let cause = "this seems to be several sentences, and was parsed as one; to find them, give --split";
        Warning::new(WarningKind::SeveralSentences, cause)
    })
}
