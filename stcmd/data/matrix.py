"""A matrix with named rows and columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stcmd.arrays import Array
from stcmd.data.missing import numbers_or_missing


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
