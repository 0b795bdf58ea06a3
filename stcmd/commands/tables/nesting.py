"""Rows and columns that nest, as those of table do."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from stcmd.output.tables.model import Cell, Row


class Step(NamedTuple):
    """One heading on the way to a row or a column. Paths of them sort in the table's order."""

    place: float
    text: str
    hidden: bool = False


Path = tuple[Step, ...]


def visible(path: Path) -> Path:
    return tuple(step for step in path if not step.hidden)


def column_headings(columns: Sequence[Path]) -> list[Row]:
    paths = [visible(path) for path in columns]
    rows = []
    for depth in range(max(map(len, paths))):
        cells = []
        for start, same in groupby(paths, key=lambda path: path[: depth + 1]):
            own = list(same)
            text = start[depth].text if depth < len(start) else ""
            is_over = len(own) > 1 or len(own[0]) > depth + 1
            cells.append(Cell(text, span=len(own), centred=is_over))
        rows.append(Row(Cell(), cells))
    return rows


def nested_rows(lines: Sequence[tuple[Path, list[Cell]]], spaced: bool) -> list[Row]:
    """Each heading once, further in than the one that it is under. `spaced` sets blocks apart."""
    rows: list[Row] = []
    last: Path = ()
    repeats = Counter(visible(path) for path, _ in lines)
    has_blocks = len(repeats) < len(lines)
    for whole, cells in lines:
        path = visible(whole)
        shared = next((i for i, step in enumerate(path) if last[i : i + 1] != (step,)), len(path))
        is_category = len(path) > 1 and shared == len(path) - 1
        is_tight = is_category and repeats[path] == 1
        gap = spaced and bool(rows) and path != last and has_blocks and not is_tight
        for depth in range(shared, len(path) - 1):
            rows.append(Row(Cell(path[depth].text), indented=depth, gap_above=gap))
            gap = False
        label = path[-1].text if shared < len(path) else ""
        rows.append(Row(Cell(label), cells, max(len(path) - 1, 0), gap))
        last = path
    return rows
