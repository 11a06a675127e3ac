//! Proof nets against cut-free sequent search, and their terms.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use proptest::collection::vec;
use proptest::prelude::*;
use underlink::lambek::{Lexicon, Sentence, Term};
use underlink::{Budget, Engine, ErrorKind, Query, pregroup};

use crate::common::*;

/// An atom has a name and the number of its occurrence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Formula {
    Atom(char, usize),
    Binary(char, Rc<Formula>, Rc<Formula>),
}
use Formula::{Atom, Binary};

impl Formula {
    fn text(&self) -> String {
        match self {
            Atom(name, _) => name.to_string(),
            Binary(sign, a, b) => format!("({}{sign}{})", a.text(), b.text()),
        }
    }

    fn numbered(&self, next: &mut usize) -> Self {
        *next += 1;
        match self {
            Atom(name, _) => Atom(*name, *next),
            Binary(sign, a, b) => binary(*sign, &a.numbered(next), &b.numbered(next)),
        }
    }

    /// The semantic type, in which both divisions are `\`.
    fn semantic(&self) -> Self {
        match self {
            Atom(name, _) => Atom(*name, 0),
            Binary('/', a, b) => binary('\\', &b.semantic(), &a.semantic()),
            Binary(sign, a, b) => binary(*sign, &a.semantic(), &b.semantic()),
        }
    }
}

fn binary(sign: char, a: &Formula, b: &Formula) -> Formula {
    Binary(sign, a.clone().into(), b.clone().into())
}

type Linkings = BTreeSet<BTreeSet<(usize, usize)>>;

struct Search {
    allow_empty: bool,
    known: HashMap<(Vec<Formula>, Formula), Linkings>,
}

impl Search {
    fn both(&mut self, first: (&[Formula], &Formula), second: (&[Formula], &Formula)) -> Linkings {
        let first = self.prove(first.0, first.1);
        let second = if first.is_empty() { Linkings::new() } else { self.prove(second.0, second.1) };
        first.iter().flat_map(|a| second.iter().map(move |b| a | b)).collect()
    }

    /// The axiom linkings of all cut-free proofs.
    fn prove(&mut self, left: &[Formula], goal: &Formula) -> Linkings {
        let key = (left.to_vec(), goal.clone());
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let with = |i: usize, j: usize, new: &[&Rc<Formula>]| -> Vec<Formula> {
            left[..i].iter().chain(new.iter().map(|formula| &***formula)).chain(&left[j..]).cloned().collect()
        };
        let (n, mut found) = (left.len(), Linkings::new());
        match (left, goal) {
            ([], _) if !self.allow_empty => return found,
            ([Atom(a, i)], Atom(b, j)) if a == b => found.extend([[(*i, *j)].into()]),
            (_, Binary('/', a, b)) => return self.prove(&with(n, n, &[b]), a),
            (_, Binary('\\', b, a)) => return self.prove(&with(0, 0, &[b]), a),
            (_, Binary(_, a, b)) => (0..=n).for_each(|k| found.extend(self.both((&left[..k], a), (&left[k..], b)))),
            _ => {}
        }
        for (i, formula) in left.iter().enumerate() {
            match formula {
                Atom(..) => {}
                Binary('/', a, b) => {
                    (i + 1..=n).for_each(|j| found.extend(self.both((&left[i + 1..j], b), (&with(i, j, &[a]), goal))))
                }
                Binary('\\', b, a) => {
                    (0..=i).for_each(|j| found.extend(self.both((&left[j..i], b), (&with(j, i + 1, &[a]), goal))))
                }
                Binary(_, a, b) => found.extend(self.prove(&with(i, i + 1, &[a, b]), goal)),
            }
        }
        self.known.insert(key, found.clone());
        found
    }
}

/// Grown by moves that keep a sequent valid in a free group, so that many are theorems and the
/// rest are near misses.
fn sequents() -> impl Strategy<Value = (Vec<Formula>, Formula)> {
    vec((0..8u8, 0..50usize, 0..6usize), 1..7).prop_map(|moves| {
        fn grow(formula: &Formula, at: usize, new: &dyn Fn(&Formula) -> Formula) -> Formula {
            match formula {
                Binary(sign, a, b) if at % 3 == 1 => binary(*sign, &grow(a, at / 3, new), b),
                Binary(sign, a, b) if at % 3 == 2 => binary(*sign, a, &grow(b, at / 3, new)),
                _ => new(formula),
            }
        }
        let (a, b) = (Atom('a', 0), Atom('b', 0));
        let others = [a.clone(), a.clone(), a.clone(), b.clone(), binary('/', &a, &a), binary('\\', &b, &a)];
        let (mut left, mut goal) = (vec![a.clone()], a);
        for (kind, at, other) in moves {
            let (x, i) = (&others[other], at % left.len().max(1));
            let raise = |f: &Formula| {
                if at % 2 == 0 { binary('/', x, &binary('\\', f, x)) } else { binary('\\', &binary('/', x, f), x) }
            };
            match (kind, left.get(i).cloned()) {
                (0, Some(f)) => drop(left.splice(i..=i, [binary('/', &f, x), x.clone()])),
                (1, Some(f)) => drop(left.splice(i..=i, [x.clone(), binary('\\', x, &f)])),
                (2, Some(f)) => left[i] = grow(&f, at / 2, &raise),
                (3, Some(f)) => left[i] = grow(&f, at / 2, &|f| binary('/', f, &binary('/', x, x))),
                (4, Some(f)) if i + 1 < left.len() => {
                    let next = left.remove(i + 1);
                    left[i] = binary('*', &f, &next);
                }
                (5, Some(_)) => {
                    goal = if at % 2 == 0 {
                        binary('/', &goal, &left.pop().unwrap())
                    } else {
                        binary('\\', &left.remove(0), &goal)
                    }
                }
                (6, _) => goal = grow(&goal, at / 2, &raise),
                _ => {
                    left.push(x.clone());
                    goal = binary('*', &goal, x);
                }
            }
        }
        (left, goal)
    })
}

/// Checks a normal term against a semantic type, and notes the premises that it uses.
struct Typing<'a> {
    premises: &'a [Formula],
    scope: Vec<Formula>,
    used: BTreeSet<usize>,
}

impl Typing<'_> {
    fn check(&mut self, term: &Term, ty: &Formula) {
        match (term, ty) {
            (Term::Lambda(body), Binary('\\', a, b)) => {
                self.scope.push((**a).clone());
                self.check(body, b);
                self.scope.pop();
            }
            (Term::Pair(x, y), Binary('*', a, b)) => {
                [(x, a), (y, b)].into_iter().for_each(|(term, ty)| self.check(term, ty))
            }
            _ => assert_eq!(self.infer(term), *ty),
        }
    }

    fn infer(&mut self, term: &Term) -> Formula {
        let head = match term {
            Term::Variable(level) => return self.scope[*level].clone(),
            Term::Constant(name) => {
                let index = name[1..].parse().unwrap();
                self.used.insert(index);
                return self.premises[index].semantic();
            }
            Term::Apply(head, _) | Term::First(head) | Term::Second(head) => self.infer(head),
            _ => panic!("{term} is not normal"),
        };
        match (term, head) {
            (Term::Apply(_, argument), Binary('\\', a, b)) => {
                self.check(argument, &a);
                (*b).clone()
            }
            (Term::First(_), Binary('*', part, _)) | (Term::Second(_), Binary('*', _, part)) => (*part).clone(),
            _ => panic!("{term} has no type"),
        }
    }
}

#[test]
fn both_engines_agree_with_sequent_search() {
    let (ambiguous, refuted) = (Cell::new(0), Cell::new(0));
    for_all(1000, (sequents(), any::<bool>()), |((left, goal), allow_empty)| {
        let next = &mut 0;
        let (left, goal) = (left.iter().map(|f| f.numbered(next)).collect::<Vec<_>>(), goal.numbered(next));
        let expected = Search { allow_empty, known: HashMap::new() }.prove(&left, &goal).len();
        ambiguous.set(ambiguous.get() + usize::from(expected > 1));
        refuted.set(refuted.get() + usize::from(expected == 0));
        let text = format!("{} => {}", left.iter().map(Formula::text).collect::<Vec<_>>().join(", "), goal.text());
        let mut sequent: Sentence = text.parse().unwrap();
        sequent.set_allow_empty(allow_empty);
        for engine in [Engine::Agenda, Engine::ShiftReduce] {
            let answer = sequent.parse(&Query::new().all().count().engine(engine)).unwrap();
            assert_eq!((answer.engine, answer.count.clone()), (engine, Some((expected as u64).into())), "{text}");
            let readings = listed(answer);
            assert_eq!(
                readings.iter().map(|reading| reading.term.to_string()).collect::<BTreeSet<_>>().len(),
                expected
            );
            for reading in readings {
                let mut typing = Typing { premises: &left, scope: Vec::new(), used: BTreeSet::new() };
                typing.check(&reading.term, &goal.semantic());
                assert_eq!(typing.used.len(), left.len());
                assert_eq!(reading.term.to_string().parse::<Term>().unwrap(), reading.term);

                // Every proof net is a pregroup reduction.
                let types = reading
                    .premises
                    .iter()
                    .map(|(_, category)| category.to_pregroup())
                    .chain([reading.goal.to_pregroup().right()]);
                let simples: Vec<_> = types.flat_map(|ty| ty.simples().to_vec()).collect();
                assert_eq!(2 * reading.links.len(), simples.len());
                assert!(
                    reading.links.iter().all(|&(i, j)| pregroup::Order::default().contracts(&simples[i], &simples[j]))
                );
                assert!(underlink::draw::Picture::net(sequent.words(), &reading).is_ok(), "the links nest");
            }
        }
    });
    assert!(ambiguous.get() > 50 && refuted.get() > 100, "{ambiguous:?} ambiguous, {refuted:?} refuted");
}

#[test]
fn the_known_sequents_have_their_readings() {
    for row in include_str!("../cases/lambek.tsv").lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let mut sequent: Sentence = row[0].parse().unwrap();
        for (allow_empty, count) in [(false, row[1]), (true, row[2])] {
            sequent.set_allow_empty(allow_empty);
            assert_eq!(sequent.parse(&Query::new().count()).unwrap().count.unwrap().to_string(), count, "{row:?}");
        }
    }
}

fn terms(lexicon: &str, text: &str) -> Vec<String> {
    let sentence = lexicon.parse::<Lexicon>().unwrap().sentence(text).unwrap();
    sorted(listed(sentence.parse(&Query::new().all()).unwrap()).iter().map(|reading| reading.term.to_string()))
}

#[test]
fn everyone_loves_someone_has_two_scopes() {
    let lexicon = include_str!("../../examples/scope.lambek");
    assert_eq!(
        terms(lexicon, "Everyone loves someone"),
        [r"exists (\x. forall (\y. loves y x))", r"forall (\x. exists (\y. loves x y))"]
    );
    assert_eq!(terms(lexicon, "New York loves himself"), ["loves nyc nyc"]);
    let dictionary =
        lexicon.parse::<Lexicon>().unwrap().to_pregroup().to_string().parse::<pregroup::Dictionary>().unwrap();
    assert!(dictionary.sentence("everyone loves New York").unwrap().best().unwrap().is_some());
    assert!(dictionary.sentence("everyone loves York").unwrap().best().unwrap().is_none());
}

#[test]
fn a_constant_is_never_captured() {
    assert_eq!(
        terms("%notation ccg\n%target s/np\nx : np\nsees : s\\np/np = \\y x. see <x, y>", "x sees"),
        [r"\y. see <x, y>"]
    );
}

#[test]
fn a_term_that_does_not_fit_is_an_error_at_its_line() {
    for entry in [r"np = \x. x", r"np\s = \x. x", r"s/np = \x. f (x x)", r"np*np = <a, \x. x>", r"pp = \x y. f x y"] {
        let error = format!("ok : pp = \\x. on x\nw : {entry}\n%type pp = e -> t").parse::<Lexicon>().unwrap_err();
        assert!(error.line() == Some(2) && error.cause().contains("does not fit"), "{error}");
    }
}

#[test]
fn weighted_readings_are_ranked_and_summed() {
    let lexicon: Lexicon = "a : s/s [0.5] | s [2]\nb : s [0.25] | s\\s\n\"a b\" : s = idiom [3]".parse().unwrap();
    for engine in [Engine::Agenda, Engine::ShiftReduce] {
        let sentence = lexicon.sentence("a b").unwrap();
        let answer = sentence.parse(&Query::new().all().inside().marginals().engine(engine)).unwrap();
        assert_close(answer.log_inside.unwrap(), 5.125f64.ln());
        assert_close(answer.marginals.as_ref().unwrap().links[0].2, 2.125 / 5.125);
        assert_eq!(
            listed(answer).iter().map(|reading| reading.term.to_string()).collect::<Vec<_>>(),
            ["idiom", "b a", "a b"]
        );
    }
}

#[test]
fn attachments_pack_and_a_hard_search_ends_at_its_budget() {
    let sequent: Sentence =
        format!(r"np, (np\s)/np, np/n, n{} => s", r", (n\n)/np, np/n, n".repeat(30)).parse().unwrap();
    assert_eq!(sequent.parse(&Query::new().count()).unwrap().count, Some(3_814_986_502_092_304.into()));
    let query = Query::new().engine(Engine::ShiftReduce).budget(Budget::default().memory(8 << 20));
    assert_eq!(sequent.parse(&query).unwrap_err().kind(), ErrorKind::Limit);
}
