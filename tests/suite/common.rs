//! What several test modules share.

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use underlink::algebra::{Laws, Monoid, Semiring};
use underlink::{Answer, Weight};

/// Runs `test` on generated values. The seed is fixed, unless `UNDERLINK_SEED` sets another.
pub fn for_all<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let seed = std::env::var("UNDERLINK_SEED").map_or(1, |seed| seed.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 300,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        test(value);
        Ok(())
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));
}

#[track_caller]
pub fn assert_close(a: f64, b: f64) {
    assert!(a == b || (a - b).abs() <= 1e-9 * (1.0 + b.abs()), "{a} is not {b}");
}

pub fn weight(value: f64) -> Weight {
    Weight::new(value).unwrap()
}

pub fn listed<P>(answer: Answer<'_, P>) -> Vec<P> {
    answer.parses.collect::<Result<_, _>>().unwrap()
}

/// Sorted multisets of strings under concatenation: a semiring that does not commute.
pub struct Strings;

impl Monoid for Strings {
    type Value = Vec<String>;

    fn zero(&self) -> Vec<String> {
        Vec::new()
    }

    fn add(&self, sum: &mut Vec<String>, term: Vec<String>) {
        sum.extend(term);
        sum.sort();
    }
}

impl Semiring for Strings {
    fn one(&self) -> Vec<String> {
        vec![String::new()]
    }

    fn mul(&self, left: &Vec<String>, right: &Vec<String>) -> Vec<String> {
        sorted(left.iter().flat_map(|a| right.iter().map(move |b| format!("{a}{b}"))))
    }
}

/// Derivations written out. Each formalism says how its steps are, with what it keeps here.
pub struct Terms<T>(pub T);

impl<T> Monoid for Terms<T> {
    type Value = Vec<String>;

    fn zero(&self) -> Vec<String> {
        Vec::new()
    }

    fn add(&self, sum: &mut Vec<String>, term: Vec<String>) {
        Strings.add(sum, term);
    }

    fn laws(&self) -> Laws {
        Laws::DISTRIBUTIVE
    }
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items
}
