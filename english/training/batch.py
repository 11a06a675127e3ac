"""Sentences as tensors."""

import random
import re
from collections import Counter
from collections.abc import Iterable
from functools import cache

import torch
from torch.nn.utils.rnn import pad_sequence

from training.corpus import ROOT, Sentence
from training.pieces import MASK, START, Vocabulary, casing

IGNORED = -100
WINDOW = 160
"""The most pieces that the encoder reads at once."""


def _numbered(names: Iterable[str | None], least: int) -> dict[str, int]:
    common = [name for name, count in Counter(names).most_common() if name and count >= least]
    return {name: at for at, name in enumerate(common)}


@cache
def kind(overlinks: str) -> str:
    """What overlinks share with those of other types: their arcs, without the wires that only pass something on.

    `crates/tagger/src/train/labels.rs` does the same.
    """
    arcs = re.findall(r"(\S+)\((\w+),(\w+)\)", overlinks)
    used = {"_"} | {end for _, *ends in arcs for end in ends}
    wires = [name for name in overlinks.split() if name in used]
    number = {name: at for at, name in enumerate(dict.fromkeys(["_", *wires]))}
    ends = [(name if name in ("flat", "ref") else "", number[head], number[own]) for name, head, own in arcs]
    return str(([number[name] for name in wires], ends))


class Labels:
    """What the network tells apart. Rarer things are left out of the loss."""

    def __init__(self, sentences: list[Sentence]) -> None:
        words = [word for sentence in sentences for word in sentence.words]
        self.types = _numbered((word.type for word in words), 3)
        self.relations = _numbered((word.relation for word in words if word.head != ROOT), 5)
        self.classes = _numbered((word.pos for word in words), 5)
        # For each type, the commonest overlinks of each kind.
        self.overlinks: list[dict[str, str]] = [{} for _ in self.types]
        for (ty, overlinks), count in Counter((word.type, word.overlinks) for word in words).most_common():
            if overlinks and ty in self.types and (count > 1 or not self.overlinks[self.types[ty]]):
                self.overlinks[self.types[ty]].setdefault(kind(overlinks), overlinks)
        self.kinds = _numbered((name for own in self.overlinks if len(own) > 1 for name in own), 1)
        self.kinds_of = torch.tensor([[name in own for name in self.kinds] for own in self.overlinks])
        self.targets = _numbered((sentence.target for sentence in sentences), 5)


class Batch:
    """Pieces and words lie end to end. Masks say where they go in tensors with a row for each sentence."""

    def __init__(self, sentences: list[Sentence], vocabulary: Vocabulary, labels: Labels, masking: float) -> None:
        self.sentences = sentences
        words = [word for sentence in sentences for word in sentence.words]
        rows: list[tuple[int, int, int, int]] = []
        piece_counts, owner = [], 0
        for sentence in sentences:
            start = len(rows)
            rows.append((START, 0, 0, len(words)))
            for word in sentence.words:
                is_masked = random.random() < masking and len(sentence.words) > 5
                for at, piece in enumerate(vocabulary.split(word.form)):
                    shape = 2 * casing(word.form) + (at > 0)
                    rows.append((MASK if is_masked else piece, shape, len(rows) - start, owner))
                owner += 1
            piece_counts.append(len(rows) - start)
        self.pieces, self.shapes, self.positions, self.owners = torch.tensor(rows).T
        self.lengths = torch.tensor([len(sentence.words) for sentence in sentences])
        self.piece_mask = pad_sequence([torch.ones(n, dtype=torch.bool) for n in piece_counts], batch_first=True)
        self.word_mask = torch.arange(int(self.lengths.max())) < self.lengths[:, None]

        longest = self.word_mask.shape[1]
        self.types = torch.tensor([labels.types.get(word.type, IGNORED) for word in words])
        self.relations = torch.tensor([labels.relations.get(word.relation or "", IGNORED) for word in words])
        self.classes = torch.tensor([labels.classes.get(word.pos or "", IGNORED) for word in words])
        kinds = torch.tensor([labels.kinds.get(kind(word.overlinks or ""), IGNORED) for word in words])
        self.possible_kinds = labels.kinds_of[self.types.clamp(min=0)] & (self.types != IGNORED)[:, None]
        is_known = self.possible_kinds.gather(1, kinds.clamp(min=0)[:, None])[:, 0]
        self.kinds = kinds.masked_fill(~is_known, IGNORED)
        self.targets = torch.tensor([labels.targets.get(sentence.target, IGNORED) for sentence in sentences])
        heads = [IGNORED if word.head is None else longest if word.head == ROOT else word.head for word in words]
        self.heads = torch.tensor(heads)
        self.relations[(self.heads == IGNORED) | (self.heads == longest)] = IGNORED
        # A parent is a word, or else one of the targets.
        self.parents = torch.zeros(len(sentences), longest, longest + len(labels.targets), dtype=torch.bool)
        right = [
            (row, at, longest + labels.targets[sentence.target] if parent == ROOT else parent)
            for row, sentence in enumerate(sentences)
            for at, word in enumerate(sentence.words)
            for parent in word.parents
            if parent != ROOT or sentence.target in labels.targets
        ]
        self.parents[tuple(torch.tensor(right, dtype=torch.long).reshape(-1, 3).T)] = True


def group(sentences: list[Sentence], vocabulary: Vocabulary, size: int, rng: random.Random) -> list[list[Sentence]]:
    """Shuffled groups of about `size` words, in sentences of roughly one length."""
    fitting = [s for s in sentences if sum(len(vocabulary.split(word.form)) for word in s.words) < WINDOW]
    groups: list[list[Sentence]] = [[]]
    words = 0
    for sentence in sorted(fitting, key=lambda sentence: (len(sentence.words) + 2) * rng.uniform(0.7, 1.3)):
        if words >= size:
            groups.append([])
            words = 0
        groups[-1].append(sentence)
        words += len(sentence.words) + 1
    rng.shuffle(groups)
    return groups
