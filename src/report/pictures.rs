//! Answers as SVG, TikZ and DOT.

use std::io::{self, Write};

use super::text::caption;
use super::{Format, Report};
use crate::draw::{Picture, dot, svg, visible};
use crate::forest::Forest;
use crate::formalism::Meter;
use crate::plumbing::UNKNOWN;
use crate::pregroup::{self, StepKind, Type};
use crate::{Error, Query, Result, Sentence, lambek, lcfrs};

/// An SVG document begins with its size, so it cannot stream.
pub(super) const MOST_PICTURES: usize = 1000;

pub(super) fn write(
    out: &mut dyn Write,
    report: &Report,
    sentence: &Sentence,
    query: &Query,
) -> io::Result<Result<bool>> {
    /// A writer may copy all that it is given at once.
    const CHUNK: usize = 1 << 16;
    match document(report, sentence, query) {
        Ok((text, accepted)) => {
            text.as_bytes().chunks(CHUNK).try_for_each(|chunk| out.write_all(chunk))?;
            Ok(Ok(accepted))
        }
        Err(error) => Ok(Err(error)),
    }
}

fn document(Report { format, tikz, .. }: &Report, sentence: &Sentence, query: &Query) -> Result<(String, bool)> {
    if query.wants_sums() {
        return Err(Error::unsupported("a picture shows parses alone; ask for counts and sums as text or JSON"));
    }
    if *format == Format::Dot {
        return forest(sentence, query);
    }
    let meter = query.start();
    let (answer, words, mut pictures) = (sentence.parse(query)?, sentence.words(), Vec::new());
    let has_captions = query.listing().most() > 1;
    let total = has_captions.then(|| sentence.log_total_at_any_length(&query.after(meter.elapsed()))).flatten();
    for (parse, number) in answer.parses.zip(1..) {
        if pictures.len() == MOST_PICTURES {
            return Err(Error::limit(format!("at most {MOST_PICTURES} parses of a sentence are drawn; use -k")));
        }
        let parse = parse?;
        meter.charge(2048 * sentence.words_of(&parse).len())?;
        let picture = Picture::of(sentence, &parse, query)?;
        pictures.push(if has_captions {
            picture.caption(&format!("#{number} {}", caption(&parse, total)))
        } else {
            picture
        });
    }
    let text = match (format, answer.accepted) {
        (Format::Tikz, true) => pictures.iter().map(|picture| picture.tikz_with(tikz)).collect::<Result<_>>()?,
        (Format::Tikz, false) => format!("% no parse: {}\n", visible(&words.join(" "))),
        (_, true) => svg(&pictures),
        (_, false) => Picture::words(words).caption("no parse").svg(),
    };
    Ok((text, answer.accepted))
}

fn forest(sentence: &Sentence, query: &Query) -> Result<(String, bool)> {
    fn draw<R>(forest: Forest<R>, meter: &Meter, label: impl Fn(&R) -> String) -> Result<(String, bool)> {
        const BYTES_AN_EDGE: usize = 72;
        const BYTES_A_PREMISE: usize = 24;
        meter.charge(2 * forest.heap_size())?;
        for (_, rule, premises) in forest.edges() {
            let label = rule.map_or(0, |rule| visible(&label(rule)).len());
            let line = BYTES_AN_EDGE + label + BYTES_A_PREMISE * premises.count();
            meter.tick(line)?;
            // As the text grows it moves to twice the room.
            meter.charge(3 * line)?;
        }
        Ok((dot(&forest, label), !forest.is_empty()))
    }
    let meter = &query.start();
    match sentence {
        Sentence::Pregroup(sentence) => {
            let sentence = sentence.written_out(query.limits())?;
            draw(sentence.forest(query)?, meter, |step| pregroup_label(sentence, step))
        }
        Sentence::Lcfrs(sentence) => draw(sentence.forest(query)?, meter, lcfrs_label),
        Sentence::PregroupLattice(_) => {
            Err(Error::unsupported("the forest of a lattice is drawn only under a CFG or LCFRS"))
        }
        Sentence::Lambek(sentence) => draw(sentence.forest(query)?, meter, |step| lambek_label(sentence, step)),
    }
}

pub(super) fn pregroup_label(sentence: &pregroup::Sentence, step: &pregroup::Step) -> String {
    // A gap for silent words has no text. The simple types that hold a phrase together have a space in their names.
    let name = |word: usize| Some(sentence.words()[word].as_str()).filter(|word| !word.is_empty()).unwrap_or("[gap]");
    let written = |ty: &Type| Type::from_iter(ty.simples().iter().filter(|own| !own.base().contains(' ')).cloned());
    match step.kind() {
        StepKind::Entry { word, entry } => format!("{} : {}", name(word), written(&sentence.entries()[word][entry].ty)),
        StepKind::Target { target } => format!("⇒ {}", sentence.targets()[target].ty),
        StepKind::Link { left, right } => format!("{} ∪ {}", name(left), name(right)),
        _ => String::new(),
    }
}

fn lcfrs_label(step: &lcfrs::Step<'_>) -> String {
    let spans: Vec<String> = step.ranges().map(|range| format!("{}-{}", range.start, range.end)).collect();
    let terminals = step.rule().components().iter().flatten().filter_map(|symbol| match symbol {
        lcfrs::Symbol::Terminal(word) => Some(format!(" '{}'", if **word == *UNKNOWN { "%unknown" } else { word })),
        lcfrs::Symbol::Variable(..) => None,
    });
    format!("{} {}{}", step.rule().lhs(), spans.join(","), terminals.collect::<String>())
}

pub(super) fn lambek_label(sentence: &lambek::Sentence, step: &lambek::Step) -> String {
    let name = |word: usize| sentence.words().get(word).map_or("⇒", String::as_str);
    let (word, index) = match step.kind() {
        lambek::StepKind::Entry { word, entry } => (word, entry),
        lambek::StepKind::Goal { goal } => (sentence.words().len(), goal),
        lambek::StepKind::Link { left, right } => return format!("{} ∪ {}", name(left), name(right)),
        _ => return String::new(),
    };
    sentence
        .entries(word)
        .nth(index)
        .map(|(_, entry)| format!("{} : {}", name(word), entry.category))
        .unwrap_or_default()
}
