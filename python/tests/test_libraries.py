"""Against DisCoPy, NLTK, NumPy and Dask themselves."""

import math
import pickle
import random
import subprocess
import sys
from pathlib import Path

import nltk
import numpy as np
import pytest
from discopy.grammar import pregroup
from discopy.grammar.pregroup import Cup, Ty, Word

import underlink
from underlink.arrays import Backend
from underlink.discopy import eager_parse
from underlink.nltk import Parser

ROOT = Path(__file__).parents[2]
n, s = Ty("n"), Ty("s")


def test_to_discopy():
    words = Word("Alice", n) @ Word("loves", n.r @ s @ n.l) @ Word("Bob", n)
    assert underlink.parse("Alice loves Bob.").best.to_discopy() == words >> Cup(n, n.r) @ s @ Cup(n.l, n)


def test_types_may_be_those_of_discopy():
    assert underlink.parse({"words": ["a", "b", "."], "types": [n, {n.r @ s: 0.5}, Ty()]}, target=s).best.weight == 0.5


def test_the_order_becomes_coercion_boxes():
    order = [("x", "n"), ("q", "s")]
    diagram = underlink.reduce("x | n.r q n.l | x", order=order).best.to_discopy()
    assert diagram.cod == s
    assert [box.name for box in diagram.boxes if type(box) is pregroup.Box] == ["x→n", "n.l→x.l", "q→s"]


def test_eager_parse_finds_what_greedy_contraction_misses():
    odd = Ty("n[a b]")
    words = [Word(w, t) for w, t in [("a", n), ("b", n.r @ s @ odd.l), ("c", odd), ("d", odd.r @ odd)]]
    with pytest.raises(NotImplementedError):
        pregroup.eager_parse(*words)
    assert eager_parse(*words).cod == s
    with pytest.raises(NotImplementedError):
        eager_parse(*words, target=n)


def test_eager_parse_accepts_all_that_discopy_does():
    dice, found = random.Random(0), 0
    for _ in range(1500):
        types = [Ty().tensor(*dice.choices([n, n.r, n.l], k=dice.randint(0, 2))) for _ in range(3)]
        words, target = [Word("w", ty) for ty in types], dice.choice([Ty(), n])
        try:
            theirs = pregroup.eager_parse(*words, target=target)
        except NotImplementedError:
            continue
        ours, found = eager_parse(*words, target=target), found + 1
        assert (ours.cod, len(ours.boxes)) == (theirs.cod, len(theirs.boxes))
    assert found > 50


def test_nltk_trees_are_those_of_nltk():
    grammar = nltk.CFG.fromstring("E -> E '+' E | '(' E ')' | 'x y'")
    words = ["(", "x y", "+", "x y", "+", "x y", ")"]
    ours, theirs = (sorted(parser(grammar).parse(words)) for parser in (Parser, nltk.ChartParser))
    assert len(ours) == 2
    assert ours == theirs

    grammar = nltk.PCFG.fromstring("S -> S S [0.2] | S 'a' [0.3] | 'a' [0.5]")
    ours, theirs = (next(iter(parser(grammar).parse(["a"] * 3))) for parser in (Parser, nltk.ViterbiParser))
    assert ours.prob() == pytest.approx(theirs.prob())
    assert underlink.parse("a a a", grammar).best.to_nltk() == nltk.Tree.convert(theirs)


def test_a_discontinuous_tree_has_positions():
    rules = [underlink.Rule("S", ["A"], [[(0, 0), "b", (0, 1)]]), underlink.Rule("A", [], [["a"], ["c"]])]
    assert underlink.parse("a b c", underlink.Grammar.from_rules(rules)).best.to_nltk().leaves() == [0, 2, 1]


TYPES = ["n", "n.r s", "n n.l", "n.r s n.l", "s.r s"]


def test_arrays_agree_with_tagged_sentences():
    dice = np.random.default_rng(0)
    scores, links, lengths = dice.normal(size=(4, 5, 5)), dice.normal(size=(4, 5, 5)), [5, 3, 1, 4]
    scores[:, 0, 1], scores[1, 3:] = -np.inf, np.nan
    backend = pickle.loads(pickle.dumps(Backend(TYPES)))
    best, marginals = backend.best(scores, lengths, links), backend.marginals(scores, lengths, links)
    assert backend.log_partition(scores, lengths, links) == pytest.approx(marginals.log_partition)
    assert (best.log_weights[2], best.types[2].max(), marginals.types[2].max()) == (-math.inf, -1, 0)
    for row in 0, 1, 3:
        size = lengths[row]
        record = {
            "words": ["w"] * size,
            "types": [dict(zip(TYPES, word, strict=True)) for word in scores[row, :size]],
            "link_weights": [(i, j, links[row, i, j]) for j in np.arange(size) for i in range(j)],
            "log": True,
        }
        want = underlink.parse(record, inside=True, marginals=True)
        assert tuple(TYPES[index] for index in best.types[row, :size]) == want.best.types
        assert tuple(best.links[row]) == want.best.links
        assert marginals.log_partition[row] == pytest.approx(want.log_inside)
        by_word = [[word.get(ty, 0) for ty in TYPES] for word in want.marginals.types]
        np.testing.assert_allclose(marginals.types[row, :size], by_word)
        assert {pair: marginals.links[row][pair] for pair in want.marginals.links} == want.marginals.links


@pytest.mark.parametrize(
    "arguments",
    [
        [np.zeros((1, 2, 4))],
        [np.zeros((1, 2, 5)), [3]],
        [np.zeros((1, 2, 5)), [1.5]],
        [np.full((1, 2, 5), np.nan)],
        [np.zeros((1, 2, 5)), None, np.zeros((1, 2, 3))],
    ],
)
def test_bad_arrays_are_refused(arguments):
    with pytest.raises(underlink.InputError):
        Backend(TYPES).marginals(*arguments)


def test_the_dask_example(tmp_path):
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("Alice loves Bob\n\nBob sleeps\n")
    command = [sys.executable, ROOT / "examples/dask_corpus.py", corpus]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    counts = [underlink.parse(text, count=True).count for text in ("Alice loves Bob", "Bob sleeps")]
    assert lines == [f"{counts[0]} parses: Alice loves Bob", f"{counts[1]} parses: Bob sleeps"]
