"""A trained network as a `.model` file of format 3, which `docs/formats.md` describes."""

import json
import struct
import zlib
from pathlib import Path

import torch
from torch import Tensor, nn

from training.batch import WINDOW, Labels
from training.bert import HEADS
from training.loss import LINK_SCALE
from training.network import HEAD_KEYS, Tagger

PARTS = 3


def _vector(values: Tensor) -> bytes:
    return bytes(values.detach().numpy().astype("<f4").tobytes())


def _matrix(rows: Tensor, largest: int = 127) -> bytes:
    """Each row's scale, and then the rows as signed bytes."""
    scales = rows.abs().amax(1).clamp(min=1e-12) / largest
    return _vector(scales) + bytes((rows / scales[:, None]).round().to(torch.int8).numpy().tobytes())


def _layer(weight: Tensor, bias: Tensor) -> bytes:
    """Weights of seven bits, whose products processors sum fastest."""
    return _matrix(weight.detach(), 63) + _vector(bias)


def _norm(norm: nn.LayerNorm) -> bytes:
    return _vector(norm.weight) + _vector(norm.bias)


def _lstm(lstm: nn.LSTM) -> bytes:
    """PyTorch has the candidate before the output gate, and the format after it."""
    order = torch.arange(4 * lstm.hidden_size).view(4, -1)[[0, 1, 3, 2]].flatten()
    from_input = _layer(lstm.weight_ih_l0[order], (lstm.bias_ih_l0 + lstm.bias_hh_l0)[order])
    return from_input + _layer(lstm.weight_hh_l0[order], torch.zeros(len(order)))


def _sized(data: bytes) -> bytes:
    return struct.pack("<I", len(data)) + data


@torch.no_grad()
def model_file(tagger: Tagger, labels: Labels) -> bytes:
    encoder, recipe = tagger.encoder, tagger.recipe
    inner = encoder.blocks[0].expand.out_features if encoder.blocks else 1
    header = {
        "types": list(labels.types),
        "roots": list(labels.targets),
        "targets": [(target, 0.0) for target in labels.targets],
        "type_scale": 1 / recipe.temperature,
        "link_scale": recipe.link_boost * LINK_SCALE / recipe.temperature,
        "language": "en",
        "width": recipe.width,
        "encoder": {"layers": recipe.layers, "heads": HEADS, "inner": inner, "window": WINDOW},
        "lstms": recipe.lstms,
        "state": recipe.state,
        "hidden": recipe.hidden,
        "keys": recipe.keys,
        "dependencies": {
            "overlinks": [
                [(text, labels.kinds.get(name, 0)) for name, text in own.items()] for own in labels.overlinks
            ],
            "kinds": len(labels.kinds),
            "keys": HEAD_KEYS,
            "relations": list(labels.relations),
            "classes": list(labels.classes),
        },
    }
    parts = [_sized(json.dumps(header).encode()), _sized("\n".join(encoder.vocabulary.pieces).encode())]
    pieces = encoder.embed(torch.arange(len(encoder.pieces)))
    parts += [_matrix(pieces), _matrix(encoder.positions), _matrix(encoder.shapes), _norm(encoder.norm)]
    for block in encoder.blocks:
        parts += [_layer(block.attention.weight, block.attention.bias), _layer(block.mix.weight, block.mix.bias)]
        parts += [_norm(block.first_norm), _layer(block.expand.weight, block.expand.bias)]
        parts += [_layer(block.contract.weight, block.contract.bias), _norm(block.second_norm)]
    parts += map(_lstm, tagger.lstms)
    parts += [_layer(layer.weight, layer.bias) for layer in (tagger.hidden, tagger.output, tagger.labels)]
    body = b"".join(parts)
    return b"underlink model\n" + struct.pack("<III", 3, len(body), zlib.crc32(body)) + body


def write_parts(model: bytes, crate: Path) -> None:
    """Each part has a crate of its own, and `build.rs` joins them."""
    size = -(-len(model) // PARTS)
    for part in range(PARTS):
        (crate / f"parts/{part + 1}/english.part").write_bytes(model[part * size :][:size])
