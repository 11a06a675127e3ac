//! A grammar with the options of one call, and all that can be asked with them.

use std::collections::BTreeMap;
use std::convert::identity;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use pyo3::prelude::*;
use underlink::cli::advise_on_generation;
use underlink::cli::catch_panic;
use underlink::corpus::Evaluation;
use underlink::format::{LatticeRecord, Lattices, Layout, Record, read_tagged};
use underlink::learn::{Em, Estimation, Observation};
use underlink::pregroup::{Dictionary, Survey};
use underlink::report::{Format, Report};
use underlink::tagger::Model;
use underlink::text::Lines;
use underlink::{Budget, Error, Grammar, Query, Result, Sentence, Warning, lambek};

use crate::answer::{Answer, json};
use crate::error::{Outcome, bad_input, unsupported, warn};
use crate::lattices::LatticeOptions;
use crate::parses::Parses;
use crate::picture::Tikz;
use crate::prefix::Prefix;
use crate::source::Source;
use crate::tokens::{Matcher, Vocabulary};
use crate::train::{Corpora, examples};
use crate::{grammar, semiring, work};

/// The fields of [`underlink::corpus::PhraseScores`].
type Phrases = (usize, f64, f64, f64, f64, f64);

/// Those of [`underlink::corpus::DependencyScores`].
type Attachment = (usize, f64, f64, f64, Option<f64>);

/// The numbers of sentences and of planar ones; word accuracy, exact sentences, link F1 and coverage; and the scores
/// against dependency trees.
type Scores = (usize, usize, [f64; 4], Option<Attachment>, Option<Phrases>);

/// An answer, the other fields of its row, and the key of its lattice.
type Row = (Answer, Vec<(String, String)>, Option<String>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    k: Option<usize>,
    sample: Option<usize>,
    seed: u64,
    count: bool,
    inside: bool,
    entropy: bool,
    marginals: bool,
    min_marginal: Option<f64>,
    dependencies: bool,
    distinct: bool,
    engine: String,
    target: Option<String>,
    #[pyo3(item("override"))]
    overrides: Option<Py<grammar::Grammar>>,
    types_per_word: Option<NonZeroUsize>,
    tokenized: bool,
    allow_empty: bool,
    max_memory: Option<usize>,
    timeout: Option<f64>,
}

pub fn budget(max_memory: Option<usize>, timeout: Option<f64>) -> Result<Budget> {
    let timeout = timeout.map(Duration::try_from_secs_f64).transpose();
    let timeout = timeout.map_err(|_| bad_input("timeout must be a positive number of seconds"))?;
    Ok(timeout.into_iter().fold(max_memory.into_iter().fold(Budget::default(), Budget::memory), Budget::timeout))
}

#[pyclass(frozen)]
pub struct Job {
    /// The built-in model is loaded only if some sentence needs it.
    grammar: OnceLock<Result<Grammar>>,
    is_given: bool,
    options: Options,
    query: Query,
    budget: Budget,
}

impl Options {
    fn apply(&self, mut grammar: Grammar) -> Result<Grammar> {
        match &mut grammar {
            Grammar::Lambek(lexicon) if self.allow_empty => lexicon.set_allow_empty(true),
            _ if self.allow_empty => return Err(bad_input("allow_empty is for the Lambek calculus")),
            _ => {}
        }
        self.overrides.iter().try_for_each(|overrides| grammar.set_overrides(overrides.get().0.clone()))?;
        self.types_per_word.into_iter().try_for_each(|types| grammar.set_types_per_word(types))?;
        self.target.iter().try_for_each(|target| grammar.set_target(target))?;
        Ok(grammar)
    }
}

impl Job {
    fn grammar(&self) -> Result<&Grammar> {
        let english = || self.options.apply(Grammar::Model(Model::english()?));
        self.grammar.get_or_init(english).as_ref().map_err(Error::clone)
    }

    fn sentence(&self, source: &Source, budget: &Budget) -> Result<Sentence> {
        match source {
            Source::Bad(error) => Err(error.clone()),
            Source::Text(text) if self.options.tokenized && !self.grammar()?.reads_characters() => {
                self.grammar()?.tokenized_within(text.split_whitespace(), budget)
            }
            Source::Text(text) => self.grammar()?.sentence_within(text, budget),
            Source::Tokens(words) => self.grammar()?.tokenized_within(words, budget),
            Source::Lattice(lattice) => self.grammar()?.lattice_within(lattice, budget),
            Source::AllWords(most) => self.grammar()?.sentences(*most, budget).map_err(advise_on_generation),
            _ if self.is_given => Err(bad_input("a tagged sentence or a sequent needs no grammar; leave that out")),
            Source::Tagged(line) | Source::Record(line) => {
                let mut sentence = read_tagged(line).map_err(|error| match source {
                    Source::Record(_) => Error::new(error.kind(), error.cause()),
                    _ => error,
                })?;
                if (self.options.target.is_some() || self.options.types_per_word.is_some())
                    && let Grammar::Pregroup(blank) = self.options.apply(Grammar::Pregroup(Dictionary::new()))?
                {
                    sentence.set_targets(blank.targets().to_vec());
                }
                Ok(Sentence::Pregroup(sentence))
            }
            Source::Sequent(text) => {
                let mut sequent =
                    lambek::Sentence::read(text, self.options.target.as_deref().map(str::parse).transpose()?)?;
                sequent.set_allow_empty(self.options.allow_empty);
                Ok(Sentence::Lambek(sequent))
            }
        }
    }

    /// The sentence, if its having a parse shows that it was read rightly. A model parses anything.
    fn witness<'a>(&self, sentence: Option<&'a Sentence>) -> Option<&'a Sentence> {
        sentence.filter(|_| !matches!(self.grammar.get(), Some(Ok(Grammar::Model(_)))))
    }

    fn answer(
        &self,
        sentence: Result<Sentence>,
        text: Option<Record>,
        doubts: Vec<Warning>,
        index: usize,
        budget: &Budget,
    ) -> Answer {
        let mut answer = Answer::new(sentence, text, index, &self.query.clone().for_sentence(index), budget);
        answer.warnings.splice(..0, doubts);
        answer
    }

    /// The answer to each of `count` sentences. One that panics gets an error, and the rest go on.
    fn batch(
        &self,
        py: Python<'_>,
        count: usize,
        threads: Option<NonZeroUsize>,
        answer: impl Fn(usize, &Budget) -> Answer + Sync,
    ) -> PyResult<Vec<Answer>> {
        let contained = |at, budget: &Budget| {
            catch_panic(|| answer(at, budget)).unwrap_or_else(|bug| self.answer(Err(bug), None, Vec::new(), at, budget))
        };
        let answers = work::each(py, count, threads, &self.budget, contained)?;
        warn(py, answers.iter().flat_map(|answer| &answer.warnings)).map(|()| answers)
    }

    /// Takes a few hundred at a time, since an archive may not fit in memory.
    fn parse_lattices(
        &self,
        py: Python<'_>,
        mut lattices: Lattices,
        path: &Path,
        threads: Option<NonZeroUsize>,
    ) -> PyResult<Vec<Row>> {
        const AT_ONCE: usize = 512;
        let mut rows: Vec<Row> = Vec::new();
        loop {
            let records: Vec<LatticeRecord> = py.detach(|| lattices.by_ref().take(AT_ONCE).collect());
            if records.is_empty() {
                return Ok(rows);
            }
            let answer = |at: usize, budget: &Budget| {
                let LatticeRecord { line, lattice, warnings, .. } = &records[at];
                let sentence = self.sentence(&Source::lattice(lattice.clone()), budget);
                self.answer(sentence, None, warnings.clone(), rows.len() + at, budget).placed(path, *line)
            };
            let answers = self.batch(py, records.len(), threads, answer)?;
            rows.extend(answers.into_iter().zip(records).map(|(answer, record)| (answer, Vec::new(), record.key)));
        }
    }

    /// Works on one sentence.
    fn ask<T: Send>(
        &self,
        sentence: &Bound<'_, PyAny>,
        ask: impl Fn(Sentence, Query) -> Result<T> + Sync,
    ) -> Outcome<T> {
        let source = Source::new(sentence)?;
        let (warnings, value) = work::once(sentence.py(), &self.budget, |budget| {
            let sentence = self.sentence(&source, budget)?;
            let warnings =
                [&source.warnings(self.witness(Some(&sentence)), budget)[..], &sentence.warnings_for(&self.query)]
                    .concat();
            Ok((warnings, ask(sentence, self.query.clone().budget(budget.clone()))?))
        })?;
        warn(sentence.py(), &warnings)?;
        Ok(value)
    }
}

fn sources(sentences: &Bound<'_, PyAny>) -> PyResult<Vec<Source>> {
    sentences
        .try_iter()?
        .map(|sentence| sentences.py().check_signals().and_then(|()| Source::new(&sentence?)))
        .collect()
}

#[pymethods]
impl Job {
    #[new]
    fn new(grammar: Option<&grammar::Grammar>, options: Options) -> Outcome<Self> {
        let mut query = match (options.sample, options.k) {
            (Some(draws), _) => Query::new().sample(draws, options.seed),
            (None, Some(k)) => Query::new().best(k),
            (None, None) => Query::new().all(),
        };
        let values = [
            (options.count, Query::count as fn(Query) -> Query),
            (options.inside, Query::inside),
            (options.entropy, Query::entropy),
            (options.marginals, Query::marginals),
            (options.dependencies, Query::dependencies),
            (options.distinct, Query::distinct),
        ];
        query = values.into_iter().filter(|(wanted, _)| *wanted).fold(query, |query, (_, add)| add(query));
        query = options.min_marginal.into_iter().fold(query, Query::marginals_from);
        let (query, budget) =
            (query.why().engine(options.engine.parse()?), budget(options.max_memory, options.timeout)?);
        let english = (grammar.is_none() && options.overrides.is_some()).then(Model::english).transpose()?;
        let given = grammar.map(|grammar| grammar.0.clone()).or(english.map(Grammar::Model));
        let given = given.map(|grammar| options.apply(grammar)).transpose()?;
        let (is_given, grammar) = (given.is_some(), given.map_or_else(OnceLock::new, |given| Ok(given).into()));
        Ok(Self { grammar, is_given, options, query, budget })
    }

    fn parse(&self, sentences: &Bound<'_, PyAny>, threads: Option<NonZeroUsize>) -> PyResult<Vec<Answer>> {
        let sources = sources(sentences)?;
        let answer = |at: usize, budget: &Budget| {
            let sentence = self.sentence(&sources[at], budget);
            let doubts = sources[at].warnings(self.witness(sentence.as_ref().ok()), budget);
            let answer = self.answer(sentence, sources[at].text().map(Record::new), doubts, at, budget);
            // A page needs the whole sentence, which is too much to keep for a large batch.
            if sources.len() > 1000 { answer.without_page() } else { answer }
        };
        self.batch(sentences.py(), sources.len(), threads, answer)
    }

    #[allow(clippy::too_many_arguments, reason = "they are Python's")]
    fn parse_file(
        &self,
        py: Python<'_>,
        path: PathBuf,
        split: bool,
        column: Option<&str>,
        encoding: Option<&str>,
        threads: Option<NonZeroUsize>,
        lattices: LatticeOptions,
    ) -> Outcome<Vec<Row>> {
        let mut lines = Lines::open_as(&path, encoding.map(str::parse).transpose()?)?;
        if lattices.apply_to(&path, &mut lines, split || column.is_some())? {
            return Ok(self.parse_lattices(py, lattices.reader(self.grammar()?)?.read(lines), &path, threads)?);
        }
        let layout = Layout::default().split(split).column(column.map(str::parse).transpose()?);
        let layout = layout.verbatim(self.is_given && self.grammar()?.reads_characters());
        let read = layout.read(lines).map_err(|error| error.in_file(path.display()))?;
        let records: Vec<_> = read.map(|record| py.check_signals().map(|()| record)).collect::<PyResult<_>>()?;
        let answer = |at: usize, budget: &Budget| match &records[at] {
            Ok(record) => {
                let source = Source::line(record, !self.is_given && !split);
                let sentence = self.sentence(&source, budget);
                let doubts = record.warnings(self.witness(sentence.as_ref().ok()), budget);
                let text = (source.text().is_some() || record.is_text()).then(|| record.clone());
                let sentence = sentence.map_err(|error| record.place(error));
                self.answer(sentence, text, doubts, at, budget).placed(&path, record.line)
            }
            Err(error) => self.answer(Err(error.clone().in_file(path.display())), None, Vec::new(), at, budget),
        };
        let answers = self.batch(py, records.len(), threads, answer)?;
        let columns = |record: Result<Record>| record.map(|record| record.columns).unwrap_or_default();
        Ok(answers.into_iter().zip(records).map(|(answer, record)| (answer, columns(record), None)).collect())
    }

    fn parses(&self, sentence: &Bound<'_, PyAny>, generates: bool) -> Outcome<Parses> {
        let advise = if generates { advise_on_generation } else { identity };
        let text = sentence.extract::<String>().ok().map(Record::new);
        let sentence = self.ask(sentence, |sentence, _| Ok(sentence))?;
        // An endless list is refused, but an endless iterator is no harm.
        let is_all = self.options.k.or(self.options.sample).is_none();
        let query = if is_all { self.query.clone().best(usize::MAX) } else { self.query.clone() };
        Ok(Parses::new(sentence, text, query, self.budget.clone(), advise))
    }

    fn prefix(&self, py: Python<'_>, text: &str) -> Outcome<Prefix> {
        let read = |budget: &Budget| self.grammar()?.prefix(budget)?.read(text, self.options.tokenized);
        Ok(Prefix(work::once(py, &self.budget, read)?.0.with_budget(&self.budget)))
    }

    fn matcher(&self, py: Python<'_>, vocabulary: &Vocabulary, separator: Option<&str>) -> Outcome<Matcher> {
        let prepare = |budget: &Budget| self.grammar()?.matcher(&vocabulary.0, separator, budget);
        Ok(Matcher(work::once(py, &self.budget, prepare)?.with_budget(&self.budget)))
    }

    fn evaluate(&self, sentence: &Bound<'_, PyAny>, semiring: &Bound<'_, PyAny>) -> Outcome<Py<PyAny>> {
        let sentence = self.ask(sentence, |sentence, _| Ok(sentence))?;
        semiring::evaluate(&sentence, semiring, self.query.clone(), self.budget.clone())
    }

    /// The text of the reduct, its format, and the origins.
    fn reduct(&self, sentence: &Bound<'_, PyAny>) -> Outcome<(String, &'static str, BTreeMap<String, String>)> {
        self.ask(sentence, |sentence, query| {
            let reduct = sentence.reduct(&query)?;
            let (text, format) = reduct.to_file();
            Ok((text, format, reduct.origins))
        })
    }

    fn report(&self, sentence: &Bound<'_, PyAny>, format: &str, tikz: Tikz) -> Outcome<String> {
        let format = match format {
            "text" => Format::Text,
            "json" => Format::Json,
            "svg" => Format::Svg,
            "tikz" => Format::Tikz,
            "dot" => Format::Dot,
            "html" => Format::Html,
            "conllu" => Format::Conllu,
            _ => return Err(bad_input("the format must be text, json, conllu, html, svg, tikz or dot").into()),
        };
        let heading = sentence.extract::<String>().ok().filter(|_| format == Format::Html);
        let report = Report::new(format).text(heading.unwrap_or_default()).tikz(tikz.options()?);
        self.ask(sentence, |sentence, query| {
            let mut out = Vec::new();
            report.write(&mut out, 1, &sentence, &query)??;
            Ok(String::from_utf8_lossy(&out).into_owned())
        })
    }

    /// As JSON.
    fn analyze(&self, py: Python<'_>, corpus: Option<&Bound<'_, PyAny>>, max_length: Option<usize>) -> Outcome<String> {
        let dictionary = match self.is_given.then(|| self.grammar()).transpose()? {
            Some(Grammar::Pregroup(dictionary)) => Some(dictionary),
            Some(Grammar::Lcfrs(grammar)) if corpus.is_none() && max_length.is_none() => {
                return work::once(py, &self.budget, |budget| Ok(json(&grammar.analyze(budget)?)));
            }
            None if corpus.is_some() => None,
            _ => {
                return Err(unsupported(
                    "analyze needs a pregroup dictionary, tagged sentences, or a CFG or LCFRS alone",
                )
                .into());
            }
        };
        let corpus = corpus.map(sources).transpose()?;
        work::once(py, &self.budget, |budget| {
            let (mut survey, mut length) = (dictionary.map_or_else(Survey::default, Survey::under), None);
            if let (Some(dictionary), None) = (dictionary, &corpus) {
                survey = dictionary
                    .survey(*length.insert(max_length.unwrap_or(dictionary.quick_survey_length())), budget)?;
            }
            for (source, number) in corpus.iter().flatten().zip(1..) {
                let observe = |sentence| match sentence {
                    Sentence::Pregroup(sentence) => survey.add(&sentence, budget),
                    _ => Err(unsupported("analyze needs pregroup types")),
                };
                self.sentence(source, budget).and_then(observe).map_err(|error| error.on_line(number))?;
            }
            let proved = dictionary.map(|dictionary| dictionary.analyze_within(budget));
            Ok(json(&serde_json::json!({"proved": proved, "observed": survey, "max_length": length})))
        })
    }

    fn score(&self, corpora: Corpora<'_>) -> Outcome<Scores> {
        let examples = examples(&corpora)?;
        work::once(corpora.0.py(), &self.budget, |budget| {
            let mut all = Evaluation::default();
            for example in &examples {
                all.test(self.grammar()?, example, budget).map_err(|error| error.on_line(example.line))?;
            }
            let shares = [all.word_accuracy(), all.exact_sentences(), all.link_f1(), all.coverage()];
            let phrases = all.phrases().map(|p| (p.trees, p.precision, p.recall, p.f1, p.sentences, p.long_sentences));
            let attachment = all.dependencies().map(|d| (d.trees, d.uas, d.las, d.las_ceiling, d.class_accuracy));
            Ok((all.sentences, all.planar, shares, attachment, phrases))
        })
    }

    /// The new grammar, and the corpus's log inside weight before each round.
    fn reestimate(
        &self,
        sentences: &Bound<'_, PyAny>,
        rounds: usize,
        normalize: Option<&str>,
        smoothing: f64,
    ) -> Outcome<(grammar::Grammar, Vec<f64>)> {
        let observe = |(source, number): (Source, usize)| {
            source.observation(self.options.tokenized).map_err(|error| error.on_line(number))
        };
        let corpus: Vec<Observation> = sources(sentences)?.into_iter().zip(1..).map(observe).collect::<Result<_>>()?;
        let normalize = normalize.map(str::parse).transpose()?;
        let estimation = normalize.into_iter().fold(Estimation::default().smoothing(smoothing), Estimation::normalize);
        let (em, log_insides) = work::once(sentences.py(), &self.budget, |budget| {
            let (mut em, mut log_insides) = (Em::with(self.grammar()?.clone(), estimation)?, Vec::new());
            for _ in 0..rounds {
                let round = em.learn(&corpus, budget)?;
                if round.parsed == 0 {
                    let first = em.warnings().first().map_or(String::new(), |warning| format!("; {warning}"));
                    return Err(bad_input(format!(
                        "no sentence has a parse, so there is nothing to learn from{first}"
                    )));
                }
                log_insides.push(round.log_inside);
            }
            Ok((em, log_insides))
        })?;
        // One at a time, since those of one kind would be taken for repeats.
        em.warnings().iter().try_for_each(|warning| warn(sentences.py(), [warning]))?;
        Ok((grammar::Grammar(em.grammar().clone()), log_insides))
    }
}
