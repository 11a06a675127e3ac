//! Files of sentences: one a line, prose, a column of a table, JSON, or CoNLL-U.

mod conllu;
mod object;

use std::collections::VecDeque;

use super::Record;
use super::record::layout_doubt;
use crate::plumbing::{JsonValue, JsonValues, Table, extension_of, find_sentences, next_found, preview};
use crate::text::{Column, Lines, Sentences};
use crate::{Error, Result, Warning, WarningKind};
pub(crate) use conllu::{Block, attribute};
use object::{Object, Objects, choose};

/// How sentences lie in a file. By default each line that is not blank is one, or in CoNLL-U each block.
///
/// ```
/// use underlink::format::Layout;
/// use underlink::text::Lines;
///
/// let lines = Lines::new("Nr;Satz\n7;Ann sings\n".as_bytes())?;
/// let record = Layout::default().column(Some("Satz".parse()?)).read(lines)?.next().expect("one row")?;
/// assert_eq!((record.text.as_str(), record.columns), ("Ann sings", vec![("Nr".into(), "7".into())]));
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Layout {
    column: Option<Column>,
    split: bool,
    verbatim: bool,
}

impl Layout {
    /// The column of a table, or the key of JSON objects, that holds the sentences. A `.csv`, a `.tsv` or an object with a
    /// `text` or `sentence` needs none.
    #[must_use]
    pub fn column(self, column: Option<Column>) -> Self {
        Self { column, ..self }
    }

    /// Whether the text, or each field of the column, is prose whose sentences must be found.
    #[must_use]
    pub fn split(self, split: bool) -> Self {
        Self { split, ..self }
    }

    /// Whether each line is text as it stands, whatever it looks like, as for a grammar that
    /// [reads characters](crate::Grammar::reads_characters). A column, or splitting, overrules that.
    #[must_use]
    pub fn verbatim(self, verbatim: bool) -> Self {
        Self { verbatim, ..self }
    }

    /// The sentences in `lines`. It fails if the table has no such column.
    pub fn read(&self, mut lines: Lines) -> Result<Records> {
        if self.verbatim && self.column.is_none() && !self.split {
            return Ok(Records::of(Source::Text(lines)));
        }
        let extension = extension_of(&lines).to_owned();
        let is_json = matches!(extension.as_str(), "json" | "jsonl" | "ndjson");
        let sample = preview(&mut lines);
        if self.column.is_none() && (extension == "conllu" || conllu::is_in(&sample)) {
            return Ok(Records::of(Source::Conllu(lines)));
        }
        let first = sample.first().map_or("", |(_, text)| text.trim_start());
        let is_folded = JsonValues::are_in(&sample, is_json);
        // A `.txt` may hold the sentences of a grammar of JSON.
        let is_chosen = self.column.is_some() || extension != "txt";
        if is_json || is_folded || (is_chosen && Object::new(first).is_some()) {
            let key = match &self.column {
                Some(Column::Number(_)) => {
                    return Err(Error::input("JSON has no numbered columns; give the key to --column"));
                }
                Some(Column::Name(name)) => Some(name.clone()),
                None => None,
            };
            let source =
                if is_folded { Source::Json(lines, JsonValues::default()) } else { Source::Lines(lines, false) };
            return Ok(Records {
                objects: Some(Objects { key, is_certain: is_json }),
                split: self.split,
                ..Records::of(source)
            });
        }
        let is_text = !first.starts_with('{');
        let json_doubt = Object::untagged(first).and_then(|object| {
            let advice = choose(object.usual_key().or(object.likely_key())?);
            Some(Warning::new(WarningKind::Table, format!("this looks like JSON, and was read as words; {advice}")))
        });
        if let Some(table) = Table::new(&mut lines, self.column.as_ref())? {
            return Ok(Records { split: self.split, ..Records::of(Source::Table(lines, Box::new(table))) });
        }
        let column = Table::likely_column(&mut lines);
        let texts: Vec<&str> = preview(&mut lines).iter().map(|&(_, text)| text).collect();
        let layout_doubt = if is_text { layout_doubt(&texts, column) } else { json_doubt };
        let source = if self.split { Source::Prose(Sentences::new(lines)) } else { Source::Lines(lines, is_text) };
        // Where the name says so too, not even a parse clears the doubt.
        if matches!(extension.as_str(), "csv" | "tsv") {
            return Ok(Records { noticed: Vec::from_iter(layout_doubt), ..Records::of(source) });
        }
        Ok(Records { layout_doubt, ..Records::of(source) })
    }
}

enum Source {
    /// Lines, and whether they are meant as sentences of text.
    Lines(Lines, bool),
    /// Lines that are text, whatever they look like.
    Text(Lines),
    Prose(Sentences<Lines>),
    Table(Lines, Box<Table>),
    Json(Lines, JsonValues),
    Conllu(Lines),
}

/// The sentences of a file, in constant memory. A bad one is an error, and the rest still come.
pub struct Records {
    source: Source,
    objects: Option<Objects>,
    /// Whether each field of a table or object is prose.
    split: bool,
    /// The later sentences of such a field.
    queued: VecDeque<Record>,
    noticed: Vec<Warning>,
    layout_doubt: Option<Warning>,
}

impl Records {
    fn of(source: Source) -> Self {
        Self { source, objects: None, split: false, queued: VecDeque::new(), noticed: Vec::new(), layout_doubt: None }
    }

    /// The lines that are not blank, whatever they hold.
    #[cfg(feature = "cli")]
    pub(crate) fn verbatim(lines: Lines) -> Self {
        Self::of(Source::Lines(lines, false))
    }

    /// Whether a line may hold several, or part of one, so that its number names none of them.
    #[cfg(feature = "cli")]
    pub(crate) fn share_lines(&self) -> bool {
        self.split || matches!(self.source, Source::Prose(_) | Source::Json(..) | Source::Conllu(_))
    }

    fn read(&mut self) -> Option<Result<Record>> {
        let (record, lines) = match &mut self.source {
            Source::Lines(lines, is_text) => {
                let line = lines.find(|line| !line.as_ref().is_ok_and(|(_, text)| text.trim().is_empty()))?;
                (line.map(|(line, text)| Record { is_unchecked: *is_text, ..Record::raw(line, text) }), lines)
            }
            Source::Text(lines) => {
                let line = lines.find(|line| !line.as_ref().is_ok_and(|(_, text)| text.trim().is_empty()))?;
                (line.map(|(line, text)| Record { is_field: true, ..Record::raw(line, text) }), lines)
            }
            Source::Prose(prose) => (next_found(prose)?.map(Record::found), prose.lines_mut()),
            Source::Table(lines, table) => {
                let record = |(line, text, columns)| Record { columns, is_unchecked: true, ..Record::raw(line, text) };
                let row = table.next(lines)?;
                self.noticed.append(&mut table.warnings);
                (row.map(record), lines)
            }
            Source::Conllu(lines) => (conllu::next(lines)?, lines),
            Source::Json(lines, values) => {
                let record = |JsonValue { line, text, folds }| Record { folds, ..Record::raw(line, text) };
                (values.next(lines)?.map(record), lines)
            }
        };
        self.noticed.extend(lines.take_warning());
        Some(match &mut self.objects {
            Some(objects) => record.and_then(|record| objects.read(record)),
            None => record,
        })
    }
}

impl Iterator for Records {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(record) = self.queued.pop_front() {
            return Some(Ok(record));
        }
        Some(self.read()?.and_then(|mut record| {
            if self.split && record.is_unchecked {
                let found: Result<Vec<_>> = find_sentences(&record.text).into_iter().collect();
                let part = |found| Record {
                    line: record.line,
                    columns: record.columns.clone(),
                    is_field: record.is_field,
                    ..Record::found(found)
                };
                self.queued.extend(found.map_err(|error| record.place(error))?.into_iter().map(part));
                record = self.queued.pop_front().unwrap_or(record);
            }
            Ok(Record { noticed: std::mem::take(&mut self.noticed), layout_doubt: self.layout_doubt.take(), ..record })
        }))
    }
}
