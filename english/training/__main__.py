"""Reads the corpora, trains with a checkpoint after each epoch, and writes a `.model` file."""

import argparse
import random
import time
from pathlib import Path

import torch

from training import corpus
from training.batch import Batch, Labels, group
from training.corpus import Sentence
from training.export import model_file
from training.loss import ParseLoss, word_loss
from training.network import Tagger
from training.variation import bare_clauses, vary

BATCH_WORDS = 480
ENCODER_RATE, HEAD_RATE, WARM_UP = 2.2e-4, 1.5e-3, 0.04
MASKING = 0.06
PLAIN_EPOCHS = 2
"""Until the tagger is fair, its lattices are wide and the chart teaches it nothing."""


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="english/train", description=__doc__)
    parser.add_argument("--ewt", type=Path, required=True, help="UD English EWT train")
    parser.add_argument("--atis", type=Path, required=True, help="UD English Atis train")
    parser.add_argument("--pmb", type=Path, required=True, help="PMB English gold train")
    parser.add_argument("--held-out", type=Path, nargs="*", default=[], help="no sentence of these is trained on")
    parser.add_argument("--work", type=Path, default=Path("target/english"), help="holds the checkpoint")
    parser.add_argument("--output", type=Path, default=Path("english/english.model"))
    parser.add_argument("--encoder", default="intfloat/e5-small-v2", help="a BERT on Hugging Face")
    parser.add_argument("--epochs", type=int, default=9)
    parser.add_argument("--seed", type=int, default=0)
    return parser.parse_args()


class Corpora:
    def __init__(self, options: argparse.Namespace) -> None:
        self._held_out = corpus.held_out(options.held_out)
        self.web = self.unseen(corpus.read(options.ewt, options.work, "--retokenize"))
        self.web_as_split = self.unseen(corpus.read(options.ewt, options.work))
        self.questions = self.unseen(corpus.read(options.atis, options.work, "--retokenize"))
        self.short = self.unseen(corpus.read(options.pmb, options.work, "--plain-nouns"))
        clauses = bare_clauses(self.web, 9000, random.Random(options.seed))
        self.clauses = self.unseen(corpus.analyse(clauses, options.work))

    def unseen(self, sentences: list[Sentence]) -> list[Sentence]:
        return [s for s in sentences if corpus.spelling("".join(word.form for word in s.words)) not in self._held_out]

    def epoch(self, number: int, is_late: bool, rng: random.Random) -> list[Sentence]:
        """Users' own tokens may be the treebank's, so one epoch in five has those. Atis repeats itself."""

        def some(sentences: list[Sentence], share: float) -> list[Sentence]:
            return rng.sample(sentences, round(share * len(sentences)))

        web = self.web_as_split if number % 5 == 1 else self.web
        real = web + some(self.short, 1 if is_late else 0.6) + some(self.questions, 0.12)
        return self.unseen([vary(sentence, rng) for sentence in real]) + some(self.clauses, 0.1)


def train(tagger: Tagger, corpora: Corpora, labels: Labels, options: argparse.Namespace) -> None:
    pretrained = [weight for name, weight in tagger.encoder.named_parameters() if name != "shapes"]
    fresh = [weight for weight in tagger.parameters() if all(weight is not other for other in pretrained)]
    optimiser = torch.optim.AdamW([{"params": pretrained}, {"params": fresh}], betas=(0.9, 0.98), fused=True)
    checkpoint, done = options.work / "checkpoint.pt", 0
    if checkpoint.exists():
        done, weights, moments = torch.load(checkpoint)
        tagger.load_state_dict(weights)
        optimiser.load_state_dict(moments)
    parse_loss, vocabulary = ParseLoss(labels), tagger.encoder.vocabulary
    for epoch in range(done, options.epochs):
        rng, start = random.Random(f"{options.seed} {epoch}"), time.monotonic()
        random.seed(rng.random())
        torch.manual_seed(rng.getrandbits(32))
        groups = group(corpora.epoch(epoch, epoch >= options.epochs - 3, rng), vocabulary, BATCH_WORDS, rng)
        total = 0.0
        for step, sentences in enumerate(groups):
            progress = (epoch + (step + 1) / len(groups)) / options.epochs
            for part, rate in zip(optimiser.param_groups, (ENCODER_RATE, HEAD_RATE), strict=True):
                part["lr"] = rate * min(progress / WARM_UP, (1 - progress) / (1 - WARM_UP))
            batch = Batch(sentences, vocabulary, labels, MASKING)
            scores = tagger(batch)
            loss = word_loss(scores, batch) + (parse_loss(scores, batch) if epoch >= PLAIN_EPOCHS else 0)
            optimiser.zero_grad()
            (loss / BATCH_WORDS).backward()
            torch.nn.utils.clip_grad_norm_(tagger.parameters(), 2.0)
            optimiser.step()
            total += loss.item() / BATCH_WORDS
        unfinished = checkpoint.with_suffix(".part")
        torch.save((epoch + 1, tagger.state_dict(), optimiser.state_dict()), unfinished)
        unfinished.replace(checkpoint)
        (options.work / "latest.model").write_bytes(model_file(tagger, labels))
        print(f"epoch {epoch + 1}: loss {total / len(groups):.3f}, {time.monotonic() - start:.0f} s", flush=True)


def main() -> None:
    options = arguments()
    options.work.mkdir(parents=True, exist_ok=True)
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)
    corpora = Corpora(options)
    labels = Labels(corpora.web + corpora.questions + corpora.short)
    tagger = Tagger(options.encoder, labels)
    train(tagger, corpora, labels, options)
    options.output.write_bytes(model_file(tagger, labels))


if __name__ == "__main__":
    main()
