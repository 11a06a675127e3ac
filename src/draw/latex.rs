//! Text and types for LaTeX, so that pdflatex needs no package for markup characters, Greek or the signs of proof nets.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{superscript, width};

/// From α to ω, with the final sigma in its place.
const SMALL: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi
    \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";
/// From Α to Ω. Unicode leaves a hole where a final sigma would be.
const CAPITAL: &str =
    r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P - \Sigma T \Upsilon \Phi X \Psi \Omega";

/// The width of a cell, in ems.
pub(super) const CELL: f64 = 0.5;

/// About how wide text is in Computer Modern, which is wider than most fonts for papers.
fn ems(text: &str) -> f64 {
    let of = |c: char| match c {
        'i' | 'j' | 'l' | '.' | ',' | ':' | ';' | '!' | '\'' | '|' => 0.3,
        'f' | 'r' | 's' | 't' | 'I' | '(' | ')' | '[' | ']' | '-' | ' ' => 0.4,
        'm' | 'w' | '%' | '#' | '&' | '@' | '+' | '=' | '<' | '>' | '*' => 0.82,
        'M' | 'W' | '—' | '…' | '⇒' => 1.05,
        _ if c.is_uppercase() => 0.78,
        _ => 0.54 * width(c.encode_utf8(&mut [0; 4])) as f64,
    };
    text.chars().map(of).sum()
}

/// The cells that text takes.
pub(super) fn cells(text: &str) -> usize {
    (ems(text) / CELL).ceil() as usize
}

/// The cells that a simple type takes, at the most.
pub(super) fn type_cells(simple: &str) -> usize {
    let (name, adjoints) = superscript(simple);
    cells(name).max(width(name)) + adjoints.len()
}

/// A simple type or a literal in maths: `pi3.r` is `\pi_{3}^{r}`.
pub(super) fn simple_type(simple: &str, is_verbatim: bool) -> String {
    let (name, above) = match (simple.strip_suffix('•'), simple.strip_suffix('°')) {
        (Some(atom), _) => (atom, r"\bullet".into()),
        (_, Some(atom)) => (atom, r"\circ".into()),
        _ => (superscript(simple).0, superscript(simple).1.replace('l', r"\ell ").trim_end().to_owned()),
    };
    let above = if above.is_empty() { above } else { format!("^{{{above}}}") };
    format!("${}{above}$", basic_type(name, is_verbatim))
}

/// A category of the Lambek calculus in maths.
pub(super) fn category(category: &str, is_verbatim: bool) -> String {
    let mut maths = String::new();
    for part in category.split_inclusive(['(', ')', '/', '\\', '*']) {
        let atom = part.trim_end_matches(['(', ')', '/', '\\', '*']);
        maths.extend((!atom.is_empty()).then(|| basic_type(atom, is_verbatim)));
        maths += match &part[atom.len()..] {
            "\\" => r"\backslash ",
            "*" => r"{\cdot}",
            sign => sign,
        };
    }
    format!("${maths}$")
}

/// A name in maths. The subscript begins at its first digit or `_`, and each further `_` is a comma.
fn basic_type(name: &str, is_verbatim: bool) -> String {
    if is_verbatim {
        return format!("\\mbox{{\\ttfamily {}}}", escaped(name));
    }
    let lowered = |c| if ('₀'..='₉').contains(&c) { char::from(b'0' + (c as u32 - '₀' as u32) as u8) } else { c };
    let name = String::from_iter(name.chars().map(lowered));
    let mut parts = Vec::from_iter(name.split('_'));
    let stem = parts[0].split(|c: char| c.is_ascii_digit()).next().unwrap_or_default();
    if stem.is_empty() || parts.contains(&"") {
        return symbol(&name, "");
    }
    parts[0] = &parts[0][stem.len()..];
    let below = Vec::from_iter(parts.iter().filter(|part| !part.is_empty()).map(|part| symbol(part, r"\scriptsize")));
    if below.is_empty() { symbol(stem, "") } else { format!("{}_{{{}}}", symbol(stem, ""), below.join(",")) }
}

/// A word in maths italics, or the Greek letter that it names. `size` is for text that maths cannot set.
fn symbol(name: &str, size: &str) -> String {
    let (command, mut chars) = (format!("\\{name}"), name.chars());
    let is_named = |letter: &str| letter == command || letter.replace("var", "") == command;
    let letter = match (chars.next(), chars.next()) {
        (Some(c), None) => greek(c),
        _ => {
            SMALL.split_whitespace().chain(CAPITAL.split_whitespace()).rfind(|letter| is_named(letter)).map(Into::into)
        }
    };
    match letter {
        Some(letter) => letter,
        _ if !name.bytes().all(|byte| byte.is_ascii_alphanumeric()) => {
            format!("\\mbox{{{size}\\itshape {}}}", escaped(name))
        }
        // Maths would space several letters as a product.
        _ if name.bytes().filter(u8::is_ascii_alphabetic).count() < 2 => name.into(),
        _ => format!("\\mathit{{{name}}}"),
    }
}

/// `text`, for any font.
pub(super) fn escaped(text: &str) -> String {
    let (mut out, mut chars) = (String::new(), text.chars().peekable());
    while let Some(c) = chars.next() {
        let mut decomposed = std::iter::once(c).nfd();
        match decomposed.next().and_then(greek) {
            Some(letter) => {
                let marks = decomposed.chain(std::iter::from_fn(|| chars.next_if(|&c| is_combining_mark(c))));
                out += &format!("${}$", marks.fold(letter, accented));
            }
            None => out += &sign(c),
        }
    }
    out
}

/// A Greek letter with no accent, in maths.
fn greek(c: char) -> Option<String> {
    let nth = |names: &'static str, first: char| names.split_whitespace().nth(c as usize - first as usize);
    let name = match c {
        'α'..='ω' => nth(SMALL, 'α')?,
        'Α'..='Ρ' | 'Σ'..='Ω' => return Some(format!("\\mathrm{{{}}}", nth(CAPITAL, 'Α')?)),
        'ϵ' => r"\epsilon",
        'ϑ' => r"\vartheta",
        'ϰ' => r"\kappa",
        'ϖ' => r"\varpi",
        'ϱ' => r"\varrho",
        'ϕ' => r"\phi",
        _ => return None,
    };
    Some(name.into())
}

fn accented(letter: String, mark: char) -> String {
    let accent = match mark {
        '\u{300}' => "grave",
        '\u{301}' => "acute",
        '\u{302}' => "hat",
        '\u{303}' | '\u{342}' => "tilde",
        '\u{304}' => "bar",
        '\u{306}' => "breve",
        '\u{307}' => "dot",
        '\u{308}' => "ddot",
        // The two breathings, and the iota subscript.
        '\u{313}' => return format!("\\mbox{{\\rmfamily'}}{letter}"),
        '\u{314}' => return format!("\\mbox{{\\rmfamily`}}{letter}"),
        '\u{345}' => return format!("{{{letter}}}_\\iota"),
        _ => return format!("{letter}\\mbox{{{mark}}}"),
    };
    format!("\\{accent}{{{letter}}}")
}

fn sign(c: char) -> String {
    match c {
        // By code, which is right in an upright typewriter font in every encoding.
        '\\' | '{' | '}' | '~' | '^' | '_' | '"' | '<' | '>' | '|' | '$' => {
            format!("{{\\ttfamily\\upshape\\symbol{{{}}}}}", c as u32)
        }
        '#' | '%' | '&' => format!("\\{c}"),
        // No ligatures.
        '`' | '-' => format!("{{{c}}}"),
        '₀'..='₉' => format!("$_{}$", c as u32 - '₀' as u32),
        '⊗' => "$\\otimes$".into(),
        '℘' => "$\\wp$".into(),
        '•' => "$^\\bullet$".into(),
        '°' => "$^\\circ$".into(),
        '⇒' => "$\\Rightarrow$".into(),
        // Greek punctuation.
        '\u{37e}' => ";".into(),
        '\u{387}' => "$\\cdot$".into(),
        _ => c.into(),
    }
}
