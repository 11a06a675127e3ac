//! Phrases that stand away from their place: fillers with their gaps, and what conjuncts share.

use super::roles::{Role, Roles};

/// The place that an extracted phrase has left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    /// The word that lacks an argument.
    pub site: usize,
    pub missing: Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Missing {
    Noun,
    /// That of the clause which the site takes, as in "who do you think won".
    Subject,
    Place,
    Property,
}

impl Roles {
    /// Whether the phrase is, or is specified by, an interrogative or relative word. "What I said" is not.
    pub fn is_wh_phrase(&self, at: usize) -> bool {
        if self.word(at).is_wh {
            return !self.tree.dependents(at).any(|own| self.word(own).relation.ends_with(":relcl"));
        }
        let specifies = |own: usize| match self.word(own).base() {
            "det" | "advmod" | "amod" => own < at,
            "nmod" => own < at || self.word(own).is_wh,
            _ => false,
        };
        !self.word(at).is_verbal() && self.tree.dependents(at).any(|own| specifies(own) && self.is_wh_phrase(own))
    }

    pub fn find_filler(&mut self, at: usize) {
        let Some(head) = self.word(at).head.filter(|&head| at < head) else { return };
        let precedes = |role| self.having(head, role).any(|own| own > at);
        let opens_clause = match self.word(at).base() {
            "nsubj" => true,
            "obj" | "iobj" | "xcomp" | "obl" | "advmod" | "nmod" => {
                self.word(head).is_verbal() || precedes(Role::Subject) || precedes(Role::Auxiliary)
            }
            _ => false,
        };
        if !opens_clause || self.roles[at] == Role::Filler || !self.is_wh_phrase(at) {
            return;
        }
        let stranded = self.having(at, Role::Adposition).find(|&own| own > head);
        stranded.into_iter().for_each(|preposition| self.strand(preposition, head));
        let site = stranded.or(matches!(self.word(at).base(), "obj" | "iobj" | "xcomp").then_some(head));
        let embedded = self.subject_gap(head, at).filter(|_| self.word(at).base() == "nsubj");
        if embedded.is_some() {
            // It is no subject of the clause that it opens.
            self.tree.words[at].relation = "obj".into();
        }
        let gap = embedded.or(site.map(|site| Gap { site, missing: Missing::Noun }));
        (self.roles[at], self.gaps[at]) = (Role::Filler, gap);
    }

    /// The gap of a relative clause with no pronoun: "the book I read", or "what I read".
    pub fn find_bare_gap(&mut self, clause: usize) {
        let Some(noun) = self.word(clause).head.filter(|&noun| noun < clause) else { return };
        let inside: Vec<_> = (0..self.roles.len()).filter(|&at| self.tree.dominates(clause, at)).collect();
        let first = inside.iter().copied().find(|&at| self.roles[at] != Role::Mute).unwrap_or(clause);
        let opener = self.tree.ancestors(first).take_while(|&at| at != clause).last();
        let filled = opener.is_some_and(|at| self.roles[at] == Role::Filler);
        if !self.word(clause).relation.ends_with(":relcl") || filled {
            return;
        }
        let verbs = |relation| {
            let arcs = self.word(noun).further.iter().filter(move |arc| arc.1 == relation);
            arcs.map(|arc| arc.0).filter(|verb| inside.contains(verb))
        };
        let site = verbs("obj").next().or(inside.iter().copied().find(|&at| self.is_stranded(at)));
        let embedded = verbs("nsubj").find_map(|verb| self.subject_gap(verb, noun));
        let gap = embedded.or(site.map(|site| Gap { site, missing: Missing::Noun }));
        if self.word(noun).is_wh {
            (self.roles[clause], self.gaps[clause]) = (Role::Complement, gap);
        } else if let Some(opener) = opener.filter(|&at| matches!(self.roles[at], Role::Subject | Role::Subordinator)) {
            (self.roles[opener], self.gaps[opener]) = (Role::Filler, gap);
        }
    }

    /// The gap where the subject of `verb` was, if the word that takes its clause comes after `filler`.
    fn subject_gap(&self, verb: usize, filler: usize) -> Option<Gap> {
        let site = self.word(verb).head.filter(|site| (filler + 1..verb).contains(site))?;
        (self.word(verb).base() == "ccomp" && !self.has(verb, Role::Subordinator))
            .then_some(Gap { site, missing: Missing::Subject })
    }

    /// A preposition with no object after it.
    pub fn is_stranded(&self, at: usize) -> bool {
        self.word(at).pos == "ADP" && matches!(self.word(at).base(), "obl" | "nmod")
    }

    /// Parts a preposition from its object, and hangs it from `head`.
    pub fn strand(&mut self, preposition: usize, head: usize) {
        let relation = if self.word(head).is_nominal() { "nmod" } else { "obl" };
        let word = &mut self.tree.words[preposition];
        (word.head, word.relation, word.pos) = (Some(head), relation.into(), "ADP".into());
        self.roles[preposition] = self.role(preposition);
    }

    /// Whether a clause, or the first of its conjuncts, is a relative one.
    pub fn is_relative(&self, clause: usize) -> bool {
        let first = self.tree.ancestors(clause).find(|&at| self.word(at).base() != "conj");
        first.is_some_and(|first| self.word(first).relation.ends_with(":relcl"))
    }

    /// An object that comes after all conjuncts and belongs to each, as in "applied for and won the prize".
    pub fn find_shared(&mut self, at: usize) {
        let Some(mut head) = self.word(at).head.filter(|&head| head < at) else { return };
        let (is_object, first) = (self.word(at).base() == "obj", self.word(head).head);
        let first = first.filter(|&first| self.word(at).further.contains(&(first, "obj")));
        if let Some(first) = first.filter(|_| is_object && self.roles[head] == Role::Conjunct) {
            (self.tree.words[at].head, head) = (Some(first), first);
        }
        let Some(conjunct) = self.having(head, Role::Conjunct).rfind(|&conjunct| conjunct < at) else { return };
        let stranded = self.having(at, Role::Adposition).find(|own| (head..conjunct).contains(own));
        if self.word(at).is_nominal() && (is_object || stranded.is_some()) {
            stranded.into_iter().for_each(|preposition| self.strand(preposition, head));
            // A preposition just before the object is the last conjunct's.
            let last = self.having(at, Role::Adposition).next();
            last.into_iter().for_each(|preposition| self.strand(preposition, conjunct));
            self.roles[at] = Role::Complement;
            self.shared[at] = Some(Gap { site: stranded.unwrap_or(head), missing: Missing::Noun });
        }
    }

    /// The gap in a later conjunct, where the first has `gap`, unless the conjunct is whole.
    pub fn gap_across(&self, conjunct: usize, gap: Gap) -> Option<Gap> {
        let mut site = conjunct;
        loop {
            let last = self.tree.dependents(site).rfind(|&own| self.roles[own] != Role::Mute && own > site);
            let has_object = self.related(site, "obj").or(self.related(site, "ccomp")).is_some();
            match last {
                Some(last) if self.is_stranded(last) => return Some(Gap { site: last, ..gap }),
                Some(last) if self.word(last).base() == "xcomp" && self.word(last).is_verbal() => site = last,
                _ => {
                    let is_open = !has_object && self.word(site).is_verbal() && gap.missing == Missing::Noun;
                    return is_open.then_some(Gap { site, ..gap });
                }
            }
        }
    }
}
