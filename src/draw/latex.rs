//! Text for LaTeX, so that pdflatex needs no package for markup characters, Greek or the signs of proof nets.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// From α to ω, with the final sigma in its place.
const SMALL: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi
    \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";
/// From Α to Ω. Unicode leaves a hole where a final sigma would be.
const CAPITAL: &str =
    r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P - \Sigma T \Upsilon \Phi X \Psi \Omega";

/// `text`, for a typewriter font.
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
        // By code, which is right in a typewriter font in every encoding.
        '\\' | '{' | '}' | '~' | '^' | '_' | '"' => format!("\\symbol{{{}}}", c as u32),
        '#' | '$' | '%' | '&' => format!("\\{c}"),
        // No ligatures.
        '<' | '>' | '`' | '-' => format!("{{{c}}}"),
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
