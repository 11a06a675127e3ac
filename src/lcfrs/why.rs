//! The fewest constituents that cover a sentence with no parse.

use std::cell::RefCell;

use super::Sentence;
use super::items::System;
use crate::budget::Meter;
use crate::deduction::saturate;
use crate::{Piece, Result, Why};

impl Sentence {
    pub(super) fn why(&self, meter: &Meter) -> Result<Why> {
        let unknown = (0..self.words.len()).filter(|&at| self.terminals[at].is_none());
        let vocabulary = || self.grammar.tables.terminals.keys().map(|word| word.as_str());
        Why::new(&self.words, unknown, vocabulary, |meter| self.pieces(meter), meter)
    }

    fn pieces(&self, meter: &Meter) -> Result<Vec<Piece>> {
        let (tables, n) = (&*self.grammar.tables, self.words.len());
        let found = RefCell::new(Vec::new());
        let system = System { sentence: self, tables, starts: Vec::new(), estimates: None, constituents: Some(&found) };
        saturate(&system, meter)?;
        let mut found = found.take();
        found.sort_by_key(|&(_, end, _)| end);
        // For each position, the fewest pieces before it, and the start and label of the last.
        let (mut best, mut found) = (vec![(0, 0, "?")], found.into_iter().peekable());
        for end in 1..=n {
            best.push((best[end - 1].0 + 1, end - 1, "?"));
            // Of two labels on one span the later was derived from the earlier, and says more.
            while let Some((start, _, label)) = found.next_if(|piece| piece.1 == end) {
                if best[start].0 < best[end].0 {
                    best[end] = (best[start].0 + 1, start, label);
                }
            }
        }
        let ends = std::iter::successors(Some(n), |&end| Some(best[end].1)).take_while(|&end| end > 0);
        let piece = |end: usize| Piece {
            start: best[end].1,
            end,
            leftover: best[end].2.into(),
            types: Vec::new(),
            links: Vec::new(),
        };
        let mut pieces: Vec<Piece> = ends.map(piece).collect();
        pieces.reverse();
        Ok(pieces)
    }
}
