"""The finitely many trees that a chart parser lists where a cycle of rules allows infinitely many."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from underlink._nodes import Node

_Edge = tuple[str, tuple[str, ...], int, int]
"""A rule's left and right sides, and the start and end of its words."""
_Nested = int | tuple[str, tuple["_Nested", ...]]
"""A word's position, or a label and its children."""


class Chart:
    """The words of a sentence, and each label, start and end that some tree of it has. No word is also a label."""

    def __init__(
        self,
        rules: Mapping[str, Sequence[tuple[str, ...]]],
        words: Sequence[str],
        constituents: Iterable[tuple[str, int, int]],
    ) -> None:
        self.rules, self.length = rules, len(words)
        self.ends: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
        for symbol, start, end in [*constituents, *((word, at, at + 1) for at, word in enumerate(words))]:
            self.ends[symbol, start].append(end)
        self.fitting: dict[tuple[tuple[str, ...], int, int], bool] = {}

    def trees(self, label: str) -> Iterator[list[Node]]:
        """Those in which no rule stands below itself over the same words."""
        for tree in self._trees(label, 0, self.length, frozenset()):
            nodes: list[Node] = []
            _flatten(tree, nodes)
            yield nodes

    def _fits(self, symbols: tuple[str, ...], start: int, end: int) -> bool:
        if not symbols:
            return start == end
        if (key := (symbols, start, end)) not in self.fitting:
            self.fitting[key] = any(self._fits(symbols[1:], middle, end) for middle in self.ends[symbols[0], start])
        return self.fitting[key]

    def _trees(self, symbol: str, start: int, end: int, above: frozenset[_Edge]) -> Iterator[_Nested]:
        if symbol not in self.rules:
            yield start
            return
        above = frozenset(edge for edge in above if edge[2:] == (start, end))
        for symbols in self.rules[symbol]:
            if (edge := (symbol, symbols, start, end)) not in above and self._fits(symbols, start, end):
                yield from ((symbol, children) for children in self._rows(symbols, start, end, above | {edge}))

    def _rows(
        self, symbols: tuple[str, ...], start: int, end: int, above: frozenset[_Edge]
    ) -> Iterator[tuple[_Nested, ...]]:
        if not symbols:
            yield ()
            return
        for middle in self.ends[symbols[0], start]:
            if self._fits(symbols[1:], middle, end):
                for first in self._trees(symbols[0], start, middle, above):
                    yield from ((first, *rest) for rest in self._rows(symbols[1:], middle, end, above))


def _flatten(tree: _Nested, nodes: list[Node]) -> int:
    if isinstance(tree, int):
        return tree
    nodes.append((tree[0], [_flatten(child, nodes) for child in tree[1]]))
    return ~(len(nodes) - 1)
