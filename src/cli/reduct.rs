//! `underlink reduct`

use std::io::{self, Write};

use clap::Args;

use super::options::{BudgetOptions, GrammarOptions};
use super::{Run, Status, tell, warn};
use crate::format::{Record, read_tagged};
use crate::{Grammar, Query, Sentence};

#[derive(Args)]
pub struct Arguments {
    /// The sentence; with no --grammar, it may be a line of tagged JSON
    sentence: String,
    #[command(flatten)]
    grammar: GrammarOptions,
    #[command(flatten)]
    budget: BudgetOptions,
}

pub fn run(arguments: Arguments) -> Run {
    let Arguments { sentence: text, grammar: options, budget } = arguments;
    let mut has_model = false;
    let sentence = if !options.is_given() && text.trim_start().starts_with('{') {
        let mut sentence = read_tagged(&text)?;
        options.targets()?.into_iter().for_each(|targets| sentence.set_targets(targets));
        Sentence::Pregroup(sentence)
    } else {
        let grammar = options.load()?;
        has_model = matches!(grammar, Grammar::Model(_));
        options.sentence(&grammar, &Record::new(&text), &budget.budget())?
    };
    let doubts = Record::new(text).warnings((!has_model).then_some(&sentence), &budget.budget());
    doubts.iter().chain(sentence.warnings()).for_each(warn);
    let reduct = sentence.reduct(&Query::new().budget(budget.budget()))?;
    if reduct.origins.is_empty() {
        tell("note: the sentence has no parse, so its reduct derives nothing");
    }
    reduct.format_warning().iter().for_each(warn);
    io::stdout().write_all(reduct.to_file().0.as_bytes())?;
    Ok(Status::Complete)
}
