"""Pregroup diagrams for DisCoPy."""

from typing import Any

from discopy.grammar import pregroup

from underlink import _wiring
from underlink._parses import Reduction
from underlink._parsing import reduce
from underlink.errors import NoParseError

__all__ = ["eager_parse"]

_SENTENCE = pregroup.Ty("s")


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
    return sentence >> _wiring.discopy_stack(
        _wiring.contract(pregroup, sentence.cod, parse.links, target), sentence.cod, target
    )
