//! The answering of a question, for every formalism.
//!
//! The shortcut is tried first, and then the solver. Whatever that declines is answered from its forest.

use super::{Formalism, Listing, Meter, Solver, Tally, shortcut};
use crate::algebra::{Derivation, Laws, MMonoid};
use crate::forest::Forest;
use crate::{Answer, Parses, Query, Result};

pub(super) fn parse<'a, F: Formalism<'a>>(formalism: &'a F, query: &Query) -> Result<Answer<'a, F::Parse>> {
    let meter = query.budget.start();
    let mut answer = match shortcut::answer(formalism, query, &meter)? {
        Some(answer) => answer,
        None => {
            let reading = meter.scope();
            solve(formalism, query, meter.scope())?.map(move |derivation| formalism.read(derivation, &reading.scope()))
        }
    };
    if query.listing.most() > 1 {
        // An engine counts only its own work, which for one parse may be next to none.
        let clock = meter.scope();
        answer.parses = Parses::new(answer.parses.map(move |parse| clock.check().and(parse)));
    }
    if let Some(marginals) = answer.marginals.as_mut().filter(|_| query.least_marginal() > 0.0) {
        marginals.drop_under(query.least_marginal());
    }
    if query.why && !answer.accepted {
        answer.why = Some(formalism.why(&meter)?);
    }
    Ok(answer)
}

pub(super) fn evaluate<'a, F, A>(formalism: &'a F, algebra: &A, query: &Query) -> Result<A::Value>
where
    F: Formalism<'a>,
    A: MMonoid<F::Rule>,
{
    let meter = query.budget.start();
    if let Some(value) = shortcut::evaluate(formalism, algebra, query, &meter)? {
        return Ok(value);
    }
    let listing = if algebra.laws().contains(Laws::VITERBI) { Listing::Best(1) } else { Listing::All };
    let query = query.only(listing);
    let (_, mut solver) = formalism.solver(&query, &meter)?;
    if algebra.distributes()
        && let Some(value) = solver.sum(algebra, &meter.scope())?
    {
        return Ok(value);
    }
    solver.into_forest(&meter)?.total(algebra, &meter)
}

pub(super) fn forest<'a, F: Formalism<'a>>(formalism: &'a F, query: &Query) -> Result<Forest<F::Rule>> {
    let meter = query.budget.start();
    match shortcut::forest(formalism, query, &meter)? {
        Some(forest) => Ok(forest),
        None => formalism.solver(&query.only(Listing::All), &meter)?.1.into_forest(&meter),
    }
}

fn solve<'a, F: Formalism<'a>>(
    formalism: &'a F,
    query: &Query,
    meter: Meter,
) -> Result<Answer<'a, Derivation<F::Rule>>> {
    let (engine, mut solver) = formalism.solver(query, &meter)?;
    let tally: Tally<'_, F::Rule> = &|uses| formalism.tally(uses);
    let mut sums = Sums { query, answer: Answer::new(false, engine, query), accepted: None };
    if solver.serves(query) && sums.ask(&mut solver, tally, &meter)?.is_some() {
        return sums.with_parses(solver, meter.scope());
    }
    let mut forest = solver.into_forest(&meter)?;
    sums.ask(&mut forest, tally, &meter)?;
    sums.with_parses(forest, meter.scope())
}

/// The values over all parses, as far as they are known.
struct Sums<'q, 'a, R> {
    query: &'q Query,
    answer: Answer<'a, Derivation<R>>,
    /// Any one of them settles this.
    accepted: Option<bool>,
}

impl<'a, R: Send + 'a> Sums<'_, 'a, R> {
    /// `None` as soon as the solver declines.
    fn ask(
        &mut self,
        solver: &mut impl Solver<'a, Rule = R>,
        tally: Tally<'_, R>,
        meter: &Meter,
    ) -> Result<Option<()>> {
        let Self { query, answer, accepted } = self;
        if query.entropy || query.marginals {
            let Some(found) = solver.expectations(query, tally, &meter.scope())? else { return Ok(None) };
            *accepted = Some(found.log_inside > f64::NEG_INFINITY);
            answer.log_inside = query.inside.then_some(found.log_inside);
            answer.entropy = found.entropy.filter(|_| query.entropy && *accepted == Some(true));
            answer.marginals = found.marginals.filter(|_| query.marginals && *accepted == Some(true));
        } else if query.inside {
            let Some(log_inside) = solver.log_inside(&meter.scope())? else { return Ok(None) };
            *accepted = Some(log_inside > f64::NEG_INFINITY);
            answer.log_inside = Some(log_inside);
        }
        if query.count && *accepted != Some(false) {
            let Some(count) = solver.count(&meter.scope())? else { return Ok(None) };
            *accepted = Some(count != 0.into());
            answer.count = Some(count);
        }
        if accepted.is_none() && query.listing.most() == 0 {
            *accepted = solver.accepts(&meter.scope())?;
            return Ok(accepted.map(drop));
        }
        Ok(Some(()))
    }

    fn with_parses(self, solver: impl Solver<'a, Rule = R>, meter: Meter) -> Result<Answer<'a, Derivation<R>>> {
        let Self { query, mut answer, accepted } = self;
        let most = query.listing.most();
        if most == 0 || accepted == Some(false) {
            answer.accepted = accepted == Some(true);
            return Ok(answer);
        }
        let mut derivations = solver.list(query.listing, meter)?.take(most).peekable();
        answer.accepted = accepted.unwrap_or_else(|| derivations.peek().is_some());
        answer.parses = Parses::new(derivations);
        Ok(answer)
    }
}
