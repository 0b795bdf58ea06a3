"""A paper table as comma- or tab-separated text."""

import csv
import io

from stcmd.output.tables.model import Cell, PaperTable, Style, grid_cells, one_line

_STARTS_A_FORMULA = ("=", "+", "-", "@")


def as_csv(table: PaperTable, style: Style, separator: str = ",") -> str:
    rows = [[Cell(table.title)]] if table.title else []
    rows += [[row.label, *grid_cells(row, table.width)] for row in table.rows]
    rows += [[note] for note in table.notes]
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator, lineterminator="\n")
    for cells in rows:
        fields = [_field(cell, style.bare) for cell in cells]
        writer.writerow(fields + [""] * (table.width + 1 - len(fields)))
    return stream.getvalue()


def as_tsv(table: PaperTable, style: Style) -> str:
    return as_csv(table, style, "\t")


def _field(cell: Cell, bare: bool) -> str:
    text = one_line(cell.text + cell.stars)
    if not cell.numeric:
        return "'" + text if text.lstrip().startswith(_STARTS_A_FORMULA) else text
    if bare or not text.strip("-+.0123456789e"):
        return text
    # A spreadsheet would read (2.5) as -2.5. This form, which esttab users know, keeps it whole.
    return '="' + text.replace('"', '""') + '"'
