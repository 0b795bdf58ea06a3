"""The design matrix: built once, and shared by every fold and every lasso."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from stcmd.arrays import Array

if TYPE_CHECKING:
    from stcmd.engines.columns import Columns

_ROWS_PER_BLOCK = 4096  # keeps the scratch space of weighted products small
_WORTH_A_COPY = 128  # columns, from which on BLAS repays being handed them in one array


@dataclass(frozen=True)
class Design:
    """p columns of n rows, one to a row of `stored` or of `sparse`.

    A dense column has a typical value, `shift`, taken off, so that its moments lose no digits.
    Every product is of the shifted columns.
    """

    stored: Array | Columns  # (number of dense columns, n)
    sparse: Any  # a scipy.sparse CSR array (number of sparse columns, n), or None
    is_sparse: Array  # (p,)
    shift: Array  # (p,)

    @staticmethod
    def build(
        rows: int, is_sparse: Sequence[bool], columns: Iterable[Array], borrow: bool = False
    ) -> Design:
        """Take the columns one at a time. A sparse one comes as a (2, k) array: rows, values.

        With `borrow`, a view of other doubles that lie around zero is kept and not copied.
        """
        flags = np.array(is_sparse, dtype=bool)
        dense, shift = np.empty((np.count_nonzero(~flags), rows)), np.zeros(len(flags))
        spare_rows, kept, entries = iter(dense), [], []
        for j, column in enumerate(columns):
            if flags[j]:
                entries.append(column)
                continue
            # A median, unlike a mean, leaves an indicator exact and ignores an outlier.
            probe = sorted(column[:: max(rows // 50, 1)].tolist())
            low, median, high = (probe[len(probe) * quarter // 4] for quarter in (1, 2, 3))
            if not (borrow and column.base is not None and abs(median) <= high - low):
                shift[j] = median
                column = np.subtract(column, median, out=next(spare_rows), dtype=np.float64)
            kept.append(column)
        sparse = _sparse_rows(entries, rows) if entries else None
        return Design(_columns(kept, rows) if borrow else dense, sparse, flags, shift)

    @staticmethod
    def of(columns: Array) -> Design:
        """A dense design from a (p, n) array."""
        return Design.build(columns.shape[1], [False] * len(columns), columns)

    @staticmethod
    def unshifted(columns: Array, shift: Array | None = None) -> Design:
        """A dense design on this very (p, n) array, from which any `shift` is already taken."""
        flags = np.zeros(len(columns), dtype=bool)
        return Design(columns, None, flags, np.zeros(len(columns)) if shift is None else shift)

    @property
    def rows(self) -> int:
        return self.stored.shape[1]

    @property
    def width(self) -> int:
        return len(self.is_sparse)

    @cached_property
    def dense(self) -> Array:
        """The dense columns as one array. Of borrowed ones, that is a copy."""
        return self.stored if isinstance(self.stored, np.ndarray) else self.stored.stacked()

    @cached_property
    def columns(self) -> Columns:
        """The dense columns as compiled code takes them."""
        stored = self.stored
        return _columns(stored, self.rows) if isinstance(stored, np.ndarray) else stored

    @cached_property
    def places(self) -> Array:
        """Each column's row in `dense`, or the complement (~) of its row in `sparse`."""
        return np.where(self.is_sparse, -np.cumsum(self.is_sparse), np.cumsum(~self.is_sparse) - 1)

    @cached_property
    def compiled_sparse(self) -> tuple[Array, Array, Array]:
        """The starts, row numbers and values of `sparse`."""
        if self.sparse is None:
            return np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros(0)
        starts, rows = (a.astype(np.int64) for a in (self.sparse.indptr, self.sparse.indices))
        return starts, rows, self.sparse.data

    def take(self, columns: Array) -> Design:
        flags = self.is_sparse[columns]
        places = self.places[columns]
        sparse = self.sparse[~places[flags]] if flags.any() else None
        return Design(self.stored[places[~flags]], sparse, flags, self.shift[columns])

    def take_rows(self, rows: Array) -> Design:
        sparse = None if self.sparse is None else self.sparse[:, rows]
        stored = self.stored
        dense = stored.take(rows, 1) if isinstance(stored, np.ndarray) else stored.on_rows(rows)
        return Design(dense, sparse, self.is_sparse, self.shift)

    def to_array(self) -> Array:
        """(p, n)."""
        if self.sparse is None:
            return self.dense
        found, entries = np.zeros((self.width, self.rows)), self.sparse.tocoo()
        found[~self.is_sparse] = self.dense
        found[np.flatnonzero(self.is_sparse)[entries.row], entries.col] = entries.data
        return found

    def times(self, coefficients: Array) -> Array:
        """X b for b of shape (p,) or (m, p)."""
        of_dense = coefficients if self.sparse is None else coefficients[..., ~self.is_sparse]
        if isinstance(self.stored, np.ndarray) or coefficients.ndim > 1:
            dense = of_dense @ self.dense
        else:
            dense = self.stored.times(of_dense)
        if self.sparse is None:
            return dense
        return dense + coefficients[..., self.is_sparse] @ self.sparse

    def cross(self, vectors: Array) -> Array:
        """X'v for each of m vectors: (m, n) -> (m, p)."""
        if isinstance(self.stored, np.ndarray):
            dense = vectors @ self.stored.T
        else:
            dense, _ = self.stored.sums([*vectors], [None] * len(vectors), [], np.empty((0, 0)))
        return (
            dense
            if self.sparse is None
            else self.joined(dense, sparse_products(self.sparse, vectors))
        )

    def cluster_squares(self, vector: Array, centres: Array, clusters: Array) -> Array:
        """sum over clusters of (sum_i v_i (x_ij - c_j))^2, for each column."""
        totals = np.bincount(clusters, vector)
        dense = self.columns.cluster_squares(vector, centres[~self.is_sparse], clusters, totals)
        if self.sparse is None:
            return dense
        membership = type(self.sparse)((vector, (np.arange(self.rows), clusters)))
        cells, c = self.sparse @ membership, centres[self.is_sparse]
        sparse = cells.power(2).sum(axis=1) - 2 * c * (cells @ totals) + c**2 * (totals @ totals)
        return self.joined(dense, np.maximum(sparse, 0))

    def farthest(self, mask: Array, centres: Array) -> Array:
        """max_i |x_ij - c_j| over the masked rows, for each column."""
        ends = np.array([(c[mask].min(), c[mask].max()) for c in self.stored]).reshape(-1, 2).T
        if self.sparse is not None:
            kept = self.sparse[:, np.flatnonzero(mask)]
            sparse_ends = [end(axis=1).toarray().ravel() for end in (kept.min, kept.max)]
            ends = self.joined(ends, np.array(sparse_ends))
        return np.abs(ends - centres).max(axis=0)

    def gram(self, weights: Array) -> Array:
        """X' diag(w) X for weights that are not negative."""
        gram = self._dense_gram(weights)
        if self.sparse is None:
            return gram
        of_sparse = self.sparse_gram(weights, np.flatnonzero(self.is_sparse))
        return self.joined(self.joined(gram, of_sparse[:, ~self.is_sparse].T).T, of_sparse.T)

    def _dense_gram(self, weights: Array) -> Array:
        stored = self.stored
        if not isinstance(stored, np.ndarray) and len(stored) < _WORTH_A_COPY:
            return stored.gram(weights)
        gram, root = np.zeros((len(stored),) * 2), np.sqrt(weights)
        for start in range(0, self.rows, _ROWS_PER_BLOCK):
            rows = slice(start, start + _ROWS_PER_BLOCK)
            block = stored[:, rows] if isinstance(stored, np.ndarray) else stored.stacked(rows)
            block = block * root[rows]
            gram += np.dot(block, block.T)  # with a small result, @ would block other threads
        return gram

    def gram_rows(self, weights: Array, columns: Array) -> Array:
        """The rows of X' diag(w) X that belong to these columns."""
        block, sparse = np.empty((len(columns), self.width)), self.is_sparse[columns]
        block[~sparse] = self.cross(self.take(columns[~sparse]).dense * weights)
        if sparse.any():
            block[sparse] = self.sparse_gram(weights, columns[sparse])
        return block

    def sparse_gram(self, weights: Array, columns: Array) -> Array:
        """The rows of X' diag(w) X that belong to these sparse columns."""
        weighted = self.take(columns).sparse.multiply(weights).tocsr()
        return self.joined(
            sparse_products(weighted, self.stored).T, (weighted @ self.sparse.T).toarray()
        )

    def joined(self, dense: Array, sparse: Array) -> Array:
        """Merge along the last axis, back into the order of the columns."""
        joined = np.empty((*dense.shape[:-1], self.width))
        joined[..., ~self.is_sparse], joined[..., self.is_sparse] = dense, sparse
        return joined


def _columns(arrays: Iterable[Array], rows: int) -> Columns:
    from stcmd.engines.columns import Columns  # brings in numba, which a regression does not need

    return Columns(arrays, rows)


def sparse_products(sparse: Any, vectors: Iterable[Array]) -> Array:
    """One product at a time, which spares scipy a transposed copy of the vectors."""
    return np.array([sparse @ vector for vector in vectors]).reshape(-1, sparse.shape[0])


def _sparse_rows(entries: list[Array], rows: int) -> Any:
    from scipy.sparse import csr_array

    places, values = np.concatenate(entries, axis=1)
    starts = np.cumsum([0, *(entry.shape[1] for entry in entries)])
    return csr_array((values, places.astype(np.int64), starts), shape=(len(entries), rows))
