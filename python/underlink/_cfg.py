"""One of NLTK's grammars, whose symbols may be any hashable values, under names that the parser can take."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any

from underlink import _native
from underlink._cycles import Chart
from underlink._grammar import Grammar, Rule
from underlink._nodes import Node
from underlink.errors import InputError


class NamedGrammar:
    """Each symbol is named by a number. A rule that is repeated counts once, with its greatest probability."""

    def __init__(self, grammar: Any) -> None:
        from nltk.grammar import CFG, FeatureGrammar, is_nonterminal

        if not isinstance(grammar, CFG):
            raise TypeError(f"the grammar must be an nltk.CFG or nltk.PCFG, not a {type(grammar).__name__}")
        if isinstance(grammar, FeatureGrammar):
            raise InputError("a feature grammar needs unification, and is no CFG")
        self.labels: dict[str, Hashable] = {}
        self.terminals: dict[Hashable, str] = {}
        nonterminals: dict[Hashable, str] = {}

        def name(symbol: Any) -> str:
            if not is_nonterminal(symbol):
                return self.terminals.setdefault(symbol, f"t{len(self.terminals)}")
            own = nonterminals.setdefault(symbol, f"N{len(nonterminals)}")
            self.labels.setdefault(own, symbol.symbol())
            return own

        self.start = name(grammar.start())
        self.probabilities: dict[tuple[str, tuple[str, ...]], float] = {}
        for production in grammar.productions():
            rule = name(production.lhs()), tuple(map(name, production.rhs()))
            probability = production.prob() if hasattr(production, "prob") else 1.0
            self.probabilities[rule] = max(probability, self.probabilities.get(rule, 0.0))

    def _compile(self, weighted: bool) -> Grammar:
        rules = []
        for (lhs, rhs), probability in self.probabilities.items():
            premises = [symbol for symbol in rhs if symbol in self.labels]
            variables = ((index, 0) for index in range(len(premises)))
            component: list[str | tuple[int, int]] = [next(variables) if x in self.labels else x for x in rhs]
            rules.append(Rule(lhs, premises, [component], probability if weighted else 1.0))
        return Grammar.from_rules(rules, self.start)

    @cached_property
    def weighted(self) -> Grammar:
        return self._compile(weighted=True)

    @cached_property
    def unweighted(self) -> Grammar:
        return self._compile(weighted=False)

    @cached_property
    def has_start(self) -> bool:
        """NLTK allows a start symbol with no rule."""
        return any(lhs == self.start for lhs, _ in self.probabilities)

    def words(self, tokens: Sequence[Hashable]) -> list[str]:
        if unknown := [token for token in tokens if token not in self.terminals]:
            raise InputError(f"Grammar does not cover some of the input words: {', '.join(map(repr, unknown))}.")
        return [self.terminals[token] for token in tokens]

    def probability(self, node: Node, nodes: Sequence[Node], words: Sequence[str]) -> float:
        """That of the node's own rule."""
        return self.probabilities[node[0], tuple(nodes[~child][0] if child < 0 else words[child] for child in node[1])]

    def trees_without_repeats(self, words: Sequence[str]) -> Iterator[list[Node]]:
        """The trees in which no rule stands below itself over the same words."""
        rules: dict[str, list[tuple[str, ...]]] = {}
        for lhs, rhs in self.probabilities:
            rules.setdefault(lhs, []).append(rhs)
        return Chart(rules, words, _native.constituents(self.unweighted._inner, words)).trees(self.start)
