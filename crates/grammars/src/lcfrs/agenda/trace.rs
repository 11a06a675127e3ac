//! The items of a CFG or LCFRS as a reader would write them.

use hashbrown::HashMap;
use underlink_core::__private::{Described, Trace, trace};

use super::Item;
use crate::Result;
use crate::formalism::Meter;
use crate::lcfrs::Sentence;
use crate::lcfrs::binarise::{EMPTY, Tables};
use crate::lcfrs::step::ranges;

/// The agenda's run on a sentence.
pub fn trace_rules(sentence: &Sentence, most: usize, meter: &Meter) -> Result<Trace> {
    let names = Names::new(&sentence.grammar.tables);
    let describe = |item: &Item| -> Described {
        let word = item.bounds.first().and_then(|&start| sentence.words.get(usize::from(start)));
        (names.label(item.symbol, word.map_or("", String::as_str)), ranges(&item.bounds).collect())
    };
    trace(&sentence.system(true, meter)?, &describe, &|_| String::new(), most, meter)
}

struct Names<'a> {
    tables: &'a Tables,
    terminals: HashMap<u32, &'a str>,
    /// The premises of each group.
    groups: HashMap<u32, Vec<u32>>,
}

impl<'a> Names<'a> {
    /// Of a longer group, only the last members are named.
    const MOST_MEMBERS: usize = 8;

    fn new(tables: &'a Tables) -> Self {
        let terminals = tables.terminals.iter().map(|(word, &symbol)| (symbol, word.as_str())).collect();
        let groups = tables.productions().filter(|(production, _)| production.rule.is_none());
        let groups = groups.map(|(group, arity)| (group.head, group.premises[..arity].to_vec())).collect();
        Self { tables, terminals, groups }
    }

    /// A terminal is named by the `word` that it matched, and a group by its members.
    fn label(&self, symbol: u32, word: &str) -> String {
        if self.terminals.contains_key(&symbol) {
            return format!("'{word}'");
        } else if !self.groups.contains_key(&symbol) {
            return self.name(symbol);
        }
        let (mut members, mut open) = (Vec::new(), vec![symbol]);
        while let Some(symbol) = open.pop_if(|_| members.len() < Self::MOST_MEMBERS) {
            match self.groups.get(&symbol) {
                Some(premises) => open.extend(premises),
                None => members.push(self.name(symbol)),
            }
        }
        members.extend((!open.is_empty()).then(|| "…".into()));
        members.reverse();
        format!("⟨{}⟩", members.join(" "))
    }

    fn name(&self, symbol: u32) -> String {
        let nonterminal = self.tables.labels().get(symbol as usize).and_then(Option::as_ref);
        match (nonterminal, self.terminals.get(&symbol)) {
            (Some(label), _) => label.to_string(),
            // Neither a class of characters nor the unknown word has a name to read.
            (_, Some(&word)) if self.tables.characters.is_none() && word != crate::lcfrs::UNKNOWN => {
                format!("'{word}'")
            }
            _ if symbol == EMPTY => "ε".into(),
            _ => "·".into(),
        }
    }
}
