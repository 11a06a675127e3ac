//! Pregroup grammars.
//!
//! A simple type contracts with its right adjoint after it, and its left adjoint before it:
//!
//! ```
//! # use underlink_grammars as underlink;
//! use underlink::pregroup::{Sentence, Type};
//!
//! let x: Type = "n.r s".parse()?;
//! assert_eq!(x.left().right(), x);
//! assert_eq!(x.right().to_string(), "s.r n.r.r");
//!
//! let reduces = |text: &str| Ok::<_, underlink::Error>(text.parse::<Sentence>()?.best()?.is_some());
//! assert!(reduces("n | n.r s")?);
//! assert!(reduces("s n.l | n")?);
//! assert!(!reduces("n.r s | n")?);
//! # Ok::<(), underlink::Error>(())
//! ```
//!
//! A [`Parse`] picks one [`Entry`] for each word of a [`Sentence`], and links that do not cross,
//! so that what is left is below a target. A [`Dictionary`] turns text into sentences.

pub(crate) mod agenda;
mod alphabet;
mod columns;
mod composition;
mod context_free;
pub(crate) mod counts;
mod cure;
pub(crate) mod dependencies;
mod derivation;
mod dictionary;
mod distinct;
pub(crate) mod format;
mod glue;
mod lattice;
mod link_weights;
pub(crate) mod linpp;
mod notation;
mod order;
mod parse;
mod phrases;
mod reduct;
mod router;
mod schema;
mod sentence;
mod spelt;
mod step;
mod sweep;
mod trie;
mod types;

pub use agenda::System;
pub use composition::CompositionTable;
pub use dependencies::{Dependencies, Dependency, Overlinks};
pub use dictionary::{Dictionary, Listed};
pub(crate) use distinct::{Alternative, Distinct};
pub use lattice::Lattice;
pub use linpp::{Analysis, CriticalBound, Reduction, Survey};
pub use order::Order;
pub use parse::{Parse, Source};
pub use schema::Origin;
pub use sentence::{Entry, Sentence};
pub use step::{Step, StepKind};
pub use types::{Simple, Type};
