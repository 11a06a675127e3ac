//! The chart. A *column* holds the spans that end at one state, and a *row* of it one symbol's values, by their starts.
//!
//! Where the grammar [is mirrored](crate::lcfrs::cfg::Hooks::is_mirrored), columns and rows count states from the end of
//! the input. [`Problem::turned`] goes between the two counts.

use std::sync::Arc;

use super::Problem;
use super::hooked::Stored;
use super::tiles::lanes;
use crate::algebra::Semiring;
use crate::algebra::solving::Operation;
use crate::lcfrs::cfg::{Binary, Factors, Weights};
use underlink_core::__private::Grouped;

pub(super) struct Column<V> {
    /// They begin with a row of zeros, which stands for every row that is absent. While the column is being filled, they
    /// end with spare rows of zeros.
    pub cells: Vec<V>,
    /// Of a row.
    pub length: usize,
    /// For each symbol, the start of its row, or 0.
    pub rows: Vec<u32>,
    /// Those that have rows, in the order of their rows.
    pub symbols: Vec<u32>,
    /// Those that are anchors.
    pub anchors: Vec<u32>,
    /// The stages of the closure that they set off.
    pub stages: Vec<u32>,
}

impl<V: Clone> Column<V> {
    /// `cells` is a buffer to use.
    pub fn new<S: Semiring<Value = V>>(semiring: &S, end: usize, size: usize, mut cells: Vec<V>) -> Self {
        let length = end.next_multiple_of(lanes::<S>());
        cells.resize(length, semiring.zero());
        Self { cells, length, rows: vec![0; size], symbols: Vec::new(), anchors: Vec::new(), stages: Vec::new() }
    }

    #[inline(always)]
    pub fn row(&self, symbol: u32) -> usize {
        self.rows[symbol as usize] as usize
    }

    /// The cells without the spare rows.
    #[inline]
    pub fn used(&self) -> usize {
        (self.symbols.len() + 1) * self.length
    }

    /// Sees that there are so many spare rows.
    #[inline]
    pub fn spare(&mut self, rows: usize, zero: V) {
        let needed = self.used() + rows * self.length;
        if self.cells.len() < needed {
            self.cells.resize(needed, zero);
        }
    }

    /// As [`row`](Self::row), which it adds if it is absent.
    #[inline]
    pub fn open(&mut self, symbol: u32) -> usize {
        if self.row(symbol) == 0 && self.cells.len() == self.used() {
            self.cells.extend_from_within(..self.length);
        }
        self.with_spares().1(symbol)
    }

    /// The cells, and an [`open`](Self::open) that leaves them where they are. There must be enough spare rows.
    #[inline(always)]
    pub fn with_spares(&mut self) -> (&mut [V], impl FnMut(u32) -> usize) {
        let (rows, symbols, length) = (self.rows.as_mut_slice(), &mut self.symbols, self.length);
        let open = move |symbol: u32| {
            let row = &mut rows[symbol as usize];
            if *row == 0 {
                symbols.push(symbol);
                *row = (symbols.len() * length) as u32;
            }
            *row as usize
        };
        (&mut self.cells, open)
    }
}

pub(in crate::lcfrs) struct Chart<'a, S: Semiring> {
    pub(super) problem: Problem<'a>,
    pub(super) semiring: &'a S,
    pub(super) factors: Arc<Factors<S::Value>>,
    pub(super) leaves: Vec<S::Value>,
    /// By column: each leaf that is a word, with its place in a row.
    pub(super) words: Grouped<(u32, u32)>,
    /// In states. Only in a lattice is it over 1.
    pub(super) longest_word: usize,
    pub(super) columns: Vec<Column<S::Value>>,
    /// By column.
    pub(super) hooked: Vec<Stored<S::Value>>,
}

impl Problem<'_> {
    /// The place in a row and the column of a span, from its start and end; or the reverse.
    #[inline]
    pub(super) fn turned(&self, start: usize, end: usize) -> (usize, usize) {
        let last = self.input.last as usize;
        if self.cfg.hooks.is_mirrored { (last - end, last - start) } else { (start, end) }
    }
}

impl<S: Semiring> Chart<'_, S> {
    /// The value of a symbol over a span, which may be empty.
    #[inline]
    pub(super) fn value(&self, symbol: u32, start: u32, end: u32) -> &S::Value {
        match self.factors.empty.get(symbol as usize) {
            Some(empty) if start == end => empty,
            _ => {
                let (column, cell) = self.cell(symbol, start, end);
                &self.columns[column].cells[cell]
            }
        }
    }

    /// The column of a symbol over some words, and its place among that column's cells.
    #[inline]
    pub(super) fn cell(&self, symbol: u32, start: u32, end: u32) -> (usize, usize) {
        let (place, column) = self.problem.turned(start as usize, end as usize);
        (column, self.columns[column].row(symbol) + place)
    }

    /// Visits the ways in which `binaries`, which have one head, may split a span: the state between their children, and
    /// the children's values. It leaves out those whose anchor is zero, and may leave out those whose hook and anchor
    /// do not `matter`.
    #[inline(always)]
    pub(super) fn for_splits(
        &self,
        binaries: &[Binary],
        (start, end): (u32, u32),
        matter: impl Fn([&S::Value; 2]) -> bool,
        mut visit: impl FnMut(&Binary, u32, [&S::Value; 2]),
    ) {
        /// So many productions are quicker to try than their hook is to find.
        const FEW: usize = 3;
        let (hooks, last) = (&self.problem.cfg.hooks, self.problem.input.last as usize);
        let (near, far) = self.problem.turned(start as usize, end as usize);
        let (column, mut middles, mut rest) = (&self.columns[far], Vec::new(), binaries);
        while let [first, ..] = rest {
            let (anchor, bundle, hook) = hooks.of(first);
            let own;
            (own, rest) = rest.split_at(hook.members.len());
            let (anchors, reach) = (&column.cells[column.row(anchor)..], near + self.longest_word + 1);
            let is_open = |&middle: &usize| {
                let hooked = || self.hooked[middle].value(bundle, hook, near);
                !self.semiring.is_zero(&anchors[middle])
                    && (own.len() <= FEW || hooked().is_none_or(|hooked| matter([hooked, &anchors[middle]])))
            };
            middles.clear();
            middles.extend((near + 1..if bundle.has_wide_members { far } else { far.min(reach) }).filter(is_open));
            for binary in if middles.is_empty() { &[] } else { own } {
                let member = binary.member_and_anchor(hooks.is_mirrored).0;
                for &middle in &middles {
                    let (before, anchor) = (&self.columns[middle], &anchors[middle]);
                    let member = &before.cells[before.row(member) + near];
                    match hooks.is_mirrored {
                        true => visit(binary, (last - middle) as u32, [anchor, member]),
                        false => visit(binary, middle as u32, [member, anchor]),
                    }
                }
            }
        }
    }

    /// The operations of the closure that bear on a column, between the starts of its rows.
    pub(super) fn lifts(&self, column: &Column<S::Value>) -> Vec<Operation<S::Value>> {
        let operations = column.stages.iter().flat_map(|&stage| self.factors.closure.stage(stage));
        let between_rows = |operation: &Operation<S::Value>| {
            let [to, from] = [operation.to, operation.from].map(|symbol| column.rows[symbol as usize]);
            (to != 0 && from != 0).then(|| Operation { to, from, factor: operation.factor.clone() })
        };
        operations.filter_map(between_rows).collect()
    }

    /// Multiplies the inside or outside weights at one place of a column by the weights of their spans, where spans
    /// have weights. What they were is left in the same cells of `unweighed`.
    #[inline]
    pub(super) fn weigh_spans(
        &self,
        (place, column): (usize, usize),
        symbols: &[u32],
        cells: &mut [S::Value],
        unweighed: &mut Vec<S::Value>,
    ) {
        let (Weights::Given(given), false) = (self.problem.weights, self.factors.spans.is_empty()) else { return };
        let ((start, end), length) = (self.problem.turned(place, column), column.next_multiple_of(lanes::<S>()));
        unweighed.resize(cells.len(), self.semiring.zero());
        for (&symbol, cell) in symbols.iter().zip((length + place..).step_by(length)) {
            unweighed[cell] = cells[cell].clone();
            if let Some(factor) = given.place(symbol, start, end).and_then(|at| self.factors.spans.get(at)) {
                cells[cell] = self.semiring.mul(&cells[cell], factor);
            }
        }
    }

    /// The symbols that are not zero over some words, sorted.
    pub fn symbols_over(&self, start: u32, end: u32) -> Vec<u32> {
        let (place, column) = self.problem.turned(start as usize, end as usize);
        let column = &self.columns[column];
        let is_there = |&symbol: &u32| !self.semiring.is_zero(&column.cells[column.row(symbol) + place]);
        let mut symbols: Vec<u32> = column.symbols.iter().copied().filter(is_there).collect();
        symbols.sort_unstable();
        symbols
    }

    /// The sum over all parses.
    pub fn total(&self) -> S::Value {
        let (semiring, mut total) = (self.semiring, self.semiring.zero());
        for (leaf, state) in self.problem.input.ends() {
            for start in self.problem.starts().filter(|&start| !semiring.is_zero(self.value(start, 0, state))) {
                semiring.add(&mut total, semiring.mul(self.value(start, 0, state), &self.leaves[leaf as usize]));
            }
        }
        total
    }
}
