//! A binarised context-free grammar, indexed for the sweep and for Earley's parser.
//!
//! Over words that are not empty, a symbol arises in two ways. A *pair* of children each cover some words. Or one child
//! covers them all, by a unary rule or beside a sibling that is empty: that is a *lift*. Lifts and empty derivations do
//! not depend on the place, so [`Factors`] sums them once for a grammar and semiring.

mod factors;
mod given;
mod hooks;

use std::ops::Range;

pub(super) use factors::{Cached, Factors, Weights};
pub(super) use given::Given;
pub(super) use hooks::{Bundle, Hook, Hooks};
use smallvec::SmallVec;

use super::binarise::{EMPTY, Production, Tables};
use underlink_core::__private::{Grouped, components};

/// The user's rule that a production completes; `None` for a group.
pub(super) type Completes = Option<u32>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Binary {
    pub head: u32,
    pub left: u32,
    pub right: u32,
    pub rule: Completes,
    /// Its place in `Hooks::members`.
    pub production: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lift {
    pub head: u32,
    pub child: u32,
    pub rule: Completes,
    /// The empty sibling, and whether it is the first premise.
    pub sibling: Option<(u32, bool)>,
}

/// A production whose premises can all be empty.
#[derive(Clone, Debug)]
pub(super) struct Empty {
    pub rule: Completes,
    pub premises: SmallVec<[u32; 2]>,
}

/// Symbols are numbered afresh: nonterminals and groups, so that no lift leads to an earlier component; then the
/// terminals that stand in pairs; then the rest of the lexicon. Productions that derive nothing are left out.
#[derive(Debug)]
pub(super) struct Cfg {
    /// The new number of each symbol of the tables, and the old one of each symbol here.
    pub number: Vec<u32>,
    pub original: Vec<u32>,
    pub nonterminals: usize,
    /// With the terminals that stand in pairs. A sentence pays for no symbol beyond these.
    pub size: usize,
    pub hooks: Hooks,
    pub binaries_of: Grouped<Binary>,
    pub binaries_from: Grouped<Binary>,
    /// By child.
    pub lifts_from: Grouped<Lift>,
    /// By head, for children that are not terminals.
    pub lifts_of: Grouped<Lift>,
    pub empties: Grouped<Empty>,
    /// The symbols that lift to each other, or one that lifts to itself.
    pub cycles: Vec<Range<u32>>,
    pub cached: Cached,
}

/// Which symbols have a derivation from the `given` ones.
pub(super) fn derivable(productions: &[(Production, usize)], mut given: Vec<bool>) -> Vec<bool> {
    let uses =
        productions.iter().enumerate().flat_map(|(at, (p, arity))| p.premises[..*arity].iter().map(move |&s| (s, at)));
    let uses = Grouped::new(given.len(), uses);
    let mut missing: Vec<usize> = productions.iter().map(|&(_, arity)| arity).collect();
    let mut found: Vec<u32> = (0..given.len() as u32).filter(|&symbol| given[symbol as usize]).collect();
    while let Some(symbol) = found.pop() {
        for &at in uses.get(symbol) {
            missing[at] -= 1;
            let head = productions[at].0.head;
            if missing[at] == 0 && !std::mem::replace(&mut given[head as usize], true) {
                found.push(head);
            }
        }
    }
    given
}

/// The lifts of a production with `arity` premises.
fn lifts(production: &Production, arity: usize, nullable: &[bool]) -> impl Iterator<Item = Lift> + use<> {
    let (Production { head, premises: [left, right], rule, .. }, is_pair) = (*production, arity == 2);
    let lift = |child, sibling| Lift { head, child, rule, sibling };
    let unary = (!is_pair && left != EMPTY).then(|| lift(left, None));
    let of_left = (is_pair && nullable[right as usize]).then(|| lift(left, Some((right, false))));
    let of_right = (is_pair && nullable[left as usize]).then(|| lift(right, Some((left, true))));
    [unary, of_left, of_right].into_iter().flatten()
}

impl Cfg {
    /// Every rule must be context-free.
    pub fn new(tables: &Tables) -> Self {
        let symbols = tables.symbols.len();
        let mut productions: Vec<(Production, usize)> = tables.productions().collect();
        let marked = |members: &mut dyn Iterator<Item = u32>| {
            let mut marks = vec![false; symbols];
            members.for_each(|symbol| marks[symbol as usize] = true);
            marks
        };
        let is_terminal = marked(&mut tables.terminals.values().copied());
        let nullable = derivable(&productions, marked(&mut [EMPTY].into_iter()));
        let productive = derivable(&productions, marked(&mut tables.terminals.values().copied().chain([EMPTY])));
        productions.retain(|(production, _)| production.premises.iter().all(|&premise| productive[premise as usize]));
        let binary = || productions.iter().filter(|(_, arity)| *arity == 2).map(|(production, _)| production);
        let in_pair = marked(&mut binary().flat_map(|production| production.premises));
        let all_lifts = || productions.iter().flat_map(|(production, arity)| lifts(production, *arity, &nullable));

        let inner: Vec<u32> = (0..symbols as u32).filter(|&symbol| !is_terminal[symbol as usize]).collect();
        let place = |symbol: u32| inner.partition_point(|&other| other < symbol) as u32;
        let edges = all_lifts().filter(|lift| !is_terminal[lift.child as usize]);
        let sorted = components(inner.len(), edges.map(|lift| (place(lift.child), place(lift.head))));
        let mut original: Vec<u32> = sorted.all().iter().map(|&at| inner[at as usize]).collect();
        let terminals = |paired| (0..symbols).filter(|&s| is_terminal[s] && in_pair[s] == paired).collect::<Vec<_>>();
        let (nonterminals, paired) = (inner.len(), terminals(true));
        let size = nonterminals + paired.len();
        original.extend(paired.into_iter().chain(terminals(false)).map(|symbol| symbol as u32));
        let mut number = vec![0; symbols];
        original.iter().zip(0..).for_each(|(&symbol, new)| number[symbol as usize] = new);
        let new = |symbol: u32| number[symbol as usize];

        let renumbered = |lift: Lift| {
            let sibling = lift.sibling.map(|(symbol, is_first)| (new(symbol), is_first));
            Lift { head: new(lift.head), child: new(lift.child), rule: lift.rule, sibling }
        };
        let lifts_from = Grouped::new(symbols, all_lifts().map(renumbered).map(|lift| (lift.child, lift)));
        let inner_lifts = lifts_from.all().iter().filter(|lift| (lift.child as usize) < nonterminals);
        let lifts_of = Grouped::new(nonterminals, inner_lifts.map(|lift| (lift.head, *lift)));
        let ranges = (0..sorted.groups().len() as u32).map(|component| sorted.range(component));
        let is_cycle = |members: &Range<u32>| lifts_of.get(members.start).iter().any(|l| members.contains(&l.child));
        let cycles = ranges.map(|range| range.start as u32..range.end as u32).filter(is_cycle).collect();
        let empties = productions.iter().filter(|(p, _)| p.premises.iter().all(|&premise| nullable[premise as usize]));
        let empties = empties.map(|(production, arity)| {
            let premises = production.premises[..*arity].iter().filter(|&&premise| premise != EMPTY);
            (new(production.head), Empty { rule: production.rule, premises: premises.map(|&p| new(p)).collect() })
        });
        let mut binaries =
            Vec::from_iter(binary().map(|&Production { head, premises: [left, right], rule, .. }| Binary {
                head: new(head),
                left: new(left),
                right: new(right),
                rule,
                production: 0,
            }));
        let hooks = Hooks::new(&mut binaries, &lifts_from, size);
        Self {
            nonterminals,
            size,
            hooks,
            binaries_of: Grouped::new(nonterminals, binaries.iter().map(|binary| (binary.head, *binary))),
            binaries_from: Grouped::new(symbols, binaries.iter().map(|binary| (binary.left, *binary))),
            lifts_from,
            lifts_of,
            empties: Grouped::new(nonterminals, empties),
            cycles,
            cached: Cached::default(),
            number,
            original,
        }
    }

    #[inline]
    pub fn is_terminal(&self, symbol: u32) -> bool {
        symbol as usize >= self.nonterminals
    }

    #[inline]
    pub fn is_nullable(&self, symbol: u32) -> bool {
        !self.is_terminal(symbol) && !self.empties.range(symbol).is_empty()
    }

    /// The cycle of lifts that `symbol` lies on.
    pub fn cycle_of(&self, symbol: u32) -> Option<&Range<u32>> {
        self.cycles.get(self.cycles.partition_point(|cycle| cycle.end <= symbol)).filter(|c| c.contains(&symbol))
    }
}
