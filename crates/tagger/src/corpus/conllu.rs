//! CoNLL-U, the format of Universal Dependencies.

use super::tree::{Tree, Word};
use crate::plumbing::{at, compose};
use crate::{Error, Result};
use underlink_core::__private::quote;

const COLUMNS: usize = 10;

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_id(text: &str) -> bool {
    text.splitn(2, ['-', '.']).all(is_number)
}

fn is_head(text: &str) -> bool {
    text == "_" || is_number(text)
}

/// Whether a line begins as a word of CoNLL-U does: `1`, `1-2` or `1.1`, and then at least seven columns, of which the
/// seventh is a head. The Parallel Meaning Bank has a list there. Spaces may have taken the place of tabs.
pub(super) fn is_row(line: &str) -> bool {
    let fields: Vec<_> = line.trim().split('\t').take(COLUMNS).collect();
    let parts: Vec<_> = line.split_whitespace().take(COLUMNS + 1).collect();
    let has_head = fields.get(6).is_some_and(|head| is_head(head));
    (is_id(fields[0]) && (has_head || fields.len() == COLUMNS))
        || (parts.len() == COLUMNS && is_id(parts[0]) && is_head(parts[6]))
}

/// Fails if a tab is missing. The last two columns may be left out, and only a form or lemma may have a space.
fn check_columns(line: &str, fields: &[&str]) -> Result<()> {
    let is_short = (8..COLUMNS).contains(&fields.len())
        && is_id(fields[0])
        && is_head(fields[6])
        && !fields[3..].iter().any(|field| field.contains(' '));
    if fields.len() == COLUMNS || is_short {
        return Ok(());
    }
    let error = Error::input(format!("expected CoNLL-U's ten columns between tabs, found {}", fields.len()));
    Err(match fields.iter().find(|field| field.contains(' ')) {
        _ if fields.len() > COLUMNS => at(line, line, error),
        Some(field) => at(line, field, error.advised("a space may stand where a tab should")),
        None => at(line, line, error.advised("a tab is missing")),
    })
}

/// The tree of one sentence, from its numbered lines.
pub(super) fn read(lines: &[(usize, String)]) -> Result<Tree> {
    let (mut words, mut numbers) = (Vec::<Word>::new(), Vec::new());
    // The last word of the latest multiword token, and whether a space follows that.
    let mut token = (0usize, true);
    // The first and last word of each multiword token, from 0, and how it is written.
    let mut written = Vec::new();
    for (number, line) in lines {
        let fields: Vec<_> = line.trim().split('\t').map(str::trim).collect();
        let fail = |field: &str, cause: String| at(line, field, Error::input(cause)).on_line(*number);
        check_columns(line, &fields).map_err(|error| error.on_line(*number))?;
        let id = fields[0];
        let space_after = !fields.get(9).is_some_and(|misc| misc.split('|').any(|pair| pair == "SpaceAfter=No"));
        if let Some((_, last)) = id.split_once('-') {
            token = (last.parse().map_err(|_| fail(id, format!("{} is no range of words", quote(id))))?, space_after);
            written.push((words.len(), token.0.saturating_sub(1), compose(fields[1]).into_owned()));
            continue;
        } else if id.contains('.') {
            continue;
        }
        let place = words.len() + 1;
        if id.parse() != Ok(place) {
            let hint = if id == "1" { "; a blank line must end each sentence" } else { "" };
            return Err(fail(id, format!("expected word number {place}, found {}{hint}", quote(id))));
        }
        let head: usize = fields[6].parse().map_err(|_| {
            let hint = if fields[6] == "_" { "; this corpus has no dependencies" } else { "" };
            fail(fields[6], format!("expected the number of the word's head, found {}{hint}", quote(fields[6])))
        })?;
        let space_after = if place <= token.0 { place == token.0 && token.1 } else { space_after };
        words.push(Word { head: head.checked_sub(1), space_after, ..word(&fields) });
        numbers.push(*number);
    }
    words.iter_mut().for_each(|word| word.further.retain(|arc| arc.0 < numbers.len()));
    for (first, last, form) in written {
        let Some(parts) = words.get(first..=last).filter(|parts| !parts.is_empty() && form != "_") else { continue };
        if String::from_iter(parts.iter().map(|part| part.form.as_str())) != form {
            words[first].contraction = Some((form, last));
        }
    }
    let tree = Tree { words };
    match tree.fault() {
        Some((word, cause)) => Err(Error::input(cause).on_line(numbers[word])),
        None if tree.words.is_empty() => Err(Error::input("the sentence has no words")),
        None => Ok(tree),
    }
}

fn word(fields: &[&str]) -> Word {
    let has = |feature: &str, values: &[&str]| {
        let found = fields[5].split('|').find_map(|pair| pair.strip_prefix(feature)?.strip_prefix('='));
        found.is_some_and(|found| found.split(',').any(|value| values.contains(&value)))
    };
    let enhanced = fields.get(8).into_iter().flat_map(|all| all.split('|'));
    let further = enhanced.filter_map(|arc| {
        let mut parts = arc.split(':');
        let (head, relation) = (parts.next()?.parse::<usize>().ok()?.checked_sub(1)?, parts.next()?);
        Some((head, ["obj", "nsubj"].into_iter().find(|known| *known == relation)?))
    });
    Word {
        form: compose(fields[1]).into(),
        lemma: fields[if fields[2] == "_" { 1 } else { 2 }].to_lowercase(),
        pos: fields[3].to_uppercase(),
        tag: fields[4].into(),
        relation: fields[7].to_lowercase(),
        is_wh: has("PronType", &["Int", "Rel"]),
        is_finite: has("VerbForm", &["Fin"]),
        further: further.collect(),
        ..Word::default()
    }
}
