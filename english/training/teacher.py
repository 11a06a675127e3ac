"""A dependency parser on a large encoder, which labels plain text for the models to learn from. It is not shipped."""

import random
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import torch
from huggingface_hub import hf_hub_download
from tokenizers import Tokenizer
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils.rnn import pad_sequence

from training.bert import Block, Weights, loaded, means, pretrained
from training.products import SHORT, Linear
from training.treebank import Node, Tree, is_tree

ENCODER, LAYERS, FROZEN = "FacebookAI/roberta-base", 10, 2
EPOCHS, BATCH_WORDS = 3, 640
ENCODER_RATE, HEAD_RATE, WARM_UP = 1.3e-4, 1.5e-3, 0.06
KEYS, FURTHER_KEYS = 256, 64
FURTHER = ["nsubj", "obj", "iobj", "obl"]
FEATURES = ["PronType=Int", "PronType=Rel", "VerbForm=Fin", "VerbForm=Inf", "VerbForm=Part", "VerbForm=Ger"]
START, END, MOST_PIECES = 0, 2, 5
IGNORED = -100


def _word_class(node: Node) -> tuple[str, str]:
    return node.pos, "|".join(feature for feature in FEATURES if feature in node.features) or "_"


def _groups(trees: list[Tree], rng: random.Random) -> list[list[Tree]]:
    groups: list[list[Tree]] = [[]]
    for tree in sorted(trees, key=lambda tree: len(tree) * rng.uniform(0.9, 1.1)):
        if len(groups[-1]) * (len(tree) + 2) >= BATCH_WORDS:
            groups.append([])
        groups[-1].append(tree)
    return rng.sample(groups, len(groups))


class Encoder(nn.Module):
    def __init__(self, weights: Weights) -> None:
        super().__init__()
        self.tokenizer = Tokenizer.from_file(hf_hub_download(ENCODER, "tokenizer.json"))
        self.pieces = weights["embeddings.word_embeddings.weight"]
        first_segment = weights["embeddings.token_type_embeddings.weight"][0]
        self.positions = weights["embeddings.position_embeddings.weight"][2:] + first_segment
        self.norm = loaded(nn.LayerNorm(self.pieces.shape[1]), weights, "embeddings.LayerNorm").requires_grad_(False)
        self.blocks = nn.ModuleList(Block(weights, layer, 0.1) for layer in range(LAYERS))
        self.blocks[:FROZEN].requires_grad_(False)

    def forward(self, trees: list[Tree]) -> Tensor:
        """Sentences × places, where place 0 is the root, and the rest are the means of the words' pieces."""
        rows, counts, places = [], [], max(map(len, trees)) + 1
        for number, tree in enumerate(trees):
            words = self.tokenizer.encode_batch([" " + node.form for node in tree], add_special_tokens=False)
            pieces = [(piece, at) for at, word in enumerate(words, 1) for piece in word.ids[:MOST_PIECES]]
            pieces = [(START, 0), *pieces[: len(self.positions) - 2], (END, places)]
            rows += [(piece, position, number * (places + 1) + at) for position, (piece, at) in enumerate(pieces)]
            counts.append(len(pieces))
        ids, positions, owners = torch.tensor(rows).T
        states, mask = self.norm(self.pieces[ids] + self.positions[positions]), torch.tensor(counts)[:, None]
        for block in self.blocks:
            states = block(states, torch.arange(max(counts)) < mask)
        return means(states, owners).view(len(trees), places + 1, -1)[:, :-1]


class Scores(NamedTuple):
    """For sentences × places, where place 0 is the root. Further arcs have a last logit for none."""

    states: Tensor
    classes: Tensor
    heads: Tensor
    further: Tensor


class Teacher(nn.Module):
    def __init__(self, treebank: list[Tree]) -> None:
        super().__init__()
        nodes = [node for tree in treebank for node in tree]
        self.classes = sorted({_word_class(node) for node in nodes})
        self.relations = sorted({node.relation for node in nodes})
        lemmas = Counter((node.form.lower(), node.pos, node.lemma) for node in nodes)
        self.lemmas = {(form, pos): lemma for (form, pos, lemma), _ in reversed(lemmas.most_common())}
        self.encoder = Encoder(pretrained(ENCODER))
        width = self.encoder.pieces.shape[1]
        self.word_class = Linear(width, len(self.classes))
        self.arcs = Linear(width, 2 * KEYS + 2 * len(FURTHER) * FURTHER_KEYS)
        self.relation = nn.Sequential(Linear(2 * width, 512), nn.GELU(), Linear(512, len(self.relations)))

    def forward(self, trees: list[Tree]) -> Scores:
        states = self.encoder(trees)
        arcs = functional.gelu(self.arcs(states))
        queries, keys, rest = arcs[..., :KEYS], arcs[..., KEYS : 2 * KEYS], arcs[..., 2 * KEYS :]
        is_padding = torch.arange(states.shape[1]) > torch.tensor([len(tree) for tree in trees])[:, None]
        heads = (queries @ keys.transpose(1, 2) / KEYS**0.5).masked_fill(is_padding[:, None], -1e4)
        dependents, governors = rest.unflatten(2, (2, len(FURTHER), FURTHER_KEYS)).unbind(2)
        further = torch.einsum("bdrk,bhrk->bdhr", dependents, governors) / FURTHER_KEYS**0.5 - 7
        return Scores(states, self.word_class(states), heads, functional.pad(further, (0, 1)))

    def _relations(self, states: Tensor, heads: Tensor) -> Tensor:
        of_heads = states.gather(1, heads.clamp(min=0)[..., None].expand_as(states))
        logits: Tensor = self.relation(torch.cat([states, of_heads], dim=2))
        return logits

    def loss(self, trees: list[Tree]) -> Tensor:
        def padded(rows: list[list[int]]) -> Tensor:
            return pad_sequence([torch.tensor([IGNORED, *row]) for row in rows], True, IGNORED)

        scores = self(trees)
        heads = padded([[tree.index(node.head) + 1 if node.head else 0 for node in tree] for tree in trees])
        classes = padded([[self.classes.index(_word_class(node)) for node in tree] for tree in trees])
        relations = padded([[self.relations.index(node.relation) for node in tree] for tree in trees])
        further = torch.full(scores.heads.shape, IGNORED)
        for row, tree in zip(further, trees, strict=True):
            row[1 : len(tree) + 1, 1 : len(tree) + 1] = len(FURTHER)
            for at, node in enumerate(tree, 1):
                for head, name in node.further:
                    if name in FURTHER:
                        row[at, tree.index(head) + 1] = FURTHER.index(name)
        logits = [scores.heads, scores.classes, self._relations(scores.states, heads), scores.further]
        pairs = zip(logits, [heads, classes, relations, further], strict=True)
        losses = [functional.cross_entropy(x.flatten(0, -2), y.flatten(), reduction="sum") for x, y in pairs]
        return torch.stack(losses).sum()

    def learn(self, treebank: list[Tree], checkpoint: Path) -> None:
        tuned = [weight for weight in self.encoder.parameters() if weight.requires_grad]
        fresh = [weight for name, weight in self.named_parameters() if not name.startswith("encoder")]
        optimiser = torch.optim.AdamW([{"params": tuned}, {"params": fresh}], betas=(0.9, 0.98), fused=True)
        done = 0
        if checkpoint.exists():
            done, weights, moments = torch.load(checkpoint)
            self.load_state_dict(weights)
            optimiser.load_state_dict(moments)
        self.train()
        for epoch in range(done, EPOCHS):
            groups, total, start = _groups(treebank, random.Random(epoch)), 0.0, time.monotonic()
            for step, trees in enumerate(groups):
                progress = (epoch + (step + 1) / len(groups)) / EPOCHS
                for part, rate in zip(optimiser.param_groups, (ENCODER_RATE, HEAD_RATE), strict=True):
                    part["lr"] = rate * min(progress / WARM_UP, (1 - progress) / (1 - WARM_UP))
                loss = self.loss(trees) / BATCH_WORDS
                optimiser.zero_grad()
                loss.backward()
                torch.nn.utils.clip_grad_norm_(self.parameters(), 2.0)
                optimiser.step()
                total += loss.item()
            torch.save((epoch + 1, self.state_dict(), optimiser.state_dict()), checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").replace(checkpoint)
            print(f"teacher's epoch {epoch + 1}: loss {total / len(groups):.3f}, {time.monotonic() - start:.0f} s")

    @torch.no_grad()
    def label(self, sentences: list[Tree]) -> list[Tree]:
        """Labels the sentences in place, and returns those whose best heads make a tree."""
        self.eval()
        for layer in self.modules():
            if isinstance(layer, Linear):
                layer.weight.data = layer.weight.data.to(SHORT)
        for trees in _groups(sentences, random.Random(0)):
            scores = self(trees)
            heads = scores.heads.argmax(2)
            columns = heads, scores.classes.argmax(2), self._relations(scores.states, heads).argmax(2)
            rows = zip(trees, torch.stack(columns, dim=2).tolist(), scores.further.argmax(3).tolist(), strict=True)
            for tree, labels, further in rows:
                for node, (head, word_class, relation), arcs in zip(tree, labels[1:], further[1:], strict=False):
                    node.head, node.relation = tree[head - 1] if head else None, self.relations[relation]
                    node.pos, node.features = self.classes[word_class]
                    node.lemma = self.lemmas.get((node.form.lower(), node.pos), node.form)
                    others = zip(tree, arcs[1:], strict=False)
                    node.further = [(other, FURTHER[name]) for other, name in others if name < len(FURTHER)]
        return [tree for tree in sentences if is_tree(tree)]
