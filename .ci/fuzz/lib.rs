//! What each fuzz target does: it reads its input, and uses what it read in every way.

use std::io::{Cursor, sink};
use std::time::Duration;

use underlink::corpus::Reader;
use underlink::format::{GrammarReader, LatticeReader, Layout, Lines, read_lattice, read_openfst, read_tagged};
use underlink::report::{self, Format};
use underlink::tagger::{Model, read_corpus};
use underlink::tokens::Vocabulary;
use underlink::{Budget, Engine, Grammar, Query, Sentence, WordLattice, lcfrs, pregroup};

fn exercise(sentence: &Sentence) {
    let query = Query::new().why().budget(Budget::default().memory(16 << 20).timeout(Duration::from_millis(50)));
    let write = |format, query: Query| report::write(&mut sink(), format, 1, sentence, &query).unwrap().ok();
    let accepted = write(Format::Text, query.clone().best(3).count().inside().entropy().marginals());
    for &engine in Engine::ALL {
        let other = write(Format::Json, query.clone().engine(engine));
        assert!(accepted.is_none() || other.is_none() || accepted == other, "{engine} disagrees");
    }
    write(Format::Svg, query.clone().sample(2, 0));
    write(Format::Tikz, query.clone());
    write(Format::Dot, query.clone());
    write(Format::Conllu, query.clone().best(2).dependencies());
    let _ = sentence.reduct(&query).map(|reduct| reduct.to_file());
}

fn parse(grammar: &Grammar, text: &str) {
    grammar.sentence(text).iter().for_each(exercise);
}

/// The first line is a sentence, and the rest is a grammar.
pub fn grammar(text: &str, extension: &str) {
    let (sentence, rest) = text.split_once('\n').unwrap_or(("", text));
    let Ok(grammar) = Grammar::read(rest, extension) else { return };
    grammar.warnings();
    parse(&grammar, sentence);
    let budget = Budget::default().memory(16 << 20).timeout(Duration::from_millis(50));
    let _ =
        grammar.prefix(&budget).and_then(|prefix| prefix.read(sentence, false)).map(|(state, _)| state.next().len());
    let _ = follow(&grammar, &Vocabulary::new(sentence.as_bytes().chunks(2).map(Some), &[]).unwrap(), &budget);
    if let Grammar::Lcfrs(rules) = &grammar {
        let _ = rules.analyze(&budget);
    }
    if let Ok(written) = grammar.to_text(extension) {
        Grammar::read(&written, extension).unwrap();
    }
}

/// Reads the first tokens in their order. Masks and weights must agree.
fn follow(grammar: &Grammar, vocabulary: &Vocabulary, budget: &Budget) -> underlink::Result<()> {
    let mut state = grammar.matcher(vocabulary, None, budget)?;
    for token in 0..vocabulary.len().min(8) {
        let weighed = state.log_weights()?.into_iter().map(|ln| ln > f64::NEG_INFINITY);
        assert!(weighed.eq(state.allowed()?));
        state = state.advance(token as u32)?;
    }
    Ok(())
}

/// A `tokenizer.json`.
pub fn tokenizer(text: &str) {
    let Ok(vocabulary) = Vocabulary::from_tokenizer_json(text, &[0]) else { return };
    follow(&Grammar::read("root ::= .*", "gbnf").unwrap(), &vocabulary, &Budget::default()).unwrap();
}

/// As [`grammar`], with the format found from the text, and with the search for slips.
pub fn any_grammar(text: &str) {
    let (sentence, rest) = text.split_once('\n').unwrap_or(("", text));
    GrammarReader::default().read(rest).into_iter().for_each(|loaded| parse(&loaded.grammar, sentence));
}

/// As [`grammar`], for rustomata's CFG.
pub fn rustomata(text: &str) {
    grammar(&format!("{text}\ninitial: [S]"), "cfg");
}

/// A sentence, rules and a lexicon, with `@@` before each of the last two.
pub fn discodop(text: &str) {
    if let [sentence, rules, lexicon] = text.split("@@").collect::<Vec<_>>()[..] {
        lcfrs::Grammar::from_discodop(rules, lexicon)
            .into_iter()
            .for_each(|read| parse(&Grammar::Lcfrs(read), sentence));
    }
}

pub fn tagged(text: &str) {
    read_tagged(text).map(Sentence::Pregroup).iter().for_each(exercise);
}

pub fn types(text: &str) {
    if let Ok(ty) = text.parse::<pregroup::Type>() {
        assert_eq!(ty.as_str().parse(), Ok(ty.clone()));
    }
    text.parse().map(Sentence::Pregroup).iter().for_each(exercise);
}

pub fn sequent(text: &str) {
    text.parse().map(Sentence::Lambek).iter().for_each(exercise);
}

pub fn english(text: &str) {
    assert!(underlink::tagger::tokenize(text).iter().all(|token| !token.is_empty()));
    Model::english().unwrap().sentence(&text.chars().take(40).collect::<String>()).unwrap();
}

/// This also fuzzes the decoding that every file goes through.
pub fn corpus(bytes: &[u8]) {
    Lines::new(Cursor::new(bytes.to_vec())).into_iter().flat_map(read_corpus).take(20).for_each(drop);
}

fn lines(bytes: impl Into<Vec<u8>>) -> Option<Lines> {
    Lines::new(Cursor::new(bytes.into())).ok()
}

/// The first byte picks the encoding that is named, if any.
pub fn encoding(bytes: &[u8]) {
    const NAMES: [&str; 8] = ["", "", "utf-8", "utf-16le", "windows-1251", "shift_jis", "gbk", "iso-2022-jp"];
    let Some((&choice, rest)) = bytes.split_first() else { return };
    let named = NAMES[usize::from(choice) % NAMES.len()].parse().ok();
    for (_, line) in Lines::new_as(Cursor::new(rest.to_vec()), named).into_iter().flatten().take(1000).flatten() {
        assert!(!line.contains(['\n', '\r']));
    }
}

fn records(layout: &Layout, text: &str) {
    for record in lines(text).and_then(|lines| layout.read(lines).ok()).into_iter().flatten().take(100).flatten() {
        record.warnings(None, &Budget::default());
        record.failure_to_conllu(1, &underlink::text::tokenize(&record.text), "none");
        assert!(record.offsets(&underlink::text::tokenize(&record.text)).is_some());
        let _ = read_tagged(&record.text).map_err(|error| record.place(error));
    }
}

/// The first line is the column, and the rest is a table.
pub fn table(text: &str) {
    let (column, rest) = text.split_once('\n').unwrap_or(("", text));
    for split in [false, true] {
        records(&Layout::default().column(column.parse().ok()).split(split), rest);
    }
}

/// The input is what follows the first object of an array.
pub fn json_array(text: &str) {
    records(&Layout::default(), &format!(r#"[{{"words":["a"],"types":["s"]}},{text}"#));
}

fn examples(reader: Reader, text: &str) {
    let Some(mut examples) = lines(text).map(|lines| reader.read(lines)) else { return };
    for example in examples.by_ref().take(20).flatten() {
        assert_eq!(example.words.len(), example.types.len());
        example.tagged(true);
        assert!(example.round_trip().is_none_or(|own| own.heads.iter().filter(|head| head.is_none()).count() == 1));
    }
    examples.warnings();
}

/// The input is what follows the root of a derivation.
pub fn auto(text: &str) {
    examples(Reader::default(), &format!("ID=1\n(<T S 0 2> {text}"));
}

/// Spaces stand for tabs.
pub fn columns(text: &str) {
    examples(Reader::default().plain_nouns(true), &text.replace(' ', "\t"));
}

/// The input is read as it is, and as a tree with four bytes a word, since few texts are trees.
pub fn conllu(bytes: &[u8]) {
    const FORMS: &str = "a who that and , 's n't is to . - ( ) not by";
    const TAGS: &str = "NOUN VERB AUX ADP DET PRON ADJ ADV CCONJ SCONJ PUNCT PART PROPN NUM X";
    const FEATURES: &str = "_ PronType=Rel PronType=Int VerbForm=Fin";
    const RELATIONS: &str = "nsubj obj iobj obl case mark cop aux conj cc punct det amod advmod acl:relcl ccomp xcomp \
        nmod:poss fixed flat compound advcl expl parataxis appos csubj dep dobj prep pobj pcomp attr mwe";
    let pick = |list: &'static str, byte: u8| list.split(' ').cycle().nth(byte.into()).unwrap();
    let row = |(before, &[form, tag, head, relation]): (usize, &[u8; 4])| {
        // Each word's head is nearer the middle, so there is no cycle.
        let (length, root) = (bytes.len() / 4, bytes.len() / 8);
        let nearer: Vec<usize> = (0..length).filter(|other| other.abs_diff(root) < before.abs_diff(root)).collect();
        let (head, relation) = match nearer.len() {
            0 => (0, "root"),
            count => (nearer[usize::from(head) % count] + 1, pick(RELATIONS, relation)),
        };
        let (features, space) = (pick(FEATURES, tag >> 4), pick("_ SpaceAfter=No", form >> 7));
        let (form, tag) = (pick(FORMS, form), pick(TAGS, tag));
        format!("{}\t{form}\t_\t{tag}\t_\t{features}\t{head}\t{relation}\t_\t{space}\n", before + 1)
    };
    let tree: String = bytes.as_chunks().0.iter().enumerate().map(row).collect();
    records(&Layout::default(), &format!("{tree}{}", String::from_utf8_lossy(bytes)));
    for reader in [Reader::default(), Reader::default().retokenize(true)] {
        examples(reader, &tree);
        examples(reader, &format!("1\ta\t_\tX\t_\t_\t0\troot\t_\t_\n{}", String::from_utf8_lossy(bytes)));
    }
}

/// The input is a list of changes to a good model, whose checksum is then mended.
pub fn model(bytes: &[u8]) {
    const BODY: usize = 28;
    let _ = Model::from_bytes(bytes);
    let stored: [&[u8]; 3] = [
        include_bytes!("../../tests/cases/format-1.model"),
        include_bytes!("../../tests/cases/format-2.model"),
        include_bytes!("../../tests/cases/format-3.model"),
    ];
    let mut file = stored[bytes.len() / 3 % 3].to_vec();
    bytes
        .as_chunks()
        .0
        .iter()
        .for_each(|&[high, low, byte]| file[BODY + usize::from(high % 64) * 256 + usize::from(low)] = byte);
    let sum = crc32fast::hash(&file[BODY..]);
    file[BODY - 4..BODY].copy_from_slice(&sum.to_le_bytes());
    Model::from_bytes(&file).into_iter().for_each(|model| parse(&Grammar::Model(model), "Ann feeds Bob"));
}

/// Parses a lattice under a dictionary, a CFG with a cycle and an empty rule, and an LCFRS.
fn parse_lattice(lattice: underlink::Result<WordLattice>) {
    let Ok(lattice) = lattice else { return };
    for (text, extension) in [
        ("a : n | n n.l\nb : n.r s | 1", "pg"),
        ("S -> S S [0.2] | A 'b' [0.3] | A [0.1]\nA -> 'a' [0.5] | S [0.1] | [0.1]", "pcfg"),
        ("initial: [S]\nS -> [[Var 0 0, Var 0 1]] (A)\nA -> [[T a], [T b]] ()", "pmcfg"),
    ] {
        Grammar::read(text, extension).unwrap().lattice(&lattice).iter().for_each(exercise);
    }
}

pub fn lattice(text: &str) {
    parse_lattice(read_lattice(text));
    parse_lattice(read_lattice(&format!("{{\"final\":[1],\"arcs\":[[0,1,\"a\"],{text}]}}")));
}

fn parse_lattices(text: &str, reader: &LatticeReader) {
    let Some(mut lines) = lines(text) else { return };
    LatticeReader::recognises(&mut lines);
    reader.read(lines).take(5).for_each(|record| parse_lattice(record.lattice));
}

/// Kaldi's archives and k2's text, with and without options.
pub fn kaldi(text: &str) {
    let symbols = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/kaldi/words.txt");
    let reader = LatticeReader::default().vocabulary(|word| word.len() == 1);
    parse_lattices(text, &reader.clone().transducer(text.len().is_multiple_of(2)));
    parse_lattices(text, &reader.clone().symbols(symbols).unwrap().acoustic_scale(0.0).unwrap());
    parse_lattices(text, &reader);
}

pub fn slf(text: &str) {
    parse_lattices(text, &LatticeReader::default());
    parse_lattices(&format!("N=2 L=1\nI=0\nI=1 W=a\nJ=0 S=0 E=1 {text}"), &LatticeReader::default());
}

pub fn openfst(text: &str) {
    parse_lattice(read_openfst(text));
}
