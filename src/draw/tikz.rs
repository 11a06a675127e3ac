//! TikZ to paste and edit: a named node for each label, and a line for each link.

use std::fmt::Write;

use super::bows::{Bow, height};
use super::diagram::Diagram;
use super::latex::escaped;
use super::superscript;
use super::tree::Outline;

const END: &str = "\\end{tikzpicture}\n";

/// TeX has no length above 16,383pt, and a PDF page none above 14,400bp. At 12pt, these cells and rows stay below both.
const MOST_CELLS: f64 = 2000.0;
const MOST_ROWS: f64 = 700.0;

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

    /// A unit of x is one cell of typewriter text.
    fn begin(self) -> String {
        let mut options =
            "x=0.58em, y=1.6em, font=\\ttfamily, inner sep=1pt, text height=1.7ex, text depth=0.4ex".into();
        if self.0 < 1.0 {
            options = format!("{options}, nodes={{scale={}}}, line width={}pt", self.of(1.0), self.of(0.4));
        }
        format!("\\begin{{tikzpicture}}[{options}]\n")
    }

    fn corners(self) -> String {
        if self.0 < 1.0 { format!("rounded corners={}pt", self.of(4.0)) } else { "rounded corners".into() }
    }
}

pub(super) fn diagram(diagram: &Diagram) -> String {
    let top = diagram.rows_above() as f64 + OVERLINK * height(&diagram.overlinks) as f64;
    let bottom = (diagram.depth + 1) as f64 / 2.0;
    let scale = Scale::to_fit(diagram.width as f64, ARC * height(&diagram.dependencies) as f64 + top + bottom);
    let mut text = scale.begin();
    for word in &diagram.words {
        let _ =
            write!(text, "  \\node at {} {{{}}};", scale.point(word.label.centre(), top), escaped(&word.label.text));
        if let Some(note) = &word.note {
            let _ = write!(text, " \\node at {} {{{}}};", scale.point(note.centre(), top - 1.0), escaped(&note.text));
        }
        for (index, wire) in word.wires.clone().zip(&diagram.wires[word.wires.clone()]) {
            let (name, marks) = superscript(&wire.text);
            let marks = if marks.is_empty() { marks } else { format!("$^{{{marks}}}$") };
            let place = scale.point(wire.centre(), 0.0);
            let _ = write!(text, " \\node (t{index}) at {place} {{{}{marks}}};", escaped(name));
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
    text + &dependencies(&diagram.dependencies, scale, top + 0.5) + END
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

pub(super) fn tree(outline: &Outline) -> String {
    const ROWS_A_LEVEL: f64 = 1.5;
    let scale = Scale::to_fit(outline.width, ROWS_A_LEVEL * outline.height as f64);
    let mut text = scale.begin();
    for (index, branch) in outline.branches.iter().enumerate() {
        let place = scale.point(branch.x, ROWS_A_LEVEL * branch.level as f64);
        let _ = write!(text, "  \\node (n{index}) at {place} {{{}}};", escaped(&branch.label));
        text +=
            &branch.parent.map_or("\n".into(), |parent| format!(" \\draw (n{parent}.south) -- (n{index}.north);\n"));
    }
    text + END
}
