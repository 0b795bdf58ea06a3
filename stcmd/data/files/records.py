"""Splitting delimited text, in UTF-8 and with lines that end in \\n, into rows and cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

PADDING = " \t\u00a0\u202f\u200b\ufeff"
TEXT_TYPE = pa.string()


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
    has_quotes: bool
    stray_quote: bool = False


def split_records(text: bytes, dialect: Dialect, start: int = 0, line: int = 1) -> Iterator[Record]:
    """The rows from `start` on. A quote that does not enclose a whole cell is ordinary text."""
    any_delimiter = "|".join(map(re.escape, dialect.delimiters))
    gap = re.compile(f"(?:{any_delimiter}){'+' if dialect.collapse else ''}")
    pad = "|".join(letter for letter in PADDING if letter not in dialect.delimiters)
    cell = re.compile(
        rf'(?:(?:{pad})*+"((?:[^"]++|"")*+)"(?:{pad})*+|((?:(?!{any_delimiter}).)*+))'
        rf"(?:({gap.pattern})|$)".encode(),
        re.MULTILINE,
    )
    while start < len(text):
        end = text.find(b"\n", start)
        end = len(text) if end < 0 else end
        row, stray = text[start:end].decode(), False
        if dialect.bind_quotes and '"' in row:
            cells, end, stray = _quoted_cells(text, start, cell, dialect.keep_quotes)
        else:
            cells = [piece.strip(PADDING) for piece in gap.split(row)]
            if not dialect.keep_quotes and '"' in row:
                cells = [piece.removeprefix('"').removesuffix('"') for piece in cells]
        if dialect.collapse and " " in dialect.delimiters and row.startswith(" "):
            cells = cells[1:]
        last_line = line + text.count(b"\n", start, end)
        yield Record(cells, line, last_line, start, end + 1, '"' in row, stray)
        start, line = end + 1, last_line + 1


def _quoted_cells(
    text: bytes, start: int, cell: re.Pattern[bytes], keep_quotes: bool
) -> tuple[list[str], int, bool]:
    cells, stray = [], False
    while match := cell.match(text, start):
        quoted, bare, delimiter = match.groups()
        if quoted is None:
            cells.append(bare.decode().strip(PADDING))
            stray |= cells[-1].startswith('"') and cells[-1].count('"') % 2 == 1
        else:
            inside = quoted.decode()
            cells.append(f'"{inside}"' if keep_quotes else inside.replace('""', '"'))
        start = match.end()
        if delimiter is None:
            break
    return cells, start, stray


def regular_columns(
    text: bytes, dialect: Dialect, width: int, start: int = 0, end: int | None = None
) -> list[pa.ChunkedArray] | None:
    """The cells that `split_records` would give, by column, at the speed of Arrow.

    None if the text is not strictly regular. Empty cells are null.
    """

    def holds(letter: str) -> bool:
        code = letter.encode()  # looking for one byte is much quicker, and mostly settles it
        return text.find(code[0], start, end) >= 0 and text.find(code, start, end) >= 0

    delimiter = dialect.delimiters[0]
    if dialect != Dialect((delimiter,)) or len(delimiter.encode()) != 1:
        return None
    raw = pa.py_buffer(memoryview(text)[start:end])
    has_quotes = holds('"')
    if holds("\ufeff") or ((has_quotes or holds("\r")) and not _has_plain_quoting(raw, delimiter)):
        return None
    names = [str(place) for place in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(raw),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=raw.size + 1),
            csv.ParseOptions(
                delimiter=delimiter, quote_char=has_quotes and '"', newlines_in_values=has_quotes
            ),
            csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(names, TEXT_TYPE),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if any(holds(letter) for letter in PADDING if letter != delimiter):
        return [pc.utf8_trim(column, PADDING) for column in table.columns]
    return table.columns


def _has_plain_quoting(raw: pa.Buffer, delimiter: str) -> bool:
    """Whether quotes only enclose whole cells, with no padding inside or outside them."""
    gap = f"\\x{ord(delimiter):02x}"
    edge = f'(?:[^"{PADDING}]|"")'
    cell = f'(?:"(?:{edge}(?:(?:[^"]|"")*{edge})?)?"|[^"{gap}\\n\\r]*)'
    bounds = pa.py_buffer(b"".join(n.to_bytes(8, "little") for n in (0, raw.size)))
    whole = pa.Array.from_buffers(pa.large_string(), 1, [None, bounds, raw])
    return pc.match_substring_regex(whole, f"^{cell}(?:[{gap}\\n]{cell})*$")[0].as_py()
