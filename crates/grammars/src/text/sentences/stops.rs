//! Where a sentence ends.
//!
//! Unicode's own rules (UAX 29) end a sentence at "Mr." and at every initial, so these are rules for English and its
//! neighbours. A sentence ends at a stop before a capital, unless the stop belongs to an abbreviation.

use crate::text::tokenize::is_abbreviation;

/// Abbreviations that stand before what they belong to, and so end no sentence.
const LEADING: &str = "mr mrs ms dr prof mt gen gov sen rep rev capt sgt lt col vs e.g i.e cf mme mlle messrs";
/// Abbreviations that are words too, except before a number.
const NUMBERING: &str = "no nos nr fig figs p pp vol vols ch chap sec secs sect sects art eq eqs eqn eqns ext tel al ca \
    mar jun jul tab tabs tbl ref refs para app ex thm def prop lem alg suppl";
/// Words that seldom have a capital unless they begin a sentence.
const OPENERS: &str = "a an the i he she it we they you this that these those there here my our your his her its their \
    but and so if when while what why how who in on at for as after then however please do is are no not some all";
const VERBS_OF_SPEECH: &str = "said says asked asks replied replies answered cried cries shouted shouts yelled screamed \
    whispered whispers muttered murmured exclaimed demanded called added wondered inquired enquired snapped insisted \
    repeated roared gasped begged pleaded protested thought";

fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known.eq_ignore_ascii_case(word))
}

fn is_closer(c: char) -> bool {
    "\"'”’»›)]」』*_".contains(c)
}

fn is_stop(c: char) -> bool {
    ".!?…".contains(c)
}

/// The length of the footnote mark that ends `text`, such as `[1]`, `[citation needed]` or `²`.
fn footnote_length(text: &str) -> usize {
    const LONGEST: usize = 24;
    let Some(inner) = text.strip_suffix(']') else {
        return text.len() - text.trim_end_matches(|c| "⁰¹²³⁴⁵⁶⁷⁸⁹†‡".contains(c)).len();
    };
    let open = inner.bytes().rev().take(LONGEST).position(|byte| byte == b'[');
    open.filter(|_| !inner.ends_with(is_stop)).map_or(0, |inside| inside + 2)
}

/// `sentence` without its last footnote marks, and that without its closing quotes and brackets.
fn without_closers(sentence: &str) -> (&str, &str) {
    /// No real sentence has more, and a bound keeps the time linear.
    const MOST_MARKS: usize = 12;
    let mut unmarked = sentence;
    for _ in 0..MOST_MARKS {
        match footnote_length(unmarked) {
            0 => break,
            length => unmarked = unmarked[..unmarked.len() - length].trim_end(),
        }
    }
    // German closes a quotation with what others open it with.
    let closers = unmarked.char_indices().rev().take_while(|&(_, c)| is_closer(c) || " “‘«".contains(c));
    (unmarked, &unmarked[..closers.take(MOST_MARKS).last().map_or(unmarked.len(), |(at, _)| at)])
}

/// Whether `word` can number a table or section, as `2`, `S1` and `IV` do.
fn is_numeral(word: &str) -> bool {
    word.contains(char::is_numeric) || (word.len() > 1 && word.chars().all(|c| "IVX".contains(c)))
}

/// Whether `sentence`, which ends in a whole chunk, is over if the chunk `next` follows.
pub(super) fn is_over(sentence: &str, next: &str) -> bool {
    let (unmarked, unclosed) = without_closers(sentence);
    if unclosed.ends_with(['。', '！', '？', '।', '؟']) {
        return next != "»";
    } else if !unclosed.ends_with(is_stop) {
        return false;
    }
    let (last, is_closed) = (unclosed.rsplit(' ').next().unwrap_or_default(), unclosed != unmarked);
    let stem = last.trim_end_matches(is_stop);
    let (stop, word) = (&last[stem.len()..], stem.trim_start_matches(|c: char| !c.is_alphanumeric()));
    let next_word = next.split(|c: char| !c.is_alphanumeric()).find(|part| !part.is_empty()).unwrap_or_default();
    let Some(first) = next_word.chars().next() else {
        let is_unquoted = || sentence.matches('"').count().is_multiple_of(2);
        let opens_quote = matches!(next, "«" | "‹" | "“" | "„") || (next == "\"" && is_unquoted());
        return opens_quote && !is_abbreviation(word) && !is_in(LEADING, word);
    };
    let is_opener = first.is_uppercase() && is_in(OPENERS, next_word) && !next.ends_with('.');
    if stop == "." && !is_closed {
        let is_list_number = last.len() == sentence.len() && word.len() < 3 && word.chars().all(char::is_numeric);
        if is_list_number || is_in(LEADING, word) || (is_numeral(next_word) && is_in(NUMBERING, word)) {
            return false;
        } else if is_abbreviation(word) || word == "al" {
            return is_opener;
        }
    }
    if stop.ends_with("..") || stop == "…" {
        return first.is_uppercase() && next_word != "I";
    }
    // Some people write no capitals at all.
    !first.is_lowercase() || (!is_closed && sentence.starts_with(char::is_lowercase))
}

/// Whether the chunk is only a number in square brackets, or several.
pub(super) fn is_footnote(chunk: &str) -> bool {
    chunk.starts_with('[') && chunk.ends_with(']') && chunk.chars().all(|c| c.is_ascii_digit() || "[],-–".contains(c))
}

/// Where a sentence ends within a chunk: Chinese and Japanese have no space after a stop, and others may forget it.
pub(super) fn end_within(chunk: &str) -> Option<usize> {
    let Some(stop) = chunk.find(['。', '！', '？']) else { return forgotten_space(chunk) };
    let rest = chunk[stop..].trim_start_matches(|c| is_closer(c) || "。！？".contains(c));
    (!rest.is_empty()).then_some(chunk.len() - rest.len())
}

/// As in `boiled.Then`, but not in `Mr.Li`, `ASP.NET`, `java.util.List` or `list.Add(x)`.
pub(in crate::text) fn forgotten_space(chunk: &str) -> Option<usize> {
    let (before, stopped) = chunk.split_at(chunk.find(is_stop)?);
    let stops = stopped.trim_start_matches(['.', '!', '?']);
    let (stop, after) = stopped.split_at(stopped.len() - stops.len());
    let after = after.trim_start_matches(['”', ')']);
    let (word, next) = (before.trim_start_matches(['"', '“', '(']), after.trim_end_matches([',', '.', '!', '?']));
    let (next, clitic) = next.split_once(['\'', '’']).unwrap_or((next, ""));
    let is_lower = |text: &str| text.chars().all(char::is_lowercase);
    let is_capitalised = |text: &str| text.strip_prefix(char::is_uppercase).is_some_and(is_lower);
    let is_opener = is_in(OPENERS, next) && !after.ends_with('.');
    let is_ending = match word.chars().count() {
        0 | 1 => false,
        // The number of an item.
        2 if word.starts_with(char::is_numeric) => false,
        _ if is_opener => word.chars().all(|c| c.is_alphanumeric() || "-'’".contains(c)),
        _ => is_lower(word) && word.contains(['a', 'e', 'i', 'o', 'u', 'y']) && next.chars().count() > 1,
    };
    let is_short_form = is_abbreviation(word) || is_in(LEADING, word) || word == "www";
    let is_end = is_ending && !is_short_form && !stop.contains("..") && is_capitalised(next) && is_lower(clitic);
    is_end.then_some(chunk.len() - after.len())
}

/// Whether a sentence ends in a quoted question or cry, which a speech tag may follow.
pub(super) fn may_have_tag(sentence: &str) -> bool {
    let unquoted = sentence.strip_suffix(['"', '\'', '”', '’', '»']);
    unquoted.is_some_and(|speech| speech.trim_end().ends_with(['?', '!', '…']))
}

/// Whether `text` begins by saying who spoke, as `Nina asked.` and `Dr. Li said to her, "…` do.
pub(super) fn is_speech_tag(text: &str) -> bool {
    const LONGEST_NAME: usize = 3;
    let words: Vec<&str> = text.split(' ').take(LONGEST_NAME + 3).collect();
    let is_verb = |word: &&str| is_in(VERBS_OF_SPEECH, word.trim_end_matches(['.', ',', ';']));
    let Some(verb @ 1..=LONGEST_NAME) = words.iter().position(is_verb) else { return false };
    // Within a sentence, `he` and `the` would have no capital.
    let is_name = |word: &&str| word.starts_with(char::is_uppercase) && (*word == "I" || !is_in(OPENERS, word));
    let is_manner = |word: &str| {
        let is_listener = is_in("him her me us them", word.trim_end_matches(['.', ','])) && word.ends_with(['.', ',']);
        let word = word.trim_end_matches(['.', ',']);
        is_listener || word.ends_with("ly") || is_in("to in with from as at again aloud back out", word)
    };
    let is_bare = words[verb].ends_with(['.', ',', ';']);
    words[..verb].iter().all(is_name) && (is_bare || words.get(verb + 1).is_none_or(|word| is_manner(word)))
}
