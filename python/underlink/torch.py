"""Log partitions and marginals as differentiable functions for PyTorch. The parsing is done on the CPU."""

from functools import reduce
from typing import Any, NamedTuple

import torch

from underlink._autograd import Expectations, Model, Partition, array
from underlink.arrays import Backend, PcfgBackend

__all__ = ["LogPartition", "PcfgMarginals", "log_partition", "marginals", "pcfg_log_partition", "pcfg_marginals"]


def _floats(*scores: Any) -> list[Any]:
    """Tensors of one float type on one device, from tensors, arrays or lists."""
    tensors = [torch.as_tensor(each) for each in scores]
    given = [each for each in scores if isinstance(each, torch.Tensor)] or tensors
    types = [each.dtype for each in given if each.is_floating_point()] or [torch.get_default_dtype()]
    return [tensor.to(given[0].device, reduce(torch.promote_types, types)) for tensor in tensors]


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
    def __init__(self, backend: PcfgBackend) -> None:
        self._backend = backend

    def total(self, lengths: Any, *scores: Any) -> Any:
        return self._backend.log_partition(scores[0], scores[1], scores[2], lengths)

    def gradient(self, lengths: Any, *scores: Any) -> tuple[Any, list[Any]]:
        found = self._backend.marginals(scores[0], scores[1], scores[2], lengths)
        return found.log_partition, [found.terms, found.rules, found.roots]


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


def pcfg_log_partition(backend: PcfgBackend, terms: Any, rules: Any, roots: Any, lengths: Any = None) -> Any:
    """As `PcfgBackend.log_partition`, on tensors. It has first derivatives, and a second raises an error."""
    return _partition(_Pcfg(backend), lengths, terms, rules, roots)


class PcfgMarginals(NamedTuple):
    """As `underlink.arrays.PcfgMarginals`."""

    log_partition: Any
    terms: Any
    rules: Any
    roots: Any
    spans: Any


def pcfg_marginals(backend: PcfgBackend, terms: Any, rules: Any, roots: Any, lengths: Any = None) -> PcfgMarginals:
    """As `PcfgBackend.marginals`, on tensors. The results are constants, with no derivatives."""
    terms, rules, roots = _floats(terms, rules, roots)
    found = backend.marginals(array(terms), array(rules), array(roots), array(_lengths(lengths, terms)))
    return PcfgMarginals(*map(terms.new_tensor, found))
