//! What a grammar's productions are worth in one commutative semiring.

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use super::{Cfg, Completes, Given, Lift};
use crate::algebra::solving::{AsSemiring, Closed, Closure, Operation, Premise, Term, solve_equations};
use crate::algebra::{Count, Inside, MMonoid, Semiring, Wide};
use crate::formalism::Meter;
use crate::lcfrs::Rule;
use crate::{ErrorKind, Result, Weight};

/// The weight of each rule: its own, or one that stands in for it.
#[derive(Clone, Copy)]
pub(in crate::lcfrs) enum Weights<'a> {
    Own(&'a [Rule]),
    Given(&'a Given),
    Ones,
}

impl<'a> Weights<'a> {
    #[inline]
    pub fn of(self, rule: Completes) -> Weight {
        match (self, rule) {
            (_, None) | (Self::Ones, _) => Weight::ONE,
            (Self::Own(rules), Some(rule)) => rules[rule as usize].weight,
            (Self::Given(given), Some(rule)) => given.rules[rule as usize],
        }
    }

    /// The weights of labelled spans, if they have any.
    pub fn spans(self) -> &'a [Weight] {
        if let Self::Given(given) = self { &given.spans } else { &[] }
    }

    #[inline]
    pub fn value<S: Semiring>(self, semiring: &S, rule: Completes) -> S::Value {
        semiring.apply(&self.of(rule), &[])
    }
}

#[derive(Debug)]
pub(in crate::lcfrs) struct Factors<V> {
    /// As `Hooks::members`.
    pub binary: Vec<V>,
    /// For each nonterminal, the sum over its empty derivations.
    pub empty: Vec<V>,
    /// The sum over chains of lifts between nonterminals.
    pub closure: Closure<V>,
    /// Values that stand in for weights, for the rules of the lifts that are applied one by one.
    pub lifts: HashMap<Completes, V>,
    /// As [`Weights::spans`].
    pub spans: Vec<V>,
}

impl<V: Clone + PartialEq> Factors<V> {
    pub fn new<S: Closed<Value = V>>(cfg: &Cfg, weights: Weights<'_>, semiring: &S, meter: &Meter) -> Result<Self> {
        meter.charge(weights.spans().len() * size_of::<V>())?;
        let spans = weights.spans().iter().map(|weight| semiring.apply(weight, &[])).collect();
        Ok(Self { spans, ..Self::of_values(cfg, |rule| weights.value(semiring, rule), semiring, meter)? })
    }

    /// From the value of each rule.
    pub fn of_values<S: Closed<Value = V>>(
        cfg: &Cfg,
        value: impl Fn(Completes) -> V,
        semiring: &S,
        meter: &Meter,
    ) -> Result<Self> {
        let meter = &meter.scope();
        let terms = cfg.empties.groups().enumerate().flat_map(|(head, own)| own.iter().map(move |empty| (head, empty)));
        let terms: Vec<Term<'_, Weight, V>> = terms
            .map(|(head, empty)| {
                let premises = empty.premises.iter().map(|&premise| Premise::Unknown(premise as usize));
                let factor = Premise::Known(value(empty.rule));
                Term { head, rule: None, premises: premises.chain([factor]).collect() }
            })
            .collect();
        let empty = solve_equations(semiring, cfg.nonterminals, &terms, meter)?;
        let factor = |lift: &Lift| lift.with_sibling(value(lift.rule), semiring, &empty);
        let entry = |lift: &Lift| Operation { to: lift.head, from: lift.child, factor: factor(lift) };
        let closure = Closure::new(semiring, cfg.size, cfg.lifts_of.all().iter().map(entry).collect(), meter)?;
        let binary = cfg.hooks.rules.iter().map(|&rule| value(rule)).collect();
        Ok(Self { binary, empty, closure, lifts: HashMap::new(), spans: Vec::new() })
    }

    /// The factor of one lift.
    #[inline]
    pub fn of_lift<S: Semiring<Value = V>>(&self, lift: &Lift, weights: Weights<'_>, semiring: &S) -> V {
        match self.lifts.get(&lift.rule) {
            Some(own) => lift.with_sibling(own.clone(), semiring, &self.empty),
            None => lift.factor(weights, semiring, &self.empty),
        }
    }

    /// Whether the closure, run on ones, scores as the semiring's own solution does. Plain elimination may not, where a
    /// cycle is worth nearly 1.
    pub fn closes_rightly<S: Semiring<Value = V>>(
        &self,
        cfg: &Cfg,
        value: impl Fn(Completes) -> V,
        semiring: &S,
        meter: &Meter,
    ) -> Result<bool> {
        if cfg.cycles.is_empty() {
            return Ok(true);
        }
        let term = |head, premises| Term::<Weight, V> { head, rule: None, premises };
        let lifts = cfg.lifts_of.all().iter().map(|lift| {
            let factor = lift.with_sibling(value(lift.rule), semiring, &self.empty);
            term(lift.head as usize, [Premise::Unknown(lift.child as usize), Premise::Known(factor)].into())
        });
        let terms: Vec<_> = (0..cfg.size).map(|head| term(head, Default::default())).chain(lifts).collect();
        let proved = solve_equations(semiring, cfg.size, &terms, &meter.scope())?;
        let mut plain = vec![semiring.one(); cfg.size];
        self.closure.solve(semiring, &mut plain);
        Ok(plain.iter().zip(&proved).all(|(a, b)| a == b || (semiring.score(a) - semiring.score(b)).abs() < 1e-9))
    }
}

impl Lift {
    /// Its rule's weight, times the sum over its sibling's empty derivations.
    #[inline]
    pub fn factor<S: Semiring>(&self, weights: Weights<'_>, semiring: &S, empty: &[S::Value]) -> S::Value {
        self.with_sibling(weights.value(semiring, self.rule), semiring, empty)
    }

    #[inline]
    fn with_sibling<S: Semiring>(&self, own: S::Value, semiring: &S, empty: &[S::Value]) -> S::Value {
        self.sibling.into_iter().fold(own, |own, (sibling, _)| semiring.mul(&own, &empty[sibling as usize]))
    }
}

/// The factors of the rules' own weights in the built-in semirings.
#[derive(Debug, Default)]
pub(in crate::lcfrs) struct Cached {
    pub recognition: OnceLock<Arc<Factors<bool>>>,
    pub tropical: OnceLock<Arc<Factors<f64>>>,
    pub real: OnceLock<Arc<Factors<f64>>>,
    pub wide: OnceLock<Arc<Factors<Wide>>>,
    pub counting: OnceLock<Arc<Factors<Count>>>,
    /// With every weight taken as 1.
    pub ones: OnceLock<Arc<Factors<f64>>>,
    /// Whether plain floats can hold all the factors.
    pub fits_floats: OnceLock<bool>,
    has_tame_cycles: OnceLock<bool>,
}

impl Cfg {
    /// Whether plain elimination, which is all that a user's algebra gets here, sums the cycles of lifts rightly.
    pub fn has_tame_cycles(&self, rules: &[Rule], meter: &Meter) -> Result<bool> {
        if self.cycles.is_empty() {
            return Ok(true);
        } else if let Some(&known) = self.cached.has_tame_cycles.get() {
            return Ok(known);
        }
        let (weights, opaque) = (Weights::Own(rules), AsSemiring::<_, Weight>::commutative(&Inside));
        let plain = opaque.map(|opaque| Factors::new(self, weights, &opaque, meter)).transpose();
        let is_tame = match (plain, self.factors(&self.cached.wide, weights, &Inside, meter)) {
            (Ok(Some(plain)), Ok(proved)) => {
                let mut pairs = plain.closure.operations().iter().zip(proved.closure.operations());
                pairs.all(|(a, b)| a.factor == b.factor || (a.factor / b.factor).ln().abs() < 1e-9)
            }
            (Err(error), _) | (_, Err(error)) if error.kind() != ErrorKind::Undecided => return Err(error),
            _ => false,
        };
        Ok(*self.cached.has_tame_cycles.get_or_init(|| is_tame))
    }

    /// The factors, from `cache` unless the weights are given.
    pub fn factors<S: Closed>(
        &self,
        cache: &OnceLock<Arc<Factors<S::Value>>>,
        weights: Weights<'_>,
        semiring: &S,
        meter: &Meter,
    ) -> Result<Arc<Factors<S::Value>>> {
        match (weights, cache.get()) {
            (Weights::Own(_) | Weights::Ones, Some(factors)) => Ok(factors.clone()),
            (Weights::Own(_) | Weights::Ones, None) => {
                let factors = Factors::new(self, weights, semiring, meter)?;
                Ok(cache.get_or_init(|| Arc::new(factors)).clone())
            }
            (Weights::Given(_), _) => Factors::new(self, weights, semiring, meter).map(Arc::new),
        }
    }
}
