//! Weighted linear context-free rewriting systems. A context-free grammar is the case of fan-out 1.
//!
//! ```
//! # use underlink_grammars as underlink;
//! use underlink::Query;
//! use underlink::lcfrs::Grammar;
//!
//! let grammar = Grammar::from_nltk("S -> S S [0.4] | 'a' [0.6]")?;
//! let sentence = grammar.sentence("a a a")?;
//! let mut answer = sentence.parse(&Query::new().count())?;
//! assert_eq!(answer.count, Some(2.into()));
//! assert!(answer.parses.next().expect("it has a parse")?.to_string().starts_with("(S (S "));
//! # Ok::<(), underlink::Error>(())
//! ```
//!
//! Any grammar runs on the shared [`Agenda`](crate::deduction::Agenda). A context-free one has two
//! faster [engines](crate::Engine), the sweep and Earley's parser. Rules are binarised inside, but
//! trees, counts, weights and an algebra's operations are those of the rules as they were given.

pub(crate) mod agenda;
mod analysis;
mod binarise;
mod by_rule;
mod cfg;
mod characters;
mod dense;
mod earley;
mod estimate;
pub(crate) mod format;
mod grammar;
mod helper;
mod input;
mod reduct;
mod router;
pub(crate) mod rule;
mod sentence;
mod step;
mod sweep;
pub(crate) mod tokens;
mod tree;
mod unknown;
mod why;

pub use analysis::Analysis;
pub use by_rule::ByRule;
pub use dense::{DenseMarginals, DensePcfg, DenseScores, DenseSentence, DenseTree};
pub use earley::Prefix;
pub use grammar::Grammar;
pub use reduct::{Instances, Reduct, ReductMonoid};
pub(crate) use rule::UNKNOWN;
pub use rule::{Rule, Symbol};
pub use sentence::Sentence;
pub use step::Step;
pub use tree::{Child, Node, Tree, Visit};
