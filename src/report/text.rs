//! Answers for people.

use std::io::{self, Write};

use crate::draw::{Picture, visible};
use crate::{Parse, Query, Result, Sentence};

/// A weight to four digits, from its logarithm.
pub(super) fn weight(ln: f64) -> String {
    let trim = |digits: String| digits.trim_end_matches('0').trim_end_matches('.').to_owned();
    let log = ln / std::f64::consts::LN_10;
    match log {
        f64::NEG_INFINITY => "0".into(),
        f64::INFINITY => "inf".into(),
        -4.0..6.0 => trim(format!("{:.*}", (3.0 - log.floor()).max(1.0) as usize, ln.exp())),
        _ => {
            // So that 9.9996 becomes 1e1, and not 10e0.
            let exponent = (log + 2e-5).floor();
            format!("{}e{exponent}", trim(format!("{:.3}", 10f64.powf(log - exponent))))
        }
    }
}

pub(super) fn write(out: &mut dyn Write, sentence: &Sentence, query: &Query) -> io::Result<Result<bool>> {
    let answer = match sentence.parse(query) {
        Ok(answer) => answer,
        Err(error) => return Ok(Err(error)),
    };
    let words = sentence.words();
    // One best parse shows the words itself.
    let headed = !answer.accepted || query.k() != 1 || query.sums();
    if headed {
        writeln!(out, "{}", visible(&words.join(" ")))?;
        writeln!(out, "  {}", if answer.accepted { "accepted" } else { "no parse" })?;
    }
    if let Some(count) = &answer.count {
        writeln!(out, "  parses: {count}")?;
    }
    if let Some(ln) = answer.log_inside {
        writeln!(out, "  summed weight: {} (log {ln:.6})", weight(ln))?;
    }
    if headed {
        writeln!(out)?;
    }
    for (parse, number) in answer.parses.zip(1u64..) {
        let drawn = parse.and_then(|parse| Ok((Picture::new(words, &parse)?, parse)));
        let (picture, parse) = match drawn {
            Ok(drawn) => drawn,
            Err(error) => return Ok(Err(error)),
        };
        out.write_all(picture.text().as_bytes())?;
        if query.k() != 1 {
            write!(out, "#{number} ")?;
        }
        match &parse {
            Parse::Pregroup(parse) => write!(out, "⇒ {}, ", parse.target)?,
            Parse::Tree(_) => {}
        }
        writeln!(out, "weight {}\n", weight(parse.log_weight()))?;
    }
    Ok(Ok(answer.accepted))
}
