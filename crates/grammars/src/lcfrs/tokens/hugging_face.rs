//! The `tokenizer.json` of Hugging Face. A token's bytes are what its decoder makes of it in the middle of a text.

use serde_json::Value;

use super::Vocabulary;
use crate::limits::TOKENS;
use crate::{Error, Result};
use underlink_core::__private::quote;

/// How the names of tokens spell their bytes.
#[derive(Default)]
struct Decoder<'a> {
    /// Such as SentencePiece's `▁` for a space.
    replacements: Vec<(&'a str, &'a str)>,
    /// Whether each byte is written as a printable character, as in GPT-2.
    is_byte_level: bool,
    /// Whether `<0x0A>` is one byte.
    has_byte_fallback: bool,
}

fn unspelt(what: &str) -> Error {
    let advice = "byte-level and SentencePiece tokenizers are read; for another, give each token's bytes";
    Error::unsupported(format!("this tokenizer has {what}, so its tokens do not simply join; {advice}"))
}

impl<'a> Decoder<'a> {
    fn add(&mut self, step: &'a Value) -> Result<()> {
        match step["type"].as_str().unwrap_or("") {
            "Sequence" => return elements(&step["decoders"]).try_for_each(|step| self.add(step)),
            "ByteLevel" => self.is_byte_level = true,
            "ByteFallback" => self.has_byte_fallback = true,
            "Metaspace" => self.replacements.push((step["replacement"].as_str().unwrap_or("▁"), " ")),
            "Replace" => {
                let replacement = step["pattern"]["String"].as_str().zip(step["content"].as_str());
                self.replacements.push(replacement.ok_or_else(|| unspelt("a decoder with a regular expression"))?);
            }
            // These trim only the whole text.
            "Fuse" | "Strip" => {}
            other => return Err(unspelt(&format!("the decoder {}", quote(other)))),
        }
        Ok(())
    }

    /// For a tokenizer with no decoder, undoes what its pre-tokenizer does.
    fn undo(&mut self, step: &'a Value) -> Result<()> {
        match step["type"].as_str() {
            Some("ByteLevel" | "Metaspace") => self.add(step),
            _ => elements(&step["pretokenizers"]).try_for_each(|step| self.undo(step)),
        }
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        let hex = name.strip_prefix("<0x").and_then(|rest| rest.strip_suffix('>'));
        let hex = hex.filter(|hex| self.has_byte_fallback && hex.len() == 2);
        if let Some(byte) = hex.and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            return vec![byte];
        }
        let text = self.replacements.iter().fold(name.to_owned(), |text, (from, to)| text.replace(from, to));
        let bytes = self.is_byte_level.then(|| text.chars().map(printed_byte).collect());
        bytes.flatten().unwrap_or_else(|| text.into_bytes())
    }
}

/// The printable characters of Latin-1 stand for themselves, and the other bytes are numbered from U+0100.
fn printed_byte(character: char) -> Option<u8> {
    let is_printable = |byte: &u8| matches!(byte, b'!'..=b'~' | 0xa1..=0xac | 0xae..);
    match u8::try_from(character) {
        Ok(byte) => Some(byte).filter(is_printable),
        Err(_) => (0..=u8::MAX).filter(|byte| !is_printable(byte)).nth(character as usize - 0x100),
    }
}

fn elements(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

impl Vocabulary {
    /// From the text of a Hugging Face `tokenizer.json`, byte-level or SentencePiece. The file marks its special tokens,
    /// but does not say which of them are the `ends` of a text.
    ///
    /// SentencePiece's `▁` is a space, even in the first token.
    pub fn from_tokenizer_json(text: &str, ends: &[u32]) -> Result<Self> {
        let malformed = |cause: &dyn std::fmt::Display| Error::input(format!("this is no tokenizer.json: {cause}"));
        let file: Value = serde_json::from_str(text).map_err(|error| malformed(&error))?;
        let (model, mut decoder) = (&file["model"], Decoder::default());
        let mut entries: Vec<(Option<u64>, Option<&str>, bool)> = match &model["vocab"] {
            Value::Object(ids) => ids.iter().map(|(name, id)| (id.as_u64(), Some(name.as_str()), false)).collect(),
            Value::Array(pieces) => {
                pieces.iter().zip(0..).map(|(piece, id)| (Some(id), piece[0].as_str(), false)).collect()
            }
            _ => return Err(malformed(&"its `model` has no `vocab`")),
        };
        let added = elements(&file["added_tokens"]);
        entries.extend(added.map(|token| (token["id"].as_u64(), token["content"].as_str(), token["special"] == true)));
        if file["decoder"].is_null() {
            decoder.undo(&file["pre_tokenizer"])?;
            decoder.has_byte_fallback = model["byte_fallback"] == true;
            if !decoder.is_byte_level && decoder.replacements.is_empty() {
                return Err(unspelt("no decoder"));
            }
        } else {
            decoder.add(&file["decoder"])?;
        }
        if model["end_of_word_suffix"].as_str().is_some_and(|suffix| !suffix.is_empty()) {
            return Err(unspelt("a mark at the end of each word"));
        }
        let mut tokens = Vec::new();
        for (id, name, is_special) in entries {
            let (id, name) = id.zip(name).ok_or_else(|| malformed(&"a token lacks its text or its number"))?;
            let is_unknown = model["unk_id"] == id || model["unk_token"] == name;
            // One too many is enough to be refused.
            let id = id.min(TOKENS as u64) as usize;
            tokens.resize(tokens.len().max(id + 1), None);
            tokens[id] = (!is_special && !is_unknown).then(|| decoder.bytes(name));
        }
        Self::new(tokens, ends)
    }
}
