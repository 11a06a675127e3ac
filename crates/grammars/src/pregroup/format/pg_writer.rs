//! Writing pregroup dictionaries, with their variables and metarules expanded.

use std::fmt;

use crate::pregroup::{Dictionary, Entry, Listed};
use crate::text::entries::write_word;
use crate::{Error, Result, Weight};

/// The dictionary as it displays, unless no `.pg` file can hold it.
pub fn to_pg(dictionary: &Dictionary) -> Result<String> {
    if dictionary.words().chain(dictionary.silent_words()).any(|(word, _)| word.is_empty()) {
        Err(Error::unsupported("a .pg cannot hold an empty word; make it a silent word, with a name"))
    } else if dictionary.words().next().is_none() && dictionary.unknown().is_empty() {
        Err(Error::unsupported("a .pg cannot hold a dictionary with no entry"))
    } else {
        Ok(dictionary.to_string())
    }
}

/// `owner` is the word that has the entries, unless they are targets.
fn write_entries(f: &mut fmt::Formatter<'_>, entries: &[Entry], owner: Option<(&Dictionary, Listed)>) -> fmt::Result {
    if entries.is_empty() {
        f.write_str(" 1 [0]")?;
    }
    for (index, entry) in entries.iter().enumerate() {
        write!(f, "{} {}", if index > 0 { " |" } else { "" }, entry.ty)?;
        if let Some(overlinks) = owner.as_ref().and_then(|(dictionary, word)| dictionary.overlinks(word, &entry.ty)) {
            write!(f, " <{overlinks}>")?;
        }
        if entry.weight != Weight::ONE {
            write!(f, " [{}]", entry.weight)?;
        }
    }
    writeln!(f)
}

impl fmt::Display for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("%target")?;
        write_entries(f, self.targets(), None)?;
        self.order().pairs().try_for_each(|(lower, upper)| writeln!(f, "%order {lower} <= {upper}"))?;
        if self.intra_word() {
            writeln!(f, "%intra-word")?;
        }
        if !self.unknown().is_empty() {
            f.write_str("%unknown")?;
            write_entries(f, self.unknown(), Some((self, Listed::Unknown)))?;
        }
        let silent = self.silent_words().map(|own| ("%silent ", Listed::Silent(own.0.into()), own));
        let written = self.words().map(|own| ("", Listed::Word(own.0.into()), own));
        for (directive, listed, (word, entries)) in silent.chain(written) {
            f.write_str(directive)?;
            write_word(f, word)?;
            f.write_str(" :")?;
            write_entries(f, entries, Some((self, listed)))?;
        }
        Ok(())
    }
}
