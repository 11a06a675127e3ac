"""Trains the teacher and then both models, with a checkpoint after each epoch, and writes their weights."""

import argparse
import gc
import random
import time
from pathlib import Path

import torch

from training import corpus, sources
from training.batch import Batch, Labels, group
from training.corpus import Sentence
from training.export import model_file, write_parts
from training.loss import ParseLoss, word_loss
from training.network import Tagger
from training.recipes import ENGLISH, SMALL, Recipe
from training.variation import vary

ENCODER_RATE, WARM_UP = 3e-4, 0.03
MASKING = 0.04
LATE_EPOCHS = 4


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="english/train", description=__doc__)
    parser.add_argument("--ewt", type=Path, required=True, help="UD English EWT train")
    parser.add_argument("--atis", type=Path, required=True, help="UD English Atis train")
    parser.add_argument("--pmb", type=Path, required=True, help="PMB English gold train")
    parser.add_argument("--tokenized", type=Path, required=True, help="plain text, a tokenised sentence on each line")
    parser.add_argument("--prose", type=Path, required=True, help="plain text in paragraphs")
    parser.add_argument("--held-out", type=Path, nargs="*", default=[], help="no sentence of these is trained on")
    parser.add_argument("--work", type=Path, default=Path("target/english"), help="holds corpora and checkpoints")
    parser.add_argument("--output", type=Path, default=Path("english"), help="the crate of the weights")
    parser.add_argument("--encoder", default="intfloat/e5-small-v2", help="a BERT on Hugging Face")
    parser.add_argument("--seed", type=int, default=0)
    return parser.parse_args()


class Corpora:
    def __init__(self, options: argparse.Namespace) -> None:
        work = options.work
        self.web, self.web_as_split = corpus.read(work / "web.conllu", "--retokenize"), corpus.read(work / "web.conllu")
        self.questions = corpus.read(work / "questions.conllu", "--retokenize")
        self.made = corpus.read(work / "made.conllu", "--retokenize")
        self.taught = corpus.read(work / "taught.conllu", "--retokenize")
        self.short, self.bare = corpus.read(work / "short.jsonl"), corpus.read(work / "bare.jsonl")
        random.Random(options.seed).shuffle(self.taught)
        self._held_out = sources.held_out(options.held_out)

    def labels(self) -> Labels:
        return Labels(self.web + self.questions + self.short + self.made[::4] + self.taught[::4])

    def epoch(self, number: int, is_late: bool, rng: random.Random) -> list[Sentence]:
        """Early epochs have more of the teacher's labels, and late ones more of people's. Atis repeats itself."""

        def part(sentences: list[Sentence], parts: int) -> list[Sentence]:
            return sentences[number % parts :: parts]

        # Users' own tokens may be the treebank's.
        web = [*part(self.web_as_split, 2), *self.web[1 - number % 2 :: 2]] if is_late else part(self.web, 2)
        real = web + part(self.short, 1 if is_late else 2) + part(self.taught, 8 if is_late else 3)
        varied = [vary(sentence, rng) for sentence in real + part(self.questions, 12) + part(self.made, 8)]
        unseen = [s for s in varied if sources.spelling("".join(word.form for word in s.words)) not in self._held_out]
        return unseen + part(self.bare, 8)


def train(recipe: Recipe, corpora: Corpora, labels: Labels, options: argparse.Namespace) -> bytes:
    tagger = Tagger(options.encoder, labels, recipe)
    pretrained = [weight for name, weight in tagger.encoder.named_parameters() if name != "shapes" and recipe.layers]
    fresh = [weight for weight in tagger.parameters() if all(weight is not other for other in pretrained)]
    optimiser = torch.optim.AdamW([{"params": pretrained}, {"params": fresh}], betas=(0.9, 0.98), fused=True)
    checkpoint, done = options.work / f"{recipe.name}.pt", 0
    if checkpoint.exists():
        done, weights, moments = torch.load(checkpoint)
        tagger.load_state_dict(weights)
        optimiser.load_state_dict(moments)
    parse_loss, vocabulary = ParseLoss(labels), tagger.encoder.vocabulary
    for epoch in range(done, recipe.epochs):
        rng, start = random.Random(f"{options.seed} {epoch}"), time.monotonic()
        random.seed(rng.random())
        torch.manual_seed(rng.getrandbits(32))
        is_late, with_chart = (epoch >= recipe.epochs - last for last in (LATE_EPOCHS, recipe.chart_epochs))
        groups = group(corpora.epoch(epoch, is_late, rng), vocabulary, recipe.batch_words, rng)
        total = 0.0
        for step, sentences in enumerate(groups):
            progress = (epoch + (step + 1) / len(groups)) / recipe.epochs
            for part, rate in zip(optimiser.param_groups, (ENCODER_RATE, recipe.rate), strict=True):
                part["lr"] = rate * min(progress / WARM_UP, (1 - progress) / (1 - WARM_UP))
            batch = Batch(sentences, vocabulary, labels, MASKING)
            scores = tagger(batch)
            loss = word_loss(scores, batch) + (parse_loss(scores, batch) if with_chart else 0)
            optimiser.zero_grad()
            (loss / recipe.batch_words).backward()
            torch.nn.utils.clip_grad_norm_(tagger.parameters(), 2.0)
            optimiser.step()
            total += loss.item() / recipe.batch_words
        unfinished = checkpoint.with_suffix(".part")
        torch.save((epoch + 1, tagger.state_dict(), optimiser.state_dict()), unfinished)
        unfinished.replace(checkpoint)
        (options.work / f"{recipe.name}.model").write_bytes(model_file(tagger, labels))
        print(
            f"{recipe.name}, epoch {epoch + 1}: loss {total / len(groups):.3f}, {time.monotonic() - start:.0f} s",
            flush=True,
        )
    model: bytes = model_file(tagger, labels)
    return model


def main() -> None:
    options = arguments()
    options.work.mkdir(parents=True, exist_ok=True)
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)
    sources.prepare(options)
    corpora = Corpora(options)
    labels = corpora.labels()
    # Or else the collector would walk a million words again and again.
    gc.freeze()
    write_parts(train(ENGLISH, corpora, labels, options), options.output)
    (options.output / "english-small.model").write_bytes(train(SMALL, corpora, labels, options))


if __name__ == "__main__":
    main()
