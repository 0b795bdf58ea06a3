"""A paper table as RTF, which word processors open."""

import struct

from stcmd.output.tables.model import Cell, PaperTable, Row, Style, one_line, placed

_STUB, _COLUMN = 2600, 1500  # in twentieths of a point


def as_rtf(table: PaperTable, style: Style) -> str:
    lines = [r"{\rtf1\ansi\deff0{\fonttbl{\f0\froman Times New Roman;}}\fs22"]
    if table.title:
        lines.append(rf"{{\pard\keepn {_escaped(table.title)}\par}}")
    for rows in table.sections:
        for row in rows:
            edges = {"t": row is rows[0], "b": row is rows[-1]}
            borders = [rf"\clbrdr{side}\brdrw10\brdrs" for side in edges if edges[side]]
            lines.append(_row(row, table.width, "".join(borders) if table.rules else ""))
    lines += [rf"{{\pard\fs18 {_escaped(note.text)}\par}}" for note in table.notes]
    return "\n".join([*lines, r"{\pard\par}", "}"]) + "\n"


def _row(row: Row, width: int, borders: str) -> str:
    cells = list(placed(row, width))
    ends = [_STUB, *(_STUB + _COLUMN * (column + cell.span) for column, cell in cells)]
    space = r"\sb120" * row.gap_above
    contents = [_cell(row.label, space + r"\ql" + rf"\li{200 * row.indented}" * bool(row.indented))]
    contents += [_cell(cell, space + r"\qc") for _, cell in cells]
    shape = "".join(rf"{borders}\cellx{end}" for end in ends)
    return rf"{{\trowd\trgaph108{shape}{''.join(contents)}\row}}"


def _cell(cell: Cell, paragraph: str) -> str:
    stars = rf"{{\super {_escaped(cell.stars)}}}" if cell.stars else ""
    return rf"\pard\intbl{paragraph} {{{_escaped(cell.text)}{stars}}}\cell"


def _escaped(text: str) -> str:
    def character(unit: int) -> str:
        if not 0 <= unit < 128:
            return rf"\u{unit}?"
        return "\\" + chr(unit) if chr(unit) in "\\{}" else chr(unit)

    units = struct.iter_unpack("<h", one_line(text).encode("utf-16-le", "replace"))
    return "".join(character(unit) for (unit,) in units)
