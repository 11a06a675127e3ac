//! For engines of your own: equations over cycles, and numbers for sums under extreme weights.
//!
//! | to | use |
//! | --- | --- |
//! | Value one edge, which may be a group | [`operate`] |
//! | Solve items that derive each other | [`solve_equations`] |
//! | Close a grammar's unary rules once, for every span | [`Closure`] |
//! | Treat a user's algebra as the commutative semiring that it is | [`AsSemiring`] |
//! | Keep the digits of a sum under masks such as −10<sup>20</sup> | [`are_mild`], [`is_mild`], [`Vast`] |

use super::MMonoid;
pub use super::closure::{Closed, Closure, Operation, Schedule};
pub use super::cycle::{Premise, Term};
pub use super::equations::solve_equations;
pub use super::number::Number;
pub use super::semiring::AsSemiring;
pub use super::vast::{Vast, VastInside, are_mild, is_mild};

/// The value of one step of a derivation, where no rule means a group of premises. The algebra must then be able to
/// [group](MMonoid::group).
#[inline(always)]
pub fn operate<R, A>(algebra: &A, rule: Option<&R>, premises: &[&A::Value]) -> A::Value
where
    A: MMonoid<R> + ?Sized,
{
    match rule {
        Some(rule) => algebra.apply(rule, premises),
        None => algebra.group(premises).unwrap_or_else(|| algebra.zero()),
    }
}
