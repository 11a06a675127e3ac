//! `underlink next`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::Args;

use super::input::Input;
use super::options::{BudgetOptions, GrammarOptions, Plain};
use super::{Run, Status, tell};
use crate::report::{Format, Id, write_failure, write_prefix};

#[derive(Args)]
#[command(mut_arg("grammar", |arg| arg.required(true).help("The grammar: a .pg dictionary, or a context-free grammar")))]
pub struct Arguments {
    /// The beginnings of sentences, which may be empty; with none, they are read from --input or standard input
    #[arg(value_name = "PREFIX")]
    prefixes: Vec<String>,
    /// A file with one prefix a line; a blank line is the empty prefix
    #[arg(short, long, value_name = "FILE", conflicts_with = "prefixes")]
    input: Option<PathBuf>,
    /// List only the N heaviest words [default: all]
    #[arg(short, value_name = "N")]
    k: Option<usize>,
    #[command(flatten)]
    grammar: GrammarOptions,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Plain,
    #[command(flatten)]
    budget: BudgetOptions,
}

pub fn run(arguments: Arguments) -> Run {
    let options = &arguments.grammar;
    if arguments.prefixes.is_empty() {
        options.check_input(arguments.input.as_deref())?;
    }
    let empty = options.load()?.prefix(&arguments.budget.budget())?;
    let (lines, origin) =
        Input::every_line(arguments.prefixes, arguments.input.as_deref(), options.encoding())?.lines();
    let (mut out, mut status) = (BufWriter::new(io::stdout().lock()), Status::Complete);
    let format = if matches!(arguments.format, Plain::Json) { Format::Json } else { Format::Text };
    for line in lines {
        let number = line.as_ref().map_or_else(|error| error.line().unwrap_or(0), |line| line.line);
        match line
            .and_then(|line| empty.read(&line.text, options.tokenized))
            .map_err(|error| origin.place(error, number))
        {
            Ok((prefix, words)) => {
                write_prefix(&mut out, format, number, &words, &prefix, arguments.k.unwrap_or(usize::MAX))?
            }
            Err(error) => {
                if format == Format::Json {
                    write_failure(&mut out, Id::Line(number), &error)?;
                }
                tell(format_args!("error: {error}"));
                status = Status::Failed;
            }
        }
        out.flush()?;
    }
    Ok(status)
}
