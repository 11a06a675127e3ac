//! The options of a request. They are the command's flags, and `src/options.ts` describes them.

use std::borrow::Cow;
use std::num::NonZeroUsize;
use std::time::Duration;

use serde::Deserialize;
use underlink::draw::TikzOptions;
use underlink::report::Format;
use underlink::{Budget, Engine, Error, Grammar, Query, Result};

use crate::host;

/// Counts are floats, as in JavaScript, so that one beyond 32 bits becomes the greatest.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Options {
    pub k: Option<f64>,
    all: bool,
    sample: Option<f64>,
    seed: u64,
    count: bool,
    inside: bool,
    entropy: bool,
    marginals: bool,
    min_marginal: Option<f64>,
    pub dependencies: bool,
    distinct: bool,
    engine: Option<String>,
    format: Option<String>,
    tikz_width: Option<String>,
    tikz_verbatim: bool,
    gloss: Option<String>,
    pub offsets: bool,
    pub tokenized: bool,
    pub max_words: f64,
    /// The types and the target on which a stack algorithm runs.
    pub chosen: Option<(Vec<String>, String)>,
    max_memory: Option<f64>,
    timeout: Option<f64>,
    pub target: Option<String>,
    types_per_word: Option<f64>,
    allow_empty: bool,
    guess_unknown: bool,
    #[serde(rename = "override")]
    overrides: Option<String>,
}

/// Says which option an error is in.
fn in_option(name: &'static str) -> impl Fn(Error) -> Error {
    move |error| Error::new(error.kind(), format!("{name}: {error}"))
}

impl Options {
    pub fn budget(&self) -> Budget {
        // No allocation is larger, and all of them share 4 GiB.
        let memory = self.max_memory.map(|bytes| (bytes as usize).min(isize::MAX as usize));
        let timeout = self.timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let budget = memory.into_iter().fold(Budget::default().clock(host::clock), Budget::memory);
        timeout.into_iter().fold(budget, Budget::timeout)
    }

    pub fn engine(&self) -> Result<Engine> {
        self.engine.as_deref().map_or(Ok(Engine::Auto), str::parse)
    }

    pub fn format(&self) -> Format {
        match self.format.as_deref() {
            Some("text") => Format::Text,
            Some("svg") => Format::Svg,
            Some("tikz") => Format::Tikz,
            Some("dot") => Format::Dot,
            Some("html") => Format::Html,
            Some("conllu") => Format::Conllu,
            _ => Format::Json,
        }
    }

    pub fn tikz(&self) -> Result<TikzOptions> {
        let plain = TikzOptions::new().verbatim(self.tikz_verbatim);
        let glossed = self.gloss.iter().map(|line| line.split_whitespace()).fold(plain, TikzOptions::gloss);
        self.tikz_width.as_deref().into_iter().try_fold(glossed, TikzOptions::width).map_err(in_option("tikzWidth"))
    }

    pub fn query(&self, budget: &Budget) -> Result<Query> {
        type Ask = fn(Query) -> Query;
        let asked: [(bool, Ask); 6] = [
            (self.count, Query::count),
            (self.inside, Query::inside),
            (self.entropy, Query::entropy),
            (self.marginals, Query::marginals),
            (self.dependencies || self.format() == Format::Conllu, Query::dependencies),
            (self.distinct, Query::distinct),
        ];
        let listing = match self.sample {
            Some(draws) => Query::new().sample(draws as usize, self.seed),
            None if self.all => Query::new().all(),
            None => Query::new().best(self.k.map_or(1, |k| k as usize)),
        };
        let query = asked.iter().filter(|asked| asked.0).fold(listing, |query, (_, ask)| ask(query));
        let query = self.min_marginal.into_iter().fold(query, Query::marginals_from);
        Ok(query.engine(self.engine()?).budget(budget.clone()))
    }

    /// The grammar as the options change it.
    pub fn apply<'g>(&self, grammar: &'g Grammar) -> Result<Cow<'g, Grammar>> {
        let mut grammar = Cow::Borrowed(grammar);
        if self.allow_empty {
            let Grammar::Lambek(lexicon) = grammar.to_mut() else {
                return Err(Error::input("allowEmpty needs a Lambek grammar"));
            };
            lexicon.set_allow_empty(true);
        }
        if self.guess_unknown {
            grammar = Cow::Owned(grammar.with_unknown_words().map_err(in_option("guessUnknown"))?);
        }
        if let Some(text) = &self.overrides {
            let dictionary = Grammar::read(text, "pg");
            dictionary.and_then(|own| grammar.to_mut().set_overrides(own)).map_err(in_option("override"))?;
        }
        if let Some(types) = self.types_per_word.and_then(|types| NonZeroUsize::new(types as usize)) {
            grammar.to_mut().set_types_per_word(types).map_err(in_option("typesPerWord"))?;
        }
        if let Some(target) = &self.target {
            grammar.to_mut().set_target(target).map_err(in_option("target"))?;
        }
        Ok(grammar)
    }
}
