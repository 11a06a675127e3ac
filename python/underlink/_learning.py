"""Corpora, training and evaluation."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from underlink import _native
from underlink._grammar import Grammar, Path
from underlink._parsing import Options, _job, _many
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
    sentences, planar, shares, _ = _job(grammar, options).score(_corpora(corpus, plain_nouns, retokenize, encoding))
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


def reestimate(
    sentences: Iterable[str], grammar: Grammar | Any, *, iterations: int = 10, **options: Unpack[Options]
) -> tuple[Grammar, list[float]]:
    """Inside-outside EM on raw sentences. Returns the new grammar, and the log likelihood before each iteration."""
    native, likelihoods = _job(grammar, options).reestimate([*_many(sentences)], iterations)
    return Grammar._of(native), likelihoods
