//! A parse as its wires or nodes, by which it is compared with another and looked up in the marginals.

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

/// The position of a proof net's goal, which is no word.
pub(super) const GOAL: usize = usize::MAX;

/// Where a wire meets a word's type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct End {
    pub word: usize,
    pub simple: String,
    /// From 1, among the word's simple types of that name, if it has several.
    pub nth: Option<usize>,
}

/// What one line of a picture stands for. The marginals know only its part, and the ends tell apart the wires of a part.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Line {
    pub part: Part,
    pub ends: Vec<End>,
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
    /// Each line, after the wire or the node that draws it.
    pub drawn: Vec<(usize, Line)>,
    /// How often each part occurs.
    bag: BTreeMap<Part, usize>,
    /// For each written word, its rank from 1 among those that are spelt alike, if there are others.
    ranks: Vec<Option<usize>>,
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
            _ => wires(&picture.wires(), &types, links),
        };
        let mut bag = BTreeMap::new();
        drawn.iter().for_each(|(_, line)| *bag.entry(line.part.clone()).or_insert(0) += 1);
        let columns = types.iter().map(|(position, _)| *position).zip(0..).collect();
        Ok(Self { words, names, columns, picture, types, drawn, bag, ranks: ranks(words) })
    }

    pub fn count(&self, part: &Part) -> usize {
        self.bag.get(part).copied().unwrap_or(0)
    }

    /// The type of the word, or of the phrase that begins with it.
    pub fn type_at(&self, word: usize) -> Option<&str> {
        self.columns.get(&word).map(|&column| self.types[column].1.as_str())
    }

    pub fn column(&self, word: usize) -> Option<usize> {
        self.columns.get(&word).copied()
    }

    /// The lines, as they are compared with those of `other`. Where a word has another type there, its simple types
    /// are known by their names alone.
    pub fn lines_against(&self, other: &Self) -> Vec<Line> {
        let mut lines = Vec::from_iter(self.drawn.iter().map(|(_, line)| line.clone()));
        let ends = lines.iter_mut().flat_map(|line| &mut line.ends);
        ends.filter(|end| self.type_at(end.word) != other.type_at(end.word)).for_each(|end| end.nth = None);
        lines
    }

    /// The word or phrase at a position, by a name that no other has: the second "of" is `of₂`.
    pub fn word(&self, at: usize) -> String {
        let name = self.names.get(&at).copied().or(self.words.get(at).map(String::as_str)).unwrap_or_default();
        match at.checked_sub(self.words.len()) {
            None => {
                let rank = self.ranks[at].map(|rank| rank.to_string()).unwrap_or_default();
                let lowered = rank.bytes().filter_map(|digit| char::from_u32('₀' as u32 + u32::from(digit - b'0')));
                name.chars().chain(lowered).collect()
            }
            Some(gap) if gap < self.words.len() => format!("[{name} before {}]", self.word(gap)),
            Some(_) => format!("[{name} at the end]"),
        }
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

/// For each item its rank from 1 among those equal to it, if there are others.
fn ranks<T: Ord>(items: &[T]) -> Vec<Option<usize>> {
    let mut counts = BTreeMap::new();
    let ranks =
        Vec::from_iter(items.iter().map(|item| *counts.entry(item).and_modify(|count| *count += 1).or_insert(1)));
    items.iter().zip(ranks).map(|(item, rank)| (counts[item] > 1).then_some(rank)).collect()
}

/// The cups, by their right ends, and the free wires. The goal of a proof net is a last column with no word.
fn wires(wires: &[(usize, &str)], types: &[(usize, String)], links: &[(usize, usize)]) -> Vec<(usize, Line)> {
    let end = |(&(column, simple), nth): (&(usize, &str), _)| {
        vec![End { word: types.get(column).map_or(GOAL, |(first, _)| *first), simple: simple.into(), nth }]
    };
    let mut ends = Vec::from_iter(wires.iter().zip(ranks(wires)).map(end));
    for &(left, right) in links {
        let left = std::mem::take(&mut ends[left]);
        ends[right].splice(..0, left);
    }
    let line = |(wire, ends): (usize, Vec<End>)| {
        let part = match ends[..] {
            [] | [End { word: GOAL, .. }, ..] => return None,
            [ref only] | [ref only, End { word: GOAL, .. }] => Part::Output(only.word),
            [ref left, ref right, ..] => Part::Link(left.word, right.word),
        };
        Some((wire, Line { part, ends }))
    };
    ends.into_iter().enumerate().filter_map(line).collect()
}

fn constituents(tree: &Tree) -> Vec<(usize, Line)> {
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
        .map(|(node, cover)| Line { part: Part::Constituent(node.label.clone(), cover), ends: Vec::new() })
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
