"""Splitting delimited text, whose lines end in \\n, into rows and cells."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from stcmd.data.files.header import is_number

PADDING = " \t\u00a0\u202f\u200b\ufeff"
_USUAL_DELIMITERS = "\t;,|"  # in a tie, the one that is rarer inside values wins
_ROWS_TO_GUESS_FROM = 100
_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*(?:,\d+)?")


@dataclass(frozen=True)
class Dialect:
    delimiters: tuple[str, ...] = (",",)
    collapse: bool = False  # a run of delimiters counts as one
    bind_quotes: bool = True  # quotes protect delimiters and line breaks
    keep_quotes: bool = False


class Record(NamedTuple):
    cells: list[str]
    line: int  # where it starts
    last_line: int
    start: int  # its place in the text
    end: int  # the place of the next row
    stray_quote: bool = False


def split_records(text: str, dialect: Dialect, start: int = 0, line: int = 1) -> Iterator[Record]:
    """The rows from `start` on. A quote that does not enclose a whole cell is ordinary text."""
    any_delimiter = "|".join(map(re.escape, dialect.delimiters))
    gap = re.compile(f"(?:{any_delimiter}){'+' if dialect.collapse else ''}")
    pad = "".join(letter for letter in PADDING if letter not in dialect.delimiters)
    cell = re.compile(
        rf'(?:[{pad}]*+"((?:[^"]++|"")*+)"[{pad}]*+|((?:(?!{any_delimiter}).)*+))'
        rf"(?:({gap.pattern})|$)",
        re.MULTILINE,
    )
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        row, stray = text[start:end], False
        if dialect.bind_quotes and '"' in row:
            cells, end, stray = _quoted_cells(text, start, cell, dialect.keep_quotes)
        else:
            cells = [piece.strip(PADDING) for piece in gap.split(row)]
            if not dialect.keep_quotes and '"' in row:
                cells = [piece.removeprefix('"').removesuffix('"') for piece in cells]
        if dialect.collapse and " " in dialect.delimiters and row.startswith(" "):
            cells = cells[1:]
        last_line = line + text.count("\n", start, end)
        yield Record(cells, line, last_line, start, end + 1, stray)
        start, line = end + 1, last_line + 1


def _quoted_cells(
    text: str, start: int, cell: re.Pattern[str], keep_quotes: bool
) -> tuple[list[str], int, bool]:
    cells, stray = [], False
    while match := cell.match(text, start):
        quoted, bare, delimiter = match.groups()
        if quoted is None:
            cells.append(bare.strip(PADDING))
            stray |= cells[-1].startswith('"') and cells[-1].count('"') % 2 == 1
        else:
            cells.append(f'"{quoted}"' if keep_quotes else quoted.replace('""', '"'))
        start = match.end()
        if delimiter is None:
            break
    return cells, start, stray


def guess_delimiter(text: str) -> str:
    """The delimiter that gives rows of one length and the most numbers; a comma if none does."""
    scores = {}
    for delimiter in _USUAL_DELIMITERS:
        records = split_records(text, Dialect((delimiter,)))
        rows = list(islice((r.cells for r in records if any(r.cells)), _ROWS_TO_GUESS_FROM))
        split = Counter(len(row) for row in rows if len(row) > 1)
        if split.total() * 2 >= len(rows) > 0 or (split and delimiter == ","):
            cells = [cell for row in rows for cell in row if cell]
            regular = max(split.values()) / len(rows)
            scores[delimiter] = regular + sum(map(is_number, cells)) / len(cells) / 2
        if delimiter == "," and split and _is_column_of_decimal_commas(rows):
            return ";"
    return max(scores, key=scores.__getitem__, default=",")


def _is_column_of_decimal_commas(rows: list[list[str]]) -> bool:
    named = len(rows[0]) == 1 and not is_number(rows[0][0])
    return named and all(_DECIMAL_COMMA.fullmatch(",".join(row)) for row in rows[1:])


def regular_columns(text: str, dialect: Dialect, width: int) -> list[pa.ChunkedArray] | None:
    """The cells that `split_records` would give, by column, at the speed of Arrow.

    None if the text is not strictly regular. Empty cells are null.
    """
    delimiter = dialect.delimiters[0]
    if dialect != Dialect((delimiter,)) or len(delimiter.encode()) != 1 or text[:1] == "\ufeff":
        return None
    raw = pa.py_buffer(text.encode())
    has_quotes = '"' in text
    if has_quotes and not _has_plain_quoting(raw, delimiter):
        return None
    names = [str(place) for place in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(raw),
            csv.ReadOptions(column_names=names, block_size=max(1 << 19, width << 12)),
            csv.ParseOptions(delimiter=delimiter, newlines_in_values=has_quotes),
            csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(names, pa.large_string()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if any(letter in text for letter in PADDING if letter != delimiter):
        return [pc.utf8_trim(column, PADDING) for column in table.columns]
    return table.columns


def _has_plain_quoting(raw: pa.Buffer, delimiter: str) -> bool:
    """Whether quotes only enclose whole cells, with no padding inside or outside them."""
    gap = f"\\x{ord(delimiter):02x}"
    edge = f'(?:[^"{PADDING}]|"")'
    cell = f'(?:"(?:{edge}(?:(?:[^"]|"")*{edge})?)?"|[^"{gap}\\n]*)'
    bounds = pa.py_buffer(b"".join(n.to_bytes(8, "little") for n in (0, raw.size)))
    whole = pa.Array.from_buffers(pa.large_string(), 1, [None, bounds, raw])
    return pc.match_substring_regex(whole, f"^{cell}(?:[{gap}\\n]{cell})*$")[0].as_py()
