"""Gathering the rows of delimited text into columns, with a record of what was irregular."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stcmd.arrays import Array
from stcmd.cores import cores_for
from stcmd.data.files.header import used_width
from stcmd.data.files.imported import Imported, check_table_size, lines_named
from stcmd.data.files.records import TEXT_TYPE, Dialect, Record, regular_columns, split_records
from stcmd.errors import StataError

PIECE_LENGTH = 1 << 21  # bytes; one odd row sends only its own piece the slow way


def filled(column: pa.ChunkedArray) -> Array:
    return pc.binary_length(column).to_numpy() > 0


def _blank_rows(columns: list[pa.ChunkedArray]) -> Array:
    blank = np.ones(len(columns[0]), dtype=bool)
    for column in columns:
        blank &= ~filled(column)
        if not blank.any():
            break
    return blank


class Body:
    """Short rows are filled with missing values, and long ones get further columns."""

    def __init__(
        self,
        text: bytes,
        dialect: Dialect,
        model_row: list[str],
        keep_blank_rows: bool,
        most_quoted_rows: int | None,
        keep_bare_delimiters: bool = False,
    ) -> None:
        self.text, self.dialect = text, dialect
        self.width = len(model_row)
        self.fewest_cells = used_width(model_row)
        self.keep_blank_rows = keep_blank_rows
        self.keep_bare_delimiters = keep_bare_delimiters
        self.most_quoted_rows = most_quoted_rows
        self.pieces: list[list[pa.ChunkedArray]] = []
        self.nobs = 0
        self.widest = self.width
        self.blank_rows = 0
        self.ragged: dict[int, int] = {}  # the number of cells, by line
        self.stray_quotes: list[int] = []
        self.joined_rows: list[Record] = []
        check_table_size(1, self.width)

    def add_rest(self, start: int, line: int) -> None:
        """All rows from `start`, which is in line `line`."""
        text, counted_to = self.text, start

        def records_up_to(end: int) -> Iterator[Record]:
            nonlocal start, line, counted_to
            line += text.count(b"\n", counted_to, start)
            for record in split_records(text, self.dialect, start, line):
                start = counted_to = record.end
                line = record.last_line + 1
                yield record
                if start >= end:
                    return

        bounds = [start]
        length = PIECE_LENGTH * min(1 + self.width // 32, 32)  # Python works once for each column
        while bounds[-1] < len(text):
            bounds.append(text.find(b"\n", bounds[-1] + length) + 1 or len(text))
        if len(bounds) > 2:
            rows_in_first = text.count(b"\n", *bounds[:2])
            check_table_size(rows_in_first * (len(bounds) - 2), self.width)
        pool = ThreadPoolExecutor(cores_for(len(text)))
        try:
            hurried = pool.map(self._regular_piece, bounds, bounds[1:])
            for (begin, end), columns in zip(pairwise(bounds), hurried, strict=True):
                if begin < start < end:  # a quoted value ran on into this piece
                    columns = self._regular_piece(start, end)
                if start < end and columns:
                    self._add_regular(columns)
                    start = end
                elif start < end:
                    self.add_records(records_up_to(end))
        finally:
            pool.shutdown(cancel_futures=True)

    def add_records(self, records: Iterable[Record]) -> None:
        rows = []
        for record in records:
            if any(record.cells) or record.has_quotes:
                self._inspect(record)
                rows.append(record.cells)
            elif self.keep_blank_rows or (self.keep_bare_delimiters and len(record.cells) > 1):
                rows.append([""])
            else:
                self.blank_rows += len(record.cells) > 1
        if rows:
            self._make_room(len(rows), max(1, *map(len, rows)))
            columns = ([cell or None for cell in column] for column in zip_longest(*rows))
            self.pieces.append([pa.chunked_array([c], TEXT_TYPE) for c in columns])

    def columns(self) -> list[pa.ChunkedArray]:
        chunks: list[list[pa.Array]] = [[] for _ in range(self.widest)]
        for piece in self.pieces:
            absent = [pa.nulls(len(piece[0]), TEXT_TYPE)]
            for gathered, column in zip_longest(chunks, piece):
                gathered += absent if column is None else column.chunks
        return [pa.chunked_array(gathered, TEXT_TYPE) for gathered in chunks]

    def report(self, imported: Imported) -> None:
        imported.mention_blank_rows(self.blank_rows)
        if self.ragged:
            line, *further = self.ragged
            count = self.ragged[line]
            others = f" (also uneven: {lines_named(further)})" if further else ""
            imported.warnings.append(
                f"line {line} has {count} value{'s' * (count > 1)}, not {self.width}{others}; "
                "such rows were kept, so check them"
            )
        if self.stray_quotes:
            lines = lines_named(self.stray_quotes)
            imported.warnings.append(f"a quote in {lines} is not closed; it is now text")
        if self.joined_rows:
            first, *later = self.joined_rows
            others = f" (also from {lines_named([r.line for r in later])})" if later else ""
            imported.warnings.append(
                f"quotes join lines {first.line} to {first.last_line} into one row{others}, "
                "though each looks like a row; bindquotes(nobind) keeps them apart"
            )

    def _inspect(self, record: Record) -> None:
        if self.most_quoted_rows and record.last_line - record.line >= self.most_quoted_rows:
            message = f"the quoted value in line {record.line} goes on to line {record.last_line}"
            raise StataError(5101, message, "raise maxquotedrows(), or use bindquotes(nobind)")
        if len(record.cells) < self.fewest_cells or any(record.cells[self.width :]):
            self.ragged[record.line] = len(record.cells)
        if record.stray_quote:
            self.stray_quotes.append(record.line)
        if record.last_line > record.line and self._joins_whole_rows(record):
            self.joined_rows.append(record)

    def _joins_whole_rows(self, record: Record) -> bool:
        """Ditto marks and inch marks look like the quotes around a value of several lines."""
        text = self.text[record.start : record.end]
        if self.width == 1:
            return text.startswith(b'"\n')
        lines = split_records(text, replace(self.dialect, bind_quotes=False))
        return all(len(line.cells) >= self.fewest_cells for line in lines if any(line.cells))

    def _regular_piece(self, start: int, end: int) -> list[pa.ChunkedArray] | None:
        """The columns of these rows, unless some row needs a closer look."""
        if not self.width or self.keep_blank_rows or self.most_quoted_rows:
            return None
        columns = regular_columns(self.text, self.dialect, self.width, start, end)
        if columns and self.keep_bare_delimiters and _blank_rows(columns).any():
            return None
        if columns and self.text.find(b'"', start, end) >= 0:
            # Arrow does not tell `""` from nothing, or count the lines of a value.
            if _blank_rows(columns).any():
                return None
            if len(columns[0]) < self.text.count(b"\n", start, end - 1) + 1:
                mark = self.dialect.delimiters[0]
                for column in columns:
                    values = column.filter(pc.match_substring(column, "\n"))
                    most = pc.max(pc.count_substring(values, mark)).as_py()
                    if most is not None and most >= self.fewest_cells - 1:
                        return None
        return columns

    def _add_regular(self, columns: list[pa.ChunkedArray]) -> None:
        blank = _blank_rows(columns)
        if blank.any():
            self.blank_rows += int(blank.sum())
            columns = [column.filter(pa.array(~blank)) for column in columns]
        self._make_room(len(columns[0]), len(columns))
        self.pieces.append(columns)

    def _make_room(self, rows: int, width: int) -> None:
        self.nobs += rows
        self.widest = max(self.widest, width)
        check_table_size(self.nobs, self.widest)
