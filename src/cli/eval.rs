//! `underlink eval`

use std::io::{self, Write};

use clap::Args;
use serde_json::json;

use super::Run;
use super::corpus::Corpora;
use super::options::{BudgetOptions, GrammarOptions, Plain};
use crate::corpus::Evaluation;
use crate::{Error, Grammar};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    corpora: Corpora,
    #[command(flatten)]
    grammar: GrammarOptions,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Plain,
    #[command(flatten)]
    budget: BudgetOptions,
}

/// A key of the JSON, as people write it.
fn label(key: &str) -> String {
    let word = |word: &str| if matches!(word, "f1" | "uas" | "las") { word.to_uppercase() } else { word.into() };
    Vec::from_iter(key.split('_').map(word)).join(" ")
}

pub fn run(arguments: Arguments) -> Run {
    arguments.corpora.paths().iter().try_for_each(|path| arguments.grammar.check_input(Some(path)))?;
    let (grammar, budget, mut scores) = (arguments.grammar.load()?, arguments.budget.budget(), Evaluation::default());
    if !matches!(grammar, Grammar::Model(_) | Grammar::Pregroup(_)) {
        return Err(Error::unsupported("eval needs a .model or a .pg dictionary").into());
    }
    let status = arguments
        .corpora
        .each(arguments.grammar.encoding(), |example| Ok(scores.test(&grammar, &example, &budget)?))?;
    let mut shares = vec![
        ("word_accuracy", scores.word_accuracy()),
        ("exact_sentences", scores.exact_sentences()),
        ("link_f1", scores.link_f1()),
        ("coverage", scores.coverage()),
    ];
    if let Some(phrases) = scores.phrases() {
        shares.extend([
            ("phrase_precision", phrases.precision),
            ("phrase_recall", phrases.recall),
            ("phrase_f1", phrases.f1),
            ("right_sentences", phrases.sentences),
            ("right_long_sentences", phrases.long_sentences),
        ]);
    }
    if let Some(found) = scores.dependencies() {
        shares.extend([("uas", found.uas), ("las", found.las), ("las_ceiling", found.las_ceiling)]);
        shares.extend(found.class_accuracy.map(|share| ("class_accuracy", share)));
    }
    let out = &mut io::stdout().lock();
    match arguments.format {
        Plain::Json => {
            let mut object = json!({"sentences": scores.sentences, "planar": scores.planar});
            shares.into_iter().for_each(|(name, share)| object[name] = share.into());
            writeln!(out, "{object}")?;
        }
        Plain::Text => {
            writeln!(out, "sentences            {} ({} with a planar analysis)", scores.sentences, scores.planar)?;
            shares.iter().try_for_each(|(name, share)| writeln!(out, "{:20} {:.1}%", label(name), 100.0 * share))?;
        }
    }
    Ok(status)
}
