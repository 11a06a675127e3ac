//! What each word of a dependency tree is to a categorial grammar.
//!
//! Universal Dependencies hangs function words from content words, and names from their first part. This finds the
//! role of each dependent, moves the few heads that CCGbank puts elsewhere, pairs fillers with their [gaps](super::gaps), and makes
//! the tree projective.

use super::gaps::{Gap, Missing};
use super::tree::{Tree, Word};
use super::valency;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Punctuation. It has the type `1`, unless it is needed to join two phrases.
    Mute,
    Subject,
    /// Any other argument.
    Complement,
    /// An argument of type `p` with no object of its own: a verb's particle, or the rest of a fixed phrase.
    Particle,
    Modifier,
    Conjunct,
    Coordinator,
    // The rest take what is left of the phrase as their argument.
    Adposition,
    Subordinator,
    /// An auxiliary, a copula, or the `to` of an infinitive.
    Auxiliary,
    /// A fronted interrogative or relative phrase, or whatever opens a relative clause that has none.
    Filler,
}

/// A projective tree, with a role for each word.
pub(super) struct Roles {
    pub tree: Tree,
    pub roles: Vec<Role>,
    /// For a filler, the gap in what follows it. For the clause of a free relative, the gap inside it.
    pub gaps: Vec<Option<Gap>>,
    /// For an object that conjuncts share, the gap in the first.
    pub shared: Vec<Option<Gap>>,
    /// For a copula that has become the head, its predicate.
    pub predicates: Vec<Option<usize>>,
}

impl Roles {
    pub fn new(tree: &Tree) -> Self {
        let n = tree.words.len();
        let (roles, gaps) = (vec![Role::Modifier; n], vec![None; n]);
        let mut this = Self { tree: tree.clone(), roles, shared: gaps.clone(), gaps, predicates: vec![None; n] };
        (0..n).for_each(|word| this.head_name_by_its_end(word));
        (0..n).for_each(|word| this.raise_how(word));
        (0..n).for_each(|word| this.join_reciprocal(word));
        this.roles = (0..n).map(|word| this.role(word)).collect();
        (0..n).for_each(|word| this.raise_copula(word));
        (0..n).for_each(|word| this.find_shared(word));
        (0..n).for_each(|word| this.find_filler(word));
        (0..n).for_each(|word| this.find_bare_gap(word));
        let heads: Vec<_> = this.tree.words.iter().map(|word| word.head).collect();
        this.tree.lift(|word| this.roles[word] == Role::Mute);
        for (word, head) in heads.into_iter().enumerate() {
            if head != this.word(word).head && this.roles[word] != Role::Filler {
                (this.roles[word], this.gaps[word], this.shared[word]) = (this.lifted_role(word), None, None);
            }
        }
        (0..n).for_each(|word| this.settle_arguments(word));
        this
    }

    pub fn word(&self, at: usize) -> &Word {
        &self.tree.words[at]
    }

    /// The dependents of `head` that have a role.
    pub fn having(&self, head: usize, role: Role) -> impl DoubleEndedIterator<Item = usize> {
        self.tree.dependents(head).filter(move |&at| self.roles[at] == role)
    }

    pub fn has(&self, head: usize, role: Role) -> bool {
        self.having(head, role).next().is_some()
    }

    pub fn role(&self, at: usize) -> Role {
        let word = self.word(at);
        let Some(head) = word.head else { return Role::Complement };
        let owner = self.word(head);
        match word.base() {
            "punct" if self.tree.dependents(at).next().is_none() => Role::Mute,
            "expl" if matches!(&word.relation[4..], ":pv" | ":pass" | ":comp") => Role::Complement,
            "nsubj" | "csubj" | "expl" => Role::Subject,
            "obj" | "iobj" | "ccomp" | "xcomp" => Role::Complement,
            "compound" if word.relation == "compound:prt" => Role::Particle,
            "fixed" if word.is_nominal() => Role::Complement,
            "fixed" => Role::Particle,
            // "$ 5" and "May 5"; "two years ago".
            "nummod" if at > head => Role::Complement,
            "obl" if at < head && self.is_measure(at) && matches!(owner.pos.as_str(), "ADJ" | "ADV") => {
                Role::Complement
            }
            "obl" if word.relation == "obl:arg" || (at > head && self.is_governed(at, owner)) => Role::Complement,
            "conj" if at > head => Role::Conjunct,
            "cc" if at < head && owner.base() == "conj" && word.relation == "cc" => Role::Coordinator,
            "case" => Role::Adposition,
            "mark" if word.pos == "PART" => Role::Auxiliary,
            "mark" => Role::Subordinator,
            "aux" | "cop" => Role::Auxiliary,
            _ => Role::Modifier,
        }
    }

    pub fn related(&self, head: usize, relation: &str) -> Option<usize> {
        self.tree.dependents(head).find(|&at| self.word(at).base() == relation)
    }

    /// A bare noun phrase just before its head.
    fn is_measure(&self, at: usize) -> bool {
        self.word(at).head == Some(at + 1) && self.related(at, "case").is_none()
    }

    fn is_governed(&self, at: usize, head: &Word) -> bool {
        let stranded = (self.word(at).pos == "ADP").then_some(at);
        let Some(preposition) = self.related(at, "case").or(stranded) else { return false };
        let preposition = &self.word(preposition).lemma;
        match head.pos.as_str() {
            "VERB" => valency::governs(&head.lemma, preposition),
            "ADJ" | "ADV" => valency::follows_adjectives(preposition),
            _ => false,
        }
    }

    /// In "Ada Lovelace" the first word modifies the last.
    fn head_name_by_its_end(&mut self, first: usize) {
        let is_part = |at: &usize| *at > first && matches!(self.word(*at).base(), "flat" | "goeswith");
        let last = self.tree.dependents(first).rfind(is_part);
        if let Some(last) = last {
            self.tree.promote(last, first, |_| true, "flat");
            let old = self.word(first).clone();
            let new = &mut self.tree.words[last];
            (new.pos, new.lemma, new.further) = (old.pos, old.lemma, old.further);
        }
    }

    /// In "how many cats", "how" is the determiner.
    fn raise_how(&mut self, at: usize) {
        let adjective = self.word(at + usize::from(at + 1 < self.roles.len()));
        if self.word(at).is_wh && self.word(at).head == Some(at + 1) && adjective.base() == "amod" {
            self.tree.words[at].head = adjective.head;
        }
    }

    /// In "each other", the second word is the noun.
    fn join_reciprocal(&mut self, at: usize) {
        if self.word(at).base() == "fixed" && self.word(at).head.is_some_and(|head| self.word(head).pos == "DET") {
            self.tree.words[at].pos = "PRON".into();
        }
    }

    /// A copula after its predicate, as in "where is it", becomes the head. One that follows both its subject
    /// and its predicate, as in Japanese or a German subordinate clause, stays an auxiliary.
    fn raise_copula(&mut self, copula: usize) {
        let Some(predicate) = self.word(copula).head.filter(|&head| head < copula) else { return };
        if self.word(copula).base() != "cop" {
            return;
        }
        let fronted = self.is_wh_phrase(predicate);
        if !fronted && self.having(predicate, Role::Subject).all(|subject| subject < predicate) {
            return;
        }
        let of_clause = |at: usize| {
            at > predicate && self.word(at).base() != "nmod"
                || at > copula
                || matches!(self.roles[at], Role::Subject | Role::Subordinator | Role::Coordinator)
                || matches!(self.word(at).base(), "discourse" | "advcl" | "cc" | "vocative" | "parataxis" | "obl")
        };
        let moved: Vec<_> = self.tree.dependents(predicate).filter(|&at| of_clause(at)).collect();
        self.tree.promote(copula, predicate, |at| moved.contains(&at), "xcomp");
        self.roles[copula] = std::mem::replace(&mut self.roles[predicate], Role::Complement);
        // In "what city is it in", the predicate is the preposition with its gap.
        if let Some(site) = moved.iter().copied().find(|&at| fronted && self.roles[at] == Role::Adposition) {
            self.strand(site, copula);
            (self.roles[site], self.predicates[copula]) = (Role::Complement, Some(site));
            (self.roles[predicate], self.gaps[predicate]) = (Role::Filler, Some(Gap { site, missing: Missing::Noun }));
            return;
        }
        self.predicates[copula] = Some(predicate);
        let inverted = self.having(copula, Role::Subject).all(|subject| subject > copula);
        let missing = match self.word(predicate) {
            word if word.pos == "ADV" || self.has(predicate, Role::Adposition) => Missing::Place,
            word if word.is_nominal() => Missing::Noun,
            _ => Missing::Property,
        };
        if inverted && matches!(missing, Missing::Noun) {
            // "What is love" is read as "Ann is here" is.
            for subject in self.having(copula, Role::Subject).collect::<Vec<_>>() {
                self.roles[subject] = Role::Complement;
            }
            self.roles[predicate] = Role::Subject;
            self.tree.words[predicate].relation = "nsubj".into();
        } else if fronted {
            (self.roles[predicate], self.gaps[predicate]) = (Role::Filler, Some(Gap { site: copula, missing }));
        }
    }

    /// The role of a word that has been moved away from its own head.
    fn lifted_role(&self, at: usize) -> Role {
        match self.roles[at] {
            Role::Conjunct if self.word(at).head.is_some_and(|head| head < at) => Role::Conjunct,
            _ => Role::Modifier,
        }
    }

    /// A subject after another is an object, as in "there is a cat". A prepositional phrase after an adjunct is one too.
    fn settle_arguments(&mut self, head: usize) {
        let (mut has_subject, mut after_adjunct) = (false, false);
        for at in self.tree.dependents(head).collect::<Vec<_>>() {
            let base = self.word(at).base();
            match self.roles[at] {
                Role::Filler if base == "nsubj" => has_subject = true,
                Role::Subject if at > head && has_subject => self.roles[at] = Role::Complement,
                Role::Subject => has_subject = true,
                Role::Complement if base == "obl" && after_adjunct => self.roles[at] = Role::Modifier,
                Role::Modifier | Role::Conjunct => after_adjunct |= at > head,
                _ => {}
            }
        }
    }
}
