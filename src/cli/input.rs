//! Where sentences come from.

use std::io::{self, IsTerminal};
use std::path::Path;

use clap::Args;

use crate::format::{Layout, Record, Records};
use crate::plumbing::{extension, find_sentences};
use crate::text::{Column, Encoding, Lines};
use crate::{Budget, Error, Query, Result, Sentence, Warning, WarningKind};

type Numbered = Box<dyn Iterator<Item = Result<Record>> + Send>;

#[derive(Args)]
pub struct EncodingOption {
    /// The encoding of files that are not UTF-8, as in windows-1251 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
}

#[derive(Args)]
pub struct ColumnOption {
    /// The sentences are this column of a table: its name, or its number from 1
    #[arg(long, value_name = "NAME|N")]
    pub column: Option<Column>,
}

impl ColumnOption {
    pub fn layout(&self) -> Layout {
        Layout::default().column(self.column.clone())
    }
}

pub struct Input {
    lines: Numbered,
    pub origin: Origin,
}

#[derive(Clone, Default)]
pub struct Origin {
    /// `None` for arguments.
    name: Option<String>,
    extension: String,
    /// Whether the other end may be waiting for each answer.
    pub interactive: bool,
    /// Whether someone is typing the lines.
    pub typed: bool,
    /// Whether sentences are found in prose or an array, and so are numbered by themselves and not by their lines.
    pub is_prose: bool,
    /// Whether a model tags the sentences, so that having a parse says nothing for them.
    pub has_model: bool,
    /// Whether records say where each word stands.
    pub shows_offsets: bool,
}

impl Input {
    /// The arguments if there are any, or else the file, or else standard input. With no layout, the lines are no text.
    pub fn open(
        arguments: Vec<String>,
        path: Option<&Path>,
        encoding: Option<Encoding>,
        layout: Option<Layout>,
    ) -> Result<Self> {
        if !arguments.is_empty() {
            let is_unchecked = layout.is_some();
            let mut doubt = unquoted(&arguments).filter(|_| is_unchecked);
            let record =
                move |(line, text)| Ok(Record { is_unchecked, layout_doubt: doubt.take(), ..Record::raw(line, text) });
            return Ok(Self { lines: Box::new((1..).zip(arguments).map(record)), origin: Origin::default() });
        }
        let (lines, origin) = source(path, encoding)?;
        Self::of(lines, origin, layout)
    }

    /// The sentences in the lines of a [`source`].
    pub fn of(lines: Lines, origin: Origin, layout: Option<Layout>) -> Result<Self> {
        let records = match layout {
            Some(layout) => layout.read(lines).map_err(|error| error.in_file(origin.name()))?,
            None => Records::verbatim(lines),
        };
        Ok(Self { origin: Origin { is_prose: records.share_lines(), ..origin }, lines: Box::new(records) })
    }

    /// As [`open`](Self::open), with blank lines too.
    pub fn every_line(arguments: Vec<String>, path: Option<&Path>, encoding: Option<Encoding>) -> Result<Self> {
        if !arguments.is_empty() {
            return Self::open(arguments, path, encoding, None);
        }
        let (lines, origin) = source(path, encoding)?;
        Ok(Self { lines: Box::new(lines.map(|line| line.map(|(number, text)| Record::raw(number, text)))), origin })
    }

    /// The sentences in arguments that are each a paragraph.
    pub fn prose(arguments: &[String]) -> Self {
        let (mut doubt, mut records) = (unquoted(arguments), Vec::new());
        for (text, line) in arguments.iter().zip(1..) {
            let mut record = |found| Record { line, layout_doubt: doubt.take(), ..Record::found(found) };
            records.extend(find_sentences(text).into_iter().map(|found| found.map(&mut record)));
        }
        let lines = Box::new(records.into_iter());
        Self { lines, origin: Origin { is_prose: true, ..Origin::default() } }
    }

    /// Whether the first sentence passes `test`.
    pub fn first_is(&mut self, test: impl Fn(&str) -> bool) -> bool {
        let mut lines = std::mem::replace(&mut self.lines, Box::new(std::iter::empty())).peekable();
        let passes = lines.peek().is_some_and(|first| first.as_ref().is_ok_and(|first| test(&first.text)));
        self.lines = Box::new(lines);
        passes
    }

    /// The arguments, or the sentences of the file.
    pub fn lines(self) -> (Numbered, Origin) {
        (self.lines, self.origin)
    }
}

/// The doubt that arguments which are each one word are sentences.
fn unquoted(arguments: &[String]) -> Option<Warning> {
    // Scripts from Thai to Khmer, and those of China and Japan, are written without spaces.
    let is_unspaced = |c: char| matches!(c, '\u{e00}'..='\u{17ff}' | '\u{3000}'..='\u{9fff}');
    let is_word = |text: &String| !text.contains(|c: char| c.is_whitespace() || c == '{' || is_unspaced(c));
    let cause = "each argument was parsed as a sentence of one word; put quotes round a whole sentence";
    (arguments.len() > 1 && arguments.iter().all(is_word)).then(|| Warning::new(WarningKind::Unquoted, cause))
}

/// The file, or else standard input.
pub fn source(path: Option<&Path>, encoding: Option<Encoding>) -> Result<(Lines, Origin)> {
    Ok(match path.filter(|path| *path != Path::new("-")) {
        Some(path) => {
            let (name, interactive) = (Some(path.display().to_string()), !path.is_file());
            let origin = Origin { name, extension: extension(path), interactive, ..Origin::default() };
            (Lines::open_as(path, encoding)?, origin)
        }
        None => {
            let typed = io::stdin().is_terminal();
            if typed {
                let keys = if cfg!(windows) { "Ctrl-Z and Enter" } else { "Ctrl-D" };
                super::tell(format_args!("Type one sentence a line, and {keys} to end."));
            }
            let origin = Origin { name: Some("<stdin>".into()), interactive: true, typed, ..Origin::default() };
            (Lines::new_as(io::stdin(), encoding)?, origin)
        }
    })
}

impl Origin {
    /// Says that `error` is on this line.
    pub fn place(&self, error: Error, line: usize) -> Error {
        error.in_file(self.name()).on_line(line)
    }

    /// The doubts about a record and its sentence, each with its place.
    pub fn warnings(&self, record: &Record, sentence: Option<&Sentence>, budget: &Budget) -> Vec<Warning> {
        self.warnings_for(record, sentence, &Query::new().budget(budget.clone()))
    }

    /// The same where `query` is asked of it.
    pub fn warnings_for(&self, record: &Record, sentence: Option<&Sentence>, query: &Query) -> Vec<Warning> {
        let own = sentence.into_iter().flat_map(|sentence| sentence.warnings_for(query));
        let all = record.warnings(sentence.filter(|_| !self.has_model), query.limits()).into_iter().chain(own);
        all.map(|warning| warning.in_file(self.name()).on_line(record.line)).collect()
    }

    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("<arguments>")
    }

    /// Whether the name says that every line is a tagged sentence.
    pub fn is_tagged(&self) -> bool {
        matches!(self.extension.as_str(), "jsonl" | "ndjson" | "json")
    }

    /// Whether this line is a tagged sentence, by the name of its file or by its looks.
    pub fn has_tagged(&self, line: &str) -> bool {
        let object = line.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
        self.is_tagged() || (object && (self.extension != "txt" || line.contains("\"types\"")))
    }
}
