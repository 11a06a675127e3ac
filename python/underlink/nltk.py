"""A parser for NLTK."""

from collections.abc import Iterator, Sequence
from typing import Any

import nltk

from underlink._grammar import Grammar
from underlink._parsing import iter_parses

__all__ = ["Parser"]


class Parser(nltk.parse.ParserI):
    """Takes the place of `nltk.ChartParser` or `nltk.ViterbiParser`. Trees come lazily, best first."""

    def __init__(self, grammar: Any) -> None:
        self._grammar, self._compiled = grammar, Grammar.from_nltk(grammar)

    def grammar(self) -> Any:
        """The `nltk.CFG` or `nltk.PCFG`."""
        return self._grammar

    def parse(self, sent: Sequence[str]) -> Iterator[Any]:
        """The trees of a list of words. Under a PCFG, each root is a `ProbabilisticTree`."""
        for parse in iter_parses([*sent], self._compiled):
            tree = parse.to_nltk()
            weighted = isinstance(self._grammar, nltk.PCFG)
            yield nltk.ProbabilisticTree(tree.label(), [*tree], prob=parse.weight) if weighted else tree
