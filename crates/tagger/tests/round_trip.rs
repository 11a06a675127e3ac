//! From a tree to a parse, and back to a tree.

use std::io::Cursor;

use rand::RngExt;
use rand::seq::IndexedRandom;
use underlink_core::__private::random;
use underlink_grammars::pregroup::Sentence;
use underlink_grammars::text::Lines;
use underlink_tagger::corpus::{Example, read_corpus};

/// From `form/POS/head/relation …`, where a fifth part is an enhanced arc, and a word in "wh" is a relative one.
fn example(short: &str) -> Example {
    let row = |(word, id): (&str, usize)| {
        let parts: Vec<_> = word.split('/').chain(["_"]).collect();
        let [form, pos, head, relation, further, ..] = parts[..] else { panic!("{word}") };
        let features = if form.starts_with("wh") { "PronType=Rel" } else { "_" };
        format!("{id}\t{form}\t_\t{pos}\t_\t{features}\t{head}\t{relation}\t{further}\t_\n")
    };
    let text: String = short.split_whitespace().zip(1..).map(row).collect();
    read_corpus(Lines::new(Cursor::new(text)).unwrap()).next().unwrap().unwrap()
}

#[test]
fn constructions_come_back_with_their_further_arcs() {
    for (tree, further) in [
        ("Ida/PROPN/3/nsubj Lee/PROPN/1/flat naps/VERB/0/root ./PUNCT/3/punct", ""),
        ("very/ADV/2/advmod old/ADJ/3/amod figs/NOUN/0/root in/ADP/5/case jars/NOUN/3/nmod", ""),
        ("where/ADV/0/root is/AUX/1/cop Ida/PROPN/1/nsubj", ""),
        ("who/PRON/0/root is/AUX/1/cop it/PRON/1/nsubj for/ADP/1/case", ""),
        ("who/PRON/5/nsubj do/AUX/4/aux you/PRON/4/nsubj say/VERB/0/root lost/VERB/4/ccomp", ""),
        ("what/PRON/4/obl did/AUX/4/aux Ida/PROPN/4/nsubj sit/VERB/0/root on/ADP/1/case", ""),
        ("figs/NOUN/0/root which/PRON/4/obj Ida/PROPN/4/nsubj ate/VERB/1/acl:relcl", "obj(ate,figs) ref(figs,which)"),
        ("figs/NOUN/0/root/3:obj Ida/PROPN/3/nsubj ate/VERB/1/acl:relcl", "obj(ate,figs)"),
        ("figs/NOUN/0/root/4:nsubj Ida/PROPN/3/nsubj said/VERB/1/acl:relcl rot/VERB/3/ccomp", "nsubj(rot,figs)"),
        (
            "huts/NOUN/0/root in/ADP/3/case which/PRON/5/obl we/PRON/5/nsubj nap/VERB/1/acl:relcl",
            "obl(nap,huts) ref(huts,which)",
        ),
        ("Ida/PROPN/2/nsubj hopes/VERB/0/root to/PART/4/mark nap/VERB/2/xcomp", "nsubj(nap,Ida)"),
        ("Ida/PROPN/2/nsubj told/VERB/0/root Lee/PROPN/2/obj to/PART/5/mark nap/VERB/2/xcomp", "nsubj(nap,Lee)"),
        (
            "Ida/PROPN/2/nsubj buys/VERB/0/root and/CCONJ/5/cc Lee/PROPN/5/nsubj eats/VERB/2/conj figs/NOUN/2/obj",
            "obj(eats,figs)",
        ),
        (
            "Ida/PROPN/2/nsubj ran/VERB/0/root for/ADP/6/case and/CCONJ/5/cc won/VERB/2/conj office/NOUN/2/obl",
            "nsubj(won,Ida) obj(won,office)",
        ),
        ("Ida/PROPN/4/nsubj and/CCONJ/3/cc Lee/PROPN/1/conj nap/VERB/0/root", "nsubj(nap,Lee)"),
    ] {
        let example = example(tree);
        let (own, found) = (example.treebank().unwrap(), example.round_trip().unwrap());
        assert_eq!((&found.heads, &found.relations), (&own.heads, &own.relations), "{tree}");
        let words = &example.words;
        let arcs =
            found.further.iter().map(|arc| format!("{}({},{})", arc.relation, words[arc.head], words[arc.dependent]));
        assert_eq!(Vec::from_iter(arcs).join(" "), further, "{tree}");
    }
}

#[test]
fn any_tree_has_a_parse_and_comes_back_as_a_tree() {
    let forms = ["a", "who", ",", ".", "\""];
    let classes = ["NOUN", "VERB", "VERB", "AUX", "ADP", "DET", "PRON", "ADJ", "ADV", "PUNCT", "PART"];
    let relations = "nsubj nsubj obj obj iobj obl case mark cop aux conj conj cc punct det amod advmod acl:relcl ccomp \
        xcomp nmod fixed flat advcl expl parataxis";
    let (relations, mut random) = (Vec::from_iter(relations.split_whitespace()), random(0, 0));
    for _ in 0..3000 {
        let count = random.random_range(1..12);
        // Each word hangs from one that is nearer the root in the text.
        let root = random.random_range(0..count);
        let word = |at: usize| {
            let nearer = Vec::from_iter((0..count).filter(|other: &usize| other.abs_diff(root) < at.abs_diff(root)));
            let head = nearer.choose(&mut random).map_or(0, |head| head + 1);
            let further = format!("{}:{}", random.random_range(1..=count), ["obj", "nsubj"][at % 2]);
            let [form, class, relation] =
                [&forms[..], &classes, &relations].map(|all| all.choose(&mut random).unwrap());
            format!("{form}/{class}/{head}/{relation}/{further}")
        };
        let tree = Vec::from_iter((0..count).map(word)).join(" ");
        let example = example(&tree);

        let (parse, mut sentence) = (example.analysis.as_ref().unwrap(), Sentence::new());
        parse.types.iter().for_each(|ty| sentence.push("", [ty.clone().into()]));
        sentence.set_targets([parse.target.clone().into()]);
        assert!(sentence.best().unwrap().is_some(), "{tree}");

        let heads = example.round_trip().unwrap().heads;
        let reaches_root = |word| std::iter::successors(Some(word), |&at| heads[at]).nth(count).is_none();
        assert!(heads.iter().flatten().count() == count - 1 && (0..count).all(reaches_root), "{tree}");
    }
}
