//! `underlink parse`

use std::path::PathBuf;
use std::sync::OnceLock;

use clap::Args;

use super::input::{ColumnOption, Input, source};
use super::lattices::LatticeOptions;
use super::options::{GrammarOptions, QueryOptions};
use super::{Run, batch};
use crate::format::{is_lattice, read_lattice};
use crate::plumbing::{read_id, read_record};
use crate::report::Format;
use crate::{Error, Grammar, Sentence};

#[derive(Args)]
pub struct Arguments {
    /// Sentences; with none, they are read from --input or standard input
    #[arg(value_name = "SENTENCE")]
    sentences: Vec<String>,
    /// A file with one sentence a line, a table, CoNLL-U, tagged sentences or word lattices in JSON, or a recogniser's lattices
    #[arg(short, long, value_name = "FILE", conflicts_with = "sentences")]
    input: Option<PathBuf>,
    /// The input is prose: find its sentences. A blank line ends a paragraph, and other line ends are spaces
    #[arg(long, conflicts_with = "lattices")]
    split: bool,
    /// In JSON or CoNLL-U, say where each word stands in its line or argument, or with --split in the whole text
    #[arg(long, conflicts_with = "lattices")]
    offsets: bool,
    #[command(flatten)]
    column: ColumnOption,
    #[command(flatten)]
    grammar: GrammarOptions,
    #[command(flatten)]
    query: QueryOptions,
    #[command(flatten)]
    lattices: LatticeOptions,
}

pub fn run(arguments: Arguments) -> Run {
    let options = &arguments.grammar;
    if arguments.offsets && !matches!(arguments.query.format, Format::Json | Format::Conllu) {
        return Err(Error::input("--offsets needs --format json or conllu").into());
    } else if arguments.sentences.is_empty() {
        options.check_input(arguments.input.as_deref())?;
    } else if arguments.lattices.are_given() {
        return Err(Error::input(
            "--openfst and the other options for lattices need one from --input or standard input",
        )
        .into());
    } else if arguments.column.column.is_some() {
        return Err(Error::input("--column needs a table from --input or standard input").into());
    }
    // The built-in grammar is loaded only if some line is plain text.
    let (grammar, mut targets) = (OnceLock::new(), None);
    if options.is_given() {
        let _ = grammar.set(Ok(options.load()?));
    } else {
        targets = options.targets()?;
    }
    let loaded = || grammar.get_or_init(|| options.load()).as_ref().map_err(Error::clone);
    let reads_characters = matches!(grammar.get(), Some(Ok(given)) if given.reads_characters());
    let layout = Some(arguments.column.layout().split(arguments.split).verbatim(reads_characters));
    let mut input = if arguments.sentences.is_empty() {
        let path = arguments.input.as_deref();
        let (mut lines, origin) = source(path, options.encoding())?;
        if arguments.lattices.apply_to(path, &mut lines, arguments.split || arguments.column.column.is_some()) {
            let lattices = arguments.lattices.reader(loaded()?)?.read(lines);
            return batch::run_lattices(lattices, &origin, &arguments.query, loaded()?);
        }
        Input::of(lines, origin, layout)?
    } else if arguments.split {
        Input::prose(&arguments.sentences)
    } else {
        Input::open(arguments.sentences, None, None, layout.filter(|_| !reads_characters))?
    };
    let is_text = options.is_given() || arguments.split;
    let has_own_types =
        || Error::input("tagged sentences bring their own types; leave out --grammar, --override and --split");
    if is_text
        && !reads_characters
        && input.origin.is_tagged()
        && input.first_is(|line| line.contains("\"types\"") && !is_lattice(line))
    {
        return Err(has_own_types().into());
    }
    input.origin.has_model = matches!(grammar.get(), None | Some(Ok(Grammar::Model(_))));
    input.origin.shows_offsets = arguments.offsets;
    let origin = input.origin.clone();
    batch::run(input, &arguments.query, |record, budget| {
        let line = record.text.as_str();
        let plain = || (None, loaded().and_then(|grammar| options.sentence(grammar, record, budget)));
        if record.is_text() || reads_characters {
            return plain();
        } else if is_lattice(line) {
            return (read_id(line), read_lattice(line).and_then(|lattice| loaded()?.lattice_within(&lattice, budget)));
        } else if is_text && origin.is_tagged() {
            let fault = if line.contains("\"types\"") { None } else { read_lattice(line).err() };
            return (read_id(line), Err(fault.unwrap_or_else(has_own_types)));
        } else if is_text || !origin.has_tagged(line) {
            return plain();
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
