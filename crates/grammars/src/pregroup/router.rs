//! The questions that a sentence answers, and the choice of engine.

use super::agenda::System;
use super::columns::Columns;
use super::dependencies::listing;
use super::linpp::Strategy;
use super::spelt::Spelt;
use super::step::Kind;
use super::sweep::Sweep;
use super::{Entry, Parse, Sentence, Step};
use crate::algebra::{Derivation, MMonoid, Witness};
use crate::deduction::Deduced;
use crate::forest::Forest;
use crate::formalism::{Either, Formalism, Meter, Shortcut, Solver};
use crate::{Answer, Budget, Engine, Error, ErrorKind, Marginals, Query, Result, Why};

impl Sentence {
    /// The best parse, if there is one.
    pub fn best(&self) -> Result<Option<Parse>> {
        self.parse(&Query::new())?.parses.next().transpose()
    }

    /// Answers `query`. The command line calls just this.
    ///
    /// ```
    /// # use underlink_grammars as underlink;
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
        let (query, solve) = (query.after(self.time_spent), |query: &Query| Formalism::parse(self, query));
        if self.is_too_long_for_dependencies() && !query.wants_distinct() {
            return solve(&query);
        }
        listing::answer(&query, solve, |parse| self.dependencies(parse))
    }

    /// The sum over all parses under any algebra. Of `query`, only the engine and budget matter.
    ///
    /// It takes linear time where LinPP finds the algebra's [witness](crate::algebra::Monoid::witness).
    pub fn evaluate<A: MMonoid<Step>>(&self, algebra: &A, query: &Query) -> Result<A::Value> {
        Formalism::evaluate(self, algebra, query)
    }

    /// All parses, packed. Of `query`, only the engine and budget matter.
    pub fn forest(&self, query: &Query) -> Result<Forest<Step>> {
        Formalism::forest(self, query)
    }

    /// The sentence as a deduction system, to run on the [`Agenda`](crate::deduction::Agenda) in any order.
    /// [`parse_of`](Self::parse_of) reads its derivations.
    ///
    /// ```
    /// # use underlink_grammars as underlink;
    /// use underlink::algebra::Height;
    /// use underlink::deduction::{Agenda, Select};
    /// use underlink::pregroup::Sentence;
    ///
    /// let sentence: Sentence = "n | n.r s n.l | n".parse()?;
    /// let system = sentence.deduction(&Default::default())?;
    /// let knuth = Agenda::default().select(Select::BestFirst);
    /// assert_eq!(knuth.evaluate(&system, &Height)?.value, Some(7));
    /// # Ok::<(), underlink::Error>(())
    /// ```
    pub fn deduction(&self, budget: &Budget) -> Result<System<'_>> {
        let meter = budget.start();
        Ok(System::new(Columns::new(self.for_engines(&meter)?, &meter)?))
    }

    pub(crate) fn is_accepted(&self, meter: &Meter) -> Result<bool> {
        let sentence = self.for_engines(meter)?;
        match sentence.by_stack(Strategy::LinPP, Witness::Any, meter)? {
            Some(shortcut) => Ok(!matches!(shortcut, Shortcut::Rejected)),
            None => Columns::new(sentence, meter)?.accepts(meter),
        }
    }
}

impl<'a> Formalism<'a> for Sentence {
    type Rule = Step;
    type Parse = Parse;

    fn shortcut(&self, witness: Witness, query: &Query, meter: &Meter) -> Result<Option<(Engine, Shortcut<Parse>)>> {
        if !self.leaps.is_empty() {
            return Ok(None);
        } else if let Some(spelt) = self.spelt() {
            let glued = spelt.glued(meter)?;
            return glued.shortcut(witness, query, meter, |parse| glued.unglue(&spelt, parse).0);
        }
        let by_stack = |engine, strategy| Ok(self.by_stack(strategy, witness, meter)?.map(|found| (engine, found)));
        let by_shortlist = || {
            let best = if witness == Witness::Best { self.best_by_shortlist(meter)? } else { None };
            Ok(best.map(|parse| (Engine::Sweep, parse.into())))
        };
        match query.forced_engine() {
            None => by_stack(Engine::LinPP, Strategy::LinPP)?.map_or_else(by_shortlist, |found| Ok(Some(found))),
            Some(Engine::Sweep) => by_shortlist(),
            Some(Engine::LinPP) => by_stack(Engine::LinPP, Strategy::LinPP),
            Some(Engine::MinPP) => by_stack(Engine::MinPP, Strategy::MinPP),
            Some(Engine::Lazy) => by_stack(Engine::Lazy, Strategy::Lazy),
            Some(Engine::Composition) if witness != Witness::Only => {
                let is_accepted = self.composition_table(meter.budget())?.accepted;
                Ok(Some((Engine::Composition, if is_accepted { Shortcut::Accepted } else { Shortcut::Rejected })))
            }
            _ => Ok(None),
        }
    }

    fn solver(&'a self, query: &Query, meter: &Meter) -> Result<(Engine, impl Solver<'a, Rule = Step>)> {
        let engine = match query.forced_engine() {
            forced if self.leaps.is_empty() => forced.unwrap_or(Engine::Sweep),
            None | Some(Engine::Agenda) => Engine::Agenda,
            Some(other) => {
                return Err(Error::unsupported(format!("{other} gets this lattice only from its own methods")));
            }
        };
        let columns = || Columns::new(self.for_engines(meter)?, meter);
        let solver = match engine {
            Engine::Sweep => Either::Left(Sweep::new(columns()?)),
            Engine::Agenda => Either::Right(Deduced(System::new(columns()?))),
            _ => return Err(refusal(engine)),
        };
        Ok((engine, solver))
    }

    fn read(&self, derivation: Derivation<Step>, _: &Meter) -> Result<Parse> {
        self.parse_of(&derivation)
    }

    fn steps(&'a self, parse: &Parse, emit: impl FnMut(Step, usize)) {
        match self.spelt().and_then(Spelt::made) {
            Some(glued) => glued.derive(parse, emit),
            None => self.derive(parse, emit),
        }
    }

    fn tally(&self, uses: impl Iterator<Item = (Step, f64)>) -> Marginals {
        if let Some((spelt, glued)) = self.spelt().and_then(|spelt| Some((spelt, spelt.made()?))) {
            return spelt.unglue_marginals(glued, &glued.sentence.tally_steps(uses));
        }
        self.tally_steps(uses)
    }

    fn why(&self, meter: &Meter) -> Result<Why> {
        self.diagnose(meter)
    }
}

impl Sentence {
    pub(super) fn tally_steps(&self, uses: impl Iterator<Item = (Step, f64)>) -> Marginals {
        let zeros = |entries: &Vec<Entry>| entries.iter().map(|entry| (entry.ty.as_str().into(), 0.0)).collect();
        let mut marginals = Marginals::default();
        marginals.types = self.entries.iter().map(zeros).collect();
        for (step, expected) in uses {
            match step.kind {
                Kind::Entry(word, entry) => marginals.types[word as usize][entry as usize].1 += expected,
                Kind::Link(left, right) => marginals.links.push((left as usize, right as usize, expected)),
                Kind::Target(_) | Kind::Join => {}
            }
        }
        marginals.merge_links();
        marginals
    }
}

/// For an engine that builds no chart, and whose shortcut did not do.
fn refusal(engine: Engine) -> Error {
    match engine {
        Engine::LinPP | Engine::MinPP | Engine::Lazy => {
            let cause = format!("{engine} cannot settle this question for this sentence; a chart can");
            Error::new(ErrorKind::Undecided, cause)
        }
        Engine::Composition => {
            Error::unsupported("composition only recognises, since one parse has many composition trees; use sweep")
        }
        Engine::ShiftReduce => Error::unsupported("shift-reduce is for the Lambek calculus"),
        _ => Error::unsupported(format!("{engine} is for context-free grammars")),
    }
}
