"""A paper table in fixed columns, for the screen and for .txt files."""

from stcmd.output.tables.model import PaperTable, Row, Style, grid_cells, one_line, placed
from stcmd.output.text import BAR, Span, Table, plain, result


def fixed_columns(table: PaperTable) -> Table:
    columns = _Columns(table)
    lines = Table()
    if table.title:
        lines.add(one_line(table.title))
    bar = (" ", BAR) if table.text_layout.bar else ()
    for rows in table.sections:
        if table.rules and bar and rows is not table.sections[0]:
            lines.rule(columns.stub + 1, columns.total - columns.stub - 2)
        elif table.rules:
            lines.rule(columns.total)
        for row in rows:
            if row.gap_above:
                lines.add(*((" " * columns.stub, *bar) if bar else ()))
            cells = columns.heading(row) if rows is table.header else columns.values(row)
            cells = cells._replace(text=cells.text[1:]) if bar else cells
            lines.add(columns.label(row), *bar, cells)
    if table.rules:
        lines.rule(columns.total)
    for note in table.notes:
        lines.add(one_line(note.text))
    return lines


def as_text(table: PaperTable, style: Style) -> str:
    return "".join(plain(line).rstrip() + "\n" for line in fixed_columns(table).lines)


def _label(row: Row) -> str:
    return "  " * row.indented + one_line(row.label.text)


class _Columns:
    """Each column is a gap, the text aligned right, and room for stars."""

    def __init__(self, table: PaperTable) -> None:
        self.layout, self.count = table.text_layout, table.width
        self.stub = max([self.layout.stub_width, *(len(_label(row)) for row in table.rows)])
        self.widths = [self.layout.cell_width] * self.count
        self.star_room = list(self.layout.star_room) or [0] * self.count
        for row in table.rows:
            for j, cell in placed(row, self.count):
                self.star_room[j] = max(self.star_room[j], len(self._stars(cell.stars)))
                further = sum(self._room(k) for k in range(j + 1, j + cell.span))
                if not cell.centred:
                    self.widths[j] = max(self.widths[j], len(cell.text) - further)
        for row in reversed(table.header):
            for j, cell in placed(row, self.count):
                for step in range(len(cell.text) - self._inside(j, cell.span)):
                    self.widths[j + step % cell.span] += 1
        self.total = self.stub + self.layout.bar + sum(map(self._room, range(self.count)))

    def label(self, row: Row) -> str:
        if self.layout.labels_right:
            return (one_line(row.label.text) + "  " * row.indented).rjust(self.stub)
        return _label(row).ljust(self.stub)

    def heading(self, row: Row) -> Span:
        texts = []
        for j, cell in placed(row, self.count):
            room, text = self._inside(j, cell.span), one_line(cell.text)
            if cell.centred:
                text = " " * ((room - len(text) + 1) // 2) + text
            elif self.layout.centred_header:
                text = f"{text:^{room}}"
            else:
                text = text.rjust(self.widths[j])
            texts.append(" " * self.layout.gap + text.ljust(room))
        return Span("".join(texts))

    def values(self, row: Row) -> Span:
        columns = zip(grid_cells(row, self.count), self.widths, self.star_room, strict=True)
        return result(
            "".join(
                " " * self.layout.gap
                + one_line(cell.text).rjust(width)
                + self._stars(cell.stars).ljust(room)
                for cell, width, room in columns
            )
        )

    def _inside(self, first: int, span: int) -> int:
        return sum(map(self._room, range(first, first + span))) - self.layout.gap

    def _room(self, column: int) -> int:
        return self.layout.gap + self.widths[column] + self.star_room[column]

    def _stars(self, stars: str) -> str:
        return self.layout.before_stars + stars if stars else ""
