"""Gathering the rows of delimited text into columns, with a record of what was irregular."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stcmd.arrays import Array
from stcmd.data.files.header import used_width
from stcmd.data.files.imported import Imported, check_table_size, lines_named
from stcmd.data.files.records import Dialect, Record, regular_columns, split_records
from stcmd.errors import StataError

PIECE_LENGTH = 1 << 21  # characters; one odd row sends only its own piece the slow way


def filled(column: pa.ChunkedArray) -> Array:
    return pc.binary_length(column).to_numpy() > 0


class Body:
    """Short rows are filled with missing values, and long ones get further columns."""

    def __init__(
        self, model_row: list[str], keep_blank_rows: bool, most_quoted_rows: int | None
    ) -> None:
        self.width = len(model_row)
        self.fewest_cells = used_width(model_row)
        self.keep_blank_rows = keep_blank_rows
        self.most_quoted_rows = most_quoted_rows
        self.pieces: list[list[pa.ChunkedArray]] = []
        self.nobs = 0
        self.widest = self.width
        self.blank_rows = 0
        self.ragged: dict[int, int] = {}  # the number of cells, by line
        self.stray_quotes: list[int] = []
        check_table_size(1, self.width)

    def add_text(self, text: str, dialect: Dialect, start: int, line: int) -> None:
        """All rows from `start`, which is in line `line`."""

        def records_up_to(end: int) -> Iterator[Record]:
            nonlocal start, line
            for record in split_records(text, dialect, start, line):
                start, line = record.end, record.last_line + 1
                yield record
                if start >= end:
                    return

        may_hurry = self.width and not (self.keep_blank_rows or self.most_quoted_rows)
        while start < len(text):
            end = text.find("\n", start + PIECE_LENGTH) + 1 or len(text)
            if may_hurry and (columns := regular_columns(text[start:end], dialect, self.width)):
                self._add_regular(columns)
                start, line = end, line + text.count("\n", start, end)
            else:
                self.add_records(records_up_to(end))

    def add_records(self, records: Iterable[Record]) -> None:
        rows = []
        for record in records:
            if any(record.cells):
                self._inspect(record)
                rows.append(record.cells)
            elif self.keep_blank_rows:
                rows.append([""])
            else:
                self.blank_rows += len(record.cells) > 1
        if rows:
            self._make_room(len(rows), max(map(len, rows)))
            columns = ([cell or None for cell in column] for column in zip_longest(*rows))
            self.pieces.append([pa.chunked_array([c], pa.large_string()) for c in columns])

    def columns(self) -> list[pa.ChunkedArray]:
        chunks: list[list[pa.Array]] = [[] for _ in range(self.widest)]
        for piece in self.pieces:
            absent = [pa.nulls(len(piece[0]), pa.large_string())]
            for gathered, column in zip_longest(chunks, piece):
                gathered += absent if column is None else column.chunks
        return [pa.chunked_array(gathered, pa.large_string()) for gathered in chunks]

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

    def _inspect(self, record: Record) -> None:
        if self.most_quoted_rows and record.last_line - record.line >= self.most_quoted_rows:
            message = f"the quoted value in line {record.line} goes on to line {record.last_line}"
            raise StataError(5101, message, "raise maxquotedrows(), or use bindquotes(nobind)")
        if len(record.cells) < self.fewest_cells or any(record.cells[self.width :]):
            self.ragged[record.line] = len(record.cells)
        if record.stray_quote:
            self.stray_quotes.append(record.line)

    def _add_regular(self, columns: list[pa.ChunkedArray]) -> None:
        blank = np.ones(len(columns[0]), dtype=bool)
        for column in columns:
            blank &= ~filled(column)
            if not blank.any():
                break
        else:
            self.blank_rows += int(blank.sum())
            columns = [column.filter(pa.array(~blank)) for column in columns]
        self._make_room(len(columns[0]), len(columns))
        self.pieces.append(columns)

    def _make_room(self, rows: int, width: int) -> None:
        self.nobs += rows
        self.widest = max(self.widest, width)
        check_table_size(self.nobs, self.widest)
