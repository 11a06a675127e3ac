//! A sentence that was looked up in a dictionary with schemas. The engines parse it [glued](super::glue).

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::glue::{Glued, Hop, Skipping, Text, Word};
use super::sentence::distinct;
use super::{Dictionary, Entry, Listed, Sentence, Type};
use crate::formalism::Meter;
use crate::{Budget, Error, Marginals, Result, Weight};

/// What a sentence keeps of its dictionary.
#[derive(Clone, Debug)]
pub(super) struct Lookup {
    dictionary: Dictionary,
    /// Each word as a phrase would have it, and as the dictionary lists it alone. They may differ in case.
    keys: Vec<(String, String)>,
    /// It is made on first use, and dropped when the sentence changes.
    glued: OnceLock<Arc<Glued>>,
}

impl Lookup {
    pub fn new(dictionary: Dictionary, keys: Vec<(String, String)>) -> Self {
        Self { dictionary, keys, glued: OnceLock::new() }
    }
}

/// The words as a path of hops, with one more after the last gap if there are silent words.
#[derive(Clone, Copy)]
pub(super) struct Spelt<'a> {
    sentence: &'a Sentence,
    lookup: &'a Lookup,
}

impl Text for Spelt<'_> {
    fn dictionary(&self) -> &Dictionary {
        &self.lookup.dictionary
    }

    fn states(&self) -> u32 {
        self.sentence.words.len() as u32 + u32::from(self.dictionary().has_silent_words())
    }

    fn leaving(&self, state: u32) -> Range<usize> {
        state as usize..state as usize + 1
    }

    fn hop(&self, at: usize) -> Hop<'_> {
        let word = self.sentence.words.get(at).map(|text| {
            let (in_phrase, key) = self.lookup.keys.get(at).map_or((text, text), |keys| (&keys.0, &keys.1));
            Word { text, in_phrase, key, entries: &self.sentence.entries[at] }
        });
        Hop { to: at as u32 + 1, weight: Weight::ONE, word }
    }
}

impl<'a> Spelt<'a> {
    pub fn glued(self, meter: &Meter) -> Result<&'a Glued> {
        if let Some(glued) = self.lookup.glued.get() {
            return Ok(glued);
        }
        let mut glued = Glued::new(&self, self.sentence.settings(), Skipping::Glue, meter)?;
        if self.sentence.has_link_weights() {
            self.sentence.check_plain("a link weight")?;
        }
        let written = glued.sentence.words.iter_mut().skip(usize::from(self.dictionary().has_silent_words()));
        let stride = 1 + usize::from(self.dictionary().has_silent_words());
        written.step_by(stride).zip(&self.sentence.words).for_each(|(name, word)| name.clone_from(word));
        glued.sentence.link_weights = self.sentence.link_weights.clone();
        Ok(self.lookup.glued.get_or_init(|| Arc::new(glued)))
    }

    /// What an engine is working on.
    pub fn made(self) -> Option<&'a Glued> {
        self.lookup.glued.get().map(|glued| &**glued)
    }

    pub fn unglue_marginals(self, glued: &Glued, marginals: &Marginals) -> Marginals {
        let mut marginals = glued.unglue_marginals(&self, marginals);
        marginals.arcs.clear();
        marginals.types.truncate(self.sentence.words.len());
        marginals
    }

    pub fn silent_words(self) -> impl Iterator<Item = (&'a str, &'a [Entry])> {
        self.lookup.dictionary.silent_words()
    }

    /// The first line that an entry comes from.
    pub fn line_of(self, word: &Listed, ty: &Type) -> Option<usize> {
        self.dictionary().origins(word, ty).first().map(|origin| origin.line)
    }

    /// Each phrase that the words spell, as it is listed and with its entries.
    pub fn phrases(self) -> Vec<(Range<usize>, &'a str, &'a [Entry])> {
        let (dictionary, keys, mut found) = (&self.lookup.dictionary, &self.lookup.keys, Vec::new());
        for start in 0..keys.len() {
            let mut node = 0;
            for ((key, _), end) in keys[start..].iter().zip(start + 1..) {
                let Some((next, ends)) = dictionary.phrases().after(node, key) else { break };
                found.extend(ends.iter().map(|listed| (start..end, &**listed, dictionary.entries_or_unknown(listed))));
                node = next;
            }
        }
        found
    }

    /// A plain sentence with the same words, for drawing its pieces. It has at least this one's parses: a phrase's type
    /// is its first word's, and a silent word's type is part of the next word's, or else of the last one's.
    pub fn folded(self, meter: &Meter) -> Result<Sentence> {
        let mut folded = Sentence { lookup: None, ..self.sentence.clone() };
        let lacks_entries = |words: &Range<usize>| self.sentence.entries[words.clone()].iter().any(Vec::is_empty);
        for (words, _, entries) in self.phrases().into_iter().filter(|(words, ..)| lacks_entries(words)) {
            folded.entries[words.start].extend_from_slice(entries);
            folded.entries[words.start + 1..words.end].iter_mut().for_each(|own| own.push(Type::default().into()));
        }
        let silent: Vec<&Entry> = self.dictionary().silent_words().flat_map(|(_, entries)| entries).collect();
        let joined = |left: &Entry, right: &Entry| Entry::new(left.ty.then(&right.ty), left.weight * right.weight);
        folded.intra_word |= !silent.is_empty();
        for (own, words_left) in folded.entries.iter_mut().zip((0..self.sentence.words.len()).rev()) {
            meter.charge(512 * own.len() * (1 + 2 * silent.len()))?;
            let before = own.iter().flat_map(|entry| silent.iter().map(move |silent| joined(silent, entry)));
            let after = own.iter().flat_map(|entry| silent.iter().map(move |silent| joined(entry, silent)));
            *own = distinct(own.iter().cloned().chain(before).chain(after.filter(|_| words_left == 0)));
        }
        Ok(folded)
    }
}

impl Sentence {
    pub(super) fn spelt(&self) -> Option<Spelt<'_>> {
        self.lookup.as_deref().map(|lookup| Spelt { sentence: self, lookup })
    }

    /// Call it before any change.
    pub(super) fn forget_glue(&mut self) {
        self.lookup.iter_mut().for_each(|lookup| lookup.glued = OnceLock::new());
    }

    /// The words that have no entry, and stand in no phrase.
    pub(super) fn unknown_words(&self) -> Vec<usize> {
        let mut is_known: Vec<bool> = self.entries.iter().map(|entries| !entries.is_empty()).collect();
        self.spelt().into_iter().flat_map(Spelt::phrases).for_each(|(words, ..)| is_known[words].fill(true));
        (0..is_known.len()).filter(|&word| !is_known[word]).collect()
    }

    pub(super) fn for_engines(&self, meter: &Meter) -> Result<&Self> {
        self.spelt().map_or(Ok(self), |spelt| Ok(&spelt.glued(meter)?.sentence))
    }

    /// Whether its dictionary has silent words, or it holds a phrase. The words of a parse are then not just its own.
    pub fn regroups_words(&self) -> bool {
        self.spelt().is_some_and(|spelt| spelt.dictionary().has_silent_words() || !spelt.phrases().is_empty())
    }

    pub(super) fn check_plain(&self, what: &str) -> Result<()> {
        match self.regroups_words() {
            true => Err(Error::unsupported(format!("{what} is for sentences with no phrase and no silent word"))),
            false => Ok(()),
        }
    }

    /// The sentence that the engines parse, whose words and entries a [`Step`](super::Step) counts. They are this one's
    /// unless it [regroups its words](Self::regroups_words). Each gap is then a word too, if the dictionary has silent
    /// words, and a phrase is an entry of its first word, which the others pass on.
    pub fn written_out(&self, budget: &Budget) -> Result<&Self> {
        self.for_engines(&budget.start())
    }
}
