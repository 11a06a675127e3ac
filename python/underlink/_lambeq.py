"""A pregroup parse as lambeq's diagram, or as its CCG tree."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from underlink import _ccg
from underlink._wiring import Wiring, layers, simples
from underlink.errors import Error, UnsupportedError


def without_coercions(parse: Wiring) -> Wiring:
    """The same links, with each basic type raised to the one that it is linked to, or to the target's."""
    types = [simples(ty) for ty in parse.types]
    wires = [simple for ty in types for simple in ty]
    free = sorted({*range(len(wires))}.difference(*parse.links))
    for wire, simple in zip(free, simples(parse.target), strict=True):
        wires[wire] = simple
    for left, right in parse.links:
        z = wires[left][1]
        greater = wires[left if z % 2 else right][0]
        wires[left], wires[right] = (greater, z), (greater, z + 1)
    spelt = (name + ".r" * z + ".l" * -z for name, z in wires)
    return parse._replace(types=[" ".join(next(spelt) for _ in ty) or "1" for ty in types])


def _derivation(parse: Wiring) -> tuple[_ccg.Derivation, list[int]]:
    """A derivation of the words whose type is not empty, and their positions."""
    types = [tuple(simples(ty)) for ty in without_coercions(parse).types]
    typed = [at for at, ty in enumerate(types) if ty]
    return _ccg.derive([parse.words[at] for at in typed], [types[at] for at in typed], parse.links), typed


def _bottom_up(derivation: _ccg.Derivation) -> Iterator[_ccg.Derivation]:
    """Children before their parent, and left before right."""
    stack, nodes = [derivation], []
    while stack:
        nodes.append(stack.pop())
        stack += nodes[-1].children
    return reversed(nodes)


def _cups_in_order(parse: Wiring) -> list[tuple[int, int]]:
    """The links in the order that lambeq gives a derivation's cups, or failing that from right to left.

    `RemoveCupsRewriter` can bend a phrase round a cup, and so save a qubit, only once its inner cups are gone.
    """
    links = sorted(parse.links, reverse=True)
    try:
        derivation, typed = _derivation(parse)
    except Error:
        return links
    offsets = [0, *accumulate(len(simples(parse.types[at])) for at in typed)]
    partners, ordered = dict(links), []
    for node in _bottom_up(derivation):
        if node.children:
            start, middle, end = (offsets[at] for at in (node.start, node.children[0].end, node.end))
            lefts = reversed(range(start, middle))
            ordered += [(left, partners[left]) for left in lefts if middle <= partners.get(left, -1) < end]
    return ordered


def diagram(parse: Wiring) -> Any:
    from lambeq.backend import grammar

    parse = parse._replace(links=_cups_in_order(parse))
    found, cod = layers(grammar, parse, lambda name, z: grammar.Ty(name).rotate(z))
    return grammar.Diagram(grammar.Ty(), cod, [grammar.Layer(*layer) for layer in found])


def ccg_tree(parse: Wiring) -> Any:
    from lambeq import CCGTree, CCGType

    def convert(category: _ccg.Category) -> Any:
        if isinstance(category, str):
            return CCGType(category)
        return convert(category.result).slash(category.direction, convert(category.argument))

    def word(at: int, category: Any) -> Any:
        return CCGTree(parse.words[at], rule="L", biclosed_type=category)

    def punctuated(tree: Any, marks: range, rule: str) -> Any:
        for at in marks:
            mark = word(at, CCGType.PUNCTUATION)
            children = [tree, mark] if rule == "RP" else [mark, tree]
            tree = CCGTree(rule=rule, biclosed_type=tree.biclosed_type, children=children)
        return tree

    if str(CCGType.PUNCTUATION) in without_coercions(parse).types:
        raise UnsupportedError(f"a CCG tree drops the words of type {CCGType.PUNCTUATION}; give that type another name")
    derivation, typed = _derivation(parse)
    trees: list[Any] = []
    for node in _bottom_up(derivation):
        if node.children:
            right, left, middle = trees.pop(), trees.pop(), node.children[0].end
            left = punctuated(left, range(typed[middle - 1] + 1, typed[middle]), "RP")
            trees.append(CCGTree(rule=node.rule, biclosed_type=convert(node.category), children=[left, right]))
        else:
            trees.append(word(typed[node.start], convert(node.category)))
    return punctuated(punctuated(trees[0], range(typed[0])[::-1], "LP"), range(typed[-1] + 1, len(parse.words)), "RP")
