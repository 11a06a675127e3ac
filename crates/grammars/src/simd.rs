//! The choice of vector instructions, which is made at run time.

use crate::algebra::Monoid;

/// Runs a kernel. Where values are machine numbers, it is compiled once for each instruction set, as a function that has
/// all the registers. That holds only of what is inlined, so the closure must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<A: Monoid, T>(kernel: impl FnOnce() -> T) -> T {
    if A::DENSE { pulp::Arch::new().dispatch(Kernel(kernel)) } else { kernel() }
}

struct Kernel<F>(F);

impl<T, F: FnOnce() -> T> pulp::WithSimd for Kernel<F> {
    type Output = T;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> T {
        (self.0)()
    }
}
