//! What to ask of a sentence, and what it answers.

mod answer;
mod marginals;
mod why;

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

pub use answer::{Answer, Parses};
pub use marginals::Marginals;
pub use why::{Cure, CureKind, Piece, Unknown, Why};

use crate::budget::Meter;
use crate::error::quote;
use crate::{Budget, Error, Result};

/// A way to find the answer. All that do answer give the same one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest engine whose answer is proved right for this sentence and this question.
    #[default]
    Auto,
    /// The generic [`Agenda`](crate::deduction::Agenda).
    Agenda,
    /// Pregroups, CFG and recurrences: a chart in flat arrays, with no stored edge.
    Sweep,
    /// Pregroups: linear time. It may decline.
    LinPP,
    /// Pregroups: the quadratic algorithm that LinPP refines. It may decline.
    MinPP,
    /// Pregroups: greedy contraction. It may decline.
    Lazy,
    /// Pregroups: majority partial composition. It only recognises, and lists no parse.
    Composition,
    /// Lambek: the shift-reduce parser, which can take exponential time in the words.
    ShiftReduce,
    /// CFG: left to right with prediction, which is linear on long input with little ambiguity.
    Earley,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Agenda,
        Self::Sweep,
        Self::LinPP,
        Self::MinPP,
        Self::Lazy,
        Self::Composition,
        Self::ShiftReduce,
        Self::Earley,
    ];

    /// The name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Agenda => "agenda",
            Self::Sweep => "sweep",
            Self::LinPP => "linpp",
            Self::MinPP => "minpp",
            Self::Lazy => "lazy",
            Self::Composition => "composition",
            Self::ShiftReduce => "shift-reduce",
            Self::Earley => "earley",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|engine| engine.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|engine| engine.name()).collect();
            Error::input(format!("there is no engine {}; choose from {}", quote(name), names.join(", ")))
        })
    }
}

/// Which parses to list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listing {
    /// So many of the best, best first.
    Best(usize),
    /// All of them, best first.
    All,
    /// Independent draws, each in proportion to its weight.
    Sample {
        /// How many.
        draws: usize,
        /// The seed of the random numbers.
        seed: u64,
        /// Each stream of one seed is independent of the others.
        stream: u64,
    },
}

impl Listing {
    /// The most parses that it lists.
    pub fn most(self) -> usize {
        match self {
            Self::Best(most) | Self::Sample { draws: most, .. } => most,
            Self::All => usize::MAX,
        }
    }
}

/// What to compute for a sentence. The default asks for the best parse.
///
/// ```
/// # use underlink_core as underlink;
/// use underlink::Query;
///
/// let three_best_and_their_number = Query::new().best(3).count();
/// ```
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) listing: Listing,
    pub(crate) count: bool,
    pub(crate) inside: bool,
    pub(crate) entropy: bool,
    pub(crate) marginals: bool,
    least_marginal: f64,
    pub(crate) why: bool,
    dependencies: bool,
    distinct: bool,
    pub(crate) engine: Engine,
    pub(crate) budget: Budget,
}

impl Default for Query {
    fn default() -> Self {
        Self {
            listing: Listing::Best(1),
            count: false,
            inside: false,
            entropy: false,
            marginals: false,
            least_marginal: 0.0,
            why: false,
            dependencies: false,
            distinct: false,
            engine: Engine::Auto,
            budget: Budget::default(),
        }
    }
}

impl Query {
    /// Asks for the best parse.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lists the `k` best parses, best first. With 0, none is computed.
    #[must_use]
    pub fn best(self, k: usize) -> Self {
        Self { listing: Listing::Best(k), ..self }
    }

    /// Lists every parse, best first, each found only when it is taken.
    #[must_use]
    pub fn all(self) -> Self {
        Self { listing: Listing::All, ..self }
    }

    /// Lists `draws` independent parses, each drawn in proportion to its weight.
    #[must_use]
    pub fn sample(self, draws: usize, seed: u64) -> Self {
        Self { listing: Listing::Sample { draws, seed, stream: 0 }, ..self }
    }

    /// The query for the sentence at `index` of a batch, whose samples are then independent of the
    /// other sentences'.
    #[must_use]
    pub fn for_sentence(mut self, index: usize) -> Self {
        if let Listing::Sample { stream, .. } = &mut self.listing {
            *stream = index as u64;
        }
        self
    }

    /// Also counts the parses.
    #[must_use]
    pub fn count(self) -> Self {
        Self { count: true, ..self }
    }

    /// Also sums the weights of all parses.
    #[must_use]
    pub fn inside(self) -> Self {
        Self { inside: true, ..self }
    }

    /// Also computes the entropy of the parses' normalised weights.
    #[must_use]
    pub fn entropy(self) -> Self {
        Self { entropy: true, ..self }
    }

    /// Also computes [`Marginals`](crate::Marginals).
    #[must_use]
    pub fn marginals(self) -> Self {
        Self { marginals: true, ..self }
    }

    /// As [`marginals`](Self::marginals), without the spans, links, silent words and rules that are under `least`. Most of
    /// a large grammar's spans are next to 0, and listing them costs more than finding them.
    #[must_use]
    pub fn marginals_from(self, least: f64) -> Self {
        Self { least_marginal: least.max(0.0), ..self.marginals() }
    }

    /// With no parse, also finds out [`Why`](crate::Why).
    #[must_use]
    pub fn why(self) -> Self {
        Self { why: true, ..self }
    }

    /// Gives each listed pregroup parse its dependencies.
    #[must_use]
    pub fn dependencies(self) -> Self {
        Self { dependencies: true, ..self }
    }

    /// Of pregroup parses with equal dependencies, lists only the best. Counts and sums are still over all parses.
    #[must_use]
    pub fn distinct(self) -> Self {
        Self { distinct: true, ..self }
    }

    /// Forces an engine.
    #[must_use]
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Sets the budget of each sentence.
    #[must_use]
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// The same query, with this much more of its time gone.
    #[must_use]
    pub fn after(&self, spent: Duration) -> Self {
        Self { budget: self.budget.clone().after(spent), ..self.clone() }
    }

    /// A query that asks for these parses and nothing else, with the same engine and budget.
    #[must_use]
    pub fn only(&self, listing: Listing) -> Self {
        Self { listing, engine: self.engine, budget: self.budget.clone(), ..Self::default() }
    }
}

/// What a query asks for, as an engine reads it.
impl Query {
    /// Which parses to list.
    pub fn listing(&self) -> Listing {
        self.listing
    }

    /// Whether some value over all parses is wanted: the count, the inside weight, the entropy or the marginals.
    pub fn wants_sums(&self) -> bool {
        self.count || self.inside || self.entropy || self.marginals
    }

    /// Whether the entropy is wanted.
    pub fn wants_entropy(&self) -> bool {
        self.entropy
    }

    /// Whether the marginals are wanted.
    pub fn wants_marginals(&self) -> bool {
        self.marginals
    }

    /// No marginal under this need be listed. See [`marginals_from`](Self::marginals_from).
    pub fn least_marginal(&self) -> f64 {
        self.least_marginal
    }

    /// Whether each parse's dependencies are wanted.
    pub fn wants_dependencies(&self) -> bool {
        self.dependencies
    }

    /// Whether only parses whose dependencies differ are to be listed.
    pub fn wants_distinct(&self) -> bool {
        self.distinct
    }

    /// The engine, unless it is [`Engine::Auto`].
    pub fn forced_engine(&self) -> Option<Engine> {
        Some(self.engine).filter(|&engine| engine != Engine::Auto)
    }

    /// The budget of each sentence.
    pub fn limits(&self) -> &Budget {
        &self.budget
    }

    /// Starts the budget's clock.
    pub fn start(&self) -> Meter {
        self.budget.start()
    }
}
