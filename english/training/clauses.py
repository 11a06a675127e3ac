"""Clauses that are put together from a treebank's phrases, in any tense, and with any one phrase missing."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from training.phrases import Frame, Part, Phrase, Stock, join, word
from training.treebank import Node, Tree

BRIDGES = "think say believe know suppose hope claim feel expect imagine suspect hear guess fear insist learn".split()
OF_SUBJECT = "want try plan hope need decide refuse agree manage intend seem fail begin like forget promise".split()
OF_OBJECT = "want ask persuade tell expect allow force help urge convince enable encourage order invite".split()
NAMING = "call name consider label elect declare".split()
ADVERBS = "never always already also often just really recently once still finally actually".split()
TIMES = "yesterday today tonight tomorrow".split()
MODALS = "will would can could should might must may".split()
TENSES = {"past": 8, "present": 4, "modal": 3, "perfect": 2, "progressive": 1}


@dataclass
class Hole:
    """Where a phrase is missing, and what stood there."""

    site: Node
    relation: str
    filler: Phrase
    stranded: Node | None = None


@dataclass
class Predicate:
    """A verb phrase that has yet to get its tense."""

    lemma: str
    build: Callable[[Phrase], tuple[Phrase, Hole | None]]
    subject: Phrase | None = None
    is_passive: bool = False


class Clauses:
    """Makes verb phrases and clauses, whole or with a hole."""

    def __init__(self, treebank: list[Tree], rng: random.Random) -> None:
        self.treebank, self.rng, self.stock = treebank, rng, Stock(treebank, rng)

    def chance(self, share: float) -> bool:
        return self.rng.random() < share

    def one(self, forms: list[str] | str, pos: str, features: str = "_") -> Phrase:
        return word(self.rng.choice(forms.split() if isinstance(forms, str) else forms), pos, features)

    def plain(self, frame: Frame, missing: str = "") -> Predicate:
        """A verb with its frame, less its "obj", its "obl" with the preposition stranded, or its whole "phrase"."""

        def build(verb: Phrase) -> tuple[Phrase, Hole | None]:
            case = word(frame.preposition or "", "ADP")
            oblique = frame.oblique and (case if missing == "obl" else join((case, "case"), frame.oblique))
            parts: list[Part] = [verb, (None if missing == "obj" else frame.object, "obj")]
            parts.append((None if missing == "phrase" else oblique, "obl"))
            parts.append((self.one(TIMES, "NOUN") if self.chance(0.05) else None, "obl:unmarked"))
            filler = frame.object if missing == "obj" else frame.oblique
            stranded = None if missing == "obj" else case.head
            hole = (
                Hole(verb.head, "obj" if missing == "obj" else "obl", filler, stranded) if filler and missing else None
            )
            return join(*parts), hole

        return Predicate(frame.lemma, build, frame.subject if self.chance(0.5) else None)

    def over(self, inner: Predicate) -> Predicate:
        """Under a verb that takes an infinitive."""
        thing = self.stock.frame(has_object=True).object if self.chance(0.4) else None

        def build(verb: Phrase) -> tuple[Phrase, Hole | None]:
            rest, hole = inner.build(self.stock.verb(inner.lemma, "bare"))
            return join(verb, (thing, "obj"), (join((word("to", "PART"), "mark"), rest), "xcomp")), hole

        return Predicate(self.rng.choice(OF_OBJECT if thing else OF_SUBJECT), build)

    def across(self, inner: Predicate, lacks_subject: bool) -> Predicate:
        """Under a verb that takes a clause."""

        def build(verb: Phrase) -> tuple[Phrase, Hole | None]:
            subject = inner.subject or self.stock.subject()
            rest, hole = self.tensed(inner, subject)
            if lacks_subject:
                hole = Hole(rest.head, "nsubj:pass" if inner.is_passive else "nsubj", subject)
            else:
                rest = join((word("that", "SCONJ") if self.chance(0.4) else None, "mark"), (subject, "nsubj"), rest)
            return join(verb, (rest, "ccomp")), hole

        return Predicate(self.rng.choice(BRIDGES[: self.rng.choice([2, 4, 99])]), build)

    def passive(self, missing: str = "") -> Predicate:
        frame = self.stock.frame(has_object=True, has_oblique=True if missing else None)
        inner = self.plain(Frame(frame.lemma, None, None, frame.preposition, frame.oblique), missing)
        subject = frame.object if frame.object and frame.object.head.pos != "PRON" else None
        return Predicate(frame.lemma, inner.build, subject, is_passive=True)

    def naming(self) -> Predicate:
        """Either "call _ a fool" or "be called _"."""
        is_passive, filler, name = self.chance(0.3), self.thing(), self.thing()

        def build(verb: Phrase) -> tuple[Phrase, Hole | None]:
            rest = verb if is_passive else join(verb, (name, "xcomp"))
            return rest, Hole(verb.head, "xcomp" if is_passive else "obj", filler)

        return Predicate(self.rng.choice(NAMING[: self.rng.choice([1, 99])]), build, None, is_passive)

    def thing(self) -> Phrase:
        while not (thing := self.stock.frame(has_object=True).object) or thing.head.pos == "PRON":
            continue
        return thing

    def intransitive(self) -> Frame:
        """A verb that needs nothing after it."""
        while (frame := self.stock.frame(has_object=False)).lemma in self.stock.transitive:
            continue
        return Frame(frame.lemma, frame.subject, None, None, None)

    def gapped(self) -> Predicate:
        """A verb phrase with one noun phrase missing."""
        kind = self.rng.random()
        if kind < 0.17:
            return self.across(self.passive() if self.chance(0.25) else self.plain(self.stock.frame()), True)
        if kind < 0.27:
            return self.passive("obl") if self.chance(0.6) else self.naming()
        is_object = self.chance(0.7)
        frame = self.stock.frame(has_object=True) if is_object else self.stock.frame(has_oblique=True)
        predicate = self.plain(frame, "obj" if is_object else "obl")
        predicate = self.over(predicate) if self.chance(0.15) else predicate
        return self.across(predicate, False) if self.chance(0.15) else predicate

    def auxiliary(self, tense: str, subject: Phrase, is_passive: bool) -> tuple[Phrase | None, str]:
        """The first auxiliary, and the form of the verb after it."""
        is_one, is_i = subject.is_singular, subject.head.form == "I"
        be = ("was" if is_one or is_i else "were") if self.chance(0.5) else "am" if is_i else "is" if is_one else "are"
        forms = {
            "modal": (self.rng.choice(MODALS), "bare"),
            "perfect": (self.rng.choice(["had", "has" if is_one else "have"]), "participle"),
            "progressive": (be, "gerund"),
            "did": ("did" if self.chance(0.55) else "does" if is_one else "do", "bare"),
        }
        form, then = (be, "participle") if is_passive else forms.get(tense, ("", tense))
        return word(form, "AUX", "VerbForm=Fin") if form else None, "third" if then == "present" and is_one else then

    def tense(self) -> str:
        return self.rng.choices(list(TENSES), list(TENSES.values()))[0]

    def tensed(
        self, predicate: Predicate, subject: Phrase, tense: str = "", inverts: bool = False
    ) -> tuple[Phrase, Hole | None]:
        """The finite verb phrase, which has the subject inside it if it `inverts`."""
        tense = tense or self.tense()
        tense = "did" if inverts and tense in ("past", "present") else tense
        auxiliary, form = self.auxiliary(tense, subject, predicate.is_passive)
        rest, hole = predicate.build(self.stock.verb(predicate.lemma, form))
        passive = ":pass" * predicate.is_passive
        adverb = self.one(ADVERBS, "ADV") if self.chance(0.1) else None
        inside = subject if inverts else None
        return join((auxiliary, "aux" + passive), (inside, "nsubj" + passive), (adverb, "advmod"), rest), hole

    def clause(
        self, predicate: Predicate, subject: Phrase | None = None, tense: str = ""
    ) -> tuple[Phrase, Hole | None]:
        subject = subject or predicate.subject or self.stock.subject()
        rest, hole = self.tensed(predicate, subject, tense)
        return join((subject, "nsubj:pass" if predicate.is_passive else "nsubj"), rest), hole
