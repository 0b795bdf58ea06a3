"""Sorting rows and finding groups of equal values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.storage import to_doubles
from stcmd.data.variable import ALL_ROWS, Rows, Variable

_WIDEST_LOOKUP_TABLE = 1 << 22


def level_codes(variable: Variable, rows: Rows = ALL_ROWS) -> tuple[Array, Array]:
    """The distinct values in ascending order (doubles or texts), and each row's place in them."""
    values = variable.values[rows]
    if variable.is_string:
        texts = values.tolist()
        place = {text: i for i, text in enumerate(sorted(set(texts)))}
        codes = np.fromiter(map(place.__getitem__, texts), np.intp, len(texts))
        return np.array(list(place), dtype=object), codes
    levels, codes = distinct(values)
    return to_doubles(levels, variable.storage), codes


def distinct(values: Array) -> tuple[Array, Array]:
    """`np.unique` with the inverse, in linear time for whole numbers in a modest range."""
    if values.size:
        low, high = float(values.min()), float(values.max())
        if high - low < min(_WIDEST_LOOKUP_TABLE, 64 * values.size) and abs(low) < 2**53:
            whole = values.astype(np.intp)
            if values.dtype.kind != "f" or (whole == values).all():
                whole -= int(low)
                present = np.zeros(int(high - low) + 1, dtype=bool)
                present[whole] = True
                levels = (np.flatnonzero(present) + int(low)).astype(values.dtype)
                return levels, whole if present.all() else (np.cumsum(present) - 1)[whole]
    return np.unique(values, return_inverse=True)


def sort_order(keys: Sequence[Variable]) -> Array:
    """The stable order of the rows by these variables."""
    columns = [level_codes(key)[1] if key.is_string else key.values for key in keys]
    return np.lexsort(columns[::-1])


def sort_by(data: Dataset, names: Sequence[str]) -> None:
    if data.sorted_by[: len(names)] != tuple(names):
        changed = data.changed
        data.take(sort_order([data[name] for name in names]))
        data.sorted_by, data.changed = tuple(names), changed


@dataclass(frozen=True)
class Groups:
    """Runs of rows with equal keys in sorted data: group g is rows bounds[g] to bounds[g + 1]."""

    names: tuple[str, ...]
    bounds: Array

    @staticmethod
    def of(data: Dataset, names: Sequence[str]) -> Groups:
        starts = np.zeros(data.nobs + 1, dtype=bool)
        starts[[0, -1]] = True
        for name in names:
            values = data[name].values
            starts[1:-1] |= values[1:] != values[:-1]
        return Groups(tuple(names), np.flatnonzero(starts))

    @cached_property
    def codes(self) -> Array:
        """The group of each row."""
        return np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))
