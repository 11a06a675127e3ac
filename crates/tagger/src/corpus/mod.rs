//! Treebanks as typed, linked sentences.

mod auto;
mod ccg;
mod columns;
mod conllu;
mod doubts;
mod example;
mod gaps;
mod labels;
mod peel;
pub(crate) mod phrases;
mod read;
mod repair;
mod roles;
mod scheme;
mod shape;
mod sign;
mod tree;
mod valency;

pub use example::Example;
pub use read::{Examples, Reader, read_corpus};
