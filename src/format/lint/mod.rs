//! Slips that leave a grammar well formed, so that it loads and then parses nothing.

mod entries;
mod rules;

use crate::text::numbered;
use crate::{Grammar, Warning, WarningKind};

/// More would hide the first, which often causes the rest.
const MOST: usize = 20;

/// The warnings so far about a grammar, and its text, which is empty if it was built in code.
struct Findings<'a> {
    text: &'a str,
    warnings: Vec<Warning>,
    /// Slips whose cause was given already. Each costs a look through the text, so they are bounded too.
    repeats: usize,
}

impl<'a> Findings<'a> {
    fn is_full(&self) -> bool {
        self.warnings.len() >= MOST || self.repeats >= 5 * MOST
    }

    fn add(&mut self, kind: WarningKind, line: Option<usize>, cause: String) {
        if self.warnings.iter().any(|warning| warning.cause() == cause) {
            self.repeats += 1;
        } else if !self.is_full() {
            self.warnings.push(line.into_iter().fold(Warning::new(kind, cause), Warning::on_line));
        }
    }

    /// The number of the first line that is no comment and is `wanted`.
    fn find(&self, wanted: impl Fn(&str) -> bool) -> Option<usize> {
        let is_wanted = |line: &str| !line.starts_with('#') && wanted(line);
        numbered(self.text).find(|(_, line)| is_wanted(line.trim_start())).map(|(number, _)| number)
    }

    fn line(&self, number: Option<usize>) -> &'a str {
        number.and_then(|number| numbered(self.text).nth(number - 1)).map_or("", |(_, line)| line)
    }
}

/// What looks like a slip in a grammar that was read from `text`, in the order of its lines.
pub(crate) fn lint(grammar: &Grammar, text: &str) -> Vec<Warning> {
    let mut findings = Findings { text, warnings: Vec::new(), repeats: 0 };
    match grammar {
        Grammar::Pregroup(dictionary) => entries::check_dictionary(dictionary, &mut findings),
        Grammar::Lambek(lexicon) => entries::check_lexicon(lexicon, &mut findings),
        Grammar::Lcfrs(grammar) => rules::check(grammar, &mut findings),
        Grammar::Model(_) => {}
    }
    findings.warnings.sort_by_key(Warning::line);
    findings.warnings
}
