"""GBNF, and the matcher of tokens. Those that need a model are in `heavy`."""

import copy
import doctest
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest

import underlink
from underlink import Grammar, tokens
from underlink.tokens import Matcher, Vocabulary

JSON = Path(__file__).parents[2] / "examples/json.gbnf"
BYTES = [bytes([byte]) for byte in range(256)]
TICKS = Grammar.from_string("S -> 'tick' S [0.25] | 'tóck' [0.75]")


def test_the_example_of_the_module():
    assert doctest.testmod(tokens) == (0, 3)


def test_a_token_may_span_terminals_and_end_inside_a_character():
    start = Matcher(TICKS, [b"t", b"ick t\xc3", b"\xb3ck", b"ick", None, b"</s>"], eos_token_id=5)
    state = start.advance(np.int64(0))
    assert state.allowed().tolist() == [False, True, False, True, False, False] and state.bitmask().tolist() == [10]
    assert np.exp(state.log_weights()) == pytest.approx([0, 0.25 * 0.75, 0, 0.25, 0, 0])
    whole = state.advance(1).advance(2)
    assert whole.is_complete and whole.log_weights()[5] == whole.log_inside == pytest.approx(math.log(0.1875))
    assert start and not start.is_complete and not start.advance(4) and not start.advance(5).allowed().any()
    assert Matcher(TICKS, start.vocabulary, separator="—").read("tick—tóck").is_complete


def test_states_pickle_together_at_any_length():
    start = Matcher(JSON, Vocabulary([*BYTES, None], [256]))
    state = start.read('{"é": ')
    for _ in range(5000):
        state = state.advance(ord("["))
    early, late = pickle.loads(pickle.dumps([start, state]))
    assert early.vocabulary is late.vocabulary and early.vocabulary.ends == (256,) and copy.deepcopy(late) is late
    assert (late.allowed() == state.allowed()).all() and late.read("]" * 5000 + "}").allowed()[256]


def test_a_prefix_pickles():
    state = underlink.prefix("Tick", TICKS)
    for _ in range(5000):
        state = state.advance("tick")
    again = pickle.loads(pickle.dumps(state))
    assert again.next() == state.next() and again.advance("tóck").log_inside == state.advance("tóck").log_inside < -6000


def test_gbnf_is_read_character_by_character(tmp_path):
    grammar, text = pickle.loads(pickle.dumps(Grammar.open(JSON))), '{"a b": [1, "e\u0301"]}'
    for tokenized in (False, True):
        result = underlink.parse(text, grammar, count=True, tokenized=tokenized)
        assert result.count == 1 and "".join(result.words) == text
    assert [*underlink.prefix("[tr", grammar).next()] == ["u"] and underlink.prefix("[", grammar).advance("true")
    assert len([json.loads("".join(parse.words)) for parse in underlink.generate(grammar, 6, sample=20)]) == 20
    (path := tmp_path / "values.jsonl").write_text('{"text": "a"}\n{"arcs": [], "final": []}\n[1,]\n')
    assert [bool(row) for row in underlink.parse_file(path, grammar)] == [True, True, False]


def test_what_is_refused():
    with pytest.raises(TypeError, match="list of bytes"):
        Matcher(TICKS, ["tick"])
    for token in (-1, 256, 2**70):
        with pytest.raises(underlink.InputError, match="no token"):
            Matcher(TICKS, BYTES).advance(token)
    with pytest.raises(underlink.UnsupportedError):
        Matcher(Grammar.from_dict({"a": "s"}, "lambek"), BYTES)
    with pytest.raises(underlink.LimitError):
        Matcher(JSON, BYTES, max_memory=1 << 20).read("[" * 100_000)
    with pytest.raises(underlink.InputError, match="eos_token_id"):
        tokens.LogitsProcessor(Matcher(TICKS, BYTES))
    with pytest.raises(underlink.DivergesError):
        tokens.LogitsProcessor(Matcher(JSON, BYTES, eos_token_id=0), weight=1)
