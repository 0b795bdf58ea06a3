"""Reading .xlsx workbooks."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import pyarrow as pa
from openpyxl.utils import get_column_letter

from stcmd.data.files.cells import Cells
from stcmd.data.files.column_types import Column, TypeRules, Typist
from stcmd.data.files.header import count_title_rows
from stcmd.data.files.imported import Imported, check_table_size, date_variable, lines_named
from stcmd.data.files.kinds import recognise
from stcmd.data.files.names import distinct_names, heading_label, squeezed_name
from stcmd.data.files.records import PADDING
from stcmd.data.formats import format_value
from stcmd.errors import StataError, did_you_mean

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
Rows = dict[int, dict[int, Any]]  # the filled cells, by row and column, both counted from 1
_ROWS_TO_GUESS_FROM = 200
_FORMULA_WITHOUT_VALUE = re.compile(rb'(?<!t="str")><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ESCAPED_CONTROL = re.compile(r"_x00([01][0-9A-F])_")


@dataclass(frozen=True)
class CellRange:
    first_row: int | None = None
    first_column: int | None = None
    last_row: int | None = None
    last_column: int | None = None


@dataclass(frozen=True)
class SheetOptions:
    sheet: str | None = None
    cells: CellRange = field(default_factory=CellRange)
    first_row_names: bool = False
    names: Mapping[str, int | None] = field(default_factory=dict)  # with their columns, if given
    case: str = "preserve"
    all_strings: bool = False
    number_format: str | None = None  # for numbers that are read as strings
    lenient: bool = False


@contextmanager
def opened_workbook(path: Path, **how: bool) -> Iterator[Any]:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not concern data
        try:
            yield openpyxl.load_workbook(file, **how)
        except (StataError, MemoryError):
            raise
        except Exception as error:  # zip, XML and openpyxl each have many ways to refuse a file
            file.seek(0)
            start = file.read(100)
            other_kind = None if start.startswith(b"PK") else recognise(start)
            hint = other_kind or f"it is cut off, damaged or no .xlsx workbook: {error}"
            raise StataError(603, f"file {path.name} could not be loaded", hint) from error


def describe_sheets(path: Path) -> dict[str, str]:
    """Each sheet's name, and the range of its filled cells."""
    with opened_workbook(path, read_only=True, data_only=True) as book:
        sheets = {sheet.title: _filled_cells(sheet, CellRange()) for sheet in book.worksheets}
    ranges = dict.fromkeys(sheets, "")
    for name, rows in sheets.items():
        if rows:
            left, right = map(get_column_letter, _column_span(rows))
            ranges[name] = f"{left}{min(rows)}:{right}{max(rows)}"
    return ranges


def read_excel(path: Path, options: SheetOptions) -> Imported:
    imported = Imported()
    with opened_workbook(path, read_only=True, data_only=True) as book:
        sheet = _sheet(book, options.sheet, imported)
        rows = _filled_cells(sheet, options.cells)
        _warn_of_unsolved_formulas(path, imported)
    if not rows:
        return imported
    headings = _take_headings(rows, options, imported) if options.first_row_names else {}
    left, right = _column_span({0: headings} | rows)
    places = range(options.cells.first_column or left, (options.cells.last_column or right) + 1)
    if options.first_row_names:
        body = list(rows.values())
    else:
        top, bottom = options.cells.first_row or min(rows), options.cells.last_row or max(rows)
        body = [rows.get(number, {}) for number in range(top, bottom + 1)]
    check_table_size(len(body), len(places))
    named = _names(places, headings, options)
    values = {place: [row.get(place) for row in body] for place in named.values()}
    _add_variables(imported, named, headings, values, options)
    return imported


def _sheet(book: Any, name: str | None, imported: Imported) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if name is None:
        name = next(iter(sheets))
        if len(sheets) > 1:
            imported.guesses.append(f'the first of {len(sheets)} sheets, "{name}"')
    if name not in sheets:
        hint = did_you_mean(name, sheets) or "the sheets are " + ", ".join(sheets)
        raise StataError(601, f"worksheet {name} not found", hint, name)
    return sheets[name]


def _filled_cells(sheet: Any, cells: CellRange) -> Rows:
    sheet.reset_dimensions()  # some programs record a wrong size
    top, left = cells.first_row or 1, cells.first_column or 1
    rows = {}
    for number, values in enumerate(sheet.iter_rows(min_row=top, values_only=True), top):
        if number > (cells.last_row or LAST_ROW):
            break
        cleaned = enumerate(map(_cleaned, values[left - 1 : cells.last_column]), left)
        if filled := {place: value for place, value in cleaned if value not in (None, "")}:
            rows[number] = filled
    return rows


def _cleaned(value: Any) -> Any:
    if isinstance(value, str):
        return _ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), value.strip(PADDING))
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(datetime.date(1899, 12, 31), value)
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(days=1)
    return int(value) if isinstance(value, bool) else value


def _warn_of_unsolved_formulas(path: Path, imported: Imported) -> None:
    with zipfile.ZipFile(path) as archive:
        sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        if any(_FORMULA_WITHOUT_VALUE.search(archive.read(name)) for name in sheets):
            imported.warnings.append(
                "the workbook has formulas that were never calculated, which read as missing; "
                "open it in a spreadsheet program and save it"
            )


def _column_span(rows: Rows) -> tuple[int, int]:
    filled = [row for row in rows.values() if row]
    return min(map(min, filled)), max(map(max, filled))


def _take_headings(rows: Rows, options: SheetOptions, imported: Imported) -> dict[int, str]:
    """Remove the row of names from `rows`, with any title above it."""
    numbers = list(rows)[:_ROWS_TO_GUESS_FROM]
    titles = 0
    if options.cells.first_row is None:
        left, right = _column_span({number: rows[number] for number in numbers})
        texts = [[_text(rows[n].get(place)) for place in range(left, right + 1)] for n in numbers]
        titles = count_title_rows(texts, [number + 1 not in rows for number in numbers])
    if titles:
        imported.guesses.append("a title in " + lines_named(numbers[:titles], "row"))
    *_, names = (rows.pop(number) for number in numbers[: titles + 1])
    if rows and (blank := max(rows) - numbers[titles] - len(rows)):
        imported.mention_blank_rows(blank)
    return {place: _text(value) for place, value in names.items()}


def _names(places: range, headings: dict[int, str], options: SheetOptions) -> dict[str, int]:
    if len(options.names) > len(places):
        raise StataError(103, "too many variables specified", f"there are {len(places)} columns")
    if options.names:
        given = zip(options.names.items(), places, strict=False)
        return {name: column or place for (name, column), place in given}
    wishes = [squeezed_name(headings.get(place, ""), options.case) for place in places]
    letters = [squeezed_name(get_column_letter(place), options.case) for place in places]
    return dict(zip(distinct_names(wishes, letters), places, strict=True))


def _add_variables(
    imported: Imported,
    named: dict[str, int],
    headings: dict[int, str],
    values: dict[int, list[Any]],
    options: SheetOptions,
) -> None:
    """Cells go through the rules for text files, but dates and codes stored as text stay so."""
    columns, strings, dates = [], set(), {}
    for name, place in named.items():
        kinds = set(map(type, values[place])) - {type(None)}
        texts = [_text(value, options.number_format) or None for value in values[place]]
        cells = Cells(pa.chunked_array([texts], pa.string()))
        columns.append(Column(name, "", place, cells))
        if options.all_strings:
            strings.add(place)
        elif kinds == {str} and not options.lenient and cells.plain_numbers is not None:
            strings.add(place)
            cure = f"`destring {name}, replace` makes it numeric"
            imported.warnings.append(f"{name} is a string because its cells are text; {cure}")
        elif kinds and kinds <= {datetime.datetime, datetime.date}:
            dates[name] = date_variable(name, np.array(values[place], dtype="datetime64[ms]"))
        if datetime.datetime in kinds and name not in dates:
            example = _text(next(v for v in values[place] if isinstance(v, datetime.datetime)))
            imported.warnings.append(
                f'the date cells of {name} became text such as "{example}", whatever their format; '
                f'date({name}, "YMD#") reads those'
            )
    rules = TypeRules(True, options.lenient, string_columns=strings, has_options=False)
    data = imported.data = Typist(columns, rules, imported).dataset()
    for name, place in named.items():
        variable = dates.get(name) or data[name]
        format = variable.format if variable.format[-1] != "g" else "%10.0g"
        data.put(replace(variable, label=heading_label(headings.get(place, "")), format=format))


def _text(value: Any, number_format: str | None = None) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if number_format and isinstance(value, int | float):
        return format_value(value, number_format).strip()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)
