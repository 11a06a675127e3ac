"""Pregroup diagrams for DisCoPy."""

from collections.abc import Iterable
from typing import Any

from discopy import rigid
from discopy.grammar import pregroup

from underlink import _wiring
from underlink._parses import Reduction
from underlink._parsing import reduce
from underlink.errors import NoParseError

__all__ = ["eager_parse"]

_SENTENCE = pregroup.Ty("s")


def _stack(layers: Iterable[_wiring.Layer], dom: Any, cod: Any) -> Any:
    return pregroup.Diagram(tuple(pregroup.Diagram.layer_factory(*layer) for layer in layers), dom, cod)


def _diagram(parse: Reduction) -> Any:
    layers, cod = _wiring.layers(pregroup, parse, lambda name, z: pregroup.Ty(rigid.Ob(name, z)))
    return _stack(layers, pregroup.Ty(), cod)


def eager_parse(*words: Any, target: Any = _SENTENCE) -> Any:
    """As `discopy.grammar.pregroup.eager_parse`, but it finds a parse whenever there is one.

    With none it raises `underlink.NoParseError`, which is a `NotImplementedError` as DisCoPy's is.
    """
    numbers: dict[str, int] = {}

    def spell(ty: Any) -> str:
        # DisCoPy's names may hold any characters.
        names = (f"t{numbers.setdefault(ob.name, len(numbers))}" + ".r" * ob.z + ".l" * -ob.z for ob in ty.inside)
        return " ".join(names) or "1"

    # As there, a cup may lie inside one word.
    parse = reduce([spell(word.cod) for word in words], target=spell(target), intra_word=True).best
    if not isinstance(parse, Reduction):
        raise NoParseError(f"the words do not reduce to {target}")
    sentence = pregroup.Id(pregroup.Ty()).tensor(*words)
    return sentence >> _stack(_wiring.contract(pregroup, sentence.cod, parse.links, target), sentence.cod, target)
