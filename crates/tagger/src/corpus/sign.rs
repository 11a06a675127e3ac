//! A type with its overlinks, as the conversion of a tree builds it up.

use std::fmt::Write;

use crate::plumbing::basic_type;
use crate::pregroup::{Overlinks, Type};

/// What a wire carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variable {
    /// The head of the phrase that has the sign.
    Own,
    /// The phrase of this word.
    Word(usize),
    /// The subject of this word.
    SubjectOf(usize),
    Gap,
    /// What the modifier with this head finds on a wire.
    Passed(usize, usize),
    /// Nothing that the tree tells.
    Unknown(usize),
}

/// The relation of an arc that its wires name.
pub(super) const UNNAMED: &str = "dep";

#[derive(Clone, Debug)]
pub(super) struct Sign {
    pub ty: Type,
    /// That of each wire.
    pub variables: Vec<Variable>,
    /// The wire that carries the result.
    pub result: usize,
    /// Relations, heads and dependents.
    arcs: Vec<(&'static str, Variable, Variable)>,
    /// The noun for which a relative pronoun in the phrase stands.
    pub antecedent: Option<Variable>,
}

/// A type as a slot takes it, with the variable of each wire.
pub(super) struct Slot {
    pub ty: Type,
    pub variables: Vec<Variable>,
}

impl Slot {
    /// Of a phrase with a basic type, or of a verb phrase, which has a subject.
    pub fn new(ty: &Type, head: Variable, subject: Variable) -> Self {
        let variables = if ty.simples().len() > 1 { vec![subject, head] } else { vec![head] };
        Self { ty: ty.clone(), variables }
    }

    pub fn then(mut self, other: Option<Self>) -> Self {
        if let Some(other) = other {
            self.ty = self.ty.then(&other.ty);
            self.variables.extend(other.variables);
        }
        self
    }

    pub fn width(&self) -> usize {
        self.variables.len()
    }
}

impl Sign {
    /// That of a phrase in its own type.
    pub fn plain(ty: &Type, head: usize) -> Self {
        let (subject, result) = (Variable::SubjectOf(head), ty.simples().len() - 1);
        let arcs = Vec::from_iter((result > 0).then_some((UNNAMED, Variable::Own, subject)));
        let Slot { ty, variables } = Slot::new(ty, Variable::Own, subject);
        Self { ty, variables, result, arcs, antecedent: None }
    }

    /// What the phrase of `modifier` gives back of some of these wires. It has yet to take them.
    pub fn passed(&self, wires: std::ops::Range<usize>, modifier: usize, relation: &'static str) -> Self {
        let result = if wires.contains(&self.result) { self.result - wires.start } else { 0 };
        let variables: Vec<_> = wires.clone().map(|wire| Variable::Passed(modifier, wire)).collect();
        let (ty, arcs) =
            (self.ty.simples()[wires].iter().cloned().collect(), vec![(relation, variables[result], Variable::Own)]);
        Self { ty, variables, result, arcs, antecedent: None }
    }

    pub fn slot(&self) -> Slot {
        Slot { ty: self.ty.clone(), variables: self.variables.clone() }
    }

    pub fn width(&self) -> usize {
        self.variables.len()
    }

    /// With a slot on the left.
    pub fn after(mut self, slot: &Slot) -> Self {
        self.ty = slot.ty.right().then(&self.ty);
        self.variables.splice(..0, slot.variables.iter().rev().copied());
        self.result += slot.width();
        self
    }

    /// With a slot on the right.
    pub fn before(mut self, slot: &Slot) -> Self {
        self.ty = self.ty.then(&slot.ty.left());
        self.variables.extend(slot.variables.iter().rev());
        self
    }

    /// With the wires of a gap at its right edge.
    pub fn then(mut self, gap: Option<Slot>) -> Self {
        let Slot { ty, variables } = self.slot().then(gap);
        (self.ty, self.variables) = (ty, variables);
        self
    }

    pub fn with_arc(mut self, relation: &'static str, head: Variable, dependent: Variable) -> Self {
        self.arcs.push((relation, head, dependent));
        self
    }

    pub fn governing(self, dependent: Variable) -> Self {
        self.with_arc(UNNAMED, Variable::Own, dependent)
    }

    /// Leaves `dependent` for another word to govern.
    pub fn releasing(mut self, dependent: Variable) -> Self {
        self.arcs.retain(|arc| (arc.1, arc.2) != (Variable::Own, dependent));
        self
    }

    pub fn governs(&self, dependent: Variable) -> bool {
        self.arcs.iter().any(|arc| (arc.1, arc.2) == (Variable::Own, dependent))
    }

    /// For a function word, which bears the type while `head` heads the phrase.
    pub fn headed_by(mut self, head: Variable, relation: &'static str) -> Self {
        let ends = self.arcs.iter_mut().flat_map(|arc| [&mut arc.1, &mut arc.2]);
        ends.chain(&mut self.variables).filter(|own| **own == Variable::Own).for_each(|own| *own = head);
        self.with_arc(relation, head, Variable::Own)
    }

    /// The variable of the slot for a noun that stands just before a result `s`.
    pub fn subject(&self) -> Option<Variable> {
        let wire = self.result.checked_sub(1)?;
        let verb_phrase = basic_type("n").right().then(&basic_type("s"));
        (self.ty.simples()[wire..=self.result] == *verb_phrase.simples()).then(|| self.variables[wire])
    }

    pub fn overlinks(&self) -> Overlinks {
        let mut met = Vec::new();
        let mut name = |variable: Variable| match met.iter().position(|known| *known == variable) {
            _ if variable == Variable::Own => "_".into(),
            Some(number) => format!("x{number}"),
            None => {
                met.push(variable);
                format!("x{}", met.len() - 1)
            }
        };
        let mut text = String::from_iter(self.variables.iter().map(|&variable| name(variable) + " "));
        // In an order that does not depend on how the type was built.
        let place = |variable| self.variables.iter().position(|&own| own == variable && own != Variable::Own);
        let mut arcs = self.arcs.clone();
        arcs.sort_by_key(|&(_, head, dependent)| (place(dependent), place(head)));
        for (relation, head, dependent) in arcs {
            _ = write!(text, "{relation}({},{}) ", name(head), name(dependent));
        }
        Overlinks::read(&self.ty, &text).unwrap_or_else(|_| Overlinks::of(&self.ty))
    }
}
