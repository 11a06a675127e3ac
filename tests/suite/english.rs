//! The built-in English models.

use underlink::pregroup::{Parse, Sentence};
use underlink::tagger::Model;
use underlink::{Query, WarningKind};

use crate::common::*;

fn best(model: &Model, text: &str) -> (Sentence, Parse) {
    let sentence = model.sentence(text).unwrap();
    let parse = sentence.best().unwrap().unwrap();
    (sentence, parse)
}

fn types(parse: &Parse) -> String {
    parse.types.iter().map(ToString::to_string).collect::<Vec<_>>().join(" | ")
}

#[test]
fn constructions_have_lambeqs_types() {
    let model = Model::english().unwrap();
    assert!(model.to_bytes().len() <= 30_000_000);
    for (text, target, word, ty) in [
        ("The cat that Ann feeds doesn't like rain.", "s", 4, "n.r s n.l"),
        ("She knows whether or not the train is late.", "s", 7, "n.r s s.l n"),
        ("Mayor Opens New School Despite Protests", "s", 1, "n.r s n.l"),
        ("The dog didn 't bark", "s", 4, "n.r s"),
        ("Close the door", "n.r s", 0, "n.r s n.l"),
        ("book that student reads", "n", 1, "n.r n n.l.l s.l"),
        ("Reading old and rare books is good for the mind.", "s", 5, "n.r s s.l n"),
        ("Tom misses his brother", "s", 2, "n n.l"),
        ("The horse that the farmer rides is old.", "s", 2, "n.r n n.l.l s.l"),
    ] {
        let (_, parse) = best(&model, text);
        assert_eq!((parse.target.as_str(), parse.types[word].as_str()), (target, ty), "{text}: {}", types(&parse));
    }
}

#[test]
fn both_models_weigh_links_and_print_no_two_parses_alike() {
    for model in [Model::english().unwrap(), Model::english_small().unwrap()] {
        let (sentence, _) = best(&model, "I met the owner of the shop in the park near the river.");
        let parses = listed(sentence.parse(&Query::new().best(200)).unwrap());
        let printed: std::collections::HashSet<_> = parses.iter().map(|p| (types(p), &p.links, &p.target)).collect();
        assert_eq!(printed.len(), parses.len());
        let mut rivals = parses[1..].iter().filter(|parse| parse.types == parses[0].types);
        assert!(rivals.any(|rival| rival.log_weight < parses[0].log_weight - 0.1));
    }
}

#[test]
fn a_sentence_may_be_longer_than_the_window() {
    let (sentence, parse) = best(&Model::english().unwrap(), &("Ann feeds the cat and ".repeat(40) + "Bob sleeps."));
    assert_eq!((sentence.words().len(), parse.types[191].as_str()), (203, "n.r s n.l"));
}

#[test]
fn a_blank_token_has_no_wire() {
    let parse =
        Model::english().unwrap().tokenized(["\u{200b}", "Ann", " ", "sleeps"]).unwrap().best().unwrap().unwrap();
    assert_eq!(types(&parse), "1 | n | 1 | n.r s");
}

#[test]
fn an_override_pins_one_word_and_the_model_types_the_rest() {
    let mut model = Model::english().unwrap();
    model.set_overrides("flies : n".parse().unwrap()).unwrap();
    let (_, parse) = best(&model, "Time flies like an arrow");
    assert_eq!([1, 3, 4].map(|word| parse.types[word].as_str()), ["n", "n n.l", "n"]);
}

#[test]
fn other_languages_and_unlikely_targets_get_warnings() {
    let mut model = Model::english().unwrap();
    let kinds =
        |model: &Model, text| model.sentence(text).unwrap().warnings().iter().map(|w| w.kind()).collect::<Vec<_>>();
    for text in ["Маша любит кашу", "Der Hund schläft nicht, und die Katze ist auf dem Dach."] {
        assert_eq!(kinds(&model, text), [WarningKind::Language], "{text}");
    }
    assert_eq!(kinds(&model, "We ate at Café de la Paix in Los Angeles."), []);
    model.set_targets(["s".parse::<underlink::pregroup::Type>().unwrap().into()]);
    for text in ["a very old house", "the big red dog", "The big red dog.", "his best friend", "Work hard."] {
        assert_eq!(kinds(&model, text), [WarningKind::UnlikelyTarget], "{text}");
        assert_eq!(best(&model, text).1.target.as_str(), "s");
    }
    assert!(model.sentence("the big red dog").unwrap().warnings()[0].cause().ends_with("takes this for `n`"));
    assert_eq!(kinds(&model, "the big dog sleeps"), []);
    model.set_targets(["n".parse::<underlink::pregroup::Type>().unwrap().into()]);
    assert_eq!(kinds(&model, "the big dog sleeps"), [WarningKind::UnlikelyTarget]);
    assert_eq!(kinds(&model, "book that student reads ."), []);
}

/// The rows of a table of model-labelled cases, which no model is trained on.
fn rows(table: &'static str) -> Vec<Vec<&'static str>> {
    table.lines().skip(1).map(|line| line.split('\t').collect()).collect()
}

#[test]
fn textbook_constructions_have_their_arcs() {
    let (model, cases) = (Model::english().unwrap(), rows(include_str!("../cases/arguments.tsv")));
    let is_wrong = |case: &&Vec<&str>| {
        let (sentence, parse) = best(&model, case[0]);
        let (found, words) = (sentence.dependencies(&parse).unwrap(), sentence.words());
        let tree = (0..words.len()).filter_map(|word| Some((&found.relations[word], found.heads[word]?, word)));
        let further = found.further.iter().map(|arc| (&arc.relation, arc.head, arc.dependent));
        let arcs = Vec::from_iter(tree.chain(further).map(|(relation, head, word)| {
            format!("{}({},{})", relation.split(':').next().unwrap(), words[head], words[word])
        }));
        // An arc after `-` must not be there.
        case[1].split(' ').any(|arc| arcs.iter().any(|own| own == arc.trim_start_matches('-')) == arc.starts_with('-'))
    };
    let wrong = Vec::from_iter(cases.iter().filter(is_wrong));
    assert!(10 * wrong.len() <= cases.len(), "{wrong:?}");
}

#[test]
fn textbook_constructions_have_their_wires() {
    let tables = [include_str!("../cases/wires.tsv"), include_str!("../cases/constructions.tsv")];
    let (model, cases) = (Model::english().unwrap(), tables.map(rows).concat());
    let is_wrong = |case: &&Vec<&str>| {
        let (sentence, parse) = best(&model, case[0]);
        sentence.words().iter().zip(&parse.types).any(|(word, ty)| word == case[1] && ty.as_str() != case[2])
    };
    let wrong = Vec::from_iter(cases.iter().filter(is_wrong));
    assert!(10 * wrong.len() <= cases.len(), "{wrong:?}");
}
