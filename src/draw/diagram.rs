//! The layout of words, wires and cups, in cells.

use super::bows::Bow;
use super::{visible, width};
use crate::{Error, Result};

/// How many cells text takes in some medium.
pub(super) struct Metrics {
    pub text: fn(&str) -> usize,
    /// For a simple type, whose adjoints may be raised.
    pub wire: fn(&str) -> usize,
}

/// Text that takes `width` cells from the cell `left`.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub text: String,
    pub left: usize,
    pub width: usize,
}

impl Label {
    /// It is yet to be placed.
    pub fn new(text: String) -> Self {
        Self { text, left: 0, width: 0 }
    }

    pub fn centre(&self) -> f64 {
        self.left as f64 + self.width as f64 / 2.0
    }

    /// The cell at the centre.
    pub fn middle(&self) -> usize {
        self.left + self.width.saturating_sub(1) / 2
    }
}

#[derive(Clone, Debug)]
pub(super) struct Word {
    pub label: Label,
    pub gloss: Option<Label>,
    pub note: Option<Label>,
    pub wires: std::ops::Range<usize>,
}

impl Word {
    /// The lines of text above its wires, from the top.
    pub fn labels(&mut self) -> impl Iterator<Item = &mut Label> {
        std::iter::once(&mut self.label).chain(&mut self.gloss).chain(&mut self.note)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Cup {
    pub left: usize,
    pub right: usize,
    /// 1 for a cup with none inside it.
    pub depth: usize,
}

/// What a fork stands on: a wire or an earlier fork, by its index.
#[derive(Clone, Copy, Debug)]
pub(super) enum Prong {
    Wire(usize),
    Fork(usize),
}

/// A connective of a proof net, above the wires.
#[derive(Clone, Debug)]
pub(super) struct Fork {
    pub sign: char,
    pub prongs: [Prong; 2],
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

    /// Laid out for a terminal.
    pub fn new(columns: impl Iterator<Item = Column>, links: &[(usize, usize)]) -> Result<Self> {
        let (mut words, mut wires) = (Vec::new(), Vec::new());
        for Column { word, note, wires: names } in columns {
            let (label, first) = (Label::new(visible(&word).into()), wires.len());
            wires.extend(names.into_iter().map(Label::new));
            words.push(Word { label, gloss: None, note: note.map(Label::new), wires: first..wires.len() });
        }
        let (cups, free) = nest(wires.len(), links).ok_or_else(|| Error::input("the links of a diagram must nest"))?;
        let depth = cups.iter().map(|cup| cup.depth).max().unwrap_or(0);
        Ok(Self { words, wires, cups, free, depth, ..Self::default() }.for_terminal())
    }

    pub fn for_terminal(self) -> Self {
        self.placed(&Metrics { text: width, wire: width })
    }

    /// Gives every part its cells anew.
    pub fn placed(mut self, metrics: &Metrics) -> Self {
        let mut left = 0;
        for word in &mut self.words {
            let wires = &mut self.wires[word.wires.clone()];
            wires.iter_mut().for_each(|wire| wire.width = (metrics.wire)(&wire.text));
            word.labels().for_each(|label| label.width = (metrics.text)(&label.text));
            let below = wires.iter().map(|wire| wire.width + 1).sum::<usize>().saturating_sub(1);
            let room = word.labels().map(|label| label.width).fold(below.max(1), usize::max);
            word.labels().for_each(|label| label.left = left + (room - label.width) / 2);
            let mut next = left + (room - below) / 2;
            for wire in wires {
                wire.left = next;
                next += wire.width + 1;
            }
            left += room + Self::GAP;
        }
        self.width = left.saturating_sub(Self::GAP);
        self.place_forks();
        self.place_bows();
        self
    }

    fn place_forks(&mut self) {
        for index in 0..self.forks.len() {
            let [left, right] = self.forks[index].prongs.map(|prong| match prong {
                Prong::Wire(wire) => (self.wires[wire].middle(), 0),
                Prong::Fork(fork) => self.forks[fork].place,
            });
            let fork = &mut self.forks[index];
            (fork.place, fork.children) = ((left.0.midpoint(right.0), left.1.max(right.1) + 1), [left, right]);
        }
    }

    /// The rows from the words down to the wires: notes and forks lie between.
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
