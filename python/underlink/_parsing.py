"""The questions that can be asked of sentences."""

from __future__ import annotations

import json
import operator
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypedDict, TypeVar

from underlink import _native
from underlink._grammar import Grammar, Path, _spelt
from underlink._parses import Parse, _parse, _tikz
from underlink._result import Result
from underlink._semiring import Semiring
from underlink.errors import InputError

if TYPE_CHECKING:
    from typing_extensions import Unpack

V = TypeVar("V")


class Sequent(NamedTuple):
    r"""A sequent of the Lambek calculus, such as `np, np\s => s`, to stand where a sentence does."""

    sequent: str


class Reduct(NamedTuple):
    """The grammar of exactly one sentence's derivations."""

    grammar: Grammar
    origins: dict[str, str]
    """For each of its nonterminals, what that stands for in the original."""


class Row(Result):
    """The result for a sentence of a file."""

    columns: dict[str, str]
    """In a table, the other fields of its row: by header, or by number where there is none."""
    key: str | None = None
    """Of a lattice, its key in an archive, or the `UTTERANCE` of an SLF."""

    def __init__(self, answer: _native.Answer, columns: Iterable[tuple[str, str]], key: str | None = None) -> None:
        super().__init__(answer)
        self.columns = dict(columns)
        self.key = key

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "columns": self.columns, "key": self.key}


Sentence = str | Sequence[str] | dict[str, Any] | Sequent
"""Raw text, a list of words, a tagged sentence or word lattice as in a `.jsonl` file, or a sequent."""


class Options(TypedDict, total=False):
    """See `parse`."""

    k: int | None
    sample: int | None
    seed: int
    count: bool
    inside: bool
    entropy: bool
    marginals: bool
    min_marginal: float | None
    dependencies: bool
    distinct: bool
    engine: str
    target: str | None
    override: Grammar | Path | Mapping[str, Any] | None
    types_per_word: int | None
    tokenized: bool
    allow_empty: bool
    max_memory: int | None
    timeout: float | None


_DEFAULTS: dict[str, object] = {
    **dict.fromkeys(["sample", "target", "override", "types_per_word", "max_memory", "timeout", "min_marginal"]),
    **dict.fromkeys(["count", "inside", "entropy", "marginals", "tokenized", "allow_empty"], False),
    **dict.fromkeys(["dependencies", "distinct"], False),
    **{"k": 1, "seed": 0, "engine": "auto"},
}


def _option(name: str, value: Any) -> object:
    if name not in _DEFAULTS:
        raise TypeError(f"there is no option {name!r}; choose from {', '.join(sorted(_DEFAULTS))}")
    if _DEFAULTS[name] is False:
        return bool(value)
    if value is None:
        return None if name == "k" else _DEFAULTS[name]
    if name == "override":
        load: Any = Grammar.from_dict if isinstance(value, Mapping) else Grammar.open
        return (value if isinstance(value, Grammar) else load(value))._inner
    if name in ("k", "sample", "seed", "max_memory", "types_per_word"):
        return _whole(name, value, least=1 if name == "types_per_word" else 0)
    if name == "min_marginal" and not 0 <= value <= 1:
        raise InputError(f"min_marginal must be a probability, not {value!r}")
    return _spelt(value) if name in ("target", "engine") else value


def _whole(name: str, value: Any, least: int = 0) -> int:
    if not (hasattr(value, "__index__") and least <= value < 2**64):
        raise InputError(f"{name} must be a whole number from {least} to 2**64 - 1, not {value!r}")
    return operator.index(value)


def _grammar(grammar: Any) -> Grammar:
    if hasattr(grammar, "productions"):
        return Grammar.from_nltk(grammar)
    if isinstance(grammar, str | os.PathLike):
        return Grammar.open(grammar)
    if not isinstance(grammar, Grammar):
        raise TypeError(f"a grammar is a Grammar, a path or an nltk.CFG, not a {type(grammar).__name__}")
    return grammar


def _job(grammar: Any, options: Mapping[str, Any]) -> _native.Job:
    options = {name: _option(name, value) for name, value in options.items()}
    grammar = None if grammar is None else _grammar(grammar)
    if grammar is not None and options.get("target") is None:
        grammar._check_target()
    return _native.Job(None if grammar is None else grammar._inner, {**_DEFAULTS, **options})


def _threads(threads: int | None) -> int | None:
    if threads is not None and threads < 1:
        raise InputError(f"threads must be at least 1, not {threads}")
    return threads


def _many(sentences: Iterable[V]) -> Iterable[V]:
    if isinstance(sentences, str | dict | Sequent):
        raise TypeError("this takes many sentences; put the one in a list")
    return sentences


def parse(sentence: Sentence, grammar: Grammar | Any = None, **options: Unpack[Options]) -> Result:
    """Parses one sentence. With no parse the result is false; an error is raised.

    `grammar` is a `Grammar`, a path, or an `nltk.CFG`. With none, text goes to the built-in English model. Options:

    - `k`: how many parses to list, best first; 1 by default, and `None` for all.
    - `sample`, `seed`: list this many independent draws instead.
    - `count`, `inside`, `entropy`, `marginals`: values over all parses.
    - `min_marginal`: as `marginals`, without the spans and links that are under this.
    - `dependencies`: give each pregroup parse its own, even where no model or dictionary has overlinks.
    - `distinct`: list only parses whose dependencies differ.
    - `target`: in place of the grammar's own.
    - `override`: a pregroup dictionary, or its path or dict. Its words get exactly its types, and a model the rest.
    - `types_per_word`: a model offers each word this many of its likeliest types, in place of its own few.
    - `engine`: as on the command line; `"auto"` by default.
    - `tokenized`: split text at white space only.
    - `allow_empty`: admit empty antecedents in the Lambek calculus.
    - `max_memory` in bytes (1 GiB by default) and `timeout` in seconds, for each sentence.
    """
    result = Result(_job(grammar, options).parse([sentence], 1)[0])
    if result.error is not None:
        raise result.error
    return result


def parse_batch(
    sentences: Iterable[Sentence],
    grammar: Grammar | Any = None,
    *,
    threads: int | None = None,
    **options: Unpack[Options],
) -> list[Result]:
    """Parses on all cores, with the interpreter released. A bad sentence gets a result with an `error`."""
    return [Result(answer) for answer in _job(grammar, options).parse(_many(sentences), _threads(threads))]


def parse_file(
    path: Path,
    grammar: Grammar | Any = None,
    *,
    split: bool = False,
    column: str | int | None = None,
    encoding: str | None = None,
    lattice: bool = False,
    acoustic_scale: float | None = None,
    symbols: Path | None = None,
    transducer: bool | None = None,
    threads: int | None = None,
    **options: Unpack[Options],
) -> list[Row]:
    """As `parse_batch`, on the lines of a file that are not blank: raw text, or tagged sentences in JSON. Of
    CoNLL-U, the words are taken as they stand.

    With `split` the file is prose, and its sentences are found as by `split_sentences`. With `column`, a name or a
    number from 1, it is a table, and each result has its other `columns`. `encoding` is that of a file that is not
    UTF-8.

    Lattices from Kaldi, HTK or k2 are known by their content, and OpenFst's by their name or with `lattice`. Each
    result has its `key`. `acoustic_scale` multiplies acoustic costs, the file `symbols` has the words of labels that
    are numbers, and `transducer` says whether a fourth column has output labels or costs.
    """
    name = None if column is None else str(column)
    lattices = {
        "lattice": bool(lattice),
        "acoustic_scale": acoustic_scale,
        "symbols": symbols,
        "transducer": transducer,
    }
    rows = _job(grammar, options).parse_file(path, bool(split), name, encoding, _threads(threads), lattices)
    return [Row(*row) for row in rows]


def iter_parses(sentence: Sentence, grammar: Grammar | Any = None, **options: Unpack[Options]) -> Iterator[Parse]:
    """Every parse, best first, found as they are taken. There may be infinitely many."""
    return map(_parse, _job(grammar, {"k": None, **options}).parses(sentence, generates=False))


class _AllWords(NamedTuple):
    most_generated_words: int


def generate(grammar: Grammar | Any, max_words: int, **options: Unpack[Options]) -> Iterator[Parse]:
    """The parses of all sentences of 1 to `max_words` words, each with its `words`, best first and found as taken.

    `k` ends the list, and `sample` and `seed` draw in proportion to weight. The grammar is a dictionary, CFG or LCFRS.
    """
    return map(_parse, _job(grammar, {"k": None, **options}).parses(_AllWords(max_words), generates=True))


def reduce(
    types: str | Sequence[str],
    *,
    order: Iterable[tuple[str, str]] = (),
    intra_word: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Reduces bare types: a list with one for each word, or `"n | n.r s"`. With no `|`, each simple type is a word."""
    words = _native.split_types(types) if isinstance(types, str) else [_spelt(ty) for ty in types]
    return parse({"words": words, "types": words, "order": [*order], "intra_word": intra_word}, **options)


def prove(sequent: str, **options: Unpack[Options]) -> Result:
    r"""Proves a sequent of the Lambek calculus, such as `np, np\s => s`."""
    return parse(Sequent(sequent), **options)


def evaluate(sentence: Sentence, semiring: Semiring[V], grammar: Grammar | Any = None, **options: Unpack[Options]) -> V:
    """The sum over all parses in a semiring of your own. It is slow, since each operation is a call to Python."""
    value: V = _job(grammar, options).evaluate(sentence, semiring)
    return value


def reduct(sentence: Sentence, grammar: Grammar | Any = None, **options: Unpack[Options]) -> Reduct:
    """The grammar of exactly this sentence's derivations."""
    text, format, origins = _job(grammar, options).reduct(sentence)
    return Reduct(Grammar._make("read", text, format, None), origins)


def report(
    sentence: Sentence,
    grammar: Grammar | Any = None,
    *,
    format: Literal["text", "json", "conllu", "html", "svg", "tikz", "dot"] = "text",
    width: str | None = None,
    gloss: str | Sequence[str] | None = None,
    verbatim: bool = False,
    **options: Unpack[Options],
) -> str:
    """What `underlink parse` would print: with a diagnosis, a forced engine's workings, or the forest as DOT.

    `width`, `gloss` and `verbatim` are for TikZ, as in `Parse.to_tikz`.
    """
    tikz = _tikz(width, gloss, verbatim)
    if format != "tikz" and tikz != _tikz():
        raise InputError('width, gloss and verbatim need format="tikz"')
    return _job(grammar, options).report(sentence, format, tikz)


def analyze(
    grammar: Grammar | Any = None,
    corpus: Iterable[Sentence] | None = None,
    *,
    max_length: int | None = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """What is `proved` of a pregroup dictionary, and what is `observed` on a corpus or on all its short sentences.

    Of a CFG or LCFRS: its useless symbols, its `cycles` and its `log_total` weight, as in the command line's JSON.
    """
    found: dict[str, Any] = json.loads(_job(grammar, options).analyze(corpus and _many(corpus), max_length))
    return found
