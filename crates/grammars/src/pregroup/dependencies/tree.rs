//! From the claims of a parse's words to a tree.

use super::Labeller;
use super::threads::{Claim, Rank};
use crate::pregroup::Type;

/// An arc that crosses others is taken if it is this many nats likelier than the lifted one that the wires give.
const LET_DOWN: f32 = 1.0;

pub(super) struct Tree<'a> {
    pub heads: Vec<Option<usize>>,
    /// The claim that gave each word its head, if one did.
    pub taken: Vec<Option<Claim<'a>>>,
    /// The claims that are no part of the tree.
    pub further: Vec<Claim<'a>>,
}

impl<'a> Tree<'a> {
    pub fn new(root: Option<usize>, mut claims: Vec<Claim<'a>>, types: &[Type], labeller: &dyn Labeller) -> Self {
        let count = types.len();
        let mut tree = Self { heads: vec![None; count], taken: vec![None; count], further: Vec::new() };
        claims.sort_by_key(|claim| claim.rank);
        claims.into_iter().for_each(|claim| tree.consider(claim, root));

        let is_mute = |word: usize| types[word].simples().is_empty();
        let loose = (0..count).filter(|&word| tree.heads[word].is_none());
        let Some(root) = root.or_else(|| loose.min_by_key(|&word| is_mute(word))) else { return tree };
        for word in (0..count).filter(|&word| word != root && !is_mute(word)) {
            if tree.heads[word].is_none() {
                let others = (0..count).filter(|&other| !is_mute(other) && !tree.dominates(word, other));
                tree.heads[word] = likeliest(others, word, labeller).or(Some(root));
            }
        }
        (0..count).for_each(|word| tree.head_name_by_its_start(word));
        (0..count).filter(|&word| !is_mute(word)).for_each(|word| tree.let_down(word, labeller));
        tree.attach_marks(root, &is_mute, labeller);
        tree
    }

    fn consider(&mut self, claim: Claim<'a>, root: Option<usize>) {
        let Claim { head, dependent, rank, .. } = claim;
        let is_free = Some(dependent) != root && self.heads[dependent].is_none();
        if rank != Rank::Further && is_free && !self.dominates(dependent, head) {
            (self.heads[dependent], self.taken[dependent]) = (Some(head), Some(claim));
        } else if rank != Rank::Fallback {
            self.further.push(claim);
        }
    }

    /// The word itself, its head, and so on.
    fn ancestors(&self, word: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(word), |&at| self.heads[at])
    }

    fn dominates(&self, head: usize, word: usize) -> bool {
        self.ancestors(word).any(|at| at == head)
    }

    /// A name's first part modifies its last in the wires, and heads it in the tree.
    fn head_name_by_its_start(&mut self, first: usize) {
        let is_part = self.taken[first].is_some_and(|claim| claim.relation == "flat");
        let Some(last) = self.heads[first].filter(|&last| is_part && last > first) else { return };
        self.heads.swap(first, last);
        self.taken.swap(first, last);
        let ends = self.further.iter_mut().flat_map(|claim| [&mut claim.head, &mut claim.dependent]);
        self.heads.iter_mut().flatten().chain(ends).filter(|end| **end == last).for_each(|end| *end = first);
    }

    /// Wires cannot cross, so an arc that would is lifted to a higher head (Nivre and Nilsson 2005).
    fn let_down(&mut self, word: usize, labeller: &dyn Labeller) {
        let chance = |head| labeller.attachment(head, word);
        // Beside an arc that is this likely, no other can be likely enough.
        let Some(lifted) = self.heads[word].filter(|&head| chance(head).is_some_and(|log| log < -LET_DOWN)) else {
            return;
        };
        let Some(head) = likeliest(0..self.heads.len(), word, labeller) else { return };
        let is_apart = |between: usize| self.heads[between].is_some() || between == lifted;
        let mut between = (head.min(word) + 1..head.max(word)).filter(|&between| is_apart(between));
        let crosses = between.any(|between| !self.dominates(head, between) && !self.dominates(word, between));
        let gain = chance(head).zip(chance(lifted)).map_or(0.0, |(new, old)| new - old);
        // In "how many cats", the adverb bears the phrase's type, and its slot is the noun's.
        let is_raised = head == word + 1
            && self.taken[word].is_some_and(|claim| claim.relation == "case")
            && labeller.relation(head, word) == Some("advmod");
        if gain > LET_DOWN && (crosses || is_raised) && self.dominates(lifted, head) && !self.dominates(word, head) {
            self.heads[word] = Some(head);
        }
    }

    /// Punctuation has no wire. It hangs from a phrase that ends or begins beside it, so that no arcs cross.
    fn attach_marks(&mut self, root: usize, is_mute: &dyn Fn(usize) -> bool, labeller: &dyn Labeller) {
        let (count, root) = (self.heads.len(), self.ancestors(root).last().unwrap_or(root));
        for mark in (0..count).filter(|&mark| is_mute(mark) && mark != root) {
            let edge = |start: Option<usize>| {
                let line = start.into_iter().flat_map(|word| self.ancestors(word));
                Vec::from_iter(line.take_while(|&word| Some(word < mark) == start.map(|start| start < mark)))
            };
            let before = edge((0..mark).rfind(|&word| !is_mute(word)));
            let after = edge((mark + 1..count).find(|&word| !is_mute(word)));
            let set_off = match (before.last(), after.last()) {
                (Some(&left), Some(&right)) => self.set_off(&before, &after).unwrap_or(left.max(right)),
                _ => root,
            };
            let above = before.last().into_iter().chain(after.last()).filter_map(|&top| self.heads[top]);
            let heads = before.iter().chain(&after).copied().chain(above);
            self.heads[mark] = likeliest(heads, mark, labeller).or(Some(set_off));
        }
    }

    /// The phrase that a mark parts from its head, given the lines of heads that go up on its two sides.
    fn set_off(&self, before: &[usize], after: &[usize]) -> Option<usize> {
        let hangs = |own: &[usize], other: &[usize]| {
            own.last().copied().filter(|&top| self.heads[top].is_some_and(|head| other.contains(&head)))
        };
        hangs(before, after).or_else(|| hangs(after, before))
    }
}

/// `None` if the labeller cannot tell.
fn likeliest(heads: impl Iterator<Item = usize>, word: usize, labeller: &dyn Labeller) -> Option<usize> {
    let scored = heads.filter(|&head| head != word).filter_map(|head| Some((head, labeller.attachment(head, word)?)));
    scored.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(head, _)| head)
}
