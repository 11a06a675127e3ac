//! Where sentences come from.

use std::io::{self, IsTerminal};
use std::path::Path;

use crate::text::{Lines, Sentences, extension, numbered};
use crate::{Error, Result};

type Numbered = Box<dyn Iterator<Item = Result<(usize, String)>> + Send>;

pub struct Input {
    lines: Numbered,
    pub origin: Origin,
}

#[derive(Clone, Default)]
pub struct Origin {
    /// `None` for arguments.
    name: Option<String>,
    extension: String,
    /// Whether the other end may be waiting for each answer.
    pub interactive: bool,
    /// Whether someone is typing the lines.
    pub typed: bool,
    /// Whether sentences are found in prose, and so are numbered by themselves and not by their lines.
    pub is_prose: bool,
}

impl Input {
    /// The arguments if there are any, or else the file, or else standard input.
    pub fn open(arguments: Vec<String>, path: Option<&Path>) -> Result<Self> {
        if !arguments.is_empty() {
            return Ok(Self { lines: Box::new((1..).zip(arguments).map(Ok)), origin: Origin::default() });
        }
        let (lines, origin) = match path.filter(|path| *path != Path::new("-")) {
            Some(path) => {
                let (name, interactive) = (Some(path.display().to_string()), !path.is_file());
                (Lines::open(path)?, Origin { name, extension: extension(path), interactive, ..Origin::default() })
            }
            None => {
                let typed = io::stdin().is_terminal();
                if typed {
                    super::tell("Type one sentence a line, and Ctrl-D to end.");
                }
                let origin = Origin { name: Some("<stdin>".into()), interactive: true, typed, ..Origin::default() };
                (Lines::new(io::stdin())?, origin)
            }
        };
        Ok(Self { lines: Box::new(lines), origin })
    }

    /// Reads it as prose. Each argument is a paragraph.
    pub fn into_sentences(self) -> Self {
        let Self { mut lines, origin } = self;
        if origin.name.is_none() {
            let paragraph = |(number, text): (usize, String)| {
                numbered(&text)
                    .map(|(_, line)| line)
                    .chain([""])
                    .map(|line| Ok((number, line.into())))
                    .collect::<Vec<_>>()
            };
            lines = Box::new(lines.flatten().flat_map(paragraph));
        }
        Self { lines: Box::new(Sentences::new(lines)), origin: Origin { is_prose: true, ..origin } }
    }

    /// The arguments, or the lines that are not blank, with their numbers.
    pub fn lines(self) -> (Numbered, Origin) {
        let is_blank = |line: &Result<(_, String)>| line.as_ref().is_ok_and(|(_, text)| text.trim().is_empty());
        match self.origin.name {
            None => (self.lines, self.origin),
            Some(_) => (Box::new(self.lines.filter(move |line| !is_blank(line))), self.origin),
        }
    }
}

impl Origin {
    /// Says that `error` is on this line.
    pub fn place(&self, error: Error, line: usize) -> Error {
        error.in_file(self.name()).on_line(line)
    }

    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("<arguments>")
    }

    /// Whether the name says that every line is a tagged sentence.
    pub fn is_tagged(&self) -> bool {
        matches!(self.extension.as_str(), "jsonl" | "ndjson" | "json")
    }

    /// Whether this line is a tagged sentence, by the name of its file or by its looks.
    pub fn has_tagged(&self, line: &str) -> bool {
        let object = line.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
        self.is_tagged() || (object && (self.extension != "txt" || line.contains("\"types\"")))
    }
}
