"""Writing .xlsx workbooks."""

import datetime
from dataclasses import dataclass
from pathlib import Path

from stcmd.data.dataset import Dataset
from stcmd.data.files.imported import as_datetimes
from stcmd.data.files.workbooks.editor import Workbook, editing
from stcmd.data.files.workbooks.reading import LAST_COLUMN, LAST_ROW
from stcmd.data.files.workbooks.sheet import Sheet, Value
from stcmd.data.formats import format_value
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.memory import require_memory

_FIRST_DATE_YEAR = 1900
_BYTES_PER_CELL = 250  # as a value and as XML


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
    with editing(base, path) as book:
        _sheet_to_fill(book, style).write(style.first_row, style.first_column, _rows(data, style))


def _check_fit(data: Dataset, style: SheetStyle) -> None:
    if style.first_row + bool(style.headings) + data.nobs - 1 > LAST_ROW:
        raise StataError(198, "too many observations", f"a sheet has {LAST_ROW:,} rows")
    if style.first_column + len(data.names) - 1 > LAST_COLUMN:
        raise StataError(198, "too many variables", f"a sheet has {LAST_COLUMN:,} columns")
    require_memory(data.nobs * len(data.names) * _BYTES_PER_CELL, "the sheet")


def _sheet_to_fill(book: Workbook, style: SheetStyle) -> Sheet:
    sheet = book.sheet(style.sheet)
    if sheet is None:
        return book.add_sheet(style.sheet)
    if style.existing_sheet is None:
        hint = "add replace for a new workbook, or sheet(name, replace) or sheet(name, modify)"
        raise StataError(602, f"worksheet {style.sheet} already exists", hint)
    if style.existing_sheet == "replace":
        sheet.clear()
    return sheet


def _rows(data: Dataset, style: SheetStyle) -> list[tuple[Value, ...]]:
    rows = list(zip(*(_values(data, variable, style) for variable in data), strict=True))
    if any(variable.is_string for variable in data):
        # A row without any cell would be skipped as blank when it is read.
        blank, first = (None,) * len(data.names), next(v for v in data if v.is_string)
        spelt_out = tuple("" if variable is first else None for variable in data)
        rows = [spelt_out if row == blank else row for row in rows]
    if style.headings:
        rows.insert(0, tuple(v.title if style.headings == "varlabels" else v.name for v in data))
    return rows


def _values(data: Dataset, variable: Variable, style: SheetStyle) -> list[Value]:
    absent = style.missing or None
    if variable.is_string:
        return [text or absent for text in variable.values.tolist()]
    labels = data.value_labels.get(variable.value_label, {}) if style.labels else {}
    numbers = variable.doubles().tolist()
    if (dates := as_datetimes(variable, exact=not style.date_format)) is not None:
        shown = [
            _date(*pair, variable, style) for pair in zip(dates.tolist(), numbers, strict=True)
        ]
    elif variable.storage == "float":
        short = variable.values.astype(str).astype(float).tolist()  # 3.58, and not 3.5799999237
        shown = [n if n % 1 == 0 else text for n, text in zip(numbers, short, strict=True)]
    else:
        shown = numbers
    return [
        labels.get(number, value if number < MISSING else absent)
        for number, value in zip(numbers, shown, strict=True)
    ]


def _date(
    date: datetime.date | None, number: float, variable: Variable, style: SheetStyle
) -> Value:
    if date and (style.date_format or date.year < _FIRST_DATE_YEAR):
        return format_value(number, style.date_format or variable.format).strip()
    return date
