//! Arithmetic on rows, by *tiles*: a few neighbouring values, which the compiler keeps in vector registers.

use crate::algebra::Semiring;

/// The values in the least tile of machine numbers, and in the greatest.
pub(super) const LANES: usize = 4;
pub(super) const TILE: usize = 4 * LANES;

/// Rows are padded to a multiple of this.
#[inline(always)]
pub(super) const fn lanes<S: Semiring>() -> usize {
    if S::DENSE { LANES } else { 1 }
}

#[inline(always)]
pub(super) fn tile<const L: usize, V>(cells: &[V], start: usize) -> &[V; L] {
    &cells[start..start + L].as_chunks().0[0]
}

/// `cells[start..] ⊕= values ⊗ factor`
#[inline(always)]
pub(super) fn add_tile<const L: usize, S: Semiring>(
    semiring: &S,
    (cells, start): (&mut [S::Value], usize),
    values: &[S::Value; L],
    factor: &S::Value,
) {
    if !S::DENSE {
        let terms = cells[start..].iter_mut().zip(values).filter(|(_, value)| !semiring.is_zero(value));
        return terms.for_each(|(sum, value)| semiring.add(sum, semiring.mul(value, factor)));
    }
    let mut sums = tile::<L, _>(cells, start).clone();
    for lane in 0..L {
        semiring.add(&mut sums[lane], semiring.mul(&values[lane], factor));
    }
    // The shift gives 0. If the compiler knew that, it would take a minimum by a masked store, which is very slow.
    let start = start + (cells.len() as u64 >> 40) as usize;
    cells[start..start + L].as_chunks_mut().0[0] = sums;
}

/// The sum of some tiles, each times a factor.
#[inline(always)]
pub(super) fn sum_of_tiles<'v, const L: usize, S: Semiring<Value: 'v>>(
    semiring: &S,
    terms: impl Iterator<Item = (&'v [S::Value; L], &'v S::Value)>,
) -> [S::Value; L] {
    let mut sums: [S::Value; L] = std::array::from_fn(|_| semiring.zero());
    for (values, factor) in terms {
        for lane in 0..L {
            if S::DENSE || !semiring.is_zero(&values[lane]) {
                semiring.add(&mut sums[lane], semiring.mul(&values[lane], factor));
            }
        }
    }
    sums
}

/// The dot product of two rows of one length. It is summed in parts, which do not wait for each other.
#[inline(always)]
pub(super) fn dot<S: Semiring>(semiring: &S, left: &[S::Value], right: &[S::Value]) -> S::Value {
    let ((lefts, left_rest), (rights, right_rest)) = (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    let mut products = left_rest.iter().zip(right_rest).map(|(left, right)| semiring.mul(left, right));
    let mut sum = products.next().unwrap_or_else(|| semiring.zero());
    products.for_each(|product| semiring.add(&mut sum, product));
    if !lefts.is_empty() {
        let mut parts: [S::Value; LANES] = std::array::from_fn(|_| semiring.zero());
        for (left, right) in lefts.iter().zip(rights) {
            for lane in 0..LANES {
                semiring.add(&mut parts[lane], semiring.mul(&left[lane], &right[lane]));
            }
        }
        let [mut first, mut second, third, fourth] = parts;
        semiring.add(&mut first, third);
        semiring.add(&mut second, fourth);
        semiring.add(&mut first, second);
        semiring.add(&mut sum, first);
    }
    sum
}

/// Runs `$body` for each tile of a row of `$values`, with its first place, and its length as a constant.
macro_rules! for_tiles {
    ($dense:expr, $values:expr, |$first:ident, $length:ident| $body:expr) => {
        for $first in (0..$values).step_by(if $dense { TILE } else { 1 }) {
            macro_rules! with {
                ($lanes:expr) => {{
                    const $length: usize = $lanes;
                    $body
                }};
            }
            if !$dense {
                with!(1)
            } else {
                match ($values - $first) / LANES {
                    0 => with!(1),
                    1 => with!(LANES),
                    2 => with!(2 * LANES),
                    3 => with!(3 * LANES),
                    _ => with!(TILE),
                }
            }
        }
    };
}
pub(super) use for_tiles;
