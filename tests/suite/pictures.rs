//! Users' text stays text, cups stay under their types, and pages and TikZ say what they should.

use underlink::draw::{Picture, TikzOptions};
use underlink::report::{Format, Report, write};
use underlink::{ErrorKind, Grammar, Query};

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
    assert!(!cyclic.contains(" opacity=\""));

    let many = page(&Grammar::read("S -> S S | 'x'", "cfg").unwrap(), &"x ".repeat(9), Query::new().all().count());
    assert!(many.contains("Parses in all: 1430. There are more"));
    assert_eq!(many.matches("<svg").count(), 1000);
}

/// The items under a heading of the last parse's changes, without their markup.
fn changes(page: &str, heading: &str) -> Vec<String> {
    let list = page.rsplit_once(&format!("<dt>{heading}</dt><dd>")).unwrap().1.split_once("</dd>").unwrap().0;
    let plain = |item: &str| item.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect();
    list.split_terminator("</span> ").map(plain).collect()
}

#[test]
fn a_wire_that_moves_between_the_same_words_has_changed() {
    let grammar = Grammar::read("a : s n.l [2] | s p.l\nb : n | p", "pg").unwrap();
    let moved = page(&grammar, "a b", Query::new().all());
    assert_eq!(changes(&moved, "New"), ["a p.l ∪ p b"]);
    assert_eq!(changes(&moved, "Gone"), ["a n.l ∪ n b"]);
    assert_eq!(moved.matches(r#"<path class="changed""#).count(), 1);
}

#[test]
fn a_wire_that_stays_has_not_changed_though_its_word_has() {
    let grammar = Grammar::read("a : s n.l n.l [2] | s n.l\nb : n\nc : n | 1", "pg").unwrap();
    let page = page(&grammar, "a b c", Query::new().best(2));
    assert_eq!(changes(&page, "Gone"), ["a n.l ∪ n c"]);
    assert!(!page.contains("<dt>New") && !page.contains(r#"<path class="changed""#));
}

#[test]
fn words_that_are_spelt_alike_are_told_apart() {
    let grammar = Grammar::read("%target n\nx : n\nof : n.r n n.l", "pg").unwrap();
    let page = page(&grammar, "x of x of x of x", Query::new().all());
    let (new, gone) = (changes(&page, "New"), changes(&page, "Gone"));
    assert!(new.iter().all(|wire| !gone.contains(wire)), "{new:?} {gone:?}");
    assert!(new.iter().chain(&gone).any(|wire| wire.starts_with("of₁") && wire.ends_with("of₂")), "{new:?} {gone:?}");
}

#[test]
fn a_page_is_headed_by_the_text_as_it_was_typed() {
    let sentence = Grammar::read("do : s s.l\nn't : s", "pg").unwrap().tokenized(["do", "n't"]).unwrap();
    for (text, heading) in [("don't", "don't"), ("", "do n't"), (r#"{"words": []}"#, "do n't")] {
        let mut out = Vec::new();
        Report::new(Format::Html).text(text).write(&mut out, 7, &sentence, &Query::new()).unwrap().unwrap();
        let heading = format!(r##"<section id="7"><h2><a href="#7">7</a> <bdi>{heading}</bdi></h2>"##);
        assert!(String::from_utf8(out).unwrap().contains(&heading), "{text}");
    }
}

#[test]
fn a_page_lists_a_rare_type_only_if_it_is_drawn_or_asked_for() {
    let grammar = Grammar::read("a : s n.l | s p.l [0.0001]\nb : n | p", "pg").unwrap();
    assert!(page(&grammar, "a b", Query::new()).contains("<template>s n.l\t>99.9\t1\n"));
    for query in [Query::new().all(), Query::new().marginals()] {
        assert!(page(&grammar, "a b", query).contains("<template>s n.l\t>99.9\ts p.l\t0.01\n"));
    }
}

#[test]
fn a_page_takes_few_bytes_for_a_word() {
    let grammar = Grammar::read("%target n\nlittle : n n.l | n.r n n.l [0.01]\nmen : n", "pg").unwrap();
    let bytes = |words: usize| page(&grammar, &("little ".repeat(words) + "men"), Query::new()).len();
    assert!(bytes(30) - bytes(10) < 20 * 130, "{}", (bytes(30) - bytes(10)) / 20);
}

fn tikz(grammar: &Grammar, text: &str, options: TikzOptions) -> underlink::Result<String> {
    let (report, mut out) = (Report::new(Format::Tikz).tikz(options), Vec::new());
    report.write(&mut out, 1, &grammar.sentence(text)?, &Query::new())??;
    Ok(String::from_utf8(out).unwrap())
}

#[test]
fn tikz_sets_types_as_papers_do() {
    for (ty, maths) in [
        ("pi3.r", r"$\pi_{3}^{r}$"),
        ("pi3p", r"$\pi_{3p}$"),
        ("π₃", r"$\pi_{3}$"),
        ("n.l.l", r"$n^{\ell \ell}$"),
        ("np_pl", r"$\mathit{np}_{\mathit{pl}}$"),
        ("sigma1_f", r"$\sigma_{1,f}$"),
        ("phi", r"$\varphi$"),
        ("Omega", r"$\Omega$"),
    ] {
        let picture = Picture::diagram(&["w"], &[ty.parse().unwrap()], &[]).unwrap();
        assert!(picture.tikz().contains(maths), "{}", picture.tikz());
        assert!(picture.tikz_with(&TikzOptions::new().verbatim(true)).unwrap().contains(r"{$\mbox{\ttfamily "));
    }
}

#[test]
fn a_branch_past_a_level_turns_down_above_it() {
    let grammar = Grammar::read("S -> 'a' B\nB -> 'b'", "cfg").unwrap();
    let tikz = render(&grammar, &["a", "b"], Format::Tikz);
    assert!(tikz.contains("(n0.south) -- (2, 1.85) -- (n1.north)"), "{tikz}");
    assert!(tikz.contains("(n0.south) -- (n2.north)"), "{tikz}");
}

#[test]
fn a_width_is_a_length_and_nothing_else() {
    for length in ["12cm", " 8.5 in", r"\linewidth", r".5\textwidth"] {
        assert!(TikzOptions::new().width(length).is_ok(), "{length}");
    }
    for length in ["", "12", "0cm", "-1cm", "1.2.3pt", "12px", r"\", r"1cm}\input{x", r"0\linewidth"] {
        assert_eq!(TikzOptions::new().width(length).unwrap_err().kind(), ErrorKind::Input, "{length}");
    }
}

#[test]
fn glosses_go_under_the_written_words() {
    let rules = "\"New York\" : n\n%silent C : n.r s v.l\ndort : v\n! : 1";
    let grammar = Grammar::read(rules, "pg").unwrap();
    let glosses = |items: &[&str]| {
        let tikz = tikz(&grammar, "New York dort !", TikzOptions::new().gloss(items.iter().copied()))?;
        let gloss = |line: &str| Some(line.split_once("[gloss]")?.1.split(['{', '}']).nth(1)?.to_owned());
        underlink::Result::Ok(Vec::from_iter(tikz.lines().filter(|line| line.contains("(w")).map(gloss)))
    };
    let wanted = [Some("N Y".into()), None, Some("sleeps".into()), None];
    assert_eq!(glosses(&["N", "Y", "sleeps"]).unwrap(), wanted);
    assert_eq!(glosses(&["N", "Y", "sleeps", "_"]).unwrap(), wanted);
    let error: underlink::Error = glosses(&["N", "Y"]).unwrap_err();
    assert_eq!(error.cause(), "the gloss has 2 items, and `New York dort !` needs 4, or 3 with no punctuation");
}
