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
from stcmd.data.files.decoding import as_utf8
from stcmd.data.files.delimited_body import Body, filled
from stcmd.data.files.delimiters import guess_delimiter
from stcmd.data.files.header import count_title_rows, names_numbers, starts_with_names
from stcmd.data.files.imported import Imported, lines_named
from stcmd.data.files.kinds import open_unpacked, recognise
from stcmd.data.files.names import distinct_names, squeezed_name
from stcmd.data.files.records import Dialect, Record, split_records
from stcmd.data.files.remarks import review_table
from stcmd.errors import StataError

Span = tuple[int, int | None]  # first and last, counted from 1
_ROWS_TO_GUESS_FROM = 200
_DELIMITER_LINE = re.compile(rb'"?sep=([\t -~])"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_MEMORY_PER_BYTE = 3  # the text, its cells and the variables
_QUOTED = rb'(?<![\w"])"(?:[^"]++|"")*+"(?![\w"])'
_FIRST_LINE_END = re.compile(rb"(?:%b|[^\r\n])*+(\r*\n?)" % _QUOTED)
_QUOTED_OR_RETURN = re.compile(rb"(%b)|\r{1,2}\n|\r" % _QUOTED)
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
    keep_bare_delimiters: bool = False  # rows of empty cells, though not empty lines
    strip_all_quotes: bool = False
    most_quoted_rows: int | None = None


def read_delimited(path: Path, options: TextOptions, rules: TypeRules) -> Imported:
    imported = Imported()
    dialect = options.dialect
    text = _with_plain_line_ends(_text_of(path, options.encoding, imported), dialect.bind_quotes)
    if declared := _DELIMITER_LINE.match(text):
        text = text[declared.end() :]  # its line end stays, and so do the line numbers
        if options.names_row == 1:
            options = replace(options, names_row=2)
    if not dialect.delimiters:
        delimiter = declared[1].decode() if declared else guess_delimiter(text)
        dialect = replace(dialect, delimiters=(delimiter,))
        if delimiter != "," and delimiter.encode() in text:
            name = _DELIMITER_NAMES.get(delimiter, delimiter)
            imported.guess(f"{name} between values", risky=False)
    imported.delimiter = "".join(dialect.delimiters)
    headings, first_row = _headings(text, dialect, options, imported)
    texts = _body(text, dialect, options, max(first_row, options.rows[0]), headings, imported)
    if options.strip_all_quotes:
        texts = [pc.replace_substring(column, '"', "") for column in texts]
    columns = _named_columns(texts, headings, options)
    imported.data = Typist(columns, rules, imported).dataset()
    as_text = {column.name for column in columns if column.number in rules.string_columns}
    review_table(imported, as_text, has_date_cells=False)
    return imported


def _text_of(path: Path, encoding: str | None, imported: Imported) -> bytes:
    with open_unpacked(path, _MEMORY_PER_BYTE) as file:
        raw = file.read()
    other_kind = recognise(raw[:100])
    text, imported.encoding = (b"", "") if other_kind else as_utf8(raw, encoding)
    text = text.rstrip(b"\0\x1a")
    if other_kind or b"\0" in text:
        line = text.count(b"\n", 0, text.find(b"\0")) + 1
        hint = other_kind or f"line {line} holds a zero byte: it is damaged, or is no text file"
        raise StataError(610, f"file {path.name} is not delimited text", hint)
    if not encoding and imported.encoding == "Windows-1252":
        imported.risky_guesses.append("the encoding Windows-1252")
    return text


def _with_plain_line_ends(text: bytes, bind_quotes: bool) -> bytes:
    """The file's own kind of line end becomes \\n everywhere. Other kinds stay inside quotes."""
    if b"\r" not in text:
        return text
    first = _FIRST_LINE_END.match(text)
    if first and b"\r" in first[1] and len(first[1]) <= 3:
        own = b"\r" if b"\n" not in first[1] else first[1]
        text = text.replace(b"\r\n", b"\n") if own == b"\r" else text
        text = text.replace(own, b"\n")
    if b"\r" not in text:
        return text
    if bind_quotes and b'"' in text:
        return _QUOTED_OR_RETURN.sub(lambda found: found[1] or b"\n", text)
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _headings(
    text: bytes, dialect: Dialect, options: TextOptions, imported: Imported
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
    spaced = {place for place, (_, r) in enumerate(sample) if _is_spaced(text, r, dialect)}
    prose = spaced if len(spaced) * 2 <= len(sample) else set()
    titles = count_title_rows(rows, [number + 1 not in numbers for number in numbers], prose)
    if titles:
        skipped = lines_named([record.line for _, record in sample[:titles]])
        imported.guess(f"a title in {skipped}")
    if starts_with_names(rows[titles:]):
        if rows[titles + 1 :] and not names_numbers(rows[titles:]):
            imported.risky_guesses.append(f"names in line {sample[titles][1].line}")
        return rows[titles], numbers[titles] + 1
    if not options.names:
        imported.guess("no row of names", risky=False)
    return [], 1


def _is_spaced(text: bytes, record: Record, dialect: Dialect) -> bool:
    """Whether the row has a space after each delimiter, as a sentence has after its commas."""
    row, mark = text[record.start : record.end].decode(), dialect.delimiters[0]
    return row.count(mark + " ") == sum(map(bool, record.cells)) - 1 > 0


def _body(
    text: bytes,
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
    body = Body(
        text,
        dialect,
        model_row,
        options.keep_blank_rows,
        options.most_quoted_rows,
        options.keep_bare_delimiters,
    )
    if first and options.rows[1] is None:
        body.add_rest(first.start, first.line)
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
