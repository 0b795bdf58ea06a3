"""Dense columns that may lie anywhere in memory, such as a data set's own.

Compiled code finds each by its address, so choosing some of them copies nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import cores_for, side_by_side
from stcmd.engines import design_kernels as kernels


class Columns:
    """Holds on to its arrays, which keeps `addresses` valid."""

    def __init__(self, arrays: Iterable[Array], rows: int) -> None:
        self._arrays = [np.ascontiguousarray(array, dtype=np.float64) for array in arrays]
        if any(array.shape != (rows,) for array in self._arrays):
            raise ValueError(f"every column must have {rows} rows")
        self.shape = len(self._arrays), rows
        self.addresses = np.array([array.ctypes.data for array in self._arrays], dtype=np.int64)

    def __reduce__(self) -> tuple[Any, ...]:
        return Columns, (self._arrays, self.shape[1])  # another process has other addresses

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Array]:
        return iter(self._arrays)

    def __getitem__(self, chosen: Array) -> Columns:
        found = object.__new__(Columns)
        found._arrays = [self._arrays[j] for j in chosen.tolist()]
        found.shape, found.addresses = (len(chosen), self.shape[1]), self.addresses[chosen]
        return found

    def stacked(self, rows: slice = slice(None)) -> Array:
        """A copy, as (columns, rows)."""
        length = len(range(self.shape[1])[rows])
        return np.array([array[rows] for array in self._arrays]).reshape(len(self), length)

    def on_rows(self, rows: Array) -> Array:
        """A copy of the rows with these numbers, as (columns, rows)."""
        found, unsigned = np.empty((len(self), len(rows))), rows.astype(np.uint64)
        if len(rows) and unsigned.max() >= self.shape[1]:
            raise IndexError("a row is out of range")
        kernels.gather(self.addresses, self.shape[1], unsigned, found)
        return found

    def times(self, coefficients: Array) -> Array:
        assert len(coefficients) == len(self)
        found = np.zeros(self.shape[1])
        kernels.add_combination(self.addresses, np.ascontiguousarray(coefficients), found)
        return found

    def gram(self, weights: Array) -> Array:
        assert len(weights) == self.shape[1]
        return kernels.weighted_gram(self.addresses, np.ascontiguousarray(weights, dtype=float))

    def sums(
        self,
        vectors: Sequence[Array],
        factors: Sequence[Array | None],
        weights: Sequence[Array],
        centres: Array,
        up_to: int | None = None,
    ) -> tuple[Array, Array]:
        """`products_and_squares` of the first `up_to` columns, with 0 for the others."""
        rows, count = self.shape[1], len(self) if up_to is None else up_to
        v, w = Columns(vectors, rows), Columns(weights, rows)
        given = Columns([each for each in factors if each is not None], rows)
        times = np.zeros(len(v), dtype=np.int64)
        times[[each is not None for each in factors]] = given.addresses
        products, squares = np.zeros((len(v), len(self))), np.zeros((len(w), len(self)))

        def add(part: slice) -> None:
            products[:, part], squares[:, part] = kernels.products_and_squares(
                self.addresses[part], rows, v.addresses, times, w.addresses, centres[:, part].copy()
            )

        size = count * rows // 8  # about as long as this many rows of a data command
        cores = cores_for(size)
        parts = [slice(k * count // cores, (k + 1) * count // cores) for k in range(cores)]
        side_by_side(add, parts, size)
        return products, squares

    def cluster_squares(
        self, vector: Array, centres: Array, clusters: Array, totals: Array
    ) -> Array:
        clusters = clusters.astype(np.intp)
        return kernels.squared_cluster_sums(self.addresses, vector, centres, clusters, totals)
