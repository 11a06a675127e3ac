"""The benchmark of a language model's tokens, for compare.py."""

import json
import random
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from harness import ROOT

MODEL = "distilbert/distilgpt2"
JSON = (ROOT / "examples/json.gbnf").read_text()
WORDS = [
    "the",
    "of",
    "river",
    "Zoë",
    "café",
    "seven",
    "walks",
    "under",
    "green",
    "東京",
    "paper,",
    "light.",
    '"quoted"',
    "and",
]

Step = Callable[[int], None]
"""Finds the mask, and then reads a token."""


def document(generator: random.Random, depth: int = 0) -> Any:
    """A value of mixed kinds, so that the stack keeps changing."""
    kind = generator.randrange(7 if depth < 5 else 4)
    if kind < 2:
        return " ".join(generator.choices(WORDS, k=generator.randint(1, 8)))
    if kind < 4:
        return generator.choice([True, None, generator.randrange(10**6), round(generator.uniform(-9, 9), 3)])
    members = [document(generator, depth + 1) for _ in range(generator.randint(1, 4))]
    return members if kind == 4 else dict(zip(generator.sample(WORDS, len(members)), members, strict=True))


def matchers(tokenizer: Any) -> dict[str, Callable[[str], Step]]:
    """For each library, what compiles a grammar afresh, so that no cache is warm."""
    import llguidance.hf
    import llguidance.numpy
    import xgrammar

    from underlink import Grammar
    from underlink.tokens import Matcher, Vocabulary

    vocabulary, theirs = Vocabulary(tokenizer), llguidance.hf.from_tokenizer(tokenizer)
    information = xgrammar.TokenizerInfo.from_huggingface(tokenizer)
    bits = llguidance.numpy.allocate_token_bitmask(1, len(vocabulary))

    def ours(gbnf: str, mask: Callable[[Matcher], object]) -> Step:
        state = Matcher(Grammar.from_string(gbnf), vocabulary)

        def step(token: int) -> None:
            nonlocal state
            mask(state)
            state = state.advance(token)

        return step

    def guidance(gbnf: str) -> Step:
        matcher = llguidance.LLMatcher(theirs, llguidance.grammar_from("gbnf", gbnf))

        def step(token: int) -> None:
            matcher.unsafe_compute_mask_ptr(address, bits.nbytes)
            assert matcher.consume_token(token), matcher.get_error()

        address = bits.ctypes.data
        return step

    def built_in(_: str) -> Step:
        """xgrammar has a grammar of JSON that is tuned for it, and is far slower on ours."""
        compiler = xgrammar.GrammarCompiler(information, max_threads=1, cache_enabled=False)
        matcher = xgrammar.GrammarMatcher(compiler.compile_builtin_json_grammar())
        own = xgrammar.allocate_token_bitmask(1, len(vocabulary))

        def step(token: int) -> None:
            matcher.fill_next_token_bitmask(own)
            assert matcher.accept_token(token)

        return step

    return {
        "allowed": lambda gbnf: ours(gbnf, Matcher.allowed),
        "bitmask": lambda gbnf: ours(gbnf, Matcher.bitmask),
        "log_weights": lambda gbnf: ours(gbnf, Matcher.log_weights),
        "llguidance": guidance,
        "xgrammar": built_in,
    }


def timed(start: Callable[[str], Step], gbnf: str, text: list[int]) -> list[float]:
    """The seconds of CPU to compile, and then for each hundred tokens."""
    marks = [time.process_time()]
    step = start(gbnf)
    for at, token in enumerate(text):
        if at % 100 == 0:
            marks.append(time.process_time())
        step(token)
    return [later - earlier for earlier, later in zip(marks, [*marks[1:], time.process_time()], strict=True)]


def tokens(_: Path) -> Iterator[str]:
    import torch
    from transformers import AutoModelForCausalLM, AutoTokenizer

    torch.set_num_threads(1)
    tokenizer, generator = AutoTokenizer.from_pretrained(MODEL), random.Random(1)
    libraries = matchers(tokenizer)
    text = tokenizer.encode(json.dumps([document(generator) for _ in range(200)], ensure_ascii=False), verbose=False)
    rounds = [{name: timed(start, JSON, text[:2000]) for name, start in libraries.items()} for _ in range(3)]
    for name in libraries:
        compiling, steps = min(own[name][0] for own in rounds), min(sum(own[name][1:]) for own in rounds)
        yield f"{name}: {steps / 2000 * 1e6:.1f} µs a token of JSON, after {compiling * 1e3:.1f} ms to compile"

    right = 'root ::= "[" items\nitems ::= [0-9]+ ("]" | ", " items)'
    for shape, gbnf, long in [("right recursion", right, "[" + "1, " * 6000), ("nesting", JSON, '{"a": [' * 4000)]:
        runs = [timed(libraries["allowed"], gbnf, tokenizer.encode(long, verbose=False)[:10_100]) for _ in range(5)]
        early, late = (min(run[at] for run in runs) * 1e4 for at in (2, -1))
        yield f"{shape}: {early:.1f} µs at token 100, and {late:.1f} µs at token 10,000"

    model = AutoModelForCausalLM.from_pretrained(MODEL)
    with torch.no_grad():
        runs = [timed(lambda _: lambda token: model(torch.tensor([[token]])), "", text[:5]) for _ in range(3)]
    yield f"the model's own step, with no context: {min(run[1] for run in runs) / 5 * 1e3:.1f} ms"
