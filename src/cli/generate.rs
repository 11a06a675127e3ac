//! `underlink generate`

use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;

use clap::{Args, ValueEnum};
use serde::Serialize;

use super::options::{BudgetOptions, GrammarOptions, ListingOptions, TikzFlags};
use super::{Run, Status, tell};
use crate::draw::{Picture, visible};
use crate::{Error, ErrorKind, Parse, Resource};

/// Options of a grammar that bear only on text that is read. They are accepted, and not listed.
const FOR_READING: [&str; 5] = ["overrides", "types_per_word", "tokenized", "allow_empty", "guess_unknown"];

#[derive(Args)]
#[command(mut_arg("grammar", |arg| arg.required(true).help("The grammar: a .pg dictionary, a CFG or an LCFRS")))]
#[command(mut_arg("k", |arg| arg.default_value("10")))]
#[command(mut_args(|arg| if FOR_READING.contains(&arg.get_id().as_str()) { arg.hide(true) } else { arg }))]
pub struct Arguments {
    #[command(flatten)]
    grammar: GrammarOptions,
    /// The most words of a sentence, or under GBNF its characters
    #[arg(long, value_name = "M")]
    max_words: NonZeroUsize,
    #[command(flatten)]
    listing: ListingOptions,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    budget: BudgetOptions,
    #[command(flatten)]
    tikz: TikzFlags,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// One sentence a line
    #[default]
    Text,
    /// One JSON object a line, with the words and their parse
    Json,
    /// One SVG document a line
    Svg,
    /// A tikzpicture for each parse
    Tikz,
}

#[derive(Serialize)]
struct Record<'a> {
    id: u64,
    #[serde(flatten)]
    parse: &'a Parse,
}

/// Names the flags to change, if the error is a limit that generation has met.
pub fn advise_on_generation(error: Error) -> Error {
    match error.exhausted() {
        _ if error.kind() != ErrorKind::Limit => error,
        Some(Resource::Memory) => error.advised("lower --max-words, or raise --max-memory"),
        Some(Resource::Time) => error.advised("lower --max-words, or raise --timeout"),
        _ => error.advised("lower --max-words"),
    }
}

pub fn run(arguments: Arguments) -> Run {
    arguments.tikz.check(matches!(arguments.format, Format::Tikz))?;
    let budget = arguments.budget.budget();
    let grammar = arguments.grammar.load()?;
    let sentences = grammar.sentences(arguments.max_words.get(), &budget).map_err(advise_on_generation)?;
    let query = arguments.listing.query().budget(budget);
    let answer = sentences.parse(&query).map_err(advise_on_generation)?;
    let mut out = BufWriter::new(io::stdout().lock());
    if !answer.accepted {
        tell(format_args!("note: the grammar has no sentence of 1 to {} words", arguments.max_words));
    }
    let separator = if grammar.reads_characters() { "" } else { " " };
    for (parse, id) in answer.parses.zip(1..) {
        let parse = &parse.map_err(advise_on_generation)?;
        let words = sentences.words_of(parse);
        match arguments.format {
            Format::Text => {
                writeln!(out, "{}", visible(&parse.path().map_or(words, |path| &path.words).join(separator)))?
            }
            Format::Json => {
                writeln!(out, "{}", serde_json::to_string(&Record { id, parse }).map_err(io::Error::from)?)?
            }
            Format::Svg => out.write_all(Picture::new(words, parse)?.svg().as_bytes())?,
            Format::Tikz => {
                out.write_all(Picture::new(words, parse)?.tikz_with(&arguments.tikz.options())?.as_bytes())?
            }
        }
    }
    out.flush()?;
    Ok(Status::Complete)
}
