//! Bytes to lines of text, however the file was saved. All input passes through here.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::encoding::{Decoder, Encoding};
use crate::limits::{FILE, LINE};
use crate::{Error, Result, Warning};

type Source = Box<dyn Read + Send>;

/// The lines of a file or stream, each with its number from 1, in constant memory.
///
/// It reads gzip; UTF-8 and UTF-16, with or without a byte-order mark; and LF, CRLF and CR line
/// ends. Any other encoding is detected, with a [warning](Self::take_warning) unless it is plainly
/// Windows-1252. A line that is too long, mixes encodings or is not text is an error, and the lines
/// after it still come.
pub struct Lines {
    reader: Option<BufReader<Source>>,
    decoder: Decoder,
    /// Lines that were read early.
    ahead: VecDeque<Result<(usize, String)>>,
    extension: String,
    number: usize,
    /// The code points so far, with line ends, and without a byte-order mark at the start.
    length: usize,
    /// For the line last given and those ahead, its number and the code points before it.
    starts: VecDeque<(usize, usize)>,
    /// The last line ended in CR, so an LF belongs to it.
    after_return: bool,
    /// The last line was too long, and its end is still to come.
    overlong: bool,
}

const BUFFER: usize = 1 << 16;

/// The first bytes, and a reader that still has them. No more than two are awaited, so that a
/// program can send a short line and wait for its answer.
fn peek(mut source: Source) -> io::Result<(Vec<u8>, Source)> {
    let (mut head, mut length) = (vec![0; BUFFER], 0);
    while length < 2 {
        match source.read(&mut head[length..]) {
            Ok(0) => break,
            Ok(more) => length += more,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    head.truncate(length);
    Ok((head.clone(), Box::new(Cursor::new(head).chain(source))))
}

/// How many there are, if the bytes are UTF-8.
fn code_points(bytes: &[u8]) -> usize {
    if bytes.is_ascii() { bytes.len() } else { bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() }
}

/// The bytes of `source`, decompressed if they are gzip.
pub fn unzip(source: impl Read + Send + 'static) -> io::Result<Source> {
    let (head, source) = peek(Box::new(source))?;
    Ok(if head.starts_with(&[0x1f, 0x8b]) { Box::new(MultiGzDecoder::new(source)) } else { source })
}

impl Lines {
    /// The lines of a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_as(path, None)
    }

    /// The lines of a stream.
    pub fn new(source: impl Read + Send + 'static) -> Result<Self> {
        Self::new_as(source, None)
    }

    /// As [`open`](Self::open). `encoding` is that of the file, unless it has a byte-order mark or is UTF-8.
    pub fn open_as(path: impl AsRef<Path>, encoding: Option<Encoding>) -> Result<Self> {
        let path = path.as_ref();
        let lines = File::open(path).map_err(Error::from).and_then(|file| Self::new_as(file, encoding));
        Ok(Self { extension: extension(path), ..lines.map_err(|error| error.in_file(path.display()))? })
    }

    /// As [`new`](Self::new). `encoding` is that of the stream, unless it has a byte-order mark or is UTF-8.
    pub fn new_as(source: impl Read + Send + 'static, encoding: Option<Encoding>) -> Result<Self> {
        let (head, mut source) = peek(unzip(source)?)?;
        let (decoder, utf_16) = Decoder::new(&head, encoding);
        if utf_16.is_some() {
            source = Box::new(DecodeReaderBytesBuilder::new().encoding(utf_16).build(source));
        }
        Ok(Self {
            reader: Some(BufReader::with_capacity(BUFFER, source)),
            decoder,
            ahead: VecDeque::new(),
            extension: String::new(),
            number: 0,
            length: 0,
            starts: VecDeque::new(),
            after_return: false,
            overlong: false,
        })
    }

    /// The encoding that had to be guessed for the lines so far, if any. It is given once.
    pub fn take_warning(&mut self) -> Option<Warning> {
        self.decoder.warning.take()
    }

    /// That of the file, in lower case; empty for a stream.
    pub(crate) fn extension(&self) -> &str {
        &self.extension
    }

    /// The next few lines that are not blank, which are still to come. Only the first is awaited.
    pub(crate) fn preview(&mut self) -> Vec<(usize, &str)> {
        self.preview_of(50)
    }

    /// As [`preview`](Self::preview), from up to so many lines.
    pub(crate) fn preview_of(&mut self, most: usize) -> Vec<(usize, &str)> {
        let mut bytes = 0;
        let is_filled = |line: &Result<(usize, String)>| !line.as_ref().is_ok_and(|(_, text)| text.trim().is_empty());
        while self.ahead.len() < most && bytes < LINE && !(self.ahead.iter().any(is_filled) && self.must_wait()) {
            let Some(line) = self.read() else { break };
            bytes += line.as_ref().map_or(0, |(_, text)| text.len());
            self.ahead.push_back(line);
        }
        self.ahead.iter().filter(|line| is_filled(line)).flatten().map(|(number, text)| (*number, &**text)).collect()
    }

    /// Whether no whole line has arrived. A named file's last line counts, even with no line end.
    fn must_wait(&self) -> bool {
        let buffer = self.reader.as_ref().map_or(&[][..], BufReader::buffer);
        let buffer = buffer.strip_prefix(b"\n").filter(|_| self.after_return).unwrap_or(buffer);
        memchr::memchr2(b'\n', b'\r', buffer).is_none() && (buffer.is_empty() || self.extension.is_empty())
    }

    /// The code points before the line that was last given, which has this number.
    pub(super) fn start_of(&self, number: usize) -> usize {
        self.starts.iter().find(|start| start.0 == number).map_or(0, |start| start.1)
    }

    /// Makes lines that were taken come again.
    pub(crate) fn put_back(&mut self, lines: Vec<Result<(usize, String)>>) {
        lines.into_iter().rev().for_each(|line| self.ahead.push_front(line));
    }

    /// The bytes of the next line, or the first too many of them.
    fn next_bytes(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        let Some(reader) = &mut self.reader else { return Ok(None) };
        loop {
            let buffer = match reader.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                other => other?,
            };
            if buffer.is_empty() {
                self.reader = None;
                return Ok((!line.is_empty()).then_some(line));
            }
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                reader.consume(1);
                self.length += 1;
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            if self.overlong {
                self.length += code_points(&buffer[..end.map_or(buffer.len(), |end| end + 1)]);
            } else {
                line.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
            }
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            reader.consume(used);
            if (end.is_some() && !std::mem::take(&mut self.overlong)) || line.len() > LINE {
                self.overlong = end.is_none();
                return Ok(Some(line));
            }
        }
    }

    /// All that is left, with LF line ends.
    pub fn rest(&mut self) -> Result<String> {
        let mut text = String::new();
        for line in self {
            text.push_str(&line?.1);
            text.push('\n');
            if text.len() > FILE {
                return Err(Error::limit(format!("the file is larger than {} MiB", FILE >> 20)));
            }
        }
        Ok(text)
    }

    fn decode(&mut self, bytes: Vec<u8>) -> Result<String> {
        if bytes.len() > LINE {
            return Err(Error::limit(format!("the line is longer than {} MiB", LINE >> 20)));
        }
        let decoded = self.decoder.decode(bytes, self.reader.as_ref().map_or(&[], BufReader::buffer));
        self.decoder.warning = self.take_warning().map(|warning| warning.on_line(self.number));
        let mut text = decoded?;
        // On any line, since files are joined end to end.
        if text.starts_with('\u{feff}') {
            text.remove(0);
            self.length += usize::from(self.number > 1);
        }
        Ok(text)
    }

    fn read(&mut self) -> Option<Result<(usize, String)>> {
        self.number += 1;
        let line = self.next_bytes().transpose()?.map_err(|error| {
            self.reader = None;
            Error::from(error)
        });
        let unread = line.as_deref().map_or(0, code_points);
        let text = line.and_then(|bytes| self.decode(bytes));
        self.starts.drain(..self.starts.len().saturating_sub(self.ahead.len()));
        self.starts.push_back((self.number, self.length));
        self.length += text.as_ref().map_or(unread, |text| text.chars().count()) + usize::from(!self.overlong);
        Some(text.map(|text| (self.number, text)).map_err(|error| error.on_line(self.number)))
    }
}

impl Iterator for Lines {
    type Item = Result<(usize, String)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.ahead.pop_front().or_else(|| self.read())
    }
}

/// The whole text of a file, read as by [`Lines`].
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    Lines::open(&path)?.rest().map_err(|error| error.in_file(path.as_ref().display()))
}

/// The lines of a text that is already decoded, with their numbers.
pub fn numbered(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.strip_prefix('\u{feff}').unwrap_or(text).lines().flat_map(|line| line.split('\r'));
    (1..).zip(lines)
}

/// The extension in lower case, looking through `.gz`.
pub fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.').map_or(String::new(), |(_, last)| last.into())
}

/// `error`, placed at the start of `piece`, which is a slice of `line`.
pub fn at(line: &str, piece: &str, error: Error) -> Error {
    let offset = (piece.as_ptr() as usize).wrapping_sub(line.as_ptr() as usize);
    error.after(line.get(..offset).unwrap_or(""))
}
