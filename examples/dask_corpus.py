"""Parses a corpus on a Dask cluster: `python examples/dask_corpus.py FILE [SCHEDULER]`.

With no scheduler's address, it starts a local cluster.
"""

import sys

import dask.bag
from distributed import Client, LocalCluster

import underlink


def parse_corpus(path: str, client: Client, grammar: underlink.Grammar) -> list[underlink.Result]:
    """The grammar goes to the workers, and the results come back, by pickle."""
    lines = dask.bag.read_text(path, blocksize="64KiB").filter(str.strip)
    # Dask already gives each core a task.
    results = lines.map_partitions(underlink.parse_batch, grammar, threads=1, count=True)
    return client.compute(results).result()


if __name__ == "__main__":
    local = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with Client(sys.argv[2] if len(sys.argv) > 2 else LocalCluster(**local)) as client:
        for result in parse_corpus(sys.argv[1], client, underlink.Grammar.english()):
            print(result.error or f"{result.count} parses: {' '.join(result.words)}")
