"""Who does what to whom in a parse."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from underlink import _native


class Dependency(NamedTuple):
    """An arc between two of a parse's words."""

    head: int
    dependent: int
    relation: str


@dataclass(frozen=True)
class Dependencies:
    """Those of one parse, in the conventions of Universal Dependencies. Its words count from 0."""

    heads: tuple[int | None, ...]
    """They make a tree, whose one root has `None`."""
    relations: tuple[str, ...]
    further: tuple[Dependency, ...]
    """The arcs beyond the tree: a relative clause's gap, a controlled subject, and what conjuncts share."""
    classes: tuple[str, ...] | None
    """Each word's universal part of speech, if a model knows them."""
    overlinks: tuple[str, ...]
    """Each word's, as a dictionary would state them."""

    @property
    def arcs(self) -> list[Dependency]:
        """Those of the tree, and then the further ones."""
        tree = enumerate(zip(self.heads, self.relations, strict=True))
        return [*(Dependency(head, at, name) for at, (head, name) in tree if head is not None), *self.further]


def read(fields: dict[str, Any], shared: Callable[[Iterable[Any]], tuple[Any, ...]]) -> Dependencies:
    """From the command's JSON."""
    further = shared(Dependency(*arc) for arc in fields["further"])
    classes = shared(fields["classes"]) if "classes" in fields else None
    return Dependencies(
        tuple(fields["heads"]), shared(fields["relations"]), further, classes, shared(fields["overlinks"])
    )


class Block:
    """A parse as CoNLL-U, which is written when it is first needed or pickled."""

    def __init__(self, source: _native.Picture | str) -> None:
        self.source = source

    def text(self) -> str:
        if not isinstance(self.source, str):
            self.source = self.source.conllu()
        return self.source

    def __reduce__(self) -> tuple[Any, ...]:
        return Block, (self.text(),)

    def to_spacy(self, vocab: Any) -> Any:
        from spacy.parts_of_speech import IDS
        from spacy.tokens import Doc
        from spacy.vocab import Vocab

        lines = [line.split("\t") for line in self.text().split("\n") if line[:1].isdigit()]
        rows = [row for row in lines if row[0].isdigit()]
        spaces = ["SpaceAfter=No" not in row[9].split("|") for row in rows[:-1]] + [False]
        for token in (row for row in lines if "-" in row[0]):
            first, last = map(int, token[0].split("-"))
            if "".join(row[1] for row in rows[first - 1 : last]) == token[1]:
                spaces[first - 1 : last - 1] = [False] * (last - first)
            spaces[last - 1] &= "SpaceAfter=No" not in token[9]
        arcs = [(at, arc.split(":", 1)) for at, row in enumerate(rows) for arc in row[8].split("|")]
        further = [(int(arc[0]) - 1, at, arc[1]) for at, arc in arcs if arc != rows[at][6:8]]
        return Doc(
            Vocab() if vocab is None else getattr(vocab, "vocab", vocab),
            words=[row[1] for row in rows],
            spaces=spaces,
            pos=[row[3] if row[3] in IDS else "X" for row in rows],
            tags=[row[9].partition("Type=")[2] for row in rows],
            heads=[at if row[6] == "0" else int(row[6]) - 1 for at, row in enumerate(rows)],
            deps=["ROOT" if row[6] == "0" else row[7] for row in rows],
            user_data={"further": further},
        )
