//! Pregroup grammars, CFG, LCFRS and the Lambek calculus, each with its engines and file formats. They are built on the
//! public API of `underlink-core`, and the crate `underlink` re-exports them.
//!
//! | module | job |
//! | --- | --- |
//! | [`lambek`] | Proof nets and their terms |
//! | [`pregroup`] | Types, and the links that reduce them |
//! | [`lcfrs`] | Context-free grammars, and those with discontinuous phrases |
//! | [`text`] | Bytes to lines, sentences and tokens |

#[doc(hidden)]
pub mod __private;
pub mod lambek;
pub mod lcfrs;
pub mod pregroup;
pub mod text;

mod detect;
mod dual;
mod lattice;
mod limits;
mod lint;
mod simd;

pub use lattice::{Path, Transition, WordLattice};
#[doc(no_inline)]
pub use underlink_core::{
    Answer, Budget, Cure, CureKind, Engine, Error, ErrorKind, Formalism, Marginals, Parses, Piece, Query, Resource,
    Result, Unknown, Warning, WarningKind, Weight, Why, algebra, deduction, forest, formalism,
};

/// A grammar as the guide of a language model: which of its tokens may come next, and with what weight.
pub mod tokens {
    pub use crate::lcfrs::tokens::{Matcher, Vocabulary};
}

/// Readers of word lattices and tagged sentences. A grammar is read by its own type.
pub mod format {
    pub use crate::lattice::format::{
        LatticeReader, LatticeRecord, Lattices, is_lattice, is_openfst, openfst_text, read_lattice, read_openfst,
    };
    pub use crate::pregroup::format::tagged::read_tagged;
}
