//! Corpora with one category or type for each word.

use serde::Serialize;

use super::{ccg, repair};
use crate::error::quote;
use crate::format::read_tagged;
use crate::lambek::Category;
use crate::limits::EXAMPLE_WORDS;
use crate::pregroup::{Parse, Type};
use crate::text::compose;
use crate::text::{Lines, at};
use crate::{Error, Result};

/// A sentence of a corpus.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Example {
    /// The line on which it begins.
    pub line: usize,
    /// The words.
    pub words: Vec<String>,
    /// Each word's category as the corpus writes it, with its features, or else its type.
    pub categories: Vec<String>,
    /// Each word's pregroup type before any repair.
    pub types: Vec<Type>,
    /// The planar analysis with the fewest and plainest repairs, if there is one.
    pub analysis: Option<Parse>,
}

impl Example {
    /// Whether its types reduce to `s` with no repair.
    pub(crate) fn reduces_as_it_stands(&self) -> bool {
        self.analysis.as_ref().is_some_and(|parse| parse.types == self.types && parse.target.as_str() == "s")
    }

    /// As a tagged sentence for JSON Lines. Without `repair`, each word keeps its category's own type.
    pub fn tagged(&self, repair: bool) -> impl Serialize {
        #[derive(Serialize)]
        struct Record<'a> {
            id: usize,
            words: &'a [String],
            types: &'a [Type],
            #[serde(skip_serializing_if = "Option::is_none")]
            target: Option<&'a Type>,
            /// Whether the types reduce to the target.
            planar: bool,
        }
        let analysis = self.analysis.as_ref().filter(|parse| repair || parse.types == self.types);
        let (types, target) = (analysis.map_or(&self.types, |parse| &parse.types), analysis.map(|parse| &parse.target));
        Record { id: self.line, words: &self.words, types, target, planar: analysis.is_some() }
    }

    fn from_tagged(number: usize, line: &str) -> Result<Self> {
        let sentence = read_tagged(line)?;
        check_length(sentence.words().len())?;
        let analysis = sentence.best()?;
        let heaviest =
            sentence.entries().iter().map(|all| all.iter().max_by(|a, b| a.weight.ln().total_cmp(&b.weight.ln())));
        let types = match &analysis {
            Some(parse) => parse.types.clone(),
            None => heaviest
                .map(|entry| Some(entry?.ty.clone()))
                .collect::<Option<_>>()
                .ok_or_else(|| Error::input("a word has no type"))?,
        };
        Ok(Self {
            line: number,
            words: sentence.words().to_vec(),
            categories: types.iter().map(Type::to_string).collect(),
            types,
            analysis,
        })
    }

    fn from_tokens(line: usize, tokens: Vec<Token>) -> Result<Self> {
        check_length(tokens.len())?;
        let (words, (categories, read)): (Vec<_>, (Vec<_>, Vec<_>)) = tokens.into_iter().unzip();
        let types = read.iter().map(ccg::pregroup_type).collect();
        Ok(Self { line, analysis: repair::repair(&words, &read)?, words, categories, types })
    }
}

fn check_length(words: usize) -> Result<()> {
    if words <= EXAMPLE_WORDS {
        Ok(())
    } else {
        Err(Error::limit(format!("a corpus sentence has more than {EXAMPLE_WORDS} words")))
    }
}

/// A word, and its category as written and as read.
type Token = (String, (String, Category));

/// `word` and `category` are slices of `line`.
fn token(line: &str, word: &str, category: &str) -> Result<Token> {
    Ok((
        compose(word.trim()).into(),
        (category.trim().into(), ccg::read(category.trim()).map_err(|error| at(line, category, error))?),
    ))
}

/// The word and category of a line of columns.
fn columns(line: &str) -> Option<(&str, &str)> {
    let fields: Vec<&str> = line.trim().split('\t').take(5).collect();
    let is_pair = |field: &&str| field.trim_matches('|').contains('|');
    match fields[..] {
        _ if fields.iter().all(is_pair) => None,
        [word, _, _, _, category] | [word, category] => Some((word, category)),
        _ => None,
    }
}

/// `word|category word|category …`; a middle field, such as a part of speech, is skipped.
fn pairs(line: &str) -> Result<Vec<Token>> {
    let pair = |text: &str| {
        let expected =
            || at(line, text, Error::input(format!("expected word|category or five columns, found {}", quote(text))));
        let (rest, category) = text.rsplit_once('|').filter(|(rest, _)| !rest.is_empty()).ok_or_else(expected)?;
        token(
            line,
            rest.rsplit_once('|').map(|(word, _)| word).filter(|word| !word.is_empty()).unwrap_or(rest),
            category,
        )
    };
    line.split_whitespace().take(EXAMPLE_WORDS + 1).map(pair).collect()
}

/// The sentences of a corpus, with repairs found. A bad sentence is an error, and the rest still come.
///
/// It reads the Parallel Meaning Bank's columns (the word first, its CCG category fifth, and a blank
/// line after each sentence), lines of `word|category`, and tagged JSON Lines.
pub fn read_corpus(mut lines: Lines) -> impl Iterator<Item = Result<Example>> {
    std::iter::from_fn(move || {
        // The first line of a sentence in columns, and its tokens or its first error.
        let mut block: Option<(usize, Result<Vec<Token>>)> = None;
        for line in lines.by_ref() {
            let (number, next) = match line {
                Ok((_, line)) if line.trim().is_empty() && block.is_some() => break,
                Ok((_, line)) if line.trim().is_empty() || is_comment(&line) => continue,
                Ok((number, line)) => match columns(&line) {
                    _ if block.is_none() && line.trim_start().starts_with('{') && line.contains("\"words\"") => {
                        return Some(Example::from_tagged(number, &line).map_err(|error| error.on_line(number)));
                    }
                    Some((word, category)) => (number, token(&line, word, category)),
                    None if block.is_some() => (number, Err(Error::input("expected five columns between tabs"))),
                    None => {
                        return Some(
                            pairs(&line)
                                .and_then(|tokens| Example::from_tokens(number, tokens))
                                .map_err(|e| e.on_line(number)),
                        );
                    }
                },
                Err(error) if block.is_none() => return Some(Err(error)),
                Err(error) => (0, Err(error)),
            };
            let tokens = &mut block.get_or_insert((number, Ok(Vec::new()))).1;
            match (tokens.as_mut(), next) {
                (Ok(tokens), Ok(token)) => tokens.extend((tokens.len() <= EXAMPLE_WORDS).then_some(token)),
                (Ok(_), Err(error)) => *tokens = Err(error.on_line(number)),
                (Err(_), _) => {}
            }
        }
        block.map(|(line, tokens)| {
            tokens.and_then(|tokens| Example::from_tokens(line, tokens)).map_err(|error| error.on_line(line))
        })
    })
}

/// `#` is also a word, and a hashtag begins with one.
fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('#') && !line.split(' ').next().is_some_and(|first| first.contains(['\t', '|']))
}
