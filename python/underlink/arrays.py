"""The parser as a backend for neural models: NumPy arrays of log scores in, and arrays out."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from underlink import _native
from underlink._grammar import Grammar, _spelt
from underlink._parsing import _threads
from underlink._pcfg import PcfgBackend, PcfgBest, PcfgMarginals, PcfgTrees, _lengths, _scores
from underlink.errors import InputError

__all__ = ["Backend", "Best", "Marginals", "PcfgBackend", "PcfgBest", "PcfgMarginals", "PcfgTrees"]


class Best(NamedTuple):
    """The best parse of each sentence."""

    log_weights: NDArray[np.float64]
    """`-inf` with no parse."""
    types: NDArray[np.int64]
    """batch × words: indices into the backend's types; -1 for padding and with no parse."""
    links: list[list[tuple[int, int]]]
    """Positions in the chosen types laid end to end, with inner links first."""
    targets: list[str | None]


class Marginals(NamedTuple):
    """The log partitions and their derivatives, which are 0 for padding and with no parse."""

    log_partition: NDArray[np.float64]
    types: NDArray[np.float64]
    """batch × words × types."""
    links: NDArray[np.float64]
    """batch × words × words: the expected number of links between words i <= j."""


class Backend:
    """Parses batches in which every word has a log score for each of `types`, on all cores.

    `scores` is batch × words × types, with `-inf` to forbid a type. `lengths` has each sentence's number of words, and
    what lies beyond is not read. `link_scores` is batch × words × words, and `[b, i, j]` with i < j is added for each
    link between words i and j. `max_memory` and `timeout` are for one sentence.
    """

    def __init__(
        self,
        types: Iterable[str],
        *,
        target: str = "s",
        order: Iterable[tuple[str, str]] = (),
        intra_word: bool = False,
        threads: int | None = None,
        max_memory: int | None = None,
        timeout: float | None = None,
    ) -> None:
        self._settings = Grammar.from_dict({}, target=target, order=order, intra_word=intra_word)
        self._native = _native.TypeSet([_spelt(ty) for ty in types], self._settings._inner)
        self._limits = _threads(threads), max_memory, timeout

    @property
    def types(self) -> tuple[str, ...]:
        """What the last axis of the scores stands for."""
        return tuple(self._native.types)

    def best(self, scores: ArrayLike, lengths: ArrayLike | None = None, link_scores: ArrayLike | None = None) -> Best:
        """The exact best parses."""
        batch = self._batch(scores, lengths, link_scores)
        parses = [parse or (-np.inf, [], [], None) for parse in self._native.best(batch)]
        types = np.full((len(parses), batch[1]), -1, np.int64)
        for row, parse in zip(types, parses, strict=True):
            row[: len(parse[1])] = parse[1]
        return Best(np.array([p[0] for p in parses], np.float64), types, [p[2] for p in parses], [p[3] for p in parses])

    def log_partition(
        self, scores: ArrayLike, lengths: ArrayLike | None = None, link_scores: ArrayLike | None = None
    ) -> NDArray[np.float64]:
        """The log of the summed weight of each sentence's parses; `-inf` with none."""
        return np.array(self._native.log_partition(self._batch(scores, lengths, link_scores)), np.float64)

    def marginals(
        self, scores: ArrayLike, lengths: ArrayLike | None = None, link_scores: ArrayLike | None = None
    ) -> Marginals:
        """The log partitions, with the probabilities of types and links."""
        batch = self._batch(scores, lengths, link_scores)
        totals, (types, links) = self._native.marginals(batch)
        size, words = len(totals), batch[1]
        return Marginals(
            np.array(totals, np.float64),
            np.frombuffer(types).reshape(size, words, len(self.types)),
            np.frombuffer(links).reshape(size, words, words),
        )

    def marginal_slopes(
        self,
        scores: ArrayLike,
        direction: ArrayLike,
        lengths: ArrayLike | None = None,
        link_scores: ArrayLike | None = None,
        link_direction: ArrayLike | None = None,
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """How the marginals of types and links change as the scores move in a direction: a Hessian-vector product."""
        batch, by_type = self._batch(scores, lengths, link_scores), np.asarray(direction, np.float64)
        shape = len(batch[2]), batch[1], batch[1]
        by_link = np.zeros(shape) if link_direction is None else np.asarray(link_direction, np.float64)
        if by_type.shape != np.shape(scores) or by_link.shape != shape:
            raise InputError("a direction must have the shape of its scores")
        types, links = self._native.slopes(batch, by_type.tobytes(), by_link.tobytes())
        return np.frombuffer(types).reshape(by_type.shape), np.frombuffer(links).reshape(shape)

    def _batch(self, scores: ArrayLike, lengths: ArrayLike | None, link_scores: ArrayLike | None) -> _native._Batch:
        array = _scores(scores)
        if array.ndim != 3 or array.shape[2] != len(self.types):
            raise InputError(f"scores must be batch × words × {len(self.types)}, not {array.shape}")
        size, words, _ = array.shape
        links = None if link_scores is None else _scores(link_scores)
        if links is not None and links.shape != (size, words, words):
            raise InputError(f"link_scores must have the shape {(size, words, words)}, not {links.shape}")
        return (
            array.tobytes(),
            words,
            _lengths(lengths, size, words),
            None if links is None else links.tobytes(),
            *self._limits,
        )

    def __getstate__(self) -> tuple[Any, ...]:
        return self.types, self._settings, self._limits

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        types, self._settings, self._limits = state
        self._native = _native.TypeSet(types, self._settings._inner)
