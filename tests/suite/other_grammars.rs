//! Grammars as other tools write them: treebank PCFGs, `.gr` and JSGF.

use std::fs;

use underlink::format::{GrammarReader, LoadedGrammar};
use underlink::{Grammar, Result, lcfrs};

/// Opens the first of these files, among the others.
fn open(files: &[(&str, &str)]) -> Result<LoadedGrammar> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    GrammarReader::default().open(folder.path().join(files[0].0))
}

fn assert_best(grammar: &lcfrs::Grammar, tree: &str, weight: f64) {
    let words = tree.split(' ').filter(|part| !part.starts_with('(')).map(|word| word.trim_end_matches(')'));
    let best = grammar.tokenized(words).unwrap().best().unwrap().expect(tree);
    assert_eq!(best.to_string(), tree);
    assert!((best.log_weight - weight.ln()).abs() < 1e-9, "{tree}");
}

fn assert_read(files: &[(&str, &str)], tree: &str, weight: f64) {
    let LoadedGrammar { grammar: Grammar::Lcfrs(grammar), warnings, .. } = open(files).unwrap() else { panic!() };
    assert_eq!(warnings, [], "{files:?}");
    assert_best(&grammar, tree, weight);
}

#[test]
fn each_is_read_by_name_and_by_content() {
    let printed = "Grammar with 2 productions (start state = T)\n    S -> '1\\\\/2' 'a\\'\"b'\n    T -> S";
    for (name, text, tree, weight) in [
        ("g.pcfg", printed, "(T (S 1\\/2 a'\"b))", 1.0),
        ("g.cfg", "S -> # A # a price\n# -> '#'\nA -> 'a' # a word", "(S (# #) (A a))", 1.0),
        ("g.cfg", "S -> A B # 1\nA -> 'a' # 2\nB -> # nothing\n# -> 'b'", "(S (A a) (B))", 1.0),
        ("g.pcfg", "S -> '' A|B [0.4] | 'b' [0.6]\n'' -> \"''\" [1]\nA|B -> 'a' [1]", "(S ('' '') (A|B a))", 0.4),
        ("g.gr", "# odds\n3 S a S # more\n1\tS\tb", "(S a (S b))", 0.1875),
        ("g.gr", "1 E { E }\n1 E 0.5\n2 ROOT E =", "(ROOT (E { (E 0.5) }) =)", 0.25),
        ("g.gr", "1 ROOT # CD\n1 # #\n1 CD 9", "(ROOT (# #) (CD 9))", 1.0),
        ("g.pcfg", "1 N -> a\n1 START -> N b", "(START (N a) b)", 1.0),
        ("g.gram", "S -> 'a'", "(S a)", 1.0),
        ("g.gram", "#JSGF V1.0;\ngrammar g;\npublic <a> = /6/ yes | /2f/ no+;", "(a no no)", 0.25),
        ("g.jsgf", "// a note\npublic <a> = \"New York\" {ny} [<b>]; <b> = a/c;", "(a New York (b a/c))", 1.0),
    ] {
        [name, "g.txt"].iter().for_each(|name| assert_read(&[(name, text)], tree, weight));
    }
}

#[test]
fn what_is_not_read_is_named() {
    for (name, text, cause) in [
        ("g.pcfg", "S -> 'yes' [0.5] 'no' [0.5]", "two weights"),
        ("g.pcfg", "S -> N # 1\nN -> 'a' # 0.25\nN -> 'b' # 0.75", "for a weight, write `[0.25]`"),
        ("g.cfg", "S -> # A\nA -> 'a'", "begins a comment"),
        ("g.cfg", "S -> (A) 'b'\nA -> 'a'", "optional part"),
        ("g.cfg", "S -> [A] 'b'\nA -> 'a'", "optional part"),
        ("g.cfg", "S -> A* 'b'\nA -> 'a'", "repeated part"),
        ("g.cfg", "S -> 'b'?", "repeated part"),
        ("g.gr", "1 S -> (A) b\n1 A -> a", "optional part"),
        ("g.gr", "1 N -> {Ida | Aunt Mo}", "alternatives in braces"),
        ("g.gbnf", "# sums\nroot ::= digit+", "`digit` has no rule"),
        ("g.bnf", "<s> ::= a", "a BNF grammar"),
        ("g.lark", "start: \"a\" b\nb: \"b\"+", "Lark grammar"),
        ("g.gram", "#ABNF 1.0;\n$a = b;", "SRGS grammar"),
        ("g.ccg", "# verbs\n:- S, NP\nMia => NP", "CCG lexicon"),
    ] {
        for name in [name, "g.txt"] {
            let said =
                open(&[(name, text)]).map_or_else(|error| error.to_string(), |read| read.warnings[0].to_string());
            assert!(said.contains(cause), "{name}: {text}: {said}");
        }
    }
    assert!(open(&[("g.lark", "start: b\nb: c")]).unwrap_err().cause().contains("Lark"));
}

#[test]
fn jsgf_imports_files_beside_it() {
    let main = "grammar p.a; import <p.b.*>; public <x> = <y> <b.x> <p.c.z>; public <w> = w;";
    let b = "grammar p.b; import <p.a.w>; public <x> = bx <w>; public <y> = <z>; <z> = bz;";
    let files = [("a.gram", main), ("b.gram", b), ("p.c.jsgf", "grammar p.c; public <z> = cz;")];
    assert_read(&files, "(x (y (p.b.z bz)) (p.b.x bx (w w)) (z cz))", 1.0);

    for (imports, b, said) in [
        ("import <b.x>;", "<x> = x;", "a.gram:1: `<b.x>` is no public rule"),
        ("import <b.*>; import <c.*>;", "public <x> = x;", "several grammars"),
        ("import <b.*>;", "\npublic <x> = <q>;", "b.gram:2: `<q>` is neither"),
        ("import <d.*>;", "", "needs `d.gram`"),
        ("import <../b.*>;", "", "names no grammar"),
    ] {
        let main = format!("{imports} public <y> = <x>;");
        let error = open(&[("a.gram", &main), ("b.gram", b), ("c.gram", "public <x> = x;")]).unwrap_err();
        assert!(error.to_string().contains(said), "{error}");
    }
}

#[test]
fn jsgf_names_its_encoding() {
    let bytes: &[u8] = b"#JSGF V1.0 ISO8859-5 ru;\ngrammar g;\npublic <a> = \xd4\xd0;";
    let loaded = GrammarReader::default().stream(bytes, "g").unwrap();
    assert!(loaded.text.contains("да") && loaded.warnings.is_empty());
}

#[test]
fn discodop_starts_from_top() {
    let grammar = lcfrs::Grammar::from_discodop("TOP\tNP\t0\t1\nFRAG\tNP\t0\t1", "Ann\tNP 1").unwrap();
    assert_best(&grammar, "(TOP (NP Ann))", 1.0);
}
