//! One parse, drawn against the best one.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::parts::{End, GOAL, Line, Part, Parts};
use super::shares::{Shares, number, percent};
use super::text;
use crate::Parse;
use crate::draw::{Handle, Mark, Marks, Title, visible};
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
        let mut notes = String::new();
        match parse {
            Parse::Pregroup(parse) => _ = write!(notes, "⇒ <code>{}</code>, ", text(parse.target.as_str())),
            Parse::Reading(reading) => _ = write!(notes, "⇒ <code>{}</code>, ", text(&reading.term.to_string())),
            Parse::Tree(_) => {}
        }
        log_probability.iter().for_each(|_| _ = write!(notes, "probability {size}, "));
        notes += &weight;
        derived_entries(parse).iter().for_each(|line| _ = write!(notes, r#"<p class="facts">{}</p>"#, text(line)));
        // Positions can be compared only among the same words.
        let best = if parts.words == best.words {
            best
        } else {
            notes += "<p>Its words are not the best parse's.</p>";
            parts
        };
        let (own, theirs) = (parts.lines_against(best), best.lines_against(parts));
        let (is_new, is_gone) = (unmatched(&own, &theirs), unmatched(&theirs, &own));
        let changes = [
            ("Types", retyped(parts, best)),
            ("New", described(parts, &own, &is_new)),
            ("Gone", described(best, &theirs, &is_gone)),
        ];
        notes += &listed(&changes);
        let marks = match parse {
            Parse::Tree(_) => tree_marks(parts, &is_new, shares),
            _ => diagram_marks(parts, best, &is_new, shares),
        };
        Self { log_probability, size, svg: parts.picture.figure(&marks), notes }
    }
}

/// For each line, whether no line of `others` is left to match it.
fn unmatched(lines: &[Line], others: &[Line]) -> Vec<bool> {
    let mut left = BTreeMap::new();
    others.iter().for_each(|line| *left.entry(line).or_insert(0) += 1);
    lines.iter().map(|line| *left.entry(line).and_modify(|count| *count -= 1).or_insert(-1) < 0).collect()
}

/// Marks the lines of a parse among `marks`. `title` gets a part, and its expected number if that is known.
fn mark_lines(
    marks: &mut [Mark],
    parts: &Parts<'_>,
    is_new: &[bool],
    shares: &Shares<'_>,
    title: impl Fn(&Part, Option<f64>) -> Title,
) {
    let has_shares = shares.are_of(parts.words);
    for ((index, Line { part, .. }), &changed) in parts.drawn.iter().zip(is_new) {
        // Two words may share several wires, and the marginals count them together.
        let expected = shares.expected(part).filter(|_| has_shares);
        let strength = expected.map(|expected| (expected / parts.count(part) as f64).min(1.0));
        marks[*index] = Mark { strength, changed, title: title(part, expected) };
    }
}

fn tree_marks(parts: &Parts<'_>, is_new: &[bool], shares: &Shares<'_>) -> Marks {
    let mut nodes = vec![Mark::default(); parts.drawn.len()];
    mark_lines(&mut nodes, parts, is_new, shares, |part, expected| {
        let counts =
            expected.map(|expected| format!(": {} here, {} on average", parts.count(part), number(expected.ln())));
        Title::Text(visible(&(parts.name(part) + &counts.unwrap_or_default())).into())
    });
    let handle = |position| Handle { position, ty: Some(String::new()), changed: false };
    Marks { words: (0..parts.words.len()).map(handle).collect(), nodes, ..Marks::default() }
}

/// A wire's code has the columns of its words, of which the second is empty for an output, and their expected wires.
fn diagram_marks(parts: &Parts<'_>, best: &Parts<'_>, is_new: &[bool], shares: &Shares<'_>) -> Marks {
    let mut wires = vec![Mark { title: Title::Code(String::new()), ..Mark::default() }; parts.picture.wires().len()];
    let column = |word: &usize| parts.column(*word).map(|column| column.to_string()).unwrap_or_default();
    mark_lines(&mut wires, parts, is_new, shares, |part, expected| {
        let expected = expected.map(|expected| number(expected.ln())).unwrap_or_default();
        Title::Code(match part {
            Part::Link(left, right) => format!("{},{},{expected}", column(left), column(right)),
            Part::Output(word) => format!("{},,{expected}", column(word)),
            Part::Constituent(..) => String::new(),
        })
    });
    let handle = |(word, ty): &(usize, String)| Handle {
        position: *word,
        ty: shares.likeliest(*word).is_some_and(|likeliest| likeliest != ty).then(|| visible(ty).into()),
        changed: best.type_at(*word) != Some(ty),
    };
    Marks { words: parts.types.iter().map(handle).collect(), wires, ..Marks::default() }
}

/// The words whose types are not the best parse's.
fn retyped(parts: &Parts<'_>, best: &Parts<'_>) -> Vec<String> {
    let change = |(word, ty): &(usize, String)| {
        let before = best.type_at(*word).map(|before| format!("<code>{}</code> → ", text(before)));
        format!("<b>{}</b> {}<code>{}</code>", text(&parts.word(*word)), before.unwrap_or_default(), text(ty))
    };
    parts.types.iter().filter(|(word, ty)| best.type_at(*word) != Some(ty)).map(change).collect()
}

/// The chosen lines in words.
fn described(parts: &Parts<'_>, lines: &[Line], is_chosen: &[bool]) -> Vec<String> {
    let word = |end: &End| text(&parts.word(end.word));
    let simple = |end: &End| {
        let nth = end.nth.map(|nth| format!("<sub>{nth}</sub>")).unwrap_or_default();
        format!("<code>{}{nth}</code>", text(&end.simple))
    };
    let describe = |line: &Line| match &line.ends[..] {
        [] => text(&parts.name(&line.part)),
        [only] => format!("{} {} ⇒", word(only), simple(only)),
        [left, right @ End { word: GOAL, .. }] => format!("{} {} ⇒ {}", word(left), simple(left), simple(right)),
        [left, right, ..] => format!("{} {} ∪ {} {}", word(left), simple(left), simple(right), word(right)),
    };
    lines.iter().zip(is_chosen).filter(|(_, is_chosen)| **is_chosen).map(|(line, _)| describe(line)).collect()
}

fn listed(changes: &[(&str, Vec<String>)]) -> String {
    let mut html = String::new();
    for (kind, items) in changes.iter().filter(|(_, items)| !items.is_empty()) {
        let _ = write!(html, "<dt>{kind}</dt><dd>");
        items.iter().take(MOST_CHANGES).for_each(|item| _ = write!(html, "<span>{item}</span> "));
        if items.len() > MOST_CHANGES {
            let _ = write!(html, "and {} more", items.len() - MOST_CHANGES);
        }
        html += "</dd>";
    }
    if html.is_empty() { html } else { format!(r#"<dl aria-label="Changes from the best parse">{html}</dl>"#) }
}
