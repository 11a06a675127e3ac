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

mod bows;
mod diagram;
mod dot;
mod gloss;
mod latex;
mod marks;
mod net;
mod svg;
mod terminal;
mod tikz;
mod tree;

use diagram::{Column, Diagram};
pub use dot::dot;
pub(crate) use marks::{Handle, Mark, Marks, Title};
pub(crate) use svg::escaped;
pub use tikz::TikzOptions;
use tree::Outline;
use unicode_width::UnicodeWidthStr;

pub(crate) use crate::__private::visible;
use crate::lambek::Reading;
use crate::lcfrs::Tree;
use crate::pregroup::{Dependencies, Type};
use crate::{Error, Parse, Query, Result, Sentence};

/// A parse, laid out. Users' words stay text in every format.
#[derive(Clone, Debug)]
pub struct Picture {
    layout: Layout,
    caption: Option<String>,
}

#[derive(Clone, Debug)]
enum Layout {
    Diagram(Diagram),
    Tree(Outline),
}

impl Picture {
    /// The picture of a parse of `words`. A silent word is in square brackets.
    pub fn new(words: &[impl AsRef<str>], parse: &Parse) -> Result<Self> {
        match parse {
            Parse::Pregroup(parse) => {
                let label = |(at, word): (usize, &str)| match parse.sources.get(at) {
                    Some(source) if source.span.is_empty() => format!("[{word}]"),
                    _ => word.to_owned(),
                };
                let labels: Vec<String> = words.iter().map(AsRef::as_ref).enumerate().map(label).collect();
                Self::diagram(&labels, &parse.types, &parse.links)
            }
            Parse::Tree(tree) => Ok(Self::tree(tree)),
            Parse::Reading(reading) => Self::net(words, reading),
        }
    }

    /// Words over their types, with cups beneath. Links must not cross, or cover an unlinked type.
    pub fn diagram(words: &[impl AsRef<str>], types: &[Type], links: &[(usize, usize)]) -> Result<Self> {
        Self::wired(words, &types.iter().map(Type::as_str).collect::<Vec<_>>(), links)
    }

    /// As [`diagram`](Self::diagram), from types as they display.
    pub(crate) fn wired(
        words: &[impl AsRef<str>],
        types: &[impl AsRef<str>],
        links: &[(usize, usize)],
    ) -> Result<Self> {
        if words.len() != types.len() {
            return Err(Error::input(format!("a diagram has {} words but {} types", words.len(), types.len())));
        }
        let columns = words.iter().zip(types).map(|(word, ty)| Column {
            word: word.as_ref().into(),
            wires: ty.as_ref().split(' ').filter(|&name| name != "1").map(String::from).collect(),
            note: None,
        });
        Diagram::new(columns, links).map(|diagram| Self { layout: Layout::Diagram(diagram), caption: None })
    }

    /// Words alone.
    pub(crate) fn words(words: &[String]) -> Self {
        let column = Column { word: words.join(" "), wires: Vec::new(), note: Some(String::new()) };
        Self { layout: Layout::Diagram(Diagram::new([column].into_iter(), &[]).unwrap_or_default()), caption: None }
    }

    /// A proof net. Input literals are marked `•`, and output ones `°`.
    pub fn net(words: &[impl AsRef<str>], reading: &Reading) -> Result<Self> {
        net::layout(words, reading).map(|diagram| Self { layout: Layout::Diagram(diagram), caption: None })
    }

    /// A tree over its words.
    pub fn tree(tree: &Tree) -> Self {
        Self { layout: Layout::Tree(Outline::new(tree)), caption: None }
    }

    /// Adds a pregroup parse's dependencies above its words, each with an arrow to the dependent, and each word's
    /// overlinks above its type. Arcs beyond the tree are dashed.
    pub fn with_dependencies(self, dependencies: &Dependencies) -> Result<Self> {
        let Layout::Diagram(diagram) = self.layout else {
            return Err(Error::unsupported("only a pregroup parse has dependencies"));
        };
        Ok(Self { layout: Layout::Diagram(diagram.with_dependencies(dependencies)?), ..self })
    }

    /// The picture of a listed parse, with its dependencies if `query` asked for them.
    pub(crate) fn of(sentence: &Sentence, parse: &Parse, query: &Query) -> Result<Self> {
        let picture = Self::new(sentence.words_of(parse), parse)?;
        parse
            .dependencies()
            .filter(|_| query.wants_dependencies())
            .into_iter()
            .try_fold(picture, Self::with_dependencies)
    }

    /// Adds a line of text below. In TikZ it is a comment.
    #[must_use]
    pub fn caption(self, caption: &str) -> Self {
        Self { caption: Some(visible(caption).into()), ..self }
    }

    /// Lines for a terminal. A diagram that is too large to draw is listed.
    pub fn text(&self) -> String {
        let text = match &self.layout {
            Layout::Diagram(diagram) => terminal::diagram(diagram),
            Layout::Tree(outline) => terminal::tree(outline),
        };
        self.caption.iter().fold(text, |text, caption| text + caption + "\n")
    }

    /// A standalone SVG document, on one line.
    ///
    /// It is black on white. Within a page, a style sheet may set its `color`, the `fill` of the class `paper`, and its size.
    pub fn svg(&self) -> String {
        svg(std::slice::from_ref(self))
    }

    /// An `svg` element for a page, whose style sheet colours the marked parts.
    pub(crate) fn figure(&self, marks: &Marks) -> String {
        svg::figure(self, marks)
    }

    /// For each wire of a diagram, the column that it is in, and its simple type or literal.
    pub(crate) fn wires(&self) -> Vec<(usize, &str)> {
        let Layout::Diagram(diagram) = &self.layout else { return Vec::new() };
        let columns = diagram.words.iter().enumerate().flat_map(|(at, word)| word.wires.clone().map(move |_| at));
        columns.zip(diagram.wires.iter().map(|wire| wire.text.as_str())).collect()
    }

    /// A `tikzpicture` environment, which needs no TikZ library. One too large for TeX's lengths is scaled down.
    pub fn tikz(&self) -> String {
        self.commented(tikz::picture(self.layout.clone(), &TikzOptions::new()))
    }

    /// The same, set as `options` say. It fails if their gloss does not fit the words.
    pub fn tikz_with(&self, options: &TikzOptions) -> Result<String> {
        Ok(self.commented(tikz::picture(options.glossed(self.layout.clone())?, options)))
    }

    fn commented(&self, tikz: String) -> String {
        self.caption.iter().fold(tikz, |text, caption| format!("% {caption}\n{text}"))
    }
}

/// One SVG document with the pictures one below the other.
pub fn svg(pictures: &[Picture]) -> String {
    svg::document(pictures)
}

/// A simple type's name, and its adjoints as `ll` or `r`.
fn superscript(simple: &str) -> (&str, String) {
    simple.split_once('.').map_or((simple, String::new()), |(name, marks)| (name, marks.replace('.', "")))
}

/// The number of terminal cells.
pub(crate) fn width(text: &str) -> usize {
    text.width()
}
