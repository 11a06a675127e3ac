"""From sentences to a trained classifier, by the steps of lambeq's tutorial: `python examples/lambeq_classifier.py`.

Sentences are about food or about computing. Each becomes a diagram and then a tensor network, whose word tensors are
learnt. Only the parser is not lambeq's own.
"""

import itertools
import random
import tempfile

import torch
from lambeq import AtomicType, Dataset, PytorchModel, PytorchTrainer, SpiderAnsatz
from lambeq.backend.tensor import Dim

from underlink.lambeq import UnderlinkParser

SUBJECTS = ["the woman", "the man", "the clever student"]
TOPICS = [
    (["cooks", "bakes", "prepares"], ["a meal", "a tasty dinner", "the bread", "a hot sauce"]),
    (["debugs", "writes", "prepares"], ["a program", "a useful application", "the code", "a long script"]),
]


def corpus() -> list[tuple[str, list[float]]]:
    """Each sentence with its topic, one-hot."""
    return [
        (" ".join(words), [float(topic == 0), float(topic == 1)])
        for topic, (verbs, objects) in enumerate(TOPICS)
        for words in itertools.product(SUBJECTS, verbs, objects)
    ]


def accuracy(scores: torch.Tensor, labels: torch.Tensor) -> float:
    return (scores.argmax(dim=1) == labels.argmax(dim=1)).float().mean().item()


def main() -> None:
    examples = corpus()
    random.Random(0).shuffle(examples)
    sentences, labels = zip(*examples, strict=True)

    parser = UnderlinkParser(root_cats=["S"], verbose="suppress")  # in place of BobcatParser
    diagrams = parser.sentences2diagrams(sentences)
    atoms = [AtomicType.NOUN, AtomicType.SENTENCE, AtomicType.PREPOSITIONAL_PHRASE]
    ansatz = SpiderAnsatz(dict.fromkeys(atoms, Dim(2)))
    networks = [ansatz(diagram) for diagram in diagrams]

    torch.manual_seed(0)
    model, held_out = PytorchModel.from_diagrams(networks), len(networks) // 4
    with tempfile.TemporaryDirectory() as checkpoints:
        trainer = PytorchTrainer(
            model,
            torch.nn.BCEWithLogitsLoss(),
            epochs=20,
            optimizer=torch.optim.AdamW,
            learning_rate=0.05,
            log_dir=checkpoints,
            verbose="suppress",
            seed=0,
        )
        trainer.fit(Dataset(networks[held_out:], [*labels[held_out:]], batch_size=9))
    print(f"held-out accuracy: {accuracy(model(networks[:held_out]), torch.tensor(labels[:held_out])):.2f}")


if __name__ == "__main__":
    main()
