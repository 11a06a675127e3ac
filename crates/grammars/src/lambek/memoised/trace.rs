//! The items of a Lambek sentence as a reader would write them. Their switch graphs are left out.

use underlink_core::__private::{Described, Trace, trace};

use super::{Item, Memoised};
use crate::Result;
use crate::formalism::Meter;
use crate::lambek::step::Row;
use crate::lambek::{Sentence, Step};

/// The agenda's run on a sentence.
pub fn trace_lambek(sentence: &Sentence, label: &dyn Fn(&Step) -> String, most: usize, meter: &Meter) -> Result<Trace> {
    let system = Memoised(Row::new(sentence, meter)?);
    let row = &system.0;
    let literals = sentence.choices.iter().flat_map(|choice| sentence.frame(choice).literals);
    let names: Vec<String> =
        literals.map(|(atom, z)| format!("{atom}{}", if z % 2 == 0 { '•' } else { '°' })).collect();
    let name = |literal: u32| &names[literal as usize];
    let words_of = |literal: u32| sentence.choices[row.at(literal).choice as usize].words.clone();
    // A point lies between two words, or inside an entry.
    let words_at = |point: u32| match row.starting[point as usize].first() {
        Some(&literal) if point > row.end => words_of(literal),
        _ => point as usize..point as usize,
    };
    let describe = |item: &Item| -> Described {
        let (label, first, last) = match item {
            Item::Linked(linked) => ("Linked".to_owned(), words_at(linked.from), words_at(linked.to)),
            Item::Opened(left, linked) => (format!("Opened({})", name(*left)), words_of(*left), words_at(linked.to)),
            Item::Arc(arc) => {
                (format!("Arc({}, {})", name(arc.left), name(arc.right)), words_of(arc.left), words_of(arc.right))
            }
        };
        let end = last.end.min(sentence.words.len());
        (label, std::iter::once(first.start.min(end)..end).collect())
    };
    trace(&system, &describe, label, most, meter)
}
