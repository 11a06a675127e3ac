//! The papers' algorithms and their errors, analysis, and diagnosis.

use underlink::pregroup::{Dictionary, Order, Sentence, Type};
use underlink::{Budget, Engine, ErrorKind, Query, Why};

use crate::common::*;
use crate::pregroup::cases;

fn to_one(types: &str) -> Sentence {
    let mut sentence: Sentence = types.parse().unwrap();
    sentence.set_targets([Type::default().into()]);
    sentence
}

#[test]
fn contracting_with_the_top_of_the_stack_is_not_forced() {
    let sentence = to_one("n n.l n n.r n n.r");
    let parses = listed(sentence.parse(&Query::new().all()).unwrap());
    assert_eq!(sorted(parses.iter().map(|parse| parse.links.contains(&(0, 3)))), [false, true]);
    assert_eq!(sentence.parse(&Query::new().count().engine(Engine::LinPP)).unwrap_err().kind(), ErrorKind::Undecided);
}

#[test]
fn a_miss_by_minpp_proves_nothing() {
    let sentence = to_one("n.l n s s.l s s.r n.r n");
    assert!(!sentence.minpp(&Budget::default()).unwrap().reached_target);
    assert_eq!(sentence.parse(&Query::new().engine(Engine::MinPP)).unwrap_err().kind(), ErrorKind::Undecided);
    assert!(sentence.best().unwrap().is_some());
}

#[test]
fn the_smaller_type_contracts_with_the_larger_ones_right_adjoint() {
    for (types, accepted) in [("pi3 | pi.r s", true), ("pi | pi3.r s", false)] {
        let mut sentence: Sentence = types.parse().unwrap();
        sentence.set_order(Order::new([("pi3", "pi")]).unwrap());
        assert_eq!(sentence.composition_table(&Budget::default()).unwrap().accepted, accepted);
    }
}

#[test]
fn whom_have_you_seen_has_the_papers_table() {
    let mut sentence: Sentence = "q' o^ll q^l | q p2^l π2^l | π2 | p2 o^l".parse().unwrap();
    sentence.set_order(Order::new([("q'", "s")]).unwrap());
    let table = sentence.composition_table(&Budget::default()).unwrap();
    let rows: Vec<_> =
        table.spans[4..].iter().map(|(span, types)| (span.clone(), sorted(types.iter().map(Type::as_str)))).collect();
    assert!(table.accepted);
    assert_eq!(
        rows,
        [
            (1..3, vec!["q p2.l"]),
            (0..3, vec!["q' o.l.l p2.l"]),
            (1..4, vec!["q o.l"]),
            (0..4, vec!["q'", "q' o.l.l o.l"])
        ]
    );
    assert_eq!(
        sentence.parse(&Query::new().count().engine(Engine::Composition)).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
}

#[test]
fn composition_accepts_what_the_chart_does() {
    for_all(2000, (cases(), 0..8usize), |(mut case, dropped)| {
        case.link_weights.clear();
        case.words.get_mut(dropped).into_iter().for_each(|word| word[0].0.reverse());
        let accepts = |engine| case.sentence().parse(&Query::new().engine(engine)).unwrap().accepted;
        assert_eq!(accepts(Engine::Composition), accepts(Engine::Sweep));
    });
}

/// The fewest pieces: over every choice of entries and every way to link some of their simple types.
fn fewest_pieces(sentence: &Sentence, word: usize, open: &[underlink::pregroup::Simple]) -> Option<usize> {
    let Some(entries) = sentence.entries().get(word) else { return open.is_empty().then_some(0) };
    let mut counts = Vec::new();
    for simples in entries.iter().map(|entry| entry.ty.simples()) {
        let closable = open.iter().rev().zip(simples).take_while(|(x, y)| Order::default().contracts(x, y)).count();
        for closes in 0..=closable {
            let below = &open[..open.len() - closes];
            for opens in if below.is_empty() { closes..=simples.len() } else { closes..=closes } {
                let rest = fewest_pieces(sentence, word + 1, &[below, &simples[opens..]].concat());
                counts.extend(rest.map(|rest| rest + usize::from(open.is_empty() && !simples.is_empty())));
            }
        }
    }
    counts.into_iter().min()
}

#[test]
fn a_rejected_sentence_falls_into_the_fewest_pieces() {
    for_all(600, cases(), |mut case| {
        (case.ordered, case.link_weights) = (false, Default::default());
        let mut sentence = case.sentence();
        sentence.set_targets(["never".parse::<Type>().unwrap().into()]);
        let pieces = sentence.parse(&Query::new().why()).unwrap().why.unwrap().pieces;
        let fewest = fewest_pieces(&sentence, 0, &[]).unwrap().max(1);
        assert!(pieces.len() == fewest || (case.intra_word && pieces.len() < fewest));
        assert_eq!(pieces.iter().map(|piece| piece.end - piece.start).sum::<usize>(), case.words.len());
        for piece in pieces {
            let mut own: Sentence = (piece.types.join("|") + "|1").parse().unwrap();
            own.set_targets([piece.leftover.parse::<Type>().unwrap().into()]);
            own.set_intra_word(case.intra_word);
            assert!(listed(own.parse(&Query::new().all()).unwrap()).iter().any(|parse| parse.links == piece.links));
        }
    });
}

fn summary(why: Option<Why>) -> (Vec<Vec<String>>, Vec<(usize, String)>) {
    let why = why.unwrap();
    (
        why.unknown.into_iter().map(|u| u.suggestions).collect(),
        why.pieces.into_iter().map(|p| (p.end, p.leftover)).collect(),
    )
}

#[test]
fn why_names_near_spellings_and_leftovers() {
    let expected =
        |last: &str| (vec![vec!["loves".to_owned()]], vec![(1, "n".into()), (2, "?".into()), (4, last.into())]);
    let dictionary: Dictionary = include_str!("../../examples/toy.pg").parse().unwrap();
    let sentence = dictionary.sentence("Alice lvoes the dog").unwrap();
    assert_eq!(summary(sentence.parse(&Query::new().why()).unwrap().why), expected("n"));
    let grammar =
        underlink::lcfrs::Grammar::from_nltk("s -> n 'loves' np\nn -> 'Alice' | 'dog'\nnp -> 'the' n").unwrap();
    assert_eq!(
        summary(grammar.sentence("Alice lvoes the dog").unwrap().parse(&Query::new().why()).unwrap().why),
        expected("np")
    );
}

#[test]
fn analysis_tells_linear_from_critical() {
    let linear: Dictionary = "a, b : n\nruns : n.r s".parse().unwrap();
    assert!(linear.analyze().linear);
    let survey = linear.survey(3, &Budget::default()).unwrap();
    assert_eq!((survey.tried, survey.sentences, survey.fast, survey.bound), (3 + 9 + 27, 2, 2, 0));

    let critical: Dictionary = "a : n\nsees : n.r s n.l\nand : n.r n n.l\nflies : n | n.r s [0.5]".parse().unwrap();
    let analysis = critical.analyze();
    assert_eq!(
        (analysis.complexity, analysis.critical_types[0].to_string(), analysis.linear),
        (2, "n.r".into(), false)
    );
    let survey = critical.survey(5, &Budget::default()).unwrap();
    assert_eq!((survey.unguarded, survey.bound), (0, 1));
    assert_eq!(survey.shortest_slow.unwrap(), ["a", "flies"]);
}

#[test]
fn the_example_grammars_tell_good_from_bad() {
    let english =
        [("Whom have you seen?", 1), ("she likes the cat that Tom saw", 1), ("I sleeps", 0), ("him will sleep", 0)];
    let japanese = [("私 は 猫 が 食べた 魚 を 見ました。", 1), ("赤い 本 と 魚 が 寝た", 2), ("猫 を 寝た", 0)];
    for (text, cases) in [
        (include_str!("../../examples/english.pg"), &english[..]),
        (include_str!("../../examples/japanese.pg"), &japanese),
    ] {
        let dictionary: Dictionary = text.parse().unwrap();
        for &(sentence, count) in cases {
            assert_eq!(
                dictionary.sentence(sentence).unwrap().parse(&Query::new().count()).unwrap().count,
                Some(count.into()),
                "{sentence}"
            );
        }
    }
}
