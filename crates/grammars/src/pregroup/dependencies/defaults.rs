//! What a type's shape suggests, where nobody has stated its variables, arcs or relations.

use super::overlinks::{Frame, OWN, REFERENCE, Template, Variable};
use crate::pregroup::{Simple, Type};

/// Whether a basic type is named as clauses are: lambeq's `s`, or Lambek's statements, questions and infinitives.
fn is_clause(simple: &Simple) -> bool {
    simple.base().starts_with(['s', 'q', 'i', 'j'])
}

/// The wire of the result: the first basic type that is no part of a slot on the left.
pub(super) fn result(simples: &[Simple]) -> Option<usize> {
    let next_turn = |wire: usize| simples[wire..].iter().map(Simple::z).find(|&z| z != 0);
    (0..simples.len()).find(|&wire| simples[wire].z() == 0 && next_turn(wire).is_none_or(|z| z < 0))
}

/// Whether `other` is the adjoint of `core`, to the right if `turn` is 1 and to the left if it is −1.
fn is_adjoint(core: &[Simple], other: &[Simple], turn: i32) -> bool {
    let matches = |(a, b): (&Simple, &Simple)| a.base() == b.base() && a.z() + turn == b.z();
    core.len() == other.len() && core.iter().zip(other.iter().rev()).all(matches)
}

/// The longest `C` such that the type begins with `C.r C` or `C C.l`, and whether it is the former.
fn modified(simples: &[Simple]) -> Option<(&[Simple], bool)> {
    (1..=simples.len() / 2).rev().find_map(|length| {
        let (first, second) = (&simples[..length], &simples[length..2 * length]);
        let sides = [(second, first, 1), (first, second, -1)].into_iter();
        let mut sides = sides.filter(|&(core, other, turn)| result(core).is_some() && is_adjoint(core, other, turn));
        sides.next().map(|(core, _, turn)| (core, turn > 0))
    })
}

/// The `C` of a type `C.r C C.l`.
fn conjoined(simples: &[Simple]) -> Option<&[Simple]> {
    let (core, follows) = modified(simples)?;
    (follows && is_adjoint(core, &simples[2 * core.len()..], -1)).then_some(core)
}

/// The variable of each wire, and the arcs that do not follow from those alone.
pub(super) fn wiring(ty: &Type) -> (Vec<Variable>, Vec<Template>) {
    let simples = ty.simples();
    let asks = |wire: usize| simples[wire].z() % 2 != 0;
    // Until they are numbered, a variable is named by one of its wires, and the word itself by none.
    let mut named: Vec<Option<usize>> = (0..simples.len()).map(|wire| asks(wire).then_some(wire)).collect();
    let like = |wire: usize, other: usize| asks(other) && simples[other].base() == simples[wire].base();
    let last = simples.len().saturating_sub(1);
    let mut arcs = Vec::new();
    if let Some((core, follows)) = modified(simples) {
        let length = core.len();
        (0..2 * length).for_each(|wire| named[wire] = Some(wire.min(2 * length - 1 - wire)));
        let mut lent = (2 * length..simples.len()).filter(|&wire| !asks(wire));
        if conjoined(simples).is_some() {
            (0..length).for_each(|place| named[last - place] = named[length + place]);
            result(core).into_iter().for_each(|place| named[last - place] = Some(last - place));
        } else if let Some(wire) = lent.next().filter(|&wire| wire + 1 == last && like(wire, last)) {
            // "does" in a question; or "whose", below.
            named[wire] = Some(last);
        }
        let has_gap = (2 * length..simples.len()).any(|wire| !asks(wire));
        if follows && length == 1 && !is_clause(&core[0]) && has_gap {
            arcs.push((REFERENCE, named[0], None));
        }
    } else if let [first, gap, clause, rest @ ..] = simples
        && (first.z(), gap.z(), clause.z()) == (0, -2, -1)
        && first.base() == clause.base()
    {
        // "what" or "which" in a question.
        named[0] = Some(2);
        if !rest.is_empty() && like(1, last) {
            named[1] = Some(last);
            arcs.extend([("det", Some(last), None), ("dep", Some(2), Some(last))]);
        }
    } else {
        // The subject of an infinitive is the object, or else the subject.
        for wire in (0..simples.len()).filter(|&wire| simples[wire].z() == 0 && Some(wire) != result(simples)) {
            named[wire] = (wire..simples.len()).chain(0..wire).find(|&other| like(wire, other));
        }
    }
    let mut met = vec![None];
    let mut number = |name: Option<usize>| {
        if !met.contains(&name) {
            met.push(name);
        }
        met.iter().position(|known| *known == name).unwrap_or(OWN)
    };
    let variables = named.into_iter().map(&mut number).collect();
    let arc = |(relation, head, dependent): (&str, _, _)| Template {
        relation: relation.into(),
        head: number(head),
        dependent: number(dependent),
    };
    (variables, arcs.into_iter().map(arc).collect())
}

/// The arcs that a frame's variables suggest.
pub(super) fn arcs(frame: &Frame) -> Vec<Template> {
    let slots = frame.variables.iter().zip(0..).filter(|&(&variable, wire)| frame.slot(variable) == Some(wire));
    let slots = slots.map(|(&variable, _)| variable);
    let Some(head) = frame.result.map(|wire| frame.variables[wire]).filter(|&head| head != OWN) else {
        return slots.map(|slot| Template::unnamed(OWN, slot)).collect();
    };
    let others = slots.filter(|&slot| slot != head && !frame.is_lent(slot));
    if modifies(frame, head) {
        let chain: Vec<_> = [head].into_iter().chain(others).chain([OWN]).collect();
        chain.windows(2).rev().map(|pair| Template::unnamed(pair[0], pair[1])).collect()
    } else {
        [OWN].into_iter().chain(others).map(|dependent| Template::unnamed(head, dependent)).collect()
    }
}

/// Whether a variable goes out as the result in the basic type in which it came in.
fn modifies(frame: &Frame, variable: Variable) -> bool {
    let simples = frame.ty.simples();
    let ends = frame.result.filter(|&wire| frame.variables[wire] == variable).zip(frame.slot(variable));
    ends.is_some_and(|(result, slot)| simples[result].base() == simples[slot].base())
}

/// The relation of an arc, by the wires that it joins.
pub(super) fn relation(frame: &Frame, arc: &Template) -> &'static str {
    if !frame.chain.contains(&arc.dependent) {
        return frame.slot(arc.dependent).map_or("dep", |slot| argument(frame, slot));
    }
    let simples = frame.ty.simples();
    let is_clausal = |variable| frame.slot(variable).is_some_and(|slot| is_clause(&simples[slot]));
    // `n.r n n.l` is a preposition more often than a conjunction.
    let conjoins = conjoined(simples).is_some_and(|core| core.len() > 1 || is_clause(&core[0]));
    let is_relative = frame.arcs.iter().any(|arc| arc.relation == REFERENCE);
    let (of_clause, is_own) = (is_clausal(arc.head), arc.dependent == OWN);
    match modifies(frame, arc.head) {
        true if is_own && !of_clause => "amod",
        true if is_own && frame.slot(arc.head).is_some_and(|slot| opens_infinitive(frame, slot)) => "aux",
        true if is_own => "advmod",
        true if conjoins => "conj",
        true if is_clausal(arc.dependent) && of_clause => "advcl",
        true if is_clausal(arc.dependent) && is_relative => "acl:relcl",
        true if is_clausal(arc.dependent) => "acl",
        true if !of_clause => "nmod",
        false if is_own && conjoins => "cc",
        false if is_own && of_clause => "mark",
        false if is_own && frame.chain.len() == 2 && frame.result.is_some_and(|wire| is_clause(&simples[wire])) => {
            "cop"
        }
        false if is_own => "case",
        _ => "obl",
    }
}

/// Whether a slot on the right takes a clause and lends it a subject, as `s.l n` does.
fn opens_infinitive(frame: &Frame, slot: usize) -> bool {
    matches!(frame.ty.simples()[slot..], [ref clause, ref subject, ..] if clause.z() < 0 && subject.z() == 0)
}

/// The relation of what fills a slot.
fn argument(frame: &Frame, slot: usize) -> &'static str {
    let simples = frame.ty.simples();
    let is_noun = |simple: &Simple| simple.z() % 2 != 0 && !is_clause(simple) && simple.base() != "p";
    let is_left = simples[slot].z() > 0;
    // The nearest slot of each side is the outermost wire.
    let further_off = if is_left { &simples[slot + 1..] } else { &simples[..slot] };
    let is_nearer = further_off.iter().any(|other| is_noun(other) && other.z() == simples[slot].z());
    let is_nominal = frame.result.is_some_and(|wire| !is_clause(&simples[wire]));
    match &simples[slot] {
        simple if is_clause(simple) && is_nominal => "acl",
        simple if is_clause(simple) && opens_infinitive(frame, slot) => "xcomp",
        simple if is_clause(simple) => "ccomp",
        simple if simple.base() == "p" => "obl",
        _ if is_left && !is_nearer => "nsubj",
        _ if is_nearer && !is_left => "iobj",
        _ => "obj",
    }
}
