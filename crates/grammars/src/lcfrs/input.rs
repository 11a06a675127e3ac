//! A sentence or a word lattice, as every engine reads it: terminals between numbered states.
//!
//! A *leaf* is a terminal from one state to a later one. In a lattice it stands for all the ways to read that word
//! there, with any wordless arcs before it. An [`END`] leaf stands for all the ways to stop at a state. So a path is one
//! row of leaves, and the engines need not know of wordless arcs.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use smallvec::smallvec;

use super::binarise::Tables;
use super::{Rule, Step};
use crate::algebra::MMonoid;
use crate::algebra::solving::operate;
use crate::formalism::Meter;
use crate::lattice::Edge;
use crate::{Result, Weight, WordLattice};
use underlink_core::__private::{Grouped, span};

/// The terminal of a leaf that ends the input. It leads to the state after the last.
pub(super) const END: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Leaf {
    pub terminal: u32,
    pub from: u32,
    pub to: u32,
    reads: Range<u32>,
}

impl Leaf {
    fn key(&self) -> (u32, Reverse<u32>, u32) {
        (self.to, Reverse(self.from), self.terminal)
    }
}

/// One way to read a leaf: an edge of the lattice, and then perhaps an earlier leaf.
#[derive(Clone, Copy, Debug)]
struct Read {
    edge: u32,
    rest: Option<u32>,
}

#[derive(Debug)]
pub(super) struct Input {
    /// The last state. For a sentence it is the number of words.
    pub last: u32,
    /// By the state where they end, and then the shortest first.
    pub leaves: Vec<Leaf>,
    pub lattice: Option<WordLattice>,
    has_gap: bool,
    reads: Vec<Read>,
    /// The wordless arcs into each state.
    gaps: Grouped<u32>,
    /// What an algebra sees of each edge of the lattice, and then of the step that joins a tree with its end.
    rules: Vec<Rule>,
}

impl Input {
    /// From the terminals of each word, in order. One that the grammar lacks has none.
    pub fn of_words<'a>(words: impl ExactSizeIterator<Item = &'a [u32]>) -> Self {
        let (last, mut leaves, mut has_gap) = (words.len() as u32, Vec::new(), false);
        for (terminals, from) in words.chain([&[END][..]]).zip(0..) {
            has_gap |= terminals.is_empty();
            leaves.extend(terminals.iter().map(|&terminal| Leaf { terminal, from, to: from + 1, reads: 0..0 }));
        }
        Self { last, leaves, has_gap, lattice: None, reads: Vec::new(), gaps: Grouped::default(), rules: Vec::new() }
    }

    pub fn of_lattice(lattice: &WordLattice, tables: &Tables, meter: &Meter) -> Result<Self> {
        const BYTES_A_READ: usize = 128;
        let (edges, last) = (lattice.edges().all(), lattice.states().len() as u32 - 1);
        meter.charge(edges.len() * size_of::<Rule>())?;
        let entering = |wordless: bool| {
            let chosen = edges
                .iter()
                .zip(0..)
                .filter(|(edge, _)| wordless == (edge.arc.is_some() && lattice.word(edge).is_none()));
            Grouped::new(last as usize + 2, chosen.map(|(edge, index)| (edge.to, index)))
        };
        let (words, gaps) = (entering(false), entering(true));
        let (mut leaves, mut reads) = (Vec::new(), Vec::new());
        for to in 1..=last + 1 {
            let mut found: BTreeMap<_, Vec<Read>> = BTreeMap::new();
            for &index in words.get(to) {
                let edge = &edges[index as usize];
                for &terminal in lattice.word(edge).map_or(&[END][..], |word| tables.terminals_of(word)) {
                    found.entry((Reverse(edge.from), terminal)).or_default().push(Read { edge: index, rest: None });
                }
            }
            while let Some(((Reverse(from), terminal), own)) = found.pop_first() {
                meter.charge(own.len() * BYTES_A_READ)?;
                meter.tick(16 * own.len())?;
                for &index in gaps.get(from) {
                    let read = Read { edge: index, rest: Some(leaves.len() as u32) };
                    found.entry((Reverse(edges[index as usize].from), terminal)).or_default().push(read);
                }
                let start = reads.len() as u32;
                reads.extend(own);
                leaves.push(Leaf { terminal, from, to, reads: start..reads.len() as u32 });
            }
        }
        let weights = edges.iter().map(|edge| edge.weight).chain([Weight::ONE]);
        let rules = weights.zip(0..).map(|(weight, index)| Rule::of_edge(index, weight)).collect();
        Ok(Self { last, leaves, has_gap: false, lattice: Some(lattice.clone()), reads, gaps, rules })
    }

    /// Whether it is a sentence with a word that the grammar lacks.
    pub fn has_gap(&self) -> bool {
        self.has_gap
    }

    /// The leaves between two states, by terminal.
    pub fn between(&self, from: u32, to: u32) -> Range<usize> {
        let before = |key| self.leaves.partition_point(|leaf| leaf.key() < key);
        before((to, Reverse(from), 0))..self.leaves.partition_point(|leaf| leaf.key() <= (to, Reverse(from), END))
    }

    pub fn find(&self, terminal: u32, from: u32, to: u32) -> Option<u32> {
        self.leaves.binary_search_by_key(&(to, Reverse(from), terminal), Leaf::key).ok().map(|leaf| leaf as u32)
    }

    /// The leaves that end the input, with the states where they begin.
    pub fn ends(&self) -> impl Iterator<Item = (u32, u32)> {
        let first = self.leaves.partition_point(|leaf| leaf.terminal != END);
        self.leaves[first..].iter().zip(first as u32..).map(|(leaf, index)| (index, leaf.from))
    }

    /// The step above a start symbol and an end. A sentence has none.
    pub fn root(&self) -> Option<Step<'_>> {
        self.rules.last().map(|rule| Step { rule, bounds: smallvec![0, self.last] })
    }

    /// The edge of the lattice that a step takes, if it takes one.
    pub fn edge(&self, step: &Step<'_>) -> Option<&Edge> {
        self.lattice.as_ref()?.edges().all().get(step.rule.edge? as usize)
    }

    /// Visits the hyperedges into a leaf. A word of a sentence is a group of no premises, so no derivation shows it.
    pub fn reads<'a>(&'a self, leaf: u32, mut visit: impl FnMut(Option<Step<'a>>, Option<u32>)) {
        let Some(lattice) = &self.lattice else { return visit(None, None) };
        for &Read { edge, rest } in span(&self.reads, &self.leaves[leaf as usize].reads) {
            let Edge { from, to, .. } = lattice.edges().all()[edge as usize];
            visit(Some(Step { rule: &self.rules[edge as usize], bounds: smallvec![from, to.min(self.last)] }), rest);
        }
    }

    /// Visits the leaves that a wordless arc and then `leaf` make up, each with that arc's step.
    pub fn longer<'a>(&'a self, leaf: u32, mut visit: impl FnMut(u32, Step<'a>)) {
        let (Some(lattice), Leaf { terminal, from, to, .. }) = (&self.lattice, &self.leaves[leaf as usize]) else {
            return;
        };
        for &edge in self.gaps.get(*from) {
            let earlier = lattice.edges().all()[edge as usize].from;
            let step = Step { rule: &self.rules[edge as usize], bounds: smallvec![earlier, *from] };
            self.find(*terminal, earlier, *to).into_iter().zip([step]).for_each(|(longer, step)| visit(longer, step));
        }
    }

    /// The value of each leaf, under an algebra that can group.
    pub fn values<'a, A: MMonoid<Step<'a>>>(&'a self, algebra: &A, meter: &Meter) -> Result<Vec<A::Value>> {
        meter.charge(self.leaves.len() * size_of::<A::Value>())?;
        let mut values: Vec<A::Value> = Vec::with_capacity(self.leaves.len());
        for leaf in 0..self.leaves.len() as u32 {
            let mut sum = algebra.zero();
            self.reads(leaf, |step, rest| {
                let rest = rest.map(|rest| &values[rest as usize]);
                if !rest.is_some_and(|rest| algebra.is_zero(rest)) {
                    algebra.add(&mut sum, operate(algebra, step.as_ref(), rest.as_slice()));
                }
            });
            meter.keep(algebra, &sum)?;
            values.push(sum);
        }
        Ok(values)
    }
}
