"""Finding the row of names in a table that people laid out for reading."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from itertools import pairwise

Row = Sequence[str]
MISSING_WORDS = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "<NA>")
_NUMBER = re.compile(
    r"[-+−]?(?=[.,]?\d)(?:\d*|\d{1,3}(?:[.,]\d{2,3})*[.,]\d{3})(?:[.,]\d*)?(?:[eE][-+]?\d+)?"
)
_MISSING_CODE = re.compile(r"\.[a-z]?")
_YEAR = re.compile(r"(?:1[89]|20)\d\d")
_MOST_TITLE_ROWS = 30


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def count_title_rows(
    rows: Sequence[Row], set_apart: Sequence[bool], prose: Container[int] = ()
) -> int:
    """How many of these first, non-blank rows stand above the names.

    `set_apart` says which rows have a blank one after them, and `prose` has the places of those
    that are punctuated as sentences are. Rows count as a title only if they could hardly be names
    themselves and sure names follow, so that neither names nor data are taken for one.
    """
    widths = [used_width(row) for row in rows]
    usual = max(Counter(widths).items(), key=lambda pair: pair[::-1])[0] if rows else 0

    def could_be_title(place: int) -> bool:
        cells = [cell for cell in rows[place] if cell]
        worded = place in prose or cells[0].startswith("#") or cells[0].endswith(":")
        worded |= len(cells) == 1 and len(cells[0].split()) > 2
        if widths[place] >= usual:
            sparse = usual > 2 and len(cells) * 2 <= usual
            return not any(map(is_number, cells)) and (sparse or (worded and set_apart[place]))
        return worded or len(cells) * 2 <= usual

    for count in range(min(len(rows) - 1, _MOST_TITLE_ROWS)):
        if not could_be_title(count):
            lone_cells = all(sum(map(bool, row)) == 1 for row in rows[:count])
            return count if _are_sure_names(rows[count:], lone_cells) else 0
    return 0


def _are_sure_names(rows: Sequence[Row], under_lone_cells: bool) -> bool:
    """Whether the first row is so unlike data that what stands above it is no row of names."""
    if any(is_number(cell) and not _YEAR.fullmatch(cell) for cell in rows[0]):
        return False
    return starts_with_names(rows) if under_lone_cells else names_numbers(rows)


def starts_with_names(rows: Sequence[Row]) -> bool:
    """Whether the first row holds names and not data."""
    if names_numbers(rows):
        return True
    first, below = rows[0], rows[1:]
    filled = [(place, cell) for place, cell in enumerate(first) if not _is_absent(cell)]
    if not filled or any(cell in _cells_at(place, below) for place, cell in filled):
        return False
    numbers = [cell for _, cell in filled if is_number(cell)]
    if not numbers:
        return True
    # A column for each year, beside one that says whose figures they are.
    rising = all(map(_YEAR.fullmatch, numbers)) and all(a < b for a, b in pairwise(numbers))
    years_below = any(_YEAR.fullmatch(cell) for row in below[:1] for cell in row)
    return rising and len(numbers) > 1 and not years_below


def names_numbers(rows: Sequence[Row]) -> bool:
    """Whether a word of the first row stands over a column of numbers."""
    for place, cell in enumerate(rows[0]):
        if not (_is_absent(cell) or is_number(cell)):
            below = [text for text in _cells_at(place, rows[1:]) if not _is_absent(text)]
            if cell not in below and sum(map(is_number, below)) > len(below) / 2:
                return True
    return False


def _is_absent(cell: str) -> bool:
    return not cell or cell in MISSING_WORDS or bool(_MISSING_CODE.fullmatch(cell))


def _cells_at(place: int, rows: Sequence[Row]) -> list[str]:
    return [row[place] for row in rows if place < len(row)]


def used_width(row: Row) -> int:
    return max((place for place, cell in enumerate(row, 1) if cell), default=0)
