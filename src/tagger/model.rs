//! A trained tagger, and the lattice of types that it gives the parser.

use std::sync::Arc;

use hashbrown::HashMap;

use super::features::{Features, UNKNOWN, features};
use super::layer::add;
use super::lstm::INPUT;
use super::matrix::padded;
use super::network::Network;
use crate::learn::number;
use crate::limits::TAGGED_WORDS;
use crate::pregroup::{Entry, Sentence, Type};
use crate::text::compose;
use crate::text::tokens;
use crate::{Budget, Error, ErrorKind, Query, Result, Weight};

/// A tagger, which gives each word of any text a few weighted pregroup types. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) tagger: Arc<Tagger>,
    pub(crate) targets: Vec<Entry>,
}

#[derive(Debug)]
pub(crate) struct Tagger {
    pub labels: Labels,
    /// By the hash of a word.
    pub classes: HashMap<u32, u32>,
    /// For each feature's hash, its row in each member's embeddings.
    pub rows: HashMap<u32, u32>,
    pub members: Vec<Member>,
}

/// The network tells apart *labels*, which are CCG categories with their features. The parser sees
/// only their types, each once, with the labels' probabilities summed.
#[derive(Debug)]
pub(crate) struct Labels {
    pub types: Vec<Type>,
    /// For each label, its index in `types`.
    pub type_of: Vec<u32>,
}

/// A network, and the embeddings that it reads.
#[derive(Debug)]
pub(crate) struct Member {
    pub embeddings: Vec<f32>,
    pub network: Network,
}

/// How many types a word may have, and how unlikely beside its best: first, and each time that
/// gives no parse.
const WIDTHS: [(usize, f32); 3] = [(8, 1e-3), (20, 1e-5), (48, 0.0)];

/// The other members are not asked if the first puts each word's best type this far ahead of the next.
/// The more have been asked, the less is needed.
const LEAD: f32 = 0.8;

/// How far the greatest probability is above the next.
fn lead(probabilities: &[f32]) -> f32 {
    let [first, second] =
        probabilities.iter().fold([0.0f32; 2], |[a, b], &p| if p > b { [a.max(p), a.min(p)] } else { [a, b] });
    first - second
}

impl Tagger {
    /// The rows of a word's features, with that of its class.
    fn rows_of(&self, word: &str) -> Features {
        let mut all = features(word);
        all.push(self.classes.get(&all[0]).copied().unwrap_or(UNKNOWN));
        all.iter().filter_map(|hash| self.rows.get(hash).copied()).collect()
    }

    /// For each word, the mean probability of each type, over as many members as it takes.
    fn tag(&self, words: &[String]) -> Vec<Vec<f32>> {
        let rows: Vec<_> = words.iter().map(|word| self.rows_of(word)).collect();
        let (whole, width) = (0..words.len(), padded(self.labels.type_of.len()));
        let (mut sums, mut asked) = (vec![vec![0.0; self.labels.types.len()]; words.len()], 0.0);
        let others = (self.members.len() - 1).max(1) as f32;
        for member in &self.members {
            let inputs = rows.iter().map(|rows| member.embed(rows)).collect();
            let pass = member.network.forward(inputs, std::slice::from_ref(&whole), |_| ());
            let rows = sums.iter_mut().zip(pass.probabilities.chunks(width));
            rows.for_each(|(sums, labels)| self.labels.add_by_type(labels, sums));
            let needed = LEAD * (1.0 - asked / others);
            asked += 1.0;
            if sums.iter().all(|sums| lead(sums) > needed * asked) {
                break;
            }
        }
        sums.iter_mut().flatten().for_each(|sum| *sum /= asked);
        sums
    }
}

impl Member {
    pub fn embed(&self, rows: &[u32]) -> [f32; INPUT] {
        let mut sum = [0.0; INPUT];
        rows.iter().for_each(|&row| add(&mut sum, &self.embeddings[row as usize * INPUT..][..INPUT]));
        sum
    }
}

impl Labels {
    /// From the type of each label.
    pub fn new(all: impl Iterator<Item = Type>) -> Self {
        let (mut numbers, mut labels) = (HashMap::new(), Self { types: Vec::new(), type_of: Vec::new() });
        for ty in all {
            labels.type_of.push(number(&mut numbers, ty.clone()));
            labels.types.extend((numbers.len() > labels.types.len()).then_some(ty));
        }
        labels
    }

    /// Adds the probability of each label to the sum for its type.
    pub fn add_by_type(&self, labels: &[f32], sums: &mut [f32]) {
        self.type_of.iter().zip(labels).for_each(|(&ty, p)| sums[ty as usize] += p);
    }

    pub fn entry(&self, ty: usize, p: f32) -> Entry {
        Entry::new(self.types[ty].clone(), Weight::new(p.into()).unwrap_or(Weight::ZERO))
    }
}

/// The likeliest types, best first.
pub(crate) fn likeliest(by_type: &[f32], (most, ratio): (usize, f32)) -> Vec<usize> {
    let floor = by_type.iter().fold(0.0, |best, &p| p.max(best)) * ratio;
    let mut kept: Vec<usize> = (0..by_type.len()).filter(|&ty| by_type[ty] > floor).collect();
    kept.sort_by(|&a, &b| by_type[b].total_cmp(&by_type[a]));
    kept.truncate(most);
    kept
}

impl Model {
    /// The built-in English model. `docs/english.md` says what it learnt from, and how well it does.
    ///
    /// It is loaded on the first call. Without the cargo feature `english`, this is an error.
    pub fn english() -> Result<Self> {
        #[cfg(feature = "english")]
        {
            static ENGLISH: std::sync::OnceLock<Result<Model>> = std::sync::OnceLock::new();
            ENGLISH.get_or_init(|| Self::from_bytes(include_bytes!("english.model"))).clone()
        }
        #[cfg(not(feature = "english"))]
        Err(Error::unsupported("this build has no English model; name a grammar, or build with the feature `english`"))
    }

    /// The types that a sentence may reduce to.
    pub fn targets(&self) -> &[Entry] {
        &self.targets
    }

    /// Replaces the types that a sentence may reduce to.
    pub fn set_targets(&mut self, targets: impl IntoIterator<Item = Entry>) {
        self.targets = targets.into_iter().collect();
    }

    /// [Tokenises](crate::text::tokenize) one sentence of raw text, and tags it.
    pub fn sentence(&self, text: &str) -> Result<Sentence> {
        self.tokenized(tokens(text, TAGGED_WORDS))
    }

    /// Gives each word its likely types, weighted by their probabilities. If those have no parse,
    /// the choice is widened, twice at most.
    pub fn tokenized(&self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Sentence> {
        /// Bounds the work of looking for a parse, which comes before any budget of the caller's.
        const MEMORY: usize = 48 << 20;
        let words: Vec<String> =
            words.into_iter().take(TAGGED_WORDS + 1).map(|word| compose(word.as_ref()).into()).collect();
        if words.len() > TAGGED_WORDS {
            return Err(Error::limit(format!("a sentence for a tagger has more than {TAGGED_WORDS} words")));
        }
        let (labels, by_type) = (&self.tagger.labels, self.tagger.tag(&words));
        let lattice = |width| {
            let mut sentence = Sentence::new();
            for (word, p) in words.iter().zip(&by_type) {
                sentence.push(word, likeliest(p, width).into_iter().map(|ty| labels.entry(ty, p[ty])));
            }
            sentence.set_targets(self.targets.clone());
            sentence
        };
        let recognise = Query::new().best(0).budget(Budget::default().memory(MEMORY));
        for width in WIDTHS {
            let sentence = lattice(width);
            match sentence.parse(&recognise).map(|answer| answer.accepted) {
                Ok(false) => {}
                Err(error) if error.kind() != ErrorKind::Limit => return Err(error),
                _ => return Ok(sentence),
            }
        }
        Ok(lattice(WIDTHS[0]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The probability of `n` for any word, if each member gives it one of these and `s` the rest.
    fn verdict(opinions: &[f32]) -> f32 {
        let member = |&p: &f32| {
            let mut network = Network::new(2, || 0.0);
            let output = network.layers.last_mut().unwrap();
            output.change(|weights| *weights.last_mut().unwrap() = ((1.0 - p) / p).ln());
            Member { embeddings: Vec::new(), network }
        };
        let labels = Labels::new(["n", "s"].into_iter().map(|ty| ty.parse().unwrap()));
        let members = opinions.iter().map(member).collect();
        Tagger { labels, classes: HashMap::new(), rows: HashMap::new(), members }.tag(&["word".into()])[0][0]
    }

    #[test]
    fn members_are_asked_until_one_type_leads() {
        let cases: [(&[f32], f32); 4] =
            [(&[0.6], 0.6), (&[0.95, 0.1, 0.1], 0.95), (&[0.8, 0.9, 0.1], 0.85), (&[0.8, 0.3, 0.1], 0.4)];
        for (opinions, mean) in cases {
            assert!((verdict(opinions) - mean).abs() < 1e-4, "{opinions:?}");
        }
    }
}
