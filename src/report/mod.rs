//! Answers as the command line writes them. `docs/cli.md` describes each format.

#[doc(hidden)]
pub mod __private;
mod conllu;
mod diagnosis;
mod html;
mod json;
mod pictures;
mod prefix;
mod text;

use std::io::{self, Write};

#[cfg(feature = "cli")]
pub(crate) use json::write_failure;
pub(crate) use prefix::write_prefix;
use serde_json::value::RawValue;

use crate::draw::TikzOptions;
use crate::format::Record;
use crate::pregroup::{CompositionTable, Reduction};
use crate::{Engine, Error, Query, Result, Sentence, Warning};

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
    /// One SVG document on one line, with all the listed parses
    Svg,
    /// A tikzpicture for each parse
    Tikz,
    /// The forest of all parses, for Graphviz
    Dot,
    /// One self-contained page, on which a reader steps through the listed parses
    Html,
    /// A block of CoNLL-U for each parse, with its dependencies
    Conllu,
}

impl Format {
    /// What comes before the first record of a run, and after the last.
    pub(crate) fn frame(self) -> (&'static str, &'static str) {
        if self == Self::Html { (html::OPENING, html::CLOSING) } else { ("", "") }
    }
}

/// What names a sentence in the output.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Id<'a> {
    Line(usize),
    Given(&'a RawValue),
}

impl Id<'_> {
    /// A string has no quotes.
    fn text(self) -> String {
        match self {
            Self::Line(line) => line.to_string(),
            Self::Given(id) => serde_json::from_str(id.get()).unwrap_or_else(|_| id.get().to_owned()),
        }
    }
}

/// What a record says of its input.
pub(crate) struct Heading<'a> {
    pub id: Id<'a>,
    pub warnings: &'a [Warning],
    pub shows_offsets: bool,
}

/// What a forced engine shows of its work, whether or not it has an answer.
enum Workings {
    None,
    Reduction(Reduction),
    Table(CompositionTable),
}

impl Workings {
    fn new(sentence: &Sentence, query: &Query) -> Self {
        let (Sentence::Pregroup(sentence), budget) = (sentence, query.limits()) else { return Self::None };
        if sentence.regroups_words() {
            return Self::None;
        }
        let workings = match query.forced_engine().unwrap_or_default() {
            Engine::Lazy => sentence.lazy(budget).map(Self::Reduction),
            Engine::MinPP => sentence.minpp(budget).map(Self::Reduction),
            Engine::LinPP => sentence.linpp(budget).map(Self::Reduction),
            Engine::Composition => sentence.composition_table(budget).map(Self::Table),
            _ => Ok(Self::None),
        };
        // The answer itself reports the same error.
        workings.unwrap_or(Self::None)
    }
}

/// Answers `query` and writes the record of sentence number `id`, each parse as it is found. As HTML,
/// that is a whole page.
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
    Report::new(format).write(out, id, sentence, query)
}

/// A format, with what more than a sentence it may show.
///
/// ```
/// use underlink::report::{Format, Report};
/// use underlink::{Grammar, Query};
///
/// let (text, mut page) = ("Ann  runs", Vec::new());
/// let sentence = Grammar::read("Ann : n\nruns : n.r s", "pg")?.sentence(text)?;
/// assert!(Report::new(Format::Html).text(text).write(&mut page, 1, &sentence, &Query::new())??);
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Report {
    format: Format,
    text: String,
    tikz: TikzOptions,
}

impl Report {
    /// As [`write()`] has it.
    pub fn new(format: Format) -> Self {
        Self { format, ..Self::default() }
    }

    /// The sentence as it was typed. A page has it as its heading, and CoNLL-U as its `# text`.
    #[must_use]
    pub fn text(self, text: impl Into<String>) -> Self {
        Self { text: text.into(), ..self }
    }

    /// How [`Format::Tikz`] is set.
    #[must_use]
    pub fn tikz(self, tikz: TikzOptions) -> Self {
        Self { tikz, ..self }
    }

    /// See [`write()`].
    pub fn write(
        &self,
        out: &mut dyn Write,
        id: usize,
        sentence: &Sentence,
        query: &Query,
    ) -> io::Result<Result<bool>> {
        let (opening, closing) = self.format.frame();
        out.write_all(opening.as_bytes())?;
        let heading = Heading { id: Id::Line(id), warnings: &sentence.warnings_for(query), shows_offsets: false };
        let record = Record::raw(0, self.text.clone());
        let accepted = record.write(out, self, heading, Ok(sentence), query, &|error| error)?;
        out.write_all(closing.as_bytes()).map(|()| accepted)
    }
}

impl Record {
    /// As [`write`] with no frame, for the sentence that was made of this record or the failure to make one. `place`
    /// says where in the input an error belongs.
    pub(crate) fn write(
        &self,
        out: &mut dyn Write,
        report: &Report,
        heading: Heading<'_>,
        sentence: Result<&Sentence, &Error>,
        query: &Query,
        place: &dyn Fn(Error) -> Error,
    ) -> io::Result<Result<bool>> {
        match (report.format, sentence) {
            (Format::Json, _) => self.write_json(out, heading, sentence, query, place),
            (Format::Conllu, _) => self.write_conllu(out, heading, sentence, query, place),
            (Format::Html, _) => self.write_html(out, heading.id, sentence, query, place),
            (_, Err(error)) => Ok(Err(error.clone())),
            (Format::Text, Ok(sentence)) => Ok(text::write(out, sentence, query)?.map_err(place)),
            (_, Ok(sentence)) => Ok(pictures::write(out, report, sentence, query)?.map_err(place)),
        }
    }
}
