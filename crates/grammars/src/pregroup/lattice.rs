//! Word lattices under a dictionary. The engines parse them [glued](super::glue).

use std::ops::Range;
use std::sync::OnceLock;

use super::dependencies::{listing, with_stated};
use super::glue::{Glued, Hop, Skipping, Text, Word};
use super::{Dependencies, Dictionary, Parse, Step};
use crate::algebra::{Derivation, Semiring, Witness};
use crate::formalism::{Formalism, Meter, Shortcut, Solver};
use crate::{Answer, Budget, Engine, Marginals, Query, Result, Why, WordLattice};

/// A word lattice that was looked up in a [`Dictionary`]. Each of its parses has a [`path`](Parse::path).
#[derive(Clone, Debug)]
pub struct Lattice {
    pub(super) paths: Paths,
    pub(super) glued: Glued,
    /// The same with glue in place of leaps, once an engine is forced that needs it.
    with_glue: OnceLock<Box<Self>>,
}

/// Its edges as hops.
#[derive(Clone, Debug)]
pub(super) struct Paths {
    lattice: WordLattice,
    dictionary: Dictionary,
}

impl Text for Paths {
    fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    fn states(&self) -> u32 {
        self.lattice.states().len() as u32
    }

    fn leaving(&self, state: u32) -> Range<usize> {
        self.lattice.edges().range(state)
    }

    fn hop(&self, hop: usize) -> Hop<'_> {
        let edge = &self.lattice.edges().all()[hop];
        let word = self.lattice.word(edge).map(|key| Word {
            text: key,
            in_phrase: key,
            key,
            entries: self.dictionary.entries_or_unknown(key),
        });
        Hop { to: edge.to, weight: edge.weight, word }
    }
}

impl Dictionary {
    /// Looks up the words of a lattice exactly as they are. A path through a word with no entry has no parse.
    pub fn lattice(&self, lattice: &WordLattice, budget: &Budget) -> Result<Lattice> {
        let paths = Paths { lattice: lattice.clone(), dictionary: self.clone() };
        Lattice::new(Skipping::for_text(&paths), paths, budget)
    }
}

impl Lattice {
    fn new(skipping: Skipping, paths: Paths, budget: &Budget) -> Result<Self> {
        let glued = Glued::new(&paths, paths.dictionary.settings(), skipping, &budget.start())?;
        Ok(Self { paths, glued, with_glue: OnceLock::new() })
    }

    fn for_engine(&self, query: &Query) -> Result<&Self> {
        if self.glued.sentence.leaps.is_empty() || matches!(query.forced_engine(), None | Some(Engine::Agenda)) {
            return Ok(self);
        } else if let Some(known) = self.with_glue.get() {
            return Ok(known);
        }
        let with_glue = Self::new(Skipping::Glue, self.paths.clone(), query.limits())?;
        Ok(self.with_glue.get_or_init(|| Box::new(with_glue)))
    }

    /// The best parse, if there is one.
    pub fn best(&self) -> Result<Option<Parse>> {
        self.parse(&Query::new())?.parses.next().transpose()
    }

    /// Answers `query`.
    pub fn parse(&self, query: &Query) -> Result<Answer<'_, Parse>> {
        let lattice = self.for_engine(query)?;
        listing::answer(query, |query| Formalism::parse(lattice, query), |parse| self.dependencies(parse))
    }

    /// The dependencies of one of its parses, among the words of that parse's path.
    pub fn dependencies(&self, parse: &Parse) -> Result<Dependencies> {
        with_stated(parse, &self.glued.overlinks(&self.paths, parse), None)
    }

    /// Whether its dictionary states any.
    pub fn has_overlinks(&self) -> bool {
        self.paths.dictionary.has_overlinks()
    }

    /// The sum over all parses in a semiring. An arc's weight is a factor of its word's entry's.
    pub fn evaluate<S: Semiring>(&self, semiring: &S, query: &Query) -> Result<S::Value> {
        self.for_engine(query)?.glued.sentence.evaluate(semiring, query)
    }

    fn unglue(&self, parse: Parse) -> Parse {
        let (lattice, (parse, hops)) = (&self.paths.lattice, self.glued.unglue(&self.paths, parse));
        Parse { path: Some(lattice.path(hops.iter().map(|&hop| &lattice.edges().all()[hop as usize]))), ..parse }
    }
}

/// Its steps are those of the sentence with glue, whose words are the states.
impl<'a> Formalism<'a> for Lattice {
    type Rule = Step;
    type Parse = Parse;

    fn shortcut(&self, witness: Witness, query: &Query, meter: &Meter) -> Result<Option<(Engine, Shortcut<Parse>)>> {
        self.glued.shortcut(witness, query, meter, |parse| self.unglue(parse))
    }

    fn solver(&'a self, query: &Query, meter: &Meter) -> Result<(Engine, impl Solver<'a, Rule = Step>)> {
        self.glued.sentence.solver(query, meter)
    }

    fn read(&self, derivation: Derivation<Step>, _: &Meter) -> Result<Parse> {
        Ok(self.unglue(self.glued.sentence.parse_of(&derivation)?))
    }

    fn steps(&'a self, parse: &Parse, emit: impl FnMut(Step, usize)) {
        self.glued.derive(parse, emit);
    }

    fn tally(&self, uses: impl Iterator<Item = (Step, f64)>) -> Marginals {
        let lattice = &self.paths.lattice;
        let by_hop = self.glued.unglue_marginals(&self.paths, &self.glued.sentence.tally(uses));
        let (mut marginals, states) = (Marginals::default(), lattice.states());
        (marginals.arcs, marginals.types) = (vec![0.0; lattice.arcs().len()], vec![Vec::new(); lattice.arcs().len()]);
        for ((edge, p), types) in lattice.edges().all().iter().zip(by_hop.arcs).zip(by_hop.types) {
            let Some(arc) = edge.arc else { continue };
            (marginals.arcs[arc as usize], marginals.types[arc as usize]) = (p, types);
        }
        marginals.links = by_hop.links.into_iter().map(|(left, right, p)| (states[left], states[right], p)).collect();
        marginals.silent = by_hop.silent.into_iter().map(|(gap, name, ty, p)| (states[gap], name, ty, p)).collect();
        marginals.merge_links();
        marginals
    }

    fn why(&self, _: &Meter) -> Result<Why> {
        let Paths { lattice, dictionary } = &self.paths;
        let is_known =
            |word: &str| !dictionary.entries_or_unknown(word).is_empty() || dictionary.phrases().words().contains(word);
        Ok(lattice.diagnose(is_known, |word| dictionary.near(word)))
    }
}
