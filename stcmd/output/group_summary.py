"""The table of means by group that `oneway` and `tabulate, summarize()` print."""

import textwrap
from collections.abc import Mapping, Sequence

from stcmd.output.text import BAR, Table, result

_COLUMN = 12
_NARROWEST_STUB = 11


def group_summary_table(
    title: str, stub_title: str, labels: Sequence[str], columns: Mapping[str, Sequence[str]]
) -> Table:
    """`columns` maps each heading to a cell for each label, and one more for the total."""
    stub, body = max(_NARROWEST_STUB, *map(len, labels)), _COLUMN * len(columns)
    titles = [" " * ((body - len(line) + 1) // 2) + line for line in textwrap.wrap(title, body - 1)]
    right = [*titles, "".join(heading.rjust(_COLUMN) for heading in columns)]
    left = textwrap.wrap(stub_title, stub)
    height = max(len(left), len(right))
    table = Table()
    for name, text in zip(_bottom(left, height), _bottom(right, height), strict=True):
        table.add(name.rjust(stub) + " ", BAR, text)
    for row, label in enumerate([*labels, "Total"]):
        if row in (0, len(labels)):
            table.rule(stub + 1, body)
        cells = "".join(cells[row].rjust(_COLUMN) for cells in columns.values())
        table.add(label.rjust(stub) + " ", BAR, result(cells))
    return table


def _bottom(lines: list[str], height: int) -> list[str]:
    return [""] * (height - len(lines)) + lines
