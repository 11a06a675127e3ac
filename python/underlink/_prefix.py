"""Parsing from left to right."""

from __future__ import annotations

import json
from array import array
from collections.abc import Iterable
from typing import Any

from underlink import _history, _native
from underlink._grammar import Grammar
from underlink._parsing import _grammar, _job


class _Start:
    """The state after some text, and how to make it again. States that are pickled together share it still."""

    def __init__(self, text: str, grammar: Grammar | None, options: dict[str, Any]) -> None:
        self.recipe = text, grammar, options
        self.state = _job(grammar, options).prefix(text)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Start, self.recipe


class Prefix:
    """A parser that has read some words. It never changes, so a beam may hold it many times at no cost. It pickles."""

    __slots__ = ("_history", "_start", "_state")

    def __init__(self, state: _native.Prefix, start: _Start, history: _history.History) -> None:
        self._state, self._start, self._history = state, start, history

    def advance(self, word: str) -> Prefix:
        """The state after one more word, taken exactly as it is. If it cannot follow, that state is false."""
        return Prefix(self._state.advance(word), self._start, (self._history, word))

    @property
    def log_prefix(self) -> float:
        """The log of the summed weight of all sentences that start so: `-inf` with none, and `inf` if it diverges."""
        return self._state.log_prefix

    @property
    def log_inside(self) -> float:
        """The log of the summed weight of these words as a whole sentence."""
        return self._state.log_inside

    @property
    def log_unknown(self) -> float:
        """The `log_prefix` that any one word which the grammar does not list would give."""
        return self._state.log_unknown

    @property
    def why(self) -> dict[str, Any] | None:
        """If no sentence starts so: the `unknown` words, as in `Result.why`."""
        why: dict[str, Any] | None = json.loads(self._state.why or "null")
        return why

    def next(self, k: int | None = None) -> dict[str, float]:
        """The listed words that can follow, or the first `k`, heaviest first, with the `log_prefix` of each."""
        return dict(self._state.next(k))

    def vocabulary(self) -> list[str]:
        """The words that the grammar lists, in alphabetical order. They are the same in every state."""
        return self._state.vocabulary()

    def log_weights(self) -> array[float]:
        """The `log_prefix` that each word of `vocabulary()` would give. With many words, far faster than `next`."""
        return array("d", self._state.log_weights())

    def log_next(self, word: str) -> float:
        """The `log_prefix` that `word` would give, at far less cost than advancing."""
        return self._state.log_next(word)

    def __bool__(self) -> bool:
        return self.log_prefix > float("-inf")

    def __copy__(self) -> Prefix:
        return self

    def __deepcopy__(self, memo: object) -> Prefix:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _replay, (self._start, _history.items(self._history))

    def __repr__(self) -> str:
        return f"<underlink.Prefix: {self._state.length} words, log_prefix={self.log_prefix}>"


def _replay(start: _Start, words: Iterable[str]) -> Prefix:
    state = Prefix(start.state, start, None)
    for word in words:
        state = state.advance(word)
    return state


def prefix(
    words: str | Iterable[str],
    grammar: Grammar | Any,
    *,
    target: str | None = None,
    tokenized: bool = False,
    max_memory: int | None = None,
    timeout: float | None = None,
) -> Prefix:
    """The state after some text or words, under a CFG or pregroup dictionary. The budget holds for each step.

    This prepares the grammar, so call it once, and go on with `advance`.
    """
    options = {"target": target, "tokenized": tokenized, "max_memory": max_memory, "timeout": timeout}
    text, later = (words, ()) if isinstance(words, str) else ("", words)
    return _replay(_Start(text, None if grammar is None else _grammar(grammar), options), later)
