//! The layout of words, wires and cups, in terminal cells.

use super::bows::Bow;
use super::{visible, width};
use crate::{Error, Result};

/// Text that begins at the cell `left`.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub text: String,
    pub left: usize,
}

impl Label {
    pub fn centre(&self) -> f64 {
        self.left as f64 + width(&self.text) as f64 / 2.0
    }

    /// The cell at the centre.
    pub fn middle(&self) -> usize {
        self.left + width(&self.text).saturating_sub(1) / 2
    }
}

#[derive(Clone, Debug)]
pub(super) struct Word {
    pub label: Label,
    pub note: Option<Label>,
    pub wires: std::ops::Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Cup {
    pub left: usize,
    pub right: usize,
    /// 1 for a cup with none inside it.
    pub depth: usize,
}

/// A connective of a proof net, above the wires.
#[derive(Clone, Debug)]
pub(super) struct Fork {
    pub sign: char,
    /// A cell, and a level above the wires.
    pub place: (usize, usize),
    pub children: [(usize, usize); 2],
}

/// What is drawn for one word.
pub(super) struct Column {
    pub word: String,
    /// A line under the word.
    pub note: Option<String>,
    pub wires: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Diagram {
    pub words: Vec<Word>,
    pub wires: Vec<Label>,
    pub forks: Vec<Fork>,
    pub cups: Vec<Cup>,
    /// The wires that no cup takes.
    pub free: Vec<usize>,
    /// Above the words.
    pub dependencies: Vec<Bow>,
    /// Between the words and their wires.
    pub overlinks: Vec<Bow>,
    pub width: usize,
    pub depth: usize,
}

impl Diagram {
    const GAP: usize = 2;

    pub fn new(columns: impl Iterator<Item = Column>, links: &[(usize, usize)]) -> Result<Self> {
        let (mut words, mut wires, mut left) = (Vec::new(), Vec::new(), 0);
        for Column { word, note, wires: names } in columns {
            let word = visible(&word).into_owned();
            let below = names.iter().map(|name| width(name) + 1).sum::<usize>().saturating_sub(1);
            let (room, first) = (width(&word).max(below).max(note.as_deref().map_or(1, width)), wires.len());
            let mut next = left + (room - below) / 2;
            for text in names {
                next += width(&text) + 1;
                wires.push(Label { left: next - width(&text) - 1, text });
            }
            let centred = |text: String| Label { left: left + (room - width(&text)) / 2, text };
            words.push(Word { label: centred(word), note: note.map(centred), wires: first..wires.len() });
            left += room + Self::GAP;
        }
        let (cups, free) = nest(wires.len(), links).ok_or_else(|| Error::input("the links of a diagram must nest"))?;
        let depth = cups.iter().map(|cup| cup.depth).max().unwrap_or(0);
        Ok(Self { words, wires, cups, free, width: left.saturating_sub(Self::GAP), depth, ..Self::default() })
    }

    /// The rows above the wires: words, notes and forks.
    pub fn rows_above(&self) -> usize {
        let forks = self.forks.iter().map(|fork| fork.place.1).max().unwrap_or(0);
        1 + usize::from(self.words.iter().any(|word| word.note.is_some())) + forks
    }
}

/// The cups, inner ones first, and the free wires.
fn nest(wires: usize, links: &[(usize, usize)]) -> Option<(Vec<Cup>, Vec<usize>)> {
    let mut left_end = vec![None; wires];
    for &(left, right) in links {
        *left_end.get_mut(right)? = Some(left);
    }
    // Each open wire, with the depth of the deepest cup after it.
    let (mut open, mut cups) = (Vec::<(usize, usize)>::new(), Vec::new());
    for (right, left) in left_end.into_iter().enumerate() {
        let Some(left) = left else {
            open.push((right, 0));
            continue;
        };
        let depth = open.pop().filter(|top| top.0 == left)?.1 + 1;
        open.last_mut().into_iter().for_each(|outer| outer.1 = outer.1.max(depth));
        cups.push(Cup { left, right, depth });
    }
    (cups.len() == links.len()).then(|| (cups, open.into_iter().map(|(wire, _)| wire).collect()))
}
