//! The tries of a sentence's prefixes, or of its suffixes, in one array.

use std::ops::Deref;

use hashbrown::HashMap;

use super::columns::NONE;

/// A node of a trie: its parent and one more simple type.
pub(super) struct Affix {
    pub parent: u32,
    pub simple: u32,
    pub column: u32,
    first_child: u32,
    next_sibling: u32,
}

impl Affix {
    pub fn has_children(&self) -> bool {
        self.first_child != NONE
    }
}

pub(super) struct Tries {
    nodes: Vec<Affix>,
    /// By parent and simple type, the children that come after the first `FEW`.
    overflow: HashMap<(u32, u32), u32>,
    /// The root of the trie in hand.
    root: u32,
    /// Under an alphabet of at most `FEW`, the children of that trie's first nodes, by simple type. What earlier tries
    /// left here is under `root`, and so is told apart with no clearing.
    table: Vec<[u32; Self::FEW]>,
}

impl Tries {
    /// So many siblings are quicker to walk than to hash.
    const FEW: usize = 32;

    pub fn new(nodes: usize, alphabet: usize) -> Self {
        let table = vec![[0; Self::FEW]; if alphabet <= Self::FEW { nodes.min(48) } else { 0 }];
        Self { nodes: Vec::with_capacity(nodes), overflow: HashMap::new(), root: 0, table }
    }

    /// Begins a trie of a column, and returns its root.
    pub fn plant(&mut self, column: u32) -> u32 {
        self.root = self.nodes.len() as u32;
        self.nodes.push(Affix { parent: NONE, simple: NONE, column, first_child: NONE, next_sibling: NONE });
        self.root
    }

    /// The newest first.
    pub fn children(&self, parent: u32) -> impl Iterator<Item = u32> {
        let some = |node: u32| (node != NONE).then_some(node);
        let next = move |&node: &u32| some(self.nodes[node as usize].next_sibling);
        std::iter::successors(some(self.nodes[parent as usize].first_child), next)
    }

    #[inline(always)]
    pub fn child(&self, parent: u32, simple: u32) -> Option<u32> {
        self.search(parent, simple).ok()
    }

    /// The child, or else the sibling that a new child would push out of the first `FEW`.
    #[inline(always)]
    fn search(&self, parent: u32, simple: u32) -> Result<u32, Option<u32>> {
        for (child, seen) in self.children(parent).zip(1..) {
            if self.nodes[child as usize].simple == simple {
                return Ok(child);
            } else if seen == Self::FEW {
                return self.overflow.get(&(parent, simple)).copied().ok_or(Some(child));
            }
        }
        Err(None)
    }

    /// The child, which is added if it is new. `parent` is in the trie in hand.
    #[inline(always)]
    pub fn extend(&mut self, parent: u32, simple: u32) -> u32 {
        let (child, column) = (self.nodes.len() as u32, self.nodes[parent as usize].column);
        match self.table.get_mut((parent - self.root) as usize).map(|children| &mut children[simple as usize]) {
            Some(known) if *known > self.root => return *known,
            Some(unknown) => *unknown = child,
            None => match self.search(parent, simple) {
                Ok(known) => return known,
                Err(Some(last)) => _ = self.overflow.insert((parent, self.nodes[last as usize].simple), last),
                Err(None) => {}
            },
        }
        let next_sibling = std::mem::replace(&mut self.nodes[parent as usize].first_child, child);
        self.nodes.push(Affix { parent, simple, column, first_child: NONE, next_sibling });
        child
    }
}

impl Deref for Tries {
    type Target = [Affix];

    #[inline(always)]
    fn deref(&self) -> &[Affix] {
        &self.nodes
    }
}
