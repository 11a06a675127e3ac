//! The instances keep their laws, and the checker finds false ones.

use std::fmt::Debug;

use underlink::Weight;
use underlink::algebra::*;

use crate::common::*;

/// Checks on values that the algebra's own operations build.
fn check<A: MMonoid<Weight, Value: Debug>>(
    algebra: A,
    same: impl Fn(&A::Value, &A::Value) -> bool,
) -> Result<(), BrokenLaw> {
    let mut values: Vec<_> = [0.3, 1.0, 4.0].iter().map(|&w| algebra.apply(&weight(w), &[])).collect();
    let mut sum = algebra.apply(&weight(0.7), &[&values[0], &values[2]]);
    algebra.add(&mut sum, values[1].clone());
    values.push(sum);
    check_laws(&algebra, &[(weight(0.5), 1), (weight(3.0), 2), (Weight::ONE, 3)], &values, same)
}

#[test]
fn every_instance_keeps_its_laws() {
    let close = |a: &f64, b: &f64| a == b || (a - b).abs() < 1e-9;
    let ranked = |a: &[Ranked<Weight>], b: &[Ranked<Weight>]| {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| close(&a.log_weight(), &b.log_weight()))
    };
    assert_eq!(check(Recognition, PartialEq::eq), Ok(()));
    assert_eq!(check(Counting, PartialEq::eq), Ok(()));
    assert_eq!(check(Height, PartialEq::eq), Ok(()));
    assert_eq!(check(Product(Counting, Height), PartialEq::eq), Ok(()));
    assert_eq!(check(Real::new(), close), Ok(()));
    assert_eq!(check(Tropical::new(), close), Ok(()));
    assert_eq!(check(Inside, |a, b| close(&a.ln(), &b.ln())), Ok(()));
    assert_eq!(check(Best::default(), |a, b| ranked(a.as_slice(), b.as_slice())), Ok(()));
    assert_eq!(check(KBest::new(3), |a, b| ranked(a, b)), Ok(()));
}

/// Plain counting, which claims more.
struct Boastful(Laws);

impl Monoid for Boastful {
    type Value = u64;

    fn zero(&self) -> u64 {
        0
    }

    fn add(&self, sum: &mut u64, term: u64) {
        *sum += term;
    }

    fn laws(&self) -> Laws {
        self.0
    }
}

impl MMonoid<Weight> for Boastful {
    fn apply(&self, _: &Weight, premises: &[&u64]) -> u64 {
        premises.iter().zip(1..).map(|(value, power)| value.pow(power)).product()
    }
}

#[test]
fn the_checker_names_a_false_law() {
    assert_eq!(check(Boastful(Laws::empty()), PartialEq::eq), Ok(()));
    for (law, name) in [
        (Laws::DISTRIBUTIVE, "distributive"),
        (Laws::COMMUTATIVE, "commutative"),
        (Laws::IDEMPOTENT, "idempotent"),
        (Laws::SELECTIVE, "selective"),
        (Laws::VITERBI, "viterbi"),
    ] {
        assert_eq!(check(Boastful(law), PartialEq::eq).unwrap_err().law, name);
    }
}

#[test]
fn wide_numbers_agree_with_logarithms() {
    for_all(2000, (-3000.0..3000.0, -400.0..400.0), |(a, gap): (f64, f64)| {
        let wide = |ln| Wide::from(Weight::from_ln(ln).unwrap());
        let b = a + gap;
        assert_close((wide(a) * wide(b)).ln(), a + b);
        assert_close((wide(a) + wide(b)).ln(), a.max(b) + (-gap.abs()).exp().ln_1p());
        assert_close((wide(b) / wide(a)).to_f64().ln(), gap);
    });
}

#[test]
fn weights_are_read_back_as_written() {
    for text in ["0", "0.25", "1e-300", "1e-400", "3.5e999"] {
        let weight: Weight = text.parse().unwrap();
        assert_eq!(weight.is_zero(), text == "0");
        assert_close(weight.to_string().parse::<Weight>().unwrap().ln(), weight.ln());
    }
    for text in ["-1", "nan", "inf", "0,5", "", "-1e-400"] {
        assert!(text.parse::<Weight>().is_err(), "{text}");
    }
}
