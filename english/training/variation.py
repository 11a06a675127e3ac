"""What people write and treebanks lack: other capitals, no last stop, no articles, and QNLP's bare clauses."""

import random
import re
from collections import Counter
from dataclasses import replace
from typing import Any

from training.corpus import Sentence
from training.phrases import third_person
from training.treebank import Tree

ARTICLES = {"a", "an", "the"}
COPULAS = {"be", "is", "are", "am", "was", "were", "been", "being", "'s", "'re", "'m", "not", "n't"}
NOUN, MODIFIER, TRANSITIVE = "n", "n n.l", "n.r s n.l"


def _without_articles(sentence: Sentence) -> Sentence:
    """A noun after a copula keeps its article, lest it look like an adjective."""
    for place in reversed(range(len(sentence.words) - 1)):
        word = sentence.words[place]
        follows_copula = place > 0 and sentence.words[place - 1].form.lower() in COPULAS
        if word.form.lower() in ARTICLES and word.type == MODIFIER and not follows_copula:
            sentence = sentence.without(place)
    return sentence


def _with_names_apart(sentence: Sentence) -> Sentence:
    """The PMB joins the words of a name with `~`."""
    place = 0
    while place < len(sentence.words):
        first, _, rest = sentence.words[place].form.partition("~")
        if first and rest and sentence.words[place].type == NOUN:
            sentence = sentence.with_modifier(place, first, rest)
        place += 1
    return sentence


def _title(form: str) -> str:
    return form if "'" in form[:2] else form[:1].upper() + form[1:]


def vary(sentence: Sentence, rng: random.Random) -> Sentence:
    """Mostly the sentence as it is."""
    style = rng.random()
    is_headline = style < 0.04 and len(sentence.words) < 16
    if rng.random() < 0.5:
        sentence = _with_names_apart(sentence)
    if rng.random() < (0.7 if is_headline else 0.04):
        sentence = _without_articles(sentence)
    if rng.random() < (0.9 if is_headline else 0.12) and len(sentence.words) > 1 and sentence.words[-1].type == "1":
        sentence = sentence.without(len(sentence.words) - 1)
    recase = _title if is_headline else str.upper if style > 0.985 else str.lower if style > 0.92 else str
    return replace(sentence, words=tuple(replace(word, form=recase(word.form)) for word in sentence.words))


def bare_clauses(treebank: list[Tree], count: int, rng: random.Random) -> list[Any]:
    """Tagged sentences such as "old farmer grows rice" and "crop that farmer grows", from a treebank's words."""
    pools: dict[str, Counter[str]] = {role: Counter() for role in ("subject", "object", "adjective", "verb")}
    roles = {("NOUN", "nsubj"): "subject", ("NOUN", "obj"): "object", ("ADJ", "amod"): "adjective"}
    for word in (node for tree in treebank for node in tree):
        role, is_plural = roles.get((word.pos, word.relation)), word.form.endswith("s") and not word.form.endswith("ss")
        if role and re.fullmatch("[a-z]{3,}", word.form) and not (is_plural and role == "subject"):
            pools[role][word.form] += 1
        if (
            word.relation == "obj"
            and word.head
            and word.head.pos == "VERB"
            and re.fullmatch("[a-z]{3,}", word.head.lemma)
        ):
            pools["verb"][word.head.lemma] += 1
    choices = {role: (list(pool), [n**0.4 for n in pool.values()]) for role, pool in pools.items()}

    def pick(role: str) -> str:
        return rng.choices(*choices[role])[0]

    def phrase(role: str, modified: float) -> list[tuple[str, str]]:
        adjectives = [(pick("adjective"), MODIFIER)] if rng.random() < modified else []
        return [*adjectives, (pick(role), NOUN)]

    def clause() -> Any:
        shape, verb = rng.random(), pick("verb")
        is_sentence = shape < 0.75
        modified = 0.4 if is_sentence else 0.1
        subject, thing = phrase("subject", modified), phrase("object", modified)
        action = (third_person(verb) if is_sentence or rng.random() < 0.5 else verb, TRANSITIVE)
        if is_sentence:
            words = [*subject, action, *thing]
        elif shape < 0.87:
            words = [*subject, ("that", "n.r n s.l n"), action, *thing]
        else:
            words = [*thing, ("that", "n.r n n.l.l s.l"), *subject, action]
        forms, types = zip(*words, *[(".", "1")] * (rng.random() < 0.4), strict=True)
        return {"words": forms, "types": types, "target": "s" if is_sentence else "n"}

    return [clause() for _ in range(count)]
