//! An exact weighted chart parser for pregroup grammars, CFG, LCFRS and the Lambek calculus.
//!
//! ```
//! use underlink::Query;
//! use underlink::pregroup::Dictionary;
//!
//! let dictionary: Dictionary = "
//!     fruit   : n [0.7] | n n.l [0.3]
//!     flies   : n [0.6] | n.r s [0.4]
//!     like    : n.r s n.l [0.7] | s.r s n.l [0.3]
//!     bananas : n
//! ".parse()?;
//! let sentence = dictionary.sentence("fruit flies like bananas")?;
//!
//! let answer = sentence.parse(&Query::new().all().count())?;
//! assert_eq!(answer.count, Some(2.into()));
//! let parses = answer.parses.collect::<Result<Vec<_>, _>>()?;
//! assert_eq!(parses[0].types[2].as_str(), "n.r s n.l");
//! assert_eq!(parses[1].types[1].as_str(), "n.r s");
//! # Ok::<(), underlink::Error>(())
//! ```
//!
//! # Where to start
//!
//! Parsing needs five types:
//!
//! | type | what it is |
//! | --- | --- |
//! | [`Grammar`] | A grammar of any formalism, or an English model. [`Grammar::open`] reads one |
//! | [`Sentence`] | Words that a grammar has looked up |
//! | [`Query`] | What to find: the best parses, all, samples, a count, the inside weight, marginals |
//! | [`Answer`] | What [`Sentence::parse`] found |
//! | [`Parse`] | Types and links, a tree, or a proof net |
//!
//! The rest can wait until you want it:
//!
//! | for | see |
//! | --- | --- |
//! | Your own algebra | [`algebra::Semiring`], [`algebra::MMonoid`] |
//! | Your own formalism | [`deduction::Deduction`], [`recurrence::Recurrence`], [`Formalism`] |
//! | Limits on time and memory, and a choice of engine | [`Budget`], [`Resource`], [`Engine`] |
//! | Faults and doubts | [`Error`], [`ErrorKind`], [`Warning`], [`WarningKind`] |
//! | The parts of an answer | [`Parses`], [`Marginals`], [`Weight`] |
//! | Why there is no parse | [`Why`], [`Piece`], [`Unknown`] |
//! | Uncertain words, and the next word | [`WordLattice`], [`Transition`], [`Path`], [`Prefix`] |
//! | A language model's next token | [`tokens::Matcher`] |
//!
//! `docs/library.md` is a tutorial, and `docs/design.md` has the layers. The library never prints, and bad input is an [`Error`], never a panic.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod corpus;
pub mod draw;
pub mod format;
pub mod learn;
pub mod report;
pub mod tagger;
pub mod tokens;

mod front;

/// The tests run the code of these pages.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
struct Manual;

pub use front::{Grammar, Parse, Sentence};
#[doc(inline)]
pub use underlink_core::{
    Answer, Budget, Cure, CureKind, Engine, Error, ErrorKind, Formalism, Marginals, Parses, Piece, Query, Resource,
    Result, Unknown, Warning, WarningKind, Weight, Why, algebra, deduction, forest, formalism, recurrence,
};
#[doc(inline)]
pub use underlink_grammars::{Path, Transition, WordLattice, lambek, lcfrs, lcfrs::Prefix, pregroup, text};

// What the crates below share with this one. Neither is re-exported.
use underlink_core::__private;
use underlink_grammars::__private as plumbing;
