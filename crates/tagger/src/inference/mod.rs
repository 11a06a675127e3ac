//! Running a model. Nothing here knows of corpora or training.

mod abbreviations;
mod built_in;
pub(crate) mod bytes;
mod committee;
mod encoder;
pub(crate) mod features;
pub(crate) mod file;
pub(crate) mod floats;
mod integers;
pub(crate) mod labels;
pub(crate) mod language;
pub(crate) mod layer;
pub(crate) mod lstm;
pub(crate) mod matrix;
mod model;
pub(crate) mod network;
pub(crate) mod outputs;
mod pieces;
mod strided;
mod supertags;
mod words;

pub use model::Model;
