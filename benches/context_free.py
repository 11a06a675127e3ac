"""The benchmarks of context-free parsing, for compare.py."""

import gzip
import json
import random
import re
import time
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from harness import SCRATCH, UNDERLINK, cost, parse, race, run, write

Lines = Iterator[str]
INNER, OUTER, WORDS = 30, 60, 20
JSON = "V -> 'x' | '[' ']' | '[' L ']' | '{' M '}'\nL -> V | V ',' L\nM -> 'k' ':' V | M ',' 'k' ':' V"


def treebank_grammar(data: Path) -> tuple[Path, list[str]]:
    rules = gzip.decompress((data / "cfg/wsj.pcfg.gz").read_bytes()).decode().splitlines()
    return write("wsj.pcfg", rules), (data / "cfg/wsj_sentences.txt").read_text("utf8").splitlines()


def dense_grammar() -> tuple[Path, list[str]]:
    rng, symbols = random.Random(0), [f"X{n}" for n in range(INNER + OUTER)]
    bodies = {"ROOT": symbols[:INNER]}
    bodies |= dict.fromkeys(symbols[:INNER], [f"{b} {c}" for b in symbols for c in symbols])
    bodies |= dict.fromkeys(symbols[INNER:], [f"'w{n}'" for n in range(200)])
    rules = [f"{head} -> {body} [{2 * rng.random() / len(own):.12f}]" for head, own in bodies.items() for body in own]
    texts = [" ".join(f"w{rng.randrange(200)}" for _ in range(WORDS)) for _ in range(128)]
    return write("dense.pcfg", ["%start ROOT", *rules]), texts


def beside_cky(data: Path, source: Path | None) -> Lines:
    """Times are for a sentence, with loading taken off."""
    if source is None:
        yield "skipped: name its source with --cky"
        return
    run(["rustc", "-O", "--edition", "2021", source, "-o", SCRATCH / "cky"])
    for name, (grammar, texts), few in ("treebank", treebank_grammar(data), 200), ("dense", dense_grammar(), 3):
        none, some, every = write("none.txt", []), write("some.txt", texts[:few]), write("all.txt", texts)
        for mode, flags in ("best", []), ("inside", ["-k", 0, "--inside"]):
            theirs = [[SCRATCH / "cky", mode, grammar, path] for path in (some, none)]
            ours = [parse("-g", grammar, "--tokenized", "-i", path, *flags) for path in (every, none)]
            a, b, c, d = race(*theirs, *ours, rounds=2)
            slow, fast = 1000 * (a - b) / few, 1000 * (c - d) / len(texts)
            yield f"{name}, {mode}: {slow:.0f} ms against {fast:.1f} ms: {slow / fast:.1f} times; {cost(ours[0], 1)}"


def outside(data: Path) -> Lines:
    for name, (grammar, texts) in ("treebank", treebank_grammar(data)), ("dense", dense_grammar()):
        ask = parse("-g", grammar, "--tokenized", "-k", 0, "-i")
        path, none = write("some.txt", texts[:64]), write("none.txt", [])
        flags = "--entropy", "--marginals", "--min-marginal=0.001"
        load, inside, *others = race([*ask, none], *([*ask, path, flag] for flag in ("--inside", *flags)), rounds=3)
        for flag, seconds in zip(flags, others, strict=True):
            yield f"{name}: {flag} takes {(seconds - load) / (inside - load):.1f} times --inside"


def viterbi(data: Path) -> Lines:
    import nltk

    import underlink

    path, texts = treebank_grammar(data)
    grammar, words = nltk.PCFG.fromstring(path.read_text("utf8")), min(map(str.split, texts), key=len)
    parser, ours = nltk.ViterbiParser(grammar), underlink.Grammar.open(path)
    parser._max_time = None
    [slow], [fast] = race(lambda: [*parser.parse(words)], rounds=1), race(lambda: underlink.parse(words, ours).best)
    yield f"{len(words)} words, from Python: {slow:.1f} s against {1000 * fast:.1f} ms: {slow / fast:.0f} times"


def torch_struct(_: Path) -> Lines:
    import torch
    from torch_struct import SentCFG

    from underlink.arrays import PcfgBackend
    from underlink.torch import pcfg_log_partition

    torch.set_num_threads(1)
    batch, symbols, backend = 4, INNER + OUTER, PcfgBackend(INNER, OUTER, threads=1)
    shapes = (batch, WORDS, OUTER), (batch, INNER, symbols, symbols), (batch, INNER)
    scores = [torch.randn(shape, requires_grad=True) for shape in shapes]
    totals = lambda: SentCFG(tuple(scores)).partition, lambda: pcfg_log_partition(backend, *scores)
    slow, fast = (1000 * s / batch for s in race(*(lambda f=f: f().sum().backward() for f in totals), rounds=2))
    yield f"log partition and gradient: {slow:.0f} ms against {fast:.0f} ms a sentence: {slow / fast:.1f} times"


def genlm(data: Path) -> Lines:
    """Its preparation is cubic in the nonterminals, so both get only those of the first sentences' best parses."""
    from genlm.grammar import CFG, EarleyLM, Float

    import underlink

    path, texts = treebank_grammar(data)
    trees = run(parse("-g", path, "--tokenized", "-i", write("some.txt", texts[:100])))
    kept, lines = set(re.findall(r"\((\S+) ", trees)), path.read_text("utf8").splitlines()
    start, bodies = next(line.split()[1] for line in lines if line.startswith("%start")), defaultdict(dict)
    for head, _, *body, weight in (line.split(" ") for line in lines if " -> " in line):
        if head in kept and (body[0][0] in "'\"" or kept.issuperset(body)):
            bodies[head][tuple(body)] = float(weight[1:-1])
    totals = {head: sum(own.values()) for head, own in bodies.items()}
    rules = [(weight / totals[head], head, *body) for head, own in bodies.items() for body, weight in own.items()]
    part = write("part.pcfg", [f"%start {start}", *(f"{head} -> {' '.join(body)} [{w}]" for w, head, *body in rules)])
    theirs = CFG(Float, start, {rule[2] for rule in rules if rule[2][0] in "'\""})
    for rule in rules:
        theirs.add(*rule)
    began = time.perf_counter()
    model, middle = EarleyLM(theirs), time.perf_counter()
    empty, ended = underlink.prefix("", part), time.perf_counter()
    yield f"preparing {len(kept)} nonterminals: {middle - began:.1f} s against {ended - middle:.2f} s"
    words = min(map(str.split, texts[:100]), key=len)
    quoted = tuple(f'"{word}"' if "'" in word else f"'{word}'" for word in words)

    def steps(state: Any, method: str) -> None:
        for word in words:
            state = state.advance(word)
            getattr(state, method)()

    [slow] = race(lambda: [model.p_next(quoted[: n + 1]) for n in range(len(words))], rounds=1)
    yield f"its step with all next words: {1000 * slow / len(words):.0f} ms"
    for method in "log_weights", "next":
        fast, whole = race(*(partial(steps, state, method) for state in (empty, underlink.prefix("", path))))
        ours, on_whole = 1000 * fast / len(words), 1000 * whole / len(words)
        yield f"ours with {method}: {ours:.1f} ms: {slow / fast:.0f} times; on the whole grammar {on_whole:.1f} ms"


def lists(_: Path) -> Lines:
    import underlink

    grammar, item = write("json.cfg", [JSON]), "{ k : x , k : x } , "
    for tokens in 30_000, 300_000:
        path = write("list.txt", ["[ " + item * (tokens // 10) + "x ]"])
        yield f"{tokens} tokens parsed, counted and printed: {cost(parse('-g', grammar, '--count', '-i', path))}"
    for tokens in 100, 100_000:
        state = underlink.prefix("[ " + item * (tokens // 10) + "{ k : x", grammar)
        [seconds] = race(lambda state=state: [state.advance("}").next() for _ in range(10_000)])
        yield f"a step at token {tokens}: {100 * seconds:.1f} µs"


def lattices(data: Path) -> Lines:
    (grammar, texts), rng = treebank_grammar(data), random.Random(0)
    words = sorted({word for text in texts for word in text.split()})
    arcs = [[at, at + 1, word, rng.random()] for at in range(50) for word in rng.sample(words, 20)]
    path = write("lattice.jsonl", [json.dumps({"arcs": arcs, "final": [50]})])
    yield f"50 positions of 20 words, best and inside: {cost(parse('-g', grammar, '--inside', '-i', path))}"
    generate = [UNDERLINK, "generate", "-g", grammar, "--max-words", 10, "--sample", 1000]
    yield f"1,000 samples of up to 10 words: {cost(generate, 1)}"


ALL = outside, viterbi, torch_struct, genlm, lists, lattices
