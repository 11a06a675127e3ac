//! The best inside and outside log weights of the approximation.
//!
//! A treebank's grammar has thousands of symbols in each span, and nearly the same ones in each span of a width. So a
//! *row* holds one symbol's spans of one width, by their start, and a rule is applied to a *block* of them at once.
//! Rows lie end to end. Lanes that pass the end of one read the next, and are ruled out before anything is written.

use std::ops::Range;

use super::approximation::{Approximation, Pair};
use super::lanes::{LANES, Lanes, Scores};
use super::{Estimates, IMPOSSIBLE};
use crate::Result;
use crate::formalism::Meter;
use crate::lcfrs::input::{END, Input};

/// The row of a symbol that has no span of a width. It stays impossible.
const NO_ROW: u32 = 0;

/// The widths that a symbol has.
#[derive(Clone, Copy)]
struct Extent {
    /// Where its rows are listed. The first list has none.
    list: u32,
    least: u8,
    most: u8,
}

const _: () = assert!(Estimates::LONGEST < u8::MAX as usize);

/// The spans of one width that begin at `start` and the next few states.
struct Block {
    width: usize,
    start: usize,
    /// Where its part of each of [`Filling`]'s two lists lies.
    symbols: Range<usize>,
    pairs: Range<usize>,
}

pub(super) struct Chart {
    extents: Vec<Extent>,
    /// Lists that say, for each width, where a symbol's row begins.
    rows: Vec<u32>,
    inside: Vec<f32>,
    outside: Vec<f32>,
    /// Whether no sum was rounded.
    pub is_exact: bool,
}

impl Chart {
    /// `goals` are symbols with spans that begin at the first state.
    pub fn new(grammar: &Approximation, input: &Input, goals: &[(u32, Range<usize>)], meter: &Meter) -> Result<Self> {
        let (size, last) = (grammar.empty.len(), input.last as usize);
        let chart = Self {
            extents: vec![Extent { list: 0, least: u8::MAX, most: 0 }; size],
            rows: vec![NO_ROW; last + 1],
            inside: vec![IMPOSSIBLE; last + 2 * LANES],
            outside: Vec::new(),
            is_exact: true,
        };
        let (scores, scratch) = (Scores::new(size), &meter.scope());
        let (seen, symbols, pairs) = (Vec::new(), Vec::new(), Vec::new());
        let filling = Filling { grammar, input, goals, meter: scratch, chart, scores, seen, symbols, pairs };
        let chart = pulp::Arch::new().dispatch(filling)?;
        meter.charge(size_of_val(&*chart.rows) + 2 * size_of_val(&*chart.inside))?;
        Ok(chart)
    }

    #[inline(always)]
    fn row(&self, symbol: u32, width: usize) -> usize {
        self.rows[self.extents[symbol as usize].list as usize + width] as usize
    }

    /// The inside and outside log weights of a span, if it is in some parse.
    #[inline]
    pub fn get(&self, symbol: u32, span: Range<usize>) -> Option<(f64, f64)> {
        let at = self.row(symbol, span.len()) + span.start;
        (self.inside[at] + self.outside[at] > IMPOSSIBLE).then(|| (self.inside[at].into(), self.outside[at].into()))
    }

    /// The widths that a pair's left symbol may have, where both together have `width`.
    #[inline(always)]
    fn splits(&self, pair: &Pair, width: usize) -> Range<usize> {
        let (left, right) = (self.extents[pair.left as usize], self.extents[pair.right as usize]);
        let least = usize::from(left.least).max(width.saturating_sub(right.most.into()));
        least..usize::from(left.most).min(width.saturating_sub(right.least.into())) + 1
    }

    /// Where the lanes of a block's two children lie.
    #[inline(always)]
    fn children(&self, pair: &Pair, width: usize, start: usize, split: usize) -> (usize, usize) {
        (self.row(pair.left, split) + start, self.row(pair.right, width - split) + start + split)
    }
}

struct Filling<'a> {
    grammar: &'a Approximation,
    input: &'a Input,
    goals: &'a [(u32, Range<usize>)],
    meter: &'a Meter,
    chart: Chart,
    /// Those of the block in hand.
    scores: Scores,
    /// The symbols that have any row.
    seen: Vec<u32>,
    /// Block by block, the symbols and pairs that it has. The way down looks at no others.
    symbols: Vec<u32>,
    pairs: Vec<u32>,
}

impl pulp::WithSimd for Filling<'_> {
    type Output = Result<Chart>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _: S) -> Result<Chart> {
        let (last, mut blocks) = (self.input.last as usize, Vec::new());
        for width in 1..=last {
            for start in (0..=last - width).step_by(LANES) {
                let (symbols, pairs) = (self.symbols.len(), self.pairs.len());
                self.read_leaves(width, start);
                self.fill_inside(width, start)?;
                blocks.push(Block {
                    width,
                    start,
                    symbols: symbols..self.symbols.len(),
                    pairs: pairs..self.pairs.len(),
                });
            }
        }
        self.meter.reserve(&mut self.chart.outside, self.chart.inside.len())?;
        self.chart.outside.resize(self.chart.inside.len(), IMPOSSIBLE);
        for (symbol, span) in self.goals {
            if let row @ 1.. = self.chart.row(*symbol, span.len()) {
                self.chart.outside[row] = 0.0;
            }
        }
        for block in blocks.iter().rev() {
            self.fill_outside(block)?;
        }
        Ok(self.chart)
    }
}

impl Filling<'_> {
    /// The number of spans of a width.
    #[inline(always)]
    fn spans(&self, width: usize) -> usize {
        self.input.last as usize + 1 - width
    }

    fn read_leaves(&mut self, width: usize, start: usize) {
        for (lane, from) in (start..self.spans(width)).take(LANES).enumerate() {
            let leaves = &self.input.leaves[self.input.between(from as u32, (from + width) as u32)];
            for leaf in leaves.iter().filter(|leaf| leaf.terminal != END) {
                let own = self.grammar.components.get(leaf.terminal).first().map(|&symbol| (symbol, 0.0));
                for &(symbol, score) in self.grammar.lexical.get(leaf.terminal).iter().chain(&own) {
                    self.scores.raise(symbol, Lanes::only(lane, score));
                }
            }
        }
    }

    #[inline(always)]
    fn fill_inside(&mut self, width: usize, start: usize) -> Result<()> {
        let (grammar, meter, last, spans) = (self.grammar, self.meter, self.input.last as usize, self.spans(width));
        let (chart, within, mut work) = (&mut self.chart, Lanes::first(spans - start), 0);
        for &left in &self.seen {
            for (index, pair) in grammar.pairs.range(left).zip(grammar.pairs.get(left)) {
                let splits = chart.splits(pair, width);
                if splits.is_empty() {
                    continue;
                }
                work += splits.len();
                let mut best = Lanes::NONE;
                for split in splits {
                    let (left, right) = chart.children(pair, width, start, split);
                    best = best.max(Lanes::load(&chart.inside, left).plus(Lanes::load(&chart.inside, right)));
                }
                best = best.plus(within);
                if best.beats(Lanes::NONE) {
                    meter.push(&mut self.pairs, index as u32)?;
                    for &(parent, share) in grammar.parents.get(index as u32) {
                        self.scores.raise(parent, best.shifted(share));
                    }
                }
            }
        }
        meter.tick(work + self.seen.len())?;
        self.scores.close(&grammar.up, true, |_| true);
        for (symbol, lanes) in self.scores.drain() {
            chart.is_exact &= lanes.is_exact();
            let extent = &mut chart.extents[symbol as usize];
            if extent.list == 0 {
                (extent.list, extent.least) = (chart.rows.len() as u32, width as u8);
                meter.reserve(&mut chart.rows, last + 1)?;
                chart.rows.resize(chart.rows.len() + last + 1, NO_ROW);
                self.seen.push(symbol);
            }
            let row = &mut chart.rows[extent.list as usize + width];
            if *row == NO_ROW {
                // The last row is followed by a block's worth of padding, where the next one begins.
                (*row, extent.most) = ((chart.inside.len() - LANES) as u32, width as u8);
                meter.reserve(&mut chart.inside, spans)?;
                chart.inside.resize(chart.inside.len() + spans, IMPOSSIBLE);
            }
            lanes.raise(&mut chart.inside, *row as usize + start);
            meter.push(&mut self.symbols, symbol)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn fill_outside(&mut self, block: &Block) -> Result<()> {
        let (grammar, &Block { width, start, .. }) = (self.grammar, block);
        let (within, chart) = (Lanes::first(self.spans(width) - start), &mut self.chart);
        self.meter.tick(block.symbols.len() + block.pairs.len() * width)?;
        for &symbol in &self.symbols[block.symbols.clone()] {
            self.scores.raise(symbol, Lanes::load(&chart.outside, chart.row(symbol, width) + start).plus(within));
        }
        self.scores.close(&grammar.down, false, |child| chart.row(child, width) != NO_ROW as usize);
        for &index in &self.pairs[block.pairs.clone()] {
            let mut context = Lanes::NONE;
            for &(parent, share) in grammar.parents.get(index) {
                context = context.max(self.scores.get(parent).shifted(share));
            }
            if !context.beats(Lanes::NONE) {
                continue;
            }
            let pair = &grammar.pairs.all()[index as usize];
            for split in chart.splits(pair, width) {
                // This may write to the row of no symbol, whose inside weights are impossible all the same.
                let (left, right) = chart.children(pair, width, start, split);
                context.plus(Lanes::load(&chart.inside, right)).raise(&mut chart.outside, left);
                context.plus(Lanes::load(&chart.inside, left)).raise(&mut chart.outside, right);
            }
        }
        for (symbol, lanes) in self.scores.drain() {
            chart.is_exact &= lanes.is_exact();
            let at = chart.row(symbol, width) + start;
            lanes.raise(&mut chart.outside, at);
        }
        Ok(())
    }
}
