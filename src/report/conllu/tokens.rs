//! Words as CoNLL-U writes them: in tokens that spell the `# text`, with nothing that would break a line or a column.

use std::ops::Range;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::draw::visible;
use crate::format::Record;
use crate::text::offsets;

/// A word, or several that are written as one.
pub(super) struct Token {
    pub words: Range<usize>,
    pub form: String,
    /// Whether no space follows.
    pub is_joined: bool,
}

/// The text composed, and with hidden characters spelt out. A tab does no harm in a comment.
pub(super) fn line(text: &str) -> String {
    Vec::from_iter(text.split('\t').map(visible)).join("\t").nfc().collect()
}

/// The same, with one space for each run of white space.
pub(super) fn plain(text: &str) -> String {
    line(&Vec::from_iter(text.split_whitespace()).join(" "))
}

/// No column may be empty.
pub(super) fn form(word: &str) -> String {
    Some(plain(word)).filter(|form| !form.is_empty()).unwrap_or_else(|| "_".into())
}

pub(super) fn of(record: &Record, words: &[String]) -> Vec<Token> {
    let block = record.block.as_deref().filter(|block| block.words.len() == words.len());
    let alone = || words.iter().zip(0..).map(|(word, at)| (at..at + 1, word.as_str())).collect();
    let (ranges, written): (Vec<_>, Vec<_>) = block.map_or_else(alone, |block| block.tokens()).into_iter().unzip();
    let places = offsets(&record.text, &written).unwrap_or_default();
    let mut tokens: Vec<Token> = Vec::new();
    let mut is_in_quotes = false;
    for (at, (words, written)) in ranges.into_iter().zip(written).enumerate() {
        let form = if words.len() > 1 { form(written).replace(' ', "_") } else { form(written) };
        let touches = at > 0 && places.get(at).is_some_and(|own| places[at - 1].end == own.start);
        // An accent would join the letter before it.
        match tokens.last_mut().filter(|last| touches && is_nfc(&format!("{}{form}", last.form))) {
            Some(last) if block.is_none() && is_clitic(&last.form, &form, is_in_quotes) => {
                (last.words.end, last.form) = (words.end, format!("{}{form}", last.form));
                continue;
            }
            Some(last) => last.is_joined = true,
            None => {}
        }
        is_in_quotes ^= matches!(form.as_str(), "'" | "‘" | "’");
        tokens.push(Token { words, form, is_joined: false });
    }
    tokens
}

/// Whether two words that touch are one token, as English treebanks have "ca|n't", "Ann|'s" and "dogs|'".
fn is_clitic(host: &str, word: &str, is_in_quotes: bool) -> bool {
    let is_letter = |c: char| c.is_ascii_alphabetic();
    match word.strip_prefix(['\'', '’']) {
        _ if host.contains(' ') || word.contains(' ') => false,
        Some("") => host.ends_with('s') && !is_in_quotes,
        Some(rest) => rest.starts_with(is_letter) && host.ends_with(|c: char| c.is_alphanumeric() || c == '.'),
        None => word.starts_with(is_letter) && host.ends_with(is_letter),
    }
}

/// What the tokens spell. That is `given` itself if only its spaces differ.
pub(super) fn text(tokens: &[Token], given: &str) -> String {
    let spelt = String::from_iter(
        tokens.iter().flat_map(|token| [token.form.as_str(), if token.is_joined { "" } else { " " }]),
    );
    let (spelt, given) = (spelt.trim_end(), line(given.trim()));
    let has_phrase = tokens.iter().any(|token| token.form.contains(' '));
    if !has_phrase && given.split_whitespace().eq(spelt.split(' ')) { given } else { spelt.into() }
}
