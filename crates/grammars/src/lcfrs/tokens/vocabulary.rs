//! The bytes of a tokenizer's tokens.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::spelling::END;
use crate::limits::{FILE, TOKENS};
use crate::{Error, Result};

/// The tokens of a language model, numbered from 0. It is cheap to clone, and any number of grammars may share it.
#[derive(Clone)]
pub struct Vocabulary(Arc<Tokens>);

struct Tokens {
    bytes: Vec<Option<Box<[u8]>>>,
    ends: Vec<u32>,
    trie: Trie,
}

impl fmt::Debug for Vocabulary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vocabulary").field("len", &self.len()).field("ends", &self.ends()).finish()
    }
}

impl Vocabulary {
    /// From the bytes of each token, or `None` for a special one, which is no text. The tokens in `ends` end a text,
    /// whatever their bytes.
    pub fn new(tokens: impl IntoIterator<Item = Option<impl AsRef<[u8]>>>, ends: &[u32]) -> Result<Self> {
        Self::of_bytes(tokens.into_iter().take(TOKENS + 1).map(|token| Some(token?.as_ref().into())).collect(), ends)
    }

    fn of_bytes(mut bytes: Vec<Option<Box<[u8]>>>, ends: &[u32]) -> Result<Self> {
        let count = bytes.len();
        if count > TOKENS || bytes.iter().flatten().map(|token| token.len()).sum::<usize>() > FILE {
            return Err(Error::limit(format!("a vocabulary has more than {TOKENS} tokens or {} MiB", FILE >> 20)));
        }
        for &end in ends {
            let missing = || Error::input(format!("the end of text is token {end}, but there are only {count}"));
            *bytes.get_mut(end as usize).ok_or_else(missing)? = None;
        }
        let texts = bytes.iter().zip(0..).filter_map(|(bytes, token)| Some((bytes.as_deref()?, token)));
        let texts = texts.filter(|(bytes, _)| !bytes.contains(&END));
        let trie = Trie::new(texts.chain(ends.iter().map(|&end| (&[END][..], end))).collect(), count);
        Ok(Self(Arc::new(Tokens { bytes, ends: ends.to_vec(), trie })))
    }

    /// The number of tokens.
    pub fn len(&self) -> usize {
        self.0.bytes.len()
    }

    /// Whether there is no token.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes of a token. A special one has none.
    pub fn bytes(&self, token: u32) -> Option<&[u8]> {
        self.0.bytes.get(token as usize)?.as_deref()
    }

    /// The tokens that end a text.
    pub fn ends(&self) -> &[u32] {
        &self.0.ends
    }

    pub(super) fn trie(&self) -> &Trie {
        &self.0.trie
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// The last byte of its path.
    pub byte: u8,
    pub depth: u32,
    /// The first node after its descendants.
    pub end: u32,
}

/// Each node comes just before its descendants, so that a walk is a loop, and a subtree is a range.
pub(super) struct Trie {
    pub nodes: Vec<Node>,
    /// The length of the longest token.
    pub depth: usize,
    /// The number of tokens, with the special ones.
    pub size: usize,
    /// By their nodes.
    tokens: Vec<u32>,
    /// Where each node's tokens begin.
    starts: Vec<u32>,
}

impl Trie {
    fn new(mut tokens: Vec<(&[u8], u32)>, size: usize) -> Self {
        tokens.sort_unstable();
        let (mut nodes, mut starts) = (vec![Node { byte: 0, depth: 0, end: 0 }], vec![0]);
        let (mut path, mut previous): (Vec<usize>, &[u8]) = (vec![0], &[]);
        let close = |nodes: &mut Vec<Node>, node: usize| nodes[node].end = nodes.len() as u32;
        for (&(bytes, _), rank) in tokens.iter().zip(0..) {
            let common = bytes.iter().zip(previous).take_while(|(a, b)| a == b).count();
            path.drain(common + 1..).for_each(|node| close(&mut nodes, node));
            for &byte in &bytes[common..] {
                nodes.push(Node { byte, depth: path.len() as u32, end: 0 });
                path.push(nodes.len() - 1);
                starts.push(rank);
            }
            previous = bytes;
        }
        path.into_iter().for_each(|node| close(&mut nodes, node));
        starts.push(tokens.len() as u32);
        let depth = tokens.iter().map(|(bytes, _)| bytes.len()).max().unwrap_or(0);
        Self { nodes, depth, size, tokens: tokens.into_iter().map(|(_, token)| token).collect(), starts }
    }

    /// The tokens that end at these nodes.
    #[inline]
    pub fn tokens(&self, nodes: Range<u32>) -> &[u32] {
        &self.tokens[self.starts[nodes.start as usize] as usize..self.starts[nodes.end as usize] as usize]
    }
}
