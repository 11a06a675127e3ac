//! Bytes to lines of text, however the file was saved. All input passes through here.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::limits::{FILE, LINE};
use crate::{Error, Result};

type Source = Box<dyn Read + Send>;

/// The lines of a file or stream, each with its number from 1, in constant memory.
///
/// It reads gzip; UTF-8 and UTF-16, with or without a byte-order mark; and LF, CRLF and CR line
/// ends. A line that is not UTF-8 is read as Windows-1252. A line that is too long, mixes the two or
/// is not text is an error, and the lines after it still come.
pub struct Lines {
    reader: Option<BufReader<Source>>,
    number: usize,
    /// The last line ended in CR, so an LF belongs to it.
    after_return: bool,
    /// The last line was too long, and its end is still to come.
    overlong: bool,
}

/// The first two bytes, and a reader that still has them. No more are awaited, so that a program
/// can send a short line and wait for its answer.
fn peek(mut source: Source) -> io::Result<(Vec<u8>, Source)> {
    let mut head = Vec::new();
    source.by_ref().take(2).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(source))))
}

/// The bytes of `source`, decompressed if they are gzip.
pub(crate) fn unzip(source: impl Read + Send + 'static) -> io::Result<Source> {
    let (head, source) = peek(Box::new(source))?;
    Ok(if head == [0x1f, 0x8b] { Box::new(MultiGzDecoder::new(source)) } else { source })
}

impl Lines {
    /// The lines of a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        File::open(path).map_err(Error::from).and_then(Self::new).map_err(|error| error.in_file(path.display()))
    }

    /// The lines of a stream.
    pub fn new(source: impl Read + Send + 'static) -> Result<Self> {
        let (head, mut source) = peek(unzip(source)?)?;
        let utf16 = match head[..] {
            [0xff, 0xfe] | [1..=255, 0] => Some(UTF_16LE),
            [0xfe, 0xff] | [0, 1..=255] => Some(UTF_16BE),
            _ => None,
        };
        if utf16.is_some() {
            source = Box::new(DecodeReaderBytesBuilder::new().encoding(utf16).build(source));
        }
        Ok(Self {
            reader: Some(BufReader::with_capacity(1 << 16, source)),
            number: 0,
            after_return: false,
            overlong: false,
        })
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
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            if !self.overlong {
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
    pub(crate) fn into_text(self) -> Result<String> {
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
}

/// Windows-1252, unless the line is mostly UTF-8 and so would be garbled.
fn decode_legacy(bytes: &[u8]) -> Result<String> {
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    if valid >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        return Err(Error::input("this line mixes UTF-8 with other bytes; save the file as UTF-8"));
    }
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
}

fn decode(bytes: Vec<u8>) -> Result<String> {
    if bytes.len() > LINE {
        return Err(Error::limit(format!("the line is longer than {} MiB", LINE >> 20)));
    }
    if memchr::memchr(0, &bytes).is_some() {
        return Err(Error::input("this is not text: it holds a NUL byte; save the file as UTF-8"));
    }
    let mut text = String::from_utf8(bytes).or_else(|error| decode_legacy(error.as_bytes()))?;
    // On any line, since files are joined end to end.
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    Ok(text)
}

impl Iterator for Lines {
    type Item = Result<(usize, String)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.number += 1;
        let line = self.next_bytes().transpose()?.map_err(|error| {
            self.reader = None;
            Error::from(error)
        });
        Some(line.and_then(decode).map(|text| (self.number, text)).map_err(|error| error.on_line(self.number)))
    }
}

/// The whole text of a file, read as by [`Lines`].
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    Lines::open(&path)?.into_text().map_err(|error| error.in_file(path.as_ref().display()))
}

/// The lines of a text that is already decoded, with their numbers.
pub(crate) fn numbered(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.strip_prefix('\u{feff}').unwrap_or(text).lines().flat_map(|line| line.split('\r'));
    (1..).zip(lines)
}

/// The extension in lower case, looking through `.gz`.
pub(crate) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.').map_or(String::new(), |(_, last)| last.into())
}

/// `error`, placed at the start of `piece`, which is a slice of `line`.
pub(crate) fn at(line: &str, piece: &str, error: Error) -> Error {
    let offset = (piece.as_ptr() as usize).wrapping_sub(line.as_ptr() as usize);
    error.after(line.get(..offset).unwrap_or(""))
}
