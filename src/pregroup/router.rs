//! The choice of engine. LinPP's answer is taken only with a proof for this sentence.

use super::items::System;
use super::lattice::Lattice;
use super::linear::Line;
use super::sweep::Chart;
use super::swept::Swept;
use super::{Entry, Parse, Sentence, Step};
use crate::algebra::{MMonoid, Recognition, Tropical};
use crate::answer::Parses;
use crate::budget::Meter;
use crate::deduction::{Agenda, saturate};
use crate::forest::{Enumeration, Forest};
use crate::{Answer, Engine, Error, ErrorKind, Query, Result};

/// The first of the heaviest entries.
fn heaviest(entries: &[Entry]) -> Option<usize> {
    (0..entries.len()).rev().max_by(|&a, &b| entries[a].weight.ln().total_cmp(&entries[b].weight.ln()))
}

impl Sentence {
    /// The best parse, if there is one.
    pub fn best(&self) -> Result<Option<Parse>> {
        self.parse(&Query::new())?.parses.next().transpose()
    }

    /// Answers `query`. The command line calls just this.
    ///
    /// ```
    /// use underlink::{Engine, Query, pregroup::Sentence};
    ///
    /// let sentence: Sentence = "n | n.r s n.l | n n.l | n | n.r n n.l | n".parse()?;
    /// assert_eq!(sentence.parse(&Query::new())?.engine, Engine::LinPP);
    ///
    /// let answer = sentence.parse(&Query::new().all().count())?;
    /// assert_eq!(answer.engine, Engine::Sweep);
    /// assert_eq!(answer.count, Some(2.into()));
    /// assert_eq!(answer.parses.count(), 2);
    /// # Ok::<(), underlink::Error>(())
    /// ```
    pub fn parse(&self, query: &Query) -> Result<Answer<'_, Parse>> {
        let meter = query.budget.start();
        match query.engine {
            Engine::Auto => self.linear(query, &meter)?.map_or_else(|| self.sweep(query, meter), Ok),
            Engine::Sweep => self.sweep(query, meter),
            Engine::Agenda => {
                let lattice = Lattice::new(self, &meter)?;
                let answer = Answer::deduce(&System::new(&lattice), Engine::Agenda, query, meter)?;
                Ok(answer.map(|derivation| self.parse_of(&derivation)))
            }
            Engine::LinPP => self.linear(query, &meter)?.ok_or_else(|| {
                let cause = format!("{} cannot settle this question for this sentence; a chart can", query.engine);
                Error::new(ErrorKind::Undecided, cause)
            }),
        }
    }

    /// The sum over all parses under any algebra. Of `query`, only the engine and budget matter.
    pub fn evaluate<A: MMonoid<Step>>(&self, algebra: &A, query: &Query) -> Result<A::Value> {
        let meter = query.budget.start();
        let lattice = Lattice::new(self, &meter)?;
        if chart_engine(query)? == Engine::Agenda {
            Ok(Agenda::default().budget(query.budget.clone()).evaluate(&System::new(&lattice), algebra)?.value)
        } else if algebra.distributes() {
            Ok(Chart::new(&lattice, algebra, &meter)?.total().cloned().unwrap_or_else(|| algebra.zero()))
        } else {
            self.forest(query)?.total(algebra, &meter)
        }
    }

    /// All parses, packed. Of `query`, only the engine and budget matter.
    pub fn forest(&self, query: &Query) -> Result<Forest<Step>> {
        let meter = query.budget.start();
        let lattice = Lattice::new(self, &meter)?;
        match chart_engine(query)? {
            Engine::Agenda => saturate(&System::new(&lattice), &meter),
            _ => Forest::collect(&Swept::new(&lattice, &Recognition, &meter)?, |_, _, _| true, &meter),
        }
    }

    /// The fast path's answer, if it comes with a proof.
    fn linear(&self, query: &Query, meter: &Meter) -> Result<Option<Answer<'_, Parse>>> {
        let rejection = || Some(Answer::new(false, Engine::LinPP, query));
        let entries: Option<Vec<usize>> = self.entries.iter().map(|entries| heaviest(entries)).collect();
        let (Some(entries), Some(target)) = (entries, heaviest(&self.targets)) else { return Ok(rejection()) };
        let one_choice = self.targets.len() == 1 && self.entries.iter().all(|entries| entries.len() == 1);
        // Any reduction shows acceptance. With no link weights, one of the best entries is a best parse.
        let any_will_do = !query.sums() && (query.k() == 0 || (query.k() == 1 && self.link_weights.is_empty()));
        if !any_will_do && !one_choice {
            return Ok(None);
        }
        let types = entries.iter().zip(&self.entries).map(|(&entry, all)| &all[entry].ty);
        let line = Line::new(self, types, &self.targets[target].ty, meter)?;
        let linking = line.reduce(meter)?;
        let parse = linking.is_complete().then(|| self.assemble(&entries, target, linking.links()));
        let parse = parse.filter(|parse| parse.log_weight > f64::NEG_INFINITY);
        if !((parse.is_some() && any_will_do) || (one_choice && line.is_forced())) {
            return Ok(None);
        }
        let Some(parse) = parse else { return Ok(rejection()) };
        let mut answer = Answer::new(true, Engine::LinPP, query);
        answer.count = query.count.then(|| 1.into());
        answer.log_inside = query.inside.then_some(parse.log_weight);
        answer.parses = Parses::new(std::iter::once(Ok(parse)).take(query.k()));
        Ok(Some(answer))
    }

    fn sweep(&self, query: &Query, meter: Meter) -> Result<Answer<'_, Parse>> {
        let mut lattice = Lattice::new(self, &meter)?;
        let scale = lattice.rescale();
        let (mut answer, mut accepted) = (Answer::new(false, Engine::Sweep, query), None);
        if query.inside {
            let log_inside = lattice.log_inside(scale, &meter)?;
            (answer.log_inside, accepted) = (Some(log_inside), Some(log_inside > f64::NEG_INFINITY));
        }
        if query.count && accepted != Some(false) {
            let count = lattice.count(&meter)?;
            (accepted, answer.count) = (Some(count != 0.into()), Some(count));
        }
        if query.k() == 0 || accepted == Some(false) {
            answer.accepted = accepted.map_or_else(|| lattice.accepts(&meter), Ok)?;
            return Ok(answer);
        }
        let best = Swept::new(lattice, const { &Tropical::<f64>::new() }, &meter)?;
        answer.accepted = best.chart.total().is_some();
        let derivations = Enumeration::new(best, meter).take(query.k());
        answer.parses = Parses::new(derivations.map(|derivation| self.parse_of(&derivation?)));
        Ok(answer)
    }
}

/// The engine for a question that only a chart answers.
fn chart_engine(query: &Query) -> Result<Engine> {
    match query.engine {
        Engine::Auto | Engine::Sweep => Ok(Engine::Sweep),
        Engine::Agenda => Ok(Engine::Agenda),
        engine => Err(Error::unsupported(format!("{engine} builds no chart; use sweep or agenda"))),
    }
}
