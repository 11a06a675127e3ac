//! CoNLL-U as sentences to parse: their words, multiword tokens and comments. No other column is read.

use std::ops::Range;

use serde_json::value::to_raw_value;

use super::Record;
use crate::__private::quote;
use crate::plumbing::at;
use crate::text::{Lines, offsets};
use crate::{Error, Result};

const COLUMNS: usize = 10;

/// The lines of one sentence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    /// Each with its `#`.
    pub comments: Vec<String>,
    pub words: Vec<String>,
    /// The words of each multiword token, and how it is written.
    pub multiwords: Vec<(Range<usize>, String)>,
}

/// The key and value of a comment such as `# text = Hello`.
pub(crate) fn attribute(comment: &str) -> (&str, &str) {
    let content = comment.strip_prefix('#').unwrap_or(comment);
    let (key, value) = content.split_once('=').unwrap_or((content, ""));
    (key.trim(), value.trim())
}

/// Whether a text is CoNLL-U, by its first lines that are not blank. A table may have ten columns too.
pub(super) fn is_in(sample: &[(usize, &str)]) -> bool {
    let mut lines = sample.iter().map(|(_, line)| line.trim());
    let Some(row) = lines.clone().find(|line| !line.starts_with('#')) else {
        return lines.any(|comment| matches!(attribute(comment).0, "sent_id" | "newdoc" | "newdoc id" | "newpar"));
    };
    let fields: Vec<_> = row.splitn(COLUMNS + 1, '\t').map(str::trim).collect();
    let [id, _, _, _, _, features, head, _, _, _] = fields[..] else { return false };
    let has_head = head == "_" || head.parse::<usize>().is_ok();
    (id == "1" || id.starts_with("1-") || id == "0.1") && has_head && (features == "_" || features.contains('='))
}

/// The next sentence. After a fault, the rest of its lines are passed over.
pub(super) fn next(lines: &mut Lines) -> Option<Result<Record>> {
    let (mut block, mut first, mut fault) = (Block::default(), None, None);
    for line in lines {
        let read = match line {
            // Comments that stand apart belong to the next sentence.
            Ok((_, text)) if text.trim().is_empty() && block.words.is_empty() && fault.is_none() => continue,
            Ok((_, text)) if text.trim().is_empty() => break,
            Ok(_) if fault.is_some() => continue,
            Ok((number, text)) => {
                first.get_or_insert(number);
                block.add(&text).map_err(|error| error.on_line(number))
            }
            Err(error) => Err(error),
        };
        fault = fault.or(read.err());
    }
    match fault {
        Some(error) => Some(Err(error)),
        None if block.words.is_empty() && block.multiwords.is_empty() => None,
        None => first.map(|line| block.into_record(line)),
    }
}

impl Block {
    /// The value of the first comment with this key.
    pub fn value(&self, key: &str) -> Option<&str> {
        let mut attributes = self.comments.iter().map(|comment| attribute(comment));
        attributes.find(|&(own, value)| own == key && !value.is_empty()).map(|(_, value)| value)
    }

    /// Each token as it is written, with its words.
    pub fn tokens(&self) -> Vec<(Range<usize>, &str)> {
        let (mut tokens, mut multiwords, mut word) = (Vec::new(), self.multiwords.iter().peekable(), 0);
        while let Some(form) = self.words.get(word) {
            let multiword = multiwords.next_if(|(words, _)| words.start == word);
            let (words, form) = multiword.map_or((word..word + 1, form), |(words, form)| (words.clone(), form));
            word = words.end;
            tokens.push((words, form.as_str()));
        }
        tokens
    }

    fn add(&mut self, line: &str) -> Result<()> {
        let text = line.trim();
        if text.starts_with('#') {
            self.comments.push(text.into());
            return Ok(());
        }
        let fail = |field: &str, cause: String| Err(at(line, field, Error::input(cause)));
        let fields: Vec<_> = text.splitn(COLUMNS + 1, '\t').map(str::trim).collect();
        // Later columns may be left out, but then a space may stand where a tab should.
        let (id, form) = match fields[..] {
            [id, form, ..] if fields.len() == COLUMNS || (fields.len() < COLUMNS && !form.contains(' ')) => (id, form),
            _ => return fail(text, "expected CoNLL-U's ten columns between tabs".into()),
        };
        let (next, number) = (self.words.len() + 1, |text: &str| text.parse::<usize>().ok());
        let is_covered = self.multiwords.last().is_some_and(|(words, _)| words.end >= next);
        let range = id.split_once('-').and_then(|(first, last)| number(first).zip(number(last)));
        let is_empty_node = id.split_once('.').is_some_and(|(word, own)| number(word).and(number(own)).is_some());
        match range {
            _ if is_empty_node => {}
            _ if form.is_empty() => return fail(form, "the word is empty".into()),
            Some((first, last)) if first == next && first <= last && !is_covered => {
                self.multiwords.push((first - 1..last, form.into()));
            }
            None if number(id) == Some(next) => self.words.push(form.into()),
            _ => {
                let hint = if id == "1" { "; a blank line must end each sentence" } else { "" };
                return fail(id, format!("expected word number {next}, found {}{hint}", quote(id)));
            }
        }
        Ok(())
    }

    fn into_record(self, line: usize) -> Result<Record> {
        if let Some((_, form)) = self.multiwords.last().filter(|(words, _)| words.end > self.words.len()) {
            let cause = format!("the sentence ends within the multiword token {}", quote(form));
            return Err(Error::input(cause).on_line(line));
        }
        let tokens = Vec::from_iter(self.tokens().into_iter().map(|(_, form)| form));
        let given = self.value("text").filter(|text| offsets(text, &tokens).is_some());
        let text = given.map_or_else(|| tokens.join(" "), String::from);
        let id = self.value("sent_id").and_then(|id| to_raw_value(id).ok());
        Ok(Record { id, block: Some(Box::new(self)), is_field: true, ..Record::raw(line, text) })
    }
}
