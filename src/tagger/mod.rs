//! Plain text to weighted pregroup types, and the learning of weights.
//!
//! A [`Model`] is a committee of small recurrent taggers. It is trained on [`Example`]s, which [`read_corpus`]
//! makes from a CCG corpus. [`Em`] re-estimates a grammar's weights from raw sentences.

mod activation;
mod ccg;
mod corpus;
mod em;
mod evaluate;
mod features;
mod file;
mod layer;
mod lstm;
mod matrix;
mod model;
mod network;
mod repair;
mod tokenize;
mod train;

pub use corpus::{Example, read_corpus};
pub use em::{Em, Round};
pub use evaluate::Evaluation;
pub(crate) use file::write_atomically;
pub use model::Model;
pub use tokenize::tokenize;
pub use train::Training;
