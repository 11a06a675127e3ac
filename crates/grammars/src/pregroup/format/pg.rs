//! Reading pregroup dictionaries: `.pg`.

use std::collections::BTreeMap;
use std::str::FromStr;

use hashbrown::HashMap;
use underlink_core::__private::quote;

use crate::limits::check_listed_entries;
use crate::pregroup::notation::read_template;
use crate::pregroup::schema::{Expansion, Metarule, Variables};
use crate::pregroup::{Dictionary, Entry, Listed, Order, Overlinks, Type};
use crate::text::entries::{
    Line, advise_on_comma, alternatives, expect_end, read_line, take_weight, unknown_directive,
};
use crate::text::{at, compose, is_name_char, numbered};
use crate::{Error, Result};

const DIRECTIVES: &str = "%target, %order, %intra-word, %unknown, %vary, %metarule and %silent";

/// Reads `type [weight] | type …` from `text`, a slice of `line`.
pub fn read_entries(line: &str, text: &str) -> Result<Vec<Entry>> {
    expand_entries(line, text, &Variables::default(), None, |_| Ok(()))
}

/// Reads `a <= b <= c, d <= e` from `text`, a slice of `line`.
pub fn read_order(line: &str, text: &str) -> Result<Vec<(String, String)>> {
    expand_order(line, text, &Variables::default())
}

fn template(line: &str, text: &str) -> Result<Type> {
    read_template(text).map_err(|error| at(line, text, error))
}

/// Takes the `<overlinks>` from the end of `text`, a slice of `line`.
fn take_overlinks<'a>(line: &str, text: &'a str) -> Result<(&'a str, Option<&'a str>)> {
    let Some(open) = text.find('<') else { return Ok((text, None)) };
    let unclosed = || at(line, &text[open..], Error::input("a `<` is never closed"));
    let (overlinks, after) = text[open + 1..].split_once('>').ok_or_else(unclosed)?;
    expect_end(line, after.trim_start())?;
    Ok((&text[..open], Some(overlinks)))
}

/// `stated` gets the overlinks, each with its text, where entries may have any. `admit` is told the number of entries
/// so far, before the last of them are made.
fn expand_entries<'a>(
    line: &str,
    text: &'a str,
    variables: &Variables,
    mut stated: Option<&mut Vec<(Overlinks, &'a str)>>,
    admit: impl Fn(usize) -> Result<()>,
) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    let mut expand = |alternative| {
        let (written, weight, rest) = take_weight(line, alternative)?;
        // Overlinks stand before the weight or after it.
        let (written, rest, overlinks) = match (stated.is_some(), rest.starts_with('<')) {
            (false, _) => (written, rest, None),
            (true, true) => take_overlinks(line, rest).map(|(rest, own)| (written, rest, own))?,
            (true, false) => take_overlinks(line, written).map(|(written, own)| (written, rest, own))?,
        };
        expect_end(line, rest)?;
        let (ty, place) = (template(line, written)?, |error| at(line, written.trim_start(), error));
        admit(entries.len().saturating_add(variables.choices(&[&ty], false).map_err(place)?.count))?;
        for ty in variables.instances(&ty, entries.len()).map_err(place)? {
            if let Some((stated, text)) = stated.as_mut().zip(overlinks) {
                stated.push((Overlinks::read(&ty, text).map_err(|error| at(line, text, error))?, text));
            }
            entries.push(Entry::new(ty, weight));
        }
        Ok(())
    };
    alternatives(text).try_for_each(|alternative| expand(alternative).map_err(|error| advise_on_comma(line, error)))?;
    Ok(entries)
}

fn expand_order(line: &str, text: &str, variables: &Variables) -> Result<Vec<(String, String)>> {
    let mut pairs = Vec::new();
    for chain in text.split(',') {
        // Lambek writes the order as an arrow.
        let names = chain.split("<=").flat_map(|part| part.split("->")).flat_map(|part| part.split(['≤', '→', '⩽']));
        let names: Vec<&str> = names.collect();
        if names.len() < 2 {
            return Err(at(line, chain, Error::input("expected two basic types with `<=` between them")));
        }
        for pair in names.windows(2) {
            let (lower, upper) = (template(line, pair[0])?, template(line, pair[1])?);
            let choices = variables.choices(&[&lower, &upper], false).map_err(|error| at(line, pair[0], error))?;
            check_listed_entries(pairs.len().saturating_add(choices.count))?;
            for choice in 0..choices.count {
                let name = |ty, written| {
                    Order::basic_name(choices.fill(ty, choice)?.as_str()).map_err(|e| at(line, written, e))
                };
                pairs.push((name(&lower, pair[0])?, name(&upper, pair[1])?));
            }
        }
    }
    Ok(pairs)
}

#[derive(Default)]
struct Reader {
    variables: Variables,
    /// Each line that gives entries: its number, its words and their entries.
    lines: Vec<(usize, Vec<Listed>, Vec<Entry>)>,
    entries: usize,
    /// Those of each word and type, with the line that first states them.
    overlinks: HashMap<(Listed, Type), (Overlinks, usize)>,
    metarules: Vec<Metarule>,
    targets: Vec<Entry>,
    order: Vec<(String, String)>,
    intra_word: bool,
}

impl Reader {
    /// Reads `%vary NAME = value | value`. It holds for the whole file, and its values may use those before it.
    fn vary(&mut self, line: &str) -> Result<()> {
        let Line::Directive("%vary", rest) = read_line(line)? else { return Ok(()) };
        let expected = || at(line, rest, Error::input("expected a name and its values, as in `%vary G = m | f`"));
        let (name, values) = rest.split_once('=').ok_or_else(expected)?;
        let name = name.trim().trim_start_matches('{').trim_end_matches('}');
        if name.is_empty() || !name.chars().all(is_name_char) {
            return Err(expected());
        }
        let value = |text| Ok((template(line, text).map_err(|error| advise_on_comma(line, error))?, text));
        self.variables.declare(&compose(name), &alternatives(values).map(value).collect::<Result<Vec<_>>>()?)
    }

    fn line(&mut self, number: usize, line: &str) -> Result<()> {
        let listed = |words: Vec<String>, kind: fn(String) -> Listed| {
            words.iter().map(|word| kind(compose(word).into())).collect()
        };
        match read_line(line)? {
            Line::Blank | Line::Directive("%vary", _) => {}
            Line::Entry(words, rest) => self.give(listed(words, Listed::Word), number, line, rest)?,
            Line::Directive("%unknown", rest) => self.give(vec![Listed::Unknown], number, line, rest)?,
            Line::Directive("%silent", rest) => match read_line(rest).map_err(|error| at(line, rest, error))? {
                Line::Entry(names, rest) => self.give(listed(names, Listed::Silent), number, line, rest)?,
                _ => {
                    return Err(at(
                        line,
                        rest,
                        Error::input("expected a name and its types, as in `%silent C : s i.l`"),
                    ));
                }
            },
            Line::Directive("%metarule", rest) => self.metarule(number, line, rest)?,
            Line::Directive("%target", rest) => {
                let before = self.targets.len();
                let admit = |more| check_listed_entries(before + more);
                self.targets.extend(expand_entries(line, rest, &self.variables, None, admit)?);
            }
            Line::Directive("%order", rest) => self.order.extend(expand_order(line, rest, &self.variables)?),
            Line::Directive("%intra-word", rest) => {
                expect_end(line, rest)?;
                self.intra_word = true;
            }
            Line::Directive(name, _) => return Err(unknown_directive(line, name, DIRECTIVES)),
        }
        Ok(())
    }

    fn give(&mut self, words: Vec<Listed>, number: usize, line: &str, text: &str) -> Result<()> {
        let total = |each: usize| self.entries.saturating_add(each.saturating_mul(words.len()));
        let (mut stated, admit) = (Vec::new(), |each| check_listed_entries(total(each)));
        let entries = expand_entries(line, text, &self.variables, Some(&mut stated), admit)?;
        self.entries = total(entries.len());
        for (overlinks, text) in stated {
            words.iter().try_for_each(|word| self.state(word, &overlinks, number)).map_err(|e| at(line, text, e))?;
        }
        self.lines.push((number, words, entries));
        Ok(())
    }

    /// Equal types of one word become one entry, so they cannot differ in their overlinks.
    fn state(&mut self, word: &Listed, overlinks: &Overlinks, number: usize) -> Result<()> {
        let key = (word.clone(), overlinks.ty().clone());
        let (first, line) = self.overlinks.entry(key).or_insert_with(|| (overlinks.clone(), number));
        if first == overlinks {
            return Ok(());
        }
        let (ty, first) = (quote(first.ty().as_str()), first.to_string());
        let cause = format!("line {line} gives this word's type {ty} other overlinks, {}", quote(&first));
        Err(Error::input(cause).advised("to tell two entries apart, give them different basic types"))
    }

    fn metarule(&mut self, number: usize, line: &str, text: &str) -> Result<()> {
        let Some((left, right)) = ["=>", "⇒", "->", "→"].iter().find_map(|arrow| text.split_once(arrow)) else {
            return Err(at(line, text, Error::input("expected two types with `=>` between them")));
        };
        if let Some(second) = alternatives(right).nth(1) {
            return Err(at(
                line,
                second,
                Error::input(format!("{} needs a metarule of its own", quote(second.trim()))),
            ));
        }
        let (right, weight, rest) = take_weight(line, right)?;
        expect_end(line, rest)?;
        self.metarules.push(Metarule::new(
            &template(line, left)?,
            &template(line, right)?,
            weight,
            number,
            &self.variables,
        )?);
        Ok(())
    }

    fn has_schemas(&self) -> bool {
        let mut words = self.lines.iter().flat_map(|(_, words, _)| words);
        let is_plain = |word: &Listed| match word {
            Listed::Word(word) => !word.contains(char::is_whitespace),
            other => *other == Listed::Unknown,
        };
        !(self.variables.is_empty() && self.metarules.is_empty() && words.all(is_plain))
    }

    fn finish(self) -> Result<Dictionary> {
        if self.lines.iter().flat_map(|(_, words, _)| words).all(|word| matches!(word, Listed::Silent(_))) {
            return Err(Error::input("the dictionary has no entry"));
        }
        let mut dictionary = Dictionary::new();
        if self.has_schemas() {
            let mut expansion = Expansion::default();
            for (number, words, entries) in self.lines {
                words.into_iter().for_each(|word| expansion.add(word, &entries, number));
            }
            for rule in &self.metarules {
                let has_matched = expansion.apply(rule).map_err(|error| error.on_line(rule.line))?;
                dictionary.idle_metarules.extend((!has_matched).then_some(rule.line));
            }
            expansion.words.iter().for_each(|(word, own)| dictionary.give(word, own.entries()));
            dictionary.set_origins(expansion.words);
        } else {
            let mut merged = BTreeMap::<Listed, Vec<(Entry, usize)>>::new();
            for (number, words, entries) in self.lines {
                let numbered = entries.iter().map(|entry| (entry.clone(), number));
                words.into_iter().for_each(|word| merged.entry(word).or_default().extend(numbered.clone()));
            }
            merged.iter().for_each(|(word, own)| dictionary.give(word, own.iter().map(|(entry, _)| entry.clone())));
            let types = |own: Vec<(Entry, usize)>| own.into_iter().map(|(entry, line)| (entry.ty, line)).collect();
            dictionary.set_lines(merged.into_iter().map(|(word, own)| (word, types(own))).collect());
        }
        self.overlinks.into_iter().for_each(|((word, _), (own, _))| dictionary.set_overlinks(&word, own));
        if !self.targets.is_empty() {
            dictionary.set_targets(self.targets);
        }
        dictionary.set_intra_word(self.intra_word);
        dictionary.set_order(Order::new(self.order)?);
        Ok(dictionary)
    }
}

impl FromStr for Dictionary {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut reader = Reader::default();
        for (number, line) in numbered(text).filter(|(_, line)| line.trim_start().starts_with("%vary")) {
            reader.vary(line).map_err(|error| error.on_line(number))?;
        }
        for (number, line) in numbered(text) {
            reader.line(number, line).map_err(|error| error.on_line(number))?;
        }
        reader.finish()
    }
}
