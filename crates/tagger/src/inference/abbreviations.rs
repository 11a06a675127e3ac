//! Abbreviations that the tokeniser cuts, and that the English models of format 3 parse better whole.
//!
//! Grammars and older models keep the words that they were made for.

use crate::plumbing::tokens;

/// As [`tokens`], but "b/c" is one word, and "Inc.." is "Inc." and a stop.
pub(super) fn english_tokens(text: &str, most: usize, listed: &dyn Fn(&str) -> bool) -> Vec<String> {
    let mut spaced = String::with_capacity(text.len());
    for chunk in text.split_inclusive(char::is_whitespace) {
        match without_second_stop(chunk.trim_end()).filter(|_| !listed(chunk.trim_end())) {
            Some(abbreviation) => spaced.extend([abbreviation, " . "]),
            None => spaced.push_str(chunk),
        }
    }
    tokens(&spaced, most, &|word| is_slashed(word) || listed(word))
}

fn is_slashed(word: &str) -> bool {
    matches!(word.as_bytes(), [first, b'/', second] if first.is_ascii_alphabetic() && second.is_ascii_alphabetic())
}

/// Where the first of two stops belongs to an abbreviation.
fn without_second_stop(chunk: &str) -> Option<&str> {
    let shorter = chunk.strip_suffix('.').filter(|shorter| shorter.ends_with('.'))?;
    let is_abbreviation = shorter.starts_with(char::is_alphabetic) && tokens(shorter, 1, &|_| false) == [shorter];
    is_abbreviation.then_some(shorter)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_abbreviations_change() {
        let split = |text| english_tokens(text, usize::MAX, &|_| false).join(" ");
        assert_eq!(split("Sell Acme Inc.. It left the U.S.."), "Sell Acme Inc. . It left the U.S. .");
        assert_eq!(split("b/c it is (w/o) and/or 1/2"), "b/c it is ( w/o ) and / or 1/2");
        assert_eq!(split("Well.. plan B.. etc... .. é.."), "Well .. plan B .. etc ... .. é ..");
    }
}
