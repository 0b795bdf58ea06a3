"""Reading comma-separated text and its relatives."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stcmd.data.files.cells import Cells
from stcmd.data.files.column_types import Column, TypeRules, Typist
from stcmd.data.files.decoding import decode_text
from stcmd.data.files.header import count_title_rows, starts_with_names
from stcmd.data.files.imported import Imported, check_table_size, lines_named
from stcmd.data.files.kinds import open_unpacked, recognise
from stcmd.data.files.names import distinct_names, squeezed_name
from stcmd.data.files.records import (
    Dialect,
    Record,
    guess_delimiter,
    regular_columns,
    split_records,
)
from stcmd.errors import StataError

Span = tuple[int, int | None]  # first and last, counted from 1
_ROWS_TO_GUESS_FROM = 200
_DELIMITER_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", "|": "vertical bars"}


@dataclass(frozen=True)
class TextOptions:
    """Rows are numbered as in the file, with titles, blank rows and the names."""

    encoding: str | None = None
    dialect: Dialect = field(default_factory=lambda: Dialect(()))  # no delimiters: guess
    names_row: int | None = None  # None: guess; 0: there is none
    names: Sequence[str] = ()  # for the first columns
    case: str = "lower"
    rows: Span = (1, None)
    columns: Span = (1, None)
    keep_blank_rows: bool = False
    strip_all_quotes: bool = False
    most_quoted_rows: int | None = None


def read_delimited(path: Path, options: TextOptions, rules: TypeRules) -> Imported:
    imported = Imported()
    text = _text_of(path, options.encoding, imported)
    dialect = options.dialect
    if declared := _DELIMITER_LINE.match(text):
        text = text[declared.end() :]  # its line end stays, and so do the line numbers
    if not dialect.delimiters:
        delimiter = declared[1] if declared else guess_delimiter(text)
        dialect = replace(dialect, delimiters=(delimiter,))
        if delimiter != "," and delimiter in text:
            imported.guesses.append(f"{_DELIMITER_NAMES.get(delimiter, delimiter)} between values")
    imported.delimiter = "".join(dialect.delimiters)
    headings, first_row = _headings(text, dialect, options, imported)
    texts = _body(text, dialect, options, max(first_row, options.rows[0]), headings, imported)
    if options.strip_all_quotes:
        texts = [pc.replace_substring(column, '"', "") for column in texts]
    imported.data = Typist(_named_columns(texts, headings, options), rules, imported).dataset()
    return imported


def _text_of(path: Path, encoding: str | None, imported: Imported) -> str:
    with open_unpacked(path) as file:
        raw = file.read()
    other_kind = recognise(raw[:100])
    text, imported.encoding = ("", "") if other_kind else decode_text(raw, encoding)
    if raw.isascii() and imported.encoding == "UTF-8" and not encoding:
        imported.encoding = "ISO-8859-1"  # as Stata reports plain ASCII
    text = text.rstrip("\0\x1a")
    if other_kind or "\0" in text:
        line = text.count("\n", 0, text.find("\0")) + 1
        hint = other_kind or f"line {line} holds a zero byte: it is damaged, or is no text file"
        raise StataError(610, f"file {path.name} is not delimited text", hint)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _headings(
    text: str, dialect: Dialect, options: TextOptions, imported: Imported
) -> tuple[list[str], int]:
    """The cells of the row of names, if there is one, and the number of the first row of data."""
    numbered = enumerate(split_records(text, dialect), 1)
    if options.names_row == 0:
        return [], 1
    if options.names_row:
        for number, record in islice(numbered, options.names_row - 1, None):
            return record.cells, number + 1
        raise StataError(198, f"the file has no row {options.names_row} to take names from")
    sample = list(islice(((n, r) for n, r in numbered if any(r.cells)), _ROWS_TO_GUESS_FROM))
    if not sample:
        return [], 1
    rows = [record.cells for _, record in sample]
    numbers = [number for number, _ in sample]
    titles = count_title_rows(rows, [number + 1 not in numbers for number in numbers])
    if titles:
        skipped = lines_named([record.line for _, record in sample[:titles]])
        imported.guesses.append(f"a title in {skipped}")
    if starts_with_names(rows[titles:]):
        return rows[titles], numbers[titles] + 1
    if not options.names:
        imported.guesses.append("no row of names")
    return [], 1


def _body(
    text: str,
    dialect: Dialect,
    options: TextOptions,
    first_row: int,
    headings: list[str],
    imported: Imported,
) -> list[pa.ChunkedArray]:
    last_row = options.rows[1]
    count = None if last_row is None else max(last_row - first_row + 1, 0)
    first = next(islice(split_records(text, dialect), first_row - 1, None), None)
    if first is None:
        return _irregular_columns([], headings, options, imported)
    if count is None and not options.keep_blank_rows and not options.most_quoted_rows:
        width = len(headings or first.cells)
        check_table_size(1, width)
        if columns := regular_columns(text[first.start :], dialect, width):
            return _without_blank_rows(columns, imported)
    records = islice(split_records(text, dialect, first.start, first.line), count)
    return _irregular_columns(records, headings, options, imported)


def _without_blank_rows(columns: list[pa.ChunkedArray], imported: Imported) -> list:
    blank = np.ones(len(columns[0]), dtype=bool)
    for column in columns:
        blank &= ~_filled(column)
        if not blank.any():
            return columns
    imported.mention_blank_rows(int(blank.sum()))
    return [column.filter(pa.array(~blank)) for column in columns]


def _irregular_columns(
    records: Iterable[Record], headings: list[str], options: TextOptions, imported: Imported
) -> list[pa.ChunkedArray]:
    """Short rows are filled with missing values, and long ones get further columns."""
    rows, ragged, stray, blank = [], [], [], 0
    width = len(headings)
    named = max((place for place, cell in enumerate(headings, 1) if cell), default=0)
    for record in records:
        cells = record.cells
        if record.last_line - record.line >= (options.most_quoted_rows or np.inf):
            message = f"the quoted value in line {record.line} goes on to line {record.last_line}"
            raise StataError(5101, message, "raise maxquotedrows(), or use bindquotes(nobind)")
        if not any(cells):
            blank += len(cells) > 1 and not options.keep_blank_rows
            rows += [[""]] * options.keep_blank_rows
            continue
        if not width:
            width = len(cells)
            named = max(place for place, cell in enumerate(cells, 1) if cell)
        if len(cells) < named or any(cells[width:]):
            ragged.append(record)
        if record.stray_quote:
            stray.append(record.line)
        rows.append(cells)
    check_table_size(len(rows), max([width, *map(len, rows)]))
    imported.mention_blank_rows(blank)
    if ragged:
        first = ragged[0]
        others = f" (also uneven: {lines_named([r.line for r in ragged[1:]])})" * (len(ragged) > 1)
        imported.warnings.append(
            f"line {first.line} has {len(first.cells)} value{'s' * (len(first.cells) > 1)} "
            f"where {width} were expected{others}; such rows were kept, so check them"
        )
    if stray:
        imported.warnings.append(f"a quote in {lines_named(stray)} is not closed; it is now text")
    columns = list(zip_longest(*rows, fillvalue=""))
    columns += [("",) * len(rows)] * (width - len(columns))
    return [pa.chunked_array([[cell or None for cell in c]], pa.large_string()) for c in columns]


def _filled(column: pa.ChunkedArray) -> np.ndarray:
    return pc.binary_length(column).to_numpy() > 0


def _named_columns(
    texts: list[pa.ChunkedArray], headings: list[str], options: TextOptions
) -> list[Column]:
    headings = headings + [""] * (len(texts) - len(headings))
    while texts and not headings[len(texts) - 1] and not _filled(texts[-1]).any():
        texts = texts[:-1]  # left by separators at the ends of lines
    first, last = options.columns
    places = range(len(texts))[first - 1 : last]
    if texts and not places:
        raise StataError(198, f"the file has only {len(texts)} columns")
    if len(options.names) > len(places):
        raise StataError(103, "too many variables specified", f"there are {len(places)} columns")
    wishes = [*options.names]
    wishes += [squeezed_name(headings[place], options.case) for place in places[len(wishes) :]]
    spare = "V" if options.case == "upper" else "v"
    names = distinct_names(wishes, [f"{spare}{n}" for n in range(1, len(wishes) + 1)])
    return [
        Column(name, headings[place], place + 1, Cells(texts[place]))
        for name, place in zip(names, places, strict=True)
    ]
