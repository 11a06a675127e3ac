"""Corpora as typed sentences whose words know which others they may link to."""

from __future__ import annotations

import json
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

ROOT = -1
"""The parent of the word that gives a sentence its target."""


@dataclass(frozen=True, slots=True)
class Word:
    form: str
    type: str
    parents: frozenset[int]
    """The words through which a right parse joins it to the root. A CCG corpus leaves several open."""
    head: int | None = None
    """This and the rest are known where there is a dependency tree."""
    relation: str | None = None
    pos: str | None = None
    overlinks: str | None = None


@dataclass(frozen=True)
class Sentence:
    words: tuple[Word, ...]
    target: str

    def without(self, place: int) -> Sentence:
        """Drops a word that only passes a wire on, or has none."""
        dropped = self.words[place]

        def moved(index: int) -> int:
            return index - (index > place)

        def mended(word: Word) -> Word:
            parents = word.parents - {place} | dropped.parents if place in word.parents else word.parents
            head = None if word.head in (None, place) else moved(word.head or 0)
            return replace(word, head=head, parents=frozenset(map(moved, parents)))

        return Sentence(tuple(mended(word) for at, word in enumerate(self.words) if at != place), self.target)

    def with_modifier(self, place: int, modifier: str, noun: str) -> Sentence:
        """Puts two words in place of one of the type `n`."""
        words = [
            replace(word, head=None, parents=frozenset(parent + (parent > place) for parent in word.parents))
            for word in self.words
        ]
        first = Word(modifier, "n n.l", words[place].parents)
        words[place : place + 1] = [first, Word(noun, "n", frozenset([place]))]
        return Sentence(tuple(words), self.target)


def underlink(*arguments: str | Path) -> list[Any]:
    command = [sys.executable, "-m", "underlink", *map(str, arguments)]
    done = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf8", check=False)
    if done.returncode and not done.stdout:
        raise RuntimeError(f"{command} failed")
    return [json.loads(line) for line in done.stdout.split("\n") if line]


def _parents(parse: Any) -> list[set[int]]:
    """For each word, its neighbours that are no further from the root."""
    word = [at for at, text in enumerate(parse["types"]) for simple in text.split() if simple != "1"]
    neighbours: list[set[int]] = [set() for _ in parse["types"]]
    for left, right in parse["links"]:
        neighbours[word[left]].add(word[right])
        neighbours[word[right]].add(word[left])
    linked = {end for link in parse["links"] for end in link}
    roots = {word[position] for position in range(len(word)) if position not in linked}
    parents = [{ROOT} if at in roots else set() for at in range(len(neighbours))]
    level, reached = roots, set(roots)
    while level:
        below = {other for at in level for other in neighbours[at]} - reached
        reached |= below
        for at in below:
            parents[at] = neighbours[at] & reached
        level = below
    return parents


def _word(record: Any, at: int, ty: str, parents: frozenset[int]) -> Word:
    if "treebank_heads" not in record:
        return Word(record["words"][at], ty, parents)
    head, (pos, relation) = record["treebank_heads"][at], record["categories"][at].split()
    return Word(
        record["words"][at], ty, parents, ROOT if head is None else head, relation, pos, record["overlinks"][at]
    )


def read(path: Path, *flags: str) -> list[Sentence]:
    """A treebank or tagged sentences, with the links of all their best parses. Those with no parse are left out."""
    records = [record for record in underlink("convert", path, *flags) if record["planar"]]
    tagged = path.with_suffix(".tagged.jsonl")
    keys = "words", "types", "target", "link_weights"
    tagged.write_text("".join(json.dumps({k: record[k] for k in keys if k in record}) + "\n" for record in records))
    results = underlink("parse", "-i", tagged, "-k", "16" if path.suffix == ".jsonl" else "1", "--format", "json")
    sentences = []
    for record, result in zip(records, results, strict=True):
        parses = result.get("parses")
        if not parses:
            continue
        best = [_parents(parse) for parse in parses if parse["log_weight"] > parses[0]["log_weight"] - 1e-6]
        parents = [frozenset().union(*choices) for choices in zip(*best, strict=True)]
        words = (_word(record, at, ty, parents[at]) for at, ty in enumerate(parses[0]["types"]))
        sentences.append(Sentence(tuple(words), parses[0]["target"]))
    return sentences
