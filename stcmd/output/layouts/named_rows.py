"""The plainest of Stata's tables: names, a bar, and a line of numbers beside each."""

from collections.abc import Iterable, Mapping

from stcmd.data.formats import format_value
from stcmd.data.missing import number_or_missing
from stcmd.data.variable import abbreviate
from stcmd.output.text import BAR, Table, result


def named_rows(corner: str, heading: str, *sections: Mapping[str, str], stub: int = 12) -> Table:
    """Rules separate the sections."""
    table = Table()
    table.add()
    table.add(f"{corner:>{stub}} ", BAR, heading)
    for section in sections:
        table.rule(stub + 1, len(heading))
        for name, cells in section.items():
            table.add(f"{abbreviate(name, stub):>{stub}} ", BAR, result(cells))
    return table


def cells(values: Iterable[float], format: str, width: int) -> str:
    return "".join(format_value(number_or_missing(v), format).strip().rjust(width) for v in values)
