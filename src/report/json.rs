//! One JSON object for each sentence.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::json;

use super::{Heading, Id, Workings};
use crate::__private::Log;
use crate::format::Record;
use crate::{Error, Parse, Query, Result, Sentence};

/// Parses that are held back, so that `accepted` can come early in all but long records.
const HELD_BACK: usize = 1 << 16;

/// An object that is written a field at a time.
struct Object<'a>(&'a mut dyn Write);

impl<'a> Object<'a> {
    fn open(out: &'a mut dyn Write, id: Id<'_>) -> io::Result<Self> {
        match id {
            Id::Line(line) => write!(out, "{{\"id\":{line}")?,
            Id::Given(id) => write!(out, "{{\"id\":{}", id.get())?,
        }
        Ok(Self(out))
    }

    fn field(&mut self, key: &str, value: impl Serialize) -> io::Result<()> {
        let mut text = [b",\"", key.as_bytes(), b"\":"].concat();
        serde_json::to_writer(&mut text, &value)?;
        self.0.write_all(&text)
    }

    fn optional(&mut self, key: &str, value: Option<impl Serialize>) -> io::Result<()> {
        value.map_or(Ok(()), |value| self.field(key, value))
    }

    fn close(mut self, error: Option<&Error>) -> io::Result<()> {
        self.optional("error", error)?;
        self.0.write_all(b"}\n")
    }

    fn fail(mut self, error: &Error) -> io::Result<()> {
        self.0.write_all(b",\"accepted\":null,\"parses\":[]")?;
        self.field("error", error)?;
        self.close(None)
    }
}

#[cfg(feature = "cli")]
pub(crate) fn write_failure(out: &mut dyn Write, id: Id<'_>, error: &Error) -> io::Result<()> {
    Object::open(out, id)?.fail(error)
}

/// The other fields of a row, in their order.
struct Columns<'a>(&'a [(String, String)]);

impl Serialize for Columns<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl Record {
    /// Writes the answer for the sentence that was made of this record, or the failure to make one, with its columns.
    pub(super) fn write_json(
        &self,
        out: &mut dyn Write,
        Heading { id, warnings, shows_offsets }: Heading<'_>,
        sentence: Result<&Sentence, &Error>,
        query: &Query,
        place: &dyn Fn(Error) -> Error,
    ) -> io::Result<Result<bool>> {
        let mut object = Object::open(out, id)?;
        object.optional("columns", (!self.columns.is_empty()).then_some(Columns(&self.columns)))?;
        let words = sentence.ok().filter(|sentence| !sentence.is_lattice()).map(Sentence::words);
        object.optional("words", words)?;
        let spans = words.filter(|_| shows_offsets).and_then(|words| self.offsets(words));
        object
            .optional("offsets", spans.map(|spans| Vec::from_iter(spans.iter().map(|span| (span.start, span.end)))))?;
        object.optional("warnings", Some(warnings).filter(|warnings| !warnings.is_empty()))?;
        match sentence {
            Ok(sentence) => write_answer(object, sentence, query, place),
            Err(error) => object.fail(error).map(|()| Err(error.clone())),
        }
    }
}

fn write_answer(
    mut object: Object<'_>,
    sentence: &Sentence,
    query: &Query,
    place: &dyn Fn(Error) -> Error,
) -> io::Result<Result<bool>> {
    match Workings::new(sentence, query) {
        Workings::None => {}
        Workings::Reduction(r) => {
            object.field("reduction", json!({"types": r.types, "links": r.links, "irreducible": r.irreducible}))?
        }
        Workings::Table(table) => {
            object.field(
                "table",
                table.spans.iter().map(|(span, types)| (span.start, span.end, types)).collect::<Vec<_>>(),
            )?;
        }
    }
    let clock = query.start();
    let mut answer = match sentence.parse(query).map_err(place) {
        Ok(answer) => answer,
        Err(error) => return object.fail(&error).map(|()| Err(error)),
    };
    let total = answer.log_inside.or_else(|| sentence.log_total(&query.after(clock.elapsed())));
    let (mut held, mut outcome, mut listed) = (b",\"parses\":[".to_vec(), Ok(answer.accepted), false);
    // Adds parses to `held` until it is full, and says whether more may come.
    let mut fill = |held: &mut Vec<u8>, outcome: &mut Result<bool>| {
        while held.len() < HELD_BACK {
            match answer.parses.next() {
                Some(Ok(parse)) => {
                    held.extend(std::mem::replace(&mut listed, true).then_some(b','));
                    serde_json::to_writer(
                        &mut *held,
                        &Listed(&parse, total.and_then(|total| parse.probability(total))),
                    )?;
                }
                Some(Err(error)) => *outcome = Err(place(error)),
                None => return Ok::<_, io::Error>(false),
            }
        }
        Ok(true)
    };
    let streams = fill(&mut held, &mut outcome)?;
    if !streams {
        object.field("accepted", outcome.as_ref().ok())?;
    }
    object.field("engine", answer.engine.name())?;
    object.optional("count", answer.count.as_ref().map(ToString::to_string))?;
    object.optional("log_inside", answer.log_inside.map(Log))?;
    object.optional("entropy", query.wants_entropy().then_some(answer.entropy))?;
    object.optional("marginals", query.wants_marginals().then_some(&answer.marginals))?;
    object.optional("why", answer.why.as_ref())?;
    let mut more = streams;
    while more {
        object.0.write_all(&held)?;
        held.clear();
        more = fill(&mut held, &mut outcome)?;
    }
    held.push(b']');
    object.0.write_all(&held)?;
    if streams {
        object.field("accepted", outcome.as_ref().ok())?;
    }
    object.close(outcome.as_ref().err())?;
    Ok(outcome)
}

impl Serialize for Parse {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Listed(self, None).serialize(serializer)
    }
}

/// A parse, with its probability if that is known.
struct Listed<'a>(&'a Parse, Option<f64>);

impl Serialize for Listed<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Self(parse, probability), mut map) = (self, serializer.serialize_map(None)?);
        parse.own_words().iter().try_for_each(|words| map.serialize_entry("words", words))?;
        parse.path().iter().try_for_each(|path| map.serialize_entry("arcs", &path.arcs))?;
        map.serialize_entry("log_weight", &parse.log_weight())?;
        probability.iter().try_for_each(|probability| map.serialize_entry("probability", probability))?;
        match parse {
            Parse::Pregroup(parse) => {
                map.serialize_entry("types", &parse.types)?;
                map.serialize_entry("links", &parse.links)?;
                map.serialize_entry("target", &parse.target)?;
                if !parse.sources.is_empty() {
                    let spans: Vec<_> =
                        parse.sources.iter().map(|source| (source.span.start, source.span.end)).collect();
                    map.serialize_entry("spans", &spans)?;
                    map.serialize_entry(
                        "origins",
                        &Vec::from_iter(parse.sources.iter().map(|source| &source.origins)),
                    )?;
                }
            }
            Parse::Tree(tree) => map.serialize_entry("tree", &tree.to_string())?,
            Parse::Reading(reading) => {
                let (spans, types): (Vec<_>, Vec<_>) = reading
                    .premises
                    .iter()
                    .map(|(words, category)| ((words.start, words.end), category.to_string()))
                    .unzip();
                map.serialize_entry("term", &reading.term.to_string())?;
                map.serialize_entry("types", &types)?;
                map.serialize_entry("spans", &spans)?;
                map.serialize_entry("links", &reading.links)?;
                map.serialize_entry("target", &reading.goal.to_string())?;
            }
        }
        parse.dependencies().iter().try_for_each(|found| map.serialize_entry("dependencies", found))?;
        map.end()
    }
}
