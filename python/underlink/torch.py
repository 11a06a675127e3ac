"""The log partition as a differentiable function for PyTorch."""

from typing import Any

import torch

from underlink.arrays import Backend

__all__ = ["LogPartition", "log_partition"]


def _array(tensor: Any) -> Any:
    return None if tensor is None else torch.as_tensor(tensor).detach().to("cpu").double().numpy()


class LogPartition(torch.autograd.Function):
    """`apply(backend, scores, lengths, link_scores)`. Its gradient is the marginals; there is no second derivative."""

    @staticmethod
    def forward(ctx: Any, backend: Backend, scores: Any, lengths: Any, link_scores: Any) -> Any:
        arrays = _array(scores), _array(lengths), _array(link_scores)
        if not any(ctx.needs_input_grad):
            return scores.new_tensor(backend.log_partition(*arrays))
        marginals = backend.marginals(*arrays)
        links = None if link_scores is None else link_scores.new_tensor(marginals.links).triu(1)
        ctx.save_for_backward(scores.new_tensor(marginals.types), links)
        return scores.new_tensor(marginals.log_partition)

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, slope: Any) -> tuple[Any, ...]:
        types, links = (None if saved is None else slope[:, None, None] * saved for saved in ctx.saved_tensors)
        return None, types, None, links


def log_partition(backend: Backend, scores: Any, lengths: Any = None, link_scores: Any = None) -> Any:
    """As `Backend.log_partition`, on tensors of any float type and device. The parsing is done on the CPU."""
    return LogPartition.apply(backend, scores, lengths, link_scores)
