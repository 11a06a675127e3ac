"""Matrix products in 16-bit floats, which are three times as fast on a processor that has them (AVX-512 BF16)."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

ROWS = 32
"""A kernel is compiled for each shape, so rows are padded to a multiple of this."""
SHORT = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32


def _padded(rows: Tensor) -> Tensor:
    short = rows.new_empty((len(rows) - len(rows) % -ROWS, rows.shape[1]), dtype=SHORT)
    short[: len(rows)], short[len(rows) :] = rows, 0
    return short


class _Product(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, inputs: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
        padded, weight = _padded(inputs), weight.to(SHORT)
        ctx.save_for_backward(padded, weight)
        return functional.linear(padded, weight)[: len(inputs)] + bias

    @staticmethod
    def backward(ctx: Any, slopes: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        (inputs, weight), padded = ctx.saved_tensors, _padded(slopes)
        return (padded @ weight)[: len(slopes)].float(), (padded.T @ inputs).float(), slopes.sum(0)


class Linear(nn.Linear):
    def forward(self, inputs: Tensor) -> Tensor:
        outputs: Tensor = _Product.apply(inputs.flatten(0, -2), self.weight, self.bias)
        return outputs.unflatten(0, inputs.shape[:-1])


class Dropout(nn.Dropout):
    """Draws two bytes for a value, where PyTorch draws eight."""

    def forward(self, inputs: Tensor) -> Tensor:
        if not self.training or self.p == 0:
            return inputs
        noise = torch.empty(inputs.numel() // 4 + 1, dtype=torch.int64).random_(-(2**63), None).view(torch.int16)
        is_kept = noise[: inputs.numel()].view_as(inputs) >= int((self.p - 0.5) * 2**16)
        return inputs * (is_kept * (1 / (1 - self.p)))
