//! Which format a grammar's text is in.

pub(crate) mod foreign;

use crate::lcfrs::format::gbnf::is_gbnf;
use crate::lcfrs::format::gr::is_gr;
use crate::lcfrs::format::jsgf::syntax::is_jsgf;
use crate::lcfrs::format::nltk_printed::printed_start;
use crate::text::entries::{Line, read_line};
use crate::text::numbered;

/// Whether it has the `initial: [` of rustomata's format.
pub fn is_rustomata(text: &str) -> bool {
    text.contains("initial:")
        && numbered(text).any(|(_, line)| {
            line.trim_start().strip_prefix("initial:").is_some_and(|rest| rest.trim_start().starts_with('['))
        })
}

/// The format that a text's first rule or entry is in.
pub fn likely_format(text: &str) -> Option<&'static str> {
    if is_rustomata(text) {
        return Some("pmcfg");
    } else if is_jsgf(text) {
        return Some("jsgf");
    } else if is_gbnf(text) {
        return Some("gbnf");
    }
    let is_lambek = |(_, line)| match read_line(line) {
        Ok(Line::Entry(_, rest) | Line::Directive("%target" | "%unknown", rest)) => {
            rest.replace("\\ell", "l").contains(['/', '\\', '*', '='])
        }
        Ok(Line::Directive(name, _)) => matches!(name, "%type" | "%notation" | "%allow-empty"),
        _ => false,
    };
    let (_, first) = numbered(text)
        .find(|(_, line)| !matches!(read_line(line), Ok(Line::Blank | Line::Directive("%unknown", _))))
        .or_else(|| numbered(text).find(|(_, line)| line.contains("%unknown")))?;
    match read_line(first) {
        Ok(Line::Directive("%start" | "%", _)) => Some("cfg"),
        Ok(_) => Some(if numbered(text).any(is_lambek) { "lambek" } else { "pg" }),
        Err(_) if is_gr(first) => Some("gr"),
        Err(_) => (first.contains("->") || first.contains('→') || printed_start(first).is_some()).then_some("cfg"),
    }
}
