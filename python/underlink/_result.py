"""The answer for one sentence."""

from __future__ import annotations

import base64
import html
import json
import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from underlink import _native
from underlink._parses import Parse, _exp, _parse
from underlink.errors import Error, _for_python

_PAGE_SECONDS = 10
"""How long a notebook waits for marginals that nobody asked for."""


class Marginals(NamedTuple):
    """Probabilities over all parses."""

    types: list[dict[str, float]]
    """Pregroups and Lambek: for each word, the probability of each of its types."""
    links: dict[tuple[int, int], float]
    """Pregroups and Lambek: the expected number of links between words i <= j."""
    spans: dict[tuple[str, tuple[tuple[int, int], ...]], float]
    """CFG and LCFRS: the expected number of each label over some ranges of words."""


def _integer(digits: str) -> int:
    """`int` refuses more than 4,300 digits."""
    half = len(digits) // 2
    return int(digits) if half < 300 else _integer(digits[:-half]) * int(10**half) + _integer(digits[-half:])


def _by_type(entries: list[tuple[str, float]]) -> dict[str, float]:
    """A word of a Lambek lexicon may have one category with several meanings."""
    sums: dict[str, float] = {}
    for name, p in entries:
        sums[name] = sums.get(name, 0.0) + p
    return sums


class Result:
    """What was asked of one sentence; what was not is `None`. It is true if the sentence has a parse."""

    _FIELDS = ("words", "accepted", "engine", "count", "log_inside", "entropy", "marginals", "why", "parses", "error")

    def __init__(self, answer: _native.Answer) -> None:
        self._answer = answer

    @cached_property
    def words(self) -> tuple[str, ...]:
        """The words, after tokenising."""
        return tuple(self._answer.words)

    @cached_property
    def offsets(self) -> list[tuple[int, int]] | None:
        """Of raw text, the `(start, end)` of each word in it; with `split`, in the whole file or field."""
        return self._answer.offsets if hasattr(self, "_answer") else None

    @cached_property
    def accepted(self) -> bool | None:
        """Whether there is a parse; `None` after an error."""
        return self._answer.accepted

    @cached_property
    def engine(self) -> str | None:
        """The engine that answered."""
        return self._answer.engine

    @cached_property
    def parses(self) -> list[Parse]:
        """The listed parses, best first, or the samples."""
        known: dict[Any, Any] = {}
        return [_parse(parse, known) for parse in self._answer.parses]

    @property
    def best(self) -> Parse | None:
        """The first listed parse, if any. If an error came before it, this raises that."""
        if self.error is not None and not self.parses:
            raise self.error
        return self.parses[0] if self.parses else None

    @cached_property
    def count(self) -> int | float | None:
        """The number of parses: an exact `int`, or `math.inf`."""
        count = self._answer.count
        return None if count is None else math.inf if count == "inf" else _integer(count)

    @cached_property
    def log_inside(self) -> float | None:
        """The natural log of the summed weight: `-inf` with no parse, and `inf` if the sum diverges."""
        return self._answer.log_inside

    @property
    def inside(self) -> float | None:
        """The summed weight as a float, which may underflow."""
        return None if self.log_inside is None else _exp(self.log_inside)

    @cached_property
    def entropy(self) -> float | None:
        """In nats."""
        return self._answer.entropy

    @cached_property
    def marginals(self) -> Marginals | None:
        """The probabilities of types and links, or of labelled spans."""
        if (text := self._answer.marginals) is None:
            return None
        found = json.loads(text)
        return Marginals(
            [_by_type(word) for word in found.get("types", [])],
            {(left, right): p for left, right, p in found.get("links", [])},
            {(label, tuple(map(tuple, ranges))): p for label, ranges, p in found.get("spans", [])},
        )

    @cached_property
    def silent_marginals(self) -> dict[tuple[int, str, str], float]:
        """With marginals, the probability of each silent word, by the word that it precedes, its name and its type."""
        found = json.loads(hasattr(self, "_answer") and self._answer.marginals or "{}").get("silent", [])
        return {(gap, name, ty): p for gap, name, ty, p in found}

    @cached_property
    def arc_marginals(self) -> list[float] | None:
        """With the marginals of a word lattice, the probability of each of its arcs."""
        found: list[float] | None = json.loads(hasattr(self, "_answer") and self._answer.marginals or "{}").get("arcs")
        return found

    @cached_property
    def why(self) -> dict[str, Any] | None:
        """With no parse: the `unknown` words, the `pieces` that do parse and any `cures`, as in the command's JSON."""
        why: dict[str, Any] | None = json.loads(self._answer.why or "null")
        return why | {"reason": _for_python(why["reason"])} if why and "reason" in why else why

    @cached_property
    def warnings(self) -> list[dict[str, str]]:
        """The `kind` and `message` of each doubt about this sentence."""
        found: list[dict[str, str]] = json.loads(self._answer.warnings) if hasattr(self, "_answer") else []
        return [warning | {"message": _for_python(warning["message"])} for warning in found]

    @cached_property
    def error(self) -> Error | None:
        """In a batch, why this sentence has no answer."""
        return self._answer.error

    def to_conllu(self) -> str:
        """A block of CoNLL-U for each listed parse, which needs its dependencies; with none, one that says why."""
        return "".join(parse.to_conllu() for parse in self.parses) or self._failure

    @cached_property
    def _failure(self) -> str:
        if self.parses or not hasattr(self, "_answer"):
            return ""
        cause = "no parse was asked for" if self.accepted else "no parse"
        return self._answer.failure_as_conllu(cause if self.error is None else f"error: {self.error}")

    def __bool__(self) -> bool:
        return bool(self.accepted)

    def __iter__(self) -> Iterator[Parse]:
        return iter(self.parses)

    def __getstate__(self) -> dict[str, Any]:
        names = (*self._FIELDS, "warnings", "arc_marginals", "silent_marginals", "offsets", "_failure")
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in ("words", "accepted", "engine", "log_inside", "error")}
        fields = "".join(f"{name}={value!r}, " for name, value in shown.items() if value is not None)
        return f"<underlink.Result: {fields}{len(self.parses)} listed>"

    def _repr_html_(self) -> str | None:
        page = _native.page(self._answer, _PAGE_SECONDS) if hasattr(self, "_answer") else None
        if page is None:
            return None
        # The frame keeps the page's styles and keys apart from the notebook's. The page's script shows it, and hides
        # the still, so that stays wherever frames or scripts are not allowed.
        frame = f'<iframe title="Parses" style="display: none" srcdoc="{html.escape(page)}"></iframe>'
        return f'<div><pre style="overflow-x: auto">{self._still()}</pre>{frame}</div>'

    def _still(self) -> str:
        """The first parse as HTML that a notebook shows without trusting it. Where images go too, its text stays."""
        if not self.parses:
            why = self.why or {}
            lines = [" ".join(self.words), "accepted" if self.accepted else "no parse"]
            lines += [f"unknown word: {unknown['word']}" for unknown in why.get("unknown", [])]
            lines += [why["reason"]] if "reason" in why else []
            lines += [f"cure: {cure['message']}" for cure in why.get("cures", [])]
            return html.escape("\n".join(lines))
        best = self.parses[0]
        source = "data:image/svg+xml;base64," + base64.b64encode(best.to_svg().encode()).decode()
        return f'<img style="max-width: 100%" src="{source}" alt="{html.escape(best.to_text())}">'

    def _repr_svg_(self) -> str | None:
        return self.parses[0].to_svg() if self.parses else None
