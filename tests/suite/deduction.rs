//! The agenda's choice of order, and cycles, on graphs.

use proptest::collection::vec;
use proptest::sample::select;
use underlink::algebra::{Best, Count, Counting, Height, Inside, KBest, Lift, Real, Tropical};
use underlink::deduction::{Agenda, Deduction, Inferences, ItemId, Select};
use underlink::{ErrorKind, Weight};

use crate::common::*;

/// The paths from node 0 to node 3.
#[derive(Debug)]
struct Paths {
    edges: Vec<(u8, u8, f64)>,
    estimate: Option<f64>,
}

impl Deduction for Paths {
    type Item = u8;
    type Rule = Weight;
    type Index = ();

    fn axioms(&self, out: &mut Inferences<Self>) {
        out.derive(0, Weight::ONE, &[]);
    }

    fn infer(&self, node: &u8, id: ItemId, (): &mut (), out: &mut Inferences<Self>) {
        self.edges.iter().filter(|edge| edge.0 == *node).for_each(|&(_, to, w)| out.derive(to, weight(w), &[id]));
    }

    fn is_goal(&self, node: &u8) -> bool {
        *node == 3
    }

    fn estimate(&self, node: &u8) -> Option<f64> {
        self.estimate.map(|bound| if *node == 3 { 0.0 } else { bound })
    }
}

#[test]
fn the_agenda_picks_a_sound_order_and_refuses_another() {
    let paths = |last, estimate| Paths { edges: vec![(0, 3, 0.9), (0, 1, 0.5), (1, 3, last)], estimate };
    let (auto, forced, costs) =
        (Agenda::default(), Agenda::default().select(Select::BestFirst), Tropical::<f64>::new());
    for (system, select, best) in [
        (paths(0.5, Some(0.0)), Select::BestFirst, 0.9f64),
        (paths(5.0, None), Select::Topological, 2.5),
        (paths(5.0, Some(5f64.ln())), Select::BestFirst, 2.5),
    ] {
        let outcome = auto.evaluate(&system, &costs).unwrap();
        assert_eq!(outcome.select, select);
        assert_close(outcome.value, -best.ln());
    }
    assert_eq!(auto.evaluate(&paths(5.0, None), &Height).unwrap().select, Select::BestFirst);
    assert_eq!(auto.evaluate(&paths(0.5, Some(0.0)), &Counting).unwrap().select, Select::Topological);
    assert_eq!(forced.evaluate(&paths(5.0, None), &costs).unwrap_err().kind(), ErrorKind::Undecided);
    assert_eq!(forced.evaluate(&paths(0.5, Some(0.0)), &Counting).unwrap_err().kind(), ErrorKind::Undecided);
}

#[test]
fn cyclic_graphs_agree_with_walking_them() {
    for_all(500, vec((0..4u8, 0..4u8, select(&[0.01, 0.03, 0.1][..])), 0..9), |edges| {
        let (mut walks, mut weights) = (vec![(0, 1.0)], Vec::new());
        // Lighter walks are not compared one by one.
        while let Some((node, w)) = walks.pop() {
            weights.extend((node == 3).then_some(w));
            walks.extend(edges.iter().filter(|e| e.0 == node && w > 1e-8).map(|e| (e.1, w * e.2)));
        }
        weights.sort_by(|a: &f64, b| b.total_cmp(a));
        // All walks, length by length. At most 0.8 of the weight survives a step.
        let (mut ends, mut total) = ([1.0, 0.0, 0.0, 0.0], 0.0);
        for _ in 0..300 {
            let into =
                |node| edges.iter().filter(|e| usize::from(e.1) == node).map(|e| ends[usize::from(e.0)] * e.2).sum();
            ends = std::array::from_fn(into);
            total += ends[3];
        }
        let system = Paths { edges, estimate: Some(0.0) };
        let inside = Agenda::default().evaluate(&system, &Inside).unwrap().value.to_f64();
        assert_close(inside.ln(), f64::ln(total));
        assert_close(Agenda::default().evaluate(&system, &Real::new()).unwrap().value, inside);
        let k_best = Agenda::default().evaluate(&system, &KBest::new(5)).unwrap().value;
        for select in [Select::BestFirst, Select::Topological] {
            let best = Agenda::default().select(select).best(&system, 5).unwrap();
            assert_eq!(best.len(), k_best.len());
            for (rank, weight) in weights.iter().enumerate().take(5).filter(|(_, w)| **w > 1e-8) {
                assert_close(best[rank].log_weight(), weight.ln());
                assert_close(k_best[rank].log_weight(), weight.ln());
            }
        }
    });
}

#[test]
fn a_cycle_that_gains_is_reported() {
    let looped = |there, back| Paths { edges: vec![(0, 1, there), (1, 0, back), (0, 3, 1.0)], estimate: None };
    let agenda = Agenda::default();
    assert_eq!(agenda.best(&looped(2.0, 1.0), 1).unwrap_err().kind(), ErrorKind::Diverges);
    assert_eq!(agenda.evaluate(&looped(2.0, 1.0), &Best::default()).unwrap_err().kind(), ErrorKind::Diverges);
    // 10 × 0.1 is 1, whatever rounding says.
    assert_eq!(agenda.best(&looped(10.0, 0.1), 3).unwrap().len(), 3);
    assert_eq!(agenda.evaluate(&looped(10.0, 0.1), &Inside).unwrap().value.ln(), f64::INFINITY);
    assert_eq!(agenda.evaluate(&looped(0.5, 0.5), &Counting).unwrap().value, Count::INFINITE);
    let cut = Lift(Counting, |rule: &Weight| Count::from(u64::from(rule.value() != 0.25)));
    assert_eq!(agenda.evaluate(&looped(0.5, 0.25), &cut).unwrap().value, 1.into());
}

/// The same paths, with a rank and perhaps a place for each node.
struct Ranked(Paths, [u64; 4], [Option<usize>; 4]);

impl Deduction for Ranked {
    type Item = u8;
    type Rule = Weight;
    type Index = ();

    fn axioms(&self, out: &mut Inferences<Self>) {
        out.derive(0, Weight::ONE, &[]);
    }

    fn infer(&self, node: &u8, id: ItemId, (): &mut (), out: &mut Inferences<Self>) {
        for &(_, to, w) in self.0.edges.iter().filter(|edge| edge.0 == *node) {
            out.derive_each(weight(w), [(to, [id])]);
        }
    }

    fn is_goal(&self, node: &u8) -> bool {
        *node == 3
    }

    fn rank(&self, node: &u8) -> Option<u64> {
        Some(self.1[usize::from(*node)])
    }

    fn place(&self, node: &u8) -> Option<usize> {
        self.2[usize::from(*node)]
    }
}

#[test]
fn ranks_give_the_values_of_the_forest_with_ties_or_without() {
    let ranks = select(vec![[0, 1, 2, 3], [0, 64, 128, 1 << 40], [0, 1, 1, 2], [0, 0, 5, 5], [7; 4]]);
    let places = proptest::array::uniform4(select(vec![None, Some(0), Some(1), Some(16), Some(usize::MAX)]));
    let edges = vec((0..4u8, 0..4u8, select(&[0.01, 0.03, 0.1][..])), 0..9);
    for_all(500, (edges, ranks, places), |(mut edges, ranks, places)| {
        edges.retain(|&(from, to, _)| ranks[usize::from(from)] <= ranks[usize::from(to)]);
        let (agenda, system) = (Agenda::default(), Ranked(Paths { edges, estimate: None }, ranks, places));
        let forest = agenda.forest(&system.0).unwrap();
        assert_close(agenda.evaluate(&system, &Inside).unwrap().value.ln(), forest.evaluate(&Inside).unwrap().ln());
        assert_eq!(agenda.evaluate(&system, &Counting).unwrap().value, forest.evaluate(&Counting).unwrap());
        assert_eq!(agenda.evaluate(&system, &Height).unwrap().value, forest.evaluate(&Height).unwrap());
        let best = agenda.best(&system, 1).unwrap().first().map_or(f64::NEG_INFINITY, |best| best.log_weight());
        assert_close(best, -forest.evaluate(&Tropical::<f64>::new()).unwrap());
    });
}

#[test]
fn a_rank_that_falls_is_refused() {
    let system = Ranked(Paths { edges: vec![(0, 1, 1.0), (1, 3, 1.0)], estimate: None }, [0, 2, 0, 1], [None; 4]);
    assert_eq!(Agenda::default().evaluate(&system, &Counting).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn an_estimate_that_bounds_nothing_still_gives_the_best() {
    for estimate in [f64::INFINITY, f64::MAX, f64::NAN] {
        let system =
            Paths { edges: vec![(0, 3, 0.1), (0, 1, 1.0), (1, 2, 1.0), (2, 3, 0.5)], estimate: Some(estimate) };
        assert_close(Agenda::default().best(&system, 1).unwrap()[0].log_weight(), 0.5f64.ln());
        assert_close(Agenda::default().evaluate(&system, &Tropical::<f64>::new()).unwrap().value, 2f64.ln());
    }
}

/// Item 1 follows from item 0 both by a rule and as a group, and item 2 follows from it.
struct Mixed {
    goal: u8,
    is_ranked: bool,
}

impl Deduction for Mixed {
    type Item = u8;
    type Rule = Weight;
    type Index = ();

    fn axioms(&self, out: &mut Inferences<Self>) {
        out.derive(0, Weight::ONE, &[]);
    }

    fn infer(&self, &item: &u8, id: ItemId, (): &mut (), out: &mut Inferences<Self>) {
        if item < 2 {
            out.derive(item + 1, weight(0.5), &[id]);
        }
        if item == 0 {
            out.group(1, &[id, id]);
        }
    }

    fn is_goal(&self, &item: &u8) -> bool {
        item == self.goal
    }

    fn rank(&self, &item: &u8) -> Option<u64> {
        self.is_ranked.then_some(item.into())
    }
}

#[test]
fn a_group_that_is_also_derived_is_refused() {
    let agenda = Agenda::default();
    for is_ranked in [false, true] {
        let system = Mixed { goal: 1, is_ranked };
        assert_eq!(agenda.best(&system, 1).unwrap_err().kind(), ErrorKind::Input);
        assert_eq!(agenda.best(&system, 2).unwrap_err().kind(), ErrorKind::Input);
        assert_eq!(agenda.evaluate(&system, &Counting).unwrap_err().kind(), ErrorKind::Input);
        assert_eq!(agenda.evaluate(&Mixed { goal: 2, is_ranked }, &Height).unwrap_err().kind(), ErrorKind::Input);
    }
}
