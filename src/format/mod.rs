//! Reading and writing files. `docs/formats.md` describes each format.

mod grammar;
mod lattices;
mod record;
mod records;

pub use grammar::{GrammarReader, LoadedGrammar};
pub use record::Record;
pub(crate) use records::attribute;
pub use records::{Layout, Records};
#[doc(inline)]
pub use underlink_grammars::format::*;

#[doc(no_inline)]
pub use crate::text::{Lines, read_text};
