"""Grammars of every formalism."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from underlink import _native
from underlink.errors import InputError, _warn

Path = str | os.PathLike[str]


class Rule(NamedTuple):
    """A rule of an LCFRS. In a component, a string is a word and `(i, j)` is component j of premise i.

    `None` stands for every word that the grammar does not list.
    """

    lhs: str
    premises: Sequence[str]
    components: Sequence[Sequence[str | tuple[int, int] | None]]
    weight: float = 1.0


def _context_free(lhs: str, rhs: Iterable[tuple[str, bool]], weight: float) -> Rule:
    """`rhs` has each symbol, and whether it is a nonterminal."""
    premises: list[str] = []
    component: list[str | tuple[int, int]] = []
    for symbol, is_nonterminal in rhs:
        component.append((len(premises), 0) if is_nonterminal else symbol)
        premises += [symbol] * is_nonterminal
    return Rule(lhs, premises, [component], weight)


def _spelt(ty: Any) -> str:
    """The empty type of DisCoPy or lambeq prints as `Ty()`."""
    return "1" if hasattr(ty, "l") and len(ty) == 0 else str(ty)


def _choices(value: Any) -> Iterator[tuple[Any, float]]:
    """The alternatives in the value of a dict, with their weights."""
    for choice in value.items() if isinstance(value, Mapping) else value if isinstance(value, list) else [value]:
        weighted = isinstance(choice, tuple | list) and len(choice) == 2 and hasattr(choice[1], "__float__")
        yield (choice[0], float(choice[1])) if weighted else (choice, 1.0)


def _entries(words: Mapping[str, Any], unknown: Any) -> Iterator[tuple[str | None, str, float]]:
    for word, value in [*words.items(), *([] if unknown is None else [(None, unknown)])]:
        yield from ((word, _spelt(choice), weight) for choice, weight in _choices(value))


class Grammar:
    """A pregroup dictionary, Lambek lexicon, CFG, LCFRS or trained model. It never changes, and it pickles."""

    _inner: _native.Grammar
    _recipe: tuple[Any, ...] | None
    _target_doubts: Sequence[str] = ()
    """Warnings that wait until the grammar is used with its own target."""

    def __init__(self) -> None:
        raise TypeError("use Grammar.open, .from_string, .from_dict, .from_rules, .from_nltk or .english")

    @classmethod
    def _of(cls, native: _native.Grammar, recipe: tuple[Any, ...] | None = None) -> Grammar:
        """A grammar with no recipe pickles as its own file would be written."""
        grammar = cls.__new__(cls)
        grammar._inner, grammar._recipe = native, recipe
        return grammar

    @classmethod
    def _make(cls, how: str, *arguments: Any) -> Grammar:
        return cls._of(getattr(_native.Grammar, how)(*arguments), (how, *arguments))

    def _warned(self, doubts: Iterable[tuple[str, str]]) -> Grammar:
        for kind, message in doubts:
            if kind == "target":
                self._target_doubts = [*self._target_doubts, message]
            else:
                _warn(kind, message)
        return self

    def _check_target(self) -> None:
        doubts, self._target_doubts = self._target_doubts, ()
        for message in doubts:
            _warn("target", message)

    def _checked(self) -> Grammar:
        return self._warned(self._inner.warnings())

    @classmethod
    def english(cls) -> Grammar:
        """The default English model."""
        return cls._make("english")

    @classmethod
    def english_small(cls) -> Grammar:
        """The small English model, which is several times faster and less often right."""
        return cls._make("english_small")

    @classmethod
    def open(
        cls, path: Path, lexicon: Path | None = None, *, format: str | None = None, encoding: str | None = None
    ) -> Grammar:
        """Reads a file, whose extension names its `format`. A disco-dop grammar has its `lexicon` too.

        `encoding` is that of files that are not UTF-8. What looks like a slip gives an `InputWarning`.
        """
        if path in ("english", "english-small") and lexicon is None:
            return cls._make(str(path).replace("-", "_"))
        native, source, doubts = _native.Grammar.open(path, lexicon, format, encoding)
        # A model has no text, and JSGF's may import others.
        return cls._of(native, None if source[1] in ("model", "jsgf") else ("read", *source))._warned(doubts)

    @classmethod
    def from_string(cls, text: str, format: str | None = None, lexicon: str | None = None) -> Grammar:
        """Reads the text of a `pg`, `lambek`, `cfg`, `pcfg`, `pmcfg`, `mcfg`, `gr`, `jsgf` or `gbnf` file.

        `rules` come with their `lexicon`. With no `format`, the text shows it.
        """
        if lexicon is not None:
            return cls._make("read", text, "rules", lexicon)
        native, source, doubts = _native.Grammar.load(text, format)
        return cls._of(native, ("read", *source))._warned(doubts)

    @classmethod
    def from_dict(
        cls,
        entries: Mapping[str, Any],
        formalism: Literal["pregroup", "lambek", "cfg"] = "pregroup",
        *,
        target: str | None = None,
        unknown: Any = None,
        order: Iterable[tuple[str, str]] = (),
        intra_word: bool = False,
    ) -> Grammar:
        """Each key has one alternative, a list of them, a list of `(alternative, weight)`, or a dict to weights.

        For pregroups, a key is a word and an alternative is a type; for the Lambek calculus it is a category, perhaps
        with `= term`. `unknown` has those of all other words. For a CFG, a key is a nonterminal, and an alternative
        is a string or tuple of symbols, of which those that are no key are words; the first key is the default
        `target`, and `unknown` has the nonterminals that any other word may be.
        """
        pairs = [(lower, upper) for lower, upper in order]
        if formalism != "pregroup" and (pairs or intra_word):
            raise InputError(f"order and intra_word are for pregroups; this is {formalism}")
        if formalism == "pregroup":
            typed = [(*entry, None) for entry in _entries(entries, unknown)]
            return cls._make(
                "dictionary", typed, None if target is None else _spelt(target) or "s", pairs, intra_word
            )._checked()
        if formalism == "lambek":
            split = [(word, text.partition("="), weight) for word, text, weight in _entries(entries, unknown)]
            listed = [(word, parts[0], weight, parts[2] if parts[1] else None) for word, parts, weight in split]
            return cls._make("lexicon", listed, target or "s")._checked()
        if formalism == "cfg":
            rules = [
                _context_free(lhs, ((x, x in entries) for x in (rhs.split() if isinstance(rhs, str) else rhs)), weight)
                for lhs, value in entries.items()
                for rhs, weight in _choices(value)
            ]
            rules += [Rule(lhs, [], [[None]], weight) for _, lhs, weight in _entries({}, unknown)]
            return cls.from_rules(rules, target)._checked()
        raise InputError(f"the formalism must be pregroup, lambek or cfg, not {formalism!r}")

    @classmethod
    def from_rules(cls, rules: Iterable[Rule], start: str | Iterable[str] | None = None) -> Grammar:
        """An LCFRS. By default it starts from the left side of the first rule."""
        plain = [tuple(Rule(*rule)) for rule in rules]
        starts = [rule[0] for rule in plain[:1]] if start is None else [start] if isinstance(start, str) else [*start]
        return cls._make("rules", plain, starts)

    @classmethod
    def from_nltk(cls, grammar: Any) -> Grammar:
        """An `nltk.CFG` or `nltk.PCFG`."""
        from nltk import PCFG
        from nltk.grammar import FeatureGrammar, is_nonterminal

        if isinstance(grammar, FeatureGrammar):
            raise InputError("a feature grammar needs unification, and is no CFG")
        weighted = isinstance(grammar, PCFG)
        rules = [
            _context_free(str(p.lhs()), ((str(x), is_nonterminal(x)) for x in p.rhs()), p.prob() if weighted else 1.0)
            for p in (grammar.productions() if weighted else dict.fromkeys(grammar.productions()))
        ]
        return cls.from_rules(rules, str(grammar.start()))

    @property
    def formalism(self) -> str:
        """`pregroup`, `lambek`, `lcfrs` (which includes CFG) or `model`."""
        return self._inner.formalism

    def to_string(self, format: str | None = None) -> str:
        """A dictionary as `pg`, or a CFG or LCFRS as `pmcfg` (the default) or `pcfg`."""
        text = self._inner.to_text(format or self._format())
        self._inner.check_format(format or self._format())
        return text

    def save(self, path: Path) -> None:
        """Writes a `.model`, `.pg`, `.pcfg` or `.pmcfg` file, atomically."""
        self._inner.save(path)
        self._inner.check_format(os.fspath(path).lower().removesuffix(".gz").rpartition(".")[2])

    def with_unknown_words(self) -> Grammar:
        """The same CFG or LCFRS, in which an unknown word may stand wherever its rarest words do."""
        return self._of(self._inner.with_unknown_words())

    def to_pregroup(self) -> Grammar:
        """The pregroup dictionary of a Lambek lexicon."""
        return self._of(self._inner.to_pregroup())

    def _format(self) -> str:
        return "pg" if self.formalism == "pregroup" else "pmcfg"

    def __reduce__(self) -> tuple[Any, ...]:
        if self._recipe is not None:
            return Grammar._make, self._recipe
        if self.formalism == "model":
            return Grammar._make, ("model", self._inner.to_bytes())
        return Grammar._make, ("read", self._inner.to_text(self._format()), self._format(), None)

    def __repr__(self) -> str:
        return f"<underlink.Grammar: {self.formalism}>"
