//! What one word's type says of heads and dependents, and its notation.

use std::fmt;
use std::sync::Arc;

use smol_str::SmolStr;
use underlink_core::__private::quote;

use super::defaults;
use crate::pregroup::Type;
use crate::{Error, Result};

/// Variables are numbered as they are met, after the word's own.
pub(super) type Variable = usize;
pub(super) const OWN: Variable = 0;

/// `ref(x,y)`: the relative pronoun `y` stands for `x`.
pub(super) const REFERENCE: &str = "ref";
/// The relation of an arc that is to be named by the wires that it joins.
const UNNAMED: &str = "dep";

/// An arc between the words that two variables stand for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Template {
    pub relation: SmolStr,
    pub head: Variable,
    pub dependent: Variable,
}

impl Template {
    pub fn unnamed(head: Variable, dependent: Variable) -> Self {
        Self { relation: UNNAMED.into(), head, dependent }
    }

    /// Whether it can be no part of the tree.
    pub fn is_further(&self) -> bool {
        self.relation == REFERENCE || self.relation.ends_with(":xsubj")
    }
}

/// Which wires of one word's type carry the same word, and which of those words depend on which.
///
/// They are written as a variable for each simple type, where `_` is the word itself, and then arcs as
/// `relation(head,dependent)`. With no arcs, or the relation `dep`, the wires suggest them.
///
/// | word | type | overlinks |
/// | --- | --- | --- |
/// | reads | `n.r s n.l` | `x _ y nsubj(_,x) obj(_,y)` |
/// | old | `n n.l` | `x x amod(x,_)` |
/// | will | `n.r s s.l n` | `x y y x aux(y,_)` |
/// | tried | `n.r s s.l n` | `x _ y x nsubj(_,x) xcomp(_,y)` |
/// | with | `n.r n n.l` | `x x y case(y,_) nmod(x,y)` |
///
/// ```
/// # use underlink_grammars as underlink;
/// use underlink::pregroup::Overlinks;
///
/// let ty = "n.r s s.l n".parse()?;
/// assert_eq!(Overlinks::of(&ty).pairs(), [(1, 2), (0, 3)]);
/// assert_eq!(Overlinks::read(&ty, "who _ what who")?.to_string(), "x _ y x nsubj(_,x) xcomp(_,y)");
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Overlinks(pub(super) Arc<Frame>);

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub ty: Type,
    /// That of each wire.
    pub variables: Vec<Variable>,
    pub arcs: Vec<Template>,
    /// The word itself, its head, and so on while the arcs tell. The last heads the phrase that the word makes.
    pub chain: Vec<Variable>,
    /// The wire by which that phrase is offered.
    pub result: Option<usize>,
}

impl Frame {
    /// The wires that carry a variable.
    pub fn wires(&self, variable: Variable) -> impl Iterator<Item = usize> {
        (0..self.variables.len()).filter(move |&wire| self.variables[wire] == variable)
    }

    /// Whether a wire asks for a phrase, and does not offer one.
    pub fn asks(&self, wire: usize) -> bool {
        self.ty.simples()[wire].z() % 2 != 0
    }

    /// The wire by which a variable's word comes in.
    pub fn slot(&self, variable: Variable) -> Option<usize> {
        self.wires(variable).find(|&wire| self.asks(wire)).filter(|_| variable != OWN)
    }

    /// Whether a variable is offered to a phrase that the word takes, as to a gap.
    pub fn is_lent(&self, variable: Variable) -> bool {
        self.wires(variable).any(|wire| !self.asks(wire) && Some(wire) != self.result)
    }
}

impl Overlinks {
    /// What a type suggests. One that gives back what it takes, as `n n.l` does, modifies that. One that takes more
    /// besides is a preposition, conjunction or relative pronoun. Any other heads its phrase and governs its slots.
    pub fn of(ty: &Type) -> Self {
        let (variables, arcs) = defaults::wiring(ty);
        Self::new(ty, variables, arcs)
    }

    /// Reads the overlinks of a word with this type.
    pub fn read(ty: &Type, text: &str) -> Result<Self> {
        let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        // The first arc's relation stands just before the first bracket.
        let before_arcs = text
            .split_once('(')
            .map_or(text, |(before, _)| before.trim_end().trim_end_matches(|c: char| !c.is_whitespace()));
        let (mut names, mut variables) = (vec!["_"], Vec::new());
        let wires = ty.simples().len();
        for name in before_arcs.split_whitespace().take(wires + 1) {
            if !is_name(name) {
                return Err(Error::input(format!("expected a variable or `_`, found {}", quote(name))));
            } else if !names.contains(&name) {
                names.push(name);
            }
            variables.extend(names.iter().position(|known| *known == name));
        }
        if variables.len() != wires {
            let (ty, found) = (quote(ty.as_str()), before_arcs.split_whitespace().count());
            return Err(Error::input(format!("the overlinks of {ty} need {wires} variables, one a wire, not {found}")));
        }
        let arcs = text[before_arcs.len()..].trim_end().split_inclusive(')').map(|arc| read_arc(arc.trim(), &names));
        Ok(Self::new(ty, variables, arcs.collect::<Result<_>>()?))
    }

    fn new(ty: &Type, variables: Vec<Variable>, mut arcs: Vec<Template>) -> Self {
        let mut frame = Frame { ty: ty.clone(), variables, arcs: Vec::new(), chain: vec![OWN], result: None };
        frame.result = defaults::result(ty.simples());
        if arcs.iter().all(Template::is_further) {
            arcs.splice(..0, defaults::arcs(&frame));
        }
        while let Some(arc) = arcs.iter().find(|arc| !arc.is_further() && frame.chain.last() == Some(&arc.dependent))
            && !frame.chain.contains(&arc.head)
        {
            frame.chain.push(arc.head);
        }
        let head = frame.chain[frame.chain.len() - 1];
        let result = frame.result.filter(|&wire| frame.variables[wire] == head);
        frame.result = result.or_else(|| frame.wires(head).find(|&wire| !frame.asks(wire)));
        frame.arcs = arcs;
        for at in 0..frame.arcs.len() {
            if frame.arcs[at].relation == UNNAMED {
                frame.arcs[at].relation = defaults::relation(&frame, &frame.arcs[at]).into();
            }
        }
        Self(frame.into())
    }

    /// The type that they belong to.
    pub fn ty(&self) -> &Type {
        &self.0.ty
    }

    /// The overlinks themselves: pairs of places in the type whose wires carry the same word, sorted by right end.
    /// Each wire is paired with the last such one before it.
    pub fn pairs(&self) -> Vec<(usize, usize)> {
        let Frame { variables, arcs, .. } = &*self.0;
        let reference = |own| arcs.iter().find(|arc| arc.relation == REFERENCE && arc.dependent == own);
        let carried: Vec<_> = variables.iter().map(|&own| reference(own).map_or(own, |arc| arc.head)).collect();
        let pair = |right: usize| Some((carried[..right].iter().rposition(|&left| left == carried[right])?, right));
        (0..carried.len()).filter_map(pair).collect()
    }
}

fn read_arc(text: &str, names: &[&str]) -> Result<Template> {
    let parts = text.strip_suffix(')').and_then(|arc| arc.split_once('('));
    let parts = parts.and_then(|(relation, ends)| Some((relation.trim(), ends.split_once(',')?)));
    let is_relation =
        |name: &str| name.split(':').all(|part| !part.is_empty() && part.chars().all(char::is_alphabetic));
    let Some((relation, (head, dependent))) = parts.filter(|(relation, _)| is_relation(relation)) else {
        return Err(Error::input(format!("expected an arc such as `obj(_,x)`, found {}", quote(text))));
    };
    let variable = |name: &str| {
        let found = names.iter().position(|known| *known == name.trim());
        found.ok_or_else(|| Error::input(format!("in {}, no wire carries {}", quote(text), quote(name.trim()))))
    };
    match (variable(head)?, variable(dependent)?) {
        (head, dependent) if head == dependent => Err(Error::input(format!("{} joins a word to itself", quote(text)))),
        (head, dependent) => Ok(Template { relation: relation.into(), head, dependent }),
    }
}

struct Name(Variable);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match "_xyzuvw".get(self.0..=self.0) {
            Some(letter) => f.write_str(letter),
            None => write!(f, "x{}", self.0),
        }
    }
}

/// As [`read`](Overlinks::read) takes them.
impl fmt::Display for Overlinks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variables = self.0.variables.iter().map(|&variable| Name(variable).to_string());
        let arcs =
            self.0.arcs.iter().map(|arc| format!("{}({},{})", arc.relation, Name(arc.head), Name(arc.dependent)));
        f.pad(&Vec::from_iter(variables.chain(arcs)).join(" "))
    }
}

impl fmt::Debug for Overlinks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Overlinks({} <{self}>)", self.ty())
    }
}
