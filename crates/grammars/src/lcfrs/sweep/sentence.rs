//! A sentence as a problem for the sweep, and the sweep's expectations as its marginals.

use super::{Expectations, Problem};
use crate::formalism::Meter;
use crate::lcfrs::Sentence;
use crate::lcfrs::cfg::Weights;
use crate::lcfrs::helper::is_helper;
use crate::{Marginals, Result};

impl Sentence {
    /// What the context-free engines work on, if the grammar is context-free.
    pub(in crate::lcfrs) fn problem(&self) -> Option<Problem<'_>> {
        let (cfg, rules) = (self.grammar.cfg()?, self.grammar.rules());
        Some(Problem { cfg, rules, weights: Weights::Own(rules), starts: &self.starts, input: &self.input })
    }

    pub(in crate::lcfrs) fn tally_swept(
        &self,
        problem: Problem<'_>,
        found: Expectations,
        meter: &Meter,
    ) -> Result<Marginals> {
        const BYTES_A_SPAN: usize = 128;
        meter.afford(found.items.len() * BYTES_A_SPAN)?;
        let labels = self.grammar.tables.labels();
        let label = |symbol: u32| labels[problem.cfg.original[symbol as usize] as usize].as_deref();
        let (mut items, mut named, mut ranks) = (found.items, Vec::new(), vec![None; problem.cfg.nonterminals]);
        let mut is_seen = vec![false; problem.cfg.nonterminals];
        for &(symbol, ..) in items.iter().filter(|item| !std::mem::replace(&mut is_seen[item.0 as usize], true)) {
            named.extend(label(symbol).filter(|label| !is_helper(label)).map(|label| (label, symbol)));
        }
        named.sort_unstable();
        named.iter().zip(0..).for_each(|(&(_, symbol), rank)| ranks[symbol as usize] = Some(rank));
        items.retain_mut(|item| ranks[item.0 as usize].map(|rank| item.0 = rank).is_some());
        items.sort_unstable_by_key(|&(rank, start, end, _)| {
            u128::from(start) << 64 | u128::from(end) << 32 | u128::from(rank)
        });
        let spans = items.into_iter().map(|(rank, start, end, p)| {
            (named[rank as usize].0.into(), vec![self.named(start as usize..end as usize)], p)
        });
        let mut marginals = Marginals::default();
        marginals.spans = spans.collect();
        marginals.arcs = self.arcs(found.edges.into_iter().enumerate());
        Ok(marginals)
    }
}
