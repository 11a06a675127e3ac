//! `underlink parse`

use std::path::PathBuf;
use std::sync::OnceLock;

use clap::Args;

use super::input::Input;
use super::options::{GrammarOptions, QueryOptions};
use super::{Run, batch};
use crate::format::{read_id, read_record};
use crate::{Error, Sentence};

#[derive(Args)]
pub struct Arguments {
    /// Sentences; with none, they are read from --input or standard input
    #[arg(value_name = "SENTENCE")]
    sentences: Vec<String>,
    /// A file with one sentence a line, or tagged sentences in .jsonl
    #[arg(short, long, value_name = "FILE", conflicts_with = "sentences")]
    input: Option<PathBuf>,
    #[command(flatten)]
    grammar: GrammarOptions,
    #[command(flatten)]
    query: QueryOptions,
}

pub fn run(arguments: Arguments) -> Run {
    let options = &arguments.grammar;
    // The built-in grammar is loaded only if some line is plain text.
    let (grammar, mut targets) = (OnceLock::new(), None);
    if options.grammar.is_some() {
        let _ = grammar.set(Ok(options.load()?));
    } else {
        targets = options.targets()?;
    }
    let input = Input::open(arguments.sentences, arguments.input.as_deref())?;
    let origin = input.origin.clone();
    if options.grammar.is_some() && origin.is_tagged() {
        return Err(Error::input("tagged sentences bring their own types; leave out --grammar").into());
    }
    batch::run(input, &arguments.query, |line| {
        if options.grammar.is_some() || !origin.has_tagged(line) {
            let grammar = grammar.get_or_init(|| options.load()).as_ref().map_err(Error::clone);
            return (None, grammar.and_then(|grammar| options.sentence(grammar, line)));
        }
        match read_record(line) {
            Ok((id, mut sentence)) => {
                targets.iter().for_each(|targets| sentence.set_targets(targets.clone()));
                (id, Ok(Sentence::Pregroup(sentence)))
            }
            Err(error) => (read_id(line), Err(error)),
        }
    })
}
