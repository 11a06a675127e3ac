//! The files of NLTK, rustomata and disco-dop, `.gr`, JSGF and GBNF. `docs/formats.md` describes each.

pub(crate) mod discodop;
pub(crate) mod gbnf;
pub(crate) mod gr;
pub(crate) mod jsgf;
pub(crate) mod lint;
pub(crate) mod nltk;
pub(crate) mod nltk_printed;
pub(crate) mod nltk_writer;
pub(crate) mod pmcfg;
mod reduct;
