"""Corpora as typed sentences whose words know which others they may link to."""

from __future__ import annotations

import gzip
import json
import re
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

ROOT = -1
"""The parent of the word that gives a sentence its target."""


@dataclass(frozen=True)
class Word:
    form: str
    type: str
    category: str | None
    """As the corpus labels it."""
    head: int | None
    """In the dependency tree, if there is one."""
    parents: frozenset[int]
    """The words through which a right parse joins it to the root. A CCG corpus leaves several open."""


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
        first = Word(modifier, "n n.l", None, None, words[place].parents)
        words[place : place + 1] = [first, Word(noun, "n", None, None, frozenset([place]))]
        return Sentence(tuple(words), self.target)


def spelling(text: str) -> str:
    """What two writings of one sentence share."""
    return re.sub(r"[\W_]", "", text.lower())


def held_out(paths: Iterable[Path]) -> set[str]:
    """The spellings of the sentences of CoNLL-U files, CCG columns, or tables with a sentence on each line."""
    texts: list[str] = []
    for path in paths:
        text = (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()
        if ".conllu" in path.name:
            texts += re.findall(r"^# text = (.*)", text, re.MULTILINE)
        elif ".conll" in path.name:
            texts += [" ".join(re.findall(r"^(\S+)\t", block, re.MULTILINE)) for block in text.split("\n\n")]
        else:
            texts += [re.sub(r"^\d\s+", "", line).split("\t")[0] for line in text.splitlines()]
    return {spelling(text) for text in texts}


def _underlink(*arguments: str | Path) -> list[Any]:
    command = [sys.executable, "-m", "underlink", *map(str, arguments)]
    done = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf8", check=False)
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


def analyse(records: list[Any], scratch: Path) -> list[Sentence]:
    """Tagged sentences with the links of all their best parses. Those with no parse are left out."""
    path = scratch / "tagged.jsonl"
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    results = _underlink("parse", "-i", path, "-k", "16", "--format", "json")
    sentences = []
    for record, result in zip(records, results, strict=True):
        parses = result.get("parses")
        if not parses:
            continue
        best = [_parents(parse) for parse in parses if parse["log_weight"] > parses[0]["log_weight"] - 1e-6]
        parents = [frozenset().union(*choices) for choices in zip(*best, strict=True)]
        absent = [None] * len(parents)
        heads = [ROOT if head is None else head for head in record.get("treebank_heads", [])] or absent
        columns = record["words"], parses[0]["types"], record.get("categories", absent), heads, parents
        sentences.append(Sentence(tuple(Word(*row) for row in zip(*columns, strict=True)), parses[0]["target"]))
    return sentences


def read(path: Path, scratch: Path, *flags: str) -> list[Sentence]:
    """A corpus, converted by `underlink convert`."""
    return analyse([record for record in _underlink("convert", path, *flags) if record["planar"]], scratch)
