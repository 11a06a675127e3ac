//! The associative Lambek calculus with product, by proof nets and switch graphs (Carpenter and
//! Morrill, "Switch Graphs for Parsing Type Logical Grammars").
//!
//! ```
//! # use underlink_grammars as underlink;
//! use underlink::lambek::Sentence;
//!
//! let terms = |sequent: &str| -> underlink::Result<Vec<String>> {
//!     let sequent: Sentence = sequent.parse()?;
//!     let answer = sequent.parse(&underlink::Query::new().all())?;
//!     answer.parses.map(|reading| Ok(reading?.term.to_string())).collect()
//! };
//! assert_eq!(terms(r"a/b, b => a")?, ["w0 w1"]);            // application
//! assert_eq!(terms(r"b => a/(b\a)")?, [r"\x. x w0"]);       // type raising
//! assert_eq!(terms(r"a*b => a*b")?, ["<fst w0, snd w0>"]);  // product
//! assert!(terms(r"b, a/b => a")?.is_empty());               // no exchange
//! # Ok::<(), underlink::Error>(())
//! ```
//!
//! A reading is a proof net, and has exactly one derivation, so counts and sums are those of
//! readings and not of sequent proofs.

pub(crate) mod category;
pub(crate) mod format;
pub(crate) mod frame;
mod lexicon;
pub(crate) mod memoised;
mod normalise;
mod reading;
mod sentence;
mod shift_reduce;
mod step;
mod switch_graph;
mod term;
mod typing;
mod why;

pub use category::Category;
pub(crate) use category::Form;
pub(crate) use frame::Frame;
use frame::Shape;
pub use lexicon::{Entry, Lexicon};
pub use reading::Reading;
pub use sentence::Sentence;
pub use step::{Step, StepKind};
pub use term::Term;
pub(crate) use term::unused_variables;
use typing::TypeMap;
