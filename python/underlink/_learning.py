"""Corpora, training and evaluation."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from underlink import _native
from underlink._grammar import Grammar, Path
from underlink._parses import Parse, Reduction
from underlink._parsing import Options, Sentence, _job, _many
from underlink._result import Result
from underlink.errors import InputError

if TYPE_CHECKING:
    from typing_extensions import Unpack

Corpus = Path | Iterable[Path | dict[str, Any]]
"""A file in a format that `underlink train` reads, or any number of such files and of tagged sentences."""


class Scores(NamedTuple):
    """As `underlink eval` reports them. The last four are shares of 1."""

    sentences: int
    planar: int
    word_accuracy: float
    exact_sentences: float
    link_f1: float
    coverage: float


class PhraseScores(NamedTuple):
    """Against dependency trees, as `underlink eval` reports them. All but the first are shares of 1."""

    trees: int
    precision: float
    recall: float
    f1: float
    sentences: float
    long_sentences: float


class DependencyScores(NamedTuple):
    """Of heads, relations and word classes, as `underlink eval` reports them. All but the first are shares of 1."""

    trees: int
    uas: float
    las: float
    las_ceiling: float
    class_accuracy: float | None


def _corpora(
    corpus: Corpus, plain_nouns: bool, retokenize: bool, encoding: str | None
) -> tuple[Iterable[object], bool, bool, str | None]:
    parts = [corpus] if isinstance(corpus, str | os.PathLike) else _many(corpus)
    return parts, bool(plain_nouns), bool(retokenize), encoding


def read_corpus(
    corpus: Corpus,
    *,
    repair: bool = True,
    plain_nouns: bool = False,
    retokenize: bool = False,
    encoding: str | None = None,
) -> list[dict[str, Any]]:
    """A treebank as tagged sentences. CCG categories are repaired where they are not planar.

    `plain_nouns` takes the `p` from relational nouns in CCG categories. `retokenize` gives dependency trees the tokens
    that `tokenize` finds in their text. `encoding` is that of files that are not UTF-8.
    """
    sentences: list[dict[str, Any]] = json.loads(
        _native.convert(_corpora(corpus, plain_nouns, retokenize, encoding), repair)
    )
    return sentences


def train(
    corpus: Corpus,
    *,
    epochs: int | None = None,
    seed: int = 0,
    progress: Callable[[int, float], object] | None = None,
    plain_nouns: bool = False,
    retokenize: bool = False,
    encoding: str | None = None,
) -> Grammar:
    """Trains a tagger. After each epoch, `progress` gets its number and the mean loss of a word."""
    if epochs is not None and epochs < 1:
        raise InputError(f"epochs must be at least 1, not {epochs}")
    return Grammar._of(_native.train(_corpora(corpus, plain_nouns, retokenize, encoding), epochs, seed, progress))


def score(
    corpus: Corpus,
    grammar: Grammar | Any = None,
    *,
    plain_nouns: bool = False,
    retokenize: bool = False,
    encoding: str | None = None,
    **options: Unpack[Options],
) -> Scores:
    """Measures the types and links of a model or a pregroup dictionary against a corpus."""
    sentences, planar, shares, *_ = _job(grammar, options).score(_corpora(corpus, plain_nouns, retokenize, encoding))
    return Scores(sentences, planar, *shares)


def score_phrases(
    corpus: Corpus,
    grammar: Grammar | Any = None,
    *,
    retokenize: bool = False,
    encoding: str | None = None,
    **options: Unpack[Options],
) -> PhraseScores:
    """Measures the phrases of a model or a pregroup dictionary against a dependency treebank."""
    *_, phrases = _job(grammar, options).score(_corpora(corpus, False, retokenize, encoding))
    if phrases is None:
        raise InputError("the corpus has no dependency trees")
    return PhraseScores(*phrases)


def score_dependencies(
    corpus: Corpus,
    grammar: Grammar | Any = None,
    *,
    retokenize: bool = False,
    encoding: str | None = None,
    **options: Unpack[Options],
) -> DependencyScores:
    """Measures the dependencies of a model or a pregroup dictionary against a treebank."""
    *_, attachment, _ = _job(grammar, options).score(_corpora(corpus, False, retokenize, encoding))
    if attachment is None:
        raise InputError("the corpus has no dependency trees")
    return DependencyScores(*attachment)


class _Record(NamedTuple):
    record_of_parse: str


def _observation(sentence: Sentence | Result | Parse) -> object:
    """Results and parses become records, as the command writes them."""
    if isinstance(sentence, Result | Parse):
        parses = [sentence] if isinstance(sentence, Parse) else sentence.parses[:1]
        keys = ("words", "types", "target", "spans", "arcs")
        first = [{key: getattr(parse, key) for key in keys} if isinstance(parse, Reduction) else {} for parse in parses]
        sentence = {"parses": first}
    return _Record(json.dumps(sentence)) if isinstance(sentence, dict) and "parses" in sentence else sentence


def reestimate(
    sentences: Iterable[Sentence | Result | Parse],
    grammar: Grammar | Any,
    *,
    iterations: int = 10,
    normalize: Literal["word", "type"] | None = None,
    smoothing: float = 0.0,
    **options: Unpack[Options],
) -> tuple[Grammar, list[float]]:
    """Inside-outside EM. Returns the new grammar, and the sentences' summed log inside weights before each iteration.

    A sentence is text, a list of words or a lattice. For a pregroup dictionary it may also be a tagged sentence, a
    parse, or a result or record of `parse`, whose first parse is taken. One that teaches nothing gets a warning.

    `normalize` makes the weights of each `"word"` of a dictionary sum to 1, as by default, or those of each `"type"`,
    which suits generation. `smoothing` is added to every expected count.
    """
    corpus = map(_observation, _many(sentences))
    native, log_insides = _job(grammar, options).reestimate(corpus, iterations, normalize, smoothing)
    return Grammar._of(native), log_insides
