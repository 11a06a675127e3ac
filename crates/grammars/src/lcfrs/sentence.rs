//! Words that were looked up, and the marginals over them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::helper::is_helper;
use super::input::Input;
use super::step::ranges;
use super::{Grammar, Step};
use crate::text::Token;
use crate::{Budget, Marginals, Result, WordLattice};

/// Words, or a word lattice, that were looked up in a [`Grammar`].
#[derive(Clone, Debug)]
pub struct Sentence {
    pub(super) grammar: Grammar,
    pub(super) words: Vec<String>,
    pub(super) input: Arc<Input>,
    /// As the tables number them.
    pub(super) starts: Vec<u32>,
}

impl Grammar {
    /// Splits `text` at white space and looks its words up. A word that is not listed is tried in
    /// lower case, with its end punctuation split off, and as listed words with no space between them.
    ///
    /// A grammar that [reads characters](Self::reads_characters) takes each one as it stands.
    pub fn sentence(&self, text: &str) -> Result<Sentence> {
        self.look_up(self.tables.split(text)?)
    }

    /// Looks words up exactly as they are.
    pub fn tokenized(&self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Sentence> {
        self.look_up(self.tables.exact(words)?)
    }

    fn look_up(&self, tokens: Vec<Token>) -> Result<Sentence> {
        self.check_starts()?;
        let input = Input::of_words(tokens.iter().map(|token| self.tables.terminals_of(&token.key)));
        Ok(Sentence::new(self, tokens.into_iter().map(|token| token.text).collect(), input))
    }

    /// Looks up the words of a lattice exactly as they are. A path through a word with no rule has no parse.
    ///
    /// The sentence has no [`words`](Sentence::words) of its own: each of its trees has a [`path`](super::Tree::path).
    pub fn lattice(&self, lattice: &WordLattice, budget: &Budget) -> Result<Sentence> {
        self.check_starts()?;
        Ok(Sentence::new(self, Vec::new(), Input::of_lattice(lattice, &self.tables, &budget.start())?))
    }
}

impl Sentence {
    pub(super) fn new(grammar: &Grammar, words: Vec<String>, input: Input) -> Self {
        Self { grammar: grammar.clone(), words, input: Arc::new(input), starts: grammar.start_symbols() }
    }

    /// The words. A lattice has none.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// Whether it is a word lattice.
    pub fn is_lattice(&self) -> bool {
        self.input.lattice.is_some()
    }

    /// In a lattice, with the user's numbers for its states.
    pub(super) fn named(&self, range: Range<usize>) -> Range<usize> {
        self.input.lattice.as_ref().map_or(range.clone(), |own| own.states()[range.start]..own.states()[range.end])
    }

    /// The probability of each arc, from those of the lattice's edges.
    pub(super) fn arcs(&self, edges: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let Some(lattice) = &self.input.lattice else { return Vec::new() };
        let mut arcs = vec![0.0; lattice.arcs().len()];
        let of_arcs = edges.filter_map(|(edge, p)| Some((lattice.edges().all().get(edge)?.arc?, p)));
        of_arcs.for_each(|(arc, p)| arcs[arc as usize] += p);
        arcs
    }

    pub(super) fn tally_steps<'a>(&self, uses: impl Iterator<Item = (Step<'a>, f64)>) -> Marginals {
        let (mut spans, mut edges) = (BTreeMap::new(), BTreeMap::new());
        for (Step { rule, bounds }, expected) in uses {
            match rule.edge {
                Some(edge) => *edges.entry(edge as usize).or_insert(0.0) += expected,
                None if is_helper(rule.lhs()) => {}
                None => *spans.entry((bounds, rule.lhs())).or_insert(0.0) += expected,
            }
        }
        let named = |bounds: &[u32]| ranges(bounds).map(|range| self.named(range)).collect();
        let mut marginals = Marginals::default();
        marginals.spans = spans.into_iter().map(|((bounds, label), p)| (label.into(), named(&bounds), p)).collect();
        marginals.arcs = self.arcs(edges.into_iter());
        marginals
    }
}
