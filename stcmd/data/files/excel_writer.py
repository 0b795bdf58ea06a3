"""Writing .xlsx workbooks."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import MergedCell, WriteOnlyCell

from stcmd.data.dataset import Dataset
from stcmd.data.files.excel_reader import LAST_COLUMN, LAST_ROW, opened_workbook
from stcmd.data.files.imported import as_datetimes
from stcmd.data.formats import format_value
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable
from stcmd.errors import StataError

LONGEST_CELL = 32_767
_SHEET_NAME = re.compile(r"[^][\\/*?:\x00-\x1f]{1,31}")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff\ud800-\udfff]")
_FIRST_DATE_YEAR = 1900
_NOT_CARRIED_OVER = ("xl/charts/", "xl/media/", "xl/drawings/drawing", "xl/vbaProject")


@dataclass(frozen=True)
class SheetStyle:
    sheet: str = "Sheet1"
    headings: str | None = None  # "variables" or "varlabels"
    labels: bool = True
    first_row: int = 1
    first_column: int = 1
    missing: str | None = None
    date_format: str | None = None  # write dates as text in this display format
    existing_sheet: str | None = None  # "modify" or "replace"


def write_excel(data: Dataset, path: Path, style: SheetStyle, base: Path | None = None) -> None:
    """Write a new workbook, or a copy of `base` with the data in one of its sheets."""
    _check_fit(data, style)
    rows = _rows(data, style)
    if base is None:
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet(style.sheet)
        margin = [None] * (style.first_column - 1)
        for _ in range(style.first_row - 1):
            sheet.append([])
        for row in rows:
            cells = (_as_text(WriteOnlyCell(sheet, v)) if isinstance(v, str) else v for v in row)
            sheet.append([*margin, *cells])
    else:
        with opened_workbook(base, rich_text=True) as book:
            sheet = _sheet_to_fill(book, style)
            _check_nothing_is_lost(base)
        for number, row in enumerate(rows, style.first_row):
            for place, value in enumerate(row, style.first_column):
                cell = sheet.cell(number, place)
                if isinstance(cell, MergedCell):
                    raise StataError(198, f"cell {cell.coordinate} is merged with another")
                cell.value = value
                _as_text(cell)
    book.save(path)


def _check_fit(data: Dataset, style: SheetStyle) -> None:
    if not _SHEET_NAME.fullmatch(style.sheet):
        hint = "a name has 1 to 31 characters, none of them [ ] \\ / * ? :"
        raise StataError(198, f"{style.sheet} invalid sheet name", hint)
    if style.first_row + bool(style.headings) + data.nobs - 1 > LAST_ROW:
        raise StataError(198, "too many observations", f"a sheet has {LAST_ROW:,} rows")
    if style.first_column + len(data.names) - 1 > LAST_COLUMN:
        raise StataError(198, "too many variables", f"a sheet has {LAST_COLUMN:,} columns")


def _check_nothing_is_lost(base: Path) -> None:
    with zipfile.ZipFile(base) as archive:
        if any(name.startswith(_NOT_CARRIED_OVER) for name in archive.namelist()):
            hint = "its charts, pictures or macros would be lost; export to another workbook"
            raise StataError(608, f"file {base} cannot be modified", hint)


def _sheet_to_fill(book: Any, style: SheetStyle) -> Any:
    sheet = next((s for s in book.worksheets if s.title.lower() == style.sheet.lower()), None)
    if sheet is None:
        return book.create_sheet(style.sheet)
    if style.existing_sheet is None:
        hint = "add replace for a new workbook, or sheet(name, replace) or sheet(name, modify)"
        raise StataError(602, f"worksheet {style.sheet} already exists", hint)
    if style.existing_sheet == "replace":
        place = book.index(sheet)
        book.remove(sheet)
        return book.create_sheet(style.sheet, place)
    return sheet


def _as_text(cell: Any) -> Any:
    """openpyxl would take `=A1` for a formula and `#N/A` for an error."""
    if isinstance(cell.value, str):
        cell.data_type = "s"
    return cell


def _rows(data: Dataset, style: SheetStyle) -> Iterator[tuple[Any, ...]]:
    columns = [_values(data, variable, style) for variable in data]
    if style.headings:
        titles = (v.title if style.headings == "varlabels" else v.name for v in data)
        columns = [[_cell_text(title), *c] for title, c in zip(titles, columns, strict=True)]
    return zip(*columns, strict=True)


def _values(data: Dataset, variable: Variable, style: SheetStyle) -> list[Any]:
    absent = _cell_text(style.missing) if style.missing else None
    if variable.is_string:
        return [_cell_text(text) if text else absent for text in variable.values.tolist()]
    labels = data.value_labels.get(variable.value_label, {}) if style.labels else {}
    numbers = variable.doubles().tolist()
    if (dates := as_datetimes(variable)) is not None:
        shown = [
            _date(*pair, variable, style) for pair in zip(dates.tolist(), numbers, strict=True)
        ]
    elif variable.storage == "float":
        shown = variable.values.astype(str).astype(float).tolist()  # 3.58, and not 3.5799999237
    else:
        shown = numbers
    return [
        _cell_text(labels[number]) if number in labels else value if number < MISSING else absent
        for number, value in zip(numbers, shown, strict=True)
    ]


def _date(date: datetime.date | None, number: float, variable: Variable, style: SheetStyle) -> Any:
    if date and (style.date_format or date.year < _FIRST_DATE_YEAR):
        return format_value(number, style.date_format or variable.format).strip()
    return date


def _cell_text(text: str) -> str:
    text = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if len(text) > LONGEST_CELL:
        hint = f'a cell holds {LONGEST_CELL:,} characters, and "{text[:20]}..." has {len(text):,}'
        raise StataError(198, "string too long for a workbook", hint)
    return text
