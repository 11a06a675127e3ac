//! Answers for people.

use std::io::{self, Write};

use super::{Workings, diagnosis};
use crate::draw::{Picture, visible};
use crate::pregroup::{Origin, Source};
use crate::{Engine, Parse, Query, Result, Sentence};

/// A weight to four digits, from its logarithm.
pub(super) fn weight(ln: f64) -> String {
    let trim = |digits: String| digits.trim_end_matches('0').trim_end_matches('.').to_owned();
    let log = ln / std::f64::consts::LN_10;
    match log {
        f64::NEG_INFINITY => "0".into(),
        f64::INFINITY => "inf".into(),
        -4.0..6.0 => trim(format!("{:.*}", (3.0 - log.floor()).max(1.0) as usize, ln.exp())),
        _ => {
            // So that 9.9996 becomes 1e1, and not 10e0.
            let exponent = (log + 2e-5).floor();
            format!("{}e{exponent}", trim(format!("{:.3}", 10f64.powf(log - exponent))))
        }
    }
}

/// What a picture leaves out.
pub(super) fn caption(parse: &Parse, normaliser: Option<f64>) -> String {
    let size = match normaliser {
        Some(total) => format!("probability {}", weight((parse.log_weight() - total).min(0.0))),
        None => format!("weight {}", weight(parse.log_weight())),
    };
    match parse {
        Parse::Pregroup(parse) => format!("⇒ {}, {size}", parse.target),
        Parse::Tree(_) => size,
        Parse::Reading(reading) => format!("⇒ {}, {size}", reading.term),
    }
}

/// A line for each word whose entry a metarule made, or that is silent.
pub(super) fn derived_entries(parse: &Parse) -> Vec<String> {
    let Parse::Pregroup(parse) = parse else { return Vec::new() };
    let describe = |origin: &Origin| {
        let metarules = origin.metarules.iter().map(|line| format!(", then the metarule on line {line}"));
        format!("line {}{}", origin.line, String::from_iter(metarules))
    };
    let is_derived =
        |source: &Source| source.span.is_empty() || source.origins.iter().any(|origin| !origin.metarules.is_empty());
    let words =
        parse.words.iter().zip(&parse.sources).filter(|(_, source)| is_derived(source) && !source.origins.is_empty());
    let line = |(word, source): (&String, &Source)| {
        let origins: Vec<String> = source.origins.iter().map(describe).collect();
        format!("{word}{}: {}", if source.span.is_empty() { " (silent)" } else { "" }, origins.join("; or "))
    };
    words.map(line).collect()
}

pub(super) fn write(out: &mut dyn Write, sentence: &Sentence, query: &Query) -> io::Result<Result<bool>> {
    let clock = query.start();
    let (words, answer, workings) = (sentence.words(), sentence.parse(query), Workings::new(sentence, query));
    if let Workings::Reduction(reduction) = &workings
        && !answer.as_ref().is_ok_and(|answer| answer.accepted)
    {
        diagnosis::reduction(out, words, reduction)?;
    }
    let answer = match answer {
        Ok(answer) => answer,
        Err(error) => return Ok(Err(error)),
    };
    // One best parse shows the words itself.
    let only_recognises = query.forced_engine() == Some(Engine::Composition);
    if !answer.accepted || query.listing().most() != 1 || query.wants_sums() || only_recognises {
        writeln!(
            out,
            "{}",
            if sentence.is_lattice() { "(a word lattice)".into() } else { visible(&words.join(" ")).into_owned() }
        )?;
        writeln!(out, "  {}", if answer.accepted { "accepted" } else { "no parse" })?;
        answer.count.iter().try_for_each(|count| writeln!(out, "  parses: {count}"))?;
        answer.log_inside.iter().try_for_each(|&ln| writeln!(out, "  summed weight: {} (log {ln:.6})", weight(ln)))?;
        answer.entropy.iter().try_for_each(|entropy| writeln!(out, "  entropy: {entropy:.6} nats"))?;
        answer.marginals.iter().try_for_each(|marginals| match sentence.is_lattice() {
            true => diagnosis::lattice_marginals(out, marginals),
            false => diagnosis::marginals(out, words, marginals),
        })?;
        if let Workings::Table(table) = &workings {
            diagnosis::table(out, words, table)?;
        }
        answer.why.iter().try_for_each(|why| diagnosis::why(out, words, why))?;
        writeln!(out)?;
    }
    let total = sentence.log_total_at_any_length(&query.after(clock.elapsed()));
    for (parse, number) in answer.parses.zip(1u64..) {
        let derived = parse.as_ref().map(derived_entries).unwrap_or_default();
        let (picture, caption) =
            match parse.and_then(|parse| Ok((Picture::of(sentence, &parse, query)?, caption(&parse, total)))) {
                Ok(drawn) => drawn,
                Err(error) => return Ok(Err(error)),
            };
        let caption = if query.listing().most() == 1 { caption } else { format!("#{number} {caption}") };
        write!(out, "{}", picture.caption(&caption).text())?;
        derived.iter().try_for_each(|line| writeln!(out, "  {}", visible(line)))?;
        writeln!(out)?;
    }
    Ok(Ok(answer.accepted))
}
