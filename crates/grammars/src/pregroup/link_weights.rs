//! The weights of links between words.

use crate::Weight;

/// For each word, the weights of its links to earlier words. What is not set weighs 1.
#[derive(Clone, Debug, Default)]
pub(super) struct LinkWeights {
    rows: Vec<Vec<(u32, Weight)>>,
    /// Bounds on 0 and on the logs of all weights but 0 that were ever set.
    least: f64,
    most: f64,
}

/// The weights of the links that end in one word, sorted by the word where they begin.
#[derive(Clone, Copy)]
pub(super) struct LinksTo<'a>(&'a [(u32, Weight)]);

impl LinkWeights {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Quickest from left to right.
    pub fn set(&mut self, left: usize, right: usize, weight: Weight) {
        if !weight.is_zero() {
            (self.least, self.most) = (self.least.min(weight.ln()), self.most.max(weight.ln()));
        }
        if self.rows.len() <= right {
            self.rows.resize(right + 1, Vec::new());
        }
        let (row, left) = (&mut self.rows[right], left as u32);
        if row.last().is_none_or(|last| last.0 < left) {
            return row.push((left, weight));
        }
        match row.binary_search_by_key(&left, |link| link.0) {
            Ok(at) => row[at].1 = weight,
            Err(at) => row.insert(at, (left, weight)),
        }
    }

    #[inline]
    pub fn to(&self, right: usize) -> LinksTo<'_> {
        LinksTo(self.rows.get(right).map_or(&[], Vec::as_slice))
    }

    pub fn values(&self) -> impl Iterator<Item = Weight> {
        self.rows.iter().flatten().map(|link| link.1)
    }

    pub fn log_bounds(&self) -> (f64, f64) {
        (self.least, self.most)
    }

    /// Whether some link may weigh more than 1.
    pub fn has_gain(&self) -> bool {
        self.most > 0.0
    }
}

impl LinksTo<'_> {
    pub const NONE: Self = Self(&[]);

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// A model weighs every link, and then this is one look.
    #[inline(always)]
    pub fn from(self, left: u32) -> Weight {
        match self.0.get(left as usize) {
            Some(&(word, weight)) if word == left => weight,
            _ if self.0.is_empty() => Weight::ONE,
            _ => self.0.binary_search_by_key(&left, |link| link.0).map_or(Weight::ONE, |at| self.0[at].1),
        }
    }
}
