//! From a dependency tree to a pregroup parse, with the types that lambeq gives to CCGbank's categories.
//!
//! A head's dependents are peeled from the outside in, and the type `C` that the rest must have is carried along:
//!
//! | the dependent is | it gets | the rest gets |
//! | --- | --- | --- |
//! | a modifier | `C C.l` or `C.r C` | `C` |
//! | an argument | its own type `A` | `A.r C` or `C A.l` |
//! | a function word, or a filler | `C A.l` or `A.r C` | its own type `A` |
//! | a conjunct | `A`, after a conjunction or comma of type `C.r C A.l` | `C` |
//!
//! The head gets what is left. A gap is one more wire at the right edge of each phrase between it and its filler.
//! A type is carried as a [`Sign`], so each word gets its overlinks too.

use super::gaps::{Gap, Missing};
use super::roles::{Role, Roles};
use super::shape::{Phrase, Shape, noun, prepositional, sentence, verb_phrase};
use super::sign::{Sign, Slot, UNNAMED, Variable};
use super::tree::Tree;
use crate::plumbing::unchecked_parse;
use crate::pregroup::{Overlinks, Parse, Type};

/// A word, and a place in its type.
type Wire = (usize, usize);

/// A modifier of a type longer than this modifies only its near end, as by composition, so that types stay short.
const LONGEST: usize = 6;

/// The wires of a gap, which carry `filler`.
fn gap_wires(gap: Option<Gap>, filler: Variable) -> Option<Slot> {
    let ty = match gap?.missing {
        Missing::Noun | Missing::Subject => noun(),
        Missing::Place => prepositional(),
        Missing::Property => verb_phrase(),
    };
    let mut variables = Slot::new(&ty, filler, Variable::Unknown(usize::MAX)).variables;
    variables.reverse();
    Some(Slot { ty: ty.left(), variables })
}

/// What a phrase must become.
#[derive(Clone)]
struct Goal {
    sign: Sign,
    gap: Option<Gap>,
    /// The sign is not the phrase's own, so its first word should turn the one into the other.
    foreign: bool,
}

impl Goal {
    fn own(ty: &Type, head: usize, gap: Option<Gap>) -> Self {
        Self { sign: Sign::plain(ty, head), gap, foreign: false }
    }

    /// The sign, with the gap as a slot of the phrase's head.
    fn whole(&self) -> Sign {
        let sign = self.sign.clone().then(gap_wires(self.gap, Variable::Gap));
        match self.gap {
            Some(gap) if gap.missing != Missing::Subject => sign.governing(Variable::Gap),
            _ => sign,
        }
    }
}

struct Peeler<'a> {
    shape: Shape<'a>,
    roles: &'a Roles,
    overlinks: Vec<Overlinks>,
    links: Vec<(Wire, Wire)>,
}

/// The parse of a tree, and each word's overlinks. Every tree has one.
pub(super) fn parse(tree: &Tree) -> (Parse, Vec<Overlinks>) {
    let (roles, n) = (&Roles::new(tree), tree.words.len());
    let spoken = |head| roles.tree.dependents(head).filter(|&at| roles.roles[at] != Role::Mute).collect();
    let shape = Shape { roles, dependents: &Vec::from_iter((0..n).map(spoken)) };
    let mut peeler = Peeler { shape, roles, overlinks: vec![Overlinks::of(&Type::default()); n], links: Vec::new() };
    let root = roles.tree.root();
    let target = Some(shape.own_type(shape.phrase(root))).filter(|ty| *ty != prepositional()).unwrap_or_else(sentence);
    peeler.build(root, Sign::plain(&target, root), None);

    let Peeler { overlinks, links, .. } = peeler;
    let types: Vec<_> = overlinks.iter().map(|own| own.ty().clone()).collect();
    let position = |(word, place): Wire| types[..word].iter().map(|ty| ty.simples().len()).sum::<usize>() + place;
    let mut links: Vec<_> = links.into_iter().map(|(left, right)| (position(left), position(right))).collect();
    links.sort_unstable_by_key(|link| link.1);
    (unchecked_parse(types, links, target), overlinks)
}

impl<'a> Peeler<'a> {
    /// Gives a word its sign, and returns its wires.
    fn word(&mut self, at: usize, mut sign: Sign) -> Vec<Wire> {
        let is_wh = |variable: &Variable| matches!(*variable, Variable::Word(word) if self.roles.word(word).is_wh);
        let pronoun = self.roles.word(at).is_wh.then_some(Variable::Own).or(sign.variables.iter().copied().find(is_wh));
        // A stranded preposition depends on its gap, and a copula that heads its clause on its predicate.
        let predicate = self.roles.predicates[at].into_iter().flat_map(|word| [Variable::Word(word), Variable::Gap]);
        let predicate = predicate.chain(self.roles.predicates[at].and(sign.subject()));
        let mut heads = predicate.chain(self.roles.is_stranded(at).then_some(Variable::Gap));
        if let Some(head) = heads.find(|&head| sign.governs(head)) {
            sign = sign.releasing(head).headed_by(head, UNNAMED);
        }
        if let Some((noun, pronoun)) = sign.antecedent.zip(pronoun) {
            sign = sign.with_arc("ref", noun, pronoun);
        }
        self.overlinks[at] = sign.overlinks();
        (0..sign.width()).map(|place| (at, place)).collect()
    }

    /// Links the last `count` wires of `left` to the first of `right`, and returns those that are still open.
    fn join(&mut self, mut left: Vec<Wire>, right: Vec<Wire>, count: usize) -> Vec<Wire> {
        let ends = left.split_off(left.len() - count);
        self.links.extend(ends.into_iter().rev().zip(right.iter().copied()));
        left.extend(&right[count..]);
        left
    }

    /// Types the whole phrase of `head`, and returns its open wires.
    fn build(&mut self, head: usize, sign: Sign, gap: Option<Gap>) -> Vec<Wire> {
        self.begin(self.shape.phrase(head), sign, gap)
    }

    fn begin(&mut self, phrase: Phrase<'a>, sign: Sign, gap: Option<Gap>) -> Vec<Wire> {
        let foreign = sign.ty != self.shape.own_type(phrase) && !self.shape.is_adaptable(phrase);
        self.peel(phrase, Goal { sign, gap, foreign })
    }

    fn peel(&mut self, phrase: Phrase<'a>, goal: Goal) -> Vec<Wire> {
        let Phrase { head, left, right } = phrase;
        let rank = |side: &[usize]| side.iter().map(|&at| self.shape.rank(at, head)).max().unwrap_or(0);
        // The word that changes the type comes first, or all the modifiers would have long types.
        let goes_left = rank(left) >= rank(right) || (goal.foreign && rank(right) < 10);
        match (left.split_first(), right.split_last()) {
            (Some((&first, left)), _) if goes_left => self.peel_left(first, Phrase { left, ..phrase }, goal),
            (_, Some((&last, right))) => self.peel_right(last, Phrase { right, ..phrase }, goal),
            _ => self.word(head, goal.whole()),
        }
    }

    /// The relation that a word's overlinks state. Only a name's parts need one, since the tree heads them otherwise.
    fn relation(&self, at: usize) -> &'static str {
        let word = self.roles.word(at);
        if matches!(word.base(), "flat" | "goeswith") && word.head > Some(at) { "flat" } else { UNNAMED }
    }

    /// The sign of a function word but for its slot, and that slot, which takes `rest` in the type `own`.
    /// The slot gets `subject`, or else that of the sign.
    fn functor(&self, at: usize, sign: Sign, rest: usize, own: &Type, subject: Option<Variable>) -> (Sign, Slot) {
        let passed = sign.subject().filter(|&own_subject| subject.is_none() && sign.governs(own_subject));
        let slot = Slot::new(own, Variable::Word(rest), subject.or(passed).unwrap_or(Variable::Unknown(rest)));
        let sign = passed.filter(|_| slot.width() > 1).into_iter().fold(sign, Sign::releasing);
        (sign.headed_by(Variable::Word(rest), self.relation(at)), slot)
    }

    fn peel_left(&mut self, at: usize, rest: Phrase<'a>, goal: Goal) -> Vec<Wire> {
        let (role, head) = (self.shape.role(at), rest.head);
        if let (Role::Auxiliary, Some((&subject, left))) = (role, rest.left.split_first())
            && self.shape.role(subject) == Role::Subject
            && self.shape.is_inverted(&[at, subject])
        {
            return self.peel_inversion(at, subject, Phrase { left, ..rest }, goal);
        }
        let is_functor = matches!(role, Role::Adposition | Role::Subordinator | Role::Auxiliary | Role::Filler);
        let (dependent, goal, count) = if is_functor || goal.foreign {
            // A phrase has room for one gap.
            let gap = self.roles.gaps[at].filter(|_| role == Role::Filler && goal.gap.is_none());
            let own = self.shape.own_type(rest);
            let is_subject = matches!(self.roles.word(at).base(), "nsubj" | "csubj" | "expl");
            let modified = Some(goal.sign.variables[goal.sign.result]).filter(|&result| result != Variable::Own);
            let (mut sign, slot) = self.functor(at, goal.sign, head, &own, is_subject.then_some(Variable::Own));
            let is_bare = !self.roles.is_wh_phrase(at);
            if role == Role::Filler && !is_bare && self.roles.is_relative(head) {
                sign.antecedent = modified;
            }
            let filler = if is_bare { modified.unwrap_or(Variable::Unknown(at)) } else { Variable::Own };
            let slot = slot.then(gap_wires(gap, filler));
            (self.build(at, sign.before(&slot), None), Goal::own(&own, head, gap.or(goal.gap)), slot.width())
        } else if let Some(own) = self.argument_type(at) {
            let slot = Slot::new(&own, Variable::Word(at), Variable::Unknown(at));
            let sign = goal.sign.after(&slot).governing(Variable::Word(at));
            (self.build(at, Sign::plain(&own, at), None), Goal { sign, ..goal }, slot.width())
        } else {
            let kept = if goal.sign.width() > LONGEST { 1 } else { goal.sign.width() };
            let end = goal.sign.passed(0..kept, at, self.relation(at));
            (self.left_modifier(at, head, end.clone().before(&end.slot())), goal, kept)
        };
        let rest = self.peel(rest, goal);
        self.join(dependent, rest, count)
    }

    /// An auxiliary takes the subject after it, and then the rest.
    fn peel_inversion(&mut self, at: usize, subject: usize, rest: Phrase<'a>, goal: Goal) -> Vec<Wire> {
        let (own, variable) = (self.shape.own_type(rest), Variable::Word(subject));
        let sign = if own == verb_phrase() { goal.sign } else { goal.sign.governing(variable) };
        let (sign, slot) = self.functor(at, sign, rest.head, &own, Some(variable));
        let auxiliary = self.build(at, sign.before(&slot).before(&Slot::new(&noun(), variable, variable)), None);
        let subject = self.build(subject, Sign::plain(&noun(), subject), None);
        let both = self.join(auxiliary, subject, 1);
        let rest = self.peel(rest, Goal::own(&own, rest.head, goal.gap));
        self.join(both, rest, slot.width())
    }

    fn left_modifier(&mut self, at: usize, head: usize, sign: Sign) -> Vec<Wire> {
        let Some(mark) = self.shape.connector(at, head) else { return self.build(at, sign, None) };
        let own = self.shape.own_type(self.shape.phrase(at));
        let (sign, slot) = self.functor(mark, sign, at, &own, None);
        let (phrase, mark) = (self.build(at, Sign::plain(&own, at), None), self.word(mark, sign.after(&slot)));
        self.join(phrase, mark, slot.width())
    }

    fn argument_type(&self, at: usize) -> Option<Type> {
        match self.shape.role(at) {
            Role::Subject if self.roles.word(at).head > Some(at) => Some(noun()),
            Role::Particle => Some(prepositional()),
            Role::Subject | Role::Complement => Some(self.shape.own_type(self.shape.phrase(at))),
            _ => None,
        }
    }

    /// The subject of the complement `at`, among the slots of its head, whose sign is so far `sign`.
    fn controller(&self, at: usize, rest: Phrase<'a>, sign: &Sign, free_gap: Option<Gap>) -> Option<Variable> {
        let word = self.roles.word(at);
        let has_gap = sign.variables.contains(&Variable::Gap);
        if self.roles.gaps[at].is_some() || word.relation.ends_with(":relcl") {
            return free_gap.is_none().then_some(Variable::Own);
        } else if word.base() != "xcomp" {
            return (has_gap && !sign.governs(Variable::Gap)).then_some(Variable::Gap);
        }
        let is_subject = |&own: &usize| self.roles.word(own).further.contains(&(at, "nsubj"));
        let is_object = |&&own: &&usize| matches!(self.roles.word(own).base(), "obj" | "iobj");
        let stated = self.shape.dependents[rest.head].iter().copied().find(is_subject);
        match rest.right.iter().find(is_object) {
            Some(&object) if stated.is_none_or(|stated| stated == object) => Some(Variable::Word(object)),
            None if has_gap && stated.is_none_or(|stated| self.shape.role(stated) != Role::Subject) => {
                Some(Variable::Gap)
            }
            _ => sign.subject(),
        }
    }

    fn peel_right(&mut self, at: usize, rest: Phrase<'a>, mut goal: Goal) -> Vec<Wire> {
        // The gap goes with the dependent that holds it. Otherwise its wire is part of what the dependent meets.
        let inner_gap = goal.gap.take_if(|gap| self.roles.tree.dominates(at, gap.site));
        let whole = goal.whole();
        let (dependent, goal, count) = if let Some(gap) = self.roles.shared[at].filter(|_| goal.gap.is_none()) {
            // What conjuncts share fills a gap in each.
            (self.build(at, Sign::plain(&noun(), at), inner_gap), Goal { gap: Some(gap), ..goal }, 1)
        } else if let Some(own) = self.argument_type(at) {
            let free_gap = self.roles.gaps[at].filter(|_| inner_gap.is_none());
            let (argument, controller) = (Variable::Word(at), self.controller(at, rest, &whole, free_gap));
            let slot = Slot::new(&own, argument, controller.unwrap_or(Variable::Unknown(at)));
            let mut sign = whole.governing(argument);
            if let Some(subject) = controller.filter(|_| own == noun() && self.roles.word(at).base() == "xcomp") {
                sign = sign.with_arc("nsubj:xsubj", argument, subject);
            }
            let slot = slot.then(gap_wires(free_gap, Variable::Own));
            let goal = Goal { sign: sign.before(&slot), gap: None, ..goal };
            (self.build(at, Sign::plain(&own, at), free_gap.or(inner_gap)), goal, slot.width())
        } else if matches!(self.shape.role(at), Role::Adposition | Role::Subordinator | Role::Auxiliary) {
            let own = self.shape.own_type(rest);
            let (sign, slot) = self.functor(at, whole, rest.head, &own, None);
            (self.build(at, sign.after(&slot), inner_gap), Goal::own(&own, rest.head, None), slot.width())
        } else {
            let skipped = if whole.width() > LONGEST { whole.width() - 1 } else { 0 };
            let end = whole.passed(skipped..whole.width(), at, UNNAMED);
            let count = end.width();
            (self.right_modifier(at, rest.head, end, &goal, inner_gap), goal, count)
        };
        let rest = self.peel(rest, goal);
        self.join(rest, dependent, count)
    }

    /// A modifier or conjunct, which gives back `end` of the phrase that has `goal`.
    fn right_modifier(&mut self, at: usize, head: usize, end: Sign, goal: &Goal, gap: Option<Gap>) -> Vec<Wire> {
        let (mut phrase, modifier) = (self.shape.phrase(at), end.clone().after(&end.slot()));
        let conjunction = phrase.left.first().copied().filter(|&first| self.shape.role(first) == Role::Coordinator);
        phrase.left = &phrase.left[usize::from(conjunction.is_some())..];
        let Some(link) = conjunction.or_else(|| self.shape.connector(at, head)) else {
            return self.build(at, modifier, gap);
        };
        let width = goal.sign.width();
        let is_conjunct = self.shape.role(at) == Role::Conjunct && end.width() >= width;
        let is_basic = [sentence(), noun(), verb_phrase(), prepositional()].contains(&goal.sign.ty);
        let (sign, slot) = if is_conjunct && (!is_basic || self.shape.is_adaptable(phrase)) {
            let mut variables = end.variables[..width].to_vec();
            variables[end.result] = Variable::Word(at);
            (goal.sign.clone(), Slot { ty: goal.sign.ty.clone(), variables })
        } else {
            let (own, subject) = (self.shape.own_type(phrase), end.subject().filter(|_| is_conjunct));
            (Sign::plain(&own, at), Slot::new(&own, Variable::Word(at), subject.unwrap_or(Variable::Unknown(at))))
        };
        let shared_gap = goal.gap.filter(|_| is_conjunct).and_then(|gap| self.roles.gap_across(at, gap));
        let slot = slot.then(gap_wires(shared_gap, end.variables[width.min(end.width() - 1)]));
        let link = self.build(link, modifier.headed_by(Variable::Word(at), UNNAMED).before(&slot), None);
        let phrase = self.begin(phrase, sign, shared_gap.or(gap));
        self.join(link, phrase, slot.width())
    }
}
