//! The sweep for context-free grammars: CKY in flat arrays, with no stored edge.
//!
//! ```text
//! B(i, k)           ⊢ A/C(i, k)    if A → B C, once some C starts at k; A/C is a *hook*, and C its *anchor*
//! A/C(i, k) C(k, j) ⊢ A(i, j)
//! B(i, j)           ⊢ A(i, j)      by the closure of the lifts
//! ```
//!
//! Where labelled spans have [weights of their own](super::cfg::Given), those come in before the lifts.
//!
//! Spans are filled by their ends, and the vector instructions run across their starts `i`. The words near `j` and `k`
//! decide which rules apply at all, and they are the same for every start. So the sweep passes over whatever those words
//! rule out, and still does the rest in vectors. A grammar that has fewer hooks the other way round is swept from the right.
//!
//! It exists because an ambiguous grammar has far more edges than items. It loses to Earley's parser on long input
//! with little ambiguity, since its memory is quadratic and its time cubic whatever the input.

mod chart;
mod fill;
mod graph;
mod hooked;
mod outside;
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
