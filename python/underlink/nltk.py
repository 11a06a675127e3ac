"""A parser for NLTK."""

from collections.abc import Iterator, Sequence
from typing import Any

import nltk

from underlink._grammar import Grammar
from underlink._parses import Tree
from underlink._parsing import iter_parses

__all__ = ["Parser"]


def _tree(parse: Tree) -> Any:
    def leaves() -> Iterator[int]:
        stack = [~(len(parse._nodes) - 1)]
        while stack:
            if (child := stack.pop()) >= 0:
                yield child
            else:
                stack += reversed(parse._nodes[~child][1])

    in_order = all(at == place for place, at in enumerate(leaves()))
    trees: list[Any] = []
    for label, children in parse._nodes:
        trees.append(nltk.Tree(label, [trees[~c] if c < 0 else parse.words[c] if in_order else c for c in children]))
    return trees[-1]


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
