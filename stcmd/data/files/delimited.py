"""Reading comma-separated text and its relatives."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from stcmd.data.files.cells import Cells
from stcmd.data.files.column_types import Column, TypeRules, Typist
from stcmd.data.files.decoding import decode_text
from stcmd.data.files.delimited_body import Body, filled
from stcmd.data.files.header import count_title_rows, starts_with_names
from stcmd.data.files.imported import Imported, lines_named
from stcmd.data.files.kinds import open_unpacked, recognise
from stcmd.data.files.names import distinct_names, squeezed_name
from stcmd.data.files.records import Dialect, guess_delimiter, split_records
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
    records = islice(split_records(text, dialect), first_row - 1, None)
    first = next(records, None)
    rows = chain([first], records) if first else iter(())
    model_row = headings or next((row.cells for row in rows if any(row.cells)), [])
    body = Body(model_row, options.keep_blank_rows, options.most_quoted_rows)
    if first and options.rows[1] is None:
        body.add_text(text, dialect, first.start, first.line)
    elif first and options.rows[1]:
        count = max(options.rows[1] - first_row + 1, 0)
        body.add_records(islice(split_records(text, dialect, first.start, first.line), count))
    body.report(imported)
    return body.columns()


def _named_columns(
    texts: list[pa.ChunkedArray], headings: list[str], options: TextOptions
) -> list[Column]:
    headings = headings + [""] * (len(texts) - len(headings))
    while texts and not headings[len(texts) - 1] and not filled(texts[-1]).any():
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
