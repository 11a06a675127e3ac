//! Writing `.cfg` and `.pcfg` so that NLTK reads them.

use std::fmt::Write;

use hashbrown::HashMap;
use unicode_normalization::char::is_combining_mark;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use super::nltk::name;
use crate::lcfrs::{Grammar, Symbol, UNKNOWN};
use crate::{Error, Result, Warning, WarningKind, Weight};
use underlink_core::__private::quote;

/// With no exponent, unless no float holds it. NLTK refuses even a rounding error above 1.
fn decimal(weight: Weight) -> String {
    match weight.value() {
        value if (1.0..1.0 + 1e-15).contains(&value) => "1".into(),
        value if value.is_normal() => value.to_string(),
        _ => weight.to_string(),
    }
}

impl Grammar {
    /// Writes NLTK's format, with weights unless all are 1. It fails unless the grammar is
    /// context-free with one start symbol, and the format can spell its symbols.
    pub fn to_nltk(&self) -> Result<String> {
        self.write_nltk(self.has_weights())
    }

    fn has_weights(&self) -> bool {
        self.rules().iter().any(|rule| rule.weight != Weight::ONE)
    }

    pub(crate) fn write_nltk(&self, weighted: bool) -> Result<String> {
        let unwritable = |what: &str| Error::unsupported(format!("NLTK's format cannot hold {what}; .pmcfg can"));
        let spell = |text: &str| match name(text, false) {
            Some((name, _)) if name == text => Ok(text.to_owned()),
            _ => Err(unwritable(&format!("the nonterminal {}", quote(text)))),
        };
        let [start] = self.starts() else { return Err(unwritable("several start symbols")) };
        if self.rules().is_empty() {
            return Err(unwritable("a grammar with no rule"));
        } else if self.reads_characters() {
            return Err(unwritable("a grammar over characters"));
        }
        let mut text = format!("%start {}\n", spell(start)?);
        for rule in self.rules() {
            if !rule.is_context_free() {
                return Err(unwritable("a rule that is not context-free"));
            }
            let is_unknown = rule.only_word() == Some(UNKNOWN);
            text += &if is_unknown { format!("%unknown {}", spell(rule.lhs())?) } else { spell(rule.lhs())? + " ->" };
            for symbol in rule.components[0].iter().filter(|_| !is_unknown) {
                let _ = match symbol {
                    Symbol::Variable(premise, _) => write!(text, " {}", spell(&rule.premises[*premise])?),
                    Symbol::Terminal(word) if !word.contains(['\'', '\n', '\r', '\0']) => write!(text, " '{word}'"),
                    Symbol::Terminal(word) if !word.contains(['"', '\n', '\r', '\0']) => write!(text, " \"{word}\""),
                    Symbol::Terminal(word) => return Err(unwritable(&format!("the terminal {}", quote(word)))),
                };
            }
            text += &if weighted { format!(" [{}]\n", decimal(rule.weight)) } else { "\n".into() };
        }
        Ok(text)
    }
}

/// A nonterminal with a character that the `\w` of NLTK 3.10 does not match, such as `²` or `′`.
pub(super) fn name_beyond_nltk(grammar: &Grammar) -> Option<&str> {
    let is_digit = |c: char| c.general_category() == GeneralCategory::DecimalNumber;
    let is_read = |c: char| c.is_alphabetic() || is_digit(c) || is_combining_mark(c) || "_/^<>-".contains(c);
    let names = grammar.rules().iter().flat_map(|rule| rule.premises().chain([rule.lhs()]));
    names.chain(grammar.starts().iter().map(String::as_str)).find(|name| !name.chars().all(is_read))
}

/// Why NLTK would refuse the grammar in a file with this extension, though Underlink reads it back.
pub fn nltk_warning(grammar: &Grammar, extension: &str) -> Option<Warning> {
    if let Some(name) = name_beyond_nltk(grammar).filter(|_| matches!(extension, "cfg" | "pcfg")) {
        return Some(Warning::new(WarningKind::Format, format!("NLTK will refuse the nonterminal {}", quote(name))));
    }
    let cause = match extension {
        "cfg" | "pcfg" if grammar.tables.terminals.contains_key(UNKNOWN) => "NLTK does not read %unknown".into(),
        "cfg" if grammar.has_weights() => "NLTK reads no weights in a .cfg; use .pcfg".into(),
        "pcfg" => {
            let mut sums = HashMap::new();
            grammar.rules().iter().for_each(|rule| *sums.entry(rule.lhs()).or_insert(0.0) += rule.weight.value());
            let is_off = |lhs: &str| (sums[lhs] - 1.0f64).abs() >= 0.01;
            let is_unspelt = |weight: Weight| !weight.value().is_normal() || weight.value() >= 1.0 + 1e-15;
            let rule = grammar.rules().iter().find(|rule| is_off(rule.lhs()) || is_unspelt(rule.weight))?;
            let advice = if grammar.has_weights() { "" } else { "; use .cfg" };
            format!(
                "NLTK will refuse this PCFG: the weights of {} are no probabilities that sum to 1{advice}",
                quote(rule.lhs())
            )
        }
        _ => return None,
    };
    Some(Warning::new(WarningKind::Format, cause))
}
