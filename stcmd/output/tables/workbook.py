"""A paper table as an Excel workbook."""

import re
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from stcmd.data.files.workbooks.markup import escape_controls
from stcmd.output.tables.model import Cell, PaperTable, one_line, placed

_NUMBER = re.compile(r'([^\d".,-]*)-?(\d[\d,]*)?(?:\.(\d+))?([^\d"]*)')
_LINE = Side("thin")


def write_workbook(table: PaperTable, path: Path) -> None:
    book = Workbook()
    sheet: Any = book.active
    line = 0
    if table.title:
        line += 1
        _put(sheet.cell(line, 1), Cell(table.title)).font = Font(bold=True)
    for rows in table.sections:
        for row in rows:
            line += 1
            _put(sheet.cell(line, 1), row.label).alignment = Alignment(indent=int(row.indented))
            for column, cell in placed(row, table.width):
                _put(sheet.cell(line, column + 2), cell).alignment = Alignment("center")
                if cell.span > 1:
                    sheet.merge_cells(None, line, column + 2, line, column + 1 + cell.span)
            top, bottom = (_LINE if row is rows[end] and table.rules else None for end in (0, -1))
            for column in range(table.width + 1):
                sheet.cell(line, column + 1).border = Border(top=top, bottom=bottom)
    for below, note in enumerate(table.notes, line + 1):
        _put(sheet.cell(below, 1), note)
    sheet.column_dimensions["A"].width = 4 + max(len(row.label.text) for row in table.rows)
    widest = max((len(c.text + c.stars) for row in table.rows for c in row.cells), default=0)
    for column in range(table.width):
        sheet.column_dimensions[get_column_letter(column + 2)].width = 4 + widest
    book.save(path)


def _put(target: Any, cell: Cell) -> Any:
    """Numbers keep all their digits, in a format that shows the table's brackets and stars."""
    parts = _NUMBER.fullmatch(cell.text + cell.stars)
    if cell.number is not None and parts:
        before, whole, decimals, after = parts.groups("")
        digits = ("#,##0" if "," in whole else "0") + (
            "." + "0" * len(decimals) if decimals else ""
        )
        forms = (f'"{before}{sign}"{digits}"{after}"'.replace('""', "") for sign in ("", "-"))
        target.value, target.number_format = cell.number, ";".join(forms)
    elif cell.text:
        target.value = escape_controls(one_line(cell.text + cell.stars))
        target.data_type = "s"  # never a formula
        target.quotePrefix = True
    return target
