//! What the JavaScript package needs to write as the command does. It is no part of the API, and may change in any
//! release.

use std::io::{self, Write};

use serde::Serialize;

use super::pictures::{lambek_label, pregroup_label};
use super::{Format, Heading, Id, Report, write_prefix};
use crate::__private::Trace;
use crate::format::Record;
use crate::plumbing::{read_id, trace_lambek, trace_pregroup, trace_rules};
use crate::{Budget, Error, Prefix, Query, Result, Sentence, Warning};

/// As [`write`](super::write), for the sentence that was made of `record`: with its text, its warnings and its offsets.
pub fn write_record(
    out: &mut dyn Write,
    report: &Report,
    (record, sentence): (&Record, &Sentence),
    warnings: &[Warning],
    shows_offsets: bool,
    query: &Query,
) -> io::Result<Result<bool>> {
    let (opening, closing) = report.format.frame();
    let id = sentence.is_lattice().then(|| read_id(&record.text)).flatten();
    let heading = Heading { id: id.as_deref().map_or(Id::Line(1), Id::Given), warnings, shows_offsets };
    out.write_all(opening.as_bytes())?;
    let accepted = record.write(out, report, heading, Ok(sentence), query, &|error| error)?;
    out.write_all(closing.as_bytes()).map(|()| accepted)
}

/// Writes the JSON record of a prefix, with its `k` heaviest next words.
pub fn write_next(out: &mut dyn Write, words: &[String], prefix: &Prefix, k: usize) -> io::Result<()> {
    write_prefix(out, Format::Json, 1, words, prefix, k)
}

#[derive(Serialize)]
struct Run<'a> {
    /// Those that the items' spans count.
    words: &'a [String],
    #[serde(flatten)]
    trace: Trace,
}

/// The agenda's run on a sentence, for at most `most` inferences.
pub fn trace_agenda(sentence: &Sentence, most: usize, budget: &Budget) -> Result<impl Serialize> {
    let (meter, words) = (&budget.start(), sentence.words());
    match sentence {
        Sentence::Pregroup(sentence) => {
            let sentence = sentence.written_out(budget)?;
            let trace = trace_pregroup(sentence, &|step| pregroup_label(sentence, step), most, meter)?;
            Ok(Run { words: sentence.words(), trace })
        }
        Sentence::Lcfrs(sentence) if !sentence.is_lattice() => {
            Ok(Run { words, trace: trace_rules(sentence, most, meter)? })
        }
        Sentence::Lambek(sentence) => {
            Ok(Run { words, trace: trace_lambek(sentence, &|step| lambek_label(sentence, step), most, meter)? })
        }
        _ => Err(Error::unsupported("steps are shown for a sentence, and not for a word lattice")),
    }
}
