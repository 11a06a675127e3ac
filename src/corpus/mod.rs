//! Treebanks as typed, linked sentences, and scores against them.

mod attachment;
mod evaluate;

pub use attachment::DependencyScores;
pub use evaluate::{Evaluation, PhraseScores};
#[doc(inline)]
pub use underlink_tagger::corpus::*;
