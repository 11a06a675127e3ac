//! The sum over all derivations, stage by stage.

use smallvec::{SmallVec, smallvec};

use super::{ITEM_OVERHEAD, Pending, Stage, Turn, check_group, is_useless};
use crate::algebra::{MMonoid, Premise, Term, operate, solve_equations};
use crate::budget::Meter;
use crate::deduction::best_first::Run;
use crate::deduction::report::Work;
use crate::deduction::{Deduction, Inferences, ItemId};
use crate::{ErrorKind, Result};

/// Why a run stopped before its end.
#[derive(Clone, Copy, PartialEq)]
enum Snag {
    Tie,
    Unranked,
    Group,
}

impl Snag {
    fn reason(self) -> &'static str {
        match self {
            Self::Tie => "items of one rank derive each other, and the algebra has no product",
            Self::Unranked => "not every item has a rank",
            Self::Group => "the system groups premises, and the algebra has no product",
        }
    }
}

/// The sum over all derivations, unless that needs a forest. The algebra must distribute.
pub(in crate::deduction) fn sum<D: Deduction, A: MMonoid<D::Rule>>(
    system: &D,
    algebra: &A,
    meter: &Meter,
) -> Result<Run<(A::Value, Work)>> {
    let run = |allows_ties| Summing::new(system, algebra, &meter.scope()).run(allows_ties);
    let outcome = match run(false) {
        Ok(Err(Snag::Tie)) if algebra.group(&[]).is_some() => run(true),
        outcome => outcome,
    };
    match outcome {
        // The cycle may be of no use to a goal.
        Err(error) if error.kind() == ErrorKind::Diverges => Ok(Err("the values on a cycle within one rank diverge")),
        outcome => Ok(outcome?.map_err(Snag::reason)),
    }
}

/// An inference that is held back.
type Held<T, R> = (T, Option<R>, SmallVec<[u32; 2]>);

struct Summing<'a, D: Deduction, A: MMonoid<D::Rule>> {
    algebra: &'a A,
    can_group: bool,
    pending: Pending<'a, D, A::Value>,
    /// Of the finished items.
    values: Vec<A::Value>,
    snag: Snag,
}

impl<'a, D: Deduction, A: MMonoid<D::Rule>> Summing<'a, D, A> {
    fn new(system: &'a D, algebra: &'a A, meter: &'a Meter) -> Self {
        let (pending, can_group) = (Pending::new(system, meter), algebra.group(&[]).is_some());
        Self { algebra, can_group, pending, values: Vec::new(), snag: Snag::Unranked }
    }

    /// Adds one inference from finished items, unless it meets a snag.
    #[inline(always)]
    fn add(&mut self, item: &D::Item, rule: Option<&D::Rule>, premises: &[u32]) -> Result<bool> {
        let (algebra, turn) = (self.algebra, self.pending.turn(item)?);
        let (Turn::Later(stage), true) = (&turn, rule.is_some() || self.can_group) else {
            self.snag = match turn {
                Turn::Tied => Snag::Tie,
                Turn::Unranked => Snag::Unranked,
                Turn::Later(_) => Snag::Group,
            };
            return Ok(false);
        };
        let of = |premise: u32| &self.values[premise as usize];
        let value = match *premises {
            [first, second] => operate(algebra, rule, &[of(first), of(second)]),
            [only] => operate(algebra, rule, &[of(only)]),
            _ => operate(algebra, rule, &premises.iter().map(|&premise| of(premise)).collect::<SmallVec<[_; 4]>>()),
        };
        self.pending.offer(*stage, item, rule.is_none(), value, |sum, term| algebra.add(sum, term))?;
        Ok(true)
    }

    #[inline(never)]
    fn add_all(&mut self, out: &mut Inferences<D>) -> Result<bool> {
        let finished = self.values.len();
        out.drain_with(
            self,
            finished,
            #[inline(always)]
            |this, item, rule, premises| this.add(item, rule, premises),
            Self::add_run,
        )
    }

    /// It is a function of its own, so that it has all the registers.
    #[inline(never)]
    fn add_run(&mut self, items: &[D::Item], rule: &D::Rule, premises: &[[u32; 2]]) -> usize {
        let (algebra, values) = (self.algebra, self.values.as_slice());
        self.pending.offer_run(
            items,
            premises,
            #[inline(always)]
            |sum, [first, second]| {
                algebra.add(sum, algebra.apply(rule, &[&values[first as usize], &values[second as usize]]));
            },
        )
    }

    fn run(mut self, allows_ties: bool) -> Result<Result<(A::Value, Work), Snag>> {
        let (system, algebra, meter) = (self.pending.system, self.algebra, self.pending.meter);
        let (mut out, mut index, mut stage) =
            (Inferences::of_axioms(system, meter)?, D::Index::default(), Stage::new());
        let mut total = algebra.zero();
        if !self.add_all(&mut out)? {
            return Ok(Err(self.snag));
        }
        while self.pending.advance(&mut stage) {
            if allows_ties {
                if !self.finish_tied(&mut stage, &mut index, &mut out, &mut total)? {
                    return Ok(Err(self.snag));
                }
                continue;
            }
            for (item, value) in stage.items.drain(..) {
                if algebra.is_zero(&value) || is_useless(system, &item) {
                    continue;
                }
                if system.is_goal(&item) {
                    algebra.add(&mut total, value.clone());
                }
                meter.keep(algebra, &value)?;
                meter.charge(ITEM_OVERHEAD + system.heap_size(&item))?;
                meter.push(&mut self.values, value)?;
                system.infer(&item, ItemId(self.values.len() as u32 - 1), &mut index, &mut out);
                out.pay(meter)?;
                if out.len() > 0 && !self.add_all(&mut out)? {
                    return Ok(Err(self.snag));
                }
            }
        }
        meter.keep(algebra, &total)?;
        Ok(Ok((total, out.work(meter))))
    }

    /// Finishes a stage whose items may derive each other, unless it meets an item with no rank.
    fn finish_tied(
        &mut self,
        stage: &mut Stage<D::Item, A::Value>,
        index: &mut D::Index,
        out: &mut Inferences<D>,
        total: &mut A::Value,
    ) -> Result<bool> {
        let (system, algebra, meter) = (self.pending.system, self.algebra, self.pending.meter);
        let first = self.values.len();
        let (mut tied, mut later) = (Vec::<Held<usize, D::Rule>>::new(), Vec::<Held<D::Item, D::Rule>>::new());
        let mut next = 0;
        while let Some((item, _)) = stage.items.get(next) {
            if !is_useless(system, item) {
                meter.charge(ITEM_OVERHEAD + system.heap_size(item))?;
                system.infer(item, ItemId((first + next) as u32), index, out);
            }
            next += 1;
            out.pay(meter)?;
            meter.afford(2 * size_of_val(later.as_slice()) + 8 * size_of_val(tied.as_slice()))?;
            out.drain(first + next, |item, rule, premises| {
                if system.rank(item) != self.pending.rank {
                    later.push((item.clone(), rule.cloned(), premises.into()));
                    return Ok(true);
                }
                check_group(system, item, rule.is_none())?;
                let head = stage.index(item, system.place(item), self.pending.room, meter)?;
                if head == stage.items.len() {
                    stage.push(item, algebra.zero(), meter)?;
                }
                tied.push((head, rule.cloned(), premises.into()));
                Ok(true)
            })?;
        }
        let given = stage.items.iter().enumerate().filter(|(_, (_, value))| !algebra.is_zero(value));
        let given = given.map(|(head, (_, value))| Term {
            head,
            rule: None,
            premises: smallvec![Premise::Known(value.clone())],
        });
        let premise = |&id: &u32| match (id as usize).checked_sub(first) {
            Some(place) => Premise::Unknown(place),
            None => Premise::Known(self.values[id as usize].clone()),
        };
        let inferred = tied.iter().map(|(head, rule, premises)| Term {
            head: *head,
            rule: rule.as_ref(),
            premises: premises.iter().map(premise).collect(),
        });
        let values = solve_equations(algebra, stage.items.len(), &given.chain(inferred).collect::<Vec<_>>(), meter)?;
        let goals =
            stage.items.iter().zip(&values).filter(|((item, _), _)| system.is_goal(item) && !is_useless(system, item));
        goals.for_each(|(_, value)| algebra.add(total, value.clone()));
        meter.reserve(&mut self.values, values.len())?;
        self.values.extend(values);
        for (item, rule, premises) in &later {
            let is_zero = premises.iter().any(|&premise| algebra.is_zero(&self.values[premise as usize]));
            if !is_zero && !self.add(item, rule.as_ref(), premises)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
