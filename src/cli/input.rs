//! Where sentences come from.

use std::io::{self, IsTerminal};
use std::path::Path;

use crate::text::{Lines, extension};
use crate::{Error, Result};

/// Numbered lines that are not blank.
pub struct Input {
    pub lines: Box<dyn Iterator<Item = Result<(usize, String)>> + Send>,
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
                (Lines::open(path)?, Origin { name, extension: extension(path), interactive, typed: false })
            }
            None => {
                let typed = io::stdin().is_terminal();
                if typed {
                    super::tell("Type one sentence a line, and Ctrl-D to end.");
                }
                let origin =
                    Origin { name: Some("<stdin>".into()), extension: String::new(), interactive: true, typed };
                (Lines::new(io::stdin())?, origin)
            }
        };
        let lines = lines.filter(|line| !line.as_ref().is_ok_and(|(_, text)| text.trim().is_empty()));
        Ok(Self { lines: Box::new(lines), origin })
    }
}

impl Origin {
    /// Says that `error` is on this line.
    pub fn place(&self, error: Error, line: usize) -> Error {
        error.in_file(self.name.as_deref().unwrap_or("<arguments>")).on_line(line)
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
