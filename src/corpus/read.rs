//! Corpus files to examples.

use super::example::check_length;
use super::{Example, ccg, conllu, repair};
use crate::error::quote;
use crate::format::read_tagged;
use crate::lambek::Category;
use crate::limits::EXAMPLE_WORDS;
use crate::text::{Lines, at, compose};
use crate::{Error, Result};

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

/// The sentences of a corpus, as a [`Reader`] with no options gives them.
pub fn read_corpus(lines: Lines) -> impl Iterator<Item = Result<Example>> {
    Reader::default().read(lines)
}

/// Reads CoNLL-U; the Parallel Meaning Bank's columns (the word first, its CCG category fifth, and a blank line after
/// each sentence); lines of `word|category`; and tagged JSON Lines.
///
/// ```
/// use underlink::corpus::Reader;
/// use underlink::text::Lines;
///
/// let conllu = "1\tAnn\t_\tPROPN\t_\t_\t2\tnsubj\t_\t_\n2\tsings\t_\tVERB\t_\t_\t0\troot\t_\t_\n";
/// let example = Reader::default().read(Lines::new(conllu.as_bytes())?).next().expect("one sentence")?;
/// assert_eq!(example.types[1].as_str(), "n.r s");
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Reader {
    plain_nouns: bool,
    retokenize: bool,
}

impl Reader {
    /// Whether to take the `p` from relational nouns in CCG categories, as CCGbank does. A possessive is then `n n.l`.
    #[must_use]
    pub fn plain_nouns(self, plain_nouns: bool) -> Self {
        Self { plain_nouns, ..self }
    }

    /// Whether to give dependency trees the tokens that [`tokenize`](crate::text::tokenize) finds in their text, so
    /// that a model learns from words as it will meet them. A tree whose words do not spell its text stays as it is.
    #[must_use]
    pub fn retokenize(self, retokenize: bool) -> Self {
        Self { retokenize, ..self }
    }

    /// The sentences of a corpus, with repairs found. A bad sentence is an error, and the rest still come.
    pub fn read(self, mut lines: Lines) -> impl Iterator<Item = Result<Example>> {
        std::iter::from_fn(move || {
            let is_filler =
                |line: &Result<(_, String)>| line.as_ref().is_ok_and(|(_, text)| is_blank(text) || is_comment(text));
            let (number, line) = match lines.find(|line| !is_filler(line))? {
                Ok(line) => line,
                Err(error) => return Some(Err(error)),
            };
            let example = if line.trim_start().starts_with('{') && line.contains("\"words\"") {
                read_tagged(&line).and_then(|sentence| Example::from_tagged(number, &sentence))
            } else if conllu::is_row(&line) {
                block((number, line), &mut lines).and_then(|rows| self.tree(&rows))
            } else if columns(&line).is_some() {
                block((number, line), &mut lines).and_then(|rows| self.categories(number, column_tokens(&rows)?))
            } else {
                pairs(&line).and_then(|tokens| self.categories(number, tokens))
            };
            Some(example.map_err(|error| error.on_line(number)))
        })
    }

    fn tree(self, rows: &[(usize, String)]) -> Result<Example> {
        let tree = conllu::read(rows)?;
        Example::from_tree(rows[0].0, self.retokenize.then(|| tree.retokenized()).flatten().unwrap_or(tree))
    }

    fn categories(self, line: usize, tokens: Vec<Token>) -> Result<Example> {
        check_length(tokens.len())?;
        let (words, (categories, mut read)): (Vec<_>, (Vec<_>, Vec<_>)) = tokens.into_iter().unzip();
        if self.plain_nouns {
            read = read.iter().map(ccg::with_plain_nouns).collect();
        }
        let (types, analysis) = (read.iter().map(ccg::pregroup_type).collect(), repair::repair(&words, &read)?);
        Ok(Example { line, words, categories, types, analysis, has_links: false, tree: None })
    }
}

/// The lines of a sentence in columns, from `first` up to a blank one. All are taken, even after an error.
fn block(first: (usize, String), lines: &mut Lines) -> Result<Vec<(usize, String)>> {
    // CoNLL-U also has lines for multiword tokens and empty nodes.
    const MOST_LINES: usize = 2 * EXAMPLE_WORDS;
    let mut rows = Ok(vec![first]);
    for line in lines.take_while(|line| !line.as_ref().is_ok_and(|(_, text)| is_blank(text))) {
        rows = rows.and_then(|mut rows: Vec<_>| {
            rows.extend(Some(line?).filter(|(_, text)| !is_comment(text)));
            if rows.len() > MOST_LINES { check_length(rows.len()).map(|()| rows) } else { Ok(rows) }
        });
    }
    rows
}

fn column_tokens(rows: &[(usize, String)]) -> Result<Vec<Token>> {
    let read = |line: &str| {
        let (word, category) = columns(line).ok_or_else(|| Error::input("expected five columns between tabs"))?;
        token(line, word, category)
    };
    rows.iter().map(|(number, line)| read(line).map_err(|error| error.on_line(*number))).collect()
}

fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}

/// `#` is also a word, and a hashtag begins with one.
fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('#') && !line.split(' ').next().is_some_and(|first| first.contains(['\t', '|']))
}
