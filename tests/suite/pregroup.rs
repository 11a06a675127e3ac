//! Every pregroup engine against brute force.

use std::cell::Cell;
use std::collections::HashMap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use underlink::algebra::{Best, Counting, Derivations, Inside, KBest, Lift, MMonoid, Monoid, Product};
use underlink::forest::Forest;
use underlink::pregroup::{Entry, Order, Parse, Sentence, Step, StepKind, Type};
use underlink::{Budget, Engine, ErrorKind, Query, Weight};

use crate::common::*;

/// A base, 0 or 1, and its winding number.
type Simple = (usize, i32);

#[derive(Clone, Debug)]
pub struct Case {
    pub words: Vec<Vec<(Vec<Simple>, f64)>>,
    pub targets: Vec<(Vec<Simple>, f64)>,
    /// Whether base 0 is below base 1.
    pub ordered: bool,
    pub intra_word: bool,
    pub link_weights: HashMap<(usize, usize), f64>,
}

/// A parse found by brute force.
#[derive(Clone, Debug)]
pub struct Truth {
    pub weight: f64,
    pub key: Key,
    /// Entries and links, each at its right end, from left to right.
    story: Vec<String>,
    pub word_links: Vec<(usize, usize)>,
}

pub type Key = (Vec<String>, Vec<(usize, usize)>, String);

pub fn key(parse: &Parse) -> Key {
    (parse.types.iter().map(Type::to_string).collect(), parse.links.clone(), parse.target.to_string())
}

fn ty(simples: &[Simple]) -> Type {
    let show = |&(base, z): &Simple| {
        ["a", "b"][base].to_owned() + &[".l", ".r"][usize::from(z > 0)].repeat(z.unsigned_abs() as usize)
    };
    format!("1 {}", simples.iter().map(show).collect::<Vec<_>>().join(" ")).parse().unwrap()
}

/// A string that reduces is cut into words, which get rival entries; so most cases have parses.
pub fn cases() -> impl Strategy<Value = Case> {
    let simple = || (select(&[0, 0, 0, 1][..]), select(&[-2, -1, -1, 0, 0, 0, 1][..]));
    let weight = || select(&[1.0, 1.0, 0.5, 0.3, 0.01, 2.0, 7.0][..]);
    let rival = move || (vec(simple(), 0..4), weight(), 0..12usize);
    let pairs = vec((simple(), 0..20usize), 0..7);
    let settings = (any::<bool>(), 0..4, vec((0..6usize, 1..4usize, select(&[0.0, 0.2, 3.0][..])), 0..3), 0..3);
    (vec(simple(), 0..3), pairs, vec((0..4usize, weight()), 12), vec(rival(), 0..8), settings).prop_map(
        |(target, pairs, cuts, rivals, (ordered, intra_word, links, with_links))| {
            let mut line = target.clone();
            for ((base, z), at) in pairs {
                let at = at % (line.len() + 1);
                line.splice(at..at, [(base, z), (base, z + 1)]);
            }
            let mut words = Vec::new();
            for (length, weight) in cuts {
                words.push(vec![(line.drain(..length.min(line.len())).collect(), weight)]);
                if line.is_empty() {
                    break;
                }
            }
            words.push(vec![(target, 0.5)]);
            for (simples, weight, at) in rivals {
                let at = at % words.len();
                if words[at].iter().all(|entry| entry.0 != simples) {
                    words[at].push((simples, weight));
                }
            }
            let targets = words.pop().unwrap();
            let links = links.into_iter().filter(|(i, gap, _)| with_links == 0 && i + gap < words.len());
            let link_weights = links.map(|(i, gap, weight)| ((i, i + gap), weight)).collect();
            Case { words, targets, ordered, intra_word: intra_word == 0, link_weights }
        },
    )
}

impl Case {
    pub fn sentence(&self) -> Sentence {
        let entries =
            |all: &[(Vec<Simple>, f64)]| all.iter().map(|(t, w)| Entry::new(ty(t), weight(*w))).collect::<Vec<_>>();
        let mut sentence = Sentence::new();
        self.words.iter().for_each(|word| sentence.push("w", entries(word)));
        sentence.set_targets(entries(&self.targets));
        sentence.set_order(Order::new(self.ordered.then_some(("a", "b"))).unwrap());
        sentence.set_intra_word(self.intra_word);
        self.link_weights.iter().for_each(|(&(i, j), &w)| sentence.set_link_weight(i, j, weight(w)).unwrap());
        sentence
    }

    /// All complete linkings of `line[from..to]`, whose elements are simple types and their words.
    fn linkings(&self, line: &[(Simple, usize)], from: usize, to: usize) -> Vec<Vec<(usize, usize)>> {
        if from == to {
            return vec![vec![]];
        }
        let (((a, z), left), mut found) = (line[from], Vec::new());
        for (k, &((b, next), right)) in line.iter().enumerate().take(to).skip(from + 1).step_by(2) {
            let related = a == b || (self.ordered && (a < b) == (z % 2 == 0));
            if related && next == z + 1 && (left != right || (self.intra_word && left < self.words.len())) {
                for inner in self.linkings(line, from + 1, k) {
                    found.extend(
                        self.linkings(line, k + 1, to).iter().map(|rest| [&inner[..], &[(from, k)], rest].concat()),
                    );
                }
            }
        }
        found
    }

    /// Every parse, best first.
    pub fn brute_force(&self) -> Vec<Truth> {
        let mut choices = vec![vec![]];
        for word in self.words.iter().chain([&self.targets]) {
            choices = choices.iter().flat_map(|c| (0..word.len()).map(move |e| [c, &[e][..]].concat())).collect();
        }
        let (n, mut found) = (self.words.len(), Vec::new());
        for entries in choices {
            let (chosen, target) = (|| (0..n).map(|i| &self.words[i][entries[i]]), &self.targets[entries[n]]);
            let mut line: Vec<_> = chosen().enumerate().flat_map(|(i, e)| e.0.iter().map(move |&x| (x, i))).collect();
            line.extend(target.0.iter().rev().map(|&(base, z)| ((base, z + 1), n)));
            for mut links in self.linkings(&line, 0, line.len()) {
                links.retain(|&(_, j)| line[j].1 < n);
                let word_links: Vec<_> = links.iter().map(|&(i, j)| (line[i].1, line[j].1)).collect();
                let weight = chosen().map(|e| e.1).product::<f64>()
                    * target.1
                    * word_links.iter().filter_map(|pair| self.link_weights.get(pair)).product::<f64>();
                let mut story = Vec::new();
                for (word, entry) in entries.iter().enumerate().take(n) {
                    story.extend(word_links.iter().filter(|link| link.1 == word).map(|link| format!("{link:?}")));
                    story.push(format!("[{word}:{entry}]"));
                }
                let key = (chosen().map(|e| ty(&e.0).to_string()).collect(), links, ty(&target.0).to_string());
                found.push(Truth { weight, key, story, word_links });
            }
        }
        found.retain(|truth| truth.weight > 0.0);
        found.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        found
    }
}

fn assert_best(parses: &[Parse], truths: &[Truth], k: usize) {
    assert_eq!(parses.len(), truths.len().min(k));
    let mut unseen: HashMap<_, _> = truths.iter().map(|truth| (&truth.key, truth.weight)).collect();
    for (parse, truth) in parses.iter().zip(truths) {
        assert_close(parse.log_weight, truth.weight.ln());
        assert_close(unseen.remove(&key(parse)).expect("a new and true parse"), truth.weight);
    }
}

#[test]
fn every_engine_agrees_with_brute_force() {
    let (ambiguous, fast) = (Cell::new(0), Cell::new(0));
    for_all(3000, cases(), |case| {
        let (sentence, truths) = (case.sentence(), case.brute_force());
        ambiguous.set(ambiguous.get() + usize::from(truths.len() > 1));
        let stack = [Engine::LinPP, Engine::MinPP, Engine::Lazy];
        for engine in [Engine::Auto, Engine::Agenda, Engine::Sweep].into_iter().chain(stack) {
            for (k, sums) in [(0, false), (1, false), (3, false), (0, true), (usize::MAX, true)] {
                let query = Query::new().engine(engine).best(k);
                let answer = match sentence.parse(&if sums { query.count().inside() } else { query }) {
                    Err(error) if stack.contains(&engine) && error.kind() == ErrorKind::Undecided => continue,
                    answer => answer.unwrap(),
                };
                assert!(answer.engine == engine || (engine == Engine::Auto && answer.engine != Engine::Agenda));
                fast.set(fast.get() + usize::from(engine == Engine::Auto && answer.engine == Engine::LinPP && k == 1));
                assert_eq!(answer.accepted, !truths.is_empty());
                if sums {
                    assert_eq!(answer.count, Some((truths.len() as u64).into()));
                    assert_close(answer.log_inside.unwrap(), truths.iter().map(|t| t.weight).sum::<f64>().ln());
                }
                assert_best(&listed(answer), &truths, k);
            }
        }
    });
    assert!(ambiguous.get() > 300 && fast.get() > 300, "{ambiguous:?} ambiguous, {fast:?} on the fast path");
}

/// The sum over parses of the squared number of links. Squaring does not distribute over sums.
struct Squares;

impl Monoid for Squares {
    type Value = Option<u64>;

    fn zero(&self) -> Option<u64> {
        None
    }

    fn add(&self, sum: &mut Option<u64>, term: Option<u64>) {
        *sum = sum.iter().copied().chain(term).reduce(|a, b| a + b);
    }
}

impl MMonoid<Step> for Squares {
    fn apply(&self, step: &Step, premises: &[&Option<u64>]) -> Option<u64> {
        let links = premises.iter().copied().copied().sum::<Option<u64>>()?;
        Some(match step.kind() {
            StepKind::Link { .. } => links + 1,
            StepKind::Target { .. } => links * links,
            _ => links,
        })
    }
}

#[test]
fn every_algebra_agrees_with_brute_force() {
    for_all(1000, cases(), |case| {
        let (sentence, truths) = (case.sentence(), case.brute_force());
        // Where a word is spread over columns, its entry comes before its links, so leave those out.
        let told = |text: &String| !case.intra_word || text.starts_with('[');
        let story = Lift(Strings, |step: &Step| match step.kind() {
            StepKind::Entry { word, entry } => vec![format!("[{word}:{entry}]")],
            StepKind::Link { left, right } if !case.intra_word => vec![format!("{:?}", (left, right))],
            _ => vec![String::new()],
        });
        let stories =
            sorted(truths.iter().map(|t| t.story.iter().filter(|text| told(text)).cloned().collect::<String>()));
        for engine in [Engine::Agenda, Engine::Sweep] {
            let query = Query::new().engine(engine);
            assert_eq!(sentence.evaluate(&story, &query).unwrap(), stories);
            let squares = truths.iter().map(|t| t.word_links.len().pow(2) as u64).reduce(|a, b| a + b);
            assert_eq!(sentence.evaluate(&Squares, &query).unwrap(), squares);
            let (count, inside) = sentence.evaluate(&Product(Counting, Inside), &query).unwrap();
            assert_eq!(count.to_u64(), Some(truths.len() as u64));
            assert_close(inside.to_f64(), truths.iter().map(|t| t.weight).sum());

            let best = Vec::from_iter(sentence.evaluate(&Best::default(), &query).unwrap());
            for (ranked, k) in [(best, 1), (sentence.evaluate(&KBest::new(4), &query).unwrap(), 4)] {
                let parses: Vec<_> = ranked.iter().map(|r| sentence.parse_of(&r.derivation()).unwrap()).collect();
                assert_best(&parses, &truths, k);
            }
            let packed = sentence.evaluate(&Derivations::default(), &query).unwrap();
            for forest in [Forest::from_packed(packed.as_ref(), &Budget::default()), sentence.forest(&query)] {
                let forest = forest.unwrap();
                let parses = forest.derivations().unwrap().map(|d| sentence.parse_of(&d.unwrap()).unwrap());
                assert_best(&parses.collect::<Vec<_>>(), &truths, usize::MAX);
            }
        }
    });
}

#[test]
fn the_known_cases_have_their_counts() {
    for line in include_str!("../cases/pregroup.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let sentence = underlink::format::read_tagged(line).unwrap();
        for engine in [Engine::Auto, Engine::Agenda, Engine::Sweep] {
            let count = sentence.parse(&Query::new().count().engine(engine)).unwrap().count.unwrap();
            assert_eq!(count.to_string(), case["count"], "{}", case["id"]);
        }
    }
}

pub fn conjunctions(n: usize) -> Sentence {
    format!("n {} | n.r s", "| n.r n n.l | n ".repeat(n)).parse().unwrap()
}

#[test]
fn the_first_of_very_many_parses_come_at_once() {
    let sentence = conjunctions(60);
    let answer = sentence.parse(&Query::new().all().count()).unwrap();
    assert_eq!(answer.count.unwrap().to_string(), "1583850964596120042686772779038896");
    let mut first = sorted(answer.parses.take(10).map(|parse| parse.unwrap().links));
    first.dedup();
    assert_eq!(first.len(), 10);
}

#[test]
fn a_long_sentence_takes_the_fast_path() {
    let text = format!("n | n.r s n.l | n {}", "| n.r n s.l n | n.r s n.l | n ".repeat(20_000));
    let sentence: Sentence = text.parse().unwrap();
    let answer = sentence.parse(&Query::new()).unwrap();
    assert_eq!(answer.engine, Engine::LinPP);
    assert_eq!(listed(answer)[0].links.len(), 2 + 4 * 20_000);
}

#[test]
fn a_deep_derivation_does_not_overflow_the_stack() {
    let sentence: Sentence = format!("s n.l | {} n", "n n.l | ".repeat(30_000)).parse().unwrap();
    let query = Query::new().engine(Engine::Sweep);
    assert_eq!(listed(sentence.parse(&query.clone().best(2)).unwrap()).len(), 1);
    assert!(sentence.evaluate(&Best::default(), &query).unwrap().is_some());
    assert_eq!(sentence.forest(&query).unwrap().evaluate(&Counting).unwrap(), 1.into());
}

#[test]
fn sums_neither_underflow_nor_overflow() {
    for ln in [-690.0, 690.0, -5000.0] {
        let entry = |ty: &str, ln| Entry::new(ty.parse().unwrap(), Weight::from_ln(ln).unwrap());
        let mut sentence = Sentence::new();
        // The entry that weighs most is never used, so rescaling alone does not help.
        sentence.push("w", [entry("s n.l", ln)]);
        (0..1998).for_each(|_| sentence.push("w", [entry("n n.l", ln), entry("x", 700.0)]));
        sentence.push("w", [entry("n", ln)]);
        let answer = sentence.parse(&Query::new().inside().best(0)).unwrap();
        assert_close(answer.log_inside.unwrap(), 2000.0 * ln);
    }
}

#[test]
fn a_budget_ends_the_work() {
    let sentence = conjunctions(400);
    for engine in [Engine::Agenda, Engine::Sweep] {
        for budget in [Budget::default().memory(1 << 20), Budget::default().timeout(std::time::Duration::ZERO)] {
            let error = sentence.parse(&Query::new().count().engine(engine).budget(budget)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Limit);
        }
    }
}
