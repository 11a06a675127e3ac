//! Plain text to weighted pregroup types.
//!
//! A [`Model`] is a committee of small recurrent taggers.

mod activation;
pub(crate) mod features;
mod file;
pub(crate) mod layer;
pub(crate) mod lstm;
mod matrix;
pub(crate) mod model;
pub(crate) mod network;

pub use model::Model;

// These were released under this module's name.
#[doc(no_inline)]
pub use crate::{
    corpus::{Evaluation, Example, read_corpus},
    learn::{Em, Round, Training},
    text::tokenize,
};
