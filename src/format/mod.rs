//! Reading and writing files. `docs/formats.md` describes each format.

mod discodop;
mod lambek;
mod lexicon;
mod nltk;
mod pg;
mod pmcfg;
mod tagged;

pub(crate) use lambek::read_goals;
pub(crate) use lexicon::read_quoted;
pub(crate) use pg::{read_entries, read_order};
pub use tagged::read_tagged;
pub(crate) use tagged::{read_id, read_record};

#[doc(no_inline)]
pub use crate::text::{Lines, read_text};
