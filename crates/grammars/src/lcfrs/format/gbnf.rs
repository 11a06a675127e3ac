//! GBNF, the grammars of llama.cpp and its like: `.gbnf`.
//!
//! Each character of a literal, and each class, is one [terminal](crate::lcfrs::characters). A part that can match in several
//! ways becomes a helper symbol, so that a derivation is a way to match:
//!
//! ```text
//! (x | y)   H → x | y        x{0,n}   H → ε | P₁ | … | Pₙ,  P₁ → x,  Pₖ → Pₖ₋₁ x
//! x*        H → ε | H x      x{m,n}   x … x x{0,n−m}
//! ```
//!
//! A large count is written in blocks, so the grammar grows with its logarithm.

use hashbrown::{HashMap, HashSet};

use crate::lcfrs::characters::Class;
use crate::lcfrs::helper::{self, Part};
use crate::lcfrs::{Grammar, Rule};
use crate::limits::NESTING;
use crate::text::numbered;
use crate::{Error, Result};
use underlink_core::__private::quote;

const ROOT: &str = "root";
/// The repetitions in a block.
const BLOCK: u32 = 64;

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '-' || c == '_'
}

/// The name that a text begins with, and what follows it.
fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c| !is_name_char(c)).unwrap_or(text.len()))
}

fn begins_rule(text: &str) -> bool {
    let (name, rest) = split_name(text);
    !name.is_empty() && rest.trim_start().starts_with("::=")
}

/// Whether its first rule is one of GBNF.
pub fn is_gbnf(text: &str) -> bool {
    let mut lines = numbered(text).map(|(_, line)| line.trim_start());
    lines.find(|line| !line.is_empty() && !line.starts_with('#')).is_some_and(begins_rule)
}

/// A place in a text.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    text: &'a str,
    rest: &'a str,
}

/// The class that is all of `text`, if it is one.
pub(in crate::lcfrs) fn read_class(text: &str) -> Option<Class> {
    let mut cursor = Cursor { text, rest: text };
    text.starts_with('[').then(|| cursor.class().ok()).flatten().filter(|_| cursor.rest.is_empty())
}

impl<'a> Cursor<'a> {
    fn before(self) -> &'a str {
        &self.text[..self.text.len() - self.rest.len()]
    }

    fn place(self, error: Error) -> Error {
        let before = self.before();
        error.on_line(1 + before.matches('\n').count()).after(before.rsplit('\n').next().unwrap_or(""))
    }

    fn fault(self, cause: impl Into<String>) -> Error {
        self.place(Error::input(cause))
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Option<char> {
        self.rest.chars().next().inspect(|c| self.rest = &self.rest[c.len_utf8()..])
    }

    /// Skips spaces and comments, and perhaps line ends.
    fn skip(&mut self, over_lines: bool) {
        let ends_line = |c| c == '\n' || c == '\r';
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() && (over_lines || !ends_line(c)));
            if !self.rest.starts_with('#') {
                return;
            }
            self.rest = self.rest.trim_start_matches(|c| !ends_line(c));
        }
    }

    fn name(&mut self) -> &'a str {
        let name;
        (name, self.rest) = split_name(self.rest);
        name
    }

    /// One code point of the literal or class that began at `opening`.
    fn code_point(&mut self, opening: Self) -> Result<u32> {
        let (start, unclosed) =
            (*self, || opening.fault(format!("this {} is never closed", quote(&opening.rest[..1]))));
        if !self.eat("\\") {
            return self.next().map(u32::from).ok_or_else(unclosed);
        }
        let digits = match self.next().ok_or_else(unclosed)? {
            'x' => 2,
            'u' => 4,
            'U' => 8,
            't' => return Ok('\t'.into()),
            'n' => return Ok('\n'.into()),
            'r' => return Ok('\r'.into()),
            mark if mark.is_ascii_punctuation() => return Ok(mark.into()),
            other => {
                let known = r"GBNF has \n, \r, \t, \xHH, \uHHHH and \UHHHHHHHH, and classes such as [0-9]";
                return Err(start.fault(format!("{} is no escape; {known}", quote(&format!("\\{other}")))));
            }
        };
        let hex = self.rest.get(..digits).filter(|hex| hex.bytes().all(|digit| digit.is_ascii_hexdigit()));
        let code = hex.and_then(|hex| u32::from_str_radix(hex, 16).ok());
        let code = code.ok_or_else(|| start.fault(format!("this escape needs {digits} hexadecimal digits")))?;
        self.rest = &self.rest[digits..];
        if code <= char::MAX.into() { Ok(code) } else { Err(start.fault("Unicode ends at \\U0010FFFF")) }
    }

    fn literal(&mut self) -> Result<Vec<Class>> {
        let (opening, mut classes) = (*self, Vec::new());
        self.next();
        while !self.eat("\"") {
            let (start, code) = (*self, self.code_point(opening)?);
            if char::from_u32(code).is_none() {
                return Err(start.fault("a surrogate is no character; write the whole one, as in \\U0001F600"));
            }
            classes.push(Class::new(vec![(code, code)], false));
        }
        Ok(classes)
    }

    fn class(&mut self) -> Result<Class> {
        let (opening, mut ranges) = (*self, Vec::new());
        self.next();
        let is_negated = self.eat("^");
        while !self.eat("]") {
            let (start, first) = (*self, self.code_point(opening)?);
            let last = if !self.rest.starts_with("-]") && self.eat("-") { self.code_point(opening)? } else { first };
            if last < first {
                return Err(start.fault("this range ends before it begins; for a hyphen, put it last in the class"));
            }
            ranges.push((first, last));
        }
        Ok(Class::new(ranges, is_negated))
    }

    fn number(&mut self) -> Result<Option<u32>> {
        self.skip(true);
        let (start, rest) = (*self, self.rest.trim_start_matches(|c: char| c.is_ascii_digit()));
        let digits = &self.rest[..self.rest.len() - rest.len()];
        self.rest = rest;
        self.skip(true);
        let too_large = |_| start.place(Error::limit(format!("a repetition is of more than {}", u32::MAX)));
        (!digits.is_empty()).then(|| digits.parse().map_err(too_large)).transpose()
    }

    /// The least and the most repetitions, if an operator comes next.
    fn repetition(&mut self) -> Result<Option<(u32, Option<u32>)>> {
        let (start, marks) = (*self, [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))]);
        if !self.eat("{") {
            return Ok(marks.into_iter().find(|(mark, _)| self.eat(mark)).map(|(_, bounds)| bounds));
        }
        let least = self.number()?;
        let most = if self.eat(",") { self.number()? } else { least };
        if !self.eat("}") || least.or(most).is_none() {
            return Err(start.fault("a repetition is written as {3}, {3,} or {3,5}; a literal brace needs quotes"));
        } else if most.is_some() && most < least {
            return Err(start.fault("this repetition's most is below its least"));
        }
        Ok(Some((least.unwrap_or(0), most)))
    }
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    /// The rule in hand, its line, and how many helpers it has.
    current: (&'a str, usize, usize),
    /// Each use of a name.
    uses: Vec<(&'a str, Cursor<'a>)>,
    rules: Vec<Rule>,
}

/// Reads GBNF.
pub fn read_gbnf(text: &str) -> Result<Grammar> {
    let cursor = Cursor { text, rest: text.trim_start_matches('\u{feff}') };
    let mut reader = Reader { cursor, current: (ROOT, 1, 0), uses: Vec::new(), rules: Vec::new() };
    let (mut lines, mut counted) = (HashMap::new(), 0);
    reader.cursor.skip(true);
    while !reader.cursor.rest.is_empty() {
        let start = reader.cursor;
        if !begins_rule(start.rest) {
            return Err(start.fault("expected a rule, such as `root ::= \"a\"`; to go on over lines, use brackets"));
        }
        let line = reader.current.1 + start.before()[counted..].matches('\n').count();
        (reader.current, counted) = ((reader.cursor.name(), line, 0), start.before().len());
        if let Some(earlier) = lines.insert(reader.current.0, line) {
            let name = quote(reader.current.0);
            return Err(start.fault(format!("{name} has a rule on line {earlier} too; join the two with `|`")));
        }
        reader.rule()?;
    }
    if let Some((name, place)) = reader.uses.iter().find(|(name, _)| !lines.contains_key(name)) {
        return Err(place.fault(format!("{} has no rule; a literal needs double quotes", quote(name))));
    } else if !lines.contains_key(ROOT) {
        return Err(Error::input("the grammar has no rule for `root`, where GBNF starts"));
    }
    // Its terminals show that it reads characters, so it needs one.
    if reader.rules.iter().all(|rule| rule.components[0].len() == rule.premises.len()) {
        let anything = reader.terminal(&Class::new(Vec::new(), true));
        reader.choice(vec![vec![anything]]);
    }
    Ok(Grammar { prefers_pmcfg: true, ..Grammar::new(&[ROOT], reader.rules)? })
}

impl Reader<'_> {
    /// Reads what follows a rule's name.
    fn rule(&mut self) -> Result<()> {
        self.cursor.skip(true);
        self.cursor.eat("::=");
        let alternatives = self.alternatives(0)?;
        if self.cursor.rest.starts_with(')') {
            return Err(self.cursor.fault("this `)` closes nothing"));
        }
        self.define(self.current.0, alternatives);
        self.cursor.skip(true);
        Ok(())
    }

    fn alternatives(&mut self, depth: usize) -> Result<Vec<Vec<Part>>> {
        let mut alternatives = Vec::new();
        loop {
            self.cursor.skip(true);
            alternatives.push(self.sequence(depth)?);
            self.cursor.skip(true);
            if !self.cursor.eat("|") {
                return Ok(alternatives);
            }
        }
    }

    fn sequence(&mut self, depth: usize) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        if begins_rule(self.cursor.rest) && self.cursor.before().trim_end_matches([' ', '\t']).ends_with(['\n', '\r']) {
            return Ok(parts);
        }
        while let Some(mut item) = self.item(depth)? {
            self.cursor.skip(depth > 0);
            while let Some((least, most)) = self.cursor.repetition()? {
                let repeated = if item.len() == 1 { item.swap_remove(0) } else { self.choice(vec![item]) };
                item = self.exactly(&repeated, least);
                item.extend(match most {
                    Some(most) => self.at_most(&repeated, most - least),
                    None => Some(self.any_number(repeated)),
                });
                self.cursor.skip(depth > 0);
            }
            parts.append(&mut item);
        }
        Ok(parts)
    }

    /// `None` at the end of a sequence.
    fn item(&mut self, depth: usize) -> Result<Option<Vec<Part>>> {
        let start = self.cursor;
        let classes = match start.rest.chars().next() {
            None | Some('|' | ')' | '\n' | '\r') => return Ok(None),
            Some('"') => self.cursor.literal()?,
            Some('[') => vec![self.cursor.class()?],
            Some('.') => Vec::from_iter(self.cursor.next().map(|_| Class::new(Vec::new(), true))),
            Some('(') => return self.group(depth + 1).map(Some),
            Some(_) if begins_rule(start.rest) && depth > 0 => return Ok(None),
            Some(_) if begins_rule(start.rest) => return Err(start.fault("a rule must begin a line")),
            Some(first) if is_name_char(first) => {
                let name = self.cursor.name();
                self.uses.push((name, start));
                return Ok(Some(vec![Part::Nonterminal(name.into())]));
            }
            Some('<' | '!') => {
                let cause = "a token, such as <think> or <[7]>, is not read; write its text in double quotes";
                return Err(start.place(Error::unsupported(cause)));
            }
            Some('*' | '+' | '?' | '{') => return Err(start.fault("there is nothing before this to repeat")),
            Some(other) => {
                let other = quote(&other.to_string());
                return Err(start.fault(format!("{other} has no meaning here; a literal needs double quotes")));
            }
        };
        Ok(Some(classes.iter().map(|class| self.terminal(class)).collect()))
    }

    fn group(&mut self, depth: usize) -> Result<Vec<Part>> {
        let opening = self.cursor;
        if depth > NESTING {
            return Err(opening.place(Error::limit(format!("brackets are nested more than {NESTING} deep"))));
        }
        self.cursor.next();
        let mut alternatives = self.alternatives(depth)?;
        if !self.cursor.eat(")") {
            return Err(opening.fault("this `(` is never closed"));
        }
        Ok(if alternatives.len() == 1 { alternatives.swap_remove(0) } else { vec![self.choice(alternatives)] })
    }

    fn terminal(&mut self, class: &Class) -> Part {
        if class.size() > 0 {
            return Part::Word(class.terminal());
        }
        self.recursive(|void| vec![vec![void.clone(), void]])
    }

    fn define(&mut self, lhs: &str, alternatives: Vec<Vec<Part>>) {
        let mut seen = HashSet::new();
        for parts in alternatives {
            // Equal rules would merge, and `"a" | "a"` matches in two ways.
            let parts = if seen.insert(parts.clone()) { parts } else { vec![self.choice(vec![parts])] };
            self.rules.push(helper::rule(lhs, &parts).on_line(self.current.1));
        }
    }

    /// A new helper, whose alternatives may use it.
    fn recursive(&mut self, alternatives: impl FnOnce(Part) -> Vec<Vec<Part>>) -> Part {
        self.current.2 += 1;
        let name = helper::name(self.current.0, self.current.2);
        self.define(&name, alternatives(Part::Nonterminal(name.clone())));
        Part::Nonterminal(name)
    }

    fn choice(&mut self, alternatives: Vec<Vec<Part>>) -> Part {
        self.recursive(|_| alternatives)
    }

    fn any_number(&mut self, part: Part) -> Part {
        self.recursive(|list| vec![Vec::new(), vec![list, part]])
    }

    fn block(&mut self, part: &Part) -> Part {
        self.choice(vec![vec![part.clone(); BLOCK as usize]])
    }

    fn exactly(&mut self, part: &Part, count: u32) -> Vec<Part> {
        if count < 2 * BLOCK {
            return vec![part.clone(); count as usize];
        }
        let block = self.block(part);
        [self.exactly(&block, count / BLOCK), self.exactly(part, count % BLOCK)].concat()
    }

    /// `None` for at most none.
    fn at_most(&mut self, part: &Part, most: u32) -> Option<Part> {
        if most >= 2 * BLOCK {
            let (block, blocks) = (self.block(part), most / BLOCK);
            let fewer = self.at_most(&block, blocks - 1).into_iter().chain(self.at_most(part, BLOCK - 1)).collect();
            let all = self.exactly(&block, blocks).into_iter().chain(self.at_most(part, most % BLOCK)).collect();
            return Some(self.choice(vec![fewer, all]));
        }
        let mut rows = vec![Vec::new(), vec![part.clone()]];
        for shorter in 1..most as usize {
            let longer = [rows[shorter].clone(), vec![part.clone()]].concat();
            rows.push(vec![self.choice(vec![longer])]);
        }
        (most > 0).then(|| self.choice(rows))
    }
}
