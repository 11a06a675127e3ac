"""A grammar as the guide of a language model, which writes subword tokens. This needs NumPy.

>>> from underlink import Grammar
>>> state = Matcher(Grammar.from_string('root ::= "[" [0-9]+ "]"'), [b"[4", b"2]", b"x"]).advance(0)
>>> state.allowed().tolist(), state.advance(1).is_complete
([False, True, False], True)
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from underlink import _history, _native
from underlink._grammar import Grammar
from underlink._parsing import _grammar, _job
from underlink.errors import DivergesError, InputError

__all__ = ["LogitsProcessor", "Matcher", "Vocabulary"]


def _spelt(tokenizer: Any) -> list[bytes | None]:
    """The bytes of each token of a Hugging Face tokenizer."""
    backend = getattr(tokenizer, "backend_tokenizer", tokenizer)
    if hasattr(backend, "to_str"):
        tokens = _native.Vocabulary.read(backend.to_str())
    elif hasattr(tokenizer, "sp_model"):
        model = tokenizer.sp_model
        tokens = [
            bytes.fromhex(name[3:5]) if model.IsByte(model.PieceToId(name)) else name.replace("▁", " ").encode()
            for name in tokenizer.convert_ids_to_tokens(list(range(len(tokenizer))))
        ]
    else:
        raise InputError("this tokenizer has neither a backend_tokenizer nor an sp_model; give each token's bytes")
    added = getattr(tokenizer, "added_tokens_decoder", {})
    special = {*getattr(tokenizer, "all_special_ids", ()), *(number for number in added if added[number].special)}
    return [None if number in special else token for number, token in enumerate(tokens)]


def _number(token: Any, size: int) -> int:
    number = operator.index(token)
    if not 0 <= number < size:
        raise InputError(f"there is no token {number} among {size}")
    return number


class Vocabulary:
    """The tokens of a language model, prepared once for any number of grammars.

    `tokens` is a Hugging Face tokenizer, or the bytes of each token, with `None` for a special one. `eos_token_id` has
    the one or more tokens that end a text, and is by default the tokenizer's own.
    """

    tokens: tuple[bytes | None, ...]
    ends: tuple[int, ...]

    def __init__(self, tokens: Iterable[bytes | None] | Any, eos_token_id: int | Iterable[int] | None = None) -> None:
        listed = _spelt(tokens) if hasattr(tokens, "get_vocab") else list(tokens)
        if not all(token is None or isinstance(token, bytes | bytearray) for token in listed):
            raise TypeError("a vocabulary is a Hugging Face tokenizer, or a list of bytes with None for special tokens")
        ends: Any = getattr(tokens, "eos_token_id", None) if eos_token_id is None else eos_token_id
        self.ends = tuple(_number(end, len(listed)) for end in np.ravel([] if ends is None else ends))
        self.tokens = tuple(None if at in self.ends else token for at, token in enumerate(listed))
        self._inner = _native.Vocabulary(self.tokens, self.ends)

    def __len__(self) -> int:
        return len(self.tokens)

    def __reduce__(self) -> tuple[Any, ...]:
        return Vocabulary, (self.tokens, self.ends)

    def __repr__(self) -> str:
        return f"<underlink.tokens.Vocabulary: {len(self)} tokens>"


class _Start:
    """What the states of one matcher share. States that are pickled together share it still."""

    def __init__(self, grammar: Grammar, vocabulary: Vocabulary, separator: str | None, options: dict[str, Any]):
        self.recipe = grammar, vocabulary, separator, options
        self.vocabulary, self.size = vocabulary, len(vocabulary)
        self.state = _job(grammar, options).matcher(vocabulary._inner, separator)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Start, self.recipe


class Matcher:
    """A parser that has read some tokens. It never changes, so a beam may hold it many times at no cost. It pickles.

    The grammar is a CFG or a pregroup dictionary. A sentence is its terminals in UTF-8, joined by `separator`, which is
    empty for GBNF and a space otherwise. `vocabulary` is a `Vocabulary`, or what makes one with `eos_token_id`. This
    prepares both, so call it once, and go on with `advance`. The budget holds for each call.
    """

    __slots__ = ("_history", "_start", "_state")
    _history: _history.History

    def __init__(
        self,
        grammar: Grammar | Any,
        vocabulary: Vocabulary | Iterable[bytes | None] | Any,
        *,
        separator: str | None = None,
        eos_token_id: int | Iterable[int] | None = None,
        target: str | None = None,
        max_memory: int | None = None,
        timeout: float | None = None,
    ) -> None:
        if not isinstance(vocabulary, Vocabulary):
            vocabulary = Vocabulary(vocabulary, eos_token_id)
        elif eos_token_id is not None:
            vocabulary = Vocabulary(vocabulary.tokens, eos_token_id)
        options = {"target": target, "max_memory": max_memory, "timeout": timeout}
        self._start = _Start(_grammar(grammar), vocabulary, separator, options)
        self._state, self._history = self._start.state, None

    def _after(self, state: _native.Matcher, item: int | bytes) -> Matcher:
        after = object.__new__(Matcher)
        after._start, after._state, after._history = self._start, state, (self._history, item)
        return after

    def advance(self, token_id: int) -> Matcher:
        """The state after one more token. If it is not allowed, that state is false, and allows nothing."""
        token = _number(token_id, self._start.size)
        return self._after(self._state.advance(token), token)

    def read(self, text: str | bytes) -> Matcher:
        """The state after some text that need not be a token, such as the beginning of an answer in a prompt."""
        spelt = text.encode() if isinstance(text, str) else text
        return self._after(self._state.read(spelt), spelt)

    def allowed(self) -> NDArray[np.bool_]:
        """For each token, whether a sentence can still follow after it. An end of text is allowed once it is whole."""
        return np.frombuffer(self._state.allowed(), np.bool_, self._start.size)

    def bitmask(self) -> NDArray[np.int32]:
        """`allowed()` in bits, as inference servers take it: token `t` is bit `t % 32` of element `t // 32`."""
        return np.frombuffer(self._state.bitmask(), np.int32)

    def log_weights(self) -> NDArray[np.float64]:
        """The `log_prefix` that each token would give. For an end of text it is `log_inside`.

        These are weights of bytes, whichever tokens spell them. A sentence that goes on with `the` counts for the
        tokens `t`, `th` and `the` alike, so they do not sum to this state's own weight.
        """
        return np.frombuffer(self._state.log_weights(), np.float64)

    @property
    def is_complete(self) -> bool:
        """Whether the bytes so far are a sentence."""
        return self._state.is_complete

    @property
    def log_prefix(self) -> float:
        """The log of the summed weight of all sentences that start so: `-inf` with none, and `inf` if it diverges."""
        return self._state.log_prefix

    @property
    def log_inside(self) -> float:
        """The log of the summed weight of the bytes so far as a whole sentence."""
        return self._state.log_inside

    @property
    def vocabulary(self) -> Vocabulary:
        """Its tokens, which another matcher may share."""
        return self._start.vocabulary

    def __bool__(self) -> bool:
        return self.log_prefix > -math.inf

    def __copy__(self) -> Matcher:
        return self

    def __deepcopy__(self, memo: object) -> Matcher:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _replay, (self._start, _history.items(self._history))

    def __repr__(self) -> str:
        return f"<underlink.tokens.Matcher: log_prefix={self.log_prefix}, is_complete={self.is_complete}>"


def _replay(start: _Start, items: Iterable[int | bytes]) -> Matcher:
    state = object.__new__(Matcher)
    state._start, state._state, state._history = start, start.state, None
    for item in items:
        state = state.read(item) if isinstance(item, bytes) else state.advance(item)
    return state


class _Row(NamedTuple):
    """A sequence of a batch or beam, with its state and the row that was one token shorter."""

    state: Matcher
    before: _Row | None


class LogitsProcessor:
    """Keeps what `transformers` generates to the sentences of a grammar, in batches and beams.

    The sentence begins after the prompt, at the state `matcher`. With a `weight`, each token's score also gains that
    multiple of the change that it makes to the log prefix weight, so a whole sentence gains that of its own log weight.

    It follows one call of `generate` at a time. Another prompt starts it again, unless it is what the last call wrote.
    """

    def __init__(self, matcher: Matcher, weight: float = 0.0) -> None:
        if not matcher.vocabulary.ends:
            raise InputError("the vocabulary has no end of text; give Matcher an eos_token_id")
        if not matcher:
            raise InputError("no sentence can follow this state")
        if weight and matcher.log_prefix == math.inf:
            raise DivergesError("the weights of the grammar's sentences have no finite sum, so leave out weight")
        self.matcher, self.weight = matcher, weight
        self._rows: dict[bytes, _Row] = {}

    def _follow(self, tokens: NDArray[np.int64]) -> _Row | None:
        """The row of these tokens, if they go on from one of the last call."""
        before, token = tokens[:-1].tobytes(), int(tokens[-1])
        row = known = self._rows.get(before)
        if row is None:
            # An assistant's draft may be taken back.
            longer = next((other for other in self._rows if other.startswith(before)), before)
            row = self._rows.get(longer)
            for _ in range((len(longer) - len(before)) // tokens.itemsize):
                row = row and row.before
        if row is None:
            return None
        # A model may have more outputs than tokens, and no sentence has the byte 0xff.
        state = row.state.advance(token) if 0 <= token < len(row.state.vocabulary) else row.state.read(b"\xff")
        return _Row(state, row) if known or state else None

    def _gains(self, state: Matcher, gains: NDArray[np.float64]) -> None:
        """Writes what each token gains in place of `-inf`."""
        if not state:
            # The row is padding after its end, or a beam that has lost. Some score must be finite.
            gains[list(state.vocabulary.ends)] = 0
        elif self.weight:
            weights = state.log_weights()[: len(gains)]
            allowed = np.flatnonzero(weights > -math.inf)
            gains[allowed] = self.weight * (weights[allowed] - state.log_prefix)
        else:
            gains[np.flatnonzero(state.allowed()[: len(gains)])] = 0
        if gains.max() == -math.inf:
            raise InputError("no token of this vocabulary spells what the grammar needs next")

    def __call__(self, input_ids: Any, scores: Any) -> Any:
        sequences = input_ids.cpu().numpy().astype(np.int64)
        followed = [row for tokens in sequences if len(tokens) and (row := self._follow(tokens))]
        rows = followed if len(followed) == len(sequences) else [_Row(self.matcher, None)] * len(sequences)
        self._rows = {tokens.tobytes(): row for tokens, row in zip(sequences, rows, strict=True)}
        gains = np.full(tuple(scores.shape), -math.inf)
        for row, own in zip(rows, gains, strict=True):
            self._gains(row.state, own)
        return scores + scores.new_tensor(gains)
