"""The lower triangle of a matrix of correlations."""

from collections.abc import Callable

from stcmd.data.variable import abbreviate
from stcmd.output.text import BAR, Table, result


def lower_triangle(
    names: list[str], lines: list[Callable[[int, int], str]], linesize: int | None
) -> Table:
    """The lower triangle in panels. Each of `lines` gives one line of a row's cells."""
    step = len(names) if linesize is None else max((linesize - 14) // 9, 1)
    table = Table()
    for start in range(0, len(names), step):
        stop = min(start + step, len(names))
        table.add()
        table.add(" " * 13, BAR, "".join(f"{abbreviate(n, 8):>9}" for n in names[start:stop]))
        table.rule(13, 9 * (stop - start))
        for i in range(start, len(names)):
            for depth, line in enumerate(lines):
                cells = " " + "".join(line(i, j).ljust(9) for j in range(start, min(i + 1, stop)))
                table.add(f"{'' if depth else abbreviate(names[i], 12):>12} ", BAR, result(cells))
    return table
