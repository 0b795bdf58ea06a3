"""A paper table in Excel's XML format of 2003, which outreg2's users know as .xml and .xls."""

from xml.sax.saxutils import escape

from stcmd.output.tables.model import Cell, PaperTable, Style, grid_cells, one_line

_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"


def as_spreadsheet_xml(table: PaperTable, style: Style) -> str:
    rows = [[Cell(table.title)]] if table.title else []
    rows += [[row.label, *grid_cells(row, table.width)] for row in table.rows]
    rows += [[note] for note in table.notes]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<?mso-application progid="Excel.Sheet"?>',
        f'<Workbook xmlns="{_NAMESPACE}" xmlns:ss="{_NAMESPACE}">',
        '<Worksheet ss:Name="Sheet1"><Table><Column ss:Width="160"/>',
        *(f"<Row>{''.join(map(_cell, cells))}</Row>" for cells in rows),
        "</Table></Worksheet></Workbook>",
    ]
    return "\n".join(lines) + "\n"


def _cell(cell: Cell) -> str:
    return f'<Cell><Data ss:Type="String">{escape(one_line(cell.text + cell.stars))}</Data></Cell>'
