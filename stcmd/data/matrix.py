"""A matrix with named rows and columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stcmd.arrays import Array
from stcmd.data.missing import MISSING, numbers_or_missing
from stcmd.errors import StataError

MOST_ENTRIES = 11_000**2


@dataclass(frozen=True, eq=False)
class Matrix:
    """`values` are doubles with missing codes. A name in an equation reads `equation:name`."""

    values: Array
    rows: tuple[str, ...]
    columns: tuple[str, ...]

    @staticmethod
    def of(values: ArrayLike, rows: Sequence[str] = (), columns: Sequence[str] = ()) -> Matrix:
        """A matrix from numbers, where NaN is missing; names default to r1, r2 and c1, c2."""
        table = numbers_or_missing(np.atleast_2d(np.asarray(values, dtype=np.float64)))
        return Matrix(
            table,
            tuple(rows) or tuple(f"r{i + 1}" for i in range(table.shape[0])),
            tuple(columns) or tuple(f"c{j + 1}" for j in range(table.shape[1])),
        )

    @property
    def is_symmetric(self) -> bool:
        """Square, and equal to its transpose but for rounding."""
        table = self.values
        if table.shape[0] != table.shape[1]:
            return False
        with np.errstate(all="ignore"):
            scale = np.sqrt(np.abs(np.where(table < MISSING, table, 0).diagonal()))
            room = 1e-13 * np.maximum(np.abs(table), np.outer(scale, scale))
            return bool((np.abs(table - table.T) <= room).all())


def check_size(rows: float, columns: float) -> None:
    if rows * columns > MOST_ENTRIES or max(rows, columns) > MOST_ENTRIES // 100:
        hint = f"a matrix may have {MOST_ENTRIES:,} entries, and a hundredth of that on a side"
        raise StataError(915, "unable to allocate matrix", hint)
