//! One parse, drawn against the best one.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::parts::{Part, Parts};
use super::shares::{Shares, number, percent};
use super::text;
use crate::Parse;
use crate::draw::{Handle, Mark, Marks, visible};
use crate::report::text::derived_entries;

/// The changes of one kind that are spelt out. The picture marks them all.
const MOST_CHANGES: usize = 12;

pub(super) struct Figure {
    pub log_probability: Option<f64>,
    /// The probability, or failing that the weight.
    pub size: String,
    pub svg: String,
    /// The caption, and the changes in words.
    pub notes: String,
}

impl Figure {
    pub fn new(parse: &Parse, parts: &Parts<'_>, best: &Parts<'_>, shares: &Shares<'_>) -> Self {
        let log_probability = shares.log_probability(parse.log_weight());
        let weight = format!("weight {}", number(parse.log_weight()));
        let size = log_probability.map_or(weight.clone(), percent);
        let mut notes = String::from("<p>");
        match parse {
            Parse::Pregroup(parse) => _ = write!(notes, "⇒ <code>{}</code>, ", text(parse.target.as_str())),
            Parse::Reading(reading) => _ = write!(notes, "⇒ <code>{}</code>, ", text(&reading.term.to_string())),
            Parse::Tree(_) => {}
        }
        log_probability.iter().for_each(|_| _ = write!(notes, "probability {size}, "));
        let _ = write!(notes, "{weight}</p>");
        derived_entries(parse).iter().for_each(|line| _ = write!(notes, r#"<p class="facts">{}</p>"#, text(line)));
        // Positions can be compared only among the same words.
        let comparable = parts.words == best.words;
        notes += &if comparable { changes(parts, best) } else { "<p>Its words are not the best parse's.</p>".into() };
        let marks = marks(parts, if comparable { best } else { parts }, shares, matches!(parse, Parse::Tree(_)));
        Self { log_probability, size, svg: parts.picture.figure(&marks), notes }
    }
}

fn marks(parts: &Parts<'_>, best: &Parts<'_>, shares: &Shares<'_>, is_tree: bool) -> Marks {
    let (mut lines, mut seen, has_shares) = (Vec::new(), BTreeMap::new(), shares.are_of(parts.words));
    for (index, part) in &parts.drawn {
        let (nth, count) = (seen.entry(part).or_insert(0), parts.count(part));
        *nth += 1;
        // Two words may share several wires, and the marginals count them together.
        let expected = shares.expected(part).filter(|_| has_shares);
        let counts = expected.map(|expected| format!(": {count} here, {} on average", number(expected.ln())));
        lines.resize_with(index + 1, Mark::default);
        lines[*index] = Mark {
            strength: expected.map(|expected| (expected / count as f64).min(1.0)),
            changed: *nth > best.count(part),
            title: visible(&(parts.name(part) + &counts.unwrap_or_default())).into(),
        };
    }
    let handle = |position: usize, ty: &str, changed| Handle { position, ty: visible(ty).into(), changed };
    if is_tree {
        let words = (0..parts.words.len()).map(|word| handle(word, "", false)).collect();
        return Marks { words, nodes: lines, ..Marks::default() };
    }
    let words = parts.types.iter().map(|(word, ty)| handle(*word, ty, best.type_at(*word) != Some(ty))).collect();
    Marks { words, wires: lines, ..Marks::default() }
}

/// How a parse differs from the best one.
fn changes(parts: &Parts<'_>, best: &Parts<'_>) -> String {
    let retyped = parts.types.iter().filter(|(word, ty)| best.type_at(*word) != Some(ty)).map(|(word, ty)| {
        let before = best.type_at(*word).map(|before| format!("<code>{}</code> → ", text(before)));
        format!("<b>{}</b> {}<code>{}</code>", text(parts.word(*word)), before.unwrap_or_default(), text(ty))
    });
    let surplus = |of: &Parts<'_>, over: &Parts<'_>| -> Vec<String> {
        let is_surplus = |&(part, &count): &(&Part, &usize)| count > over.count(part);
        let name = |(part, count): (&Part, &usize)| match count - over.count(part) {
            1 => text(&of.name(part)),
            more => format!("{} ×{more}", text(&of.name(part))),
        };
        of.bag.iter().filter(is_surplus).map(name).collect()
    };
    let mut html = String::new();
    for (kind, items) in [("Types", retyped.collect()), ("New", surplus(parts, best)), ("Gone", surplus(best, parts))] {
        html.extend(items.first().map(|_| format!("<dt>{kind}</dt><dd>")));
        items.iter().take(MOST_CHANGES).for_each(|item| _ = write!(html, "<span>{item}</span> "));
        if items.len() > MOST_CHANGES {
            let _ = write!(html, "and {} more", items.len() - MOST_CHANGES);
        }
        html.extend(items.first().map(|_| "</dd>"));
    }
    if html.is_empty() { html } else { format!(r#"<dl aria-label="Changes from the best parse">{html}</dl>"#) }
}
