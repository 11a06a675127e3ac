//! The native half of the Python package. `underlink/_native.pyi` declares it; nothing here is public.

mod answer;
mod arrays;
mod constituents;
mod error;
mod footprint;
mod grammar;
mod job;
mod lattices;
mod parses;
mod pcfg;
mod picture;
mod prefix;
mod semiring;
mod source;
mod tokens;
mod train;
mod work;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::answer::{Answer, page};
    #[pymodule_export]
    use crate::arrays::TypeSet;
    #[pymodule_export]
    use crate::constituents::constituents;
    use crate::error::Outcome;
    #[pymodule_export]
    use crate::grammar::Grammar;
    #[pymodule_export]
    use crate::job::Job;
    #[pymodule_export]
    use crate::parses::Parses;
    #[pymodule_export]
    use crate::pcfg::Pcfg;
    #[pymodule_export]
    use crate::picture::{Drawing, Picture};
    #[pymodule_export]
    use crate::prefix::Prefix;
    #[pymodule_export]
    use crate::tokens::{Matcher, Vocabulary};
    #[pymodule_export]
    use crate::train::{convert, train};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| underlink::cli::run(arguments))
    }

    #[pyfunction]
    fn tokenize(text: &str) -> Vec<String> {
        underlink::tagger::tokenize(text)
    }

    #[pyfunction]
    fn split_sentences(text: &str) -> Outcome<Vec<String>> {
        Ok(underlink::text::split_sentences(text)?)
    }

    /// The words of `n | n.r s`.
    #[pyfunction]
    fn split_types(text: &str) -> Outcome<Vec<String>> {
        Ok(text.parse::<underlink::pregroup::Sentence>()?.words().to_vec())
    }
}
