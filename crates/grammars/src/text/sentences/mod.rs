//! Prose to sentences.

mod stops;

use std::collections::VecDeque;

use super::offsets::Counter;
use super::{Lines, numbered};
use crate::limits::LINE;
use crate::{Error, Result};
pub(super) use stops::forgotten_space;
use stops::{end_within, is_footnote, is_over, is_speech_tag, may_have_tag};

/// Marks that begin an item of a list wherever they stand.
const BULLETS: [char; 7] = ['•', '◦', '‣', '▪', '●', '■', '►'];
/// Wrapping leaves no line with fewer bytes than this, so its writer ended it.
const SHORT_LINE: usize = 40;

/// Whether a line that begins with this chunk may be an item of a list, as with `-`, `2.` or `(a)`.
fn is_marker(chunk: &str) -> bool {
    let is_count = |label: &str| (1..=2).contains(&label.len()) && label.bytes().all(|byte| byte.is_ascii_digit());
    let is_letter = |label: &str| label.len() == 1 && label.bytes().all(|byte| byte.is_ascii_lowercase());
    let bracketed = chunk.trim_start_matches('(').strip_suffix(')');
    matches!(chunk, "-" | "*" | "+" | "–" | "—" | "·")
        || chunk.strip_suffix('.').is_some_and(is_count)
        || bracketed.is_some_and(|label| is_count(label) || is_letter(label))
}

/// A sentence of prose, with single spaces between its chunks.
#[derive(Default)]
pub struct Found {
    /// The line on which it begins.
    pub line: usize,
    /// The sentence.
    pub text: String,
    /// For each chunk, the code points of the prose before it.
    pub starts: Vec<usize>,
}

impl Found {
    fn join(mut self, mut next: Self) -> Self {
        self.text.extend([" ", &next.text]);
        self.starts.append(&mut next.starts);
        self
    }
}

/// The sentences in numbered lines of prose, each with the number of the line on which it begins.
///
/// A blank line ends a paragraph, an item of a list begins a sentence, and other line ends are spaces. It holds two
/// sentences at a time.
pub struct Sentences<I> {
    lines: I,
    has_ended: bool,
    /// The sentence so far.
    open: Found,
    /// The one before it, if that is speech whose tag may be the open one.
    speech: Option<Found>,
    is_in_list: bool,
    follows_short_line: bool,
    found: VecDeque<Result<Found>>,
}

impl<I: Iterator<Item = Result<(usize, String)>>> Sentences<I> {
    /// From lines such as [`Lines`] gives.
    pub fn new(lines: I) -> Self {
        Self {
            lines,
            has_ended: false,
            open: Default::default(),
            speech: None,
            is_in_list: false,
            follows_short_line: false,
            found: VecDeque::new(),
        }
    }

    /// The lines that it reads, as for [`Lines::take_warning`].
    pub fn lines_mut(&mut self) -> &mut I {
        &mut self.lines
    }

    /// Ends the open sentence, which a speech tag may yet continue.
    fn stop(&mut self) {
        let mut sentence = std::mem::take(&mut self.open);
        match self.speech.take() {
            Some(speech) if is_speech_tag(&sentence.text) && speech.text.len() < LINE => {
                sentence = speech.join(sentence)
            }
            speech => self.found.extend(speech.map(Ok)),
        }
        if may_have_tag(&sentence.text) {
            self.speech = Some(sentence);
        } else if !sentence.text.is_empty() {
            self.found.push_back(Ok(sentence));
        }
    }

    /// Ends it for good.
    fn close(&mut self) {
        self.stop();
        self.found.extend(self.speech.take().map(Ok));
    }

    /// Ends the open sentence if `line` is blank, begins an item of a list, or follows the last item.
    fn begin_line(&mut self, line: &str) {
        let mut chunks = line.split_whitespace();
        let (first, has_more) = (chunks.next().unwrap_or_default(), chunks.next().is_some());
        // A dash or a number may also begin a line by the chance of wrapping.
        let may_begin =
            self.follows_short_line || self.open.text.is_empty() || self.open.text.ends_with([':', '.', '!', '?']);
        let is_item = first.starts_with(BULLETS) || (is_marker(first) && has_more && (self.is_in_list || may_begin));
        let leaves_list = self.is_in_list && self.follows_short_line && line.starts_with(char::is_uppercase);
        if is_item || leaves_list || super::is_blank(line) {
            self.close();
            self.is_in_list = is_item;
        }
        self.follows_short_line = line.len() < SHORT_LINE;
    }

    /// `start` code points come before the line.
    fn read(&mut self, number: usize, start: usize, line: &str) {
        self.begin_line(line);
        let mut counter = Counter::new(line, start);
        for (index, mut chunk) in line.split_whitespace().filter(|chunk| !super::is_blank(chunk)).enumerate() {
            while let Some(end) = end_within(chunk) {
                self.add(number, counter.before(chunk), &chunk[..end], false);
                self.stop();
                chunk = &chunk[end..];
            }
            self.add(number, counter.before(chunk), chunk, index > 0 && is_footnote(chunk));
        }
    }

    fn add(&mut self, number: usize, start: usize, chunk: &str, is_footnote: bool) {
        if self.open.text.len() > LINE {
            let error = Error::limit(format!("the sentence is longer than {} MiB", LINE >> 20));
            self.found.extend(self.speech.take().map(Ok));
            self.found.push_back(Err(error.on_line(std::mem::take(&mut self.open).line)));
        } else if chunk.starts_with(BULLETS) || (!is_footnote && is_over(&self.open.text, chunk)) {
            self.stop();
        }
        if self.open.text.is_empty() {
            self.open.line = number;
        } else {
            self.open.text.push(' ');
        }
        self.open.text.push_str(chunk);
        self.open.starts.push(start);
    }

    /// `start_of` gives the code points before the line of some number.
    fn find(&mut self, start_of: impl Fn(&I, usize) -> usize) -> Option<Result<Found>> {
        while self.found.is_empty() && !self.has_ended {
            match self.lines.next() {
                Some(Ok((number, line))) => self.read(number, start_of(&self.lines, number), &line),
                Some(Err(error)) => {
                    self.close();
                    self.found.push_back(Err(error));
                }
                None => {
                    self.close();
                    self.has_ended = true;
                }
            }
        }
        self.found.pop_front()
    }
}

impl<I: Iterator<Item = Result<(usize, String)>>> Iterator for Sentences<I> {
    type Item = Result<(usize, String)>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.find(|_, _| 0)?.map(|found| (found.line, found.text)))
    }
}

/// The next sentence of a file, with its place there.
pub fn next_found(prose: &mut Sentences<Lines>) -> Option<Result<Found>> {
    prose.find(Lines::start_of)
}

/// The sentences of a text, with their places there.
pub fn find_sentences(text: &str) -> Vec<Result<Found>> {
    let mut counter = Counter::new(text, 0);
    let starts: Vec<usize> = numbered(text).map(|(_, line)| counter.before(line)).collect();
    let mut prose = Sentences::new(numbered(text).map(|(number, line)| Ok((number, line.to_owned()))));
    std::iter::from_fn(|| prose.find(|_, number| starts[number - 1])).collect()
}

/// The sentences of a text, as [`Sentences`] finds them.
///
/// ```
/// # use underlink_grammars as underlink;
/// let found = underlink::text::split_sentences("Dr. Li left the U.S. in\nMay. Why? Nobody knows\n\nThe end")?;
/// assert_eq!(found, ["Dr. Li left the U.S. in May.", "Why?", "Nobody knows", "The end"]);
/// # Ok::<(), underlink::Error>(())
/// ```
pub fn split_sentences(text: &str) -> Result<Vec<String>> {
    find_sentences(text).into_iter().map(|found| Ok(found?.text)).collect()
}
