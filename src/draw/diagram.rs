//! The layout of words, wires and cups, in terminal cells.

use super::{visible, width};
use crate::{Error, Result};

/// Text that begins at the cell `left`.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub text: String,
    pub left: usize,
}

impl Label {
    pub fn middle(&self) -> usize {
        self.left + width(&self.text).saturating_sub(1) / 2
    }
}

#[derive(Clone, Debug)]
pub(super) struct Word {
    pub label: Label,
    pub wires: std::ops::Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Cup {
    pub left: usize,
    pub right: usize,
    /// 1 for a cup with none inside it.
    pub depth: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Diagram {
    pub words: Vec<Word>,
    pub wires: Vec<Label>,
    pub cups: Vec<Cup>,
    /// The wires that no cup takes.
    pub free: Vec<usize>,
    pub width: usize,
    pub depth: usize,
}

impl Diagram {
    const GAP: usize = 2;

    pub fn new(words: &[impl AsRef<str>], types: Vec<Vec<String>>, links: &[(usize, usize)]) -> Result<Self> {
        if words.len() != types.len() {
            return Err(Error::input(format!("a diagram has {} words but {} types", words.len(), types.len())));
        }
        let (mut placed, mut wires, mut left) = (Vec::new(), Vec::new(), 0);
        for (word, names) in words.iter().zip(types) {
            let text = visible(word.as_ref()).into_owned();
            let below = names.iter().map(|name| width(name) + 1).sum::<usize>().saturating_sub(1);
            let (room, first) = (width(&text).max(below).max(1), wires.len());
            let mut next = left + (room - below) / 2;
            for text in names {
                next += width(&text) + 1;
                wires.push(Label { left: next - width(&text) - 1, text });
            }
            placed.push(Word {
                label: Label { left: left + (room - width(&text)) / 2, text },
                wires: first..wires.len(),
            });
            left += room + Self::GAP;
        }
        let (cups, free) = nest(wires.len(), links).ok_or_else(|| Error::input("the links of a diagram must nest"))?;
        let depth = cups.iter().map(|cup| cup.depth).max().unwrap_or(0);
        Ok(Self { words: placed, wires, cups, free, width: left.saturating_sub(Self::GAP), depth })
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
