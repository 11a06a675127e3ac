//! Dependencies in JSON, CoNLL-U and pictures, and CoNLL-U as input.

use serde_json::json;

use super::run;

const TOY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/toy.pg");

fn conllu(arguments: &[&str], input: &str) -> String {
    run(&[&["parse", "--format", "conllu"], arguments].concat(), input).out
}

/// These columns of each row, with a space between them.
fn columns(text: &str, wanted: &[usize]) -> Vec<String> {
    let rows = text.lines().filter(|line| line.starts_with(|c: char| c.is_ascii_digit()));
    let rows = rows.map(|row| Vec::from_iter(row.split('\t'))).inspect(|row| assert_eq!(row.len(), 10));
    rows.map(|row| Vec::from_iter(wanted.iter().map(|&column| row[column])).join(" ")).collect()
}

fn comments<'a>(text: &'a str, key: &str) -> Vec<&'a str> {
    text.lines().filter_map(|line| line.strip_prefix("# ")?.strip_prefix(key)?.strip_prefix(" = ")).collect()
}

fn with_dictionary(dictionary: &str, arguments: &[&str], input: &str) -> super::Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.pg");
    std::fs::write(&path, dictionary).unwrap();
    run(&[&["parse", "-g", path.to_str().unwrap()], arguments].concat(), input)
}

/// Rows of CoNLL-U from their first two columns.
fn rows(text: &str) -> String {
    let row = |line: &str| match line.split_once(' ').filter(|_| !line.starts_with('#')) {
        Some((id, form)) => format!("{id}\t{form}\tlemma\tX\t_\t_\t9\tdep\t_\t_\n"),
        None => format!("{line}\n"),
    };
    text.lines().map(row).collect()
}

#[test]
fn a_block_has_the_tree_the_further_arcs_and_the_types() {
    let text = conllu(&["-g", TOY, "the dog that sees Bob runs."], "");
    assert_eq!((comments(&text, "sent_id"), comments(&text, "text")), (vec!["1"], vec!["the dog that sees Bob runs."]));
    assert_eq!(
        columns(&text, &[1, 3, 6, 7, 8, 9]),
        [
            "the DET 2 det 2:det Type=n n.l",
            "dog NOUN 6 nsubj 4:nsubj|6:nsubj Type=n",
            "that PRON 4 nsubj 2:ref|4:nsubj Type=n.r n s.l n",
            "sees VERB 2 acl:relcl 2:acl:relcl Type=n.r s n.l",
            "Bob NOUN 4 obj 4:obj Type=n",
            "runs VERB 0 root 0:root SpaceAfter=No|Type=n.r s",
            ". PUNCT 6 punct 6:punct Type=1",
        ]
    );
}

#[test]
fn each_parse_and_each_failure_has_a_block_of_its_own() {
    let text = conllu(&["-g", TOY, "-k", "2", "--inside"], "fruit flies like bananas\nBob \u{1b}Bob\n");
    assert_eq!(comments(&text, "sent_id"), ["1", "1#2", "2"]);
    assert_eq!(comments(&text, "parse_failure"), ["no parse"]);
    assert_eq!(columns(&text, &[1, 6, 7])[8..], ["Bob 0 root", "\\u{1b}Bob 1 dep"]);
    let total: f64 = comments(&text, "parse_probability").iter().map(|p| p.parse::<f64>().unwrap()).sum();
    assert!((total - 1.0).abs() < 1e-9);

    let odd = r#"{"id":"a b/c","words":["x\ty\n# z",""],"types":["n","n.r s"]}"#;
    let text = conllu(&[], &format!("{odd}\n{{\"words\":[],\"types\":3}}\n"));
    assert_eq!((comments(&text, "sent_id"), comments(&text, "text")), (vec!["a_b_c", "2"], vec!["x y # z _", "_"]));
    assert!(comments(&text, "parse_failure")[0].starts_with("error: <stdin>:2"));
}

#[test]
fn clitics_make_one_token_with_their_host() {
    let dictionary = "Ann, dog : n \n 's : n.r n n.l \n runs : n.r s";
    let text = with_dictionary(dictionary, &["--format", "conllu", "--offsets", "Ann's  dog runs"], "").out;
    assert_eq!(columns(&text, &[0, 1, 9])[..3], ["1-2 Ann's TokenRange=0:5", "1 Ann Type=n", "2 's Type=n.r n n.l"]);
    assert_eq!(comments(&text, "text"), ["Ann's  dog runs"]);
}

#[test]
fn conllu_keeps_its_words_comments_and_multiword_tokens() {
    let input = rows(
        "# newdoc\n# sent_id = a\n# text = Bobs Alice.\n1-2 Bobs\n1 Bob\n2 sees\n2.1 x\n3 Alice\n4 .\n\n1 Bob\n2 runs.",
    );
    let text = conllu(&["-g", TOY], &input);
    assert!(text.starts_with("# newdoc\n# sent_id = a\n# text = Bobs Alice.\n"), "{text}");
    let wanted = ["1-2 Bobs _", "1 Bob 2", "2 sees 0", "3 Alice 2", "4 . 2", "1 Bob 0", "2 runs. 1"];
    assert_eq!(columns(&text, &[0, 1, 6]), wanted);
    assert_eq!(columns(&text, &[9])[3], "SpaceAfter=No|Type=n");
    assert_eq!(conllu(&["-g", TOY], &text), text);

    let records = run(&["parse", "-g", TOY, "--format", "json"], input).records();
    assert_eq!((&records[0]["id"], &records[1]["id"]), (&json!("a"), &json!(2)));
}

#[test]
fn a_bad_block_costs_only_itself() {
    for (bad, cause) in
        [("1 Bob\n3 runs", ":5:1: expected word number 2"), ("1-3 Bobs\n1 Bob", ":4: the sentence ends")]
    {
        let output =
            run(&["parse", "-g", TOY, "--format", "conllu"], rows(&format!("1 Bob\n2 runs\n\n{bad}\n\n1 dog\n2 runs")));
        assert!(output.status == 2 && output.err.contains(cause), "{}", output.err);
        assert_eq!(columns(&output.out, &[1]), ["Bob", "runs", "_", "dog", "runs"]);
    }
}

#[test]
fn only_written_words_have_rows() {
    let dictionary = "\"New York\" : n \n sleep : i \n %silent C : n.r s i.l <x _ y nsubj(_,x) xcomp(_,y)>";
    let text = with_dictionary(dictionary, &["--format", "conllu", "New York sleep"], "").out;
    assert_eq!(columns(&text, &[1, 6, 7, 9]), ["New 3 nsubj Type=n", "York 1 flat _", "sleep 0 root Type=i"]);
}

#[test]
fn a_lattices_parse_has_the_dependencies_of_its_path() {
    let lattice = r#"{"arcs":[[0,1,"the"],[0,1,"old"],[1,2,"dog"],[2,3,"runs"]],"final":[3]}"#;
    let mut found = columns(&conllu(&["-g", TOY, "--all", "--distinct"], lattice), &[0, 1, 7]);
    found.retain(|row| row.starts_with('1'));
    found.sort();
    assert_eq!(found, ["1 old amod", "1 the det"]);
}

#[test]
fn json_has_them_where_overlinks_are_stated_or_on_request() {
    let first = |arguments: &[&str], input| {
        run(&[&["parse", "--format", "json"], arguments].concat(), input).records()[0]["parses"][0].clone()
    };
    let tagged = r#"{"words":["Bob","runs"],"types":["n","n.r s"]}"#;
    let wanted = json!({"heads": [1, null], "relations": ["nsubj", "root"], "further": [], "overlinks": ["_", "x _ nsubj(_,x)"]});
    assert_eq!(
        first(&[], tagged),
        json!({"log_weight": 0.0, "types": ["n", "n.r s"], "links": [[0, 1]], "target": "s"})
    );
    assert_eq!(first(&["--dependencies"], tagged)["dependencies"], wanted);
    assert_eq!(first(&["-g", TOY], "Bob runs")["dependencies"], wanted);
    assert_eq!(first(&["--inside"], tagged)["probability"], 1.0);
}

#[test]
fn a_very_long_sentence_keeps_its_parse() {
    let text = format!("{}dog runs", "old ".repeat(2000));
    let output = run(&["parse", "-g", TOY, "--format", "json"], text.clone());
    let record = &output.records()[0];
    assert_eq!((output.status, &record["warnings"][0]["kind"]), (0, &json!("long-sentence")));
    assert!(record["parses"][0]["types"].is_array() && record["parses"][0].get("dependencies").is_none());
    assert_eq!(comments(&conllu(&["-g", TOY], &text), "parse_failure"), ["the parse has no dependencies"]);
}

#[test]
fn other_formalisms_say_that_they_have_none() {
    let output = run(&["prove", "--dependencies", r"np, np\s => s"], "");
    assert!(output.status == 2 && output.err.contains("need pregroup types"));
}

#[test]
fn they_are_drawn_only_on_request() {
    let draw =
        |arguments: &[&str]| run(&[&["parse", "-g", TOY, "the dog that runs sleeps"], arguments].concat(), "").out;
    for format in ["text", "svg", "tikz", "html"] {
        assert!(draw(&["--format", format, "--dependencies"]).contains("acl:relcl"));
        assert!(!draw(&["--format", format]).contains("acl:relcl"));
    }
}

#[test]
fn learning_weights_keeps_the_overlinks() {
    let folder = tempfile::tempdir().unwrap();
    let learnt = folder.path().join("learnt.pg");
    run(&["train", "-g", TOY, "-o", learnt.to_str().unwrap()], rows("1 the\n2 dog\n3 runs"));
    assert!(std::fs::read_to_string(learnt).unwrap().contains("the : n n.l <x x det(x,_)>"));
}

#[test]
fn eval_counts_every_word_of_a_sentence_with_no_parse_as_wrong() {
    let tree =
        |verb: &str| format!("1\tBob\t_\tPROPN\t_\t_\t2\tnsubj\t_\t_\n2\t{verb}\t_\tVERB\t_\t_\t0\troot\t_\t_\n\n");
    let scores = &run(&["eval", "-g", TOY, "--format", "json"], tree("runs") + &tree("unlisted")).records()[0];
    assert_eq!([&scores["uas"], &scores["las"], &scores["las_ceiling"]], [0.5, 0.5, 1.0]);
}

#[test]
fn an_override_states_overlinks_for_a_model() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.pg");
    std::fs::write(&path, "loves : n.r s n.l <x _ y obj(_,x) nsubj(_,y)>").unwrap();
    let text = conllu(&["-g", "english-small", "--override", path.to_str().unwrap(), "Alice Loves Bob"], "");
    assert_eq!(columns(&text, &[7]), ["obj", "root", "nsubj"]);
}
