//! The chart. A *column* holds the spans that end at one state, and a *row* of it one symbol's values, by their starts.
//!
//! Where the grammar [is mirrored](crate::lcfrs::cfg::Hooks::is_mirrored), columns and rows count states from the end of
//! the input. [`Problem::turned`] goes between the two counts.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Problem;
use super::hooked::HookRows;
use super::tiles::lanes;
use crate::algebra::Semiring;
use crate::algebra::solving::Operation;
use crate::lcfrs::cfg::{Binary, Factors, Weights};
use underlink_core::__private::Grouped;

pub(super) struct Column<V> {
    /// They begin with a row of zeros, which stands for every row that is absent.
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

    /// As [`row`](Self::row), which it adds if it is absent.
    #[inline(always)]
    pub fn open(&mut self, symbol: u32) -> usize {
        if self.row(symbol) == 0 {
            self.add(symbol);
        }
        self.row(symbol)
    }

    /// The same for several symbols, whose rows are left in `rows`.
    #[inline]
    pub fn open_all(&mut self, symbols: &[u32], rows: &mut Vec<u32>) {
        rows.resize(symbols.len(), 0);
        let (starts, mut are_there) = (self.rows.as_slice(), true);
        for (row, &symbol) in rows.iter_mut().zip(symbols) {
            *row = starts[symbol as usize];
            are_there &= *row != 0;
        }
        if !are_there {
            let absent = rows.iter_mut().zip(symbols).filter(|(row, _)| **row == 0);
            absent.for_each(|(row, &symbol)| *row = self.open(symbol) as u32);
        }
    }

    #[inline(never)]
    fn add(&mut self, symbol: u32) {
        self.rows[symbol as usize] = self.cells.len() as u32;
        self.symbols.push(symbol);
        self.cells.extend_from_within(..self.length);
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
    /// By column, and then by the first hook of a bundle.
    pub(super) hooked: Vec<BTreeMap<u32, HookRows<S::Value>>>,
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

    /// The states at which a production may split a span, each with the values of its left and right child.
    #[inline]
    pub(super) fn splits(&self, binary: &Binary, start: u32, end: u32) -> impl Iterator<Item = (u32, [&S::Value; 2])> {
        let (hooks, last) = (&self.problem.cfg.hooks, self.problem.input.last as usize);
        let (member, anchor) = binary.member_and_anchor(hooks.is_mirrored);
        let (near, far) = self.problem.turned(start as usize, end as usize);
        let (column, row) = (&self.columns[far], self.columns[far].row(anchor));
        let reach = |symbol: u32| if hooks.is_wide[symbol as usize] { far - near } else { self.longest_word };
        let first = if row == 0 { far } else { far.saturating_sub(reach(anchor)).max(near + 1) };
        (first..far.min(near + reach(member) + 1)).map(move |middle| {
            let before = &self.columns[middle];
            let (member, anchor) = (&before.cells[before.row(member) + near], &column.cells[row + middle]);
            if hooks.is_mirrored {
                ((last - middle) as u32, [anchor, member])
            } else {
                (middle as u32, [member, anchor])
            }
        })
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
