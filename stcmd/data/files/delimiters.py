"""Guessing what separates the values of delimited text."""

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from stcmd.data.files.header import is_number
from stcmd.data.files.records import Dialect, split_records

_USUAL_DELIMITERS = "\t;,|"  # in a tie, the one that is rarer inside values wins
_ROWS_TO_GUESS_FROM = 100
_ROWS_THAT_MAKE_A_TABLE = 3
_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*(?:,\d+)?")


class _Fit(NamedTuple):
    regular: float  # the share of rows that have the usual number of cells
    start: int  # the row where they begin
    numeric: float  # the share of cells that are numbers


def guess_delimiter(text: bytes) -> str:
    """The delimiter that gives rows of one length and the most numbers; a comma if none does."""
    fits = {}
    for delimiter in _USUAL_DELIMITERS:
        records = split_records(text, Dialect((delimiter,)))
        rows = list(islice((r.cells for r in records if any(r.cells)), _ROWS_TO_GUESS_FROM))
        split = sum(len(row) > 1 for row in rows)
        if delimiter == "," and split and _is_column_of_decimal_commas(rows):
            return ";"
        if split * 2 >= len(rows) > 0 or (split and delimiter == ","):
            fits[delimiter] = _fit(rows)
    if not fits:
        return ","
    # A mark that only separates lists inside the values is absent from the row of names.
    best = max(fit.regular for fit in fits.values())
    start = min(fit.start for fit in fits.values() if fit.regular >= 0.8 * best)
    scores = {d: fit.regular + fit.numeric / 2 + (fit.start <= start) for d, fit in fits.items()}
    return max(scores, key=scores.__getitem__)


def _fit(rows: list[list[str]]) -> _Fit:
    widths = [len(row) for row in rows]
    usual, count = Counter(width for width in widths if width > 1).most_common(1)[0]
    starts = (n for n in range(len(rows)) if set(widths[n:][:_ROWS_THAT_MAKE_A_TABLE]) == {usual})
    cells = [cell for row in rows for cell in row if cell]
    return _Fit(count / len(rows), next(starts, len(rows)), sum(map(is_number, cells)) / len(cells))


def _is_column_of_decimal_commas(rows: list[list[str]]) -> bool:
    named = len(rows[0]) == 1 and not is_number(rows[0][0])
    return named and all(_DECIMAL_COMMA.fullmatch(",".join(row)) for row in rows[1:])
