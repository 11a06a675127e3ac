//! Reading and writing files. `docs/formats.md` describes each format.

mod discodop;
mod lambek;
mod lexicon;
mod lines;
mod nltk;
mod pg;
mod pmcfg;
mod tagged;

pub(crate) use lambek::read_goals;
pub(crate) use lexicon::read_quoted;
pub use lines::{Lines, read_text};
pub(crate) use lines::{at, extension, unzip};
pub(crate) use pg::{read_entries, read_order};
pub use tagged::read_tagged;
pub(crate) use tagged::{read_id, read_record};
