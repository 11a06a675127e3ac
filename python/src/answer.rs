//! Answers, which become Python's values only when they are read.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use pyo3::prelude::*;
use underlink::format::Record;
use underlink::report::{Format, Report};
use underlink::{Budget, Error, ErrorKind, Marginals, Query, Result, Sentence, Warning, Why};

use crate::error::{Outcome, exception};
use crate::footprint::footprint;
use crate::picture::{Listing, Picture};
use crate::work;

pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}

#[pyclass(frozen)]
#[derive(Default)]
pub struct Answer {
    listing: Arc<Listing>,
    #[pyo3(get)]
    accepted: Option<bool>,
    #[pyo3(get)]
    engine: Option<&'static str>,
    /// In decimal, or `inf`.
    #[pyo3(get)]
    count: Option<String>,
    #[pyo3(get)]
    log_inside: Option<f64>,
    #[pyo3(get)]
    entropy: Option<f64>,
    #[pyo3(get)]
    parses: Vec<Picture>,
    marginals: Option<Marginals>,
    why: Option<Why>,
    error: Option<Error>,
    pub warnings: Vec<Warning>,
    /// What was asked, within how much memory. A page asks it again, with marginals.
    asked: Option<Box<(Sentence, Query, usize)>>,
}

impl Answer {
    /// `text` is that of the sentence, if it came as text, and `index` its place in the batch.
    pub fn new(sentence: Result<Sentence>, text: Option<Record>, index: usize, query: &Query, budget: &Budget) -> Self {
        let words = sentence.as_ref().map_or(&[][..], Sentence::words).into();
        let mut answer = Self { listing: Arc::new(Listing { words, text, index, log_total: None }), ..Self::default() };
        match sentence.and_then(|sentence| answer.fill(&sentence, query, budget).map(|()| sentence)) {
            Ok(sentence) => answer.asked = Some(Box::new((sentence, query.clone(), budget.memory_limit()))),
            Err(error) => (answer.accepted, answer.error) = (None, Some(error)),
        }
        answer
    }

    fn fill(&mut self, sentence: &Sentence, query: &Query, budget: &Budget) -> Result<()> {
        self.warnings = sentence.warnings_for(query);
        // Unlike the command line, this keeps all that it lists, so the list and the engine share one budget.
        let kept = Arc::new(AtomicUsize::new(0));
        let query = query.clone().budget(budget.clone().counting(kept.clone()));
        let clock = query.start();
        let answer = sentence.parse(&query)?;
        let log_total = answer.log_inside.or_else(|| sentence.log_total(&query.after(clock.elapsed())));
        Arc::make_mut(&mut self.listing).log_total = log_total;
        (self.accepted, self.engine) = (Some(answer.accepted), Some(answer.engine.name()));
        (self.count, self.log_inside) = (answer.count.map(|count| count.to_string()), answer.log_inside);
        (self.entropy, self.marginals, self.why) = (answer.entropy, answer.marginals, answer.why);
        for (parse, rank) in answer.parses.zip(1..) {
            let parse = Arc::new(parse.map_err(|error| self.advised(error))?);
            let picture = Picture { listing: self.listing.clone(), parse, rank };
            let bytes = footprint(&picture.parse, picture.words().len());
            if kept.fetch_add(bytes, Ordering::Relaxed) + bytes > budget.memory_limit() {
                return Err(self.advised(Error::new(ErrorKind::Limit, "this needs more than the memory budget")));
            }
            self.parses.push(picture);
        }
        Ok(())
    }

    /// Where the list has a share in a lack of memory, says how to do without it.
    fn advised(&self, error: Error) -> Error {
        if self.parses.is_empty() || error.exhausted() != Some(underlink::Resource::Memory) {
            return error;
        }
        error.advised("the listed parses count too, so take them one by one with iter_parses")
    }

    /// Lets go of the sentence, whose types and link weights are too large to keep for a whole corpus.
    pub fn without_page(self) -> Self {
        Self { asked: None, ..self }
    }

    pub fn placed(self, file: &Path, line: usize) -> Self {
        let warnings = self.warnings.into_iter().map(|warning| warning.on_line(line).in_file(file.display())).collect();
        let error = self.error.map(|error| error.on_line(line).in_file(file.display()));
        Self { error, warnings, ..self }.without_page()
    }
}

#[pymethods]
impl Answer {
    #[getter]
    fn words(&self) -> &[String] {
        &self.listing.words
    }

    #[getter]
    fn offsets(&self) -> Option<Vec<(usize, usize)>> {
        let Listing { words, text, .. } = &*self.listing;
        Some(text.as_ref()?.offsets(words)?.iter().map(|span| (span.start, span.end)).collect())
    }

    /// The CoNLL-U block that says why no parse is listed.
    fn failure_as_conllu(&self, cause: &str) -> String {
        self.listing.with_record(|record| record.failure_to_conllu(self.listing.index + 1, &self.listing.words, cause))
    }

    /// As JSON.
    #[getter]
    fn marginals(&self) -> Option<String> {
        self.marginals.as_ref().map(json)
    }

    /// As JSON.
    #[getter]
    fn why(&self) -> Option<String> {
        self.why.as_ref().map(json)
    }

    /// As JSON.
    #[getter]
    fn warnings(&self) -> String {
        json(&self.warnings)
    }

    #[getter]
    fn error<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.error.as_ref().map(|error| exception(py, error)).transpose()
    }
}

/// An answer as `--format html`, unless its sentence is gone. Each of its few questions gets `seconds`.
#[pyfunction]
pub fn page(py: Python<'_>, answer: &Answer, seconds: u64) -> Outcome<Option<String>> {
    let Some((sentence, query, memory)) = answer.asked.as_deref() else { return Ok(None) };
    let report = Report::new(Format::Html).text(answer.listing.with_record(|record| record.text.clone()));
    work::once(py, &Budget::default().memory(*memory).timeout(Duration::from_secs(seconds)), |budget| {
        let mut page = Vec::new();
        let written = report.write(&mut page, 1, sentence, &query.clone().budget(budget.clone()))?;
        Ok(written.is_ok().then(|| String::from_utf8_lossy(&page).into_owned()))
    })
}
