//! What a page adds to the parts of a picture.

/// How one wire or node stands among all parses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mark {
    /// From 0 for the faintest line to 1 for the darkest, if it is known.
    pub strength: Option<f64>,
    /// Whether the best parse lacks it.
    pub changed: bool,
    pub title: Title,
}

/// What a line says when it is pointed at.
#[derive(Clone, Debug, Default)]
pub(crate) enum Title {
    #[default]
    None,
    Text(String),
    /// Figures with no space among them, from which the page's script makes the text.
    Code(String),
}

/// A word that the reader can point at.
#[derive(Clone, Debug)]
pub(crate) struct Handle {
    /// Its position in the sentence.
    pub position: usize,
    /// Its type in this parse, unless that is its likeliest.
    pub ty: Option<String>,
    /// Whether it has another type in the best parse.
    pub changed: bool,
}

/// The marks of one picture. A part that has none is drawn plainly.
#[derive(Clone, Debug, Default)]
pub(crate) struct Marks {
    /// For each column of a diagram, or each word of a tree.
    pub words: Vec<Handle>,
    /// For each wire of a diagram. A cup has the mark of its right end.
    pub wires: Vec<Mark>,
    /// For each of [`Tree::nodes`](crate::lcfrs::Tree::nodes).
    pub nodes: Vec<Mark>,
}
