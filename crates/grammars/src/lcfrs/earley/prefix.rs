//! Prefix weights, by Earley's parser with forward weights (Stolcke 1995).
//!
//! The *forward* weight of a symbol at a position sums over all the contexts in which it has the next word as its first:
//! the words before are those of the prefix, and what stands to the right of it is summed over all its yields. For a
//! terminal, that is the weight of the longer prefix.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::algebra::solving::{Closure, Operation, Schedule};
use crate::algebra::{Inside, Wide};
use crate::formalism::Meter;
use crate::lcfrs::cfg::{Cfg, Factors, Weights};
use crate::lcfrs::characters::Characters;
use crate::lcfrs::{Grammar, UNKNOWN};
use crate::text::compose;
use crate::{Budget, Error, Result, Why};
use underlink_core::__private::Grouped;

/// How many unknown words a state names. Each further one would copy them all.
const MOST_UNKNOWN: usize = 100;

/// Those that one word is. Only a character can be several.
type Terminals = SmallVec<[u32; 2]>;

/// What the prefixes of one grammar share.
struct Predictor {
    grammar: Grammar,
    cfg: Arc<Cfg>,
    factors: Arc<Factors<Wide>>,
    starts: Vec<u32>,
    /// The summed weight of each nonterminal's yields.
    totals: Vec<Wide>,
    /// From the forward weights of what is wanted to those of all that can begin it.
    corners: Closure<Wide>,
    /// For each terminal, the nonterminals that it can begin, and what that multiplies a forward weight by.
    beginnings: Grouped<(u32, Wide)>,
    /// The listed words in alphabetical order, with their terminals as the tables number them.
    vocabulary: Vec<(SmolStr, Terminals)>,
}

/// A symbol that is wanted here, and then completes `head` from an earlier column.
#[derive(Clone, Copy)]
struct Waiter {
    wanted: u32,
    head: u32,
    /// In `Column::origins`.
    origin: u32,
    weight: Wide,
}

struct Column {
    position: usize,
    forward: Vec<Wide>,
    /// By what they want.
    waiters: Vec<Waiter>,
    origins: Vec<Arc<Column>>,
    prefix: Wide,
    inside: Wide,
    /// With all the columns that it keeps alive, or more.
    bytes: usize,
}

/// A long chain of columns would overflow the stack if each dropped the next.
impl Drop for Column {
    fn drop(&mut self) {
        let mut orphans = std::mem::take(&mut self.origins);
        while let Some(column) = orphans.pop() {
            orphans
                .extend(Arc::into_inner(column).into_iter().flat_map(|mut column| std::mem::take(&mut column.origins)));
        }
    }
}

/// A parser that has read some words. A clone costs nothing, and advancing leaves the old state whole.
///
/// ```
/// # use underlink_grammars as underlink;
/// let grammar = underlink::lcfrs::Grammar::from_nltk("S -> 'a' S [0.25] | 'a' [0.5] | 'b' [0.25]")?;
/// let state = grammar.prefix(&Default::default())?.advance("a")?;
/// assert!((state.log_prefix().exp() - 0.75).abs() < 1e-12);
/// assert!((state.log_inside().exp() - 0.5).abs() < 1e-12);
/// assert_eq!(state.next().iter().map(|(word, _)| *word).collect::<Vec<_>>(), ["a", "b"]);
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone)]
pub struct Prefix {
    predictor: Arc<Predictor>,
    column: Arc<Column>,
    /// The words so far that the grammar lacks, with their positions.
    unknown: Arc<[(usize, SmolStr)]>,
    budget: Budget,
}

impl fmt::Debug for Prefix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prefix").field("words", &self.words()).field("log_prefix", &self.log_prefix()).finish()
    }
}

impl Grammar {
    /// The empty prefix. The budget holds for this call, and then for each step. The grammar must be context-free.
    pub fn prefix(&self, budget: &Budget) -> Result<Prefix> {
        self.check_starts()?;
        let refusal = || Error::unsupported("prefix weights are for context-free grammars and pregroup dictionaries");
        let (cfg, meter) = (self.cfg().ok_or_else(refusal)?.clone(), &budget.start());
        let weights = Weights::Own(self.rules());
        let (factors, totals) = (cfg.factors(&cfg.cached.wide, weights, &Inside, meter)?, self.totals(meter)?);
        let totals: Vec<Wide> = cfg.original[..cfg.size].iter().map(|&symbol| totals[symbol as usize]).collect();

        let binaries = cfg.binaries_of.all().iter().map(|binary| {
            let factor = weights.value(&Inside, binary.rule) * totals[binary.right as usize];
            Operation { to: binary.left, from: binary.head, factor }
        });
        // A left child is a corner whatever its sibling yields, so that it may be empty is counted above.
        let lifts = cfg.lifts_from.all().iter().filter(|lift| lift.sibling.is_none_or(|(_, is_first)| is_first));
        let lifts =
            lifts.map(|l| Operation { to: l.child, from: l.head, factor: l.factor(weights, &Inside, &factors.empty) });
        let (words, inner): (Vec<_>, Vec<_>) = binaries.chain(lifts).partition(|corner| cfg.is_terminal(corner.to));
        let listed = self.tables.words().map(|word| (SmolStr::new(word), self.tables.terminals_of(word)));
        let listed = listed.chain(self.tables.characters.iter().flat_map(Characters::entries));
        let mut vocabulary: Vec<_> = listed.map(|(word, terminals)| (word, Terminals::from_slice(terminals))).collect();
        vocabulary.sort_unstable();
        let predictor = Predictor {
            vocabulary,
            grammar: self.clone(),
            starts: self.start_symbols().iter().map(|&start| cfg.number[start as usize]).collect(),
            corners: Closure::new(&Inside, cfg.size, inner, meter)?,
            beginnings: Grouped::new(cfg.number.len(), words.iter().map(|word| (word.to, (word.from, word.factor)))),
            totals,
            factors,
            cfg,
        };
        let mut column = Column::new(0, predictor.cfg.size, Wide::ZERO);
        for &start in &predictor.starts {
            column.forward[start as usize] = Wide::ONE;
            column.prefix += predictor.totals[start as usize];
            column.inside += predictor.factors.empty[start as usize];
        }
        predictor.corners.solve(&Inside, &mut column.forward);
        Ok(Prefix {
            predictor: Arc::new(predictor),
            column: Arc::new(column),
            unknown: Arc::default(),
            budget: budget.clone(),
        })
    }
}

impl Column {
    fn new(position: usize, symbols: usize, prefix: Wide) -> Self {
        let (forward, waiters, origins) = (vec![Wide::ZERO; symbols], Vec::new(), Vec::new());
        Self { position, forward, waiters, origins, prefix, inside: Wide::ZERO, bytes: 0 }
    }

    #[inline]
    fn predicts(&self, symbol: u32) -> bool {
        self.forward[symbol as usize] != Wide::ZERO
    }

    #[inline]
    fn waiting(&self, symbol: u32) -> &[Waiter] {
        let rest = &self.waiters[self.waiters.partition_point(|waiter| waiter.wanted < symbol)..];
        &rest[..rest.iter().take_while(|waiter| waiter.wanted == symbol).count()]
    }

    /// The place of an origin, which is added if need be. Origins come from the latest to the earliest, as a rule.
    fn origin(&mut self, column: &Arc<Self>) -> u32 {
        let known = self.origins.iter().rev().take(4).position(|origin| Arc::ptr_eq(origin, column));
        self.origins.extend(known.is_none().then(|| column.clone()));
        (self.origins.len() - 1 - known.unwrap_or(0)) as u32
    }
}

impl Prefix {
    /// The number of words that were read.
    pub fn words(&self) -> usize {
        self.column.position
    }

    /// The log of the summed weight of all sentences that start with these words, themselves included: −∞ if there is
    /// none, and ∞ if the sum diverges.
    pub fn log_prefix(&self) -> f64 {
        self.column.prefix.ln()
    }

    /// The log of the summed weight of these words as a whole sentence.
    pub fn log_inside(&self) -> f64 {
        self.column.inside.ln()
    }

    /// Every listed word that can follow, with the [`log_prefix`](Self::log_prefix) that it would give. The heaviest
    /// comes first, and equal ones are in alphabetical order.
    pub fn next(&self) -> Vec<(&str, f64)> {
        let weighed = self.vocabulary().zip(self.log_weights());
        let mut next: Vec<_> = weighed.filter(|&(_, ln)| ln > f64::NEG_INFINITY).collect();
        next.sort_by(|a, b| b.1.total_cmp(&a.1));
        next
    }

    /// The words that the grammar lists, in alphabetical order. They are the same in every state.
    ///
    /// Under GBNF they are characters. A run of more than 128 that no class divides is one entry, such as
    /// `[\u4E00-\u9FFF]`, which stands for any one of them.
    pub fn vocabulary(&self) -> impl ExactSizeIterator<Item = &str> {
        self.predictor.vocabulary.iter().map(|(word, _)| word.as_str())
    }

    /// For each word of the [`vocabulary`](Self::vocabulary), the [`log_prefix`](Self::log_prefix) that it would give.
    /// Unlike [`next`](Self::next), this sorts nothing, and lines up with a language model's scores.
    pub fn log_weights(&self) -> Vec<f64> {
        self.predictor.vocabulary.iter().map(|(_, terminals)| self.forward(terminals).ln()).collect()
    }

    /// The [`log_prefix`](Self::log_prefix) that any one word which the grammar does not list would give.
    pub fn log_unknown(&self) -> f64 {
        self.log_next(UNKNOWN)
    }

    /// The [`log_prefix`](Self::log_prefix) that `word` would give, at far less cost than advancing. Under GBNF a word is
    /// one character.
    pub fn log_next(&self, word: &str) -> f64 {
        let grammar = &self.predictor.grammar;
        let word = if grammar.reads_characters() { word.into() } else { compose(word) };
        self.forward(grammar.tables.terminals_of(&word)).ln()
    }

    /// If no sentence starts with these words: the first 100 of them that the grammar lacks. There are no pieces.
    pub fn why(&self) -> Option<Why> {
        let tables = &self.predictor.grammar.tables;
        let unknown = self.unknown.iter().map(|(position, word)| (*position, word.as_str()));
        let near = |word: &str| tables.speller.near(word, || tables.words());
        (self.column.prefix == Wide::ZERO).then(|| Why::of_words(unknown, near))
    }

    /// The state after one more word, taken exactly as it is. If it cannot follow, that state's weights are all 0.
    /// A grammar over characters takes any number of them.
    pub fn advance(&self, word: &str) -> Result<Self> {
        match self.predictor.grammar.reads_characters() {
            true => Ok(self.read(word, false)?.0),
            false => self.advance_within(&compose(word), &self.budget.start()),
        }
    }

    /// The state after `text`, with its words: they are found as by [`Grammar::sentence`], unless it is `tokenized` and
    /// so split at white space only. The budget holds for all of it together.
    pub fn read(&self, text: &str, tokenized: bool) -> Result<(Self, Vec<String>)> {
        let (tables, meter) = (&self.predictor.grammar.tables, self.budget.start());
        let is_split = tokenized && tables.characters.is_none();
        let tokens = if is_split { tables.exact(text.split_whitespace()) } else { tables.split(text) }?;
        let state = tokens.iter().try_fold(self.clone(), |state, token| state.advance_within(&token.key, &meter))?;
        Ok((state, tokens.into_iter().map(|token| token.text).collect()))
    }

    /// The same state, whose later steps have another budget.
    #[must_use]
    pub fn with_budget(&self, budget: &Budget) -> Self {
        Self { budget: budget.clone(), ..self.clone() }
    }

    /// Of terminals as the tables number them, summed.
    fn forward(&self, terminals: &[u32]) -> Wide {
        let (forward, mut sum) = (&self.column.forward, Wide::ZERO);
        for terminal in terminals.iter().map(|&terminal| self.predictor.cfg.number[terminal as usize]) {
            sum += forward.get(terminal as usize).copied().unwrap_or(Wide::ZERO);
            let beginnings = self.predictor.beginnings.get(terminal).iter();
            sum = beginnings.fold(sum, |sum, &(head, factor)| sum + forward[head as usize] * factor);
        }
        sum
    }

    fn advance_within(&self, word: &str, meter: &Meter) -> Result<Self> {
        let (predictor, cfg) = (&*self.predictor, &*self.predictor.cfg);
        let terminals = predictor.grammar.tables.terminals_of(word);
        let prefix = self.forward(terminals);
        let mut step = Advance {
            predictor,
            weights: Weights::Own(predictor.grammar.rules()),
            column: Column::new(self.column.position + 1, cfg.size, prefix),
            pending: BTreeMap::new(),
            inside: vec![Wide::ZERO; cfg.size],
            found: Vec::new(),
        };
        if prefix != Wide::ZERO {
            let terminals: Terminals = terminals.iter().map(|&terminal| cfg.number[terminal as usize]).collect();
            step.scan(&self.column, &terminals, meter)?;
            while let Some((_, (origin, completed))) = step.pending.pop_last() {
                completed.into_iter().for_each(|(symbol, weight)| step.add(symbol, weight));
                step.complete(&origin, &[], meter)?;
            }
        }
        let mut column = step.column;
        column.waiters.sort_by_key(|waiter| waiter.wanted);
        column.waiters.shrink_to_fit();
        meter.tick(cfg.size + predictor.corners.operations().len())?;
        predictor.corners.solve(&Inside, &mut column.forward);
        let own = 256 + size_of_val(&column.forward[..]) + size_of_val(&column.waiters[..]) + 16 * column.origins.len();
        column.bytes = own + column.origins.iter().map(|origin| origin.bytes).max().unwrap_or(0);
        meter.afford(column.bytes)?;
        let unknown = match terminals.is_empty() && self.unknown.len() < MOST_UNKNOWN {
            true => self.unknown.iter().cloned().chain([(self.words(), word.into())]).collect(),
            false => self.unknown.clone(),
        };
        Ok(Self { predictor: self.predictor.clone(), column: Arc::new(column), unknown, budget: self.budget.clone() })
    }
}

/// Symbols that end in the new column, with their inside weights.
type Completed = Vec<(u32, Wide)>;

/// The making of one column.
struct Advance<'p> {
    predictor: &'p Predictor,
    weights: Weights<'p>,
    column: Column,
    /// By the position where they begin.
    pending: BTreeMap<usize, (Arc<Column>, Completed)>,
    /// The inside weights from the origin in hand, and which of them are not zero.
    inside: Vec<Wide>,
    found: Vec<u32>,
}

impl Advance<'_> {
    #[inline]
    fn add(&mut self, symbol: u32, weight: Wide) {
        self.found.extend((self.inside[symbol as usize] == Wide::ZERO).then_some(symbol));
        self.inside[symbol as usize] += weight;
    }

    fn scan(&mut self, origin: &Arc<Column>, terminals: &[u32], meter: &Meter) -> Result<()> {
        let Predictor { cfg, factors, .. } = self.predictor;
        let lifts = terminals.iter().flat_map(|&terminal| cfg.lifts_from.get(terminal));
        for lift in lifts.filter(|lift| origin.predicts(lift.head)) {
            self.add(lift.head, lift.factor(self.weights, &Inside, &factors.empty));
        }
        self.complete(origin, terminals, meter)
    }

    /// Closes the symbols from `origin` under lifts, and passes them on to what waits for them or begins with them.
    fn complete(&mut self, origin: &Arc<Column>, terminals: &[u32], meter: &Meter) -> Result<()> {
        let Predictor { cfg, factors, starts, .. } = self.predictor;
        let (mut schedule, mut touched) = (Schedule::default(), 0);
        loop {
            self.found[touched..].iter().for_each(|&symbol| factors.closure.touch(symbol, &mut schedule));
            touched = self.found.len();
            let Some(stage) = schedule.next_stage() else { break };
            for operation in factors.closure.stage(stage).iter().filter(|operation| origin.predicts(operation.to)) {
                let is_new = self.inside[operation.to as usize] == Wide::ZERO;
                operation.run(&Inside, &mut self.inside);
                self.found.extend((is_new && self.inside[operation.to as usize] != Wide::ZERO).then_some(operation.to));
            }
        }
        let take = |symbol: u32| (symbol, std::mem::replace(&mut self.inside[symbol as usize], Wide::ZERO));
        let scanned = terminals.iter().map(|&terminal| (terminal, Wide::ONE));
        let completed: Completed = self.found.drain(..).map(take).chain(scanned).collect();
        let mut passed = vec![Vec::new(); origin.origins.len()];
        for &(symbol, inside) in &completed {
            if origin.position == 0 && starts.contains(&symbol) {
                self.column.inside += inside;
            }
            let (waiters, productions) = (origin.waiting(symbol), cfg.binaries_from.get(symbol));
            meter.tick(4 * (waiters.len() + productions.len()))?;
            waiters
                .iter()
                .for_each(|waiter| passed[waiter.origin as usize].push((waiter.head, waiter.weight * inside)));
            for production in productions.iter().filter(|production| origin.predicts(production.head)) {
                let weight = inside * self.weights.value(&Inside, production.rule);
                self.column.forward[production.right as usize] += origin.forward[production.head as usize] * weight;
                // Right recursion would complete the whole list at every word. An ambiguous grammar has no such chains.
                let above = (completed.len() < 256).then(|| self.only_waiter(origin, production.head)).flatten();
                let (head, from, weight) = match above {
                    Some((above, factor)) => (above.head, &origin.origins[above.origin as usize], weight * factor),
                    None => (production.head, origin, weight),
                };
                let waiter = Waiter { wanted: production.right, head, origin: self.column.origin(from), weight };
                self.column.waiters.push(waiter);
            }
        }
        for (earlier, mut completed) in origin.origins.iter().zip(passed).filter(|(_, own)| !own.is_empty()) {
            self.pending
                .entry(earlier.position)
                .or_insert_with(|| (earlier.clone(), Vec::new()))
                .1
                .append(&mut completed);
        }
        meter.afford(origin.bytes + 2 * size_of_val(self.column.waiters.as_slice()))
    }

    /// The waiter that a predicted symbol leads to with no choice, and the weight of getting past it.
    fn only_waiter(&self, column: &Column, mut symbol: u32) -> Option<(Waiter, Wide)> {
        let (Predictor { cfg, factors, .. }, mut factor) = (self.predictor, Wide::ONE);
        while column.position > 0 && !cfg.binaries_from.get(symbol).iter().any(|p| column.predicts(p.head)) {
            let mut lifts = cfg.lifts_from.get(symbol).iter().filter(|lift| column.predicts(lift.head));
            match (column.waiting(symbol), lifts.next(), lifts.next()) {
                ([waiter], None, _) => return Some((*waiter, factor * waiter.weight)),
                ([], Some(lift), None) => {
                    (symbol, factor) = (lift.head, factor * lift.factor(self.weights, &Inside, &factors.empty));
                }
                _ => break,
            }
        }
        None
    }
}
