//! An algebra of your own: how deeply must cups nest to draw this sentence?

use underlink::Query;
use underlink::algebra::{Laws, MMonoid, Monoid, check_laws};
use underlink::pregroup::{Dictionary, Step, StepKind};

/// The least depth of any parse. It is no semiring: a link adds 1, and neighbours take the maximum.
struct Depth;

impl Monoid for Depth {
    type Value = Option<u32>;

    fn zero(&self) -> Option<u32> {
        None
    }

    fn add(&self, sum: &mut Option<u32>, term: Option<u32>) {
        *sum = sum.iter().copied().chain(term).min();
    }

    fn laws(&self) -> Laws {
        Laws::DISTRIBUTIVE | Laws::IDEMPOTENT
    }
}

impl MMonoid<Step> for Depth {
    fn apply(&self, step: &Step, premises: &[&Option<u32>]) -> Option<u32> {
        let inside = premises.iter().try_fold(0, |deepest, depth| Some(deepest.max((**depth)?)))?;
        Some(inside + u32::from(matches!(step.kind(), StepKind::Link { .. })))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let dictionary: Dictionary = include_str!("toy.pg").parse()?;
    let sentence = dictionary.sentence("Alice sees the old dog with a telescope in the park")?;

    // Engines trust the declared laws, so test them on real rules.
    let forest = sentence.forest(&Query::new())?;
    let rules: Vec<_> = forest.edges().filter_map(|(_, step, premises)| Some((*step?, premises.count()))).collect();
    check_laws(&Depth, &rules, &[Some(0), Some(1), Some(5)], PartialEq::eq)?;

    println!("least depth: {:?}", sentence.evaluate(&Depth, &Query::new())?);
    Ok(())
}
