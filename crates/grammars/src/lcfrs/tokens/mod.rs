//! A grammar as the guide of a language model, which writes subword tokens.
//!
//! | module | job |
//! | --- | --- |
//! | `vocabulary`, `hugging_face` | The bytes of each token, in a trie |
//! | `spelling` | The grammar over bytes |
//! | `stack`, `step` | What is still to come after some bytes, and how one more byte changes that |
//! | `automaton` | Those steps, remembered during a walk of the trie |
//! | `masks` | What the top of a stack allows, remembered between walks |
//! | `weights` | The prefix weight of each token |

mod automaton;
mod hugging_face;
mod masks;
mod spelling;
mod stack;
mod step;
mod vocabulary;
mod weights;

use std::fmt;
use std::sync::Arc;

use self::masks::Masks;
use self::spelling::{END, Spelling};
use self::stack::{Place, Wait};
use self::step::Stepper;
pub use self::vocabulary::Vocabulary;
use super::{Grammar, Rule, Symbol, UNKNOWN};
use crate::algebra::Wide;
use crate::formalism::Meter;
use crate::{Budget, Error, Result};

/// What the states of one matcher share.
struct Shared {
    spelling: Spelling,
    vocabulary: Vocabulary,
    masks: Masks,
}

/// A parser that has read some tokens. A clone costs nothing, and advancing leaves the old state whole.
///
/// A sentence is its terminals in UTF-8, joined by a separator. A token may span terminals, or end inside a character.
///
/// ```
/// # use underlink_grammars as underlink;
/// use underlink::tokens::Vocabulary;
///
/// let grammar = underlink::lcfrs::Grammar::from_nltk("S -> 'tick' S [0.25] | 'tock' [0.75]")?;
/// let vocabulary = Vocabulary::new([Some("t"), Some("ick t"), Some("ock"), None], &[3])?;
/// let state = grammar.matcher(&vocabulary, None, &Default::default())?.advance(0)?;
/// assert_eq!(state.allowed()?, [false, true, true, false]);
/// assert!((state.log_weights()?[1].exp() - 0.25).abs() < 1e-12);
/// assert!(state.advance(2)?.is_complete());
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone)]
pub struct Matcher {
    shared: Arc<Shared>,
    waits: Arc<[Wait]>,
    /// The weight of the bytes so far as a whole sentence.
    inside: Wide,
    budget: Budget,
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matcher").field("log_prefix", &self.log_prefix()).finish_non_exhaustive()
    }
}

impl Grammar {
    /// The matcher that has read no token. The grammar must be context-free, and its rules for unknown words are left out.
    ///
    /// The separator is a space by default, and empty for a grammar over characters. The budget holds for this call, and
    /// then for each later one. The matcher's caches take at most half of its memory.
    pub fn matcher(&self, vocabulary: &Vocabulary, separator: Option<&str>, budget: &Budget) -> Result<Matcher> {
        self.check_starts()?;
        let separator = separator.unwrap_or(if self.reads_characters() { "" } else { " " });
        let (meter, spellable) = (&budget.start(), self.spellable(separator)?);
        let spelling = Spelling::new(&spellable, separator, meter)?;
        let mut stepper = Stepper::new(&spelling);
        let end = stepper.frame(None, vec![(0, Wait::for_end(Wide::ONE))], meter)?.1;
        let start = |&wanted: &u32| Wait { wanted, weight: Wide::ONE, then: Place { frame: end.clone(), member: 0 } };
        let starts: Vec<Wait> = spelling.starts.iter().map(start).collect();
        // Each terminal is spelt with the separator before it, so the first one is taken as read.
        let mut waits = stepper.read(&starts, separator.as_bytes(), meter)?;
        if !separator.is_empty() {
            waits.extend(stepper.step(&starts, END, meter)?.iter().map(|empty| Wait::for_end(empty.weight)));
        }
        let inside = spelling.mass(&stepper.step(&waits, END, meter)?);
        let masks = Masks::new(budget.memory_limit() / 4);
        let shared = Arc::new(Shared { spelling, vocabulary: vocabulary.clone(), masks });
        Ok(Matcher { shared, waits: waits.into(), inside, budget: budget.clone() })
    }

    /// The grammar without the rules for unknown words, and without the terminals that would have no byte.
    fn spellable(&self, separator: &str) -> Result<Self> {
        let has = |word: &str| self.tables.terminals.contains_key(word);
        if !(has(UNKNOWN) || has("") && separator.is_empty()) {
            return Ok(self.clone());
        }
        let (unknown, empty) = (Symbol::unknown(), Symbol::word(""));
        let is_known = |rule: &&Rule| !rule.components.iter().flatten().any(|symbol| *symbol == unknown);
        let mut rules: Vec<Rule> = self.rules().iter().filter(is_known).cloned().collect();
        for component in rules.iter_mut().flat_map(|rule| &mut rule.components).filter(|_| separator.is_empty()) {
            component.retain(|symbol| *symbol != empty);
        }
        self.with_rules(rules)
    }
}

impl Matcher {
    /// Its tokens.
    pub fn vocabulary(&self) -> &Vocabulary {
        &self.shared.vocabulary
    }

    /// Whether the bytes so far are a sentence.
    pub fn is_complete(&self) -> bool {
        self.inside != Wide::ZERO
    }

    /// The log of the summed weight of all sentences that start with the bytes so far: −∞ if there is none, and ∞ if the
    /// sum diverges.
    pub fn log_prefix(&self) -> f64 {
        self.shared.spelling.mass(&*self.waits).ln()
    }

    /// The log of the summed weight of the bytes so far as a whole sentence.
    pub fn log_inside(&self) -> f64 {
        self.inside.ln()
    }

    /// For each token, whether some sentence starts with the bytes so far and then its own. An end of text is allowed
    /// once they are complete, and another special token never.
    pub fn allowed(&self) -> Result<Vec<bool>> {
        let mut allowed = vec![false; self.vocabulary().len()];
        for (flags, word) in allowed.chunks_mut(32).zip(self.bitmask()?).filter(|&(_, word)| word != 0) {
            flags.iter_mut().enumerate().for_each(|(bit, flag)| *flag = word >> bit & 1 == 1);
        }
        Ok(allowed)
    }

    /// [`allowed`](Self::allowed) in bits: token `t` is bit `t % 32` of word `t / 32`.
    pub fn bitmask(&self) -> Result<Vec<u32>> {
        let Shared { spelling, vocabulary, masks } = &*self.shared;
        masks.allowed(spelling, vocabulary.trie(), &self.waits, &self.budget.start())
    }

    /// For each token, the [`log_prefix`](Self::log_prefix) that it would give. For an end of text that is
    /// [`log_inside`](Self::log_inside).
    ///
    /// These are weights of bytes, whichever tokens spell them. A sentence that goes on with `the` counts for the tokens
    /// `t`, `th` and `the` alike, so they do not sum to the state's own weight.
    pub fn log_weights(&self) -> Result<Vec<f64>> {
        weights::log_weights(&self.shared.spelling, self.vocabulary().trie(), &self.waits, &self.budget.start())
    }

    /// The state after one more token. If that is not allowed, the state allows nothing. After an end of text, only
    /// another is allowed.
    pub fn advance(&self, token: u32) -> Result<Self> {
        let (vocabulary, meter) = (self.vocabulary(), &self.budget.start());
        if token as usize >= vocabulary.len() {
            return Err(Error::input(format!("there is no token {token} among {}", vocabulary.len())));
        } else if vocabulary.ends().contains(&token) {
            let waits = self.is_complete().then(|| Wait::for_end(self.inside));
            return Ok(Self { waits: waits.into_iter().collect(), ..self.clone() });
        }
        self.read_within(vocabulary.bytes(token), meter)
    }

    /// The state after some bytes that need not be a token, such as the beginning of an answer in a prompt.
    pub fn read(&self, bytes: &[u8]) -> Result<Self> {
        self.read_within(Some(bytes), &self.budget.start())
    }

    /// The same state, whose later calls have another budget.
    #[must_use]
    pub fn with_budget(&self, budget: &Budget) -> Self {
        Self { budget: budget.clone(), ..self.clone() }
    }

    /// `None` is what no sentence has.
    fn read_within(&self, bytes: Option<&[u8]>, meter: &Meter) -> Result<Self> {
        let spelling = &self.shared.spelling;
        let mut stepper = Stepper::new(spelling);
        let waits = match bytes.filter(|bytes| !bytes.contains(&END)) {
            Some(bytes) => stepper.read(&self.waits, bytes, meter)?,
            None => Vec::new(),
        };
        let inside = spelling.mass(&stepper.step(&waits, END, meter)?);
        Ok(Self { shared: self.shared.clone(), waits: waits.into(), inside, budget: self.budget.clone() })
    }
}
