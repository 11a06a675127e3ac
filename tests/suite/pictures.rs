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
        has(Format::Tikz, r"{{<}b{>}\&\symbol{34}\%\symbol{92}\symbol{92}u");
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
