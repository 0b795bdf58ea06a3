"""A table for a paper, apart from any file format."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Cell:
    """`text` is plain text, which every writer escapes."""

    text: str = ""
    stars: str = ""
    number: float | None = None  # the unrounded value, if the text shows exactly one
    numeric: bool = False  # the text is formatted numbers, and holds nothing that a user wrote
    span: int = 1
    latex: str = ""  # markup, to set instead of the text
    centred: bool = False  # in fixed columns, a heading in the middle of those that it spans


@dataclass(frozen=True)
class Row:
    label: Cell
    cells: Sequence[Cell] = ()  # may stop short of the last column
    indented: int = 0  # by how many steps
    gap_above: bool = False
    latex_below: str = ""  # markup to follow the row, such as partial rules


@dataclass(frozen=True)
class TextLayout:
    """How the table stands in fixed columns. Columns grow to fit what they hold."""

    stub_width: int = 0
    cell_width: int = 0
    star_room: Sequence[int] = ()  # for each column; by default what its stars need
    before_stars: str = ""
    centred_header: bool = False
    gap: int = 1  # between columns
    bar: bool = False  # a vertical rule after the labels
    labels_right: bool = False


@dataclass(frozen=True)
class PaperTable:
    header: Sequence[Row]
    body: Sequence[Row]
    footer: Sequence[Row] = ()
    title: str = ""
    notes: Sequence[Cell] = ()
    rules: bool = True
    text_layout: TextLayout = TextLayout()

    @property
    def sections(self) -> list[Sequence[Row]]:
        """The parts that rules separate."""
        return [rows for rows in (self.header, self.body, self.footer) if rows]

    @property
    def rows(self) -> list[Row]:
        return [*self.header, *self.body, *self.footer]

    @property
    def width(self) -> int:
        """The number of columns beside the labels."""
        return max((sum(cell.span for cell in row.cells) for row in self.rows), default=0)


@dataclass(frozen=True)
class Style:
    """Choices that only some formats know. A writer reads those that concern it."""

    whole_page: bool = False  # LaTeX, HTML: a document that stands alone
    fragment: bool = False  # LaTeX, HTML: only the rows
    booktabs: bool = False
    alignment: str = ""  # the LaTeX column type
    escape: bool = True  # False lets labels carry LaTeX or HTML
    width: str = ""  # LaTeX: stretch the table to this length
    long: bool = False  # LaTeX: let the table run over several pages
    floating: bool | None = None  # LaTeX: by default, if the table has a title
    # LaTeX: the user's own lines, in place of the rule under the header or above the footer
    after_header: Sequence[str] | None = None
    before_footer: Sequence[str] | None = None
    literal_stars: bool = False  # LaTeX: as typed, not as a superscript
    bare: bool = False  # CSV for programs to read, not spreadsheets


def placed(row: Row, width: int) -> Iterator[tuple[int, Cell]]:
    """Each cell with the first column that it covers, and empty cells up to `width`."""
    column = 0
    for cell in row.cells:
        yield column, cell
        column += cell.span
    yield from ((rest, Cell()) for rest in range(column, width))


def grid_cells(row: Row, width: int) -> list[Cell]:
    """One cell for each column, for formats that cannot merge cells."""
    return [part for _, cell in placed(row, width) for part in (cell, *[Cell()] * (cell.span - 1))]


def without_columns(table: PaperTable, unwanted: Collection[int]) -> PaperTable:
    """Columns count from 0, beside the labels."""

    def narrowed(row: Row) -> Row:
        spans = (
            (cell, sum(column not in unwanted for column in range(first, first + cell.span)))
            for first, cell in placed(row, 0)
        )
        return replace(row, cells=[replace(cell, span=span) for cell, span in spans if span])

    header, body, footer = ([*map(narrowed, r)] for r in (table.header, table.body, table.footer))
    room = [own for j, own in enumerate(table.text_layout.star_room) if j not in unwanted]
    layout = replace(table.text_layout, star_room=room)
    return replace(table, header=header, body=body, footer=footer, text_layout=layout)


def one_line(text: str) -> str:
    """The text with a space for each control character."""
    return "".join(" " if c < " " or "\x7f" <= c <= "\x9f" else c for c in text)
