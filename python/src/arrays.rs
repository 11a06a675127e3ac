//! Batches of log scores, as the bytes of `float64` arrays in C order.

use std::num::NonZeroUsize;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use underlink::pregroup::{Entry, Sentence, Type};
use underlink::{Budget, Error, Query, Result, Weight};

use crate::error::{Outcome, bad_input, unsupported};
use crate::grammar::Grammar;
use crate::{job, work};

/// The types that the last axis stands for, and a sentence with no words but with all settings.
#[pyclass(frozen)]
pub struct TypeSet {
    types: Vec<Type>,
    blank: Sentence,
}

/// Scores, padded words, lengths, link scores, threads, memory and time.
type Batch<'a> = (&'a [u8], usize, Vec<usize>, Option<&'a [u8]>, Option<NonZeroUsize>, Option<usize>, Option<f64>);

/// A log weight, each word's index among the types, the links, and the target.
type Best = Option<(f64, Vec<usize>, Vec<(usize, usize)>, String)>;

fn number(array: &[u8], index: usize) -> Result<f64> {
    let bytes = array.as_chunks().0.get(index).ok_or_else(|| bad_input("an array is too short"))?;
    Ok(f64::from_ne_bytes(*bytes))
}

impl TypeSet {
    fn sentence(&self, &(scores, words, ref lengths, links, ..): &Batch<'_>, row: usize) -> Result<Sentence> {
        let mut sentence = self.blank.clone();
        for word in 0..lengths[row] {
            let entry = |(index, ty): (usize, &Type)| {
                let ln = number(scores, (row * words + word) * self.types.len() + index)?;
                Ok(Entry::new(ty.clone(), Weight::from_ln(ln)?))
            };
            sentence.push("", self.types.iter().enumerate().map(entry).collect::<Result<Vec<_>>>()?);
            for (left, links) in (0..word).zip(links.into_iter().cycle()) {
                sentence.set_link_weight(
                    left,
                    word,
                    Weight::from_ln(number(links, (row * words + left) * words + word)?)?,
                )?;
            }
        }
        Ok(sentence)
    }

    fn each<T: Send>(
        &self,
        py: Python<'_>,
        batch: &Batch<'_>,
        ask: impl Fn(&Sentence, Query) -> Result<T> + Sync,
    ) -> Outcome<Vec<T>> {
        let (_, _, lengths, _, threads, max_memory, timeout) = batch;
        let answer = |row: usize, budget: &Budget| {
            let answer =
                self.sentence(batch, row).and_then(|sentence| ask(&sentence, Query::new().budget(budget.clone())));
            answer.map_err(|error| Error::new(error.kind(), format!("sentence {row} of the batch: {error}")))
        };
        let answers = work::each(py, lengths.len(), *threads, &job::budget(*max_memory, *timeout)?, answer)?;
        Ok(answers.into_iter().collect::<Result<_>>()?)
    }

    fn index(&self, ty: &Type) -> usize {
        self.types.iter().position(|other| other == ty).unwrap_or(0)
    }
}

#[pymethods]
impl TypeSet {
    /// `settings` is a dictionary, whose targets and order are used.
    #[new]
    fn new(types: Vec<String>, settings: &Grammar) -> Outcome<Self> {
        let underlink::Grammar::Pregroup(settings) = &settings.0 else {
            return Err(unsupported("this is no dictionary").into());
        };
        let types = types.iter().map(|ty| ty.parse()).collect::<Result<Vec<Type>>>()?;
        let mut seen = std::collections::HashSet::new();
        if let Some(twice) = types.iter().find(|ty| !seen.insert(*ty)) {
            return Err(bad_input(format!("the type {twice} is listed twice")).into());
        }
        Ok(Self { blank: settings.tokenized([""; 0])?, types })
    }

    #[getter]
    fn types(&self) -> Vec<&str> {
        self.types.iter().map(Type::as_str).collect()
    }

    fn best(&self, py: Python<'_>, batch: Batch<'_>) -> Outcome<Vec<Best>> {
        self.each(py, &batch, |sentence, query| {
            Ok(sentence.parse(&query)?.parses.next().transpose()?.map(|parse| {
                (
                    parse.log_weight,
                    parse.types.iter().map(|ty| self.index(ty)).collect(),
                    parse.links,
                    parse.target.to_string(),
                )
            }))
        })
    }

    fn log_partition(&self, py: Python<'_>, batch: Batch<'_>) -> Outcome<Vec<f64>> {
        self.each(py, &batch, |sentence, query| {
            Ok(sentence.parse(&query.best(0).inside())?.log_inside.unwrap_or(f64::NEG_INFINITY))
        })
    }

    /// Log partitions, and the marginals of types and of links.
    fn marginals<'py>(&self, py: Python<'py>, batch: Batch<'_>) -> Outcome<(Vec<f64>, [Bound<'py, PyByteArray>; 2])> {
        let (words, width) = (batch.1, self.types.len());
        let rows = self.each(py, &batch, |sentence, query| {
            let answer = sentence.parse(&query.best(0).inside().marginals())?;
            let (marginals, mut types, mut links) =
                (answer.marginals.unwrap_or_default(), vec![0.0; words * width], vec![0.0; words * words]);
            for ((shares, entries), row) in
                marginals.types.iter().zip(sentence.entries()).zip(types.chunks_mut(width.max(1)))
            {
                // The entries are the types whose scores are not −∞, in order.
                let mut cells = self.types.iter().zip(row);
                for ((_, p), entry) in shares.iter().zip(entries) {
                    cells.find(|(ty, _)| **ty == entry.ty).into_iter().for_each(|(_, cell)| *cell = *p);
                }
            }
            marginals.links.iter().for_each(|&(left, right, p)| links[left * words + right] = p);
            Ok((answer.log_inside.unwrap_or(f64::NEG_INFINITY), [types, links]))
        })?;
        let array = |part: usize| {
            let bytes: Vec<u8> = rows.iter().flat_map(|row| &row.1[part]).flat_map(|p: &f64| p.to_ne_bytes()).collect();
            PyByteArray::new(py, &bytes)
        };
        Ok((rows.iter().map(|row| row.0).collect(), [array(0), array(1)]))
    }
}
