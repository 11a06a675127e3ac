"""Dependencies, probabilities and CoNLL-U."""

import pickle
from pathlib import Path

import pytest

import underlink

TOY = underlink.Grammar.open(Path(__file__).parents[2] / "examples/toy.pg")
TEXT = "the dog that runs sleeps."


def test_a_parse_has_its_dependencies_and_keeps_them_when_pickled():
    result = underlink.parse(TEXT, TOY)
    for parse in (result.best, pickle.loads(pickle.dumps(result)).best, next(underlink.iter_parses(TEXT, TOY))):
        assert parse.dependencies.heads == (1, 4, 3, 1, None, 4)
        assert underlink.Dependency(3, 1, "nsubj") in parse.dependencies.arcs
        assert f"# text = {TEXT}\n" in parse.to_conllu()
        assert "acl:relcl" not in str(parse)
        assert all("acl:relcl" in draw(dependencies=True) for draw in (parse.to_text, parse.to_svg, parse.to_tikz))


def test_without_overlinks_they_come_on_request():
    tagged = {"words": ["a", "b"], "types": ["n n.l", "n"], "target": "n"}
    with pytest.raises(underlink.UnsupportedError, match="dependencies=True"):
        underlink.parse(tagged).best.to_conllu()
    assert underlink.parse(tagged, dependencies=True).best.dependencies.relations == ("amod", "root")
    stated = underlink.parse({**tagged, "overlinks": ["x x det(x,_)", None]})
    assert stated.best.dependencies.relations == ("det", "root")
    assert underlink.parse(TEXT, pickle.loads(pickle.dumps(TOY))).best.dependencies.relations[0] == "det"


def test_distinct_parses_keep_their_own_probabilities():
    text = "Bob sees the dog in the park"
    every = underlink.parse(text, TOY, k=None, inside=True).parses
    distinct = list(underlink.iter_parses(text, TOY, distinct=True, inside=True))
    assert (len(every), len(distinct), len({parse.dependencies for parse in every})) == (3, 2, 2)
    assert [parse.probability for parse in every + distinct] == pytest.approx([1 / 3] * 5)
    assert underlink.parse(text, TOY).best.probability is None
    assert 0 < underlink.parse("Alice loves Bob").best.probability <= 1


def test_conllu_goes_from_a_file_to_blocks(tmp_path):
    rest = "\t_" * 8
    (path := tmp_path / "in.conllu").write_text(f"# sent_id = a\n1\tBob{rest}\n2\truns{rest}\n\n1\truns.{rest}\n")
    parsed, failed = underlink.parse_file(path, TOY)
    assert parsed.to_conllu().startswith("# sent_id = a\n# text = Bob runs\n")
    assert pickle.loads(pickle.dumps(failed)).to_conllu().startswith("# sent_id = 2\n# text = runs.\n# parse_failure")
    assert "\t2\tnsubj\t" in underlink.report("Bob runs", TOY, format="conllu")


def test_scores_count_heads_and_relations_without_subtypes(tmp_path):
    rows = [("the", "DET", 2, "det"), ("dog", "NOUN", 3, "nsubj:pass"), ("sees", "VERB", 0, "root")]
    rows += [("Bob", "PROPN", 3, "iobj")]
    lines = [f"{at}\t{w}\t_\t{pos}\t_\t_\t{head}\t{name}\t_\t_\n" for at, (w, pos, head, name) in enumerate(rows, 1)]
    (path := tmp_path / "gold.conllu").write_text("".join(lines))
    assert underlink.score_dependencies(path, TOY) == (1, 1.0, 0.75, 1.0, None)
