//! Marginals, entropy and samples.

use std::collections::HashMap;

use underlink::lcfrs::Grammar;
use underlink::pregroup::{Entry, Sentence};
use underlink::{Engine, ErrorKind, Query, Weight};

use crate::common::*;
use crate::pregroup::{Case, cases, key};

#[test]
fn marginals_are_finite_differences_of_the_inside_weight() {
    const STEP: f64 = 1e-5;
    let log_inside = |case: &Case| case.sentence().parse(&Query::new().inside()).unwrap().log_inside.unwrap();
    for_all(400, cases(), |case| {
        let slope = |nudge: &dyn Fn(&mut Case, f64)| {
            let [up, down] = [STEP, -STEP].map(|step| {
                let mut case = case.clone();
                nudge(&mut case, step.exp());
                log_inside(&case)
            });
            (up - down) / (2.0 * STEP)
        };
        for engine in [Engine::Auto, Engine::Agenda] {
            let Some(marginals) = case.sentence().parse(&Query::new().marginals().engine(engine)).unwrap().marginals
            else {
                return;
            };
            for (word, types) in marginals.types.iter().enumerate() {
                for (entry, (_, p)) in types.iter().enumerate() {
                    assert!((p - slope(&|case, factor| case.words[word][entry].1 *= factor)).abs() < 1e-6);
                }
            }
            for &(i, j, p) in marginals.links.iter().filter(|link| link.0 < link.1) {
                assert!(
                    (p - slope(&|case, factor| *case.link_weights.entry((i, j)).or_insert(1.0) *= factor)).abs() < 1e-6
                );
            }
        }
    });
}

#[test]
fn entropy_links_and_samples_agree_with_brute_force() {
    const DRAWS: usize = 1000;
    for_all(200, cases(), |case| {
        let (sentence, truths) = (case.sentence(), case.brute_force());
        let total: f64 = truths.iter().map(|truth| truth.weight).sum();
        for engine in [Engine::Auto, Engine::Agenda].into_iter().filter(|_| !truths.is_empty()) {
            let query = Query::new().entropy().marginals().sample(DRAWS, 7).engine(engine);
            let answer = sentence.parse(&query).unwrap();
            assert_close(
                answer.entropy.unwrap(),
                truths.iter().map(|t| -t.weight / total * (t.weight / total).ln()).sum(),
            );
            let mut links = HashMap::new();
            for truth in &truths {
                truth.word_links.iter().for_each(|&pair| *links.entry(pair).or_insert(0.0) += truth.weight / total);
            }
            answer
                .marginals
                .as_ref()
                .unwrap()
                .links
                .iter()
                .for_each(|&(i, j, p)| assert_close(p, links.remove(&(i, j)).unwrap()));
            assert!(links.is_empty());
            let draws: Vec<_> = listed(answer).iter().map(key).collect();
            for truth in &truths {
                let share = draws.iter().filter(|&key| *key == truth.key).count() as f64 / DRAWS as f64;
                assert!((share - truth.weight / total).abs() < 0.08);
            }
            assert_eq!(key(&sentence.parse(&query).unwrap().parses.next().unwrap().unwrap()), draws[0]);
        }
    });
}

#[test]
fn marginals_survive_extreme_weights() {
    let entry = |ty: &str, ln| Entry::new(ty.parse().unwrap(), Weight::from_ln(ln).unwrap());
    let mut sentence = Sentence::new();
    (0..5).for_each(|_| sentence.push("w", [entry("s s.l", -900.0), entry("1", -900.0), entry("x", 0.0)]));
    sentence.push("w", [entry("s", 0.0)]);
    let answer = sentence.parse(&Query::new().marginals().entropy()).unwrap();
    assert_close(answer.entropy.unwrap(), 5.0 * 2f64.ln());
    assert_close(answer.marginals.unwrap().types[2][0].1, 0.5);
}

#[test]
fn cycles_have_expected_counts() {
    let ask = |rules: &str, query: Query| {
        let sentence = Grammar::from_nltk(rules).unwrap().sentence("a").unwrap();
        sentence.parse(&query).map(|answer| (answer.entropy, answer.marginals.clone(), listed(answer)))
    };
    // A geometric number of turns.
    let (entropy, marginals, draws) =
        ask("S -> S [0.75] | 'a' [0.25]", Query::new().entropy().marginals().sample(4000, 1)).unwrap();
    assert_close(marginals.unwrap().spans[0].2, 4.0);
    assert_close(entropy.unwrap(), -3.0 * 0.75f64.ln() - 0.25f64.ln());
    assert!((draws.iter().map(|tree| tree.nodes.len() as f64).sum::<f64>() / 4000.0 - 4.0).abs() < 0.2);
    // A branching process with 0.5 children on average.
    assert_close(
        ask("T -> S 'a' [1]\nS -> S S [0.25] | [0.75]", Query::new().marginals()).unwrap().1.unwrap().spans[0].2,
        2.0,
    );
    for rules in ["S -> S [1] | 'a' [1]", "T -> S 'a' [1]\nS -> S S [0.5] | [0.5]"] {
        assert_eq!(ask(rules, Query::new().entropy()).unwrap_err().kind(), ErrorKind::Diverges);
    }
}
