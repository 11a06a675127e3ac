//! The questions that a sentence answers, and the choice of engine.

use super::agenda::System;
use super::earley::Earley;
use super::estimate::Estimates;
use super::sweep::{Problem, Sweep};
use super::{Sentence, Step, Tree};
use crate::algebra::{Derivation, MMonoid};
use crate::deduction::Deduced;
use crate::forest::Forest;
use crate::formalism::Either::{self, Left, Right};
use crate::formalism::{Formalism, Listing, Meter, Solver};
use crate::limits::LCFRS_WORDS;
use crate::{Answer, Engine, Error, Marginals, Query, Result, Why};

/// The sweep, or else the forest of Earley's parser or the agenda.
type Route<'a> = Either<Sweep<'a>, Either<Forest<Step<'a>>, Deduced<System<'a, 'a>>>>;

impl Sentence {
    /// The best tree, if there is one.
    pub fn best(&self) -> Result<Option<Tree>> {
        self.parse(&Query::new())?.parses.next().transpose()
    }

    /// Answers `query`.
    pub fn parse(&self, query: &Query) -> Result<Answer<'_, Tree>> {
        Formalism::parse(self, query)
    }

    /// The sum over all derivations under any algebra. Of `query`, only the engine and budget matter.
    pub fn evaluate<'a, A: MMonoid<Step<'a>>>(&'a self, algebra: &A, query: &Query) -> Result<A::Value> {
        Formalism::evaluate(self, algebra, query)
    }

    /// All derivations, packed. Of `query`, only the engine and budget matter.
    pub fn forest(&self, query: &Query) -> Result<Forest<Step<'_>>> {
        Formalism::forest(self, query)
    }

    /// Adds each rule's expected number of uses to `counts`, which has a place for each of the grammar's
    /// [`rules`](super::Grammar::rules), and returns the log inside weight. With no parse, nothing is added.
    ///
    /// Of `query`, only the engine and budget matter.
    ///
    /// ```
    /// # use underlink_grammars as underlink;
    /// use underlink::{Query, Weight, lcfrs::Grammar};
    ///
    /// let grammar = Grammar::from_nltk("S -> 'a' S | 'a'")?.with_weights(&[Weight::new(0.5)?; 2])?;
    /// let (sentence, mut counts) = (grammar.sentence("a a a")?, [0.0; 2]);
    /// let log_inside = sentence.count_rules(&mut counts, &Query::new())?;
    /// assert!((log_inside.exp() - 0.125).abs() < 1e-12);
    /// assert_eq!(counts.map(f64::round), [2.0, 1.0]);
    /// assert!(sentence.count_rules(&mut [], &Query::new()).is_err());
    /// # Ok::<(), underlink::Error>(())
    /// ```
    pub fn count_rules(&self, counts: &mut [f64], query: &Query) -> Result<f64> {
        let rules = self.grammar.rules().len();
        if counts.len() != rules {
            return Err(Error::input(format!("there are {} counts for {rules} rules", counts.len())));
        }
        let meter = query.start();
        let forest = match self.route(&query.clone().all(), &meter)?.1 {
            Left(sweep) => return sweep.count_rules(counts, &meter),
            Right(solver) => solver.into_forest(&meter)?,
        };
        let posterior = forest.posterior_within(&meter)?;
        // The edges of a lattice are steps too, but no rules of the grammar.
        let uses = posterior.marginals().filter(|(step, _)| step.rule.edge.is_none());
        uses.for_each(|(step, p)| counts[self.grammar.index_of(step.rule)] += p);
        Ok(posterior.log_total())
    }

    fn route(&self, query: &Query, meter: &Meter) -> Result<(Engine, Route<'_>)> {
        /// Up to this length the sweep is quick on any grammar.
        const SHORT: u32 = 40;
        let (engine, length) = (query.forced_engine(), self.input.last as usize);
        let problem = if engine == Some(Engine::Agenda) { None } else { self.problem() };
        match (engine, problem) {
            (None | Some(Engine::Agenda), None) => {
                let wants_best = matches!(query.listing(), Listing::Best(_)) && !query.wants_sums();
                Ok((Engine::Agenda, Right(Right(Deduced(self.system(wants_best, meter)?)))))
            }
            (None, Some(problem)) if self.input.last <= SHORT => Ok(self.sweep(problem, meter)),
            // With more inferences at a word than there are words, the grammar is ambiguous enough for the sweep.
            (None, Some(problem)) => {
                self.earley(problem, length.clamp(100, 5000) + 4 * self.input.leaves.len() / length, meter)
            }
            (Some(Engine::Sweep), Some(problem)) => Ok(self.sweep(problem, meter)),
            (Some(Engine::Earley), Some(problem)) => self.earley(problem, usize::MAX, meter),
            (Some(engine @ (Engine::Sweep | Engine::Earley)), None) => Err(Error::unsupported(format!(
                "{engine} needs a context-free grammar, and this is an LCFRS; use agenda"
            ))),
            (Some(engine), _) => {
                Err(Error::unsupported(format!("{engine} does not parse a CFG or LCFRS; use agenda, sweep or earley")))
            }
        }
    }

    fn sweep<'a>(&'a self, problem: Problem<'a>, meter: &Meter) -> (Engine, Route<'a>) {
        match self.input.has_gap() {
            true => (Engine::Sweep, Right(Left(Forest::empty(meter.budget())))),
            false => (Engine::Sweep, Left(Sweep { sentence: self, problem })),
        }
    }

    /// It gives way to the sweep if a word takes more than `most_work`.
    fn earley<'a>(&'a self, problem: Problem<'a>, most_work: usize, meter: &Meter) -> Result<(Engine, Route<'a>)> {
        let scratch = meter.scope();
        let Some(earley) = Earley::new(problem, most_work, &scratch)? else { return Ok(self.sweep(problem, meter)) };
        let forest = earley.forest(&scratch)?;
        meter.charge(forest.heap_size())?;
        Ok((Engine::Earley, Right(Left(forest))))
    }

    pub(super) fn check_length(&self) -> Result<()> {
        if self.input.last as usize <= LCFRS_WORDS {
            return Ok(());
        }
        Err(Error::limit(format!(
            "a sentence for an LCFRS, or for a CFG on the agenda, has more than {LCFRS_WORDS} words"
        )))
    }

    pub(super) fn system(&self, wants_best: bool, meter: &Meter) -> Result<System<'_, '_>> {
        self.check_length()?;
        let (tables, input) = (&*self.grammar.tables, &*self.input);
        let is_best_first = wants_best && tables.contracting && input.lattice.is_none();
        // Estimates repay their cost if they order the agenda, or if items can be discontinuous.
        let are_useful = (is_best_first || tables.widest > 1) && !input.has_gap();
        let estimates = (are_useful && (1..=Estimates::LONGEST).contains(&(input.last as usize)))
            .then(|| Estimates::new(self.grammar.approximation(), input, &self.starts, meter));
        Ok(System { sentence: self, tables, is_best_first, estimates: estimates.transpose()?, constituents: None })
    }
}

impl<'a> Formalism<'a> for Sentence {
    type Rule = Step<'a>;
    type Parse = Tree;

    fn solver(&'a self, query: &Query, meter: &Meter) -> Result<(Engine, impl Solver<'a, Rule = Step<'a>>)> {
        self.route(query, meter)
    }

    fn read(&self, derivation: Derivation<Step<'a>>, _: &Meter) -> Result<Tree> {
        self.tree_of(&derivation)
    }

    fn tally(&self, uses: impl Iterator<Item = (Step<'a>, f64)>) -> Marginals {
        self.tally_steps(uses)
    }

    fn why(&self, meter: &Meter) -> Result<Why> {
        self.diagnose(meter)
    }
}
