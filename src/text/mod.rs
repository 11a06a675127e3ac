//! Bytes to lines, sentences and tokens. Nothing here knows of grammars.

mod lines;
mod sentences;
mod spelling;
mod tokenize;
mod words;
mod write;

pub use lines::{Lines, read_text};
pub(crate) use lines::{at, extension, numbered, unzip};
pub use sentences::{Sentences, split_sentences};
pub(crate) use spelling::{Speller, WordSet};
pub use tokenize::tokenize;
pub(crate) use tokenize::{fold, tokens};
pub(crate) use words::{Token, compose, is_blank, is_name_char, without_format_characters};
pub(crate) use write::write_atomically;
