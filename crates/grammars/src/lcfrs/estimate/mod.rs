//! Admissible outside estimates, from a context-free approximation of the grammar.
//!
//! Each component of a symbol becomes a symbol of its own, and each production one rule for each
//! component, with an equal share of the log weight. Every derivation then maps to a context-free
//! one of the same weight. With `in` and `out` the best inside and outside log weights of that
//! grammar on this sentence, an item with components `c` has
//!
//! ```text
//! outside ≤ min_c (in(c) + out(c)) − Σ_c in(c)
//! ```
//!
//! since its context, with the best insides of the other components, is a context for `c`. At
//! fan-out 1 the bound is exact. Weights above 1 are taken as 1, and the bound then says only
//! which items are useless.

use hashbrown::HashMap;

use super::binarise::{EMPTY, Tables};
use super::input::{END, Input};
use super::step::ranges;
use crate::Result;
use crate::formalism::Meter;
use underlink_core::__private::Grouped;

const IMPOSSIBLE: f64 = f64::NEG_INFINITY;

#[derive(Debug, Default)]
pub(super) struct Approximation {
    /// For each symbol, that of its first component. A word with only unary rules has none, and so costs nothing
    /// where it does not occur.
    first: Vec<Option<u32>>,
    /// For each such word, the parents and log weights of its rules.
    lexical: Grouped<(u32, f64)>,
    is_terminal: Vec<bool>,
    /// By left child: the right child, the parent and the log weight.
    binary: Vec<Vec<(u32, u32, f64)>>,
    /// Unary rules, and binary ones with an empty child: by child, and by parent.
    up: Vec<Vec<(u32, f64)>>,
    down: Vec<Vec<(u32, f64)>>,
    /// The best log weight with which each symbol is empty.
    empty: Vec<f64>,
}

impl Approximation {
    pub fn new(tables: &Tables) -> Self {
        let mut size = 0;
        let (mut first, mut is_terminal) = (Vec::new(), vec![false; tables.symbols.len()]);
        tables.terminals.values().for_each(|&terminal| is_terminal[terminal as usize] = true);
        for (uses, &is_terminal) in tables.symbols.iter().zip(&is_terminal) {
            let is_lexical = is_terminal && uses.binary.iter().all(Vec::is_empty);
            first.push((!is_lexical).then_some(size));
            size += if is_lexical { 0 } else { uses.fan_out as u32 };
        }
        let number = |symbol: u32| first[symbol as usize].unwrap_or(0);
        let (mut rules, mut lexical, mut pairs) = (Vec::new(), Vec::new(), HashMap::new());
        for (production, _) in tables.productions() {
            let log_weight = production.rule.map_or(0.0, |rule| tables.rules[rule as usize].weight.ln().min(0.0));
            let share = log_weight / tables.fan_out(production.head) as f64;
            if first[production.premises[0] as usize].is_none() {
                lexical.push((production.premises[0], (number(production.head), share)));
                continue;
            }
            let components = tables.shapes[production.shape as usize].pieces.chunk_by(|_, next| !next.begins);
            for (pieces, parent) in components.zip(number(production.head)..) {
                let child = |k: usize| {
                    number(production.premises[usize::from(pieces[k].side)]) + u32::from(pieces[k].component)
                };
                let left = (1..pieces.len().max(2) - 1).fold(child(0), |left, k| {
                    *pairs.entry((left, child(k))).or_insert_with(|| {
                        rules.push((left, Some(child(k)), size, 0.0));
                        size += 1;
                        size - 1
                    })
                });
                rules.push((left, (pieces.len() > 1).then(|| child(pieces.len() - 1)), parent, share));
            }
        }
        rules.sort_by(|a, b| (a.0, a.1, a.2).cmp(&(b.0, b.1, b.2)).then(b.3.total_cmp(&a.3)));
        rules.dedup_by_key(|rule| (rule.0, rule.1, rule.2));

        let size = size as usize;
        let mut empty = vec![IMPOSSIBLE; size];
        empty[number(EMPTY) as usize] = 0.0;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &(left, right, parent, share) in &rules {
                let score = share + empty[left as usize] + right.map_or(0.0, |right| empty[right as usize]);
                if score > empty[parent as usize] {
                    (empty[parent as usize], changed) = (score, true);
                }
            }
        }
        let (mut binary, mut up, mut down) = (vec![Vec::new(); size], vec![Vec::new(); size], vec![Vec::new(); size]);
        for (left, right, parent, share) in rules {
            let mut unary = |child: u32, score: f64| {
                if score > IMPOSSIBLE {
                    up[child as usize].push((parent, score));
                    down[parent as usize].push((child, score));
                }
            };
            unary(left, share + right.map_or(0.0, |right| empty[right as usize]));
            if let Some(right) = right {
                unary(right, share + empty[left as usize]);
                binary[left as usize].push((right, parent, share));
            }
        }
        Self { lexical: Grouped::new(first.len(), lexical), first, is_terminal, binary, up, down, empty }
    }
}

/// A sparse vector of log weights in dense storage.
struct Scores {
    values: Vec<f64>,
    touched: Vec<u32>,
}

impl Scores {
    fn new(size: usize) -> Self {
        Self { values: vec![IMPOSSIBLE; size], touched: Vec::new() }
    }

    #[inline]
    fn raise(&mut self, symbol: u32, score: f64) -> bool {
        let value = &mut self.values[symbol as usize];
        let better = score > *value;
        if better && std::mem::replace(value, score) == IMPOSSIBLE {
            self.touched.push(symbol);
        }
        better
    }

    /// Follows unary rules. None gains, so this ends.
    fn close(&mut self, rules: &[Vec<(u32, f64)>]) {
        let mut queue: std::collections::VecDeque<u32> = self.touched.iter().copied().collect();
        while let Some(symbol) = queue.pop_front() {
            let score = self.values[symbol as usize];
            queue.extend(
                rules[symbol as usize].iter().filter(|(next, w)| self.raise(*next, score + w)).map(|rule| rule.0),
            );
        }
    }

    fn clear(&mut self) {
        self.touched.drain(..).for_each(|symbol| self.values[symbol as usize] = IMPOSSIBLE);
    }
}

#[derive(Clone, Copy)]
struct Entry {
    symbol: u32,
    inside: f64,
    outside: f64,
}

/// The approximation's best inside and outside log weights on one sentence.
pub(super) struct Estimates<'a> {
    grammar: &'a Approximation,
    /// By span, and then sorted by symbol.
    cells: Vec<Vec<Entry>>,
    stride: usize,
    best: f64,
}

impl<'a> Estimates<'a> {
    /// These tables are cubic on every sentence. The agenda is not, on one that is long and plain.
    pub const LONGEST: usize = 250;

    pub fn new(grammar: &'a Approximation, input: &Input, starts: &[u32], meter: &Meter) -> Result<Self> {
        let stride = input.last as usize + 1;
        let mut estimates = Self { grammar, cells: vec![Vec::new(); stride * stride], stride, best: IMPOSSIBLE };
        estimates.fill_inside(input, meter)?;
        for (_, state) in input.ends() {
            let is_start = |symbol| starts.iter().any(|&start| grammar.first[start as usize] == Some(symbol));
            for entry in estimates.cells[state as usize].iter_mut().filter(|entry| is_start(entry.symbol)) {
                (entry.outside, estimates.best) = (0.0, estimates.best.max(entry.inside));
            }
            if state == 0 {
                estimates.best = 0.0;
            }
        }
        estimates.fill_outside(meter)?;
        Ok(estimates)
    }

    fn spans(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> + use<> {
        let stride = self.stride;
        (1..stride).flat_map(move |length| (0..stride - length).map(move |start| (start, start + length)))
    }

    fn fill_inside(&mut self, input: &Input, meter: &Meter) -> Result<()> {
        let (grammar, stride) = (self.grammar, self.stride);
        let (mut parents, mut rights) = (Scores::new(grammar.empty.len()), Scores::new(grammar.empty.len()));
        for (start, end) in self.spans() {
            for leaf in input.leaves[input.between(start as u32, end as u32)].iter().filter(|leaf| leaf.terminal != END)
            {
                let own = grammar.first[leaf.terminal as usize].map(|symbol| (symbol, 0.0));
                grammar
                    .lexical
                    .get(leaf.terminal)
                    .iter()
                    .chain(&own)
                    .for_each(|&(symbol, score)| _ = parents.raise(symbol, score));
            }
            for middle in start + 1..end {
                let (lefts, cell) = (&self.cells[start * stride + middle], &self.cells[middle * stride + end]);
                if lefts.is_empty() || cell.is_empty() {
                    continue;
                }
                meter.tick(lefts.len())?;
                cell.iter().for_each(|right| _ = rights.raise(right.symbol, right.inside));
                for left in lefts {
                    for &(right, parent, share) in &grammar.binary[left.symbol as usize] {
                        parents.raise(parent, share + left.inside + rights.values[right as usize]);
                    }
                }
                rights.clear();
            }
            parents.close(&grammar.up);
            parents.touched.sort_unstable();
            meter.charge(parents.touched.len() * size_of::<Entry>())?;
            let entry = |&symbol: &u32| Entry { symbol, inside: parents.values[symbol as usize], outside: IMPOSSIBLE };
            self.cells[start * stride + end] = parents.touched.iter().map(entry).collect();
            parents.clear();
        }
        Ok(())
    }

    fn fill_outside(&mut self, meter: &Meter) -> Result<()> {
        let (grammar, stride) = (self.grammar, self.stride);
        let (mut parents, mut places) = (Scores::new(grammar.empty.len()), vec![u32::MAX; grammar.empty.len()]);
        for (start, end) in self.spans().rev() {
            let cell = &mut self.cells[start * stride + end];
            cell.iter().for_each(|entry| _ = parents.raise(entry.symbol, entry.outside));
            parents.close(&grammar.down);
            cell.iter_mut().for_each(|entry| entry.outside = parents.values[entry.symbol as usize]);
            cell.retain(|entry| entry.outside > IMPOSSIBLE);
            for middle in (start + 1..end).filter(|_| !parents.touched.is_empty()) {
                let (before, after) = self.cells.split_at_mut(middle * stride);
                let (lefts, rights) = (&mut before[start * stride + middle], &mut after[end]);
                meter.tick(lefts.len())?;
                rights.iter().zip(0..).for_each(|(right, place)| places[right.symbol as usize] = place);
                for left in lefts {
                    for &(right, parent, share) in &grammar.binary[left.symbol as usize] {
                        if let Some(right) = rights.get_mut(places[right as usize] as usize) {
                            let context = share + parents.values[parent as usize];
                            left.outside = left.outside.max(context + right.inside);
                            right.outside = right.outside.max(context + left.inside);
                        }
                    }
                }
                rights.iter().for_each(|right| places[right.symbol as usize] = u32::MAX);
            }
            parents.clear();
        }
        Ok(())
    }

    /// The bound for an item.
    pub fn outside(&self, symbol: u32, bounds: &[u16]) -> f64 {
        let (mut whole, mut insides) = (self.best, 0.0);
        // In a lattice, a leaf may be of use only as a part of a longer one.
        let is_inner = self.grammar.is_terminal.get(symbol as usize) == Some(&false);
        let Some(first) = is_inner.then(|| self.grammar.first[symbol as usize]).flatten() else { return whole };
        for (range, symbol) in ranges(bounds).zip(first..) {
            if range.is_empty() {
                insides += self.grammar.empty[symbol as usize];
                continue;
            }
            let cell = &self.cells[range.start * self.stride + range.end];
            let Ok(place) = cell.binary_search_by_key(&symbol, |entry| entry.symbol) else { return IMPOSSIBLE };
            whole = whole.min(cell[place].inside + cell[place].outside);
            insides += cell[place].inside;
        }
        whole - insides
    }
}
