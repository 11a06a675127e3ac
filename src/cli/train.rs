//! `underlink train`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::corpus::{Corpora, Tally};
use super::input::{ColumnOption, Input, source};
use super::lattices::LatticeOptions;
use super::options::{BudgetOptions, GrammarOptions};
use super::{Run, Status, Warned, tell, warn};
use crate::format::is_lattice;
use crate::learn::{Em, Estimation, Normalize, Observation, Round, Training};
use crate::plumbing::{check_writable, extension};
use crate::{Error, Grammar, Result, Warning};

#[derive(Args)]
#[command(mut_arg("grammar", |arg| arg.help("Re-estimate this grammar by EM; the corpora are then sentences, one a line, or lattices, typed sentences or records of parse in JSON")))]
pub struct Arguments {
    #[command(flatten)]
    corpora: Corpora,
    /// Where to write the .model, or the re-estimated .pg, .pcfg or .pmcfg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    grammar: GrammarOptions,
    #[command(flatten)]
    column: ColumnOption,
    /// Passes over the corpus [default: 24 to 60 for a tagger, by its size; 10 for EM]
    #[arg(long, visible_alias = "iterations", value_name = "N")]
    epochs: Option<NonZeroUsize>,
    /// Which weights of a .pg sum to 1 [default: word]
    #[arg(long, value_enum, value_name = "BY", requires = "grammar")]
    normalize: Option<Normalize>,
    /// Add A to every expected count of a --grammar [default: 0]
    #[arg(long, value_name = "A", requires = "grammar", allow_negative_numbers = true)]
    smoothing: Option<f64>,
    /// The seed of a tagger's training
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    budget: BudgetOptions,
    #[command(flatten)]
    lattices: LatticeOptions,
}

pub fn run(arguments: Arguments) -> Run {
    // Before minutes of work, not after.
    check_writable(&arguments.output)?;
    if arguments.grammar.grammar.is_some() { reestimate(&arguments) } else { train_tagger(&arguments) }
}

fn train_tagger(arguments: &Arguments) -> Run {
    if extension(&arguments.output) != "model" {
        return Err(Error::input("a tagger's file name must end in .model").in_file(arguments.output.display()).into());
    }
    if arguments.column.column.is_some() {
        return Err(Error::input("--column is for the raw sentences that re-estimate a --grammar").into());
    }
    let (mut examples, mut tally, targets) = (Vec::new(), Tally::default(), arguments.grammar.targets()?);
    let status = arguments.corpora.each(arguments.grammar.encoding(), |example| {
        tally.add(&example);
        examples.push(example);
        Ok(())
    })?;
    tally.tell();
    let training = Training::default().seed(arguments.seed).budget(arguments.budget.budget());
    let training = arguments.epochs.into_iter().fold(training, |training, epochs| training.epochs(epochs.get()));
    let mut model = training.train(&examples, |epoch, loss| tell(format_args!("epoch {epoch}: loss {loss:.4}")))?;
    targets.into_iter().for_each(|targets| model.set_targets(targets));
    model.save(&arguments.output)?;
    Ok(status)
}

fn reestimate(arguments: &Arguments) -> Run {
    arguments.corpora.paths().iter().try_for_each(|path| arguments.grammar.check_input(Some(path)))?;
    let estimation = Estimation::default().smoothing(arguments.smoothing.unwrap_or(0.0));
    let estimation = arguments.normalize.into_iter().fold(estimation, Estimation::normalize);
    let (mut em, budget) = (Em::with(arguments.grammar.load()?, estimation)?, arguments.budget.budget());
    em.grammar().to_text(&extension(&arguments.output)).map_err(|error| error.in_file(arguments.output.display()))?;
    let corpus = observations(arguments, em.grammar())?;
    for number in 1..=arguments.epochs.map_or(10, NonZeroUsize::get) {
        let Round { log_inside, parsed, .. } = em.learn(&corpus, &budget)?;
        if number == 1 {
            em.warnings().iter().for_each(warn);
        }
        if parsed == 0 {
            return Err(Error::input("no sentence has a parse, so there is nothing to learn from").into());
        }
        let all = corpus.len();
        tell(format_args!("iteration {number}: log inside weight {log_inside:.6} on {parsed} of {all} sentences"));
    }
    em.grammar().save(&arguments.output)?;
    let doubt = em.grammar().format_warning(&extension(&arguments.output));
    doubt.into_iter().for_each(|warning| warn(&warning.in_file(arguments.output.display())));
    Ok(Status::Complete)
}

fn observations(arguments: &Arguments, grammar: &Grammar) -> Result<Vec<Observation>> {
    let (options, budget) = (&arguments.grammar, arguments.budget.budget());
    let (mut corpus, mut warned) = (Vec::new(), Warned::default());
    for path in arguments.corpora.paths() {
        let (mut lines, origin) = source(Some(&path), options.encoding())?;
        if arguments.lattices.apply_to(Some(&path), &mut lines, arguments.column.column.is_some()) {
            for record in arguments.lattices.reader(grammar)?.read(lines) {
                let place = |warning: Warning| warning.in_file(origin.name()).on_line(record.line);
                warned.warn(&record.warnings.into_iter().map(place).collect::<Vec<_>>());
                let lattice = record.lattice.map_err(|error| origin.place(error, record.line))?;
                corpus.push(Observation::lattice(lattice).at(origin.name(), record.line));
            }
            continue;
        }
        let (records, origin) = Input::of(lines, origin, Some(arguments.column.layout()))?.lines();
        for record in records {
            let record = record.map_err(|error| origin.place(error, 0))?;
            let (text, mut sentence) = (record.text.as_str(), None);
            let is_json = is_lattice(text) || origin.has_tagged(text) || text.starts_with("{\"id\":");
            let observation = if is_json && !record.is_text() {
                Observation::from_json(text, options.tokenized).map_err(|error| record.place(error))
            } else {
                sentence = options.sentence(grammar, &record, &budget).ok();
                Ok(record.words().map_or_else(|| Observation::text(text, options.tokenized), Observation::words))
            };
            warned.warn(&origin.warnings(&record, sentence.as_ref(), &budget));
            corpus.push(observation.map_err(|error| origin.place(error, record.line))?.at(origin.name(), record.line));
        }
    }
    Ok(corpus)
}
