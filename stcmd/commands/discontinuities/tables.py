"""The heading that the three commands share."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

from stcmd.data.formats import format_value, general
from stcmd.output.text import BAR, Table, frame, result

Sides = Mapping[str, tuple[Sequence[float], int]]  # by label: left and right, and their decimals


def sides_table(title: str, found: Any, rows: Sides, facts: Mapping[str, str]) -> Table:
    table = Table()
    table.add()
    table.add(title)
    table.add()
    lines = [
        (f"Cutoff c = {general(found.c)} ".rjust(19), BAR, " Left of c  Right of c"),
        (frame("-" * 19 + "+" + "-" * 22),),
        *(side_row(label, *row) for label, row in rows.items()),
    ]
    facts = {"Number of obs": f"{sum(found.N)}", **facts}
    for line, fact in zip_longest(lines, facts.items()):
        beside = (f"{'':12}{fact[0]:13} = ", result(fact[1].rjust(10))) if fact else ()
        table.add(*line, *beside)
    table.add()
    return table


def side_row(label: str, pair: Sequence[float], decimals: int) -> tuple[Any, ...]:
    left, right = (format_value(float(value), f"%9.{decimals}f") for value in pair)
    return f"{label} ".rjust(19), BAR, result(f"{left:>10}{right:>12}")
