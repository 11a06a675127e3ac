//! Options that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::input::EncodingOption;
use super::warn;
use crate::draw::TikzOptions;
use crate::format::{GrammarReader, LoadedGrammar, Record};
use crate::plumbing::read_entries;
use crate::pregroup::Entry;
use crate::report::{Format, Report};
use crate::tagger::Model;
use crate::text::Encoding;
use crate::{Budget, Engine, Error, Grammar, Query, Result, WarningKind};

#[derive(Args)]
pub struct GrammarOptions {
    /// The grammar: .pg, .lambek, .cfg, .pcfg, .pmcfg, .mcfg, .gr, .gram, .gbnf, .rules or .model; english-small; or - for standard input [default: english]
    #[arg(short, long, value_name = "FILE")]
    pub grammar: Option<PathBuf>,
    /// The grammar's format, where its name does not show it
    #[arg(long, value_name = "FORMAT", requires = "grammar", ignore_case = true)]
    #[arg(value_parser = ["pg", "lambek", "cfg", "pcfg", "pmcfg", "mcfg", "gr", "jsgf", "gram", "gbnf", "rules", "model"])]
    grammar_format: Option<String>,
    /// The lexicon of a disco-dop or BitPar grammar
    #[arg(long, value_name = "FILE", requires = "grammar")]
    lexicon: Option<PathBuf>,
    /// A .pg file whose words get exactly its types, while the model types the rest
    #[arg(long = "override", value_name = "FILE")]
    pub overrides: Option<PathBuf>,
    /// With a model, offer each word its N likeliest types [default: at most 8, and only those near its best]
    #[arg(long, value_name = "N")]
    types_per_word: Option<NonZeroUsize>,
    /// What a sentence must reduce to, in place of the grammar's own target
    #[arg(long, value_name = "TYPE")]
    pub target: Option<String>,
    /// Split at white space only, and take words exactly as they are
    #[arg(long)]
    pub tokenized: bool,
    /// With a .lambek grammar, admit empty antecedents
    #[arg(long, requires = "grammar")]
    allow_empty: bool,
    /// With a CFG or LCFRS, let an unknown word stand wherever the grammar's rarest words do
    #[arg(long, requires = "grammar")]
    guess_unknown: bool,
    #[command(flatten)]
    encoding: EncodingOption,
}

/// Opens a grammar, and gives its warnings. Those about its own target matter only if that is kept.
pub fn open_grammar(reader: &GrammarReader, path: &Path, keeps_target: bool) -> Result<Grammar> {
    let LoadedGrammar { grammar, warnings, .. } =
        if path == Path::new("-") { reader.stream(std::io::stdin(), "<stdin>") } else { reader.open(path) }?;
    warnings.iter().filter(|warning| keeps_target || warning.kind() != WarningKind::Target).for_each(warn);
    Ok(grammar)
}

impl GrammarOptions {
    pub fn encoding(&self) -> Option<Encoding> {
        self.encoding.encoding
    }

    /// Fails if the grammar and the sentences would both come from standard input.
    pub fn check_input(&self, path: Option<&Path>) -> Result<()> {
        let is_standard = |path: &Path| path == Path::new("-") || path == Path::new("/dev/stdin");
        if self.grammar.as_deref().is_some_and(is_standard) && path.is_none_or(is_standard) {
            return Err(Error::input("the grammar takes standard input, so give the sentences in another way"));
        }
        Ok(())
    }

    pub fn load(&self) -> Result<Grammar> {
        let reader = GrammarReader::default().encoding(self.encoding());
        let mut grammar = match &self.grammar {
            Some(path) => {
                let reader = reader.clone().format(self.grammar_format.as_deref()).lexicon(self.lexicon.clone());
                open_grammar(&reader, path, self.target.is_none())?
            }
            None => Grammar::Model(Model::english()?),
        };
        match &mut grammar {
            Grammar::Lambek(lexicon) if self.allow_empty => lexicon.set_allow_empty(true),
            _ if self.allow_empty => return Err(Error::input("--allow-empty needs a .lambek grammar")),
            _ => {}
        }
        if self.guess_unknown {
            grammar = grammar.with_unknown_words().map_err(in_option("--guess-unknown"))?;
        }
        if let Some(path) = &self.overrides {
            grammar.set_overrides(open_grammar(&reader, path, false)?).map_err(in_option("--override"))?;
        }
        if let Some(types) = self.types_per_word {
            grammar.set_types_per_word(types).map_err(in_option("--types-per-word"))?;
        }
        if let Some(target) = &self.target {
            grammar.set_target(target).map_err(in_option("--target"))?;
            let doubts = grammar.warnings().into_iter().filter(|warning| warning.kind() == WarningKind::Target);
            doubts.for_each(|warning| warn(&warning.in_file("--target")));
        }
        Ok(grammar)
    }

    /// Whether the sentences are surely text, and bring no types of their own.
    pub fn is_given(&self) -> bool {
        self.grammar.is_some() || self.overrides.is_some()
    }

    /// `--target`, for tagged sentences.
    pub fn targets(&self) -> Result<Option<Vec<Entry>>> {
        self.target.as_ref().map(|target| read_entries(target, target).map_err(in_option("--target"))).transpose()
    }

    pub fn sentence(&self, grammar: &Grammar, record: &Record, budget: &Budget) -> Result<crate::Sentence> {
        match record.words() {
            Some(words) => grammar.tokenized_within(words, budget),
            None if self.tokenized && !grammar.reads_characters() => {
                grammar.tokenized_within(record.text.split_whitespace(), budget)
            }
            None => grammar.sentence_within(&record.text, budget),
        }
    }
}

/// The formats of a command that draws nothing.
#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Plain {
    #[default]
    Text,
    Json,
}

/// Says which option an error is in.
pub fn in_option(name: &'static str) -> impl Fn(Error) -> Error {
    move |error| Error::new(error.kind(), format!("{name}: {error}"))
}

#[derive(Args)]
pub struct ListingOptions {
    /// List the N best parses, best first; 0 lists none
    #[arg(short, value_name = "N", default_value_t = 1, group = "listing")]
    k: usize,
    /// List every parse, best first, as they are found
    #[arg(long, group = "listing")]
    all: bool,
    /// List N parses, drawn independently in proportion to their weights
    #[arg(long, value_name = "N", group = "listing")]
    sample: Option<usize>,
    /// The seed of --sample
    #[arg(long, value_name = "S", default_value_t = 0, requires = "sample")]
    seed: u64,
}

impl ListingOptions {
    pub fn query(&self) -> Query {
        match self.sample {
            Some(draws) => Query::new().sample(draws, self.seed),
            None if self.all => Query::new().all(),
            None => Query::new().best(self.k),
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "What to compute")]
pub struct QueryOptions {
    #[command(flatten)]
    listing: ListingOptions,
    /// Count the parses, exactly
    #[arg(long)]
    count: bool,
    /// Sum the weights of all parses
    #[arg(long)]
    inside: bool,
    /// The entropy of the parses, in nats
    #[arg(long)]
    entropy: bool,
    /// The probability of each type and link, or of each labelled span
    #[arg(long)]
    marginals: bool,
    /// As --marginals, without the spans and links that are under P
    #[arg(long, value_name = "P", value_parser = probability)]
    min_marginal: Option<f64>,
    /// Give each parse's dependencies in JSON, and draw them above the words in a picture
    #[arg(long)]
    dependencies: bool,
    /// List only parses whose dependencies differ
    #[arg(long, conflicts_with = "sample")]
    distinct: bool,
    /// Force an engine
    #[arg(long, default_value = "auto", help_heading = "How to run", value_parser = engines())]
    engine: Engine,
    /// The form of the output
    #[arg(long, value_enum, default_value_t, help_heading = "How to run")]
    pub format: Format,
    /// The number of threads; the output does not depend on it [default: all cores]
    #[arg(long, value_name = "N", help_heading = "How to run")]
    pub threads: Option<NonZeroUsize>,
    /// Exit with 1 if a sentence has no parse
    #[arg(long, help_heading = "How to run")]
    pub check: bool,
    #[command(flatten)]
    budget: BudgetOptions,
    #[command(flatten)]
    tikz: TikzFlags,
    /// A line under the words, with an item for each word, or _ for none. Give it once for each sentence
    #[arg(long, value_name = "LINE", help_heading = "With --format tikz", allow_hyphen_values = true)]
    gloss: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "With --format tikz")]
pub struct TikzFlags {
    /// Scale down a picture that is wider than this, as in 12cm or '\linewidth'
    #[arg(long, value_name = "LENGTH", value_parser = |length: &str| TikzOptions::new().width(length))]
    tikz_width: Option<TikzOptions>,
    /// Set types as they are written, with no Greek letters or subscripts
    #[arg(long)]
    tikz_verbatim: bool,
}

impl TikzFlags {
    /// Fails if one is given for another format.
    pub fn check(&self, is_tikz: bool) -> Result<()> {
        if !is_tikz && (self.tikz_width.is_some() || self.tikz_verbatim) {
            return Err(Error::input("--tikz-width and --tikz-verbatim need --format tikz"));
        }
        Ok(())
    }

    pub fn options(&self) -> TikzOptions {
        self.tikz_width.clone().unwrap_or_default().verbatim(self.tikz_verbatim)
    }
}

fn engines() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name())).try_map(|name| name.parse::<Engine>())
}

impl QueryOptions {
    /// Fails if a flag is for another format.
    pub fn check_format(&self) -> Result<()> {
        if self.format != Format::Tikz && !self.gloss.is_empty() {
            return Err(Error::input("--gloss needs --format tikz"));
        }
        self.tikz.check(self.format == Format::Tikz)
    }

    /// How the sentence at `index` is written.
    pub fn report(&self, index: usize) -> Report {
        let gloss = self.gloss.get(index).map(|line| line.split_whitespace());
        Report::new(self.format).tikz(gloss.into_iter().fold(self.tikz.options(), TikzOptions::gloss))
    }

    pub fn query(&self) -> Query {
        type Ask = fn(Query) -> Query;
        let asked: [(bool, Ask); 6] = [
            (self.count, Query::count),
            (self.inside, Query::inside),
            (self.entropy, Query::entropy),
            (self.marginals, Query::marginals),
            (self.dependencies || self.format == Format::Conllu, Query::dependencies),
            (self.distinct, Query::distinct),
        ];
        let query = self.listing.query().why().engine(self.engine).budget(self.budget.budget());
        let query = self.min_marginal.into_iter().fold(query, Query::marginals_from);
        asked.into_iter().fold(query, |query, (is_wanted, ask)| if is_wanted { ask(query) } else { query })
    }
}

#[derive(Args)]
#[command(next_help_heading = "How to run")]
pub struct BudgetOptions {
    /// The memory budget for one sentence, as in 500M or 2GiB [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
    /// The time budget for one sentence [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

impl BudgetOptions {
    pub fn budget(&self) -> Budget {
        let budget = self.max_memory.into_iter().fold(Budget::default(), Budget::memory);
        self.timeout.into_iter().fold(budget, Budget::timeout)
    }
}

/// Units are powers of 1,024, however they are spelt.
fn size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
    let unit = unit.to_lowercase();
    let power = ["", "k", "m", "g", "t"].iter().position(|&u| u == unit.trim_end_matches('b').trim_end_matches('i'));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024f64.powi(power as i32)) as usize),
        _ => Err("expected a positive size, such as 500M or 2G"),
    }
}

fn probability(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|p| (0.0..=1.0).contains(p)).ok_or("expected a probability, such as 0.001")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds.and_then(|s| Duration::try_from_secs_f64(s).ok()).ok_or("expected a positive number of seconds")
}
