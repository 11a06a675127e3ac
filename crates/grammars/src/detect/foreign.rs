//! Grammar formats that are not read, so that an error can name them and say what to do.

use crate::Error;
use crate::text::numbered;

const AS_CFG: &str = "write its rules over words in a .cfg, as in `S -> NP 'runs' | 'stop'`, or in JSGF, \
    which has optional and repeated parts";
const AS_LAMBEK: &str = "write it as a .lambek file, with `%notation ccg`, `%target S`, and entries such as \
    `stirs : (S\\NP)/NP`, in which families are spelt out";

/// Why the format with this extension is refused, if it is a known one.
pub fn refusal(extension: &str) -> Option<Error> {
    let (what, advice) = match extension {
        "bnf" => ("a BNF grammar", AS_CFG),
        "lark" => ("a Lark grammar", AS_CFG),
        "grxml" => ("an SRGS grammar", AS_CFG),
        "ccg" => ("a CCG lexicon, as NLTK has them", AS_LAMBEK),
        _ => return None,
    };
    Some(Error::input(format!("this is {what}, which is not read; {advice}")))
}

/// The extension of the format that a text is in, given that it is in none of ours.
pub fn foreign_format(text: &str) -> Option<&'static str> {
    let lines = || numbered(text).map(|(_, line)| line.trim()).filter(|line| !line.is_empty());
    let rules = || lines().filter(|line| !line.starts_with('#') && !line.starts_with("//"));
    let (opening, first) = (lines().next()?, rules().next()?);
    let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
    let defined = first.split_once("::=").map(|(name, _)| name.trim());
    let entries = || rules().filter_map(|line| line.split_once(':')).map(|(name, rest)| (name.trim(), rest.trim()));
    let has_literal = |(name, rest): (&str, &str)| is_name(name) && (rest.contains('"') || rest.starts_with('/'));
    let is_lark = rules().any(|line| line.starts_with("%import ") || line.starts_with("%ignore "))
        || entries().any(|(name, _)| name == "?start")
        || (entries().any(|(name, _)| name == "start") && entries().any(has_literal));
    if opening.starts_with("#ABNF") || opening.starts_with("<?xml") && text.contains("<grammar") {
        Some("grxml")
    } else if first.starts_with(":-") {
        Some("ccg")
    } else if defined.is_some_and(|name| name.starts_with('<')) {
        Some("bnf")
    } else {
        is_lark.then_some("lark")
    }
}
