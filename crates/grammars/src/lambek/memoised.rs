//! The memoised parser, whose items are switch graphs up to renaming.
//!
//! ```text
//!                         ⊢ Linked(p, p)
//! Linked(p, q)            ⊢ Arc(x, y)       if x ends at p, y begins at q, and they may link
//! Linked(p, q) Arc(x, y)  ⊢ Linked(p, r)    if x begins at q, and y ends at r
//! ```
//!
//! A stretch is built from its last outermost link, so one proof net is one derivation. An item's
//! graph holds its axiom links and the formulas that begin inside it. For a fixed lexicon its ports
//! are bounded, and so the time is cubic in the words.

pub(crate) mod trace;

use smallvec::SmallVec;

use super::Step;
use super::step::Row;
use super::switch_graph::SwitchGraph;
use crate::deduction::{Deduction, Inferences, ItemId, Join};

pub(super) struct Memoised<'a>(pub Row<'a>);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Linked(Linked),
    Arc(Arc),
    /// A stretch and one literal before it. Where words have very many entries, the budget is looked at between these.
    Opened(u32, Linked),
}

/// The literals between two points all link among themselves.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Linked {
    from: u32,
    to: u32,
    graph: SwitchGraph,
    /// The first literals of the unfinished ℘-formulas that so far link only within themselves.
    lonely: SmallVec<[u32; 2]>,
}

/// Two linked literals and all between them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Arc {
    left: u32,
    right: u32,
    graph: SwitchGraph,
    /// Whether each end begins an entry whose step is still to come.
    owes: [bool; 2],
}

impl Memoised<'_> {
    /// The most pairs of literals that are tried around a stretch in one go.
    const MOST_PAIRS: usize = 1 << 12;

    /// Whether `graph` still fits the formula that the point `from` lies inside.
    fn fits(&self, from: u32, graph: &SwitchGraph) -> bool {
        let row = &self.0;
        from <= row.end || row.formulas[row.at(row.starting[from as usize][0]).choice as usize].join(graph).is_some()
    }

    fn arc(&self, left: u32, inner: &Linked, right: u32) -> Option<Arc> {
        let row = &self.0;
        let owes = [left, right].map(|literal| row.choice_step(literal).is_some());
        let mut graph = inner.graph.join(&SwitchGraph::axiom(left, right))?;
        for (literal, _) in [left, right].into_iter().zip(owes).filter(|end| end.1) {
            graph = graph.join(&row.formulas[row.at(literal).choice as usize])?;
        }
        self.fits(row.at(left).before, &graph).then_some(Arc { left, right, graph, owes })
    }

    /// Reports the arcs from `left` around a stretch.
    fn enclose(&self, left: u32, inner: &Linked, id: ItemId, out: &mut Inferences<Self>) {
        for &right in self.0.partners(left, inner.to) {
            if let Some(arc) = self.arc(left, inner, right) {
                out.derive(Item::Arc(arc), self.0.link_step(left, right), &[id]);
            }
        }
    }

    fn append(&self, first: &Linked, arc: &Arc, premises: [ItemId; 2], out: &mut Inferences<Self>) {
        let row = &self.0;
        out.count_tries(1);
        let mut lonely = first.lonely.clone();
        lonely.push(arc.left);
        if lonely.iter().any(|&start| row.is_par(start, arc.right)) {
            return;
        }
        lonely.retain(|start| row.par_goes_on(*start, arc.right));
        if let Some(graph) =
            first.graph.join(&arc.graph).filter(|graph| first.from == first.to || self.fits(first.from, graph))
        {
            let linked = Linked { from: first.from, to: row.at(arc.right).after, graph, lonely };
            out.derive(Item::Linked(linked), Step::JOIN, &premises);
        }
    }
}

impl Deduction for Memoised<'_> {
    type Item = Item;
    type Rule = Step;
    /// By the point where a stretch ends and an arc begins.
    type Index = Join<u32, Linked, Arc>;

    fn axioms(&self, out: &mut Inferences<Self>) {
        for (_, point) in self.0.starting.iter().zip(0..).filter(|(literals, _)| !literals.is_empty()) {
            let linked = Linked { from: point, to: point, graph: SwitchGraph::default(), lonely: SmallVec::new() };
            out.derive(Item::Linked(linked), Step::JOIN, &[]);
        }
    }

    fn infer(&self, item: &Item, id: ItemId, index: &mut Self::Index, out: &mut Inferences<Self>) {
        let row = &self.0;
        match item {
            Item::Linked(linked) => {
                let lefts = &row.ending[linked.from as usize];
                let is_crowded = lefts.len() * row.starting[linked.to as usize].len() > Self::MOST_PAIRS;
                for &left in lefts {
                    if !is_crowded {
                        self.enclose(left, linked, id, out);
                    } else if !row.partners(left, linked.to).is_empty() {
                        out.group(Item::Opened(left, linked.clone()), &[id]);
                    }
                }
                for (arc, premises) in index.left(linked.to, linked.clone(), id) {
                    self.append(linked, arc, premises, out);
                }
            }
            Item::Opened(left, linked) => self.enclose(*left, linked, id, out),
            Item::Arc(arc) => {
                if let Some(end) = arc.owes.iter().position(|&owes| owes) {
                    let mut paid = arc.clone();
                    paid.owes[end] = false;
                    let step = row.choice_step([arc.left, arc.right][end]).unwrap_or(Step::JOIN);
                    return out.derive(Item::Arc(paid), step, &[id]);
                }
                for (linked, premises) in index.right(row.at(arc.left).before, arc.clone(), id) {
                    self.append(linked, arc, premises, out);
                }
            }
        }
    }

    fn is_goal(&self, item: &Item) -> bool {
        matches!(item, Item::Linked(linked) if (linked.from, linked.to) == (0, self.0.end))
    }

    /// With its copy in the index.
    fn heap_size(&self, item: &Item) -> usize {
        let (Item::Linked(Linked { graph, .. }) | Item::Opened(_, Linked { graph, .. }) | Item::Arc(Arc { graph, .. })) =
            item;
        2 * (size_of::<Item>() + graph.heap_size())
    }
}
