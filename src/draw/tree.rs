//! The layout of a tree over its words, in cells.

use super::{visible, width};
use crate::lcfrs::{Tree, Visit};

#[derive(Clone, Debug)]
pub(super) struct Branch {
    pub label: String,
    pub gloss: Option<String>,
    pub is_word: bool,
    /// The position of a word, or the index of a node in the tree.
    pub index: usize,
    pub parent: Option<usize>,
    /// The centre of the label.
    pub x: f64,
    /// 0 for words; a node is above all its children.
    pub level: usize,
}

impl Branch {
    /// The level at which the line from `parent` turns straight down, so that it passes between the labels below.
    pub fn bend(&self, parent: &Self) -> Option<usize> {
        (self.level + 1 < parent.level).then(|| parent.level - 1)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Outline {
    /// Nodes and words, in preorder.
    pub branches: Vec<Branch>,
    /// The words and the childless nodes among them, from the left.
    pub leaves: Vec<usize>,
    pub width: f64,
    pub height: usize,
    pub brackets: String,
}

impl Outline {
    const GAP: f64 = 2.0;

    /// Laid out for monospaced text.
    pub fn new(tree: &Tree) -> Self {
        let (mut branches, mut path) = (Vec::<Branch>::new(), Vec::new());
        // Words and childless nodes, each after the position that sorts it.
        let mut leaves: Vec<(usize, usize)> = Vec::new();
        for visit in tree.walk() {
            let (label, index, is_word) = match visit {
                Visit::Open(node) => (tree.nodes[node].label.as_str(), node, false),
                Visit::Word(at, word) => (word, at, true),
                Visit::Close => {
                    let childless = path.pop().filter(|&node: &usize| node + 1 == branches.len());
                    leaves.extend(childless.map(|node| (leaves.last().map_or(0, |leaf| leaf.0), node)));
                    continue;
                }
            };
            let (own, parent) = (branches.len(), path.last().copied());
            branches.push(Branch {
                label: visible(label).into(),
                gloss: None,
                is_word,
                index,
                parent,
                x: 0.0,
                level: 0,
            });
            if is_word { leaves.push((index, own)) } else { path.push(own) }
        }
        leaves.sort_unstable();
        let (leaves, brackets) =
            (leaves.into_iter().map(|(_, leaf)| leaf).collect(), visible(&tree.to_string()).into());
        Self { branches, leaves, width: 0.0, height: 0, brackets }.placed(width)
    }

    /// Gives every branch its place anew, where `cells` measures text.
    pub fn placed(self, cells: fn(&str) -> usize) -> Self {
        let (mut children, mut branches) = (vec![Vec::new(); self.branches.len()], self.branches);
        for (own, branch) in branches.iter().enumerate() {
            branch.parent.into_iter().for_each(|parent| children[parent].push(own));
        }
        let room =
            |branch: &Branch| cells(&branch.label).max(branch.gloss.as_deref().map_or(0, cells)) as f64 + Self::GAP;
        let (room, mut right) = (Vec::from_iter(branches.iter().map(room)), 0.0);
        for &leaf in &self.leaves {
            let chain =
                std::iter::successors(Some(leaf), |&node| branches[node].parent.filter(|&p| children[p].len() == 1));
            let column = chain.map(|node| room[node]).fold(0.0, f64::max);
            branches[leaf].x = right + column / 2.0;
            right += column;
        }
        // A label that would touch a recent one on its level goes up.
        let (mut levels, mut left) = (Vec::<Vec<usize>>::new(), 0f64);
        for node in (0..branches.len()).rev() {
            let xs = || children[node].iter().map(|&child| branches[child].x);
            let x = xs().reduce(f64::min).zip(xs().reduce(f64::max)).map_or(branches[node].x, |(a, b)| (a + b) / 2.0);
            let touches = |&other: &usize| 2.0 * (branches[other].x - x).abs() < room[other] + room[node] - Self::GAP;
            let least = usize::from(!branches[node].is_word);
            let mut level = children[node].iter().map(|&child| branches[child].level + 1).fold(least, usize::max);
            while level > 0 && levels.get(level).is_some_and(|row| row.iter().rev().take(200).any(touches)) {
                level += 1;
            }
            levels.resize(levels.len().max(level + 1), Vec::new());
            levels[level].push(node);
            (branches[node].x, branches[node].level) = (x, level);
            (left, right) = (left.min(x - room[node] / 2.0), right.max(x + room[node] / 2.0));
        }
        branches.iter_mut().for_each(|branch| branch.x -= left);
        Self { branches, width: right - left, height: levels.len().saturating_sub(1), ..self }
    }
}
