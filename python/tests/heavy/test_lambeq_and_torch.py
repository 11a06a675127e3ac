"""Against lambeq and PyTorch themselves, which are too large to install on every run."""

import pytest
import torch
from lambeq import AtomicType, IQPAnsatz, Reader, RemoveCupsRewriter
from lambeq.backend.grammar import Cup, Diagram, Ty, Word

import underlink
from underlink.arrays import Backend
from underlink.lambeq import UnderlinkParser
from underlink.torch import log_partition

n, s = Ty("n"), Ty("s")


def test_to_lambeq():
    words = [Word("Alice", n), Word("loves", n.r @ s @ n.l), Word("Bob", n)]
    want = Diagram.create_pregroup_diagram(words, [(Cup, 0, 1), (Cup, 3, 4)])
    assert underlink.parse("Alice loves Bob.").best.to_lambeq() == want


def test_diagrams_become_circuits():
    parser = UnderlinkParser(root_cats=["S[dcl]"], verbose="suppress")
    assert isinstance(parser, Reader)
    diagrams = parser.sentences2diagrams(["clever woman bakes fresh bread .", "The man doesn't sleep in the house."])
    diagrams.append(underlink.reduce("x | n.r s n.l | x", order=[("x", "n")]).best.to_lambeq())
    qubits = dict.fromkeys([AtomicType.NOUN, AtomicType.SENTENCE, AtomicType.PREPOSITIONAL_PHRASE, Ty("x")], 1)
    ansatz = IQPAnsatz(qubits, n_layers=1)
    assert [len(ansatz(RemoveCupsRewriter()(diagram)).cod) for diagram in diagrams] == [1, 1, 1]


def test_the_reader_takes_the_arguments_of_bobcat():
    parser = UnderlinkParser(underlink.Grammar.from_dict({"a": "n", "b": "n.r s"}))
    assert parser.sentence2diagram(["a", "b"], tokenised=True) == parser.sentence2diagram("a b")
    assert parser.sentences2diagrams(["b a", "a b"], suppress_exceptions=True, verbose="text")[0] is None
    with pytest.raises(underlink.NoParseError):
        parser.sentence2diagram("b a")
    with pytest.raises(ValueError, match="tokenised"):
        parser.sentences2diagrams(["a b"], tokenised=True)


def test_gradcheck():
    torch.manual_seed(0)
    backend = Backend(["n", "n.r s", "n n.l", "n.r s n.l", "s.r s", "n.l n"], intra_word=True)
    scores = torch.randn(2, 4, 6, dtype=torch.float64, requires_grad=True)
    links = torch.randn(2, 4, 4, dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(lambda x, y: log_partition(backend, x, torch.tensor([4, 3]), y), (scores, links))
    assert torch.autograd.gradcheck(lambda x: log_partition(backend, x), (scores,))
    assert log_partition(backend, scores.float()).dtype == torch.float32
