r"""A CCG derivation with the wiring of a pregroup parse.

`X/Y` has the type `X Y.l`, and `X\Y` has `Y.r X`. A type may be that of several categories, or of none, so the search
goes from the top down: a span that must have some category is split in two, and the links that cross the split say
which rule joins the halves. Application is tried first, and composition serves where a gap leaves none. No type is
raised and no wires cross, so the derivation's diagram has exactly the parse's cups.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, islice
from typing import NamedTuple

from underlink.errors import LimitError, UnsupportedError

Simples = tuple[tuple[str, int], ...]
"""A type, as the name and winding number of each simple type."""

_MOST_CATEGORIES = 16
"""Of one type. Their number can grow exponentially with its length."""
_STEPS_A_WORD = 500


class Slash(NamedTuple):
    """A category that takes an argument on the right with `/`, or else on the left."""

    result: Category
    direction: str
    argument: Category


Category = str | Slash


class Derivation(NamedTuple):
    """A category over the words `start..end`. `rule` is lambeq's name for it."""

    rule: str
    category: Category
    start: int
    end: int
    children: tuple[Derivation, ...] = ()


def _adjoint(ty: Simples, turn: int) -> Simples:
    return tuple((name, z + turn) for name, z in reversed(ty))


def _length(category: Category) -> int:
    return 1 if isinstance(category, str) else _length(category.result) + _length(category.argument)


@lru_cache(maxsize=1 << 14)
def categories(ty: Simples) -> tuple[Category, ...]:
    """The categories of a type. Modifiers come first, and then those that take an object before a subject."""
    if len(ty) < 2:
        return tuple(name for name, z in ty if z == 0)
    # Every category ends in one plain atom, and each argument adds an adjoint of its own.
    if all(z != 0 for _, z in ty):
        return ()
    cuts = range(len(ty) - 1, 0, -1)
    splits = [(ty[:cut], "/", _adjoint(ty[cut:], 1)) for cut in cuts]
    splits += [(ty[cut:], "\\", _adjoint(ty[:cut], -1)) for cut in cuts]
    splits.sort(key=lambda split: split[0] != split[2])
    found = (
        Slash(result, direction, argument)
        for results, direction, arguments in splits
        for result in categories(results)
        for argument in categories(arguments)
    )
    return tuple(islice(found, _MOST_CATEGORIES))


def _peel(category: Category, direction: str, wires: int) -> tuple[Category, list[Category]] | None:
    """The result and the arguments, innermost first, if the outer arguments on that side have just so many wires."""
    arguments: list[Category] = []
    while wires > 0 and isinstance(category, Slash) and category.direction == direction:
        arguments.insert(0, category.argument)
        wires -= _length(category.argument)
        category = category.result
    return (category, arguments) if wires == 0 else None


class _Search:
    def __init__(self, types: Sequence[Simples], links: Sequence[tuple[int, int]]) -> None:
        self.wires = [simple for ty in types for simple in ty]
        self.offsets = [0, *accumulate(map(len, types))]
        self.partners = {**dict(links), **{right: left for left, right in links}}
        self.word_at = [word for word, ty in enumerate(types) for _ in ty]
        self.neighbours: list[set[int]] = [set() for _ in types]
        for wire, partner in self.partners.items():
            self.neighbours[self.word_at[wire]].add(self.word_at[partner])
        self.found: dict[tuple[int, int, Category], Derivation | None] = {}
        self.steps_left = _STEPS_A_WORD * len(types)

    def open_wires(self, start: int, end: int) -> list[int]:
        own = range(self.offsets[start], self.offsets[end])
        return [wire for wire in own if self.partners.get(wire, -1) not in own]

    def type_of(self, wires: Sequence[int]) -> Simples:
        return tuple(self.wires[wire] for wire in wires)

    def connected(self, words: range) -> Iterator[bool]:
        """For each word, whether links among it and those before it join them all, as they do a constituent."""
        leaders, parts = dict[int, int](), 0
        for word in words:
            leaders[word], parts = word, parts + 1
            for other in self.neighbours[word] & leaders.keys():
                while (leader := leaders[other]) != other:
                    leaders[other], other = word, leader
                parts -= other != word
                leaders[other] = word
            yield parts == 1

    def splits(self, start: int, end: int) -> list[tuple[int, str, Simples, int]]:
        """Each middle, with the functor's direction, the type that it takes, and the wires that composition passes.

        Applications come first, and of them those by a word that has open wires, since any other needs a composition
        further down. Then they go from the left, so that a verb takes its objects before its subject, as in CCGbank.
        """
        outside, crossing = self.open_wires(start, end), set[int]()
        lefts, rights = [*self.connected(range(start, end))], [*self.connected(range(start, end)[::-1])]
        heads, found = {self.word_at[wire] for wire in outside}, []
        for middle in range(start + 1, end):
            for wire in range(self.offsets[middle - 1], self.offsets[middle]):
                partner = self.partners.get(wire, -1)
                if self.offsets[middle] <= partner < self.offsets[end]:
                    crossing.add(wire)
                crossing.discard(partner)
            if not (lefts[middle - start - 1] and rights[end - middle - 1]):
                continue
            ends = {self.word_at[end] for wire in crossing for end in (wire, self.partners[wire])}
            taken, on_left = self.type_of(sorted(crossing)), sum(wire < self.offsets[middle] for wire in outside)
            for direction, ty, passed in ("/", _adjoint(taken, 1), len(outside) - on_left), ("\\", taken, on_left):
                if passed < len(outside):
                    found.append(((passed > 0, heads.isdisjoint(ends)), (middle, direction, ty, passed)))
        return [split for _, split in sorted(found, key=lambda ranked: ranked[0])]

    def options(self, start: int, end: int, category: Category) -> Iterator[tuple[str, int, Category, Category]]:
        """Each rule that could give the category, with the middle and the categories of the halves."""
        for middle, direction, ty, passed in self.splits(start, end):
            if (peeled := _peel(category, direction, passed)) is None:
                continue
            result, arguments = peeled
            for taken in categories(ty):
                functor, other = Slash(result, direction, taken), taken
                for argument in arguments:
                    other = Slash(other, direction, argument)
                side = "F" if direction == "/" else "B"
                rule = (f"{side}A", f"{side}C", f"G{side}C")[min(len(arguments), 2)]
                yield (rule, middle, functor, other) if direction == "/" else (rule, middle, other, functor)

    def derive(self, start: int, end: int, category: Category) -> Derivation | None:
        if start + 1 == end:
            return Derivation("L", category, start, end)
        if (start, end, category) in self.found:
            return self.found[start, end, category]
        derivation = None
        for rule, middle, left_category, right_category in self.options(start, end, category):
            self.steps_left -= 1
            if self.steps_left < 0:
                raise LimitError("the search for a CCG derivation with this wiring took too many steps")
            left = self.derive(start, middle, left_category)
            if left and (right := self.derive(middle, end, right_category)):
                derivation = Derivation(rule, category, start, end, (left, right))
                break
        self.found[start, end, category] = derivation
        return derivation


def derive(words: Sequence[str], types: Sequence[Simples], links: Sequence[tuple[int, int]]) -> Derivation:
    """A derivation of words whose types are not empty, and whose links use no order on basic types."""
    search = _Search(types, links)
    try:
        for at, (word, ty) in enumerate(zip(words, types, strict=True)):
            if not categories(ty):
                raise UnsupportedError(f"the type of {word!r} is that of no CCG category")
            if len(search.open_wires(at, at + 1)) < len(ty):
                raise UnsupportedError(f"a link lies inside {word!r}, and no CCG rule makes one")
        for category in categories(search.type_of(search.open_wires(0, len(words)))):
            if derivation := search.derive(0, len(words), category):
                return derivation
    except RecursionError:
        raise LimitError("the CCG derivation is too deep for Python's recursion limit") from None
    raise UnsupportedError("no CCG derivation by application and composition was found with this wiring")
