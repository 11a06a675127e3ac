//! The layout of dependencies above the words, and of overlinks above the types.

use std::cmp::Reverse;

use super::diagram::Diagram;
use super::{visible, width};
use crate::pregroup::Dependencies;
use crate::{Error, Result};

/// An arch from one cell to another.
#[derive(Clone, Debug, Default)]
pub(super) struct Bow {
    /// The cell at the head, or an overlink's left one.
    pub from: usize,
    pub to: usize,
    /// 1 for a bow with none beneath it.
    pub level: usize,
    /// The words that a dependency joins, or the wires that an overlink does.
    pub ends: (usize, usize),
    pub relation: String,
    /// Whether it is no part of the tree.
    pub is_further: bool,
}

impl Bow {
    pub fn left(&self) -> usize {
        self.from.min(self.to)
    }

    pub fn right(&self) -> usize {
        self.from.max(self.to)
    }

    fn reach(&self) -> usize {
        self.ends.0.abs_diff(self.ends.1)
    }
}

/// The highest level.
pub(super) fn height(bows: &[Bow]) -> usize {
    bows.iter().map(|bow| bow.level).max().unwrap_or(0)
}

impl Diagram {
    pub fn with_dependencies(mut self, dependencies: &Dependencies) -> Result<Self> {
        let Dependencies { heads, relations, further, overlinks, .. } = dependencies;
        let bow = |ends, relation: &str, is_further| Bow {
            ends,
            relation: visible(relation).into(),
            is_further,
            ..Bow::default()
        };
        let tree = heads.iter().zip(relations).enumerate();
        let tree = tree.filter_map(|(word, (head, relation))| Some(bow(((*head)?, word), relation, false)));
        let further = further.iter().map(|arc| bow((arc.head, arc.dependent), &arc.relation, true));
        let mut arcs = Vec::from_iter(tree.chain(further));
        let count = self.words.len();
        let wires_fit =
            self.words.iter().zip(overlinks).all(|(word, own)| word.wires.len() == own.ty().simples().len());
        let is_between_words = |arc: &Bow| arc.reach() > 0 && arc.ends.0.max(arc.ends.1) < count;
        if heads.len() != count || !wires_fit || !arcs.iter().all(is_between_words) || !self.forks.is_empty() {
            return Err(Error::input("the dependencies are not of this picture's parse"));
        }
        arcs.sort_by_key(Bow::reach);
        self.dependencies = arcs;
        self.overlinks.clear();
        for (word, own) in self.words.iter().zip(overlinks) {
            let ends = |(left, right)| (word.wires.start + left, word.wires.start + right);
            self.overlinks.extend(own.pairs().into_iter().map(|pair| Bow { ends: ends(pair), ..Bow::default() }));
        }
        self.overlinks.sort_by_key(Bow::reach);
        Ok(self.for_terminal())
    }

    /// Gives the bows their cells and levels, once the words have theirs.
    pub fn place_bows(&mut self) {
        if self.dependencies.is_empty() && self.overlinks.is_empty() {
            return;
        }
        let mut arcs = std::mem::take(&mut self.dependencies);
        arcs.iter_mut().for_each(|arc| (arc.from, arc.to) = (0, 0));
        self.make_room(&mut arcs);
        for bow in &mut self.overlinks {
            (bow.from, bow.to) = (self.wires[bow.ends.0].middle(), self.wires[bow.ends.1].middle());
        }
        stack(&mut self.overlinks, self.width);
        stack(&mut arcs, self.width);
        self.dependencies = arcs;
    }

    /// Gives each end of an arc a cell of its own, and moves words right until each relation fits its arc. The arcs
    /// come shortest first, and their ends are ordered so that those of one word do not cross.
    fn make_room(&mut self, arcs: &mut [Bow]) {
        const AROUND_A_RELATION: usize = 3;
        let (mut leftward, mut rightward) = (vec![Vec::new(); self.words.len()], vec![Vec::new(); self.words.len()]);
        for (index, Bow { ends: (head, dependent), .. }) in arcs.iter().enumerate() {
            leftward[*head.max(dependent)].push(index);
            rightward[*head.min(dependent)].push(index);
        }
        let (mut shift, mut free) = (0, 0);
        for (at, word) in self.words.iter_mut().enumerate() {
            rightward[at].sort_by_key(|&index| Reverse(index));
            let ports = [&leftward[at][..], &rightward[at]].concat();
            let needs = leftward[at].iter().zip(0..).map(|(&index, port)| {
                let arc = &arcs[index];
                (arc.right() + width(&arc.relation) + AROUND_A_RELATION).saturating_sub(port)
            });
            let (least, half) = (needs.fold(free, usize::max), ports.len().saturating_sub(1) / 2);
            shift = shift.max((least + half).saturating_sub(word.label.middle()));
            word.labels().for_each(|label| label.left += shift);
            self.wires[word.wires.clone()].iter_mut().for_each(|wire| wire.left += shift);
            let first = word.label.middle() - half;
            for (&index, cell) in ports.iter().zip(first..) {
                let arc = &mut arcs[index];
                *(if arc.ends.0 == at { &mut arc.from } else { &mut arc.to }) = cell;
            }
            free = first + ports.len() + 1;
        }
        self.width = (self.width + shift).max(free.saturating_sub(1));
    }
}

/// Puts each bow just above the earlier ones that it overlaps.
fn stack(bows: &mut [Bow], width: usize) {
    let mut heights = vec![0; width];
    for bow in bows {
        let beneath = &mut heights[bow.left()..bow.right()];
        bow.level = 1 + beneath.iter().max().unwrap_or(&0);
        beneath.fill(bow.level);
    }
}
