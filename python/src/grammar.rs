//! Grammars from files, text and Python's values.

use std::path::PathBuf;

use pyo3::prelude::*;
use underlink::format::{GrammarReader, LoadedGrammar};
use underlink::lcfrs::{self, Rule, Symbol};
use underlink::tagger::Model;
use underlink::{Error, Result, Weight, lambek, pregroup};

use crate::error::{Outcome, doubts, unsupported, warn};

#[pyclass(frozen)]
pub struct Grammar(pub underlink::Grammar);

/// A word or else all unknown ones, a type or category, its weight, and perhaps a term.
type Entry = (Option<String>, String, f64, Option<String>);

#[derive(FromPyObject)]
enum Yield {
    /// `None` for every unknown word.
    Word(Option<String>),
    Variable(usize, usize),
}

/// The left side, the premises, the components, and the weight.
type RuleParts = (String, Vec<String>, Vec<Vec<Yield>>, f64);

/// A grammar; its text, format and lexicon; and the kind and message of each warning.
type Loaded = (Grammar, (String, String, Option<String>), Vec<(&'static str, String)>);

fn loaded(LoadedGrammar { grammar, text, format, lexicon, warnings, .. }: LoadedGrammar) -> Loaded {
    (Grammar(grammar), (text, format, lexicon), doubts(&warnings))
}

/// Says whose entry or rule is at fault.
fn of<T>(name: Option<&str>, read: impl FnOnce() -> Result<T>) -> Result<T> {
    read().map_err(|error| {
        Error::new(error.kind(), format!("for {:?}: {}", name.unwrap_or("unknown words"), error.cause()))
    })
}

#[pymethods]
impl Grammar {
    #[staticmethod]
    fn english() -> Outcome<Self> {
        Ok(Self(underlink::Grammar::Model(Model::english()?)))
    }

    #[staticmethod]
    fn english_small() -> Outcome<Self> {
        Ok(Self(underlink::Grammar::Model(Model::english_small()?)))
    }

    #[staticmethod]
    fn open(
        py: Python<'_>,
        path: PathBuf,
        lexicon: Option<PathBuf>,
        format: Option<&str>,
        encoding: Option<&str>,
    ) -> Outcome<Loaded> {
        let reader = GrammarReader::default().lexicon(lexicon).format(format);
        let reader = reader.encoding(encoding.map(str::parse).transpose()?);
        Ok(loaded(py.detach(|| reader.open(path))?))
    }

    #[staticmethod]
    fn load(py: Python<'_>, text: &str, format: Option<&str>) -> Outcome<Loaded> {
        Ok(loaded(py.detach(|| GrammarReader::default().format(format).read(text))?))
    }

    #[staticmethod]
    fn read(py: Python<'_>, text: &str, format: &str, lexicon: Option<&str>) -> Outcome<Self> {
        Ok(Self(py.detach(|| match lexicon {
            Some(lexicon) => lcfrs::Grammar::from_discodop(text, lexicon).map(underlink::Grammar::Lcfrs),
            None => underlink::Grammar::read(text, format),
        })?))
    }

    #[staticmethod]
    fn model(bytes: &[u8]) -> Outcome<Self> {
        Ok(Self(underlink::Grammar::Model(Model::from_bytes(bytes)?)))
    }

    #[staticmethod]
    fn dictionary(
        entries: Vec<Entry>,
        target: Option<&str>,
        order: Vec<(String, String)>,
        intra_word: bool,
    ) -> Outcome<Self> {
        let (mut dictionary, mut unknown) = (pregroup::Dictionary::new(), Vec::new());
        for (word, ty, weight, _) in entries {
            let entry = of(word.as_deref(), || Ok(pregroup::Entry::new(ty.parse()?, Weight::new(weight)?)))?;
            match word {
                Some(word) => dictionary.insert(&word, [entry]),
                None => unknown.push(entry),
            }
        }
        dictionary.set_unknown(unknown);
        dictionary.set_order(pregroup::Order::new(order)?);
        dictionary.set_intra_word(intra_word);
        let mut grammar = underlink::Grammar::Pregroup(dictionary);
        target.into_iter().try_for_each(|target| grammar.set_target(target))?;
        Ok(Self(grammar))
    }

    #[staticmethod]
    fn lexicon(entries: Vec<Entry>, target: &str) -> Outcome<Self> {
        let mut lexicon = lambek::Lexicon::new();
        for (word, category, weight, term) in entries {
            of(word.as_deref(), || {
                let term = term.map(|term| term.parse()).transpose()?;
                let entry = lambek::Entry::new(category.parse()?, Weight::new(weight)?, term);
                match &word {
                    Some(word) => lexicon.insert(word, entry),
                    None => lexicon.insert_unknown(entry),
                }
            })?;
        }
        let mut grammar = underlink::Grammar::Lambek(lexicon);
        grammar.set_target(target)?;
        Ok(Self(grammar))
    }

    #[staticmethod]
    fn rules(rules: Vec<RuleParts>, starts: Vec<String>) -> Outcome<Self> {
        let symbol = |symbol: &Yield| match *symbol {
            Yield::Word(Some(ref word)) => Symbol::word(word),
            Yield::Word(None) => Symbol::unknown(),
            Yield::Variable(premise, component) => Symbol::Variable(premise, component),
        };
        let rule = |(lhs, premises, components, weight): &RuleParts| {
            let premises: Vec<&str> = premises.iter().map(String::as_str).collect();
            let components = components.iter().map(|symbols| symbols.iter().map(symbol).collect()).collect();
            Ok(Rule::new(lhs, &premises, components).weighted(of(Some(lhs), || Weight::new(*weight))?))
        };
        Ok(Self(underlink::Grammar::Lcfrs(lcfrs::Grammar::new(
            &starts,
            rules.iter().map(rule).collect::<Result<_>>()?,
        )?)))
    }

    #[getter]
    fn formalism(&self) -> &'static str {
        match self.0 {
            underlink::Grammar::Lcfrs(_) => "lcfrs",
            underlink::Grammar::Lambek(_) => "lambek",
            underlink::Grammar::Model(_) => "model",
            _ => "pregroup",
        }
    }

    fn warnings(&self) -> Vec<(&'static str, String)> {
        doubts(&self.0.warnings())
    }

    /// Warns if the format's own tool would refuse this grammar.
    fn check_format(&self, py: Python<'_>, format: &str) -> PyResult<()> {
        warn(py, &self.0.format_warning(format))
    }

    fn to_text(&self, format: &str) -> Outcome<String> {
        Ok(self.0.to_text(format)?)
    }

    fn to_bytes(&self) -> Outcome<Vec<u8>> {
        let underlink::Grammar::Model(model) = &self.0 else { return Err(unsupported("this is no model").into()) };
        Ok(model.to_bytes())
    }

    fn save(&self, path: PathBuf) -> Outcome<()> {
        Ok(self.0.save(path)?)
    }

    fn with_unknown_words(&self) -> Outcome<Self> {
        Ok(Self(self.0.with_unknown_words()?))
    }

    fn to_pregroup(&self) -> Outcome<Self> {
        let underlink::Grammar::Lambek(lexicon) = &self.0 else {
            return Err(unsupported("only a Lambek lexicon translates to a pregroup dictionary").into());
        };
        Ok(Self(underlink::Grammar::Pregroup(lexicon.to_pregroup())))
    }
}
