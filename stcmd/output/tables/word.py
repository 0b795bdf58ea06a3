"""A paper table as a Word document."""

from pathlib import Path
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt

from stcmd.output.tables.model import Cell, PaperTable, one_line, placed


def write_document(table: PaperTable, path: Path) -> None:
    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    usual = document.styles["Normal"]
    usual.font.name, usual.paragraph_format.space_after = "Times New Roman", Pt(0)
    if table.title:
        document.add_paragraph().add_run(one_line(table.title)).bold = True
    grid = document.add_table(0, table.width + 1)
    for rows in table.sections:
        for row in rows:
            boxes = grid.add_row().cells
            edges = [side for side, end in (("top", 0), ("bottom", -1)) if row is rows[end]]
            for column, cell in [(-1, row.label), *placed(row, table.width)]:
                box = boxes[column + 1]
                if cell.span > 1:
                    box = box.merge(boxes[column + cell.span])
                shape = _fill(box, cell, edges if table.rules else [])
                shape.space_before = Pt(6 * row.gap_above)
                if column < 0:
                    shape.left_indent = Pt(10 * row.indented)
                else:
                    shape.alignment = WD_ALIGN_PARAGRAPH.CENTER
    for note in table.notes:
        document.add_paragraph().add_run(one_line(note.text)).font.size = Pt(9)
    document.save(str(path))


def _fill(box: Any, cell: Cell, edges: list[str]) -> Any:
    """Returns the format of the cell's paragraph."""
    paragraph = box.paragraphs[0]
    paragraph.add_run(one_line(cell.text))
    if cell.stars:
        paragraph.add_run(one_line(cell.stars)).font.superscript = True
    if edges:  # python-docx has no borders of its own
        borders = OxmlElement("w:tcBorders")
        for side in edges:
            borders.append(OxmlElement(f"w:{side}", {qn("w:val"): "single", qn("w:sz"): "4"}))
        box._tc.get_or_add_tcPr().append(borders)
    return paragraph.paragraph_format
