//! The fewest constituents that cover a sentence with no parse.

use std::sync::Mutex;

use super::Sentence;
use super::agenda::{Constituent, System};
use super::helper::is_helper;
use crate::deduction::Agenda;
use crate::formalism::Meter;
use crate::{Piece, Result, Why};

impl Sentence {
    pub(super) fn diagnose(&self, meter: &Meter) -> Result<Why> {
        let (tables, mut is_known) = (&self.grammar.tables, vec![false; self.input.last as usize + 1]);
        self.input.leaves.iter().for_each(|leaf| is_known[leaf.from as usize] = true);
        let unknown = (0..self.words.len()).filter(|&at| !is_known[at]);
        let near = |word: &str| tables.speller.near(word, || tables.words());
        if let Some(lattice) = &self.input.lattice {
            return Ok(lattice.diagnose(|word| !tables.terminals_of(word).is_empty(), near));
        }
        let unknown = unknown.map(|at| (at, self.words[at].as_str()));
        Why::of_words(unknown, near).with_pieces(|meter| self.pieces(meter), meter)
    }

    /// Every nonterminal over some words, each after those that it was derived from.
    fn constituents(&self, meter: &Meter) -> Result<Vec<Constituent<'_>>> {
        // The sweep would be cubic on a long list with one slip in it.
        const SHORT: usize = 300;
        if let Some(problem) = self.problem().filter(|_| self.words.len() <= SHORT) {
            let labels = self.grammar.tables.labels();
            let chart = problem.recognition(meter)?;
            let mut found = Vec::new();
            for end in 1..=self.input.last {
                for start in (0..end).rev() {
                    let symbols = chart.symbols_over(start, end).into_iter();
                    let labels =
                        symbols.filter_map(|symbol| labels[problem.cfg.original[symbol as usize] as usize].as_deref());
                    for label in labels {
                        meter.push(&mut found, (start as usize, end as usize, label))?;
                    }
                }
            }
            return Ok(found);
        }
        self.check_length()?;
        let (tables, found) = (&*self.grammar.tables, Mutex::new(Vec::new()));
        let system =
            System { sentence: self, tables, is_best_first: false, estimates: None, constituents: Some(&found) };
        Agenda::forest_within(&system, meter)?;
        Ok(found.into_inner().unwrap_or_default())
    }

    fn pieces(&self, meter: &Meter) -> Result<Vec<Piece>> {
        let (n, mut found) = (self.words.len(), self.constituents(meter)?);
        found.retain(|&(.., label)| !is_helper(label));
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
        let piece = |end: usize| Piece::new(best[end].1..end, best[end].2);
        let mut pieces: Vec<Piece> = ends.map(piece).collect();
        pieces.reverse();
        Ok(pieces)
    }
}
