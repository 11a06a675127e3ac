"""The shape of each model, and how it is trained."""

from typing import NamedTuple


class Recipe(NamedTuple):
    name: str
    layers: int
    """Of the encoder. With none, its embeddings are projected to `width`, and are tuned."""
    width: int
    lstms: int
    state: int
    hidden: int
    keys: int
    dropout: float
    epochs: int
    chart_epochs: int
    """The last ones, which also learn through the chart."""
    batch_words: int
    rate: float
    """That of all but the encoder's layers."""
    temperature: float
    """Training leaves a model too sure. With scores divided by this, probabilities fit the EWT development set."""
    link_boost: float
    """Parses of that set are a little better where links count so much more than in training."""


ENGLISH = Recipe("english", 7, 384, 1, 128, 512, 128, 0.1, 10, 4, 480, 1.5e-3, 2.1, 1.8)
SMALL = Recipe("english-small", 0, 144, 2, 144, 256, 64, 0.15, 18, 1, 800, 4e-3, 1.6, 1.8)
