//! Text that can be read in several ways, as one sentence that every engine can parse: a word lattice, or words under a
//! dictionary with phrases or silent words.
//!
//! The text is a graph of *hops*, each of which reads a word or nothing. Each state becomes one word of the sentence,
//! whose entries are those of all the hops and phrases that leave it. One that skips states ends in *glue*: a simple type
//! of its own, which each skipped state passes on with an entry that has no other. So the choices that reduce are exactly
//! the readings with their parses, one for one.
//!
//! Glue makes every state work for each hop that passes it, even where no path joins the two. So where hops pass many
//! states, as in a list of hypotheses, an entry just *leaps*: it names the word that comes next, and a word that is leapt
//! over takes its last entry, which is empty. Only the agenda parses such a sentence, and it meets no span but a path's.
//!
//! With silent words, each state is two words: a gap, which is empty or holds one silent word, and then the written word.
//! A hop that reads nothing skips both, so that a gap is passed only once.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Dictionary, Entry, Listed, Overlinks, Parse, Sentence, Simple, Source, Step, Type};
use crate::algebra::Witness;
use crate::formalism::{Formalism, Meter, Shortcut};
use crate::{Engine, Marginals, Query, Result, Weight};

const BYTES_AN_ENTRY: usize = 64;
const BYTES_A_GLUED_TYPE: usize = 512;

/// States in an order in which every hop leads to a later one. The hops that end the text lead past them all.
pub(super) trait Text {
    fn dictionary(&self) -> &Dictionary;
    fn states(&self) -> u32;
    fn leaving(&self, state: u32) -> Range<usize>;
    fn hop(&self, hop: usize) -> Hop<'_>;
}

pub(super) struct Hop<'a> {
    pub to: u32,
    pub weight: Weight,
    pub word: Option<Word<'a>>,
}

pub(super) struct Word<'a> {
    /// As it is written, as a phrase would have it, and as the dictionary would list it alone.
    pub text: &'a str,
    pub in_phrase: &'a str,
    pub key: &'a str,
    pub entries: &'a [Entry],
}

/// How an entry skips states.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Skipping {
    Glue,
    Leaps,
}

impl Skipping {
    /// The quicker for a text.
    pub fn for_text(text: &impl Text) -> Self {
        /// Up to so many kinds of glue a state, the sweep's vectors make up for them.
        const FEW: usize = 3;
        let mut is_reached = vec![false; text.states() as usize + 1];
        let hops = (0..text.states()).flat_map(|state| text.leaving(state).map(move |hop| (state, text.hop(hop).to)));
        let firsts = hops.filter(|&(_, to)| !std::mem::replace(&mut is_reached[to as usize], true));
        let passes: usize = firsts.map(|(from, to)| (to - from - 1) as usize).sum();
        if passes <= FEW * text.states() as usize { Self::Glue } else { Self::Leaps }
    }
}

/// What an entry of the glued sentence takes. The last number is an index among that word's entries.
#[derive(Clone, Copy, Debug)]
enum Choice {
    Hop(u32, u32),
    Phrase(u32, u32),
    Silent(u32, u32),
    /// It passes glue on, is leapt over, or leaves a gap empty.
    Nothing,
}

/// A word of a parse, with its type: a written word, a phrase, or a silent one.
pub(super) struct Taken {
    pub listed: Listed,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub(super) struct Glued {
    pub sentence: Sentence,
    /// For each word of that sentence, by entry.
    choices: Vec<Vec<Choice>>,
    /// Each phrase as it is listed, with the hops that spell it.
    phrases: Vec<(String, Vec<u32>)>,
    silent: Vec<String>,
}

/// No real name has a space.
fn glue(boundary: u32, to: u32, z: i32) -> Option<Simple> {
    (boundary < to).then(|| Simple { base: smol_str::format_smolstr!("{boundary} {to}"), z })
}

fn is_glue(simple: &Simple) -> bool {
    simple.base.contains(' ')
}

/// Adds the words of a glued sentence from left to right.
struct Gluer<'m> {
    glued: Glued,
    skipping: Skipping,
    /// The words that glue leads to, from before the word in hand and from it.
    passing: BTreeSet<u32>,
    leaving: Vec<u32>,
    meter: &'m Meter,
}

impl Gluer<'_> {
    fn begin_word(&mut self) {
        let Glued { sentence, choices, .. } = &mut self.glued;
        sentence.words.push(String::new());
        sentence.entries.push(Vec::new());
        sentence.leaps.extend((self.skipping == Skipping::Leaps).then(Vec::new));
        choices.push(Vec::new());
    }

    /// The entries for being skipped come last, so that the others have the same numbers with glue and with leaps.
    fn end_word(&mut self, nothing: &Entry) -> Result<()> {
        let Glued { sentence, choices, .. } = &mut self.glued;
        let place = choices.len() as u32 - 1;
        let entries = &mut sentence.entries[place as usize];
        self.passing.remove(&place);
        self.meter.charge(4 * BYTES_AN_ENTRY + self.passing.len() * BYTES_A_GLUED_TYPE)?;
        let pass = |&to: &u32| Type::from_iter(glue(place, to, 1).into_iter().chain(glue(place + 1, to, 0)));
        entries.extend(self.passing.iter().map(pass).map(Entry::from));
        entries.extend((self.skipping == Skipping::Leaps).then(|| nothing.clone()));
        choices[place as usize].resize(entries.len(), Choice::Nothing);
        self.passing.extend(self.leaving.drain(..));
        Ok(())
    }

    /// Gives the word in hand some entries, after which the word `to` comes.
    fn offer(&mut self, entries: &[Entry], weight: Weight, to: u32, choice: impl Fn(u32) -> Choice) -> Result<()> {
        let Glued { sentence, choices, .. } = &mut self.glued;
        let place = choices.len() - 1;
        let tail = (self.skipping == Skipping::Glue).then(|| glue(place as u32 + 1, to, 0)).flatten();
        self.meter.charge(entries.len() * if tail.is_some() { BYTES_A_GLUED_TYPE } else { BYTES_AN_ENTRY })?;
        self.meter.tick(16 * entries.len())?;
        for (entry, index) in entries.iter().zip(0..) {
            let with_tail = |tail| entry.ty.simples().iter().cloned().chain([tail]).collect();
            let ty = tail.clone().map_or_else(|| entry.ty.clone(), with_tail);
            sentence.entries[place].push(Entry::new(ty, entry.weight * weight));
            choices[place].push(choice(index));
            match self.skipping {
                Skipping::Glue => self.leaving.push(to),
                Skipping::Leaps => sentence.leaps[place].push(to),
            }
        }
        Ok(())
    }

    /// Offers each phrase that a path from `state` spells.
    fn offer_phrases(&mut self, text: &impl Text, state: u32) -> Result<()> {
        let (dictionary, stride) = (text.dictionary(), self.glued.stride());
        let mut paths = vec![(state, 0, Weight::ONE, Vec::new())];
        while let Some((state, node, weight, hops)) = paths.pop() {
            for index in text.leaving(state) {
                self.meter.tick(4)?;
                let Hop { to, weight: own, word } = text.hop(index);
                let next = match word {
                    Some(word) => dictionary.phrases().after(node, word.in_phrase),
                    None => (!hops.is_empty()).then_some((node, &[][..])),
                };
                let Some((node, ends)) = next else { continue };
                let (weight, hops) = (weight * own, [&hops[..], &[index as u32]].concat());
                self.meter.charge(BYTES_AN_ENTRY + size_of_val(hops.as_slice()))?;
                for listed in ends {
                    let phrase = self.glued.phrases.len() as u32;
                    self.glued.phrases.push((listed.clone(), hops.clone()));
                    self.offer(dictionary.entries_or_unknown(listed), weight, stride * to, |at| {
                        Choice::Phrase(phrase, at)
                    })?;
                }
                let goes_on = to < text.states() && dictionary.phrases().goes_on(node);
                paths.extend(goes_on.then_some((to, node, weight, hops)));
            }
        }
        Ok(())
    }
}

impl Glued {
    /// `blank` has the settings, and no word.
    pub fn new(text: &impl Text, mut blank: Sentence, skipping: Skipping, meter: &Meter) -> Result<Self> {
        blank.keeps_choices = true;
        let (dictionary, nothing) = (text.dictionary(), [Entry::from(Type::default())]);
        let silent = dictionary.silent_words().map(|(name, _)| name.into()).collect();
        let glued = Self { sentence: blank, choices: Vec::new(), phrases: Vec::new(), silent };
        let stride = glued.stride();
        let mut gluer = Gluer { glued, skipping, passing: BTreeSet::new(), leaving: Vec::new(), meter };
        for state in 0..text.states() {
            let offer_hops = |gluer: &mut Gluer<'_>, wanted: &dyn Fn(bool) -> bool| {
                text.leaving(state).try_for_each(|index| {
                    let Hop { to, weight, word } = text.hop(index);
                    let (closes_gap, choice) =
                        (word.is_some() || to == text.states(), |at| Choice::Hop(index as u32, at));
                    let entries = word.map_or(&nothing[..], |word| word.entries);
                    if wanted(closes_gap) { gluer.offer(entries, weight, stride * to, choice) } else { Ok(()) }
                })
            };
            if stride == 2 {
                let word = 2 * state + 1;
                gluer.begin_word();
                gluer.offer(&nothing, Weight::ONE, word, |_| Choice::Nothing)?;
                for ((_, entries), name) in dictionary.silent_words().zip(0..) {
                    gluer.offer(entries, Weight::ONE, word, |at| Choice::Silent(name, at))?;
                }
                offer_hops(&mut gluer, &|closes_gap| !closes_gap)?;
                gluer.end_word(&nothing[0])?;
            }
            gluer.begin_word();
            offer_hops(&mut gluer, &|closes_gap| closes_gap || stride == 1)?;
            if !dictionary.phrases().is_empty() {
                gluer.offer_phrases(text, state)?;
            }
            gluer.end_word(&nothing[0])?;
        }
        Ok(gluer.glued)
    }

    /// The number of its words for each state.
    fn stride(&self) -> u32 {
        if self.silent.is_empty() { 1 } else { 2 }
    }

    /// The hops that an entry of the glued sentence takes.
    pub fn hops(&self, word: usize, entry: usize) -> &[u32] {
        match &self.choices[word][entry] {
            Choice::Hop(hop, _) => std::slice::from_ref(hop),
            Choice::Phrase(phrase, _) => &self.phrases[*phrase as usize].1,
            Choice::Silent(..) | Choice::Nothing => &[],
        }
    }

    /// The written words that it reads.
    pub fn written<'t>(&self, text: &'t impl Text, word: usize, entry: usize) -> Vec<&'t str> {
        self.hops(word, entry).iter().filter_map(|&hop| Some(text.hop(hop as usize).word?.text)).collect()
    }

    /// The dictionary's entry that it takes, if any.
    pub fn taken(&self, text: &impl Text, word: usize, entry: usize) -> Option<Taken> {
        let dictionary = text.dictionary();
        let (listed, at) = match self.choices[word][entry] {
            Choice::Hop(hop, at) => {
                let Word { key, entries, .. } = text.hop(hop as usize).word?;
                return Some(Taken { listed: dictionary.listing_of(key), ty: entries[at as usize].ty.clone() });
            }
            Choice::Phrase(phrase, at) => (Listed::Word(self.phrases[phrase as usize].0.clone()), at),
            Choice::Silent(name, at) => (Listed::Silent(self.silent[name as usize].clone()), at),
            Choice::Nothing => return None,
        };
        Some(Taken { ty: dictionary.entries_of(&listed)[at as usize].ty.clone(), listed })
    }

    /// The overlinks that the dictionary states for each word of a parse that was unglued.
    pub fn overlinks(&self, text: &impl Text, parse: &Parse) -> Vec<Option<Overlinks>> {
        let own = parse.choices.iter().zip(&self.choices).enumerate().filter(|(_, (entry, all))| **entry < all.len());
        let taken = own.filter_map(|(word, (&entry, _))| self.taken(text, word, entry));
        taken.map(|Taken { listed, ty }| text.dictionary().overlinks(&listed, &ty).cloned()).collect()
    }

    /// A parse of the glued sentence as one of the text, with the hops of its path.
    pub fn unglue(&self, text: &impl Text, parse: Parse) -> (Parse, Vec<u32>) {
        let dictionary = text.dictionary();
        let (mut types, mut words, mut sources) = (Vec::new(), Vec::new(), Vec::new());
        let (mut hops, mut position) = (Vec::new(), 0);
        for (word, &entry) in parse.choices.iter().enumerate() {
            hops.extend(self.hops(word, entry));
            let Some(Taken { listed, ty }) = self.taken(text, word, entry) else { continue };
            if dictionary.has_schemas() {
                let (written, origins) = (self.written(text, word, entry), dictionary.origins(&listed, &ty).to_vec());
                words.push(if let Listed::Silent(name) = listed { name } else { written.join(" ") });
                sources.push(Source { span: position..position + written.len(), origins });
                position += written.len();
            }
            types.push(ty);
        }
        // For each position, its place once the glue is gone.
        let mut next = 0..;
        let simples = parse.types.iter().flat_map(Type::simples);
        let places: Vec<_> = simples.map(|simple| (!is_glue(simple)).then(|| next.next()).flatten()).collect();
        let links = parse.links.iter().filter_map(|&(left, right)| places[left].zip(places[right])).collect();
        (Parse { types, links, words, sources, ..parse }, hops)
    }

    /// The shortcut of the glued sentence, with its parse unglued.
    pub fn shortcut(
        &self,
        witness: Witness,
        query: &Query,
        meter: &Meter,
        unglue: impl FnOnce(Parse) -> Parse,
    ) -> Result<Option<(Engine, Shortcut<Parse>)>> {
        Ok(self.sentence.shortcut(witness, query, meter)?.map(|(engine, shortcut)| match shortcut {
            Shortcut::Found(parse, _) => (engine, unglue(parse).into()),
            shortcut => (engine, shortcut),
        }))
    }

    /// The steps in the glued sentence of a parse that was unglued.
    pub fn derive(&self, parse: &Parse, emit: impl FnMut(Step, usize)) {
        let chosen =
            self.sentence.entries.iter().zip(&parse.choices).filter_map(|(entries, &entry)| entries.get(entry));
        let mut real = parse.closers().into_iter();
        let closes = |simple: &Simple| if is_glue(simple) { simple.z == 1 } else { real.next() == Some(true) };
        let closers: Vec<bool> = chosen.flat_map(|entry| entry.ty.simples()).map(closes).collect();
        self.sentence.derive_from(&parse.choices, &closers, &parse.target, emit);
    }

    /// The marginals of the glued sentence as those of the text. `types` and `arcs` have a row for each hop, and the
    /// rest is by state.
    pub fn unglue_marginals(&self, text: &impl Text, glued: &Marginals) -> Marginals {
        let (stride, hops) =
            (self.stride() as usize, text.states().checked_sub(1).map_or(0, |last| text.leaving(last).end));
        let (mut marginals, mut glue_after) = (Marginals::default(), vec![0.0; glued.types.len()]);
        (marginals.arcs, marginals.types) = (vec![0.0; hops], vec![Vec::new(); hops]);
        for (word, types) in glued.types.iter().enumerate() {
            for (entry, &(_, p)) in types.iter().enumerate() {
                let last = self.sentence.entries[word][entry].ty.simples().last();
                glue_after[word] += if last.is_some_and(|last| is_glue(last) && last.z == 0) { p } else { 0.0 };
                self.hops(word, entry).iter().for_each(|&hop| marginals.arcs[hop as usize] += p);
                match (self.taken(text, word, entry), self.hops(word, entry)) {
                    (Some(Taken { listed: Listed::Silent(name), ty }), _) => {
                        marginals.silent.extend((p > 0.0).then(|| (word / stride, name, ty.to_string(), p)));
                    }
                    (Some(Taken { ty, .. }), [first, ..]) => marginals.types[*first as usize].push((ty.to_string(), p)),
                    _ => {}
                }
            }
        }
        let is_written = |word: usize| word % stride == stride - 1;
        for &(left, right, p) in glued.links.iter().filter(|link| is_written(link.0) && is_written(link.1)) {
            let real = if right == left + 1 { p - glue_after[left] } else { p };
            marginals.links.extend((real > 1e-14).then_some((left / stride, right / stride, real)));
        }
        marginals
    }
}
