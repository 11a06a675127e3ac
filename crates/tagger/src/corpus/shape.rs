//! The phrases of a dependency tree: the type that each has of itself, and the order in which its dependents come off.

use super::roles::{Role, Roles};
use crate::plumbing::basic_type;
use crate::pregroup::Type;

pub(super) fn sentence() -> Type {
    basic_type("s")
}

pub(super) fn noun() -> Type {
    basic_type("n")
}

pub(super) fn verb_phrase() -> Type {
    noun().right().then(&sentence())
}

pub(super) fn prepositional() -> Type {
    basic_type("p")
}

/// A head with the dependents that are still to be peeled, each side from left to right.
#[derive(Clone, Copy)]
pub(super) struct Phrase<'a> {
    pub head: usize,
    pub left: &'a [usize],
    pub right: &'a [usize],
}

#[derive(Clone, Copy)]
pub(super) struct Shape<'a> {
    pub roles: &'a Roles,
    /// For each word, its dependents but for punctuation.
    pub dependents: &'a [Vec<usize>],
}

impl<'a> Shape<'a> {
    pub fn role(&self, at: usize) -> Role {
        self.roles.roles[at]
    }

    pub fn phrase(&self, head: usize) -> Phrase<'a> {
        let all = &self.dependents[head];
        let (left, right) = all.split_at(all.partition_point(|&at| at < head));
        Phrase { head, left, right }
    }

    /// The type that a phrase has by its function words and subject, if it has any.
    fn marked_type(&self, Phrase { left, right, .. }: Phrase) -> Option<Type> {
        let mut roles = left.iter().chain(right.iter().rev()).map(|&at| self.role(at));
        match roles.find(|role| {
            !matches!(role, Role::Modifier | Role::Conjunct | Role::Coordinator | Role::Complement | Role::Particle)
        })? {
            Role::Adposition => Some(prepositional()),
            Role::Auxiliary if !self.is_inverted(left) && !self.only_subject_follows(left, right) => {
                Some(verb_phrase())
            }
            _ => Some(sentence()),
        }
    }

    /// Whether the subject follows the first auxiliary, as in a question.
    pub fn is_inverted(&self, left: &[usize]) -> bool {
        let Some(&auxiliary) = left.iter().find(|&&at| self.role(at) == Role::Auxiliary) else { return false };
        let mut all = self.dependents[self.roles.word(auxiliary).head.unwrap_or(auxiliary)].iter();
        let is_subject = |at: usize| self.role(at) == Role::Subject || self.roles.word(at).base() == "nsubj";
        all.find(|&&at| is_subject(at)).is_some_and(|subject| *subject > auxiliary && left.contains(subject))
    }

    /// Whether the subject comes after the head, as in "here has come Ann".
    fn only_subject_follows(&self, left: &[usize], right: &[usize]) -> bool {
        let is_subject = |&at: &usize| self.role(at) == Role::Subject;
        right.iter().any(is_subject) && !left.iter().any(is_subject)
    }

    /// The type that a phrase has as an argument.
    pub fn own_type(&self, phrase: Phrase) -> Type {
        let head = self.roles.word(phrase.head);
        self.marked_type(phrase).unwrap_or_else(|| match head.pos.as_str() {
            _ if head.is_nominal() => noun(),
            "VERB" | "AUX" | "ADJ" | "ADV" => verb_phrase(),
            "ADP" => prepositional(),
            _ => sentence(),
        })
    }

    /// Whether a phrase is at home in any type, as an adjective or adverb is.
    pub fn is_adaptable(&self, phrase: Phrase) -> bool {
        let head = self.roles.word(phrase.head);
        let asks = phrase.left.first().is_some_and(|&first| self.roles.word(first).is_wh);
        let in_noun = matches!(head.base(), "compound" | "amod" | "nummod" | "flat" | "det");
        self.marked_type(phrase).is_none() && !asks && (in_noun || !(head.is_nominal() || head.is_verbal()))
    }

    /// How far out a dependent belongs. Of the two outermost, the one with the greater rank is peeled first.
    pub fn rank(&self, at: usize, head: usize) -> u8 {
        let (word, has) = (self.roles.word(at), |head, role| self.roles.has(head, role));
        let both_have = |role| has(at, role) && has(head, role);
        let is_predicate = || self.dependents[head].iter().any(|&own| self.roles.word(own).base() == "cop");
        match self.role(at) {
            Role::Conjunct if [Role::Adposition, Role::Subordinator, Role::Filler].into_iter().any(both_have) => 11,
            Role::Adposition if is_predicate() => 5,
            Role::Adposition | Role::Subordinator | Role::Filler => 10,
            Role::Conjunct if has(at, Role::Subject) || has(at, Role::Filler) => 9,
            Role::Modifier if at > head && matches!(word.base(), "parataxis" | "discourse" | "vocative" | "list") => 9,
            Role::Subject if at < head => 8,
            Role::Conjunct if has(at, Role::Auxiliary) || word.is_finite => 7,
            Role::Modifier if at > head && matches!(word.base(), "obl" | "advmod" | "advcl") && is_predicate() => 7,
            Role::Auxiliary => 6,
            Role::Modifier | Role::Coordinator if at < head && !self.roles.word(head).is_nominal() => 4,
            Role::Modifier | Role::Conjunct if at > head => 3,
            _ if at < head => 2,
            _ => 1,
        }
    }

    /// Whether a clause is an auxiliary and then its subject, as in "didn't you".
    fn is_tag(&self, Phrase { head, left, right }: Phrase) -> bool {
        self.roles.word(head).is_verbal()
            && left.is_empty()
            && right.last().is_some_and(|&last| self.role(last) == Role::Subject)
    }

    /// The mark that stands between the phrase of `at` and its head, if that phrase needs one to attach by.
    pub fn connector(&self, at: usize, head: usize) -> Option<usize> {
        let (word, phrase, tree) = (self.roles.word(at), self.phrase(at), &self.roles.tree);
        let has_own = [Role::Subordinator, Role::Adposition, Role::Filler].into_iter().any(|r| self.roles.has(at, r));
        let is_infinitive = phrase.left.first().is_some_and(|&first| self.roles.word(first).base() == "mark");
        let needs = match word.base() {
            "parataxis" => !self.is_tag(phrase),
            "conj" | "appos" | "list" => true,
            "advcl" | "acl" => !has_own && !is_infinitive,
            _ => false,
        };
        let is_mute = |&at: &usize| self.role(at) == Role::Mute;
        let mut inside = (0..tree.words.len()).filter(|own| !is_mute(own) && tree.dominates(at, *own));
        let marks: Vec<_> = match at > head {
            true => (0..inside.next()?).rev().take_while(is_mute).collect(),
            false => (inside.next_back()? + 1..tree.words.len()).take_while(is_mute).collect(),
        };
        let has = |mark: usize, signs: &str| self.roles.word(mark).form.contains(|c| signs.contains(c));
        // A stop beside a quotation mark belongs to the quotation.
        let is_quoted = marks.iter().any(|&mark| has(mark, "\"“”'‘’`"));
        let joins = |&mark: &usize| has(mark, ",;:-–—([/|…、，") || (has(mark, ".") && !is_quoted);
        marks.into_iter().find(joins).filter(|_| needs)
    }
}
