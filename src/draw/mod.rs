//! Pictures of parses.
//!
//! ```
//! use underlink::draw::Picture;
//! use underlink::pregroup::Sentence;
//!
//! let sentence: Sentence = "n | n.r s".parse()?;
//! let parse = sentence.best()?.expect("it reduces to s");
//! let text = Picture::diagram(&["Alice", "runs"], &parse.types, &parse.links)?.text();
//! assert_eq!(text.lines().collect::<Vec<_>>(), [
//!     "Alice  runs",
//!     "  n    n.r s",
//!     "  ╰─────╯  │",
//! ]);
//! # Ok::<(), underlink::Error>(())
//! ```

mod diagram;
mod terminal;
mod tree;

use std::borrow::Cow;

use diagram::Diagram;
use tree::Outline;
use unicode_width::UnicodeWidthStr;

use crate::lcfrs::Tree;
use crate::pregroup::Type;
use crate::{Parse, Result};

/// A parse, laid out.
#[derive(Clone, Debug)]
pub struct Picture(Layout);

#[derive(Clone, Debug)]
enum Layout {
    Diagram(Diagram),
    Tree(Outline),
}

impl Picture {
    /// The picture of a parse of `words`.
    pub fn new(words: &[impl AsRef<str>], parse: &Parse) -> Result<Self> {
        match parse {
            Parse::Pregroup(parse) => Self::diagram(words, &parse.types, &parse.links),
            Parse::Tree(tree) => Ok(Self::tree(tree)),
        }
    }

    /// Words over their types, with cups beneath. Links must not cross, or cover an unlinked type.
    pub fn diagram(words: &[impl AsRef<str>], types: &[Type], links: &[(usize, usize)]) -> Result<Self> {
        let wires = types.iter().map(|ty| ty.simples().iter().map(ToString::to_string).collect());
        Diagram::new(words, wires.collect(), links).map(Layout::Diagram).map(Self)
    }

    /// A tree over its words.
    pub fn tree(tree: &Tree) -> Self {
        Self(Layout::Tree(Outline::new(tree)))
    }

    /// Lines for a terminal. What is too large to draw is listed.
    pub fn text(&self) -> String {
        match &self.0 {
            Layout::Diagram(diagram) => terminal::diagram(diagram),
            Layout::Tree(outline) => terminal::tree(outline),
        }
    }
}

/// The text with control characters, and those that turn the direction of a line, spelt out.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    let hidden = |c: char| {
        c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(hidden) {
        return text.into();
    }
    text.chars().map(|c| if hidden(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// The number of terminal cells.
pub(crate) fn width(text: &str) -> usize {
    text.width()
}
