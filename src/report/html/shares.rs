//! The probabilities on a page, which are over all parses and not just those that it lists.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::LN_10;
use std::fmt::Write;

use super::parts::{Part, cover, silent_position};
use super::text;
use crate::plumbing::Frame;
use crate::{Query, Result, Sentence};

/// The types of a word that its tooltip lists, besides those that it has in the listed parses.
const MOST_TYPES: usize = 8;
/// A less likely type is only counted, unless the query asks for marginals.
const RARE: f64 = 0.001;

/// The default knows nothing.
#[derive(Default)]
pub(super) struct Shares<'a> {
    /// The words that positions refer to.
    words: &'a [String],
    log_inside: Option<f64>,
    /// For each word its types, or the labels over it alone, the likeliest first.
    types: Vec<Vec<(String, f64)>>,
    /// The expected number of each part.
    expected: BTreeMap<Part, f64>,
}

impl<'a> Shares<'a> {
    pub fn new(sentence: &'a Sentence, query: &Query) -> Result<Self> {
        let answer = sentence.parse(&Query::new().best(0).inside().marginals().budget(query.limits().clone()))?;
        let (words, marginals) =
            (sentence.words(), answer.marginals.filter(|_| !sentence.is_lattice()).unwrap_or_default());
        let (mut types, mut expected) =
            (vec![BTreeMap::new(); silent_position(words, words.len()) + 1], BTreeMap::new());
        let mut add = |part: Part, p: f64| *expected.entry(part).or_insert(0.0) += p;
        let mut offer = |word: usize, ty: &str, p: f64| {
            types.get_mut(word).into_iter().for_each(|types| *types.entry(ty.to_owned()).or_insert(0.0) += p);
        };
        // The wires of a word that no link takes go to the target.
        for (word, own) in marginals.types.iter().enumerate() {
            for (ty, p) in own {
                offer(word, ty, *p);
                add(Part::Output(word), p * wires(sentence, ty)? as f64);
            }
        }
        for &(left, right, p) in &marginals.links {
            add(Part::Link(left, right), p);
            [left, right].into_iter().for_each(|word| add(Part::Output(word), -p));
        }
        marginals.silent.iter().for_each(|(gap, _, ty, p)| offer(silent_position(words, *gap), ty, *p));
        for (label, ranges, p) in marginals.spans {
            let cover = cover(ranges.iter().map(|range| (range.start, range.end)));
            match cover[..] {
                // A tree does not say where a node over no words stands.
                [] => continue,
                [(start, end)] if start + 1 == end => offer(start, &label, p),
                _ => {}
            }
            add(Part::Constituent(label, cover), p);
        }
        // The marginals have no links to silent words, so they do not tell which wires are left for the target.
        expected.retain(|part, _| marginals.silent.is_empty() || !matches!(part, Part::Output(_)));
        Ok(Self { words, log_inside: answer.log_inside, types: types.into_iter().map(ranked).collect(), expected })
    }

    pub fn log_probability(&self, log_weight: f64) -> Option<f64> {
        self.log_inside.filter(|total| total.is_finite()).map(|total| (log_weight - total).min(0.0))
    }

    /// Whether positions in `words` mean what they do in the marginals.
    pub fn are_of(&self, words: &[String]) -> bool {
        self.words == words
    }

    pub fn expected(&self, part: &Part) -> Option<f64> {
        self.expected.get(part).map(|expected| expected.max(0.0))
    }

    pub fn likeliest(&self, word: usize) -> Option<&str> {
        Some(&self.types.get(word)?.first()?.0)
    }

    /// For the script, a line for each word. Between tabs it has types, each before its percentage, and then the number
    /// of other types if there are any. `shown` has the words' types in the listed parses.
    pub fn tooltips(&self, shown: &BTreeSet<(usize, String)>, query: &Query) -> String {
        let least = if query.wants_marginals() { 0.0 } else { RARE };
        let mut lines = String::new();
        for (word, types) in self.types.iter().enumerate() {
            let mut fields = Vec::new();
            for (rank, (ty, p)) in types.iter().enumerate() {
                if rank == 0 || (rank < MOST_TYPES && *p >= least) || shown.contains(&(word, ty.clone())) {
                    fields.push(format!("{}\t{}", text(ty), percent(p.ln()).trim_end_matches('%')));
                }
            }
            fields.extend((fields.len() < types.len()).then(|| (types.len() - fields.len()).to_string()));
            let _ = writeln!(lines, "{}", fields.join("\t"));
        }
        format!("<template>{}</template>", lines.trim_end_matches('\n'))
    }
}

/// The number of wires of a type or category, as the marginals spell it.
fn wires(sentence: &Sentence, ty: &str) -> Result<usize> {
    Ok(match sentence {
        Sentence::Lambek(_) => Frame::new(&ty.parse()?, 0).literals.len(),
        _ => ty.split(' ').filter(|&simple| simple != "1").count(),
    })
}

fn ranked(types: BTreeMap<String, f64>) -> Vec<(String, f64)> {
    let mut types: Vec<_> = types.into_iter().filter(|(_, p)| *p > 0.0).collect();
    types.sort_by(|a, b| b.1.total_cmp(&a.1));
    types
}

/// A number to three digits, from its logarithm.
pub(super) fn number(ln: f64) -> String {
    if ln.is_infinite() {
        return ln.exp().to_string();
    }
    // So that 9.996 becomes 10, and 99,960 becomes 1e5.
    let exponent = (ln / LN_10 + 2.17e-4).floor();
    let trim = |digits: String| digits.trim_end_matches('0').trim_end_matches('.').to_owned();
    match exponent {
        -3.0..2.0 => trim(format!("{:.*}", (2.0 - exponent) as usize, ln.exp())),
        2.0..5.0 => format!("{:.0}", ln.exp()),
        _ => format!("{}e{exponent}", trim(format!("{:.2}", (ln - exponent * LN_10).exp()))),
    }
}

/// A probability, from its logarithm. Only a certainty is 100%.
pub(super) fn percent(ln: f64) -> String {
    if (-5.1e-4..-1e-9).contains(&ln) { ">99.9%".into() } else { number(ln + 2.0 * LN_10) + "%" }
}
