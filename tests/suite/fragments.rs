//! The English and French fragments in `examples`, and how parses under schemas are shown.

use underlink::report::{Format, write};
use underlink::{Budget, Engine, Grammar, Query};

const ENGLISH: [&str; 2] =
    [include_str!("../../examples/english_metarules.pg"), include_str!("../../examples/english_metarules.tsv")];
const FRENCH: [&str; 2] = [include_str!("../../examples/french.pg"), include_str!("../../examples/french.tsv")];

fn read(text: &str) -> Grammar {
    Grammar::read(text, "pg").unwrap()
}

/// Each sentence has just its number of parses, and none fails for an unknown word.
fn check([dictionary, table]: [&str; 2]) {
    let grammar = read(dictionary);
    let rows: Vec<_> = table.lines().skip(1).map(|row| row.split_once('\t').unwrap()).collect();
    let rejected = rows.iter().filter(|(parses, _)| *parses == "0").count();
    assert!(rejected >= 15 && rows.len() - rejected >= 30);
    for (parses, text) in rows {
        let sentence = grammar.sentence(text).unwrap();
        let answer = sentence.parse(&Query::new().count()).unwrap();
        assert_eq!(answer.count.unwrap().to_string(), parses, "{text}");
        assert!(answer.why.is_none_or(|why| why.unknown.is_empty()), "{text}");
    }
}

#[test]
fn english_sentences_have_their_parses() {
    check(ENGLISH);
}

#[test]
fn french_sentences_have_their_parses() {
    check(FRENCH);
}

#[test]
fn what_the_fragments_generate_parses_again() {
    for [dictionary, _] in [ENGLISH, FRENCH] {
        let grammar = read(dictionary);
        let sentences = grammar.sentences(6, &Budget::default()).unwrap();
        let parses: Vec<_> = sentences.parse(&Query::new().sample(20, 1)).unwrap().parses.collect();
        assert_eq!(parses.len(), 20);
        for parse in parses {
            let words = parse.unwrap().path().unwrap().words.clone();
            assert!(grammar.tokenized(&words).unwrap().parse(&Query::new()).unwrap().accepted, "{words:?}");
        }
    }
}

const SCHEMAS: &str = "\"New York\" : n\n%silent C : n.r s v.l\nsleeps : z\n%metarule z => v";

fn render(format: Format, query: &Query) -> String {
    let mut out = Vec::new();
    assert!(write(&mut out, format, 1, &read(SCHEMAS).sentence("New York sleeps").unwrap(), query).unwrap().unwrap());
    String::from_utf8(out).unwrap()
}

#[test]
fn a_silent_word_is_drawn_in_brackets() {
    for (format, label) in
        [(Format::Text, " [C] "), (Format::Svg, ">[C]<"), (Format::Html, ">[C]<"), (Format::Tikz, "{[C]}")]
    {
        assert!(render(format, &Query::new()).contains(label), "{format:?}");
    }
    let forest = render(Format::Dot, &Query::new());
    assert!(forest.contains(r#""[gap] : n.r s v.l""#) && forest.contains(r#""New : n""#), "{forest}");
}

#[test]
fn on_a_page_each_word_shows_its_own_types() {
    let page = render(Format::Html, &Query::new());
    assert!(page.contains(r#"data-word="5">[C]<"#));
    assert!(page.contains("<template>n\t100\n\nv\t100\n\n\nn.r s v.l\t100</template>"));
    assert!(page.contains("sleeps: line 3, then the metarule on line 4"));
}

#[test]
fn an_engine_that_only_recognises_says_so() {
    assert_eq!(render(Format::Text, &Query::new().engine(Engine::Composition)), "New York sleeps\n  accepted\n\n");
}

#[test]
fn marginals_say_which_word_is_inside_a_phrase() {
    assert!(render(Format::Text, &Query::new().marginals()).contains("  York : (in the phrase above)\n"));
}

#[test]
fn a_slip_is_told_its_cure() {
    for (line, cure) in [("New York : n", "put a phrase in double quotes"), ("he : pi_{3}", "as in `pi_3`")] {
        assert!(Grammar::read(line, "pg").unwrap_err().to_string().contains(cure), "{line}");
    }
}
