//! Raw text to tokens, as the Parallel Meaning Bank splits it.

use unicode_segmentation::UnicodeSegmentation;

use super::sentences::forgotten_space;
use super::{compose, without_format_characters};

const ABBREVIATIONS: &str = "mr mrs ms dr prof st mt jr sr vs etc inc ltd co corp gen gov sen rep rev capt sgt lt col ave blvd \
    dept approx jan feb apr aug sept sep oct nov dec";
const CLITICS: [&str; 7] = ["n't", "'s", "'m", "'re", "'ve", "'ll", "'d"];

/// In lower case, with straight quotes.
pub fn fold(word: &str) -> String {
    let straight = |c| match c {
        '’' | '‘' | '´' | '`' => '\'',
        '“' | '”' | '„' | '«' | '»' => '"',
        c => c,
    };
    word.chars().map(straight).flat_map(char::to_lowercase).collect()
}

fn in_word(c: char) -> bool {
    c.is_alphanumeric() || unicode_normalization::char::is_combining_mark(c)
}

fn is_address(text: &str) -> bool {
    let is_mail = text.split_once('@').is_some_and(|(user, host)| !user.is_empty() && host.contains('.'));
    is_mail || ["http://", "https://", "ftp://", "www."].iter().any(|start| text.starts_with(start))
}

/// Whether a full stop after `word` belongs to it: `Mr.`, `U.S.`, or an initial.
pub(super) fn is_abbreviation(word: &str) -> bool {
    let dotted =
        word.split('.').all(|part| (1..=2).contains(&part.chars().count()) && part.chars().all(char::is_alphabetic));
    let initial = word.chars().count() == 1 && word != "I" && word.chars().all(char::is_uppercase);
    initial || (dotted && word.contains('.')) || ABBREVIATIONS.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

/// The length of the word that `text` begins with. Marks stay inside it where they join two parts.
fn word_length(text: &str) -> usize {
    let (mut chars, mut previous) = (text.char_indices().peekable(), ' ');
    while let Some((at, c)) = chars.next() {
        let next = chars.peek().map_or(' ', |pair| pair.1);
        let joins = match c {
            '-' | '\'' | '’' | '‘' | '.' | '_' | '&' | '~' => in_word(next),
            ',' | ':' | '/' => previous.is_numeric() && next.is_numeric(),
            _ => in_word(c),
        };
        if !joins {
            return at;
        }
        previous = c;
    }
    text.len()
}

/// Where the last clitic of `word` begins; 0 if it is all one.
fn clitic_at(word: &str) -> Option<usize> {
    if word.eq_ignore_ascii_case("cannot") {
        return Some(3);
    }
    word.char_indices()
        .rev()
        .take(3)
        .map(|(at, _)| at)
        .filter(|&at| CLITICS.contains(&fold(&word[at..]).as_str()))
        .last()
}

/// Splits a sentence into words, clitics and punctuation. A grapheme cluster stays whole, and format characters such as
/// soft hyphens and zero-width spaces are dropped.
///
/// ```
/// # use underlink_grammars as underlink;
/// let tokens = underlink::text::tokenize("“Dr. Li can’t pay $1,200.50 (see www.x.org).”");
/// assert_eq!(tokens.join(" "), "“ Dr. Li ca n’t pay $ 1,200.50 ( see www.x.org ) . ”");
/// ```
pub fn tokenize(text: &str) -> Vec<String> {
    tokens(text, usize::MAX, &|_| false)
}

/// The least length from `length` up that cuts no grapheme cluster.
fn whole_clusters(text: &str, length: usize) -> usize {
    if text.as_bytes().get(length).is_none_or(u8::is_ascii) {
        return length;
    }
    text.grapheme_indices(true).map(|(at, _)| at).find(|&at| at >= length).unwrap_or(text.len())
}

/// Stops soon after `most` tokens. A word that is `listed` stays whole.
pub fn tokens(text: &str, most: usize, listed: &dyn Fn(&str) -> bool) -> Vec<String> {
    let plain = without_format_characters(text);
    let (text, mut tokens) = (compose(&plain), Vec::<String>::new());
    let mut chunks = text.split_whitespace().peekable();
    while let Some(mut rest) = chunks.next() {
        let is_short = rest.len() < 2000;
        while let Some(first) = rest.chars().next().filter(|_| tokens.len() <= most) {
            let bare = || rest.trim_end_matches(['.', ',', ';', ':', '!', '?', ')', '"', '”']);
            if is_short && let Some(word) = [rest, bare()].into_iter().find(|w| !w.is_empty() && listed(w)) {
                tokens.push(word.into());
                rest = &rest[word.len()..];
                continue;
            }
            let mut length = if !in_word(first) {
                let word = first.len_utf8() + word_length(&rest[first.len_utf8()..]);
                let is_clitic = word < 6 && (clitic_at(&rest[..word]) == Some(0) || fold(&rest[..word]) == "'t");
                match first {
                    _ if is_clitic => word,
                    '#' | '@' if word > 1 => word,
                    '.' | '!' | '?' => rest.len() - rest.trim_start_matches(['.', '!', '?']).len(),
                    '-' | '*' | '=' | '_' | '~' | '+' => rest.len() - rest.trim_start_matches(first).len(),
                    _ => first.len_utf8(),
                }
            } else if is_short && is_address(rest) {
                rest.trim_end_matches(|c| !in_word(c) && c != '/').len()
            } else if let Some(stop) =
                is_short.then(|| rest.find('.').filter(|_| forgotten_space(rest).is_some())).flatten()
            {
                word_length(&rest[..stop])
            } else {
                word_length(rest)
            };
            if in_word(first)
                && rest[length..].starts_with('.')
                && !rest[length..].starts_with("..")
                && is_abbreviation(&rest[..length])
            {
                // The last stop of a sentence is no initial's.
                length += usize::from(length > 1 || chunks.peek().is_some());
            }
            length = whole_clusters(rest, length);
            let (mut word, place) = (&rest[..length], tokens.len());
            rest = &rest[length..];
            // "didn 't" was split at the wrong place.
            if let Some(verb) =
                tokens.last_mut().filter(|verb| verb.len() > 2 && verb.ends_with(['n', 'N']) && fold(word) == "'t")
            {
                let negation = verb.split_off(verb.len() - 1) + word;
                tokens.push(negation);
                continue;
            }
            while let Some(at) = clitic_at(word).filter(|&at| at > 0 && tokens.len() < place + 3) {
                tokens.insert(place, word[at..].into());
                word = &word[..at];
            }
            tokens.insert(place, word.into());
        }
    }
    tokens
}
