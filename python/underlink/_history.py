"""What a parser state has read, by which it pickles."""

from __future__ import annotations

from typing import Any, TypeAlias

History: TypeAlias = "tuple[History, Any] | None"
"""What was read before, and the last item. States share their histories, so a step adds only one pair."""


def items(history: History) -> list[Any]:
    """From first to last."""
    found = []
    while history is not None:
        history, item = history
        found.append(item)
    return found[::-1]
