"""Rescores a recogniser's alternatives with a grammar: the likeliest path is no sentence, and the next one is."""

import underlink

GRAMMAR = underlink.Grammar.from_string("""
    they            : n
    recognise       : n.r s n.l
    wreck           : n.r s n.l [0.2] | n [0.8]
    a, nice         : n n.l
    speech, beach   : n
""")

LATTICE = {
    "arcs": [
        [0, 1, "they", 0.4],
        [0, 1, "day", 0.6],
        [1, 2, "wreck", 0.55],
        [2, 3, "a", 0.9],
        [2, 3, "", 0.1],
        [3, 4, "nice", 1.0],
        [1, 4, "recognise", 0.45],
        [4, 5, "speech", 0.6],
        [4, 5, "beach", 0.4],
    ],
    "final": [5],
}


def rescore(lattice, grammar, k=3):
    """The best sentences, each with its probability among the paths that parse."""
    result = underlink.parse(lattice, grammar, k=k, inside=True)
    return [(" ".join(parse.words), parse.weight / result.inside) for parse in result]


if __name__ == "__main__":
    for sentence, probability in rescore(LATTICE, GRAMMAR):
        print(f"{probability:.2f}  {sentence}")
