//! Overlinks that dictionaries and tagged sentences state, and lists of distinct parses.

use rand::prelude::*;
use rand_pcg::Pcg64;
use underlink_core::{Budget, ErrorKind, Query};
use underlink_grammars::format::read_tagged;
use underlink_grammars::pregroup::{Dependencies, Dictionary, Listed, Parse, Sentence, Type};

const CONTROL: &str = "
    Ann, Bob : n
    sleep : n.r s
    will : n.r s s.l n <x y y x aux(y,_)>
    tries : n.r s s.l n [0.5] <who _ what who>  # after the weight
";

fn listed(sentence: &Sentence, query: Query) -> Vec<Parse> {
    sentence.parse(&query).unwrap().parses.collect::<Result<_, _>>().unwrap()
}

/// The arcs of the best parse, with the further ones last.
fn arcs(sentence: &Sentence) -> String {
    let parse = listed(sentence, Query::new().dependencies()).remove(0);
    let (found, words) =
        (parse.dependencies.unwrap(), if parse.words.is_empty() { sentence.words() } else { &parse.words });
    let tree = (0..words.len()).filter_map(|word| Some((&found.relations[word], found.heads[word]?, word)));
    let all = tree.chain(found.further.iter().map(|arc| (&arc.relation, arc.head, arc.dependent)));
    Vec::from_iter(all.map(|(name, head, word)| format!("{name}({},{})", words[head], words[word]))).join(" ")
}

fn arcs_under(dictionary: &str, text: &str) -> String {
    arcs(&dictionary.parse::<Dictionary>().unwrap().sentence(text).unwrap())
}

#[test]
fn one_type_has_other_overlinks_in_another_word() {
    // The second has schemas, and so is looked up in another way.
    for dictionary in [CONTROL.into(), format!("{CONTROL}\"New York\" : n")] {
        assert_eq!(arcs_under(&dictionary, "Ann Will sleep"), "nsubj(sleep,Ann) aux(sleep,Will)");
        assert_eq!(arcs_under(&dictionary, "Ann tries sleep"), "nsubj(tries,Ann) xcomp(tries,sleep) nsubj(sleep,Ann)");
    }
}

#[test]
fn every_kind_of_entry_may_state_them() {
    let dictionary = "
        %vary G = m | f
        %target n_m | n_f
        \"a few\" : n_{G} c_{G}.l <x x det(x,_)>
        %unknown c_m c_m.l <x x compound(x,_)>
        %silent PL : c_m.r c_m <x x clf(x,_)> [2]
        dogs : c_m";
    assert_eq!(arcs_under(dictionary, "a few farm dogs"), "det(dogs,a few) compound(dogs,farm) clf(dogs,PL)");
    let written = dictionary.parse::<Dictionary>().unwrap().to_string();
    assert!(written.contains("n_f c_f.l <x x det(x,_)>"), "{written}");
    assert_eq!(arcs_under(&written, "a few farm dogs"), arcs_under(dictionary, "a few farm dogs"));
}

#[test]
fn a_fault_in_them_has_its_place() {
    let faults = [
        ("a : n n.l <x x", 1, 11, "never closed"),
        ("a : n n.l <x>", 1, 12, "need 2 variables"),
        ("a : n n.l <x x det(y,_)>", 1, 12, "no wire carries"),
        ("a : n n.l <x x> n", 1, 17, "unexpected"),
        ("a : n n.l <x x> [2] <x x>", 1, 11, "unexpected"),
        ("a : n\n%target n <_>", 2, 11, "unexpected"),
        ("a : n n.l <x x det(x,_)>\na : n n.l <x x>", 2, 12, "line 1 gives"),
        ("%vary X = n | n.r s\na : {X} {X}.l <x x>", 2, 16, "need 4 variables"),
    ];
    for (text, line, column, cause) in faults {
        let error = text.parse::<Dictionary>().unwrap_err();
        assert_eq!((error.line(), error.column()), (Some(line), Some(column)), "{error}");
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn a_tagged_sentence_states_them_for_the_types_that_they_fit() {
    let line = |overlinks: &str| {
        format!(r#"{{"words":["a","b"],"types":[["n","n n.l"],"n"],"target":"n","overlinks":[{overlinks}]}}"#)
    };
    assert_eq!(arcs(&read_tagged(&line(r#""x x det(x,_)",null"#)).unwrap()), "det(b,a)");
    for (overlinks, cause) in [("null", "has 1"), (r#""x y z",null"#, "variables"), ("3,null", "a string")] {
        assert!(read_tagged(&line(overlinks)).unwrap_err().cause().contains(cause));
    }
}

#[test]
fn a_determiners_scope_makes_no_distinct_parse() {
    let dictionary: Dictionary = "%target n \n the : n n.l \n men, hats : n \n in : n.r n n.l".parse().unwrap();
    let sentence = dictionary.sentence("the men in the hats in the hats").unwrap();
    let answer = sentence.parse(&Query::new().all().count().distinct()).unwrap();
    assert_eq!(answer.count, Some(7.into()));
    let heads = Vec::from_iter(answer.parses.map(|parse| parse.unwrap().dependencies.unwrap().heads[7]));
    assert!(heads == [Some(1), Some(4)] || heads == [Some(4), Some(1)], "{heads:?}");
    assert_eq!(sentence.parse(&Query::new().sample(2, 0).distinct()).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn a_search_among_countless_equal_parses_keeps_to_the_budget() {
    let dictionary: Dictionary = "%target n \n old : n n.l \n men : n \n here : n.r n".parse().unwrap();
    let sentence = dictionary.sentence(&format!("{}men{}", "old ".repeat(20), " here".repeat(20))).unwrap();
    let query =
        Query::new().best(2).distinct().budget(Budget::default().timeout(std::time::Duration::from_millis(500)));
    let found =
        Vec::from_iter(sentence.parse(&query).unwrap().parses.map(|parse| parse.err().map(|error| error.kind())));
    assert_eq!(found, [None, Some(ErrorKind::Limit)]);
}

/// The types of some words that reduce to `s`: pairs that contract are put in anywhere, and the row is then cut up.
fn random_types(random: &mut Pcg64) -> Vec<String> {
    let mut simples = vec!["s".to_owned()];
    for _ in 0..random.random_range(0..9) {
        let base = ["n", "s"].choose(random).unwrap();
        let (left, right) = [("", ".r"), (".l", ""), (".l.l", ".l"), (".r", ".r.r")][random.random_range(0..6) % 4];
        let at = random.random_range(0..=simples.len());
        simples.splice(at..at, [format!("{base}{left}"), format!("{base}{right}")]);
    }
    let (mut types, mut rest) = (Vec::new(), &simples[..]);
    while !rest.is_empty() {
        let own = rest.split_off(..random.random_range(0..=rest.len().min(4))).unwrap();
        types.push(if own.is_empty() { "1".into() } else { own.join(" ") });
    }
    types
}

fn random_overlinks(ty: &str, random: &mut Pcg64) -> String {
    const RELATIONS: [&str; 9] = ["nsubj", "obj", "conj", "flat", "ref", "dep", "nsubj:xsubj", "advmod", "acl:relcl"];
    let wires = ty.parse::<Type>().unwrap().simples().len();
    let variables = Vec::from_iter((0..wires).map(|_| *["_", "x", "y", "z"].choose(random).unwrap()));
    let (mut text, known) = (variables.join(" "), [&variables[..], &["_"]].concat());
    for _ in 0..random.random_range(0..4) {
        let (head, dependent) = (known.choose(random).unwrap(), known.choose(random).unwrap());
        text.extend((head != dependent).then(|| format!(" {}({head},{dependent})", RELATIONS.choose(random).unwrap())));
    }
    text
}

#[track_caller]
fn assert_tree(found: &Dependencies, words: usize, dictionary: &str) {
    let depth = |word| std::iter::successors(Some(word), |&at: &usize| found.heads[at]).take(words + 1).count();
    assert_eq!((found.heads.len(), found.relations.len(), found.overlinks.len()), (words, words, words));
    assert_eq!(found.heads.iter().filter(|head| head.is_none()).count(), 1, "{dictionary}{found:?}");
    assert!((0..words).all(|word| depth(word) <= words), "{dictionary}{found:?}");
    assert!((0..words).all(|word| found.heads[word].is_none() == (found.relations[word] == "root")));
    assert!(found.further.iter().all(|arc| arc.head != arc.dependent && arc.head.max(arc.dependent) < words));
}

#[test]
fn any_overlinks_give_every_parse_a_tree() {
    let (mut random, mut parses) = (Pcg64::seed_from_u64(1), 0);
    for _ in 0..3000 {
        let (types, mut text, mut words) = (random_types(&mut random), String::from("%intra-word\n"), Vec::new());
        for (at, ty) in types.iter().enumerate() {
            let stated = if random.random_bool(0.8) {
                format!("<{}>", random_overlinks(ty, &mut random))
            } else {
                String::new()
            };
            let is_silent = at > 0 && random.random_bool(0.03);
            text += &format!("{}w{at} : {ty} {stated} [0.{}]\n", if is_silent { "%silent " } else { "" }, 1 + at % 9);
            words.extend((!is_silent).then(|| format!("w{at}")));
        }
        let dictionary: Dictionary = text.parse().unwrap_or_else(|error| panic!("{text}{error}"));
        let again: Dictionary = dictionary.to_string().parse().unwrap();
        for (word, entries) in dictionary.words() {
            let (word, ty) = (Listed::Word(word.into()), &entries[0].ty);
            assert_eq!(dictionary.overlinks(&word, ty), again.overlinks(&word, ty), "{text}");
        }
        let sentence = dictionary.tokenized(&words).unwrap();
        let all = listed(&sentence, Query::new().best(200).dependencies());
        let mut analyses = Vec::new();
        for parse in &all {
            let found = parse.dependencies.as_deref().unwrap();
            assert_tree(found, parse.types.len(), &text);
            let analysis = (&parse.words, &found.heads, &found.relations, &found.further);
            analyses.extend((!analyses.contains(&analysis)).then_some(analysis));
        }
        if all.len() < 200 {
            assert_eq!(listed(&sentence, Query::new().all().distinct()).len(), analyses.len(), "{text}");
        }
        parses += all.len();
    }
    assert!(parses > 3000, "{parses}");
}
