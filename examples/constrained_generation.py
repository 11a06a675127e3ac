"""Beam search with a language model, in which a grammar says what may come next."""

import heapq
import math

import underlink

JSON = underlink.Grammar.from_string("""
    Value   -> '0' | '1' | '[' ']' | '[' Values ']' | '{' '"key"' ':' Value '}'
    Values  -> Value | Value ',' Values
""")
END = None


def generate(score, grammar, width=8, most_words=20):
    """The sentence that the model likes best. `score(words, word)` is the log probability of a next word or `END`."""
    beam, finished = [(0.0, (), underlink.prefix("", grammar))], []
    for _ in range(most_words + 1):
        finished += [(total + score(words, END), words) for total, words, state in beam if state.log_inside > -math.inf]
        steps = [
            (total + score(words, word), (*words, word), state) for total, words, state in beam for word in state.next()
        ]
        # Only the steps that are kept are parsed. Their old states are shared, and never change.
        kept = heapq.nlargest(width, steps, key=lambda step: step[0])
        beam = [(total, words, state.advance(words[-1])) for total, words, state in kept]
    return list(max(finished)[1]) if finished else None


def forgetful(words, word):
    """A stand-in for a neural model. It wants to say `[ 1 , 0 }`, which is no JSON."""
    wanted = ["[", "1", ",", "0", "}", END]
    return 0.0 if wanted[min(len(words), 5)] == word else -10.0


if __name__ == "__main__":
    print(*generate(forgetful, JSON))
