//! The sweep: the [agenda's items](super::agenda), filled left to right in flat arrays with no hashing and no stored edge.
//!
//! ```text
//! Span(S, P)            ⊢ Arc(xS, Py)    a row's entries, gathered
//! Below(T, S) Arc(S, P) ⊢ Span(T, P)     a row times a value, for all T at once
//! Span(T, P)            ⊢ Below(T, S)    the same
//! ```
//!
//! It exists because those rows vectorise under any algebra of machine numbers. It loses to LinPP wherever that has a
//! proof, and it fills bands of zeros that the agenda would never meet.

mod chart;
mod graph;
mod outside;
mod panels;
mod rows;
mod shortlist;
mod slopes;
mod solver;
mod sums;
mod why;

use graph::Swept;
pub(super) use solver::Sweep;
