//! Corpora, training, model files and raw text.

use std::io::Cursor;

use underlink::format::Lines;
use underlink::tagger::{Em, Evaluation, Example, Model, Training, read_corpus, tokenize};
use underlink::{Budget, ErrorKind, Grammar, Result};

fn read(text: &'static str) -> Vec<Result<Example>> {
    read_corpus(Lines::new(Cursor::new(text)).unwrap()).collect()
}

fn corpus() -> Vec<Example> {
    read(include_str!("../cases/corpus.txt")).into_iter().collect::<Result<_>>().unwrap()
}

fn shown(parse: &underlink::pregroup::Parse) -> String {
    let types: Vec<_> = parse.types.iter().map(ToString::to_string).collect();
    format!("{} => {}", types.join(" | "), parse.target)
}

#[test]
fn the_parser_repairs_coordination_crossed_adverbs_and_imperatives() {
    let found: Vec<_> = corpus()[6..].iter().map(|example| shown(example.analysis.as_ref().unwrap())).collect();
    assert_eq!(found[0], "n | n.r n n.l | n | n.r s | 1 => s");
    assert!(found[1].starts_with("n | n.r s n.l | ") && found[1].ends_with(" | n | 1 => s"), "{}", found[1]);
    assert_eq!(found[2], "n.r s n.l | n n.l | n | 1 => n.r s");
}

#[test]
fn every_corpus_format_gives_the_same_types_and_a_bad_sentence_is_placed() {
    let found = read(
        "# raw sent = A b\nA\tA\ta\tPER\tnp\tO\t[]\nb\tb\tb\tEXS\ts:dcl\\np\tO\t[]\n\n\
         A|NP b|(S\n\
         A|NNP|NP b|VBZ|S[dcl]\\NP\n\
         {\"words\":[\"A\",\"b\"],\"types\":[\"n\",\"n.r s\"]}",
    );
    assert_eq!(found[1].as_ref().unwrap_err().line(), Some(5));
    for index in [0, 2, 3] {
        assert_eq!(shown(found[index].as_ref().unwrap().analysis.as_ref().unwrap()), "n | n.r s => s");
    }
}

#[test]
fn training_learns_and_is_reproducible() {
    let (corpus, train) = (corpus(), |seed| Training::default().epochs(60).seed(seed));
    let [first, again, other] = [0, 0, 1].map(|seed| train(seed).train(&corpus, |_, _| ()).unwrap());
    assert!(first.to_bytes() == again.to_bytes() && first.to_bytes() != other.to_bytes());
    let (mut scores, model) = (Evaluation::default(), Grammar::Model(first));
    corpus.iter().for_each(|example| scores.test(&model, example, &Budget::default()).unwrap());
    assert!(scores.word_accuracy() > 0.8 && scores.link_f1() > 0.7, "{scores:?}");
    assert_eq!(train(0).train(&[], |_, _| ()).unwrap_err().kind(), ErrorKind::Input);
}

/// This file stays as it is: every later release must read it.
const FORMAT_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/format-1.model");

#[test]
fn a_model_of_format_1_opens_whole() {
    let model = Model::open(FORMAT_1).unwrap();
    let parse = model.sentence("Ann feeds the old zebra.").unwrap().best().unwrap().unwrap();
    assert_eq!(shown(&parse), "n | n.r s n.l | n n.l | n n.l | n | 1 => s");
    assert!((parse.log_weight + 0.90556).abs() < 1e-4, "{}", parse.log_weight);
    assert!(model.to_bytes() == std::fs::read(FORMAT_1).unwrap());
}

#[test]
fn a_model_that_is_cut_short_damaged_or_too_new_says_so() {
    let bytes = std::fs::read(FORMAT_1).unwrap();
    let cause = |bytes: &[u8]| Model::from_bytes(bytes).unwrap_err().to_string();
    for end in (0..40).chain([1000, bytes.len() - 1]) {
        assert_eq!(cause(&bytes[..end]), "the model is cut short");
    }
    let changed = |at: usize| [&bytes[..at], &[bytes[at] ^ 4], &bytes[at + 1..]].concat();
    assert!(cause(&changed(0)).contains("not an Underlink model"));
    assert!(cause(&changed(16)).contains("too new"));
    assert!(cause(&changed(2000)).contains("damaged"));
}

#[test]
fn the_likelihood_of_em_never_falls() {
    let sentences = ["a a a", "a b", "b a b a", "a a", "c"];
    for (text, extension) in [
        ("a : n | n.r s [2] | n n.l | s.r s\nb : n [0.1] | n.r s n.l | n.r s | s.r s [3]", "pg"),
        ("S -> S S [0.2] | A S [2] | A [0.1] | 'b' [1]\nA -> 'a' [1] | S [0.3] | A 'b' [1]", "pcfg"),
    ] {
        let mut em = Em::new(Grammar::read(text, extension).unwrap()).unwrap();
        let rounds: Vec<_> = (0..12).map(|_| em.round(&sentences, false, &Budget::default()).unwrap()).collect();
        assert!(rounds.iter().all(|round| round.parsed == 4));
        assert!(rounds.windows(2).all(|pair| pair[1].log_likelihood > pair[0].log_likelihood - 1e-9), "{rounds:?}");
        assert!(rounds[11].log_likelihood > rounds[0].log_likelihood + 0.1);
    }
}

#[test]
fn text_is_split_as_the_corpus_splits_it() {
    for (text, tokens) in [
        ("The dog didn 't bark", "The dog did n't bark"),
        ("The dog did n't bark", "The dog did n't bark"),
        ("I’d’ve seen Tom's.", "I ’d ’ve seen Tom 's ."),
        ("Mr. Li paid 3.5% at 10:30, in the U.S.", "Mr. Li paid 3.5 % at 10:30 , in the U.S."),
        ("See https://a.org/b?c=1, or a@b.org!", "See https://a.org/b?c=1 , or a@b.org !"),
    ] {
        assert_eq!(tokenize(text).join(" "), tokens);
    }
}

const TREES: &str = include_str!("../cases/trees.conllu");

fn trees() -> Vec<Example> {
    read(TREES).into_iter().collect::<Result<_>>().unwrap()
}

#[test]
fn dependency_trees_get_the_types_of_ccgbank() {
    let found: Vec<_> = trees().iter().map(|example| shown(example.analysis.as_ref().unwrap())).collect();
    assert_eq!(
        found,
        [
            "n | n.r s n.l | n n.l | n | 1 => s",
            "n n.l | n | n.r n n.l.l s.l | n | n.r s n.l | n.r s | 1 => s",
            "n | n.r s s.l n | n.r s n.l | n | n.r n n.l | n => s",
            "n n.l | n | n.r n n.l | n n.l | n | n.r s => s",
        ]
    );
}

#[test]
fn a_bad_tree_is_refused_with_its_line() {
    let found =
        read("1\ta\t_\tX\t_\t_\t2\tdep\t_\t_\n2\tb\t_\tX\t_\t_\t1\tdep\t_\t_\n\n1\ta\t_\tX\t_\t_\t9\troot\t_\t_\n");
    assert_eq!(
        found.iter().map(|example| example.as_ref().unwrap_err().line()).collect::<Vec<_>>(),
        [Some(1), Some(4)]
    );
}

#[test]
fn a_model_learns_links_and_relations_from_trees() {
    let model = Grammar::Model(Training::default().epochs(80).train(&trees(), |_, _| ()).unwrap());
    let mut scores = Evaluation::default();
    trees().iter().for_each(|example| scores.test(&model, example, &Budget::default()).unwrap());
    assert!(scores.phrases().unwrap().f1 > 0.9 && scores.dependencies().unwrap().las > 0.9, "{scores:?}");
}

/// This file too stays as it is.
const FORMAT_2: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/format-2.model");

#[test]
fn a_model_of_format_2_opens_whole() {
    let model = Model::open(FORMAT_2).unwrap();
    let parse = model.sentence("Ann feeds her zebra.").unwrap().best().unwrap().unwrap();
    assert_eq!(shown(&parse), "n | n.r s n.l | n n.l | n | 1 => s");
    assert!((parse.log_weight + 0.3318).abs() < 1e-2, "{}", parse.log_weight);
    assert!(model.to_bytes() == std::fs::read(FORMAT_2).unwrap());
}

/// And this one.
const FORMAT_3: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/format-3.model");

#[test]
fn a_model_of_format_3_opens_whole() {
    let model = Model::open(FORMAT_3).unwrap();
    let sentence = model.sentence("The cat that Bob likes sleeps.").unwrap();
    let parse = sentence.best().unwrap().unwrap();
    assert!((parse.log_weight + 0.4435).abs() < 1e-2, "{}", parse.log_weight);
    let found = sentence.dependencies(&parse).unwrap();
    assert_eq!(found.heads, [Some(1), Some(5), Some(4), Some(4), Some(1), None, Some(5)]);
    assert_eq!(found.relations, ["det", "nsubj", "obj", "nsubj", "acl:relcl", "root", "punct"]);
    assert_eq!(found.classes, ["DET", "NOUN", "PRON", "PROPN", "VERB", "VERB", "PUNCT"]);
    assert!(model.to_bytes() == std::fs::read(FORMAT_3).unwrap());
}

#[test]
fn prose_is_split_into_sentences() {
    let prose =
        "Dr. Li paid $3.50 in the U.S. last\nyear. \"Why?\" she asked. J. Smith left!\n\nA heading\n\nIt ended.";
    let sentences =
        ["Dr. Li paid $3.50 in the U.S. last year.", "\"Why?\" she asked.", "J. Smith left!", "A heading", "It ended."];
    assert_eq!(underlink::text::split_sentences(prose).unwrap(), sentences);
}

#[test]
fn a_grapheme_cluster_stays_whole() {
    assert_eq!(tokenize("we 👩\u{200d}🔬 co\u{ad}operate\u{200b} 🇩🇪!"), ["we", "👩\u{200d}🔬", "cooperate", "🇩🇪", "!"]);
}

#[test]
fn a_model_of_any_format_offers_as_many_types_as_it_is_told() {
    for path in [FORMAT_1, FORMAT_2, FORMAT_3] {
        let offered = |types: usize| {
            let mut model = Model::open(path).unwrap();
            model.set_types_per_word(types.try_into().unwrap());
            model.sentence("Ann feeds the old zebra.").unwrap().entries()[1].to_vec()
        };
        let (few, all) = (offered(2), offered(usize::MAX));
        // A last resort may follow those that were asked for.
        assert!(few.len() <= 3 && all.len() > 3, "{path}: {} and {}", few.len(), all.len());
        assert_eq!(few[..2], all[..2]);
    }
}
