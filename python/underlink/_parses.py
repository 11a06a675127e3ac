"""One parse, in each formalism."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from underlink import _dependencies, _lambeq, _native
from underlink._dependencies import Block, Dependencies
from underlink._nodes import nltk_tree
from underlink._wiring import Wiring, discopy_diagram
from underlink.errors import UnsupportedError

T = TypeVar("T")


def _tikz(width: str | None = None, gloss: str | Sequence[str] | None = None, verbatim: bool = False) -> dict[str, Any]:
    """The options of TikZ, as the native half takes them."""
    if not isinstance(width, str | None):
        raise TypeError(f"width must be a TeX length, such as '12cm', not {type(width).__name__}")
    return {"width": width, "gloss": gloss.split() if isinstance(gloss, str) else gloss, "verbatim": verbatim}


class _Drawn:
    """The pictures of a tree or a proof net. A pickle holds them as they are drawn with no options."""

    def __init__(self, source: _native.Picture | tuple[str, str, str]) -> None:
        self.source = source

    def text(self) -> str:
        return self.source[0] if isinstance(self.source, tuple) else self.source.draw().text()

    def svg(self) -> str:
        return self.source[1] if isinstance(self.source, tuple) else self.source.draw().svg()

    def tikz(self, options: dict[str, Any]) -> str:
        if not isinstance(self.source, tuple):
            return self.source.draw().tikz(options)
        if options != _tikz():
            raise UnsupportedError("a tree or reading that was pickled or deeply copied has no options for TikZ")
        return self.source[2]

    def __reduce__(self) -> tuple[Any, ...]:
        return _Drawn, ((self.text(), self.svg(), self.tikz(_tikz())),)


@dataclass(frozen=True)
class Parse:
    """What every parse has. It prints as a drawing, and draws itself in a notebook."""

    words: tuple[str, ...]
    log_weight: float
    arcs: tuple[int, ...] | None = field(default=None, kw_only=True, repr=False)
    """For a parse of a word lattice, the indices of its path's arcs."""
    probability: float | None = field(default=None, kw_only=True, repr=False, compare=False)
    """Its share of the weight of all parses: with `inside=True`, or under a model on up to 100 words."""
    dependencies: Dependencies | None = field(default=None, kw_only=True, repr=False, compare=False)
    """Who does what to whom: with `dependencies=True`, or under a model or dictionary that has overlinks."""
    _block: Block | None = field(default=None, kw_only=True, repr=False, compare=False)

    @property
    def weight(self) -> float:
        """The nearest float, which may be 0 or infinite where `log_weight` is neither."""
        return _exp(self.log_weight)

    def to_text(self, *, dependencies: bool = False) -> str:
        """A drawing for a terminal. With `dependencies`, they and the overlinks are drawn above."""
        return self._pictures(dependencies).text().rstrip("\n")

    def to_svg(self, *, dependencies: bool = False) -> str:
        """A standalone SVG document."""
        return self._pictures(dependencies).svg()

    def to_tikz(
        self,
        *,
        dependencies: bool = False,
        width: str | None = None,
        gloss: str | Sequence[str] | None = None,
        verbatim: bool = False,
    ) -> str:
        """A `tikzpicture`, scaled down if it is wider than `width`, a TeX length such as `"12cm"`.

        `gloss` is a line under the words: an item for each written word, or for each but punctuation, with `_` for a
        blank. Types are in maths, so that `pi3` is π₃, unless `verbatim`.
        """
        return self._pictures(dependencies).tikz(_tikz(width, gloss, verbatim))

    def to_conllu(self) -> str:
        """Its dependencies as a block of CoNLL-U, with the blank line that ends it."""
        return self._needed(self._block).text()

    def to_spacy(self, vocab: Any = None) -> Any:
        """Its dependencies as a `spacy.tokens.Doc` over the written words. `vocab` is a `Vocab` or a pipeline.

        A token's `tag_` is its type, and `user_data["further"]` has each further arc's head, dependent and relation.
        """
        return self._needed(self._block).to_spacy(vocab)

    def to_discopy(self) -> Any:
        """A pregroup parse as a `discopy.grammar.pregroup.Diagram`, without the words of empty type."""
        return discopy_diagram(self._wiring())

    def to_lambeq(self, *, coercions: bool = True) -> Any:
        """A pregroup parse as a `lambeq.backend.grammar.Diagram`, without the words of empty type.

        Where the order on basic types is used there is a coercion box, which lambeq's `to_pregroup_tree` refuses.
        Without `coercions`, the word itself has the greater type.
        """
        return _lambeq.diagram(self._wiring() if coercions else _lambeq.without_coercions(self._wiring()))

    def to_ccg_tree(self) -> Any:
        """A pregroup parse as a `lambeq.CCGTree`, whose diagram is that of `to_lambeq(coercions=False)`.

        Words of the empty type are its punctuation. Where no derivation is found, this raises `UnsupportedError`.
        """
        return _lambeq.ccg_tree(self._wiring())

    def to_nltk(self) -> Any:
        """A tree as an `nltk.Tree`. Where it is discontinuous, its leaves are the words' positions."""
        return nltk_tree(self._as(Tree)._nodes, self.words)

    def _wiring(self) -> Wiring:
        parse = self._as(Reduction)
        return Wiring(parse.words, parse.types, parse.links, parse.target)

    def _as(self, kind: type[T]) -> T:
        if isinstance(self, kind):
            return self
        raise UnsupportedError(f"this needs a {kind.__name__}, and the parse is a {type(self).__name__}")

    def _needed(self, part: T | None) -> T:
        self._as(Reduction)
        if part is None:
            raise UnsupportedError("the parse has no dependencies; ask for them with dependencies=True")
        return part

    def _pictures(self, dependencies: bool) -> _native.Drawing | _Drawn:
        return self._as(Reduction)._draw(self._needed(self.dependencies)) if dependencies else self._draw()

    def _draw(self) -> _native.Drawing | _Drawn:
        raise UnsupportedError("only a Reduction, a Tree or a Reading has a picture")

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __str__(self) -> str:
        return self.to_text()


class Origin(NamedTuple):
    """The line of a dictionary that gave a word a type, and the lines of the metarules that then changed it."""

    line: int
    metarules: tuple[int, ...]


@dataclass(frozen=True)
class Reduction(Parse):
    """A pregroup parse. Links are positions in the types laid end to end, with inner links first."""

    types: tuple[str, ...]
    links: tuple[tuple[int, int], ...]
    target: str
    spans: tuple[tuple[int, int], ...] | None = field(default=None, kw_only=True, repr=False)
    """Under a dictionary with schemas, the written words that each of `words` covers: none for a silent word."""
    origins: tuple[tuple[Origin, ...], ...] | None = field(default=None, kw_only=True, repr=False)
    """Under a dictionary with schemas, the ways in which its file gives each word's entry."""

    @property
    def text(self) -> str:
        """The written words, without the silent ones."""
        return " ".join(word for at, word in enumerate(self.words) if not self._is_silent(at))

    def _is_silent(self, at: int) -> bool:
        return self.spans is not None and self.spans[at][0] == self.spans[at][1]

    def _draw(self, dependencies: Dependencies | None = None) -> _native.Drawing:
        labels = tuple(f"[{word}]" if self._is_silent(at) else word for at, word in enumerate(self.words))
        return _native.Picture.diagram(labels, self.types, self.links, dependencies)


@dataclass(frozen=True)
class Tree(Parse):
    """A parse under a CFG or LCFRS. `tree` is its brackets."""

    tree: str
    _nodes: list[tuple[str, list[int]]] = field(repr=False, compare=False)
    _drawn: _Drawn = field(repr=False, compare=False)

    def _draw(self) -> _Drawn:
        return self._drawn


@dataclass(frozen=True)
class Reading(Parse):
    """A proof net of the Lambek calculus. `types` are its premises, each over the words in one of `spans`."""

    term: str
    types: tuple[str, ...]
    spans: tuple[tuple[int, int], ...]
    links: tuple[tuple[int, int], ...]
    target: str
    _drawn: _Drawn = field(repr=False, compare=False)

    def _draw(self) -> _Drawn:
        return self._drawn


def _exp(log: float) -> float:
    try:
        return math.exp(log)
    except OverflowError:
        return math.inf


def _parse(native: _native.Picture, known: dict[Any, Any] | None = None) -> Parse:
    """Parses that are made with one `known` share their words, types and links, as `footprint.rs` reckons."""

    def shared(items: Iterable[T]) -> tuple[T, ...]:
        listed = tuple(items)
        return listed if known is None else tuple([*map(known.setdefault, listed, listed)])

    fields = {**json.loads(native.json()), "words": shared(native.words), "probability": native.probability}
    if "arcs" in fields:
        fields["arcs"] = shared(fields["arcs"])
    if "tree" in fields:
        return Tree(**fields, _nodes=native.nodes(), _drawn=_Drawn(native))
    fields.update(types=shared(fields["types"]), links=shared(map(tuple, fields["links"])))
    if "spans" in fields:
        fields.update(spans=shared(map(tuple, fields["spans"])))
    if "origins" in fields:
        fields.update(
            origins=shared(tuple(Origin(o["line"], tuple(o["metarules"])) for o in own) for own in fields["origins"])
        )
    if "dependencies" in fields:
        fields.update(dependencies=_dependencies.read(fields["dependencies"], shared), _block=Block(native))
    if "term" in fields:
        return Reading(**fields, _drawn=_Drawn(native))
    return Reduction(**fields)
