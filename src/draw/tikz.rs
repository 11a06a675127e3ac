//! TikZ to paste and edit: a named node for each label, and a line for each link.

use std::fmt::Write;

use super::bows::{Bow, height};
use super::diagram::{Diagram, Metrics};
use super::latex::{self, escaped};
use super::tree::Outline;
use super::{Layout, gloss};
use crate::__private::quote;
use crate::{Error, Result};

/// How [`Picture::tikz_with`](super::Picture::tikz_with) sets a picture.
///
/// ```
/// use underlink::draw::{Picture, TikzOptions};
///
/// let picture = Picture::diagram(&["elle", "dort"], &["pi3".parse()?, "pi3.r s1".parse()?], &[(0, 1)])?;
/// let tikz = picture.tikz_with(&TikzOptions::new().width(r"\linewidth")?.gloss(["she", "sleeps"]))?;
/// assert!(tikz.starts_with(r"\resizebox") && tikz.contains(r"$\pi_{3}^{r}$") && tikz.contains("{sleeps}"));
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct TikzOptions {
    width: Option<String>,
    gloss: Option<Vec<String>>,
    is_verbatim: bool,
}

impl TikzOptions {
    /// At its natural size, with no gloss. Types are in maths: `pi3` is π₃, and `n_m` has the subscript m.
    pub fn new() -> Self {
        Self::default()
    }

    /// Scales a picture down if it is wider than a TeX length, such as `12cm`, `\linewidth` or `0.5\textwidth`.
    pub fn width(self, length: &str) -> Result<Self> {
        const UNITS: [&str; 11] = ["pt", "bp", "pc", "in", "cm", "mm", "em", "ex", "dd", "cc", "sp"];
        let length = length.trim();
        let unit = length.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let (number, unit) = (&length[..length.len() - unit.len()], unit.trim_start());
        let is_positive = number.parse().is_ok_and(|number: f64| number > 0.0);
        let is_length = match unit.strip_prefix('\\') {
            Some(name) => {
                !name.is_empty() && name.bytes().all(|c| c.is_ascii_alphabetic()) && (is_positive || number.is_empty())
            }
            None => is_positive && UNITS.contains(&unit),
        };
        if !is_length {
            return Err(Error::input(format!(r"{} is no width; give one such as 12cm or \linewidth", quote(length))));
        }
        Ok(Self { width: Some(format!("{number}{unit}")), ..self })
    }

    /// Adds a line under the words: an item for each written word, or for each but punctuation. `_` leaves a blank.
    /// A word in square brackets counts as silent.
    #[must_use]
    pub fn gloss(self, items: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { gloss: Some(items.into_iter().map(Into::into).collect()), ..self }
    }

    /// Sets the names of types as they are written, in typewriter letters.
    #[must_use]
    pub fn verbatim(self, is_verbatim: bool) -> Self {
        Self { is_verbatim, ..self }
    }

    pub(super) fn glossed(&self, mut layout: Layout) -> Result<Layout> {
        self.gloss.iter().try_for_each(|items| gloss::add(&mut layout, items)).map(|()| layout)
    }
}

/// TeX has no length above 16,383pt, and a PDF page none above 14,400bp. At 12pt, these cells and rows stay below both.
const MOST_CELLS: f64 = 2000.0;
const MOST_ROWS: f64 = 700.0;

/// The rows from a word down to its gloss.
const GLOSS: f64 = 0.75;

/// The rows from one dependency up to the next above it, and the same for overlinks.
const ARC: f64 = 0.8;
const OVERLINK: f64 = 0.3;

/// What coordinates are multiplied by. TikZ's own `scale` acts too late, after they have overflowed.
#[derive(Clone, Copy)]
struct Scale(f64);

impl Scale {
    fn to_fit(cells: f64, rows: f64) -> Self {
        Self((MOST_CELLS / cells).min(MOST_ROWS / rows).min(1.0))
    }

    fn of(self, length: f64) -> f64 {
        (length * self.0 * 1e4).round() / 1e4
    }

    fn point(self, x: f64, y: f64) -> String {
        format!("({}, {})", self.of(x), self.of(y))
    }

    /// A unit of x is one cell.
    fn begin(self, has_gloss: bool) -> String {
        let mut options = format!("x={}em, y=1.6em, inner sep=1pt, text height=1.7ex, text depth=0.4ex", latex::CELL);
        options.extend(has_gloss.then_some(r", gloss/.style={font=\small\itshape}"));
        if self.0 < 1.0 {
            options = format!("{options}, nodes={{scale={}}}, line width={}pt", self.of(1.0), self.of(0.4));
        }
        format!("\\begin{{tikzpicture}}[{options}]\n")
    }

    fn corners(self) -> String {
        if self.0 < 1.0 { format!("rounded corners={}pt", self.of(4.0)) } else { "rounded corners".into() }
    }
}

pub(super) fn picture(layout: Layout, options: &TikzOptions) -> String {
    let body = match layout {
        Layout::Diagram(own) => {
            diagram(&own.placed(&Metrics { text: latex::cells, wire: latex::type_cells }), options.is_verbatim)
        }
        Layout::Tree(outline) => tree(&outline.placed(latex::cells)),
    };
    match &options.width {
        // TikZ loads the package that has this command.
        Some(most) => {
            format!(
                "\\resizebox{{\\ifdim\\width>{most} {most}\\else\\width\\fi}}{{!}}{{%\n{body}\\end{{tikzpicture}}}}\n"
            )
        }
        None => body + "\\end{tikzpicture}\n",
    }
}

fn diagram(diagram: &Diagram, is_verbatim: bool) -> String {
    let has_gloss = diagram.words.iter().any(|word| word.gloss.is_some());
    let rows = diagram.rows_above() as f64 + OVERLINK * height(&diagram.overlinks) as f64;
    let (top, bottom) = (if has_gloss { rows + GLOSS } else { rows }, (diagram.depth + 1) as f64 / 2.0);
    let scale = Scale::to_fit(diagram.width as f64, ARC * height(&diagram.dependencies) as f64 + top + bottom);
    let mut text = scale.begin(has_gloss);
    for (index, word) in diagram.words.iter().enumerate() {
        let at = |row: f64| scale.point(word.label.centre(), row);
        let _ = write!(text, "  \\node (w{index}) at {} {{{}}};", at(top), escaped(&word.label.text));
        if let Some(gloss) = &word.gloss {
            let _ = write!(text, " \\node[gloss] (g{index}) at {} {{{}}};", at(rows), escaped(&gloss.text));
        }
        if let Some(note) = &word.note {
            let _ = write!(text, " \\node at {} {{{}}};", at(rows - 1.0), latex::category(&note.text, is_verbatim));
        }
        for (index, wire) in word.wires.clone().zip(&diagram.wires[word.wires.clone()]) {
            let (place, maths) = (scale.point(wire.centre(), 0.0), latex::simple_type(&wire.text, is_verbatim));
            let _ = write!(text, " \\node (t{index}) at {place} {{{maths}}};");
        }
        text.push('\n');
    }
    for fork in &diagram.forks {
        let point = |(cell, level): (usize, usize), lift: f64| scale.point(cell as f64 + 0.5, level as f64 + lift);
        let _ = write!(text, "  \\node (f) at {} {{{}}};", point(fork.place, 0.0), escaped(&fork.sign.to_string()));
        let [left, right] = fork.children.map(|child| point(child, 0.4));
        let _ = writeln!(text, " \\draw (f) -| {left} (f) -| {right};");
    }
    let corners = scale.corners();
    for cup in &diagram.cups {
        let (left, right, depth) = (cup.left, cup.right, scale.of(cup.depth as f64 / 2.0));
        let _ = writeln!(text, "  \\draw[{corners}] (t{left}.south) -- ++(0, -{depth}) -| (t{right}.south);");
    }
    for wire in &diagram.free {
        let _ = writeln!(text, "  \\draw (t{wire}.south) -- ++(0, -{});", scale.of(bottom));
    }
    for Bow { ends: (left, right), level, .. } in &diagram.overlinks {
        let rise = scale.of(OVERLINK * *level as f64);
        let _ = writeln!(text, "  \\draw[{corners}] (t{left}.north) -- ++(0, {rise}) -| (t{right}.north);");
    }
    text + &dependencies(&diagram.dependencies, scale, top + 0.5)
}

/// The arcs, whose feet are at the height `foot`, and then their relations over them.
fn dependencies(bows: &[Bow], scale: Scale, foot: f64) -> String {
    let (mut arcs, mut relations, corners) = (String::new(), String::new(), scale.corners());
    for bow in bows {
        let (from, to, top) = (bow.from as f64 + 0.5, bow.to as f64 + 0.5, foot + ARC * bow.level as f64);
        let (start, corner, end) = (scale.point(from, foot), scale.point(from, top), scale.point(to, foot));
        let dashed = if bow.is_further { ", dashed" } else { "" };
        let _ = writeln!(arcs, "  \\draw[->, {corners}{dashed}] {start} -- {corner} -| {end};");
        let (place, relation) = (scale.point((from + to) / 2.0, top), escaped(&bow.relation));
        let _ = writeln!(relations, "  \\node[fill=white] at {place} {{\\footnotesize {relation}}};");
    }
    arcs + &relations
}

fn tree(outline: &Outline) -> String {
    const ROWS_A_LEVEL: f64 = 1.5;
    const HALF_A_LABEL: f64 = 0.35;
    let scale = Scale::to_fit(outline.width, ROWS_A_LEVEL * outline.height as f64);
    let mut text = scale.begin(outline.branches.iter().any(|branch| branch.gloss.is_some()));
    for (index, branch) in outline.branches.iter().enumerate() {
        let place = scale.point(branch.x, ROWS_A_LEVEL * branch.level as f64);
        let _ = write!(text, "  \\node (n{index}) at {place} {{{}}};", escaped(&branch.label));
        if let Some(gloss) = &branch.gloss {
            let _ = write!(text, " \\node[gloss] at {} {{{}}};", scale.point(branch.x, -GLOSS), escaped(gloss));
        }
        if let Some(parent) = branch.parent {
            let top = |level: usize| scale.point(branch.x, ROWS_A_LEVEL * level as f64 + HALF_A_LABEL) + " -- ";
            let bend = branch.bend(&outline.branches[parent]).map(top).unwrap_or_default();
            let _ = write!(text, " \\draw (n{parent}.south) -- {bend}(n{index}.north);");
        }
        text.push('\n');
    }
    text
}
