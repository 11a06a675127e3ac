//! The words that a tagger sees, and those whose types the user has set.

use unicode_normalization::UnicodeNormalization;

use crate::limits::TAGGED_WORDS;
use crate::plumbing::{is_blank, without_format_characters};
use crate::pregroup::{Dictionary, Entry, Listed, Overlinks, Sentence, Type};
use crate::{Error, Result};

/// The words of a sentence. A tagger sees those that are not blank, without their format characters, and in
/// compatibility form.
pub(super) struct Words<'a> {
    written: Vec<String>,
    /// `None` if it is blank.
    plain: Vec<Option<String>>,
    overrides: &'a Dictionary,
}

/// Whether `c` is another's typographic form: a ligature, or one that is positional, full-width, half-width or styled.
/// Unicode's other compatibility forms, such as `²` and `½`, mean something else than their parts.
fn is_variant(c: char) -> bool {
    matches!(c, 'Ĳ' | 'ĳ' | 'ſ' | '\u{fb00}'..='\u{fdff}' | '\u{fe50}'..='\u{ffee}' | '\u{1d400}'..='\u{1d7ff}')
}

impl<'a> Words<'a> {
    /// A word that the tagger `knows` or the overrides list keeps its form, since a corpus may be written so.
    pub fn new(written: Vec<String>, overrides: &'a Dictionary, knows: impl Fn(&str) -> bool) -> Result<Self> {
        if written.len() > TAGGED_WORDS {
            return Err(Error::limit(format!("a sentence for a tagger has more than {TAGGED_WORDS} words")));
        }
        let compatible = |word: &str| {
            let is_kept = !word.contains(is_variant) || knows(word) || overrides.entries(word).is_some();
            if is_kept { word.to_owned() } else { word.nfkc().collect() }
        };
        let plain = |word: &String| (!is_blank(word)).then(|| compatible(&without_format_characters(word)));
        Ok(Self { plain: written.iter().map(plain).collect(), written, overrides })
    }

    pub fn seen(&self) -> Vec<&str> {
        self.plain.iter().flatten().map(String::as_str).collect()
    }

    /// Where in the sentence the words that are seen stand.
    pub fn places(&self) -> Vec<usize> {
        (0..self.plain.len()).filter(|&at| self.plain[at].is_some()).collect()
    }

    fn pinned(&self, word: &str) -> Option<&[Entry]> {
        self.overrides.words().next()?;
        self.overrides.entries(word).or_else(|| self.overrides.entries(&word.to_lowercase()))
    }

    /// Those that the overrides state for a word's entries.
    fn overlinks(&self, word: &str) -> Vec<Overlinks> {
        let Some(entries) = self.pinned(word) else { return Vec::new() };
        let listed =
            Listed::Word(if self.overrides.entries(word).is_some() { word.into() } else { word.to_lowercase() });
        entries.iter().filter_map(|entry| self.overrides.overlinks(&listed, &entry.ty)).cloned().collect()
    }

    pub fn has_pinned(&self) -> bool {
        self.plain.iter().flatten().any(|word| self.pinned(word).is_some())
    }

    /// `tagged` has the tagger's entries for each word that it saw.
    pub fn sentence(&self, tagged: impl IntoIterator<Item = Vec<Entry>>) -> Sentence {
        let (mut sentence, mut tagged) = (Sentence::new(), tagged.into_iter());
        for (at, (written, plain)) in self.written.iter().zip(&self.plain).enumerate() {
            let entries = plain.as_ref().and_then(|word| {
                let tagged = tagged.next();
                self.pinned(word).map(<[Entry]>::to_vec).or(tagged)
            });
            sentence.push(written, entries.unwrap_or_else(|| vec![Type::default().into()]));
            for own in plain.iter().flat_map(|word| self.overlinks(word)) {
                sentence.set_overlinks(at, own).expect("the word has just been pushed");
            }
        }
        sentence.set_order(self.overrides.order().clone());
        sentence.set_intra_word(self.overrides.intra_word());
        sentence
    }
}
