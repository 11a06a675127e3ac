//! Weighted deduction over M-monoids: the framework under Underlink, with no grammar, file
//! or thread in it. The crate `underlink` re-exports all of it.
//!
//! | module | job |
//! | --- | --- |
//! | [`formalism`] | A [`Query`] and its [`Answer`], for any formalism |
//! | [`deduction`] | A system that says what follows from an item, on the agenda |
//! | [`recurrence`] | A system that says how each item is derived, in an array |
//! | [`forest`] | All derivations, packed |
//! | [`algebra`] | What is computed over them |
//!
//! The feature `serde` lets errors, warnings, marginals and diagnoses be serialised.

pub mod algebra;
pub mod deduction;
pub mod forest;
pub mod formalism;
pub mod recurrence;

mod budget;
mod components;
mod error;
mod grouped;
mod query;
#[cfg(feature = "serde")]
mod serialize;
mod visible;
mod warning;

pub use algebra::Weight;
pub use budget::Budget;
pub use error::{Error, ErrorKind, Resource, Result};
pub use formalism::Formalism;
pub use query::{Answer, Cure, CureKind, Engine, Marginals, Parses, Piece, Query, Unknown, Why};
pub use warning::{Warning, WarningKind};

/// Plain utilities that Underlink's own crates share. They are no part of the API, and may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::components::components;
    pub use crate::deduction::trace::{Described, Trace, trace};
    pub use crate::error::quote;
    pub use crate::forest::sample::random;
    pub use crate::grouped::{Grouped, span};
    #[cfg(feature = "serde")]
    pub use crate::serialize::Log;
    pub use crate::visible::{for_message, visible};
}
