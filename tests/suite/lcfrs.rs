//! CFG and LCFRS against brute force; cycles; reducts; the three file formats.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use underlink::algebra::{Best, Count, Counting, Height, Lift, MMonoid};
use underlink::lcfrs::{Grammar, ReductMonoid, Rule, Step, Symbol};
use underlink::{Engine, ErrorKind, Query, Weight};

use crate::common::*;

const NAMES: [&str; 4] = ["S", "T", "A", "B"];

/// Any rank up to 3, and any arrangement of variables and terminals. A rule with premises has a
/// terminal or uses only later nonterminals, so there is no cycle.
pub fn grammars() -> impl Strategy<Value = Grammar> {
    let rule = (
        0..4usize,
        vec(0..4usize, 0..4),
        vec(any::<bool>(), 0..3),
        vec(0..60usize, 12),
        select(&[0.2, 0.5, 0.9, 1.0][..]),
    );
    (vec(rule, 4..12), 1..3usize, 1..4usize, select(&[1.0, 1.0, 3.0][..]), any::<bool>()).prop_map(
        |(rules, a, b, scale, shuffle)| {
            let fan_out = [1, 1, a, b];
            let rules = rules.into_iter().enumerate().map(|(index, (mut lhs, mut premises, mut words, dice, w))| {
                if index < 4 {
                    (lhs, premises) =
                        (index, Vec::from_iter((index < 3).then_some(index + 1).filter(|_| dice[0] < 20)));
                }
                if words.is_empty() && premises.iter().any(|&premise| premise <= lhs) {
                    words.push(true);
                }
                let variables = premises
                    .iter()
                    .enumerate()
                    .flat_map(|(i, &p)| (0..fan_out[p]).map(move |j| Symbol::Variable(i, j)));
                let mut symbols: Vec<Symbol> = variables.collect();
                let mut dice = dice.into_iter().cycle();
                for word in words {
                    symbols
                        .insert(dice.next().unwrap() % (symbols.len() + 1), Symbol::word(if word { "a" } else { "b" }));
                }
                (1..symbols.len()).filter(|_| shuffle).for_each(|i| symbols.swap(i, dice.next().unwrap() % (i + 1)));
                let mut components: Vec<_> = (1..fan_out[lhs])
                    .map(|_| symbols.drain(..dice.next().unwrap() % (symbols.len() + 1)).collect())
                    .collect();
                components.push(symbols);
                Rule::new(NAMES[lhs], &premises.iter().map(|&p| NAMES[p]).collect::<Vec<_>>(), components)
                    .weighted(weight(w * scale))
            });
            Grammar::new(&["S", "T"], rules.collect()).unwrap()
        },
    )
}

#[derive(Clone)]
struct Generated {
    components: Vec<String>,
    weight: f64,
    /// The rules as a term.
    term: String,
    height: usize,
    /// For each component, the words' boundaries at which the components of the nonterminals below begin and end.
    marks: Vec<Vec<Mark>>,
}

/// A nonterminal by its path from the root, one of its components, and a place where that begins or ends.
type Mark = (Vec<usize>, usize, usize);

impl Generated {
    /// Whether two components of one nonterminal meet, in a whole sentence.
    fn touches(&self) -> bool {
        let marks = &self.marks[0];
        marks.iter().any(|a| marks.iter().any(|b| a.0 == b.0 && a.1 != b.1 && a.2 == b.2))
    }
}

/// The marks of the component number `index` of a rule.
fn marks(component: &[Symbol], index: usize, premises: &[Generated]) -> Vec<Mark> {
    let (mut marks, mut length) = (vec![(vec![], index, 0)], 0);
    for symbol in component {
        let &Symbol::Variable(i, j) = symbol else {
            length += 1;
            continue;
        };
        let below = premises[i].marks[j].iter();
        marks.extend(below.map(|(path, own, at)| ([&[i], &path[..]].concat(), *own, length + at)));
        length += premises[i].components[j].len();
    }
    marks.push((vec![], index, length));
    marks
}

fn rule_name(grammar: &Grammar, rule: &Rule) -> String {
    grammar.rules().iter().position(|other| std::ptr::eq(other, rule)).unwrap().to_string()
}

/// Every derivation of `lhs` with at most `room` words, or `None` if `fuel` runs out.
fn generate(grammar: &Grammar, lhs: &str, room: usize, fuel: &mut usize) -> Option<Vec<Generated>> {
    let mut found = Vec::new();
    for rule in grammar.rules().iter().filter(|rule| rule.lhs() == lhs) {
        let words = rule.components().iter().flatten().filter(|symbol| matches!(symbol, Symbol::Terminal(_))).count();
        let mut tuples: Vec<(Vec<Generated>, usize)> =
            room.checked_sub(words).map(|room| (vec![], room)).into_iter().collect();
        for premise in rule.premises() {
            for (tuple, room) in std::mem::take(&mut tuples) {
                for next in generate(grammar, premise, room, fuel)? {
                    *fuel = fuel.checked_sub(1)?;
                    let room = room - next.components.concat().len();
                    tuples.push(([&tuple[..], &[next]].concat(), room));
                }
            }
        }
        found.extend(tuples.into_iter().map(|(tuple, _)| {
            let text = |symbol: &Symbol| match symbol {
                Symbol::Terminal(word) => word.to_string(),
                Symbol::Variable(i, j) => tuple[*i].components[*j].clone(),
            };
            Generated {
                components: rule.components().iter().map(|component| component.iter().map(text).collect()).collect(),
                weight: tuple.iter().map(|g| g.weight).product::<f64>() * rule.weight().value(),
                term: format!(
                    "({}{})",
                    tuple.iter().map(|g| g.term.as_str()).collect::<String>(),
                    rule_name(grammar, rule)
                ),
                height: 1 + tuple.iter().map(|g| g.height).max().unwrap_or(0),
                marks: rule.components().iter().zip(0..).map(|(component, j)| marks(component, j, &tuple)).collect(),
            }
        }));
    }
    Some(found)
}

/// The derivations as terms, which shows what each operation was given.
impl MMonoid<Step<'_>> for Terms<&Grammar> {
    fn apply(&self, step: &Step<'_>, premises: &[&Vec<String>]) -> Vec<String> {
        assert_eq!(premises.len(), step.rule().premises().len());
        let inner = Strings.apply(&underlink::Weight::ONE, premises);
        inner.iter().map(|inner| format!("({inner}{})", rule_name(self.0, step.rule()))).collect()
    }
}

#[test]
fn random_grammars_agree_with_brute_force() {
    agree_with_brute_force(false);
}

#[test]
fn components_that_never_touch_agree_with_brute_force() {
    agree_with_brute_force(true);
}

/// The same rules, where the components of a nonterminal never touch.
pub fn gapped(grammar: &Grammar) -> Grammar {
    Grammar::from_pmcfg(&format!("% components never touch\n{}", grammar.to_pmcfg())).unwrap()
}

fn agree_with_brute_force(is_gapped: bool) {
    let (ambiguous, touching) = (Cell::new(0), Cell::new(0));
    for_all(400, (grammars(), "[ab]{0,4}"), |(grammar, other)| {
        let grammar = if is_gapped { gapped(&grammar) } else { grammar };
        let mut fuel = 3000;
        let Some(all) = ["S", "T"].iter().map(|s| generate(&grammar, s, 4, &mut fuel)).collect::<Option<Vec<_>>>()
        else {
            return;
        };
        let all = all.concat();
        for text in all.iter().rev().step_by(all.len() / 3 + 1).map(|g| &g.components[0]).chain([&other]) {
            let mut truths: Vec<_> = all.iter().filter(|g| g.components[0] == *text).collect();
            touching.set(touching.get() + usize::from(truths.iter().any(|g| g.touches())));
            truths.retain(|g| !(is_gapped && g.touches()));
            truths.sort_by(|a, b| b.weight.total_cmp(&a.weight));
            ambiguous.set(ambiguous.get() + usize::from(truths.len() > 1));
            let (words, query) = (|| text.chars().map(String::from), Query::new());
            let sentence = grammar.tokenized(words()).unwrap();
            let reduct = sentence.reduct(&query).unwrap();
            let (file, extension) = reduct.to_file();
            let underlink::Grammar::Lcfrs(reread) = underlink::Grammar::read(&file, extension).unwrap() else {
                panic!()
            };
            for sentence in [&sentence, &reread.tokenized(words()).unwrap()] {
                for (query, k) in
                    [(Query::new(), 1), (Query::new().best(4), 4), (Query::new().all().count().inside(), usize::MAX)]
                {
                    let answer = sentence.parse(&query).unwrap();
                    answer.count.iter().for_each(|count| assert_eq!(count.to_u64(), Some(truths.len() as u64)));
                    answer
                        .log_inside
                        .iter()
                        .for_each(|&ln| assert_close(ln, truths.iter().map(|g| g.weight).sum::<f64>().ln()));
                    let trees = listed(answer);
                    assert_eq!(trees.len(), truths.len().min(k));
                    trees
                        .iter()
                        .zip(&truths)
                        .for_each(|(tree, truth)| assert_close(tree.log_weight, truth.weight.ln()));
                }
            }
            assert_eq!(
                sentence.evaluate(&Terms(&grammar), &query).unwrap(),
                sorted(truths.iter().map(|g| g.term.clone()))
            );
            let postorder = Lift(Strings, |step: &Step| vec![rule_name(&grammar, step.rule())]);
            let flat = sorted(truths.iter().map(|g| g.term.replace(['(', ')'], "")));
            assert_eq!(sentence.evaluate(&postorder, &query).unwrap(), flat);
            assert_eq!(sentence.evaluate(&Height, &query).unwrap(), truths.iter().map(|g| g.height).min());
            let best = sentence.evaluate(&Best::default(), &query).unwrap();
            assert_close(best.map_or(0.0, |best| best.log_weight().exp()), truths.first().map_or(0.0, |g| g.weight));
            let monoid = ReductMonoid::new(&sentence);
            assert_eq!(monoid.reduct(&sentence.evaluate(&monoid, &query).unwrap()).unwrap().to_file().0, file);
        }
    });
    assert!(ambiguous.get() > 50 && touching.get() > 50, "{ambiguous:?} {touching:?}");
}

/// The estimates work on several spans at once, so they need sentences longer than brute force can reach. A list of
/// short ones, with commas between, has the product of their counts and of their best weights.
#[test]
fn lists_of_sentences_agree_with_brute_force() {
    let long = Cell::new(0);
    for_all(200, (grammars(), vec(0..1000usize, 2..9)), |(grammar, picks)| {
        let Some(all) = generate(&grammar, "S", 4, &mut 3000).filter(|all| !all.is_empty()) else { return };
        let texts: Vec<_> = picks.iter().map(|pick| all[pick % all.len()].components[0].as_str()).collect();
        let weights = |text| all.iter().filter(move |g| g.components[0] == text).map(|g| g.weight);
        let count: u128 = texts.iter().map(|&text| weights(text).count() as u128).product();
        let best: f64 = texts.iter().map(|&text| weights(text).fold(0.0, f64::max).ln()).sum();

        let [first, second] = [0, 1].map(|premise| Symbol::Variable(premise, 0));
        let lists = [
            Rule::new("List", &["S"], vec![vec![first.clone()]]),
            Rule::new("List", &["List", "S"], vec![vec![first, Symbol::word(","), second]]),
        ];
        let grammar = Grammar::new(&["List"], grammar.rules().iter().cloned().chain(lists).collect()).unwrap();
        let sentence = grammar.tokenized(texts.join(",").chars().map(String::from)).unwrap();
        let query = Query::new().engine(Engine::Agenda);
        assert_close(listed(sentence.parse(&query).unwrap())[0].log_weight, best);
        assert_eq!(sentence.parse(&query.best(0).count()).unwrap().count.unwrap().to_u64(), count.try_into().ok());
        long.set(long.get() + usize::from(sentence.words().len() > 16));
    });
    assert!(long.get() > 20, "{long:?}");
}

/// The components of one derivation. Once the dice run out it takes the first rules, which lead to no cycle.
fn derive(grammar: &Grammar, lhs: &str, dice: &mut Vec<usize>) -> Vec<String> {
    let rules: Vec<_> = grammar.rules().iter().filter(|rule| rule.lhs() == lhs).collect();
    let rule = rules[dice.pop().map_or(0, |die| die % rules.len())];
    let premises: Vec<_> = rule.premises().map(|premise| derive(grammar, premise, dice)).collect();
    let text = |symbol: &Symbol| match symbol {
        Symbol::Terminal(word) => word.to_string(),
        Symbol::Variable(i, j) => premises[*i][*j].clone(),
    };
    rule.components().iter().map(|component| component.iter().map(text).collect()).collect()
}

/// A sentence of more than 250 words gets no estimates, so one that is padded with stops is left to the plain agenda.
/// The greater powers of the weights are more than the estimates' floats can hold.
#[test]
fn estimates_change_no_answer_of_the_plain_agenda() {
    let long = Cell::new(0);
    let powers = select(&[1e-4, 1.0, 1.0, 700.0, 1e5, 1e60][..]);
    for_all(300, (grammars(), vec(0..60usize, 4..24), powers), |(grammar, mut dice, power)| {
        // An empty component would be tried at every stop.
        let filled = |own: &Vec<Symbol>| if own.is_empty() { vec![Symbol::word("b")] } else { own.clone() };
        let changed = |rule: &Rule| {
            let components = rule.components().iter().map(filled).collect();
            let weight = Weight::from_score(power * rule.weight().ln());
            Rule::new(rule.lhs(), &rule.premises().collect::<Vec<_>>(), components).weighted(weight)
        };
        let whole = Symbol::Variable(0, 0);
        let padding = [
            Rule::new("Padded", &["S"], vec![vec![whole.clone()]]),
            Rule::new("Padded", &["Padded"], vec![vec![whole, Symbol::word(".")]])
                .weighted(Weight::from_score(power * 0.5f64.ln())),
        ];
        let grammar = Grammar::new(&["Padded"], grammar.rules().iter().map(changed).chain(padding).collect()).unwrap();
        let text = derive(&grammar, "S", &mut dice).concat();
        if text.len() > 20 {
            return;
        }
        let answers = |stops: usize| {
            let sentence = grammar.tokenized(text.chars().chain(vec!['.'; stops]).map(String::from)).unwrap();
            let query = Query::new().engine(Engine::Agenda);
            let best = listed(sentence.parse(&query.clone().best(3)).unwrap());
            let unpadded = best.iter().map(|tree| tree.log_weight / power - stops as f64 * 0.5f64.ln());
            (unpadded.collect::<Vec<_>>(), sentence.parse(&query.best(0).count()).unwrap().count)
        };
        let plain = answers(251);
        for (best, count) in [answers(0), answers(40)] {
            assert_eq!((best.len(), &count), (plain.0.len(), &plain.1));
            best.iter().zip(&plain.0).for_each(|(own, plain)| assert!((own - plain).abs() < 1e-6, "{own} {plain}"));
        }
        long.set(long.get() + usize::from(text.len() > 8));
    });
    assert!(long.get() > 20, "{long:?}");
}

#[test]
fn the_known_cases_and_their_reducts_have_their_values() {
    for line in include_str!("../cases/grammars.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let [text, extension, words] = ["grammar", "extension", "sentence"].map(|key| case[key].as_str().unwrap());
        let sentence = underlink::Grammar::read(text, extension).unwrap().sentence(words).unwrap();
        let reduct = underlink::Grammar::read(&sentence.reduct(&Query::new()).unwrap().to_file().0, extension).unwrap();
        for sentence in [sentence, reduct.sentence(words).unwrap()] {
            let answer = sentence.parse(&Query::new().count().inside()).unwrap();
            assert_eq!(answer.count.as_ref().unwrap().to_string(), case["count"], "{line}");
            if let Some(best) = case["best"].as_f64() {
                assert_close(answer.log_inside.unwrap(), case["inside"].as_f64().unwrap_or(f64::INFINITY).ln());
                assert_close(listed(answer)[0].log_weight(), best.ln());
            }
        }
    }
}

#[test]
fn cycles_are_solved_or_said_to_diverge() {
    let sentence =
        |rules: &str| Grammar::from_nltk(&format!("T -> S 'a' [1]\n{rules}")).unwrap().sentence("a").unwrap();
    let inside = |rules| sentence(rules).parse(&Query::new().best(0).inside()).unwrap().log_inside.unwrap();
    assert!(inside("S -> S S [0.5] | [0.5]").abs() < 1e-6, "a critical system");
    assert_eq!(inside("S -> S S [0.5] | [0.5001]"), f64::INFINITY);
    assert_close(inside("S -> S [0.5] | [1e-400]"), 2f64.ln() - 400.0 * 10f64.ln());
    assert_close(inside("S -> A [1e-200] | [1]\nA -> S [0.5e200]"), 2f64.ln());

    let looped = sentence("S -> S S [0.5] | [0.4]");
    let weights: Vec<f64> =
        listed(looped.parse(&Query::new().best(4)).unwrap()).iter().map(|t| t.log_weight.exp()).collect();
    weights.iter().zip([0.4, 0.08, 0.016, 0.016]).for_each(|(&a, b)| assert_close(a, b));
    assert_eq!(looped.evaluate(&Counting, &Query::new()).unwrap(), Count::INFINITE);
    assert_eq!(
        looped.parse(&Query::new().all()).unwrap().parses.next().unwrap().unwrap_err().kind(),
        ErrorKind::Diverges
    );
    assert_eq!(sentence("S -> S [2] | [1]").best().unwrap_err().kind(), ErrorKind::Diverges);
    let monoid = ReductMonoid::new(&looped);
    assert_eq!(monoid.reduct(&looped.evaluate(&monoid, &Query::new()).unwrap()).unwrap().grammar.rules().len(), 3);
}

#[test]
fn a_pregroup_reduct_has_the_same_parses() {
    for_all(200, crate::pregroup::cases(), |case| {
        let (sentence, truths) = (case.sentence(), case.brute_force());
        let grammar = Grammar::from_nltk(&sentence.reduct(&Query::new()).unwrap().to_file().0).unwrap();
        let sentence = grammar.tokenized(sentence.words()).unwrap();
        let trees = listed(sentence.parse(&Query::new().all()).unwrap());
        assert_eq!(trees.len(), truths.len());
        trees.iter().zip(&truths).for_each(|(tree, truth)| assert_close(tree.log_weight, truth.weight.ln()));
    });
}

fn best(grammar: &Grammar, text: &str) -> Option<(String, f64)> {
    grammar
        .sentence(text)
        .unwrap()
        .best()
        .unwrap()
        .map(|tree| (tree.to_string(), (tree.log_weight.exp() * 1e9).round() / 1e9))
}

#[test]
fn nltk_files_are_read_kindly() {
    let grammar = Grammar::from_nltk("X->'x'\n%start S # the start\nS->'(' \\\n X \"#|\" | 'a' | 'a' # twice").unwrap();
    assert_eq!(best(&grammar, "( x #|"), Some(("(S -LRB- (X x) #|)".into(), 1.0)));
    assert_eq!(best(&grammar, "a"), Some(("(S a)".into(), 1.0)));
    assert_eq!(best(&Grammar::from_nltk("S -> 'a' [1.0] | 'b'").unwrap(), "b"), None);
    assert_eq!(Grammar::from_nltk("S -> A [0.5]\nA -> 'b'").unwrap_err().line(), Some(2));
    assert_eq!(Grammar::from_nltk("S -> 'a").unwrap_err().column(), Some(6));
}

#[test]
fn disco_dop_normalises_and_keeps_components_apart() {
    let rules = "ROOT\tVP_2\tN\t010\t3/4\nROOT\tN\tV\t01\t0x.8p0\nROOT\tVP_2\t00\t0.5\nVP_2\tV\tA\t0,1\t1";
    let grammar = Grammar::from_discodop(rules, "is\tV 1\nKim\tN 1\nwell\tA 3\tN 1\n").unwrap();
    assert_eq!(best(&grammar, "Is Kim well"), Some(("(ROOT (VP_2 (V 0=Is) (A 2=well)) (N 1=Kim))".into(), 0.375)));
    assert_eq!(best(&grammar, "is well"), None);
    assert_eq!(
        best(&Grammar::from_discodop("2\tTOP\tN\tN\n", "a\tN 1").unwrap(), "a a"),
        Some(("(TOP (N a) (N a))".into(), 1.0))
    );
    assert_eq!(Grammar::from_discodop(rules, "is\tV").unwrap_err().file(), Some("lexicon"));
}

#[test]
fn a_rule_that_copies_or_drops_is_refused_by_name_and_line() {
    for (components, cause) in
        [("Var 0 0, Var 0 1, Var 0 0", "copies component 0 of `A`"), ("Var 0 0", "drops component 1 of `A`")]
    {
        let error =
            Grammar::from_pmcfg(&format!("initial: [S]\nS → [[{components}]] (A)\nA => [[], []] ()")).unwrap_err();
        assert_eq!(error.to_string(), format!("line 2: the rule for `S` {cause}"));
    }
    let quoted = Grammar::from_pmcfg(
        r#"initial: [S]
        S -> [[T "\"" T "b-"]] () # 0.5 % a comment"#,
    )
    .unwrap();
    assert!(best(&quoted, "\" b-").is_some() && best(&quoted, "\\\" b-").is_some());
}

#[test]
fn a_disco_dop_grammar_keeps_its_meaning_as_pmcfg() {
    let grammar = Grammar::from_discodop("ROOT\tA_2\t00\t1\nA_2\tX\tX\t0,1\t1", "x\tX 1").unwrap();
    let written = grammar.to_pmcfg();
    let accepts = |text: &str| Grammar::from_pmcfg(text).unwrap().sentence("x x").unwrap().best().unwrap().is_some();
    assert!(!accepts(&written) && accepts(written.split_once('\n').unwrap().1));
}

#[test]
fn a_grammar_is_never_written_as_a_file_that_cannot_be_read() {
    let grammar = Grammar::from_nltk("S -> 'a' [0]").unwrap();
    assert_eq!(grammar.to_nltk().unwrap_err().kind(), ErrorKind::Unsupported);
    assert!(Grammar::from_pmcfg(&grammar.to_pmcfg()).unwrap().rules().is_empty());
}
