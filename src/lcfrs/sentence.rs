//! The questions that a sentence answers.

use std::collections::BTreeMap;

use super::estimate::Estimates;
use super::items::{System, ranges};
use super::{Grammar, Step, Tree};
use crate::algebra::MMonoid;
use crate::budget::Meter;
use crate::deduction::{Agenda, saturate};
use crate::forest::{Forest, Posterior};
use crate::query::Listing;
use crate::{Answer, Engine, Error, Marginals, Query, Result};

/// Words that were looked up in a [`Grammar`].
#[derive(Clone, Debug)]
pub struct Sentence {
    pub(super) grammar: Grammar,
    pub(super) words: Vec<String>,
    /// `None` for a word that the grammar lacks.
    pub(super) terminals: Vec<Option<u32>>,
}

impl Sentence {
    /// The words.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// The best tree, if there is one.
    pub fn best(&self) -> Result<Option<Tree>> {
        self.parse(&Query::new())?.parses.next().transpose()
    }

    /// Answers `query`.
    pub fn parse(&self, query: &Query) -> Result<Answer<'_, Tree>> {
        let meter = query.budget.start();
        let best_first = matches!(query.listing, Listing::Best(_)) && !query.sums();
        let scratch = meter.clone();
        let answer = Answer::deduce(&self.system(best_first, query, &scratch)?, Engine::Agenda, tally, query, scratch)?;
        answer.map(|derivation| self.tree_of(&derivation)).explained(query, || self.why(&meter))
    }

    /// The sum over all derivations under any algebra. Of `query`, only the budget matters.
    pub fn evaluate<'a, A: MMonoid<Step<'a>>>(&'a self, algebra: &A, query: &Query) -> Result<A::Value> {
        let best_first = algebra.laws().contains(crate::algebra::Laws::VITERBI);
        let system = self.system(best_first, query, &query.budget.start())?;
        Ok(Agenda::default().budget(query.budget.clone()).evaluate(&system, algebra)?.value)
    }

    /// All derivations, packed. Of `query`, only the budget matters.
    pub fn forest(&self, query: &Query) -> Result<Forest<Step<'_>>> {
        let meter = query.budget.start();
        saturate(&self.system(false, query, &meter)?, &meter)
    }

    fn system(&self, best_first: bool, query: &Query, meter: &Meter) -> Result<System<'_>> {
        if !matches!(query.engine, Engine::Auto | Engine::Agenda) {
            return Err(Error::unsupported(format!("{} does not parse a CFG or LCFRS; use agenda", query.engine)));
        }
        let tables = &*self.grammar.tables;
        let starts: Vec<u32> = self.grammar.starts.iter().filter_map(|start| tables.defined(start)).collect();
        // Estimates repay their cost if they order the agenda, or if items can be discontinuous.
        let useful = (best_first && tables.contracting) || tables.widest > 1;
        let estimates = match self.terminals.iter().copied().collect::<Option<Vec<u32>>>() {
            Some(terminals) if useful && (1..=Estimates::LONGEST).contains(&terminals.len()) => {
                Some(Estimates::new(tables, &terminals, &starts, meter)?)
            }
            _ => None,
        };
        Ok(System { sentence: self, tables, starts, estimates, constituents: None })
    }
}

fn tally(posterior: &Posterior<'_, Step<'_>>) -> Marginals {
    let mut spans = BTreeMap::new();
    for (step, p) in posterior.marginals() {
        *spans.entry((&step.bounds, step.rule.lhs())).or_insert(0.0) += p;
    }
    let spans = spans.into_iter().map(|((bounds, label), p)| (label.into(), ranges(bounds).collect(), p));
    Marginals { spans: spans.collect(), ..Marginals::default() }
}
