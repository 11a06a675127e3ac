//! The weights of Underlink's English models, as the bytes of `.model` files. The README is their model card.

#![no_std]

/// The default model.
pub static ENGLISH: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/english.model"));

/// The small model, for bulk work.
pub static ENGLISH_SMALL: &[u8] = include_bytes!("../english-small.model");
