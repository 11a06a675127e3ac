"""The network, as `docs/formats.md` describes it, with two more outputs that only training uses."""

from typing import Any, NamedTuple

import torch
from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch import Tensor, nn
from torch.nn import functional

from training.batch import WINDOW, Batch, Labels
from training.pieces import SPECIAL, Vocabulary, is_kept

LAYERS, HEADS, STATE, HIDDEN, KEYS = 7, 12, 128, 512, 128
DISTANCES = [1, 2, 3, 4, 6, 9, 15]
"""The upper ends of the ranges of distance that have a score of their own, on each side."""
BUCKETS = 2 * (len(DISTANCES) + 1)
IMPOSSIBLE = -1e4


class _Product(torch.autograd.Function):
    """`inputs @ weight.T` by NumPy's BLAS, which is a fifth faster than PyTorch's on AMD processors."""

    @staticmethod
    def forward(ctx: Any, inputs: Tensor, weight: Tensor) -> Tensor:
        ctx.save_for_backward(inputs, weight)
        return torch.from_numpy(inputs.detach().numpy() @ weight.detach().numpy().T)

    @staticmethod
    def backward(ctx: Any, slopes: Tensor) -> tuple[Tensor, Tensor]:
        inputs, weight, by_output = (tensor.detach().numpy() for tensor in (*ctx.saved_tensors, slopes.contiguous()))
        return torch.from_numpy(by_output @ weight), torch.from_numpy(by_output.T @ inputs)


class Linear(nn.Linear):
    def forward(self, inputs: Tensor) -> Tensor:
        return _Product.apply(inputs, self.weight) + self.bias


def spread(rows: Tensor, mask: Tensor) -> Tensor:
    """Rows that lie end to end, as sentences × places, padded with zeros."""
    places = mask.flatten().nonzero()[:, 0]
    return rows.new_zeros(mask.numel(), rows.shape[1]).index_copy(0, places, rows).view(*mask.shape, -1)


def gather(padded: Tensor, mask: Tensor) -> Tensor:
    return padded.reshape(mask.numel(), -1).index_select(0, mask.flatten().nonzero()[:, 0])


def _loaded(module: Any, weights: dict[str, Tensor], *names: str) -> Any:
    module.load_state_dict({part: torch.cat([weights[f"{n}.{part}"] for n in names]) for part in ("weight", "bias")})
    return module


class Block(nn.Module):
    """One of BERT's layers."""

    def __init__(self, weights: dict[str, Tensor], name: str) -> None:
        super().__init__()
        inner, width = weights[f"{name}.intermediate.dense.weight"].shape
        projections = (f"{name}.attention.self.{part}" for part in ("query", "key", "value"))
        self.attention = _loaded(Linear(width, 3 * width), weights, *projections)
        self.mix = _loaded(Linear(width, width), weights, f"{name}.attention.output.dense")
        self.first_norm = _loaded(nn.LayerNorm(width, 1e-12), weights, f"{name}.attention.output.LayerNorm")
        self.expand = _loaded(Linear(width, inner), weights, f"{name}.intermediate.dense")
        self.contract = _loaded(Linear(inner, width), weights, f"{name}.output.dense")
        self.second_norm = _loaded(nn.LayerNorm(width, 1e-12), weights, f"{name}.output.LayerNorm")
        self.dropout = nn.Dropout(0.1)

    def forward(self, states: Tensor, mask: Tensor) -> Tensor:
        parts = spread(self.attention(states), mask).view(*mask.shape, 3, HEADS, -1).permute(2, 0, 3, 1, 4)
        attended = functional.scaled_dot_product_attention(parts[0], parts[1], parts[2], attn_mask=mask[:, None, None])
        states = self.first_norm(states + self.dropout(self.mix(gather(attended.transpose(1, 2), mask))))
        return self.second_norm(states + self.dropout(self.contract(functional.gelu(self.expand(states)))))


class Encoder(nn.Module):
    """The lower layers of a BERT from Hugging Face. It is uncased, so capitals get embeddings of their own."""

    def __init__(self, name: str) -> None:
        super().__init__()
        weights = load_file(hf_hub_download(name, "model.safetensors"))
        with open(hf_hub_download(name, "vocab.txt"), encoding="utf8") as file:
            every = file.read().split("\n")
        kept = [*map(every.index, SPECIAL), *(at for at, piece in enumerate(every) if is_kept(piece))]
        self.vocabulary = Vocabulary([every[at] for at in kept])
        # Frozen, so that the pieces which training never meets stay comparable with the rest.
        self.pieces = weights["embeddings.word_embeddings.weight"][kept]
        self.width = self.pieces.shape[1]
        first_segment = weights["embeddings.token_type_embeddings.weight"][0]
        self.positions = nn.Parameter(weights["embeddings.position_embeddings.weight"][:WINDOW] + first_segment)
        self.shapes = nn.Parameter(torch.zeros(8, self.width))
        self.norm = _loaded(nn.LayerNorm(self.width, 1e-12), weights, "embeddings.LayerNorm")
        self.blocks = nn.ModuleList(Block(weights, f"encoder.layer.{n}") for n in range(LAYERS))
        self.dropout = nn.Dropout(0.1)

    def forward(self, batch: Batch) -> Tensor:
        """For each word, the mean of its pieces."""
        learnt = self.positions.index_select(0, batch.positions) + self.shapes.index_select(0, batch.shapes)
        states = self.dropout(self.norm(self.pieces[batch.pieces] + learnt))
        for block in self.blocks:
            states = block(states, batch.piece_mask)
        sizes = batch.owners.bincount()
        sums = states.new_zeros(len(sizes), self.width).index_add(0, batch.owners, states)
        return (sums / sizes[:, None])[:-1]


class Scores(NamedTuple):
    """Logits. Parents are sentences × words × (words, then targets); the rest have a row for each word."""

    types: Tensor
    parents: Tensor
    categories: Tensor
    heads: Tensor


def _parent_logits(outputs: Tensor, mask: Tensor) -> Tensor:
    rest = outputs.shape[1] - 2 * KEYS - BUCKETS
    queries, keys, by_distance, roots = spread(outputs, mask).split([KEYS, KEYS, BUCKETS, rest], dim=2)
    places = torch.arange(mask.shape[1])
    offsets = places[None, :] - places[:, None]
    buckets = torch.bucketize(offsets.abs(), torch.tensor(DISTANCES)) + (offsets > 0) * (BUCKETS // 2)
    logits = queries @ keys.transpose(1, 2) / KEYS**0.5 + by_distance.gather(2, buckets.expand(len(mask), -1, -1))
    return torch.cat([logits.masked_fill(~mask[:, None] | (offsets == 0), IMPOSSIBLE), roots], dim=2)


class Tagger(nn.Module):
    def __init__(self, encoder: str, labels: Labels) -> None:
        super().__init__()
        self.encoder = Encoder(encoder)
        self.lstms = nn.ModuleList(nn.LSTM(self.encoder.width, STATE, batch_first=True) for _ in range(2))
        self.hidden = Linear(self.encoder.width + 2 * STATE, HIDDEN)
        self.types = Linear(HIDDEN, len(labels.types))
        self.parents = Linear(HIDDEN, 2 * KEYS + BUCKETS + len(labels.targets))
        self.categories = Linear(HIDDEN, len(labels.categories))
        self.heads = Linear(HIDDEN, 2 * KEYS + BUCKETS + 1)
        self.dropout = nn.Dropout(0.15)

    def forward(self, batch: Batch) -> Scores:
        words, mask = self.dropout(self.encoder(batch)), batch.word_mask
        ends = batch.lengths.cumsum(0)
        mirror = (2 * ends - batch.lengths - 1).repeat_interleave(batch.lengths) - torch.arange(len(words))
        forwards = gather(self.lstms[0](spread(words, mask))[0], mask)
        backwards = gather(self.lstms[1](spread(words.index_select(0, mirror), mask))[0], mask).index_select(0, mirror)
        hidden = self.dropout(self.hidden(torch.cat([words, forwards, backwards], dim=1)).relu())
        parents, heads = (_parent_logits(layer(hidden), mask) for layer in (self.parents, self.heads))
        return Scores(self.types(hidden), parents, self.categories(hidden), gather(heads, mask))
