"""The layout of tabulate's tables, and of the headings that other tables share with them."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from stcmd.output.text import BAR, Table, frame, result

_COLUMN = 11


@dataclass(frozen=True)
class Axis:
    """The variable along one side of a table."""

    title: str
    labels: Sequence[str]
    longest: int  # the room that it asks for, which may exceed that of the labels in use

    def stub(self, narrowest: int, widest: int) -> int:
        return min(max(narrowest, self.longest), widest)


def centred(title: str, width: int) -> list[str]:
    return [" " * ((width - len(line) + 1) // 2) + line for line in wrapped(title, width - 1)]


def wrapped(text: str, width: int) -> list[str]:
    """Break at spaces. A word that is too long starts a line, and is split."""
    lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    for i, line in enumerate(lines):
        if len(line) > width:
            rest = " ".join([line[width:], *lines[i + 1 :]])
            return [*lines[:i], line[:width], *wrapped(rest, width)]
    return lines


def add_headings(table: Table, stub_title: str, stub: int, headings: Sequence[str]) -> None:
    """The stub's title beside the lines over the columns, both ending on the same line."""
    left = wrapped(stub_title, stub)
    height = max(len(left), len(headings))
    left, right = ([""] * (height - len(lines)) + list(lines) for lines in (left, headings))
    for name, text in zip(left, right, strict=True):
        table.add(name.rjust(stub) + " ", BAR, text)


def one_way_table(axis: Axis, stub: int, headings: Sequence[str], rows: Sequence[str]) -> Table:
    """`rows` has the text beside each label, and then that of the total."""
    table = Table()
    add_headings(table, axis.title, stub, headings)
    for i, (label, row) in enumerate(zip([*axis.labels, "Total"], rows, strict=True)):
        if i in (0, len(axis.labels)):
            table.rule(stub + 1, len(headings[-1]))
        table.add(label[:stub].rjust(stub) + " ", BAR, result(row))
    return table


def key_box(names: Sequence[str]) -> Table:
    width = max(map(len, names)) + 2
    table = Table()
    table.add(frame(f"+{'-' * width}+"))
    table.add(BAR, " Key".ljust(width), BAR)
    table.add(frame(f"|{'-' * width}|"))
    for name in names:
        table.add(BAR, f"{name:^{width}}", BAR)
    table.add(frame(f"+{'-' * width}+"))
    return table


def two_way_table(
    rows: Axis, columns: Axis, layers: Sequence[Sequence[Sequence[str]]], linesize: int | None
) -> Table:
    """Each layer has a cell for every pair of labels, with totals in its last row and column.

    A table wider than `linesize` is cut into panels, each of which repeats the row totals.
    """
    stub, count = rows.stub(10, 21), len(columns.labels)
    step = count if linesize is None else max((linesize - stub - 13) // _COLUMN, 1)
    table = Table()
    for start in range(0, count, step):
        if start:
            table.add()
            table.add()
        panel = slice(start, min(start + step, count))
        width = _COLUMN * (panel.stop - start)
        labels = _cells([label[: _COLUMN - 1] for label in columns.labels[panel]])
        add_headings(table, rows.title, stub, [*centred(columns.title, width), labels])
        table.add(*table.lines.pop(), BAR, "Total".rjust(10))
        for i, label in enumerate([*rows.labels, "Total"]):
            if len(layers) > 1 or i in (0, len(rows.labels)):
                table.rule(stub + 1, width, 10)
            for depth, layer in enumerate(layers):
                name = ("" if depth else label[:stub]).rjust(stub) + " "
                total = result(layer[i][-1].rjust(10))
                table.add(name, BAR, result(_cells(layer[i][panel])), BAR, total)
    return table


def _cells(texts: Sequence[str]) -> str:
    return "".join(text.rjust(_COLUMN - 1) + " " for text in texts)
