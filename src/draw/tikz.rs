//! TikZ to paste and edit: a named node for each label, and a line for each link.

use std::fmt::Write;

use super::diagram::Diagram;
use super::superscript;
use super::tree::Outline;

/// A unit of x is one cell of typewriter text.
const BEGIN: &str =
    "\\begin{tikzpicture}[x=0.58em, y=1.6em, font=\\ttfamily, inner sep=1pt, text height=1.7ex, text depth=0.4ex]\n";
const END: &str = "\\end{tikzpicture}\n";

fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        // By code, which is right in a typewriter font in every encoding.
        '\\' | '{' | '}' | '~' | '^' | '_' | '"' => format!("\\symbol{{{}}}", c as u32),
        '#' | '$' | '%' | '&' => format!("\\{c}"),
        // No ligatures.
        '<' | '>' | '`' | '-' => format!("{{{c}}}"),
        '⊗' => "$\\otimes$".into(),
        '℘' => "$\\wp$".into(),
        '•' => "$^\\bullet$".into(),
        '°' => "$^\\circ$".into(),
        '⇒' => "$\\Rightarrow$".into(),
        'π' => "$\\pi$".into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}

pub(super) fn diagram(diagram: &Diagram) -> String {
    let (mut text, top) = (BEGIN.to_owned(), diagram.rows_above());
    for word in &diagram.words {
        let _ = write!(text, "  \\node at ({}, {top}) {{{}}};", word.label.centre(), escaped(&word.label.text));
        if let Some(note) = &word.note {
            let _ = write!(text, " \\node at ({}, {}) {{{}}};", note.centre(), top - 1, escaped(&note.text));
        }
        for (index, wire) in word.wires.clone().zip(&diagram.wires[word.wires.clone()]) {
            let (name, marks) = superscript(&wire.text);
            let marks = if marks.is_empty() { marks } else { format!("$^{{{marks}}}$") };
            let _ = write!(text, " \\node (t{index}) at ({}, 0) {{{}{marks}}};", wire.centre(), escaped(name));
        }
        text.push('\n');
    }
    for fork in &diagram.forks {
        let _ = write!(
            text,
            "  \\node (f) at ({}.5, {}) {{{}}};",
            fork.place.0,
            fork.place.1,
            escaped(&fork.sign.to_string())
        );
        let [(left, a), (right, b)] = fork.children;
        let _ = writeln!(text, " \\draw (f) -| ({left}.5, {a}.4) (f) -| ({right}.5, {b}.4);");
    }
    for cup in &diagram.cups {
        let _ = writeln!(
            text,
            "  \\draw[rounded corners] (t{}.south) -- ++(0, -{}) -| (t{}.south);",
            cup.left,
            cup.depth as f64 / 2.0,
            cup.right
        );
    }
    for wire in &diagram.free {
        let _ = writeln!(text, "  \\draw (t{wire}.south) -- ++(0, -{});", (diagram.depth + 1) as f64 / 2.0);
    }
    text + END
}

pub(super) fn tree(outline: &Outline) -> String {
    let mut text = BEGIN.to_owned();
    for (index, branch) in outline.branches.iter().enumerate() {
        let _ = write!(
            text,
            "  \\node (n{index}) at ({:.1}, {}) {{{}}};",
            branch.x,
            1.5 * branch.level as f64,
            escaped(&branch.label)
        );
        text +=
            &branch.parent.map_or("\n".into(), |parent| format!(" \\draw (n{parent}.south) -- (n{index}.north);\n"));
    }
    text + END
}
