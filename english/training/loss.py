"""The loss: each word's type and parent alone, and the whole parse among all that the chart finds."""

import torch
from torch import Tensor
from torch.nn import functional

from training.batch import IGNORED, Batch, Labels
from training.bert import spread
from training.network import IMPOSSIBLE, Scores
from underlink.arrays import Backend
from underlink.torch import log_partition

LINK_SCALE = 0.5
"""What a link's score counts beside a type's. Many pairs of words have two or three links."""
AUXILIARY = 0.6
"""The weight of heads, relations and word classes."""
BEAM = 6
TYPE_MARGIN, LINK_MARGIN = 1.0, 0.5
"""Wrong choices get this much for nothing, so that right ones must win clearly (Gimpel and Smith 2010)."""


def _right_adjoint(text: str) -> str:
    simples = [simple for simple in reversed(text.split()) if simple != "1"]
    return " ".join(simple[:-2] if simple.endswith(".l") else simple + ".r" for simple in simples) or "1"


def word_loss(scores: Scores, batch: Batch) -> Tensor:
    def cross_entropy(logits: Tensor, right: Tensor) -> Tensor:
        return functional.cross_entropy(logits, right, reduction="sum")

    right_parents = scores.parents.log_softmax(2).masked_fill(~batch.parents, -1e4).logsumexp(2)
    kinds = cross_entropy(scores.kinds.masked_fill(~batch.possible_kinds, IMPOSSIBLE), batch.kinds)
    auxiliary = cross_entropy(scores.heads, batch.heads) + cross_entropy(scores.relations, batch.relations)
    auxiliary += cross_entropy(scores.classes, batch.classes)
    return (
        cross_entropy(scores.types, batch.types)
        + kinds
        - right_parents[batch.parents.any(2)].sum()
        + AUXILIARY * auxiliary
    )


class ParseLoss:
    """A conditional random field over parses. The target is one more word, whose type is its right adjoint."""

    def __init__(self, labels: Labels) -> None:
        ends = [_right_adjoint(target) for target in labels.targets]
        types = list(dict.fromkeys([*labels.types, *ends]))
        self._ends = torch.tensor([types.index(end) for end in ends])
        self._width = len(types)
        self._backend = Backend(types, target="1", threads=1)

    def __call__(self, scores: Scores, batch: Batch) -> Tensor:
        size, longest = batch.word_mask.shape
        labels = spread(batch.types[:, None], batch.word_mask)[..., 0]
        known = (labels != IGNORED).all(1) & (batch.targets != IGNORED)

        by_type = spread(scores.types.log_softmax(1), batch.word_mask)
        by_root = scores.parents.log_softmax(2)[..., longest:].masked_fill(~batch.word_mask[..., None], -1e4)
        by_target = by_root.logsumexp(1).log_softmax(1)
        regret = (scores.parents - scores.parents.amax(2, keepdim=True))[..., :longest].clamp(min=-60)
        by_link = LINK_SCALE * torch.maximum(regret, regret.transpose(1, 2))

        is_type = functional.one_hot(labels.clamp(min=0), by_type.shape[2]).bool()
        is_target = functional.one_hot(batch.targets.clamp(min=0), by_target.shape[1]).bool()
        is_link = batch.parents[..., :longest] | batch.parents[..., :longest].transpose(1, 2)
        likely = by_type.topk(BEAM).values
        offered = is_type | (by_type >= torch.maximum(likely[..., -1:], likely[..., :1] - 9))

        def total(types: Tensor, targets: Tensor, links: Tensor) -> Tensor:
            padded = functional.pad(types, (0, self._width - types.shape[2], 0, 1), value=-torch.inf)
            padded[torch.arange(size), batch.lengths] = -torch.inf
            padded[torch.arange(size)[:, None], batch.lengths[:, None], self._ends] = targets
            links = functional.pad(links.masked_fill(~batch.word_mask[:, None], 0), (0, 1, 0, 1))
            return log_partition(self._backend, padded, batch.lengths + 1, links)

        def only(values: Tensor, kept: Tensor) -> Tensor:
            return values.masked_fill(~kept, -torch.inf)

        right = total(only(by_type, is_type), only(by_target, is_target), only(by_link, is_link))
        rivals = only(by_type + TYPE_MARGIN * ~is_type, offered)
        every = total(rivals, by_target + TYPE_MARGIN * ~is_target, by_link + LINK_MARGIN * ~is_link)
        return (every - right)[known & right.isfinite()].sum()
