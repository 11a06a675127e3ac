//! Reading and writing files. `docs/formats.md` describes each format.

mod discodop;
mod grammar;
mod json_values;
mod lambek;
mod lattice;
mod lexicon;
mod lint;
mod nltk;
mod nltk_writer;
mod pg;
mod pmcfg;
mod record;
mod records;
mod reduct;
mod tagged;

pub(crate) use grammar::read_grammar;
pub use grammar::{GrammarReader, LoadedGrammar};
pub(crate) use json_values::JsonValues;
pub(crate) use lambek::read_goals;
pub use lattice::{is_lattice, is_openfst, openfst_text, read_lattice, read_openfst};
pub(crate) use lexicon::read_quoted;
pub(crate) use lint::lint;
pub(crate) use pg::read_entries;
#[cfg(feature = "cli")]
pub(crate) use pg::read_order;
pub use record::Record;
pub use records::{Layout, Records};
pub use tagged::read_tagged;
#[cfg(feature = "cli")]
pub(crate) use tagged::{read_id, read_record};

#[doc(no_inline)]
pub use crate::text::{Lines, read_text};
