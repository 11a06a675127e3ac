//! Tagged sentences: JSON Lines in which each word comes with its types.

use std::cell::RefCell;
use std::fmt;

use hashbrown::HashMap;
use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::limits::check_words;
use crate::pregroup::{Entry, Order, Overlinks, Sentence, Type};
use crate::text::json::{before_error, json_error};
use crate::text::{at, compose};
use crate::{Error, Result, Weight};
use underlink_core::__private::quote;

/// Reads one line of a `.jsonl` file.
///
/// ```
/// # use underlink_grammars as underlink;
/// let line = r#"{"words": ["Alice", "runs"], "types": ["n", [["n.r s", 0.8], ["n", 0.2]]]}"#;
/// let parse = underlink::format::read_tagged(line)?.best()?.expect("it reduces to s");
/// assert_eq!(parse.log_weight, 0.8f64.ln());
/// # Ok::<(), underlink::Error>(())
/// ```
pub fn read_tagged(line: &str) -> Result<Sentence> {
    read_record(line).map(|(_, sentence)| sentence)
}

#[derive(Deserialize)]
#[serde(expecting = "an object with \"words\" and \"types\"")]
struct Record<'a> {
    id: Option<Box<RawValue>>,
    words: Vec<String>,
    #[serde(borrow)]
    types: Vec<Choices<'a>>,
    target: Option<Choices<'a>>,
    order: Option<Vec<(String, String)>>,
    intra_word: Option<bool>,
    link_weights: Option<Vec<(usize, usize, &'a RawValue)>>,
    log: Option<bool>,
    overlinks: Option<Vec<&'a RawValue>>,
}

/// The `"id"` of a line that is JSON but no sentence.
pub fn read_id(line: &str) -> Option<Box<RawValue>> {
    #[derive(Deserialize)]
    struct Id {
        id: Box<RawValue>,
    }
    serde_json::from_str::<Id>(line).ok().map(|record| record.id)
}

/// The sentence on a line, and its `"id"`.
pub fn read_record(line: &str) -> Result<(Option<Box<RawValue>>, Sentence)> {
    let json = line.trim();
    let quickly = || {
        let (rest, types) = scan_types(json)?;
        build(line, Record { types, ..serde_json::from_str(&rest).ok()? }).ok()
    };
    match quickly() {
        Some(found) => Ok(found),
        None => build(line, serde_json::from_str(json).map_err(|error| at(line, json, typed_error(json, &error)))?),
    }
}

/// Nearly all of a tagger's line is `"types": [[["n", 0.9], …], …]`. This reads that shape alone,
/// at twice the speed of serde, and returns the line without it. Errors are left to serde.
fn scan_types(json: &str) -> Option<(String, Vec<Choices<'_>>)> {
    fn eat(rest: &mut &str, mark: char) -> bool {
        rest.strip_prefix(mark).inspect(|after| *rest = after.strip_prefix(' ').unwrap_or(after)).is_some()
    }
    fn take_while<'a>(rest: &mut &'a str, wanted: impl Fn(u8) -> bool) -> Option<&'a str> {
        let taken;
        (taken, *rest) = rest.split_at_checked(rest.bytes().position(|byte| !wanted(byte))?)?;
        Some(taken)
    }
    #[inline(always)]
    fn list<'a, T>(rest: &mut &'a str, mut element: impl FnMut(&mut &'a str) -> Option<T>) -> Option<Vec<T>> {
        let mut elements = Vec::with_capacity(16);
        while eat(rest, if elements.is_empty() { '[' } else { ',' }) {
            elements.push(element(rest)?);
        }
        (!elements.is_empty() && eat(rest, ']')).then_some(elements)
    }
    let (before, after) = json.split_once("\"types\":")?;
    // Otherwise the key may be one of an inner object, or the end of a longer one.
    if before.get(1..)?.contains('{') || before.ends_with('\\') {
        return None;
    }
    let rest = &mut after.trim_start_matches(' ');
    let types = TYPES.with_borrow_mut(|known| {
        let mut choice = |rest: &mut _| {
            eat(rest, '[').then_some(())?;
            *rest = rest.strip_prefix('"')?;
            let ty = known.read(take_while(rest, |byte| byte != b'"' && byte != b'\\' && byte >= b' ')?).ok()?;
            (eat(rest, '"') && eat(rest, ',')).then_some(())?;
            let number = take_while(rest, |byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'-' | b'+'))?;
            eat(rest, ']').then_some(Choice(ty, Some(number)))
        };
        list(rest, |rest| list(rest, &mut choice).map(Choices))
    })?;
    Some(([before, "\"types\":[]", rest].concat(), types))
}

fn build(line: &str, record: Record<'_>) -> Result<(Option<Box<RawValue>>, Sentence)> {
    check_words(record.words.len())?;
    if record.words.len() != record.types.len() {
        let (words, types) = (record.words.len(), record.types.len());
        return Err(Error::input(format!("\"words\" has {words} elements but \"types\" has {types}")));
    }
    // Numbers are read from their text, so that 1e-400 is not taken for 0.
    let weight = |number: &str| {
        let weight = match (record.log == Some(true)).then(|| number.parse()) {
            Some(Ok(ln)) => Weight::from_ln(ln),
            _ => number.parse(),
        };
        weight.map_err(|error| at(line, number, error))
    };
    let mut entries = Vec::new();
    let weigh = |Choices(choices), entries: &mut Vec<Entry>| {
        choices.into_iter().try_for_each(|Choice(ty, number)| {
            entries.push(Entry::new(ty, number.map_or(Ok(Weight::ONE), weight)?));
            Ok::<_, Error>(())
        })
    };
    let mut sentence = Sentence::new();
    for (word, choices) in record.words.into_iter().zip(record.types) {
        weigh(choices, &mut entries)?;
        sentence.push(if word.is_ascii() { word } else { compose(&word).into_owned() }, entries.drain(..));
    }
    if let Some(choices) = record.target {
        weigh(choices, &mut entries)?;
        sentence.set_targets(entries);
    }
    sentence.set_order(Order::new(record.order.unwrap_or_default())?);
    sentence.set_intra_word(record.intra_word == Some(true));
    let (mut links, mut last) = (record.link_weights.unwrap_or_default(), None);
    links.sort_by_key(|&(left, right, _)| (left, right));
    for (left, right, number) in links {
        if last.replace((left, right)) == Some((left, right)) {
            return Err(at(
                line,
                number.get(),
                Error::input(format!("words {left} and {right} have two link weights")),
            ));
        }
        sentence.set_link_weight(left, right, weight(number.get())?).map_err(|error| at(line, number.get(), error))?;
    }
    record.overlinks.iter().try_for_each(|overlinks| state_overlinks(line, overlinks, &mut sentence))?;
    Ok((record.id, sentence))
}

/// Each word has a string or `null`. A string holds for each of its types that it fits, and must fit one.
fn state_overlinks(line: &str, overlinks: &[&RawValue], sentence: &mut Sentence) -> Result<()> {
    let (words, found) = (sentence.words().len(), overlinks.len());
    if words != found {
        return Err(Error::input(format!("\"words\" has {words} elements but \"overlinks\" has {found}")));
    }
    for (word, json) in overlinks.iter().map(|json| json.get()).enumerate() {
        let expected = |_| at(line, json, Error::input("expected a word's overlinks as a string, or null"));
        let Some(text) = serde_json::from_str::<Option<String>>(json).map_err(expected)? else { continue };
        let read = Vec::from_iter(sentence.entries()[word].iter().map(|entry| Overlinks::read(&entry.ty, &text)));
        if let Some(Err(error)) = read.first().filter(|_| read.iter().all(Result::is_err)) {
            return Err(at(line, json, error.clone()));
        }
        read.into_iter().flatten().try_for_each(|own| sentence.set_overlinks(word, own))?;
    }
    Ok(())
}

fn typed_error(json: &str, error: &serde_json::Error) -> Error {
    TYPE_ERROR.take().map_or_else(|| json_error(json, error), |typed| typed.after(before_error(json, error)))
}

thread_local! {
    static TYPES: RefCell<Known> = RefCell::default();
    /// The typed error behind serde's, which keeps only a message.
    static TYPE_ERROR: RefCell<Option<Error>> = const { RefCell::new(None) };
}

/// A corpus spells the same few types again and again.
#[derive(Default)]
struct Known(HashMap<Box<str>, Type>);

impl Known {
    #[inline]
    fn read(&mut self, text: &str) -> Result<Type> {
        const MOST_TYPES: usize = 10_000;
        const LONGEST_TYPE: usize = 200;
        if let Some(ty) = self.0.get(text) {
            return Ok(ty.clone());
        }
        let ty: Type = text.parse()?;
        if self.0.len() == MOST_TYPES {
            self.0.clear();
        }
        if text.len() <= LONGEST_TYPE {
            self.0.insert(text.into(), ty.clone());
        }
        Ok(ty)
    }
}

fn read_type<E: de::Error>(text: &str) -> Result<Type, E> {
    TYPES.with_borrow_mut(|known| known.read(text)).map_err(|error| {
        TYPE_ERROR.set(Some(Error::new(error.kind(), format!("in the type {}: {}", quote(text), error.cause()))));
        E::custom("bad type")
    })
}

/// `"type"`, or a list of `Choice`.
struct Choices<'a>(Vec<Choice<'a>>);

/// `"type"`, or `["type", weight]`.
struct Choice<'a>(Type, Option<&'a str>);

impl<'de: 'a, 'a> Deserialize<'de> for Choices<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Shape;
        impl<'de> Visitor<'de> for Shape {
            type Value = Choices<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a type, or a list of [type, weight] pairs")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
                Ok(Choices(vec![Choice(read_type(text)?, None)]))
            }

            fn visit_seq<S: SeqAccess<'de>>(self, mut seq: S) -> Result<Self::Value, S::Error> {
                let mut choices = Vec::with_capacity(8);
                while let Some(choice) = seq.next_element()? {
                    choices.push(choice);
                }
                Ok(Choices(choices))
            }
        }
        deserializer.deserialize_any(Shape)
    }
}

impl<'de> Deserialize<'de> for Choice<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Shape;
        impl<'de> Visitor<'de> for Shape {
            type Value = Choice<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a [type, weight] pair")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
                Ok(Choice(read_type(text)?, None))
            }

            fn visit_seq<S: SeqAccess<'de>>(self, mut seq: S) -> Result<Self::Value, S::Error> {
                match (seq.next_element()?, seq.next_element()?, seq.next_element::<de::IgnoredAny>()?) {
                    (Some(Choice(ty, None)), Some(weight), None) => Ok(Choice(ty, Some(RawValue::get(weight)))),
                    _ => Err(de::Error::custom("expected a [type, weight] pair")),
                }
            }
        }
        deserializer.deserialize_any(Shape)
    }
}
