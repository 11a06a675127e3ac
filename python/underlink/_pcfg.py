"""A PCFG with every binary rule, as a backend for neural models. `underlink.arrays` exports it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from underlink import _native
from underlink._parsing import _threads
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


class PcfgBest(NamedTuple):
    """The best tree of each sentence."""

    log_weights: Floats
    """`-inf` with no tree."""
    trees: list[list[tuple[int, int, int]]]
    """Each node in preorder: its first word, one past its last, and its symbol. Preterminals follow nonterminals."""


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
        self, terms: ArrayLike, rules: ArrayLike, roots: ArrayLike, lengths: ArrayLike | None = None
    ) -> Floats:
        """The log of the summed weight of each sentence's trees."""
        return np.array(self._native.log_partition(self._batch(terms, rules, roots, lengths)), np.float64)

    def best(self, terms: ArrayLike, rules: ArrayLike, roots: ArrayLike, lengths: ArrayLike | None = None) -> PcfgBest:
        """The exact best trees."""
        trees = [tree or (-np.inf, []) for tree in self._native.best(self._batch(terms, rules, roots, lengths))]
        return PcfgBest(np.array([tree[0] for tree in trees], np.float64), [tree[1] for tree in trees])

    def marginals(
        self, terms: ArrayLike, rules: ArrayLike, roots: ArrayLike, lengths: ArrayLike | None = None
    ) -> PcfgMarginals:
        """The log partitions, their derivatives, and the probability of each labelled span."""
        batch = self._batch(terms, rules, roots, lengths)
        (size, words, _), (inner, outer) = np.shape(terms), self._sizes
        shapes = (size,), np.shape(terms), np.shape(rules), (size, inner), (size, words, words, inner)
        found = PcfgMarginals(*map(np.zeros, shapes))
        for row, ((total, arrays), n) in enumerate(zip(self._native.marginals(batch), batch[1], strict=True)):
            by_term, by_rule, by_root, by_span = map(np.frombuffer, arrays)
            found.log_partition[row], found.roots[row] = total, by_root
            found.terms[row, :n], found.rules[row] = by_term.reshape(n, outer), by_rule.reshape(shapes[2][1:])
            found.spans[row, :n, :n] = by_span.reshape(n, n, inner)
        return found

    def _batch(self, terms: ArrayLike, rules: ArrayLike, roots: ArrayLike, lengths: ArrayLike | None) -> _native._Rows:
        arrays, (inner, outer) = [_scores(array) for array in (terms, rules, roots)], self._sizes
        size, words, *_ = *arrays[0].shape, 0, 0
        wanted = [(size, words, outer), (size, inner, inner + outer, inner + outer), (size, inner)]
        if (shapes := [array.shape for array in arrays]) != wanted:
            raise InputError(f"terms, rules and roots must have the shapes {wanted}, not {shapes}")
        return tuple(array.tobytes() for array in arrays), _lengths(lengths, size, words), *self._limits

    def __getstate__(self) -> tuple[Any, ...]:
        return self._sizes, self._limits

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._sizes, self._limits = state
        self._native = _native.Pcfg(*self._sizes)
