"""A reader for lambeq, which takes the place of `BobcatParser`."""

from collections.abc import Iterable, Sequence
from typing import Any

from lambeq import Reader
from lambeq.core.globals import VerbosityLevel

from underlink._grammar import Grammar
from underlink._parsing import parse_batch
from underlink._result import Result
from underlink.errors import Error, InputError, NoParseError

__all__ = ["UnderlinkParser"]

_ROOTS = {"S": "s", "N": "n", "NP": "n", "PP": "p"}


def _convert(result: Result, suppress_exceptions: bool) -> Any:
    try:
        if result.best is None:
            raise NoParseError(f"{' '.join(result.words)!r} has no parse")
        return result.best.to_lambeq()
    except Error:
        if suppress_exceptions:
            return None
        raise


class UnderlinkParser(Reader):
    """Sentences to diagrams, by the built-in English model or another pregroup `grammar`.

    `target` is the type of every diagram, such as `"s"`. Bobcat's `root_cats`, of `S`, `N`, `NP` and `PP`, sets it too.
    """

    def __init__(
        self,
        grammar: Grammar | None = None,
        *,
        target: str | None = None,
        root_cats: Iterable[str] | None = None,
        verbose: str = VerbosityLevel.PROGRESS.value,
    ) -> None:
        super().__init__(verbose=verbose)
        if root_cats is not None:
            roots = {_ROOTS.get(category.partition("[")[0].upper(), "") for category in root_cats}
            if target is not None or "" in roots or not roots:
                raise InputError(f"give either a target, or root_cats out of {', '.join(_ROOTS)}")
            target = " | ".join(sorted(roots))
        self.grammar, self.target = grammar, target

    def sentence2diagram(
        self,
        sentence: str | Sequence[str],
        tokenised: bool = False,
        planar: bool = False,
        collapse_noun_phrases: bool = True,
        suppress_exceptions: bool = False,
        verbose: str | None = None,
    ) -> Any:
        """The diagram of one sentence; see `sentences2diagrams`."""
        quiet = verbose or VerbosityLevel.SUPPRESS.value
        return self.sentences2diagrams(
            [sentence], tokenised, planar, collapse_noun_phrases, suppress_exceptions, quiet
        )[0]

    def sentences2diagrams(
        self,
        sentences: Iterable[str | Sequence[str]],
        tokenised: bool = False,
        planar: bool = False,
        collapse_noun_phrases: bool = True,
        suppress_exceptions: bool = False,
        verbose: str | None = None,
    ) -> list[Any]:
        """The diagram of each sentence, which is a list of words if `tokenised` and a string if not.

        A sentence with no parse raises `underlink.NoParseError`, or gives `None` with `suppress_exceptions`. Diagrams
        are always planar, and nouns and noun phrases always share the type `n`.
        """
        verbose = verbose or self.verbose
        if not VerbosityLevel.has_value(verbose):
            raise InputError(f"{verbose!r} is no verbosity level")
        if not collapse_noun_phrases:
            raise InputError("noun phrases always have the type n; leave collapse_noun_phrases true")
        batch = [] if isinstance(sentences, str) else [*sentences]
        if isinstance(sentences, str) or any(isinstance(sentence, str) == tokenised for sentence in batch):
            raise InputError("give a list of sentences, each a list of words if `tokenised` and a string if not")
        results: Iterable[Result] = parse_batch(batch, self.grammar, target=self.target)
        if verbose == VerbosityLevel.PROGRESS.value:
            from tqdm.auto import tqdm  # type: ignore[import-untyped, unused-ignore]

            results = tqdm(results, desc="Building diagrams", leave=False, delay=1)
        return [_convert(result, suppress_exceptions) for result in results]
