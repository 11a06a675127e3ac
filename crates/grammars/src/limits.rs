//! Fixed limits on input. `docs/limits.md` states each.

use crate::{Error, Result};

/// The depth of brackets in a type, category or term.
pub const NESTING: usize = 200;
/// The number of `.l` or `.r` on one simple type.
pub const ADJOINTS: i32 = 200;
/// The number of simple types in one type.
pub const TYPE_LENGTH: usize = 100_000;
/// The number of basic types that an order relates.
pub const ORDERED_TYPES: usize = 2_000;
/// The bytes in one line, once it is decompressed and decoded.
pub const LINE: usize = 64 << 20;
/// The bytes in a grammar or model, once it is decompressed and decoded.
pub const FILE: usize = 128 << 20;
/// The number of tokens in a vocabulary.
pub const TOKENS: usize = 16_000_000;
/// The number of words in a sentence.
const WORDS: usize = 2_000_000;

pub fn check_words(words: usize) -> Result<()> {
    if words <= WORDS { Ok(()) } else { Err(Error::limit(format!("a sentence has more than {WORDS} words"))) }
}

/// The number of entries of all the words of a sentence or dictionary.
const ENTRIES: usize = 10_000_000;

pub fn check_entries(entries: usize) -> Result<()> {
    if entries <= ENTRIES { Ok(()) } else { Err(Error::limit(format!("a sentence has more than {ENTRIES} entries"))) }
}

pub fn check_listed_entries(entries: usize) -> Result<()> {
    check_entries(entries).map_err(|_| Error::limit(format!("the dictionary has more than {ENTRIES} entries")))
}

/// The simple types that one line of a dictionary makes by variables or by a metarule.
const MADE_SIMPLES: usize = 40_000_000;

pub fn check_made(entries: usize, simples: usize) -> Result<()> {
    check_listed_entries(entries)?;
    match simples {
        ..=MADE_SIMPLES => Ok(()),
        _ => Err(Error::limit(format!("this line stands for more than {MADE_SIMPLES} simple types"))),
    }
}

/// The number of columns in a table.
pub const COLUMNS: usize = 20_000;
/// The number of lines in one row of a table.
pub const CELL_LINES: usize = 1000;
/// The number of words in a sentence for a CFG or LCFRS, whose items hold 16-bit positions.
pub const LCFRS_WORDS: usize = 65_000;
/// The number of symbols and components in a rule that is not context-free.
pub const RULE_LENGTH: usize = 200;
/// The number of atoms in a category.
pub const ATOMS: usize = 500;
/// The depth of a reading's λ-term, and of the work to normalise it.
pub const TERM_DEPTH: usize = 1000;
/// The number of words in a sentence whose parses get dependencies.
pub const DEPENDENT_WORDS: usize = 2000;
/// The number of parses in a row that a list of distinct ones may pass over.
pub const REPEATS: usize = 100_000;
