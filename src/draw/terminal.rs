//! Pictures in box-drawing characters.

use std::fmt::Write;

use super::bows::{Bow, height};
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
        at = label.left + label.width;
    }
    line + "\n"
}

pub(super) fn diagram(diagram: &Diagram) -> String {
    let Diagram { words, wires, cups, free, .. } = diagram;
    let rows = diagram.depth.max(usize::from(!free.is_empty()));
    let arches = height(&diagram.dependencies) + height(&diagram.overlinks);
    if diagram.width.saturating_mul(rows + arches + diagram.rows_above() + 1) > MOST_CELLS {
        return listing(diagram);
    }
    let empty = words.iter().filter(|word| word.wires.is_empty() && word.note.is_none());
    let units: Vec<Label> = empty.map(|word| Label { text: "1".into(), left: word.label.middle(), width: 1 }).collect();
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
    let mut text = dependencies(diagram) + &line(words.iter().map(|word| &word.label));
    text += &lines(arched(&diagram.overlinks, diagram.width).into_iter().rev());
    if words.iter().any(|word| word.note.is_some()) {
        text += &line(words.iter().filter_map(|word| word.note.as_ref()));
    }
    text + &lines(forks(diagram).into_iter().rev()) + &line(types.into_iter()) + &lines(grid.into_iter())
}

fn lines(grid: impl Iterator<Item = Vec<char>>) -> String {
    grid.map(|row| format!("{}\n", String::from_iter(row).trim_end())).collect()
}

/// The rows of some bows, from their feet up.
fn arched(bows: &[Bow], width: usize) -> Vec<Vec<char>> {
    let mut grid = vec![vec![' '; width + 1]; height(bows)];
    for bow in bows {
        let (row, line) = (&mut grid[bow.level - 1], if bow.is_further { '┄' } else { '─' });
        row[bow.left() + 1..bow.right()].fill(line);
        // Overlinks may share a wire.
        row[bow.left()] = if row[bow.left()] == ' ' { '╭' } else { '┬' };
        row[bow.right()] = if row[bow.right()] == ' ' { '╮' } else { '┬' };
    }
    for bow in bows {
        for row in &mut grid[..bow.level - 1] {
            for cell in [bow.from, bow.to] {
                row[cell] = match row[cell] {
                    '╭' | '├' => '├',
                    '╮' | '┤' => '┤',
                    _ if bow.is_further => '┆',
                    _ => '│',
                };
            }
        }
    }
    grid
}

/// The arcs with their relations, and under them a row of arrows.
fn dependencies(diagram: &Diagram) -> String {
    let bows = &diagram.dependencies;
    let mut feet = vec![' '; diagram.width + 1];
    let mut rows = Vec::from_iter(
        arched(bows, diagram.width).into_iter().map(|row| Vec::from_iter(row.into_iter().map(String::from))),
    );
    for bow in bows {
        (feet[bow.from], feet[bow.to]) = (if bow.is_further { '┆' } else { '│' }, '↓');
        let room = width(&bow.relation);
        let cells = &mut rows[bow.level - 1][(bow.left() + bow.right() + 1 - room) / 2..][..room];
        cells.fill(String::new());
        cells.first_mut().into_iter().for_each(|first| first.clone_from(&bow.relation));
    }
    let rows = rows.into_iter().rev().map(|row| row.concat().chars().collect());
    lines(rows.chain((!bows.is_empty()).then_some(feet)))
}

/// The rows of the forks, from the wires up.
fn forks(diagram: &Diagram) -> Vec<Vec<char>> {
    let mut grid = Vec::new();
    for fork in &diagram.forks {
        let ((cell, level), [(left, _), (right, _)]) = (fork.place, fork.children);
        grid.resize(grid.len().max(level), vec![' '; diagram.width + 1]);
        for (cell, own) in fork.children {
            grid[own..level].iter_mut().for_each(|row| row[cell] = '│');
        }
        let row = &mut grid[level - 1];
        row[left..right].fill('─');
        (row[left], row[right], row[cell]) = ('╭', '╮', fork.sign);
    }
    grid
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
    for Bow { relation, ends: (head, dependent), .. } in &diagram.dependencies {
        let _ =
            write!(text, "\n{relation}({},{})", diagram.words[*head].label.text, diagram.words[*dependent].label.text);
    }
    text + "\n"
}

/// Brackets, on one line if that is short, and otherwise indented.
pub(super) fn tree(outline: &Outline) -> String {
    const LINE: usize = 100;
    if width(&outline.brackets) <= LINE || outline.height * outline.branches.len() > MOST_CELLS {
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
