//! The elements of one picture, in layers, so that what they share is written once. A page has thousands of pictures.

use std::fmt::Write;

use super::escaped;
use crate::draw::{Handle, Mark, Title, superscript, width};

/// The width of a cell, in pixels.
pub(super) const CELL: f64 = 8.5;
/// How far adjoints are raised, and how wide each is.
const RAISE: i64 = 5;
const ADJOINT: f64 = 6.5;

/// A place in whole pixels. The words' baseline is at the height 0.
pub(super) type Point = (i64, i64);

pub(super) fn pixels(cells: f64) -> i64 {
    (cells * CELL).round() as i64
}

/// Characters on one line, each with its own place.
#[derive(Default)]
struct Glyphs {
    y: i64,
    places: Vec<String>,
    text: String,
}

impl Glyphs {
    fn add(&mut self, text: &str, (left, y): (f64, i64), step: f64) {
        self.places.extend((0..text.chars().count()).map(|at| format!("{:.0}", left + step * (at as f64 + 0.5))));
        self.text += &escaped(text);
        self.y = y;
    }

    fn element(&self, class: &str) -> Option<String> {
        let Self { y, places, text } = self;
        (!text.is_empty()).then(|| format!(r#"<text class="{class}" y="{y}" x="{}">{text}</text>"#, places.join(" ")))
    }
}

/// Lines that look alike and follow each other are one element.
struct Run {
    attributes: String,
    path: String,
    title: Option<String>,
}

#[derive(Default)]
pub(super) struct Canvas {
    /// A page has a style sheet and a script, so its pictures say less.
    is_for_page: bool,
    /// Paths: under the words, for no wire, and for further dependencies.
    pub rules: String,
    pub plain: String,
    pub dashed: String,
    wires: Vec<Run>,
    /// The code of each wire's title.
    codes: Vec<String>,
    /// Elements: what hides the lines behind text, and then the text.
    paper: String,
    labels: String,
    relations: String,
    words: String,
    word_count: usize,
    names: Glyphs,
    adjoints: Glyphs,
}

fn text((x, y): Point, attributes: &str, markup: &str) -> String {
    let y = if y == 0 { String::new() } else { format!(r#" y="{y}""#) };
    format!(r#"<text x="{x}"{y}{attributes}>{markup}</text>"#)
}

impl Canvas {
    pub fn new(is_for_page: bool) -> Self {
        Self { is_for_page, ..Self::default() }
    }

    /// `path` must move only at its start, since the script takes runs apart there.
    pub fn wire(&mut self, path: String, mark: Option<&Mark>) {
        let Some(mark) = mark else { return self.plain.push_str(&path) };
        let faintest = if mark.changed { 0.5 } else { 0.25 };
        let tenths = (10.0 * (faintest + (1.0 - faintest) * mark.strength.unwrap_or(1.0))).round();
        let mut attributes = String::from(if mark.changed { r#" class="changed""# } else { "" });
        attributes.extend((tenths < 10.0).then(|| format!(r#" opacity=".{tenths}""#)));
        let title = if let Title::Text(text) = &mark.title { Some(escaped(text)) } else { None };
        self.codes.extend(if let Title::Code(code) = &mark.title { Some(escaped(code)) } else { None });
        match self.wires.last_mut() {
            Some(run) if run.attributes == attributes && run.title == title => run.path += &path,
            _ => self.wires.push(Run { attributes, path, title }),
        }
    }

    /// Hides the lines behind text that is `room` pixels wide.
    pub fn clear(&mut self, (x, y): Point, room: i64, size: i64) {
        let (left, top, height) = (x - room / 2, y - size, size + 4);
        let _ = write!(self.paper, r#"<rect x="{left}" y="{top}" width="{room}" height="{height}"/>"#);
    }

    pub fn label(&mut self, place: Point, label: &str, is_changed: bool) {
        self.labels += &text(place, if is_changed { r#" class="changed""# } else { "" }, &escaped(label));
    }

    pub fn relation(&mut self, place: Point, relation: &str) {
        self.clear(place, 15 * width(relation) as i64 / 2 + 4, 10);
        self.relations += &text(place, "", &escaped(relation));
    }

    pub fn word(&mut self, x: i64, word: &str, handle: Option<&Handle>) {
        let mut attributes = String::new();
        if let Some(Handle { position, ty, changed }) = handle {
            // Tab reaches one word, and the arrow keys reach the rest.
            attributes.extend((self.word_count == 0).then_some(r#" tabindex="0""#));
            attributes.extend((*position != self.word_count).then(|| format!(r#" data-word="{position}""#)));
            attributes.extend(ty.as_ref().map(|ty| format!(r#" data-type="{}""#, escaped(ty))));
            attributes.extend(changed.then_some(r#" class="changed""#));
        }
        self.words += &text((x, 0), &attributes, &escaped(word));
        self.word_count += 1;
    }

    /// A simple type. All those of a picture are at one height.
    pub fn simple_type(&mut self, (x, y): Point, simple: &str) {
        let (name, adjoints) = superscript(simple);
        // Other scripts join or combine their letters.
        if self.is_for_page && name.chars().all(|c| c.is_ascii_graphic() || "•°".contains(c)) {
            let room = CELL * width(name) as f64;
            let left = x as f64 - (room + ADJOINT * adjoints.len() as f64) / 2.0;
            self.names.add(name, (left, y), CELL);
            self.adjoints.add(&adjoints, (left + room, y - RAISE), ADJOINT);
        } else if adjoints.is_empty() {
            self.label((x, y), name, false);
        } else {
            let markup = format!(r#"{}<tspan dy="-{RAISE}" font-size="11">{adjoints}</tspan>"#, escaped(name));
            self.labels += &text((x, y), "", &markup);
        }
    }

    /// The layers, from the back.
    pub fn markup(&self) -> String {
        const STROKE: &str = r#" fill="none" stroke="currentColor" stroke-width="1.3""#;
        let own = |style: String| if self.is_for_page { String::new() } else { style };
        let path = |class: &str, style: &str, path: &str| {
            (!path.is_empty())
                .then(|| format!(r#"<path class="{class}"{} d="{path}"/>"#, own(format!("{STROKE}{style}"))))
        };
        let group = |class: &str, style: &str, elements: &str| {
            (!elements.is_empty()).then(|| format!(r#"<g class="{class}"{}>{elements}</g>"#, own(style.into())))
        };
        let layers = [
            path("rules", r#" opacity="0.25""#, &self.rules),
            path("plain", "", &self.plain),
            path("dashed", r#" stroke-dasharray="4 3""#, &self.dashed),
            self.marked_wires(),
            group("paper", r#" fill="white""#, &self.paper),
            group("relations", r#" font-size="12""#, &self.relations),
            group("labels", "", &self.labels),
            group("words", r#" font-weight="bold""#, &self.words),
            self.names.element("names"),
            self.adjoints.element("adjoints"),
        ];
        layers.into_iter().flatten().collect()
    }

    fn marked_wires(&self) -> Option<String> {
        let element = |Run { attributes, path, title }: &Run| match title {
            Some(title) => format!(r#"<path{attributes} d="{path}"><title>{title}</title></path>"#),
            None => format!(r#"<path{attributes} d="{path}"/>"#),
        };
        let codes =
            if self.codes.is_empty() { String::new() } else { format!(r#" data-ends="{}""#, self.codes.join(" ")) };
        let elements = String::from_iter(self.wires.iter().map(element));
        (!elements.is_empty()).then(|| format!(r#"<g class="wires"{codes}>{elements}</g>"#))
    }
}
