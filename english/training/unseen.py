"""Prints a corpus in CoNLL-U or CCG columns without the sentences of the held-out files."""

import argparse
import gzip
import re
from pathlib import Path

from training.corpus import held_out, spelling


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("held_out", type=Path, nargs="+")
    parser.add_argument("--every", type=int, default=1, help="keep one sentence in so many")
    options = parser.parse_args()
    data, seen = options.corpus.read_bytes(), held_out(options.held_out)
    text = (gzip.decompress(data) if options.corpus.suffix == ".gz" else data).decode()
    pattern = r"^# text = (.*)" if ".conllu" in options.corpus.name else r"^(\S+)\t"
    for block in text.strip().split("\n\n")[:: options.every]:
        if spelling(" ".join(re.findall(pattern, block, re.MULTILINE))) not in seen:
            print(block, end="\n\n")


if __name__ == "__main__":
    main()
