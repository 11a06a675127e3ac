"""Lattices, prefixes, generation, unknown words and the dense PCFG."""

import copy
import itertools
import json
import math
import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest

import underlink
from underlink import Grammar
from underlink.arrays import Backend, PcfgBackend

EXAMPLES = Path(__file__).parents[2] / "examples"
DOGS = Grammar.from_string("big : n n.l [0.5]\ndogs : n\nbark : n.r s")
LATTICE = {"arcs": [[0, 1, "big", 0.5], [0, 1, "", 0.5], [1, 2, "dogs", 1], [2, 3, "bark"]], "final": [[3, 0.5]]}


@pytest.mark.parametrize("grammar", [DOGS, Grammar.from_string("S -> 'big' S [0.5] | 'dogs' 'bark' [1]")])
def test_each_parse_of_a_lattice_has_its_own_words(grammar, tmp_path):
    result = underlink.parse(LATTICE, grammar, k=None, count=True, marginals=True)
    assert [(p.words, p.arcs) for p in result] == [(("dogs", "bark"), (1, 2, 3)), (("big", "dogs", "bark"), (0, 2, 3))]
    assert [parse.weight for parse in result] == pytest.approx([0.25, 0.125])
    assert pickle.loads(pickle.dumps(result)).arc_marginals == pytest.approx([1 / 3, 2 / 3, 1, 1])
    assert "big" in str(result.parses[1]) and "big" in underlink.report(LATTICE, grammar, format="html", k=2)
    (tmp_path / "a.jsonl").write_text(json.dumps(LATTICE))
    (tmp_path / "a.fst").write_text("7 1 big 0.7\n7 1 <eps> 2\n1 2 dogs\n2 3 bark\n3\n")
    assert underlink.parse_file(tmp_path / "a.jsonl", grammar)[0].best == result.best
    assert underlink.parse_file(tmp_path / "a.fst", grammar)[0].best.words == ("big", "dogs", "bark")


def test_an_archive_gives_a_result_for_each_key(tmp_path):
    archive, words = tmp_path / "archive", tmp_path / "words.txt"
    archive.write_text("a \n0 1 1 1,10,4_4\n1 2 2 0,20,\n2\n\nempty \n\nbad \n0 1 9\n1\n\n")
    words.write_text("<eps> 0\ndogs 1\nbark 2\n")
    first, empty, bad = underlink.parse_file(archive, DOGS, symbols=words, acoustic_scale=0.1)
    assert first.best.log_weight == pytest.approx(underlink.parse("dogs bark", DOGS).best.log_weight - 4)
    assert (pickle.loads(pickle.dumps(first)).key, empty.key, empty.accepted) == ("a", "empty", False)
    assert (bad.key, bad.error.line) == ("bad", 9)


def test_a_cyclic_lattice_is_refused():
    with pytest.raises(underlink.InputError, match="cycle"):
        underlink.parse({"arcs": [[0, 0, "dogs", 1]], "final": [0]}, DOGS)
    with pytest.raises(underlink.UnsupportedError):
        underlink.parse(LATTICE)


def test_a_prefix_advances_and_never_changes():
    state = underlink.prefix("big", DOGS)
    assert state.next() == pytest.approx({"big": math.log(0.5), "dogs": math.log(0.5)})
    assert state.advance("dogs").advance("bark").log_inside == pytest.approx(math.log(0.5))
    assert not state.advance("bark") and copy.deepcopy(state).log_prefix == pytest.approx(0)
    assert underlink.prefix(["big", "dogs"], DOGS).next(1).keys() == {"bark"}
    with pytest.raises(underlink.UnsupportedError):
        underlink.prefix("", Grammar.english_small())


def test_a_prefix_weighs_its_whole_vocabulary():
    state = underlink.prefix("big", DOGS)
    assert state.vocabulary() == ["bark", "big", "dogs"]
    assert list(state.log_weights()) == pytest.approx([-math.inf, math.log(0.5), math.log(0.5)])


def test_a_prefix_names_its_unknown_words():
    unknown = [{"position": 1, "word": "dogz", "suggestions": ["dogs"]}]
    assert underlink.prefix("big dogz", DOGS).advance("bark").why == {"unknown": unknown, "pieces": []}
    assert underlink.prefix(["bark"], DOGS).why == {"unknown": [], "pieces": []}
    assert underlink.prefix("big", DOGS).why is None


def test_generation_gives_sentences_with_their_diagrams():
    found = list(underlink.generate(DOGS, 4))
    assert [" ".join(parse.words) for parse in found] == ["dogs bark", "big dogs bark", "big big dogs bark"]
    assert found[1].links == ((1, 2), (0, 3))
    draws = [parse.words for parse in underlink.generate(DOGS, 3, sample=600, seed=1)]
    assert draws.count(("dogs", "bark")) == pytest.approx(400, abs=40)


def test_the_first_of_endless_parses_comes_at_once():
    grammar = Grammar.from_string("S -> S S [0.3] | A [0.1] | 'a' [0.6]\nA -> S [0.5] | 'a' [0.5]")
    first, second = itertools.islice(underlink.iter_parses("a " * 20, grammar, max_memory=4 << 20), 2)
    assert first.log_weight == pytest.approx(second.log_weight) == pytest.approx(-33.0919, abs=1e-4)


def test_unknown_words_and_analysis_of_a_cfg():
    rules = {"S": "N runs", "N": [("Ann", 0.5), ("Bob", 0.5)]}
    given = Grammar.from_dict(rules, "cfg", unknown=[("N", 0.25)])
    assert underlink.parse("Cy runs", given).best.weight == pytest.approx(0.25)
    guessed = pickle.loads(pickle.dumps(Grammar.from_dict(rules, "cfg").with_unknown_words()))
    assert underlink.parse("Cy runs", guessed).best.tree == "(S (N Cy) runs)"
    assert underlink.analyze(Grammar.from_dict(rules, "cfg"))["consistent"] is True


def test_the_example_runs():
    example = runpy.run_path(EXAMPLES / "rescore_lattice.py")
    assert example["rescore"](example["LATTICE"], example["GRAMMAR"])[0][0] == "they recognise speech"


def test_a_dense_pcfg_counts_its_trees():
    backend = pickle.loads(pickle.dumps(PcfgBackend(2, 3)))
    scores = np.zeros((3, 4, 3)), np.zeros((3, 2, 5, 5)), np.zeros((3, 2)), [4, 1, 0]
    found = backend.marginals(*scores)
    assert np.exp(found.log_partition) == pytest.approx([5 * 2**3 * 3**4, 0, 0])
    assert found.spans.sum((1, 2, 3)) == pytest.approx([3, 0, 0]) and found.spans[0, 0, 3] == pytest.approx([0.5, 0.5])
    assert [len(tree) for tree in backend.best(*scores).trees] == [7, 0, 0]
    with pytest.raises(underlink.InputError, match="shapes"):
        backend.log_partition(scores[0], scores[1], scores[1])


def test_a_dense_pcfg_lists_and_draws_the_trees_that_its_brackets_allow():
    backend, brackets = PcfgBackend(1, 1), np.zeros((2, 4, 4))
    brackets[:, 1, 2], brackets[:, 1, 3] = -np.inf, 2
    scores = np.zeros((2, 4, 1)), np.zeros((2, 1, 2, 2)), np.zeros((2, 1)), None, brackets
    best = backend.k_best(*scores, k=4)
    assert best.log_weights.tolist() == [[2, 0, 0, -np.inf]] * 2 and backend.best(*scores).trees[0] == best.trees[0][0]
    first, second = backend.sample(*scores, draws=100, seed=0).trees
    assert first != second and set(map(tuple, first)) == set(map(tuple, best.trees[0]))
    with pytest.raises(underlink.InputError, match="span_scores must"):
        backend.log_partition(*scores[:4], brackets[0])
    with pytest.raises(underlink.InputError, match="k must"):
        backend.k_best(*scores, k=-1)
    with pytest.raises(underlink.LimitError):
        backend.k_best(*scores, k=10**15)


def test_the_least_float_is_a_mask():
    scores = np.array([[[0, np.finfo(np.float64).min], [np.finfo(np.float64).min, -1]]])
    assert Backend(["n", "n.r s"]).log_partition(scores) == pytest.approx([-1])
