"""Matrices as tables, in the layouts of `matrix list` and `matlist`."""

from collections.abc import Iterator
from dataclasses import dataclass

from stcmd.data.formats import format_value, parse_format
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING_BY_NAME
from stcmd.data.variable import abbreviate
from stcmd.output.text import BAR, Table, result

_LONGEST_NAME = 12


@dataclass(frozen=True)
class MatrixLayout:
    format: str
    linesize: int
    half: bool = False  # only the lower triangle
    row_names: bool = True
    column_names: bool = True
    short_rule: bool = False  # the rule under the heading ends with the last entry
    blank_z: bool = False  # leave .z blank


def listed_matrix(matrix: Matrix, layout: MatrixLayout) -> Table:
    """All columns share one width; those that do not fit on the line go to further blocks."""
    cells = _cells(matrix, layout)
    stubs = [_stub(name) if layout.row_names else [""] for name in matrix.rows]
    headings = [_heading(name) if layout.column_names else () for name in matrix.columns]
    texts = [text for row in cells for text in row]
    texts += [text for heading in headings for text, _ in heading]
    stub, width = max(len(text) for lines in stubs for text in lines), max(map(len, texts)) + 2
    table = Table()
    for block in _blocks(len(matrix.columns), (layout.linesize - stub - 1) // width):
        if block.start:
            table.add()
        for line in _heading_lines([headings[j] for j in block], width):
            table.add(" " * stub + line)
        for i in range(block.start if layout.half else 0, len(cells)):
            shown = "".join(text.rjust(width) for text in cells[i][block.start : block.stop])
            for leading in stubs[i][:-1]:
                table.add(leading.rjust(stub) + "#")
            table.add(stubs[i][-1].rjust(stub), result(shown))
    return table


def ruled_matrix(
    matrix: Matrix, layout: MatrixLayout, stub: int, corner: str, border: str
) -> Table:
    """A table with a rule under its heading and a bar after its row names."""
    cells, width = _cells(matrix, layout), parse_format(layout.format).width
    table = Table()

    def add(label: str, texts: list[str], heading: bool = False) -> None:
        body = "".join(f" {text:>{width}} " for text in texts)
        start = (label.ljust(stub) + " ", BAR) if layout.row_names else ()
        table.add(*start, body if heading else result(body))

    for block in _blocks(len(matrix.columns), (layout.linesize - stub - 2) // (width + 2)):
        widths = [stub + 1] * layout.row_names + [len(block) * (width + 2) - layout.short_rule]
        names = [matrix.columns[j].rpartition(":") for j in block]
        if block.start:
            table.add()
        if border in ("top", "rows"):
            table.rule(sum(widths) + len(widths) - 1)
        if layout.column_names:
            equations = [equation for equation, _, _ in names]
            if any(equations):
                firsts = (
                    e if e != before else ""
                    for e, before in zip(equations, ["", *equations], strict=False)
                )
                add("", [abbreviate(e, width).ljust(width) for e in firsts], True)
            add(
                abbreviate(corner, stub).rjust(stub),
                [abbreviate(n, width) for *_, n in names],
                True,
            )
            table.rule(*widths)
        current = None
        for i in range(block.start if layout.half else 0, len(cells)):
            equation, _, name = matrix.rows[i].rpartition(":")
            if current is not None and equation != current:
                table.rule(*widths)
            if equation and equation != current:
                add(abbreviate(equation, stub), [])
            current = equation
            add(abbreviate(name, stub).rjust(stub), cells[i][block.start : block.stop])
        if border in ("bottom", "rows"):
            table.rule(sum(widths) + len(widths) - 1)
    return table


def _cells(matrix: Matrix, layout: MatrixLayout) -> list[list[str]]:
    def shown(value: float) -> str:
        blank = layout.blank_z and value == MISSING_BY_NAME[".z"]
        return "" if blank else format_value(value, layout.format).strip()

    rows = enumerate(matrix.values.tolist())
    return [list(map(shown, row[: i + 1] if layout.half else row)) for i, row in rows]


def _blocks(count: int, fitting: int) -> Iterator[range]:
    fitting = max(fitting, 1)
    return (range(start, min(start + fitting, count)) for start in range(0, count, fitting))


def _stub(full: str) -> list[str]:
    """The lines of a row's name: one for each part of an interaction."""
    equation, colon, name = full.rpartition(":")
    first, *rest = (abbreviate(part, _LONGEST_NAME) for part in name.split("#"))
    return [abbreviate(equation, _LONGEST_NAME) + colon + first, *rest]


def _heading(full: str) -> tuple[tuple[str, str], ...]:
    """The lines over a column, each with the mark that hangs out on its right."""
    equation, colon, name = full.rpartition(":")
    *leading, last = name.split("#")
    lines = [(equation, colon)] + [(part, "#") for part in leading]
    operator, _, variable = last.rpartition(".")
    if not leading and variable.isidentifier() and operator.isalnum():
        lines.append((operator, "."))
        last = variable
    return tuple((abbreviate(text, _LONGEST_NAME), mark) for text, mark in [*lines, (last, "")])


def _heading_lines(headings: list[tuple[tuple[str, str], ...]], width: int) -> Iterator[str]:
    """Equations on top, and the other lines aligned at the bottom."""
    height = max(map(len, headings))
    padded = [h[:1] + (("", ""),) * (height - len(h)) + h[1:] for h in headings]
    for line in zip(*padded, strict=True):
        if any(text for text, _ in line):
            yield " " + "".join(f"{text:>{width - 1}}{mark or ' '}" for text, mark in line)
