//! Proof nets: each category over its tree of ⊗ and ℘, with axiom links beneath.

use super::diagram::{Column, Diagram, Fork, Prong};
use crate::lambek::Reading;
use crate::plumbing::Frame;
use crate::{Error, Result};

pub(super) fn layout(words: &[impl AsRef<str>], reading: &Reading) -> Result<Diagram> {
    let mut parts = Vec::new();
    for (range, category) in &reading.premises {
        let words = words.get(range.clone()).ok_or_else(|| Error::input("the reading is not of these words"))?;
        parts.push((words.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(" "), category, Frame::new(category, 0)));
    }
    parts.push(("⇒".into(), &reading.goal, Frame::new(&reading.goal, 1)));
    let columns = parts.iter().map(|(word, category, frame)| {
        let wires = frame.literals.iter().map(|(atom, z)| format!("{atom}{}", if z % 2 == 0 { '•' } else { '°' }));
        Column { word: word.clone(), note: Some(category.to_string()), wires: wires.collect() }
    });
    let mut diagram = Diagram::new(columns, &reading.links)?;
    for (word, (_, _, frame)) in diagram.words.iter().zip(&parts) {
        let mut prongs = Vec::new();
        for node in &frame.nodes {
            let Some(children) = node.children().map(|children| children.map(|child| prongs[child])) else {
                prongs.push(Prong::Wire(word.wires.start + node.literals.start));
                continue;
            };
            let sign = if node.is_par() { '℘' } else { '⊗' };
            prongs.push(Prong::Fork(diagram.forks.len()));
            diagram.forks.push(Fork { sign, prongs: children, place: (0, 0), children: [(0, 0); 2] });
        }
    }
    Ok(diagram.for_terminal())
}
