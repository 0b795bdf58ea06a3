"""The cells of .xlsx and .xls workbooks, each with the type that the workbook gives it."""

import datetime
import io
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, from_excel

from stcmd.data.files.workbooks.markup import decode_text
from stcmd.data.files.workbooks.package import Package, not_loaded

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
Row = dict[int, Any]  # by column, counted from 1: str, float or datetime
_ASIAN_DATE_FORMATS = dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd")
_DAY_ZERO = datetime.date(1899, 12, 31)


class Instant(datetime.datetime):
    """A time that is shown to fractions of a second, and so is no mere date even at midnight."""


class XlsxCells:
    def __init__(self, raw: bytes) -> None:
        self._package = Package(raw)
        self._sheets = {s.name: s for s in self._package.sheets() if s.link.kind == "worksheet"}
        self._from_1904 = self._package.counts_from_1904()
        self.sheet_names = list(self._sheets)
        self.met_unsolved_formula = False

    def rows(self, sheet: str) -> Iterator[tuple[int, Row]]:
        """The rows that have cells, with their numbers."""
        number = 0
        for row in self._elements(self._sheets[sheet].link.part, "row"):
            number, place, cells = int(row.get("r") or number + 1), 0, {}
            space = row.tag.removesuffix("row")
            for cell in row.iterfind(space + "c"):
                letters = cell.get("r", "").rstrip("0123456789")
                place = column_index_from_string(letters) if letters else place + 1
                if (value := self._value(cell, space)) is not None:
                    cells[place] = value
            yield number, cells

    def _value(self, cell: ElementTree.Element, space: str) -> Any:
        kind, text = cell.get("t", "n"), cell.findtext(space + "v")
        if kind == "inlineStr" and (inline := cell.find(space + "is")) is not None:
            return _rich_text(inline, space)
        if not text:
            self.met_unsolved_formula |= kind != "str" and cell.find(space + "f") is not None
            return None
        if kind == "n":
            return _dated(float(text), self._formats.get(cell.get("s", "0")), self._from_1904)
        if kind == "s":
            return self._shared_strings[int(text)] or None
        if kind == "b":
            return float(text.strip() in ("1", "true"))
        return _from_iso(text.strip()) if kind == "d" else decode_text(text)

    @cached_property
    def _shared_strings(self) -> list[str]:
        link = self._package.linked("sharedStrings")
        items = self._elements(link.part, "si") if link else ()
        return [_rich_text(item, item.tag.removesuffix("si")) for item in items]

    @cached_property
    def _formats(self) -> dict[str, str]:
        link = self._package.linked("styles")
        return date_formats(self._package.root(link.part)) if link else {}

    def _elements(self, part: str, name: str) -> Iterator[ElementTree.Element]:
        """Each is emptied once it has been read."""
        with self._package.open(part) as file:
            tag = None
            for _, found in ElementTree.iterparse(file):
                if found.tag == tag or (tag is None and found.tag.rpartition("}")[2] == name):
                    tag = found.tag
                    yield found
                    found.clear()


class XlsCells:
    met_unsolved_formula = False

    def __init__(self, raw: bytes, path: Path) -> None:
        import xlrd

        try:
            self._book = xlrd.open_workbook(
                file_contents=raw, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
            )
        except MemoryError:
            raise
        except Exception as error:  # xlrd meets damage with whatever error comes first
            raise not_loaded(path, error) from error
        self.sheet_names = self._book.sheet_names()

    def rows(self, sheet: str) -> Iterator[tuple[int, Row]]:
        for number, row in enumerate(self._book.sheet_by_name(sheet).get_rows(), 1):
            yield number, {n: self._value(c) for n, c in enumerate(row, 1) if c.value != ""}

    def _value(self, cell: Any) -> Any:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            code = self._book.format_map[self._book.xf_list[cell.xf_index].format_key].format_str
            code = code or "yyyy-mm-dd"
            return _dated(cell.value, code if _is_date(code) else None, bool(self._book.datemode))
        return cell.value if isinstance(cell.value, str) else float(cell.value)


def open_cells(path: Path) -> XlsxCells | XlsCells:
    """By what the file holds, whatever its suffix. Call this under `refusing_damage`."""
    raw = path.read_bytes()
    return XlsCells(raw, path) if raw.startswith(b"\xd0\xcf\x11\xe0") else XlsxCells(raw)


def date_formats(styles: ElementTree.Element) -> dict[str, str]:
    """The number formats that show dates, by the number of the style that has them."""
    codes = BUILTIN_FORMATS | _ASIAN_DATE_FORMATS
    for own in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(own.attrib["numFmtId"])] = own.get("formatCode", "")
    used = (codes.get(int(s.get("numFmtId", 0))) for s in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number): code for number, code in enumerate(used) if code and _is_date(code)}


def _rich_text(item: ElementTree.Element, space: str) -> str:
    """The text and its runs, without the phonetic guides."""
    runs = [run.findtext(space + "t", "") for run in item.findall(space + "r")]
    return decode_text(item.findtext(space + "t", "") + "".join(runs))


def _is_date(code: str) -> bool:
    return is_date_format(code) and not is_timedelta_format(code)


def _dated(number: float, date_format: str | None, from_1904: bool) -> Any:
    if date_format is None:
        return number
    try:
        time = from_excel(number, CALENDAR_MAC_1904 if from_1904 else CALENDAR_WINDOWS_1900)
    except (OverflowError, ValueError):  # no calendar reaches so far
        return number
    if isinstance(time, datetime.time):
        return datetime.datetime.combine(_DAY_ZERO, time)
    return Instant.combine(time.date(), time.time()) if "s.0" in date_format else time


def _from_iso(text: str) -> datetime.datetime | str:
    dated = f"{_DAY_ZERO}T{text.lstrip('T')}" if re.match(r"T?\d\d:", text) else text
    try:
        return datetime.datetime.fromisoformat(dated).replace(tzinfo=None)
    except ValueError:
        return text
