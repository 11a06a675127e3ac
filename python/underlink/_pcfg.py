"""A PCFG with every binary rule, as a backend for neural models. `underlink.arrays` exports it."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from underlink import _native
from underlink._parsing import _threads, _whole
from underlink.errors import InputError

Floats = NDArray[np.float64]


def _scores(values: ArrayLike) -> Floats:
    """A mask such as `finfo(float64).min` forbids, as `-inf` does."""
    array = np.asarray(values, np.float64)
    return np.where(array < -1e100, -np.inf, array)


def _lengths(lengths: ArrayLike | None, size: int, words: int) -> list[int]:
    counts = np.full(size, words) if lengths is None else np.asarray(lengths)
    if counts.shape != (size,) or not np.isin(counts, np.arange(words + 1)).all():
        raise InputError(f"lengths must be {size} whole numbers from 0 to {words}")
    return [int(count) for count in counts]


def _unpadded(arrays: Sequence[Floats], row: int, words: int) -> tuple[Floats, ...]:
    """Views of one sentence's terms, rules, roots and spans."""
    terms, rules, roots, spans = arrays
    return terms[row, :words], rules[row], roots[row], spans[row, :words, :words]


class PcfgBest(NamedTuple):
    """The best tree of each sentence."""

    log_weights: Floats
    """`-inf` with no tree."""
    trees: list[list[tuple[int, int, int]]]
    """Each node in preorder: its first word, one past its last, and its symbol. Preterminals follow nonterminals."""


class PcfgTrees(NamedTuple):
    """Several trees of each sentence."""

    log_weights: Floats
    """batch × the number asked for; `-inf` where a sentence has no more trees."""
    trees: list[list[list[tuple[int, int, int]]]]
    """For each sentence the trees that it has, each as in `PcfgBest`."""


class PcfgMarginals(NamedTuple):
    """The log partitions and expected counts, which are 0 for padding and with no tree."""

    log_partition: Floats
    terms: Floats
    rules: Floats
    roots: Floats
    spans: Floats
    """batch × first word × last word × nonterminals."""


class PcfgBackend:
    """Parses batches of log scores that are shaped as for torch-struct's `SentCFG`, on all cores.

    With N nonterminals and T preterminals, `terms` is batch × words × T, `rules` is batch × N × (N + T) × (N + T), and
    `roots` is batch × N. A tree has at least two words. `max_memory` and `timeout` are for one sentence.

    `span_scores` is batch × first word × last word × N, or has no last axis if all nonterminals score alike. A tree
    gains the score of each of its nodes, so `-inf` forbids a bracket. Only spans of two words or more are read.
    """

    def __init__(
        self,
        nonterminals: int,
        preterminals: int,
        *,
        threads: int | None = None,
        max_memory: int | None = None,
        timeout: float | None = None,
    ) -> None:
        self._sizes, self._limits = (nonterminals, preterminals), (_threads(threads), max_memory, timeout)
        self._native = _native.Pcfg(nonterminals, preterminals)

    def log_partition(
        self,
        terms: ArrayLike,
        rules: ArrayLike,
        roots: ArrayLike,
        lengths: ArrayLike | None = None,
        span_scores: ArrayLike | None = None,
    ) -> Floats:
        """The log of the summed weight of each sentence's trees."""
        return np.array(self._native.log_partition(self._batch(terms, rules, roots, lengths, span_scores)), np.float64)

    def best(
        self,
        terms: ArrayLike,
        rules: ArrayLike,
        roots: ArrayLike,
        lengths: ArrayLike | None = None,
        span_scores: ArrayLike | None = None,
    ) -> PcfgBest:
        """The exact best trees."""
        found = self.k_best(terms, rules, roots, lengths, span_scores, k=1)
        return PcfgBest(found.log_weights[:, 0], [trees[0] if trees else [] for trees in found.trees])

    def k_best(
        self,
        terms: ArrayLike,
        rules: ArrayLike,
        roots: ArrayLike,
        lengths: ArrayLike | None = None,
        span_scores: ArrayLike | None = None,
        *,
        k: int,
    ) -> PcfgTrees:
        """The exact `k` best trees of each sentence, best first, or all that it has."""
        return self._trees(self._batch(terms, rules, roots, lengths, span_scores), _whole("k", k), None)

    def sample(
        self,
        terms: ArrayLike,
        rules: ArrayLike,
        roots: ArrayLike,
        lengths: ArrayLike | None = None,
        span_scores: ArrayLike | None = None,
        *,
        draws: int = 1,
        seed: int | None = None,
    ) -> PcfgTrees:
        """Independent draws for each sentence, in proportion to weight. With no `seed`, each call draws afresh."""
        seed = secrets.randbits(64) if seed is None else _whole("seed", seed)
        return self._trees(self._batch(terms, rules, roots, lengths, span_scores), _whole("draws", draws), seed)

    def marginals(
        self,
        terms: ArrayLike,
        rules: ArrayLike,
        roots: ArrayLike,
        lengths: ArrayLike | None = None,
        span_scores: ArrayLike | None = None,
    ) -> PcfgMarginals:
        """The log partitions, their derivatives, and the probability of each labelled span."""
        tallies = self._native.marginals(self._batch(terms, rules, roots, lengths, span_scores))
        return self._padded(tallies, np.shape(terms)[1])

    def marginal_slopes(
        self,
        terms: ArrayLike,
        rules: ArrayLike,
        roots: ArrayLike,
        lengths: ArrayLike | None = None,
        span_scores: ArrayLike | None = None,
        *,
        directions: Sequence[ArrayLike],
    ) -> PcfgMarginals:
        """The log partitions, and how the marginals change as the scores move: a Hessian-vector product.

        `directions` are those of the terms, rules, roots and perhaps spans, shaped as their scores.
        """
        batch = self._batch(terms, rules, roots, lengths, span_scores)
        rates = [np.asarray(direction, np.float64) for direction in directions]
        if len(rates) not in (3, 4) or rates[0].shape != np.shape(terms):
            raise InputError("directions must be shaped as terms, rules, roots and perhaps span_scores are")
        return self._padded(self._native.slopes(batch, self._rows(lengths, *rates)), np.shape(terms)[1])

    def _trees(self, batch: _native._Rows, most: int, seed: int | None) -> PcfgTrees:
        rows = self._native.trees(batch, most, seed)
        log_weights = np.full((len(rows), most), -np.inf)
        for padded, row in zip(log_weights, rows, strict=True):
            padded[: len(row)] = [log_weight for log_weight, _ in row]
        return PcfgTrees(log_weights, [[tree for _, tree in row] for row in rows])

    def _padded(self, tallies: list[tuple[float, list[bytearray]]], words: int) -> PcfgMarginals:
        found = PcfgMarginals(np.zeros(len(tallies)), *map(np.zeros, self._shapes(len(tallies), words)))
        for row, (total, arrays) in enumerate(tallies):
            by_term, by_rule, by_root, by_span = map(np.frombuffer, arrays)
            n = len(by_term) // self._sizes[1]
            found.log_partition[row] = total
            for part, values in zip(_unpadded(found[1:], row, n), (by_term, by_rule, by_root, by_span), strict=True):
                part[...] = values.reshape(part.shape)
        return found

    def _shapes(self, size: int, words: int) -> list[tuple[int, ...]]:
        """Of terms, rules, roots and spans."""
        inner, outer = self._sizes
        symbols = inner + outer
        return [(size, words, outer), (size, inner, symbols, symbols), (size, inner), (size, words, words, inner)]

    def _batch(
        self, terms: ArrayLike, rules: ArrayLike, roots: ArrayLike, lengths: ArrayLike | None, spans: ArrayLike | None
    ) -> _native._Rows:
        scores = [terms, rules, roots] + ([] if spans is None else [spans])
        return self._rows(lengths, *map(_scores, scores)), *self._limits

    def _rows(self, lengths: ArrayLike | None, *arrays: Floats) -> list[list[bytes]]:
        """Each sentence's part of the terms, rules, roots and spans. Where spans are not given, their part is empty."""
        size, words, *_ = *arrays[0].shape, 0, 0
        *wanted, labelled = self._shapes(size, words)
        if (shapes := [array.shape for array in arrays[:3]]) != wanted:
            raise InputError(f"terms, rules and roots must have the shapes {wanted}, not {shapes}")
        if len(arrays) == 3:
            spans = np.empty((size, 0, 0))
        elif arrays[3].shape in (labelled, labelled[:3], (*labelled[:3], 1)):
            spans = np.broadcast_to(arrays[3] if arrays[3].ndim == 4 else arrays[3][..., None], labelled)
        else:
            raise InputError(f"span_scores must have the shape {labelled} or {labelled[:3]}, not {arrays[3].shape}")
        counts = enumerate(_lengths(lengths, size, words))
        return [[part.tobytes() for part in _unpadded([*arrays[:3], spans], row, n)] for row, n in counts]

    def __getstate__(self) -> tuple[Any, ...]:
        return self._sizes, self._limits

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._sizes, self._limits = state
        self._native = _native.Pcfg(*self._sizes)
