//! A part of Underlink's English model. The crate `underlink-english` joins the parts, and has the model card.

#![no_std]

/// Its bytes.
pub static PART: &[u8] = include_bytes!("../english.part");
