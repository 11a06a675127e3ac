//! Bytes to lines, sentences and tokens. Nothing here knows of grammars.

mod lines;
mod tokenize;
mod words;
mod write;

pub use lines::{Lines, read_text};
pub(crate) use lines::{at, extension, numbered, unzip};
pub use tokenize::tokenize;
pub(crate) use tokenize::{fold, tokens};
pub(crate) use words::{Token, compose, is_name_char};
pub(crate) use write::write_atomically;
