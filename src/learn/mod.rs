//! Learning weights: [`Training`] makes a tagger from a corpus, and [`Em`] re-estimates a grammar from raw sentences.

mod em;
mod train;

pub use em::{Em, Round};
pub use train::Training;
