//! What the LinPP paper asks of a dictionary: what can be proved from its types, and what can only
//! be observed on sentences.

use std::collections::BTreeSet;

use hashbrown::HashSet;
use serde::Serialize;

use crate::pregroup::{Dictionary, Entry, Sentence, Simple};
use crate::{Budget, Engine, Error, Query, Result};

/// Facts about a dictionary's types. They hold of all its sentences.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// One more than the most adjoints on a simple type.
    pub complexity: usize,
    /// Each `c` with `a b → 1` and `b c → 1` for some `a` and `b`, all in the dictionary.
    pub critical_types: Vec<Simple>,
    /// Whether there is no critical type. Each string of types then has one irreducible form, which
    /// lazy parsing finds.
    pub linear: bool,
}

/// What was observed on some sentences. It proves nothing about others.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Survey {
    /// The number of strings of words that were tried.
    pub tried: u64,
    /// How many have a parse. The rest of the survey is about these.
    pub sentences: u64,
    /// How many have a critical fan that is not guarded: MinPP, which is complete where each fan is
    /// guarded or contracts with the stack, does not reduce the types of their best parse.
    pub unguarded: u64,
    /// The first of the shortest such sentences.
    pub shortest_unguarded: Option<Vec<String>>,
    /// K: the most simple types that MinPP or LinPP looked back over in a run that succeeded.
    pub bound: usize,
    /// How many get their best parse on the fast path.
    pub fast: u64,
    /// The first of the shortest that do not.
    pub shortest_slow: Option<Vec<String>>,
}

impl Analysis {
    /// The analysis of some entries under an order.
    fn new<'a>(entries: impl Iterator<Item = &'a Entry>, order: &'a crate::pregroup::Order) -> Self {
        let simples: BTreeSet<&Simple> = entries.flat_map(|entry| entry.ty.simples()).collect();
        let known: HashSet<(&str, i32)> = simples.iter().map(|simple| (simple.base(), simple.z)).collect();
        let next = |&(base, z): &(&'a str, i32)| {
            order.partners(base, z).filter_map(|base| known.get(&(base, z + 1))).copied().collect::<Vec<_>>()
        };
        let middles: HashSet<_> = known.iter().flat_map(next).collect();
        let critical: HashSet<_> = middles.iter().flat_map(next).collect();
        let critical_types = simples.iter().filter(|simple| critical.contains(&(simple.base(), simple.z)));
        Self {
            complexity: 1 + simples.iter().map(|simple| simple.z.unsigned_abs() as usize).max().unwrap_or(0),
            critical_types: critical_types.map(|&simple| simple.clone()).collect(),
            linear: critical.is_empty(),
        }
    }
}

impl Survey {
    /// Observes one more string of words.
    pub fn add(&mut self, sentence: &Sentence, budget: &Budget) -> Result<()> {
        self.add_many(sentence, 1, budget)
    }

    fn add_many(&mut self, sentence: &Sentence, times: u64, budget: &Budget) -> Result<()> {
        let mut answer = sentence.parse(&Query::new().budget(budget.clone()))?;
        self.tried = self.tried.saturating_add(times);
        let Some(parse) = answer.parses.next().transpose()? else { return Ok(()) };
        let mut chosen = sentence.clone();
        chosen.entries = parse.types.into_iter().map(|ty| vec![ty.into()]).collect();
        chosen.targets = vec![parse.target.into()];
        let runs = [chosen.minpp(budget)?, chosen.linpp(budget)?];
        self.bound = runs.iter().filter(|run| run.reached_target).fold(self.bound, |k, run| k.max(run.look_back));
        let note = |shortest: &mut Option<Vec<String>>| {
            if shortest.as_ref().is_none_or(|words| sentence.words.len() < words.len()) {
                *shortest = Some(sentence.words.clone());
            }
        };
        self.sentences = self.sentences.saturating_add(times);
        if !runs[0].reached_target {
            self.unguarded = self.unguarded.saturating_add(times);
            note(&mut self.shortest_unguarded);
        }
        match answer.engine {
            Engine::LinPP => self.fast = self.fast.saturating_add(times),
            _ => note(&mut self.shortest_slow),
        }
        Ok(())
    }
}

impl Dictionary {
    /// The most strings of word classes that a survey tries.
    const MOST_STRINGS: u64 = 20_000_000;

    /// Its complexity and critical types.
    pub fn analyze(&self) -> Analysis {
        Analysis::new(self.words().flat_map(|(_, entries)| entries).chain(self.unknown()), self.order())
    }

    /// One word for each list of entries, and the number of words with that list.
    fn classes(&self) -> Vec<(&str, u64)> {
        let (mut classes, mut places) = (Vec::new(), hashbrown::HashMap::new());
        for (word, entries) in self.words().filter(|(_, entries)| !entries.is_empty()) {
            let key: Vec<_> = entries.iter().map(|entry| (&entry.ty, entry.weight.ln().to_bits())).collect();
            let place = *places.entry(key).or_insert(classes.len());
            classes.resize(classes.len().max(place + 1), (word, 0));
            classes[place].1 += 1;
        }
        classes
    }

    /// The greatest length at which a [`survey`](Self::survey) takes about a second.
    pub fn quick_survey_length(&self) -> usize {
        self.longest_survey(400_000)
    }

    /// The greatest length, up to 12, at which a survey tries at most `strings` strings of classes.
    fn longest_survey(&self, strings: u64) -> usize {
        let classes = self.classes().len() as u64;
        (1..=12).take_while(|&length| classes.saturating_pow(length) <= strings).count()
    }

    /// Surveys every string of up to `length` listed words. Words with the same entries are tried
    /// once, and counted as often as they occur.
    pub fn survey(&self, length: usize, budget: &Budget) -> Result<Survey> {
        let (classes, mut survey, longest) =
            (self.classes(), Survey::default(), self.longest_survey(Self::MOST_STRINGS));
        if length > longest {
            return Err(Error::limit(format!(
                "this dictionary has too many strings of more than {longest} words to try"
            )));
        }
        for length in 1..=length as u32 {
            for number in 0..classes.len().pow(length) {
                let string = (0..length).rev().map(|place| classes[number / classes.len().pow(place) % classes.len()]);
                let times = string.clone().fold(1u64, |times, class| times.saturating_mul(class.1));
                survey.add_many(&self.tokenized(string.map(|class| class.0))?, times, budget)?;
            }
        }
        Ok(survey)
    }
}
