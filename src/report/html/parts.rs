//! A parse as a bag of parts, by which it is compared with another and looked up in the marginals.

use std::collections::BTreeMap;

use crate::draw::Picture;
use crate::lcfrs::{Child, Tree};
use crate::{Parse, Query, Result, Sentence, pregroup};

/// Runs of words, in order, each from its first to one past its last. No two touch.
pub(super) type Cover = Vec<(usize, usize)>;

/// The position that names a silent word, which comes after those of all written words.
pub(super) fn silent_position(words: &[String], gap: usize) -> usize {
    words.len() + gap
}

/// Words are named by position, and a phrase with one category by its first word.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    /// A wire between two words.
    Link(usize, usize),
    /// A wire from a word to the target.
    Output(usize),
    /// A node of a tree.
    Constituent(String, Cover),
}

pub(super) struct Parts<'a> {
    /// The written words.
    pub words: &'a [String],
    /// By position, the words of a parse that has its own: phrases and silent words among them.
    names: BTreeMap<usize, &'a str>,
    /// By position, the column of each word.
    columns: BTreeMap<usize, usize>,
    pub picture: Picture,
    /// For each column of a diagram, its first word and its type.
    pub types: Vec<(usize, String)>,
    /// Each part, after the wire or the node that draws it.
    pub drawn: Vec<(usize, Part)>,
    /// How often each part occurs.
    pub bag: BTreeMap<Part, usize>,
}

impl<'a> Parts<'a> {
    pub fn new(sentence: &'a Sentence, parse: &'a Parse, query: &Query) -> Result<Self> {
        let picture = Picture::of(sentence, parse, query)?;
        let (words, mut names) = (parse.path().map_or(sentence.words(), |path| &path.words), BTreeMap::new());
        let (types, links): (Vec<_>, &[_]) = match parse {
            Parse::Pregroup(parse) => {
                names.extend(positions(words, parse).zip(parse.words.iter().map(String::as_str)));
                (positions(words, parse).zip(parse.types.iter().map(ToString::to_string)).collect(), &parse.links)
            }
            Parse::Reading(reading) => {
                let types = reading.premises.iter().map(|(words, category)| (words.start, category.to_string()));
                (types.collect(), &reading.links)
            }
            Parse::Tree(_) => (Vec::new(), &[]),
        };
        let drawn = match parse {
            Parse::Tree(tree) => constituents(tree),
            _ => wires(&picture.wire_columns(), &types, links),
        };
        let mut bag = BTreeMap::new();
        drawn.iter().for_each(|(_, part)| *bag.entry(part.clone()).or_insert(0) += 1);
        let columns = types.iter().map(|(position, _)| *position).zip(0..).collect();
        Ok(Self { words, names, columns, picture, types, drawn, bag })
    }

    pub fn count(&self, part: &Part) -> usize {
        self.bag.get(part).copied().unwrap_or(0)
    }

    /// The type of the word, or of the phrase that begins with it.
    pub fn type_at(&self, word: usize) -> Option<&str> {
        self.columns.get(&word).map(|&column| self.types[column].1.as_str())
    }

    /// The word or phrase at a position.
    pub fn word(&self, at: usize) -> &str {
        self.names.get(&at).copied().or(self.words.get(at).map(String::as_str)).unwrap_or_default()
    }

    /// A part in words, as plain text.
    pub fn name(&self, part: &Part) -> String {
        let word = |at: usize| self.word(at);
        let run = |&(start, end): &(usize, usize)| match end - start {
            ..=6 => (start..end).map(word).collect::<Vec<_>>().join(" "),
            _ => format!("{} {} … {} {}", word(start), word(start + 1), word(end - 2), word(end - 1)),
        };
        match part {
            Part::Link(left, right) => format!("{} ∪ {}", word(*left), word(*right)),
            Part::Output(at) => format!("{} ⇒", word(*at)),
            Part::Constituent(label, cover) => {
                format!("{label} [{}]", cover.iter().map(run).collect::<Vec<_>>().join(" | "))
            }
        }
    }
}

/// The position of each word of a parse among the written `words`.
fn positions(words: &[String], parse: &pregroup::Parse) -> impl Iterator<Item = usize> {
    (0..parse.types.len()).map(|column| match parse.sources.get(column) {
        Some(source) if source.span.is_empty() => silent_position(words, source.span.start),
        Some(source) => source.span.start,
        None => column,
    })
}

/// The cups, by their right ends, and the free wires. The goal of a proof net is a last column with no word.
fn wires(columns: &[usize], types: &[(usize, String)], links: &[(usize, usize)]) -> Vec<(usize, Part)> {
    let word = |wire: usize| types.get(*columns.get(wire)?).map(|(first, _)| *first);
    let mut parts: Vec<_> = (0..columns.len()).map(|wire| word(wire).map(Part::Output)).collect();
    for &(left, right) in links {
        let output = parts[left].take();
        parts[right] = word(left).zip(word(right)).map(|(left, right)| Part::Link(left, right)).or(output);
    }
    parts.into_iter().enumerate().filter_map(|(wire, part)| Some((wire, part?))).collect()
}

fn constituents(tree: &Tree) -> Vec<(usize, Part)> {
    let mut covers: Vec<Cover> = Vec::new();
    for node in &tree.nodes {
        let runs = node.children.iter().flat_map(|child| match child {
            Child::Word(at, _) => vec![(*at, at + 1)],
            Child::Node(child) => covers.get(*child).cloned().unwrap_or_default(),
        });
        covers.push(cover(runs));
    }
    tree.nodes
        .iter()
        .zip(covers)
        .map(|(node, cover)| Part::Constituent(node.label.clone(), cover))
        .enumerate()
        .collect()
}

/// The words of runs that do not overlap.
pub(super) fn cover(runs: impl Iterator<Item = (usize, usize)>) -> Cover {
    let mut runs: Cover = runs.filter(|(start, end)| start < end).collect();
    runs.sort_unstable();
    runs.dedup_by(|next, kept| {
        let touches = next.0 == kept.1;
        kept.1 = if touches { next.1 } else { kept.1 };
        touches
    });
    runs
}
