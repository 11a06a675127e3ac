//! The sweep for context-free grammars: CKY in flat arrays, with no stored edge.
//!
//! ```text
//! B(i, k) C(k, j) ⊢ BC(i, j)    summed over k, once for each distinct pair of children
//! BC(i, j)        ⊢ A(i, j)     if A → B C
//! B(i, j)         ⊢ A(i, j)     by the closure of the lifts
//! ```
//!
//! Where labelled spans have [weights of their own](super::cfg::Given), those come in before the lifts.
//!
//! Summing over splits before the rules are applied is from Dunlop, Bodenstab and Roark (2011). Spans are filled by
//! width, and all the starts of one width together: they meet the same rules, so the vector instructions run across
//! them, however sparse the grammar is. Where the grammar has fewer [hooks](hooked) than pairs, those take their place.
//!
//! It exists because an ambiguous grammar has far more edges than items. It loses to Earley's parser on long input
//! with little ambiguity, since its memory is quadratic and its time cubic whatever the input.

mod chart;
mod fresh;
mod graph;
mod hooked;
mod outside;
mod product;
mod sentence;
mod shares;
mod solver;
mod stepwise;
mod sums;
mod tiles;

pub(super) use chart::Chart;
pub(super) use graph::{Node, Swept};
pub(super) use outside::{Expectations, Rates, Wanted};
pub(super) use shares::Shares;
pub(super) use solver::Sweep;
pub(super) use sums::Summed;

use super::Rule;
use super::cfg::{Cfg, Weights};
use super::input::Input;

/// What one sweep works on.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub cfg: &'a Cfg,
    pub rules: &'a [Rule],
    pub weights: Weights<'a>,
    /// As the tables number them.
    pub starts: &'a [u32],
    pub input: &'a Input,
}

impl Problem<'_> {
    pub fn starts(&self) -> impl Iterator<Item = u32> {
        self.starts.iter().map(|&start| self.cfg.number[start as usize])
    }
}
