//! Answers as one page that makes no request. A sentence is a section, so a run streams.
//!
//! Everything is drawn here. The script only chooses which parse shows, and places a word's types beside it.

mod failure;
mod figure;
mod parts;
mod shares;

use std::fmt::Write as _;
use std::io::{self, Write};

use figure::Figure;
use shares::{Shares, number, percent};

use super::Id;
use super::pictures::MOST_PICTURES;
use crate::draw::{escaped, visible};
use crate::formalism::Listing;
use crate::{Answer, Error, Parse, Query, Result, Sentence};

pub(super) const OPENING: &str = concat!(
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n",
    "<meta http-equiv=\"Content-Security-Policy\" ",
    "content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\n",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
    "<title>Parses</title>\n<link rel=\"icon\" href=\"data:,\">\n<style>\n",
    include_str!("page.css"),
    "</style>\n<script>\n",
    include_str!("page.js"),
    "</script>\n</head>\n<body>\n<main>\n",
);

pub(super) const CLOSING: &str = "</main>\n<footer>A fainter wire is less likely over all parses. \
    <span class=\"changed\">Colour and dashes</span> mark what the best parse lacks. Point at a word for its types. \
    Tab moves to the parses and then to the words, and the arrow keys step through either.</footer>\n</body>\n</html>\n";

/// Users' text, as content or in an attribute.
fn text(text: &str) -> String {
    escaped(&visible(text))
}

pub(super) fn write(
    out: &mut dyn Write,
    id: Id<'_>,
    sentence: &Sentence,
    query: &Query,
    place: &dyn Fn(Error) -> Error,
) -> io::Result<Result<bool>> {
    let mut body = String::new();
    for warning in sentence.warnings_for(query) {
        let _ = writeln!(body, r#"<p class="warning">Warning: {}</p>"#, text(warning.cause()));
    }
    let accepted = describe(&mut body, sentence, query).map_err(place);
    section(out, id, sentence.words(), &body, accepted.as_ref().err())?;
    Ok(accepted)
}

pub(super) fn write_failure(out: &mut dyn Write, id: Id<'_>, error: &Error) -> io::Result<()> {
    section(out, id, &[], "", Some(error))
}

fn section(out: &mut dyn Write, id: Id<'_>, words: &[String], body: &str, error: Option<&Error>) -> io::Result<()> {
    let id = id.text();
    writeln!(out, r#"<section><h2><span class="id">{}</span> <bdi>{}</bdi></h2>"#, text(&id), text(&words.join(" ")))?;
    out.write_all(body.as_bytes())?;
    error.iter().try_for_each(|error| writeln!(out, r#"<p class="error">Error: {}</p>"#, text(&error.to_string())))?;
    writeln!(out, "</section>")
}

/// Adds what is known of the sentence to `body`, and says whether it has a parse.
fn describe(body: &mut String, sentence: &Sentence, query: &Query) -> Result<bool> {
    let meter = query.start();
    let answer = sentence.parse(query)?;
    if !answer.accepted {
        *body += &failure::describe(sentence.words(), answer.why.as_ref());
        return Ok(false);
    }
    let mut facts = asked_for(&answer);
    let shares = Shares::new(sentence, &query.after(meter.elapsed())).unwrap_or_else(|error| {
        facts.push(format!("No probabilities are shown: {}", text(error.cause())));
        Shares::default()
    });
    let is_sample = matches!(query.listing(), Listing::Sample { .. });
    let mut parses = answer.parses.peekable();
    let best = match parses.peek() {
        Some(_) if is_sample => sentence.parse(&query.after(meter.elapsed()).only(Listing::Best(1)))?.parses.next(),
        first => first.cloned(),
    };
    let (best, mut figures) = (best.transpose()?, Vec::new());
    if let Some(best) = &best {
        let best = parts::Parts::new(sentence, best, query)?;
        for parse in parses.by_ref().take(MOST_PICTURES) {
            let parse = parse?;
            let figure = Figure::new(&parse, &parts::Parts::new(sentence, &parse, query)?, &best, &shares);
            // The section is copied twice before it is written.
            meter.charge(3 * (figure.svg.len() + figure.notes.len()))?;
            figures.push(figure);
        }
    }
    facts.insert(0, listed(&figures, is_sample));
    if parses.next().transpose()?.is_some() {
        facts.push(format!("There are more, but a page shows at most {MOST_PICTURES}"));
    }
    let _ = writeln!(body, r#"<p class="facts">{}.</p>"#, facts.join(". "));
    *body += &stepper(&figures);
    *body += &shares.tooltips();
    Ok(true)
}

/// The values over all parses that the query asked for.
fn asked_for(answer: &Answer<'_, Parse>) -> Vec<String> {
    let facts = [
        answer.count.as_ref().map(|count| format!("Parses in all: {count}")),
        answer.log_inside.map(|ln| format!("Summed weight: {} (log {ln:.6})", number(ln))),
        answer.entropy.map(|entropy| format!("Entropy: {entropy:.6} nats")),
    ];
    facts.into_iter().flatten().collect()
}

/// What the figures are, and how much of the probability they hold.
fn listed(figures: &[Figure], is_sample: bool) -> String {
    let what = match figures.len() {
        0 => return "Accepted".into(),
        1 if is_sample => return "1 draw".into(),
        draws if is_sample => return format!("{draws} draws"),
        1 => "The best parse".into(),
        k => format!("The {k} best parses"),
    };
    match figures.iter().map(|figure| figure.log_probability.map(f64::exp)).sum::<Option<f64>>() {
        Some(share) if share > 1.0 - 1e-9 => format!("{what}, with all of the probability"),
        Some(share) => format!("{what}, with {} of the probability. A greater k lists more", percent(share.ln())),
        None => what,
    }
}

/// A radio button for each figure. The first one shows.
fn stepper(figures: &[Figure]) -> String {
    let (mut buttons, mut stage, mut notes) = (String::new(), String::new(), String::new());
    for (figure, rank) in figures.iter().zip(1..) {
        let (checked, hidden) = if rank == 1 { (" checked", "") } else { ("", " hidden") };
        let (size, value) = (&figure.size, rank - 1);
        let _ = writeln!(
            buttons,
            r#"<label><input type="radio" name="parse" value="{value}"{checked}><b>{rank}</b> {size}</label>"#
        );
        let _ = writeln!(stage, "<div{hidden}>{}</div>", figure.svg);
        let _ = writeln!(notes, "<div{hidden}>{}</div>", figure.notes);
    }
    let buttons = format!(r#"<form role="radiogroup" aria-label="Parses" autocomplete="off">{buttons}</form>"#);
    let shown = format!(r#"<div class="stage">{stage}</div><div class="notes" aria-live="polite">{notes}</div>"#);
    match figures.len() {
        0 => String::new(),
        1 => shown,
        _ => buttons + &shown,
    }
}
