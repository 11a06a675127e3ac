//! The items of a pregroup sentence as a reader would write them.

use underlink_core::__private::{Described, Trace, trace};

use super::{Item, System};
use crate::Result;
use crate::formalism::Meter;
use crate::pregroup::columns::{Columns, NONE};
use crate::pregroup::trie::Tries;
use crate::pregroup::{Sentence, Simple, Step, Type};

/// The agenda's run on a sentence that is [written out](Sentence::written_out).
pub fn trace_pregroup(
    sentence: &Sentence,
    label: &dyn Fn(&Step) -> String,
    most: usize,
    meter: &Meter,
) -> Result<Trace> {
    let system = System::new(Columns::new(sentence, meter)?);
    let names = Names::new(&system.columns);
    trace(&system, &|item| names.describe(*item), label, most, meter)
}

struct Names<'a> {
    columns: &'a Columns<'a>,
    /// By its number, each simple type that is no glue.
    simples: Vec<Option<Simple>>,
}

impl<'a> Names<'a> {
    fn new(columns: &'a Columns<'a>) -> Self {
        let (sentence, mut simples) = (columns.sentence, vec![None; columns.alphabet.len()]);
        // A word that is spread over several columns has one simple type in each.
        let places = columns.all.chunk_by(|a, b| a.word == b.word).flat_map(|own| own.iter().enumerate());
        for (place, column) in places {
            let types: Vec<Type> = match sentence.entries.get(column.word as usize) {
                Some(entries) => entries.iter().map(|entry| entry.ty.clone()).collect(),
                None => sentence.targets.iter().map(|target| target.ty.right()).collect(),
            };
            for (choice, ty) in column.choices.clone().zip(&types) {
                let numbers = columns.simples_of(choice).iter().filter(|&&number| !columns.is_glue(number));
                for (&number, simple) in numbers.zip(ty.simples().iter().skip(place)) {
                    simples[number as usize] = Some(simple.clone()).filter(|simple| !simple.base.contains(' '));
                }
            }
        }
        Self { columns, simples }
    }

    /// The word of an affix, and its simple types from the last that was added. The start of the sentence has no word.
    fn affix(&self, tries: &Tries, node: u32) -> (Option<usize>, Vec<Simple>) {
        let path = std::iter::successors(tries.get(node as usize), |affix| tries.get(affix.parent as usize));
        let simples = path.filter(|affix| affix.parent != NONE).filter_map(|a| self.simples[a.simple as usize].clone());
        let word = tries.get(node as usize).map(|affix| self.columns.all[affix.column as usize].word as usize);
        (word, simples.collect())
    }

    fn describe(&self, item: Item) -> Described {
        let Columns { prefixes, suffixes, suffix_in, sentence, .. } = self.columns;
        let (name, left, (tries, right)) = match item {
            Item::Span { slot, prefix } => ("Span", suffix_in[slot as usize], (prefixes, prefix)),
            Item::Arc { suffix, prefix } => ("Arc", suffix, (prefixes, prefix)),
            Item::Below { slot, suffix } => ("Below", suffix_in[slot as usize], (suffixes, suffix)),
        };
        let ((first, left), (last, mut right)) = (self.affix(suffixes, left), self.affix(tries, right));
        let is_below = matches!(item, Item::Below { .. });
        if !is_below {
            right.reverse();
        }
        let words = sentence.words.len();
        let start = first.map_or(0, |word| word.saturating_add(usize::from(left.is_empty()))).min(words);
        let end = last.map_or(0, |word| word.saturating_add(usize::from(is_below || !right.is_empty()))).min(words);
        let written = |simples: Vec<Simple>| match simples.is_empty() {
            true => "ε".to_owned(),
            false => Type::from_iter(simples).to_string(),
        };
        (format!("{name}({}, {})", written(left), written(right)), std::iter::once(start.min(end)..end).collect())
    }
}
