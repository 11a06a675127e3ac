//! A checked and compiled set of rules.

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use super::Rule;
use super::binarise::Tables;
use super::cfg::Cfg;
use super::estimate::Approximation;
use crate::text::compose;
use crate::{Error, Result, Weight};
use underlink_core::__private::quote;

/// A weighted LCFRS of any rank and fan-out. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(crate) tables: Arc<Tables>,
    pub(super) indices: Arc<Indices>,
    pub(crate) starts: Vec<String>,
    /// Whether the components of an item never touch, as in disco-dop.
    pub(crate) gapped: bool,
    /// Whether it came from a format for LCFRS, and so is written in one even at fan-out 1.
    pub(crate) prefers_pmcfg: bool,
}

/// What single engines make of the tables, each on first use.
#[derive(Debug, Default)]
pub(super) struct Indices {
    cfg: OnceLock<Option<Arc<Cfg>>>,
    approximation: OnceLock<Approximation>,
}

impl Grammar {
    /// A grammar with these start symbols. Rules of weight 0 are dropped, and the weights of a
    /// repeated rule add. A rule that copies or drops a component is an error.
    pub fn new(starts: &[impl AsRef<str>], rules: Vec<Rule>) -> Result<Self> {
        Self::build(starts, rules, true)
    }

    /// In a grammar with no weights, a repeated rule still weighs 1.
    pub(crate) fn build(starts: &[impl AsRef<str>], mut rules: Vec<Rule>, weighted: bool) -> Result<Self> {
        rules.retain(|rule| !rule.weight.is_zero());
        let mut firsts = HashMap::with_capacity(rules.len());
        let keys = rules.iter().enumerate().map(|(index, rule)| (index, (&rule.lhs, &rule.premises, &rule.components)));
        let repeats: Vec<(usize, usize)> =
            keys.map(|(index, key)| (*firsts.entry(key).or_insert(index), index)).filter(|(a, b)| a != b).collect();
        drop(firsts);
        for (first, repeat) in repeats {
            let weight = std::mem::replace(&mut rules[repeat].weight, Weight::ZERO);
            if weighted {
                rules[first].weight = rules[first].weight + weight;
            }
        }
        rules.retain(|rule| !rule.weight.is_zero());
        let tables = Arc::new(Tables::new(rules)?);
        let mut grammar =
            Self { tables, indices: Arc::default(), starts: Vec::new(), gapped: false, prefers_pmcfg: false };
        grammar.set_starts(starts)?;
        Ok(grammar)
    }

    /// Replaces the start symbols, which must have fan-out 1.
    pub fn set_starts(&mut self, starts: &[impl AsRef<str>]) -> Result<()> {
        let mut names: Vec<String> = starts.iter().map(|start| compose(start.as_ref()).into_owned()).collect();
        names.sort();
        names.dedup();
        if let Some(name) =
            names.iter().find(|name| self.tables.defined(name).is_some_and(|s| self.tables.fan_out(s) != 1))
        {
            return Err(Error::input(format!("the start symbol {} must have one component", quote(name))));
        }
        self.starts = names;
        Ok(())
    }

    /// The start symbols, sorted.
    pub fn starts(&self) -> &[String] {
        &self.starts
    }

    /// The rules.
    pub fn rules(&self) -> &[Rule] {
        &self.tables.rules
    }

    /// The same grammar with a new weight for each of its [`rules`](Self::rules). Those of weight 0 are dropped.
    pub fn with_weights(&self, weights: &[Weight]) -> Result<Self> {
        let mut rules = self.rules().to_vec();
        if weights.len() != rules.len() {
            return Err(Error::input(format!("there are {} weights for {} rules", weights.len(), rules.len())));
        }
        rules.iter_mut().zip(weights).for_each(|(rule, &weight)| rule.weight = weight);
        self.with_rules(rules)
    }

    /// The same start symbols and settings, with other rules.
    pub(super) fn with_rules(&self, rules: Vec<Rule>) -> Result<Self> {
        Ok(Self { gapped: self.gapped, prefers_pmcfg: self.prefers_pmcfg, ..Self::new(self.starts(), rules)? })
    }

    /// The place in [`rules`](Self::rules) of a reference into them.
    pub(crate) fn index_of(&self, rule: &Rule) -> usize {
        rule.index_in(self.rules())
    }

    /// Fails if no start symbol has a rule, which is a slip and not a language.
    pub(crate) fn check_starts(&self) -> Result<()> {
        if self.starts.iter().any(|start| self.tables.defined(start).is_some()) {
            return Ok(());
        }
        Err(Error::input(format!(
            "the start symbol {} has no rule; name another as the target",
            quote(&self.starts.join(", "))
        )))
    }

    /// The words that it lists, sorted. If it [reads characters](Self::reads_characters) they are those of its classes, but
    /// only 16 of a run of more than 128 that no class divides.
    pub fn words(&self) -> Vec<&str> {
        let characters = self.tables.characters.iter().flat_map(|characters| characters.examples());
        let mut words: Vec<_> = self.tables.words().chain(characters).collect();
        words.sort_unstable();
        words
    }

    /// Whether its terminals are classes of characters, as under GBNF. Each character of a text is then a word, spaces too.
    pub fn reads_characters(&self) -> bool {
        self.tables.characters.is_some()
    }

    /// `None` unless every rule is context-free.
    pub(super) fn cfg(&self) -> Option<&Arc<Cfg>> {
        let index = || self.rules().iter().all(Rule::is_context_free).then(|| Arc::new(Cfg::new(&self.tables)));
        self.indices.cfg.get_or_init(index).as_ref()
    }

    pub(super) fn approximation(&self) -> &Approximation {
        self.indices.approximation.get_or_init(|| Approximation::new(&self.tables))
    }

    /// The start symbols that have rules, as the tables number them.
    pub(super) fn start_symbols(&self) -> Vec<u32> {
        self.starts.iter().filter_map(|start| self.tables.defined(start)).collect()
    }
}
