//! One grammar, sentence and parse type for every formalism, for programs that learn the formalism
//! from a file name.

use std::borrow::Cow;
use std::num::NonZeroUsize;
use std::path::Path;

use crate::__private::quote;
use crate::algebra::Semiring;
use crate::plumbing::{
    Tagging, extension, nltk_warning, read_entries, rustomata_warning, set_goals, set_start, to_pg, to_weighted_nltk,
    write_atomically,
};
use crate::tagger::Model;
use crate::{Answer, Budget, Error, Prefix, Query, Result, Warning, WordLattice, lambek, lcfrs, pregroup};

/// A grammar of any formalism.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Grammar {
    /// From a `.pg` file.
    Pregroup(pregroup::Dictionary),
    /// From a `.cfg`, `.pcfg`, `.pmcfg`, `.mcfg` or `.rules` file.
    Lcfrs(lcfrs::Grammar),
    /// From a `.lambek` file.
    Lambek(lambek::Lexicon),
    /// From a `.model` file.
    Model(Model),
}

/// A sentence with all that is needed to parse it.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "a sentence holds far more on the heap, so a box would save little")]
pub enum Sentence {
    /// Words with pregroup types.
    Pregroup(pregroup::Sentence),
    /// Words and a CFG or LCFRS.
    Lcfrs(lcfrs::Sentence),
    /// Words with categories, or a sequent.
    Lambek(lambek::Sentence),
    /// A word lattice with pregroup types. One under a CFG or LCFRS is an [`Lcfrs`](Self::Lcfrs).
    PregroupLattice(pregroup::Lattice),
}

/// A parse in any formalism.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Parse {
    /// Types and links.
    Pregroup(pregroup::Parse),
    /// A tree of a CFG or LCFRS.
    Tree(lcfrs::Tree),
    /// A proof net and its term.
    Reading(lambek::Reading),
}

impl Grammar {
    /// Why the format's own tool would refuse or misread what [`to_text`](Self::to_text) writes, if it would.
    pub fn format_warning(&self, extension: &str) -> Option<Warning> {
        let Self::Lcfrs(grammar) = self else { return None };
        if matches!(extension, "pmcfg" | "mcfg") {
            rustomata_warning(grammar)
        } else {
            nltk_warning(grammar, extension)
        }
    }

    /// Writes a pregroup dictionary, CFG or LCFRS in the format that has this extension.
    pub fn to_text(&self, extension: &str) -> Result<String> {
        match (self, extension) {
            (Self::Pregroup(dictionary), "pg") => to_pg(dictionary),
            (Self::Lcfrs(grammar), "cfg") => grammar.to_nltk(),
            (Self::Lcfrs(grammar), "pcfg") => to_weighted_nltk(grammar),
            (Self::Lcfrs(grammar), _) if grammar.starts().is_empty() => {
                Err(Error::unsupported("no format holds a grammar with no start symbol"))
            }
            (Self::Lcfrs(grammar), "pmcfg" | "mcfg") => Ok(grammar.to_pmcfg()),
            _ => Err(Error::unsupported(format!(
                "this grammar cannot be written with the extension {}",
                quote(extension)
            ))),
        }
    }

    /// Writes a file in the format that its extension names. An older file at `path` stays whole
    /// until the new one is.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match (self, extension(path)) {
            (Self::Model(model), extension) if extension == "model" => model.save(path),
            (_, extension) => {
                let text = self.to_text(&extension).map_err(|error| error.in_file(path.display()))?;
                write_atomically(path, text.as_bytes())
            }
        }
    }

    /// Replaces the target: types as `%target` writes them, or one start symbol.
    pub fn set_target(&mut self, target: &str) -> Result<()> {
        match self {
            Self::Pregroup(dictionary) => dictionary.set_targets(read_entries(target, target)?),
            Self::Model(model) => model.set_targets(read_entries(target, target)?),
            Self::Lambek(lexicon) => set_goals(lexicon, target)?,
            Self::Lcfrs(grammar) => set_start(grammar, target.trim())?,
        }
        Ok(())
    }

    /// With a model, gives the words that a pregroup dictionary lists exactly its types.
    pub fn set_overrides(&mut self, overrides: Self) -> Result<()> {
        match (self, overrides) {
            (Self::Model(model), Self::Pregroup(dictionary)) => model.set_overrides(dictionary),
            (Self::Model(_), _) => Err(Error::input("overrides must be a pregroup dictionary, as in a .pg file")),
            _ => Err(Error::input("only a model's types can be overridden; change the grammar itself")),
        }
    }

    /// See [`Model::set_types_per_word`].
    pub fn set_types_per_word(&mut self, types: NonZeroUsize) -> Result<()> {
        let Self::Model(model) = self else {
            return Err(Error::input("only a model chooses among a word's types; other grammars offer them all"));
        };
        model.set_types_per_word(types);
        Ok(())
    }

    /// Splits `text` into words and looks them up.
    pub fn sentence(&self, text: &str) -> Result<Sentence> {
        self.sentence_within(text, &Budget::default())
    }

    /// Looks words up exactly as they are.
    pub fn tokenized(&self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Sentence> {
        self.tokenized_within(words, &Budget::default())
    }

    /// As [`sentence`](Self::sentence), with a budget for a model's tagging.
    pub fn sentence_within(&self, text: &str, budget: &Budget) -> Result<Sentence> {
        match self {
            Self::Pregroup(dictionary) => dictionary.sentence(text).map(Sentence::Pregroup),
            Self::Lcfrs(grammar) => grammar.sentence(text).map(Sentence::Lcfrs),
            Self::Lambek(lexicon) => lexicon.sentence(text).map(Sentence::Lambek),
            Self::Model(model) => model.sentence_within(text, budget).map(Sentence::Pregroup),
        }
    }

    /// As [`tokenized`](Self::tokenized), with a budget for a model's tagging.
    pub fn tokenized_within(
        &self,
        words: impl IntoIterator<Item = impl AsRef<str>>,
        budget: &Budget,
    ) -> Result<Sentence> {
        match self {
            Self::Pregroup(dictionary) => dictionary.tokenized(words).map(Sentence::Pregroup),
            Self::Lcfrs(grammar) => grammar.tokenized(words).map(Sentence::Lcfrs),
            Self::Lambek(lexicon) => lexicon.tokenized(words).map(Sentence::Lambek),
            Self::Model(model) => model.tokenized_within(words, budget).map(Sentence::Pregroup),
        }
    }

    /// Looks up the words of a lattice exactly as they are. Each of its parses has its own [`path`](Parse::path).
    pub fn lattice(&self, lattice: &WordLattice) -> Result<Sentence> {
        self.lattice_within(lattice, &Budget::default())
    }

    /// As [`lattice`](Self::lattice), with a budget for its tables.
    pub fn lattice_within(&self, lattice: &WordLattice, budget: &Budget) -> Result<Sentence> {
        match self {
            Self::Pregroup(dictionary) => dictionary.lattice(lattice, budget).map(Sentence::PregroupLattice),
            Self::Lcfrs(grammar) => grammar.lattice(lattice, budget).map(Sentence::Lcfrs),
            _ => Err(Error::unsupported("a word lattice needs a grammar: a pregroup dictionary, a CFG or an LCFRS")),
        }
    }

    /// All strings of 1 to `most_words` listed words, as one lattice. To list or sample its parses is to generate.
    pub fn sentences(&self, most_words: usize, budget: &Budget) -> Result<Sentence> {
        let mut words = match self {
            Self::Pregroup(dictionary) => dictionary.vocabulary().collect(),
            Self::Lcfrs(grammar) => grammar.words(),
            _ => return Err(Error::unsupported("generation needs a pregroup dictionary, a CFG or an LCFRS")),
        };
        words.retain(|word| !word.is_empty());
        self.lattice_within(&WordLattice::of_all_words(&words, most_words, budget)?, budget)
    }

    /// The parser that has read no word yet, for a CFG or a pregroup dictionary. The budget holds for each step.
    pub fn prefix(&self, budget: &Budget) -> Result<Prefix> {
        match self {
            Self::Pregroup(dictionary) => dictionary.prefix(budget),
            Self::Lcfrs(grammar) => grammar.prefix(budget),
            _ => Err(Error::unsupported("prefix weights are for context-free grammars and pregroup dictionaries")),
        }
    }

    /// See [`lcfrs::Grammar::with_unknown_words`].
    pub fn with_unknown_words(&self) -> Result<Self> {
        match self {
            Self::Lcfrs(grammar) => grammar.with_unknown_words().map(Self::Lcfrs),
            _ => Err(Error::unsupported("rules for unknown words are guessed only for a CFG or LCFRS; use %unknown")),
        }
    }
}

impl Sentence {
    /// Whether it is a word lattice, and so has no [`words`](Self::words) of its own.
    pub fn is_lattice(&self) -> bool {
        matches!(self, Self::PregroupLattice(_)) || matches!(self, Self::Lcfrs(sentence) if sentence.is_lattice())
    }

    /// The words of one of its parses, as they are drawn: those of its path in a lattice, and with silent words among them.
    pub fn words_of<'a>(&'a self, parse: &'a Parse) -> &'a [String] {
        parse.own_words().unwrap_or(self.words())
    }

    /// The words.
    pub fn words(&self) -> &[String] {
        match self {
            Self::PregroupLattice(_) => &[],
            Self::Pregroup(sentence) => sentence.words(),
            Self::Lcfrs(sentence) => sentence.words(),
            Self::Lambek(sentence) => sentence.words(),
        }
    }

    /// The doubts that a model had in tagging it.
    pub fn warnings(&self) -> &[Warning] {
        if let Self::Pregroup(sentence) = self { sentence.warnings() } else { &[] }
    }

    /// Those, and one more if it is too long for the dependencies that its parses would get under `query`.
    pub fn warnings_for(&self, query: &Query) -> Vec<Warning> {
        if let Self::Pregroup(sentence) = self { sentence.warnings_for(&self.completed(query)) } else { Vec::new() }
    }

    /// The query with dependencies, if a model or a dictionary knows more of them than the types suggest.
    fn completed<'q>(&self, query: &'q Query) -> Cow<'q, Query> {
        let is_labelled = match self {
            Self::Pregroup(sentence) => sentence.is_labelled(),
            Self::PregroupLattice(lattice) => lattice.has_overlinks(),
            _ => false,
        };
        if is_labelled { Cow::Owned(query.clone().dependencies()) } else { Cow::Borrowed(query) }
    }

    /// The log of the summed weight, for [`Parse::probability`], where it is wanted unasked: a model's weights mean
    /// nothing alone. It is `None` under a grammar, where `query` lists no parse, and past 100 words or the budget.
    pub fn log_total(&self, query: &Query) -> Option<f64> {
        const CHEAP_WORDS: usize = 100;
        (self.words().len() <= CHEAP_WORDS).then(|| self.log_total_at_any_length(query))?
    }

    pub(crate) fn log_total_at_any_length(&self, query: &Query) -> Option<f64> {
        let is_scored = matches!(self, Self::Pregroup(sentence) if sentence.is_scored());
        let sum = || Query::new().best(0).inside().budget(query.limits().clone());
        (is_scored && query.listing().most() > 0).then(|| self.parse(&sum()).ok()?.log_inside)?
    }

    /// Answers `query`. Where a model or a dictionary knows the words' overlinks, each parse has its
    /// [`dependencies`](Parse::dependencies) unasked.
    pub fn parse(&self, query: &Query) -> Result<Answer<'_, Parse>> {
        let query = &*self.completed(query);
        Ok(match self {
            Self::Lcfrs(_) | Self::Lambek(_) if query.wants_dependencies() || query.wants_distinct() => {
                return Err(Error::unsupported("dependencies need pregroup types, from a model or a dictionary"));
            }
            Self::Pregroup(sentence) => sentence.parse(query)?.map(|parse| Ok(Parse::Pregroup(parse))),
            Self::PregroupLattice(lattice) => lattice.parse(query)?.map(|parse| Ok(Parse::Pregroup(parse))),
            Self::Lcfrs(sentence) => sentence.parse(query)?.map(|tree| Ok(Parse::Tree(tree))),
            Self::Lambek(sentence) => sentence.parse(query)?.map(|reading| Ok(Parse::Reading(reading))),
        })
    }

    /// The sum over all parses in a semiring. Of `query`, only the engine and budget matter.
    ///
    /// An algebra that looks at rules belongs to one formalism, whose own sentence takes any M-monoid.
    pub fn evaluate<S: Semiring>(&self, semiring: &S, query: &Query) -> Result<S::Value> {
        match self {
            Self::Pregroup(sentence) => sentence.evaluate(semiring, query),
            Self::PregroupLattice(lattice) => lattice.evaluate(semiring, query),
            Self::Lcfrs(sentence) => sentence.evaluate(semiring, query),
            Self::Lambek(sentence) => sentence.evaluate(semiring, query),
        }
    }

    /// The grammar of exactly this sentence's derivations.
    pub fn reduct(&self, query: &Query) -> Result<lcfrs::Reduct> {
        match self {
            Self::Pregroup(sentence) => sentence.reduct(query),
            Self::Lcfrs(sentence) => sentence.reduct(query),
            Self::PregroupLattice(_) => {
                Err(Error::unsupported("a reduct is of one sentence, and not of a word lattice"))
            }
            Self::Lambek(_) => Err(Error::unsupported("reducts are for pregroup grammars, CFG and LCFRS")),
        }
    }
}

impl Parse {
    /// Its path, if it is a parse of a word lattice.
    pub fn path(&self) -> Option<&crate::Path> {
        match self {
            Self::Pregroup(parse) => parse.path.as_ref(),
            Self::Tree(tree) => tree.path.as_ref(),
            Self::Reading(_) => None,
        }
    }

    /// Its words, where they are not just the sentence's: in a lattice, or under a dictionary with schemas.
    pub fn own_words(&self) -> Option<&[String]> {
        match self {
            Self::Pregroup(parse) if !parse.words.is_empty() => Some(&parse.words),
            _ => self.path().map(|path| path.words.as_slice()),
        }
    }

    /// Who does what to whom among [its words](Sentence::words_of). See [`Query::dependencies`].
    pub fn dependencies(&self) -> Option<&pregroup::Dependencies> {
        if let Self::Pregroup(parse) = self { parse.dependencies.as_deref() } else { None }
    }

    /// Its share of the summed weight whose log is `log_total`, unless that sum diverges. The log is
    /// [`Answer::log_inside`] or [`Sentence::log_total`].
    pub fn probability(&self, log_total: f64) -> Option<f64> {
        log_total.is_finite().then(|| (self.log_weight() - log_total).min(0.0).exp())
    }

    /// The natural logarithm of the weight.
    pub fn log_weight(&self) -> f64 {
        match self {
            Self::Pregroup(parse) => parse.log_weight,
            Self::Tree(tree) => tree.log_weight,
            Self::Reading(reading) => reading.log_weight,
        }
    }
}
