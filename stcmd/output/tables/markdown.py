"""A paper table as a Markdown pipe table."""

import re

from stcmd.output.tables.model import Cell, PaperTable, Row, Style, grid_cells, one_line

_SPECIAL = re.compile(r"[\\`*_\[\]|~$#]")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def as_markdown(table: PaperTable, style: Style) -> str:
    def text(words: str) -> str:
        return _escaped(words) if style.escape else one_line(words)

    def fields(row: Row) -> list[str]:
        label = "&emsp;" * row.indented + text(row.label.text)
        return [label, *(text(c.text) + _escaped(c.stars) for c in grid_cells(row, table.width))]

    # Markdown has one header row, so several are joined column by column.
    headings = [fields(row) for row in table.header or [Row(Cell())]]
    rows = [[" ".join(filter(None, column)) for column in zip(*headings, strict=True)]]
    rows += [fields(row) for row in (*table.body, *table.footer)]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, [":" + "-" * (widths[0] - 1), *(f":{'-' * (w - 2)}:" for w in widths[1:])])
    grid = "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows)
    title = [f"**{text(table.title).strip()}**"] if table.title else []
    return "\n\n".join([*title, grid, *(text(note.text) for note in table.notes)]) + "\n"


def _escaped(text: str) -> str:
    text = _SPECIAL.sub(r"\\\g<0>", one_line(text)).translate(_ENTITIES)
    return re.sub(r"^([-+])(?= )", r"\\\1", text)
