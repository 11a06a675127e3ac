//! A run of the agenda, written down an item at a time, to show how it works.

use std::cell::RefCell;
use std::ops::Range;

use hashbrown::HashMap;

use super::agenda::saturate;
use super::best_first::{BestFirst, Keep};
use super::{Deduction, Inferences, ItemId};
use crate::Result;
use crate::algebra::{Tropical, Weighted};
use crate::budget::Meter;

/// An item for a reader: its name, and the words that it covers.
pub type Described = (String, Vec<Range<usize>>);

/// What the agenda did. Items are known by their places in `items`.
#[derive(Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Trace {
    /// Whether items were finished best first, as far as the best goal. Otherwise all were, in the order of discovery.
    pub best_first: bool,
    /// Whether the run was followed to its end.
    pub complete: bool,
    /// In the order of discovery.
    pub items: Vec<TracedItem>,
    /// The axioms, and then a step for each item that was finished.
    pub steps: Vec<TracedStep>,
}

/// An item that entered the agenda.
#[derive(Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct TracedItem {
    /// Its name.
    pub label: String,
    /// The words that it covers.
    pub spans: Vec<(usize, usize)>,
    /// Whether it is a goal.
    pub goal: bool,
    /// See [`Deduction::estimate`].
    pub log_estimate: Option<f64>,
}

/// An item leaves the agenda.
#[derive(Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct TracedStep {
    /// That item; `None` for the axioms.
    pub finished: Option<usize>,
    /// What follows from it.
    pub inferences: Vec<TracedInference>,
}

/// One use of a rule.
#[derive(Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct TracedInference {
    /// What is derived.
    pub conclusion: usize,
    /// What it is derived from.
    pub premises: Vec<usize>,
    /// What the rule decides, if the items do not show it.
    pub rule: String,
    /// Of the rule, and of the best derivations of its premises that were known by then.
    pub log_weight: f64,
}

/// Runs `system` on the agenda, best first where that is sound, and follows it for at most `most` inferences.
pub fn trace<D: Deduction>(
    system: &D,
    describe: &dyn Fn(&D::Item) -> Described,
    label: &dyn Fn(&D::Rule) -> String,
    most: usize,
    meter: &Meter,
) -> Result<Trace> {
    let watched = Watched { system, describe, label, most, log: RefCell::new(Log::new()) };
    let algebra = Tropical::<f64>::new();
    let best_first = BestFirst::new(&watched, &algebra, Keep::Nothing, &meter.scope())?.run(0)?.is_ok();
    if !best_first {
        watched.log.replace(Log::new());
        saturate(&watched, meter)?;
    }
    Ok(Trace { best_first, ..watched.log.into_inner().trace })
}

/// A system that notes what the agenda asks of another, and what that one answers.
struct Watched<'a, D: Deduction> {
    system: &'a D,
    describe: &'a dyn Fn(&D::Item) -> Described,
    label: &'a dyn Fn(&D::Rule) -> String,
    most: usize,
    log: RefCell<Log<D::Item>>,
}

struct Log<I> {
    trace: Trace,
    inferences: usize,
    /// The place of each item in the trace, and of each finished one by the agenda's number for it.
    places: HashMap<I, usize>,
    finished: HashMap<u32, usize>,
    /// By place, the best so far.
    log_weights: Vec<f64>,
}

impl<I> Log<I> {
    fn new() -> Self {
        let trace = Trace { complete: true, ..Trace::default() };
        Self { trace, inferences: 0, places: HashMap::new(), finished: HashMap::new(), log_weights: Vec::new() }
    }
}

impl<D: Deduction> Watched<'_, D> {
    /// Notes what `report` infers, and hands it on. Once the trace is full nothing follows, so the agenda runs dry.
    fn step(&self, finished: Option<usize>, out: &mut Inferences<Self>, report: impl FnOnce(&mut Inferences<D>)) {
        let (log, mut reported, mut inferences) = (&mut *self.log.borrow_mut(), Inferences::new(), Vec::new());
        if !log.trace.complete {
            return;
        }
        report(&mut reported);
        out.count_tries(reported.tries);
        log.inferences += reported.len();
        log.trace.complete = log.inferences <= self.most
            && reported.drain(usize::MAX, |conclusion, rule, premises| {
                inferences.extend(self.note(log, conclusion, rule, premises));
                let premises: Vec<ItemId> = premises.iter().copied().map(ItemId).collect();
                match rule {
                    Some(rule) => out.derive(conclusion.clone(), rule.clone(), &premises),
                    None => out.group(conclusion.clone(), &premises),
                }
                Ok(true)
            }) == Ok(true);
        log.trace.steps.extend(log.trace.complete.then_some(TracedStep { finished, inferences }));
    }

    /// `None` if the agenda drops the conclusion, since it leads to no goal.
    fn note(
        &self,
        log: &mut Log<D::Item>,
        item: &D::Item,
        rule: Option<&D::Rule>,
        premises: &[u32],
    ) -> Option<TracedInference> {
        let log_estimate = self.system.estimate(item);
        if log_estimate == Some(f64::NEG_INFINITY) {
            return None;
        }
        let conclusion = *log.places.entry(item.clone()).or_insert_with(|| {
            let (label, spans) = (self.describe)(item);
            let spans = spans.into_iter().map(|span| (span.start, span.end)).collect();
            log.trace.items.push(TracedItem { label, spans, goal: self.system.is_goal(item), log_estimate });
            log.log_weights.push(f64::NEG_INFINITY);
            log.log_weights.len() - 1
        });
        let premises: Vec<usize> = premises.iter().map(|id| log.finished.get(id).copied()).collect::<Option<_>>()?;
        let own = rule.map_or(0.0, |rule| rule.weight().ln());
        let log_weight = premises.iter().fold(own, |sum, &premise| sum + log.log_weights[premise]);
        log.log_weights[conclusion] = log.log_weights[conclusion].max(log_weight);
        Some(TracedInference { conclusion, premises, rule: rule.map(self.label).unwrap_or_default(), log_weight })
    }
}

impl<D: Deduction> Deduction for Watched<'_, D> {
    type Item = D::Item;
    type Rule = D::Rule;
    type Index = D::Index;

    fn axioms(&self, out: &mut Inferences<Self>) {
        self.step(None, out, |own| self.system.axioms(own));
    }

    fn infer(&self, item: &D::Item, id: ItemId, index: &mut D::Index, out: &mut Inferences<Self>) {
        let Some(place) = self.log.borrow().places.get(item).copied() else { return };
        self.log.borrow_mut().finished.insert(id.0, place);
        self.step(Some(place), out, |own| self.system.infer(item, id, index, own));
    }

    fn is_goal(&self, item: &D::Item) -> bool {
        self.system.is_goal(item)
    }

    fn estimate(&self, item: &D::Item) -> Option<f64> {
        self.system.estimate(item)
    }

    /// With its copy in the log.
    fn heap_size(&self, item: &D::Item) -> usize {
        2 * self.system.heap_size(item) + size_of::<D::Item>() + size_of::<(TracedItem, TracedStep, TracedInference)>()
    }
}
