"""Writing cells into one sheet. Rows that get none keep their bytes."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from html import unescape

from openpyxl.formula.translate import Translator
from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, to_excel

from stcmd.data.files.workbooks.markup import (
    attribute,
    closed,
    element,
    encode_text,
    quoted,
    replaced,
    with_attribute,
)
from stcmd.data.files.workbooks.reading import LAST_COLUMN, LAST_ROW
from stcmd.data.files.workbooks.styles import Look, Styles
from stcmd.errors import StataError

LONGEST_CELL = 32_767
_ROW, _CELL, _FORMULA = element("row"), element("c"), element("f")
_BEFORE_MERGES = (
    "sheetCalcPr", "sheetProtection", "protectedRanges", "scenarios", "autoFilter", "sortState",
    "dataConsolidate", "customSheetViews",
)  # fmt: skip
_DATE_FORMATS = {datetime.date: "yyyy-mm-dd", datetime.datetime: "yyyy-mm-dd hh:mm:ss.000"}


@dataclass(frozen=True)
class Formula:
    text: str  # without its =


@dataclass(frozen=True)
class Formatted:
    value: float | datetime.date | Formula
    number_format: str  # Excel's, such as 0.00


Value = float | str | datetime.date | Formula | Formatted | None


class Sheet:
    """A cell that is written over keeps its style. Text is always text, and None empties a cell."""

    def __init__(self, xml: str, styles: Callable[[], Styles], from_1904: bool) -> None:
        self._styles = styles
        self._epoch = CALENDAR_MAC_1904 if from_1904 else CALENDAR_WINDOWS_1900
        body = next(element("sheetData").finditer(xml))
        self._head, self._tail, self._prefix = (
            xml[: body.start()],
            xml[body.end() :],
            body["prefix"],
        )
        self._rows: dict[int, str] = {}
        self._arrays: list[str] = []
        self._last_column = number = 0
        for row in _ROW.finditer(body["inside"] or ""):
            given = attribute(row["start"], "r")
            number = int(given or number + 1)
            start = row["start"] if given else with_attribute(row["start"], "r", number)
            self._rows[number] = row[0] if given else closed(start, row["inside"])
            if "array" in row[0] or "dataTable" in row[0]:
                starts = (formula["start"] for formula in _FORMULA.finditer(row[0]))
                whole = (s for s in starts if attribute(s, "t") in ("array", "dataTable"))
                self._arrays += [attribute(start, "ref") or "A1" for start in whole]
        self.written: dict[tuple[int, int], Value] = {}  # of the cells in `watched`
        self.watched: set[int] = set()  # numbers of rows
        self.is_changed = self.is_cleared = self.lost_formulas = False

    def clear(self) -> None:
        """Remove the cells, with their merges and links. Charts and the layout stay."""
        self._rows, self._arrays = {}, []
        for name in ("mergeCells", "hyperlinks"):
            self._tail = element(name).sub("", self._tail)
        self._head = element("dimension").sub("", self._head)
        self.is_changed = self.is_cleared = self.lost_formulas = True

    def forget_table(self, link_id: str) -> None:
        listed = next(element("tableParts").finditer(self._tail))
        tables = element("tablePart").finditer(listed["inside"])
        kept = [table[0] for table in tables if attribute(table["start"], r"\w+:id") != link_id]
        rest = closed(with_attribute(listed["start"], "count", len(kept)), "".join(kept))
        self._tail = replaced(self._tail, listed, rest if kept else "")

    def write(self, row: int, column: int, rows: Sequence[Sequence[Value]]) -> None:
        """Put a block of values with its upper left corner there, both counted from 1."""
        last_row, last_column = row + len(rows) - 1, column + max(map(len, rows), default=0) - 1
        if last_row > LAST_ROW or last_column > LAST_COLUMN:
            hint = f"a sheet has {LAST_ROW:,} rows and {LAST_COLUMN:,} columns"
            raise StataError(198, "the cells do not fit on the sheet", hint)
        self._check_block(column, row, last_column, last_row, rows)
        self.is_changed, self._last_column = True, max(self._last_column, last_column)
        for number, values in enumerate(rows, row):
            self._write_row(number, enumerate(values, column))
            if number in self.watched:
                self.written |= {(number, n): value for n, value in enumerate(values, column)}

    def restyle(self, rows: range, columns: range, look: Look) -> None:
        """Change how these cells look, and keep what they hold."""
        derived = cache(lambda style: self._styles().with_look(style, look))
        for number in rows:
            start, cells = self._cells_of(number)
            for place in columns:
                empty = f'<{self._prefix}c r="{get_column_letter(place)}{number}"/>'
                cell = next(_CELL.finditer(cells.get(place) or empty))
                style = derived(int(attribute(cell["start"], "s") or 0))
                cells[place] = closed(with_attribute(cell["start"], "s", style), cell["inside"])
            self._rows[number] = closed(start, "".join(cells[place] for place in sorted(cells)))
        self.is_changed, self._last_column = True, max(self._last_column, columns[-1])

    def merge(self, cells: str, undo: bool = False) -> None:
        """Join a range such as A1:C1, in place of the merges that it overlaps."""
        left, top, right, bottom = range_boundaries(cells)
        x, kept = self._prefix, []
        for merged in element("mergeCell").finditer(self._tail):
            x1, y1, x2, y2 = range_boundaries(attribute(merged["start"], "ref") or "A1")
            if x2 < left or right < x1 or y2 < top or bottom < y1:
                kept.append(merged[0])
        if not undo and (left, top) != (right, bottom):
            kept.append(f'<{x}mergeCell ref="{cells}"/>')
        tail = element("mergeCells").sub("", self._tail)
        earlier = (found.end() for name in _BEFORE_MERGES for found in element(name).finditer(tail))
        at = max(earlier, default=0)
        listed = closed(f'<{x}mergeCells count="{len(kept)}"', "".join(kept)) if kept else ""
        self._tail, self.is_changed = tail[:at] + listed + tail[at:], True

    def xml(self) -> str:
        head = self._head
        if self._rows and (size := element("dimension").search(head)):
            right = range_boundaries(attribute(size["start"], "ref") or "A1")[2]
            corner = get_column_letter(max(right or 1, self._last_column)) + str(max(self._rows))
            start = with_attribute(size["start"], "ref", f"A1:{corner}")
            head = replaced(head, size, closed(start, None))
        rows = "".join(self._rows[number] for number in sorted(self._rows))
        return head + closed(f"<{self._prefix}sheetData", rows) + self._tail

    def _check_block(
        self, left: int, top: int, right: int, bottom: int, rows: Sequence[Sequence[Value]]
    ) -> None:
        """Refuse values that nobody would see, and a formula that would be left in pieces."""
        for merged in element("mergeCell").finditer(self._tail):
            x1, y1, x2, y2 = range_boundaries(attribute(merged["start"], "ref") or "A1")
            for y in range(max(y1, top), min(y2, bottom) + 1):
                for x, value in enumerate(rows[y - top][: max(x2 - left + 1, 0)], left):
                    if x >= x1 and (x, y) != (x1, y1) and value is not None:
                        cell = f"{get_column_letter(x)}{y}"
                        raise StataError(198, f"cell {cell} is merged with another")
        for cells in self._arrays:
            x1, y1, x2, y2 = range_boundaries(cells)
            touched = x1 <= right and left <= x2 and y1 <= bottom and top <= y2
            if touched and not (left <= x1 and x2 <= right and top <= y1 and y2 <= bottom):
                raise StataError(198, f"cells {cells} hold one formula", "write all or none")

    def _write_row(self, number: int, values: Iterable[tuple[int, Value]]) -> None:
        start, cells = self._cells_of(number)
        shared = []
        for place, value in values:
            style = 0
            if place in cells:
                style = int(attribute(cells[place].partition(">")[0], "s") or 0)
                if formula := _FORMULA.search(cells[place]):
                    self.lost_formulas = True
                    if attribute(formula["start"], "t") == "shared" and formula["inside"]:
                        shared.append((formula, place))
            cells[place] = self._cell(f"{get_column_letter(place)}{number}", value, style)
        inside = "".join(cells[place] for place in sorted(cells))
        if inside or number in self._rows:
            self._rows[number] = closed(start, inside)
        for formula, place in shared:
            self._unshare(formula, f"{get_column_letter(place)}{number}")

    def _cells_of(self, number: int) -> tuple[str, dict[int, str]]:
        """The start tag of a row, and its cells by column, each with its address."""
        if number not in self._rows:
            return f'<{self._prefix}row r="{number}"', {}
        row, cells, place = next(_ROW.finditer(self._rows[number])), {}, 0
        for cell in _CELL.finditer(row["inside"] or ""):
            letters = (attribute(cell["start"], "r") or "").rstrip("0123456789")
            place = column_index_from_string(letters) if letters else place + 1
            start = with_attribute(cell["start"], "r", f"{get_column_letter(place)}{number}")
            cells[place] = cell[0] if letters else closed(start, cell["inside"])
        return with_attribute(row["start"], "spans", None), cells

    def _unshare(self, lost: re.Match[str], origin: str) -> None:
        """Give their own formulas to the cells that borrowed one which is now written over."""
        translator = Translator("=" + unescape(lost["inside"]), origin)
        _, top, _, bottom = range_boundaries(attribute(lost["start"], "ref") or origin)
        for number in self._rows.keys() & range(top, bottom + 1):
            start, cells = self._cells_of(number)
            for place, cell in cells.items():
                found = _FORMULA.search(cell)
                if found and attribute(found["start"], "si") == attribute(lost["start"], "si"):
                    own = translator.translate_formula(f"{get_column_letter(place)}{number}")
                    new = closed(f"<{self._prefix}f", quoted(own[1:]))
                    cells[place] = replaced(cell, found, new)
            self._rows[number] = closed(start, "".join(cells.values()))

    def _cell(self, address: str, value: Value, style: int) -> str:
        x = self._prefix
        if isinstance(value, Formatted):
            style = self._styles().with_number_format(style, value.number_format)
            value = value.value
        elif isinstance(value, datetime.date) and not self._styles().shows_dates(style):
            style = self._styles().with_number_format(style, _DATE_FORMATS[type(value)])
        start = f'<{x}c r="{address}"' + (f' s="{style}"' if style else "")
        if value is None:
            return f"{start}/>" if style else ""
        if isinstance(value, str):
            if len(value) > LONGEST_CELL:
                hint = f'a cell holds {LONGEST_CELL:,} characters, and "{value[:20]}..." has more'
                raise StataError(198, "string too long for a workbook", hint)
            text = f'<{x}t xml:space="preserve">{encode_text(value)}</{x}t>'
            return f'{start} t="inlineStr"><{x}is>{text}</{x}is></{x}c>'
        if isinstance(value, Formula):
            return f"{start}><{x}f>{quoted(value.text)}</{x}f></{x}c>"
        number = to_excel(value, self._epoch) if isinstance(value, datetime.date) else value
        return f"{start}><{x}v>{repr(float(number)).removesuffix('.0')}</{x}v></{x}c>"
