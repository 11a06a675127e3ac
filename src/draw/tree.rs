//! The layout of a tree over its words.

use super::visible;
use crate::lcfrs::{Tree, Visit};

#[derive(Clone, Debug)]
pub(super) struct Branch {
    pub label: String,
    /// The position of a word; `None` for a nonterminal.
    pub position: Option<usize>,
    pub parent: Option<usize>,
    pub depth: usize,
    /// Whether no sibling follows it.
    pub last: bool,
}

/// The nodes and words of a tree, in preorder.
#[derive(Clone, Debug)]
pub(super) struct Outline {
    pub branches: Vec<Branch>,
    pub discontinuous: bool,
    pub brackets: String,
}

impl Outline {
    pub fn new(tree: &Tree) -> Self {
        // Each open node, and its latest child.
        let (mut branches, mut path) = (Vec::<Branch>::new(), Vec::<(usize, Option<usize>)>::new());
        for visit in tree.walk() {
            let (label, position) = match visit {
                Visit::Open(node) => (tree.nodes[node].label.as_str(), None),
                Visit::Word(at, word) => (word, Some(at)),
                Visit::Close => {
                    path.pop();
                    continue;
                }
            };
            let own = branches.len();
            if let Some(sibling) = path.last_mut().and_then(|parent| parent.1.replace(own)) {
                branches[sibling].last = false;
            }
            let parent = path.last().map(|parent| parent.0);
            branches.push(Branch { label: visible(label).into(), position, parent, depth: path.len(), last: true });
            path.extend(position.is_none().then_some((own, None)));
        }
        Self { branches, discontinuous: tree.is_discontinuous(), brackets: visible(&tree.to_string()).into() }
    }
}
