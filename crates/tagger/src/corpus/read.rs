//! Corpus files to examples.

use std::collections::VecDeque;

use super::ccg::{Evidence, evidence};
use super::columns::{Columns, fields};
use super::doubts::Counts;
use super::example::check_length;
use super::scheme::Scheme;
use super::tree::Tree;
use super::{Example, auto, ccg, conllu, repair};
use crate::format::read_tagged;
use crate::lambek::Category;
use crate::limits::EXAMPLE_WORDS;
use crate::plumbing::{JsonValues, at, compose, extension_of, preview};
use crate::text::Lines;
use crate::{Error, Result, Warning};
use underlink_core::__private::quote;

/// A file that begins with this many sentences with no categories or no words, and no other, is no corpus.
const MOST_UNUSABLE: usize = 20;

/// How many trees are read ahead for one that shows their scheme.
const MOST_AHEAD: usize = 200;

/// A word, and its category as written and as read.
type Token = (String, (String, Category));

/// `category` is a slice of `line`.
fn token(line: &str, word: &str, category: &str) -> Result<Token> {
    Ok((
        compose(word.trim()).into(),
        (category.trim().into(), ccg::read(category.trim()).map_err(|error| at(line, category, error))?),
    ))
}

/// `word|category word|category …`; a middle field, such as a part of speech, is skipped.
fn pairs(line: &str) -> Result<Vec<(&str, &str)>> {
    let pair = |text| {
        let expected = || {
            let forms = "word|category, columns with CCG categories, AUTO, CoNLL-U or tagged JSON";
            at(line, text, Error::input(format!("expected {forms}, found {}", quote(text))))
        };
        let (rest, category) = str::rsplit_once(text, '|').filter(|(rest, _)| !rest.is_empty()).ok_or_else(expected)?;
        Ok((rest.rsplit_once('|').map(|(word, _)| word).filter(|word| !word.is_empty()).unwrap_or(rest), category))
    };
    line.split_whitespace().take(EXAMPLE_WORDS + 1).map(pair).collect()
}

/// The sentences of a corpus, as a [`Reader`] with no options gives them.
pub fn read_corpus(lines: Lines) -> impl Iterator<Item = Result<Example>> {
    Reader::default().read(lines)
}

/// Reads CoNLL-U, with the relations of Universal Dependencies 1 or 2, Stanford or ClearNLP; the Parallel Meaning
/// Bank's columns (the word first, its CCG category fourth or fifth, and a blank line after each sentence); AUTO; lines
/// of `word|category`; and tagged JSON.
///
/// ```
/// # mod underlink { pub use {underlink_grammars::*, underlink_tagger::{self as tagger, corpus}}; }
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
    pub fn read(self, mut lines: Lines) -> Examples {
        let is_json = extension_of(&lines) == "json";
        let json = JsonValues::are_in(&preview(&mut lines), is_json).then(JsonValues::default);
        let (counts, ahead) = (Counts::default(), VecDeque::new());
        Examples { reader: self, lines, json, columns: None, has_slashes: false, scheme: None, ahead, counts }
    }

    fn tree(self, line: usize, mut tree: Tree) -> Result<Example> {
        if self.retokenize {
            tree = tree.contracted();
            tree = tree.retokenized().unwrap_or(tree);
        }
        Example::from_tree(line, tree)
    }

    fn categories(self, line: usize, tokens: Vec<Token>) -> Result<Example> {
        check_length(tokens.len())?;
        let (words, (categories, mut read)): (Vec<_>, (Vec<_>, Vec<_>)) = tokens.into_iter().unzip();
        if self.plain_nouns {
            read = read.iter().map(ccg::with_plain_nouns).collect();
        }
        let (types, analysis) = (read.iter().map(ccg::pregroup_type).collect(), repair::repair(&words, &read)?);
        Ok(Example { line, words, categories, types, analysis, has_links: false, tree: None, overlinks: Vec::new() })
    }
}

/// A sentence as it is read. A tree, with its line, has yet to be told its scheme.
enum Read {
    Tree(usize, Tree),
    Example(Box<Example>),
}

impl From<Example> for Read {
    fn from(example: Example) -> Self {
        Self::Example(example.into())
    }
}

/// The sentences of a corpus, from a [`Reader`].
pub struct Examples {
    reader: Reader,
    lines: Lines,
    json: Option<JsonValues>,
    columns: Option<Columns>,
    /// Whether a line of pairs had a slash, after which any atom is taken on trust.
    has_slashes: bool,
    /// That of the latest tree that showed one.
    scheme: Option<Scheme>,
    ahead: VecDeque<Result<Read>>,
    counts: Counts,
}

impl Examples {
    /// Doubts about the file, once it is read: its encoding was guessed, it is empty, over a fifth of it is lost, or it
    /// has placeholder trees or unknown labels.
    pub fn warnings(mut self) -> Vec<Warning> {
        self.lines.take_warning().into_iter().chain(self.counts.warnings()).collect()
    }

    fn has_given_up(&self) -> bool {
        self.counts.unusable == MOST_UNUSABLE && self.counts.bad == self.counts.all
    }

    fn unusable(&mut self, cause: &str) -> Error {
        self.counts.unusable += 1;
        let end = if self.has_given_up() { "; the rest of the file is not read" } else { "" };
        Error::input(format!("{cause}{end}"))
    }

    fn unlabelled(&mut self, example: &str) -> Error {
        self.unusable(&format!("{} has no CCG categories such as `NP` and `S\\NP`", quote(example.trim())))
    }

    fn read_next(&mut self) -> Option<Result<Read>> {
        if let Some(json) = &mut self.json {
            return Some(json.next(&mut self.lines)?.and_then(|record| {
                let example = read_tagged(&record.text).and_then(|read| Example::from_tagged(record.line, &read));
                example.map(Read::from).map_err(|error| record.folds.place(record.line, error))
            }));
        }
        loop {
            match self.lines.next()? {
                Ok((_, line)) if is_blank(&line) || is_comment(&line) || auto::is_header(&line) => {}
                Ok((number, line)) if auto::is_placeholder(&line) => self.counts.placeholders.add(number),
                Ok((number, line)) => return Some(self.read(number, line).map_err(|error| error.on_line(number))),
                Err(error) => return Some(Err(error)),
            }
        }
    }

    /// The scheme of the first tree to come that shows one.
    fn coming_scheme(&mut self) -> Scheme {
        while self.ahead.len() < MOST_AHEAD
            && let Some(read) = self.read_next()
        {
            let scheme = if let Ok(Read::Tree(_, tree)) = &read { Scheme::of(tree) } else { None };
            self.ahead.push_back(read);
            if let Some(scheme) = scheme {
                return scheme;
            }
        }
        Scheme::Current
    }

    fn tree(&mut self, line: usize, mut tree: Tree) -> Result<Example> {
        check_length(tree.words.len())?;
        if tree.is_blanked() {
            return Err(self.unusable("the sentence has no words: each form is `_`; merge the treebank with its text"));
        }
        let scheme = Scheme::of(&tree).or(self.scheme).unwrap_or_else(|| self.coming_scheme());
        self.scheme = Some(scheme);
        scheme.update(&mut tree);
        self.counts.add_labels(&tree, line);
        self.reader.tree(line, tree)
    }

    fn read(&mut self, number: usize, line: String) -> Result<Read> {
        let tokens = if line.trim_start().starts_with('{') && line.contains("\"words\"") {
            return Example::from_tagged(number, &read_tagged(&line)?).map(Read::from);
        } else if auto::is_derivation(&line) {
            let leaf = |(word, category)| token(&line, &auto::unescaped(word), category);
            auto::leaves(&line)?.into_iter().map(leaf).collect()
        } else if conllu::is_row(&line) || fields(&line).is_some() {
            let rows = block((number, line), &mut self.lines)?;
            // The first row of a tree may be the damaged one.
            let tree_rows = rows.iter().filter(|(_, row)| conllu::is_row(row)).count();
            if conllu::is_row(&rows[0].1) || 2 * tree_rows >= rows.len() {
                return Ok(Read::Tree(number, conllu::read(whole(&rows)?)?));
            }
            self.column_tokens(&rows)
        } else {
            let pairs = pairs(&line)?;
            match evidence(pairs.iter().copied()) {
                Evidence::None if !self.has_slashes => return Err(self.unlabelled(&line)),
                evidence => self.has_slashes |= evidence == Evidence::Slash,
            }
            pairs.into_iter().map(|(word, category)| token(&line, &auto::unescaped(word), category)).collect()
        };
        self.reader.categories(number, tokens?).map(Read::from)
    }

    fn column_tokens(&mut self, rows: &[(usize, String)]) -> Result<Vec<Token>> {
        let table: Vec<Vec<&str>> = rows.iter().map(|(_, line)| fields(line).unwrap_or_else(|| vec![line])).collect();
        let columns = Columns::find(&table, self.columns).ok_or_else(|| self.unlabelled(&rows[0].1))?;
        self.columns = Some(columns);
        let read = |((number, line), row): (&(usize, String), &Vec<&str>)| {
            let missing =
                || Error::input(format!("expected a category in column {}, after a tab", columns.category + 1));
            let category = row.get(columns.category).filter(|category| !category.is_empty()).ok_or_else(missing);
            category
                .and_then(|category| token(line, row[columns.word], category))
                .map_err(|error| error.on_line(*number))
        };
        whole(rows)?.iter().zip(&table).map(read).collect()
    }
}

impl Iterator for Examples {
    type Item = Result<Example>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_given_up() {
            return None;
        }
        let example = self.ahead.pop_front().or_else(|| self.read_next())?.and_then(|read| match read {
            Read::Tree(line, tree) => self.tree(line, tree).map_err(|error| error.on_line(line)),
            Read::Example(example) => Ok(*example),
        });
        self.counts.all += 1;
        self.counts.bad += usize::from(example.is_err());
        self.counts.not_planar += usize::from(example.as_ref().is_ok_and(|example| example.analysis.is_none()));
        Some(example)
    }
}

/// CoNLL-U also has lines for multiword tokens and empty nodes.
const MOST_LINES: usize = 2 * EXAMPLE_WORDS;

/// The lines of a sentence in columns, from `first` up to a blank one, or the first too many of them. All are taken,
/// even after an error.
fn block(first: (usize, String), lines: &mut Lines) -> Result<Vec<(usize, String)>> {
    let mut rows = Ok(vec![first]);
    for line in lines.take_while(|line| !line.as_ref().is_ok_and(|(_, text)| is_blank(text))) {
        rows = rows.and_then(|mut rows: Vec<_>| {
            let has_room = rows.len() <= MOST_LINES;
            rows.extend(Some(line?).filter(|(_, text)| has_room && !is_comment(text)));
            Ok(rows)
        });
    }
    rows
}

fn whole(rows: &[(usize, String)]) -> Result<&[(usize, String)]> {
    if rows.len() > MOST_LINES { check_length(rows.len()).map(|()| rows) } else { Ok(rows) }
}

fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}

/// `#` is also a word, and a hashtag begins with one.
fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('#') && !line.split(' ').next().is_some_and(|first| first.contains(['\t', '|']))
}
