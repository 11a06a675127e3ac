//! Answers as one page that makes no request. A sentence is a section, so a run streams.
//!
//! Everything is drawn here, so the page reads with no script. That chooses which parse shows, zooms, and makes the
//! index and the tooltips. A corpus has thousands of sections, so each holds no more than it must.

mod failure;
mod figure;
mod parts;
mod shares;

use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::io::{self, Write};

use figure::Figure;
use shares::{Shares, number, percent};

use super::Id;
use super::pictures::MOST_PICTURES;
use crate::draw::{escaped, visible};
use crate::formalism::Listing;
use crate::format::Record;
use crate::text::offsets;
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
    "</script>\n<noscript><style>figure[hidden] { display: block !important; } form { display: none; }</style></noscript>\n",
    "</head>\n<body>\n",
    include_str!("key.html"),
    "<main>\n",
);

pub(super) const CLOSING: &str = "</main>\n</body>\n</html>\n";

/// Users' text, as content or in an attribute.
fn text(text: &str) -> String {
    escaped(&visible(text))
}

impl Record {
    /// Writes the section of the sentence that was made of this record, or of the failure to make one.
    pub(super) fn write_html(
        &self,
        out: &mut dyn Write,
        id: Id<'_>,
        sentence: Result<&Sentence, &Error>,
        query: &Query,
        place: &dyn Fn(Error) -> Error,
    ) -> io::Result<Result<bool>> {
        let mut body = String::new();
        for warning in sentence.iter().flat_map(|sentence| sentence.warnings_for(query)) {
            let _ = writeln!(body, r#"<p class="warning">Warning: {}</p>"#, text(warning.cause()));
        }
        let described = |sentence| describe(&mut body, sentence, query).map_err(place);
        let accepted = sentence.map_err(Error::clone).and_then(described);
        section(out, id, &self.title(sentence.ok()), &body, accepted.as_ref().err())?;
        Ok(accepted)
    }

    /// The sentence as it was typed, so that a search finds it; or its words, if it came as JSON.
    fn title(&self, sentence: Option<&Sentence>) -> String {
        let (typed, words) = (self.text.trim(), sentence.map_or(&[][..], Sentence::words));
        if sentence.is_some_and(Sentence::is_lattice) {
            "(a word lattice)".into()
        } else if typed.is_empty() || (typed.starts_with('{') && offsets(typed, words).is_none()) {
            words.join(" ")
        } else {
            Vec::from_iter(typed.split_whitespace()).join(" ")
        }
    }
}

fn section(out: &mut dyn Write, id: Id<'_>, title: &str, body: &str, error: Option<&Error>) -> io::Result<()> {
    let id = id.text();
    let anchor = id.replace(|c: char| !c.is_alphanumeric() && !"-_.".contains(c), "-");
    let (id, title) = (text(&id), text(title));
    writeln!(out, r##"<section id="{anchor}"><h2><a href="#{anchor}">{id}</a> <bdi>{title}</bdi></h2>{body}"##)?;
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
    let (best, mut figures, mut shown) = (best.transpose()?, Vec::new(), BTreeSet::new());
    if let Some(best) = &best {
        let best = parts::Parts::new(sentence, best, query)?;
        for parse in parses.by_ref().take(MOST_PICTURES) {
            let parse = parse?;
            let parts = parts::Parts::new(sentence, &parse, query)?;
            let figure = Figure::new(&parse, &parts, &best, &shares);
            shown.extend(parts.types);
            // The section is copied twice before it is written.
            meter.charge(3 * (figure.svg.len() + figure.notes.len()))?;
            figures.push(figure);
        }
    }
    facts.splice(..0, listed(&figures, is_sample));
    if parses.next().transpose()?.is_some() {
        facts.push(format!("There are more, but a page shows at most {MOST_PICTURES}"));
    }
    if !facts.is_empty() {
        let _ = writeln!(body, r#"<p class="facts">{}.</p>"#, facts.join(". "));
    }
    *body += &stepper(&figures);
    *body += &shares.tooltips(&shown, query);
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

/// What the figures are, and how much of the probability they hold. The best parse alone says that itself.
fn listed(figures: &[Figure], is_sample: bool) -> Option<String> {
    let what = match figures.len() {
        0 => return Some("Accepted".into()),
        1 if is_sample => return Some("1 draw".into()),
        draws if is_sample => return Some(format!("{draws} draws")),
        1 => return None,
        k => format!("The {k} best parses"),
    };
    Some(match figures.iter().map(|figure| figure.log_probability.map(f64::exp)).sum::<Option<f64>>() {
        Some(share) if share > 1.0 - 1e-9 => format!("{what}, with all of the probability"),
        Some(share) => format!("{what}, with {} of the probability. A greater k lists more", percent(share.ln())),
        None => what,
    })
}

/// The figures, of which the first shows, after a radio button for each if there are several.
fn stepper(figures: &[Figure]) -> String {
    let (mut buttons, mut shown) = (String::new(), String::new());
    for (Figure { size, svg, notes, .. }, rank) in figures.iter().zip(1..) {
        let (checked, hidden) = if rank == 1 { (" checked", "") } else { ("", " hidden") };
        let _ = writeln!(buttons, r#"<label><input type="radio" name="parse"{checked}><b>{rank}</b> {size}</label>"#);
        let rank = if figures.len() > 1 { format!("#{rank} ") } else { String::new() };
        let _ = writeln!(shown, "<figure{hidden}><div>{svg}</div><figcaption>{rank}{notes}</figcaption></figure>");
    }
    if figures.len() < 2 {
        return shown;
    }
    format!(r#"<form role="radiogroup" aria-label="Parses" autocomplete="off">{buttons}</form>{shown}"#)
}
