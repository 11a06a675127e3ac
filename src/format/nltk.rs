//! NLTK's grammars: `.cfg` and `.pcfg`.

use std::fmt::Write;

use hashbrown::HashMap;

use crate::error::quote;
use crate::lcfrs::{Grammar, Rule, Symbol};
use crate::text::{at, numbered};
use crate::{Error, Result, Weight};

fn starts_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '/')
}

/// The nonterminal that `text` begins with, and the rest. On a left side, `->` ends it unless
/// another arrow follows.
fn name(text: &str, left_side: bool) -> Option<(&str, &str)> {
    let continues = |c: char| {
        starts_name(c) || matches!(c, '^' | '<' | '>' | '-') || (c > '\u{2ff}' && crate::text::is_name_char(c))
    };
    let mut end = text.find(|c| !continues(c)).unwrap_or(text.len());
    if left_side && !text[end..].trim_start().starts_with("->") {
        end = text[..end].find("->").unwrap_or(end);
    }
    text.starts_with(starts_name).then(|| (&text[..end], text[end..].trim_start()))
}

#[derive(Default)]
struct Reader {
    start: Option<String>,
    rules: Vec<Rule>,
    /// The rules that were given no weight.
    unweighted: Vec<usize>,
}

impl Reader {
    fn line(&mut self, line: &str, number: usize) -> Result<()> {
        let fault = |piece: &str, cause: &str| at(line, piece, Error::input(cause));
        let text = line.trim();
        if text.is_empty() || text.starts_with('#') {
            return Ok(());
        }
        if let Some(directive) = text.strip_prefix('%') {
            let start =
                directive.trim_start().strip_prefix("start").filter(|rest| rest.starts_with(char::is_whitespace));
            let start = start
                .and_then(|rest| name(rest.trim_start(), false))
                .filter(|(_, rest)| rest.is_empty() || rest.starts_with('#'));
            self.start = Some(start.ok_or_else(|| fault(text, "the only directive is `%start NAME`"))?.0.into());
            return Ok(());
        }
        let (lhs, rest) = name(text, true).ok_or_else(|| fault(text, "expected a nonterminal"))?;
        let mut rest =
            rest.strip_prefix("->").or(rest.strip_prefix('→')).ok_or_else(|| fault(rest, "expected `->`"))?;
        let (mut premises, mut symbols, mut weight) = (Vec::new(), Vec::new(), None);
        loop {
            rest = rest.trim_start();
            match rest.chars().next() {
                next @ (None | Some('|' | '#')) => {
                    self.unweighted.extend(weight.is_none().then_some(self.rules.len()));
                    let rule = Rule::new(lhs, &premises, vec![std::mem::take(&mut symbols)]);
                    self.rules.push(rule.weighted(weight.take().unwrap_or(Weight::ONE)).on_line(number));
                    premises.clear();
                    if next != Some('|') {
                        return Ok(());
                    }
                    rest = &rest[1..];
                }
                Some(open @ ('\'' | '"' | '[')) => {
                    let closed = rest[1..].split_once(if open == '[' { ']' } else { open });
                    let (inner, after) = closed.ok_or_else(|| fault(rest, &format!("a `{open}` is never closed")))?;
                    match open {
                        '[' => weight = Some(inner.parse().map_err(|error| at(line, inner, error))?),
                        _ => symbols.push(Symbol::word(inner)),
                    }
                    rest = after;
                }
                Some(_) => {
                    let expected = "expected a nonterminal, a terminal in straight quotes, a [weight] or `|`";
                    let (premise, after) = name(rest, false).ok_or_else(|| fault(rest, expected))?;
                    symbols.push(Symbol::Variable(premises.len(), 0));
                    premises.push(premise);
                    rest = after;
                }
            }
        }
    }

    /// In a file with weights, NLTK gives a rule with none the weight 0. That is kept where NLTK
    /// accepts the file; elsewhere it would drop a rule in silence.
    fn drop_unweighted(&mut self) -> Result<()> {
        self.unweighted.iter().for_each(|&index| self.rules[index].weight = Weight::ZERO);
        let mut sums = HashMap::new();
        self.rules.iter().for_each(|rule| *sums.entry(rule.lhs()).or_insert(0.0) += rule.weight.value());
        match self
            .unweighted
            .iter()
            .map(|&index| &self.rules[index])
            .find(|rule| (sums[rule.lhs()] - 1.0f64).abs() >= 0.01)
        {
            Some(rule) => Err(rule.fault("has no weight, though other rules have one; write `[1]` if you mean 1")),
            None => Ok(()),
        }
    }
}

impl Grammar {
    /// Reads NLTK's format for a CFG or PCFG.
    pub fn from_nltk(text: &str) -> Result<Self> {
        let (mut reader, mut lines) = (Reader::default(), numbered(text));
        while let Some((number, line)) = lines.next() {
            let mut line = std::borrow::Cow::Borrowed(line);
            while let Some(head) = line.trim_end().strip_suffix('\\').filter(|head| !head.trim_start().starts_with('#'))
            {
                let length = head.len();
                line.to_mut().truncate(length);
                line.to_mut().extend([" ", lines.next().map_or("", |(_, next)| next)]);
            }
            reader.line(&line, number).map_err(|error| error.on_line(number))?;
        }
        let first = reader.rules.first().ok_or_else(|| Error::input("the grammar has no rule"))?;
        let start = reader.start.take().unwrap_or_else(|| first.lhs().into());
        let weighted = reader.unweighted.len() < reader.rules.len();
        if weighted {
            reader.drop_unweighted()?;
        }
        Self::build(&[start], reader.rules, weighted)
    }

    /// Writes NLTK's format, with weights unless all are 1. It fails unless the grammar is
    /// context-free with one start symbol, and the format can spell its symbols.
    pub fn to_nltk(&self) -> Result<String> {
        let unwritable = |what: &str| Error::unsupported(format!("NLTK's format cannot hold {what}"));
        let spell = |text: &str| match name(text, false) {
            Some((name, _)) if name == text => Ok(text.to_owned()),
            _ => Err(unwritable(&format!("the nonterminal {}", quote(text)))),
        };
        let [start] = self.starts() else { return Err(unwritable("several start symbols")) };
        if self.rules().is_empty() {
            return Err(unwritable("a grammar with no rule"));
        }
        let weighted = self.rules().iter().any(|rule| rule.weight != Weight::ONE);
        let mut text = format!("%start {}\n", spell(start)?);
        for rule in self.rules() {
            if !rule.is_context_free() {
                return Err(unwritable("a rule that is not context-free"));
            }
            text += &(spell(rule.lhs())? + " ->");
            for symbol in &rule.components[0] {
                let _ = match symbol {
                    Symbol::Variable(premise, _) => write!(text, " {}", spell(&rule.premises[*premise])?),
                    Symbol::Terminal(word) if !word.contains(['\'', '\n', '\r']) => write!(text, " '{word}'"),
                    Symbol::Terminal(word) if !word.contains(['"', '\n', '\r']) => write!(text, " \"{word}\""),
                    Symbol::Terminal(word) => return Err(unwritable(&format!("the terminal {}", quote(word)))),
                };
            }
            text += &if weighted { format!(" [{}]\n", rule.weight) } else { "\n".into() };
        }
        Ok(text)
    }
}
