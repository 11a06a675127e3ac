//! Weighted linear context-free rewriting systems. A context-free grammar is the case of fan-out 1.
//!
//! ```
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
//! Parsing is a deduction system on the shared [`Agenda`](crate::deduction::Agenda). Rules are
//! binarised inside, but trees, counts, weights and an algebra's operations are those of the rules
//! as they were given.

mod binarise;
mod estimate;
mod grammar;
mod items;
mod reduct;
mod rule;
mod sentence;
mod tree;
mod why;

pub use grammar::Grammar;
pub use items::Step;
pub use reduct::{Instances, Reduct, ReductMonoid};
pub use rule::{Rule, Symbol};
pub use sentence::Sentence;
pub(crate) use tree::Visit;
pub use tree::{Child, Node, Tree};
