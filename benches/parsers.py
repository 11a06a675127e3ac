"""The English models beside spaCy's small one and UDPipe 1, for compare.py."""

import gzip
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from harness import UNDERLINK, records, run, write

Words = list[list[str]]
"""The columns of each word of a sentence."""
Arcs = list[tuple[int, str]]
"""The head and relation of each word of a corpus."""
Parser = Callable[[], str]
"""Parses the corpus, and gives CoNLL-U."""

SPACY = "en_core_web_sm"
ROUNDS = 3


def read(conllu: str) -> list[Words]:
    blocks = ([line.split("\t") for line in block.split("\n")] for block in conllu.strip().split("\n\n"))
    return [[row for row in block if row[0].isdigit()] for block in blocks]


def arcs(conllu: str) -> Arcs:
    return [(int(row[6]), row[7]) for words in read(conllu) for row in words]


def converted_arcs(conllu: str) -> Arcs:
    """Those of trees in an older scheme, with the heads and labels of UD 2."""
    trees = records(run([UNDERLINK, "convert", write("older.conllu", [conllu])]))
    return [
        (0 if head is None else head + 1, category.split()[1])
        for tree in trees
        for head, category in zip(tree["treebank_heads"], tree["categories"], strict=True)
    ]


def scores(gold: Arcs, found: Arcs) -> str:
    """As in CoNLL 2018, where a relation's subtype does not count; and then without punctuation."""

    def over(pairs: list[tuple[tuple[int, str], tuple[int, str]]]) -> str:
        attached = [(a[1], b[1]) for a, b in pairs if a[0] == b[0]]
        labelled = sum(a.partition(":")[0] == b.lower().partition(":")[0] for a, b in attached)
        return f"UAS {100 * len(attached) / len(pairs):.1f}, LAS {100 * labelled / len(pairs):.1f}"

    pairs = list(zip(gold, found, strict=True))
    return f"{over(pairs)}; without punctuation {over([pair for pair in pairs if pair[0][1] != 'punct'])}"


def ours(name: str, blank: Path) -> Parser:
    return lambda: run([UNDERLINK, "parse", "-g", name, "-i", blank, "--format", "conllu", "--threads", 1])


def spacy_small(sentences: list[Words]) -> Parser:
    """Only its tagger and parser run, in batches, and it may not split a sentence."""
    import spacy
    from spacy.tokens import Doc

    nlp = spacy.load(SPACY, exclude=["ner", "lemmatizer", "senter"])

    def doc(words: Words) -> Doc:
        return Doc(nlp.vocab, [row[1] for row in words], sent_starts=[row is words[0] for row in words])

    def line(word: Any) -> str:
        head = 0 if word.head.i == word.i else word.head.i + 1
        return f"{word.i + 1}\t{word.text}\t_\t{word.pos_}\t{word.tag_}\t_\t{head}\t{word.dep_}\t_\t_\n"

    return lambda: "\n".join("".join(map(line, parsed)) for parsed in nlp.pipe(map(doc, sentences), batch_size=64))


def udpipe(path: Path, blank: Path) -> Parser:
    from ufal.udpipe import Model, Pipeline

    model, text = Model.load(str(path)), blank.read_text("utf8")
    if model is None:
        raise SystemExit(f"{path} is no model of UDPipe 1")
    return lambda: Pipeline(model, "conllu", Pipeline.DEFAULT, Pipeline.DEFAULT, "conllu").process(text)


def timed(parser: Parser) -> tuple[float, str]:
    """In CPU time, of all threads and child processes, so that no library gains by taking another core."""
    start, conllu = sum(os.times()[:4]), parser()
    return sum(os.times()[:4]) - start, conllu


def beside_parsers(data: Path, udpipe_model: Path | None) -> Iterator[str]:
    """From the treebank's own words. Our times include loading the model, and the others' do not."""
    text = gzip.decompress((data / "ud/en_ewt-dev.conllu.gz").read_bytes()).decode()
    sentences = read(text)
    blocks = ("".join("\t".join(row[:2] + ["_"] * 8) + "\n" for row in words) for words in sentences)
    blank = write("blank.conllu", blocks)
    rivals = {name: ours(name, blank) for name in ("english", "english-small")}
    rivals[SPACY] = spacy_small(sentences)
    if udpipe_model is None:
        yield "UDPipe skipped: name its model with --udpipe"
    else:
        rivals[udpipe_model.name] = udpipe(udpipe_model, blank)
    rounds = [{name: timed(parser) for name, parser in rivals.items()} for _ in range(ROUNDS)]
    for name in rivals:
        seconds, conllu = min(results[name] for results in rounds)
        found = converted_arcs(conllu) if name == SPACY else arcs(conllu)
        yield f"{name}: {scores(arcs(text), found)}; {len(sentences) / seconds:.0f} sentences a second"
