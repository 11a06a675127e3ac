//! Treebanks as typed, linked sentences, and scores against them.

mod ccg;
mod evaluate;
mod read;
mod repair;

pub use evaluate::Evaluation;
pub use read::{Example, read_corpus};
