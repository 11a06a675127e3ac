"""A treebank's noun phrases and verb frames, and the means to put them together again."""

import random
import re
from collections import Counter
from dataclasses import dataclass, replace

from training.treebank import Node, Tree, ancestors

FORMS = {
    "past": "Tense=Past.*VerbForm=Fin",
    "third": "Number=Sing.*Person=3.*Tense=Pres.*VerbForm=Fin",
    "participle": "Tense=Past.*VerbForm=Part",
    "gerund": "Tense=Pres.*VerbForm=Part|VerbForm=Ger",
}


@dataclass
class Phrase:
    words: Tree
    head: Node

    def copy(self) -> "Phrase":
        new = {old: replace(old) for old in self.words}
        for word in new.values():
            word.head = new.get(word.head) if word.head else None
            word.further = [(new[head], name) for head, name in word.further if head in new]
        return Phrase(list(new.values()), new[self.head])

    @property
    def is_singular(self) -> bool:
        """Whether its verb ends in "s"."""
        has_conjunct = any(word.head is self.head and word.base == "conj" for word in self.words)
        return not has_conjunct and not re.search("Number=Plur|Person=[12]", self.head.features)


def third_person(verb: str) -> str:
    if re.search("[^aeiou]y$", verb):
        return verb[:-1] + "ies"
    return "has" if verb == "have" else verb + ("es" if re.search("(s|x|z|o|ch|sh)$", verb) else "s")


def word(form: str, pos: str, features: str = "_", lemma: str = "") -> Phrase:
    node = Node(form, lemma or form.lower(), pos, features)
    return Phrase([node], node)


Part = Phrase | tuple[Phrase | None, str] | tuple[Phrase, str, Node]


def join(*parts: Part) -> Phrase:
    """One part is a bare phrase, which is the head. Others name their relation to it, or to some word of their own."""
    head = next(part for part in parts if isinstance(part, Phrase)).head
    words = []
    for part in parts:
        if isinstance(part, Phrase):
            words += part.words
        elif part[0]:
            part[0].head.relation, part[0].head.head = part[1], part[2] if len(part) == 3 else head
            words += part[0].words
    return Phrase(words, head)


def mark(form: str) -> Part:
    return word(form, "PUNCT"), "punct"


def subtree(tree: Tree, head: Node, without: str = "") -> Phrase | None:
    """A copy of a word's phrase, if it is unbroken. Its own dependents with the relation `without` are left out."""
    left_out = [node for node in tree if node.head is head and node.base == without]
    places = [at for at, node in enumerate(tree) if head in (line := ancestors(node)) and not set(line) & set(left_out)]
    if places[-1] - places[0] >= len(places):
        return None
    phrase = Phrase(tree[places[0] : places[-1] + 1], head).copy()
    first = phrase.words[0]
    if first.pos != "PROPN" and first.form != "I" and first.form.istitle():
        first.form = first.form.lower()
    phrase.words[-1].space_after = True
    return phrase


@dataclass
class Frame:
    """A verb as some sentence uses it."""

    lemma: str
    subject: Phrase | None
    object: Phrase | None
    preposition: str | None
    oblique: Phrase | None


class Stock:
    """Draws phrases and frames. A common verb is drawn less often than it occurs."""

    def __init__(self, treebank: list[Tree], rng: random.Random) -> None:
        self.rng = rng
        self.forms: dict[tuple[str, str], str] = {}
        verbs = Counter((n.lemma, n.features, n.form.lower()) for tree in treebank for n in tree if n.pos == "VERB")
        for (lemma, features, form), _ in reversed(verbs.most_common()):
            self.forms |= {(lemma, name): form for name, pattern in FORMS.items() if re.search(pattern, features)}
        frames = [frame for tree in treebank for node in tree if (frame := self._frame(tree, node))]
        counts = Counter(frame.lemma for frame in frames)
        self._frames = [frame for frame in frames if rng.random() < 5 / counts[frame.lemma] ** 0.6]
        with_object = Counter(frame.lemma for frame in frames if frame.object)
        self.transitive = {lemma for lemma, count in with_object.items() if 2 * count > counts[lemma]}
        self._subjects = [frame.subject for frame in frames if frame.subject]
        nouns = [subject for subject in self._subjects if subject.head.pos != "PRON"]
        self._subjects = nouns + rng.sample(self._subjects, len(nouns) // 2)
        names = [
            node for tree in treebank for node in tree if node.pos == "PROPN" and node.base in ("nsubj", "vocative")
        ]
        self._names = sorted({node.form for node in names if re.fullmatch("[A-Z][a-z]{2,}", node.form)})

    def _frame(self, tree: Tree, verb: Node) -> Frame | None:
        own = [node for node in tree if node.head is verb]
        has_more = any(node.base in ("xcomp", "ccomp", "iobj", "expl", "compound") for node in own)
        if verb.pos != "VERB" or has_more or not verb.lemma.isalpha() or verb.lemma == "be" or "Pass" in verb.features:
            return None

        def noun(relation: str, without: str = "") -> Phrase | None:
            found = next((node for node in own if node.relation == relation), None)
            phrase = subtree(tree, found, without) if found and found.pos in ("NOUN", "PROPN", "PRON") else None
            is_plain = phrase and not any(re.search("=Int|=Rel", w.features) or w.pos == "PUNCT" for w in phrase.words)
            return phrase if phrase and is_plain and len(phrase.words) <= 8 else None

        oblique = next((node for node in own if node.relation == "obl"), None)
        cases = [node.form.lower() for node in tree if oblique and node.head is oblique and node.base == "case"]
        has_oblique = oblique and len(cases) == 1 and cases[0].isalpha() and tree.index(oblique) > tree.index(verb)
        rest = noun("obl", "case") if has_oblique else None
        frame = Frame(verb.lemma, noun("nsubj"), noun("obj"), cases[0] if rest else None, rest)
        is_whole = bool(frame.object) == any(node.base == "obj" for node in own)
        return frame if is_whole and (frame.object or frame.oblique or frame.subject) else None

    def frame(self, *, has_object: bool | None = None, has_oblique: bool | None = None) -> Frame:
        while True:
            frame = self.rng.choice(self._frames)
            if has_object in (None, bool(frame.object)) and has_oblique in (None, bool(frame.oblique)):
                subject, thing, oblique = (own and own.copy() for own in (frame.subject, frame.object, frame.oblique))
                keeps_oblique = has_oblique or not frame.object or self.rng.random() < 0.5
                return Frame(frame.lemma, subject, thing, frame.preposition, oblique if keeps_oblique else None)

    def subject(self) -> Phrase:
        if self.rng.random() < 0.25:
            return word(self.rng.choice(self._names), "PROPN")
        return self.rng.choice(self._subjects).copy()

    def verb(self, lemma: str, form: str) -> Phrase:
        """In one of `FORMS`, or else "present" or "bare". What the treebank lacks is taken to be regular."""
        stem = re.sub("e$", "", re.sub("([^aeiou])y$", r"\1i", lemma))
        past = self.forms.get((lemma, "past")) or self.forms.get((lemma, "participle")) or stem + "ed"
        regular = {"past": past, "participle": past, "third": third_person(lemma)}
        regular["gerund"] = re.sub("([^e])e$", r"\1", lemma) + "ing"
        features = "VerbForm=Fin" if form in ("past", "third", "present") else "_"
        return word(self.forms.get((lemma, form)) or regular.get(form, lemma), "VERB", features, lemma)
