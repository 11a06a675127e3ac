"""Underlink beside other tools, and beside itself on larger input. docs/benchmarks.md says what DATA holds."""

import argparse
import math
import random
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import context_free
import tokens
from harness import ROOT, SCRATCH, UNDERLINK, cost, parse, race, records, run, write
from parsers import beside_parsers

Lines = Iterator[str]


def tagged(data: Path, name: str) -> list[Any]:
    return records((data / f"tagged/{name}.jsonl").read_text("utf8"))


def simples(ty: str) -> list[tuple[str, int]]:
    return [(x.split(".")[0], x.count(".r") - x.count(".l")) for x in ty.split() if x != "1"]


def baseline(data: Path, source: Path | None) -> Lines:
    if source is None:
        yield "skipped: name its source with --baseline"
        return
    run(["rustc", "-O", "--edition", "2021", source, "-o", SCRATCH / "baseline"])
    web = data / "tagged/web.jsonl"
    for mode, flags in ("inside", ["-k", 0, "--inside"]), ("best", []):
        theirs, ours = race([SCRATCH / "baseline", mode, web], parse("-i", web, *flags), rounds=3)
        yield f"{mode}: {theirs:.2f} s against {ours:.2f} s: {theirs / ours:.1f} times"
        some = write("some.jsonl", tagged(data, "web")[:300])
        agenda = parse("-i", some, "--engine", "agenda", *flags)
        theirs, ours = race([SCRATCH / "baseline", mode, some], agenda, rounds=2)
        yield f"{mode}, on the agenda: {ours:.1f} s, {ours / theirs:.1f} times as long; {cost(agenda, 1)}"


def eisner(source: Path | None) -> Lines:
    if source is None:
        yield "skipped: name its source with --eisner"
        return
    run(["rustc", "-O", "--edition", "2021", source, "-o", SCRATCH / "eisner"])
    run(["cargo", "build", "--quiet", "--release", "--example", "eisner", "--manifest-path", ROOT / "Cargo.toml"])
    rng, path = random.Random(0), SCRATCH / "arcs.txt"
    path.write_text(
        "".join(" ".join(f"{rng.uniform(0.05, 0.5):.3f}" for _ in range(151**2)) + "\n" for _ in range(100))
    )
    for question in "best", "inside", "marginals":
        programs = SCRATCH / "eisner", ROOT / "target/release/examples/eisner"
        theirs, ours = race(*([program, question, path] for program in programs), rounds=7)
        yield f"{question}: {10 * ours:.1f} ms a sentence, {ours / theirs:.2f} times as long as plain arrays"


def links(data: Path) -> Lines:
    """An engine that refuses every sentence gives the time of reading alone."""
    rng, plain = random.Random(0), tagged(data, "web")

    def weights(n: int) -> list[Any]:
        return [[i, j, round(math.exp(-rng.uniform(0, 4)), 4)] for j in range(n) for i in range(j)]

    linked = [{**record, "link_weights": weights(len(record["words"]))} for record in plain]
    paths = write("plain.jsonl", plain), write("linked.jsonl", linked)
    read = [["sh", "-c", '"$@" 2>/dev/null; true', "sh", *parse("-i", path, "--engine", "earley")] for path in paths]
    a, b, c, d = race(*(parse("-i", path) for path in paths), *read)
    yield f"best parses: {b - d:.2f} s with every link weighted, {a - c:.2f} s with none: {(b - d) / (a - c):.2f} times"


def sweep(data: Path) -> Lines:
    web = data / "tagged/web.jsonl"
    one, two = race(parse("-i", web), parse("-i", web, threads=2))
    yield f"two threads: {one / two:.2f} times one; {cost(parse('-i', web, threads=2))}"
    marginals = parse("-i", web, "-k", 0, "--marginals")
    inside, outside = race(parse("-i", web, "-k", 0, "--inside"), marginals)
    yield f"marginals: {outside / inside:.1f} times inside; {cost(marginals, 1)}"


def hypotheses(_: Path) -> Lines:
    """Twenty lists of 200 hypotheses: each list as a lattice of separate paths, and each hypothesis as a line."""
    rng = random.Random(0)
    entries = "x, y : n [0.7] | n n.l [0.3]", "sees : n.r s n.l [0.8] | n [0.2]", "in : n.r n n.l | s.r s n.l"

    def hypothesis() -> list[str]:
        return [word for link in ("", "sees", "in", "in") for word in (*link.split(), *rng.choices("xy", k=2))]

    def lattice(paths: list[list[str]]) -> dict[str, Any]:
        arcs = []
        for number, words in enumerate(paths, 1):
            states = [0, *(100 * number + at for at in range(len(words) - 1)), 1]
            arcs += [[states[at], states[at + 1], word, 1] for at, word in enumerate(words)]
        return {"arcs": arcs, "final": [1]}

    lists = [[hypothesis() for _ in range(200)] for _ in range(20)]
    ask = parse("-g", write("list.pg", entries), "--inside", "-i")
    joined = [*ask, write("lists.jsonl", map(lattice, lists))]
    together, apart = race(joined, [*ask, write("lines.txt", (" ".join(words) for one in lists for words in one))])
    yield f"as lattices they take {together / apart:.1f} times as long as lines; {cost(joined)}"


def release(data: Path, binary: Path | None) -> Lines:
    if binary is None:
        yield "skipped: name another build of the command with --release"
        return
    folder = data / "lcfrs"
    dutch = "-g", folder / "alpino.fo4.rules", "--lexicon", folder / "alpino.words.lex", "-i", folder / "test.words.txt"
    for name, ours in ("English", parse("-i", data / "tagged/web.txt")), ("Alpino", parse(*dutch)):
        before, now = race([binary, *ours[1:]], ours, rounds=2)
        yield f"{name}: {before / now:.2f} times as fast"


def openfst(data: Path) -> Lines:
    run(["g++", "-O2", "-std=c++17", ROOT / "benches/openfst.cc", "-o", SCRATCH / "openfst", "-lfst", "-ldl"])
    bases: dict[str, int] = {}

    def entry(ty: str, weight: float) -> str:
        numbers = [16 * bases.setdefault(name, len(bases)) + 8 + z for name, z in simples(ty)]
        return " ".join(map(str, [-math.log(weight), len(numbers), *numbers]))

    def encode(words: list[Any]) -> str:
        return f"{len(words)} " + " ".join(f"{len(word)} " + " ".join(entry(*e) for e in word) for word in words)

    for name in "short", "web":
        corpus = [record for record in tagged(data, name) if name == "short" or len(record["words"]) <= 20]
        text = "\n".join(encode([*record["types"], [["s.r", 1]]]) for record in corpus)
        answers = zip(corpus, run([SCRATCH / "openfst"], text).splitlines(), strict=True)
        kept = [(record, *map(float, line.split())) for record, line in answers if line != "crash"]
        ours = parse("-i", write("kept.jsonl", (record for record, _, _ in kept)))
        costs = [-found["parses"][0]["log_weight"] if found["parses"] else math.inf for found in records(run(ours))]
        equal = sum(math.isclose(a, b[1], rel_tol=1e-4, abs_tol=1e-4) for a, b in zip(costs, kept, strict=True))
        theirs, [seconds] = sum(took for _, _, took in kept), race(ours, rounds=9)
        yield (
            f"{name}: {theirs:.2f} s against {seconds:.3f} s: {theirs / seconds:.0f} times; "
            f"equal weights on {equal} of {len(kept)}; OpenFst crashed on {len(corpus) - len(kept)} more"
        )


def commandtalk(data: Path) -> Lines:
    import nltk

    path, lines = data / "cfg/commandtalk.cfg", (data / "cfg/commandtalk_sentences.txt").read_text("latin1")
    texts = [line.partition(":")[2].strip() for line in lines.splitlines() if line.strip() and line[0] != "#"]
    parser = nltk.parse.LeftCornerChartParser(nltk.CFG.fromstring(path.read_text("latin1")))
    known = {word for rule in parser.grammar().productions() for word in rule.rhs()}
    covered = [text.split() for text in texts if known.issuperset(text.split())]
    [theirs] = race(lambda: [parser.chart_parse(words) for words in covered], rounds=1)
    [ours] = race(parse("-g", path, "-i", write("commands.txt", texts), "-k", 0, "--count"))
    yield f"NLTK's charts, not loading: {theirs:.1f} s; our counts, loading: {ours:.3f} s: {theirs / ours:.0f} times"


def alpino(data: Path) -> Lines:
    folder = data / "lcfrs"
    for name in "fo2", "fo4":
        grammar = ["-g", folder / f"alpino.{name}.rules", "--lexicon", folder / "alpino.words.lex"]
        yield f"{name}: {cost(parse(*grammar, '-i', folder / 'test.words.txt'), 1)}"
        short = [line for line in (folder / "test.words.txt").read_text("utf8").splitlines() if line.count(" ") < 10]
        inside = parse(*grammar, "-i", write("short.txt", short), "-k", 0, "--inside")
        yield f"{name}, inside weights of {len(short)} short sentences: {cost(inside, 1)}"


def lambek(_: Path) -> Lines:
    sequent = r"np, (np\s)/np, np/n, n" + r", (n\n)/np, np/n, n" * 30 + " => s"
    yield f"94 words counted: {cost([UNDERLINK, 'prove', '--count', sequent])}"


def english(data: Path) -> Lines:
    web = data / "tagged/web.txt"
    for name in "english", "english-small":
        [seconds], [first] = race(parse("-g", name, "-i", web), rounds=2), race(parse("-g", name, "Bob runs"))
        rate = len(web.read_text("utf8").splitlines()) / seconds
        yield f"{name}: {rate:.0f} web sentences a second from raw text; {first:.3f} s to the first parse"


def discopy(data: Path) -> Lines:
    from discopy import rigid
    from discopy.grammar import pregroup

    import underlink
    from underlink.discopy import eager_parse

    def word(name: str, ty: str) -> Any:
        return pregroup.Word(name, pregroup.Ty(*(rigid.Ob(*simple) for simple in simples(ty))))

    def finds(parser: Any, words: list[Any]) -> bool:
        try:
            return parser(*words) is not None
        except NotImplementedError:
            return False

    gold = underlink.read_corpus(data / "pmb/en-dev.conll", repair=False)
    corpus = [[*map(word, s["words"], s["types"])] for s in gold if s.get("target") == "s"]
    found: dict[Any, int] = {}
    parsers = pregroup.eager_parse, eager_parse
    times = race(*(lambda p=p: found.update({p: sum(finds(p, s) for s in corpus)}) for p in parsers), rounds=1)
    for name, parser, seconds in zip(("DisCoPy", "Underlink"), parsers, times, strict=True):
        yield f"{name} finds {found[parser]} of {len(corpus)} diagrams in {seconds:.1f} s"


def python(data: Path) -> Lines:
    import underlink

    web, corpus = data / "tagged/web.jsonl", tagged(data, "web")
    texts = (data / "tagged/web.txt").read_text("utf8").splitlines()[:300]
    raw = write("raw.txt", texts)
    for name, path, batch in ("tagged", web, corpus), ("raw", raw, texts):
        ours, command = race(lambda b=batch: underlink.parse_batch(b, threads=2), parse("-i", path, threads=2))
        yield f"a {name} batch takes {ours / command:.2f} times as long as on the command line"
    loaded, bare = race([sys.executable, "-c", "import underlink"], [sys.executable, "-c", ""], rounds=20)
    yield f"the import takes {1000 * (loaded - bare):.0f} ms"


def growth(data: Path) -> Lines:
    web = tagged(data, "web")
    words = [word for record in web for word in record["types"] if len(word) >= 16]

    def sentences(length: int, types: int) -> Path:
        lattices = ([word[:types] for word in words[n * length : (n + 1) * length]] for n in range(10))
        return write("growth.jsonl", ({"words": ["w"] * length, "types": lattice} for lattice in lattices))

    for length, types in (25, 16), (50, 16), (100, 16), (250, 16), (100, 2), (100, 4), (100, 8):
        command = parse("-i", sentences(length, types), "-k", 0, "--inside")
        yield f"10 sentences of {length} words, {types} types a word: {cost(command)}"
    for copies in 1, 10:
        yield f"{copies * len(web)} web sentences: {cost(parse('-i', write('copies.jsonl', web * copies)), 1)}"
    for clauses in 33_333, 333_333:
        types = ["n", "n.r s n.l", "n"] + ["n.r n s.l n", "n.r s n.l", "n"] * clauses
        path = write("long.jsonl", [{"words": ["w"] * len(types), "types": types}])
        yield f"one sentence of {len(types)} words, one type each: {cost(parse('-i', path))}"


def main() -> None:
    others = (sweep, links, hypotheses, openfst, commandtalk, alpino, lambek, english, discopy, python, growth)
    benchmarks = {
        "baseline": lambda data: baseline(data, arguments.baseline),
        "cky": lambda data: context_free.beside_cky(data, arguments.cky),
        "eisner": lambda _: eisner(arguments.eisner),
        "parsers": lambda data: beside_parsers(data, arguments.udpipe),
        "tokens": tokens.tokens,
        "release": lambda data: release(data, arguments.release),
        **{other.__name__: other for other in (*others, *context_free.ALL)},
    }
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", metavar="DATA", type=Path)
    options.add_argument("names", metavar="NAME", nargs="*", help=f"of {', '.join(benchmarks)}; by default all")
    options.add_argument("--baseline", type=Path, help="the Rust source of a chart that runs as `X inside|best FILE`")
    options.add_argument("--cky", type=Path, help="the same for `X inside|best GRAMMAR SENTENCES`")
    options.add_argument("--eisner", type=Path, help="the source of Eisner's parser in plain arrays")
    options.add_argument("--release", type=Path, help="the command as another release built it")
    options.add_argument("--udpipe", type=Path, help="an English model of UDPipe 1")
    arguments = options.parse_intermixed_args()
    if unknown := set(arguments.names) - set(benchmarks):
        options.error(f"there is no benchmark {unknown.pop()}")
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    for name in arguments.names or benchmarks:
        for line in benchmarks[name](arguments.data):
            print(f"{name}: {line}", flush=True)


if __name__ == "__main__":
    main()
