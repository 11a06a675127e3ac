"""Running and timing commands, for compare.py."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
UNDERLINK = ROOT / "target/release/underlink"
_SCRATCH = tempfile.TemporaryDirectory()
SCRATCH = Path(_SCRATCH.name)

Command = list[Any]


def parse(*arguments: Any, threads: int = 1) -> Command:
    return [UNDERLINK, "parse", "--format", "json", "--threads", threads, *arguments]


def run(command: Command, text: str | None = None) -> str:
    return subprocess.run([*map(str, command)], input=text, capture_output=True, text=True, check=True).stdout


def records(text: str) -> list[Any]:
    return [json.loads(line) for line in text.split("\n") if line]


def write(name: str, lines: Iterable[Any]) -> Path:
    """A scratch file of text or JSON lines."""
    path = SCRATCH / name
    path.write_text("".join((x if isinstance(x, str) else json.dumps(x, separators=(",", ":"))) + "\n" for x in lines))
    return path


def race(*runners: Command | Callable[[], object], rounds: int = 5) -> list[float]:
    """The least seconds of each command or function, over rounds in which they take turns."""

    def seconds(runner: Command | Callable[[], object]) -> float:
        start = time.perf_counter()
        if callable(runner):
            runner()
        else:
            subprocess.run([*map(str, runner)], stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - start

    return [min(times) for times in zip(*([seconds(runner) for runner in runners] for _ in range(rounds)), strict=True)]


def cost(command: Command, rounds: int = 3) -> str:
    """Time, and peak memory as GNU time reports it."""
    run(["time", "-f", "%M", "-o", SCRATCH / "peak", *command])
    return f"{race(command, rounds=rounds)[0]:.3f} s, {int((SCRATCH / 'peak').read_text()) / 1000:.0f} MB"
