//! What each fuzz target does: it reads its input, and uses what it read in every way.

use std::io::{Cursor, sink};
use std::time::Duration;

use underlink::format::{Lines, read_tagged};
use underlink::report::{self, Format};
use underlink::tagger::{Model, read_corpus};
use underlink::{Budget, Engine, Grammar, Query, Sentence, lcfrs, pregroup};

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
    let _ = sentence.reduct(&query).map(|reduct| reduct.to_file());
}

fn parse(grammar: &Grammar, text: &str) {
    grammar.sentence(text).iter().for_each(exercise);
}

/// The first line is a sentence, and the rest is a grammar.
pub fn grammar(text: &str, extension: &str) {
    let (sentence, rest) = text.split_once('\n').unwrap_or(("", text));
    let Ok(grammar) = Grammar::read(rest, extension) else { return };
    parse(&grammar, sentence);
    if let Ok(written) = grammar.to_text(extension) {
        Grammar::read(&written, extension).unwrap();
    }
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

/// The input is a list of changes to a good model, whose checksum is then mended.
pub fn model(bytes: &[u8]) {
    const BODY: usize = 28;
    let _ = Model::from_bytes(bytes);
    let mut file = include_bytes!("../../tests/cases/format-1.model").to_vec();
    bytes
        .as_chunks()
        .0
        .iter()
        .for_each(|&[high, low, byte]| file[BODY + usize::from(high % 64) * 256 + usize::from(low)] = byte);
    let sum = crc32fast::hash(&file[BODY..]);
    file[BODY - 4..BODY].copy_from_slice(&sum.to_le_bytes());
    Model::from_bytes(&file).into_iter().for_each(|model| parse(&Grammar::Model(model), "Ann feeds Bob"));
}
