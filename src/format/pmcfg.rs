//! rustomata's grammars: `.pmcfg`.

use std::fmt::Write;
use std::sync::Arc;

use super::lexicon::read_quoted;
use crate::draw::visible;
use crate::lcfrs::{Grammar, Reduct, Rule, Symbol};
use crate::text::{at, numbered};
use crate::{Error, Result, Weight};

fn ends_token(c: char) -> bool {
    c.is_whitespace() || "\\\"-→,;)]%#".contains(c)
}

struct Cursor<'a> {
    line: &'a str,
    rest: &'a str,
    /// Terminals with escapes, as written and as meant.
    spellings: &'a mut Vec<(String, String)>,
}

impl Cursor<'_> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn expected(&self, what: &str) -> Error {
        at(self.line, self.rest, Error::input(format!("expected {what}")))
    }

    fn token(&mut self) -> Result<String> {
        self.rest = self.rest.trim_start();
        if self.rest.starts_with('"') {
            let (token, rest) = read_quoted(self.rest).ok_or_else(|| self.expected("a closing `\"`"))?;
            let written = &self.rest[1..self.rest.len() - rest.len() - 1];
            self.spellings.extend((written != token).then(|| (written.into(), token.clone())));
            self.rest = rest;
            return Ok(token);
        }
        let (token, rest) = self.rest.split_at(self.rest.find(ends_token).unwrap_or(self.rest.len()));
        if token.is_empty() {
            return Err(self.expected("a name; put one with punctuation in double quotes"));
        }
        self.rest = rest;
        Ok(token.into())
    }

    fn list<T>(&mut self, open: &str, close: &str, element: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if !self.eat(open) {
            return Err(self.expected(&format!("`{open}`")));
        }
        let mut elements = Vec::new();
        while !self.eat(close) {
            if self.rest.is_empty() {
                return Err(self.expected(&format!("`{close}`")));
            }
            elements.push(element(self)?);
            self.eat(",");
        }
        Ok(elements)
    }

    fn number(&mut self) -> Result<usize> {
        self.rest = self.rest.trim_start();
        let (digits, rest) =
            self.rest.split_at(self.rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(self.rest.len()));
        let number = digits.parse().map_err(|_| self.expected("an index"))?;
        self.rest = rest;
        Ok(number)
    }

    fn symbol(&mut self) -> Result<Symbol> {
        if self.eat("Var") {
            Ok(Symbol::Variable(self.number()?, self.number()?))
        } else if self.eat("T") {
            Ok(Symbol::word(&self.token()?))
        } else {
            Err(self.expected("`Var i j` or `T word`"))
        }
    }

    /// The rule, and whether it has a weight. What follows it is ignored, as rustomata does.
    fn rule(&mut self) -> Result<(Rule, bool)> {
        let lhs = self.token()?;
        if !["→", "->", "=>"].iter().any(|arrow| self.eat(arrow)) {
            return Err(self.expected("`->`"));
        }
        let components = self.list("[", "]", |cursor| cursor.list("[", "]", Self::symbol))?;
        let premises = self.list("(", ")", Self::token)?;
        let rule = Rule::new(&lhs, &premises.iter().map(String::as_str).collect::<Vec<_>>(), components);
        if !self.eat("#") {
            return Ok((rule, false));
        }
        let number = self.rest.trim_start().split(|c: char| c.is_whitespace() || c == '%').next().unwrap_or("");
        Ok((rule.weighted(number.parse().map_err(|error| at(self.line, number, error))?), true))
    }
}

fn token(text: &str) -> String {
    if text.is_empty() || text.contains(ends_token) || text.starts_with("initial:") {
        format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
    } else {
        text.into()
    }
}

/// What disco-dop assumes and rustomata cannot say. To rustomata it is a comment.
const GAPPED: &str = "% components never touch";

impl Grammar {
    /// Reads rustomata's format for a PMCFG that neither copies nor drops a component.
    pub fn from_pmcfg(text: &str) -> Result<Self> {
        let (mut starts, mut rules, mut spellings, mut weighted) = (Vec::new(), Vec::new(), Vec::new(), false);
        for (number, line) in numbered(text) {
            let mut cursor = Cursor { line, rest: line, spellings: &mut spellings };
            if cursor.eat("initial:") {
                starts.extend(cursor.list("[", "]", Cursor::token).map_err(|error| error.on_line(number))?);
            } else if !cursor.rest.is_empty() && !cursor.eat("%") {
                let (rule, has_weight) = cursor.rule().map_err(|error| error.on_line(number))?;
                rules.push(rule.on_line(number));
                weighted |= has_weight;
            }
        }
        if starts.is_empty() {
            return Err(Error::input("the grammar has no start symbol; add a line such as `initial: [S]`"));
        }
        let mut grammar = Self::build(&starts, rules, weighted)?;
        grammar.prefers_pmcfg = true;
        grammar.gapped = numbered(text).any(|(_, line)| line.split_whitespace().eq(GAPPED.split(' ')));
        // rustomata keeps the backslashes of an escape, so such a word is listed both ways.
        if let Some(tables) = Arc::get_mut(&mut grammar.tables) {
            for (written, meant) in spellings {
                if let Some(&symbol) = tables.terminals.get(meant.as_str()) {
                    tables.terminals.entry(written.into()).or_insert(symbol);
                }
            }
        }
        Ok(grammar)
    }

    /// Writes rustomata's format.
    pub fn to_pmcfg(&self) -> String {
        fn list<T>(items: impl IntoIterator<Item = T>, show: impl Fn(T) -> String) -> String {
            items.into_iter().map(show).collect::<Vec<_>>().join(", ")
        }
        let symbol = |symbol: &Symbol| match symbol {
            Symbol::Terminal(word) => format!("T {}", token(word)),
            Symbol::Variable(premise, component) => format!("Var {premise} {component}"),
        };
        let mut text = format!("initial: [{}]\n", list(self.starts(), |start| token(start)));
        if self.gapped {
            text = format!("{GAPPED}\n{text}");
        }
        for rule in self.rules() {
            let components = list(rule.components(), |component| format!("[{}]", list(component, symbol)));
            let _ = write!(text, "{} -> [{components}] ({})", token(rule.lhs()), list(rule.premises(), token));
            text += &if rule.weight == Weight::ONE { "\n".into() } else { format!(" # {}\n", rule.weight) };
        }
        text
    }
}

impl Reduct {
    /// The grammar as a file, with the origins in comments, and the extension of its format:
    /// `"pcfg"` if the original was a CFG or a pregroup grammar and NLTK can spell it, or `"pmcfg"`.
    pub fn to_file(&self) -> (String, &'static str) {
        let (rules, comment, extension) = match self.grammar.to_nltk() {
            Ok(rules) if !self.grammar.prefers_pmcfg => (rules, '#', "pcfg"),
            _ => (self.grammar.to_pmcfg(), '%', "pmcfg"),
        };
        let origins =
            self.origins.iter().map(|(name, origin)| format!("{comment} {} = {}\n", visible(name), visible(origin)));
        (rules + &origins.collect::<String>(), extension)
    }
}
