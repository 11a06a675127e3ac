//! Batches of scores for a dense PCFG. Each sentence's are the bytes of `float64` arrays in C order, with no padding.

use std::num::NonZeroUsize;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use underlink::cli::catch_panic;
use underlink::formalism::Listing;
use underlink::lcfrs::{DenseMarginals, DensePcfg, DenseScores, DenseSentence, DenseTree};
use underlink::{Budget, Error, Result};

use crate::error::{Outcome, bad_input};
use crate::{job, work};

#[pyclass(frozen)]
pub struct Pcfg(DensePcfg);

/// One sentence's terms, rules, roots and spans. The last is empty if spans have no scores.
type Row = [PyBackedBytes; 4];

/// Sentences, threads, memory and time.
type Batch = (Vec<Row>, Option<NonZeroUsize>, Option<usize>, Option<f64>);

/// A log partition, and a number for each term, rule, root and span.
type Tally<'py> = (f64, [Bound<'py, PyByteArray>; 4]);

fn with_scores<T>(row: &Row, ask: impl FnOnce(DenseScores<'_>, Option<&[f64]>) -> T) -> T {
    let numbers = |array: &PyBackedBytes| Vec::from_iter(array.as_chunks().0.iter().copied().map(f64::from_ne_bytes));
    let [terms, rules, roots, spans] = &row.each_ref().map(numbers);
    ask(DenseScores { terms, rules, roots }, (!spans.is_empty()).then_some(spans))
}

fn tallies(py: Python<'_>, rows: Vec<DenseMarginals>) -> Vec<Tally<'_>> {
    let array = |numbers: Vec<f64>| {
        PyByteArray::new(py, numbers.iter().map(|p| p.to_ne_bytes()).collect::<Vec<_>>().as_flattened())
    };
    let tally = |row: DenseMarginals| (row.log_partition, [row.terms, row.rules, row.roots, row.spans].map(array));
    rows.into_iter().map(tally).collect()
}

impl Pcfg {
    fn each<T: Send>(
        &self,
        py: Python<'_>,
        (rows, threads, max_memory, timeout): &Batch,
        ask: impl Fn(&DenseSentence<'_>, usize, &Budget) -> Result<T> + Sync,
    ) -> Outcome<Vec<T>> {
        let answer = |row: usize, budget: &Budget| {
            let sentence = || with_scores(&rows[row], |scores, spans| self.0.sentence(scores, spans, budget));
            let answer = catch_panic(|| ask(&sentence()?, row, budget)).flatten();
            answer.map_err(|error| Error::new(error.kind(), format!("sentence {row} of the batch: {error}")))
        };
        let answers = work::each(py, rows.len(), *threads, &job::budget(*max_memory, *timeout)?, answer)?;
        Ok(answers.into_iter().collect::<Result<_>>()?)
    }
}

#[pymethods]
impl Pcfg {
    #[new]
    fn new(py: Python<'_>, nonterminals: usize, preterminals: usize) -> Outcome<Self> {
        Ok(Self(py.detach(|| DensePcfg::new(nonterminals, preterminals))?))
    }

    fn log_partition(&self, py: Python<'_>, batch: Batch) -> Outcome<Vec<f64>> {
        self.each(py, &batch, |sentence, _, budget| sentence.log_partition(budget))
    }

    /// The `most` best trees, or with a seed so many samples.
    fn trees(&self, py: Python<'_>, batch: Batch, most: usize, seed: Option<u64>) -> Outcome<Vec<Vec<DenseTree>>> {
        self.each(py, &batch, |sentence, row, budget| {
            // The caller pads the log weights to this length.
            budget.start().afford(most.saturating_mul(size_of::<f64>()))?;
            let samples = seed.map(|seed| Listing::Sample { draws: most, seed, stream: row as u64 });
            sentence.trees(samples.unwrap_or(Listing::Best(most)), budget)
        })
    }

    fn marginals<'py>(&self, py: Python<'py>, batch: Batch) -> Outcome<Vec<Tally<'py>>> {
        Ok(tallies(py, self.each(py, &batch, |sentence, _, budget| sentence.marginals(budget))?))
    }

    /// The derivatives of the marginals, along directions that are shaped as the scores are.
    fn slopes<'py>(&self, py: Python<'py>, batch: Batch, directions: Vec<Row>) -> Outcome<Vec<Tally<'py>>> {
        let rows = self.each(py, &batch, |sentence, row, budget| {
            let direction = directions.get(row).ok_or_else(|| bad_input("it has no direction"))?;
            with_scores(direction, |rates, span_rates| sentence.marginal_slopes(rates, span_rates, budget))
        })?;
        Ok(tallies(py, rows))
    }
}
