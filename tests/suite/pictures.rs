//! Users' text stays text, and cups stay under their types.

use underlink::report::{Format, write};
use underlink::{Grammar, Query};

fn render(grammar: &Grammar, words: &[&str], format: Format) -> String {
    let mut out = Vec::new();
    assert!(write(&mut out, format, 1, &grammar.tokenized(words).unwrap(), &Query::new()).unwrap().unwrap());
    String::from_utf8(out).unwrap()
}

#[test]
fn markup_in_words_is_escaped() {
    const WORD: &str = "<b>&\"%\\\u{1b}";
    let pregroup = Grammar::read("%unknown s", "pg").unwrap();
    let tree = Grammar::read(&format!("S -> '{WORD}'"), "cfg").unwrap();
    for grammar in [pregroup, tree] {
        let has = |format, text: &str| assert!(render(&grammar, &[WORD], format).contains(text), "{format:?}");
        has(Format::Text, r#"<b>&"%\\u{1b}"#);
        has(Format::Json, r#"<b>&\"%\\\u001b"#);
        has(Format::Svg, r">&lt;b&gt;&amp;&quot;%\\u{1b}<");
        has(Format::Html, r">&lt;b&gt;&amp;&quot;%\\u{1b}<");
        has(
            Format::Tikz,
            r"{{\ttfamily\upshape\symbol{60}}b{\ttfamily\upshape\symbol{62}}\&{\ttfamily\upshape\symbol{34}}\%{",
        );
        has(Format::Dot, r#"<b>&amp;\"%\\\\u{1b}"#);
    }
}

#[test]
fn wide_and_combining_characters_keep_their_columns() {
    let grammar = Grammar::read("子猫達 : n\nq\u{323}\u{307} : n.r s", "pg").unwrap();
    let text = render(&grammar, &["子猫達", "q\u{323}\u{307}"], Format::Text);
    assert_eq!(
        text.lines().take(3).collect::<Vec<_>>(),
        ["子猫達    q\u{323}\u{307}", "  n     n.r s", "  ╰──────╯  │"]
    );
}

fn page(grammar: &Grammar, sentence: &str, query: Query) -> String {
    let mut out = Vec::new();
    assert!(write(&mut out, Format::Html, 1, &grammar.sentence(sentence).unwrap(), &query).unwrap().unwrap());
    String::from_utf8(out).unwrap()
}

#[test]
fn a_page_compares_draws_with_the_best_parse() {
    let grammar =
        Grammar::read("S -> A [0.4] | B [0.35] | C [0.25]\nA -> 'x' [1]\nB -> 'x' [1]\nC -> 'x' [1]", "pcfg").unwrap();
    for seed in 0..8 {
        let page = page(&grammar, "x", Query::new().sample(1, seed));
        assert_eq!(page.contains("<dt>Gone</dt><dd><span>A [x]"), !page.contains("probability 40%"));
    }
}

#[test]
fn a_page_says_what_it_leaves_out() {
    let cyclic = page(&Grammar::read("S -> S | 'x'", "cfg").unwrap(), "x", Query::new().best(2));
    assert!(cyclic.contains("No probabilities are shown") && cyclic.contains("<b>2</b> weight 1<"));
    assert!(!cyclic.contains("style=\"--strength"));

    let many = page(&Grammar::read("S -> S S | 'x'", "cfg").unwrap(), &"x ".repeat(9), Query::new().all().count());
    assert!(many.contains("Parses in all: 1430. There are more"));
    assert_eq!(many.matches("<svg").count(), 1000);
}
