//! Pictures in box-drawing characters.

use std::fmt::Write;

use super::diagram::{Diagram, Label};
use super::tree::Outline;
use super::width;

/// A picture of more cells than this is listed.
const MOST_CELLS: usize = 200_000;

fn line<'a>(labels: impl Iterator<Item = &'a Label>) -> String {
    let (mut line, mut at) = (String::new(), 0);
    for label in labels {
        line.extend(std::iter::repeat_n(' ', label.left.saturating_sub(at)));
        line.push_str(&label.text);
        at = label.left + width(&label.text);
    }
    line + "\n"
}

pub(super) fn diagram(diagram: &Diagram) -> String {
    let Diagram { words, wires, cups, free, .. } = diagram;
    let rows = diagram.depth.max(usize::from(!free.is_empty()));
    if diagram.width.saturating_mul(rows + 2) > MOST_CELLS {
        return listing(diagram);
    }
    let empty = words.iter().filter(|word| word.wires.is_empty());
    let units: Vec<Label> = empty.map(|word| Label { text: "1".into(), left: word.label.middle() }).collect();
    let mut types: Vec<&Label> = wires.iter().chain(&units).collect();
    types.sort_by_key(|label| label.left);

    let mut grid = vec![vec![' '; diagram.width + 1]; rows];
    for cup in cups {
        let (left, right) = (wires[cup.left].middle(), wires[cup.right].middle());
        grid[..cup.depth].iter_mut().for_each(|row| (row[left], row[right]) = ('│', '│'));
        let row = &mut grid[cup.depth - 1];
        row[left..right].fill('─');
        (row[left], row[right]) = ('╰', '╯');
    }
    for &wire in free {
        grid.iter_mut().for_each(|row| row[wires[wire].middle()] = '│');
    }
    let mut text = line(words.iter().map(|word| &word.label)) + &line(types.into_iter());
    for row in grid {
        text += String::from_iter(row).trim_end();
        text.push('\n');
    }
    text
}

fn listing(diagram: &Diagram) -> String {
    let mut text = String::new();
    for word in &diagram.words {
        let names: Vec<&str> = diagram.wires[word.wires.clone()].iter().map(|wire| wire.text.as_str()).collect();
        let _ = writeln!(text, "{} : {}", word.label.text, if names.is_empty() { "1".into() } else { names.join(" ") });
    }
    text += "links:";
    for cup in &diagram.cups {
        let _ = write!(text, " {}-{}", cup.left, cup.right);
    }
    text + "\n"
}

/// Brackets, on one line if that is short, and otherwise indented.
pub(super) fn tree(outline: &Outline) -> String {
    const LINE: usize = 100;
    let cells: usize = outline.branches.iter().map(|branch| branch.depth).sum();
    if width(&outline.brackets) <= LINE || cells > MOST_CELLS {
        return format!("{}\n", outline.brackets);
    }
    // Within words and labels, brackets are escaped.
    let (mut text, mut depth) = (String::new(), 0);
    for c in outline.brackets.chars() {
        if c == '(' && text.pop().is_some() {
            text += &format!("\n{}", "  ".repeat(depth));
        }
        depth = depth + usize::from(c == '(') - usize::from(c == ')');
        text.push(c);
    }
    text + "\n"
}
