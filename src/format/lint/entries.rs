//! Slips in a pregroup dictionary or a Lambek lexicon.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::Findings;
use crate::WarningKind;
use crate::error::quote;
use crate::format::lambek::read_entries;
use crate::format::lexicon::{Line, OPENING_QUOTES, STRAIGHT_QUOTES, read_line};
use crate::lambek::{Category, Form, Lexicon, unused_variables};
use crate::pregroup::{Dictionary, Type};
use crate::text::{is_name_char, numbered};

/// Quotes other than straight double ones become part of the word.
fn check_quotes(findings: &mut Findings<'_>) {
    let closing = ['”', '“', '’', '‘', '\'', '»'];
    let has_quote = |line: &str| line.split(':').next().is_some_and(|words| words.contains(OPENING_QUOTES));
    for (number, line) in numbered(findings.text).filter(|(_, line)| has_quote(line)) {
        let Ok(Line::Entry(words, _)) = read_line(line) else { continue };
        let is_enclosed = |word: &&String| {
            let inner = word.strip_prefix(OPENING_QUOTES).and_then(|rest| rest.strip_suffix(closing));
            inner.is_some_and(|inner| !inner.is_empty()) && !line.contains(&format!("\"{word}\""))
        };
        let comma = ["“,”", "‘,’", "','"].into_iter().find(|comma| line.trim_start().starts_with(comma));
        if let Some(word) = comma.or(words.iter().take(100).find(is_enclosed).map(String::as_str)) {
            let cause = format!("the quotes of {} are read as letters; {STRAIGHT_QUOTES}", quote(word));
            findings.add(WarningKind::Grammar, Some(number), cause);
        }
    }
}

/// The basic types that entries give, and those that they seek.
#[derive(Default)]
struct Atoms<'a> {
    given: BTreeSet<&'a str>,
    sought: BTreeSet<&'a str>,
}

impl<'a> Atoms<'a> {
    fn add(&mut self, name: &'a str, is_given: bool) {
        if is_given { &mut self.given } else { &mut self.sought }.insert(name);
    }

    fn add_type(&mut self, ty: &'a Type) {
        ty.simples().iter().for_each(|simple| self.add(simple.base(), simple.z() % 2 == 0));
    }

    fn add_category(&mut self, category: &'a Category, is_given: bool) {
        match &*category.0 {
            Form::Atom(name) => self.add(name, is_given),
            Form::Binary(sign, left, right) => {
                self.add_category(left, is_given != (*sign == '\\'));
                self.add_category(right, is_given != (*sign == '/'));
            }
        }
    }

    fn in_other_case(&self, name: &str) -> Option<&'a str> {
        self.given.iter().copied().find(|given| *given != name && given.eq_ignore_ascii_case(name))
    }

    /// `needs` has, for each target, the atoms that must come from some entry. `is_below` is the order on atoms.
    fn check(&self, needs: &[Vec<&str>], is_below: impl Fn(&str, &str) -> bool, findings: &mut Findings<'_>) {
        const MOST_ATOMS: usize = 1000;
        if self.given.len().max(self.sought.len()).max(needs.iter().map(Vec::len).sum()) > MOST_ATOMS {
            return;
        }
        let lacks = |name: &str| !self.given.contains(name) && !self.given.iter().any(|given| is_below(given, name));
        let lacking: Vec<&str> =
            needs.iter().filter_map(|need| need.iter().copied().find(|name| lacks(name))).collect();
        for &name in &lacking {
            let advice = match self.in_other_case(name) {
                Some(other) => format!("if {} is meant, write {}", quote(other), quote(&format!("%target {other}"))),
                None if lacking.len() == needs.len() => "name another with `%target`".into(),
                None => continue,
            };
            let line = findings.find(|line| line.starts_with("%target"));
            let line = line.or_else(|| mention(self.in_other_case(name)?, findings));
            findings.add(WarningKind::Target, line, format!("no entry gives the target {}; {advice}", quote(name)));
        }
        for &name in self.sought.iter().filter(|name| lacks(name)) {
            if let Some(other) = self.in_other_case(name).filter(|_| !findings.is_full()) {
                let cause = format!("{} is sought, but no entry gives it; did you mean {}?", quote(name), quote(other));
                findings.add(WarningKind::Grammar, mention(name, findings), cause);
            }
        }
    }
}

/// The first line with an entry that has this atom.
fn mention(name: &str, findings: &Findings<'_>) -> Option<usize> {
    let has_atom = |rest: &str| rest.split(|c| !is_name_char(c)).any(|atom| atom == name);
    findings.find(|line| matches!(read_line(line), Ok(Line::Entry(_, rest)) if has_atom(rest)))
}

pub(super) fn check_dictionary(dictionary: &Dictionary, findings: &mut Findings<'_>) {
    check_quotes(findings);
    let (mut atoms, mut seen) = (Atoms::default(), HashSet::new());
    let entries = dictionary.words().flat_map(|(_, entries)| entries).chain(dictionary.unknown());
    entries.filter(|entry| seen.insert(entry.ty.as_str())).for_each(|entry| atoms.add_type(&entry.ty));
    let plain = dictionary.targets().iter().map(|target| target.ty.simples().iter().filter(|simple| simple.z() == 0));
    let needs: Vec<Vec<&str>> = plain.map(|simples| simples.map(|simple| simple.base()).collect()).collect();
    atoms.check(&needs, |lower, upper| dictionary.order().is_below(lower, upper), findings);
}

pub(super) fn check_lexicon(lexicon: &Lexicon, findings: &mut Findings<'_>) {
    check_quotes(findings);
    check_variables(lexicon, findings);
    let mut seen = HashSet::new();
    let categories: Vec<&Category> = lexicon.categories().filter(|&category| seen.insert(category)).collect();
    if !lexicon.result_first && check_slashes(lexicon, &categories, findings) {
        return;
    }
    let mut atoms = Atoms::default();
    categories.iter().for_each(|category| atoms.add_category(category, true));
    let need = |goal| {
        let mut own = Atoms::default();
        own.add_category(goal, false);
        own.sought.difference(&own.given).copied().collect()
    };
    atoms.check(&lexicon.goals().map(need).collect::<Vec<_>>(), |_, _| false, findings);
}

/// A variable that is never used drops an argument from the meaning. A name that begins with `_` says that this is meant.
fn check_variables(lexicon: &Lexicon, findings: &mut Findings<'_>) {
    for (number, line) in numbered(findings.text).filter(|(_, line)| line.contains('=')) {
        let Ok(Line::Entry(_, rest) | Line::Directive("%unknown", rest)) = read_line(line) else { continue };
        let entries = read_entries(line, rest, lexicon.result_first).unwrap_or_default();
        for (_, term) in entries.iter().filter(|(entry, _)| entry.term.is_some()) {
            for name in unused_variables(term).into_iter().filter(|name| !name.starts_with('_')) {
                let (name, term) = (quote(name), quote(term.trim_end()));
                let cause = format!("{name} is bound but never used in {term}; if that is meant, name it `_`");
                findings.add(WarningKind::Grammar, Some(number), cause);
            }
        }
    }
}

/// Adds each `a\b` within `category` whose two sides are different atoms.
fn backslashes<'a>(category: &'a Category, found: &mut Vec<(&'a str, &'a str)>) {
    let Form::Binary(sign, left, right) = &*category.0 else { return };
    match (sign, &*left.0, &*right.0) {
        ('\\', Form::Atom(left), Form::Atom(right)) if left != right => found.push((left, right)),
        _ => [left, right].into_iter().for_each(|side| backslashes(side, found)),
    }
}

/// Whether verbs are written `s\np`, as in CCG, and never `np\s`.
fn check_slashes(lexicon: &Lexicon, categories: &[&Category], findings: &mut Findings<'_>) -> bool {
    let atom = |category: &Category| if let Form::Atom(name) = &*category.0 { Some(name.clone()) } else { None };
    let goals: Vec<_> = lexicon.goals().filter_map(atom).collect();
    let is_sentence = |name: &str| name.eq_ignore_ascii_case("s") || goals.iter().any(|goal| goal == name);
    let words: HashSet<_> = categories.iter().copied().filter_map(atom).collect();
    let is_subject = |name: &str| !is_sentence(name) && (name.eq_ignore_ascii_case("np") || words.contains(name));
    let mut found = Vec::new();
    categories.iter().for_each(|category| backslashes(category, &mut found));
    let Some(&(sentence, subject)) = found.iter().find(|(left, right)| is_sentence(left) && is_subject(right)) else {
        return false;
    };
    if found.iter().any(|(_, right)| is_sentence(right))
        || findings.find(|line| line.starts_with("%notation")).is_some()
    {
        return false;
    }
    let written = format!("{sentence}\\{subject}");
    let line = findings.find(|line| line.replace(' ', "").contains(&written));
    let reading = format!("{} seeks {} on its left", quote(&written), quote(sentence));
    findings.add(WarningKind::Grammar, line, format!("{reading}; if the result comes first, add `%notation ccg`"));
    true
}
