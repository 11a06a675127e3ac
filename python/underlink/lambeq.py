"""A parser for lambeq, which takes the place of `BobcatParser`."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from lambeq import BobcatParser, CCGParser, CCGType
from lambeq.core.globals import VerbosityLevel
from lambeq.text2diagram.ccg_type import CCGParseError

from underlink._grammar import Grammar
from underlink._parses import Parse
from underlink._parsing import parse_batch
from underlink._result import Result
from underlink.errors import Error, InputError, NoParseError

__all__ = ["Analysis", "UnderlinkParser"]

_ATOMS = {"S": "s", "N": "n", "NP": "n", "PP": "p"}


class Analysis(NamedTuple):
    """One of a sentence's parses, with its diagram."""

    diagram: Any
    probability: float | None
    """That of this parse alone, among all of the sentence's."""
    parse: Parse
    """It has the `dependencies`."""


def _target(category: str) -> str:
    """The pregroup type of a CCG category, whose features are ignored."""

    def atom(name: str) -> str:
        match = re.fullmatch(r"(\w+)(\[\w*\])?", name)
        if match is None or match[1].upper() not in _ATOMS:
            raise InputError(f"{name!r} in the root category {category!r} is none of {', '.join(_ATOMS)}")
        return _ATOMS[match[1].upper()]

    try:
        ty = CCGType.parse(category, atom).to_grammar()
    except CCGParseError as error:
        raise InputError(f"the root category {category!r} is malformed: {error.message}") from None
    return " ".join(simple.name + ".r" * simple.z + ".l" * -simple.z for simple in ty)


def _convert(result: Result, convert: Callable[[Parse], Any], suppress_exceptions: bool) -> Any:
    try:
        if result.best is None:
            raise NoParseError(f"{' '.join(result.words)!r} has no parse")
        return convert(result.best)
    except Error:
        if suppress_exceptions:
            return None
        raise


class UnderlinkParser(CCGParser):
    r"""Sentences to diagrams or CCG trees, by the built-in English model or another pregroup `grammar`.

    `target` is the type of every diagram, such as `"s"`. Bobcat's `root_cats` sets it too, without their features, so
    that `S[b]\NP` is `n.r s`. `coercions` is as in `Parse.to_lambeq`. Bobcat's `device`, `cache_dir` and
    `force_download` change nothing, since the parser runs on the CPU and downloads nothing.
    """

    def __init__(
        self,
        grammar: Grammar | None = None,
        *,
        target: str | None = None,
        root_cats: Iterable[str] | None = None,
        verbose: str = VerbosityLevel.PROGRESS.value,
        coercions: bool = True,
        device: Any = "cpu",
        cache_dir: str | os.PathLike[str] | None = None,
        force_download: bool = False,
    ) -> None:
        if root_cats is not None:
            root_cats = [root_cats] if isinstance(root_cats, str) else [*root_cats]
            if target is not None or not root_cats:
                raise InputError("give either a target, or at least one of root_cats")
            target = " | ".join(sorted({_target(str(category)) for category in root_cats}))
        super().__init__(root_cats=root_cats, verbose=verbose)
        self.grammar, self.target, self.coercions, self.device = grammar, target, coercions, device

    def for_discocirc(self) -> Any:
        """This parser in a form that `DisCoCircReader` takes: it passes for a `BobcatParser`, and has no coercions."""
        return _ForDisCoCirc(self.grammar, target=self.target, verbose=self.verbose, coercions=False)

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
        if not collapse_noun_phrases:
            raise InputError("noun phrases always have the type n; leave collapse_noun_phrases true")
        results = self._parse(sentences, tokenised, verbose, "Building diagrams")
        return [_convert(result, self._diagram, suppress_exceptions) for result in results]

    def sentence2tree(
        self, sentence: str | Sequence[str], tokenised: bool = False, suppress_exceptions: bool = False
    ) -> Any:
        """The `CCGTree` of one sentence; see `sentences2trees`."""
        return self.sentences2trees([sentence], tokenised, suppress_exceptions, VerbosityLevel.SUPPRESS.value)[0]

    def sentences2trees(
        self,
        sentences: Iterable[str | Sequence[str]],
        tokenised: bool = False,
        suppress_exceptions: bool = False,
        verbose: str | None = None,
    ) -> list[Any]:
        """The `CCGTree` of each sentence's best parse, as by `Parse.to_ccg_tree`.

        A sentence with no parse or no such tree raises `underlink.Error`, or gives `None` with `suppress_exceptions`.
        """
        results = self._parse(sentences, tokenised, verbose, "Building trees")
        return [_convert(result, Parse.to_ccg_tree, suppress_exceptions) for result in results]

    def sentence2analyses(
        self, sentence: str | Sequence[str], k: int = 5, *, tokenised: bool = False, distinct: bool = True
    ) -> list[Analysis]:
        """The best analyses of one sentence; see `sentences2analyses`."""
        quiet = VerbosityLevel.SUPPRESS.value
        return self.sentences2analyses([sentence], k, tokenised=tokenised, distinct=distinct, verbose=quiet)[0]

    def sentences2analyses(
        self,
        sentences: Iterable[str | Sequence[str]],
        k: int = 5,
        *,
        tokenised: bool = False,
        distinct: bool = True,
        suppress_exceptions: bool = False,
        verbose: str | None = None,
    ) -> list[list[Analysis]]:
        """Each sentence's `k` best parses, best first. With `distinct`, no two have the same dependencies.

        A sentence with no parse has none. An error is raised, or with `suppress_exceptions` it ends that list.
        """
        options = {"k": k, "distinct": distinct, "dependencies": True, "inside": True}
        analyses = []
        for result in self._parse(sentences, tokenised, verbose, "Building diagrams", **options):
            if result.error is not None and not suppress_exceptions:
                raise result.error
            analyses.append([Analysis(self._diagram(parse), parse.probability, parse) for parse in result])
        return analyses

    def _diagram(self, parse: Parse) -> Any:
        return parse.to_lambeq(coercions=self.coercions)

    def _parse(
        self, sentences: Iterable[str | Sequence[str]], tokenised: bool, verbose: str | None, label: str, **options: Any
    ) -> Iterable[Result]:
        verbose = verbose or self.verbose
        if not VerbosityLevel.has_value(verbose):
            raise InputError(f"{verbose!r} is no verbosity level")
        batch = [] if isinstance(sentences, str) else [*sentences]
        if isinstance(sentences, str) or any(isinstance(sentence, str) == tokenised for sentence in batch):
            raise InputError("give a list of sentences, each a list of words if `tokenised` and a string if not")
        results: Iterable[Result] = parse_batch(batch, self.grammar, target=self.target, **options)
        if verbose == VerbosityLevel.PROGRESS.value:
            from tqdm.auto import tqdm  # type: ignore[import-untyped, unused-ignore]

            results = tqdm(results, desc=label, leave=False, delay=1)
        return results


@BobcatParser.register
class _ForDisCoCirc(UnderlinkParser):
    """`DisCoCircReader` checks its parser's class, and then calls only `sentence2diagram`."""
