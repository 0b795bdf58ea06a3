"""Phrases that many commands print."""

from typing import SupportsFloat


def counted(count: SupportsFloat, noun: str) -> str:
    """`1 observation`, `1,200 observations`."""
    return f"{float(count):,.0f} {noun}{'' if count == 1 else 's'}"


def variables_named(names: list[str]) -> str:
    return f"variable{'s' * (len(names) > 1)} {' '.join(names)}"
