//! Tagged sentences: JSON Lines in which each word comes with its types.

use std::cell::RefCell;
use std::fmt;

use hashbrown::{HashMap, HashSet};
use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::lines::at;
use crate::error::quote;
use crate::limits::check_words;
use crate::pregroup::{Entry, Order, Sentence, Type};
use crate::words::compose;
use crate::{Error, Result, Weight};

/// Reads one line of a `.jsonl` file.
///
/// ```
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
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    words: Vec<String>,
    types: Vec<Choices<'a>>,
    target: Option<Choices<'a>>,
    order: Option<Vec<(String, String)>>,
    intra_word: Option<bool>,
    link_weights: Option<Vec<(usize, usize, &'a RawValue)>>,
    log: Option<bool>,
}

/// The `"id"` of a line that is JSON but no sentence.
pub(crate) fn read_id(line: &str) -> Option<&RawValue> {
    #[derive(Deserialize)]
    struct Id<'a> {
        #[serde(borrow)]
        id: &'a RawValue,
    }
    serde_json::from_str::<Id>(line).ok().map(|record| record.id)
}

/// The sentence on a line, and its `"id"`.
pub(crate) fn read_record(line: &str) -> Result<(Option<&RawValue>, Sentence)> {
    let json = line.trim();
    let record: Record = serde_json::from_str(json).map_err(|error| at(line, json, json_error(json, &error)))?;
    check_words(record.words.len())?;
    if record.words.len() != record.types.len() {
        let (words, types) = (record.words.len(), record.types.len());
        return Err(Error::input(format!("\"words\" has {words} elements but \"types\" has {types}")));
    }
    // Numbers are read from their text, so that 1e-400 is not taken for 0.
    let weight = |number: &RawValue| {
        let weight = match (record.log, number.get().parse::<f64>()) {
            (Some(true), Ok(ln)) => Weight::from_ln(ln),
            _ => number.get().parse(),
        };
        weight.map_err(|error| at(line, number.get(), error))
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
    let mut seen = HashSet::new();
    for (left, right, number) in record.link_weights.unwrap_or_default() {
        if !seen.insert((left, right)) {
            return Err(at(
                line,
                number.get(),
                Error::input(format!("words {left} and {right} have two link weights")),
            ));
        }
        sentence.set_link_weight(left, right, weight(number)?).map_err(|error| at(line, number.get(), error))?;
    }
    Ok((record.id, sentence))
}

fn json_error(json: &str, error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let cause: String =
        message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).chars().take(300).collect();
    let before = (0..error.column()).rev().find_map(|end| json.get(..end)).unwrap_or("");
    let error = match TYPE_ERROR.take() {
        Some(error) => error,
        None if error.is_data() => Error::input(cause),
        None => Error::input(format!("this is not JSON: {cause}")),
    };
    error.after(before)
}

thread_local! {
    /// A corpus spells the same few types again and again.
    static TYPES: RefCell<HashMap<Box<str>, Type>> = RefCell::default();
    /// The typed error behind serde's, which keeps only a message.
    static TYPE_ERROR: RefCell<Option<Error>> = const { RefCell::new(None) };
}

fn read_type<E: de::Error>(text: &str) -> Result<Type, E> {
    const MOST_TYPES: usize = 10_000;
    const LONGEST_TYPE: usize = 200;
    TYPES.with_borrow_mut(|types| {
        if let Some(ty) = types.get(text) {
            return Ok(ty.clone());
        }
        let ty: Type = text.parse().map_err(|error: Error| {
            TYPE_ERROR.set(Some(Error::new(error.kind(), format!("in the type {}: {}", quote(text), error.cause()))));
            E::custom("bad type")
        })?;
        if types.len() == MOST_TYPES {
            types.clear();
        }
        if text.len() <= LONGEST_TYPE {
            types.insert(text.into(), ty.clone());
        }
        Ok(ty)
    })
}

/// `"type"`, or a list of `Choice`.
struct Choices<'a>(Vec<Choice<'a>>);

/// `"type"`, or `["type", weight]`.
struct Choice<'a>(Type, Option<&'a RawValue>);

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
                    (Some(Choice(ty, None)), Some(weight), None) => Ok(Choice(ty, Some(weight))),
                    _ => Err(de::Error::custom("expected a [type, weight] pair")),
                }
            }
        }
        deserializer.deserialize_any(Shape)
    }
}
