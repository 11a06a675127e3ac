"""The network, as `docs/formats.md` describes it."""

from typing import NamedTuple

import torch
from huggingface_hub import hf_hub_download
from torch import Tensor, nn

from training.batch import WINDOW, Batch, Labels
from training.bert import Block, gather, loaded, means, pretrained, spread
from training.pieces import SPECIAL, Vocabulary, is_kept
from training.products import Dropout, Linear
from training.recipes import Recipe

HEAD_KEYS = 64
DISTANCES = [1, 2, 3, 4, 6, 9, 15]
"""The upper ends of the ranges of distance that have a score of their own, on each side."""
BUCKETS = 2 * (len(DISTANCES) + 1)
IMPOSSIBLE = -1e4


class Encoder(nn.Module):
    """The lower layers of a BERT from Hugging Face. It is uncased, so capitals get embeddings of their own."""

    def __init__(self, name: str, recipe: Recipe) -> None:
        super().__init__()
        weights = pretrained(name)
        with open(hf_hub_download(name, "vocab.txt"), encoding="utf8") as file:
            every = file.read().split("\n")
        kept = [*map(every.index, SPECIAL), *(at for at, piece in enumerate(every) if is_kept(piece))]
        self.vocabulary = Vocabulary([every[at] for at in kept])
        # Frozen, so that the pieces which training never meets stay comparable with the rest.
        self.pieces = weights["embeddings.word_embeddings.weight"][kept]
        self.shapes = nn.Parameter(torch.zeros(8, recipe.width))
        self.blocks = nn.ModuleList(Block(weights, layer, 0.07) for layer in range(recipe.layers))
        self.dropout = Dropout(0.07)
        if recipe.layers:
            first_segment = weights["embeddings.token_type_embeddings.weight"][0]
            self.positions = nn.Parameter(weights["embeddings.position_embeddings.weight"][:WINDOW] + first_segment)
            self.norm = loaded(nn.LayerNorm(recipe.width, 1e-12), weights, "embeddings.LayerNorm")
        else:
            self.pieces = (self.pieces - self.pieces.mean(0)) / self.pieces.std()
            self.positions, self.norm = torch.zeros(WINDOW, recipe.width), nn.LayerNorm(recipe.width, 1e-12)
            self.projection = Linear(self.pieces.shape[1], recipe.width)
            self.tuning = nn.Parameter(torch.zeros(len(kept), recipe.width))

    def embed(self, pieces: Tensor) -> Tensor:
        if self.blocks:
            return self.pieces[pieces]
        return self.projection(self.pieces[pieces]) + self.tuning.index_select(0, pieces)

    def forward(self, batch: Batch) -> Tensor:
        """For each word, the mean of its pieces."""
        learnt = self.positions.index_select(0, batch.positions) + self.shapes.index_select(0, batch.shapes)
        states = self.dropout(self.norm(self.embed(batch.pieces) + learnt))
        for block in self.blocks:
            states = block(states, batch.piece_mask)
        return means(states, batch.owners)[:-1]


class Scores(NamedTuple):
    """Logits. Parents are sentences × words × (words, then targets); the rest have a row for each word."""

    types: Tensor
    parents: Tensor
    kinds: Tensor
    heads: Tensor
    relations: Tensor
    """Those to each word's true head."""
    classes: Tensor


def _parent_logits(outputs: Tensor, mask: Tensor, size: int) -> Tensor:
    rest = outputs.shape[1] - 2 * size - BUCKETS
    queries, keys, by_distance, roots = spread(outputs, mask).split([size, size, BUCKETS, rest], dim=2)
    places = torch.arange(mask.shape[1])
    offsets = places[None, :] - places[:, None]
    buckets = torch.bucketize(offsets.abs(), torch.tensor(DISTANCES)) + (offsets > 0) * (BUCKETS // 2)
    logits = queries @ keys.transpose(1, 2) / size**0.5 + by_distance.gather(2, buckets.expand(len(mask), -1, -1))
    return torch.cat([logits.masked_fill(~mask[:, None] | (offsets == 0), IMPOSSIBLE), roots], dim=2)


def _relation_logits(outputs: Tensor, batch: Batch) -> Tensor:
    """A word's own, plus its head's for a dependent on that side."""
    own, before, after = outputs.chunk(3, dim=1)
    words, starts = torch.arange(len(own)), (batch.lengths.cumsum(0) - batch.lengths).repeat_interleave(batch.lengths)
    heads = torch.where(batch.relations < 0, words, starts + batch.heads)
    return own + torch.where((words < heads)[:, None], before.index_select(0, heads), after.index_select(0, heads))


class Tagger(nn.Module):
    def __init__(self, encoder: str, labels: Labels, recipe: Recipe) -> None:
        super().__init__()
        self.recipe, self.encoder = recipe, Encoder(encoder, recipe)
        # Forwards and backwards, for each depth.
        widths = [recipe.width] * 2 + [2 * recipe.state] * 2 * (recipe.lstms - 1)
        self.lstms = nn.ModuleList(nn.LSTM(width, recipe.state, batch_first=True) for width in widths)
        self.hidden = Linear(recipe.width + 2 * recipe.state, recipe.hidden)
        self._columns = [len(labels.types), 2 * recipe.keys + BUCKETS + len(labels.targets)]
        heads = 2 * HEAD_KEYS + BUCKETS + 1
        self._label_columns = [len(labels.kinds), heads, 3 * len(labels.relations), len(labels.classes)]
        self.output = Linear(recipe.hidden, sum(self._columns))
        self.labels = Linear(recipe.hidden, sum(self._label_columns))
        self.dropout = Dropout(recipe.dropout)

    def forward(self, batch: Batch) -> Scores:
        words, mask = self.dropout(self.encoder(batch)), batch.word_mask
        ends = batch.lengths.cumsum(0)
        mirror = (2 * ends - batch.lengths - 1).repeat_interleave(batch.lengths) - torch.arange(len(words))
        states = words
        for depth in range(self.recipe.lstms):
            states = self.dropout(states) if depth else states
            forwards = gather(self.lstms[2 * depth](spread(states, mask))[0], mask)
            backwards = gather(self.lstms[2 * depth + 1](spread(states.index_select(0, mirror), mask))[0], mask)
            states = torch.cat([forwards, backwards.index_select(0, mirror)], dim=1)
        hidden = self.dropout(self.hidden(torch.cat([words, states], dim=1)).relu())
        types, parents = self.output(hidden).split(self._columns, dim=1)
        kinds, heads, relations, classes = self.labels(hidden).split(self._label_columns, dim=1)
        heads, relations = gather(_parent_logits(heads, mask, HEAD_KEYS), mask), _relation_logits(relations, batch)
        return Scores(types, _parent_logits(parents, mask, self.recipe.keys), kinds, heads, relations, classes)
