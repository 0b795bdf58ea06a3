"""Phrases that many commands print."""

from typing import SupportsFloat


def counted(count: SupportsFloat, noun: str) -> str:
    """`1 observation`, `1,200 observations`."""
    return f"{float(count):,.0f} {noun}{'' if count == 1 else 's'}"
