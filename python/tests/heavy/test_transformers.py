"""The matcher of tokens with real tokenizers and a real model, and beside llguidance."""

import json
import math
import random
import runpy
from pathlib import Path

import llguidance.hf
import numpy as np
import pytest
import tokenizers
import torch
from transformers import AutoTokenizer

import underlink
from underlink import Grammar
from underlink.tokens import LogitsProcessor, Matcher, Vocabulary

EXAMPLES = Path(__file__).parents[3] / "examples"
TEXT = json.dumps({"naïve": [1.5e-9, {"東京 😀": 'a "b"\n'}, [], None], "": True}, ensure_ascii=False, indent=1)


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(str(EXAMPLES / "constrained_generation.py"))


def test_the_example_writes_records_and_sentences(example):
    torch.manual_seed(0)
    records, sentences = example["records"](), example["sentences"]()
    assert len(records) == 20 and all([*record] == ["name", "age", "likes"] for record in records)
    assert len({record["name"] for record in records}) > 10
    assert sentences and all(underlink.parse(sentence, example["DICTIONARY"]) for sentence in sentences)


def test_beams_in_a_batch_end_as_sentences(example):
    grammar = Grammar.from_string('root ::= " " ("Paris" | "Zürich" | "東京") "."?')
    prompts = ["The capital of France is", "Switzerland's largest city is called"]
    texts = example["write"](grammar, prompts, num_beams=6, num_return_sequences=3)
    assert len(texts) == 6 and all(underlink.parse(text, grammar) for text in texts)


def test_masks_are_those_of_llguidance(example):
    tokenizer, gbnf = example["tokenizer"], (EXAMPLES / "json.gbnf").read_text()
    theirs = llguidance.LLMatcher(llguidance.hf.from_tokenizer(tokenizer), llguidance.grammar_from("gbnf", gbnf))
    state = Matcher(Grammar.from_string(gbnf), tokenizer)
    for token in tokenizer.encode(TEXT):
        allowed = np.frombuffer(theirs.compute_logit_bias(), np.uint8)[: len(tokenizer)] > 0
        # Where bytes are forced, it allows only their usual token.
        assert (state.allowed() >= allowed).all() and (theirs.compute_ff_bytes() or (state.allowed() == allowed).all())
        assert theirs.consume_token(token)
        state = state.advance(token)
    assert state.allowed()[tokenizer.eos_token_id]


def with_byte_fallback():
    """As Llama's."""
    names = ["<unk>", "</s>", *(f"<0x{byte:02X}>" for byte in range(256)), "▁", "a", "▁a"]
    model = tokenizers.models.BPE({name: at for at, name in enumerate(names)}, [("▁", "a")], byte_fallback=True)
    tokenizer, decoders = tokenizers.Tokenizer(model), tokenizers.decoders
    tokenizer.normalizer = tokenizers.normalizers.Replace(" ", "▁")
    tokenizer.decoder = decoders.Sequence([decoders.Replace("▁", " "), decoders.ByteFallback(), decoders.Fuse()])
    tokenizer.add_special_tokens(names[:2])
    return tokenizer


def test_tokens_spell_their_text(example):
    llama, t5 = with_byte_fallback(), AutoTokenizer.from_pretrained("google-t5/t5-small")
    for tokenizer, ids, text, special in [
        (example["tokenizer"], example["tokenizer"].encode(TEXT), TEXT, 1),
        (llama, llama.encode(TEXT).ids, TEXT, 2),
        (t5, t5.encode("Grüße, world", add_special_tokens=False), " Grüße, world", 103),
    ]:
        spelt = Vocabulary(tokenizer).tokens
        assert b"".join(spelt[token] for token in ids) == text.encode() and spelt.count(None) == special
    with pytest.raises(underlink.UnsupportedError, match="WordPiece"):
        Vocabulary(AutoTokenizer.from_pretrained("distilbert/distilbert-base-uncased"))


def test_a_processor_follows_beams_drafts_and_new_prompts():
    grammar = Grammar.from_string("S -> 'a' S 'b' [0.25] | 'c' [0.75]")
    start = Matcher(grammar, [b"a", b"b", b"c", b"ab", None], separator="", eos_token_id=4)
    processor, generator = LogitsProcessor(start, weight=2.0), random.Random(0)

    def check(prompt, rows):
        scores = processor(torch.tensor([prompt + row for row in rows]), torch.ones(len(rows), 7))
        for row, found in zip(rows, scores, strict=True):
            state = start
            for token in row:
                state = state.advance(token)
            gains = 2 * (state.log_weights() - state.log_prefix) if state else [-math.inf] * 4 + [0]
            assert (found - 1).tolist() == pytest.approx([*gains, -math.inf, -math.inf], abs=1e-6)

    for prompt in ([3, 3], [3, 3], [1], [1, 1]):
        rows = [[]] * 3
        for _ in range(6):
            check(prompt, rows)
            rows = [[*generator.choice(rows), generator.choice([0, 0, 1, 2, 4])] for _ in rows]
    for row in ([], [0], [0, 0], [0, 0, 2], [0, 2], [0, 2, 1], [0, 2, 1, 4]):
        check([2], [row])
    with pytest.raises(underlink.InputError, match="no token"):
        LogitsProcessor(Matcher(grammar, [b"x", None], eos_token_id=1))(torch.tensor([[0]]), torch.ones(1, 2))
