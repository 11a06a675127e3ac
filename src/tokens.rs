//! A grammar as the guide of a language model: which of its tokens may come next, and with what weight.
//!
//! ```
//! use underlink::tokens::Vocabulary;
//! use underlink::{Budget, Grammar};
//!
//! let grammar = Grammar::read(r#"root ::= "[" [0-9]+ "]""#, "gbnf")?;
//! let vocabulary = Vocabulary::new([Some("[4"), Some("2]"), Some("x"), None], &[3])?;
//! let state = grammar.matcher(&vocabulary, None, &Budget::default())?.advance(0)?;
//! assert_eq!(state.allowed()?, [false, true, false, false]);
//! assert!(state.advance(1)?.is_complete());
//! # Ok::<(), underlink::Error>(())
//! ```

#[doc(inline)]
pub use underlink_grammars::tokens::{Matcher, Vocabulary};

use crate::{Budget, Error, Grammar, Result};

impl Grammar {
    /// The matcher that has read no token, for a CFG or a pregroup dictionary. See [`crate::lcfrs::Grammar::matcher`].
    pub fn matcher(&self, vocabulary: &Vocabulary, separator: Option<&str>, budget: &Budget) -> Result<Matcher> {
        match self {
            Self::Pregroup(dictionary) => dictionary.matcher(vocabulary, separator, budget),
            Self::Lcfrs(grammar) => grammar.matcher(vocabulary, separator, budget),
            _ => Err(Error::unsupported("tokens are matched by context-free grammars and pregroup dictionaries")),
        }
    }

    /// Whether each character of a text is a word, as under GBNF.
    pub fn reads_characters(&self) -> bool {
        matches!(self, Self::Lcfrs(grammar) if grammar.reads_characters())
    }
}
