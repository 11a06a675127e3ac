//! Treebanks as typed, linked sentences, and scores against them.

mod auto;
mod ccg;
mod columns;
mod conllu;
mod evaluate;
mod example;
mod peel;
mod phrases;
mod read;
mod repair;
mod roles;
mod tree;
mod valency;

pub use evaluate::{Evaluation, PhraseScores};
pub use example::Example;
pub use read::{Examples, Reader, read_corpus};
