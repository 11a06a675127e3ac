"""A language model that can write only what a grammar allows: JSON records, and sentences of a pregroup dictionary.

This needs `transformers` and PyTorch, and downloads the model on first use.
"""

import json
from pathlib import Path
from typing import Any

import torch
from transformers import AutoModelForCausalLM, AutoTokenizer

from underlink import Grammar
from underlink.tokens import LogitsProcessor, Matcher

MODEL = "distilbert/distilgpt2"
RECORD = Grammar.from_string(r"""
    root ::= "{\"name\": " name ", \"age\": " age ", \"likes\": [" word (", " word){0,2} "]}"
    name ::= "\"" [A-Z] [^"\\\x00-\x1F]{1,20} "\""
    word ::= "\"" [a-z]{3,12} "\""
    age  ::= [1-9] [0-9]?
""")
DICTIONARY = Grammar.open(Path(__file__).with_name("cooking.pg"))

tokenizer = AutoTokenizer.from_pretrained(MODEL, padding_side="left")
tokenizer.pad_token = tokenizer.eos_token
model = AutoModelForCausalLM.from_pretrained(MODEL)


def write(grammar: Grammar, prompts: list[str], weight: float = 0.0, **options: Any) -> list[str]:
    """What the model writes after each prompt, of those texts that it brings to an end."""
    inputs = tokenizer(prompts, return_tensors="pt", padding=True)
    guide = LogitsProcessor(Matcher(grammar, tokenizer), weight)
    end = tokenizer.eos_token_id
    rows = model.generate(**inputs, logits_processor=[guide], max_new_tokens=160, pad_token_id=end, **options)
    written = rows[:, inputs.input_ids.shape[1] :]
    return [tokenizer.decode(row, skip_special_tokens=True) for row in written if end in row]


def records(count: int = 20) -> list[Any]:
    """Samples, in one batch."""
    prompt = '{"name": "Maria Lopez", "age": 34, "likes": ["tea", "chess"]}\n'
    return [json.loads(text) for text in write(RECORD, [prompt] * count, do_sample=True)]


def sentences(count: int = 5) -> list[str]:
    """Samples for each prompt, in which the dictionary's weights count beside the model's."""
    # With no penalty, so small a model may repeat one adjective for ever.
    prompts = ["In the kitchen:\n", "The news of the software trade:\n"]
    return write(DICTIONARY, prompts, weight=1.0, do_sample=True, repetition_penalty=1.3, num_return_sequences=count)


if __name__ == "__main__":
    torch.manual_seed(0)
    print(*records(), *sentences(), sep="\n")
