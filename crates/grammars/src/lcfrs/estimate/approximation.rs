//! The context-free approximation of an LCFRS.

use hashbrown::HashMap;
use underlink_core::__private::{Grouped, components};

use super::{EXACT, IMPOSSIBLE, UNIT};
use crate::lcfrs::binarise::{EMPTY, Tables};

/// Two symbols that stand side by side in some rule. Rules with the same two share the search for the best split.
#[derive(Clone, Debug)]
pub(super) struct Pair {
    pub left: u32,
    pub right: u32,
}

/// Its symbols are numbered so that unary rules lead upward, but for those that close a cycle.
#[derive(Debug, Default)]
pub(in crate::lcfrs) struct Approximation {
    /// For each symbol of the LCFRS, those of its components. A word with only unary rules has none, and so costs
    /// nothing where it does not occur.
    pub(super) components: Grouped<u32>,
    /// For each such word, the parents and log weights of its rules.
    pub(super) lexical: Grouped<(u32, f32)>,
    pub(super) is_terminal: Vec<bool>,
    /// By left symbol.
    pub(super) pairs: Grouped<Pair>,
    /// For each pair, by its place among all, the parents and log weights of its rules.
    pub(super) parents: Grouped<(u32, f32)>,
    /// Unary rules, and binary ones with an empty child: by child, and by parent.
    pub(super) up: Grouped<(u32, f32)>,
    pub(super) down: Grouped<(u32, f32)>,
    /// The best log weight with which each symbol is empty.
    pub(super) empty: Vec<f32>,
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
            let share = rounded_up(log_weight / tables.fan_out(production.head) as f64);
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
                        rules.push(Rule { left, right: Some(child(k)), parent: size, share: 0.0 });
                        size += 1;
                        size - 1
                    })
                });
                rules.push(Rule { left, right: (pieces.len() > 1).then(|| child(pieces.len() - 1)), parent, share });
            }
        }
        let size = size as usize;
        let empty = best_empty(&rules, size, number(EMPTY));
        let rank = upward_ranks(unary(&rules, &empty), size);
        let ranked = |symbol: u32| rank[symbol as usize];
        let components = first.iter().zip(&tables.symbols).zip(0..).flat_map(|((first, uses), symbol)| {
            first.iter().flat_map(move |&first| (0..uses.fan_out as u32).map(move |k| (symbol, ranked(first + k))))
        });
        let lexical = lexical.into_iter().map(|(word, (parent, share))| (word, (ranked(parent), share)));
        for rule in &mut rules {
            (rule.left, rule.right, rule.parent) = (ranked(rule.left), rule.right.map(ranked), ranked(rule.parent));
        }
        let key = |rule: &Rule| (rule.left, rule.right, rule.parent);
        rules.sort_by(|a, b| key(a).cmp(&key(b)).then(b.share.total_cmp(&a.share)));
        rules.dedup_by_key(|rule| key(rule));

        let empty = best_empty(&rules, size, ranked(number(EMPTY)));
        let (mut pairs, mut parents) = (Vec::new(), Vec::new());
        for alike in rules.chunk_by(|a, b| (a.left, a.right) == (b.left, b.right)) {
            if let Rule { left, right: Some(right), .. } = alike[0] {
                parents.extend(alike.iter().map(|rule| (pairs.len() as u32, (rule.parent, rule.share))));
                pairs.push((left, Pair { left, right }));
            }
        }
        Self {
            components: Grouped::new(first.len(), components),
            lexical: Grouped::new(first.len(), lexical),
            is_terminal,
            parents: Grouped::new(pairs.len(), parents),
            pairs: Grouped::new(size, pairs),
            up: Grouped::new(size, unary(&rules, &empty).map(|(child, parent, score)| (child, (parent, score)))),
            down: Grouped::new(size, unary(&rules, &empty).map(|(child, parent, score)| (parent, (child, score)))),
            empty,
        }
    }
}

struct Rule {
    left: u32,
    right: Option<u32>,
    parent: u32,
    share: f32,
}

/// A multiple of [`UNIT`] that is no less. It is raised far enough that many can be added before a sum is inexact.
fn rounded_up(log_weight: f64) -> f32 {
    if log_weight == f64::NEG_INFINITY {
        return IMPOSSIBLE;
    }
    ((log_weight / f64::from(UNIT)).ceil() as f32 * UNIT).max(-EXACT / 32.0)
}

/// The best log weight with which each symbol is empty, or more.
fn best_empty(rules: &[Rule], size: usize, empty_string: u32) -> Vec<f32> {
    let (mut empty, mut changed) = (vec![IMPOSSIBLE; size], true);
    empty[empty_string as usize] = 0.0;
    while std::mem::take(&mut changed) {
        for &Rule { left, right, parent, share } in rules {
            let score = share + empty[left as usize] + right.map_or(0.0, |right| empty[right as usize]);
            let score = rounded_up(score.into());
            if score > empty[parent as usize] {
                (empty[parent as usize], changed) = (score, true);
            }
        }
    }
    empty
}

/// The child, the parent and the log weight of each way in which one child has all of its parent's words.
fn unary(rules: &[Rule], empty: &[f32]) -> impl Iterator<Item = (u32, u32, f32)> {
    let ways = |&Rule { left, right, parent, share }: &Rule| {
        let by_left = (left, parent, share + right.map_or(0.0, |right| empty[right as usize]));
        [Some(by_left), right.map(|right| (right, parent, share + empty[left as usize]))]
    };
    rules.iter().flat_map(ways).flatten().filter(|&(.., score)| score > IMPOSSIBLE)
}

/// A number for each symbol, which is lower for a child than for its parent, unless they are on a cycle.
fn upward_ranks(unary: impl Iterator<Item = (u32, u32, f32)>, size: usize) -> Vec<u32> {
    let mut ranks = vec![0; size];
    let components = components(size, unary.map(|(child, parent, _)| (child, parent)));
    components.all().iter().zip(0..).for_each(|(&symbol, rank)| ranks[symbol as usize] = rank);
    ranks
}
