//! The matcher of tokens, against the language itself.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use underlink_grammars::__private::read_gbnf;
use underlink_grammars::lcfrs::{Grammar, Rule, Symbol};
use underlink_grammars::pregroup::Dictionary;
use underlink_grammars::tokens::{Matcher, Vocabulary};
use underlink_grammars::{Budget, ErrorKind, Weight};

fn rng(case: u64) -> Pcg64 {
    Pcg64::seed_from_u64(case + 100_000 * std::env::var("UNDERLINK_SEED").map_or(0, |seed| seed.parse().unwrap()))
}

fn is_close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() < 1e-7 * (1.0 + a.abs())
}

/// With an end of text as its last token.
fn vocabulary(tokens: &[impl AsRef<[u8]>]) -> Vocabulary {
    Vocabulary::new(tokens.iter().map(Some).chain([None]), &[tokens.len() as u32]).unwrap()
}

fn bytes() -> Vocabulary {
    vocabulary(&Vec::from_iter((0..=255).map(|byte| [byte])))
}

fn matcher(gbnf: &str, vocabulary: &Vocabulary) -> Matcher {
    read_gbnf(gbnf).unwrap().matcher(vocabulary, None, &Budget::default()).unwrap()
}

#[derive(Clone, Copy, Debug)]
enum Part {
    Word(&'static str),
    Name(usize),
}

const NAMES: usize = 4;
type Rules = Vec<(usize, Vec<Part>, f64)>;

fn random_rules(rng: &mut Pcg64) -> Rules {
    let part = |rng: &mut Pcg64| match rng.random_bool(0.5) {
        true => Part::Word(["a", "a", "b", "ab", "é", "a b", ""].choose(rng).unwrap()),
        false => Part::Name(rng.random_range(0..NAMES)),
    };
    let rule = |at: usize| {
        let parts = (0..rng.random_range(0..4)).map(|_| part(rng)).collect();
        (at % NAMES, parts, rng.random_range(0.02..0.2))
    };
    (0..10).map(rule).collect()
}

fn grammar(rules: &Rules, weight: impl Fn(f64) -> Weight) -> Grammar {
    let rule = |(lhs, parts, own): &(usize, Vec<Part>, f64)| {
        let (mut premises, mut symbols) = (Vec::new(), Vec::new());
        for part in parts {
            symbols.push(if let Part::Word(word) = part {
                Symbol::word(word)
            } else {
                Symbol::Variable(premises.len(), 0)
            });
            premises.extend(if let Part::Name(name) = part { Some(["0", "1", "2", "3"][*name]) } else { None });
        }
        Rule::new(&lhs.to_string(), &premises, vec![symbols]).weighted(weight(*own))
    };
    Grammar::new(&["0"], rules.iter().map(rule).collect()).unwrap()
}

/// The weight of the sentences that are `text`, or that start with it, by iterating the equations of every span.
fn brute_force(rules: &Rules, separator: &str, text: &[u8], is_prefix: bool) -> f64 {
    let spanning = |text: &[u8]| {
        let n = text.len();
        let mut inside = vec![vec![vec![0.0; n + 1]; n + 1]; NAMES];
        let span = |inside: &Vec<Vec<Vec<f64>>>, part: Part, i: usize, j: usize| match part {
            Part::Name(name) => inside[name][i][j],
            Part::Word(word) => {
                let (mut spelt, piece) = (separator.bytes().chain(word.bytes()), &text[i..j]);
                let is_open = is_prefix && j == n;
                let begins = piece.iter().all(|&byte| spelt.next() == Some(byte));
                f64::from(begins && (is_open || spelt.next().is_none()))
            }
        };
        for i in (0..=n).rev() {
            for _ in 0..200 {
                let mut rows = vec![vec![0.0; n + 1]; NAMES];
                for (lhs, parts, weight) in rules {
                    let mut row = Vec::from_iter((0..=n).map(|j| if j == i { *weight } else { 0.0 }));
                    for &part in parts {
                        let sum =
                            |j| (i..=j).filter(|&k| row[k] > 0.0).map(|k| row[k] * span(&inside, part, k, j)).sum();
                        row = (0..=n).map(sum).collect();
                    }
                    rows[*lhs].iter_mut().zip(row).for_each(|(sum, term)| *sum += term);
                }
                let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-11 * a;
                let is_stable = rows.iter().zip(&inside).all(|(new, old)| new.iter().zip(&old[i]).all(is_near));
                inside.iter_mut().zip(rows).for_each(|(old, new)| old[i] = new);
                if is_stable {
                    break;
                }
            }
        }
        inside[0][0][n]
    };
    match (text.is_empty() && !separator.is_empty(), is_prefix) {
        (true, true) => spanning(b""),
        (true, false) => spanning(b"") + spanning(separator.as_bytes()),
        (false, _) => spanning(&[separator.as_bytes(), text].concat()),
    }
}

#[test]
fn masks_and_weights_are_those_of_the_language() {
    let (mut steps, mut complete) = (0, 0);
    for case in 0..80 {
        let rng = &mut rng(case);
        let (rules, separator) = (random_rules(rng), *["", "", " ", "a "].choose(rng).unwrap());
        let mut token = |length| Vec::from_iter((0..length).map(|_| *b"aaab \xc3\xa9".choose(rng).unwrap()));
        let mut tokens = Vec::from_iter([2, 2, 2, 3, 3, 4, 5].map(&mut token));
        tokens.extend([&b"a"[..], b"a", b"b", b" ", b"\xc3", b"\xa9", b"\xff", b""].map(Vec::from));
        let start = |grammar: Grammar, memory| {
            grammar.matcher(&vocabulary(&tokens), Some(separator), &Budget::default().memory(memory)).unwrap()
        };
        let mut state = start(grammar(&rules, |own| Weight::new(own).unwrap()), 1 << 30);
        // The same language: with sums that diverge, with weights that no float holds, and with little room to remember.
        let mut others = [
            start(grammar(&rules, |_| Weight::ONE), 1 << 30),
            start(grammar(&rules, |own| Weight::from_ln(-1e4 * own).unwrap()), 1 << 30),
            start(grammar(&rules, |own| Weight::new(own).unwrap()), 1 << 17),
        ];
        let mut text = Vec::new();
        while text.len() < 7 {
            let inside = brute_force(&rules, separator, &text, false);
            let after = |token: &Vec<u8>| brute_force(&rules, separator, &[&text[..], token].concat(), true);
            let expected = Vec::from_iter(tokens.iter().map(after).chain([inside]).map(f64::ln));
            let allowed = Vec::from_iter(expected.iter().map(|&ln| ln > f64::NEG_INFINITY));
            let context = format!("case {case}: {rules:?} {separator:?} {text:?}");
            for state in others.iter().chain([&state]) {
                assert_eq!(
                    (state.allowed().unwrap(), state.is_complete()),
                    (allowed.clone(), inside > 0.0),
                    "{context}"
                );
                for (token, ln) in state.log_weights().unwrap().into_iter().enumerate() {
                    assert_eq!(ln > f64::NEG_INFINITY, allowed[token], "{context}");
                    assert!(is_close(ln, state.advance(token as u32).unwrap().log_prefix()), "{context}");
                }
            }
            let found = state.log_weights().unwrap();
            assert!(found.iter().zip(&expected).all(|(&a, &b)| is_close(a, b)), "{context}\n{found:?}\n{expected:?}");
            let choices =
                Vec::from_iter((0..tokens.len()).filter(|&token| allowed[token] && !tokens[token].is_empty()));
            let Some(&token) = choices.choose(rng) else { break };
            text.extend(&tokens[token]);
            state = state.advance(token as u32).unwrap();
            others = others.map(|other| other.advance(token as u32).unwrap());
            (steps, complete) = (steps + 1, complete + usize::from(state.is_complete()));
        }
    }
    assert!(steps > 150 && complete > 40, "{steps} {complete}");
}

/// Deep stacks and long tokens, for which a mask takes many verdicts, most of them from other states.
#[test]
fn masks_and_weights_agree_with_advancing() {
    for case in 0..60 {
        let rng = &mut rng(case);
        let rules = random_rules(rng);
        let mut token = |length| Vec::from_iter((0..1 + length % 9).map(|_| *b"aab".choose(rng).unwrap()));
        let mut tokens = Vec::from_iter((0..40).map(&mut token));
        tokens.extend(["a", "b", " ", "é"].map(Vec::from));
        let budget = Budget::default();
        let start =
            grammar(&rules, |own| Weight::new(own).unwrap()).matcher(&vocabulary(&tokens), Some(""), &budget).unwrap();
        let mut state = start.clone();
        for step in 0..24 {
            let next = Vec::from_iter((0..=tokens.len() as u32).map(|token| state.advance(token).unwrap()));
            let alive = |state: &Matcher| state.log_prefix() > f64::NEG_INFINITY;
            assert_eq!(state.allowed().unwrap(), Vec::from_iter(next.iter().map(alive)), "case {case}: {rules:?}");
            let weights = state.log_weights().unwrap();
            assert!(
                next.iter().zip(weights).all(|(next, ln)| is_close(next.log_prefix(), ln)),
                "case {case}: {rules:?}"
            );
            let choices = Vec::from_iter(next.into_iter().filter(alive));
            state = choices.choose(rng).filter(|_| step % 6 < 5).unwrap_or(&start).clone();
        }
    }
}

#[test]
fn a_dictionary_has_the_weights_of_its_prefixes() {
    let dictionary: Dictionary = "Zoë : n [0.4]\n\"New York\" : n [0.2]\nsees : n.r s n.l [0.5] | n.r s [0.5]\n\
        old : n n.l [0.3]\noften : s.r s [0.25]\n%unknown n [1e-30]"
        .parse()
        .unwrap();
    let (budget, words) = (Budget::default(), ["old", "New", "York", "sees", "Zoë", "often"]);
    let mut prefix = dictionary.prefix(&budget).unwrap();
    let mut state = dictionary.matcher(&bytes(), None, &budget).unwrap();
    for (at, word) in words.into_iter().enumerate() {
        prefix = prefix.advance(word).unwrap();
        state = state.read(if at > 0 { b" " } else { b"" }).unwrap().read(word.as_bytes()).unwrap();
        assert!(is_close(state.log_prefix(), prefix.log_prefix()) && is_close(state.log_inside(), prefix.log_inside()));
    }
    assert!(state.is_complete() && !state.read(b" ").unwrap().is_complete());
}

#[test]
fn a_class_allows_exactly_its_characters_in_utf8() {
    let rng = &mut rng(0);
    let edges = [0, 0x7f, 0x80, 0x7ff, 0x800, 0xfff, 0x1000, 0xd7ff, 0xe000, 0xffff, 0x1_0000, 0x3_ffff, 0x10_ffff];
    for _ in 0..200 {
        let mut near = || (edges.choose(rng).unwrap() + rng.random_range(-70..70i32)).clamp(0, 0x10_ffff) as u32;
        let (a, b) = (near(), near());
        let range = a.min(b)..=a.max(b);
        let state = matcher(&format!("root ::= [\\U{:08X}-\\U{:08X}]", range.start(), range.end()), &bytes());
        let size = range.clone().count() - (0xd800..0xe000).filter(|code| range.contains(code)).count();
        let first_bytes: f64 = state.log_weights().unwrap().iter().map(|ln| ln.exp()).sum();
        assert!(is_close(first_bytes, size as f64), "{range:?}");
        for character in [a, b, a + 1, b.saturating_sub(1), near(), near()].into_iter().filter_map(char::from_u32) {
            let is_read = state.read(character.to_string().as_bytes()).unwrap().is_complete();
            assert_eq!(is_read, range.contains(&character.into()), "{range:?} {character:?}");
        }
    }
    let any = matcher("root ::= .", &bytes());
    for malformed in [&b"\xc0"[..], b"\xe0\x9f", b"\xed\xa0", b"\xf4\x90", b"\x80", b"\xff"] {
        assert_eq!(any.read(malformed).unwrap().log_prefix(), f64::NEG_INFINITY);
    }
}

#[test]
fn special_tokens_and_the_end_of_text() {
    let vocabulary = Vocabulary::new([Some("a"), None, Some("a"), None], &[2, 3]).unwrap();
    let start = matcher("root ::= \"a\"+", &vocabulary);
    assert_eq!(start.allowed().unwrap(), [true, false, false, false]);
    assert_eq!(start.advance(2).unwrap().allowed().unwrap(), [false; 4]);
    let whole = start.advance(0).unwrap();
    assert_eq!((whole.allowed().unwrap(), whole.bitmask().unwrap()), (vec![true, false, true, true], vec![0b1101]));
    assert_eq!(whole.advance(1).unwrap().log_prefix(), f64::NEG_INFINITY);
    let ended = whole.advance(3).unwrap().advance(2).unwrap();
    assert_eq!((ended.allowed().unwrap(), ended.is_complete()), (vec![false, false, true, true], true));
    assert_eq!(start.advance(4).unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(Vocabulary::new([Some("a")], &[1]).unwrap_err().kind(), ErrorKind::Input);
}

/// A step that grew with the text would keep a frame for each byte, and pass the budget.
#[test]
fn a_long_text_takes_no_room_unless_it_nests() {
    let (vocabulary, small) = (vocabulary(&["a", "aa", "a ", " a"]), Budget::default().memory(1 << 15));
    for gbnf in [
        "root ::= [a ] root | \"\"",
        "root ::= root [a ] | \"\"",
        "root ::= item root nothing | item\nitem ::= [a ]\nnothing ::= \"\"",
        "root ::= (word \" \"?)*\nword ::= letter+\nletter ::= [a-z] | \"a\"",
        "root ::= .* tail\ntail ::= [a ] tail | \"\"",
        "root ::= (tail \"a\" | [a ])*\ntail ::= [a ] tail | \"\"",
    ] {
        let mut state = matcher(gbnf, &vocabulary).with_budget(&small);
        for step in 0..3000 {
            state =
                state.advance(if step % 1000 == 999 { 2 } else { 1 }).unwrap_or_else(|error| panic!("{gbnf}: {error}"));
            assert!(state.allowed().unwrap()[0], "{gbnf}");
        }
    }
    let nested = matcher("root ::= \"a\" root \" \" | \"\"", &vocabulary);
    let deep = nested.read(&[b'a'; 200_000]).unwrap();
    assert_eq!(deep.allowed().unwrap(), [true, true, true, false, false]);
    assert!(deep.read(&[b' '; 200_000]).unwrap().is_complete());
    assert_eq!(nested.with_budget(&small).read(&[b'a'; 200_000]).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn tokenizers_of_hugging_face() {
    let read = |model: &str, decoder: &str| {
        let added = r#"[{"id":3,"content":"</s>","special":true},{"id":5,"content":" a\n","special":false}]"#;
        Vocabulary::from_tokenizer_json(&format!(r#"{{"model":{model},"added_tokens":{added},{decoder}}}"#), &[3])
    };
    let spelt = |vocabulary: Vocabulary| Vec::from_iter((0..6).map(|token| vocabulary.bytes(token).map(Vec::from)));
    let expected = |first: [Option<&[u8]>; 3]| {
        Vec::from_iter(first.into_iter().chain([None, None, Some(&b" a\n"[..])]).map(|bytes| bytes.map(Vec::from)))
    };
    let gpt2 = read(r#"{"vocab":{"Ġa":0,"ĊÃ":1,"ĀġłŃ":2}}"#, r#""decoder":{"type":"ByteLevel"}"#);
    assert_eq!(spelt(gpt2.unwrap()), expected([Some(b" a"), Some(b"\n\xc3"), Some(b"\0\x7f\xa0\xad")]));
    let decoders =
        r#"[{"type":"Replace","pattern":{"String":"▁"},"content":" "},{"type":"ByteFallback"},{"type":"Fuse"}]"#;
    let llama = read(
        r#"{"unk_token":"<unk>","vocab":{"<unk>":0,"<0xC3>":1,"▁é":2}}"#,
        &format!(r#""decoder":{{"type":"Sequence","decoders":{decoders}}}"#),
    );
    assert_eq!(spelt(llama.unwrap()), expected([None, Some(b"\xc3"), Some(" é".as_bytes())]));
    let t5 = read(r#"{"unk_id":0,"vocab":[["?",0],["<0xC3>",0],["▁a",0]]}"#, r#""pre_tokenizer":{"type":"Metaspace"}"#);
    assert_eq!(spelt(t5.unwrap()), expected([None, Some(b"<0xC3>"), Some(b" a")]));
    let bert = read(r#"{"vocab":{"a":0}}"#, r#""decoder":{"type":"WordPiece"}"#).unwrap_err();
    assert!(bert.kind() == ErrorKind::Unsupported && bert.to_string().contains("WordPiece"));
    assert_eq!(
        read(r#"{"vocab":{"a":4000000000}}"#, r#""decoder":{"type":"Fuse"}"#).unwrap_err().kind(),
        ErrorKind::Limit
    );
    assert_eq!(Vocabulary::from_tokenizer_json("[]", &[]).unwrap_err().kind(), ErrorKind::Input);
}
