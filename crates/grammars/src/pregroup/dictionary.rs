//! Words and their types.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;
use smol_str::SmolStr;

use super::dependencies::Stated;
use super::phrases::Phrases;
use super::schema::Sourced;
use super::sentence::distinct;
use super::spelt::Lookup;
use super::{Distinct, Entry, Order, Origin, Overlinks, Sentence, Type};
use crate::Result;
use crate::text::{Speller, Token, compose, other_spelling};

/// The listed words.
#[derive(Clone, Debug, Default)]
pub(super) struct Vocabulary {
    entries: BTreeMap<String, Distinct<Entry>>,
    silent: BTreeMap<String, Distinct<Entry>>,
    phrases: Phrases,
    speller: Speller,
    /// The line of each type, if it was read from a file with no schemas.
    lines: BTreeMap<Listed, Vec<(Type, usize)>>,
    /// For each basic type, whether an entry gives it and whether one seeks it. It is made on first use.
    uses: OnceLock<HashMap<SmolStr, [bool; 2]>>,
}

impl Vocabulary {
    pub fn gives_and_seeks(&self, name: &str) -> bool {
        let uses = self.uses.get_or_init(|| {
            let mut uses = HashMap::<_, [bool; 2]>::new();
            for entry in self.entries.values().chain(self.silent.values()).flat_map(|entries| entries.iter()) {
                for simple in entry.ty.simples() {
                    uses.entry(simple.base.clone()).or_default()[simple.z.rem_euclid(2) as usize] = true;
                }
            }
            uses
        });
        uses.get(name) == Some(&[true; 2])
    }

    /// Where a word, as it is written, got this type.
    pub fn listing(&self, word: &str, ty: &Type) -> Listed {
        let has_it = |key: &str| self.entries.get(key).is_some_and(|all| all.iter().any(|entry| entry.ty == *ty));
        let key = if has_it(word) { Some(word.into()) } else { other_spelling(word, has_it) };
        key.map_or(Listed::Unknown, Listed::Word)
    }

    pub fn line_of(&self, word: &Listed, ty: &Type) -> Option<usize> {
        self.lines.get(word)?.iter().find(|(own, _)| own == ty).map(|&(_, line)| line)
    }

    pub fn near(&self, word: &str) -> Vec<String> {
        self.speller.near(word, || self.written())
    }

    /// The words that are listed alone, and then those that stand only in phrases.
    fn written(&self) -> impl Iterator<Item = &str> {
        let alone = self.entries.keys().filter(|word| word.split_whitespace().nth(1).is_none());
        alone.chain(self.phrases.words().iter().filter(|word| !self.entries.contains_key(*word))).map(String::as_str)
    }
}

/// What a dictionary has entries for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Listed {
    /// A word, or a phrase with its spaces.
    Word(String),
    /// A word that is not written, by its name.
    Silent(String),
    /// Every word that is not listed.
    Unknown,
}

impl Listed {
    /// As a dictionary keeps it.
    fn composed(&self) -> Self {
        match self {
            Self::Word(word) => Self::Word(compose(word).into()),
            Self::Silent(name) => Self::Silent(compose(name).into()),
            Self::Unknown => Self::Unknown,
        }
    }
}

/// A pregroup grammar. [`str::parse`] reads the `.pg` format, and `Display` writes it.
///
/// ```
/// # use underlink_grammars as underlink;
/// use underlink::pregroup::Dictionary;
///
/// let dictionary: Dictionary = "Alice, Bob : n \n loves : n.r s n.l".parse()?;
/// let parse = dictionary.sentence("Alice loves Bob")?.best()?.expect("it reduces to s");
/// assert_eq!(parse.links, [(0, 1), (3, 4)]);
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Dictionary {
    words: Arc<Vocabulary>,
    unknown: Vec<Entry>,
    /// The settings that each sentence starts from.
    blank: Sentence,
    sets_targets: bool,
    /// Kept if it was read from a file with schemas.
    origins: Option<Arc<BTreeMap<Listed, Sourced>>>,
    overlinks: Arc<BTreeMap<Listed, Stated>>,
    /// The lines of the metarules that matched no entry.
    pub(super) idle_metarules: Vec<usize>,
}

impl Dictionary {
    /// No words, and the target `s`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a word more entries. The weights of a repeated type add. A word with spaces is also a phrase, which stands
    /// for its words in a row.
    pub fn insert(&mut self, word: &str, entries: impl IntoIterator<Item = Entry>) {
        let words = Arc::make_mut(&mut self.words);
        (words.speller, words.uses) = Default::default();
        words.phrases.note(&compose(word));
        words.entries.entry(compose(word).into_owned()).or_default().extend(entries);
    }

    /// Gives more entries to a word, a silent word, or the words that are not listed. At most one silent word stands in
    /// each gap of a sentence, the two ends included.
    pub fn give(&mut self, word: &Listed, entries: impl IntoIterator<Item = Entry>) {
        match word {
            Listed::Word(word) => self.insert(word, entries),
            Listed::Silent(name) => {
                let words = Arc::make_mut(&mut self.words);
                words.uses = OnceLock::new();
                words.silent.entry(compose(name).into()).or_default().extend(entries);
            }
            Listed::Unknown => self.unknown = distinct(std::mem::take(&mut self.unknown).into_iter().chain(entries)),
        }
    }

    /// States the overlinks that a word has when it takes their type. Other entries have the [default](Overlinks::of).
    pub fn set_overlinks(&mut self, word: &Listed, overlinks: Overlinks) {
        Arc::make_mut(&mut self.overlinks).entry(word.composed()).or_default().set(overlinks);
        self.blank.note_overlinks();
    }

    /// Those that are stated for an entry.
    pub fn overlinks(&self, word: &Listed, ty: &Type) -> Option<&Overlinks> {
        self.has_overlinks().then(|| self.overlinks.get(&word.composed())?.get(ty))?
    }

    pub(super) fn has_overlinks(&self) -> bool {
        !self.overlinks.is_empty()
    }

    /// Sets the entries of words that are not listed.
    pub fn set_unknown(&mut self, entries: impl IntoIterator<Item = Entry>) {
        self.unknown = distinct(entries);
    }

    /// Sets the types that a sentence may reduce to.
    pub fn set_targets(&mut self, targets: impl IntoIterator<Item = Entry>) {
        self.blank.set_targets(targets);
        self.sets_targets = true;
    }

    /// Sets the order on basic types.
    pub fn set_order(&mut self, order: Order) {
        self.blank.set_order(order);
    }

    /// Allows or forbids links inside one word's type. They are forbidden by default.
    pub fn set_intra_word(&mut self, allowed: bool) {
        self.blank.set_intra_word(allowed);
    }

    /// The listed words, sorted, with their entries.
    pub fn words(&self) -> impl Iterator<Item = (&str, &[Entry])> {
        self.words.entries.iter().map(|(word, entries)| (word.as_str(), &entries[..]))
    }

    /// The silent words, sorted by name, with their entries.
    pub fn silent_words(&self) -> impl Iterator<Item = (&str, &[Entry])> {
        self.words.silent.iter().map(|(name, entries)| (name.as_str(), &entries[..]))
    }

    /// Every word that a sentence can have but for unknown ones, with phrases taken apart.
    pub fn vocabulary(&self) -> impl Iterator<Item = &str> {
        self.words.written()
    }

    /// The entries of words that are not listed.
    pub fn unknown(&self) -> &[Entry] {
        &self.unknown
    }

    /// The types that a sentence may reduce to.
    pub fn targets(&self) -> &[Entry] {
        &self.blank.targets
    }

    /// The order on basic types.
    pub fn order(&self) -> &Order {
        &self.blank.order
    }

    /// Whether links inside one word's type are allowed.
    pub fn intra_word(&self) -> bool {
        self.blank.intra_word
    }

    /// Splits `text` at white space and looks its words up. A word that is not listed is tried in
    /// lower case, with its end punctuation split off, and as listed words with no space between them.
    pub fn sentence(&self, text: &str) -> Result<Sentence> {
        self.look_up(self.split(text)?, false)
    }

    /// Looks words up exactly as they are.
    pub fn tokenized(&self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Sentence> {
        self.look_up(Token::exact(words)?, true)
    }

    pub(crate) fn split(&self, text: &str) -> Result<Vec<Token>> {
        Token::split(text, |word| self.lists(word) || self.phrases().words().contains(word))
    }

    /// Whether its targets were set, and are not just the default.
    pub(crate) fn sets_targets(&self) -> bool {
        self.sets_targets
    }

    /// The entries of a word, if it is listed in just this case.
    pub fn entries(&self, word: &str) -> Option<&[Entry]> {
        self.words.entries.get(&*compose(word)).map(|entries| &entries[..])
    }

    pub(super) fn near(&self, word: &str) -> Vec<String> {
        self.words.near(word)
    }

    pub(super) fn entries_or_unknown(&self, word: &str) -> &[Entry] {
        self.words.entries.get(word).map_or(&self.unknown, |entries| &entries[..])
    }

    pub(crate) fn lists(&self, word: &str) -> bool {
        self.words.entries.contains_key(word)
    }

    /// Unless it is `exact`, a word that was kept in its case for a phrase is tried in lower case for its own entries.
    pub(crate) fn look_up(&self, tokens: Vec<Token>, exact: bool) -> Result<Sentence> {
        let in_lower_case =
            |key: &str| (!exact && !self.lists(key)).then(|| other_spelling(key, |key| self.lists(key))).flatten();
        let entries = |token: &Token| self.entries_or_unknown(in_lower_case(&token.key).as_ref().unwrap_or(&token.key));
        crate::limits::check_entries(tokens.iter().map(|token| entries(token).len()).sum())?;
        let mut sentence = self.blank.clone();
        sentence.entries = tokens.iter().map(|token| entries(token).to_vec()).collect();
        sentence.vocabulary = Some(self.words.clone());
        if self.has_schemas() {
            let keys = |Token { key, .. }: &Token| (key.clone(), in_lower_case(key).unwrap_or_else(|| key.clone()));
            sentence.lookup = Some(Box::new(Lookup::new(self.clone(), tokens.iter().map(keys).collect())));
        } else if self.has_overlinks() {
            let listed = |Token { key, .. }: &Token| self.listing_of(in_lower_case(key).as_ref().unwrap_or(key));
            let stated = |token| self.overlinks.get(&listed(token)).cloned().unwrap_or_default();
            sentence.stated = tokens.iter().map(stated).collect();
        }
        sentence.words = tokens.into_iter().map(|token| token.text).collect();
        Ok(sentence)
    }

    /// Whether it has silent words or phrases, or was read with variables or metarules.
    pub(super) fn has_schemas(&self) -> bool {
        self.origins.is_some() || self.has_silent_words() || !self.phrases().is_empty()
    }

    /// A word with spaces that was inserted in code may be meant as one token.
    pub(crate) fn regroups_words(&self) -> bool {
        self.has_silent_words() || (self.origins.is_some() && !self.phrases().is_empty())
    }

    pub(super) fn has_silent_words(&self) -> bool {
        !self.words.silent.is_empty()
    }

    pub(super) fn phrases(&self) -> &Phrases {
        &self.words.phrases
    }

    pub(super) fn settings(&self) -> Sentence {
        self.blank.settings()
    }

    /// Where a word gets its entries.
    pub(super) fn listing_of(&self, word: &str) -> Listed {
        if self.lists(word) { Listed::Word(word.into()) } else { Listed::Unknown }
    }

    pub(super) fn entries_of(&self, word: &Listed) -> &[Entry] {
        match word {
            Listed::Word(word) => self.words.entries.get(word).map_or(&[], |entries| entries),
            Listed::Silent(name) => self.words.silent.get(name).map_or(&[], |entries| entries),
            Listed::Unknown => &self.unknown,
        }
    }

    pub(super) fn set_origins(&mut self, origins: BTreeMap<Listed, Sourced>) {
        self.origins = Some(Arc::new(origins));
    }

    pub(super) fn set_lines(&mut self, lines: BTreeMap<Listed, Vec<(Type, usize)>>) {
        Arc::make_mut(&mut self.words).lines = lines;
    }

    pub(super) fn origins(&self, word: &Listed, ty: &Type) -> &[Origin] {
        self.origins.as_ref().and_then(|origins| origins.get(word)).map_or(&[], |own| own.origins(ty))
    }

    /// The entries of all words, unknown and silent ones too.
    pub(super) fn all_entries(&self) -> impl Iterator<Item = &Entry> {
        self.words().chain(self.silent_words()).flat_map(|(_, entries)| entries).chain(self.unknown())
    }
}
