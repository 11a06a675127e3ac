//! What the tagger sees of a word. Context comes from the network. A model stores these hashes, so
//! they are part of its format.

use smallvec::{SmallVec, smallvec};

use crate::plumbing::fold;

pub(crate) type Features = SmallVec<[u32; 12]>;

/// FNV-1a.
fn hash(kind: u8, text: &str) -> u32 {
    let bytes = [kind].into_iter().chain(text.bytes());
    bytes.fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

/// `Xx` for `Alice`, and `d!d` for `1,200`.
fn shape(word: &str) -> String {
    let class = |c: char| match c {
        _ if c.is_uppercase() => 'X',
        _ if c.is_alphabetic() => 'x',
        _ if c.is_numeric() => 'd',
        '~' | '-' | '\'' | '.' => c,
        _ => '!',
    };
    let mut classes: Vec<char> = word.chars().map(class).collect();
    classes.dedup();
    classes.into_iter().take(5).collect()
}

/// `Hh` for `食べる`: its runs of Han, hiragana, katakana and other letters. `None` if it has none of the three.
fn scripts(word: &str) -> Option<String> {
    let script = |c: char| match c {
        '\u{3400}'..='\u{9fff}' | '々' => 'H',
        '\u{3041}'..='\u{309f}' => 'h',
        '\u{30a1}'..='\u{30ff}' => 'k',
        _ => 'x',
    };
    word.contains(|c| script(c) != 'x').then(|| {
        let mut runs: Vec<char> = word.chars().map(script).collect();
        runs.dedup();
        runs.into_iter().take(3).collect()
    })
}

/// What the forms of a word roughly share.
fn stem(word: &str) -> &str {
    let mut stems = ["ing", "ed", "es", "s", "e"].into_iter().filter_map(|end| word.strip_suffix(end));
    let stem = stems.find(|stem| stem.len() > 2).unwrap_or(word);
    match stem.as_bytes() {
        [_, .., a, b] if a == b && b.is_ascii() => &stem[..stem.len() - 1],
        [_, _, .., b'i' | b'y'] => &stem[..stem.len() - 1],
        _ => stem,
    }
}

/// The hashes of which a model has one if it has met this letter as a word, or at the end of one.
pub(super) fn letter_features(letter: char) -> [u32; 2] {
    let folded = fold(letter.encode_utf8(&mut [0; 4]));
    [hash(0, &folded), hash(4, &folded)]
}

/// The hash of the word itself, which comes first, and those of its shape and parts.
pub(crate) fn features(word: &str) -> Features {
    let folded = fold(word);
    // Punctuation that a corpus of plain sentences lacks stands for its nearest kin.
    let folded = match folded.as_str() {
        "[" | "{" => "(",
        "]" | "}" => ")",
        "…" => ".",
        "–" | "—" => "-",
        run if run.len() > 1 && run.chars().all(|c| ".!?-".contains(c)) => &run[..1],
        other => other,
    };
    let mut features: Features = smallvec![hash(0, folded), hash(1, &shape(word)), hash(6, stem(folded))];
    // The corpus joins the words of a name or idiom with `~`.
    if let (Some((first, _)), Some((_, last))) = (folded.split_once('~'), folded.rsplit_once('~')) {
        features.extend([hash(2, first), hash(3, last)]);
    }
    let starts = || folded.char_indices().map(|(at, _)| at).filter(|&at| at > 0);
    features.extend(starts().rev().take(4).map(|at| hash(4, &folded[at..])));
    features.extend(starts().skip(1).take(2).map(|at| hash(5, &folded[..at])));
    // In these scripts words are short and have no capitals, and a single letter has a meaning.
    if let (Some(scripts), Some(first), Some(last)) = (scripts(folded), folded.chars().next(), folded.chars().last()) {
        features.extend([hash(7, &scripts), hash(7, &format!("{scripts}{}", folded.chars().count().min(4)))]);
        features.extend([hash(8, first.encode_utf8(&mut [0; 4])), hash(9, last.encode_utf8(&mut [0; 4]))]);
    }
    features
}
