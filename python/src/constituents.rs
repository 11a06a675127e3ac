//! The labelled spans of a forest, which has finitely many even where its trees have no end.

use std::collections::BTreeSet;

use pyo3::prelude::*;
use underlink::{Budget, Query, Sentence};

use crate::error::{Outcome, unsupported};
use crate::grammar::Grammar;
use crate::work;

/// The label, start and end of each node of any tree of `words` under a CFG.
#[pyfunction]
pub fn constituents(py: Python<'_>, grammar: &Grammar, words: Vec<String>) -> Outcome<Vec<(String, usize, usize)>> {
    work::once(py, &Budget::default(), |budget| {
        let Sentence::Lcfrs(sentence) = grammar.0.tokenized_within(&words, budget)? else {
            return Err(unsupported("only a tree has constituents"));
        };
        let (forest, mut found) = (sentence.forest(&Query::new().budget(budget.clone()))?, BTreeSet::new());
        for step in forest.edges().filter_map(|(_, step, _)| step) {
            found.extend(step.ranges().map(|range| (step.rule().lhs(), range.start, range.end)));
        }
        Ok(found.into_iter().map(|(label, start, end)| (label.to_owned(), start, end)).collect())
    })
}
