//! Systems of equations `x = F(x)`, solved one strongly connected component at a time.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use smallvec::SmallVec;

use super::{Cycle, MMonoid, Premise, Term, operate};
use crate::budget::Meter;
use crate::grouped::Grouped;
use crate::{Error, Result};

/// The strongly connected components of a graph, such that no edge leads to an earlier one.
pub(crate) fn components(nodes: usize, edges: impl IntoIterator<Item = (u32, u32)>) -> Grouped<u32> {
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, 0);
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges);
    let components = kosaraju_scc(&graph);
    let members = components
        .iter()
        .rev()
        .zip(0..)
        .flat_map(|(members, component)| members.iter().map(move |member| (component, member.index() as u32)));
    Grouped::new(components.len(), members)
}

/// The least solution for `size` unknowns. Each that has a term must have a derivation.
pub(crate) fn solve_equations<R, A: MMonoid<R>>(
    algebra: &A,
    size: usize,
    terms: &[Term<'_, R, A::Value>],
    meter: &Meter,
) -> Result<Vec<A::Value>> {
    let edges = terms.iter().flat_map(|term| term.unknowns().map(|unknown| (unknown as u32, term.head as u32)));
    let by_head = Grouped::new(size, terms.iter().map(|term| (term.head as u32, term)));
    let (mut values, mut places) = (vec![algebra.zero(); size], vec![None; size]);
    for members in components(size, edges).groups() {
        let first = members[0] as usize;
        let own_terms = || members.iter().flat_map(|&member| by_head.get(member));
        if members.len() == 1 && own_terms().all(|term| term.unknowns().all(|unknown| unknown != first)) {
            let mut sum = algebra.zero();
            for term in own_terms() {
                let premises: SmallVec<[_; 4]> = term.premises.iter().map(|p| p.value(&values)).collect();
                if !premises.iter().any(|value| algebra.is_zero(value)) {
                    algebra.add(&mut sum, operate(algebra, term.rule, &premises));
                }
            }
            meter.keep(algebra, &sum)?;
            values[first] = sum;
            continue;
        }
        members.iter().enumerate().for_each(|(place, &member)| places[member as usize] = Some(place));
        let premise = |premise: &Premise<A::Value>| match *premise {
            Premise::Unknown(at) => places[at].map_or_else(|| Premise::Known(values[at].clone()), Premise::Unknown),
            Premise::Known(ref value) => Premise::Known(value.clone()),
        };
        let local = own_terms().map(|term| Term {
            head: places[term.head].unwrap_or(0),
            rule: term.rule,
            premises: term.premises.iter().map(premise).collect(),
        });
        let solution = solve_cycle(algebra, Cycle { size: members.len(), terms: local.collect(), meter })?;
        for (&member, value) in members.iter().zip(solution) {
            (values[member as usize], places[member as usize]) = (value, None);
        }
    }
    Ok(values)
}

/// The algebra's solution, checked and counted against the budget.
pub(crate) fn solve_cycle<R, A: MMonoid<R>>(algebra: &A, cycle: Cycle<'_, R, A::Value>) -> Result<Vec<A::Value>> {
    // A semiring makes two more copies of the terms.
    cycle.meter.afford(3 * size_of_val(cycle.terms.as_slice()))?;
    let solution = algebra.solve(&cycle)?;
    if solution.len() != cycle.size {
        return Err(Error::input("the algebra solved a cycle with the wrong number of values"));
    }
    solution.iter().try_for_each(|value| cycle.meter.keep(algebra, value))?;
    Ok(solution)
}
