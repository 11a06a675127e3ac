//! The questions that the sweep answers.
//!
//! It declines if some cycle of the grammar gains weight or is undecided, since only a forest tells whether that matters
//! to this sentence; and for the entropy or samples of a sum that is not mild.

use std::sync::Arc;

use super::{Chart, Problem, Summed, Wanted};
use crate::algebra::solving::AsSemiring;
use crate::algebra::{Count, MMonoid, Semiring};
use crate::forest::{Forest, Hypergraph, Scored};
use crate::formalism::{Derivations, Expectations, Listing, Meter, Solver, Tally};
use crate::lcfrs::cfg::Factors;
use crate::lcfrs::{Sentence, Step};
use crate::{Error, ErrorKind, Parses, Query, Result, Weight};

pub(in crate::lcfrs) struct Sweep<'a> {
    pub sentence: &'a Sentence,
    pub problem: Problem<'a>,
}

impl<'a> Solver<'a> for Sweep<'a> {
    type Rule = Step<'a>;

    fn into_forest(self, meter: &Meter) -> Result<Forest<Step<'a>>> {
        let scratch = meter.scope();
        let forest = Forest::from_hypergraph(&self.problem.recognition(&scratch)?, &scratch)?;
        meter.charge(forest.heap_size()).map(|()| forest)
    }

    fn sum<A: MMonoid<Step<'a>>>(&mut self, algebra: &A, meter: &Meter) -> Result<Option<A::Value>> {
        let problem = self.problem;
        if algebra.group(&[]).is_none() {
            return Ok(None);
        }
        if let Some(semiring) = AsSemiring::placeless(algebra)
            && problem.cfg.has_tame_cycles(problem.rules, meter)?
            && let Some(factors) = unless_unsettled(problem.factors_in(algebra, &semiring, meter))?.flatten()
        {
            let leaves = problem.input.values(algebra, meter)?;
            let total = Chart::new(problem, &semiring, Arc::new(factors), leaves, meter)?.total();
            return meter.keep(algebra, &total).map(|()| Some(total));
        }
        problem.recognition(meter)?.evaluate(algebra, meter).map(Some)
    }

    fn accepts(&mut self, meter: &Meter) -> Result<Option<bool>> {
        Ok(Some(self.problem.recognition(meter)?.goal().is_some()))
    }

    fn count(&mut self, meter: &Meter) -> Result<Option<Count>> {
        self.problem.count(meter).map(Some)
    }

    fn log_inside(&mut self, meter: &Meter) -> Result<Option<f64>> {
        Ok(unless_unsettled(self.problem.summed(meter))?.map(|summed| summed.log_inside()))
    }

    fn expectations(&mut self, query: &Query, _: Tally<'_, Step<'a>>, meter: &Meter) -> Result<Option<Expectations>> {
        let summed = match unless_unsettled(self.problem.summed(meter))? {
            Some(Summed::Vast(_)) if query.wants_entropy() => return Ok(None),
            Some(summed) => summed,
            None => return Ok(None),
        };
        let wanted =
            Wanted { rules: query.wants_entropy(), items: query.wants_marginals().then(|| query.least_marginal()) };
        let Some(found) = summed.expected_uses(wanted, meter)? else { return Ok(Some(Expectations::NONE)) };
        let entropy = wanted.rules.then(|| (summed.log_inside() - self.problem.mean_log_weight(&found)).max(0.0));
        let marginals = wanted.items.map(|_| self.sentence.tally_swept(self.problem, found, meter)).transpose()?;
        Ok(Some(Expectations::new(summed.log_inside(), entropy, marginals)))
    }

    fn list(self, listing: Listing, meter: Meter) -> Result<Derivations<'a, Step<'a>>> {
        let (problem, scratch) = (self.problem, meter.scope());
        if listing == Listing::All && !problem.cfg.cycles.is_empty() && problem.count(&meter)? == Count::INFINITE {
            return Ok(Parses::failed(Error::endless()));
        }
        if let Listing::Sample { .. } = listing {
            match unless_unsettled(problem.summed(&scratch))? {
                Some(summed) if summed.log_inside() == f64::INFINITY => {
                    return Ok(Parses::failed(Error::no_distribution()));
                }
                Some(Summed::Plain(swept)) => return Ok(swept.list(listing, scratch)),
                Some(Summed::Wide(swept)) => return Ok(swept.list(listing, scratch)),
                Some(Summed::Vast(_)) | None => {}
            }
        } else if let Some(best) = unless_unsettled(problem.best(&scratch))? {
            return Ok(best.list(listing, scratch));
        }
        self.into_forest(&meter)?.list(listing, meter)
    }
}

impl Sweep<'_> {
    /// Adds each rule's expected number of uses to `counts`, and returns the log inside weight.
    pub fn count_rules(&self, counts: &mut [f64], meter: &Meter) -> Result<f64> {
        let summed = self.problem.summed(meter)?;
        if let Some(found) = summed.expected_uses(Wanted { rules: true, items: None }, meter)? {
            found.rules.iter().for_each(|&(rule, count)| counts[rule as usize] += count);
        }
        Ok(summed.log_inside())
    }
}

impl<'a> Problem<'a> {
    /// The factors under an algebra that ignores places, unless its cycles need more care than elimination takes.
    fn factors_in<A: MMonoid<Step<'a>>>(
        self,
        algebra: &A,
        semiring: &AsSemiring<'_, A, Step<'a>>,
        meter: &Meter,
    ) -> Result<Option<Factors<A::Value>>> {
        let cfg = self.cfg;
        if algebra.factor(Weight::ONE).is_some() {
            return Factors::new(cfg, self.weights, semiring, meter).map(Some);
        }
        let value = |rule: Option<u32>| match rule {
            Some(rule) => algebra.apply(&Step { rule: &self.rules[rule as usize], bounds: Default::default() }, &[]),
            None => semiring.one(),
        };
        let mut factors = Factors::of_values(cfg, value, semiring, meter)?;
        let terminals = self.input.leaves.iter().filter_map(|leaf| cfg.number.get(leaf.terminal as usize));
        for lift in terminals.flat_map(|&terminal| cfg.lifts_from.get(terminal)) {
            factors.lifts.entry(lift.rule).or_insert_with(|| value(lift.rule));
        }
        Ok(factors.closes_rightly(cfg, value, semiring, meter)?.then_some(factors))
    }
}

impl Summed<'_> {
    /// `None` with no parse.
    fn expected_uses(&self, wanted: Wanted, meter: &Meter) -> Result<Option<super::Expectations>> {
        match self.log_inside() {
            f64::NEG_INFINITY => Ok(None),
            f64::INFINITY => Err(Error::no_distribution()),
            _ => self.expectations(wanted, &meter.scope()).map(Some),
        }
    }
}

fn unless_unsettled<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::Diverges | ErrorKind::Undecided) => Ok(None),
        result => result.map(Some),
    }
}
