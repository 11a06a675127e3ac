"""A tree as a list of nodes, for any library of trees."""

from collections.abc import Iterator, Sequence
from typing import Any

Node = tuple[str, list[int]]
"""A label and its children: a word's position, or else the complement of an earlier node's index. The root is last."""


def leaves(nodes: Sequence[Node]) -> Iterator[int]:
    stack = [~(len(nodes) - 1)]
    while stack:
        if (child := stack.pop()) >= 0:
            yield child
        else:
            stack += reversed(nodes[~child][1])


def nltk_tree(nodes: Sequence[Node], words: Sequence[str]) -> Any:
    import nltk

    in_order = all(at == place for place, at in enumerate(leaves(nodes)))
    trees: list[Any] = []
    for label, children in nodes:
        trees.append(nltk.Tree(label, [trees[~c] if c < 0 else words[c] if in_order else c for c in children]))
    return trees[-1]
