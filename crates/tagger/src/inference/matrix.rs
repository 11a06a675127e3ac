//! Matrix products, by `rten-gemm`.

use std::cell::RefCell;
use std::rc::Rc;

use rayon::{ThreadPool, ThreadPoolBuilder};
use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix};
pub(crate) use rten_tensor::Matrix;
use rten_tensor::prelude::*;

use crate::{Error, Result};

/// Sizes are checked when a model is read, so no input can make them disagree.
pub(super) const SHAPES: &str = "the shapes of a network's matrices agree";

thread_local! {
    static FLOATS: GemmExecutor = GemmExecutor::new();
    /// With the process that made it, since a forked child has none of its parent's threads.
    static POOL: RefCell<Option<(u32, Rc<ThreadPool>)>> = const { RefCell::new(None) };
}

pub(crate) fn pool(threads: usize) -> Result<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::limit(format!("no thread could be started: {error}")))
}

/// Runs `work` with its products on one thread. They would otherwise take all cores, whatever the caller asked for.
pub(crate) fn on_one_thread<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    // WebAssembly has one thread, and can start no other.
    if cfg!(target_family = "wasm") || rayon::current_thread_index().is_some() && rayon::current_num_threads() == 1 {
        return work();
    }
    let process = std::process::id();
    let own = match POOL.take() {
        Some((maker, pool)) if maker == process => pool,
        inherited => {
            std::mem::forget(inherited);
            Rc::new(pool(1)?)
        }
    };
    POOL.set(Some((process, own.clone())));
    // Waiting in `install`, a thread of the caller's own pool would take up sentence after sentence on one stack.
    let (sender, receiver) = std::sync::mpsc::sync_channel(1);
    let done = own.in_place_scope(|scope| {
        scope.spawn(move |_| _ = sender.send(work()));
        receiver.recv()
    });
    done.map_err(|_| Error::limit("the tagger's thread was lost"))?
}

/// Rows of `width` values, end to end.
pub(crate) fn rows<T>(values: &[T], width: usize) -> Matrix<'_, T> {
    Matrix::from_data([values.len() / width, width], values)
}

/// Some columns of such rows.
pub(crate) fn columns(values: &[f32], width: usize, kept: std::ops::Range<usize>) -> Matrix<'_> {
    rows(values, width).slice((.., kept))
}

/// The right side of many products, laid out for them.
pub(crate) struct Packed(PackedBMatrix<f32>);

impl Packed {
    pub fn new(matrix: Matrix) -> Self {
        Self(FLOATS.with(|gemm| gemm.prepack_b(matrix)))
    }

    /// `out += left × self`
    pub fn add_product(&self, left: Matrix, out: &mut [f32]) {
        add(left, GemmInputB::Packed(&self.0), out);
    }
}

fn add(left: Matrix, right: GemmInputB<f32>, out: &mut [f32]) {
    let options = GemmOptions { beta: 1.0, ..GemmOptions::default() };
    FLOATS.with(|gemm| gemm.gemm(out, GemmInputA::Unpacked(left), right, options)).expect(SHAPES);
}

/// `out += left × right`
pub(crate) fn add_product(left: Matrix, right: Matrix, out: &mut [f32]) {
    add(left, GemmInputB::Unpacked(right), out);
}

pub(crate) fn product(left: Matrix, right: Matrix) -> Vec<f32> {
    let mut out = vec![0.0; left.size(0) * right.size(1)];
    add_product(left, right, &mut out);
    out
}

/// `sums += terms`
#[inline(always)]
pub(crate) fn add_to(sums: &mut [f32], terms: &[f32]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

/// Each row of the result is a row of each part, side by side.
pub(crate) fn side_by_side(count: usize, parts: &[&[f32]]) -> Vec<f32> {
    let mut joined = Vec::with_capacity(parts.iter().map(|part| part.len()).sum());
    for row in 0..count {
        for part in parts {
            let width = part.len() / count;
            joined.extend_from_slice(&part[row * width..][..width]);
        }
    }
    joined
}
