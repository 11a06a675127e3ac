//! The best parse from a shortlist of entries, against the whole chart in floats.

use proptest::collection::vec;
use proptest::sample::select;
use underlink::pregroup::{Entry, Sentence};
use underlink::{Engine, Query, Weight};

use crate::common::*;

#[test]
fn rounding_never_loses_the_best_parse() {
    const TYPES: &[&str] =
        &["n", "n n.l", "n.r s", "n.r s n.l", "n.r n n.l", "s.r s", "s.r n.r.r n.r s n.l", "1", "n n.r"];
    // Losses far below the unit of rounding, near the bound of the first try, and beyond 16 bits.
    let loss = (select(&[0.0, 0.0, 0.001, 1.0, 2.5, 4.999, 60.0, 200.0][..]), 0..40u8);
    let parsed = std::cell::Cell::new(0);
    for_all(
        1500,
        (vec(vec((select(TYPES), loss), 3..9), 1..30), proptest::bool::weighted(0.2)),
        |(words, intra_word)| {
            let mut sentence = Sentence::new();
            let entry = |&(ty, (loss, nudge)): &(&str, (f64, u8))| {
                Entry::new(ty.parse().unwrap(), Weight::from_ln(1.0 - loss - 1e-4 * f64::from(nudge)).unwrap())
            };
            words.iter().for_each(|entries| sentence.push("w", entries.iter().map(entry)));
            sentence.set_intra_word(intra_word);
            let [one, two] =
                [1, 2].map(|k| listed(sentence.parse(&Query::new().best(k).engine(Engine::Sweep)).unwrap()));
            assert_eq!(one.len(), two.len().min(1));
            one.iter().for_each(|best| assert_close(best.log_weight, two[0].log_weight));
            parsed.set(parsed.get() + one.len());
        },
    );
    assert!(parsed.get() > 500);
}
