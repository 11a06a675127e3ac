//! LinPP as the fast path of `evaluate` and `forest`, and the pregroup system on the agenda.

use std::cell::Cell;

use underlink::algebra::{Counting, Height, MMonoid, Recognition, Tropical};
use underlink::deduction::{Agenda, Select};
use underlink::pregroup::{Sentence, Step};
use underlink::{Budget, Engine, ErrorKind, Grammar, Query};

use crate::common::*;
use crate::pregroup::cases;

/// Every derivation, written out. No algebra sees more.
impl MMonoid<Step> for Terms<()> {
    fn apply(&self, step: &Step, premises: &[&Vec<String>]) -> Vec<String> {
        let extend = |terms: Vec<String>, premise: &&Vec<String>| {
            sorted(terms.iter().flat_map(|term| premise.iter().map(move |own| format!("{term}({own})"))))
        };
        premises.iter().fold(vec![format!("{step:?}")], extend)
    }
}

#[test]
fn linpp_gives_the_derivation_that_the_charts_do() {
    let (found, on) = (Cell::new(0), |engine| Query::new().engine(engine));
    for_all(3000, cases(), |case| {
        let sentence = case.sentence();
        let best = case.brute_force().first().map(|truth| truth.weight.ln());
        assert_eq!(sentence.evaluate(&Recognition, &Query::new()).unwrap(), best.is_some());
        assert_close(
            -sentence.evaluate(&Tropical::<f64>::new(), &Query::new()).unwrap(),
            best.unwrap_or(-f64::INFINITY),
        );
        let terms = match sentence.evaluate(&Terms(()), &on(Engine::LinPP)) {
            Err(error) if error.kind() == ErrorKind::Undecided => return,
            terms => terms.unwrap(),
        };
        found.set(found.get() + terms.len());
        assert_eq!(terms, sentence.evaluate(&Terms(()), &on(Engine::Agenda)).unwrap());
        assert_eq!(terms, sentence.evaluate(&Terms(()), &on(Engine::Sweep)).unwrap());
        assert_eq!(terms, sentence.forest(&on(Engine::LinPP)).unwrap().evaluate(&Terms(())).unwrap());
    });
    assert!(found.get() > 50, "{found:?}");
}

#[test]
fn a_long_sentence_is_evaluated_with_no_chart() {
    let query = Query::new().budget(Budget::default().memory(32 << 20));
    let ambiguous: Sentence = format!("n {}| n.r s", "| n.r n n.l | n ".repeat(10_000)).parse().unwrap();
    assert!(ambiguous.evaluate(&Recognition, &query).unwrap());
    assert_eq!(ambiguous.evaluate(&Counting, &query).unwrap_err().kind(), ErrorKind::Limit);
    let forced: Sentence = format!("n {}| n.r s", "| n.r n ".repeat(10_000)).parse().unwrap();
    assert_eq!(forced.evaluate(&Counting, &query).unwrap(), 1.into());
    assert_eq!(forced.forest(&query).unwrap().derivations().unwrap().count(), 1);
}

#[test]
fn the_pregroup_system_runs_in_knuths_order() {
    let knuth = Agenda::default().select(Select::BestFirst);
    for_all(300, cases(), |case| {
        let sentence = case.sentence();
        let system = sentence.deduction(&Budget::default()).unwrap();
        let derivations = Agenda::default().best(&system, usize::MAX).unwrap();
        assert_eq!(derivations.len(), case.brute_force().len());
        let lowest = derivations.iter().filter_map(|derivation| derivation.evaluate(&Height)).min();
        assert_eq!(knuth.evaluate(&system, &Height).unwrap().value, lowest);
    });
}

#[test]
fn a_sentence_of_any_formalism_takes_a_semiring() {
    let grammars = [
        ("a : s | s.r s s.l", "pg", "a a a a a"),
        ("S -> S S | 'a'", "cfg", "a a a"),
        (r"a : s | (s\s)/s", "lambek", "a a a a a"),
    ];
    for (rules, format, text) in grammars {
        let sentence = Grammar::read(rules, format).unwrap().sentence(text).unwrap();
        assert_eq!(sentence.evaluate(&Counting, &Query::new()).unwrap(), 2.into());
    }
}
