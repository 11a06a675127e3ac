//! A dictionary as a context-free grammar with the same weights, and one derivation for each parse.
//!
//! Its nonterminals are the [agenda's items](super::agenda) with their positions left out, over the affixes of all the
//! dictionary's types. A type that may link to itself is first replaced by all that such links can leave of it.

use std::collections::BTreeMap;
use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::{Dictionary, Entry, Order, Simple};
use crate::formalism::Meter;
use crate::lcfrs::{Grammar, Prefix, Rule, Symbol, UNKNOWN};
use crate::tokens::{Matcher, Vocabulary};
use crate::{Budget, Result, Weight};

/// A rough cost of one rule, compiled.
const BYTES_A_RULE: usize = 1024;

type Words<'a> = Vec<(&'a str, Weight)>;

/// A part of the type of a word. Whether that word is silent must be known, since no two silent words are neighbours.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Affix<'a> {
    simples: &'a [Simple],
    is_silent: bool,
}

impl<'a> Affix<'a> {
    fn written(simples: &'a [Simple]) -> Self {
        Self { simples, is_silent: false }
    }

    fn part(self, range: Range<usize>) -> Self {
        Self { simples: &self.simples[range], ..self }
    }

    fn len(self) -> usize {
        self.simples.len()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item<'a> {
    /// A suffix, some words, and a prefix contract to 1.
    Span(Affix<'a>, Affix<'a>),
    /// A span whose two ends are linked to each other.
    Arc(Affix<'a>, Affix<'a>),
    /// A span, and then a word that leaves the second suffix.
    Below(Affix<'a>, Affix<'a>),
    /// Any word of this type.
    Word(Affix<'a>),
}

/// What is left of `simples` after any links inside them, with the number of ways to leave it.
fn residues(simples: &[Simple], order: &Order, meter: &Meter) -> Result<BTreeMap<Vec<Simple>, Weight>> {
    // What is left so far, and after it the types that must still be linked.
    let mut states = BTreeMap::from([((Vec::new(), Vec::new()), Weight::ONE)]);
    for simple in simples {
        let mut next = BTreeMap::new();
        for ((left, open), ways) in states {
            meter.charge(256 + 3 * size_of::<Simple>() * (left.len() + open.len()))?;
            let longer = |types: &Vec<Simple>| [types.as_slice(), std::slice::from_ref(simple)].concat();
            let closed = open.split_last().filter(|(last, _)| order.contracts(last, simple));
            let choices = [
                open.is_empty().then(|| (longer(&left), Vec::new())),
                closed.map(|(_, rest)| (left.clone(), rest.to_vec())),
                Some((left.clone(), longer(&open))),
            ];
            for state in choices.into_iter().flatten() {
                next.entry(state).and_modify(|sum| *sum = *sum + ways).or_insert(ways);
            }
        }
        states = next;
    }
    Ok(states.into_iter().filter(|((_, open), _)| open.is_empty()).map(|((left, _), ways)| (left, ways)).collect())
}

/// The terminals of a word of this type.
fn spelling(word: &str, ty: Affix<'_>) -> Vec<Symbol> {
    match word.split_whitespace().nth(1) {
        _ if ty.is_silent => Vec::new(),
        Some(_) => word.split_whitespace().map(Symbol::word).collect(),
        None => vec![Symbol::word(word)],
    }
}

/// Names items as they are met, and hands each out once.
#[derive(Default)]
struct Names<'a> {
    numbers: HashMap<Item<'a>, usize>,
    waiting: Vec<Item<'a>>,
}

impl<'a> Names<'a> {
    fn of(&mut self, item: Item<'a>) -> String {
        let fresh = self.numbers.len();
        self.numbers.entry(item).or_insert_with(|| (self.waiting.push(item), fresh).1).to_string()
    }

    fn rule(&mut self, head: &str, premises: &[Item<'a>]) -> Rule {
        let names: Vec<String> = premises.iter().map(|&premise| self.of(premise)).collect();
        let component = (0..names.len()).map(|premise| Symbol::Variable(premise, 0)).collect();
        Rule::new(head, &names.iter().map(String::as_str).collect::<Vec<_>>(), vec![component])
    }
}

impl Dictionary {
    /// The empty prefix, whose weights are those of [`Sentence::parse`](super::Sentence::parse). The budget holds for
    /// this call, and then for each step. The work grows with the cube of the number of distinct types.
    pub fn prefix(&self, budget: &Budget) -> Result<Prefix> {
        self.to_context_free(&budget.start())?.prefix(budget)
    }

    /// The matcher that has read no token, as [for a CFG](Grammar::matcher).
    pub fn matcher(&self, vocabulary: &Vocabulary, separator: Option<&str>, budget: &Budget) -> Result<Matcher> {
        self.to_context_free(&budget.start())?.matcher(vocabulary, separator, budget)
    }

    /// The words of each type that links only to other words: the written ones, and the silent ones.
    fn words_by_type(&self, meter: &Meter) -> Result<BTreeMap<(Vec<Simple>, bool), Words<'_>>> {
        let unlisted = self.vocabulary().filter(|word| !self.lists(word)).chain([UNKNOWN]);
        let written = self.words().chain(unlisted.map(|word| (word, self.unknown()))).map(|word| (word, false));
        let mut words = BTreeMap::<_, Vec<_>>::new();
        for ((word, entries), is_silent) in written.chain(self.silent_words().map(|word| (word, true))) {
            for Entry { ty, weight } in entries {
                let own = match self.intra_word() {
                    true => residues(ty.simples(), self.order(), &meter.scope())?,
                    false => [(ty.simples().to_vec(), Weight::ONE)].into(),
                };
                meter.charge(own.len() * BYTES_A_RULE)?;
                for (ty, ways) in own {
                    words.entry((ty, is_silent)).or_default().push((word, *weight * ways));
                }
            }
        }
        Ok(words)
    }

    fn to_context_free(&self, meter: &Meter) -> Result<Grammar> {
        let (by_type, order) = (self.words_by_type(meter)?, self.order());
        let words: BTreeMap<Affix<'_>, &Words<'_>> = by_type
            .iter()
            .map(|((simples, is_silent), words)| (Affix { simples, is_silent: *is_silent }, words))
            .collect();
        let targets: Vec<_> = self.targets().iter().map(|target| (target.ty.right(), target.weight)).collect();
        // A simple type with no partner on one side must link to the other.
        let simples: HashSet<&Simple> = words.keys().flat_map(|ty| ty.simples).collect();
        let ends = || targets.iter().flat_map(|(end, _)| end.simples());
        let closes = |y: &Simple| simples.iter().any(|x| order.contracts(x, y));
        let opens = |x: &Simple| simples.iter().copied().chain(ends()).any(|y| order.contracts(x, y));
        let mut splits = BTreeMap::<Affix<'_>, Vec<(Affix<'_>, Affix<'_>)>>::new();
        for &ty in words.keys() {
            meter.tick(ty.len() * simples.len())?;
            let earliest = ty.simples.iter().rposition(|x| !opens(x)).map_or(0, |at| at + 1);
            for at in earliest..=ty.simples.iter().take_while(|y| closes(y)).count() {
                splits.entry(ty.part(at..ty.len())).or_default().push((ty.part(0..at), ty));
            }
        }

        let mut names = Names::default();
        let mut rules: Vec<Rule> = targets
            .iter()
            .map(|(end, weight)| {
                names.rule("S", &[Item::Span(Affix::written(&[]), Affix::written(end.simples()))]).weighted(*weight)
            })
            .collect();
        // So that the start has a rule, and every word with an entry is known, even if they are of no use.
        rules.push(Rule::new("S", &["none"], vec![vec![Symbol::Variable(0, 0)]]));
        let known = self.vocabulary().chain(self.unknown().first().map(|_| UNKNOWN));
        rules.extend(known.map(|word| Rule::new("listed", &[], vec![vec![Symbol::word(word)]])));
        let links = |s: Affix<'_>, p: Affix<'_>| {
            s.simples.first().zip(p.simples.last()).is_some_and(|(x, y)| order.contracts(x, y))
        };
        while let Some(item) = names.waiting.pop() {
            let (head, before) = (names.of(item), rules.len());
            match item {
                Item::Word(ty) => {
                    let rule =
                        |&(word, weight): &(&str, _)| Rule::new(&head, &[], vec![spelling(word, ty)]).weighted(weight);
                    rules.extend(words[&ty].iter().map(rule));
                    continue;
                }
                Item::Arc(suffix, prefix) => {
                    let inner = Item::Span(suffix.part(1..suffix.len()), prefix.part(0..prefix.len() - 1));
                    rules.push(names.rule(&head, &[inner]));
                }
                Item::Span(outer, next) if next.len() == 0 => {
                    let may_precede = |word: Affix<'_>| !(word.is_silent && next.is_silent);
                    rules.extend((outer.len() == 0 && may_precede(outer)).then(|| names.rule(&head, &[])));
                    let ends = [false, true].map(|is_silent| Affix { simples: &[], is_silent });
                    for &(prefix, ty) in
                        ends.iter().filter(|&&end| may_precede(end)).filter_map(|end| splits.get(end)).flatten()
                    {
                        rules.push(names.rule(&head, &[Item::Span(outer, prefix), Item::Word(ty)]));
                    }
                }
                Item::Below(outer, suffix) => {
                    for &(prefix, ty) in &splits[&suffix] {
                        rules.push(names.rule(&head, &[Item::Span(outer, prefix), Item::Word(ty)]));
                    }
                }
                Item::Span(outer, prefix) => {
                    rules.extend(links(outer, prefix).then(|| names.rule(&head, &[Item::Arc(outer, prefix)])));
                    for &suffix in splits.keys().filter(|suffix| links(**suffix, prefix)) {
                        rules.push(names.rule(&head, &[Item::Below(outer, suffix), Item::Arc(suffix, prefix)]));
                    }
                }
            }
            meter.charge((rules.len() - before) * BYTES_A_RULE)?;
            meter.tick(splits.len() + 64 * (rules.len() - before))?;
        }
        Grammar::new(&["S"], rules)
    }
}
