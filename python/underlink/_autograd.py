"""A log partition and its first two derivatives, as functions that PyTorch can differentiate and map.

Each takes a model, a memo, the lengths, and then tensors whose first axis is the batch. A memo is a list in which the
log partition leaves the gradient that came with it, or `None`.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch
from torch.autograd import forward_ad

from underlink.errors import UnsupportedError


class Model:
    """A backend, on NumPy's arrays."""

    def total(self, lengths: Any, *scores: Any) -> Any:
        raise NotImplementedError

    def gradient(self, lengths: Any, *scores: Any) -> tuple[Any, list[Any]]:
        """The total too."""
        raise NotImplementedError

    def curvature(self, lengths: Any, scores: list[Any], directions: list[Any]) -> list[Any]:
        """The Hessian times a direction."""
        raise NotImplementedError


def array(tensor: Any) -> Any:
    return tensor.detach().to("cpu").double().numpy()


def _like(scores: Any, values: Any) -> Any:
    return torch.as_tensor(values).to(scores.device, scores.dtype, copy=True)


def _filled(given: Sequence[Any], like: Sequence[Any]) -> list[Any]:
    return [torch.zeros_like(other) if each is None else each for each, other in zip(given, like, strict=True)]


@contextmanager
def _primals(ctx: Any) -> Iterator[list[Any]]:
    """The saved tensors for a `jvp`, without the tangents that it was called for.

    PyTorch runs a `jvp` with the forward mode off, so that a `jacfwd` around it would see a constant, and give zero.
    """
    with forward_ad._set_fwd_grad_enabled(True):
        lengths, *tensors = ctx.saved_tensors
        yield [lengths, *(forward_ad.unpack_dual(tensor).primal for tensor in tensors)]


class _Batched(torch.autograd.Function):
    """What the three share."""

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, ...], output: Any) -> None:
        ctx.model, ctx.memo, *tensors = inputs
        ctx.save_for_backward(*tensors)
        ctx.save_for_forward(*tensors)

    @classmethod
    def vmap(cls, info: Any, in_dims: tuple[Any, ...], model: Model, memo: Any, *tensors: Any) -> tuple[Any, int]:
        """The mapped axis joins the batch."""
        fronted = [
            tensor.expand(info.batch_size, *tensor.shape) if axis is None else tensor.movedim(axis, 0)
            for tensor, axis in zip(tensors, in_dims[2:], strict=True)
        ]
        found, sizes = cls.apply(model, None, *(tensor.flatten(0, 1) for tensor in fronted)), fronted[0].shape[:2]
        return tuple(each.unflatten(0, sizes) for each in found) if type(found) is tuple else found.unflatten(
            0, sizes
        ), 0


class Partition(_Batched):
    @staticmethod
    def forward(model: Model, memo: list[Any] | None, lengths: Any, *scores: Any) -> Any:
        if memo is None:
            return _like(scores[0], model.total(array(lengths), *map(array, scores)))
        total, memo[:] = model.gradient(array(lengths), *map(array, scores))
        return _like(scores[0], total)

    @staticmethod
    def backward(ctx: Any, slope: Any) -> tuple[Any, ...]:
        gradient = Expectations.apply(ctx.model, ctx.memo, *ctx.saved_tensors)
        return None, None, None, *(slope.reshape(-1, *[1] * (each.ndim - 1)) * each for each in gradient)

    @staticmethod
    def jvp(ctx: Any, *tangents: Any) -> Any:
        with _primals(ctx) as primals:
            gradient = Expectations.apply(ctx.model, ctx.memo, *primals)
            pairs = zip(gradient, _filled(tangents[3:], gradient), strict=True)
            return sum((slope * tangent).flatten(1).sum(1) for slope, tangent in pairs)


class Expectations(_Batched):
    """The gradient."""

    @staticmethod
    def forward(model: Model, memo: list[Any] | None, lengths: Any, *scores: Any) -> tuple[Any, ...]:
        return tuple(_like(scores[0], each) for each in memo or model.gradient(array(lengths), *map(array, scores))[1])

    @staticmethod
    def backward(ctx: Any, *slopes: Any) -> tuple[Any, ...]:
        return None, None, None, *_curvature(ctx.model, ctx.saved_tensors, slopes)

    @staticmethod
    def jvp(ctx: Any, *tangents: Any) -> tuple[Any, ...]:
        with _primals(ctx) as primals:
            return _curvature(ctx.model, primals, tangents[3:])


def _curvature(model: Model, tensors: Sequence[Any], directions: Sequence[Any]) -> tuple[Any, ...]:
    """It is linear in the directions. Its derivative by the scores goes another way, which raises if it is taken."""
    lengths, *scores = tensors
    constants = [each.detach() for each in scores]
    found = _Curvature.apply(model, None, lengths, *constants, *_filled(directions, constants))
    zero = sum(map(_Refusal.apply, scores))
    return tuple(each + zero for each in found)


class _Curvature(_Batched):
    """The Hessian at the first half of the tensors, times the second half. It is symmetric."""

    @staticmethod
    def forward(model: Model, memo: None, lengths: Any, *tensors: Any) -> tuple[Any, ...]:
        arrays, half = [*map(array, tensors)], len(tensors) // 2
        scores, directions = arrays[:half], arrays[half:]
        if not all(np.isfinite(direction).all() for direction in directions):
            # A marginal of 0 stays 0, so it does not matter that a loss such as its logarithm has no slope there.
            _, marginals = model.gradient(array(lengths), *scores)
            directions = [np.where(p == 0, 0, direction) for p, direction in zip(marginals, directions, strict=True)]
        return tuple(_like(tensors[0], each) for each in model.curvature(array(lengths), scores, directions))

    @staticmethod
    def backward(ctx: Any, *slopes: Any) -> tuple[Any, ...]:
        given = ctx.saved_tensors[: 1 + len(slopes)]
        return None, None, *[None] * len(given), *_Curvature.apply(ctx.model, None, *given, *slopes)

    @staticmethod
    def jvp(ctx: Any, *tangents: Any) -> Any:
        half = len(tangents[3:]) // 2
        with _primals(ctx) as primals:
            return _Curvature.apply(ctx.model, None, *primals[:-half], *_filled(tangents[-half:], primals[-half:]))


class _Refusal(torch.autograd.Function):
    """Zero, with no derivative."""

    generate_vmap_rule = True

    @staticmethod
    def forward(scores: Any) -> Any:
        return scores.new_zeros(())

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, ...], output: Any) -> None:
        pass

    @staticmethod
    def backward(ctx: Any, slope: Any) -> Any:
        raise UnsupportedError("the log partition has no third derivative")

    @staticmethod
    def jvp(ctx: Any, tangent: Any) -> Any:
        raise UnsupportedError("the log partition has no third derivative")
