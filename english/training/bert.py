"""BERT's layers, over pieces that lie end to end, so that no product is spent on padding."""

from typing import Any

from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch import Tensor, cat, nn
from torch.nn import functional

from training.products import Dropout, Linear

HEADS = 12
Weights = dict[str, Tensor]


def pretrained(name: str) -> Weights:
    """Those of a BERT or RoBERTa on Hugging Face."""
    weights = load_file(hf_hub_download(name, "model.safetensors"))
    return {key.removeprefix("roberta."): weight for key, weight in weights.items()}


def spread(rows: Tensor, mask: Tensor) -> Tensor:
    """Rows that lie end to end, as sentences × places, padded with zeros."""
    places = mask.flatten().nonzero()[:, 0]
    return rows.new_zeros(mask.numel(), rows.shape[1]).index_copy(0, places, rows).view(*mask.shape, -1)


def gather(padded: Tensor, mask: Tensor) -> Tensor:
    return padded.reshape(mask.numel(), -1).index_select(0, mask.flatten().nonzero()[:, 0])


def means(states: Tensor, owners: Tensor) -> Tensor:
    """For each owner, the mean of its pieces' states."""
    sizes = owners.bincount().clamp(min=1)
    return states.new_zeros(len(sizes), states.shape[1]).index_add(0, owners, states) / sizes[:, None]


def loaded(module: Any, weights: Weights, *names: str) -> Any:
    module.load_state_dict({part: cat([weights[f"{n}.{part}"] for n in names]) for part in ("weight", "bias")})
    return module


class Block(nn.Module):
    def __init__(self, weights: Weights, layer: int, dropout: float) -> None:
        super().__init__()
        name = f"encoder.layer.{layer}"
        inner, width = weights[f"{name}.intermediate.dense.weight"].shape
        projections = (f"{name}.attention.self.{part}" for part in ("query", "key", "value"))
        self.attention = loaded(Linear(width, 3 * width), weights, *projections)
        self.mix = loaded(Linear(width, width), weights, f"{name}.attention.output.dense")
        self.first_norm = loaded(nn.LayerNorm(width, 1e-12), weights, f"{name}.attention.output.LayerNorm")
        self.expand = loaded(Linear(width, inner), weights, f"{name}.intermediate.dense")
        self.contract = loaded(Linear(inner, width), weights, f"{name}.output.dense")
        self.second_norm = loaded(nn.LayerNorm(width, 1e-12), weights, f"{name}.output.LayerNorm")
        self.dropout = Dropout(dropout)

    def forward(self, states: Tensor, mask: Tensor) -> Tensor:
        parts = spread(self.attention(states), mask).view(*mask.shape, 3, HEADS, -1).permute(2, 0, 3, 1, 4)
        queries, keys, values = parts.unbind()
        attended = functional.scaled_dot_product_attention(queries, keys, values, attn_mask=mask[:, None, None])
        states = self.first_norm(states + self.dropout(self.mix(gather(attended.transpose(1, 2), mask))))
        return self.second_norm(states + self.dropout(self.contract(functional.gelu(self.expand(states)))))
