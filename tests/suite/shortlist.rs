//! The pregroup sweep's shortcuts, against the whole chart filled plainly.

use proptest::collection::vec;
use proptest::sample::select;
use underlink::algebra::Inside;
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
        (
            vec(vec((select(TYPES), loss), 3..9), 1..30),
            proptest::bool::weighted(0.2),
            vec(select(&[0.0, 0.0019, 0.3, 4.0][..]), 0..7),
        ),
        |(words, intra_word, links)| {
            let mut sentence = Sentence::new();
            let entry = |&(ty, (loss, nudge)): &(&str, (f64, u8))| {
                Entry::new(ty.parse().unwrap(), Weight::from_ln(1.0 - loss - 1e-4 * f64::from(nudge)).unwrap())
            };
            words.iter().for_each(|entries| sentence.push("w", entries.iter().map(entry)));
            sentence.set_intra_word(intra_word);
            let pairs = (0..words.len()).flat_map(|right| (0..right).map(move |left| (left, right)));
            for ((left, right), loss) in pairs.zip(links.iter().cycle()) {
                sentence.set_link_weight(left, right, Weight::from_ln(-loss).unwrap()).unwrap();
            }
            let [one, two] =
                [1, 2].map(|k| listed(sentence.parse(&Query::new().best(k).engine(Engine::Sweep)).unwrap()));
            assert_eq!(one.len(), two.len().min(1));
            one.iter().for_each(|best| assert_close(best.log_weight, two[0].log_weight));
            parsed.set(parsed.get() + one.len());
        },
    );
    assert!(parsed.get() > 500);
}

/// A chart of machine numbers that outgrows the caches is filled in another order. One of wide numbers never is.
#[test]
fn a_chart_that_is_filled_by_panels_has_the_same_values() {
    const TYPES: &str = "n, n n.l, n.r s, n.r s n.l, n.r n n.l, s.r s, s.r n.r.r n.r s n.l, 1, n.r s s.l n, s s.l, p n.l, \
        n.r s p.l n.l, n.r n n.l.l s.l, n n.r n n.l n.l.l n.l";
    for_all(2, vec(vec(0.0..4.0f64, 14), 170), |losses| {
        let mut sentence = Sentence::new();
        for (word, losses) in losses.iter().enumerate() {
            let entry = |(ty, loss): (&str, &f64)| Entry::new(ty.parse().unwrap(), Weight::from_ln(-loss).unwrap());
            sentence.push("w", TYPES.split(',').zip(losses).filter(|(_, loss)| **loss < 3.5).map(entry));
            (0..word)
                .for_each(|left| sentence.set_link_weight(left, word, weight(1.0 / (word - left) as f64)).unwrap());
        }
        let answer = sentence.parse(&Query::new().inside().marginals()).unwrap();
        assert_close(answer.log_inside.unwrap(), sentence.evaluate(&Inside, &Query::new()).unwrap().ln());
        for types in &answer.marginals.as_ref().unwrap().types {
            assert_close(types.iter().map(|(_, p)| p).sum(), 1.0);
        }
        assert_close(listed(answer)[0].log_weight, sentence.best().unwrap().unwrap().log_weight);
    });
}
