//! SVG, standalone or for a page. Text is monospaced, so that its width is known without a font.

mod canvas;

use std::fmt::Write;

use canvas::{Canvas, pixels};

use super::bows::{Bow, height};
use super::diagram::{Diagram, Label, Metrics};
use super::tree::Outline;
use super::{Layout, Marks, Picture, superscript, width};

/// The height of a line, in pixels.
const LINE: i64 = 24;
/// From one cup down to the next around it, and the radius of a corner.
const CUP: i64 = 12;
const CORNER: i64 = 8;
/// From one dependency up to the next above it, and the same for overlinks.
const ARC: i64 = 18;
const OVERLINK: i64 = 8;
const MARGIN: i64 = 8;
const FONT: &str = r#"font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14" text-anchor="middle""#;

/// Text for XML or HTML, as content or as an attribute in double quotes.
pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A path that rises by `rise` from the height `foot`.
fn arch(left: i64, right: i64, foot: i64, rise: i64) -> String {
    let r = ((right - left) / 2).min(CORNER);
    format!("M{left} {foot}v{}q0-{r} {r}-{r}h{}q{r} 0 {r} {r}V{foot}", r - rise, right - left - 2 * r)
}

/// A path that falls by `fall` from the height `top`.
fn cup(left: i64, right: i64, top: i64, fall: i64) -> String {
    let r = ((right - left) / 2).min(CORNER);
    format!("M{left} {top}v{}q0 {r} {r} {r}h{}q{r} 0 {r}-{r}V{top}", fall - r, right - left - 2 * r)
}

/// The middle of a cell.
fn middle(cell: usize) -> i64 {
    pixels(cell as f64 + 0.5)
}

/// The elements of a picture, and the box that they fill.
struct Drawing {
    markup: String,
    width: i64,
    top: i64,
    bottom: i64,
}

impl Drawing {
    fn new(picture: &Picture, marks: &Marks, mut canvas: Canvas) -> Self {
        let (cells, top, bottom) = match &picture.layout {
            Layout::Diagram(own) => {
                let wire = |simple: &str| width(superscript(simple).0) + superscript(simple).1.len();
                let own = own.clone().placed(&Metrics { text: width, wire });
                (own.width as f64, dependencies(&mut canvas, &own.dependencies), diagram(&mut canvas, &own, marks))
            }
            Layout::Tree(outline) => (outline.width, tree(&mut canvas, outline, marks), 0),
        };
        Self { markup: canvas.markup(), width: pixels(cells), top: top - LINE, bottom: bottom + MARGIN }
    }
}

/// Draws the arcs above the words, and says how much they raise the top.
fn dependencies(canvas: &mut Canvas, bows: &[Bow]) -> i64 {
    const FOOT: i64 = -15;
    for bow in bows {
        let rise = ARC * bow.level as i64;
        let layer = if bow.is_further { &mut canvas.dashed } else { &mut canvas.plain };
        *layer += &arch(middle(bow.left()), middle(bow.right()), FOOT, rise);
        let _ = write!(canvas.plain, "M{} {}l3 5l3-5", middle(bow.to) - 3, FOOT - 5);
        canvas.relation((middle(bow.from).midpoint(middle(bow.to)), FOOT - rise + 4), &bow.relation);
    }
    if bows.is_empty() { 0 } else { -ARC * height(bows) as i64 - 6 }
}

/// Draws the words and all that is below them, and returns the bottom.
fn diagram(canvas: &mut Canvas, diagram: &Diagram, marks: &Marks) -> i64 {
    let x = |label: &Label| pixels(label.centre());
    let base = LINE * diagram.rows_above() as i64 + OVERLINK * height(&diagram.overlinks) as i64;
    for Bow { ends: (left, right), level, .. } in &diagram.overlinks {
        canvas.plain += &arch(x(&diagram.wires[*left]), x(&diagram.wires[*right]), base - 13, OVERLINK * *level as i64);
    }
    for (column, word) in diagram.words.iter().enumerate() {
        let wires = &diagram.wires[word.wires.clone()];
        canvas.word(x(&word.label), &word.label.text, marks.words.get(column));
        wires.iter().for_each(|wire| canvas.simple_type((x(wire), base), &wire.text));
        if let [first, .., last] = wires {
            // A rule shows which wires are the word's.
            let (from, to) = (pixels(first.left as f64), pixels((last.left + last.width) as f64));
            let _ = write!(canvas.rules, "M{from} 6h{}", to - from);
        }
        match &word.note {
            Some(note) => canvas.label((x(note), LINE), &note.text, false),
            None if wires.is_empty() => canvas.simple_type((x(&word.label), base), "1"),
            None => {}
        }
    }
    for fork in &diagram.forks {
        let at = |(cell, level): (usize, usize)| (middle(cell), base - LINE * level as i64);
        let (x, y) = at(fork.place);
        canvas.label((x, y), &fork.sign.to_string(), false);
        for (child_x, child_y) in fork.children.map(at) {
            let _ = write!(canvas.plain, "M{} {}H{child_x}V{}", x + 8 * (child_x - x).signum(), y - 5, child_y - 14);
        }
    }
    let (top, fall) = (base + 6, CUP * (diagram.depth + 1) as i64);
    for own in &diagram.cups {
        let path = cup(x(&diagram.wires[own.left]), x(&diagram.wires[own.right]), top, CUP * own.depth as i64);
        canvas.wire(path, marks.wires.get(own.right));
    }
    for &wire in &diagram.free {
        canvas.wire(format!("M{} {top}v{fall}", x(&diagram.wires[wire])), marks.wires.get(wire));
    }
    top + fall
}

/// Draws a tree, and returns the height of its root.
fn tree(canvas: &mut Canvas, outline: &Outline, marks: &Marks) -> i64 {
    let height = |level: usize| -2 * LINE * level as i64;
    for branch in &outline.branches {
        let (x, y) = (pixels(branch.x), height(branch.level));
        let mark = marks.nodes.get(branch.index).filter(|_| !branch.is_word);
        if let Some(parent) = branch.parent.map(|parent| &outline.branches[parent]) {
            let bend = branch.bend(parent).map(|level| format!("L{x} {}", height(level) - 16)).unwrap_or_default();
            canvas.wire(format!("M{} {}{bend}L{x} {}", pixels(parent.x), height(parent.level) + 6, y - 16), mark);
        }
        // A branch of a discontinuous tree may pass behind a label.
        canvas.clear((x, y), pixels(width(&branch.label) as f64), 14);
        if branch.is_word {
            canvas.word(x, &branch.label, marks.words.get(branch.index));
        } else {
            canvas.label((x, y), &branch.label, mark.is_some_and(|mark| mark.changed));
        }
    }
    height(outline.height)
}

/// One document on one line, with the pictures one below the other.
pub(super) fn document(pictures: &[Picture]) -> String {
    let (mut body, mut right, mut height) = (String::new(), 0, 0);
    for picture in pictures {
        let Drawing { markup, width: own, top, bottom } = Drawing::new(picture, &Marks::default(), Canvas::new(false));
        let _ = write!(body, r#"<g transform="translate({MARGIN} {})">{markup}</g>"#, height - top);
        (right, height) = (right.max(own), height + bottom - top);
        if let Some(caption) = &picture.caption {
            let style = r#"class="caption" text-anchor="start" opacity="0.7""#;
            let _ = write!(body, r#"<text {style} x="{MARGIN}" y="{}">{}</text>"#, height + 14, escaped(caption));
            (right, height) = (right.max(pixels(width(caption) as f64)), height + LINE);
        }
    }
    let width = right + 2 * MARGIN;
    let size = format!(r#"width="{width}" height="{height}""#);
    let style = format!(r#"color="black" fill="currentColor" {FONT}"#);
    let paper = format!(r#"<rect class="paper" {size} fill="white"/>"#);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}" {style}>{paper}{body}</svg>"#
    ) + "\n"
}

/// An element that takes its fonts and colours from the page.
pub(super) fn figure(picture: &Picture, marks: &Marks) -> String {
    let Drawing { markup, width, top, bottom } = Drawing::new(picture, marks, Canvas::new(true));
    let (width, height) = (width + 2 * MARGIN, bottom - top);
    format!(r#"<svg width="{width}" viewBox="-{MARGIN} {top} {width} {height}">{markup}</svg>"#)
}
