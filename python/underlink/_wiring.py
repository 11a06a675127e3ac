"""A pregroup parse as layers of boxes, for any library of diagrams."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

Layer = tuple[Any, Any, Any]
"""The wires on the left, a box, and the wires on the right."""


class Wiring(NamedTuple):
    """What a diagram needs of a parse."""

    words: Sequence[str]
    types: Sequence[str]
    links: Sequence[tuple[int, int]]
    target: str


def simples(ty: str) -> list[tuple[str, int]]:
    """Each simple type's name and winding number."""
    parts = (simple.split(".") for simple in ty.split() if simple != "1")
    return [(name, marks.count("r") - marks.count("l")) for name, *marks in parts]


def contract(module: Any, wires: Any, links: Sequence[tuple[int, int]], target: Any) -> Iterator[Layer]:
    """A cup for each link, of which inner ones must come first, and a coercion box wherever the order is used."""
    positions = list(range(len(wires)))

    def put(at: int, box: Any) -> Layer:
        nonlocal wires
        left, right = wires[:at], wires[at + len(box.dom) :]
        wires = left @ box.cod @ right
        return left, box, right

    def coerce(at: int, wanted: Any) -> Iterator[Layer]:
        if (given := wires[at : at + 1]) != wanted:
            yield put(at, module.Box(f"{given}→{wanted}", given, wanted))

    for left, _ in links:
        at = positions.index(left)
        yield from coerce(at, wires[at + 1 : at + 2].l)
        yield put(at, module.Cup(wires[at : at + 1], wires[at + 1 : at + 2]))
        del positions[at : at + 2]
    for at in range(len(positions)):
        yield from coerce(at, target[at : at + 1])


def layers(module: Any, parse: Wiring, simple: Callable[[str, int], Any]) -> tuple[list[Layer], Any]:
    """The layers and their codomain. `module` has `Ty`, `Word`, `Box` and `Cup`."""

    def read(ty: str) -> Any:
        return module.Ty().tensor(module.Ty(), *(simple(name, z) for name, z in simples(ty)))

    found, wires, target = [], module.Ty(), read(parse.target)
    for word, ty in zip(parse.words, map(read, parse.types), strict=True):
        if len(ty):
            found.append((wires, module.Word(word, ty), module.Ty()))
            wires = wires @ ty
    return [*found, *contract(module, wires, parse.links, target)], target


def discopy_stack(found: Iterable[Layer], dom: Any, cod: Any) -> Any:
    from discopy.grammar import pregroup

    return pregroup.Diagram(tuple(pregroup.Diagram.layer_factory(*layer) for layer in found), dom, cod)


def discopy_diagram(parse: Wiring) -> Any:
    from discopy import rigid
    from discopy.grammar import pregroup

    found, cod = layers(pregroup, parse, lambda name, z: pregroup.Ty(rigid.Ob(name, z)))
    return discopy_stack(found, pregroup.Ty(), cod)
