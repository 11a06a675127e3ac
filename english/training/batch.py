"""Sentences as tensors."""

import random
from collections import Counter
from collections.abc import Iterable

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


class Labels:
    """What the network tells apart. Rarer things are left out of the loss."""

    def __init__(self, sentences: list[Sentence]) -> None:
        words = [word for sentence in sentences for word in sentence.words]
        self.types = _numbered((word.type for word in words), 3)
        self.categories = _numbered((word.category for word in words), 5)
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
        self.categories = torch.tensor([labels.categories.get(word.category or "", IGNORED) for word in words])
        self.targets = torch.tensor([labels.targets.get(sentence.target, IGNORED) for sentence in sentences])
        heads = [IGNORED if word.head is None else longest if word.head == ROOT else word.head for word in words]
        self.heads = torch.tensor(heads)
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
