//! `underlink train`

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Args;

use super::corpus::{Corpora, Tally};
use super::input::Input;
use super::options::{BudgetOptions, GrammarOptions};
use super::{Run, Status, tell};
use crate::Error;
use crate::learn::{Em, Training};
use crate::text::extension;

#[derive(Args)]
#[command(mut_arg("grammar", |arg| arg.help("Re-estimate this grammar by EM; the corpora are then raw sentences, one a line")))]
pub struct Arguments {
    #[command(flatten)]
    corpora: Corpora,
    /// Where to write the .model, or the re-estimated .pg, .pcfg or .pmcfg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    grammar: GrammarOptions,
    /// Passes over the corpus [default: 24 to 60 for a tagger, by its size; 10 for EM]
    #[arg(long, visible_alias = "iterations", value_name = "N")]
    epochs: Option<NonZeroUsize>,
    /// The seed of a tagger's training
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    budget: BudgetOptions,
}

pub fn run(arguments: Arguments) -> Run {
    // Before minutes of work, not after.
    if arguments.output.parent().is_some_and(|folder| folder != Path::new("") && !folder.is_dir()) {
        return Err(Error::input("there is no such folder").in_file(arguments.output.display()).into());
    }
    if arguments.grammar.grammar.is_some() { reestimate(&arguments) } else { train_tagger(&arguments) }
}

fn train_tagger(arguments: &Arguments) -> Run {
    if extension(&arguments.output) != "model" {
        return Err(Error::input("a tagger's file name must end in .model").in_file(arguments.output.display()).into());
    }
    let (mut examples, mut tally, targets) = (Vec::new(), Tally::default(), arguments.grammar.targets()?);
    let status = arguments.corpora.each(|example| {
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
    let (mut em, budget) = (Em::new(arguments.grammar.load()?)?, arguments.budget.budget());
    em.grammar().to_text(&extension(&arguments.output)).map_err(|error| error.in_file(arguments.output.display()))?;
    let (mut sentences, mut places) = (Vec::new(), Vec::new());
    for path in arguments.corpora.paths() {
        let (lines, origin) = Input::open(Vec::new(), Some(&path))?.lines();
        for line in lines {
            let (number, text) = line.map_err(|error| origin.place(error, 0))?;
            sentences.push(text);
            places.push((origin.clone(), number));
        }
    }
    let place = |error: Error| match error.line().and_then(|number| places.get(number - 1)) {
        Some((origin, line)) => origin.place(Error::new(error.kind(), error.cause()), *line),
        None => error,
    };
    for number in 1..=arguments.epochs.map_or(10, NonZeroUsize::get) {
        let round = em.round(&sentences, arguments.grammar.tokenized, &budget).map_err(place)?;
        if round.parsed == 0 {
            return Err(Error::input("no sentence has a parse, so there is nothing to learn from").into());
        }
        tell(format_args!(
            "iteration {number}: log likelihood {:.6} on {} of {} sentences",
            round.log_likelihood,
            round.parsed,
            sentences.len()
        ));
    }
    em.grammar().save(&arguments.output)?;
    Ok(Status::Complete)
}
