//! The relations of a tree's arcs, and the arcs that follow from them.

use super::overlinks::REFERENCE;
use super::threads::{Claim, Rank};
use super::tree::Tree;
use super::{Dependency, Labeller};
use crate::pregroup::Type;

/// The relations that one kind of slot may stand for.
const KINDS: [&[&str]; 3] =
    [&["nsubj", "csubj", "expl"], &["obj", "iobj", "xcomp", "ccomp"], &["obl", "nmod", "advmod", "advcl"]];
/// The relations that conjuncts share.
const SHARED: [&str; 12] =
    ["nsubj", "csubj", "obj", "iobj", "xcomp", "ccomp", "obl", "nmod", "amod", "advmod", "advcl", "acl"];

/// Those that say nothing beside the tree's own.
const UNSHARED: [&str; 5] = ["cc", "conj", "mark", "flat", "dep"];

/// Without its subtype.
fn base(relation: &str) -> &str {
    relation.split(':').next().unwrap_or(relation)
}

/// Each word's relation to its head, and the further arcs.
pub(super) fn label(tree: &Tree<'_>, types: &[Type], labeller: &dyn Labeller) -> (Vec<String>, Vec<Dependency>) {
    let relation = |(word, head): (usize, &Option<usize>)| {
        let Some(head) = *head else { return "root" };
        match tree.taken[word] {
            Some(claim) if claim.rank == Rank::Gap => of_slot(claim.relation, labeller.relation(head, word)),
            Some(claim) => labeller.relation(head, word).unwrap_or(claim.relation),
            None if types[word].simples().is_empty() => labeller.relation(head, word).unwrap_or("punct"),
            None => labeller.relation(head, word).unwrap_or("dep"),
        }
    };
    let relations: Vec<&str> = tree.heads.iter().enumerate().map(relation).collect();
    let basic = (0..types.len()).filter_map(|word| Some((word, tree.heads[word]?, relations[word])));
    let of_claim = |&Claim { head, dependent, relation, .. }: &Claim<'_>| {
        (dependent, head, of_slot(relation, labeller.relation(head, dependent)).into())
    };
    let mut arcs: Vec<(usize, usize, String)> = basic.map(|(word, head, name)| (word, head, name.into())).collect();
    let basic = arcs.len();
    arcs.extend(tree.further.iter().filter(|claim| !UNSHARED.contains(&claim.relation)).map(of_claim));
    pass_to_antecedents(&mut arcs);
    share_among_conjuncts(&mut arcs, basic);

    let is_new = |(word, head, _): &(usize, usize, String)| word != head && tree.heads[*word] != Some(*head);
    let further = arcs.drain(basic..).filter(is_new);
    let mut further: Vec<_> =
        further.map(|(dependent, head, relation)| Dependency { dependent, head, relation }).collect();
    further.sort();
    further.dedup_by_key(|arc| (arc.dependent, arc.head));
    (relations.into_iter().map(String::from).collect(), further)
}

/// Over a long way, the slot that a word fills tells more than a labeller's guess, which may only refine it.
fn of_slot<'a>(stated: &'a str, guess: Option<&'a str>) -> &'a str {
    let kind = |relation| KINDS.iter().position(|kind| kind.contains(&base(relation)));
    let refines = |guess: &&'a str| kind(stated).is_some() && kind(guess) == kind(stated) && base(guess) != "expl";
    guess.filter(refines).unwrap_or(stated)
}

/// A dependent, its head, and their relation.
type Arcs = Vec<(usize, usize, String)>;

/// What a relative pronoun is to its clause, its noun is too.
fn pass_to_antecedents(arcs: &mut Arcs) {
    let references: Vec<_> = arcs.iter().filter(|arc| arc.2 == REFERENCE).map(|arc| (arc.0, arc.1)).collect();
    for (pronoun, noun) in references {
        let own = arcs.iter().filter(|arc| arc.0 == pronoun && ![REFERENCE, "mark"].contains(&arc.2.as_str()));
        let passed = own.map(|(_, head, name)| (noun, *head, if name == "advmod" { "obl" } else { name }.into()));
        arcs.extend(Vec::from_iter(passed));
    }
}

/// A tree hangs all conjuncts from the first. They share its heads, and the dependents that follow them all.
/// The first `basic` arcs are the tree's.
fn share_among_conjuncts(arcs: &mut Arcs, basic: usize) {
    let conjuncts: Vec<_> =
        arcs[..basic].iter().filter(|arc| base(&arc.2) == "conj").map(|arc| (arc.0, arc.1)).collect();
    let mut shared = Vec::new();
    for (at, (word, head, relation)) in arcs.iter().enumerate().filter(|(_, arc)| SHARED.contains(&base(&arc.2))) {
        let of = |first: usize| conjuncts.iter().filter(move |conjunct| conjunct.1 == first).map(|conjunct| conjunct.0);
        shared.extend(of(*word).map(|conjunct| (conjunct, *head, relation.clone())));
        if at < basic && of(*head).all(|conjunct| conjunct < *word) {
            // A slot that the conjunct has filled by its wires stands.
            let is_open = |&conjunct: &usize| !arcs.iter().any(|arc| (arc.0, arc.1) == (*word, conjunct));
            let is_adjunct = !KINDS[..2].iter().any(|kind| kind.contains(&base(relation)));
            shared
                .extend(of(*head).filter(|_| is_adjunct).filter(is_open).map(|other| (*word, other, relation.clone())));
        }
    }
    arcs.extend(shared);
}
