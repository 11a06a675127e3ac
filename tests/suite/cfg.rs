//! The context-free engines against the agenda, on grammars with empty rules and cycles.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use underlink::algebra::{Counting, Height, Inside, Lift, Product, Real, Recognition, Tropical, Weighted, Wide};
use underlink::lcfrs::{DensePcfg, DenseScores, Grammar, Rule, Sentence, Step, Symbol};
use underlink::{Answer, Budget, Engine, ErrorKind, Marginals, Query, Result, Transition, WordLattice};

use crate::common::*;

pub const ENGINES: [Engine; 3] = [Engine::Agenda, Engine::Sweep, Engine::Earley];

/// Up to four symbols on a right side, over `a` and `b`. Weights are multiplied by one of `scales`.
pub fn grammars(scales: &'static [f64]) -> impl Strategy<Value = Grammar> {
    const NAMES: [&str; 4] = ["S", "T", "A", "B"];
    let right_side = prop_oneof![6 => vec(0..6usize, 0..3), 1 => vec(0..6usize, 3..5)];
    let rule = (0..4usize, right_side, select(&[0.05, 0.1, 0.25][..]));
    (vec(rule, 5..13), select(scales)).prop_map(|(rules, scale)| {
        let rules = rules.into_iter().enumerate().map(|(index, (lhs, right_side, w))| {
            let premises: Vec<&str> = right_side.iter().filter_map(|&symbol| NAMES.get(symbol).copied()).collect();
            let mut places = 0..;
            let symbol = |&symbol: &usize| match symbol {
                0..4 => Symbol::Variable(places.next().unwrap(), 0),
                _ => Symbol::word(["a", "b"][symbol - 4]),
            };
            let lhs = NAMES[if index < 4 { index } else { lhs }];
            Rule::new(lhs, &premises, vec![right_side.iter().map(symbol).collect()]).weighted(weight(w * scale))
        });
        let words = [("A", "a"), ("B", "b")].map(|(lhs, word)| Rule::new(lhs, &[], vec![vec![Symbol::word(word)]]));
        Grammar::new(&["S", "T"], rules.chain(words.map(|rule| rule.weighted(weight(0.3)))).collect()).unwrap()
    })
}

#[track_caller]
pub fn assert_near(a: f64, b: f64) {
    assert!(a == b || (a - b).abs() <= 1e-6 * (1.0 + b.abs()), "{a} is not {b}");
}

#[track_caller]
pub fn assert_same_marginals(a: &Marginals, b: &Marginals) {
    let spans = |all: &Marginals| all.spans.iter().filter(|span| span.2 > 1e-200).cloned().collect::<Vec<_>>();
    assert_eq!((spans(a).len(), a.arcs.len()), (spans(b).len(), b.arcs.len()));
    for (a, b) in spans(a).iter().zip(&spans(b)) {
        assert_eq!((&a.0, &a.1), (&b.0, &b.1));
        assert_near(a.2, b.2);
    }
    a.arcs.iter().zip(&b.arcs).for_each(|(&a, &b)| assert_near(a, b));
}

/// Both are errors of one kind, or `same` holds.
#[track_caller]
fn agree<T>(got: Result<T>, truth: Result<T>, same: impl FnOnce(T, T)) {
    match (got, truth) {
        (Ok(got), Ok(truth)) => same(got, truth),
        (got, truth) => assert_eq!(got.err().map(|error| error.kind()), truth.err().map(|error| error.kind())),
    }
}

#[test]
fn every_engine_answers_every_question_as_the_forest_does() {
    let (accepted, endless) = (Cell::new(0), Cell::new(0));
    for_all(600, (grammars(&[1.0, 1.0, 1.0, 4.0, 7.0, 1e-120]), vec("[ab]{0,6}", 3)), |(grammar, texts)| {
        for text in texts {
            let sentence = grammar.tokenized(text.chars().map(String::from)).unwrap();
            let forest = sentence.forest(&Query::new().engine(Engine::Agenda)).unwrap();
            accepted.set(accepted.get() + usize::from(!forest.is_empty()));
            endless.set(endless.get() + usize::from(forest.is_cyclic()));
            for engine in ENGINES {
                let ask = |query: Query| sentence.parse(&query.engine(engine));
                let sums = ask(Query::new().best(0).count().inside()).unwrap();
                assert_eq!((sums.accepted, sums.engine), (!forest.is_empty(), engine));
                assert_eq!(ask(Query::new().best(0)).unwrap().accepted, sums.accepted);
                assert_eq!(sums.count, Some(forest.evaluate(&Counting).unwrap()));
                assert_near(sums.log_inside.unwrap(), forest.evaluate(&Inside).unwrap().ln());
                for k in [1, 5, 20] {
                    let got = ask(Query::new().best(k)).and_then(|answer| answer.parses.collect::<Result<Vec<_>>>());
                    let truth =
                        forest.derivations().and_then(|all| all.take(k).map(|d| sentence.tree_of(&d?)).collect());
                    agree(got, truth, |got, truth| {
                        assert_eq!(got.len(), truth.len());
                        got.iter().zip(&truth).for_each(|(a, b)| assert_near(a.log_weight, b.log_weight));
                        if truth.len() < k {
                            assert_eq!(
                                sorted(got.iter().map(|t| t.to_string())),
                                sorted(truth.iter().map(|t| t.to_string()))
                            );
                        }
                    });
                }
                let first_of_all = ask(Query::new().all()).unwrap().parses.next();
                assert_eq!(first_of_all.is_some_and(|first| first.is_err()), forest.is_cyclic());
                let posteriors = Query::new().best(0).entropy().marginals();
                agree(ask(posteriors.clone()), sentence.parse(&posteriors.engine(Engine::Agenda)), |got, truth| {
                    assert_near(got.entropy.unwrap_or(-1.0), truth.entropy.unwrap_or(-1.0));
                    assert_same_marginals(&got.marginals.unwrap_or_default(), &truth.marginals.unwrap_or_default());
                });

                let query = &Query::new().engine(engine);
                let placed = Lift(Inside, |step: &Step| {
                    Wide::from(
                        step.weight()
                            * weight(1.0 / (2 + step.ranges().map(|r| r.start + r.end).sum::<usize>()) as f64),
                    )
                });
                agree(sentence.evaluate(&placed, query), forest.evaluate(&placed), |a, b| assert_near(a.ln(), b.ln()));
                let pair = Product(Recognition, Tropical::<f64>::new());
                agree(sentence.evaluate(&pair, query), forest.evaluate(&pair), |a, b| assert_near(a.1, b.1));
                agree(sentence.evaluate(&Height, query), forest.evaluate(&Height), |a, b| assert_eq!(a, b));
            }
        }
    });
    assert!(accepted.get() > 300 && endless.get() > 50, "{accepted:?} {endless:?}");
}

#[test]
fn the_sweep_fills_wide_charts_as_earley_does() {
    for_all(40, (grammars(&[1.0]), "[ab]{15,38}"), |(grammar, text)| {
        let joins = [["S", "S"], ["S", "A"], ["B", "T"], ["A", "B"]].map(|pair| {
            Rule::new("S", &pair, vec![vec![Symbol::Variable(0, 0), Symbol::Variable(1, 0)]]).weighted(weight(0.05))
        });
        let grammar = Grammar::new(grammar.starts(), [grammar.rules(), &joins].concat()).unwrap();
        assert_sweep_agrees_with_earley(&grammar.tokenized(text.chars().map(String::from)).unwrap());
    });
}

/// As a treebank's, each grammar has many symbols on one side of its rules, and few on the other.
#[test]
fn the_sweep_joins_hooks_on_either_side_as_earley_does() {
    const MANY: [&str; 7] = ["S", "T", "U", "V", "W", "A", "'b'"];
    const FEW: [&str; 4] = ["S", "A", "B", "'a'"];
    let rule = (select(&MANY[..5]), select(&MANY[..]), select(&FEW[..]), 1..30);
    let edge = (0..9usize, 1..4usize, "[ab]", 1..9);
    let accepted = Cell::new(0);
    for_all(40, (vec(rule, 8..30), any::<bool>(), "[ab]{3,34}", vec(edge, 14)), |(rules, is_left, text, edges)| {
        let chain =
            [("S", "T", "S", 5), ("S", "U", "S", 5), ("S", "V", "S", 5), ("T", "A", "A", 9), ("U", "B", "A", 9)];
        let line = |&(head, many, few, percent): &(&str, &str, &str, i32)| {
            let (left, right) = if is_left { (many, few) } else { (few, many) };
            format!("{head} -> {left} {right} [0.{percent:02}]\n")
        };
        let lines: String = chain.iter().chain(&rules).map(line).collect();
        let words = "S -> A [0.2] | B [0.1]\nV -> 'b' [0.3] | S [0.1]\nW -> T [0.4]\nA -> 'a' [0.5]\nB -> 'b' [0.6]";
        let grammar = Grammar::from_nltk(&(lines + words)).unwrap();
        let sentence = grammar.tokenized(text.chars().map(String::from)).unwrap();
        accepted.set(accepted.get() + usize::from(sentence.best().unwrap().is_some()));
        assert_sweep_agrees_with_earley(&sentence);
        let arcs = (0..11).map(|from| (from, 1, "a".to_owned(), 5)).chain(edges);
        let arcs =
            arcs.map(|(from, length, word, w)| Transition::new(from, from + length, &word, weight(0.1 * w as f64)));
        let lattice = WordLattice::new(0, arcs.collect(), [(9, weight(0.5)), (11, weight(1.0))]).unwrap();
        assert_sweep_agrees_with_earley(&grammar.lattice(&lattice, &Budget::default()).unwrap());
    });
    assert!(accepted.get() > 20, "{accepted:?}");
}

/// Every binary rule over two nonterminals and four preterminals.
#[test]
fn the_sweep_sums_a_dense_grammar_as_earley_does() {
    const SYMBOLS: [&str; 6] = ["S", "T", "A", "B", "C", "D"];
    let edge = (0..6usize, 2..4usize, "[ab]");
    for_all(12, (vec(1..40, 80), "[ab]{2,28}", vec(edge, 4)), |(weights, text, edges)| {
        let pairs = SYMBOLS.iter().flat_map(|left| SYMBOLS.map(|right| format!("{left} {right}")));
        let binary = pairs.flat_map(|pair| ["S", "T"].map(|head| format!("{head} -> {pair}")));
        let lexical = SYMBOLS[2..].iter().flat_map(|head| ["a", "b"].map(|word| format!("{head} -> '{word}'")));
        let lines = binary.chain(lexical).zip(weights).map(|(rule, percent)| format!("{rule} [0.{percent:02}]\n"));
        let grammar = Grammar::from_nltk(&lines.collect::<String>()).unwrap();
        let sentence = grammar.tokenized(text.chars().map(String::from)).unwrap();
        assert_sweep_agrees_with_earley(&sentence);
        // The least budget that does leaves no room to store the hooks.
        let query = Query::new().best(0).inside().entropy().engine(Engine::Sweep);
        let within =
            |kilobytes: usize| sentence.parse(&query.clone().budget(Budget::default().memory(kilobytes << 10)));
        let (tight, roomy) = ((1..1000).find_map(|size| within(4 * size).ok()).unwrap(), within(1 << 20).unwrap());
        assert_near(tight.log_inside.unwrap(), roomy.log_inside.unwrap());
        assert_near(tight.entropy.unwrap(), roomy.entropy.unwrap());
        let arcs = (0..8).map(|from| (from, 1, "a".to_owned())).chain(edges);
        let arcs = arcs.map(|(from, length, word)| Transition::new(from, from + length, &word, weight(0.5)));
        let lattice = WordLattice::new(0, arcs.collect(), [(8, weight(1.0))]).unwrap();
        assert_sweep_agrees_with_earley(&grammar.lattice(&lattice, &Budget::default()).unwrap());
    });
}

fn assert_sweep_agrees_with_earley(sentence: &Sentence) {
    let ask = |engine| sentence.parse(&Query::new().count().inside().entropy().marginals().engine(engine));
    agree(ask(Engine::Sweep), ask(Engine::Earley), |mut got, mut truth| {
        assert_eq!(got.count, truth.count);
        assert_near(got.log_inside.unwrap(), truth.log_inside.unwrap());
        assert_near(got.entropy.unwrap_or(0.0), truth.entropy.unwrap_or(0.0));
        let best = |answer: &mut Answer<'_, underlink::lcfrs::Tree>| {
            answer.parses.next().map_or(0.0, |t| t.unwrap().log_weight)
        };
        assert_near(best(&mut got), best(&mut truth));
        assert_same_marginals(&got.marginals.unwrap_or_default(), &truth.marginals.unwrap_or_default());
    });
}

#[test]
fn a_floor_drops_just_the_marginals_under_it() {
    for_all(100, (grammars(&[1.0]), "[ab]{0,6}", select(&[0.0, 0.0123, 0.456][..])), |(grammar, text, least)| {
        let sentence = grammar.tokenized(text.chars().map(String::from)).unwrap();
        for engine in ENGINES {
            let ask = |query: Query| Ok(sentence.parse(&query.best(0).engine(engine))?.marginals.unwrap_or_default());
            agree(ask(Query::new().marginals_from(least)), ask(Query::new().marginals()), |got, mut all| {
                all.spans.retain(|span| span.2 >= least);
                assert_eq!(got.spans, all.spans);
            });
        }
    });
}

#[test]
fn the_sweep_samples_in_proportion_to_weight() {
    let grammar =
        Grammar::from_nltk("S -> S S [0.2] | A 'a' [0.3] | 'a' [0.1] | S [0.1]\nA -> 'a' [0.5] | [0.5]").unwrap();
    let sentence = grammar.sentence("a a a").unwrap();
    let total = sentence.parse(&Query::new().inside()).unwrap().log_inside.unwrap();
    let draws = listed(sentence.parse(&Query::new().sample(4000, 1).engine(Engine::Sweep)).unwrap());
    for tree in listed(sentence.parse(&Query::new().best(6)).unwrap()) {
        let share = draws.iter().filter(|draw| draw.nodes == tree.nodes).count() as f64 / 4000.0;
        assert!((share - (tree.log_weight - total).exp()).abs() < 0.03, "{tree}: {share}");
    }
}

#[test]
fn sums_do_not_underflow_or_overflow() {
    // A sentence of n words has the Catalan number C(n − 1) of parses.
    let (n, text) = (150, "a ".repeat(150));
    let log_catalan: f64 = (2..n).map(|k| f64::from(n - 1 + k).ln() - f64::from(k).ln()).sum();
    for (join, word) in [(1e-30f64, 1e-80f64), (1e20, 1.0), (1e-200, 1e200), (0.5, 0.5)] {
        let sentence =
            Grammar::from_nltk(&format!("S -> S S [{join}] | 'a' [{word}]")).unwrap().sentence(&text).unwrap();
        let answer = sentence.parse(&Query::new().best(0).inside().entropy()).unwrap();
        assert_eq!(answer.engine, Engine::Sweep);
        assert_near(answer.log_inside.unwrap(), log_catalan + f64::from(n - 1) * join.ln() + f64::from(n) * word.ln());
        assert_near(answer.entropy.unwrap(), log_catalan);
    }
}

#[test]
fn a_users_semiring_needs_no_forest() {
    let sentence = Grammar::from_nltk("S -> S S [0.5] | 'a' [0.5]").unwrap().sentence(&"a ".repeat(100)).unwrap();
    let query = |engine| Query::new().engine(engine).budget(Budget::default().memory(4 << 20));
    let truth = sentence.parse(&Query::new().inside()).unwrap().log_inside.unwrap();
    for engine in [Engine::Sweep, Engine::Agenda] {
        assert_near(sentence.evaluate(&Real::<f64>::new(), &query(engine)).unwrap().ln(), truth);
        assert_near(sentence.evaluate(&Lift(Real::<f64>::new(), |_: &Step| 0.5), &query(engine)).unwrap().ln(), truth);
        assert_eq!(sentence.forest(&query(engine)).unwrap_err().kind(), ErrorKind::Limit);
    }
}

pub const LISTS: [(&str, &str, &str, &str); 4] = [
    ("L -> L 'x' | 'x'", "", "x ", "x"),
    ("L -> 'x' L | 'x'", "", "x ", "x"),
    ("L -> 'x' M | \nM -> E L\nE -> ", "", "x ", "x"),
    ("V -> 'x' | '[' L ']'\nL -> V | V ',' L", "[ ", "[ x , x ] , ", "x ]"),
];

#[test]
fn lists_take_linear_memory_and_no_stack() {
    for (rules, first, middle, last) in LISTS {
        let text = [first, &middle.repeat(70_000 / middle.split_whitespace().count()), last].concat();
        let sentence = Grammar::from_nltk(rules).unwrap().sentence(&text).unwrap();
        let answer = sentence.parse(&Query::new().count().budget(Budget::default().memory(200 << 20))).unwrap();
        assert_eq!((answer.engine, answer.count.clone()), (Engine::Earley, Some(1.into())), "{rules}");
        assert_eq!(listed(answer)[0].to_string().matches('x').count(), text.matches('x').count());
    }
}

#[test]
fn the_first_parse_does_not_wait_for_the_rest() {
    let grammar = Grammar::from_nltk("S -> S S [0.3] | A [0.1] | 'a' [0.6]\nA -> S [0.5] | 'a' [0.5]").unwrap();
    let sentence = grammar.sentence(&"a ".repeat(20)).unwrap();
    for engine in ENGINES {
        // Listing a million would pass this budget.
        let query = Query::new().best(1_000_000).engine(engine).budget(Budget::default().memory(4 << 20));
        let first = sentence.parse(&query).unwrap().parses.next().unwrap().unwrap();
        assert_close(first.log_weight, 19.0 * 0.3f64.ln() + 20.0 * 0.6f64.ln());
    }
}

#[test]
fn a_large_cycle_is_solved_sparsely() {
    // Each symbol is a word, or else two of the next.
    let rules: String = (0..400).map(|i| format!("N{i} -> N{0} N{0} [0.6] | 'a' [0.4]\n", (i + 1) % 400)).collect();
    assert_near(Grammar::from_nltk(&rules).unwrap().analyze(&Budget::default()).unwrap().log_total.exp(), 2.0 / 3.0);
}

#[test]
fn analysis_names_the_useless_symbols_and_the_cycles() {
    let rules = "S -> A B | C 'x' | Missing\nA -> S E | 'a'\nB -> \nE -> \nC -> C 'c'\nD -> 'd'";
    let found = Grammar::from_nltk(rules).unwrap().analyze(&Budget::default()).unwrap();
    assert_eq!([found.undefined, found.unreachable, found.unproductive], [["Missing"], ["D"], ["C"]]);
    assert_eq!((found.nullable, found.cycles), (vec!["B".into(), "E".into()], vec![vec!["A".to_owned(), "S".into()]]));
    assert_eq!((found.log_total, found.proper, found.consistent), (f64::INFINITY, false, false));
    let copy = "initial: [S]\nS -> [[Var 0 0, Var 0 1]] (A) # 1\nA -> [[T a, Var 0 0], [T a, Var 0 1]] (A) # 0.5\nA -> [[], []] () # 0.5";
    let found = Grammar::from_pmcfg(copy).unwrap().analyze(&Budget::default()).unwrap();
    assert!(found.proper && found.consistent && found.fan_out == 2 && found.cycles.is_empty());
}

#[test]
fn unknown_words_stand_where_the_rarest_do() {
    let rules = "S -> N V [1]\nN -> 'dogs' [0.6] | 'eels' [0.2] | 'yaks' [0.2]\nV -> 'run' [0.9] | 'hum' [0.1]";
    let grammar = Grammar::from_nltk(rules).unwrap().with_unknown_words().unwrap();
    let reread = [Grammar::from_nltk(&grammar.to_nltk().unwrap()), Grammar::from_pmcfg(&grammar.to_pmcfg())];
    for grammar in reread.into_iter().map(Result::unwrap).chain([grammar]) {
        let tree = grammar.sentence("wugs run").unwrap().best().unwrap().unwrap();
        assert_eq!(tree.to_string(), "(S (N wugs) (V run))");
        assert_close(tree.log_weight.exp(), 0.4 * 0.9);
        assert!(["dogs wug", "run run"].iter().all(|text| grammar.sentence(text).unwrap().best().unwrap().is_none()));
        assert_eq!(grammar.words().len(), 5);
    }
}

#[test]
fn a_grammar_of_only_unknown_words_is_read_back() {
    let written = Grammar::from_nltk("S -> S S [0]\n%unknown S [0.1]").unwrap().to_nltk().unwrap();
    let tree = Grammar::from_nltk(&written).unwrap().sentence("wug").unwrap().best().unwrap().unwrap();
    assert_close(tree.log_weight.exp(), 0.1);
}

#[test]
fn a_dense_pcfg_is_its_rules_written_out() {
    let (inner, outer) = (2, 3);
    for_all(20, (vec(-3.0..1.0f64, 50 + 2 + 15), 2..6usize), |(numbers, words)| {
        let scores =
            DenseScores { rules: &numbers[..50], roots: &numbers[50..52], terms: &numbers[52..52 + words * outer] };
        let mut text = String::new();
        (0..inner).for_each(|a| text += &format!("S -> X{a} [{}]\n", scores.roots[a].exp()));
        (0..50)
            .for_each(|i| text += &format!("X{} -> X{} X{} [{}]\n", i / 25, i / 5 % 5, i % 5, scores.rules[i].exp()));
        (0..words * outer)
            .for_each(|i| text += &format!("X{} -> '{}' [{}]\n", inner + i % outer, i / outer, scores.terms[i].exp()));
        let sentence = Grammar::from_nltk(&text).unwrap().tokenized((0..words).map(|word| word.to_string())).unwrap();
        let mut truth = sentence.parse(&Query::new().inside().marginals().engine(Engine::Agenda)).unwrap();

        let (dense, budget) = (DensePcfg::new(inner, outer).unwrap(), Budget::default());
        let (found, (best, nodes)) =
            (dense.marginals(scores, &budget).unwrap(), dense.best(scores, &budget).unwrap().unwrap());
        assert_close(found.log_partition, truth.log_inside.unwrap());
        assert_close(best, truth.parses.next().unwrap().unwrap().log_weight);
        assert_eq!(nodes.len(), 2 * words - 1);
        assert_close(found.rules.iter().sum(), (words - 1) as f64);
        for (label, ranges, p) in truth.marginals.unwrap().spans.iter().filter(|span| span.0 != "S") {
            let (symbol, start, end) = (label[1..].parse::<usize>().unwrap(), ranges[0].start, ranges[0].end);
            let term = symbol.checked_sub(inner).map(|preterminal| found.terms[start * outer + preterminal]);
            assert_close(term.unwrap_or_else(|| found.spans[(start * words + end - 1) * inner + symbol]), *p);
        }
    });
}
