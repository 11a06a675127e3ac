//! Word lattices against their paths, and prefixes against their continuations.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use underlink::pregroup::{Dictionary, Entry};
use underlink::{Budget, Engine, ErrorKind, Grammar, Parse, Prefix, Query, Transition, Weight, WordLattice};

use crate::cfg::{LISTS, assert_near, assert_same_marginals};
use crate::common::*;

fn dictionaries() -> impl Strategy<Value = Dictionary> {
    let types =
        ["n", "s", "n n.l", "n.r s", "n.r s n.l", "n.r n n.l", "1", "s.r s", "s s.l", "m", "n.l n s", "s n.l n n.r"];
    let entries = || vec((select(types.to_vec()), select(&[0.05, 0.1][..])), 1..4);
    ([entries(), entries()], any::<bool>(), select(&["s", "s [0.5] | n | 1"][..])).prop_map(
        |(words, intra_word, target)| {
            let mut dictionary: Dictionary = format!("%order m <= n\n%target {target}\na : n [0.1]").parse().unwrap();
            for (word, entries) in ["a", "b"].into_iter().zip(words) {
                dictionary.insert(word, entries.into_iter().map(|(ty, w)| Entry::new(ty.parse().unwrap(), weight(w))));
            }
            dictionary.set_intra_word(intra_word);
            dictionary
        },
    )
}

fn context_free() -> impl Strategy<Value = Grammar> {
    prop_oneof![dictionaries().prop_map(Grammar::Pregroup), crate::cfg::grammars(&[0.5]).prop_map(Grammar::Lcfrs)]
}

fn grammars() -> impl Strategy<Value = Grammar> {
    let gapped = crate::lcfrs::grammars().prop_map(|grammar| Grammar::Lcfrs(crate::lcfrs::gapped(&grammar)));
    prop_oneof![3 => context_free(), 1 => crate::lcfrs::grammars().prop_map(Grammar::Lcfrs), 1 => gapped]
}

fn engines(grammar: &Grammar) -> Vec<Engine> {
    match grammar {
        Grammar::Pregroup(_) => vec![Engine::Auto, Engine::Agenda, Engine::Sweep],
        _ if grammar.prefix(&Budget::default()).is_ok() => crate::cfg::ENGINES.into(),
        _ => vec![Engine::Auto],
    }
}

/// What a parse says of its words, apart from its weight.
fn shape(parse: &Parse) -> String {
    match parse {
        Parse::Pregroup(parse) => format!("{:?} {:?} {}", parse.types, parse.links, parse.target),
        Parse::Tree(tree) => format!("{:?}", tree.nodes),
        _ => unreachable!(),
    }
}

/// The states' numbers, which are in no order.
const STATES: [usize; 5] = [0, 70, 3, 9, 4];

/// Every path as its arcs and weight.
fn paths(arcs: &[Transition], finals: &[(usize, Weight)], state: usize) -> Vec<(Vec<usize>, f64)> {
    let onward = arcs.iter().enumerate().filter(|(_, arc)| arc.from == state).flat_map(|(index, arc)| {
        paths(arcs, finals, arc.to)
            .into_iter()
            .map(move |(rest, w)| ([vec![index], rest].concat(), w * arc.weight.value()))
    });
    finals.iter().filter(|end| end.0 == state).map(|end| (Vec::new(), end.1.value())).chain(onward).collect()
}

struct Outcome {
    accepted: bool,
    /// The one that is chosen for sums.
    engine: Engine,
}

/// Asserts it, of every engine and every question.
fn is_the_sum_of_its_paths(grammar: &Grammar, arcs: &[Transition], finals: &[(usize, Weight)]) -> Outcome {
    let lattice = grammar.lattice(&WordLattice::new(0, arcs.into(), finals.to_vec()).unwrap()).unwrap();

    let (mut total, mut count, mut parses, mut by_arc) = (0.0, 0.0, Vec::new(), vec![0.0; arcs.len()]);
    for (path, w) in paths(arcs, finals, 0).into_iter().filter(|path| path.1 > 0.0) {
        let words: Vec<_> = path.iter().map(|&arc| arcs[arc].word()).filter(|word| !word.is_empty()).collect();
        let sentence = grammar.tokenized(&words).unwrap();
        let answer = sentence.parse(&Query::new().best(30).count().inside()).unwrap();
        let mass = w * answer.log_inside.unwrap().exp();
        total += mass;
        count += answer.count.as_ref().unwrap().to_string().parse::<f64>().unwrap();
        path.iter().for_each(|&arc| by_arc[arc] += mass);
        parses.extend(
            listed(answer).iter().map(|p| (p.log_weight() + w.ln(), format!("{path:?} {words:?} {}", shape(p)))),
        );
    }
    parses.sort_by(|a, b| b.0.total_cmp(&a.0));
    let posteriors = Query::new().best(0).entropy().marginals();
    for engine in engines(grammar) {
        assert_eq!(lattice.parse(&Query::new().best(0).engine(engine)).unwrap().accepted, count > 0.0);
        let sums = lattice.parse(&Query::new().best(0).count().inside().engine(engine)).unwrap();
        assert_eq!(sums.count.unwrap().to_string().parse(), Ok(count));
        assert_near(sums.log_inside.unwrap(), f64::ln(total));
        for k in [1, 30] {
            let best = listed(lattice.parse(&Query::new().best(k).engine(engine)).unwrap());
            assert_eq!(best.len(), parses.len().min(k));
            best.iter().zip(&parses).for_each(|(got, truth)| assert_near(got.log_weight(), truth.0));
            let said =
                best.iter().map(|p| format!("{:?} {:?} {}", p.path().unwrap().arcs, p.path().unwrap().words, shape(p)));
            assert!(parses.len() >= k || sorted(said) == sorted(parses.iter().map(|parse| parse.1.clone())));
        }
        if count > 0.0 && total.is_finite() {
            let (got, truth) =
                (lattice.parse(&posteriors.clone().engine(engine)).unwrap(), lattice.parse(&posteriors).unwrap());
            let marginals = got.marginals.unwrap();
            marginals.arcs.iter().zip(&by_arc).for_each(|(&p, mass)| assert_near(p, mass / total));
            assert_same_marginals(&marginals, &truth.marginals.unwrap());
            if count < 30.0 {
                let shares = parses.iter().map(|parse| parse.0 - total.ln());
                assert_near(got.entropy.unwrap(), shares.map(|ln| -ln * ln.exp()).sum());
            }
            for draw in listed(lattice.parse(&Query::new().sample(3, 0).engine(engine)).unwrap()) {
                assert!(count >= 30.0 || parses.iter().any(|parse| (parse.0 - draw.log_weight()).abs() < 1e-9));
            }
        }
    }
    Outcome { accepted: count > 0.0, engine: lattice.parse(&Query::new().best(0).inside()).unwrap().engine }
}

#[test]
fn a_lattice_is_the_sum_of_its_paths() {
    let arc = (0..4usize, 1..3usize, select(&["a", "a", "b", "b", "", "", "z"][..]), select(&[0.3, 1.0, 2.0][..]));
    let accepted = Cell::new(0);
    for_all(500, (grammars(), vec(arc, 4..11), vec(select(&[0.0, 0.0, 0.5][..]), 4)), |(grammar, arcs, ends)| {
        let arcs = arcs.into_iter().enumerate().map(|(index, (from, step, word, w))| {
            let (from, step) = if index < 4 { (index, 1) } else { (from, step) };
            Transition::new(STATES[from], STATES[(from + step).min(4)], word, weight(w))
        });
        let arcs: Vec<_> = arcs.collect();
        let finals: Vec<_> = STATES.into_iter().zip(ends.into_iter().chain([1.0]).map(weight)).collect();
        accepted.set(accepted.get() + usize::from(is_the_sum_of_its_paths(&grammar, &arcs, &finals).accepted));
    });
    assert!(accepted.get() > 150, "{accepted:?}");
}

/// Most states lie on no path with each other, so entries leap. A few arcs lead from one hypothesis into another.
#[test]
fn a_list_of_hypotheses_is_the_sum_of_its_paths() {
    let hypothesis = (vec(select(&["a", "a", "b", "b", ""][..]), 2..5), select(&[0.3, 1.0, 2.0, 1e-40][..]));
    let extras = ["", "\n%silent C : n [0.2] | s.r s [0.3]", "\n\"a b\" : n [0.3] | s [0.2]"];
    let leapt = Cell::new(0);
    let cases = (dictionaries(), select(extras.to_vec()), vec(hypothesis, 12), vec((1..20usize, 1..20usize), 0..3));
    for_all(60, cases, |(dictionary, extra, hypotheses, crossings)| {
        let (end, mut arcs) = (1000, Vec::new());
        // The states of different hypotheses alternate.
        for (index, (words, w)) in hypotheses.iter().enumerate() {
            let inner = (0..words.len() - 1).map(|at| 1 + at * hypotheses.len() + index);
            let states: Vec<_> = [0].into_iter().chain(inner).chain([end]).collect();
            let own = states.windows(2).zip(words);
            arcs.extend(own.map(|(pair, word)| Transition::new(pair[0], pair[1], word, weight(*w))));
        }
        let crossings = crossings.into_iter().filter(|(from, to)| from < to && *to <= hypotheses.len());
        arcs.extend(crossings.map(|(from, to)| Transition::new(from, to, "a", Weight::ONE)));
        let grammar = Grammar::read(&format!("{dictionary}{extra}"), "pg").unwrap();
        let outcome = is_the_sum_of_its_paths(&grammar, &arcs, &[(end, Weight::ONE), (3, weight(0.5))]);
        leapt.set(leapt.get() + usize::from(outcome.accepted && outcome.engine == Engine::Agenda));
    });
    assert!(leapt.get() > 30, "{leapt:?}");
}

#[test]
fn the_links_of_a_lattice_are_between_states_and_show_no_glue() {
    let arcs = [(0, 2, "dogs", 0.75), (0, 1, "big", 0.25), (1, 2, "dogs", 1.0), (2, 3, "bark", 1.0)];
    let arcs = arcs.map(|(from, to, word, w)| Transition::new(from, to, word, weight(w)));
    let grammar = Grammar::read("big : n n.l\ndogs : n\nbark : n.r s", "pg").unwrap();
    let lattice = grammar.lattice(&WordLattice::new(0, arcs.into(), [(3, Weight::ONE)]).unwrap()).unwrap();
    let marginals = lattice.parse(&Query::new().marginals()).unwrap().marginals.unwrap();
    let rounded: Vec<_> = marginals.links.iter().map(|&(i, j, p)| (i, j, (100.0 * p).round())).collect();
    assert_eq!(rounded, [(0, 1, 25.0), (0, 2, 100.0)]);
    assert_eq!(marginals.types[1][0].0, "n n.l");
}

#[test]
fn a_bad_lattice_is_refused_by_name() {
    let fault = |arcs: &[(usize, usize)], finals: &[usize]| {
        let arcs = arcs.iter().map(|&(from, to)| Transition::new(from, to, "a", Weight::ONE)).collect();
        WordLattice::new(0, arcs, finals.iter().map(|&state| (state, Weight::ONE))).unwrap_err().to_string()
    };
    assert!(fault(&[(0, 5), (5, 5), (5, 1)], &[1]).contains("cycle through the state 5"));
    assert!(fault(&[(0, 1)], &[]).contains("no final state"));
    assert!(fault(&[(0, 1)], &[2]).contains("final state 2"));
    assert!(fault(&[(0, 1)], &[1, 1]).contains("twice"));
    assert!(fault(&[(1, 2)], &[2]).contains("start"));
    assert!(fault(&(0..70_000).map(|state| (state, state + 1)).collect::<Vec<_>>(), &[1]).contains("60000 states"));
}

/// All strings over `a` and `b` of up to `most` words.
fn strings(most: usize) -> Vec<Vec<&'static str>> {
    (0..=most)
        .flat_map(|n| (0..1 << n).map(move |bits: usize| (0..n).map(|at| ["a", "b"][bits >> at & 1]).collect()))
        .collect()
}

fn inside(grammar: &Grammar, words: &[&str]) -> f64 {
    grammar.tokenized(words).unwrap().parse(&Query::new().best(0).inside()).unwrap().log_inside.unwrap().exp()
}

#[test]
fn generation_is_every_short_sentence() {
    for_all(100, grammars(), |grammar| {
        let all = grammar.sentences(3, &Budget::default()).unwrap();
        let total: f64 = strings(3)[1..].iter().map(|words| inside(&grammar, words)).sum();
        let answer = all.parse(&Query::new().best(5).inside()).unwrap();
        assert_near(answer.log_inside.unwrap(), total.ln());
        for parse in listed(answer) {
            let words: Vec<&str> = parse.path().unwrap().words.iter().map(String::as_str).collect();
            assert!((1..=3).contains(&words.len()) && inside(&grammar, &words).ln() >= parse.log_weight() - 1e-9);
        }
    });
}

#[test]
fn a_prefix_weighs_what_its_continuations_do() {
    let possible = Cell::new(0);
    for_all(200, context_free(), |grammar| {
        let start = grammar.prefix(&Budget::default()).unwrap();
        for words in strings(4).into_iter().filter(|_| start.log_prefix().is_finite()) {
            let state = words.iter().fold(start.clone(), |state, word| state.advance(word).unwrap());
            assert_near(state.log_inside(), inside(&grammar, &words).ln());
            let parts = state.next().into_iter().map(|(word, ln)| {
                assert_near(state.advance(word).unwrap().log_prefix(), ln);
                ln.exp()
            });
            assert_near(state.log_prefix(), (parts.sum::<f64>() + state.log_inside().exp()).ln());
            possible.set(possible.get() + usize::from(state.log_prefix().is_finite()));
            if words.len() == 2 {
                // The continuations of up to 24 words, as one lattice. Longer ones weigh next to nothing.
                let given = words.iter().enumerate().map(|(at, word)| Transition::new(at, at + 1, word, Weight::ONE));
                let any = (2..26).flat_map(|at| ["a", "b"].map(|word| Transition::new(at, at + 1, word, Weight::ONE)));
                let lattice =
                    WordLattice::new(0, given.chain(any).collect(), (2..=26).map(|end| (end, Weight::ONE))).unwrap();
                let sum = grammar
                    .lattice(&lattice)
                    .unwrap()
                    .parse(&Query::new().best(0).inside())
                    .unwrap()
                    .log_inside
                    .unwrap();
                assert!(sum == state.log_prefix() || (sum - state.log_prefix()).abs() < 1e-3, "{sum} {state:?}");
            }
        }
    });
    assert!(possible.get() > 1000, "{possible:?}");
}

#[test]
fn an_unweighted_grammar_still_says_what_can_follow() {
    let after = |rules: &str, format: &str, text: &str| -> Prefix {
        Grammar::read(rules, format).unwrap().prefix(&Budget::default()).unwrap().read(text, true).unwrap().0
    };
    let words = |state: &Prefix| state.next().iter().map(|(word, _)| word.to_string()).collect::<Vec<_>>();
    let state = after(LISTS[3].0, "cfg", "[ x");
    assert_eq!((words(&state), state.log_prefix()), (vec![",".to_owned(), "]".into()], f64::INFINITY));
    assert_eq!(after(LISTS[3].0, "cfg", "[ ,").log_prefix(), f64::NEG_INFINITY);
    assert_eq!(after(LISTS[3].0, "cfg", "[ x ]").log_prefix(), 0.0);
    let state = after("big : n n.l\ndogs : n\nbark : n.r s\nof : p\n%unknown n", "pg", "big");
    assert_eq!((words(&state), state.log_unknown()), (vec!["big".to_owned(), "dogs".into()], 0.0));
    assert_eq!(state.log_next("of"), f64::NEG_INFINITY);
    assert_eq!(state.vocabulary().collect::<Vec<_>>(), ["bark", "big", "dogs", "of"]);
    assert_eq!(state.log_weights().into_iter().map(|ln| ln > -1e9).collect::<Vec<_>>(), [false, true, true, false]);
    let refusal = Grammar::read("a : s", "lambek").unwrap().prefix(&Budget::default()).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Unsupported);
}

#[test]
fn a_prefix_of_a_list_keeps_nothing_of_the_items_before() {
    for (rules, first, middle, last) in LISTS {
        let start = Grammar::read(rules, "cfg").unwrap().prefix(&Budget::default().memory(1 << 20)).unwrap();
        let (state, _) = start.read(&[first, &middle.repeat(20_000), last].concat(), true).unwrap();
        assert_eq!(state.log_inside(), 0.0, "{rules}");
    }
    let nested = Grammar::read(LISTS[3].0, "cfg").unwrap().prefix(&Budget::default()).unwrap();
    assert_eq!(nested.read(&"[ ".repeat(200_000), true).unwrap().0.words(), 200_000);
}
