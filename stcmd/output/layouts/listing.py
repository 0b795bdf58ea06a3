"""The layouts of `list`: one table, or one box for each observation."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import accumulate

from stcmd.output.text import BAR, Span, Table, frame, result

_GAP = 3


@dataclass(frozen=True)
class ListColumn:
    heading: str
    cells: Sequence[str]
    width: int
    left: bool = False
    operator: str = ""  # the L of L.x, which stands above the heading

    def padded(self, text: str) -> str:
        return text.ljust(self.width) if self.left else text.rjust(self.width)


@dataclass(frozen=True)
class ListStyle:
    clean: bool = False
    divider: bool = False
    header: bool = True
    header_every: int = 0


def table_width(columns: Sequence[ListColumn], stub: str) -> int:
    return len(stub) + sum(column.width + _GAP for column in columns) + 2


def as_table(
    columns: Sequence[ListColumn], stubs: Sequence[str], breaks: Collection[int], style: ListStyle
) -> Table:
    """One row for each stub, with a rule above the rows in `breaks`."""
    table, margin = Table(), " " * len(stubs[0])
    dashes = ["-" * (column.width + 2) for column in columns]
    gap = frame(" | ") if style.divider else Span(" " * _GAP)

    def rule(corner: str) -> None:
        if not style.clean:
            joint = "+" if style.divider and corner == "|" else "-"
            table.add(margin, " ", frame(corner + joint.join(dashes) + corner))

    def add(stub: str, texts: Sequence[str]) -> None:
        cells = [result(column.padded(text)) for column, text in zip(columns, texts, strict=True)]
        parts = [part for cell in cells for part in (gap, cell)][1:]
        if style.clean:
            table.add(stub, " " * _GAP, *parts)
        else:
            table.add(stub, " ", BAR, " ", *parts, " ", BAR)

    rule("+")
    for row, stub in enumerate(stubs):
        headed = style.header and (row % style.header_every if style.header_every else row) == 0
        if row and (headed or row in breaks):
            rule("|")
        if headed:
            if any(column.operator for column in columns):
                above = ("|" if style.divider else " ").join(
                    _operator_cell(column, column.width + 2) for column in columns
                )
                table.add(margin, *(["  ", above] if style.clean else [" ", BAR, above, BAR]))
            add(margin, [column.heading for column in columns])
            rule("|")
        add(stub, [column.cells[row] for column in columns])
    rule("+")
    return table


def as_boxes(columns: Sequence[ListColumn], stubs: Sequence[str], linesize: int) -> Table:
    """A box for each stub, in which the columns wrap into bands of equal width."""
    bands: list[list[ListColumn]] = [[]]
    for column in columns:
        if bands[-1] and table_width([*bands[-1], column], stubs[0]) > linesize:
            bands.append([])
        bands[-1].append(column)
    inner = max(table_width(band, "") for band in bands) - _GAP
    spread = [_cell_widths(band, inner) for band in bands]
    joints = [{end - 1 for end in accumulate(width + 1 for width in widths)} for widths in spread]
    table, margin = Table(), " " * (len(stubs[0]) + 1)
    edge = frame("+" + "-" * inner + "+")
    for row, stub in enumerate(stubs):
        if row:
            table.add()
        table.add(margin, edge)
        for i, (band, widths) in enumerate(zip(bands, spread, strict=True)):
            if i:
                shared = joints[i - 1] & joints[i]
                dashes = "".join("+" if place in shared else "-" for place in range(inner))
                table.add(margin, frame(f"|{dashes}|"))
            if any(column.operator for column in band):
                cells = map(_operator_cell, band, widths)
                table.add(margin, BAR, *(part for cell in cells for part in (cell, BAR)))
            table.add(margin if i else stub + " ", *_band_line(band, widths, None))
            table.add(margin, *_band_line(band, widths, row))
        table.add(margin, edge)
    return table


def _operator_cell(column: ListColumn, width: int) -> str:
    """The operator, with its dot just past the right edge of the values."""
    text = f"{column.operator}." if column.operator else ""
    return text.rjust((width + column.width) // 2 + 1).ljust(width)


def _cell_widths(band: Sequence[ListColumn], inner: int) -> list[int]:
    """Share out a band's spare room; what does not divide goes to its last cells."""
    each, rest = divmod(inner + _GAP - table_width(band, ""), len(band))
    return [column.width + 2 + each + (i >= len(band) - rest) for i, column in enumerate(band)]


def _band_line(band: Sequence[ListColumn], widths: Sequence[int], row: int | None) -> list[Span]:
    parts = [BAR]
    for column, width in zip(band, widths, strict=True):
        text = column.padded(column.heading if row is None else column.cells[row])
        cell = (" " * ((width - column.width) // 2) + text).ljust(width)
        parts += [Span(cell) if row is None else result(cell), BAR]
    return parts
