//! The stack algorithms of [`linpp`](super), for users.

use super::{Line, Linking, Strategy};
use crate::formalism::Meter;
use crate::pregroup::{Entry, Sentence, Type};
use crate::{Budget, Error, Result};

/// Where a stack algorithm got to, on the heaviest entry of each word and the heaviest target.
///
/// ```
/// # use underlink_grammars as underlink;
/// use underlink::{Budget, pregroup::Sentence};
///
/// // Lazy parsing gives "Bob" to "loves", and leaves nothing for "and".
/// let sentence: Sentence = "n | n.r s n.l | n | n.r n n.l | n".parse()?;
/// assert_eq!(sentence.lazy(&Budget::default())?.irreducible.as_str(), "s n.r n");
/// assert_eq!(sentence.linpp(&Budget::default())?.irreducible.as_str(), "s");
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reduction {
    /// The type of each word.
    pub types: Vec<Type>,
    /// The links, as in a [`Parse`](crate::pregroup::Parse).
    pub links: Vec<(usize, usize)>,
    /// The simple types that are not linked.
    pub irreducible: Type,
    /// Whether they are below the target. If not, the sentence may still have a parse.
    pub reached_target: bool,
    /// The most simple types that a repair looked back over.
    pub look_back: usize,
}

/// The first of the heaviest entries.
pub(super) fn heaviest(entries: &[Entry]) -> Option<usize> {
    (0..entries.len()).rev().max_by(|&a, &b| entries[a].weight.ln().total_cmp(&entries[b].weight.ln()))
}

/// A run on one choice of entries.
pub(in crate::pregroup) struct Attempt {
    pub entries: Vec<usize>,
    pub target: usize,
    pub line: Line,
    pub linking: Linking,
}

impl Sentence {
    /// Lazy parsing: contracts with the top of a stack whenever it can. Linear time.
    pub fn lazy(&self, budget: &Budget) -> Result<Reduction> {
        self.reduction(Strategy::Lazy, budget)
    }

    /// MinPP: lazy parsing that repairs a fan of right adjoints by reading backwards. Quadratic time.
    pub fn minpp(&self, budget: &Budget) -> Result<Reduction> {
        self.reduction(Strategy::MinPP, budget)
    }

    /// LinPP: lazy parsing that repairs one simple type at a time, within 64 of it. Linear time.
    pub fn linpp(&self, budget: &Budget) -> Result<Reduction> {
        self.reduction(Strategy::LinPP, budget)
    }

    /// `None` if a word or the target has no entry.
    pub(in crate::pregroup) fn attempt(&self, strategy: Strategy, meter: &Meter) -> Result<Option<Attempt>> {
        let entries: Option<Vec<usize>> = self.entries.iter().map(|entries| heaviest(entries)).collect();
        let (Some(entries), Some(target)) = (entries, heaviest(&self.targets)) else { return Ok(None) };
        let types = entries.iter().zip(&self.entries).map(|(&entry, all)| &all[entry].ty);
        let line = Line::new(self, types, &self.targets[target].ty, meter)?;
        let linking = line.reduce(strategy, meter)?;
        Ok(Some(Attempt { entries, target, line, linking }))
    }

    fn reduction(&self, strategy: Strategy, budget: &Budget) -> Result<Reduction> {
        let Some(Attempt { entries, target, linking, .. }) = self.attempt(strategy, &budget.start())? else {
            return Err(Error::input("a word or the target has no type, so there is nothing to reduce"));
        };
        let parse = self.assemble(&entries, target, linking.links());
        let simples = parse.types.iter().flat_map(Type::simples).enumerate();
        let irreducible =
            simples.filter(|(at, _)| linking.is_left_over(*at)).map(|(_, simple)| simple.clone()).collect();
        let (reached_target, look_back) = (linking.is_complete(), linking.reach);
        Ok(Reduction { irreducible, reached_target, look_back, types: parse.types, links: parse.links })
    }
}
