"""Log partitions and marginals as differentiable functions for PyTorch. The parsing is done on the CPU."""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import Any, NamedTuple

import torch

from underlink._autograd import Expectations, Model, Partition, array
from underlink.arrays import Backend, PcfgBackend

__all__ = [
    "LogPartition",
    "PcfgMarginals",
    "PcfgTrees",
    "log_partition",
    "marginals",
    "pcfg_k_best",
    "pcfg_log_partition",
    "pcfg_marginals",
    "pcfg_sample",
]


def _holds_tensors(scores: Any) -> bool:
    return isinstance(scores, list | tuple) and any(torch.is_tensor(each) or _holds_tensors(each) for each in scores)


def _floats(*scores: Any) -> list[Any]:
    """Tensors of one float type on one device, from tensors, arrays or lists."""
    # `as_tensor` would read the tensors in a list as constants.
    scores = tuple(torch.stack(_floats(*each)) if _holds_tensors(each) else each for each in scores)
    tensors = [torch.as_tensor(each) for each in scores]
    given = [each for each in scores if isinstance(each, torch.Tensor)] or tensors
    types = [each.dtype for each in given if each.is_floating_point()] or [torch.get_default_dtype()]
    dtype = reduce(torch.promote_types, types)
    return [torch.as_tensor(each, dtype=dtype, device=given[0].device) for each in scores]


def _lengths(lengths: Any, scores: Any) -> Any:
    if lengths is not None:
        return torch.as_tensor(lengths)
    return torch.full(scores.shape[:1], scores.shape[1] if scores.ndim > 1 else 0)


class _Pregroup(Model):
    """The scores are those of types, and perhaps those of links."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def total(self, lengths: Any, *scores: Any) -> Any:
        return self._backend.log_partition(scores[0], lengths, *scores[1:])

    def gradient(self, lengths: Any, *scores: Any) -> tuple[Any, list[Any]]:
        total, types, links = self._backend.marginals(scores[0], lengths, *scores[1:])
        return total, [types, torch.from_numpy(links).triu(1)][: len(scores)]

    def curvature(self, lengths: Any, scores: list[Any], directions: list[Any]) -> list[Any]:
        link_scores, link_direction = (scores[1], directions[1]) if len(scores) > 1 else (None, None)
        types, links = self._backend.marginal_slopes(scores[0], directions[0], lengths, link_scores, link_direction)
        return [types, torch.from_numpy(links).triu(1)][: len(scores)]


class _Pcfg(Model):
    """The scores are those of terms, rules and roots, and perhaps those of labelled spans."""

    def __init__(self, backend: PcfgBackend) -> None:
        self._backend = backend

    def total(self, lengths: Any, *scores: Any) -> Any:
        terms, rules, roots, *spans = scores
        return self._backend.log_partition(terms, rules, roots, lengths, *spans)

    def gradient(self, lengths: Any, *scores: Any) -> tuple[Any, list[Any]]:
        terms, rules, roots, *spans = scores
        total, *marginals = self._backend.marginals(terms, rules, roots, lengths, *spans)
        return total, marginals[: len(scores)]

    def curvature(self, lengths: Any, scores: list[Any], directions: list[Any]) -> list[Any]:
        terms, rules, roots, *spans = scores
        _, *slopes = self._backend.marginal_slopes(terms, rules, roots, lengths, *spans, directions=directions)
        return slopes[: len(scores)]


def _partition(model: Model, lengths: Any, *scores: Any) -> Any:
    tensors = _floats(*scores)
    will_differentiate = torch.is_grad_enabled() and any(tensor.requires_grad for tensor in tensors)
    return Partition.apply(model, [] if will_differentiate else None, _lengths(lengths, tensors[0]), *tensors)


def log_partition(backend: Backend, scores: Any, lengths: Any = None, link_scores: Any = None) -> Any:
    """As `Backend.log_partition`, on tensors of any type and device.

    It has first and second derivatives, and works under `torch.func`. A third derivative raises an error.
    """
    return _partition(_Pregroup(backend), lengths, scores, *([] if link_scores is None else [link_scores]))


def marginals(backend: Backend, scores: Any, lengths: Any = None, link_scores: Any = None) -> tuple[Any, Any]:
    """The marginals of types, and the expected links between words i < j. They have first derivatives."""
    tensors = _floats(scores, *([] if link_scores is None else [link_scores]))
    if link_scores is None:
        tensors.append(tensors[0].new_zeros(tensors[0].shape[:2] + tensors[0].shape[1:2]))
    types, links = Expectations.apply(_Pregroup(backend), None, _lengths(lengths, tensors[0]), *tensors)
    return types, links


class LogPartition(torch.autograd.Function):
    """`apply(backend, scores, lengths, link_scores)` is `log_partition`."""

    @classmethod
    def apply(cls, *arguments: Any) -> Any:
        return log_partition(*arguments)


def _pcfg_scores(backend: PcfgBackend, terms: Any, rules: Any, roots: Any, span_scores: Any) -> list[Any]:
    """All four as tensors, with a score for each labelled span."""
    terms, rules, roots, spans = _floats(terms, rules, roots, 0 if span_scores is None else span_scores)
    spans = spans[..., None] if spans.ndim == 3 else spans
    size, words = (*terms.shape, 0, 0)[:2]
    is_shared = span_scores is None or spans.shape == (size, words, words, 1)
    return [terms, rules, roots, spans.expand(backend._shapes(size, words)[3]) if is_shared else spans]


def pcfg_log_partition(
    backend: PcfgBackend, terms: Any, rules: Any, roots: Any, lengths: Any = None, span_scores: Any = None
) -> Any:
    """As `PcfgBackend.log_partition`, on tensors. It has first and second derivatives, and a third raises an error."""
    scores = _pcfg_scores(backend, terms, rules, roots, span_scores)
    return _partition(_Pcfg(backend), lengths, *scores[: 3 if span_scores is None else 4])


class PcfgMarginals(NamedTuple):
    """As `underlink.arrays.PcfgMarginals`."""

    log_partition: Any
    terms: Any
    rules: Any
    roots: Any
    spans: Any


def pcfg_marginals(
    backend: PcfgBackend, terms: Any, rules: Any, roots: Any, lengths: Any = None, span_scores: Any = None
) -> PcfgMarginals:
    """As `PcfgBackend.marginals`, on tensors. They have first derivatives."""
    scores = _pcfg_scores(backend, terms, rules, roots, span_scores)
    # With one memo, they share one pass.
    arguments: tuple[Any, ...] = _Pcfg(backend), [], _lengths(lengths, scores[0]), *scores
    return PcfgMarginals(Partition.apply(*arguments), *Expectations.apply(*arguments))


class PcfgTrees(NamedTuple):
    """As `underlink.arrays.PcfgTrees`. A log weight is the sum of its tree's scores, and has their derivatives."""

    log_weights: Any
    trees: list[list[list[tuple[int, int, int]]]]


def pcfg_k_best(
    backend: PcfgBackend, terms: Any, rules: Any, roots: Any, lengths: Any = None, span_scores: Any = None, *, k: int
) -> PcfgTrees:
    """As `PcfgBackend.k_best`, on tensors."""
    scores = _pcfg_scores(backend, terms, rules, roots, span_scores)
    return _trees(partial(backend.k_best, k=k), lengths, scores)


def pcfg_sample(
    backend: PcfgBackend,
    terms: Any,
    rules: Any,
    roots: Any,
    lengths: Any = None,
    span_scores: Any = None,
    *,
    draws: int = 1,
    seed: int | None = None,
) -> PcfgTrees:
    """As `PcfgBackend.sample`, on tensors. With no `seed` it takes one from PyTorch's generator."""
    scores = _pcfg_scores(backend, terms, rules, roots, span_scores)
    seed = int(torch.randint(2**63 - 1, ())) if seed is None else seed
    return _trees(partial(backend.sample, draws=draws, seed=seed), lengths, scores)


def _trees(find: Callable[..., Any], lengths: Any, scores: list[Any]) -> PcfgTrees:
    """Finds trees, and sums their scores again where PyTorch sees it."""
    terms, rules, roots, spans = map(array, scores)
    found = find(terms, rules, roots, array(_lengths(lengths, scores[0])), spans)
    uses: list[list[tuple[int, ...]]] = [[] for _ in scores]
    for row, trees in enumerate(found.trees):
        for rank, tree in enumerate(trees):
            for which, index in _parts(tree, roots.shape[1]):
                uses[which].append((rank, row, *index))
    sums = scores[0].new_zeros(found.log_weights.shape)
    for tensor, own in zip(scores, uses, strict=True):
        ranks, rows, *indices = torch.tensor(own, dtype=torch.int64, device=tensor.device).view(-1, 1 + tensor.ndim).T
        sums = sums.index_put((rows, ranks), tensor[(rows, *indices)], accumulate=True)
    is_missing = torch.from_numpy(found.log_weights).isneginf().to(sums.device)
    return PcfgTrees(sums.masked_fill(is_missing, -torch.inf), found.trees)


def _parts(tree: list[tuple[int, int, int]], nonterminals: int) -> Iterator[tuple[int, tuple[int, ...]]]:
    """The scores that a tree sums: whether each is of the terms, rules, roots or spans, from 0 to 3, and its index."""
    yield 2, (tree[0][2],)
    for place, (start, end, symbol) in enumerate(tree):
        if symbol >= nonterminals:
            yield 0, (start, symbol - nonterminals)
        else:
            _, middle, left = tree[place + 1]
            _, _, right = tree[place + 2 * (middle - start)]  # A tree of n words has 2n − 1 nodes.
            yield 1, (symbol, left, right)
            yield 3, (start, end - 1, symbol)
