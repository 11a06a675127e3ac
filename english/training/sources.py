"""Writes the corpora that both models learn from, without any held-out sentence. What is there already is kept."""

import argparse
import json
import random
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from training import corpus, treebank
from training.constructions import Maker
from training.teacher import Teacher
from training.treebank import Node, Tree
from training.variation import bare_clauses
from underlink import split_sentences, tokenize

MADE, BARE, LONGEST = 24000, 6000, 70
CLITIC = re.compile("n['’]t|['’](s|re|ve|ll|d|m)", re.IGNORECASE)
PREFIXES = re.compile("(e|non|anti|co|pre|re|semi|ex|mid|post|pro|multi|sub|inter|de|un)-", re.IGNORECASE)
"""EWT parts a word at its hyphens, but not after these."""


def spelling(text: str) -> str:
    """What two writings of one sentence share."""
    return re.sub(r"[\W_]", "", text.lower())


def held_out(paths: Iterable[Path]) -> set[str]:
    """The spellings of the sentences of CoNLL-U files, CCG columns, JSON lines, or tables with one on each line."""
    texts: list[str] = []
    for path in paths:
        text = treebank.text_of(path)
        if ".conllu" in path.name:
            texts += re.findall(r"^# text = (.*)", text, re.MULTILINE)
        elif ".conll" in path.name:
            texts += [" ".join(re.findall(r"^(\S+)\t", block, re.MULTILINE)) for block in text.split("\n\n")]
        elif ".jsonl" in path.name:
            texts += [" ".join(json.loads(line)["words"]) for line in text.splitlines()]
        else:
            texts += [re.sub(r"^\d\s+", "", line).split("\t")[0] for line in text.splitlines()]
    return {spelling(text) for text in texts}


def _unlabelled(tokens: list[str]) -> Tree:
    """In EWT's tokens."""
    tree: Tree = []
    for token in tokens:
        is_compound = re.fullmatch("[A-Za-z]+(-[A-Za-z]+)+", token) and not PREFIXES.match(token)
        if tree and CLITIC.fullmatch(token):
            tree[-1].space_after = False
        tree += [Node(part, space_after=False) for part in (re.split("(-)", token) if is_compound else [token])]
        tree[-1].space_after = True
    return tree


def _plain_text(options: argparse.Namespace) -> list[Tree]:
    lines = re.sub(r"’ (s|t|re|ve|ll|d|m)\b", r"’\1", treebank.text_of(options.tokenized)).splitlines()
    sentences = [line.split() for line in lines] + [*map(tokenize, split_sentences(treebank.text_of(options.prose)))]
    return [_unlabelled(list(tokens)) for tokens in dict.fromkeys(map(tuple, sentences)) if 2 < len(tokens) <= LONGEST]


def _as_lambeq(record: Any) -> Any:
    """The PMB raises reflexives, and gives wires to quotation marks, stops and a tag question's comma."""
    words, types = record["words"], list(record["types"])
    is_tagged = any(
        word == "," and "s:q" in category for word, category in zip(words, record["categories"], strict=True)
    )
    for at, word in enumerate(words):
        if re.fullmatch('["“”.?!]', word):
            types[at] = "1"
        elif re.search("sel(f|ves)$|~other$", word) and record["categories"][at].endswith("/np)"):
            types[at] = "n"
    return None if is_tagged else {"words": words, "types": types, "target": record["target"]}


def prepare(options: argparse.Namespace) -> None:
    work, known = options.work, held_out(options.held_out)

    def trees(name: str, make: Callable[[], list[Tree]]) -> None:
        if not (work / name).exists():
            unseen = (tree for tree in make() if spelling("".join(node.form for node in tree)) not in known)
            treebank.write(work / name, unseen)

    def records(name: str, tagged: list[Any]) -> None:
        unseen = (record for record in tagged if record and spelling("".join(record["words"])) not in known)
        (work / name).write_text("".join(json.dumps(record) + "\n" for record in unseen))

    def taught() -> list[Tree]:
        teacher = Teacher(web)
        teacher.learn(web, work / "teacher.pt")
        labelled: list[Tree] = teacher.label(_plain_text(options))
        return labelled

    def made() -> list[Tree]:
        maker = Maker(web, random.Random(options.seed))
        return [maker.sentence() for _ in range(MADE)]

    trees("web.conllu", lambda: treebank.read(options.ewt))
    web = treebank.read(work / "web.conllu")
    trees("questions.conllu", lambda: treebank.read(options.atis))
    trees("made.conllu", made)
    trees("taught.conllu", taught)
    converted = corpus.underlink("convert", options.pmb, "--plain-nouns")
    records("short.jsonl", [_as_lambeq(record) for record in converted if record["planar"]])
    records("bare.jsonl", bare_clauses(web, BARE, random.Random(options.seed)))
