//! SVG, standalone or for a page. Text is monospaced, so that its width is known without a font.

use std::fmt::Write;

use super::bows::{Bow, height};
use super::diagram::{Diagram, Label};
use super::tree::Outline;
use super::{Handle, Layout, Mark, Marks, Picture, superscript, width};

/// The width of a terminal cell and the height of a line, in pixels.
const CELL: f64 = 9.0;
const LINE: f64 = 24.0;
/// From one cup down to the next around it.
const CUP: f64 = 14.0;
/// From one dependency up to the next above it, and the same for overlinks.
const ARC: f64 = 18.0;
const OVERLINK: f64 = 8.0;
const MARGIN: f64 = 12.0;
const FONT: &str = r#"font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14" text-anchor="middle""#;

/// Text for XML or HTML, as content or as an attribute in double quotes.
pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A path that rises by `rise` from the height `foot`.
fn arch(left: f64, right: f64, foot: f64, rise: f64) -> String {
    let r = ((right - left) / 2.0).min(OVERLINK);
    format!("M{left} {foot}V{}q0 -{r} {r} -{r}H{}q{r} 0 {r} {r}V{foot}", foot - rise + r, right - r)
}

/// Paths, and then the text over them.
#[derive(Default)]
struct Canvas {
    paths: String,
    /// The paths that have a mark, each an element.
    marked: String,
    texts: String,
}

impl Canvas {
    fn text(&mut self, x: f64, y: f64, attributes: &str, markup: &str) {
        let _ = write!(self.texts, r#"<text x="{x}" y="{y}"{attributes}>{markup}</text>"#);
    }

    fn path(&mut self, path: &str, mark: Option<&Mark>) {
        let Some(mark) = mark else { return self.paths.push_str(path) };
        let changed = if mark.changed { " changed" } else { "" };
        let strength = mark.strength.map(|p| format!(r#" style="--strength:{p:.3}""#)).unwrap_or_default();
        let title = escaped(&mark.title);
        let _ =
            write!(self.marked, r#"<path class="wire{changed}"{strength} d="{path}"><title>{title}</title></path>"#);
    }

    fn line(&mut self, (x, y): (f64, f64), (to_x, to_y): (f64, f64), mark: Option<&Mark>) {
        self.path(&format!("M{x} {y}L{to_x} {to_y}"), mark);
    }

    fn word(&mut self, x: f64, y: f64, word: &str, handle: Option<&Handle>) {
        if let Some(Handle { position, ty, changed }) = handle {
            let (changed, ty) = (if *changed { " changed" } else { "" }, escaped(ty));
            // Tab reaches the first word, and the arrow keys reach the rest.
            let (tab, room) = (if *position == 0 { 0 } else { -1 }, (width(word) + 1) as f64 * CELL);
            let _ = write!(
                self.texts,
                r#"<g class="word{changed}" tabindex="{tab}" data-word="{position}" data-type="{ty}"><rect x="{}" y="{}" width="{room}" height="21" rx="4"/>"#,
                x - room / 2.0,
                y - 16.0
            );
        }
        self.text(x, y, r#" font-weight="bold""#, &escaped(word));
        self.texts.extend(handle.map(|_| "</g>"));
    }

    /// Draws from the height `top`, and returns the width and the bottom.
    fn picture(&mut self, picture: &Picture, marks: &Marks, top: f64) -> (f64, f64) {
        match &picture.layout {
            Layout::Diagram(diagram) => self.diagram(diagram, marks, top),
            Layout::Tree(outline) => self.tree(outline, marks, top),
        }
    }

    /// Draws the arcs from the height `top`, and returns that of the words.
    fn dependencies(&mut self, bows: &[Bow], top: f64) -> f64 {
        let x = |cell: usize| (cell as f64 + 0.5) * CELL;
        let words = top + ARC * height(bows) as f64 + if bows.is_empty() { 0.0 } else { 6.0 };
        let (foot, mut dashed) = (words + 9.0, String::new());
        for bow in bows {
            let path = arch(x(bow.left()), x(bow.right()), foot, ARC * bow.level as f64);
            *(if bow.is_further { &mut dashed } else { &mut self.paths }) += &path;
            let _ = write!(self.paths, "M{} {}l3 5l3 -5", x(bow.to) - 3.0, foot - 5.0);
        }
        if !dashed.is_empty() {
            let style = r#"class="plain" fill="none" stroke="black" stroke-width="1.3" stroke-dasharray="4 3""#;
            let _ = write!(self.texts, r#"<path {style} d="{dashed}"/>"#);
        }
        for bow in bows {
            let (centre, y) = ((x(bow.from) + x(bow.to)) / 2.0, foot - ARC * bow.level as f64);
            let room = 7.5 * width(&bow.relation) as f64 + 4.0;
            let (left, top) = (centre - room / 2.0, y - 7.0);
            let _ = write!(self.texts, r#"<rect x="{left}" y="{top}" width="{room}" height="14" fill="white"/>"#);
            self.text(centre, y + 4.0, r#" font-size="12""#, &escaped(&bow.relation));
        }
        words
    }

    fn diagram(&mut self, diagram: &Diagram, marks: &Marks, top: f64) -> (f64, f64) {
        let x = |label: &Label| label.centre() * CELL;
        let top = self.dependencies(&diagram.dependencies, top);
        let overlinks = OVERLINK * height(&diagram.overlinks) as f64;
        let base = top + LINE * (diagram.rows_above() + 1) as f64 + overlinks;
        for Bow { ends: (left, right), level, .. } in &diagram.overlinks {
            let (left, right) = (x(&diagram.wires[*left]), x(&diagram.wires[*right]));
            self.paths += &arch(left, right, base - 13.0, OVERLINK * *level as f64);
        }
        for (column, word) in diagram.words.iter().enumerate() {
            self.word(x(&word.label), top + LINE, &word.label.text, marks.words.get(column));
            if let (Some(first), Some(last)) =
                (diagram.wires[word.wires.clone()].first(), diagram.wires[word.wires.clone()].last())
            {
                // A rule shows which wires are the word's.
                let (from, to) = (first.left as f64 * CELL, (last.left + width(&last.text)) as f64 * CELL);
                let _ = write!(self.texts, r#"<path stroke="silver" d="M{from} {}H{to}"/>"#, top + LINE + 6.0);
            }
            if let Some(note) = &word.note {
                self.text(x(note), top + 2.0 * LINE, "", &escaped(&note.text));
            } else if word.wires.is_empty() {
                self.text(x(&word.label), base, r#" fill="gray""#, "1");
            }
        }
        for fork in &diagram.forks {
            let at = |(cell, level): (usize, usize)| ((cell as f64 + 0.5) * CELL, base - LINE * level as f64);
            let (x, y) = at(fork.place);
            self.text(x, y, "", &fork.sign.to_string());
            for (child_x, child_y) in fork.children.map(at) {
                let _ = write!(
                    self.paths,
                    "M{} {}H{child_x}V{}",
                    x + 8.0 * (child_x - x).signum(),
                    y - 5.0,
                    child_y - 14.0
                );
            }
        }
        for wire in &diagram.wires {
            let (name, marks) = superscript(&wire.text);
            let marks =
                if marks.is_empty() { marks } else { format!(r#"<tspan dy="-5" font-size="11">{marks}</tspan>"#) };
            self.text(x(wire), base, "", &(escaped(name) + &marks));
        }
        let (y, bottom) = (base + 6.0, base + 6.0 + CUP * (diagram.depth + 1) as f64);
        for cup in &diagram.cups {
            let (left, right, depth) =
                (x(&diagram.wires[cup.left]), x(&diagram.wires[cup.right]), CUP * cup.depth as f64);
            let (low, r) = (y + depth, ((right - left) / 2.0).min(CUP));
            let path = format!("M{left} {y}V{}q0 {r} {r} {r}H{}q{r} 0 {r} -{r}V{y}", low - r, right - r);
            self.path(&path, marks.wires.get(cup.right));
        }
        for &wire in &diagram.free {
            self.line((x(&diagram.wires[wire]), y), (x(&diagram.wires[wire]), bottom), marks.wires.get(wire));
        }
        (diagram.width as f64 * CELL, bottom)
    }

    fn tree(&mut self, outline: &Outline, marks: &Marks, top: f64) -> (f64, f64) {
        let y = |level: usize| top + LINE + 2.0 * LINE * (outline.height - level) as f64;
        for branch in &outline.branches {
            let (x, own, half) = (branch.x * CELL, y(branch.level), width(&branch.label) as f64 * CELL / 2.0);
            let mark = marks.nodes.get(branch.index).filter(|_| !branch.is_word);
            if let Some(parent) = branch.parent.map(|parent| &outline.branches[parent]) {
                self.line((parent.x * CELL, y(parent.level) + 6.0), (x, own - 16.0), mark);
            }
            // A branch of a discontinuous tree may pass behind a label.
            let _ = write!(
                self.texts,
                r#"<rect x="{}" y="{}" width="{}" height="18" fill="white"/>"#,
                x - half,
                own - 14.0,
                2.0 * half
            );
            if branch.is_word {
                self.word(x, own, &branch.label, marks.words.get(branch.index));
            } else {
                let class = if mark.is_some_and(|mark| mark.changed) { r#" class="changed""# } else { "" };
                self.text(x, own, class, &escaped(&branch.label));
            }
        }
        (outline.width * CELL, y(0))
    }
}

/// One document on one line, with the pictures one below the other.
pub(super) fn document(pictures: &[Picture]) -> String {
    let (mut canvas, mut right, mut top) = (Canvas::default(), 0f64, 0.0);
    for picture in pictures {
        let (width, bottom) = canvas.picture(picture, &Marks::default(), top);
        (right, top) = (right.max(width), bottom + MARGIN);
        if let Some(caption) = &picture.caption {
            canvas.text(0.0, top + MARGIN, r#" text-anchor="start" fill="dimgray""#, &escaped(caption));
            (right, top) = (right.max(super::width(caption) as f64 * CELL), top + LINE);
        }
    }
    let (width, Canvas { paths, texts, .. }) = (right + 2.0 * MARGIN, canvas);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{top}" viewBox="-{MARGIN} 0 {width} {top}" {FONT}><rect x="-{MARGIN}" width="{width}" height="{top}" fill="white"/><path fill="none" stroke="black" stroke-width="1.3" d="{paths}"/>{texts}</svg>"#
    ) + "\n"
}

/// An element with no colours of its own that a style sheet cannot replace.
pub(super) fn figure(picture: &Picture, marks: &Marks) -> String {
    let mut canvas = Canvas::default();
    let (right, bottom) = canvas.picture(picture, marks, 0.0);
    let (width, height, Canvas { paths, marked, texts }) = (right + 2.0 * MARGIN, bottom + MARGIN, canvas);
    format!(
        r#"<svg width="{width}" height="{height}" viewBox="-{MARGIN} 0 {width} {height}" {FONT}><path class="plain" d="{paths}"/>{marked}{texts}</svg>"#
    )
}
