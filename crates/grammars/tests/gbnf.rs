//! GBNF, against a plain count of the ways to match.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use underlink_grammars::__private::read_gbnf;
use underlink_grammars::lcfrs::Grammar;
use underlink_grammars::tokens::Vocabulary;
use underlink_grammars::{Budget, Engine, Query, WordLattice};

/// All the characters that the classes below can match.
const ALPHABET: [&str; 3] = ["a", " ", "é"];
const CLASSES: [(&str, &[&str]); 5] = [
    (r#""a""#, &["a"]),
    (r#""\u00e9 ""#, &["é "]),
    (r#""""#, &[""]),
    (r"[a\xE9]", &["a", "é"]),
    (r"[^\x00-\x1f!-`b-è\xEA-\U0010FFFF]", &ALPHABET),
];

/// An expression, and each way to match it.
fn expression(rng: &mut Pcg64, depth: usize) -> (String, Vec<String>) {
    let product =
        |a: &[String], b: &[String]| Vec::from_iter(a.iter().flat_map(|x| b.iter().map(move |y| x.clone() + y)));
    if depth == 0 {
        let (text, matches) = CLASSES.choose(rng).unwrap();
        return (text.to_string(), matches.iter().map(|text| text.to_string()).collect());
    }
    let ((a, of_a), (b, of_b)) = (expression(rng, depth - 1), expression(rng, depth / 2));
    match rng.random_range(0..3) {
        0 if of_a.len() * of_b.len() < 300 => (format!("{a} {b}"), product(&of_a, &of_b)),
        1 if of_a.len() < 7 => {
            let (least, more) = (rng.random_range(0..2), rng.random_range(0..3));
            let powers = std::iter::successors(Some(vec![String::new()]), |power| Some(product(power, &of_a)));
            (format!("({a}){{{least},{}}}", least + more), powers.skip(least).take(more + 1).flatten().collect())
        }
        _ => (format!("( {a} # one\n | {b}\n)"), [of_a, of_b].concat()),
    }
}

fn count(grammar: &Grammar, text: &str, engine: Engine) -> String {
    let sentence = grammar.sentence(text).unwrap();
    sentence.parse(&Query::new().count().engine(engine)).unwrap().count.unwrap().to_string()
}

#[test]
fn every_engine_counts_the_ways_to_match() {
    let seed = std::env::var("UNDERLINK_SEED").map_or(0, |seed| seed.parse().unwrap());
    let (rng, budget) = (&mut Pcg64::seed_from_u64(seed), Budget::default());
    let vocabulary = Vocabulary::new(ALPHABET.map(Some), &[]).unwrap();
    for _ in 0..80 {
        let (gbnf, matches) = expression(rng, 3);
        let read = read_gbnf(&format!("root ::= {gbnf}")).unwrap();
        let grammar = if rng.random_bool(0.5) { read } else { Grammar::from_pmcfg(&read.to_pmcfg()).unwrap() };
        let ways = |test: &dyn Fn(&str) -> bool| matches.iter().filter(|text| test(text)).count();
        let is_count = |ln: f64, count: usize| (ln.exp() - count as f64).abs() < 1e-6;
        for _ in 0..6 {
            let mut text = matches.choose(rng).unwrap().clone();
            text.pop().filter(|_| rng.random_bool(0.6)).into_iter().for_each(|last| text.push(last));
            let whole = ways(&|other| other == text);
            for engine in [Engine::Sweep, Engine::Earley, Engine::Agenda] {
                assert_eq!(count(&grammar, &text, engine), whole.to_string(), "{gbnf} {text:?} {engine}");
                let sentence = grammar.sentence(&text).unwrap();
                let answer = sentence.parse(&Query::new().all().inside().marginals().engine(engine)).unwrap();
                assert!(is_count(answer.log_inside.unwrap(), whole), "{gbnf} {text:?} {engine}");
                assert_eq!(answer.parses.map(Result::unwrap).count(), whole, "{gbnf} {text:?} {engine}");
                assert_eq!(sentence.parse(&Query::new().engine(engine)).unwrap().accepted, whole > 0);
            }
            let prefix = grammar.prefix(&budget).unwrap().advance(&text).unwrap();
            let matcher = grammar.matcher(&vocabulary, None, &budget).unwrap().read(text.as_bytes()).unwrap();
            assert!(is_count(prefix.log_inside(), whole) && is_count(matcher.log_inside(), whole), "{gbnf} {text:?}");
            for (next, ln) in ALPHABET.into_iter().zip(matcher.log_weights().unwrap()) {
                let longer = ways(&|other| other.starts_with(&(text.clone() + next)));
                assert!(is_count(ln, longer) && is_count(prefix.log_next(next), longer), "{gbnf} {text:?} {next:?}");
                assert_eq!(prefix.next().iter().any(|&(word, _)| word == next), longer > 0);
            }
        }
        let all = grammar.lattice(&WordLattice::of_all_words(&ALPHABET, 4, &budget).unwrap(), &budget).unwrap();
        let short = ways(&|text| (1..=4).contains(&text.chars().count()));
        assert_eq!(all.parse(&Query::new().count()).unwrap().count.unwrap().to_string(), short.to_string(), "{gbnf}");
    }
}

#[test]
fn a_large_repetition_is_exact_and_small() {
    for (least, most) in [(0, 127), (0, 128), (130, 130), (1, 193), (129, 321), (8200, 16_500)] {
        let grammar = read_gbnf(&format!("root ::= [ab]{{{least},{most}}}")).unwrap();
        let mut state = grammar.matcher(&Vocabulary::new([Some("a")], &[]).unwrap(), None, &Budget::default()).unwrap();
        for length in 0..=most + 1 {
            let expected = if (least..=most).contains(&length) { 1.0 } else { 0.0 };
            assert!((state.log_inside().exp() - expected).abs() < 1e-6, "{least} {most} {length}");
            assert_eq!(state.allowed().unwrap(), [length < most]);
            state = state.advance(0).unwrap();
        }
    }
    assert!(read_gbnf("root ::= .{0,4000000000}").unwrap().rules().len() < 1500);
    assert_eq!(read_gbnf("root ::= [^a]").unwrap().rules().len(), 1);
}

#[test]
fn what_the_notation_allows() {
    for (gbnf, good, bad) in [
        ("root ::= \"ab\"+ \"c\"* \"d\"?", "ababd", "abb"),
        ("root ::= \"a\"{2,} \"b\"{2} \"c\"{ , 1 }", "aaabb", "abb"),
        ("# list\r\nroot ::=\r\n  a-b |\r\n  \"#\" # mark\r\n\r\na-b ::= [+-] [-a]\r\n", "--", "-b"),
        ("root ::= \"a\"\n  | \"b\" space\nspace ::= | \" \"", "b ", "a "),
        ("root ::= empty \"a\" |\nempty ::=\nother ::= \"b\"", "", "b"),
        (r#"root ::= "\"\\\t\[" [\]\n"] ."#, "\"\\\t[\n😀", "\"\\\t[\n"),
        ("root ::= \"e\u{301}\"", "e\u{301}", "é"),
        ("root ::= [ぁ-ゟ] [^] | [] \"a\"", "あ\0", "a"),
        ("root ::= root \"+\" [0-9] | [0-9]", "1+2+3", "1 +2"),
        ("root ::= \"\"", "", " "),
    ] {
        let grammar = read_gbnf(gbnf).unwrap();
        assert_eq!([good, bad].map(|text| count(&grammar, text, Engine::Auto)), ["1", "0"], "{gbnf}");
    }
    let grammar = read_gbnf("root ::= (digit \",\"?)+\ndigit ::= [0-9]").unwrap();
    assert_eq!(grammar.sentence("1,2").unwrap().best().unwrap().unwrap().to_string(), "(root (digit 1) , (digit 2))");
    let next = read_gbnf("root ::= [一-鿿] | [xy]").unwrap().prefix(&Budget::default()).unwrap();
    assert_eq!(next.next(), [("[\\u4E00-\\u9FFF]", 0.0), ("x", 0.0), ("y", 0.0)]);
}

#[test]
fn a_slip_is_an_error_with_its_place() {
    for (gbnf, place, cause) in [
        ("root ::= \"a\"\n\nb ::= c", (3, 7), "`c` has no rule"),
        ("root ::= \"a\"\nroot ::= \"b\"", (2, 1), "on line 1 too"),
        ("root ::= \"a\"\n \"b\"", (2, 2), "expected a rule"),
        ("root ::= \"a\" b ::= \"b\"", (1, 14), "begin a line"),
        ("root ::= (\"a\"\nb ::= \"b\"", (1, 10), "never closed"),
        ("root ::= \"é", (1, 10), "never closed"),
        ("root ::= \"é\")", (1, 13), "closes nothing"),
        ("root ::= [z-a]", (1, 11), "ends before"),
        ("root ::= [\\d]", (1, 11), "no escape"),
        ("root ::= \"\\x4é\"", (1, 11), "2 hexadecimal"),
        ("root ::= \"\\uD83D\"", (1, 11), "surrogate"),
        ("root ::= 'a'", (1, 10), "double quotes"),
        ("root ::= \"a\"{3,2}", (1, 13), "below its least"),
        ("root ::= \"a\"{99999999999}", (1, 14), "more than"),
        ("root ::= *", (1, 10), "nothing before"),
        ("root ::= <think>", (1, 10), "a token"),
        (&format!("root ::= {}", "(".repeat(9999)), (1, 210), "nested"),
    ] {
        let error = read_gbnf(gbnf).unwrap_err();
        assert!(error.cause().contains(cause) && error.line().zip(error.column()) == Some(place), "{gbnf}: {error}");
    }
    assert!(read_gbnf("start ::= \"a\"").unwrap_err().cause().contains("`root`"));
}
