//! Answers as the command line writes them. `docs/cli.md` describes each format.

mod json;
mod text;

use std::io::{self, Write};

use serde_json::value::RawValue;

use crate::{Error, Query, Result, Sentence};

/// A way to write an answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// For people: a drawing of each parse
    #[default]
    Text,
    /// One JSON object on one line
    Json,
}

/// What names a sentence in the output.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Id<'a> {
    Line(usize),
    Given(&'a RawValue),
}

/// Answers `query` and writes the record of sentence number `id`, each parse as it is found.
///
/// The inner result says whether the sentence was accepted, or holds the error that the record
/// reports. The outer one fails only if `out` does.
pub fn write(
    out: &mut dyn Write,
    format: Format,
    id: usize,
    sentence: &Sentence,
    query: &Query,
) -> io::Result<Result<bool>> {
    write_record(out, format, Id::Line(id), sentence, query, &|error| error)
}

/// As [`write`], where `place` says where in the input an error belongs.
pub(crate) fn write_record(
    out: &mut dyn Write,
    format: Format,
    id: Id<'_>,
    sentence: &Sentence,
    query: &Query,
    place: &dyn Fn(Error) -> Error,
) -> io::Result<Result<bool>> {
    match format {
        Format::Text => Ok(text::write(out, sentence, query)?.map_err(place)),
        Format::Json => json::write(out, id, sentence, query, place),
    }
}

/// Writes the record of an input that is no sentence.
pub(crate) fn write_failure(out: &mut dyn Write, format: Format, id: Id<'_>, error: &Error) -> io::Result<()> {
    if format == Format::Json { json::write_failure(out, id, error) } else { Ok(()) }
}
