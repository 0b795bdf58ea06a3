"""The design matrix: built once, and shared by every fold and every lasso."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from stcmd.arrays import Array

_ROWS_PER_BLOCK = 4096  # keeps the scratch space of weighted products small
_FEW = 16  # vectors


@dataclass(frozen=True)
class Product:
    """X'v for each of m vectors; or, with `columns`, those rows of X' diag(v) X for one v."""

    vectors: Array  # (m, n)
    columns: Array | None = None  # dense ones


@dataclass(frozen=True)
class Design:
    """p columns of n rows, stored one column to a row of `dense` or of `sparse`.

    A dense column has a typical value, `shift`, taken off, so that its moments lose no digits.
    Every product is of the shifted columns.
    """

    dense: Array  # (number of dense columns, n)
    sparse: Any  # a scipy.sparse CSR array (number of sparse columns, n), or None
    is_sparse: Array  # (p,)
    shift: Array  # (p,)

    @staticmethod
    def build(rows: int, is_sparse: Sequence[bool], columns: Iterable[Array]) -> Design:
        """Take the columns one at a time. A sparse one comes as a (2, k) array: rows, values."""
        flags = np.array(is_sparse, dtype=bool)
        dense, shift = np.empty((np.count_nonzero(~flags), rows)), np.zeros(len(flags))
        dense_rows, entries = iter(dense), []
        for j, column in enumerate(columns):
            if flags[j]:
                entries.append(column)
            else:
                # A median, unlike a mean, leaves an indicator exact and ignores an outlier.
                probe = np.sort(column[:: max(rows // 50, 1)])
                shift[j] = probe[len(probe) // 2]
                np.subtract(column, shift[j], out=next(dense_rows), dtype=np.float64)
        return Design(dense, _sparse_rows(entries, rows) if entries else None, flags, shift)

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
        return self.dense.shape[1]

    @property
    def width(self) -> int:
        return len(self.is_sparse)

    @cached_property
    def places(self) -> Array:
        """Each column's row in `dense`, or the complement (~) of its row in `sparse`."""
        return np.where(self.is_sparse, -np.cumsum(self.is_sparse), np.cumsum(~self.is_sparse) - 1)

    @cached_property
    def compiled_form(self) -> tuple[Array, Array, Array, Array]:
        """`dense`, and the starts, row numbers and values of `sparse`."""
        if self.sparse is None:
            return self.dense, np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros(0)
        starts, rows = (a.astype(np.int64) for a in (self.sparse.indptr, self.sparse.indices))
        return self.dense, starts, rows, self.sparse.data

    def take(self, columns: Array) -> Design:
        flags = self.is_sparse[columns]
        places = self.places[columns]
        sparse = self.sparse[~places[flags]] if flags.any() else None
        return Design(self.dense[places[~flags]], sparse, flags, self.shift[columns])

    def take_rows(self, rows: Array) -> Design:
        sparse = None if self.sparse is None else self.sparse[:, rows]
        return Design(self.dense.take(rows, axis=1), sparse, self.is_sparse, self.shift)

    def part(self, columns: Array, rows: Array) -> Design:
        """`take` and `take_rows` in one compiled copy."""
        from stcmd.engines.design_kernels import gather

        flags, places = self.is_sparse[columns], self.places[columns]
        dense = np.empty((np.count_nonzero(~flags), len(rows)))
        gather(self.dense, places[~flags], rows, dense)
        sparse = self.sparse[~places[flags]][:, rows] if flags.any() else None
        return Design(dense, sparse, flags, self.shift[columns])

    def to_array(self) -> Array:
        """(p, n)."""
        if self.sparse is None:
            return self.dense
        return self._joined(self.dense.T, self.sparse.toarray().T).T

    def times(self, coefficients: Array) -> Array:
        """X b for b of shape (p,) or (m, p)."""
        if self.sparse is None:
            return coefficients @ self.dense
        dense_part = coefficients[..., ~self.is_sparse] @ self.dense
        return dense_part + coefficients[..., self.is_sparse] @ self.sparse

    def cross(self, vectors: Array) -> Array:
        """X'v for each of m vectors: (m, n) -> (m, p)."""
        dense = vectors @ self.dense.T
        return dense if self.sparse is None else self._joined(dense, _each(self.sparse, vectors))

    def products(self, wanted: Sequence[Product]) -> list[Array]:
        """All of them from one pass, without a weighted copy of whole columns."""
        ends = np.cumsum([len(w.vectors if w.columns is None else w.columns) for w in wanted])
        if self.sparse is None and ends[-1] <= _FEW and all(w.columns is None for w in wanted):
            from stcmd.engines.design_kernels import few_products

            vectors = np.concatenate([w.vectors for w in wanted])
            return np.split(few_products(self.dense, vectors), ends[:-1])
        # Slicing a sparse matrix by rows is slow, so such a design is one block.
        step = _ROWS_PER_BLOCK if self.sparse is None else self.rows
        scratch, total = (
            np.empty((ends[-1], min(step, self.rows))),
            np.zeros((ends[-1], self.width)),
        )
        for start in range(0, self.rows, step):
            rows = slice(start, start + step)
            block = replace(self, dense=self.dense[:, rows])
            stacked = scratch[:, : block.rows]
            for product, part in zip(wanted, np.split(stacked, ends[:-1]), strict=True):
                if product.columns is None:
                    part[:] = product.vectors[:, rows]
                else:
                    np.multiply(
                        block.dense[self.places[product.columns]],
                        product.vectors[:, rows],
                        out=part,
                    )
            total += block.cross(stacked)
        return np.split(total, ends[:-1])

    def squares(self, weights: Array, centres: Array) -> Array:
        """sum_i w_i (x_ij - c_j)^2 for m pairs of w and c: (m, n), (m, p) -> (m, p)."""
        from stcmd.engines.design_kernels import centred_squares

        dense = centred_squares(
            self.dense, weights, np.ascontiguousarray(centres[:, ~self.is_sparse])
        )
        if self.sparse is None:
            return dense
        c = centres[:, self.is_sparse]
        sparse = _each(self.sparse.power(2), weights) - 2 * c * _each(self.sparse, weights)
        return self._joined(dense, np.maximum(sparse + c**2 * weights.sum(axis=1)[:, None], 0))

    def cluster_squares(self, vector: Array, centres: Array, clusters: Array) -> Array:
        """sum over clusters of (sum_i v_i (x_ij - c_j))^2, for each column."""
        from stcmd.engines.design_kernels import squared_cluster_sums

        totals = np.bincount(clusters, vector)
        dense = squared_cluster_sums(
            self.dense, vector, centres[~self.is_sparse], clusters.astype(np.intp), totals
        )
        if self.sparse is None:
            return dense
        membership = type(self.sparse)((vector, (np.arange(self.rows), clusters)))
        cells, c = self.sparse @ membership, centres[self.is_sparse]
        sparse = cells.power(2).sum(axis=1) - 2 * c * (cells @ totals) + c**2 * (totals @ totals)
        return self._joined(dense, np.maximum(sparse, 0))

    def farthest(self, mask: Array, centres: Array) -> Array:
        """max_i |x_ij - c_j| over the masked rows, for each column."""
        ends = np.array([(c[mask].min(), c[mask].max()) for c in self.dense]).reshape(-1, 2).T
        if self.sparse is not None:
            kept = self.sparse[:, np.flatnonzero(mask)]
            sparse_ends = [end(axis=1).toarray().ravel() for end in (kept.min, kept.max)]
            ends = self._joined(ends, np.array(sparse_ends))
        return np.abs(ends - centres).max(axis=0)

    def gram(self, weights: Array) -> Array:
        """X' diag(w) X for weights that are not negative."""
        gram, root = np.zeros((len(self.dense),) * 2), np.sqrt(weights)
        for start in range(0, self.rows, _ROWS_PER_BLOCK):
            rows = slice(start, start + _ROWS_PER_BLOCK)
            block = self.dense[:, rows] * root[rows]
            gram += block @ block.T
        if self.sparse is None:
            return gram
        of_sparse = self.sparse_gram(weights, np.flatnonzero(self.is_sparse))
        return self._joined(self._joined(gram, of_sparse[:, ~self.is_sparse].T).T, of_sparse.T)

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
        return self._joined(_each(weighted, self.dense).T, (weighted @ self.sparse.T).toarray())

    def _joined(self, dense: Array, sparse: Array) -> Array:
        """Merge along the last axis, back into the order of the columns."""
        joined = np.empty((*dense.shape[:-1], self.width))
        joined[..., ~self.is_sparse], joined[..., self.is_sparse] = dense, sparse
        return joined


def _each(sparse: Any, vectors: Array) -> Array:
    """One product at a time, which spares scipy a transposed copy of the vectors."""
    return np.array([sparse @ vector for vector in vectors]).reshape(len(vectors), sparse.shape[0])


def _sparse_rows(entries: list[Array], rows: int) -> Any:
    from scipy.sparse import csr_array

    places, values = np.concatenate(entries, axis=1)
    starts = np.cumsum([0, *(entry.shape[1] for entry in entries)])
    return csr_array((values, places.astype(np.int64), starts), shape=(len(entries), rows))
