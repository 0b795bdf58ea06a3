"""Reading a sheet of a workbook as a table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from openpyxl.utils import get_column_letter

from stcmd.data.dataset import Dataset
from stcmd.data.files.excel_columns import cell_text, sheet_variable
from stcmd.data.files.header import count_title_rows
from stcmd.data.files.imported import Imported, check_table_size, lines_named
from stcmd.data.files.names import distinct_names, heading_label, squeezed_name
from stcmd.data.files.records import PADDING
from stcmd.data.files.remarks import review_table
from stcmd.data.files.workbooks.package import refusing_damage
from stcmd.data.files.workbooks.reading import (
    LAST_COLUMN,
    LAST_ROW,
    Row,
    XlsCells,
    XlsxCells,
    open_cells,
)
from stcmd.errors import StataError, did_you_mean

Rows = dict[int, Row]  # the filled cells, by row and column, both counted from 1
_ROWS_TO_GUESS_FROM = 200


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


def describe_sheets(path: Path) -> dict[str, str]:
    """Each sheet's name, and the range of its filled cells."""
    with refusing_damage(path):
        book = open_cells(path)
        sheets = {name: _filled_cells(book, name, CellRange()) for name in book.sheet_names}
    ranges = dict.fromkeys(sheets, "")
    for name, rows in sheets.items():
        if rows:
            left, right = map(get_column_letter, _column_span(rows))
            ranges[name] = f"{left}{min(rows)}:{right}{max(rows)}"
    return ranges


def read_excel(path: Path, options: SheetOptions) -> Imported:
    imported = Imported()
    with refusing_damage(path):
        book = open_cells(path)
        rows = _filled_cells(book, _sheet(book.sheet_names, options.sheet, imported), options.cells)
        if book.met_unsolved_formula:
            imported.warnings.append(
                "the sheet has formulas that were never calculated, which read as missing; "
                "open it in a spreadsheet program and save it"
            )
        if options.sheet is None and not _has_numbers(rows.values()):
            _mention_later_sheet(book, imported)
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
    variables = []
    for name, place in _names(places, headings, options).items():
        values = [row.get(place) for row in body]
        if options.all_strings:
            values = [cell_text(value, options.number_format) for value in values]
        variable = sheet_variable(name, values, imported, options.lenient, options.all_strings)
        variables.append(variable.but(label=heading_label(headings.get(place, ""))))
    imported.data = Dataset(variables)
    review_table(imported, imported.data.names * options.all_strings, has_date_cells=True)
    return imported


def _sheet(names: list[str], wanted: str | None, imported: Imported) -> str:
    if wanted is None:
        if len(names) > 1:
            imported.guess(f'the first of {len(names)} sheets, "{names[0]}"', risky=False)
        return names[0]
    if wanted not in names:
        hint = did_you_mean(wanted, names) or "the sheets are " + ", ".join(names)
        raise StataError(601, f"worksheet {wanted} not found", hint, wanted)
    return wanted


def _has_numbers(rows: Iterable[Row]) -> bool:
    """Whether any row has a number beside another cell, as rows of data do and notes do not."""
    return any(len(row) > 1 and float in map(type, row.values()) for row in rows)


def _mention_later_sheet(book: XlsxCells | XlsCells, imported: Imported) -> None:
    first, *later = book.sheet_names
    for name in later:
        if _has_numbers(row for _, row in islice(book.rows(name), _ROWS_TO_GUESS_FROM)):
            imported.warnings.append(
                f'the first sheet, "{first}", has no table of numbers; '
                f'import excel with sheet("{name}") reads one that has'
            )
            return


def _filled_cells(book: XlsxCells | XlsCells, sheet: str, cells: CellRange) -> Rows:
    """Spaces alone fill no cell. A row of nothing but empty text is a row, as `""` is in a CSV."""
    left, right = cells.first_column or 1, cells.last_column or LAST_COLUMN
    rows = {}
    for number, row in book.rows(sheet):
        if (cells.first_row or 1) <= number <= (cells.last_row or LAST_ROW):
            row = {place: value for place, value in row.items() if left <= place <= right}
            if list(row.values()) == [""] or any(map(_is_filled, row.values())):
                rows[number] = row
    if not any(_is_filled(value) for row in rows.values() for value in row.values()):
        return {}
    return dict(sorted(rows.items()))


def _is_filled(value: Any) -> bool:
    return not isinstance(value, str) or bool(value.strip(PADDING))


def _column_span(rows: Rows) -> tuple[int, int]:
    places = {p for row in rows.values() for p, value in row.items() if _is_filled(value)}
    return min(places), max(places)


def _take_headings(rows: Rows, options: SheetOptions, imported: Imported) -> dict[int, str]:
    """Remove the row of names from `rows`, with any title above it."""
    numbers = [n for n, row in rows.items() if any(map(_is_filled, row.values()))]
    numbers = numbers[:_ROWS_TO_GUESS_FROM]
    titles = 0
    if options.cells.first_row is None:
        left, right = _column_span({number: rows[number] for number in numbers})
        places = range(left, right + 1)
        texts = [[cell_text(rows[n].get(p)).strip(PADDING) for p in places] for n in numbers]
        titles = count_title_rows(texts, [number + 1 not in rows for number in numbers])
    if titles:
        imported.guess("a title in " + lines_named(numbers[:titles], "row"))
    *_, names = (rows.pop(number) for number in list(rows) if number <= numbers[titles])
    if rows and (blank := max(rows) - numbers[titles] - len(rows)):
        imported.mention_blank_rows(blank)
    return {place: cell_text(value).strip(PADDING) for place, value in names.items()}


def _names(places: range, headings: dict[int, str], options: SheetOptions) -> dict[str, int]:
    if len(options.names) > len(places):
        raise StataError(103, "too many variables specified", f"there are {len(places)} columns")
    if options.names:
        given = zip(options.names.items(), places, strict=False)
        return {name: column or place for (name, column), place in given}
    wishes = [squeezed_name(headings.get(place, ""), options.case) for place in places]
    letters = [squeezed_name(get_column_letter(place), options.case) for place in places]
    return dict(zip(distinct_names(wishes, letters), places, strict=True))
