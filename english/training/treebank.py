"""Dependency trees, read from and written as CoNLL-U."""

import gzip
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(eq=False)
class Node:
    """A word. It names its heads themselves, so that words can be moved without numbering them again."""

    form: str
    lemma: str = "_"
    pos: str = "X"
    features: str = "_"
    relation: str = "root"
    head: "Node | None" = None
    further: "list[tuple[Node, str]]" = field(default_factory=list)
    """The arcs that the enhanced graph adds, without their subtypes."""
    space_after: bool = True

    @property
    def base(self) -> str:
        return self.relation.partition(":")[0]


Tree = list[Node]


def text_of(path: Path) -> str:
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix == ".gz" else data).decode()


def _tree(block: str) -> Tree:
    rows = [line.split("\t") for line in block.split("\n") if not line.startswith("#")]
    words = [row for row in rows if row[0].isdigit()]
    nodes = {row[0]: Node(row[1], row[2], row[3], row[5], row[7]) for row in words}
    for row in words:
        node = nodes[row[0]]
        node.head, node.space_after = nodes.get(row[6]), "SpaceAfter=No" not in row[9]
        arcs = (arc.split(":")[:2] for arc in row[8].split("|") if arc != "_")
        node.further = [(nodes[head], name) for head, name in arcs if head in nodes and head != row[6]]
    for row in rows:
        first, _, last = row[0].partition("-")
        for number in range(int(first), int(last) + 1) if last else ():
            nodes[str(number)].space_after = str(number) == last and "SpaceAfter=No" not in row[9]
    return list(nodes.values())


def read(path: Path) -> list[Tree]:
    return [_tree(block) for block in text_of(path).strip().split("\n\n")]


def _block(tree: Tree) -> str:
    number: dict[Node | None, int] = {None: 0} | {node: at for at, node in enumerate(tree, 1)}
    lines = []
    for node in tree:
        further = [(number[head], name) for head, name in node.further if head in number]
        arcs = "|".join(f"{head}:{name}" for head, name in sorted({(number[node.head], node.relation), *further}))
        labels = [node.form, node.lemma, node.pos, "_", node.features, str(number[node.head]), node.relation, arcs]
        lines.append("\t".join([str(number[node]), *labels, "_" if node.space_after else "SpaceAfter=No"]))
    return "\n".join(lines) + "\n\n"


def write(path: Path, trees: Iterable[Tree]) -> None:
    unfinished = path.with_suffix(".part")
    unfinished.write_text("".join(map(_block, trees)), "utf8")
    unfinished.replace(path)


def ancestors(node: Node, most: int = 300) -> list[Node]:
    """The word, its head, and so on up to the root, or `most` of them if they go round in a circle."""
    line = [node]
    while (head := line[-1].head) and len(line) < most:
        line.append(head)
    return line


def is_tree(tree: Tree) -> bool:
    return sum(node.head is None for node in tree) == 1 and all(ancestors(node)[-1].head is None for node in tree)
