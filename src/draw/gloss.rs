//! Which gloss belongs under which word.

use super::diagram::Label;
use super::{Layout, visible};
use crate::__private::quote;
use crate::{Error, Result};

/// Stands for no gloss.
const BLANK: &str = "_";

pub(super) fn add(layout: &mut Layout, glosses: &[String]) -> Result<()> {
    match layout {
        Layout::Diagram(diagram) => {
            // A proof net, whose words have notes, ends with its goal.
            let is_net = diagram.words.last().is_some_and(|word| word.note.is_some());
            let words = &diagram.words[..diagram.words.len() - usize::from(is_net)];
            let aligned = aligned(&Vec::from_iter(words.iter().map(|word| word.label.text.as_str())), glosses)?;
            diagram.words.iter_mut().zip(aligned).for_each(|(word, gloss)| word.gloss = gloss.map(Label::new));
        }
        Layout::Tree(outline) => {
            let words = Vec::from_iter(outline.leaves.iter().copied().filter(|&leaf| outline.branches[leaf].is_word));
            let labels = Vec::from_iter(words.iter().map(|&word| outline.branches[word].label.as_str()));
            for (&word, gloss) in words.iter().zip(aligned(&labels, glosses)?) {
                outline.branches[word].gloss = gloss;
            }
        }
    }
    Ok(())
}

/// The gloss of each label. A phrase takes one for each of its words, and a silent word takes none.
fn aligned(labels: &[&str], glosses: &[String]) -> Result<Vec<Option<String>>> {
    let is_silent = |label: &str| label.starts_with('[') && label.ends_with(']');
    let written = labels.iter().enumerate().filter(|(_, label)| !is_silent(label));
    let mut words = Vec::from_iter(written.flat_map(|(at, label)| label.split(' ').map(move |word| (at, word))));
    let all = Vec::from_iter(words.iter().map(|(_, word)| *word));
    if glosses.len() != all.len() {
        words.retain(|(_, word)| word.contains(char::is_alphanumeric));
    }
    if glosses.len() != words.len() {
        let fewer =
            if words.len() < all.len() { format!(", or {} with no punctuation", words.len()) } else { String::new() };
        let (given, wanted, all) = (glosses.len(), all.len(), all.join(" "));
        let items = if given == 1 { "item" } else { "items" };
        return Err(Error::input(format!("the gloss has {given} {items}, and {} needs {wanted}{fewer}", quote(&all))));
    }
    let mut parts = vec![Vec::new(); labels.len()];
    for ((at, _), gloss) in words.into_iter().zip(glosses).filter(|(_, gloss)| *gloss != BLANK) {
        parts[at].push(visible(gloss));
    }
    Ok(parts.into_iter().map(|parts| (!parts.is_empty()).then(|| parts.join(" "))).collect())
}
